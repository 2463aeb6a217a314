# Two hours over a month's end. On paper: 210 without the reserve, 280 with it, so 17.5 per MWh.
name: Depot
currency: EUR
time: {zone: Europe/Berlin, start: "2025-01-31 23:00"}
grid: {price: [50, 10], import_limit: 10}
loads: [{name: site, demand: 6}]
generators:
  - {name: gas, min_power: 1, max_power: 5, energy_cost: 20}
ramping: {power: 2}
