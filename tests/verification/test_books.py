"""Heat and tracer are kept in bores and on walls, and are booked to what supplies them."""

import unittest

import numpy as np

import harness
from harness import Scratch, total


def open_bore(**well):
    return {"mesh": {"box": {"from": [-30, -30], "to": [30, 30]}, "cells": [6, 6]},
            "physics": "flow",
            "rock": [{"conductivity": 1e-7, "storativity": 1e-6, "porosity": 0.1,
                      "heat_capacity": 2e6, "thermal_conductivity": 2}],
            "initial": {"pressure_head": 0, "concentration": 0, "temperature": 283.15},
            "boundaries": [{"pressure_head": 0}],
            "wells": [{"name": "w", "path": [[2, 3]], "radius": 0.1, "storage": 0.02, **well}],
            "time": {"steps": [{"until": 200, "step": 100},
                               {"until": 1e8, "step": 100, "growth": 3}]}}


class Bore(Scratch):
    def test_what_is_poured_in_reaches_the_rock(self):
        case = open_bore(rate="t < 200 ? 2e-3 : 0", concentration="t < 100 ? 5 : 0",
                         temperature="t < 200 ? 333.15 : 283.15")
        begun = self.solve(case, {"time.steps": case["time"]["steps"][:1]})
        self.assertAlmostEqual(begun.column("wells", "concentration")[-1], 2.5, delta=0.02)
        results = self.resume(case, begun, ranks=2)
        self.assertAlmostEqual(total(results, "tracer_balance", "outflow_w"), -1, 6)
        self.assertAlmostEqual(total(results, "heat_balance", "outflow_w") / 4.184e6, -0.4 * 60, 4)

    def test_a_pump_first_draws_the_bores_own_water(self):
        case = open_bore(rate="t < 100 ? 1e-3 : t < 200 ? -2e-3 : 0", concentration=4)
        results = self.solve(case, {"time.steps.0.step": 200})  # which must end where it turns
        self.assertAlmostEqual(results.column("wells", "concentration", time=200)[0], 2, delta=0.02)


class Sorption(Scratch):
    def test_a_joint_that_opens_or_closes_gives_back_what_it_took(self):
        for rise, flow_width in ((2e6, "deformed"), (-7e5, "deformed"), (1e6, "initial")):
            results = self.solve({
                "mesh": {"box": {"from": [0, -1], "to": [6, 1]}, "cells": [12, 2],
                         "fractures": [{"points": [[0, 0], [6, 0]]}]},
                "rock": [{"young_modulus": 5e10, "poisson_ratio": 0, "biot_coefficient": 0,
                          "storativity": 1e-12, "conductivity": 1e-20, "porosity": 1e-3}],
                "fractures": [{"regions": ["fractures"], "width": 2e-4, "joint_stiffness": 5e9,
                               "retardation": 6, "flow_width": flow_width}],
                "initial": {"concentration": 0},
                "boundaries": [
                    {"regions": ["x_*", "y_min"], "normal_displacement": 0},
                    {"name": "in", "regions": ["x_min"], "in": "fracture",
                     "pressure": {"table": [[600, 1e3], [700, 1e3 + rise]]},
                     "concentration": "t < 300"},
                    {"name": "out", "regions": ["x_max"], "in": "fracture",
                     "pressure": {"table": [[600, 0], [700, rise]]}}],
                "time": {"steps": [{"until": 700, "step": 50},
                                   {"until": 1e8, "step": 500, "growth": 1.6}]}})
            self.assertAlmostEqual(total(results, "tracer_balance", "outflow_out")
                                   / total(results, "tracer_balance", "outflow_in"), -1, 3)

    def test_a_retardation_that_changes_keeps_the_mass(self):
        results = self.solve({
            "mesh": {"box": {"from": [0, 0], "to": [1, 1]}, "cells": [1, 1]}, "physics": "flow",
            "fluid": {"half_life": 30}, "initial": {"concentration": 1},
            "rock": [{"conductivity": 1e-9, "porosity": 0.2, "retardation": "5 - 4 * cos(t / 5)"}],
            "boundaries": [{"pressure": 0}], "time": {"steps": [{"until": 40, "step": 8}]},
            "output": {"probes": [{"name": "p", "at": [0.3, 0.1]}]}})
        times = results.column("probes", "time")
        np.testing.assert_allclose(results.column("probes", "concentration"),
                                   2**(-times / 30) / (5 - 4 * np.cos(times / 5)), rtol=1e-8)


class Entries(Scratch):
    def test_conduction_is_booked_to_the_entry_with_the_temperature(self):
        results = self.solve({
            "mesh": {"box": {"from": [0, 0], "to": [8, 3]}, "cells": [8, 2]}, "physics": "flow",
            "rock": [{"conductivity": 1e-9, "heat_capacity": 2e6, "thermal_conductivity": 2}],
            "initial": {"temperature": 300},
            "boundaries": [{"name": "water", "pressure": 0},
                           {"name": "heater", "regions": ["x_min"], "heat_outflow": -7},
                           {"name": "cooler", "regions": ["x_max"], "temperature": 280}]})
        for name, power in (("water", 0), ("heater", -21), ("cooler", 21)):
            self.assertAlmostEqual(results.column("heat_balance", f"outflow_{name}")[0], power, 6)


if __name__ == "__main__":
    harness.take_as_given()
    unittest.main()
