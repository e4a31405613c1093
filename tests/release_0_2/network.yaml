# A random network without a count, whose centres all lay in the box.
format: 1
physics: flow
mesh:
  box: {from: [0, 0], to: [100, 100]}
  cell_size: 30
  fracture_cell_size: 20
  tip_cell_size: 20
  network: {seed: 2, sets: [{min_size: 40, max_size: 200, exponent: 1.5, intensity: 0.05, width: 0.1 mm}]}
rock: [{conductivity: 1e-8, storativity: 1e-6}]
fractures: [{regions: [fractures], width: {mesh_field: width}}]
initial: {pressure_head: 0}
boundaries: [{regions: [x_min], pressure_head: 10}, {regions: [x_max], pressure_head: 0}]
time: {steps: [{until: 4 d, step: 1 d}]}
output: {times: [0], probes: [{name: rock, at: [50, 50]}]}
