# A tunnel driven 1 m a day through fractured granite. README.md says where the values come from.
format: 1

mesh:
  box: {from: [-10, -20, -20], to: [50, 20, 20]}
  openings:
    - name: drift
      profile: [[-11, -2.75, -2], [-11, 2.75, -2], [-11, 2.75, 2], [-11, 1.985, 2.714],
                [-11, 1.04, 3.172], [-11, 0, 3.33], [-11, -1.04, 3.172], [-11, -1.985, 2.714],
                [-11, -2.75, 2]]
      extrusion: [11, 0, 0]
      cell_size: 0.6
    - {name: tunnel, from: [-0.5, 0, 0], to: [40, 0, 0], radius: 1.1, cell_size: 0.24}
  cell_size: 1.01
  fracture_cell_size: 1.07
  grading: 0.28
  network:
    seed: 1
    count: 200
    size_cap: 40
    roughness: 0.01
    sets:
      - {region: set_EW, trend: 5, plunge: 12.7, concentration: 8.5, exponent: 3.45, intensity: 1.41,
         min_size: 0.038, max_size: 169, transmissivity: {factor: 6e-9, exponent: 1.29}}
      - {region: set_NW, trend: 234, plunge: 6, concentration: 12.3, exponent: 2.95, intensity: 0.86,
         min_size: 0.038, max_size: 169, transmissivity: {factor: 8e-9, exponent: 1.13}}
      - {region: set_NE, trend: 128.2, plunge: 5.5, concentration: 11.5, exponent: 3.45, intensity: 1.03,
         min_size: 0.038, max_size: 169, transmissivity: {factor: 1e-8, exponent: 1.25}}
      - {region: set_HZ, trend: 137, plunge: 84.3, concentration: 42.9, exponent: 2.55, intensity: 0.85,
         min_size: 0.038, max_size: 169, transmissivity: {factor: 2.06e-9, exponent: 1.85}}
      - {region: set_Gd, trend: 354.2, plunge: 85.4, concentration: 7.1, exponent: 2.72, intensity: 1.20,
         min_size: 0.038, max_size: 169, transmissivity: {factor: 4e-9, exponent: 1.05}}

gravity: {up: [0, 0, 1]}

rock:
  - young_modulus: 60 GPa
    poisson_ratio: 0.2
    biot_coefficient: 0.2
    storativity: 7.29e-8
    initial_stress: [-60 MPa, -45 MPa, -11 MPa]
    # Behind the face the rock is damaged: 1e-8 m/s up to 2.1 m from the axis, intact from 5.1 m on.
    conductivity: "x > 0 && x < min(t / 86400, 40) && y^2 + z^2 < 5.1^2
                   ? 1e-8 * 3e-5^max(0, (sqrt(y^2 + z^2) - 2.1) / 3) : 3e-13"

fractures:
  - regions: ["set_*"]
    width: {mesh_field: width}
    min_aperture: 1e-6
    young_modulus: 60 MPa
    poisson_ratio: 0.2
    biot_coefficient: 0.2
    storativity: 7.29e-8
    roughness: 0.01
    flow_width: initial

initial: {pressure_head: steady}

boundaries:
  - {name: far_field, regions: [x_max, y_min, y_max, z_min, z_max], pressure_head: 300,
     normal_displacement: 0}
  - {regions: [x_min], normal_displacement: 0}
  - {regions: [drift], pressure_head: 0}
  # Ahead of the face, the rock yet to be excavated still carries the stress and the head.
  - regions: [tunnel]
    pressure_head: "300 * (x > t / 86400 + 1e-6)"
    stress: ["-60e6 * (x > t / 86400 + 1e-6)", "-45e6 * (x > t / 86400 + 1e-6)",
             "-11e6 * (x > t / 86400 + 1e-6)"]

accuracy: as_given   # the paper's mesh and steps

time:
  steps:
    - {until: 40 d, step: 1 d}
    - {until: 50 d, step: 2 d}
    - {until: 80 d, step: 5 d}
    - {until: 120 d, step: 10 d}
    - {until: 360 d, step: 15 d}

solver:
  coupling: {tolerance: 1e-4}
  mechanics: {tolerance: 1e-6, constraints: cell}
  flow: {tolerance: 1e-9, storage: consistent}

output:
  times: [0, 20 d, 360 d]
  probes:
    - {name: side_2.6, at: [10, 2.6, 0]}
    - {name: side_5.1, at: [10, 5.1, 0]}
    - {name: side_7, at: [10, 7, 0]}
    - {name: side_11.1, at: [10, 11.1, 0]}
    - {name: roof_2.6, at: [10, 0, 2.6]}
    - {name: roof_5.1, at: [10, 0, 5.1]}
    - {name: roof_7, at: [10, 0, 7]}
    - {name: roof_11.1, at: [10, 0, 11.1]}
  lines:
    - {name: above_axis, from: [0, 0, 5], to: [40, 0, 5], points: 200}
