"""Quadratic displacements: exact for parabolas, and with contact, friction, ranks and multigrid."""

import unittest

import numpy as np

import harness
from harness import ROOT, Results, Scratch, fissura, overrides, relative_error

ORDER = {"solver.mechanics.order": 2}
MULTIGRID = {"solver.mechanics.method": "multigrid"}


class SecondOrder(Scratch):
    def test_a_column_under_its_weight_is_exact(self):
        for dim, ranks in ((2, 1), (3, 3)):
            up = "xyz"[dim - 1]
            sinking = f"2.5e4 / 1.2e10 * ({up}^2 / 2 - 5 * {up})"
            results = self.solve({
                "physics": "mechanics",
                "mesh": {"box": {"from": [0] * dim, "to": [5] * dim}, "cell_size": 1.2},
                "rock": [{"young_modulus": 1e10, "poisson_ratio": 0.25,
                          "body_force": [0] * (dim - 1) + [-2.5e4]}],
                "boundaries": [{"regions": ["x_max"], "stress": [f"2.5e4 / 3 * ({up} - 5)"] * dim},
                               {"regions": ["*_min"] + ["y_max"] * (dim - 2),
                                "displacement": [0] * (dim - 1) + [sinking]}],
                "output": {"probes": [{"name": "inside", "at": [2.3] * dim}]}}, ORDER, ranks)
            grid = results.grid("rock")
            height = np.append(grid.points[:, dim - 1], 2.3)
            found = np.append(grid.point_data["displacement"][:, dim - 1],
                              results.column("probes", f"displacement_{up}"))
            self.assertLess(relative_error(found, 2.5e4 / 1.2e10 * (height ** 2 / 2 - 5 * height)),
                            1e-5)

    def test_a_sawcut_slips_at_coulombs_stress(self):
        cut = self.solve(ROOT / "tests/cases/sawcut.yaml", ORDER).grid("fractures")
        sine, cosine = 0.5, np.sqrt(0.75)
        self.assertAlmostEqual(np.average(cut["contact_pressure"], weights=cut.measures())
                               / (10e6 + 6e6 * sine / (cosine - 0.6 * sine)), 1, delta=1e-4)

    def test_a_layer_closes_by_its_stiffness_until_the_walls_touch(self):
        case = {"physics": "mechanics",
                "mesh": {"box": {"from": [0, 0, 0], "to": [2, 2, 2]}, "cells": [2, 2, 2],
                         "fractures": [{"points": [[0, 0, 1], [2, 0, 1], [2, 2, 1], [0, 2, 1]]}]},
                "rock": [{"young_modulus": 1e10, "poisson_ratio": 0.25}],
                "fractures": [{"regions": ["fractures"], "width": 1e-3, "min_aperture": 2e-4,
                               "joint_stiffness": 1e9}],
                "boundaries": [{"regions": ["*_min", "x_max", "y_max"], "normal_displacement": 0},
                               {"regions": ["z_max"], "stress": "-5e5 * (1 + t)"}],
                "time": {"steps": [{"until": 3, "step": 3}]}}
        for constraints in ("node", "cell"):
            results = self.solve(case, {**ORDER, "solver.mechanics.constraints": constraints})
            np.testing.assert_allclose(results.grid("fractures", 0)["aperture"], 5e-4, rtol=1e-5)
            np.testing.assert_allclose(results.grid("fractures")["contact_pressure"], 1.2e6,
                                       rtol=1e-3)

    def test_methods_ranks_and_a_resumed_run_agree_on_three_faults(self):
        case = ROOT / "tests/cases/three-faults.yaml"
        coarse = {**ORDER, "mesh.cell_size": 100, "mesh.fracture_cell_size": 15,
                  "mesh.tip_cell_size": 15, "time.steps.0.until": 1200}
        direct = self.solve(case, {**coarse, "solver.mechanics.method": "direct"})
        for ranks, until in ((3, 600), (2, 1200)):
            done = fissura("run", case, "--output", self.folder / "out", "--resume",
                           *overrides({**coarse, **MULTIGRID, "time.steps.0.until": until}),
                           ranks=ranks)
            self.assertEqual(done.returncode, 0, done.stderr)
        multigrid = Results(self.folder / "out")
        for column in ("pressure", "slip", "aperture"):
            self.assertLess(relative_error(multigrid.column("probes", column),
                                           direct.column("probes", column)), 1e-3, column)


if __name__ == "__main__":
    harness.take_as_given()
    unittest.main()
