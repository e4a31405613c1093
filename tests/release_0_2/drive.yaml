# An excavation past a frictional joint, with quadratic displacements.
format: 1
mesh:
  box: {from: [0, -20, -10], to: [40, 20, 10]}
  cells: [4, 4, 2]
  fractures: [{points: [[0, 10, -10], [40, 10, -10], [40, 10, 10], [0, 10, 10]]}]
rock:
  - {young_modulus: 25 GPa, poisson_ratio: 0.25, biot_coefficient: 0.6, conductivity: 1e-8,
     storativity: 1e-6, initial_stress: [-7 MPa, -10 MPa, -8 MPa], reference_pressure_head: initial}
  - {name: tunnel, where: "y > -10 && y < 0 && z > 0", excavated: "x < 10 * floor(t / 86400)"}
fractures: [{regions: [fractures], width: 0.1 mm, bare: true, friction: {coefficient: 0.7}}]
initial: {pressure: 1 MPa}
boundaries: [{normal_displacement: 0}, {name: far, regions: ["y_*"], pressure: 1 MPa}]
solver: {mechanics: {order: 2}}
time: {steps: [{until: 4 d, step: 1 d}]}
output: {times: [0], probes: [{name: joint, at: [12, 10, 3], in: fracture}, {name: rock, at: [14, 3, 4]}]}
