# A plane above the water table dips at 30 degrees. Its factor of safety is 0.27 / tan 30.
format: 1
mesh:
  domain: ../collapse/slope.geo
  fractures:
    - {region: joints, points: [[1.1547005, 2], [39.2598183, 24]]}
    - {region: joints, points: [[39.2598183, 24], [39.2598183, 40]]}
  cell_size: 6
  fracture_cell_size: 1.5
gravity: {up: [0, 1]}
rock: [{young_modulus: 20 GPa, poisson_ratio: 0.25, conductivity: 1e-8, body_force: [0, -26 kN/m3]}]
fractures: [{regions: [joints], bare: true, width: 0.5 mm, friction: {coefficient: 0.27}}]
boundaries:
  - {regions: [base], displacement: [0, 0]}
  - {regions: [back, front], normal_displacement: 0}
  - {regions: [face, floor, top], seepage: true}
  - {regions: [back], piezometric_head: 0}
output: {probes: [{name: crest, at: [25, 39.9]}]}
