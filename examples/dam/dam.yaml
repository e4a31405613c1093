# A reservoir fills behind a gravity dam on jointed rock.
format: 1
mesh:
  domain: dam.geo
  network:
    seed: 3
    count: 12
    within: {from: [-120, -90], to: [170, -0.5]}
    sets:
      - {region: joints, trend: 20, concentration: 40, min_size: 40, max_size: 150, width: 0.2 mm}
      - {region: joints, trend: 100, concentration: 40, min_size: 40, max_size: 150, width: 0.2 mm}
  cell_size: "min(20, 3 + 0.08 * sqrt((x - 20)^2 + y^2))"
  fracture_cell_size: 8
  tip_cell_size: 8

gravity: {up: [0, 1]}

rock:
  - regions: [foundation]
    young_modulus: 20 GPa
    poisson_ratio: 0.25
    biot_coefficient: 0.6
    conductivity: "1e-8 * exp(mean_stress / 5e6)"
    storativity: 1e-6
    specific_yield: 0.005
    density: 2650
  - regions: [dam]
    young_modulus: 28 GPa
    poisson_ratio: 0.2
    biot_coefficient: 0.3
    conductivity: 1e-10
    storativity: 1e-6
    specific_yield: 0.01
    density: 2450
    initial_stress: 0    # the concrete takes up its weight at t = 0
    reference_pressure_head: initial

fractures:
  - regions: [joints]
    width: {mesh_field: width}
    closure: {initial_stiffness: 10 GPa/m, max_closure: 0.15 mm}
    friction: {coefficient: 0.8}

initial:
  piezometric_head: 0
  stress:
    vertical: "-2650 * 9.81 * y"
    max_horizontal: &horizontal "3e5 - 2.6e4 * y"
    min_horizontal: *horizontal

boundaries:
  - {regions: [base], displacement: [0, 0]}
  - {regions: [sides], normal_displacement: 0}
  - {regions: [bed], water_level: &level {table: [[0, 0], [120 d, 56]]}}
  - {regions: [upstream_face], water_level: *level}
  - {regions: [downstream], seepage: true}

time:
  steps:
    - {until: 120 d, step: 20 d}
    - {until: 2 yr, step: 30 d, growth: 2}

output:
  times: [0, 120 d, 2 yr]
  probes: [{name: crest, at: [3, 60]}, {name: uplift, at: [24, -1]}]
