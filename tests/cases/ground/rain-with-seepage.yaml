# The ground takes all of a light rain: 3 m2 a year.
format: 1
mesh: {box: {from: [0, 0], to: [100, 60]}, cells: [50, 30]}
physics: flow
gravity: {up: [0, 1]}
rock: [{conductivity: 1e-6}]
boundaries:
  - {name: ground, regions: [y_max], outflow: -30 mm/yr, seepage: true}
  - {name: downstream, regions: [x_max], water_level: 5, seepage: true}
