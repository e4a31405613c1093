# The first 10 minutes of examples/jacking/jacking_3d.yaml, with probes at the opening front.
format: 1
mesh:
  box: {from: [-80, -80, -80], to: [80, 80, 80]}
  fractures:
    - {region: patch, points: [[-2, -2, 0], [2, -2, 0], [2, 2, 0], [-2, 2, 0]], width: 1.001e-5}
    - points: [[-20, -20, 0], [20, -20, 0], [20, 20, 0], [-20, 20, 0]]
    - points: [[-20, -12, -7], [-2, -12, 8], [-2, 12, 8], [-20, 12, -7]]
    - points: [[-10, 4, 6], [16, 4, 6], [16, 22, -7], [-10, 22, -7]]
  cell_size: 30
  fracture_cell_size: 4
  grading: 0.6

rock:
  - young_modulus: 30 GPa
    poisson_ratio: 0.25
    biot_coefficient: 0.3
    conductivity: 2e-11
    storativity: 2e-7
    initial_stress: [-11 MPa, -12 MPa, -10 MPa]
    reference_pressure_head: initial

fractures:
  - regions: [fractures, patch]
    width: 10 um
    min_aperture: 10 um
    joint_stiffness: 10 MPa/m
  # 0.6 l/s into 16 m2 of a layer 10 um wide.
  - {regions: [patch], source: "t < 3601 ? 6e-4 / (16 * 1e-5) : 0"}

initial: {pressure: 5 MPa}

boundaries:
  - {regions: ["*_min", "*_max"], normal_displacement: 0, pressure: 5 MPa}

time:
  steps: [{until: 10 min, step: 5 min}]

output:
  probes:
    - {name: well, at: [0.4, 0.3, 0], in: fracture}
    - {name: front_5_min, at: [3.058, -8.145, 0], in: fracture}
    - {name: front_10_min, at: [7.604, -11.762, 0], in: fracture}
