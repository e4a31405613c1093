# A canister heats its deposition hole, and leaks a decaying tracer into a fracture that cuts the hole.
format: 1
mesh:
  box: {from: [-30, -20, -20], to: [30, 20, 20]}
  openings: [{name: hole, from: [0, 0, -4], to: [0, 0, 4], radius: 0.9, sides: 8, cell_size: 0.9}]
  fractures: [{points: [[-30, -20, -5], [30, -20, 7], [30, 20, 7], [-30, 20, -5]]}]
  cell_size: 8
  fracture_cell_size: 3
  grading: 0.6

fluid: {thermal_expansion: 4e-4, diffusivity: 2e-9, half_life: 30 yr}

rock:
  - young_modulus: 70 GPa
    poisson_ratio: 0.24
    biot_coefficient: 0.3
    permeability: 1e-20
    storativity: 1e-7
    porosity: 0.005
    tortuosity: 0.01
    heat_capacity: 2.1 MJ/m3/K
    thermal_conductivity: 3.4
    thermal_expansion: 7.7e-6
    reference_pressure_head: initial

fractures:
  - {regions: [fractures], width: 0.05 mm, min_aperture: 0.01 mm, joint_stiffness: 600 GPa/m,
     storativity: 4.5e-6, dispersivity: 1, reference_pressure_head: initial}

initial: {pressure_head: 450 - 0.003 * x, temperature: 11 degC, concentration: 0}

boundaries:
  - {regions: ["*_min", "*_max"], normal_displacement: 0}
  - {name: upstream, regions: [x_min], pressure_head: 450.09, temperature: 11 degC}
  - {name: downstream, regions: [x_max], pressure_head: 449.91}
  - {name: far_rock, regions: ["y_*", "z_*"], temperature: 11 degC}
  # 1.7 kW over the wall, halving in 40 years.
  - {name: canister, regions: [hole], heat_outflow: -35 * 2^(-t / 1.26e9), concentration: 1}

time:
  steps: [{until: 100 yr, step: 10 d, growth: 1.5, max_step: 10 yr}]

output:
  times: [0, 1 yr, 100 yr]
  probes: [{name: wall, at: [1.2, 0, -1]}]
