"""Terzaghi's and Mandel's consolidation, for the accuracy campaign."""

import math
from typing import Any

import numpy as np

from accuracy_problem import WEIGHT, Draw, Elastic, History, Problem, inverted, rounded, scaled


class Porous:
    def __init__(self, draw: Draw) -> None:
        self.elastic = Elastic(draw.spread(1e8, 2e10), draw.between(0.1, 0.35))
        self.biot, conductivity = draw.between(0.6, 1), draw.spread(1e-11, 1e-6)
        storativity = rounded(WEIGHT / self.elastic.constrained * draw.spread(0.02, 1))
        self.entry = self.elastic.entry(biot_coefficient=self.biot, conductivity=conductivity,
                                        storativity=storativity)
        self.storage = storativity / WEIGHT  # 1/Pa, at constant strain
        self.column_storage = self.storage + self.biot**2 / self.elastic.constrained
        self.diffusivity = conductivity / (WEIGHT * self.column_storage)


def terzaghi(draw: Draw) -> Problem:
    rock, height, load = Porous(draw), draw.spread(1, 100), draw.spread(1e5, 1e6)
    width, modulus = rounded(height * draw.between(0.2, 1)), rock.elastic.constrained
    undrained = rock.biot * load / (modulus * rock.column_storage)
    problem = Problem({
        "mesh": {"box": {"from": [0, 0], "to": [width, height]}}, "rock": [rock.entry],
        "initial": {"pressure": 0},
        "boundaries": [{"regions": ["x_*", "y_min"], "normal_displacement": 0},
                       {"name": "top", "regions": ["y_max"], "pressure": 0,
                        "traction": [0, f"t > 0 ? {-load} : 0"]}]},
        draw.times(draw.spread(0.2, 1.5) * height**2 / rock.diffusivity, 0.05))

    def pressure(y: float) -> History:
        def transform(s: Any) -> Any:
            q = np.sqrt(s / rock.diffusivity)
            return undrained / s * (1 - (np.exp(q * (y - height)) + np.exp(-q * (y + height)))
                                    / (1 + np.exp(-2 * q * height)))
        return inverted(transform)

    def drained_depth(s: Any) -> Any:
        """The transform of the lost pressure's integral, per undrained pressure."""
        q = np.sqrt(s / rock.diffusivity)
        return np.tanh(q * height) / (q * s)

    for name, share in (("deep", draw.between(0.05, 0.4)), ("shallow", draw.between(0.7, 0.9))):
        problem.probe(name, [width * draw.between(0.1, 0.9), share * height], "head",
                      scaled(1 / WEIGHT, pressure(share * height)))
    rise = inverted(lambda s: (rock.biot * undrained * (height / s - drained_depth(s))
                               - load * height / s) / modulus)
    problem.probe("surface", [width / 2, height], "displacement", scaled(np.array([0, 1]), rise))
    problem.outlet("top", "flow", inverted(
        lambda s: width * rock.column_storage * undrained * s * drained_depth(s)))
    return problem


def mandel(draw: Draw) -> Problem:
    """A quarter of the slab, with Cheng and Detournay's series. The plate follows its own path."""
    rock, half, load = Porous(draw), draw.spread(1, 100), draw.spread(1e5, 1e6)
    height, nu = rounded(half * draw.between(0.2, 1)), rock.elastic.poisson
    shear, bulk = rock.elastic.shear, rock.elastic.bulk + rock.biot**2 / rock.storage
    nu_u = (3 * bulk - 2 * shear) / (6 * bulk + 2 * shear)
    undrained = load * rock.biot / (rock.storage * bulk) * (1 + nu_u) / 3
    turns = math.pi * np.arange(200)
    roots = turns + 1.5
    for _ in range(100):  # of tan r = r (1 - nu) / (nu_u - nu)
        roots = turns + np.arctan((1 - nu) / (nu_u - nu) * roots)
    sines, cosines = np.sin(roots), np.cos(roots)
    weights, rates = 1 / (roots - sines * cosines), rock.diffusivity * (roots / half)**2

    def series(terms: Any, final: float = 0) -> History:
        return lambda time: final + (terms * weights) @ np.exp(-rates * time)

    strain = load / shear
    terms = strain * height * (1 - nu_u) * sines * cosines * weights
    plate = " + ".join(f"{term:.8g} * exp(-{rate:.8g} * t)"
                       for term, rate in zip(terms[:40], rates))
    problem = Problem({
        "mesh": {"box": {"from": [0, 0], "to": [half, height]}}, "rock": [rock.entry],
        "initial": {"pressure": 0},
        "boundaries": [{"regions": ["x_min", "y_min"], "normal_displacement": 0},
                       {"regions": ["y_max"], "normal_displacement":
                        f"t > 0 ? {plate} - {strain * height * (1 - nu) / 2:.8g} : 0"},
                       {"name": "side", "regions": ["x_max"], "pressure": 0}]},
        draw.times(draw.spread(0.2, 1.5) * half**2 / rock.diffusivity, 0.05))
    for name, share in (("core", draw.between(0.02, 0.3)), ("flank", draw.between(0.6, 0.85))):
        problem.probe(name, [share * half, height * draw.between(0.1, 0.9)], "head",
                      series(2 * undrained / WEIGHT * sines * (np.cos(share * roots) - cosines)))
    problem.probe("edge", [half, 0], "displacement", scaled(
        np.array([strain * half, 0]), series((1 - nu_u) * sines * cosines, nu / 2)))
    return problem
