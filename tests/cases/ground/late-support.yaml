# A spring that is set under an unchanged load carries nothing.
physics: mechanics
mesh: {box: {from: [0, 0], to: [1, 1]}, cells: [2, 2]}
rock: [{young_modulus: 10 GPa, poisson_ratio: 0, initial_stress: [0, -10 MPa]}]
boundaries:
  - {regions: [x_min, y_min], normal_displacement: 0}
  - {name: support, regions: [y_max], spring: 10 GPa/m, during: [1 d, 10 d]}
time: {steps: [{until: 3 d, step: 1 d}]}
output: {probes: [{name: top, at: [0.5, 1]}]}
