# A day of injection into a network under near-critical stress, then two of shut-in.
format: 1
mesh:
  box: {from: [-1000, -1000], to: [1000, 1000]}
  fractures:
    - {points: [[-173.2, -100], [0, 0]], width: 0.1 mm}
    - {points: [[0, 0], [173.2, 100]], width: 0.1 mm}
  cell_size: 200
  fracture_cell_size: 200
  network:
    seed: 1
    count: 30
    sets:
      - {trend: 330, concentration: 15, min_size: 300, max_size: 1000, exponent: 2, intensity: 1e-5, width: 0.1 mm}
      - {trend: 30, concentration: 15, min_size: 300, max_size: 1000, exponent: 2, intensity: 1e-5, width: 0.1 mm}
rock:
  - {young_modulus: 50 GPa, poisson_ratio: 0.25, biot_coefficient: 0.4, permeability: 1e-17, storativity: 1e-7,
     initial_stress: [-115 MPa, -70 MPa, -100 MPa], reference_pressure_head: initial}
fractures:
  - {regions: [fractures], bare: true, width: 0.1 mm, storativity: 4.5e-6, friction: {coefficient: 0.6, dilation_angle: 3 deg}}
initial: {pressure: 40 MPa}
boundaries:
  - {regions: ["*_min", "*_max"], normal_displacement: 0, pressure: 40 MPa}
  # 20 l/s over 400 m of height, through two fracture ends of 0.1 mm
  - {name: well, in: fracture, where: "x^2 + y^2 < 1e-6", outflow: "t < 86401 ? -0.25 : 0"}
time:
  steps: [{until: 1 h, step: 20 min}, {until: 1 d, step: 4.6 h}, {until: 3 d, step: 12 h}]
output:
  times: [0, 1 d, 3 d]
  probes: [{name: well, at: [1.732, 1], in: fracture}]
