"""Conduction, and the pressure that it causes, for the accuracy campaign."""

import math
from typing import Any

import numpy as np
from scipy.special import ive, kve

from accuracy_problem import (WEIGHT, Draw, Elastic, History, Problem, centred_box, inverted,
                              polar, rounded, scaled)


def half_space(draw: Draw) -> Problem:
    """The surface's temperature jumps at t = 0."""
    capacity, conductivity = draw.between(1.8e6, 2.8e6), draw.between(1, 4)
    initial, jump, reach = draw.between(280, 320), draw.between(10, 60), draw.spread(0.5, 50)
    depth, diffusivity = rounded(reach * draw.spread(2.5, 15)), conductivity / capacity
    width = rounded(depth * draw.between(0.2, 1))
    problem = Problem({
        "mesh": {"box": {"from": [0, -depth], "to": [width, 0]}}, "physics": "flow",
        "rock": [{"conductivity": 1e-12, "heat_capacity": capacity,
                  "thermal_conductivity": conductivity}],
        "initial": {"temperature": initial},
        "boundaries": [{"name": "surface", "regions": ["y_max"], "pressure": 0,
                        "temperature": rounded(initial + jump, 8)}]},
        draw.times(reach**2 / (4 * diffusivity)))

    def warming(z: float) -> History:
        return lambda time: jump * math.erfc(z / math.sqrt(4 * diffusivity * time))

    for name, z in (("shallow", draw.between(0.1, 0.3)), ("deep", draw.between(0.5, 0.9))):
        problem.probe(name, [width * draw.between(0.1, 0.9), -z * reach], "temperature",
                      warming(z * reach), initial)
    problem.outlet("surface", "heat flow", lambda time: -width * conductivity * jump / math.sqrt(
        math.pi * diffusivity * time))
    return problem


def heated_cylinder(draw: Draw) -> Problem:
    """Booker and Savvidou's consolidation around a heat source, in plane strain."""
    rock = Elastic(draw.spread(1e9, 1e10), draw.between(0.15, 0.35))
    biot, porosity = draw.between(0.6, 1), draw.between(0.1, 0.25)
    capacity, conductivity = draw.between(2e6, 2.8e6), draw.between(1.2, 2.5)
    solid, water = draw.between(8e-6, 1.5e-5), draw.between(3e-4, 5e-4)
    storativity = rounded(WEIGHT * porosity * 4.5e-10)
    storage = storativity / WEIGHT + biot**2 / rock.constrained  # 1/Pa
    thermal = conductivity / capacity
    ratio = draw.choice([draw.spread(0.2, 0.7), draw.spread(1.5, 5)])  # the form is 0/0 at 1
    hydraulic_conductivity = rounded(ratio * thermal * storage * WEIGHT)
    hydraulic = hydraulic_conductivity / (storage * WEIGHT)
    corner, sides, initial = draw.spread(0.2, 1), 16, 300
    area = sides / 2 * corner**2 * math.sin(2 * math.pi / sides)
    radius, source = math.sqrt(area / math.pi), rounded(draw.spread(50, 300) / area)
    reach = radius * draw.spread(6, 20)
    problem = Problem({
        "mesh": {"box": centred_box(draw, 60 * reach), "openings": [
            {"name": "heater", "from": [0, 0], "radius": corner, "sides": sides, "filled": True}]},
        "fluid": {"thermal_expansion": water},
        "rock": [rock.entry(biot_coefficient=biot, conductivity=hydraulic_conductivity,
                            storativity=storativity, porosity=porosity, heat_capacity=capacity,
                            thermal_conductivity=conductivity, thermal_expansion=solid),
                 {"regions": ["heater"], "heat_source": source}],
        "initial": {"pressure": 0, "temperature": initial},
        "boundaries": [{"name": "far", "regions": ["x_*", "y_*"], "normal_displacement": 0,
                        "pressure": 0}]},
        draw.times(reach**2 / (4 * thermal)))
    stress_per_kelvin = 3 * rock.bulk * solid
    expelled = 3 * solid * (biot - porosity) + porosity * water - (
        biot * stress_per_kelvin / rock.constrained)
    pressure_per_kelvin = expelled / (storage * (1 - hydraulic / thermal))

    def diffused(s: Any, r: float, diffusivity: float) -> Any:
        """The transforms of the warming outside the disc, and of its integral of r dr up to r."""
        q = np.sqrt(s / diffusivity)
        factor = ive(1, q * radius) * np.exp(q.real * radius - q * r)
        return source * radius / (conductivity * s * q) * np.array(
            [factor * kve(0, q * r), radius / (2 * q) - factor * r * kve(1, q * r) / q])

    def add_probe(name: str, r: float, angle: float) -> None:
        def pressure(s: Any) -> Any:
            return pressure_per_kelvin * (diffused(s, r, thermal) - diffused(s, r, hydraulic))

        at = polar(r, angle)
        problem.probe(name, at, "temperature", inverted(lambda s: diffused(s, r, thermal)[0]),
                      initial)
        problem.probe(name, at, "head", inverted(lambda s: pressure(s)[0] / WEIGHT))
        problem.probe(name, at, "displacement", scaled(
            np.array(at) / (r**2 * rock.constrained), inverted(
                lambda s: biot * pressure(s)[1] + stress_per_kelvin * diffused(s, r, thermal)[1])))

    add_probe("near", radius * draw.between(1.5, 2.5), draw.angle())
    add_probe("far", reach * draw.between(0.45, 0.65), draw.angle())
    return problem
