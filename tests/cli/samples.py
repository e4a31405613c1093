"""Small inputs whose results are known exactly."""

import copy

# Two triangles of the unit square, with a fracture on the diagonal and two boundary lines.
MESH = """$MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
4
1 1 "left"
1 2 "right"
1 3 "fault"
2 4 "rock"
$EndPhysicalNames
$Nodes
4
1 0 0 0
2 1 0 0
3 1 1 0
4 0 1 0
$EndNodes
$Elements
5
1 1 2 1 1 1 4
2 1 2 2 2 2 3
3 1 2 3 3 1 3
4 2 2 4 1 1 2 3
5 2 2 4 1 1 3 4
$EndElements
"""

FLOW = {"mesh": "mesh.msh", "physics": "flow", "rock": [{"regions": ["rock"], "conductivity": 2}],
        "boundaries": [{"name": "in", "regions": ["left"], "pressure_head": 3},
                       {"name": "out", "regions": ["right"], "pressure_head": 0}]}

COUPLED = """format: 1
mesh:
  box: {from: [0, 0], to: [4, 4]}
  cells: [8, 8]
  fractures: [{points: [[1, 2], [4, 2]]}]
rock:
  - regions: [rock]
    young_modulus: 1 GPa
    poisson_ratio: 0.25
    conductivity: 1e-8
    storativity: 1e-5
fractures:
  - regions: [fractures]
    width: 0.2 mm
    min_aperture: 2e-5
    young_modulus: 1e5
initial: {pressure_head: 0}
boundaries:
  - {regions: [y_min], displacement: [0, 0]}
  - {regions: [y_max], traction: [0, -0.2 MPa]}
  - {regions: [x_min], pressure_head: 0}
  - {regions: [x_max], pressure_head: 5}
time:
  steps: [{until: 1 h, step: 20 min}]
output:
  times: [0, 30 min, 1 h]
  probes: [{name: a, at: [1.2, 3.1]}, {name: b, at: [3.2, 2], in: fracture}]
  lines: [{name: across, from: [-1, 1.1], to: [4, 1.1], points: 6}]
"""


def flow(**changes):
    return {**copy.deepcopy(FLOW), **changes}
