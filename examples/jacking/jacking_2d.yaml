# Water is pumped into closed fractures for an hour, which jacks them open. After shut-in it leaks
# into the rock, and they close again.
format: 1
mesh:
  box: {from: [-100, -100], to: [100, 100]}
  fractures:
    - points: [[-20, 0], [0, 0]]
    - points: [[0, 0], [20, 0]]
    - points: [[-16, -9], [-2, 8]]
    - points: [[3, 7], [19, -8]]
    - points: [[10, -6], [26, -4]]

rock:
  - young_modulus: 30 GPa
    poisson_ratio: 0.25
    biot_coefficient: 0.3
    conductivity: 2e-11
    storativity: 2e-7
    initial_stress: [-11 MPa, -10 MPa, -12 MPa]
    reference_pressure_head: initial

fractures:
  - regions: [fractures]
    width: 10 um
    min_aperture: 10 um
    joint_stiffness: 10 MPa/m

initial: {pressure: 5 MPa}

boundaries:
  - {regions: ["*_min", "*_max"], normal_displacement: 0, pressure: 5 MPa}
  # 0.03 l/s per metre of well, through two fracture ends of 10 um each.
  - {name: well, in: fracture, where: "x^2 + y^2 < 1e-6", outflow: "t < 3600 ? -1.5 : 0"}

time:
  steps: [{until: 1 h, step: 5 min}, {until: 1 d, step: 4.6 h}, {until: 31 d, step: 3 d}]

output:
  times: [0, 1 h, 31 d]
  probes: [{name: well, at: [0.4, 0], in: fracture}, {name: branch, at: [-13.2, -5.6], in: fracture}]
