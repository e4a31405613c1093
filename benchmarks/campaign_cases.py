"""Draws case files from a seed. All have an equilibrium, and none sets a solver option."""

import math
import random
from typing import Any, Callable

Case = dict[str, Any]
WATER_WEIGHT = 9810.0
ROCK_WEIGHT = 26000.0


class Draw:
    """The choices that all kinds of case share. Values have three digits, as a user's would."""

    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        self.dim = 3 if self.chance(0.3) else 2
        self.up = "xyz"[self.dim - 1]
        self.friction = self.uniform(0.2, 1)
        self.young = self.log_uniform(5e9, 8e10)
        self.width = self.log_uniform(2e-5, 1e-3)
        self.conductivity = self.log_uniform(1e-20, 1e-4)

    def chance(self, share: float) -> bool:
        return self.random.random() < share

    def uniform(self, low: float, high: float) -> float:
        return float(f"{self.random.uniform(low, high):.3g}")

    def log_uniform(self, low: float, high: float) -> float:
        return float(f"{low * (high / low) ** self.random.random():.3g}")

    def stresses(self, least: float) -> list[float]:
        """Principal effective compressions, from isotropic to a little beyond what joints hold."""
        critical = (math.hypot(1, self.friction) + self.friction) ** 2
        share = self.uniform(0.9, 1.05) if self.chance(0.4) else self.uniform(0, 0.9)
        most = least * (1 + share * (critical - 1))
        values = [least, most, self.uniform(least, most)][:self.dim]
        self.random.shuffle(values)
        return values

    def rock(self, total_stress: list[Any]) -> Case:
        return {"young_modulus": self.young, "poisson_ratio": self.uniform(0.1, 0.35),
                "biot_coefficient": self.uniform(0.2, 1), "conductivity": self.conductivity,
                "storativity": self.log_uniform(3e-8, 1e-6), "initial_stress": total_stress,
                "reference_pressure_head": "initial"}

    def joints(self, total_stress: list[Any]) -> Case:
        friction: Case = {"coefficient": self.friction}
        if self.chance(0.3):
            friction["cohesion"] = self.log_uniform(1e4, 2e6)
        if self.chance(0.5):
            friction["dilation_angle"] = self.uniform(0.5, 10)
        joints = {"regions": ["fractures"], "width": self.width, "storativity": 4.5e-6,
                  "friction": friction}
        kind = self.random.random()
        if kind < 0.6:
            return {**joints, "bare": True}
        if kind < 0.75:
            return {**joints, "closure": {"initial_stiffness": self.log_uniform(5e9, 2e11),
                                          "max_closure": self.uniform(0.3, 0.9) * self.width}}
        joints.update(joint_stiffness=self.log_uniform(1e8, 1e11),
                      min_aperture=self.uniform(0.1, 1) * self.width)
        if self.chance(0.5):
            joints.update(initial_stress=total_stress, reference_pressure_head="initial")
        if self.chance(0.3):
            del joints["friction"]
        return joints

    def network(self, size: float, most: int) -> Case:
        """A mesh of the box from −size to size, with up to `most` fractures in 2D."""
        sets = [{"trend": self.uniform(0, 360), "concentration": self.uniform(0, 20),
                 "plunge": self.uniform(0, 90) if self.dim == 3 else 0, "exponent": 2,
                 "min_size": (0.5 if self.dim == 2 else 0.9) * size, "max_size": 2.5 * size,
                 "intensity": 1e-3 / size, "width": self.width} for _ in range(2)]
        count = self.random.randint(most // 5, most) if self.dim == 2 else self.random.randint(2, 7)
        return {"box": {"from": [-size] * self.dim, "to": [size] * self.dim},
                "cell_size": size / (4 if self.dim == 2 else 2),
                "fracture_cell_size": size / (self.uniform(6, 14) if self.dim == 2 else 3),
                "network": {"seed": self.random.randint(1, 10**6), "count": count, "sets": sets}}

    def load_path(self, duration: float) -> tuple[str, Case]:
        """A share from 0 to 1 as a formula in t, which may fall again, and the time steps."""
        n_steps = self.random.randint(1, 3)
        ramp = f"(t / {duration})"
        if self.chance(0.5):
            return ramp, {"steps": [{"until": duration, "step": duration / n_steps}]}
        return (f"(1 - abs(1 - {ramp}))",
                {"steps": [{"until": 2 * duration, "step": duration / n_steps}]})

    def physics(self) -> str:
        return "coupled" if self.chance(0.6) else "mechanics"


Kinds = dict[Callable[[Draw], Case], int]  # with their weights


def sheared_network(draw: Draw) -> Case:
    """A jointed box is strained by its sides, while the pore pressure rises on one."""
    size, least = draw.log_uniform(1, 500), draw.log_uniform(1e6, 3e7)
    pressure = draw.uniform(0, 0.5) * least
    stress = [-value - pressure for value in draw.stresses(least)]
    share, time = draw.load_path(draw.log_uniform(1e2, 1e7))
    shift = draw.uniform(0.2, 2) * least / draw.young * size
    return {"mesh": draw.network(size, 40), "physics": draw.physics(), "time": time,
            "rock": [draw.rock(stress)], "fractures": [draw.joints(stress)],
            "initial": {"pressure": pressure},
            "boundaries": [
                {"regions": ["*_min", "*_max"], "normal_displacement": 0},
                {"regions": ["x_min"], "pressure": pressure},
                {"regions": ["x_max"], "normal_displacement": f"{-shift:.3g} * {share}",
                 "pressure": f"{pressure} + {draw.uniform(0, 0.5) * least} * {share}"},
                {"regions": ["y_max"], "normal_displacement": f"{shift / 2:.3g} * {share}"}]}


def opening(draw: Draw) -> Case:
    """A tunnel's wall is unloaded to a support pressure above that of the water."""
    radius, least = draw.uniform(1.5, 5), draw.log_uniform(2e6, 2e7)
    size = radius * (6 if draw.dim == 2 else 3)
    pressure = draw.uniform(0, 0.3) * least
    stress = [-value - pressure for value in draw.stresses(least)]
    share, time = draw.load_path(draw.log_uniform(1e3, 1e7))
    support = pressure + draw.uniform(0.05, 0.4) * least
    mesh = draw.network(size, 50)
    tunnel = {"name": "tunnel", "radius": radius, "from": [0, 0], "cell_size": radius / 4}
    if draw.dim == 3:
        tunnel.update({"from": [-1.1 * size, 0, 0], "to": [1.1 * size, 0, 0], "sides": 8,
                       "cell_size": radius})
    return {"mesh": {**mesh, "openings": [tunnel]}, "physics": draw.physics(), "time": time,
            "rock": [draw.rock(stress)], "fractures": [draw.joints(stress)],
            "initial": {"pressure": pressure},
            "boundaries": [
                {"regions": ["*_min", "*_max"], "normal_displacement": 0, "pressure": pressure},
                {"regions": ["tunnel"], "pressure": f"{pressure} * (1 - {share})",
                 "stress": [f"{value} * (1 - {share}) - {support} * {share}" for value in stress]}]}


def dam(draw: Draw) -> Case:
    """A reservoir fills behind a dam, on jointed rock under a cover that outweighs the water."""
    size = draw.log_uniform(30, 150)
    level = draw.uniform(0.2, 0.8) * size
    cover = draw.uniform(2, 4) * WATER_WEIGHT * level
    depth = f"({size} - {draw.up})"
    effective = f"({cover} + {ROCK_WEIGHT - WATER_WEIGHT} * {depth})"
    stress = [f"-{draw.uniform(0.75, 1.3) if axis != draw.up else 1} * {effective}"
              f" - {WATER_WEIGHT} * {depth}" for axis in "xyz"[:draw.dim]]
    share, time = draw.load_path(draw.log_uniform(1e5, 1e7))
    weight = draw.uniform(0.5, 1) * WATER_WEIGHT * level
    thrust = draw.uniform(0, 0.3) * draw.friction * weight
    up = [0] * (draw.dim - 1) + [1]
    top, base = f"{draw.up}_max", 0.3 * size

    def load(along: str, down: str) -> list[Any]:
        return [along] + [0] * (draw.dim - 2) + [f"-{cover} - {down}"]

    return {"mesh": draw.network(size, 30), "physics": draw.physics(), "time": time,
            "gravity": {"up": up}, "initial": {"piezometric_head": size},
            "rock": [{**draw.rock(stress), "body_force": [-ROCK_WEIGHT * part for part in up]}],
            "fractures": [draw.joints(stress)],
            "boundaries": [
                {"regions": [f"{axis}_{end}" for axis in "xyz"[:draw.dim] for end in ("min", "max")
                             if f"{axis}_{end}" != top], "normal_displacement": 0},
                {"name": "dam", "regions": [top],
                 "traction": load(f"{thrust} * {share}", f"{weight} * {share}")},
                {"name": "tailwater", "regions": [top], "where": f"x > {base}",
                 "piezometric_head": size, "traction": load("0", "0")},
                {"name": "reservoir", "regions": [top], "where": f"x < {-base}",
                 "piezometric_head": f"{size} + {level} * {share}",
                 "traction": load("0", f"{WATER_WEIGHT * level} * {share}")}]}


def well(draw: Draw) -> Case:
    """Water is pumped into one fracture of a network, up to what would jack it, then shut in."""
    size, least = draw.log_uniform(20, 1000), draw.log_uniform(2e6, 4e7)
    pressure = draw.uniform(0, 1) * least
    stress = [-value - pressure for value in draw.stresses(least)]
    mesh = draw.network(size, 25)
    angle, half = draw.uniform(0, math.pi), 0.4 * size
    x, y = round(half * math.cos(angle), 2), round(half * math.sin(angle), 2)

    def shape(share: float) -> list[list[float]]:
        if draw.dim == 2:
            return [[-share * x, -share * y], [share * x, share * y]]
        return [[along * share * x, along * share * y, up * share * half]
                for along, up in ((-1, -1), (1, -1), (1, 1), (-1, 1))]

    mesh["fractures"] = [{"points": shape(1), "width": draw.width},
                         {"region": "well", "points": shape(0.25), "width": 1.001 * draw.width}]
    # The volume that the fracture holds under an excess pressure of this share of the stress.
    volume = draw.log_uniform(0.02, 1) * 5 * least / draw.young * half ** draw.dim
    duration = draw.log_uniform(6e2, 1e6)
    source = volume / duration / (draw.width * (half / 2) ** (draw.dim - 1))
    n_steps = draw.random.randint(2, 4)
    joints = {**draw.joints(stress), "regions": ["fractures", "well"]}
    return {"mesh": mesh, "rock": [draw.rock(stress)], "initial": {"pressure": pressure},
            "fractures": [joints, {"regions": ["well"],
                                   "source": f"t < {1.001 * duration} ? {source:.3g} : 0"}],
            "boundaries": [{"regions": ["*_min", "*_max"], "normal_displacement": 0,
                            "pressure": pressure}],
            "time": {"steps": [{"until": duration, "step": duration / n_steps},
                               {"until": 2 * duration, "step": duration / 2}]}}


def sample(draw: Draw) -> Case:
    """A sawcut in a triaxial cell, or a joint in a shear box, driven beyond slip."""
    side, confinement = draw.uniform(0.03, 0.3), draw.log_uniform(2e5, 5e7)
    pressure = draw.uniform(0, 0.5) * confinement
    is_sawcut = draw.chance(0.5)
    height = (2.4 if is_sawcut else 0.5) * side
    rise = side / 2 / math.tan(math.radians(draw.uniform(25, 35))) if is_sawcut else 0
    ends = [[0, height / 2 - rise], [side, height / 2 + rise]]
    points = ends if draw.dim == 2 else [[*ends[0], 0], [*ends[1], 0], [*ends[1], side],
                                         [*ends[0], side]]
    share, time = draw.load_path(draw.log_uniform(1e2, 1e5))
    time["steps"][0]["step"] /= 2
    shift = f"{draw.log_uniform(3, 30) * confinement / draw.young * height:.3g} * {share}"
    rest = [0] * (draw.dim - 2)
    stress = [-confinement] * draw.dim
    top: Case = {"displacement": ["free", f"-{shift}", *["free"] * len(rest)]} if is_sawcut else {
        "displacement": [shift, "free", *rest], "traction": [0, -confinement, *rest]}
    return {"mesh": {"box": {"from": [0] * draw.dim, "to": [side, height, side][:draw.dim]},
                     "fractures": [{"points": points}],
                     "cell_size": side / (draw.uniform(8, 16) if draw.dim == 2 else 5)},
            "physics": draw.physics(), "time": time, "initial": {"pressure": pressure},
            "rock": [draw.rock(stress)], "fractures": [draw.joints(stress)],
            "boundaries": [
                {"regions": ["x_*", "z_*"][:draw.dim - 1], "stress": -confinement},
                {"regions": ["y_min"], "displacement": [0] * draw.dim, "pressure": pressure},
                {"regions": ["y_max"], "pressure": pressure, **top}]}


def seepage(draw: Draw) -> Case:
    """Steady flow through a network, parts of which touch no boundary."""
    mesh = draw.network(draw.log_uniform(1, 1000), 30)
    for fracture_set in mesh["network"]["sets"]:
        fracture_set["min_size"] /= 2
    return {"mesh": mesh, "physics": "flow", "rock": [{"conductivity": draw.conductivity}],
            "fractures": [{"regions": ["fractures"], "width": draw.width}],
            "boundaries": [{"regions": ["x_min"], "pressure_head": draw.log_uniform(1, 1000)},
                           {"regions": ["x_max"], "pressure_head": 0}]}


KINDS: Kinds = {sheared_network: 4, opening: 4, dam: 3, well: 4, sample: 4, seepage: 1}


def draw_case(seed: int, kinds: Kinds) -> tuple[str, Case]:
    """The case's name, and its file's content."""
    draw = Draw(seed)
    kind = draw.random.choices(list(kinds), weights=list(kinds.values()))[0]
    case: Case = {"format": 1, **kind(draw)}
    times = [0.0]
    for interval in case.get("time", {}).get("steps", []):
        start, n_steps = times[-1], round((interval["until"] - times[-1]) / interval["step"])
        times += [start + (k + 1) * interval["step"] for k in range(n_steps)]
    output = {**case.get("output", {}), "times": times}
    return f"{seed}-{kind.__name__}-{draw.dim}d", {**case, "output": output}
