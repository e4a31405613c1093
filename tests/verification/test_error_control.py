"""Default runs are right, say how right, and keep what the user has chosen."""

import signal
import subprocess
import unittest

import numpy as np
from scipy.special import erfc, exp1

from harness import Results, Scratch, command, fissura, relative_error, total
from test_permeable_layer import assert_lauwerier, permeable_layer

YEAR = 31557600
COLUMN = {"physics": "flow", "mesh": {"box": {"from": [0, 0], "to": [1, 10]}, "cells": [1, 80]},
          "rock": [{"conductivity": 1e-6, "storativity": 1e-4}], "initial": {"pressure_head": 100},
          "boundaries": [{"regions": ["y_max"], "pressure_head": 0}],
          "time": {"steps": [{"until": 10000, "step": 1000}]},
          "output": {"probes": [{"name": "base", "at": [0.4, 0.05]}]}}
TANK = {"physics": "flow", "mesh": {"box": {"from": [0, 0], "to": [10, 10]}, "cells": [10, 10]},
        "rock": [{"conductivity": 1e-3, "storativity": 1e-5}], "initial": {"pressure_head": 0},
        "time": {"steps": [{"until": 3000, "step": 1000}]},
        "output": {"probes": [{"name": "middle", "at": [5.2, 5.1]}]}}
THEIS = {"physics": "flow", "mesh": {"box": {"from": [-500, -500], "to": [500, 500]}},
         "rock": [{"conductivity": 1e-5, "storativity": 1e-4}], "initial": {"pressure_head": 0},
         "boundaries": [{"pressure_head": 0}], "time": {"end": 3600},
         "wells": [{"name": "pump", "path": [[0, 0]], "radius": 0.1, "rate": 1e-4}],
         "output": {"times": [60, 3600], "probes": [{"name": "near", "at": [10, 0]}]}}
THEIS_NEAR = 10 / (4 * np.pi) * exp1(100 / (0.4 * 3600))
CRACK = {"mesh": {"box": {"from": [-40, -40], "to": [40, 40]},
                  "fractures": [{"points": [[-4, 0], [4, 0]]}]},
         "rock": [{"young_modulus": 2e10, "poisson_ratio": 0.25, "biot_coefficient": 0.7,
                   "conductivity": 1e-10, "storativity": 1e-6, "porosity": 0.01}],
         "fractures": [{"regions": ["fractures"], "width": 1e-4, "joint_stiffness": 1e9}],
         "initial": {"pressure_head": 0, "concentration": 0},
         "boundaries": [{"normal_displacement": 0, "pressure_head": 0}],
         "wells": [{"name": "pump", "path": [[0.3, 0]], "radius": 0.1, "concentration": 1,
                    "rate": "1e-8 * (1 + sin(t / 4000))"}],
         "time": {"steps": [{"until": 6000, "step": 2000}]}}


def stated_errors(results):
    return {row["quantity"]: float(row["estimated_error"] or "nan")
            for row in results.rows("accuracy")}


class Steps(Scratch):
    def test_stated_steps_are_the_rows_and_the_longest(self):
        results = self.solve(COLUMN)
        np.testing.assert_array_equal(results.column("probes", "time"), np.arange(11) * 1000)
        self.assertAlmostEqual(results.column("probes", "pressure_head")[-1]
                               / (400 / np.pi * np.exp(-np.pi ** 2 / 4)), 1, delta=0.02)
        odd = np.arange(1, 2001, 2)[:, None] * np.pi / 2
        left = 0.1 * (2 / odd ** 2 * np.exp(-odd ** 2 * np.arange(11) / 10)).sum(axis=0)
        np.testing.assert_allclose(results.column("balance", "outflow_y_max"),
                                   -np.diff(left) / 1000, rtol=0.03)
        self.assertLess(np.abs(results.column("balance", "imbalance")).max(), 1e-12)

    def test_they_are_of_second_order(self):
        def at_base(step):  # which so loose a tolerance does not divide
            time = {"steps": [{"until": 10000, "step": step}], "tolerance": 0.5}
            return self.solve({**COLUMN, "time": time}).column("probes", "pressure_head")[-1]
        changes = np.diff([at_base(step) for step in (100, 50, 25)])
        self.assertAlmostEqual(changes[0] / changes[1], 4, delta=0.5)

    def test_as_given_is_implicit_euler(self):
        results = self.solve({**COLUMN, "accuracy": "as_given"})
        odd = np.arange(1, 41, 2) * np.pi / 2
        euler = (200 * np.sin(odd) / odd / (1 + odd ** 2 / 10) ** 10).sum()
        self.assertAlmostEqual(results.column("probes", "pressure_head")[-1] / euler, 1, delta=0.01)
        self.assertEqual(results.summary["accuracy"], "not_estimated")

    def test_a_pulse_is_found_wherever_it_lies(self):
        # The side's head is 8 m for 50 s, and the block takes up what a half-space would.
        pulse = "8 * (abs(t - 425 * (y < 10) * (x < 1)) < 25) * (x < 1)"
        results = self.solve({
            **TANK, "rock": [{"conductivity": 1e-8, "storativity": 1e-5}],
            "mesh": {"box": {"from": [0, 0], "to": [10, 1]}, "cells": [100, 1]},
            "boundaries": [{"regions": ["x_min"], "pressure_head": pulse}],
            "output": {}}, ranks=2)
        kept = 16e-5 * np.sqrt(1e-3 / np.pi) * (np.sqrt(2600) - np.sqrt(2550))
        self.assertAlmostEqual(-total(results, "balance", "outflow_x_min") / kept, 1, delta=0.05)

    def test_rates_keep_their_integrals_and_values_their_bounds(self):
        results = self.solve({**CRACK, "mesh": {**CRACK["mesh"], "cell_size": 20}})
        times = np.arange(4) * 2000
        volumes = 1e-8 * (times + 4000 * (1 - np.cos(times / 4000)))
        np.testing.assert_allclose(results.column("wells", "volume"), volumes, rtol=1e-7)
        np.testing.assert_allclose(results.column("wells", "rate")[1:], np.diff(volumes) / 2000,
                                   rtol=1e-7)
        self.assertAlmostEqual(total(results, "tracer_balance", "storage_change") / volumes[-1], 1,
                               delta=1e-4)
        for series in ("rock", "fractures"):
            values = results.grid(series)["concentration"]
            self.assertTrue(values.min() >= 0 and values.max() <= 1)

    def test_decay_stays_exact(self):
        results = self.solve({**TANK, "fluid": {"half_life": 200},
                              "rock": [{"conductivity": 1e-3, "porosity": 0.1}],
                              "boundaries": [{"pressure_head": 0}],
                              "initial": {"concentration": 1}})
        np.testing.assert_allclose(results.column("probes", "concentration"),
                                   0.5 ** (5 * np.arange(4)), rtol=1e-6)

    def test_walls_follow_the_tail_of_a_pulse(self):
        results = self.solve({
            "physics": "flow", "fluid": {"diffusivity": 1e-9}, "initial": {"concentration": 0},
            "mesh": {"box": {"from": [0, -10], "to": [100, 10]}, "cells": [100, 10],
                     "fractures": [{"points": [[0, 0], [100, 0]]}]},
            "rock": [{"conductivity": 1e-18, "porosity": 0.005, "tortuosity": 0.01}],
            "fractures": [{"regions": ["fractures"], "width": 1e-4}],
            "boundaries": [{"regions": ["x_min"], "pressure_head": 0.02},
                           {"regions": ["x_min"], "in": "fracture", "concentration": {
                               "table": [[0, 1], [YEAR, 0]], "interpolation": "step"}},
                           {"name": "out", "regions": ["x_max"], "pressure_head": 0}],
            "time": {"steps": [{"until": 10 * YEAR, "step": YEAR / 10},
                               {"until": 1000 * YEAR, "step": YEAR / 10, "growth": 1.03}]}})
        times = results.column("tracer_balance", "time")
        late = times > 5 * YEAR
        step, delayed = (erfc(19341 / (2 * np.sqrt(times[late] - lag - 6.116e7)))
                         for lag in (0, YEAR))
        np.testing.assert_allclose(results.column("tracer_balance", "concentration_out")[late],
                                   step - delayed, rtol=0.06)

    def test_a_permeable_layer_has_walls(self):
        for ranks in (1, 3):
            assert_lauwerier(self.solve(permeable_layer(2), ranks=ranks))

        # The fronts are part of a checkpoint.
        case = permeable_layer(2)
        case["mesh"] = {"box": {"from": [0, -10.05], "to": [50, 9.95]}, "cells": [25, 200]}
        case["rock"][1]["where"] = "abs(y) < 0.05"
        case["time"] = {"steps": [{"until": 1e8, "step": 2e7}]}
        whole = self.solve(case)
        resumed = self.resume(case, self.solve(case, {"time.steps.0.until": 6e7}), ranks=2)
        self.assertLess(relative_error(*(run.column("tracer_balance", "concentration_out")
                                         for run in (resumed, whole))), 1e-3)


class Passes(Scratch):
    def test_the_outcome_is_told_and_ranks_agree(self):
        done = fissura("run", self.case_file(THEIS), "--output", self.folder / "told")
        self.assertRegex(done.stdout, r"(?s)Pass 1: .*Pass 2: .*probe near head .* ± .*was reached")
        alone, shared = Results(self.folder / "told"), self.solve(THEIS, ranks=3)
        self.assertIn("probe near", (alone.folder / "report.html").read_text())
        self.assertFalse((alone.folder / "previous_unfinished").exists())
        for results in (alone, shared):
            self.assertEqual(results.summary["accuracy"], "reached")
            error = abs(results.column("probes", "pressure_head")[-1] / THEIS_NEAR - 1)
            self.assertLess(error, max(0.01, 2 * stated_errors(results)["probe near head"]))
        self.assertAlmostEqual(shared.summary["rock_cells"] / alone.summary["rock_cells"], 1, 2)

    def test_a_given_mesh_is_kept_unless_accuracy_is_stated(self):
        grid = {**THEIS, "mesh": {**THEIS["mesh"], "cells": [6, 6]}}
        kept = self.solve(grid)
        self.assertEqual(kept.summary["rock_cells"], 72)
        self.assertIn("the error was not estimated", " ".join(kept.summary["notes"]))
        self.assertTrue(np.isnan(list(stated_errors(kept).values())).all())
        refined = self.solve({**grid, "accuracy": {}})
        self.assertAlmostEqual(refined.column("probes", "pressure_head")[-1] / THEIS_NEAR, 1,
                               delta=0.05)

    def test_a_mesh_file_keeps_its_regions_and_fields(self):
        sheet = [[0, 0, 1], [4, 0, 1], [4, 4, 1], [0, 4, 1]]
        case = {"physics": "flow", "rock": [{"conductivity": 1e-15}],
                "mesh": {"box": {"from": [0, 0, 0], "to": [4, 4, 2]}, "cell_size": 2,
                         "fractures": [{"points": sheet, "width": 3e-4, "region": "sheet"}]},
                "fractures": [{"regions": ["sheet"], "width": {"mesh_field": "width"},
                               "conductivity": 0.01}],
                "boundaries": [{"name": "rim", "regions": ["x_*", "y_*"],
                                "pressure_head": "exp(x) * sin(y)"}],
                "output": {"probes": [{"name": "on", "at": [3, 1, 1], "in": "fracture"}]}}
        self.assertEqual(fissura("mesh", self.case_file(case), "--output",
                                 self.folder / "sheet.msh").returncode, 0)
        results = self.solve({**case, "mesh": "sheet.msh", "accuracy": {"tolerance": 0.02}},
                             ranks=2)
        self.assertGreater(results.summary["passes"], 1)
        np.testing.assert_array_equal(results.grid("fractures")["width"], 3e-4)
        self.assertAlmostEqual(results.grid("fractures").measures().sum(), 16)
        self.assertAlmostEqual(results.grid("rock").measures().sum(), 32)
        self.assertAlmostEqual(results.column("probes", "pressure_head")[0]
                               / (np.exp(3) * np.sin(1)), 1, delta=0.02)

    def test_a_small_zone_is_found(self):
        # A source of 1e-4 m2/s is Theis's well, seen from outside it.
        distance = "((x - 31)^2 + (y - 17)^2)"
        for zone in ({"where": f"{distance} < 0.25", "source": 4e-4 / np.pi},
                     {"source": f"{4e-4 / np.pi} * exp(-{distance} / 0.25)"}):
            results = self.solve({**THEIS, "wells": [], "rock": [*THEIS["rock"], zone],
                                  "output": {"probes": [{"name": "near", "at": [41, 17]}]}})
            self.assertAlmostEqual(results.column("probes", "pressure_head")[-1] / THEIS_NEAR, 1,
                                   delta=0.05)

    def test_a_thin_layer_has_its_thickness(self):
        for dim, layer in ((2, "abs(y - 31.3) < 0.25"), (3, "y > 31.05 && y < 31.55")):
            results = self.solve({
                "physics": "flow", "mesh": {"box": {"from": [0] * dim, "to": [200, 100, 10][:dim]}},
                "rock": [{"conductivity": 1e-12}, {"where": layer, "conductivity": 1e-4}],
                "boundaries": [{"regions": ["x_min"], "pressure_head": 20},
                               {"regions": ["x_max"], "pressure_head": 0}]})
            self.assertAlmostEqual(results.column("balance", "outflow_x_max")[0]
                                   / (5e-6 * 10 ** (dim - 2)), 1, delta=0.01)

    def test_a_thin_lining_is_a_ring(self):
        for outer in (3.01, 3.05, 3.25):
            results = self.solve({
                "physics": "mechanics", "mesh": {"box": {"from": [0, 0], "to": [100, 100]}},
                "rock": [{"young_modulus": 2e9, "poisson_ratio": 0.3, "initial_stress": -5e6},
                         {"where": f"x^2 + y^2 < {outer}^2", "young_modulus": 3e10,
                          "poisson_ratio": 0.2}, {"excavated": "x^2 + y^2 < 9"}],
                "boundaries": [{"regions": ["*_min"], "normal_displacement": 0},
                               {"regions": ["*_max"], "stress": -5e6}],
                "output": {"probes": [{"name": "rock", "at": [6, 0]}]}})
            # Lamé: the ring's inner face is unloaded, and the rock resists its outer one.
            ring = 1.2 / 3e10 * outer / (outer ** 2 - 9)
            free, stiffness = ring * 1.6 * 9 * 5e6, 1 / (ring * (0.6 * outer ** 2 + 9))
            inward = free * stiffness / (stiffness + 2e9 / 1.3 / outer)
            self.assertAlmostEqual(results.column("probes", "displacement_x")[-1]
                                   / (-inward * outer / 6), 1, delta=0.01)

    def test_a_narrow_load_has_its_width(self):
        results = self.solve({
            "physics": "mechanics", "mesh": {"box": {"from": [-100, -100], "to": [100, 0]}},
            "rock": [{"young_modulus": 1e9, "poisson_ratio": 0.3}],
            "boundaries": [{"regions": ["y_min"], "displacement": [0, 0]},
                           {"name": "footing", "regions": ["y_max"], "where": "abs(x) < 0.7",
                            "traction": [0, -1e5]}]})
        self.assertAlmostEqual(results.column("forces", "force_y", boundary="footing")[0], -1.4e5,
                               delta=100)

    def test_a_breakthrough_long_before_the_end_is_judged(self):
        day = 86400
        results = self.solve({
            "physics": "flow", "mesh": {"box": {"from": [0, 0], "to": [100, 5]}},
            "rock": [{"conductivity": 1 / day, "porosity": 0.1, "dispersivity": 1}],
            "initial": {"concentration": 0}, "time": {"end": 20 * YEAR},
            "boundaries": [{"regions": ["x_min"], "pressure_head": 10, "concentration": {
                                "table": [[0, 1], [2 * day, 0]], "interpolation": "step"}},
                           {"regions": ["x_max"], "pressure_head": 0}],
            "output": {"probes": [{"name": "well", "at": [30, 2]}]}})

        def ogata_banks(days):
            root = 2 * np.sqrt(np.maximum(days, 1e-9))
            return (erfc((30 - days) / root) + np.exp(30) * erfc((30 + days) / root)) / 2
        days = results.column("probes", "time") / day
        self.assertLess(relative_error(results.column("probes", "concentration"),
                                       ogata_banks(days) - ogata_banks(days - 2)), 0.05)

    def test_a_spent_budget_is_told(self):
        results = self.solve({**THEIS, "accuracy": {"tolerance": 1e-4, "max_cells": 5000}})
        self.assertLessEqual(results.summary["rock_cells"], 5000)
        self.assertEqual(results.summary["accuracy"], "not_reached")
        self.assertIn("accuracy.max_cells", " ".join(results.summary["notes"]))

    def test_an_interrupted_run_resumes_in_its_pass(self):
        whole, output = self.solve(CRACK), self.folder / "cut"
        with subprocess.Popen(command("run", self.case_file(CRACK), "--output", output),
                              stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as run:
            next(line for line in run.stdout if line.startswith("Pass 2: "))
            next(line for line in run.stdout if line.startswith("step 1/"))
            run.send_signal(signal.SIGTERM)
            run.communicate()
        done = fissura("run", self.case_file(CRACK), "--output", output, "--resume", ranks=2)
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertNotIn("Pass 1: ", done.stdout)
        resumed = Results(output)
        self.assertEqual(resumed.summary["passes"], whole.summary["passes"])
        for column in ("pressure", "rate", "volume"):
            self.assertLess(relative_error(resumed.column("wells", column),
                                           whole.column("wells", column)), 1e-3)

    def test_an_extended_run_takes_the_same_steps(self):
        case = {**CRACK, "mesh": {**CRACK["mesh"], "cell_size": 20}}
        whole = self.solve(case)
        resumed = self.resume(case, self.solve(case, {"time.steps.0.until": 4000}), ranks=2)
        for table, column in (("wells", "pressure"), ("tracer_balance", "storage_change")):
            self.assertLess(relative_error(resumed.column(table, column),
                                           whole.column(table, column)), 1e-4)

    def test_converge_judges_the_same_quantities(self):
        case = {**CRACK, "mesh": {**CRACK["mesh"], "cell_size": 20, "fracture_cell_size": 1,
                                  "tip_cell_size": 1}}
        done = fissura("converge", self.case_file(case), "--levels", 2, "--output",
                       self.folder / "study")
        for quantity in ("well pump pressure", "fractures volume", "fractures seismic moment"):
            self.assertIn(quantity, done.stdout, done.stderr)

    def test_bad_input(self):
        self.assert_refused({**TANK, "accuracy": "fine"}, "accuracy", "as_given")
        self.assert_refused({**TANK, "accuracy": {"tolerance": 5}}, "For 5 % write 0.05")
        self.assert_refused({**TANK, "time": {"tolerance": 0.01}}, "'end'")
        self.assert_refused({**TANK, "time": {"end": 0}}, "time.end", "positive")


if __name__ == "__main__":
    unittest.main()
