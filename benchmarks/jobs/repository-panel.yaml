# Six heated deposition holes in a network, over 23,000 years with an ice sheet.
format: 1
mesh:
  box: {from: [-60, -60, -970], to: [60, 60, 0]}
  openings:
    - {name: h1, from: [-6, -20, -474], to: [-6, -20, -466], radius: 0.875, sides: 6, cell_size: 1.2}
    - {name: h2, from: [0, -20, -474], to: [0, -20, -466], radius: 0.875, sides: 6, cell_size: 1.2}
    - {name: h3, from: [6, -20, -474], to: [6, -20, -466], radius: 0.875, sides: 6, cell_size: 1.2}
    - {name: h4, from: [-6, 20, -474], to: [-6, 20, -466], radius: 0.875, sides: 6, cell_size: 1.2}
    - {name: h5, from: [0, 20, -474], to: [0, 20, -466], radius: 0.875, sides: 6, cell_size: 1.2}
    - {name: h6, from: [6, 20, -474], to: [6, 20, -466], radius: 0.875, sides: 6, cell_size: 1.2}
  fractures:
    - {region: target, points: [[-60, -50, -500], [60, -50, -440], [60, 5, -440], [-60, 5, -500]]}
  network:
    seed: 4
    count: 10
    shape: disc
    within: {from: [-60, -60, -510], to: [60, 60, -430]}
    sets:
      - {region: dfn, trend: 315, plunge: 2, concentration: 15, exponent: 2.7, min_size: 12, max_size: 60, transmissivity: {factor: 1e-10, exponent: 1}}
      - {region: dfn, trend: 230, plunge: 5, concentration: 15, exponent: 3.1, min_size: 12, max_size: 60, transmissivity: {factor: 1e-10, exponent: 1}}
      - {region: dfn, trend: 0, plunge: 85, concentration: 10, exponent: 2.4, min_size: 12, max_size: 60, transmissivity: {factor: 1e-10, exponent: 1}}
  cell_size: 60
  fracture_cell_size: 14
  grading: 0.7
gravity: {up: [0, 0, 1]}
fluid: {thermal_expansion: 3e-4, diffusivity: 2e-9, half_life: 5730 yr, viscosity: 2.4e-5 * 10^(248 / (T - 140))}
rock:
  - young_modulus: 70 GPa
    poisson_ratio: 0.24
    biot_coefficient: 0.3
    permeability: 1e-19
    storativity: 1e-7
    porosity: 0.005
    tortuosity: 0.01
    heat_capacity: 2.1 MJ/m3/K
    thermal_conductivity: 3.4
    thermal_expansion: 7.7e-6
    body_force: [0, 0, -26.5 kN/m3]
    initial_stress: ["-29.5e6 + 23e3 * z", "-9.2e6 + 28e3 * z", "26.5e3 * z"]
    reference_pressure_head: initial
fractures:
  - {regions: [dfn], width: {mesh_field: width}}
  - {regions: [target], width: 0.03 mm}
  - {closure: {initial_stiffness: 200 GPa/m, max_closure: 0.05 mm}, friction: {coefficient: 0.72, cohesion: 0.5 MPa, dilation_angle: 3}, dispersivity: 3}
initial: {piezometric_head: "-0.003 * x", temperature: "279.15 - 0.012 * z", concentration: 0}
boundaries:
  - {regions: ["x_*", "y_*", z_min], normal_displacement: 0}
  # Ice: 2.5 km, from 10 to 20 kyr, gone by 22 kyr. 90 % of its weight is water pressure, which lags in the retreat.
  - {name: upstream, regions: [x_min], piezometric_head: {table: [[10000 yr, 0.18], [15000 yr, 2000.18], [21000 yr, 2000.18], [23000 yr, 0.18]]}}
  - {name: downstream, regions: [x_max], piezometric_head: {table: [[10000 yr, -0.18], [15000 yr, 1999.82], [21000 yr, 1999.82], [23000 yr, -0.18]]}}
  - {name: surface, regions: [z_max], temperature: 6 degC, traction: [0, 0, {table: [[10000 yr, 0], [15000 yr, -22 MPa], [20000 yr, -22 MPa], [23000 yr, 0]]}]}
  - {name: deep, regions: [z_min], temperature: 290.79}
  # 1,700 W over 46 m2 of wall; buffer swelling 5 MPa + water 4.6 MPa
  - {name: canisters, regions: ["h?"], stress: -9.6 MPa, heat_outflow: "-36.97 * (0.72 * exp(-t / 1.4e9) + 0.24 * exp(-t / 1.8e10) + 0.04 * exp(-t / 3e11))"}
  - {name: leak, regions: [h2], concentration: 1}
time:
  steps:
    - {until: 1000 yr, step: 0.25 yr, growth: 2}
    - {until: 10000 yr, step: 3000 yr}
    - {until: 23000 yr, step: 2500 yr}
output:
  times: [0, 1000 yr, 15000 yr, 21000 yr, 23000 yr]
  probes:
    - {name: wall, at: [0, -18.9, -468]}
    - {name: between, at: [0, 0, -480]}
    - {name: cut, at: [1.5, -20, -469.25], in: fracture}
