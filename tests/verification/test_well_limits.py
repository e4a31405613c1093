"""Wells on their limits, in periods and in an excavation."""

import math
import unittest

import numpy as np

import harness
from harness import Scratch, fissura

WEIGHT, CONDUCTIVITY = 9810, 2e-6


def field(*wells, **keys):
    return {"mesh": {"box": {"from": [-200, -200], "to": [200, 200]}, "cells": [20, 20]},
            "physics": "flow", "rock": [{"conductivity": CONDUCTIVITY, "storativity": 1e-5}],
            "wells": [{"name": "abc"[i], "path": [[[-27, 3], [33, 3], [3, 47]][i]], "radius": 0.1,
                       **well} for i, well in enumerate(wells)], **keys}


def last(results, column):
    return np.array([results.column("wells", column, well=name)[-1]
                     for name in sorted({row["well"] for row in results.rows("wells")})])


class Limits(Scratch):
    def test_a_limit_beyond_the_reservoirs_pressure_stops_the_well(self):
        falling = {"table": [[1e6, 5e6], [1e6 + 1, 1e6]]}
        results = self.solve(field(
            {"rate": 1e-5, "max_pressure": 4e6}, {"rate": -1e-5, "min_pressure": 6e6},
            initial={"pressure": 5e6}, boundaries=[{"pressure": falling}],
            time={"steps": [{"until": 1e6, "step": 5e5}, {"until": 1e8, "step": 5e7}]}))
        np.testing.assert_array_equal(results.column("wells", "rate", well="a"),
                                      [0, 0, 0, 0, 1e-5, 1e-5])
        np.testing.assert_array_equal(results.column("wells", "rate", well="b"), 0)
        self.assertAlmostEqual(results.column("wells", "pressure", time=1e6)[0] / 5e6, 1, 9)

    def test_the_joint_state_of_a_closed_block(self):
        drop = 1e-4 * WEIGHT / (math.pi * CONDUCTIVITY) * math.log(60 / 0.1)  # in endless rock
        for asked, limits, rates, held in (((1e-4, -3e-4), (9e6, 2e6), (1e-4, -1e-4), 1),
                                           ((4e-4, -1e-4), (9e6, 2e6), (1e-4, -1e-4), 0),
                                           ((5e-4, -6e-4), (2e6 + drop, 2e6), (1e-4, -1e-4), 1)):
            results = self.solve(field({"rate": asked[0], "max_pressure": limits[0]},
                                       {"rate": asked[1], "min_pressure": limits[1]}),
                                 ranks=1 + held)
            np.testing.assert_allclose(last(results, "rate"), rates, rtol=0.02)
            self.assertAlmostEqual(last(results, "pressure")[held] / limits[held], 1, 9)
            self.assertAlmostEqual(-np.diff(last(results, "pressure"))[0] / drop, 1, delta=0.02)

    def test_a_weak_injector_is_shut_by_a_strong_one(self):
        results = self.solve(field({"rate": 1e-3, "max_pressure": 8e6},
                                   {"rate": 1e-3, "max_pressure": 3e6},
                                   {"rate": -1e-5, "min_pressure": 1e6}))
        np.testing.assert_allclose(last(results, "rate"), [1e-5, 0, -1e-5], atol=1e-12)
        self.assertAlmostEqual(last(results, "pressure")[0], 8e6, 2)

    def test_rates_that_balance_give_no_level(self):
        self.assert_stops(field({"rate": 1e-5, "max_pressure": 9e6},
                                {"rate": -1e-5, "min_pressure": 1e6}), 2, "needs a head")


class Periods(Scratch):
    def test_a_well_is_sealed_outside_its_period(self):
        """Two layers at other heads, which the open well would join."""
        case = {"mesh": {"box": {"from": [0, 0, 0], "to": [20, 20, 9]}, "cells": [3, 3, 3]},
                "physics": "flow",
                "rock": [{"conductivity": "abs(z - 4.5) < 1.5 ? 1e-16 : 1e-5"}],
                "boundaries": [{"regions": ["z_min"], "pressure_head": 10},
                               {"regions": ["z_max"], "pressure_head": 0}],
                "wells": [{"name": "w", "path": [[9, 11, 9], [9, 11, 0]], "radius": 0.1,
                           "rate": 1e-6, "during": [15, 30]}],
                "time": {"steps": [{"until": 40, "step": 20}]}}
        results = self.resume(case, self.solve(case, {"time.steps.0.until": 20}), ranks=2)
        np.testing.assert_array_equal(results.column("wells", "time"), [0, 15, 20, 30, 40])
        np.testing.assert_array_equal(results.column("wells", "rate"), [0, 0, 1e-6, 1e-6, 0])
        np.testing.assert_array_equal(results.column("balance", "outflow_z_max") > 1e-5,
                                      [False, False, True, True, False])
        self.assertAlmostEqual(results.column("wells", "volume")[-1] / 15e-6, 1, 12)

    def test_one_hole_injects_and_then_produces(self):
        hole = {"path": [[3, 3]]}
        steps = {"initial": {"pressure": 0}, "time": {"steps": [{"until": 4e4, "step": 5e3}]}}
        two = self.solve(field({**hole, "rate": 1e-4, "during": [0, 2e4]},
                               {**hole, "rate": -2e-4, "during": [2e4, 1e9]}, **steps))
        one = self.solve(field({**hole, "rate": "t < 2e4 ? 1e-4 : -2e-4"}, **steps))
        self.assertAlmostEqual(last(two, "pressure")[1] / last(one, "pressure")[0], 1, 6)

    def test_a_tunnel_passes_two_wells(self):
        for dim in (2, 3):
            holes = [[[12, 1, 2][:dim], [28, 1, 2][:dim]], [[15, -2, 2][:dim], [15, 2, 2][:dim]]]
            results = self.solve({
                "mesh": {"box": {"from": [0, -15, 0][:dim], "to": [50, 15, 5][:dim]},
                         "cells": [10, 6, 1][:dim]}, "physics": "flow",
                "rock": [{"conductivity": 1e-7, "storativity": 1e-6, "porosity": 0.1},
                         {"where": "abs(y) < 5", "excavated": "x < t / 100"}],
                "initial": {"pressure": 1e6, "concentration": 1},
                "boundaries": [{"regions": ["y_*"], "pressure": 1e6}],
                "wells": [{"name": "a", "path": holes[0], "radius": 0.05, "pressure": 0},
                          {"name": "b", "path": holes[1], "radius": 0.05, "rate": 1e-6}],
                "time": {"steps": [{"until": 4000, "step": 1000}]}}, ranks=dim - 1)
            np.testing.assert_array_equal(np.sign(results.column("wells", "rate", well="a")),
                                          [0, -1, -1, 0, 0])
            np.testing.assert_array_equal(results.column("wells", "rate", well="b"),
                                          [0, 1e-6, 0, 0, 0])
            np.testing.assert_array_equal(last(results, "pressure"), 0)


class Check(Scratch):
    def test_it_names_the_fractures_and_the_connections(self):
        case = field(*[{"rate": 0}] * 3, boundaries=[{"pressure": 0}],
                     fractures=[{"regions": ["west", "east", "apart"], "width": 1e-4}])
        case["mesh"] = {"box": case["mesh"]["box"], "fractures": [
            {"region": "west", "points": [[-57, 3], [13, 3]]},
            {"region": "east", "points": [[3, -27], [3, 57]]},
            {"region": "apart", "points": [[33, -10], [33, 10]]}]}
        for ranks in (1, 2):
            printed = fissura("check", self.case_file(case), ranks=ranks).stdout
            for line in ("'a' cuts 1 fracture: 1 ('west')", "'b' cuts 1 fracture: 3 ('apart')",
                         "'a' is connected to 'c' through", "'b' is not connected"):
                self.assertIn(line, printed)


if __name__ == "__main__":
    harness.take_as_given()
    unittest.main()
