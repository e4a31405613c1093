# A tunnel in weak rock is unloaded, gets a liner and bolts, and is then unloaded wholly.
format: 1
mesh:
  box: {from: [-200, -200], to: [200, 200]}
  openings: [{name: tunnel, from: [0, 0], radius: 4}]

physics: mechanics

rock:
  - young_modulus: 2 GPa
    poisson_ratio: 0.35
    initial_stress: -10 MPa
    mohr_coulomb: {cohesion: 1.5 MPa, friction_angle: 30, dilation_angle: 10}

boundaries:
  - {regions: ["*_min", "*_max"], normal_displacement: 0}
  # Time only counts the stages. The pressure on the wall falls by 1 MPa in each.
  - {regions: [tunnel], stress: {table: [[0, -10 MPa], [10, 0]]}}

supports:
  - name: shotcrete
    installed: &stage "t >= 8"
    liner: {regions: [tunnel], thickness: 0.2, young_modulus: 15 GPa, strength: 35 MPa}
  - name: bolts
    installed: *stage
    bolts:
      pattern: {regions: [tunnel], spacing: 1.5, length: 4}
      diameter: 25 mm
      bond_stiffness: 1e8
      capacity: 250 kN
      plate: true

time:
  steps: [{until: 10, step: 1}]

output:
  times: [8, 10]
  probes: [{name: wall, at: [4.001, 0]}]
