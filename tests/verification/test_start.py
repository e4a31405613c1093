"""The state at t = 0: a stress that stays, loads that act, still water and steady heat."""

import math
import unittest

import numpy as np

import harness
from harness import Scratch, fissura, relative_error

WEIGHT, YOUNG, POISSON = 9810, 2e10, 0.25
CONSTRAINED = YOUNG * (1 - POISSON) / ((1 + POISSON) * (1 - 2 * POISSON))
ROCK = {"young_modulus": YOUNG, "poisson_ratio": POISSON}
ROLLERS = {"normal_displacement": 0}


def largest_motion(results):
    return np.abs(results.grid("rock").point_data["displacement"]).max()


class Stress(Scratch):
    def faulted_box(self, friction):
        """The fault strikes north, and the larger stress bears 30 degrees east of that."""
        return {"mesh": {"box": {"from": [-50, -50, -20], "to": [50, 50, 20]}, "cells": [4, 4, 2],
                         "fractures": [{"points": [[0, -25, -20], [0, 25, -20], [0, 25, 20],
                                                   [0, -25, 20]]}]},
                "physics": "mechanics", "rock": [ROCK], "boundaries": [ROLLERS],
                "fractures": [{"regions": ["fractures"], "width": 1e-4, "bare": True,
                               "friction": {"coefficient": friction}}],
                "initial": {"pressure": 5e6, "stress": {
                    "vertical": "25 MPa", "max_horizontal": "40 MPa", "min_horizontal": "20 MPa",
                    "azimuth": 30}}}

    def test_a_fault_carries_the_measured_stress_on_rollers(self):
        shear = 20e6 * math.sin(math.pi / 3) / 2
        results = self.solve(self.faulted_box(0.6), ranks=2)
        self.assertLess(largest_motion(results), 1e-9)
        tensor = [[25e6, shear, 0], [shear, 35e6, 0], [0, 0, 25e6]]
        self.assertLess(relative_error(-results.grid("rock")["total_stress"], np.ravel(tensor)),
                        1e-6)
        self.assertLess(relative_error(results.grid("fractures")["slip_tendency"], shear / 20e6),
                        1e-5)
        self.assertIn("at rest", results.summary["notes"][0])
        self.assertIn("at rest", (results.folder / "report.html").read_text())
        self.assertLess(np.abs(results.column("forces", "force_x")).max(), 1e-6 * shear * 4000)

    def test_the_log_tells_what_slipped(self):
        done = fissura("run", self.case_file(self.faulted_box(0.3)), "--output", self.folder / "o")
        self.assertRegex(done.stdout, r"At t = 0: The stress moved .* fractures slipped by up to")

    def test_a_roller_with_no_traction_is_smooth(self):
        for keys, shear in (({}, 3e6), ({"traction": 0}, 0)):
            rock = self.solve({
                "mesh": {"box": {"from": [-40, 0], "to": [40, 1]}, "cells": [80, 2]},
                "physics": "mechanics",
                "boundaries": [{"regions": ["y_min"], "displacement": [0, 0]},
                               {"regions": ["y_max"], **ROLLERS, **keys},
                               {"regions": ["x_*"], "displacement": ["free", 0], "stress": -9e6}],
                "rock": [{**ROCK, "initial_stress": [[-9e6, 3e6], [3e6, -4e6]]}]}).grid("rock")
            np.testing.assert_allclose(rock["total_stress"][np.abs(rock.centres[:, 0]) < 5, 1],
                                       shear, atol=10)

    def test_rollers_on_a_round_wall(self):
        self.assertLess(largest_motion(self.solve({
            "mesh": {"box": {"from": [-9, -9], "to": [9, 9]},
                     "openings": [{"name": "hole", "from": [1, 0], "radius": 3}]},
            "physics": "mechanics", "boundaries": [ROLLERS],
            "rock": [{**ROCK, "initial_stress": [[-9e6, 3e6], [3e6, -4e6]]}]})), 1e-12)

    def test_steps_in_which_nothing_happens_converge(self):
        """All heads are 0, so they give the noise no scale."""
        results = self.solve({
            "mesh": {"box": {"from": [-400, -800], "to": [400, 0]},
                     "fractures": [{"points": [[-80, -450], [80, -350]]}]},
            "gravity": {"up": [0, 1]}, "time": {"steps": [{"until": "2 d", "step": "1 d"}]},
            "rock": [{"young_modulus": 4.5e10, "poisson_ratio": 0.22, "biot_coefficient": 0.7,
                      "density": 2750, "conductivity": 1e-9, "storativity": 1e-6}],
            "fractures": [{"regions": ["fractures"], "width": 5e-4,
                           "friction": {"coefficient": 0.65},
                           "closure": {"initial_stiffness": 2e10, "max_closure": 3e-4}}],
            "initial": {"stress": {"vertical": "-9.81 * 2750 * y",
                                   "max_horizontal": "3e6 - 4e4 * y",
                                   "min_horizontal": "1e6 - 2e4 * y", "azimuth": 70}},
            "boundaries": [{"regions": ["x_*", "y_min"], **ROLLERS},
                           {"regions": ["y_max"], "pressure": 0}]})
        self.assertEqual(results.summary["time_steps"], 2)
        self.assertLess(largest_motion(results), 1e-9)
        self.assertIn("a shear across the plane", results.summary["notes"][0])

    def test_density_gives_the_weight(self):
        results = self.solve({
            "mesh": {"box": {"from": [0, 0], "to": [10, 200]}, "cells": [1, 10]},
            "gravity": {"up": [0, 1]}, "solver": {"mechanics": {"order": 2}},
            "rock": [{**ROCK, "conductivity": 1e-8, "density": "2.5 g/cm3"}],
            "boundaries": [{"regions": ["x_*", "y_min"], **ROLLERS},
                           {"regions": ["y_max"], "pressure": 0}]})
        self.assertAlmostEqual(largest_motion(results) / (1500 * 9.81 * 200**2 / 2 / CONSTRAINED),
                               1, 6)
        self.assertIn("the rock settled by up to 12.3 mm", results.summary["notes"][0])

    def test_conductivity_follows_the_effective_part_of_a_measured_stress(self):
        results = self.solve({
            "mesh": {"box": {"from": [0, 0], "to": [10, 1]}, "cells": [4, 1]},
            "rock": [{**ROCK, "biot_coefficient": 0.5,
                      "conductivity": "1e-7 * exp(mean_stress / 4e6)"}],
            "initial": {"stress": {"vertical": 9e6, "max_horizontal": 9e6, "min_horizontal": 9e6}},
            "boundaries": [{**ROLLERS}, {"regions": ["x_min"], "pressure": 2e6 + WEIGHT / 10},
                           {"regions": ["x_max"], "pressure": 2e6}]})
        self.assertAlmostEqual(results.column("balance", "outflow_x_max")[0] / 1e-9,
                               math.exp(-2), 4)


class Loads(Scratch):
    def sinking(self, load, physics="mechanics", **keys):
        results = self.solve({
            "mesh": {"box": {"from": [0, 0], "to": [2, 3]}, "cells": [4, 3]}, "physics": physics,
            "rock": [{**ROCK, "biot_coefficient": 0, "conductivity": 1e-6}],
            "boundaries": [ROLLERS, {"regions": ["y_max"], **load}], **keys})
        return -results.grid("rock").point_data["displacement"][:, 1].min() * CONSTRAINED / 3

    def test_a_later_load_frees_its_faces(self):
        steps = {"time": {"steps": [{"until": 10, "step": 10}]}}
        self.assertAlmostEqual(self.sinking({"stress": -2e6}) / 2e6, 1, 6)
        self.assertAlmostEqual(self.sinking({"traction": [0, "t > 9 ? -3e6 : 0"]}, **steps)
                               / 3e6, 1, 6)
        for physics in ("mechanics", "coupled"):
            load = self.sinking({"water_level": 43}, physics, gravity={"up": [0, 1]})
            self.assertAlmostEqual(load / (40 * WEIGHT), 1, 6)

    def test_a_passing_load_finds_the_surface_free(self):
        """It has settled under its weight before the load comes."""
        for load in ({"traction": [0, "t > 205 && t < 225 ? -2e6 : 0"]},
                     {"traction": [0, -2e6], "during": [205, 225]}):
            results = self.solve({
                "mesh": {"box": {"from": [0, 0], "to": [2, 100]}, "cells": [1, 4]},
                "physics": "mechanics", "gravity": {"up": [0, 1]},
                "rock": [{**ROCK, "density": 2000}],
                "boundaries": [ROLLERS, {"regions": ["y_max"], **load}],
                "time": {"steps": [{"until": 330, "step": 110}]},
                "output": {"probes": [{"name": "top", "at": [1, 100]}]}})
            times = results.column("probes", "time")
            exact = -100 * (2000 * 9.81 * 50 + 2e6 * ((times > 205) & (times <= 225))) / CONSTRAINED
            np.testing.assert_allclose(results.column("probes", "displacement_y"), exact, rtol=1e-3)

    def test_a_shear_leaves_the_roller(self):
        results = self.solve({
            "mesh": {"box": {"from": [0, 0], "to": [8, 1]}, "cells": [16, 2]},
            "physics": "mechanics", "rock": [ROCK],
            "boundaries": [{"regions": ["y_max"], **ROLLERS},
                           {"regions": ["x_*"], "displacement": ["free", 0]},
                           {"regions": ["y_min"], "displacement": [0, 0]},
                           {"regions": ["y_max"], "traction": [1e6, 0]}]})
        self.assertAlmostEqual(largest_motion(results) * YOUNG / 2.5e6, 1, 6)


class StillWater(Scratch):
    def drawdowns(self, rate, **keys):
        results = self.solve({
            "mesh": {"box": {"from": [-300, -300], "to": [300, 300]}, "cells": [15, 15]},
            "physics": "flow",
            "rock": [{"conductivity": 1e-5, "storativity": 1e-4, "porosity": 0.1}],
            "boundaries": [{"pressure_head": 30}],
            "wells": [{"name": "w", "path": [[3, 7]], "radius": 0.1, "rate": rate}],
            "time": {"steps": [{"until": 9e4, "step": 3e4}]}, **keys})
        return 30 - results.column("wells", "piezometric_head")

    def test_a_pump_test_starts_from_it(self):
        for rate in (-1e-4, {"table": [[0, -1e-4], [6e4, 0]], "interpolation": "step"}):
            given = self.drawdowns(rate, initial={"pressure_head": 30})
            np.testing.assert_allclose(self.drawdowns(rate), given, atol=1e-6)

    def test_a_well_that_has_a_past_or_carries_a_tracer_is_steady(self):
        steady = 1e-4 / (2 * math.pi * 1e-5) * math.log(1.079 * 300 / 0.1)  # in a square
        np.testing.assert_allclose(self.drawdowns(-1e-4, initial={"concentration": 1}), steady,
                                   rtol=0.01)
        for rate in ("t > 0 ? 0 : -1e-4", {"table": [[-1, -1e-4], [3e4, -1e-4], [3e4, 0]]}):
            recovery = self.drawdowns(rate)
            self.assertAlmostEqual(recovery[0] / steady, 1, delta=0.01)
            self.assertLess(recovery[-1], 0.5 * steady)


class SteadyTransport(Scratch):
    def column(self, dim=2, **keys):
        """100 m high, with water rising through it at a Peclet number of 2."""
        rise = 2 * 2.5 / 4.184e6 / 1e-8
        return {"mesh": {"box": {"from": [0] * dim, "to": [5, 100, 5][:dim]},
                         "cells": [1, 50, 1][:dim]}, "physics": "flow",
                "rock": [{**ROCK, "conductivity": 1e-8, "heat_capacity": 2e6,
                          "thermal_conductivity": 2.5, "porosity": 0.1}],
                "boundaries": [{"regions": ["y_min"], "pressure_head": rise, "temperature": 350},
                               {"regions": ["y_max"], "pressure_head": 0, "temperature": 290}],
                **keys}

    def assert_bredehoeft(self, results):
        rock = results.grid("rock")
        exact = 350 - 60 * np.expm1(rock.centres[:, 1] / 50) / math.expm1(2)
        np.testing.assert_allclose(rock["temperature"], exact, atol=0.3)

    def test_without_time(self):
        for dim in (2, 3):
            results = self.solve(self.column(dim, initial={"temperature": 300}), ranks=dim - 1)
            self.assert_bredehoeft(results)
            self.assertLess(abs(results.column("heat_balance", "imbalance")[0]), 1e-6)

    def test_a_tracer_decays_on_its_way(self):
        case = self.column(initial={"concentration": 0}, fluid={"half_life": 1e9})
        case["mesh"]["cells"] = [1, 200]
        case["boundaries"] = [{"regions": ["y_min"], "outflow": -1e-8, "concentration": 1},
                              {"regions": ["y_max"], "pressure_head": 0}]
        self.assertAlmostEqual(self.solve(case).column("tracer_balance", "concentration_y_max")[0],
                               0.5, delta=0.005)

    def test_the_viscosity_follows(self):
        """With conduction alone T is linear, and the resistance is that of the mean viscosity."""
        case = self.column(initial={"temperature": 300}, fluid={"viscosity": "1e-5 * (400 - T)"})
        del case["rock"][0]["conductivity"]
        case["rock"][0]["permeability"] = 1e-20
        case["boundaries"][0]["pressure_head"] = 10
        flow = self.solve(case).column("balance", "outflow_y_max")[0]
        self.assertAlmostEqual(flow / (5 * 1e-20 * WEIGHT / 8e-4 * 0.1), 1, 3)

    def test_a_steady_start_has_no_thermal_stress_and_stays(self):
        case = self.column(initial={"temperature": "steady"}, physics="coupled",
                           time={"steps": [{"until": 4e9, "step": 1e9}]})
        case["rock"][0].update(thermal_expansion=1e-5, reference_pressure_head="initial")
        case["boundaries"].append({"regions": ["x_*", "y_min"], **ROLLERS})
        results = self.resume(case, self.solve(case, {"time.steps.0.until": 2e9}), ranks=2)
        self.assert_bredehoeft(results)
        self.assertLess(largest_motion(results), 1e-6)

    def test_without_time_the_change_from_the_initial_temperature_expands_the_rock(self):
        case = self.column(initial={"temperature": 290}, physics="mechanics")
        case["rock"][0]["thermal_expansion"] = 1e-5
        case["boundaries"].append({"regions": ["x_*", "y_min"], **ROLLERS})
        self.assertAlmostEqual(largest_motion(self.solve(case)) / (1.25 / 0.75 * 1e-5 * 30 * 100),
                               1, 2)

    def test_heat_that_cannot_leave_has_none(self):
        case = self.column(initial={"temperature": 300}, boundaries=[{"pressure": 0}])
        self.assert_stops(case, 2, "no steady state", settings={"rock.0.heat_source": 1})


class SmallSlip(Scratch):
    def test_a_block_that_water_pushes_off_is_never_written(self):
        """It weighs 26 kN/m3 x 200 m2, on a level joint that loses as much to the uplift."""
        results = self.assert_stops({
            "mesh": {"box": {"from": [0, 0], "to": [40, 20]}, "cells": [16, 8], "fractures": [
                {"region": "bed", "points": [[0, 10], [20, 10]]},
                {"region": "crack", "points": [[20, 10], [20, 20]]}]},
            "gravity": {"up": [0, 1]}, "initial": {"pressure": 0},
            "rock": [{**ROCK, "biot_coefficient": 0, "conductivity": 1e-14, "storativity": 1e-7,
                      "density": 2650}],
            "fractures": [{"regions": ["bed", "crack"], "bare": True, "width": 1e-3,
                           "conductivity": 1e-2, "friction": {"coefficient": 0.3}},
                          {"regions": ["crack"], "conductivity": 100}],
            "boundaries": [{"regions": ["y_min"], "displacement": [0, 0]},
                           {"regions": ["x_max"], **ROLLERS},
                           {"regions": ["x_min"], "in": "fracture", "pressure": 0},
                           {"regions": ["y_max"], "in": "fracture",
                            "piezometric_head": "15 + t / 86400"}],
            "time": {"steps": [{"until": "12 d", "step": "1 d"}]},
            "output": {"every": 1}}, 3, "No equilibrium")
        self.assertEqual(results.summary["status"], "collapsed")
        self.assertLess(results.column("fracture_summary", "max_slip").max(), 0.1)
        # The thrust of 10 (H - 5) meets the friction of 0.3 (530 - 10 H) at H = 16.1 m.
        self.assertAlmostEqual(results.summary["time"] / 86400, 11.1, delta=0.6)

    def test_nor_is_one_on_a_spring_that_is_all_but_none(self):
        case = {"mesh": {"box": {"from": [0, 0], "to": [4, 2]}, "cells": [8, 4],
                         "fractures": [{"points": [[0, 1], [4, 1]]}]},
                "physics": "mechanics", "rock": [ROCK],
                "fractures": [{"regions": ["fractures"], "bare": True, "width": 1e-4,
                               "friction": {"coefficient": 0.1}}],
                "boundaries": [{"regions": ["y_min"], "displacement": [0, 0]},
                               {"regions": ["y_max"], "traction": [2e4, -1e5]},
                               {"regions": ["x_max"], "where": "y > 1", "spring": 4e4}]}
        self.assert_stops(case, 3, "slides by 1 m", "small slip")
        held = self.solve(case, {"boundaries.2.spring": 4e6})
        self.assertAlmostEqual(held.column("fracture_summary", "mean_slip")[0], 0.01, 4)


if __name__ == "__main__":
    harness.take_as_given()
    unittest.main()
