# An adit above still groundwater stays dry.
format: 1
mesh: {box: {from: [0, 0], to: [100, 60]}, cells: [20, 12]}
physics: flow
gravity: {up: [0, 1]}
rock:
  - {conductivity: 1e-6}
  - {name: adit, where: "abs(x - 50) < 5 && abs(y - 45) < 5", excavated: 1}
boundaries: [{name: river, regions: ["x_*"], where: "y < 20", piezometric_head: 20}]
output: {probes: [{name: below, at: [51, 12]}]}
