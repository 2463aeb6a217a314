# A load with an error model, behind a feeder.
grid: {price: [10, 10], import_limit: 10}
loads: [{name: site, demand: 4, shed_cost: 1000}]
generators: [{name: gas, max_power: 5, energy_cost: 40}]
uncertainty: {errors: {site: {sigma: 0.01}}, samples: 2, keep: 2}
feeder: {net_load: [0, 6], ramp_limit: 3}
