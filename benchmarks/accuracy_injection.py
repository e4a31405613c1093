"""Slip of a fault with constant friction under injection, for the accuracy campaign."""

import dataclasses
import functools
import math
from typing import Any, Callable

import numpy as np
from scipy.optimize import brentq
from scipy.special import erfc

from accuracy_problem import (NODES, WEIGHT, WEIGHTS, Case, Draw, Elastic, Problem,
                              box_around_origin, listed, polar, rounded)

Pressure = Callable[[Any, float], Any]  # of the distance from the well and the time


@dataclasses.dataclass(frozen=True)
class Fault:
    """A straight fault through the origin, in tight rock. It slips as a crack without toughness."""

    rock: tuple[float, float]  # Young's modulus and Poisson's ratio
    half_length: float
    angle: float
    compression: float
    shear: float
    friction: float
    pressure: Pressure

    def drop(self, half: Any, time: float) -> Any:
        """The stress drop's mean over a crack of that half-length, with the tips' weight."""
        pressures = self.pressure(np.multiply.outer(half, np.sin(math.pi / 2 * NODES)), time)
        return self.shear - self.friction * (self.compression - pressures @ WEIGHTS)

    @functools.cache
    def front(self, time: float) -> float:
        if self.drop(0, time) <= 0:
            return 0
        return float(brentq(self.drop, 0, self.half_length, args=(time,)))

    def slip(self, x: float, time: float) -> float:
        """The sum of the ellipses of all cracks up to the front."""
        chord = math.sqrt(max(self.front(time)**2 - x**2, 0))
        return float(4 / Elastic(*self.rock).plane * chord
                     * (self.drop(np.hypot(x, chord * NODES), time) @ WEIGHTS))

    def moment(self, time: float) -> float:
        rock, front = Elastic(*self.rock), self.front(time)
        return float(4 * math.pi * rock.shear / rock.plane * front**2
                     * ((NODES * self.drop(front * NODES, time)) @ WEIGHTS))

    def problem(self, box: Case, material: Case, well: Case, times: list[float],
                distance: float) -> Problem:
        """With one probe at that distance from the well."""
        along, normal = polar(1, self.angle), polar(1, self.angle + math.pi / 2)
        stress = (self.shear * (np.outer(along, normal) + np.outer(normal, along))
                  - self.compression * np.eye(2))
        ends = [polar(sign * self.half_length, self.angle) for sign in (-1, 1)]
        problem = Problem({
            "mesh": {"box": box, "fractures": [{"points": ends}]},
            "rock": [Elastic(*self.rock).entry(biot_coefficient=0, conductivity=1e-22,
                                               storativity=1e-10, initial_stress=listed(stress))],
            "fractures": [{"regions": ["fractures"], "bare": True, **material,
                           "friction": {"coefficient": self.friction}}],
            "initial": {"pressure": 0}, "boundaries": [{"displacement": [0, 0]}],
            "wells": [{"name": "injector", "path": [[0, 0]], "radius": 0.05,
                       "open_to": "fractures", **well}]}, times)
        problem.fracture("largest slip", functools.partial(self.slip, 0))
        problem.fracture("seismic moment", self.moment)
        at = polar(distance, self.angle)
        problem.probe("fault", at, "slip", functools.partial(self.slip, distance), in_fracture=True)
        problem.probe("fault", at, "head", lambda time: self.pressure(distance, time) / WEIGHT,
                      in_fracture=True)
        return problem


def injection_slip(draw: Draw) -> Problem:
    """Viesca's self-similar slip under a constant overpressure."""
    rock, reach = Elastic.drawn(draw), draw.spread(50, 500)
    compression, friction = draw.spread(1e7, 6e7), draw.between(0.5, 0.8)
    overpressure = rounded(compression * draw.between(0.2, 0.6))
    margin = draw.between(0.2, 0.7)  # the strength to spare, over that which the well takes away
    width, conductivity = draw.spread(1e-3, 1e-2), draw.spread(1e-7, 1e-5)
    storativity = draw.spread(1e-5, 1e-4)
    diffusivity = conductivity / storativity
    fault = Fault((rock.young, rock.poisson), rounded(reach * draw.between(3, 6)), draw.angle(),
                  compression, friction * (compression - margin * overpressure), friction,
                  lambda x, time: overpressure * erfc(x / math.sqrt(4 * diffusivity * time)))
    times = draw.times(reach**2 / (4 * diffusivity))
    front = fault.front(times[-1])
    problem = fault.problem(
        box_around_origin(draw, 30 * max(front, reach)),
        {"width": width, "conductivity": conductivity, "storativity": storativity},
        {"pressure": overpressure}, times, min(front, reach) * draw.between(0.2, 0.5))
    problem.well("injector", "volume", lambda time: 4 * width * storativity * overpressure / WEIGHT
                 * math.sqrt(diffusivity * time / math.pi))
    return problem


def bp6c(draw: Draw) -> Problem:
    """The SEAS benchmark BP6-C while it injects, in plane strain with the same stiffness."""
    flux, storage, diffusivity, width = 1.25e-6, 1e-9, 0.1, 1.0  # m/s, 1/Pa, m2/s, m

    def pressure(x: Any, time: float) -> Any:
        u = x / math.sqrt(4 * diffusivity * time)
        return flux / storage * math.sqrt(time / diffusivity) * (
            np.exp(-u**2) / math.sqrt(math.pi) - u * erfc(u))

    problem = Fault((60.075e9, 0.25), 2e4, 0, 50e6, 29.2e6, 0.6, pressure).problem(
        {"from": [-1e5, -1e5], "to": [1e5, 1e5]},
        {"width": width, "permeability": 1e-13, "storativity": rounded(storage * WEIGHT)},
        {"rate": flux * width}, [86400.0 * days for days in (10, 50, 100)], 500)
    problem.well("injector", "head", lambda time: pressure(0, time) / WEIGHT)
    return problem
