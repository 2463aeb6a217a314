# Made-up values for every section, so that a schedule has every table and every figure.
name: Every section
time: {zone: Europe/Berlin}
grid: {price: {file: hours.csv, column: price}, import_limit: 10, commitment: day_ahead}
loads: [{name: hall, owner: works, demand: {file: hours.csv, column: demand}, bus: 2, shed_cost: 1000}]
renewables: [{name: sun, owner: farm, available: 2, bus: 2}]
generators: [{name: gas, bus: 1, min_power: 1, max_power: 9, energy_cost: 70, start_cost: 5}]
storage: [{name: battery, bus: 2, capacity: 4, max_charge: 1, max_discharge: 1}]
flexible_loads: [{name: pump, bus: 2, energy: 1, min_power: 0.2, max_power: 1, window: ["00:00", "02:00"]}]
demand_response: [{name: offer, load: hall, balancing: true, steps: [{power: 1, price: 90}]}]
ramping: {power: 0.5, direction: both}
reserves:
  error_bounds: {sun: 0.1}
  robust: [sun]
  sufficiency: {probability: 0.9, sigma: {hall: 0.05}, shortfall_cost: 200}
uncertainty:
  scenarios: [{probability: 1, series: {sun: [1, 2]}}]
  errors: {hall: {sigma: 0.01}}
islanding: {hours: 1}
risk: {alpha: 0.9, weight: 0.1}
feeder: {net_load: [3, 4], ramp_limit: 12}
market: {assigned_power: 4, deviation_limit: 10, deviation_penalty: 1}
neighbour: {max_power: 1, price: 100, bus: 1}
network:
  base_kv: 11
  grid_bus: 1
  lines: [{from: 1, to: 2, r_ohm: 0.1, x_ohm: 0.1, max_power: 20}]
  capacitors: [{name: bank, bus: 2, max_reactive_power: 1}]
