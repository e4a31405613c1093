"""Meshes around a disc of radius 1, made by turning a plane mesh about the disc's axis.

Cells that are long along the rim resolve it with a small share of what an isotropic mesh needs.
"""

import subprocess

import meshio
import numpy as np

SECTION = """
Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {0, -15, 0}; Point(4) = {15, -15, 0};
Point(5) = {15, 15, 0}; Point(6) = {0, 15, 0};
Line(1) = {1, 2}; Line(2) = {1, 3}; Line(3) = {3, 4}; Line(4) = {4, 5}; Line(5) = {5, 6};
Line(6) = {6, 1};
Curve Loop(1) = {2:6}; Plane Surface(1) = {1}; Curve{1} In Surface{1};
Physical Surface(1) = {1}; Physical Curve(2) = {1};
Field[1] = MathEval; Background Field = 1; Mesh.MeshSizeExtendFromBoundary = 0;
Field[1].F = "(0.008 + 0.5 * sqrt((x - 1)^2 + y^2) + 0.05 * ((x - 1)^2 + y^2)) / LEVEL";
"""


def penny_mesh(folder, level, sectors, turn, tilt=0):
    """Turns from the plane y = 0 by `turn`. The disc's normal is z, tilted towards x."""
    (folder / "section.geo").write_text(SECTION.replace("LEVEL", str(level)))
    subprocess.run(["gmsh", "-2", "section.geo"], cwd=folder, check=True, capture_output=True)
    section = meshio.read(folder / "section.msh", "gmsh")
    r, z = section.points.T[:2]
    points = np.concatenate([np.stack([r * np.cos(a), r * np.sin(a), z], axis=1)
                             for a in np.linspace(0, turn, sectors + 1)])
    points[:, [0, 2]] = points[:, [0, 2]] @ [[np.cos(tilt), -np.sin(tilt)],
                                             [np.sin(tilt), np.cos(tilt)]]
    numbers = 1 + np.arange(len(r)) + np.outer(np.arange(sectors + 1), len(r) * (r > 1e-12))

    elements = []
    for kind, code, region in (("line", 2, 2), ("triangle", 4, 1)):
        cells = np.sort(section.cells_dict[kind], axis=1)  # so that neighbours split alike
        for near, far in zip(numbers, numbers[1:]):
            for k in range(cells.shape[1]):
                simplices = np.hstack([near[cells[:, :k + 1]], far[cells[:, k:]]]).tolist()
                elements += [f"{code} 2 {region} {region} " + " ".join(map(str, corners))
                             for corners in simplices if len(set(corners)) == len(corners)]
    lines = ["$MeshFormat", "2.2 0 8", "$EndMeshFormat", "$PhysicalNames", "1", '2 2 "fractures"',
             "$EndPhysicalNames", "$Nodes", str(len(points)),
             *(f"{i} {x!r} {y!r} {z!r}" for i, (x, y, z) in enumerate(points.tolist(), 1)),
             "$EndNodes", "$Elements", str(len(elements)),
             *(f"{i} {text}" for i, text in enumerate(elements, 1)), "$EndElements\n"]
    path = folder / f"penny_{level}.msh"
    path.write_text("\n".join(lines))
    return str(path)
