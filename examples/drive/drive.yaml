# A tunnel is dug 5 m a day through rock with two wet joints.
format: 1
mesh:
  box: {from: [0, -25, -25], to: [40, 25, 25]}
  openings:
    - {name: tunnel, from: [-1, 0, 0], to: [30, 0, 0], radius: 3, sides: 12, cell_size: 1.6, filled: true}
  fractures:
    - {region: joints, points: [[4, -16, -14], [18, -16, 14], [22, 16, 14], [8, 16, -14]]}
    - {region: joints, points: [[28, -16, -14], [18, -16, 14], [15, 16, 14], [25, 16, -14]]}
  cell_size: 9
  fracture_cell_size: 3
  tip_cell_size: 3
  grading: 0.5

gravity: {up: [0, 0, 1]}

rock:
  - young_modulus: 25 GPa
    poisson_ratio: 0.25
    anisotropy: {axis: [0, 0.5, 0.87], young_modulus: 15 GPa}
    biot_coefficient: 0.6
    conductivity: 1e-9
    storativity: 3e-7
    density: 2650
  - {name: tunnel, regions: [tunnel], excavated: "x < 5 * t / 86400"}

fractures:
  - regions: [joints]
    width: 0.1 mm
    closure: {initial_stiffness: 20 GPa/m, max_closure: 0.08 mm}
    friction: {coefficient: 0.7, dilation_angle: 2}

initial:
  piezometric_head: 150
  stress: {vertical: "8e6 - 2650 * 9.81 * z", max_horizontal: 10 MPa, min_horizontal: 7 MPa, azimuth: 0}

boundaries:
  - {normal_displacement: 0}
  - {name: far_field, regions: ["y_*", "z_*", x_max], piezometric_head: 150}

time:
  steps:
    - {until: 6 d, step: 1 d}
    - {until: 30 d, step: 2 d, growth: 2}

output:
  times: [0, 3 d, 30 d]
  probes: [{name: crown, at: [15, 0, 3.2]}]
