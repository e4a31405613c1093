# Water is pumped into a fault in granite in rising stages, and the well is then shut in.
format: 1
mesh:
  box: {from: [-400, -400, -400], to: [400, 400, 400]}
  fractures:
    - {region: fault, points: [[-75, -150, -130], [75, -150, 130], [75, 150, 130], [-75, 150, -130]]}
    - {region: splay, points: [[-60, 60, 110], [130, 60, 0], [130, 190, -20], [-60, 190, 90]]}
  cell_size: 160
  fracture_cell_size: 25
  tip_cell_size: 25
  grading: 0.6

rock:
  - young_modulus: 50 GPa
    poisson_ratio: 0.25
    biot_coefficient: 0.4
    permeability: 1e-18
    storativity: 2e-7

fractures:
  - regions: [fault, splay]
    width: 0.1 mm
    bare: true
    storativity: 4.5e-6
    friction: {coefficient: 0.6, dilation_angle: 3}

initial:
  pressure: 27 MPa
  stress: {vertical: 70 MPa, max_horizontal: 55 MPa, min_horizontal: 45 MPa, azimuth: 0}

boundaries:
  - {name: far_field, normal_displacement: 0, pressure: 27 MPa}

wells:
  - name: injector
    path: [[0, 0, 60], [0, 0, -60]]
    radius: 0.1
    storage: 2e-4
    rate: {table: pump_log.csv, column: rate, interpolation: step}
    max_pressure: 45 MPa

time:
  steps:
    - {until: 2.5 h, step: 15 min}
    - {until: 1 d, step: 10 min, growth: 2}

output:
  times: [0, 1 h, 2.5 h, 1 d]
