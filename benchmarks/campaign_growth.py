"""A kind of case in which wells break new rock, and its checks."""

import csv
import math
import pathlib
from typing import Iterator

import numpy as np

from campaign_cases import WATER_WEIGHT, Case, Draw, Kinds
from campaign_checks import Array, Grid, columns_of, largest
from growth_solution import Injection, length_and_opening

# The last two are against Dontsov's solution, on the first mesh and ten steps.
GROWTH_LIMITS = {"pumped volume": 1e-3, "shared rate": 1e-3, "crack volume": 1e-2, "healing": 1e-9,
                 "tension": 1e-3, "crack length": 0.15, "crack opening": 0.15}
PUMPING_STEPS = 10


def injection_of(case: Case) -> Injection:
    rock, well, initial = case["rock"][0], case["wells"][0], case["initial"]
    viscosity = case["fluid"]["viscosity"]
    (_, rate), (duration, _) = well["rate"]["table"]
    return Injection(
        len(case["mesh"]["box"]["from"]), rock["young_modulus"] / (1 - rock["poisson_ratio"]**2),
        case["fractures"][0]["intact"]["toughness"], viscosity,
        (initial["stress"]["min_horizontal"] - initial["pressure"]) * math.sqrt(
            rock["permeability"] * rock["storativity"] / WATER_WEIGHT / (math.pi * viscosity)),
        rate, duration)


def growth(draw: Draw) -> Case:
    """In any regime: alone, among joints or from clusters, and perhaps with a shut-in."""
    dim = draw.dim = 3 if draw.chance(0.2) else 2
    least, azimuth = draw.uniform(15e6, 50e6), draw.uniform(0, 180)
    pressure, duration = draw.uniform(0.2, 0.7) * least, draw.log_uniform(60, 1800)
    rate = draw.log_uniform(1e-5, 2e-3) if dim == 2 else draw.log_uniform(2e-3, 0.1)
    across = np.array([-math.cos(math.radians(azimuth)), math.sin(math.radians(azimuth)), 0])[:dim]
    end = duration * (2 if draw.chance(0.4) else 1)
    case: Case = {
        "mesh": {"box": {"from": [0] * dim}},
        "fluid": {"viscosity": draw.log_uniform(3e-4, 0.1)},
        "rock": [{"young_modulus": draw.young, "poisson_ratio": draw.uniform(0.15, 0.35),
                  "biot_coefficient": 0, "permeability": draw.log_uniform(1e-22, 1e-16),
                  "storativity": draw.log_uniform(3e-7, 3e-6)}],
        "fractures": [{"regions": ["plane"], "width": draw.log_uniform(1e-6, 1e-5), "intact": {
            "toughness": draw.log_uniform(3e5, 3e6), "tensile_strength": draw.uniform(2e6, 1e7)}}],
        "initial": {"pressure": pressure, "stress": {
            "vertical": 1.6 * least, "max_horizontal": draw.uniform(1.05, 1.4) * least,
            "min_horizontal": least, "azimuth": azimuth}},
        "boundaries": [{"normal_displacement": 0, "pressure": pressure}],
        "wells": [{"name": "pump", "radius": 0.1, "open_to": "fractures",
                   "path": [[0, 0]] if dim == 2 else [(-across).tolist(), across.tolist()],
                   "rate": {"table": [[0, rate], [duration, 0]], "interpolation": "step"}}],
        "time": {"steps": [{"until": end, "step": duration / PUMPING_STEPS}]}}
    length = float(f"{length_and_opening(injection_of(case))[0]:.3g}")
    mesh = case["mesh"] = {"box": {"from": [-12 * length] * dim, "to": [12 * length] * dim},
                           "growth_planes": [{"region": "plane", "radius": 3.5 * length}]}
    setting = draw.random.choice(["alone", "alone", "porous", "joints", "clusters"])
    if setting == "clusters":
        span = draw.uniform(0.3, 1) * length
        mesh["growth_planes"][0]["well"] = "pump"
        area = rate / 2 / 0.8 / math.sqrt(2 * draw.log_uniform(3e5, 1e7) / 1000)
        case["wells"][0].update(
            path=[(-span * across).tolist(), (span * across).tolist()],
            stages=[{"name": "stage", "from": 0, "to": 2 * span, "clusters": 2,
                     "cluster_length": span / 10,
                     "perforations": {"count": 1, "diameter": math.sqrt(4 / math.pi * area)}}],
            **({"pipe": {}} if dim == 3 else {}))
        return case
    mesh["growth_planes"][0]["at"] = [0] * dim
    if setting == "porous":
        case["rock"][0]["biot_coefficient"] = draw.uniform(0.3, 0.9)
    if setting == "joints":
        mesh["fractures"] = [joint(draw, length, azimuth) for _ in range(2)]
        case["fractures"].append({"regions": ["joints"], "bare": True,
                                  "width": draw.log_uniform(2e-6, 5e-5),
                                  "friction": {"coefficient": draw.uniform(0.5, 0.9)}})
    return case


def joint(draw: Draw, length: float, azimuth: float) -> Case:
    """A vertical one across the crack's path."""
    def towards(degrees: float, distance: float) -> Array:
        return distance * np.array([math.sin(math.radians(degrees)),
                                    math.cos(math.radians(degrees))])

    centre = towards(azimuth, draw.random.choice([-1, 1]) * draw.uniform(0.2, 0.8) * length)
    half = towards(azimuth + draw.uniform(25, 155), draw.uniform(0.15, 0.4) * length)
    corners = ((-1, -0.3), (1, -0.3), (1, 0.3), (-1, 0.3))[:2 * draw.dim - 2]
    return {"region": "joints",
            "points": [[*(centre + a * half).tolist(), b * length][:draw.dim] for a, b in corners]}


def growth_errors(case: Case, folder: pathlib.Path) -> Iterator[tuple[str, float]]:
    job, balance = injection_of(case), columns_of(folder / "balance.csv")
    pumped = job.rate * job.time
    yield "pumped volume", abs(balance["step_size"] @ (
        balance["storage_change"] + balance["outflow_boundary_0"]) / pumped - 1)
    with open(folder / "well_inflows.csv", newline="") as text:
        inflows = np.array([[row["time"], row["rate"]] for row in csv.DictReader(text)], float)
    for time in balance["time"]:
        yield "shared rate", abs(inflows[inflows[:, 0] == time, 1].sum() / job.rate
                                 - (time < 1.001 * job.time))
    with open(folder / "fracture_summary.csv", newline="") as text:
        rows = np.array([[row["time"], row["volume"], row["broken_area"]]
                         for row in csv.DictReader(text)], float)
    times = np.unique(rows[:, 0])
    volume, area = np.array([rows[rows[:, 0] == time, 1:].sum(axis=0) for time in times]).T
    residual = case["fractures"][0]["width"] * area
    yield "crack volume", largest(volume - volume[0] - residual
                                  - job.rate * np.minimum(times, job.time)) / pumped
    yield "healing", largest(-np.diff(area)) / area[-1]
    shut_in = int(np.argmin(np.abs(times - job.time)))
    cells = Grid(sorted(folder.glob("fractures_*.vtu"))[PUMPING_STEPS], job.dim)
    strength = case["fractures"][0]["intact"]["tensile_strength"]
    yield "tension", largest(-cells.scalar("contact_pressure") / strength - 1)
    if len(case["fractures"]) > 1 or "stages" in case["wells"][0] \
            or case["rock"][0]["biot_coefficient"] > 0:
        return
    length, opening = length_and_opening(job)
    rock = case["rock"][0]
    reach = math.sqrt(rock["permeability"] * WATER_WEIGHT * job.time
                      / (job.viscosity * rock["storativity"]))
    if reach < 0.1 * length:  # else the leak-off is not Carter's
        found = area[shut_in] / 2 if job.dim == 2 else math.sqrt(area[shut_in] / math.pi)
        yield "crack length", abs(found / length - 1)
        yield "crack opening", abs(cells.scalar("aperture").max() / opening - 1)


def worst_growth_errors(case: Case, folder: pathlib.Path) -> dict[str, float]:
    worst: dict[str, float] = {}
    for name, error in growth_errors(case, folder):
        worst[name] = max(worst.get(name, 0), math.inf if math.isnan(error) else error)
    return worst


GROWTH: Kinds = {growth: 1}
