# After MansourLakouraj et al., "Exploitation of Microgrid Flexibility in Distribution System Hosting
# Prosumers": its units and limits, 3 forecasts x 24 islanding hours. The profiles, the battery's
# size and the offers are assumed, because the paper gives them only as figures or references.
name: Feeder flexibility
currency: EUR
grid:
  price: [18, 18.6, 17.49, 16.35, 17.55, 17.34, 21.37, 27.45, 29.01, 34.82, 42.16, 44.34, 43.48, 40.7, 45.65, 57.31, 69.31, 86.43, 89.66, 83.58, 65.1, 48.68, 31.19, 25.07]
  import_limit: 10
  export_limit: 10
  commitment: day_ahead
loads:
  - name: site
    demand: [6, 6, 6.01, 6.04, 6.09, 6.21, 6.42, 6.74, 7.14, 7.56, 7.88, 8, 7.89, 7.62, 7.36, 7.34, 7.74, 8.52, 9.31, 9.64, 9.23, 8.31, 7.33, 6.61]
    shed_cost: 1000
renewables:
  - name: wind
    available: [0.51, 0.57, 0.45, 0.67, 0.76, 0.8, 0.68, 0.75, 0.67, 0.63, 0.71, 0.49, 0.47, 0.46, 0.27, 0.25, 0.23, 0.21, 0.11, 0.23, 0.38, 0.2, 0.47, 0.49]
generators:
  - {name: DU1, min_power: 0.8, max_power: 3, energy_cost: 39.1, min_up_hours: 2, min_down_hours: 2, ramp_rate: 1.5}
  - {name: DU2, min_power: 0.5, max_power: 3, energy_cost: 67, ramp_rate: 2}
  - {name: DU3, min_power: 0.4, max_power: 2, energy_cost: 75, ramp_rate: 1.6}
storage:
  - name: battery
    capacity: 10
    min_charge: 0.4
    max_charge: 2
    min_discharge: 0.4
    max_discharge: 2
    min_charge_hours: 5
    min_discharge_hours: 5
    charge_efficiency: 0.95
    discharge_efficiency: 0.95
demand_response:
  - name: works-a
    load: site
    steps: [{power: 0.1, price: 160}, {power: 0.2, price: 230}, {power: 0.2, price: 320}, {power: 0.1, price: 470}]
  - name: works-b
    load: site
    steps: [{power: 0.2, price: 185}, {power: 0.1, price: 300}, {power: 0.1, price: 520}]
feeder:
  net_load: [7, 7, 7, 7, 7.03, 7.16, 7.55, 7.25, 6.03, 4.01, 1.91, 0.51, 0.03, 0.39, 1.51, 3.4, 6.11, 9.4, 12.17, 13, 12.17, 10.32, 8.58, 7.56]
  ramp_limit: 3
islanding: {hours: 1}
risk: {alpha: 0.95, max_cvar_ratio: 1.05}
uncertainty:
  # The error models give the fresh samples of an out-of-sample test. Without `scenarios`, the forecasts are
  # drawn from them too: 1,000 reduced to 3, as in the paper.
  errors:
    site: {sigma: 0.04}
    wind: {sigma: 0.2, autoregressive: [0.7], moving_average: [0.2], maximum: 1}
    feeder: {sigma: 0.03, autoregressive: [0.7]}
  samples: 1000
  keep: 3
  scenarios:
    - probability: 0.45
      series:
        site: [5.85, 6.48, 6.2, 5.75, 6.11, 6.35, 6.37, 6.92, 7.12, 7.76, 8.33, 7.79, 7.96, 7.48, 7.4, 7, 7.56, 8.45, 9.65, 10.08, 8.75, 8.05, 7.51, 6.08]
        wind: [0.46, 0.55, 0.6, 0.76, 0.72, 0.76, 0.65, 0.93, 0.62, 0.59, 0.75, 0.47, 0.44, 0.33, 0.27, 0.2, 0.37, 0.29, 0.1, 0.31, 0.34, 0.33, 0.47, 0.56]
        feeder: [6.68, 7.09, 6.58, 6.49, 6.95, 6.93, 7.59, 7.81, 5.82, 3.85, 1.96, 0.64, -0.01, 0.34, 1.68, 3.53, 5.85, 9.38, 12.18, 12.74, 12.24, 10.11, 8.83, 7.61]
    - probability: 0.3
      series:
        site: [6.02, 5.86, 5.98, 5.55, 5.82, 6.3, 5.87, 6.96, 6.64, 7.79, 7.61, 8.25, 7.94, 7.15, 7.73, 7.77, 7.72, 8.43, 9.26, 9.26, 9.64, 8.13, 7.31, 6.4]
        wind: [0.44, 0.41, 0.6, 0.66, 0.88, 0.8, 0.59, 0.71, 0.6, 0.63, 0.67, 0.45, 0.3, 0.36, 0.47, 0.17, 0.1, 0.25, 0.27, 0.06, 0.35, 0.13, 0.26, 0.58]
        feeder: [6.99, 7.02, 6.81, 7.12, 6.89, 7.12, 7.27, 6.94, 6.36, 3.88, 1.98, 0.5, -0.08, 0.26, 1.66, 3.32, 6.07, 9.4, 12.47, 13.17, 12.27, 10.18, 8.24, 7.8]
    - probability: 0.25
      series:
        site: [6.23, 5.97, 6.14, 6.23, 6.3, 6.44, 6.3, 7.14, 6.78, 7.82, 8.03, 8.28, 8.49, 8.08, 7.03, 6.85, 8, 8.17, 9.31, 9.96, 8.63, 7.61, 7.4, 6.62]
        wind: [0.48, 0.57, 0.35, 0.49, 0.74, 0.69, 0.48, 0.81, 0.66, 0.68, 0.59, 0.41, 0.35, 0.36, 0.3, 0.16, 0.27, 0.25, 0.35, 0.07, 0.48, 0.19, 0.47, 0.32]
        feeder: [6.88, 7.19, 6.98, 7.02, 6.95, 7.45, 7.55, 6.7, 5.85, 3.51, 1.1, 0.38, 0.37, 0.4, 1.21, 3.17, 6.39, 9.44, 12.19, 12.99, 12.18, 10.52, 8.72, 7.62]
