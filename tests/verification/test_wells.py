"""Unmeshed wells against Thiem and Theis, and their controls."""

import math
import unittest

import numpy as np

import harness
from harness import Scratch, fissura

RATE, CONDUCTIVITY, WEIGHT = 1e-3, 1e-4, 9810
SIDES = ["x_min", "x_max", "y_min", "y_max"]


def layer(dim, cell, half=10, height=None, **mesh):
    """A square layer around the origin."""
    height = height or 3 * cell
    return {"box": {"from": [-half, -half, 0][:dim], "to": [half, half, height][:dim]},
            "cell_size": cell, **mesh}


def thiem(mesh, well, squared_distance=None, transmissivity=None, **keys):
    """The sides hold the radial solution, which is 0 at 100 m."""
    x, y = well["path"][0][:2]
    thickness = mesh["box"]["to"][2] if len(mesh["box"]["to"]) == 3 else 1
    slope = RATE / (2 * math.pi * (transmissivity or CONDUCTIVITY * thickness))
    distance = squared_distance or f"(x - {x})^2 + (y - {y})^2"
    return slope, {"mesh": mesh, "physics": "flow", "rock": [{"conductivity": CONDUCTIVITY}],
                   "wells": [{"name": "w", "rate": RATE, **well}],
                   "boundaries": [{"regions": SIDES,
                                   "piezometric_head": f"{slope / 2} * log(1e4 / ({distance}))"}],
                   **keys}


class Thiem(Scratch):
    def check(self, slope, case, radius=None, ranks=1, rim=10):
        """The error counts against the drawdown within the mesh only."""
        radius = radius or case["wells"][0]["radius"]
        results = self.solve(case, ranks=ranks)
        head = results.column("wells", "piezometric_head")[-1]
        error = (head / slope - math.log(100 / radius)) / math.log(rim / radius)
        print(f"{self.id().split('.')[-1]}: radius {radius:.2g}, error {100 * error:+.2f} %")
        self.assertLess(abs(error), 0.03)
        return results

    def test_rock_from_half_a_radius_to_a_thousand(self):
        for dim, cell in ((2, 0.7), (3, 1.2)):
            for radii in (0.5, 2, 10, 1000):
                path = [[0.31, -0.17]] if dim == 2 else [[0.31, -0.17, -1], [0.31, -0.17, 5]]
                self.check(*thiem(layer(dim, cell), {"path": path, "radius": cell / radii}))

    def test_through_vertices_and_along_edges_of_a_stretched_grid(self):
        for dim, cells in ((2, [10, 40]), (3, [10, 20, 1])):
            mesh = {"box": layer(dim, 1, height=8)["box"], "cells": cells}
            for x in (0, 1):
                path = [[x, 0]] if dim == 2 else [[x, 0, 0], [x, 0, 3], [x, 0, 8]]
                self.check(*thiem(mesh, {"path": path, "radius": 0.01}))

    def test_one_fracture(self):
        width = 1e-3
        plane = [{"points": [[-10, -10, 2], [10, -10, 2], [10, 10, 2], [-10, 10, 2]]}]
        keys = {"rock": [{"conductivity": 1e-18}], "transmissivity": WEIGHT * width**3 / 12e-3,
                "fractures": [{"regions": ["fractures"], "width": width}]}
        irregular = layer(3, 1.2, height=4, fractures=plane, fracture_cell_size=1.2)
        grid = {"box": irregular["box"], "cells": [16, 16, 2], "fractures": plane}
        for mesh, x, radius in ((irregular, 0.3, 2.4), (irregular, 0.3, 0.2), (irregular, 1, 1e-3),
                                (grid, 0, 0.01), (grid, 0.6, 0.01)):
            self.check(*thiem(mesh, {"path": [[x, 0, 1], [x, 0, 3]], "radius": radius}, **keys))
        # At 60 degrees the rim is an ellipse, which acts as a circle of its mean radius.
        slope, case = thiem(irregular, {"path": [[0, 0, 1]], "radius": 0.05}, **keys)
        case["wells"][0]["path"] = [[-math.sqrt(3), 0, 1], [math.sqrt(3), 0, 3]]
        self.check(slope, case, radius=0.075)

    def test_skin_and_anisotropy(self):
        for skin in (3, -2):
            self.check(*thiem(layer(2, 1), {"path": [[0.2, 0.1]], "radius": 0.1, "skin": skin}),
                       radius=0.1 * math.exp(-skin))
        self.check(*thiem(layer(2, 0.7), {"path": [[0, 0]], "radius": 0.05}, "x^2 / 4 + 4 * y^2",
                          rock=[{"conductivity": [4 * CONDUCTIVITY, CONDUCTIVITY / 4]}]),
                   radius=0.05 * (2 + 0.5) / 2)

    def test_a_quarter_takes_a_quarter_of_the_rate(self):
        slope, case = thiem(layer(2, 1), {"path": [[0, 0]], "radius": 0.05, "rate": RATE / 4})
        case["mesh"]["box"]["from"] = [0, 0]
        case["boundaries"][0]["regions"] = ["x_max", "y_max"]
        self.check(slope, case)

    def test_ranks_agree(self):
        problem = thiem(layer(3, 1.5), {"path": [[0, 0, 0], [0, 0, 4.5]], "radius": 0.1})
        heads = [self.check(*problem, ranks=ranks).column("wells", "piezometric_head")
                 for ranks in (1, 3)]
        np.testing.assert_allclose(*heads, rtol=1e-6)

    def test_a_short_section_in_large_cells_has_spherical_flow(self):
        length, radius = 1, 0.02
        source = RATE / (4 * math.pi * CONDUCTIVITY)
        results = self.solve({
            "mesh": {"box": {"from": [-20] * 3, "to": [20] * 3}, "cell_size": 4}, "physics": "flow",
            "rock": [{"conductivity": CONDUCTIVITY}],
            "wells": [{"name": "w", "path": [[0, 0, -0.5], [0, 0, 0.5]], "radius": radius,
                       "rate": RATE}],
            "boundaries": [{"piezometric_head": f"{source} / sqrt(x^2 + y^2 + z^2)"}]})
        hvorslev = 2 * source / length * (math.log(2 * length / radius) - 1)
        self.assertAlmostEqual(results.column("wells", "piezometric_head")[0] / hvorslev, 1,
                               delta=0.1)


class Theis(Scratch):
    def test_drawdown(self):
        storativity, radius = 1e-5, 0.1
        for dim, cell in ((2, 100), (2, 20), (3, 100)):
            height = 150 if dim == 3 else 1
            path = [[7, 3]] if dim == 2 else [[7, 3, 0], [7, 3, height]]
            results = self.solve({
                "mesh": layer(dim, cell, 1000, height), "physics": "flow",
                "rock": [{"conductivity": CONDUCTIVITY, "storativity": storativity}],
                "initial": {"pressure_head": 0},
                "wells": [{"name": "w", "path": path, "radius": radius, "rate": -RATE}],
                "time": {"steps": [{"until": 3e4, "step": 10, "growth": 1.15}]}})
            times = results.column("wells", "time")[1:]
            u = radius**2 * storativity / (4 * CONDUCTIVITY * times)  # below 1e-4
            exact = RATE * (np.euler_gamma + np.log(u) - u) / (4 * math.pi * CONDUCTIVITY * height)
            has_left_its_cell = times > 0.3 * cell**2 * storativity / CONDUCTIVITY
            errors = results.column("wells", "piezometric_head")[1:] / exact - 1
            print(f"Theis, {dim}D: {100 * np.abs(errors[has_left_its_cell]).max():.2f} %")
            self.assertLess(np.abs(errors[has_left_its_cell]).max(), 0.03)


def closed_block(**well):
    return {"mesh": {"box": {"from": [-50, -50], "to": [50, 50]}, "cell_size": 8,
                     "fractures": [{"points": [[-20, -5], [20, 5]]}]},
            "rock": [{"young_modulus": 2e10, "poisson_ratio": 0.25, "biot_coefficient": 0.7,
                      "conductivity": 1e-12, "storativity": 1e-7, "initial_stress": -5e6}],
            "fractures": [{"regions": ["fractures"], "width": 1e-4, "bare": True,
                           "friction": {"coefficient": 0.6}}],
            "initial": {"pressure": 0}, "boundaries": [{"normal_displacement": 0}],
            "wells": [{"name": "w", "path": [[0, 0]], "radius": 0.1, **well}],
            "time": {"steps": [{"until": 2000, "step": 300}]},
            "output": {"every": 1}}


class Controls(Scratch):
    PUMPING = {"table": [[0, 2e-5], [450, 5e-5], [1000, 0]], "interpolation": "step"}

    def test_after_a_shut_in_all_that_was_injected_is_stored(self):
        results = self.solve(closed_block(rate=self.PUMPING, storage=1e-6))
        injected = 450 * 2e-5 + 550 * 5e-5
        self.assertAlmostEqual(results.column("wells", "volume")[-1] / injected, 1, delta=1e-12)
        # Within fixed sides the rock shrinks by what the fracture opens.
        rock, crack = results.grid("rock"), results.grid("fractures")
        opening = crack.measures() @ (crack["aperture"] - crack["width"])
        self.assertGreater(opening, 0.3 * injected)
        stored = (1e-7 * rock.measures() @ rock["pressure_head"] + (1 - 0.7) * opening
                  + 1e-6 * results.column("wells", "piezometric_head")[-1])
        print(f"Stored over injected, less 1: {stored / injected - 1:.1e}")
        self.assertAlmostEqual(stored / injected, 1, delta=1e-5)

    def test_a_resumed_run_on_other_ranks_agrees(self):
        case = closed_block(rate=self.PUMPING, storage=1e-6)
        whole = self.solve(case)
        begun = self.solve(case, {"time.steps.0.until": 600})
        done = fissura("run", self.case_file(case), "--output", begun.folder, "--resume", ranks=3)
        self.assertEqual(done.returncode, 0, done.stderr)
        for column in ("time", "volume", "pressure"):
            np.testing.assert_allclose(begun.column("wells", column),
                                       whole.column("wells", column), rtol=2e-3)
        self.assertEqual(len(begun.rows("forces")), len(whole.rows("forces")))

    def test_a_limit_is_held_and_left(self):
        rate = {"table": [[0, 5e-5], [1200, 1e-9]], "interpolation": "step"}
        results = self.solve(closed_block(rate=rate, max_pressure="4 MPa"))
        pressures, rates = (results.column("wells", name)[1:] for name in ("pressure", "rate"))
        np.testing.assert_allclose(pressures[:4], 4e6, rtol=1e-12)
        self.assertTrue((rates[:4] < 5e-5).all() and (rates[:4] > 0).all())
        self.assertTrue((pressures[4:] < 4e6).all() and (rates[4:] == 1e-9).all())

    def test_a_doublet_with_gravity_and_limits(self):
        case = {"mesh": layer(3, 4, 20), "physics": "flow", "gravity": {"up": [0, 0, 1]},
                "rock": [{"conductivity": CONDUCTIVITY}],
                "wells": [{"name": "in", "path": [[-8, 0, 12], [-8, 0, 0]], "radius": 0.1,
                           "rate": "1 l/s"},
                          {"name": "out", "path": [[8, 0, 12], [8, 0, 0]], "radius": 0.1,
                           "pressure": 1e5}]}
        results = self.solve(case)
        self.assertAlmostEqual(results.column("wells", "rate", well="out")[0], -1e-3, delta=1e-10)
        self.assertAlmostEqual(results.column("wells", "piezometric_head", well="out")[0],
                               1e5 / WEIGHT + 12)
        self.assertAlmostEqual(results.column("balance", "inflow_in")[0], 1e-3, delta=1e-10)
        self.assertAlmostEqual(results.column("balance", "outflow_out")[0], 1e-3, delta=1e-10)
        drained = {"boundaries": [{"regions": ["x_max"], "piezometric_head": 100}]}
        capped = self.solve({**case, **drained}, {"wells.1.max_rate": 2e-3})
        self.assertEqual(capped.column("wells", "rate", well="out")[0], -2e-3)
        self.assertGreater(capped.column("wells", "pressure", well="out")[0], 1e5)

    def test_a_well_in_the_plane_of_a_fracture_feeds_it_along_a_line(self):
        plane = [{"points": [[-10, 0, 0], [10, 0, 0], [10, 0, 4], [-10, 0, 4]]}]
        for dim, mesh, path in (
                (3, layer(3, 1, height=4, fractures=plane), [[0.3, 0, 0], [0.3, 0, 4]]),
                (2, layer(2, 1, fractures=[{"points": [[-10, 0], [10, 0]]}]),
                 [[0.3, -3], [0.3, 3]])):
            results = self.solve({
                "mesh": mesh, "physics": "flow", "rock": [{"conductivity": 1e-16}],
                "fractures": [{"regions": ["fractures"], "width": 1e-3, "conductivity": 1}],
                "wells": [{"name": "w", "path": path, "radius": 0.05, "rate": RATE}],
                "boundaries": [{"regions": ["x_min", "x_max"], "piezometric_head": 0}]})
            exact = RATE / (1e-3 * (4 if dim == 3 else 1)) * 10.3 * 9.7 / 20
            self.assertAlmostEqual(results.column("wells", "piezometric_head")[0] / exact, 1,
                                   delta=0.03)

    def test_bad_input_is_named(self):
        self.assert_refused(closed_block(rate=1e-6, path=[[70, 0]]), "'w'", "outside the mesh")
        self.assert_refused(closed_block(rate=1e-6, path=[[0, 30]], open_to="fractures"),
                            "cuts no fracture")
        self.assert_refused(closed_block(rate=1e-6, pressure=1), "exactly one of rate")
        self.assert_refused(closed_block(rate={"table": [[5, 1], [2, 1]]}), "out of order")
        steady = closed_block(rate=1e-6)
        del steady["time"]
        self.assert_refused(steady, "cannot take a well's rate")
        done = fissura("run", self.case_file(closed_block(rate=1, path=[[0, 30]])), "--output",
                       self.folder / "burst")
        self.assert_fails(done, 2, "'w'", "cannot take its rate", "max_pressure")


if __name__ == "__main__":
    harness.take_as_given()
    unittest.main()
