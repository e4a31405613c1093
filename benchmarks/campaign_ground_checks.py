"""Checks the results of the ground kinds against their laws, with no knowledge of the solvers."""

import csv
import math
import pathlib
import xml.etree.ElementTree as ElementTree
from typing import Iterator

import numpy as np

from campaign_cases import WATER_WEIGHT, Case
from campaign_checks import Array, Grid, columns_of, largest
from campaign_limits import safety_range
from runner import summary_of

Errors = Iterator[tuple[str, float]]
States = list[tuple[float, Grid]]
GROUND_LIMITS = {"fluid balance": 1e-2, "stored water": 1e-2, "suction": 1e-6, "intake": 1e-3,
                 "yield surface": 1e-3, "weight": 1e-3, "bolt capacity": 1e-6, "early support": 0,
                 "since": 1e-9, "false collapse": 0, "missed collapse": 0}


def rock_mass(law: Case) -> tuple[float, float, float]:
    """m, s and a of Hoek and Brown, from the geological strength index."""
    gsi, disturbance = law["gsi"], law["disturbance"]
    return (law["mi"] * math.exp((gsi - 100) / (28 - 14 * disturbance)),
            math.exp((gsi - 100) / (9 - 3 * disturbance)),
            0.5 + (math.exp(-gsi / 15) - math.exp(-20 / 3)) / 6)


def yield_excess(rock: Case, principal: Array) -> Array:
    """In Pa, beyond the peak strength, for rows of principal stresses with tension positive."""
    most, least = -np.min(principal, axis=1), -np.max(principal, axis=1)
    if "mohr_coulomb" in rock:
        law = rock["mohr_coulomb"]
        angle = math.radians(law["friction_angle"])
        excess = (most - least - (most + least) * math.sin(angle)
                  - 2 * law["cohesion"] * math.cos(angle))
    else:
        law = rock["hoek_brown"]
        m, s, a = rock_mass(law)
        # The envelope is vertical at its tip, so the lesser of two distances counts.
        needed = law["strength"] / m * (((most - least) / law["strength"]) ** (1 / a) - s)
        held = law["strength"] * np.maximum(m * least / law["strength"] + s, 0) ** a
        excess = np.maximum(np.minimum(needed - least, most - least - held),
                            -least - s * law["strength"] / m)
    return np.maximum(excess, -least - law.get("tensile_strength", math.inf))


def water_errors(case: Case, folder: pathlib.Path, states: States) -> Errors:
    if len((folder / "balance.csv").read_text().splitlines()) < 2:  # it collapsed in its first step
        return
    rock, balance = case["rock"][0], columns_of(folder / "balance.csv")
    extent = np.subtract(case["mesh"]["box"]["to"], case["mesh"]["box"]["from"])
    outflows = np.array([rates for name, rates in balance.items() if name.startswith("outflow_")])
    # Where nothing flows, errors count against a small share of what gravity could drive.
    flow = max(largest(np.abs(outflows)), largest(np.abs(balance["storage_change"])),
               1e-6 * np.min(rock["conductivity"]) * extent[:-1].prod())
    yield "fluid balance", largest(np.abs(outflows.sum(axis=0) + balance["storage_change"])) / flow
    for entry in case["boundaries"]:
        if "recharge" in entry or (entry.get("seepage") and "water_level" not in entry):
            rain = entry.get("recharge", 0) * extent[:-1].prod()
            yield "intake", largest(balance[f"inflow_{entry['name']}"] - rain) / flow
    for _, grid in states * ("gravity" in case):
        suction = largest(-grid.scalar("pressure")[grid.stands]) - rock.get("air_entry", 0)
        yield "suction", suction / (WATER_WEIGHT * extent[-1])
    if case["physics"] != "flow":
        return
    first = states[0][1]
    for time, grid in states[1:]:
        volumes = grid.stands * grid.measures
        stored = volumes @ sum(
            rock[key] * (grid.scalar(field) - first.scalar(field))
            for key, field in (("specific_yield", "saturation"), ("storativity", "pressure_head")))
        gain = -(outflows.sum(axis=0) * balance["step_size"])[balance["time"] < 1.000001 * time]
        yield "stored water", abs(gain.sum() - stored) / (flow * time)


def ground_errors(case: Case, folder: pathlib.Path, states: States) -> Errors:
    rock, forces = case["rock"][0], columns_of(folder / "forces.csv")
    was_dug = np.zeros(len(states[0][1].cells), bool)
    for time, grid in states:
        was_dug |= ~grid.stands
        stress = grid.data["total_stress"].reshape(-1, 3, 3)[~was_dug]
        pressure = grid.data.get("pressure", np.zeros(len(was_dug))).ravel()[~was_dug]
        # The surface is convex, so it holds the mean of a cell's points too.
        excess = yield_excess(rock, np.linalg.eigvalsh(stress) + pressure[:, None])
        yield "yield surface", largest(excess) / largest(np.abs(stress))

        now = np.isclose(forces["time"], time, rtol=1e-9, atol=0)
        rows = np.column_stack([forces[f"force_{axis}"][now] for axis in "xyz"[:grid.dim]])
        weight = np.zeros(grid.dim)
        weight[-1] = -9.81 * rock.get("density", 0) * (grid.measures @ grid.stands)
        weight += np.multiply(case["rock"][-1].get("body_force", 0),
                              grid.measures @ (was_dug & grid.stands))
        side = grid.measures.sum() ** (1 - 1 / grid.dim)
        scale = max(abs(weight[-1]), 1e-2 * side * largest(np.abs(stress)))
        yield "weight", largest(np.abs(rows.sum(axis=0) + weight)) / scale
        if math.isclose(time, case["output"].get("since", -1)):
            yield "since", largest(np.abs(grid.displacement[grid.cells[grid.stands]]))


def support_errors(case: Case, folder: pathlib.Path) -> Errors:
    for support in case.get("supports", []):
        with open(folder / "supports.csv", newline="") as file:
            time, force, moment = np.array([
                [float(row[name] or 0) for name in ("time", "max_axial_force", "max_moment")]
                for row in csv.DictReader(file) if row["support"] == support["name"]]).T
        early = time <= float(support["installed"].split(">=")[1])
        yield "early support", largest(np.abs([force[early], moment[early]]))
        if "bolts" in support:
            yield "bolt capacity", largest(force) / support["bolts"]["capacity"] - 1


def errors_of(case: Case, folder: pathlib.Path) -> Errors:
    summary, (low, high) = summary_of(folder), safety_range(case)
    if summary["status"] == "collapsed":
        # A footing's load rises in time, and it must have borne most of the low estimate.
        has_ramp = any(entry["name"] == "footing" for entry in case["boundaries"])
        share = summary["time"] / case["time"]["steps"][0]["until"] if has_ramp else 1
        yield "false collapse", float(share < 0.9 * low)
    else:
        yield "missed collapse", float(high < 1)
    if not (folder / "rock.pvd").exists():
        return
    dim = len(case["mesh"]["box"]["from"])
    states = [(float(file.attrib["timestep"]), Grid(folder / file.attrib["file"], dim))
              for file in ElementTree.parse(folder / "rock.pvd").iter("DataSet")]
    if states and case["physics"] != "mechanics":
        yield from water_errors(case, folder, states)
    if states and case["physics"] != "flow":
        yield from ground_errors(case, folder, states)
        yield from support_errors(case, folder)


def worst_ground_errors(case: Case, folder: pathlib.Path) -> dict[str, float]:
    """By check, over all steps. The run may have collapsed."""
    worst: dict[str, float] = {}
    for name, error in errors_of(case, folder):
        worst[name] = max(worst.get(name, 0), math.inf if math.isnan(error) else error)
    return worst
