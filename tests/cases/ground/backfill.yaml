# A tunnel is dug, and filled again after a year.
format: 1
mesh:
  box: {from: [-100, -500], to: [100, -300]}
  openings: [{name: tunnel, from: [0, -400], radius: 4, sides: 32, filled: true}]
physics: flow
gravity: {up: [0, 1]}
rock:
  - {conductivity: 1e-9, storativity: 2e-7}
  - {name: tunnel, regions: [tunnel], excavated: "t > 0 && t < 3.15e7"}
initial: {piezometric_head: 0}
boundaries: [{name: far, regions: ["*_min", "*_max"], piezometric_head: 0}]
time: {steps: [{until: 3 yr, step: 0.25 yr}]}
output: {probes: [{name: wall, at: [5, -400]}]}
