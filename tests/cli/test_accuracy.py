"""Times, jumps and changing coefficients mean what they say, and `converge` finds the error."""

import csv
import unittest

import numpy as np

import harness
from harness import Scratch, fissura, overrides

BLOCK = {"box": {"from": [0, 0], "to": [1, 1]}, "cells": [4, 4]}
PROBE = {"probes": [{"name": "rock", "at": [0.6, 0.3]}]}
SOLID = {"young_modulus": 1e10, "poisson_ratio": 0.25}


def tank(**keys):
    return {"mesh": BLOCK, "physics": "flow", "initial": {"pressure_head": 0}, "output": PROBE,
            "rock": [{"conductivity": 1e-4, "storativity": 1e-5}], **keys}


def heads(results):
    return results.column("probes", "pressure_head")


class Time(Scratch):
    def test_steps_end_on_their_stated_times(self):
        for step, last, n_steps in ((0.1, 0.3, 3), (0.7, 4.9, 7), ("0.55 h", 3960, 2)):
            results = self.solve(tank(
                rock=[{"conductivity": 1e-6}], initial={},
                boundaries=[{"regions": ["x_min"], "pressure_head": f"t <= {last} ? 10 : 0"}],
                time={"steps": [{"until": 2 * last, "step": step}]}))
            np.testing.assert_allclose(heads(results)[1:], [10] * n_steps + [0] * n_steps,
                                       atol=1e-9)

    def test_controlled_steps_find_every_pulse(self):
        for rate, volume in (("t > 400 && t <= 450 ? 1 : 0", 50),
                             ("if(t >= 7 * 60 && t < 7 * 60 + 0.01, 1, 0)", 0.01),
                             ("abs(t - 333.3) < 0.05 ? 1 : 0", 0.1),
                             ("t - 300 * floor(t / 300) < 0.2 ? 1 : 0", 0.8),
                             ("max(0, 1 - abs(t - 617) / 2)", 2),
                             ("exp(-((t - 425) / 0.5)^2)", 0.5 * np.sqrt(np.pi))):
            for where in ({"boundaries": [{"regions": ["x_min"], "outflow": f"-1e-5 * ({rate})"}]},
                          {"rock": [{"conductivity": 1e-4, "storativity": 1e-5,
                                     "source": f"1e-5 * ({rate})"}]}):
                results = self.solve(tank(
                    time={"steps": [{"until": 1000, "step": 1000}], "tolerance": 1e-4}, **where))
                self.assertAlmostEqual(heads(results)[-1] / volume, 1, delta=0.03, msg=rate)

    def test_stored_fluid_stays_while_the_storativity_changes(self):
        growing = {"storativity": "1e-5 * (1 + t / 5)"}
        case = tank(rock=[{"conductivity": 1e-6, **growing}], initial={"pressure_head": 90},
                    mesh={**BLOCK, "fractures": [{"points": [[0, 0.5], [1, 0.5]]}]},
                    fractures=[{"regions": ["fractures"], "width": "0.01 * (1 + t / 5)",
                                "storativity": 1e-3}],
                    time={"steps": [{"until": 10, "step": 2.5}]})
        for storage in ("auto", "lumped", "consistent"):
            np.testing.assert_allclose(heads(self.solve(case, {"solver.flow.storage": storage})),
                                       [90, 60, 45, 36, 30], rtol=1e-6)


class Mechanics(Scratch):
    def test_each_wall_takes_its_side_of_a_jump(self):
        for test, order, ranks in (("y > 0.5", 1, 1), ("y >= 0.5", 2, 1), ("y > 0.5", 2, 3)):
            results = self.solve({
                "physics": "mechanics", "rock": [SOLID], "solver": {"mechanics": {"order": order}},
                "mesh": {"box": {"from": [0, 0, 0], "to": [1, 1, 1]}, "cells": [4, 4, 2],
                         "fractures": [{"points": [[0, 0.5, 0], [1, 0.5, 0], [1, 0.5, 1],
                                                   [0, 0.5, 1]]}]},
                "fractures": [{"regions": ["fractures"], "bare": True, "width": 1e-4}],
                "boundaries": [{"displacement": [f"{test} ? 2e-3 : -1e-3", 0, 0]}]}, ranks=ranks)
            np.testing.assert_allclose(np.linalg.norm(results.grid("fractures")["slip"], axis=1),
                                       3e-3, rtol=1e-5)
            self.assertLess(np.abs(results.grid("rock")["total_stress"]).max(), 1e3)

    def test_effective_stress_is_biots(self):
        for reference, total in (("initial", -12e6), (0, -12e6 - 0.7 * 3e6)):
            grid = self.solve({
                "physics": "mechanics", "mesh": BLOCK, "initial": {"pressure": 3e6},
                "rock": [{**SOLID, "biot_coefficient": 0.7, "initial_stress": -12e6,
                          "reference_pressure_head": reference}],
                "boundaries": [{"normal_displacement": 0}]}).grid("rock")
            np.testing.assert_allclose(grid["total_stress"][:, 0], total)
            np.testing.assert_allclose(grid["effective_stress"][:, 0], total + 0.7 * 3e6)

    def test_cells_on_tips_bear_the_stress(self):
        fractures = self.solve({
            "physics": "mechanics", "initial": {"pressure": 5e6},
            "mesh": {"box": {"from": [0, 0, 0], "to": [4, 4, 4]}, "cells": [4, 4, 4],
                     "fractures": [{"points": [[1, 1, 2], [3, 1, 2], [3, 3, 2], [1, 3, 2]]}]},
            "rock": [{**SOLID, "biot_coefficient": 0,
                      "initial_stress": [[-3e7, 0, 4e6], [0, -3e7, 0], [4e6, 0, -4e7]]}],
            "fractures": [{"regions": ["fractures"], "bare": True, "width": 1e-4,
                           "friction": {"coefficient": 0.6}}],
            "boundaries": [{"displacement": [0, 0, 0]}]}, ranks=2).grid("fractures")
        np.testing.assert_array_equal(fractures["state"], 1)
        np.testing.assert_allclose(fractures["contact_pressure"], 3.5e7, rtol=1e-5)
        np.testing.assert_allclose(fractures["shear_traction"][:, 0] * fractures["normal"][:, 2],
                                   4e6, rtol=1e-5)


class Converge(Scratch):
    def test_the_estimate_is_near_the_true_error(self):
        for cells in ([25, 1], [25, 1, 1]):
            dim, output = len(cells), self.folder / f"study_{len(cells)}"
            case = tank(mesh={"box": {"from": [0] * dim, "to": [1, 0.04, 0.04][:dim]},
                              "cells": cells},
                        rock=[{"conductivity": 1e-6, "storativity": 1e-5}],
                        initial={"pressure_head": "sin(pi * x)"}, output={"probes": [
                            {"name": "middle", "at": [0.49, 0.017, 0.013][:dim]}]},
                        boundaries=[{"regions": ["x_min"], "pressure_head": 0},
                                    {"regions": ["x_max"], "pressure_head": 0}],
                        time={"steps": [{"until": 1, "step": 0.25}]})
            done = fissura("converge", self.case_file(case), "--output", output, ranks=dim - 1)
            self.assertIn("middle pressure_head", done.stdout, done.stderr)
            with open(output / "converge.csv") as file:
                rows = {row["quantity"]: row for row in csv.DictReader(file)}
            decay = np.exp(-0.1 * np.pi ** 2)
            for quantity, exact in (("pressure_head", decay * np.sin(0.49 * np.pi)),
                                    ("outflow_x_min", 1e-6 * 0.04 ** (dim - 1) * np.pi * decay)):
                error = float(rows[quantity]["level_0"]) - exact
                self.assertAlmostEqual(float(rows[quantity]["estimated_error"]) / error, 1,
                                       delta=0.2)

    def test_bad_input(self):
        case = self.case_file(tank(boundaries=[{"pressure_head": 0}]))
        self.assert_fails(fissura("converge", case, "--levels", 1), 2, "at least 2 levels")
        self.assert_fails(fissura("check", case, *overrides({"solver.mechanics.order": 3})), 2,
                          "The choices: auto, 1, 2")


if __name__ == "__main__":
    harness.take_as_given()
    unittest.main()
