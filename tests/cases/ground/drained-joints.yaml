# A tunnel 400 m below the water table, into which twelve joints drain.
format: 1
mesh:
  box: {from: [0, -30, -430], to: [20, 30, -370]}
  openings: [{name: tunnel, from: [-1, 0, -400], to: [21, 0, -400], radius: 4, sides: 12, cell_size: 2.5}]
  network:
    seed: 2
    count: 12
    within: {from: [0, -12, -412], to: [20, 12, -388]}
    sets: [{min_size: 12, max_size: 25, width: 0.2 mm}]
  cell_size: 12
  fracture_cell_size: 2.5
physics: flow
accuracy: as_given
gravity: {up: [0, 0, 1]}
rock: [{conductivity: 1e-9}]
fractures: [{regions: [fractures], width: 0.2 mm}]
boundaries:
  - {regions: ["y_*", "z_*"], piezometric_head: 0}
  - {name: tunnel, regions: [tunnel], seepage: true}
