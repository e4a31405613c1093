# A doublet in 30 fractures over 30 years, with heat, slip and a tracer.
format: 1
mesh:
  box: {from: [-1000, -1000, -4000], to: [1000, 1000, -2000]}
  fractures:   # one logged fracture at each stage, 160 m x 160 m
    - {region: logged, points: [[-130, -80, -3030], [-110, -80, -2870], [-110, 80, -2870], [-130, 80, -3030]]}
    - {region: logged, points: [[-40, -80, -2930], [40, -80, -3070], [40, 80, -3070], [-40, 80, -2930]]}
    - {region: logged, points: [[100, -78, -3130], [140, 78, -3130], [140, 78, -2970], [100, -78, -2970]]}
  network:
    seed: 4
    count: 27
    shape: disc
    within: {from: [-280, -220, -3220], to: [280, 220, -2780]}
    sets:
      - {trend: 90, plunge: 25, concentration: 20, min_size: 110, max_size: 220, exponent: 2.5, intensity: 0.002}
      - {trend: 300, plunge: 15, concentration: 20, min_size: 110, max_size: 220, exponent: 2.5, intensity: 0.002}
      - {trend: 10, plunge: 30, concentration: 15, min_size: 110, max_size: 220, exponent: 2.5, intensity: 0.002}
  cell_size: 500
  fracture_cell_size: 70
  grading: 1
gravity: {up: [0, 0, 1]}
fluid: {viscosity: 2.4e-5 * 10^(248 / (T - 140)), thermal_expansion: 8e-4, diffusivity: 2e-9}
rock:
  - young_modulus: 55 GPa
    poisson_ratio: 0.25
    biot_coefficient: 0.5
    permeability: 1e-18
    storativity: 1.5e-7
    porosity: 0.01
    tortuosity: 0.1
    heat_capacity: 2.4 MJ/m3/K
    thermal_conductivity: 3
    thermal_expansion: 8e-6
    initial_stress: ["16500 * z", "21000 * z", "26000 * z"]
    body_force: [0, 0, -26000]
    reference_pressure_head: initial
fractures:
  - regions: [fractures, logged]
    width: 0.25 mm
    closure: {initial_stiffness: 30 GPa/m, max_closure: 0.3 mm}
    storativity: 4.5e-6
    dispersivity: 5
    friction: {coefficient: 0.65, dilation_angle: 2}
initial: {piezometric_head: 0, temperature: "283.15 - 0.055 * z", concentration: 0}
boundaries:
  - {name: far, normal_displacement: 0, piezometric_head: 0, temperature: "283.15 - 0.055 * z"}
wells:
  - name: inj
    path: [[-200, -130, -2917], [200, -130, -3083]]
    radius: 0.1
    rate: 15 l/s
    max_pressure: 45 MPa
    temperature: 60 degC
    concentration: {table: [[0, 0], [30 d, 1], [721 h, 0]], interpolation: step}
  - name: pro
    path: [[-200, 130, -2917], [200, 130, -3083]]
    radius: 0.1
    rate: -15 l/s
    min_pressure: 24 MPa
time:
  steps:
    - {until: 30 d, step: 2 d, growth: 2}
    - {until: 30 yr, step: 1 h, growth: 1.8, max_step: 3 yr}
output:
  times: [0, 1 yr, 10 yr, 30 yr]
