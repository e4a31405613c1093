# Three crossing fractures under an anisotropic stress, while the head around the block rises.
# The steep one, which faces the least stress, stays open; the others close, except near their rims.
format: 1
mesh: crossing.msh
gravity: {up: [0, 0, 1]}

rock:
  - regions: [granite]
    young_modulus: 40 GPa
    poisson_ratio: 0.25
    biot_coefficient: 0.4
    conductivity: 1e-10
    storativity: 1e-7
    initial_stress: [-0.5 MPa, -4 MPa, -5 MPa]

fractures:
  - regions: [fractures]
    width: 0.3 mm
    min_aperture: 10 um
    joint_stiffness: 2 GPa/m
    roughness: 0.1

initial: {piezometric_head: 20}

boundaries:
  - regions: [sides]
    normal_displacement: 0
    piezometric_head: "20 + 60 * min(t / 86400, 1)"

time:
  steps: [{until: 2 d, step: 6 h}]

output:
  times: [0, 1 d, 2 d]
  probes:
    - {name: rock, at: [3, 3, 1]}
    - {name: flat_fracture, at: [2, 2, 0], in: fracture}
  lines:
    - {name: diagonal, from: [-10, -10, -10], to: [10, 10, 10]}
