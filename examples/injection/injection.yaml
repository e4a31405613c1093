# The problem of injection.cc as a case file.
format: 1
mesh:
  box: {from: [0, 0], to: [25, 1]}
  cells: [500, 22]
  fractures: [{points: [[0, 0.5], [25, 0.5]]}]

rock:
  - young_modulus: 60 GPa
    poisson_ratio: 0
    conductivity: 9.81e-15
    storativity: 9.81e-7
    initial_stress: [0, -39 MPa]

fractures:
  - regions: [fractures]
    width: 10 um
    min_aperture: 10 um
    joint_stiffness: 100 GPa/m
    initial_stress: [0, -39 MPa]

initial: {pressure: 11 MPa}

boundaries:
  - {regions: [y_max], traction: [0, -50 MPa]}
  - {regions: [x_min, x_max], normal_displacement: 0}
  - {regions: [y_min], displacement: [0, 0]}
  - {name: inlet, regions: [x_min], in: fracture, pressure: 11.9 MPa}
  - {name: outlet, regions: [x_max], in: fracture, pressure: 11 MPa}

accuracy: as_given   # the paper's mesh and steps

time:
  steps: [{until: 2000 s, step: 1 s}]

solver:
  flow: {storage: consistent}
  mechanics: {tolerance: 1e-8}

output:
  times: [0, 500, 2000]
  probes: [{name: near_inlet, at: [1.025, 0.5], in: fracture}]
  lines: [{name: fracture, from: [0.025, 0.5], to: [24.975, 0.5], points: 500, in: fracture}]
