# Injection into one of three crossing faults in all but impermeable rock.
format: 1
mesh:
  box: {from: [-100, -100, -100], to: [100, 100, 100]}
  cell_size: 40
  fracture_cell_size: 4
  fractures:
    - {region: f0, points: [[-15.0, -30.0, -25.980762], [15.0, -30.0, 25.980762], [15.0, 30.0, 25.980762], [-15.0, 30.0, -25.980762]]}
    - {region: f1, points: [[16.0, -17.0, -22.0], [-12.0, -17.0, 18.0], [-12.0, 23.0, 18.0], [16.0, 23.0, -22.0]]}
    - {region: f2, points: [[-23.0, -14.0, -16.0], [25.0, -2.0, -16.0], [25.0, -2.0, 18.0], [-23.0, -14.0, 18.0]]}
rock:
  - {young_modulus: 40 GPa, poisson_ratio: 0.25, biot_coefficient: 0.8, permeability: 1e-24, storativity: 1.02269e-07, initial_stress: [-15 MPa, -25 MPa, -35 MPa]}
fractures:
  - {regions: ["f*"], bare: true, width: 0.2 mm, storativity: 4.4145e-06, friction: {coefficient: 0.6, dilation_angle: 3 deg}}
  - {regions: [f0], where: "x^2 + y^2 + z^2 < 144", source: 0.0087438139}
initial: {pressure: 0}
boundaries: [{regions: ["*_min", "*_max"], displacement: [0, 0, 0]}]
time: {steps: [{until: 1800.0, step: 600.0}]}
output: {probes: [{name: centre, at: [0, 1, 0], in: fracture}]}
