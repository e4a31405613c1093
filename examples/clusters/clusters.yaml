# One stage of a horizontal well with three clusters, among natural joints, seen from above.
# Rates and holes are per metre of the layer's height.
format: 1
mesh:
  box: {from: [-500, -500], to: [500, 500]}
  growth_planes: [{region: cracks, well: lateral, radius: 90}]
  fractures:
    - {region: joints, points: [[4, 17], [16, 21]]}
    - {region: joints, points: [[-16, -27], [-5, -24]]}
    - {region: joints, points: [[-14, 24], [-7, 37]]}
    - {region: joints, points: [[18, -20], [31, -12]]}

rock:
  - young_modulus: 30 GPa
    poisson_ratio: 0.25
    biot_coefficient: 0.6
    permeability: 1e-19
    storativity: 1e-6

fractures:
  - regions: [cracks]
    width: 5 um
    intact: {toughness: 1 MPa m^0.5, tensile_strength: 4 MPa}
  - regions: [joints]
    width: 10 um
    bare: true
    friction: {coefficient: 0.7}

fluid: {viscosity: 0.005}

initial:
  pressure: 25 MPa
  stress: {vertical: 60 MPa, max_horizontal: 48 MPa, min_horizontal: 38 MPa, azimuth: 0}

boundaries:
  - {name: far_field, normal_displacement: 0, pressure: 25 MPa}

wells:
  - name: lateral
    path: [[-50, 0], [50, 0]]
    radius: 0.06
    rate: 1.5e-3
    stages:
      - {name: first, from: 35, to: 65, clusters: 3, perforations: {count: 1, diameter: 2.5 mm}}

time: {end: 3 min}
accuracy: {max_cells: 4000}   # for a first look
