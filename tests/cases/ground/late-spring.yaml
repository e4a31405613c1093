# A bed of springs is set between two unloadings of a tunnel.
format: 1
mesh:
  box: {from: [-100, -100], to: [100, 100]}
  openings: [{name: tunnel, from: [0, 0], radius: 4, sides: 48}]
physics: mechanics
rock: [{young_modulus: 5 GPa, poisson_ratio: 0.25, initial_stress: -10 MPa}]
boundaries:
  - {regions: ["*_min", "*_max"], normal_displacement: 0}
  - {regions: [tunnel], stress: {table: [[0, -10 MPa], [1, -3 MPa], [2, -3 MPa], [3, 0]]}}
  - {name: liner, regions: [tunnel], spring: 390 MPa/m, during: [1, 10]}
time: {steps: [{until: 3, step: 1}]}
output: {probes: [{name: wall, at: [4.001, 0]}]}
