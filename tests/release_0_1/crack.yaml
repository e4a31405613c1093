# A crack beside a hole, with the default cell sizes. crack_stored/ holds its first half, as 0.1.0
# wrote it, and crack_probes.csv the probes of its whole run.
format: 1
mesh:
  box: {from: [0, 0], to: [4, 4]}
  cell_size: 1
  fractures: [{points: [[1, 2], [3, 2.5]]}]
  openings: [{name: hole, from: [2, 1], radius: 0.3, sides: 6}]
physics: flow
rock: [{conductivity: 1e-9, storativity: 1e-5}]
fractures: [{regions: [fractures], width: 0.1 mm}]
initial: {pressure_head: 0}
boundaries: [{regions: [hole], pressure_head: 10}]
time: {steps: [{until: 3600, step: 600}]}
output:
  times: [0]
  probes: [{name: crack, at: [2, 2.25], in: fracture}]
