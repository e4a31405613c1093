# A sawcut in a triaxial cell, with a pore pressure of 2 MPa at its ends.
format: 1
mesh:
  box: {from: [0, 0], to: [50 mm, 120 mm]}
  fractures: [{region: joint, points: [[0, 0.016699], [0.05, 0.103301]]}]
  cell_size: 5 mm
rock:
  - {young_modulus: 50 GPa, poisson_ratio: 0.25, biot_coefficient: 0.6, permeability: 1e-18, storativity: 1e-7,
     initial_stress: -10 MPa, reference_pressure_head: initial}
fractures:
  - {regions: [joint], bare: true, width: 30 um, storativity: 4.5e-6, friction: {coefficient: 0.6, dilation_angle: 3 deg}}
initial: {pressure: 2 MPa}
boundaries:
  - {regions: [x_min, x_max], stress: -10 MPa}
  - {name: bottom, regions: [y_min], displacement: [0, 0], pressure: 2 MPa}
  - {name: top, regions: [y_max], displacement: [free, "-1e-7 * t"], pressure: 2 MPa}
time: {steps: [{until: 2000 s, step: 100 s}]}
output:
  probes: [{name: joint, at: [0.025, 0.06], in: fracture}, {name: top, at: [0.025, 0.119]}]
