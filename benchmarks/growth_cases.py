"""Hydraulic fractures with known answers, as cases with default options."""

import math
from typing import Any, NamedTuple

Case = dict[str, Any]
YOUNG, POISSON = 30e9, 0.25
MODULUS = YOUNG / (1 - POISSON**2)
PORE_PRESSURE, LEAST_STRESS = 10e6, 30e6
STORAGE = 1e-9  # 1/Pa
HEIGHT = 20  # of the PKN fracture


class Known(NamedTuple):
    shape: str
    toughness: float
    viscosity: float
    leak_off: float
    rate: float
    end: float
    length: float
    opening: float
    net_pressure: float = 0


# The limits are the similarity solutions of Detournay (2016) and Nordgren (1972). The two with
# leak-off are by the approximation of Dontsov (2016, 2017).
KNOWN = {
    "kgd_tough": Known("kgd", 1e6, 1e-6, 0, 1e-4, 100, 20.12, 0.3164e-3),
    "kgd_viscous": Known("kgd", 1e4, 1e-3, 0, 1e-4, 100, 15.61, 0.4438e-3),
    "kgd_leaking": Known("kgd", 1e6, 1e-2, 2e-5, 1e-4, 100, 5.27, 0.4655e-3, 0.7e6),
    "penny_tough": Known("penny", 3e6, 1e-6, 0, 0.0265, 400, 56.43, 1.589e-3),
    "penny_viscous": Known("penny", 0.3e6, 1e-3, 0, 0.0265, 400, 71.64, 1.196e-3),
    "penny_leaking": Known("penny", 1.5e6, 1e-3, 2e-5, 0.0265, 400, 42.91, 1.103e-3, 0.3e6),
    "pkn": Known("pkn", 0.1e6, 1e-3, 0, 0.0265, 200, 137.0, 1.635e-3),
}


def permeability_for(leak_off: float, viscosity: float, overpressure: float) -> float:
    """By C_L = dp sqrt(k S / (pi mu))."""
    return max(1e-26, (leak_off / overpressure)**2 * math.pi * viscosity / STORAGE)


def case_of(known: Known, azimuth: float = 90) -> Case:
    dim = 2 if known.shape == "kgd" else 3
    reach, far = 2 * known.length, 12 * known.length
    mesh: Case = {"box": {"from": [-far] * dim, "to": [far] * dim}}
    if known.shape == "pkn":
        mesh["fractures"] = [{"region": "plane", "points": [
            [x * 1.4 * known.length, 0, z * HEIGHT / 2]
            for x, z in ((-1, -1), (1, -1), (1, 1), (-1, 1))]}]
    else:
        mesh["growth_planes"] = [{"region": "plane", "at": [0] * dim, "radius": reach}]
    across = [-math.cos(math.radians(azimuth)), math.sin(math.radians(azimuth)), 0]
    overpressure = LEAST_STRESS - PORE_PRESSURE + known.net_pressure
    return {
        "mesh": mesh,
        "fluid": {"viscosity": known.viscosity},
        "rock": [{"young_modulus": YOUNG, "poisson_ratio": POISSON, "biot_coefficient": 0,
                  "permeability": permeability_for(known.leak_off, known.viscosity, overpressure),
                  "storativity": 9810 * (STORAGE if known.leak_off else 1e-11)}],
        "fractures": [{"regions": ["plane"], "width": 1e-6,
                       "intact": {"toughness": known.toughness, "tensile_strength": 5e6}}],
        "initial": {"pressure": PORE_PRESSURE,
                    "stress": {"vertical": 50e6, "max_horizontal": 40e6,
                               "min_horizontal": LEAST_STRESS, "azimuth": azimuth}},
        "boundaries": [{"normal_displacement": 0, "pressure": PORE_PRESSURE}],
        "wells": [{"name": "well", "radius": 0.1, "rate": known.rate, "open_to": "fractures",
                   "path": [[0, 0]] if dim == 2 else [[-x for x in across], across]}],
        "time": {"end": known.end},
    }


def length_of(known: Known, broken_area: float) -> float:
    """Half of it, or the radius."""
    return {"kgd": broken_area / 2, "penny": math.sqrt(broken_area / math.pi),
            "pkn": broken_area / HEIGHT / 2}[known.shape]


LAYERED_TIMES = (22, 60, 144, 376, 665)


def layered_block() -> Case:
    """The experiment of Wu, Bunger, Jeffrey and Siebrits (2008) in acrylic glass, with z for their
    vertical."""
    closing = "z > 0.025 ? 11.2e6 : z > -0.025 ? 7e6 : 5e6"
    return {
        "mesh": {"box": {"from": [-1.5] * 3, "to": [1.5] * 3},
                 "growth_planes": [{"region": "plane", "at": [0, 0, 0], "radius": 0.25}]},
        "fluid": {"viscosity": 30},
        "rock": [{"young_modulus": 3.3e9, "poisson_ratio": 0.4, "biot_coefficient": 0,
                  "permeability": 1e-26, "storativity": 1e-7}],
        "fractures": [{"regions": ["plane"], "width": 1e-7,
                       "intact": {"toughness": 0, "tensile_strength": 0}}],
        "initial": {"pressure": 0, "stress": {"vertical": 12e6, "max_horizontal": 12e6,
                                              "min_horizontal": closing, "azimuth": 90}},
        "boundaries": [{"normal_displacement": 0, "pressure": 0}],
        "wells": [{"name": "well", "radius": 1e-3, "open_to": "fractures",
                   "path": [[0, -0.01, 0], [0, 0.01, 0]],
                   "rate": {"table": [[0, 0.9e-9], [31, 6.5e-9], [151, 2.3e-9]],
                            "interpolation": "step"}}],
        "time": {"end": LAYERED_TIMES[-1]},
        "output": {"times": list(LAYERED_TIMES)},
    }
