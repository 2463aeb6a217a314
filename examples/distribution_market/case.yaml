# The system of MansourLakouraj et al., "Optimal power management of dependent microgrid considering
# distribution market and unused power capacity", with its powers scaled by 0.4 to fit the 33-bus feeder
# of Baran and Wu (1989). The profiles, the battery's size, the capacitors and the line limit are assumed.
name: Distribution market on 33 buses
currency: EUR
grid:
  price: {file: profiles.csv, column: price}
  import_limit: 4
  available: [1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1]
market:
  assigned_power: {file: profiles.csv, column: assigned}
  deviation_limit: 0.8
  deviation_penalty: 70
neighbour: {bus: 9, max_power: 1.2, price: 90}
risk: {alpha: 0.7, max_cvar_ratio: 1.05}
generators:
  - {name: DU1, bus: 5, min_power: 0.32, max_power: 1.2, energy_cost: 63, ramp_rate: 0.2, power_factor: 0.8,
     min_up_hours: 2, min_down_hours: 2}
  - {name: DU2, bus: 16, min_power: 0.2, max_power: 0.8, energy_cost: 85, ramp_rate: 0.6, power_factor: 0.8}
storage:
  - {name: battery, bus: 3, capacity: 4, min_charge: 0.16, max_charge: 0.8, min_discharge: 0.16,
     max_discharge: 0.8, min_charge_hours: 5, min_discharge_hours: 5, charge_efficiency: 0.95,
     discharge_efficiency: 0.95, power_factor: 1}
renewables:
  - {name: wind-10, bus: 10, power_factor: 1, available: {file: profiles.csv, column: wind, scale: 0.4}}
  - {name: wind-12, bus: 12, power_factor: 1, available: {file: profiles.csv, column: wind, scale: 0.4}}
  - {name: wind-20, bus: 20, power_factor: 1, available: {file: profiles.csv, column: wind, scale: 0.4}}
loads:
  - {name: works-a, bus: 24, power_factor: 0.85, shed_cost: 3000, demand: 0.4}
  - {name: works-b, bus: 25, power_factor: 0.85, shed_cost: 3000, demand: 0.4}
  - {name: homes-2, bus: 2, power_factor: 0.95, shed_cost: 1000, demand: {file: profiles.csv, column: homes, scale: 0.125}}
  - {name: homes-3, bus: 3, power_factor: 0.95, shed_cost: 1000, demand: {file: profiles.csv, column: homes, scale: 0.112}}
  - {name: homes-4, bus: 4, power_factor: 0.95, shed_cost: 1000, demand: {file: profiles.csv, column: homes, scale: 0.15}}
  - {name: homes-5, bus: 5, power_factor: 0.95, shed_cost: 1000, demand: {file: profiles.csv, column: homes, scale: 0.075}}
  - {name: homes-6, bus: 6, power_factor: 0.95, shed_cost: 1000, demand: {file: profiles.csv, column: homes, scale: 0.075}}
  - {name: homes-7, bus: 7, power_factor: 0.95, shed_cost: 1000, demand: {file: profiles.csv, column: homes, scale: 0.25}}
  - {name: homes-8, bus: 8, power_factor: 0.95, shed_cost: 1000, demand: {file: profiles.csv, column: homes, scale: 0.25}}
  - {name: homes-9, bus: 9, power_factor: 0.95, shed_cost: 1000, demand: {file: profiles.csv, column: homes, scale: 0.075}}
  - {name: homes-10, bus: 10, power_factor: 0.95, shed_cost: 1000, demand: {file: profiles.csv, column: homes, scale: 0.075}}
  - {name: homes-11, bus: 11, power_factor: 0.95, shed_cost: 1000, demand: {file: profiles.csv, column: homes, scale: 0.056}}
  - {name: homes-12, bus: 12, power_factor: 0.95, shed_cost: 1000, demand: {file: profiles.csv, column: homes, scale: 0.075}}
  - {name: homes-13, bus: 13, power_factor: 0.95, shed_cost: 1000, demand: {file: profiles.csv, column: homes, scale: 0.075}}
  - {name: homes-14, bus: 14, power_factor: 0.95, shed_cost: 1000, demand: {file: profiles.csv, column: homes, scale: 0.15}}
  - {name: homes-15, bus: 15, power_factor: 0.95, shed_cost: 1000, demand: {file: profiles.csv, column: homes, scale: 0.075}}
  - {name: homes-16, bus: 16, power_factor: 0.95, shed_cost: 1000, demand: {file: profiles.csv, column: homes, scale: 0.075}}
  - {name: homes-17, bus: 17, power_factor: 0.95, shed_cost: 1000, demand: {file: profiles.csv, column: homes, scale: 0.075}}
  - {name: homes-18, bus: 18, power_factor: 0.95, shed_cost: 1000, demand: {file: profiles.csv, column: homes, scale: 0.112}}
  - {name: homes-19, bus: 19, power_factor: 0.95, shed_cost: 1000, demand: {file: profiles.csv, column: homes, scale: 0.112}}
  - {name: homes-20, bus: 20, power_factor: 0.95, shed_cost: 1000, demand: {file: profiles.csv, column: homes, scale: 0.112}}
  - {name: homes-21, bus: 21, power_factor: 0.95, shed_cost: 1000, demand: {file: profiles.csv, column: homes, scale: 0.112}}
  - {name: homes-22, bus: 22, power_factor: 0.95, shed_cost: 1000, demand: {file: profiles.csv, column: homes, scale: 0.112}}
  - {name: homes-23, bus: 23, power_factor: 0.95, shed_cost: 1000, demand: {file: profiles.csv, column: homes, scale: 0.112}}
  - {name: homes-26, bus: 26, power_factor: 0.95, shed_cost: 1000, demand: {file: profiles.csv, column: homes, scale: 0.075}}
  - {name: homes-27, bus: 27, power_factor: 0.95, shed_cost: 1000, demand: {file: profiles.csv, column: homes, scale: 0.075}}
  - {name: homes-28, bus: 28, power_factor: 0.95, shed_cost: 1000, demand: {file: profiles.csv, column: homes, scale: 0.075}}
  - {name: homes-29, bus: 29, power_factor: 0.95, shed_cost: 1000, demand: {file: profiles.csv, column: homes, scale: 0.15}}
  - {name: homes-30, bus: 30, power_factor: 0.95, shed_cost: 1000, demand: {file: profiles.csv, column: homes, scale: 0.25}}
  - {name: homes-31, bus: 31, power_factor: 0.95, shed_cost: 1000, demand: {file: profiles.csv, column: homes, scale: 0.188}}
  - {name: homes-32, bus: 32, power_factor: 0.95, shed_cost: 1000, demand: {file: profiles.csv, column: homes, scale: 0.263}}
  - {name: homes-33, bus: 33, power_factor: 0.95, shed_cost: 1000, demand: {file: profiles.csv, column: homes, scale: 0.075}}
demand_response:
  - name: offer-a
    load: works-a
    steps: [{power: 0.04, price: 160}, {power: 0.08, price: 230}, {power: 0.08, price: 320}, {power: 0.04, price: 470}]
  - name: offer-b
    load: works-b
    steps: [{power: 0.08, price: 185}, {power: 0.04, price: 300}, {power: 0.04, price: 520}]
  - {name: offer-2, load: homes-2, steps: [{share: 0.1, price: 100}]}
  - {name: offer-3, load: homes-3, steps: [{share: 0.1, price: 100}]}
  - {name: offer-4, load: homes-4, steps: [{share: 0.1, price: 100}]}
  - {name: offer-5, load: homes-5, steps: [{share: 0.1, price: 100}]}
  - {name: offer-6, load: homes-6, steps: [{share: 0.1, price: 100}]}
  - {name: offer-7, load: homes-7, steps: [{share: 0.1, price: 100}]}
  - {name: offer-8, load: homes-8, steps: [{share: 0.1, price: 100}]}
  - {name: offer-9, load: homes-9, steps: [{share: 0.1, price: 100}]}
  - {name: offer-10, load: homes-10, steps: [{share: 0.1, price: 100}]}
  - {name: offer-11, load: homes-11, steps: [{share: 0.1, price: 100}]}
  - {name: offer-12, load: homes-12, steps: [{share: 0.1, price: 100}]}
  - {name: offer-13, load: homes-13, steps: [{share: 0.1, price: 100}]}
  - {name: offer-14, load: homes-14, steps: [{share: 0.1, price: 100}]}
  - {name: offer-15, load: homes-15, steps: [{share: 0.1, price: 100}]}
  - {name: offer-16, load: homes-16, steps: [{share: 0.1, price: 100}]}
  - {name: offer-17, load: homes-17, steps: [{share: 0.1, price: 100}]}
  - {name: offer-18, load: homes-18, steps: [{share: 0.1, price: 100}]}
  - {name: offer-19, load: homes-19, steps: [{share: 0.1, price: 100}]}
  - {name: offer-20, load: homes-20, steps: [{share: 0.1, price: 100}]}
  - {name: offer-21, load: homes-21, steps: [{share: 0.1, price: 100}]}
  - {name: offer-22, load: homes-22, steps: [{share: 0.1, price: 100}]}
  - {name: offer-23, load: homes-23, steps: [{share: 0.1, price: 100}]}
  - {name: offer-26, load: homes-26, steps: [{share: 0.1, price: 100}]}
  - {name: offer-27, load: homes-27, steps: [{share: 0.1, price: 100}]}
  - {name: offer-28, load: homes-28, steps: [{share: 0.1, price: 100}]}
  - {name: offer-29, load: homes-29, steps: [{share: 0.1, price: 100}]}
  - {name: offer-30, load: homes-30, steps: [{share: 0.1, price: 100}]}
  - {name: offer-31, load: homes-31, steps: [{share: 0.1, price: 100}]}
  - {name: offer-32, load: homes-32, steps: [{share: 0.1, price: 100}]}
  - {name: offer-33, load: homes-33, steps: [{share: 0.1, price: 100}]}
uncertainty:
  samples: 1000
  keep: 7
  errors:
    wind-10: {sigma: 0.25, autoregressive: [0.7], maximum: 0.4}
    wind-12: {sigma: 0.25, autoregressive: [0.7], maximum: 0.4}
    wind-20: {sigma: 0.25, autoregressive: [0.7], maximum: 0.4}
    homes-2: {sigma: 0.25}
    homes-3: {sigma: 0.25}
    homes-4: {sigma: 0.25}
    homes-5: {sigma: 0.25}
    homes-6: {sigma: 0.25}
    homes-7: {sigma: 0.25}
    homes-8: {sigma: 0.25}
    homes-9: {sigma: 0.25}
    homes-10: {sigma: 0.25}
    homes-11: {sigma: 0.25}
    homes-12: {sigma: 0.25}
    homes-13: {sigma: 0.25}
    homes-14: {sigma: 0.25}
    homes-15: {sigma: 0.25}
    homes-16: {sigma: 0.25}
    homes-17: {sigma: 0.25}
    homes-18: {sigma: 0.25}
    homes-19: {sigma: 0.25}
    homes-20: {sigma: 0.25}
    homes-21: {sigma: 0.25}
    homes-22: {sigma: 0.25}
    homes-23: {sigma: 0.25}
    homes-26: {sigma: 0.25}
    homes-27: {sigma: 0.25}
    homes-28: {sigma: 0.25}
    homes-29: {sigma: 0.25}
    homes-30: {sigma: 0.25}
    homes-31: {sigma: 0.25}
    homes-32: {sigma: 0.25}
    homes-33: {sigma: 0.25}
network:
  base_kv: 12.66
  grid_bus: 1
  voltage_limits: [0.95, 1.05]
  capacitors:
    - {name: bank-14, bus: 14, max_reactive_power: 0.3}
    - {name: bank-30, bus: 30, max_reactive_power: 0.9}
  lines:
    - {from: 1, to: 2, r_ohm: 0.0922, x_ohm: 0.047, max_power: 4}
    - {from: 2, to: 3, r_ohm: 0.493, x_ohm: 0.2511}
    - {from: 3, to: 4, r_ohm: 0.366, x_ohm: 0.1864}
    - {from: 4, to: 5, r_ohm: 0.3811, x_ohm: 0.1941}
    - {from: 5, to: 6, r_ohm: 0.819, x_ohm: 0.707}
    - {from: 6, to: 7, r_ohm: 0.1872, x_ohm: 0.6188}
    - {from: 7, to: 8, r_ohm: 0.7114, x_ohm: 0.2351}
    - {from: 8, to: 9, r_ohm: 1.03, x_ohm: 0.74}
    - {from: 9, to: 10, r_ohm: 1.044, x_ohm: 0.74}
    - {from: 10, to: 11, r_ohm: 0.1966, x_ohm: 0.065}
    - {from: 11, to: 12, r_ohm: 0.3744, x_ohm: 0.1238}
    - {from: 12, to: 13, r_ohm: 1.468, x_ohm: 1.155}
    - {from: 13, to: 14, r_ohm: 0.5416, x_ohm: 0.7129}
    - {from: 14, to: 15, r_ohm: 0.591, x_ohm: 0.526}
    - {from: 15, to: 16, r_ohm: 0.7463, x_ohm: 0.545}
    - {from: 16, to: 17, r_ohm: 1.289, x_ohm: 1.721}
    - {from: 17, to: 18, r_ohm: 0.732, x_ohm: 0.574}
    - {from: 2, to: 19, r_ohm: 0.164, x_ohm: 0.1565}
    - {from: 19, to: 20, r_ohm: 1.5042, x_ohm: 1.3554}
    - {from: 20, to: 21, r_ohm: 0.4095, x_ohm: 0.4784}
    - {from: 21, to: 22, r_ohm: 0.7089, x_ohm: 0.9373}
    - {from: 3, to: 23, r_ohm: 0.4512, x_ohm: 0.3083}
    - {from: 23, to: 24, r_ohm: 0.898, x_ohm: 0.7091}
    - {from: 24, to: 25, r_ohm: 0.896, x_ohm: 0.7011}
    - {from: 6, to: 26, r_ohm: 0.203, x_ohm: 0.1034}
    - {from: 26, to: 27, r_ohm: 0.2842, x_ohm: 0.1447}
    - {from: 27, to: 28, r_ohm: 1.059, x_ohm: 0.9337}
    - {from: 28, to: 29, r_ohm: 0.8042, x_ohm: 0.7006}
    - {from: 29, to: 30, r_ohm: 0.5075, x_ohm: 0.2585}
    - {from: 30, to: 31, r_ohm: 0.9744, x_ohm: 0.963}
    - {from: 31, to: 32, r_ohm: 0.3105, x_ohm: 0.3619}
    - {from: 32, to: 33, r_ohm: 0.341, x_ohm: 0.5302}
