"""Factors of safety of the campaign's slopes and footings, by limit equilibrium."""

import math

import numpy as np

from campaign_cases import WATER_WEIGHT, Case


def davis(law: Case) -> tuple[float, float]:
    """The cohesion and tan(friction) of associated ground that is no stronger than this."""
    friction, dilation = (math.radians(law[key]) for key in ("friction_angle", "dilation_angle"))
    share = math.cos(friction) * math.cos(dilation) / (1 - math.sin(friction) * math.sin(dilation))
    return share * law["cohesion"], share * math.tan(friction)


def bishop(case: Case, cohesion: float, tangent: float, water_weight: float) -> float:
    """The least over circles. The water stands at the surface."""
    run, height = case["mesh"]["openings"][0]["profile"][1]
    (left, base), (right, _) = case["mesh"]["box"]["from"], case["mesh"]["box"]["to"]
    weight = 9.81 * case["rock"][0]["density"]
    centre_x, centre_y, bottom = (values.reshape(-1, 1) for values in np.meshgrid(
        np.linspace(-height, run, 14), height * np.geomspace(1, 5, 10),
        np.linspace(base, height / 2, 16)))
    radius, x = centre_y - bottom, np.linspace(left, right, 200)
    sine = np.clip((x - centre_x) / radius, -0.999, 0.999)
    cosine = np.sqrt(1 - sine**2)
    depth = np.interp(x, [0, run], [0, height]) - centre_y + radius * cosine
    depth = np.maximum(depth, 0) * (np.abs(x - centre_x) < radius)
    driving = weight * (depth * sine).sum(axis=1)
    holding = cohesion * (depth > 0) + (weight - water_weight) * depth * tangent
    factor = np.ones(len(radius))
    for _ in range(12):
        divisor = np.maximum(cosine + sine * tangent / factor[:, None], 0.2)
        factor = np.maximum((holding / divisor).sum(axis=1) / np.maximum(driving, 1), 1e-3)
    return float(factor[(driving > 1) & (depth[:, 0] + depth[:, -1] == 0)].min())


def bearing(cohesion: float, tangent: float, weight_by_width: float) -> float:
    """Of a strip, by Prandtl, with Vesic's term for the weight."""
    if tangent == 0:
        return (2 + math.pi) * cohesion
    surcharge = math.exp(math.pi * tangent) * (math.hypot(1, tangent) + tangent) ** 2
    return cohesion * (surcharge - 1) / tangent + weight_by_width * (surcharge + 1) * tangent


def safety_range(case: Case) -> tuple[float, float]:
    """A low and a high estimate under the last load. Other kinds stand by construction."""
    entries = {entry.get("name"): entry for entry in case["boundaries"]}
    if "base" not in entries:
        return math.inf, math.inf
    rock = case["rock"][0]
    law = rock["mohr_coulomb"]
    associated = law["cohesion"], math.tan(math.radians(law["friction_angle"]))
    if "footing" not in entries:
        water = WATER_WEIGHT * (case["physics"] == "coupled")
        return bishop(case, *davis(law), water), bishop(case, *associated, 0)
    load = -entries["footing"]["traction"][-1]["table"][-1][1]
    width = 2 * float(entries["footing"]["where"].split("<")[1])
    return (bearing(*davis(law), 0) / load,
            bearing(*associated, 9.81 * rock["density"] * width) / load)
