# A diagnostic fracture injection test in plane strain: five minutes of pumping, then a long shut-in.
format: 1
mesh:
  box: {from: [-200, -200], to: [200, 200]}
  growth_planes: [{region: crack, at: [0, 0], radius: 40}]

rock:
  - young_modulus: 30 GPa
    poisson_ratio: 0.25
    biot_coefficient: 0
    permeability: 2e-19
    storativity: 2e-6

fractures:
  - regions: [crack]
    width: 5 um
    intact: {toughness: 1.5 MPa m^0.5, tensile_strength: 5 MPa}

initial:
  pressure: 20 MPa
  stress: {vertical: 50 MPa, max_horizontal: 42 MPa, min_horizontal: 35 MPa, azimuth: 60}

boundaries:
  - {name: far_field, normal_displacement: 0, pressure: 20 MPa}

wells:
  - name: test
    path: [[0, 0]]
    radius: 0.1
    open_to: fractures
    storage: 5e-7
    rate: {table: [[0, 4e-5], [5 min, 0]], interpolation: step}

time:
  steps:
    - {until: 5 min, step: 30}
    - {until: 3 h, step: 30, growth: 1.3, max_step: 10 min}
