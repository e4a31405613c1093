# A ring hardens between two unloadings of its tunnel.
format: 1
mesh:
  box: {from: [-100, -100], to: [100, 100]}
  openings:
    - {name: liner, from: [0, 0], radius: 4, sides: 48, filled: true, cell_size: 0.2}
    - {name: tunnel, from: [0, 0], radius: 3.8, sides: 48, cell_size: 0.2}
physics: mechanics
rock:
  - {young_modulus: 5 GPa, poisson_ratio: 0.25, initial_stress: -10 MPa}
  - {regions: [liner], young_modulus: "t > 1.5 ? 30e9 : 1e6", poisson_ratio: 0.2, initial_stress: {table: [[0, -10 MPa], [1, -3 MPa], [2, -3 MPa], [3, 0]]}}
boundaries:
  - {regions: ["*_min", "*_max"], normal_displacement: 0}
  - {regions: [tunnel], stress: {table: [[0, -10 MPa], [1, -3 MPa], [2, -3 MPa], [3, 0]]}}
time: {steps: [{until: 3, step: 1}]}
output: {probes: [{name: wall, at: [4.001, 0]}]}
