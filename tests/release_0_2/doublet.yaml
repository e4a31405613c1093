# Wells, heat and a tracer in a joint that deforms.
format: 1
mesh:
  box: {from: [-50, -50], to: [50, 50]}
  fractures: [{points: [[-30, -10], [30, 10]]}]
  cell_size: 25
  fracture_cell_size: 8
  tip_cell_size: 8
fluid: {viscosity: 2.4e-5 * 10^(248 / (T - 140)), diffusivity: 1e-9}
rock:
  - {young_modulus: 30 GPa, poisson_ratio: 0.25, biot_coefficient: 0.7, permeability: 1e-16,
     storativity: 1e-6, porosity: 0.02, heat_capacity: 2.5e6, thermal_conductivity: 3,
     thermal_expansion: 8e-6}
fractures: [{regions: [fractures], width: 50 um, joint_stiffness: 200 GPa/m}]
initial: {pressure: 0, temperature: 80 degC, concentration: 0}
boundaries: [{name: far, normal_displacement: 0, pressure: 0}]
wells:
  - {name: in, path: [[-24, -8]], radius: 0.1, temperature: 40 degC, concentration: 1,
     rate: {table: [[0, 1e-6], [3 d, 2e-6]], interpolation: step}, max_pressure: 20 MPa}
  - {name: out, path: [[24, 8]], radius: 0.1, pressure: 0}
time: {steps: [{until: 4 d, step: 1 d}]}
output: {times: [0], probes: [{name: joint, at: [-21, -7], in: fracture}, {name: rock, at: [0, 9]}]}
