"""Cracks in an elastic body and flow between plates, against closed forms."""

import unittest

import numpy as np

import harness
from harness import Scratch, relative_error
from verification.page import publish
from verification.penny_mesh import penny_mesh

YOUNG, POISSON, PRESSURE, WIDTH = 25e9, 0.25, 2e6, 1e-6
PLANE_MODULUS = YOUNG / (1 - POISSON ** 2)


def crack_case(mesh):
    return {"mesh": mesh, "physics": "mechanics",
            "rock": [{"young_modulus": YOUNG, "poisson_ratio": POISSON, "biot_coefficient": 0}],
            "fractures": [{"regions": ["fractures"], "width": WIDTH, "joint_stiffness": 1e5}],
            "initial": {"pressure": PRESSURE},
            "boundaries": [{"normal_displacement": 0}]}


def line_crack_mesh(level):
    return {"box": {"from": [-40, -40], "to": [40, 40]},
            "fractures": [{"points": [[-1, 0], [1, 0]]}], "tolerance": 1e-6,
            "fracture_cell_size": 1, "tip_cell_size": 1, "grading": 0.5,  # the formula is finer
            "cell_size": f"(0.004 + 0.5 * sqrt((abs(x) - 1)^2 + y^2)) / {2 ** level}"}


class Cracks(Scratch):
    def assert_converges(self, errors):
        errors = np.array(errors)
        self.assertTrue((errors[1:] < 0.8 * errors[:-1]).all(), errors)
        self.assertLess(errors[-1].max(), 2)

    def check_opening(self, name, meshes, peak, volume):
        rows = []
        for mesh in meshes:
            results = self.solve(crack_case(mesh))
            crack = results.grid("fractures")
            # The corners' mean, as the rim is a polygon and its cells' centres lie further in.
            r = np.linalg.norm(crack.points, axis=1)[crack.cells].mean(axis=1)
            opening = crack["aperture"] - WIDTH
            rows.append([results.summary["rock_cells"],
                         100 * relative_error(opening, peak * np.sqrt(1 - r ** 2)),
                         100 * abs(opening @ crack.measures() / volume - 1)])
        fine = np.linspace(0, 1, 200)
        publish(name, ["Cells", "Opening [%]", "Volume [%]"], rows,
                [("Finest mesh", "distance from the centre [m]", "opening [mm]",
                  [("Fissura", r, 1e3 * opening, "o"),
                   ("exact", fine, 1e3 * peak * np.sqrt(1 - fine ** 2), "k-")])])
        self.assert_converges([row[1:] for row in rows])

    def test_sneddon(self):
        peak = 4 * PRESSURE / PLANE_MODULUS
        self.check_opening("sneddon", [line_crack_mesh(level) for level in (1, 2, 3)], peak,
                           np.pi / 2 * peak)

    def test_penny(self):
        quarters = [penny_mesh(self.folder, level, 3 * level, np.pi / 2) for level in (1, 2, 4)]
        peak = 8 * PRESSURE / (np.pi * PLANE_MODULUS)
        self.check_opening("penny", quarters, peak, np.pi / 6 * peak)

    def test_closing_and_opening(self):
        """An elliptic crack closes all at once, under the stress E' w / 4b."""
        gap, least = 3e-4, 1e-5
        closing, time = gap * PLANE_MODULUS / 4, np.linspace(0, 2, 11)
        rows = []
        for level in (1, 2, 3):
            case = crack_case(line_crack_mesh(level))
            case["fractures"][0].update(width=f"{least} + {gap} * sqrt(1 - x^2)",
                                        min_aperture=least)
            case.update(initial={"pressure": 0}, time={"steps": [{"until": 2, "step": 0.2}]},
                        output={"times": list(time),
                                "lines": [{"name": "middle", "from": [-0.5, 0], "to": [0.5, 0],
                                           "in": "fracture"}]})
            case["rock"][0]["initial_stress"] = [0, f"{-1.9 * closing} * (1 - abs(t - 1))"]
            results = self.solve(case)
            x = results.column("lines", "x").reshape(len(time), -1)
            load = 1.9 * (1 - np.abs(time - 1))
            opening = ((results.column("lines", "aperture").reshape(x.shape) - least)
                       / (gap * np.sqrt(1 - x ** 2))).mean(axis=1)
            contact = results.column("lines", "contact_pressure").reshape(x.shape).mean(1) / closing
            rows.append([results.summary["rock_cells"],
                         100 * np.abs(opening - np.maximum(1 - load, 0)).max(),
                         100 * np.abs(contact - np.maximum(load - 1, 0)).max() / 1.9])
        publish("contact", ["Cells", "Aperture [%]", "Contact pressure [%]"], rows,
                [("Middle half; lines are exact", "t [s]", "relative to gap or closing stress",
                  [(None, time, np.maximum(1 - load, 0), "k-"), ("opening", time, opening, "o"),
                   (None, time, np.maximum(load - 1, 0), "k-"),
                   ("contact pressure", time, contact, "s")])])
        self.assert_converges([row[1:] for row in rows])

    def test_parallel_plates(self):
        """The cubic law between plates whose gap widens from w to (1 + taper) w."""
        rows, width, head = [], 1e-4, 5
        for dim in (2, 3):
            for taper, n in ((0, 4), (2, 4), (2, 8), (2, 16)):
                plate = [[0, 0.5, 0], [1, 0.5, 0], [1, 0.5, 1], [0, 0.5, 1]][:2 * dim - 2]
                results = self.solve({
                    "mesh": {"box": {"from": [0] * dim, "to": [1] * dim}, "cells": [n, 2, 2][:dim],
                             "fractures": [{"points": plate}]},
                    "physics": "flow", "rock": [{"conductivity": 1e-18}],
                    "fractures": [{"regions": ["fractures"],
                                   "width": f"{width} * (1 + {taper} * x)"}],
                    "boundaries": [{"regions": ["x_min"], "pressure_head": head},
                                   {"regions": ["x_max"], "pressure_head": 0}]})

                def resistance(x):
                    return x * (2 + taper * x) / (2 * (1 + taper * x) ** 2)

                flow = 9810 * width ** 3 / 12e-3 * head / resistance(1)
                found = results.column("balance", "outflow_x_max")
                rows.append([f"{dim}D", "wedge" if taper else "parallel", n,
                             100 * relative_error(found, flow)])
        plates = results.grid("fractures")
        x = np.linspace(0, 1, 100)
        publish("parallel-plates", ["", "Plates", "Cells along the flow", "Flow rate [%]"], rows,
                [("3D wedge", "x [m]", "head [m]",
                  [("exact", x, head * (1 - resistance(x) / resistance(1)), "k-"),
                   ("Fissura", plates.centres[:, 0], plates["pressure_head"], "o")])])
        for first in (0, 4):
            self.assertLess(rows[first][3], 1e-6)
            self.assert_converges([row[3:] for row in rows[first + 1:first + 4]])


if __name__ == "__main__":
    harness.take_as_given()
    unittest.main()
