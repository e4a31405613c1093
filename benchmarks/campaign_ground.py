"""Kinds of case with a water table, plastic rock, supports and backfill.

Some slopes and footings must collapse. All other cases have an equilibrium.
"""

import math
from typing import Any

from campaign_cases import WATER_WEIGHT, Case, Draw, Kinds
from campaign_ground_checks import rock_mass, yield_excess
from campaign_limits import safety_range


def rounded(value: float) -> float:
    return float(f"{value:.3g}")


def flatten(draw: Draw) -> None:
    draw.dim, draw.up = 2, "y"


def upward(draw: Draw) -> Case:
    return {"up": [0, 0, 1][-draw.dim:]}


def point(draw: Draw, x: float, across: float, up: float) -> list[float]:
    return [x, up] if draw.dim == 2 else [x, across, up]


def steps(duration: float, count: int) -> Case:
    return {"steps": [{"until": count * duration, "step": duration}]}


def pores(draw: Draw, conductivity: float) -> Case:
    rock: Case = {"conductivity": conductivity, "specific_yield": draw.log_uniform(0.005, 0.3),
                  "storativity": draw.log_uniform(1e-7, 1e-5)}
    if draw.chance(0.3):
        level = rounded(conductivity * draw.log_uniform(1, 30))
        rock["conductivity"] = point(draw, level, level, conductivity)
    if draw.chance(0.4):
        rock["air_entry"] = draw.log_uniform(1e3, 3e4)
    return rock


def mohr_coulomb(draw: Draw, cohesion: float, angle: float) -> Case:
    dilation = draw.random.choice([0, angle, draw.uniform(0, angle)])
    return {"cohesion": rounded(cohesion), "friction_angle": angle, "dilation_angle": dilation}


def aquifer(draw: Draw) -> Case:
    """Unconfined flow to a river, through layers and joints, with rain, a well or an adit."""
    height = draw.log_uniform(5, 100)
    length, across = rounded(height * draw.uniform(1, 8 if draw.dim == 2 else 3)), height
    conductivity, level = draw.log_uniform(1e-9, 1e-4), draw.uniform(0.4 * height, 0.95 * height)
    size = math.sqrt(length * height / 250) if draw.dim == 2 else height / 4
    mesh: Case = {"box": {"from": [0] * draw.dim, "to": point(draw, length, across, height)},
                  "cell_size": rounded(size)}
    rock = [pores(draw, conductivity)]
    if draw.chance(0.5):
        low = draw.uniform(0.1 * height, 0.7 * height)
        rock.append({"where": f"{draw.up} > {low} && {draw.up} < {low + 0.25 * height:.3g}",
                     "conductivity": rounded(conductivity * draw.log_uniform(1e-3, 1e2))})
    river = {"name": "river", "regions": ["x_max"], "seepage": True}
    if draw.chance(0.7):
        river["water_level"] = draw.uniform(0, 0.8 * level)
    boundaries: list[Case] = [river]
    case: Case = {"mesh": mesh, "physics": "flow", "gravity": upward(draw), "rock": rock,
                  "boundaries": boundaries}
    has_rain = draw.chance(0.6)
    if has_rain:
        boundaries.append({"name": "ground", "regions": [f"{draw.up}_max"],
                           "recharge": rounded(conductivity * draw.log_uniform(1e-3, 3))})
    if not has_rain or draw.chance(0.4):
        boundaries.append({"name": "lake", "regions": ["x_min"], "water_level": level})
    if draw.chance(0.4):
        mesh["fractures"] = []
        for _ in range(draw.random.randint(1, 5 if draw.dim == 2 else 2)):
            ends = [(draw.uniform(0, length), draw.uniform(low * height, high * height))
                    for low, high in ((-0.2, 0.4), (0.6, 1.3))]
            corners = [point(draw, x, -1, up) for x, up in ends]
            if draw.dim == 3:
                corners += [point(draw, x, across + 1, up) for x, up in reversed(ends)]
            mesh["fractures"].append({"points": corners})
        mesh["fracture_cell_size"] = mesh["cell_size"]
        case["fractures"] = [{"regions": ["fractures"], "width": draw.width}]
    x, foot = draw.uniform(0.3 * length, 0.7 * length), draw.uniform(0.15 * height, 0.3 * height)
    duration = rounded(rock[0]["specific_yield"] * length / conductivity
                       * draw.log_uniform(1e-3, 1))
    is_transient = draw.chance(0.5)
    if draw.chance(0.3):
        case["wells"] = [{
            "name": "pump", "radius": 0.1, "piezometric_head": draw.uniform(foot, level),
            "path": [point(draw, x, across / 2, up) for up in (height, foot)]}]
    elif draw.dim == 2 and draw.chance(0.4):
        mesh["openings"] = [{"name": "adit", "from": [x, foot], "radius": rounded(height / 15),
                             "sides": 8, "filled": True, "cell_size": rounded(height / 18)}]
        rock.append({"name": "adit", "regions": ["adit"],
                     "excavated": "t > 0" if is_transient else True})
        boundaries.append({"name": "wall", "regions": ["adit"], "seepage": True})
    if is_transient:
        case.update(initial={"piezometric_head": level},
                    time=steps(duration, draw.random.randint(2, 5)))
    return case


def tunnel_strength(draw: Draw, stress: float) -> tuple[Case, float]:
    """A law that yields at the wall, and the tension that it holds at its weakest."""
    if draw.chance(0.6):
        key, angle = "mohr_coulomb", draw.uniform(20, 50)
        uniaxial = draw.log_uniform(0.3, 1.8) * stress
        law = mohr_coulomb(draw, uniaxial / 2 * math.tan(math.radians(45 - angle / 2)), angle)
        if draw.chance(0.3):
            law["residual"] = {"cohesion": rounded(draw.uniform(0.3, 0.9) * law["cohesion"])}
        tension = law.get("residual", law)["cohesion"] / math.tan(math.radians(angle))
        if draw.chance(0.3):
            tension = law["tensile_strength"] = rounded(draw.uniform(0.05, 0.5) * tension)
    else:
        key = "hoek_brown"
        law = {"strength": rounded(draw.log_uniform(2, 10) * stress), "mi": draw.uniform(7, 30),
               "gsi": draw.uniform(35, 80), "disturbance": draw.random.choice([0, 0, 0.5]),
               "dilation_angle": draw.random.choice([0, draw.uniform(0, 15)])}
        m, s, _ = rock_mass(law)
        tension = s * law["strength"] / m
        if draw.chance(0.3):
            law["residual"] = {"m": rounded(draw.uniform(0.5, 0.9) * m),
                               "s": rounded(draw.uniform(0.1, 0.5) * s)}
            tension *= law["residual"]["s"] / s
    if "residual" in law:
        law["residual"]["strain"] = draw.random.choice([0, draw.log_uniform(1e-3, 3e-2)])
    return {key: law}, tension


def tunnel_supports(draw: Draw, radius: float, installed: str) -> list[Case]:
    supports: list[Case] = []
    if draw.chance(0.5):
        supports.append({"name": "ring", "installed": installed, "liner": {
            "regions": ["tunnel"], "thickness": draw.uniform(0.05, 0.3),
            "young_modulus": draw.uniform(5e9, 35e9)}})
    if draw.chance(0.5):
        capacity = draw.uniform(1e5, 3e5)
        bolts: Case = {"diameter": draw.uniform(0.02, 0.032), "capacity": capacity, "pattern": {
            "regions": ["tunnel"], "spacing": draw.uniform(1, 2.5),
            "length": draw.uniform(0.7 * radius, 1.5 * radius)}}
        if draw.chance(0.5):
            bolts.update(bond_stiffness=draw.log_uniform(3e7, 1e9), plate=draw.chance(0.5),
                         bond_strength=draw.log_uniform(5e4, 5e5))
        elif draw.chance(0.5):
            bolts["pretension"] = rounded(draw.uniform(0.1, 0.6) * capacity)
        supports.append({"name": "bolts", "installed": installed, "bolts": bolts})
    return supports


def plastic_tunnel(draw: Draw) -> Case:
    """A deep tunnel is dug, supported, unloaded further, and perhaps filled.

    The wall keeps a pressure which, as a uniform stress, the rock and its joints would hold.
    """
    if draw.dim == 3 and not draw.chance(0.4):
        flatten(draw)
    radius, least = draw.uniform(1.5, 5), draw.log_uniform(2e6, 2e7)
    size, duration = rounded(6 * radius), draw.log_uniform(1e4, 1e7)
    is_coupled, has_joints = draw.chance(0.4), draw.chance(0.35)
    pressure = rounded(draw.uniform(0.05, 0.3) * least) * is_coupled
    law, tension = tunnel_strength(draw, least)
    ratios = [draw.uniform(1, 1 + draw.friction) for _ in range(3)]
    while yield_excess(law, [[-1.1 * least * max(ratios), -least, -least]])[0] > 0:
        ratios = [(1 + ratio) / 2 for ratio in ratios]
    stress = [-rounded(least * ratio + pressure) for ratio in ratios]
    tunnel: Case = {"name": "tunnel", "radius": radius, "from": [0, 0], "filled": True,
                    "cell_size": rounded(radius / 2.5)}
    mesh: Case = {"box": {"from": [-size] * 2, "to": [size] * 2}, "cell_size": rounded(size / 2.5),
                  "grading": 0.5, "openings": [tunnel]}
    if draw.dim == 3:  # a quarter of a slice
        mesh["box"] = {"from": [0, 0, 0], "to": [size, radius, size]}
        tunnel.update({"from": [0, -1, 0], "to": [0, radius + 1, 0], "sides": 12,
                       "cell_size": rounded(radius / 1.5)})
    rock: list[Case] = [
        {**draw.rock(stress), **law, "conductivity": draw.log_uniform(1e-12, 1e-6),
         "young_modulus": rounded(least * draw.log_uniform(200, 2000))},
        {"name": "tunnel", "regions": ["tunnel"], "excavated": "t > 0"}]
    far: Case = {"name": "far", "regions": ["*_min", "*_max"], "normal_displacement": 0}
    wall: Case = {"name": "wall", "regions": ["tunnel"]}
    case: Case = {"mesh": mesh, "physics": "coupled" if is_coupled else "mechanics", "rock": rock,
                  "boundaries": [far, wall], "time": steps(duration, 2)}
    if is_coupled:
        head: Case = {"pressure": pressure}
        if draw.chance(0.5):
            head = {"piezometric_head": rounded(pressure / WATER_WEIGHT + size)}
            pressure += 2 * WATER_WEIGHT * size
            stress = [value - 2 * WATER_WEIGHT * size for value in stress]
            rock[0]["initial_stress"] = stress
            if draw.chance(0.5):
                rock[0]["specific_yield"] = draw.log_uniform(0.002, 0.05)
            case["gravity"], wall["seepage"] = upward(draw), True
        case["initial"] = head
        far.update(head)
        if draw.dim == 3:
            far["regions"] = ["x_max", "z_max"]
            case["boundaries"].append({"name": "mirror", "regions": ["*_min", "y_max"],
                                       "normal_displacement": 0})
    last = max(0, 1.1 * pressure - tension / 2)
    if has_joints:
        last = 1.1 * pressure + draw.uniform(0.02, 0.15) * least
        mesh.update(fractures=[], fracture_cell_size=rounded(radius / 1.5),
                    tip_cell_size=rounded(radius / 1.5))
        for _ in range(draw.random.randint(1, 3) if draw.dim == 2 else 1):
            angle, offset = draw.uniform(0, math.pi), draw.uniform(0.2, 1.6) * radius
            ends = [(rounded(offset * math.sin(angle) + reach * math.cos(angle)),
                     rounded(offset * abs(math.cos(angle)) + reach * math.sin(angle)))
                    for reach in (-3 * radius, 3 * radius)]
            corners = [point(draw, x, -1, up) for x, up in ends]
            if draw.dim == 3:
                corners += [point(draw, x, radius + 1, up) for x, up in reversed(ends)]
            mesh["fractures"].append({"points": corners})
        case["fractures"] = [{"regions": ["fractures"], "width": draw.width, "bare": True,
                              "friction": {"coefficient": draw.friction,
                                           "dilation_angle": draw.uniform(0, 8)}}]
    first = last + draw.uniform(0.1, 0.5) * least
    wall["stress"] = {"table": [[0, -rounded(first)], [duration, -rounded(first)],
                                [2 * duration, -rounded(last)]]}
    if supports := tunnel_supports(draw, radius, f"t >= {duration}"):
        case["supports"] = supports
    if draw.chance(0.3):
        rock.append({"regions": ["tunnel"], "placed": f"t > {2 * duration}",
                     "young_modulus": draw.log_uniform(5e7, 5e9),
                     "conductivity": draw.log_uniform(1e-10, 1e-5),
                     "body_force": point(draw, 0, 0, -draw.uniform(16e3, 23e3))})
        case["time"] = steps(duration, 3)
    if draw.chance(0.3):
        case["output"] = {"since": duration}
    return case


def soil(draw: Draw, mesh: Case, law: Case) -> Case:
    return {"mesh": mesh, "physics": "mechanics", "gravity": upward(draw),
            "rock": [{"young_modulus": draw.log_uniform(2e7, 2e9), "mohr_coulomb": law,
                      "poisson_ratio": draw.uniform(0.2, 0.4),
                      "density": draw.uniform(1800, 2400)}],
            "boundaries": [{"name": "sides", "regions": ["x_*", "y_*"][:draw.dim - 1],
                            "normal_displacement": 0},
                           {"name": "base", "regions": [f"{draw.up}_min"],
                            "displacement": [0] * draw.dim}]}


def slope(draw: Draw) -> Case:
    """A slope under its weight, and perhaps rain. It is either safe or far too weak."""
    flatten(draw)
    height = draw.log_uniform(5, 60)
    run = rounded(height / math.tan(math.radians(draw.uniform(25, 70))))
    left, right = -rounded(1.5 * height), rounded(run + 2 * height)
    above = [[0, 0], [run, height], [run, height + 1], [left - 1, height + 1], [left - 1, 0]]
    mesh = {"box": {"from": [left, -rounded(0.7 * height)], "to": [right, height]},
            "cell_size": rounded(height / 4),
            "openings": [{"name": "face", "profile": above, "cell_size": rounded(height / 6)}]}
    law = mohr_coulomb(draw, 400 * height, draw.uniform(15, 40))
    case = soil(draw, mesh, law)
    if draw.chance(0.2):
        while safety_range(case)[1] > 0.6:
            law.update({key: rounded(0.9 * value) for key, value in law.items()})
        return case
    if draw.chance(0.6):
        conductivity, level = draw.log_uniform(1e-8, 1e-4), -draw.uniform(0, 0.4 * height)
        rock = case["rock"][0]
        rock.update(pores(draw, conductivity))
        duration = rounded(rock["specific_yield"] * height / conductivity
                           * draw.log_uniform(0.05, 3))
        case.update(physics="coupled", initial={"piezometric_head": level},
                    time=steps(duration, draw.random.randint(2, 3)))
        case["boundaries"].append({"name": "ground", "regions": ["face", "y_max"],
                                   "recharge": rounded(conductivity * draw.log_uniform(0.02, 3))})
    wanted = draw.uniform(1.2, 1.6)
    while safety_range(case)[0] < wanted:
        law["cohesion"] = rounded(1.1 * law["cohesion"])
    return case


def footing(draw: Draw) -> Case:
    """Half of a flexible strip is loaded, either safely or far beyond what the ground bears."""
    if draw.dim == 3 and not draw.chance(0.4):
        flatten(draw)
    half, must_fail = draw.uniform(0.5, 3), draw.chance(0.3)
    angle = 0 if draw.chance(0.3) else draw.uniform(10, 25 if must_fail else 38)
    # A grid puts the footing's edge on a vertex.
    mesh = {"box": {"from": point(draw, 0, 0, -4 * half),
                    "to": point(draw, round(8 * half, 6), half, 0)},
            "cells": [24, 12] if draw.dim == 2 else [8, 1, 4]}
    case = soil(draw, mesh, mohr_coulomb(draw, draw.log_uniform(1e4, 2e5), angle))
    rock = case["rock"][0]
    rock["initial_stress"] = f"{9.81 * rock['density']:.6g} * {draw.up}"
    table: list[list[Any]] = [[0, 0], [3, -1]]
    case["boundaries"].append({"name": "footing", "regions": [f"{draw.up}_max"],
                               "where": f"x < {half}",
                               "traction": [*[0] * (draw.dim - 1), {"table": table}]})
    low, high = safety_range(case)
    table[1][1] = -rounded(high * draw.uniform(2, 3) if must_fail
                           else low * draw.uniform(0.4, 0.8))
    return {**case, "time": steps(1, 3)}


GROUND: Kinds = {aquifer: 4, plastic_tunnel: 5, slope: 2, footing: 1}
