# A tunnel driven through 24 frictional joints.
format: 1
mesh:
  box: {from: [0, -30, -430], to: [40, 30, -370]}
  openings:
    - {name: tunnel, from: [-1, 0, -400], to: [30, 0, -400], radius: 4, sides: 16, cell_size: 1.6, filled: true}
  network:
    seed: 2
    count: 24
    shape: disc
    within: {from: [0, -16, -416], to: [40, 16, -384]}
    sets:
      - {region: joints, trend: 40, plunge: 20, concentration: 30, exponent: 2.6, min_size: 5, max_size: 30, transmissivity: {factor: 2e-8, exponent: 1}}
      - {region: joints, trend: 150, plunge: 25, concentration: 30, exponent: 2.6, min_size: 5, max_size: 30, transmissivity: {factor: 2e-8, exponent: 1}}
      - {region: joints, trend: 270, plunge: 70, concentration: 30, exponent: 2.6, min_size: 5, max_size: 30, transmissivity: {factor: 2e-8, exponent: 1}}
  cell_size: 9
  fracture_cell_size: 3
  grading: 0.5
gravity: {up: [0, 0, 1]}
rock:
  - young_modulus: 35 GPa
    poisson_ratio: 0.25
    biot_coefficient: 0.5
    conductivity: 1e-9
    storativity: 2e-7
    body_force: [0, 0, -27 kN/m3]
    initial_stress: ["1.2 * 27e3 * z", "1.8 * 27e3 * z", "27e3 * z"]
    reference_pressure_head: initial
  - {name: tunnel, regions: [tunnel], excavated: "x < 5 * t / 86400"}
fractures:
  - regions: [joints]
    width: {mesh_field: width}
    closure: {initial_stiffness: 30 GPa/m, max_closure: 0.15 mm}
    friction: {coefficient: 0.7, dilation_angle: 3}
initial: {piezometric_head: 0}
boundaries:
  - {normal_displacement: 0}
  - {name: far_field, regions: ["y_*", "z_*"], piezometric_head: 0}
time:
  steps:
    - {until: 6 d, step: 1 d}
    - {until: 60 d, step: 6 d, growth: 3}
output:
  times: [0, 6 d, 60 d]
  probes:
    - {name: crown, at: [10, 0, -395.95]}
    - {name: invert, at: [10, 0, -404.05]}
    - {name: left, at: [10, 4.05, -400]}
    - {name: right, at: [10, -4.05, -400]}
