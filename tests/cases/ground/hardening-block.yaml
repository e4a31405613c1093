# A block that hardens under an unchanged load stays where it is.
physics: mechanics
mesh: {box: {from: [0, 0], to: [1, 1]}, cells: [2, 2]}
rock: [{young_modulus: {table: [[0, 10 GPa], [28 d, 30 GPa]]}, poisson_ratio: 0}]
boundaries:
  - {regions: [x_min, y_min], normal_displacement: 0}
  - {regions: [y_max], traction: [0, -10 MPa]}
time: {steps: [{until: 28 d, step: 7 d}]}
output: {probes: [{name: top, at: [0.5, 1]}]}
