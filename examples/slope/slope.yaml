# A month of rain raises the water table in a slope, 10 m high and 20 m long.
format: 1
mesh:
  box: {from: [-15, -8], to: [40, 10]}
  openings: [{name: face, profile: [[0, 0], [20, 10], [20, 11], [-16, 11], [-16, 0]]}]
  cell_size: 1.5

gravity: {up: [0, 1]}

rock:
  - young_modulus: 100 MPa
    poisson_ratio: 0.3
    density: 2039    # 20 kN/m3
    conductivity: 1e-5
    storativity: 1e-5
    specific_yield: 0.1
    mohr_coulomb: {cohesion: 10 kPa, friction_angle: 20, dilation_angle: 20}

initial: {piezometric_head: 0}

boundaries:
  - {regions: ["x_*"], normal_displacement: 0}
  - {regions: [y_min], displacement: [0, 0]}
  - {name: ground, regions: [face, y_max], recharge: 20 mm/d}

time:
  steps: [{until: 30 d, step: 5 d}]

output:
  probes: [{name: piezometer, at: [20, -1]}]
