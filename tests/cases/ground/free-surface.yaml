# A rectangular dam with 5 m of water on its left passes K H^2 / 2L = 1.25e-5 m2/s.
physics: flow
gravity: {up: [0, 1]}
mesh: {box: {from: [0, 0], to: [10, 10]}, cells: [40, 40]}
rock: [{conductivity: 1e-5}]
boundaries:
  - {name: left, regions: [x_min], water_level: 5, seepage: true}
  - {name: right, regions: [x_max], seepage: true}
