# Three stages of stimulation in 30 fractures at 3 km, with shut-in and flow-back.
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
      - {trend: 90, plunge: 25, concentration: 20, min_size: 60, max_size: 160, exponent: 2.5, intensity: 0.002}
      - {trend: 300, plunge: 15, concentration: 20, min_size: 60, max_size: 160, exponent: 2.5, intensity: 0.002}
      - {trend: 10, plunge: 30, concentration: 15, min_size: 60, max_size: 160, exponent: 2.5, intensity: 0.002}
  cell_size: 500
  fracture_cell_size: 40
  grading: 0.8
gravity: {up: [0, 0, 1]}
fluid: {viscosity: 0.3 mPa s}
rock:
  - young_modulus: 55 GPa
    poisson_ratio: 0.25
    biot_coefficient: 0.5
    permeability: 1e-18
    storativity: 1.5e-7
    initial_stress: ["16500 * z", "21000 * z", "26000 * z"]
    body_force: [0, 0, -26000]
    reference_pressure_head: initial
fractures:
  - regions: [fractures, logged]
    width: 60 um
    closure: {initial_stiffness: 30 GPa/m, max_closure: 0.3 mm}
    storativity: 4.5e-6
    friction: {coefficient: 0.65, dilation_angle: 2}
initial: {piezometric_head: 0}
boundaries:
  - {name: far, normal_displacement: 0, piezometric_head: 0}
wells:   # one well, 67 deg from the vertical; three stages of 1 h; flow-back from 12 h
  - name: stage1
    path: [[100, 0, -3041.7], [140, 0, -3058.3]]
    radius: 0.1
    storage: 4e-4
    rate: {table: [[0, 10 l/s], [20 min, 30 l/s], [1 h, 0], [12 h, -5 l/s]], interpolation: step}
    min_pressure: 30 MPa
  - name: stage2
    path: [[-20, 0, -2991.7], [20, 0, -3008.3]]
    radius: 0.1
    storage: 4e-4
    rate: {table: [[0, 0], [2 h, 10 l/s], [140 min, 30 l/s], [3 h, 0], [12 h, -5 l/s]], interpolation: step}
    min_pressure: 29.5 MPa
  - name: stage3
    path: [[-140, 0, -2941.7], [-100, 0, -2958.3]]
    radius: 0.1
    storage: 4e-4
    rate: {table: [[0, 0], [4 h, 10 l/s], [260 min, 30 l/s], [5 h, 0], [12 h, -5 l/s]], interpolation: step}
    min_pressure: 29 MPa
time:
  steps:
    - {until: 6 h, step: 10 min}
    - {until: 12 h, step: 1 h}
    - {until: 24 h, step: 15 min, growth: 1.5}
output:
  times: [0, 1 h, 3 h, 5 h, 12 h, 24 h]
