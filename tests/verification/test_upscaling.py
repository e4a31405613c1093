"""`fissura upscale` against the closed forms for fractures that cut through a box: Snow's
conductivity, and the compliances of the rock and the joints in series."""

import json
import unittest

import numpy as np

import harness
from harness import Scratch, fissura, overrides, relative_error

WEIGHT, WIDTH = 9810, 1e-4
ROCK = {"young_modulus": 30e9, "poisson_ratio": 0.25, "biot_coefficient": 0.6,
        "conductivity": 1e-8, "storativity": 1e-7}
LAYER = {"regions": ["fractures"], "width": WIDTH, "joint_stiffness": 8e9, "storativity": 1e-4}
VOIGT = {2: [(0, 0), (1, 1), (0, 1)], 3: [(0, 0), (1, 1), (2, 2), (1, 2), (0, 2), (0, 1)]}

# Each is a list of shapes that end on the sides of the box.
LEVEL = [[[0, y], [10, y]] for y in (1, 3, 5, 7)]
UPRIGHT = [[[x, 0], [x, 8]] for x in (2.5, 7.5)]
INCLINED = [[[0, y], [10, y + 3]] for y in (0.5, 2.5, 4.5)]
STEEP = [[[x, 0], [x - 2, 8]] for x in (4, 8)]
DIPPING = [[[0, 0, z], [10, 0, z + 2], [10, 8, z + 3], [0, 8, z + 1]] for z in (0.5, 2.5)]
STANDING = [[[3, 0, 0], [6, 8, 0], [6, 8, 6], [3, 0, 6]]]


def box_with(shapes, **more):
    dim = len(shapes[0][0])
    return {"mesh": {"box": {"from": [0] * dim, "to": [10, 8, 6][:dim]}, "cell_size": dim - 0.5,
                     "fracture_cell_size": dim - 0.5,
                     "fractures": [{"points": shape} for shape in shapes]},
            "rock": [ROCK], "fractures": [LAYER], **more}


def planes(shapes):
    """The normal of each, and its area per volume."""
    for shape in np.array(shapes, dtype=float):
        if shape.shape[1] == 2:
            area = (shape[1] - shape[0])[::-1] * [1, -1] / 80
        else:
            area = np.cross(shape[1] - shape[0], shape[3] - shape[0]) / 480
        yield area / np.linalg.norm(area), np.linalg.norm(area)


def closed_form(shapes, normal_stiffness=8e9, shear_stiffness=4e9, aperture=WIDTH):
    dim = len(shapes[0][0])
    unit = np.array([float(i == j) for i, j in VOIGT[dim]])
    compliance = np.linalg.inv(12e9 * (np.outer(unit, unit) + np.diag(1 + unit)))
    swelling = 0.6 * compliance @ unit  # the free strain, and below the fluid, per pressure
    stored = 0.6 * unit @ swelling
    conductivity, storativity = 1e-8 * np.eye(dim), 1e-7
    for n, density in planes(shapes):
        traction = np.array([[(i == k) * n[j] + (j == k and i != j) * n[i] for i, j in VOIGT[dim]]
                             for k in range(dim)])
        along = np.eye(dim) - np.outer(n, n)
        joint = np.outer(n, n) / normal_stiffness + along / shear_stiffness
        compliance = compliance + density * traction.T @ joint @ traction
        swelling = swelling + density * traction.T @ n / normal_stiffness
        stored += density / normal_stiffness
        conductivity = conductivity + density * WEIGHT * aperture**3 / 12e-3 * along
        storativity += density * WIDTH * 1e-4
    stiffness = np.linalg.inv(compliance)
    biot = np.zeros((dim, dim))
    for (i, j), value in zip(VOIGT[dim], stiffness @ swelling):
        biot[i, j] = biot[j, i] = value
    return {"conductivity": conductivity, "stiffness": stiffness, "biot": biot,
            "storativity": storativity + WEIGHT * (stored - swelling @ stiffness @ swelling)}


class Upscaling(Scratch):
    def upscale(self, case, settings=None, ranks=1):
        done = fissura("upscale", self.case_file(case), "--output", self.folder / "out",
                       *overrides(settings or {}), ranks=ranks)
        self.assertEqual(done.returncode, 0, done.stderr)
        return json.loads((self.folder / "out/upscaled.json").read_text())

    def test_flow_needs_no_condition_and_no_storage(self):
        found = self.upscale(box_with(LEVEL, physics="flow", rock=[{"conductivity": 1e-8}],
                                      fractures=[{"regions": ["fractures"], "width": WIDTH}]))
        self.assertLess(relative_error(found["conductivity"], closed_form(LEVEL)["conductivity"]),
                        1e-6)

    def assert_meets(self, found, expected):
        for key, values in expected.items():
            error = relative_error(found[key], values)
            if np.ndim(values) == 2:  # the weak directions too
                error = max(error, np.abs(np.linalg.eigvals(np.linalg.solve(values, found[key]))
                                          - 1).max())
            print(f"{self.id()} {key}: {error:.1e}")
            self.assertLess(error, 0.005, key)

    def test_sets_of_fractures(self):
        for shapes in (LEVEL, INCLINED, LEVEL + UPRIGHT, INCLINED + STEEP, DIPPING,
                       DIPPING + STANDING):
            with self.subTest(shapes=shapes):
                found = self.upscale(box_with(shapes), ranks=1 + (len(shapes) in (3, 5)))
                self.assert_meets(found, closed_form(shapes))
                excess = np.array(found["stiffness_upper_bound"]) - found["stiffness"]
                self.assertGreater(np.linalg.eigvalsh(excess).min(), -1e-3 * 30e9)
                self.assertGreater(np.linalg.eigvalsh(excess).max(), 1e9)

    def test_quadratic_displacements(self):
        found = self.upscale(box_with(INCLINED + STEEP), {"solver.mechanics.order": 2})
        self.assert_meets(found, closed_form(INCLINED + STEEP))

    def test_barriers_act_in_series(self):
        found = self.upscale(box_with(LEVEL, physics="flow"), {"fractures.0.conductivity": 1e-13})
        self.assert_meets(found, {"conductivity": np.diag([1e-8, 1 / (1e8 + WIDTH / 2 / 1e-13)])})
        self.assertGreater(found["conductivity_upper_bound"][1][1], found["conductivity"][1][1])
        self.assertIsNone(found["stiffness"])

    def test_uniform_rock_returns_its_own_values(self):
        tensor = [[3e-8, 1e-8], [1e-8, 2e-8]]
        found = self.upscale({"mesh": {"box": {"from": [0, 0], "to": [10, 8]}, "cells": [5, 4]},
                              "rock": [{**ROCK, "conductivity": tensor}]})
        self.assert_meets(found, {"conductivity": tensor, "biot": 0.6 * np.eye(2),
                                  "storativity": 1e-7})
        for key in ("stiffness", "stiffness_upper_bound"):
            self.assert_meets(found, {key: 12e9 * np.array([[3, 1, 0], [1, 3, 0], [0, 0, 1]])})

    def test_joints_stiffen_and_close_under_the_stress_of_the_state(self):
        start, end, first_stiffness, most = 1e6, 6e6, 5e9, 9e-5
        case = box_with(INCLINED, rock=[{**ROCK, "initial_stress": -start}],
                        boundaries=[{"stress": f"t > 0 ? -{end} : -{start}", "pressure": 0}],
                        time={"steps": [{"until": 1e9, "step": 5e8}]})
        case["fractures"] = [{"regions": ["fractures"], "width": WIDTH, "storativity": 1e-4,
                              "closure": {"initial_stiffness": first_stiffness,
                                          "max_closure": most},
                              "friction": {"coefficient": 0.7}}]
        found = self.upscale(case)
        closure = [p / (first_stiffness + p / most) for p in (start, end)]
        self.assert_meets(found, {"stress": -end * np.eye(2), **closed_form(
            INCLINED, (first_stiffness + end / most)**2 / first_stiffness, np.inf,
            WIDTH + closure[0] - closure[1])})

    def test_a_soft_layer_that_has_closed_only_shears(self):
        found = self.upscale(box_with(LEVEL, boundaries=[{"stress": -5e6}]),
                             {"fractures.0.min_aperture": 5e-5})
        self.assert_meets(found, closed_form(LEVEL, np.inf, aperture=5e-5))

    def test_joints_without_friction_carry_no_shear(self):
        case = box_with(LEVEL, fractures=[{"regions": ["fractures"], "width": WIDTH, "bare": True}],
                        rock=[{**ROCK, "initial_stress": -1e6}])
        found = self.upscale(case)
        self.assertLess(relative_error(found["stiffness"],
                                       12e9 * np.array([[3, 1, 0], [1, 3, 0], [0, 0, 0]])), 0.005)
        self.assertIn("100 % of the fractures' area is bare", found["notes"][-1])

    def test_refusals(self):
        case = box_with(LEVEL)
        case["mesh"]["openings"] = [{"name": "hole", "from": [5, 4], "radius": 0.5}]
        arguments = ("upscale", self.write("case.yaml", case), "--output", self.folder)
        self.assert_fails(fissura(*arguments), 2, "needs a box")
        self.write("upscaled.json", "mine")
        self.assert_fails(fissura(*arguments), 2, "is not what this command writes")
        self.assertEqual((self.folder / "upscaled.json").read_text(), "mine")


if __name__ == "__main__":
    harness.take_as_given()
    unittest.main()
