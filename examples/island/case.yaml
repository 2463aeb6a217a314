# A village on diesel, solar and a battery, for three days of which the second is cloudy. All figures are made up.
# It has no `grid`, so it is an island.
name: Island village (synthetic data)
currency: USD
power_unit: kW
time: {zone: Pacific/Fiji}
loads:
  - name: village
    demand: {file: profiles.csv, column: demand}
    shed_cost: 5  # Without it, a shortage makes the case infeasible.
renewables:
  - name: solar
    available: {file: profiles.csv, column: solar, scale: 400}
generators:
  - name: large diesel
    min_power: 75
    max_power: 250
    no_load_cost: 14
    energy_cost: 0.27
    start_cost: 12
    min_up_hours: 2
    available: {outages: [{start: 2025-03-05 08:00, end: 2025-03-05 16:00}]}  # An oil change.
  - name: small diesel
    min_power: 30
    max_power: 100
    no_load_cost: 6
    energy_cost: 0.29
    start_cost: 4
storage:
  - name: battery
    capacity: 600
    min_energy: 60
    max_charge: 200
    max_discharge: 200
    charge_efficiency: 0.95
    discharge_efficiency: 0.95
    self_discharge: 0.0005
    wear_cost: 0.02
reserves: {up: 30, sustain_hours: 0.5}  # Spinning reserve for a passing cloud.
budgets:
  # Litres per kWh, against what is left in the tank until the next boat.
  - {name: fuel, of: {large diesel: 0.27, small diesel: 0.3}, at_most: 2000, period: month}
