# Cold water circulates for 30 years between two wells, through three faults in hot granite.
format: 1
mesh:
  box: {from: [-1000, -1000, -1000], to: [1000, 1000, 1000]}
  fractures:
    - {region: west, points: [[-420, -300, -150], [120, -300, 150], [120, 300, 150], [-420, 300, -150]]}
    - {region: east, points: [[-120, -260, 140], [420, -260, -140], [420, 340, -140], [-120, 340, 140]]}
    - {region: link, points: [[-350, 60, -200], [350, 160, -200], [350, 160, 200], [-350, 60, 200]]}
  cell_size: 400
  fracture_cell_size: 60
  tip_cell_size: 60
  grading: 0.6

fluid:
  viscosity: 2.4e-5 * 10^(248 / (T - 140))
  thermal_expansion: 6e-4

rock:
  - young_modulus: 50 GPa
    poisson_ratio: 0.25
    biot_coefficient: 0.4
    permeability: 1e-18
    storativity: 2e-7
    porosity: 0.01
    heat_capacity: 2.4 MJ/m3/K
    thermal_conductivity: 3
    thermal_expansion: 8e-6

fractures:
  - regions: [west, east, link]
    width: 0.3 mm
    bare: true
    storativity: 4.5e-6
    friction: {coefficient: 0.65, dilation_angle: 1}

initial:
  pressure: 35 MPa
  temperature: 160 degC
  stress: {vertical: 70 MPa, max_horizontal: 130 MPa, min_horizontal: 95 MPa, azimuth: 90}

boundaries:
  - {name: far_field, normal_displacement: 0, pressure: 35 MPa}

wells:
  - {name: injector, path: [[-280, -100, 50], [-280, -100, -200]], radius: 0.1, rate: 10 l/s, temperature: 70 degC}
  - {name: producer, path: [[280, -60, 50], [280, -60, -200]], radius: 0.1, pressure: 34 MPa}

time:
  steps:
    - {until: 30 yr, step: 30 d, growth: 1.4, max_step: 2 yr}

output:
  times: [0, 1 yr, 10 yr, 30 yr]
