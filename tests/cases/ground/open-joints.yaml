# Three wide joints drain the ground into a shallow tunnel. Its flow is too large to factorise.
format: 1
mesh:
  box: {from: [0, -50, 0], to: [40, 50, 50]}
  openings: [{name: tunnel, from: [-1, 0, 15], to: [41, 0, 15], radius: 2.5, sides: 8, cell_size: 2.5}]
  fractures:
    - {region: j, points: [[8, -40, 3], [14, 40, 3], [26, 40, 50], [20, -40, 50]]}
    - {region: j, points: [[32, -35, 5], [22, 35, 5], [8, 35, 50], [18, -35, 50]]}
    - {region: j, points: [[0, -30, 20], [40, -30, 20], [40, 30, 36], [0, 30, 36]]}
  cell_size: 6.5
  fracture_cell_size: 4.5
  grading: 0.6
physics: flow
gravity: {up: [0, 0, 1]}
rock: [{conductivity: 1e-7, storativity: 1e-6, specific_yield: 0.01}]
fractures: [{regions: [j], width: 0.3 mm, storativity: 1e-5, specific_yield: 1}]
boundaries:
  - {name: sides, regions: [y_min, y_max], piezometric_head: 42}
  - {regions: [tunnel], seepage: true}
accuracy: as_given
