"""Orders of convergence, from a solution whose sources SymPy derives from the model's equations.

A fracture at y = 1/2 divides the unit square or cube. It follows the cubic law with the deformed
width. The walls' tractions are balanced by an initial stress in the rock.
"""

import unittest

import numpy as np
import sympy as sp

import harness
from harness import Scratch
from verification.page import publish

x, y, z, t = sp.symbols("x y z t")
HALF = sp.Rational(1, 2)
WIDTH, NORMAL_CONDUCTIVITY, CUBIC = 0.2, 0.4, 30
ROCK = {"young_modulus": 20, "poisson_ratio": 0.3, "biot_coefficient": 0.8, "storativity": 0.5,
        "conductivity": 0.6}
LAYER = {"young_modulus": 8, "poisson_ratio": 0.2, "biot_coefficient": 0.9, "storativity": 0.7}


def spelled(value):
    if isinstance(value, sp.MatrixBase):
        return [spelled(value[i] if value.cols == 1 else value[i, :].T) for i in range(value.rows)]
    return str(sp.sympify(value).evalf(15))


class Manufactured:
    """With rho g = 1. `clock` is how everything grows in time."""

    def __init__(self, dim, clock):
        self.dim, self.axes = dim, [x, y, z][:dim]
        depth = z if dim == 3 else 0
        bubble = 4 * x * (1 - x) * (4 * z * (1 - z) if dim == 3 else 1)
        self.mean = 0.02 * clock * sp.Matrix(
            [sp.sin(x + y + depth), sp.cos(2 * x - y), x * sp.exp(depth - y)][:dim])
        shifts = {1: [1, 2, -1], -1: [1, -1, 2]}
        self.u = {side: self.mean + 0.01 * clock * bubble * sp.Matrix(shift[:dim])
                  for side, shift in shifts.items()}
        self.u_f = self.mean.subs(y, HALF)
        self.aperture = WIDTH + sp.expand((self.u[1] - self.u[-1])[1])
        self.h_f = 1 + clock * sp.cos(2 * x + depth)
        # The rock's head has the slope and the drop at the wall that the wall flux demands. The
        # normal conductivity is made proportional to the aperture, to keep that drop simple.
        self.slope = {1: clock * (1 + x), -1: clock * (depth - x ** 2)}
        drop = ROCK["conductivity"] * WIDTH / (2 * NORMAL_CONDUCTIVITY)
        self.h = {side: self.h_f + self.slope[side] * (drop + side * (y - HALF))
                  + clock * (y - HALF) ** 2 for side in shifts}

    def stress(self, gradient, head, material):
        young, nu = material["young_modulus"], material["poisson_ratio"]
        mean = young * nu / ((1 + nu) * (1 - 2 * nu)) * gradient.trace()
        return (young / (2 + 2 * nu) * (gradient + gradient.T)
                + (mean - material["biot_coefficient"] * head) * sp.eye(self.dim))

    def divergence(self, rows):
        return sp.Matrix([sum(rows[i, j].diff(axis) for j, axis in enumerate(self.axes))
                          for i in range(rows.rows)])

    def source(self, material, head, dilation, conductance):
        stored = material["storativity"] * head + material["biot_coefficient"] * dilation
        flux = -conductance * sp.Matrix([head]).jacobian(self.axes)
        return stored.diff(t) + self.divergence(flux)[0]

    def case(self, n, steps):
        """A single step has the sources of its end, with which implicit Euler is exact."""
        end = {t: 1} if steps == 1 else {}
        normal = sp.eye(self.dim)[:, 1]
        rock, boundaries = [], []
        force, dilation, leak = sp.zeros(self.dim, 1), 0, 0
        for side in (1, -1):
            one_sided = (self.u_f.jacobian(self.axes) + 2 / WIDTH
                         * sp.expand(self.u[side].subs(y, HALF) - self.u_f) * side * normal.T)
            layer_stress = self.stress(one_sided, self.h_f, LAYER)
            force -= self.divergence(layer_stress) / 2 + side * layer_stress * normal / WIDTH
            dilation += one_sided.trace() / 2
            leak -= ROCK["conductivity"] * self.slope[side]

            gradient = self.u[side].jacobian(self.axes)
            stress = self.stress(gradient, self.h[side], ROCK)
            initial = layer_stress - stress.subs(y, HALF)
            half = f"{side} * (y - 0.5) > 0"
            rock.append({**ROCK, "where": half, "initial_stress": spelled(initial),
                         "body_force": spelled(-self.divergence(stress + initial)),
                         "source": spelled(self.source(ROCK, self.h[side], gradient.trace(),
                                                       ROCK["conductivity"]).subs(end))})
            boundaries.append({"where": half, "pressure_head": spelled(self.h[side]),
                               "displacement": spelled(self.u[side])})
        boundaries.append({"in": "fracture", "pressure_head": spelled(self.h_f)})
        source = self.source(LAYER, self.h_f, dilation, CUBIC * self.aperture ** 3 / WIDTH)
        plane = [[0, 0.5, 0], [1, 0.5, 0], [1, 0.5, 1], [0, 0.5, 1]][:2 * self.dim - 2]
        return {
            "mesh": {"box": {"from": [0] * self.dim, "to": [1] * self.dim},
                     "cells": [n] * self.dim, "fractures": [{"points": plane}]},
            "fluid": {"density": 1, "viscosity": 1 / (12 * CUBIC)}, "gravity": {"acceleration": 1},
            "rock": rock, "boundaries": boundaries, "initial": {"pressure_head": 1},
            "fractures": [{**LAYER, "regions": ["fractures"], "width": WIDTH,
                           "normal_conductivity":
                               spelled(NORMAL_CONDUCTIVITY * self.aperture / WIDTH),
                           "body_force": spelled(force),
                           "source": spelled((source + leak / WIDTH).subs(end))}],
            "time": {"steps": [{"until": 1, "step": 1 / steps}]},
            "solver": {"coupling": {"tolerance": 1e-7}}, "output": {"times": [1]}}

    def errors(self, results):
        """Root mean squares at t = 1: rock head, fracture head, displacement, velocity."""
        def at(expression, points):
            function = sp.lambdify((x, y, z), sp.sympify(expression).subs(t, 1))
            return function(*points.T) + np.zeros(len(points))

        def by_side(fields, points, upper):
            return np.where(upper, at(fields[1], points), at(fields[-1], points))

        rock, fractures = results.grid("rock"), results.grid("fractures")
        upper, corners = rock.centres[:, 1] > 0.5, rock.cells.ravel()
        displacement = [rock.point_data["displacement"][corners, i] - by_side(
            {s: u[i] for s, u in self.u.items()}, rock.points[corners], upper.repeat(self.dim + 1))
            for i in range(self.dim)]
        velocity = [rock["velocity"][:, i] + ROCK["conductivity"] * by_side(
            {s: h.diff(axis) for s, h in self.h.items()}, rock.centres, upper)
            for i, axis in enumerate(self.axes)]
        return [np.sqrt(np.mean(np.square(error))) for error in (
            rock["pressure_head"] - by_side(self.h, rock.centres, upper),
            fractures["pressure_head"] - at(self.h_f, fractures.centres), displacement, velocity)]


class Orders(Scratch):
    names = ["Rock head", "Fracture head", "Displacement", "Velocity"]

    def study(self, label, problem, runs, storage):
        errors = np.array([problem.errors(self.solve(problem.case(*run),
                                                     {"solver.flow.storage": storage}))
                           for run in runs])
        orders = np.log2(errors[-2] / errors[-1])
        self.rows.append([label, storage, f"{runs[-1][0]}, {runs[-1][1]}"]
                         + [f"{e:.1e} ({order:.2f})" for e, order in zip(errors[-1], orders)])
        return errors, orders

    def test_orders(self):
        self.rows, space_curves, time_curves, margins = [], [], [], []
        for dim, sizes in ((2, (8, 16, 32)), (3, (4, 8, 16))):
            # Implicit Euler is exact for what is linear in time.
            for storage in ("consistent", "lumped"):
                errors, orders = self.study(f"{dim}D, space", Manufactured(dim, t),
                                            [(n, 1) for n in sizes], storage)
                margins.append(orders - [1.8, 1.8, 1.8, 0.9])
            space_curves += [(f"{dim}D {name.lower()}", 1 / np.array(sizes), errors[:, i], "o-")
                             for i, name in enumerate(self.names)]
            steps = (4, 8, 16) if dim == 2 else (4, 8)  # until the cells' error shows
            errors, orders = self.study(f"{dim}D, time", Manufactured(dim, t ** 3),
                                        [(64 if dim == 2 else 12, n) for n in steps],
                                        "consistent")
            orders = np.log2(errors[:-1, :2] / errors[1:, :2])
            margins.append(0.25 - np.abs(orders.ravel() - 1))
            time_curves += [(f"{dim}D {name.lower()}", 1 / np.array(steps), errors[:, i], "o-")
                            for i, name in enumerate(self.names[:2])]
        publish("manufactured", ["Study", "Storage", "Finest: cells per edge, steps"] + self.names,
                self.rows, [("Spatial convergence", "cell size", "error", space_curves),
                            ("Temporal convergence", "step", "error", time_curves)])
        self.assertGreater(np.concatenate(margins).min(), 0)


if __name__ == "__main__":
    harness.take_as_given()
    unittest.main()
