# Made-up values that touch every section, for the fuzzer to spoil.
time: {zone: Europe/Berlin, start: 2025-01-01}
grid: {price: [40, 50, 60], import_limit: 10, available: [1, 0, 1]}
loads: [{name: hall, demand: [5, 6, 7], bus: 2}]
renewables: [{name: sun, available: 2, size: {max: 3, step: 1, capital_cost: 9, lifetime_years: 20}}]
generators:
  - {name: gas, min_power: 1, max_power: 5, cost_blocks: [{power: 4, energy_cost: 70}], initial: {running: true}}
storage: [{name: battery, capacity: 4, max_charge: 1, max_discharge: 1, max_energy: [4, 3, 4]}]
flexible_loads: [{name: pump, energy: 1, max_power: 1, window: ["00:00", "02:00"]}]
demand_response:
  - {name: offer, load: hall, balancing: true, steps: [{share: 0.1, price: 80}, {power: 1, price: [90, 95, 90]}]}
ramping: {power: 1}
reserves: {error_bounds: {hall: 0.1}, robust: [hall], sufficiency: {probability: 0.9, sigma: {sun: 0.1}}}
uncertainty:
  scenarios: [{probability: 1, series: {sun: [1, 2, 3]}}]
  errors: {hall: {sigma: 0.1, autoregressive: [0.5], moving_average: [0.2]}}
islanding: {hours: 1}
risk: {alpha: 0.9}
feeder: {net_load: 3, ramp_limit: 2}
market: {assigned_power: 4, deviation_limit: 1}
neighbour: {max_power: 1, price: 100}
network:
  base_kv: 11
  grid_bus: 1
  lines: [{from: 1, to: 2, r_ohm: 0.1, x_ohm: 0.1}]
  capacitors: [{name: bank, bus: 2, max_reactive_power: 1}]
tariff:
  monthly_minimum: 5
  energy_tiers: [{up_to: 4, price: 2}, {price: 0}]
  demand_charges:
    - {name: peak, price: 9, when: [1, 0, 1], interval_minutes: 120, ratchet: {share: 0.8, earlier_peaks: [3]}}
    - {name: daily, period: day, tiers: [{up_to: 2, price: 5}, {price: 1}]}
budgets: [{name: fuel, of: {gas: [1, 2, 3], grid: 1}, at_most: 9}]
heat:
  demand: 2
  boilers: [{name: boiler, max_heat: 3}]
  heat_pumps: [{name: heat pump, max_power: 1, cop: 3}]
  tanks: [{name: tank, capacity: 2, max_heat: 1}]
products: [{name: fast, price: 5, min_power: 0.5, block_hours: 2, providers: [gas, battery]}]
forecasts: {hall: previous_day, grid: [41, 52, 63]}
discount_rate: 0.05
