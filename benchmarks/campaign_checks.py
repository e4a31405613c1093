"""Checks a run's result files against the laws of its case, with no knowledge of the solvers.

Forces at nodes are assembled anew from the cells' stresses, so the contact laws are tested on what
the rock really carries. Each check returns its error as a share of its own scale.
"""

import csv
import itertools
import json
import math
import pathlib
import xml.etree.ElementTree as ElementTree
from typing import Any, Iterator

import meshio
import numpy as np

Array = Any
LIMITS = {"equilibrium": 1e-3, "overlap": 1e-3, "contact": 1e-3, "cone": 1e-3,
          "slip direction": 1e-3, "mass balance": 1e-2, "cluster balance": 1e-3,
          "reactions": 1e-4, "well control": 1e-6, "seepage": 1e-6, "new extremes": 1e-9,
          "transport balance": 1e-6}


class Grid:
    """One VTU file."""

    def __init__(self, path: pathlib.Path, dim: int) -> None:
        mesh = meshio.read(path)
        self.points, self.cells = mesh.points[:, :dim], mesh.cells[0].data
        self.displacement = mesh.point_data.get("displacement", 0 * mesh.points)[:, :dim]
        self.data = {name: values[0] for name, values in mesh.cell_data.items()}
        self.dim = dim
        self.stands = self.data.get("excavated", np.zeros(len(self.cells))).ravel() == 0
        self.edges = self.points[self.cells[:, 1:]] - self.points[self.cells[:, :1]]
        gram = np.linalg.det(self.edges @ self.edges.transpose(0, 2, 1))
        self.measures = np.sqrt(np.abs(gram)) / math.factorial(self.edges.shape[1])

    def scalar(self, name: str) -> Array:
        return self.data[name].ravel()

    def stress(self) -> Array:
        return self.data["total_stress"].reshape(-1, 3, 3)[:, :self.dim, :self.dim]

    def gradients(self) -> Array:
        """Of the shape functions of rock cells: by cell, corner and axis."""
        rest = np.linalg.inv(self.edges).transpose(0, 2, 1)
        return np.concatenate([-rest.sum(axis=1, keepdims=True), rest], axis=1)


class Topology:
    """How the rock's nodes and the fractures meet."""

    def __init__(self, rock: Grid, fractures: Grid) -> None:
        _, vertices = np.unique(np.vstack([rock.points, fractures.points]), axis=0,
                                return_inverse=True)
        self.vertex = vertices.ravel()[:len(rock.points)]
        self.corners = vertices.ravel()[len(rock.points):][fractures.cells]
        sides: dict[tuple[int, ...], list[tuple[int, int]]] = {}
        for cell, corners in enumerate(self.vertex[rock.cells].tolist()):
            for side in range(len(corners)):
                face = tuple(sorted(corners[:side] + corners[side + 1:]))
                sides.setdefault(face, []).append((cell, side))
        self.is_inside = np.ones(vertices.max() + 1, bool)
        outer_faces = [face for face, cells in sides.items() if len(cells) == 1]
        self.is_inside[np.ravel(outer_faces)] = False

        # By fracture cell and wall: the rock cell and its side, and its node at each corner.
        self.normals = fractures.data["normal"][:, :rock.dim]
        self.sides = np.zeros((len(self.corners), 2, 2), int)
        self.walls = np.zeros((len(self.corners), 2, rock.dim), int)
        for f, corners in enumerate(self.corners.tolist()):
            for cell, side in sides[tuple(sorted(corners))]:
                nodes = rock.cells[cell]
                inward = rock.points[nodes[side]] - fractures.points[fractures.cells[f, 0]]
                wall = 0 if inward @ self.normals[f] > 0 else 1
                node_at = dict(zip(self.vertex[nodes].tolist(), nodes.tolist()))
                self.sides[f, wall] = cell, side
                self.walls[f, wall] = [node_at[vertex] for vertex in corners]

        # A plain node lies inside the domain, on wall 0 of one plane fracture.
        self.area = self.on_wall(np.repeat(fractures.measures[:, None] / rock.dim, rock.dim, 1))
        self.normal = self.on_wall(np.repeat(
            (fractures.measures[:, None] * self.normals / rock.dim)[:, None], rock.dim, 1))
        self.normal /= np.maximum(self.area, 1e-300)[:, None]
        self.is_plain = ((np.linalg.norm(self.normal, axis=1) > 1 - 1e-9)
                         & (np.bincount(self.vertex)[self.vertex] == 2)
                         & self.is_inside[self.vertex])
        self.opposite = np.arange(len(self.vertex))
        self.opposite[self.walls[:, 0]] = self.walls[:, 1]
        self.is_plain[self.walls[:, 1]] = False

    def on_wall(self, by_corner: Array) -> Array:
        """Sums values by fracture cell and corner to the nodes of wall 0."""
        sums = np.zeros((len(self.vertex), *by_corner.shape[2:]))
        np.add.at(sums, self.walls[:, 0], by_corner)
        return sums

    def jumps(self, rock: Grid) -> Array:
        """By fracture cell, corner and axis."""
        return rock.displacement[self.walls[:, 0]] - rock.displacement[self.walls[:, 1]]


def largest(values: Array) -> float:
    return float(np.max(values, initial=0))


def unit_weight(case: dict[str, Any], dim: int) -> Array:
    rock = case["rock"][0]
    if "density" in rock:
        return -9.81 * rock["density"] * np.array(case["gravity"]["up"])
    return np.array(rock.get("body_force", [0] * dim))


def stress_variation(joints: dict[str, Any], fractures: Grid) -> Array:
    """By cell, corner and axis: a layer's initial normal stress, less that at the cell's centre."""
    corners = fractures.points[fractures.cells]
    place = dict(zip("xyz", corners.transpose(2, 0, 1)))
    values = np.zeros_like(corners)
    for axis, formula in enumerate(joints.get("initial_stress", [])):
        if isinstance(formula, str):
            values[..., axis] = eval(formula, {"__builtins__": {}}, place)  # the campaign's own
    return values - values.mean(axis=1, keepdims=True)


def mechanics_errors(case: dict[str, Any], mesh: Topology, rock: Grid, fractures: Grid,
                     before: Grid | None, is_one_step: bool) -> Iterator[tuple[str, float]]:
    dim, joints = rock.dim, case["fractures"][0]
    stress = largest(np.abs(rock.stress()))
    by_corner = rock.measures[:, None, None] * rock.gradients()
    weight = unit_weight(case, dim)
    forces, areas = np.zeros_like(rock.points), np.zeros(len(rock.points))
    np.add.at(forces, rock.cells,
              by_corner @ rock.stress()
              - (rock.stands * rock.measures / (dim + 1))[:, None, None] * weight)
    np.add.at(areas, rock.cells, np.linalg.norm(by_corner, axis=2))
    unbalanced = np.zeros((len(mesh.is_inside), dim))
    np.add.at(unbalanced, mesh.vertex, forces)
    # A layer's stress along itself acts on its vertices too.
    layer = np.zeros(len(mesh.is_inside))
    if "joint_stiffness" in joints:
        rim = np.linalg.norm(fractures.edges, axis=2).max(axis=1) ** (dim - 2)
        np.add.at(layer, mesh.corners, (joints["width"] * rim * np.linalg.norm(
            fractures.stress(), axis=(1, 2)))[:, None])
    excess = np.linalg.norm(unbalanced, axis=1) - layer
    yield "equilibrium", largest(
        (excess / np.bincount(mesh.vertex, areas))[mesh.is_inside]) / stress

    # What the rock carries at a wall, less the share of the fluid and the layer, is contact.
    jumps, normals = mesh.jumps(rock) * fractures.stands[:, None, None], mesh.normals[:, None]
    uneven = (jumps - jumps.mean(axis=1, keepdims=True)) / (dim + 1)
    carried = normals @ fractures.stress() + joints.get("joint_stiffness", 0) / 2 * (
        uneven + (uneven * normals).sum(axis=2, keepdims=True) * normals)
    if "joint_stiffness" in joints:
        carried += normals * stress_variation(joints, fractures) / (dim + 1)
    plain = mesh.is_plain.copy()
    plain[mesh.walls[~fractures.stands]] = False
    traction = (forces + mesh.on_wall(carried * (fractures.measures / dim)[:, None, None]))[plain]
    traction /= mesh.area[plain, None]
    normal = mesh.normal[plain]
    pressure = (traction * normal).sum(axis=1)
    shear = pressure[:, None] * normal - traction
    # Errors of force count against the area of the cells around, as a wall's may be tiny.
    scale = stress * areas[plain] / mesh.area[plain]
    slack = layer[mesh.vertex[plain]] / mesh.area[plain]

    def opening_and_slip(grid: Grid) -> tuple[Array, Array]:
        jump = (grid.displacement - grid.displacement[mesh.opposite])[plain]
        opening = (jump * normal).sum(axis=1)
        return opening, jump - opening[:, None] * normal

    opening, slip = opening_and_slip(rock)
    friction = joints.get("friction", {})
    dilatancy = math.tan(math.radians(friction.get("dilation_angle", 0)))
    least = joints.get("min_aperture", joints["width"] * (1e-3 if "closure" in joints else 1))
    gap = joints["width"] - least + opening - dilatancy * np.linalg.norm(slip, axis=1)
    motion = max(largest(np.abs(rock.displacement)), joints["width"])
    yield "overlap", largest(-gap) / joints["width"]
    yield "overlap", largest(least - joints["width"] - (jumps * normals).sum(axis=2)) / motion
    yield "overlap", largest(np.abs(fractures.scalar("aperture") - fractures.scalar("width")
                                    - (jumps * normals).sum(axis=2).mean(axis=1))) / motion
    yield "contact", largest((-pressure - slack) / scale)
    if "closure" not in joints:
        yield "contact", largest(np.minimum((pressure - slack) / scale, gap / motion))

    magnitude, frictional = np.linalg.norm(shear, axis=1), friction.get("coefficient", 0) * pressure
    yield "cone", largest((magnitude - frictional - friction.get("cohesion", 0) - slack) / scale)
    yield "cone", largest(np.linalg.norm(fractures.data["shear_traction"], axis=1)
                          - friction.get("coefficient", 0) * fractures.scalar("contact_pressure")
                          - friction.get("cohesion", 0)) / stress
    if not is_one_step:  # the slip of the last of several is not in the files
        return
    step = slip - (opening_and_slip(before)[1] if before else 0)
    length = np.linalg.norm(step, axis=1)
    direction = step / np.maximum(length, 1e-300)[:, None]
    off = np.linalg.norm(shear - np.maximum(magnitude, frictional)[:, None] * direction, axis=1)
    yield "slip direction", largest(np.minimum((off - 2 * slack) / scale, length / motion))


def stored_volumes(case: dict[str, Any], mesh: Topology, rock: Grid, fractures: Grid) -> Array:
    """By cell, up to a constant."""
    material, joints = case["rock"][0], case["fractures"][0]
    strain = (rock.gradients() * rock.displacement[rock.cells]).sum(axis=(1, 2))
    # The walls' displacement has the contact's error too, which "overlap" judges.
    opening = fractures.scalar("aperture") - fractures.scalar("width")
    if "joint_stiffness" in joints:  # a layer also stretches along itself
        moved = fractures.displacement[fractures.cells]
        stretch = np.linalg.pinv(fractures.edges) @ (moved[:, 1:] - moved[:, :1])
        opening += joints["width"] * np.trace(stretch, axis1=1, axis2=2)
    expelled = 0
    if "temperature" in rock.data:
        fluid, porosity = case["fluid"]["thermal_expansion"], material["porosity"]
        grains = 3 * material["thermal_expansion"] * (material["biot_coefficient"] - porosity)
        expelled = (grains + porosity * fluid) * rock.scalar("temperature")
        opening -= joints["width"] * fluid * fractures.scalar("temperature")
    return np.concatenate([
        rock.measures * (material["storativity"] * rock.scalar("pressure_head") - expelled
                         + material["biot_coefficient"] * strain),
        fractures.measures * (opening + joints["width"] * joints["storativity"]
                              * fractures.scalar("pressure_head"))])


def cluster_imbalance(mesh: Topology, rock: Grid) -> float:
    """In steady flow: the net flow through the walls of fractures that touch no boundary."""
    cluster = np.arange(len(mesh.is_inside))
    while np.ptp(cluster[mesh.corners], axis=1).any():
        np.minimum.at(cluster, mesh.corners, cluster[mesh.corners].min(axis=1, keepdims=True))
    lowest = cluster[mesh.corners[:, 0]]
    cells, sides = mesh.sides[..., 0], mesh.sides[..., 1]
    outward = -rock.dim * rock.measures[cells, None] * rock.gradients()[cells, sides]
    velocity = rock.data["velocity"][:, :rock.dim]
    inflow = (outward * velocity[cells]).sum(axis=(1, 2))
    gross = np.linalg.norm(outward, axis=2).sum(axis=1) * largest(np.abs(velocity))
    return largest([abs(inflow[lowest == c].sum()) / gross[lowest == c].sum()
                    for c in np.unique(lowest) if mesh.is_inside[mesh.corners[lowest == c]].all()])


def columns_of(file: pathlib.Path, **matching: str) -> dict[str, Array]:
    with open(file, newline="") as text:
        rows = [row for row in csv.DictReader(text) if matching.items() <= row.items()]
    return {name: np.array([float(row[name] or "nan") for row in rows]) for name in rows[0]
            if name not in ("well", "boundary")}


def force_imbalance(case: dict[str, Any], folder: pathlib.Path, time: float, rock: Grid) -> float:
    """Of the whole body, over the force that its largest stress has on a side."""
    table = columns_of(folder / "forces.csv")
    forces = [table[f"force_{axis}"][table["time"] == time].sum() for axis in "xyz"[:rock.dim]]
    weight = unit_weight(case, rock.dim) * (rock.measures @ rock.stands)
    side = rock.measures.sum() ** (1 - 1 / rock.dim)
    return float(largest(np.abs(forces + weight)) / (side * largest(np.abs(rock.stress()))))


def control_errors(case: dict[str, Any], folder: pathlib.Path, balance: dict[str, Array],
                   tried: Array) -> Iterator[tuple[str, float]]:
    for entry in case["boundaries"]:
        if entry.get("seepage"):
            flows = [rates for name, rates in balance.items() if name.startswith("outflow_")]
            yield "seepage", largest(balance[f"inflow_{entry['name']}"]) / largest(np.abs(flows))
    for well in case.get("wells", []):
        rows = {name: values[1:] for name, values
                in columns_of(folder / "wells.csv", well=well["name"]).items()}
        if "pressure" in well:
            yield "well control", largest(np.abs(rows["pressure"] - well["pressure"])) / 1e6
            continue
        times, rates = np.array(well["rate"]["table"]).T
        wanted = rates[np.searchsorted(times, rows["time"] * (1 - 1e-9)) - 1]
        start, end = well.get("during", [0, np.inf])
        wanted *= (rows["time"] > start * (1 + 1e-9)) & (rows["time"] < end * (1 + 1e-9))
        share = np.divide(rows["rate"], wanted, out=1 + rows["rate"], where=wanted != 0)
        room = np.select([wanted > 0, wanted < 0],
                         [well.get("max_pressure", np.inf) - rows["pressure"],
                          rows["pressure"] - well.get("min_pressure", -np.inf)], np.inf)
        # With room it has its whole rate, beyond the limit none, and on it any share of it.
        # A mean over several steps may have been on the limit in some of them.
        has_limit = "max_pressure" in well or "min_pressure" in well
        if has_limit and len(tried) > len(rows["time"]) + 1:
            room = np.minimum(room, 0) * (share > 1 - 1e-9)
        yield "well control", largest(np.abs(share - np.clip(share + room / 1e7, 0, 1)))


def transport_errors(case: dict[str, Any], folder: pathlib.Path,
                     grids: list[Grid]) -> Iterator[tuple[str, float]]:
    for name, file in (("temperature", "heat_balance"), ("concentration", "tracer_balance")):
        given = [holder[name] for holder in (case.get("initial", {}), *case["boundaries"],
                                             *case.get("wells", [])) if name in holder]
        if not given:
            continue
        values = np.concatenate([grid.scalar(name) for grid in grids])
        yield "new extremes", max(values.max() - max(given), min(given) - values.min()) / max(given)
        rates = np.array([column for key, column in columns_of(folder / f"{file}.csv").items()
                          if key.startswith("outflow_") or key in ("decay", "storage_change")])
        yield "transport balance", largest(np.abs(rates.sum(axis=0))) / largest(np.abs(rates))


def errors_of(case: dict[str, Any], folder: pathlib.Path) -> Iterator[tuple[str, float]]:
    dim, physics = len(case["mesh"]["box"]["from"]), case.get("physics", "coupled")
    files = ElementTree.parse(folder / "rock.pvd").iter("DataSet")
    states = [(float(file.attrib["timestep"]), Grid(folder / file.attrib["file"], dim),
               Grid(folder / file.attrib["file"].replace("rock", "fractures"), dim))
              for file in files]
    mesh = Topology(*states[0][1:])
    yield from transport_errors(case, folder, [grid for _, *pair in states for grid in pair])
    if physics == "flow":
        yield "cluster balance", cluster_imbalance(mesh, states[0][1])
        return
    with open(folder / "convergence.csv", newline="") as file:
        tried = np.unique([float(row["time"]) for row in csv.DictReader(file)])
    # The files lack the midside nodes, without which no force or volume can be assembled.
    is_linear = json.loads((folder / "summary.json").read_text())["order"] == 1
    if is_linear:
        yield from mechanics_errors(case, mesh, *states[0][1:], None, True)
    for (start, before, _), (end, rock, fractures) in itertools.pairwise(states * is_linear):
        is_one_step = not any((tried > 1.000001 * start) & (tried < 0.999999 * end))
        yield from mechanics_errors(case, mesh, rock, fractures, before, is_one_step)
    yield "reactions", force_imbalance(case, folder, *states[-1][:2])
    if physics == "mechanics":
        return

    balance = columns_of(folder / "balance.csv")
    yield from control_errors(case, folder, balance, tried)
    if not is_linear:
        return
    times = balance["time"]
    volumes = balance["step_size"][:, None] * np.column_stack(
        [-rates for name, rates in balance.items() if name.startswith("outflow_")]
        + [balance["sources"]])
    errors, turnover = [], 0.0
    for (start, *old), (end, *new) in itertools.pairwise(states):
        gains = volumes[(times > 1.000001 * start) & (times < 1.000001 * end)]
        stored = stored_volumes(case, mesh, *new) - stored_volumes(case, mesh, *old)
        stored *= np.concatenate([grid.stands for grid in new])
        has_one_shape = len(gains) == 1 or all(np.array_equal(a.stands, b.stands)
                                               for a, b in zip(old, new))
        # Strain moves no water where air has entered; the ground campaign checks such rock.
        is_wet = all(grid.scalar("saturation")[grid.stands].min(initial=1) > 0.999
                     for grid in (*old, *new) if "saturation" in grid.data)
        errors.append((has_one_shape and is_wet) * abs(gains.sum() - stored.sum()))
        turnover = max(turnover, np.abs(gains).sum() + np.abs(stored).sum())
    yield "mass balance", max(errors) / turnover


def worst_errors(case: dict[str, Any], folder: pathlib.Path) -> dict[str, float]:
    """By check, over all steps. The run must have written its fields at each step."""
    worst: dict[str, float] = {}
    for name, error in errors_of(case, folder):
        worst[name] = max(worst.get(name, 0), math.inf if math.isnan(error) else error)
    return worst
