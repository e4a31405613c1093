"""Anisotropy, conductivity under stress, barriers and zones, against closed forms."""

import math
import unittest

import numpy as np

import harness
from harness import Scratch, relative_error


class Materials(Scratch):
    def test_a_bedded_sample_is_as_stiff_as_its_dip_says(self):
        young, poisson, axial_young, axial_poisson, axial_shear = 3e10, 0.2, 1e10, 0.15, 3e9
        for dip in (0, 35, 90):
            s, c = math.sin(math.radians(dip)), math.cos(math.radians(dip))
            strain = 1e6 * (s**4 / young + c**4 / axial_young
                            + (1 / axial_shear - 2 * axial_poisson / axial_young) * (s * c)**2)
            across = 1e6 * (s**2 * poisson / young + c**2 * axial_poisson / axial_young)
            rock = self.solve({
                "mesh": {"box": {"from": [0, 0, 0], "to": [1, 1, 2]}, "cell_size": 0.5},
                "physics": "mechanics",
                "rock": [{"young_modulus": young, "poisson_ratio": poisson,
                          "anisotropy": {"axis": [s, 0, c], "young_modulus": axial_young,
                                         "poisson_ratio": axial_poisson,
                                         "shear_modulus": axial_shear}}],
                "boundaries": [{"regions": ["z_min"], "normal_displacement": 0},
                               {"regions": ["y_min"], "normal_displacement": 0},
                               {"regions": ["x_min"], "spring": 1},
                               {"regions": ["z_max"], "stress": -1e6}]}).grid("rock")
            moved = rock.point_data["displacement"]
            self.assertLess(relative_error(moved[:, 2], -strain * rock.points[:, 2]), 1e-5)
            self.assertLess(relative_error(moved[:, 1], across * rock.points[:, 1]), 1e-5)

    def test_a_column_that_conducts_less_under_stress(self):
        # Under a fixed load the effective stress follows the pressure, so K = K0 exp(c h).
        poisson, top, weight = 0.25, 400, 9810
        share = (1 + poisson) / (3 * (1 - poisson))
        for variable, per_head, at_zero in (
                ("mean_stress / 1e6", share * weight / 1e6, -5 * share),
                ("-von_mises_stress / 1e6", 2 / 3 * weight / 1e6, -5 * 2 / 3),
                ("volume_strain * 1.2e4", weight / 1e6, -5)):
            results = self.solve({
                "mesh": {"box": {"from": [0, 0], "to": [0.2, 10]}, "cells": [1, 200]},
                "rock": [{"young_modulus": 1e10, "poisson_ratio": poisson,
                          "conductivity": f"1e-8 * exp({variable})"}],
                "boundaries": [{"regions": ["x_*", "y_min"], "normal_displacement": 0},
                               {"name": "base", "regions": ["y_min"], "pressure_head": 0},
                               {"regions": ["y_max"], "pressure_head": top, "stress": -5e6}]})
            exact = 0.2e-8 * math.exp(at_zero) * math.expm1(per_head * top) / (per_head * 10)
            error = results.column("balance", "outflow_base")[0] / exact - 1
            print(f"Column, {variable}: {error:+.2%}")
            self.assertLess(abs(error), 0.01)

    def test_only_the_conductivity_may_follow_the_stress(self):
        self.assert_refused({"mesh": {"box": {"from": [0, 0], "to": [1, 1]}, "cells": [1, 1]},
                             "physics": "flow", "boundaries": [{"pressure": 0}],
                             "rock": [{"conductivity": 1, "storativity": "volume_strain"}]},
                            "storativity", "Only the conductivity")

    def test_a_barrier_blocks_the_fracture_that_crosses_it(self):
        for dim, ranks, storage in ((2, 1, "auto"), (2, 1, "consistent"), (3, 3, "auto")):
            def sheet(a, b):
                return [a, b] if dim == 2 else [a + [0], b + [0], b + [1], a + [1]]

            case = {"mesh": {"box": {"from": [0] * dim, "to": [1] * dim}, "cells": [10] * dim,
                             "fractures": [
                                 {"region": "conduit", "points": sheet([0, 0.5], [1, 0.5])},
                                 {"region": "barrier", "points": sheet([0.5, 0], [0.5, 1])}]},
                    "physics": "flow", "rock": [{"conductivity": 1e-9}],
                    "fractures": [{"regions": ["conduit"], "width": 1e-4, "conductivity": 1e-2},
                                  {"regions": ["barrier"], "width": 1e-4, "conductivity": 1e-16,
                                   "blocks_crossings": True}],
                    "boundaries": [{"regions": ["x_min"], "pressure_head": 1},
                                   {"regions": ["x_max"], "pressure_head": 0}],
                    "solver": {"flow": {"storage": storage}}}
            results = self.solve(case, ranks=ranks)
            self.assertAlmostEqual(results.column("balance", "outflow_x_max")[0] / 1e-12, 1,
                                   delta=0.01)
            self.assertLess(np.abs(results.grid("fractures")["velocity"]).max(), 1e-7)
            # In tight rock the crossing itself is all that conducts.
            results = self.solve(case, {"rock.0.conductivity": 1e-20,
                                        "fractures.1.normal_conductivity": 1e-6})
            self.assertAlmostEqual(results.column("balance", "outflow_x_max")[0] * (1e6 + 1e6), 1,
                                   delta=1e-3)

    def test_fractures_start_with_a_head_of_their_own(self):
        results = self.solve({
            "mesh": {"box": {"from": [0, 0], "to": [1, 1]}, "cells": [4, 4],
                     "fractures": [{"points": [[0, 0.5], [1, 0.5]]}]},
            "physics": "flow", "rock": [{"conductivity": 1e-6, "storativity": 1e-6}],
            "fractures": [{"regions": ["fractures"], "width": 1e-3, "storativity": 3e-3}],
            "initial": {"pressure_head": 10, "fractures": {"pressure_head": 50}},
            "time": {"steps": [{"until": 1e6, "step": 1e5}]}})
        np.testing.assert_allclose(results.grid("fractures", 0)["pressure_head"], 50)
        np.testing.assert_allclose(results.grid("rock", 0)["pressure_head"], 10)
        np.testing.assert_allclose(results.grid("rock")["pressure_head"], 40, rtol=1e-6)

    def test_a_network_stays_within_its_zone(self):
        for dim in (2, 3):
            for within in ("y > 4 && y < 7", {"from": [0, 4, 0][:dim], "to": [10, 7, 10][:dim]}):
                points = self.solve({
                    "mesh": {"box": {"from": [0] * dim, "to": [10] * dim}, "cell_size": 2,
                             "fracture_cell_size": 1.5, "tip_cell_size": 1.5,
                             "network": {"count": 6, "within": within,
                                         "sets": [{"min_size": 4, "max_size": 6}]}},
                    "physics": "flow", "rock": [{"conductivity": 1e-9}],
                    "fractures": [{"regions": ["fractures"], "width": 1e-4}],
                    "boundaries": [{"pressure": 0}]}).grid("fractures").points
                self.assertAlmostEqual(points[:, 1].min(), 4, delta=0.01)
                self.assertAlmostEqual(points[:, 1].max(), 7, delta=0.01)


if __name__ == "__main__":
    harness.take_as_given()
    unittest.main()
