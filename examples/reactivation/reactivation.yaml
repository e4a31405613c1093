# Injection into a closed fault that dips at 60 degrees. README.md derives the pressure at which it
# slips: 20.57 MPa.
format: 1
mesh:
  box: {from: [-200, -200, -200], to: [200, 200, 200]}
  fractures:
    - region: fault
      points: [[-20, -40, -34.64101615], [20, -40, 34.64101615], [20, 40, 34.64101615],
               [-20, 40, -34.64101615]]
  cell_size: 100
  fracture_cell_size: 7

rock:
  - young_modulus: 40 GPa
    poisson_ratio: 0.25
    biot_coefficient: 0     # so that water which leaks off leaves the stress as it is
    conductivity: 1e-13
    storativity: 1e-7

fractures:
  - regions: [fault]
    bare: true
    width: 0.2 mm
    storativity: 5e-6
    friction: {coefficient: 0.6, dilation_angle: 3 deg}

initial:
  pressure: 15 MPa
  stress: {vertical: 50 MPa, max_horizontal: 40 MPa, min_horizontal: 30 MPa, azimuth: 0}

boundaries:
  - {regions: ["*_min", "*_max"], normal_displacement: 0, pressure: 15 MPa}
  # The well's pressure rises by 1 MPa an hour, for 8 hours.
  - {name: well, in: fracture, where: "x^2 + y^2 + z^2 < 5^2", pressure: "15e6 + 1e6 * t / 3600"}

time:
  steps: [{until: 5 h, step: 1 h}, {until: 6 h, step: 6 min}, {until: 8 h, step: 30 min}]

output:
  times: [0, 5.5 h, 5.6 h, 8 h]
  probes: [{name: fault, at: [0, 10, 0], in: fracture}]
  lines: [{name: strike, from: [0, -40, 0], to: [0, 40, 0], in: fracture}]
