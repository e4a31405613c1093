"""Cases of plastic rock and slopes, and their closed forms."""

import math

from harness import ROOT

GROUND = ROOT / "tests/cases/ground"
HELD = {"regions": ["*_min", "*_max"], "normal_displacement": 0}


def elastic(bulk, shear):
    return {"young_modulus": 9 * bulk * shear / (3 * bulk + shear),
            "poisson_ratio": (3 * bulk - 2 * shear) / (6 * bulk + 2 * shear)}


def passive(angle):
    return (1 + math.sin(math.radians(angle))) / (1 - math.sin(math.radians(angle)))


def salencon_rock(dilation=0):
    return {**elastic(3.9e9, 2.8e9), "initial_stress": -30e6,
            "mohr_coulomb": {"cohesion": 3.45e6, "friction_angle": 30, "dilation_angle": dilation}}


def tunnel(rock, radius=1, pressure=0, filled=False):
    """Round, under 30 MPa from all sides. A probe lies on its wall."""
    half = 50 * radius
    return {"mesh": {"box": {"from": [-half, -half], "to": [half, half]},
                     "openings": [{"name": "tunnel", "from": [0, 0], "radius": radius,
                                   "filled": filled}]},
            "physics": "mechanics", "rock": [rock],
            "boundaries": [HELD, {"regions": ["tunnel"], "stress": -pressure}],
            "output": {"probes": [{"name": "wall", "at": [1.0001 * radius, 0]}]}}


def lined_tunnel():
    """It is unloaded to 8 MPa, lined, and then unloaded wholly."""
    case = tunnel(salencon_rock())
    case["boundaries"][1]["stress"] = {"table": [[0, -30e6], [1, -8e6], [2, 0]]}
    return {**case, "time": {"steps": [{"until": 2, "step": 1}]},
            "supports": [{"name": "ring", "installed": "t >= 1", "liner": {
                "regions": ["tunnel"], "thickness": 0.05, "young_modulus": 30e9,
                "poisson_ratio": 0.2}}]}


def footing(angle):
    """Half of a smooth rigid strip, 2 m wide, is pressed into weightless ground with c = 10 kPa."""
    return {"mesh": {"box": {"from": [0, -8], "to": [16, 0]}}, "physics": "mechanics",
            "rock": [{"young_modulus": 100e6, "poisson_ratio": 0.3, "mohr_coulomb": {
                "cohesion": 1e4, "friction_angle": angle, "dilation_angle": angle}}],
            "boundaries": [{"regions": ["x_*"], "normal_displacement": 0},
                           {"regions": ["y_min"], "displacement": [0, 0]},
                           {"name": "footing", "regions": ["y_max"], "where": "x < 1",
                            "normal_displacement": "-0.1 * t"}],
            "time": {"steps": [{"until": 1, "step": 0.2}]}}


def prandtl_factor(angle):
    tangent = math.tan(math.radians(angle))
    return (passive(angle) * math.exp(math.pi * tangent) - 1) / tangent if angle else 2 + math.pi


def slope(run, cohesion, dilation=20):
    """10 m high, over `run` metres, with 20 kN/m3 and a friction angle of 20 degrees."""
    above = [[0, 0], [run, 10], [run, 11], [-16, 11], [-16, 0]]
    return {"mesh": {"box": {"from": [-15, -8], "to": [run + 20, 10]},
                     "openings": [{"name": "ground", "profile": above}]},
            "physics": "mechanics", "gravity": {"up": [0, 1]},
            "rock": [{"young_modulus": 100e6, "poisson_ratio": 0.3, "body_force": [0, -20e3],
                      "mohr_coulomb": {"cohesion": cohesion, "friction_angle": 20,
                                       "dilation_angle": dilation}}],
            "boundaries": [{"regions": ["x_*"], "normal_displacement": 0},
                           {"regions": ["y_min"], "displacement": [0, 0]}]}
