# The 3D twin of jacking_2d.yaml: three crossing fractures, fed over a patch around the origin.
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
  - {regions: [patch], source: "t < 3600 ? 6e-4 / (16 * 1e-5) : 0"}

initial: {pressure: 5 MPa}

boundaries:
  - {regions: ["*_min", "*_max"], normal_displacement: 0, pressure: 5 MPa}

time:
  steps: [{until: 1 h, step: 5 min}, {until: 1 d, step: 4.6 h}, {until: 31 d, step: 3 d}]

output:
  times: [0, 1 h, 31 d]
  probes: [{name: well, at: [0.4, 0.3, 0], in: fracture}]
