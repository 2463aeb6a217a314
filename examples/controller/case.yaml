# A day at a small depot, for the controller beside this file. The numbers are made up.
name: Depot
currency: EUR
power_unit: kW
time: {zone: Europe/Berlin, start: 2025-06-02}
grid:
  price: [0.09, 0.08, 0.08, 0.08, 0.09, 0.11, 0.16, 0.22, 0.2, 0.14, 0.1, 0.07,
          0.05, 0.05, 0.06, 0.09, 0.14, 0.22, 0.3, 0.32, 0.26, 0.18, 0.13, 0.1]
  import_limit: 300
loads:
  - name: depot
    demand: [62, 58, 57, 60, 66, 95, 150, 188, 204, 196, 190, 185,
             172, 181, 193, 186, 170, 161, 140, 118, 96, 82, 71, 64]
generators:
  - {name: gas, min_power: 40, max_power: 100, energy_cost: 0.19, start_cost: 4, min_up_hours: 3}
storage:
  - {name: battery, capacity: 200, max_charge: 80, max_discharge: 80, charge_efficiency: 0.9}
flexible_loads:
  - {name: vans, energy: 150, min_power: 10, max_power: 50, min_up_hours: 2, window: ["01:00", "06:00"]}
tariff:
  demand_charges: [{name: peak, price: 0.4}]
forecasts:
  depot: {periods: [{value: 180, hours: ["06:00", "18:00"]}], otherwise: 75}
