# A sheared, dilating joint with a closure law. stored/ holds its first half, as 0.1.0 wrote it.
format: 1
mesh:
  box: {from: [0, 0], to: [4, 4]}
  cells: [8, 8]
  fractures: [{points: [[1, 2], [3, 2]]}]
rock:
  - {young_modulus: 1 GPa, poisson_ratio: 0.25, biot_coefficient: 0.6, conductivity: 1e-8,
     storativity: 1e-5, initial_stress: -0.2 MPa}
fractures:
  - regions: [fractures]
    width: 0.2 mm
    closure: {initial_stiffness: 5 GPa/m, max_closure: 0.1 mm}
    friction: {coefficient: 0.3, dilation_angle: 2 deg}
initial: {pressure_head: 0}
boundaries:
  - {regions: [y_min], displacement: [0, 0], pressure_head: 0}
  - {regions: [x_min, x_max, y_max], displacement: ["4e-4 * y * sin(t / 1000)", 0]}
  - {regions: [y_max], pressure_head: "t / 500"}
time: {steps: [{until: 3600, step: 300}]}
solver: {coupling: {tolerance: 1e-6}, mechanics: {method: dual_mpgp}}
output:
  times: [0]
  probes: [{name: joint, at: [2.2, 2], in: fracture}]
