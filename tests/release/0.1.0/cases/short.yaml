# The line cannot carry the load.
grid: {price: [50, 10], import_limit: 1}
loads: [{name: site, demand: 6}]
generators: [{name: gas, max_power: 3, energy_cost: 20}]
ramping: {power: 1}
