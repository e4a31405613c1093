"""Cracks, holes and beams in elastic rock, for the accuracy campaign."""

import cmath
import math
from typing import Any

import numpy as np

from accuracy_problem import (Case, Draw, Elastic, Problem, box_around_origin, centred_box,
                              constant, listed, polar, rounded)

WIDTH = 1e-6  # of a closed crack, m
ROUND = 48  # sides of a hole, whose area is then within 0.3 % of the circle's


def turned(vector: complex, angle: float) -> list[float]:
    vector *= cmath.exp(1j * angle)
    return [vector.real, vector.imag]


def line_crack(draw: Draw, half: float, angle: float) -> Case:
    return {"box": centred_box(draw, 40 * half),
            "fractures": [{"points": [polar(-half, angle), polar(half, angle)]}]}


def penny(draw: Draw, radius: float, frame: Any) -> Case:
    """A polygon with the disc's area."""
    sides = 20
    turn = 2 * math.pi / sides
    corners = [polar(radius * math.sqrt(turn / math.sin(turn)), i * turn) for i in range(sides)]
    return {"box": box_around_origin(draw, 10 * radius, 3),
            "fractures": [{"points": listed(corners @ frame[:2])}]}


def pressurised(mesh: Case, rock: Elastic, pressure: float) -> Problem:
    return Problem({"mesh": mesh, "physics": "mechanics", "rock": [rock.entry(biot_coefficient=0)],
                    "fractures": [{"regions": ["fractures"], "bare": True, "width": WIDTH}],
                    "initial": {"pressure": pressure}, "boundaries": [{"normal_displacement": 0}]})


def sheared(draw: Draw, mesh: Case, rock: Elastic, along: Any,
            normal: Any) -> tuple[Problem, float]:
    """A crack under more shear than its friction holds, and that excess."""
    compression, friction = draw.spread(5e6, 5e7), draw.between(0.3, 0.8)
    excess = draw.between(0.15, 0.6) * friction * compression
    stress = (friction * compression + excess) * (np.outer(along, normal) + np.outer(normal, along))
    stress -= compression * (np.eye(len(along)) + draw.between(0.3, 1) * np.outer(along, along))
    return Problem({
        "mesh": mesh, "physics": "mechanics",
        "rock": [rock.entry(initial_stress=listed(stress))],
        "fractures": [{"regions": ["fractures"], "bare": True, "width": 1e-4,
                       "friction": {"coefficient": friction}}],
        "boundaries": [{"displacement": [0] * len(along)}]}), excess


def probe_ellipse(problem: Problem, draw: Draw, quantity: str, rim: Any, peak: float,
                  initial: float = 0) -> None:
    for name, share in (("inner", draw.between(0, 0.3)), ("outer", draw.between(0.5, 0.8))):
        problem.probe(name, share * np.array(rim), quantity,
                      constant(peak * math.sqrt(1 - share**2)), initial, in_fracture=True)


def sneddon(draw: Draw) -> Problem:
    rock, pressure = Elastic.drawn(draw), draw.spread(1e6, 1e7)
    half, angle = draw.spread(1, 100), draw.angle()
    problem = pressurised(line_crack(draw, half, angle), rock, pressure)
    peak = 4 * pressure * half / rock.plane
    problem.fracture("volume", constant(math.pi / 2 * half * peak), WIDTH)
    probe_ellipse(problem, draw, "aperture", polar(half, angle), peak, WIDTH)
    # Westergaard's stress function and its integral.
    z = half * complex(draw.between(-0.6, 0.6), draw.between(0.2, 1))
    root = cmath.sqrt(z - half) * cmath.sqrt(z + half)
    function, integral = z / root - 1, root - z
    moved = complex((1 - 2 * rock.poisson) * integral.real - z.imag * function.imag,
                    (2 - 2 * rock.poisson) * integral.imag - z.imag * function.real)
    problem.probe("beside", turned(z, angle), "displacement",
                  constant(turned(pressure / (2 * rock.shear) * moved, angle)))
    return problem


def inclined_crack(draw: Draw) -> Problem:
    rock, half, angle = Elastic.drawn(draw), draw.spread(1, 100), draw.angle()
    problem, excess = sheared(draw, line_crack(draw, half, angle), rock, polar(1, angle),
                              polar(1, angle + math.pi / 2))
    peak = 4 * excess * half / rock.plane
    problem.fracture("largest slip", constant(peak))
    problem.fracture("seismic moment", constant(rock.shear * math.pi / 2 * half * peak))
    probe_ellipse(problem, draw, "slip", polar(half, angle), peak)
    return problem


def penny_opening(draw: Draw) -> Problem:
    rock, pressure = Elastic.drawn(draw), draw.spread(1e6, 1e7)
    radius, frame = draw.spread(1, 100), draw.frame()
    problem = pressurised(penny(draw, radius, frame), rock, pressure)
    peak = 8 * pressure * radius / (math.pi * rock.plane)  # Sneddon
    problem.fracture("volume", constant(2 * math.pi / 3 * radius**2 * peak), WIDTH)
    probe_ellipse(problem, draw, "aperture", polar(radius, draw.angle()) @ frame[:2], peak, WIDTH)
    return problem


def penny_slip(draw: Draw) -> Problem:
    rock, radius, frame = Elastic.drawn(draw), draw.spread(1, 100), draw.frame()
    problem, excess = sheared(draw, penny(draw, radius, frame), rock,
                              polar(1, draw.angle()) @ frame[:2], frame[2])
    peak = 16 * excess * radius / (math.pi * (2 - rock.poisson) * rock.plane)  # Eshelby
    problem.fracture("largest slip", constant(peak))
    problem.fracture("seismic moment", constant(rock.shear * 2 * math.pi / 3 * radius**2 * peak))
    probe_ellipse(problem, draw, "slip", polar(radius, draw.angle()) @ frame[:2], peak)
    return problem


def kirsch(draw: Draw) -> Problem:
    rock, radius, axis = Elastic.drawn(draw), draw.spread(0.1, 6), draw.angle()
    mean = -draw.spread(5e6, 4e7)
    deviator = draw.between(0, 0.3) * mean
    c, s = polar(deviator, 2 * axis)
    problem = Problem({
        "mesh": {"box": centred_box(draw, 100 * radius),
                 "openings": [{"name": "hole", "from": [0, 0], "radius": radius, "sides": ROUND}]},
        "physics": "mechanics",
        "rock": [rock.entry(initial_stress=listed([[mean + c, s], [s, mean - c]]))],
        "boundaries": [{"regions": ["x_*", "y_*"], "displacement": [0, 0]}]})
    for name, radii, angle in (("wall", 1.01, draw.angle()),
                               ("behind", draw.between(1.3, 2.5), draw.between(-0.8, 0.8))):
        moved = complex(
            mean + deviator * (4 - 4 * rock.poisson - radii**-2) * math.cos(2 * angle),
            -deviator * (2 - 4 * rock.poisson + radii**-2) * math.sin(2 * angle))
        problem.probe(name, polar(radii * radius, axis + angle), "displacement",
                      constant(turned(radius / (2 * rock.shear * radii) * moved, axis + angle)))
    return problem


def slab(span: float, depth: float, rock: Case, boundaries: list[Case]) -> Problem:
    return Problem({"mesh": {"box": {"from": [0, -depth / 2], "to": [span, depth / 2]}},
                    "physics": "mechanics", "rock": [rock], "boundaries": boundaries})


def clamped_slab(draw: Draw) -> Problem:
    """Timoshenko's beam under its weight. A small Poisson ratio keeps the clamps from biting."""
    rock = Elastic(draw.spread(1e10, 6e10), draw.between(0, 0.15))
    depth, weight = draw.spread(0.3, 2), draw.between(2e4, 2.8e4)
    span = rounded(depth * draw.spread(12, 40))
    problem = slab(span, depth, rock.entry(body_force=[0, -weight]),
                   [{"regions": ["x_*"], "displacement": [0, 0]}])
    for name, x in (("middle", span / 2), ("flank", span * draw.between(0.25, 0.4))):
        arm = x * (span - x)
        sag = weight * (arm**2 / (2 * rock.plane * depth**2) + 0.6 * arm / rock.shear)
        problem.probe(name, [x, 0], "displacement", constant([0, -sag]))
    return problem


def cantilever(draw: Draw) -> Problem:
    """Timoshenko and Goodier's solution for a shear on the end. The root warps as in it."""
    rock, depth = Elastic.drawn(draw), draw.spread(0.3, 2)
    span, force = rounded(depth * draw.spread(4, 25)), -depth * draw.spread(1e3, 1e4)
    nu = rock.poisson / (1 - rock.poisson)  # for plane strain
    factor = 2 * force / (rock.plane * depth**3)
    parabola = f"(y^2 - {depth**2 / 4:.10g})"
    problem = slab(span, depth, rock.entry(), [
        {"regions": ["x_min"], "displacement": [f"{-factor * (2 + nu):.10g} * y * {parabola}",
                                                f"{3 * factor * nu * span:.10g} * y^2"]},
        {"regions": ["x_max"], "traction": [0, f"{-6 * force / depth**3:.10g} * {parabola}"]}])
    for name, x in (("end", 0.99 * span), ("flank", span * draw.between(0.4, 0.7))):
        y = depth * draw.between(-0.4, 0.4)
        along = -y * ((6 * span - 3 * x) * x + (2 + nu) * (y**2 - depth**2 / 4))
        across = 3 * nu * y**2 * (span - x) + (4 + 5 * nu) * depth**2 * x / 4 + (
            3 * span - x) * x**2
        problem.probe(name, [x, y], "displacement", constant([factor * along, factor * across]))
    return problem
