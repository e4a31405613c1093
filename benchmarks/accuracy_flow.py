"""Wells and drained tunnels in rigid rock, for the accuracy campaign. Heads count from rest."""

import math
from typing import Any

import numpy as np
from scipy.special import kve

from accuracy_problem import (VISCOSITY, WEIGHT, Case, Draw, History, Problem, box_around_origin,
                              constant, inverted, listed, polar, rounded, scaled)
from accuracy_solids import ROUND


class Radial:
    """Flow from a bore into an infinite layer, after van Everdingen and Hurst."""

    def __init__(self, transmissivity: float, storage: float, radius: float) -> None:
        self.transmissivity, self.radius = transmissivity, radius
        self.diffusivity = transmissivity / storage

    def time_to(self, reach: float) -> float:
        return reach**2 / (4 * self.diffusivity)

    def impedance(self, s: Any, r: float) -> Any:
        """The transform of the head at r over that of the rate."""
        q = np.sqrt(s / self.diffusivity)
        return kve(0, q * r) * np.exp(q * (self.radius - r)) / (
            2 * math.pi * self.transmissivity * q * self.radius * kve(1, q * self.radius))

    def head_under_rate(self, rate: float, r: float) -> History:
        return inverted(lambda s: rate / s * self.impedance(s, r))

    def head_under_head(self, head: float, r: float) -> History:
        return inverted(lambda s: head / s * self.impedance(s, r) / self.impedance(s, self.radius))

    def rate_under_head(self, head: float) -> History:
        return inverted(lambda s: head / s / self.impedance(s, self.radius))

    def volume_under_head(self, head: float) -> History:
        return inverted(lambda s: head / s**2 / self.impedance(s, self.radius))


def layer(draw: Draw, radius: float, reach: float, **mesh: Any) -> tuple[Radial, Case]:
    conductivity, storativity = draw.spread(1e-9, 1e-4), draw.spread(1e-6, 1e-4)
    return Radial(conductivity, storativity, radius), {
        "mesh": {"box": box_around_origin(draw, draw.spread(2.5, 10) * reach), **mesh},
        "physics": "flow", "rock": [{"conductivity": conductivity, "storativity": storativity}],
        "initial": {"pressure_head": 0},
        "boundaries": [{"name": "far", "regions": ["x_*", "y_*"], "pressure_head": 0}]}


def observed(draw: Draw, reach: float) -> list[tuple[str, float]]:
    return [("near", reach * draw.spread(0.03, 0.15)), ("far", reach * draw.between(0.3, 0.7))]


def theis(draw: Draw) -> Problem:
    radius, reach = draw.between(0.05, 0.15), draw.spread(30, 500)
    flow, case = layer(draw, radius, reach)
    rate = rounded(-flow.transmissivity * draw.spread(1, 30))
    case["wells"] = [{"name": "pump", "path": [[0, 0]], "radius": radius, "rate": rate}]
    problem = Problem(case, draw.times(flow.time_to(reach), 0.03))
    problem.well("pump", "head", flow.head_under_rate(rate, radius))
    for name, r in observed(draw, reach):
        problem.probe(name, polar(r, draw.angle()), "head", flow.head_under_rate(rate, r))
    return problem


def jacob_lohman(draw: Draw) -> Problem:
    """The front is so far out that the rock within the bore stores under 0.3 % of the volume."""
    radius, head = draw.between(0.04, 0.1), draw.spread(10, 200)
    reach = radius * draw.spread(100, 2000)
    flow, case = layer(draw, radius, reach)
    case["wells"] = [{"name": "test", "path": [[0, 0]], "radius": radius, "pressure_head": head}]
    problem = Problem(case, draw.times(flow.time_to(reach)))
    problem.well("test", "rate", flow.rate_under_head(head))
    problem.well("test", "volume", flow.volume_under_head(head))
    r = reach * draw.between(0.1, 0.5)
    problem.probe("near", polar(r, draw.angle()), "head", flow.head_under_head(head, r))
    return problem


def well_in_fracture(draw: Draw) -> Problem:
    """Theis's problem in a tilted fracture that crosses a box of tight rock."""
    radius, reach, frame = draw.between(0.04, 0.1), draw.spread(20, 200), draw.frame(0.7)
    width, storativity = draw.spread(5e-5, 5e-4), draw.spread(1e-3, 1e-1)
    flow = Radial(WEIGHT * width**3 / (12 * VISCOSITY), width * storativity, radius)
    rate, size = rounded(flow.transmissivity * draw.spread(5, 50)), reach * draw.between(2.5, 4)
    corners = 3 * size * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]) @ frame[:2]
    problem = Problem({
        "mesh": {"box": box_around_origin(draw, size, 3),
                 "fractures": [{"points": listed(corners)}]},
        "physics": "flow", "rock": [{"conductivity": 1e-20, "storativity": 1e-9}],
        "fractures": [{"regions": ["fractures"], "width": width, "storativity": storativity}],
        "initial": {"pressure_head": 0}, "boundaries": [{"name": "far", "pressure_head": 0}],
        "wells": [{"name": "injector", "path": listed([-frame[2], frame[2]]), "radius": radius,
                   "rate": rate, "open_to": "fractures"}]}, draw.times(flow.time_to(reach)))
    problem.well("injector", "head", flow.head_under_rate(rate, radius))
    for name, r in observed(draw, reach):
        problem.probe(name, polar(r, draw.angle()) @ frame[:2], "head",
                      flow.head_under_rate(rate, r), in_fracture=True)
    return problem


def draining_tunnel(draw: Draw) -> Problem:
    """Jacob and Lohman's problem for a meshed hole, while the front is near it."""
    radius, head = draw.between(1.5, 6), -draw.spread(20, 500)
    reach = radius * draw.spread(3, 30)
    flow, case = layer(draw, radius, reach, openings=[
        {"name": "tunnel", "from": [0, 0], "radius": radius, "sides": ROUND}])
    case["boundaries"].append({"regions": ["tunnel"], "pressure_head": head})
    problem = Problem(case, draw.times(flow.time_to(reach)))
    problem.outlet("tunnel", "flow", scaled(-1, flow.rate_under_head(head)))
    for name, r in observed(draw, reach):
        problem.probe(name, polar(radius + r, draw.angle()), "head",
                      flow.head_under_head(head, radius + r))
    return problem


class Image:
    """Steady flow from a circle at the origin to a line of no head: a source and its image."""

    def __init__(self, head: float, radius: float, distance: float, angle: float) -> None:
        """The angle points from the circle to the line."""
        focus = math.sqrt(distance**2 - radius**2)
        self.radius, self.distance = radius, distance
        self.source, self.sink = polar(distance - focus, angle), polar(distance + focus, angle)
        self.slope = head / math.acosh(distance / radius)
        self.rate_per_conductivity = 2 * math.pi * self.slope

    def formula(self) -> str:
        """It is 0 beyond the line."""
        sink, source = (f"((x - ({x}))^2 + (y - ({y}))^2)" for x, y in (self.sink, self.source))
        return f"{self.slope / 2:.10g} * log(max(1, {sink} / {source}))"

    def add_probe(self, problem: Problem, draw: Draw) -> None:
        at = polar(self.radius + draw.between(0.3, 0.6) * (self.distance - self.radius),
                   draw.angle())
        problem.probe("near", at, "head", constant(
            self.slope * math.log(math.dist(at, self.sink) / math.dist(at, self.source))))


def steady_tunnel(draw: Draw) -> Problem:
    """Inflow from a lake's bed."""
    radius, conductivity = draw.between(1.5, 6), draw.spread(1e-9, 1e-5)
    depth, head = rounded(radius * draw.spread(2, 40)), -draw.spread(20, 500)
    image = Image(head, radius, depth, math.pi / 2)
    box = box_around_origin(draw, depth * draw.spread(3, 10))
    box["to"][1] = depth
    problem = Problem({
        "mesh": {"box": box, "openings": [
            {"name": "tunnel", "from": [0, 0], "radius": radius, "sides": ROUND}]},
        "physics": "flow", "rock": [{"conductivity": conductivity}],
        "boundaries": [{"name": "far", "regions": ["x_*", "y_*"], "pressure_head": image.formula()},
                       {"regions": ["tunnel"], "pressure_head": head}]})
    problem.outlet("tunnel", "flow", constant(-conductivity * image.rate_per_conductivity))
    image.add_probe(problem, draw)
    return problem


def well_beside_line(draw: Draw, angle: float) -> tuple[Problem, float]:
    """Also returns the line's distance. The caller makes that line a fixed head."""
    radius, conductivity = draw.between(0.05, 0.1), draw.spread(1e-9, 1e-6)
    distance, head = draw.spread(1, 20), draw.spread(5, 100)
    image = Image(head, radius, distance, angle)
    problem = Problem({
        "mesh": {"box": box_around_origin(draw, draw.spread(100, 400))}, "physics": "flow",
        "rock": [{"conductivity": conductivity}],
        "boundaries": [{"name": "far", "pressure_head": image.formula()}],
        "wells": [{"name": "injector", "path": [[0, 0]], "radius": radius,
                   "rate": listed(conductivity * image.rate_per_conductivity)}]})
    problem.well("injector", "head", constant(head))
    image.add_probe(problem, draw)
    return problem, distance


def well_beside_boundary(draw: Draw) -> Problem:
    problem, distance = well_beside_line(draw, 0)
    problem.case["mesh"]["box"]["to"][0] = distance
    return problem


def well_beside_fracture(draw: Draw) -> Problem:
    """The fracture crosses the box, and is so wide that it loses no head."""
    angle = draw.angle()
    problem, distance = well_beside_line(draw, angle)
    mesh = problem.case["mesh"]
    along = np.array(polar(2 * max(mesh["box"]["to"]), angle + math.pi / 2))
    mesh["fractures"] = [{"points": listed(polar(distance, angle) + np.array([-along, along]))}]
    problem.case["fractures"] = [{"regions": ["fractures"], "width": 0.01}]
    return problem
