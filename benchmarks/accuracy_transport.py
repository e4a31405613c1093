"""Tracer and heat that water carries, for the accuracy campaign."""

import math
from typing import Any, Callable

import numpy as np
from scipy.special import i0e

from accuracy_problem import (VISCOSITY, WEIGHT, Case, Draw, History, Problem, box_around_origin,
                              inverted, listed, polar, rounded, scaled)

WATER = 4.184e6  # J/m3/K


def breakthrough(x: float, length: float, speed: float, dispersion: float,
                 uptake: Callable[[Any], Any] = lambda s: s) -> Callable[[Any], Any]:
    """Solves D c'' - v c' = uptake(s) c, for a unit step at 0 and no gradient at the length."""
    def transform(s: Any) -> Any:
        root = np.sqrt(speed**2 + 4 * dispersion * uptake(s))
        falling, rising = -2 * uptake(s) / (speed + root), (speed + root) / (2 * dispersion)

        def shape(at: float) -> Any:
            return np.exp(falling * at) - falling / rising * np.exp(
                falling * length + rising * (at - length))

        return shape(x) / (s * shape(0))

    return transform


def ogata_banks(draw: Draw) -> Problem:
    """With the outlet of a finite column."""
    length, conductivity = draw.spread(1, 500), draw.spread(1e-6, 1e-3)
    width, head = rounded(length * draw.between(0.1, 0.4)), rounded(length * draw.spread(0.01, 0.1))
    porosity, dispersivity = draw.between(0.05, 0.35), rounded(length / draw.spread(10, 200))
    speed = conductivity * head / (length * porosity)
    problem = Problem({
        "mesh": {"box": {"from": [0, 0], "to": [length, width]}}, "physics": "flow",
        "rock": [{"conductivity": conductivity, "porosity": porosity,
                  "dispersivity": dispersivity}],
        "initial": {"concentration": 0},
        "boundaries": [{"regions": ["x_min"], "pressure_head": head, "concentration": 1},
                       {"name": "out", "regions": ["x_max"], "pressure_head": 0}]},
        [rounded(volumes * length / speed) for volumes in (0.4, 0.6, 0.85, 1.1, 1.4)])
    x = length * draw.between(0.4, 0.6)
    problem.probe("middle", [x, width * draw.between(0.1, 0.9)], "concentration",
                  inverted(breakthrough(x, length, speed, dispersivity * speed)))
    problem.outlet("out", "concentration",
                   inverted(breakthrough(length, length, speed, dispersivity * speed)))
    return problem


def blob(centre: list[float], size: float) -> str:
    return f"exp(-((x - ({centre[0]}))^2 + (y - ({centre[1]}))^2) / {2 * size**2:.10g})"


def gaussian_plume(draw: Draw) -> Problem:
    travel, angle, conductivity = draw.spread(10, 500), draw.angle(), draw.spread(1e-6, 1e-3)
    size, dispersivity = travel * draw.between(0.08, 0.2), rounded(travel / draw.spread(8, 100))
    porosity, ratio = draw.between(0.05, 0.35), draw.between(0.1, 0.3)
    gradient = draw.spread(1e-3, 0.05)
    speed, (slope_x, slope_y) = conductivity * gradient / porosity, polar(-gradient, angle)
    last_size = math.sqrt(size**2 + 2 * dispersivity * travel)
    problem = Problem({
        "mesh": {"box": box_around_origin(draw, travel / 2 + 3.5 * last_size)}, "physics": "flow",
        "rock": [{"conductivity": conductivity, "porosity": porosity, "dispersivity": dispersivity,
                  "transverse_dispersivity_ratio": ratio}],
        "initial": {"concentration": blob(polar(-travel / 2, angle), size)},
        "boundaries": [{"name": "far", "pressure_head": f"{slope_x} * x + ({slope_y}) * y"}]},
        [rounded(share * travel / speed) for share in (0.4, 0.6, 0.8, 1)])

    def concentration(along: float, across: float) -> History:
        def history(time: float) -> float:
            long, wide = (size**2 + 2 * share * dispersivity * speed * time for share in (1, ratio))
            return size**2 / math.sqrt(long * wide) * math.exp(
                -(along - speed * time)**2 / (2 * long) - across**2 / (2 * wide))
        return history

    for name, along, across in (("axis", travel * draw.between(0.8, 1), 0),
                                ("flank", travel * draw.between(0.5, 0.7), size)):
        exact = concentration(along, across)
        at = np.add(polar(along - travel / 2, angle), polar(across, angle + math.pi / 2))
        problem.probe(name, at, "concentration", less(exact, exact(0)), exact(0))
    return problem


def less(history: History, initial: float) -> History:
    return lambda time: history(time) - initial


def pumped_plume(draw: Draw) -> Problem:
    """Without dispersion, a well draws the initial mean of a circle that grows with its volume."""
    distance, conductivity = draw.spread(10, 100), draw.spread(1e-6, 1e-3)
    size, porosity = distance * draw.between(0.18, 0.25), draw.between(0.05, 0.35)
    rate = rounded(conductivity * draw.spread(1, 10))
    area_rate = rate / (math.pi * porosity)  # of the circle's squared radius
    problem = Problem({
        "mesh": {"box": box_around_origin(draw, distance * draw.between(2, 4))}, "physics": "flow",
        "rock": [{"conductivity": conductivity, "porosity": porosity}],
        "initial": {"concentration": blob(polar(distance, draw.angle()), size)},
        "boundaries": [{"name": "far", "pressure_head":
                        f"{rate / (4 * math.pi * conductivity):.10g} * log(x^2 + y^2)"}],
        "wells": [{"name": "pump", "path": [[0, 0]], "radius": 0.1, "rate": -rate}]},
        [rounded((share * distance)**2 / area_rate) for share in (0.7, 1, 1.3)])

    def drawn(time: float) -> Any:
        r = math.sqrt(area_rate * time)
        return math.exp(-(r - distance)**2 / (2 * size**2)) * i0e(r * distance / size**2)

    problem.well("pump", "concentration", drawn)
    return problem


def channel(length: float, half_height: float, width: float, speed: float, inlet: Case) -> Case:
    """Steady flow along one fracture at y = 0, in tight rock."""
    head = speed * length * 12 * VISCOSITY / (WEIGHT * width**2)
    return {"mesh": {"box": {"from": [0, -half_height], "to": [length, half_height]},
                     "fractures": [{"points": [[0, 0], [length, 0]]}]},
            "physics": "flow", "rock": [{"conductivity": 1e-20}],
            "fractures": [{"regions": ["fractures"], "width": width}],
            "boundaries": [{"name": "in", "regions": ["x_min"], "in": "fracture",
                            "pressure_head": listed(head), **inlet},
                           {"name": "out", "regions": ["x_max"], "in": "fracture",
                            "pressure_head": 0}]}


def matrix_diffusion(draw: Draw) -> Problem:
    """Tang, Frind and Sudicky's fracture, of finite length."""
    length, width, diffusivity = draw.spread(10, 200), draw.spread(5e-5, 3e-4), 1e-9
    porosity, tortuosity = draw.spread(0.003, 0.03), draw.spread(0.01, 0.1)
    dispersivity = rounded(length / draw.spread(10, 200))
    walls = 2 * porosity * math.sqrt(tortuosity * diffusivity) / width  # 1/sqrt(s)
    lag = draw.spread(0.3, 10)  # the delay by the rock, (walls * transit)^2, over the transit
    transit = lag / walls**2
    speed, end = length / transit, transit * (1.5 + lag * draw.between(2, 6))
    depth = math.sqrt(tortuosity * diffusivity * end)
    case = channel(length, rounded(max(0.1 * length, 6 * depth)), width, speed,
                   {"concentration": 1})
    case["rock"][0].update(porosity=porosity, tortuosity=tortuosity)
    case["fractures"][0]["dispersivity"] = dispersivity
    problem = Problem({**case, "fluid": {"diffusivity": diffusivity},
                       "initial": {"concentration": 0}}, draw.times(end, 0.2))

    def concentration(x: float) -> History:
        return inverted(breakthrough(x, length, speed, dispersivity * speed + diffusivity,
                                     lambda s: s + walls * np.sqrt(s)))

    x = length * draw.between(0.3, 0.7)
    problem.probe("middle", [x, 0], "concentration", concentration(x), in_fracture=True)
    problem.outlet("out", "concentration", concentration(length))
    return problem


def lauwerier(draw: Draw) -> Problem:
    """The cooled zone is so thin that the rock conducts only across the fracture."""
    length, width = draw.spread(50, 500), draw.spread(3e-4, 1e-3)
    capacity, conductivity = draw.between(2e6, 2.8e6), draw.between(1.5, 3.5)
    initial, cooling = draw.between(370, 450), draw.between(30, 80)
    depth = length * draw.spread(0.005, 0.02)  # sqrt(diffusivity * end)
    end = depth**2 * capacity / conductivity
    decay = length / draw.between(0.3, 0.8)  # erfc's argument at the end is x / decay
    speed = conductivity * decay / (WATER * width * depth)
    case = channel(length, rounded(length * draw.between(0.15, 0.4)), width, speed,
                   {"temperature": listed(initial - cooling)})
    case["rock"][0].update(heat_capacity=capacity, thermal_conductivity=conductivity)
    problem = Problem({**case, "initial": {"temperature": initial}}, draw.times(end))

    def change(x: float, y: float) -> History:
        return scaled(-cooling, lambda time: math.erfc(
            (x / decay + y / (2 * depth)) * math.sqrt(end / (time - x / speed)))
            if time > x / speed else 0)

    x, y = length * draw.between(0.3, 0.6), depth * draw.between(0.3, 1)
    problem.probe("middle", [x, 0], "temperature", change(x, 0), initial, in_fracture=True)
    problem.probe("wall", [x, y], "temperature", change(x, y), initial)
    problem.outlet("out", "temperature", change(length, 0), initial)
    return problem
