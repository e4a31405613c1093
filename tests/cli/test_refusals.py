"""Input that describes nothing real is refused before the first step, and its sound twin runs."""

import copy
import unittest

import harness
from harness import Scratch, fissura

BOX = {"box": {"from": [0, -300], "to": [100, 0]}, "cells": [2, 6]}
STEPS = {"steps": [{"until": 2e5, "step": 1e5}]}
GROUND = {"mesh": BOX, "gravity": {"up": [0, 1]},
          "rock": [{"young_modulus": 8e9, "poisson_ratio": 0.2, "conductivity": 1e-8}],
          "boundaries": [{"regions": ["x_*", "y_min"], "normal_displacement": 0},
                         {"regions": ["y_max"], "pressure": 0}]}
MEASURED = {"vertical": "-25000 * y", "max_horizontal": "-2e4 * y", "min_horizontal": "-2e4 * y"}
AQUIFER = {"mesh": BOX, "physics": "flow", "time": STEPS, "initial": {"pressure_head": 40},
           "rock": [{"conductivity": 1e-6, "storativity": 1e-5, "porosity": 0.1,
                     "heat_capacity": 2e6, "thermal_conductivity": 2}],
           "boundaries": [{"regions": ["y_max"], "pressure_head": 40}],
           "wells": [{"name": "w", "path": [[30, -110]], "radius": 0.1, "rate": 1e-6}]}


class Refusals(Scratch):
    def test_weightless_rock(self):
        self.assert_refused(GROUND, "no weight", "density", ranks=2)
        self.assert_fails(fissura("check", self.case_file(GROUND)), 2, "density")
        self.assert_refused(GROUND, "density", settings={"initial.stress": MEASURED})
        deep = {key: value + " + 5e7" for key, value in MEASURED.items()}
        self.assert_refused(GROUND, "density", settings={"initial.stress": deep})
        jointed = {"mesh.fractures": [{"points": [[0, -200], [50, -200]]}],
                   "fractures": [{"regions": ["fractures"], "width": 1e-4, "bare": True}],
                   "rock.0.biot_coefficient": 0}
        self.assert_refused(GROUND, "push its fractures open", settings=jointed)
        for key, value in (("density", 2500), ("reference_pressure_head", "initial"),
                           ("reference_pressure_head", "-y"), ("biot_coefficient", 0),
                           ("initial_stress", -6e7), ("body_force", 0)):
            self.solve(GROUND, {f"rock.0.{key}": value})

    def test_a_stress_or_a_weight_that_contradicts_itself(self):
        heavy = {"rock.0.density": 2548, "initial.stress": MEASURED}
        for key, value, cause in (("rock.0.body_force", [0, -25000], "weight twice"),
                                  ("rock.0.density", 2.5, "at least 100"),
                                  ("rock.0.initial_stress", -1e6, "only one of"),
                                  ("rock.0.reference_pressure_head", 3, "contradicts"),
                                  ("initial.stress.vertical", -5e6, "compression is positive"),
                                  ("initial.stress.min_horizontal", 9e7, "above max_horizontal")):
            self.assert_refused(GROUND, cause, settings={**heavy, key: value})

    def test_a_flow_without_storage(self):
        dry = copy.deepcopy(AQUIFER)
        del dry["rock"][0]["storativity"]
        self.assert_refused(dry, "storativity")
        self.assert_refused(dry, "storativity", ranks=2, settings={
            "wells": [], "initial.concentration": 0, "boundaries.0.pressure_head": "40 * (t <= 0)"})
        for sound in ({"initial.concentration": 0}, {"initial.pressure_head": "steady"},
                      {"wells.0.storage": 0.03},
                      {"wells": [], "boundaries.0.pressure_head": "40 + t / 1e4"}):
            self.solve(dry, sound)

    def test_ice(self):
        warm = {"initial.temperature": "15 degC"}
        for key, value in (("wells.0.temperature", 60), ("boundaries.0.temperature", "-8 degC"),
                           ("wells.0.temperature", "290 - t / 1e4")):
            self.assert_refused(AQUIFER, key, "degC", settings={**warm, key: value})
        bare = {"initial.temperature": 15, "wells.0.temperature": 60}
        self.assert_refused(AQUIFER, "initial.temperature",
                            settings={**bare, "fluid.viscosity": "1e-3 * 300 / T"})
        self.solve(AQUIFER, bare)
        self.solve(AQUIFER, {**warm, "boundaries.0.temperature": "0 degC"})

    def test_a_sink_that_only_a_seepage_face_could_feed(self):
        case = {**AQUIFER, "gravity": {"up": [0, 1]}, "initial": {},
                "boundaries": [{"regions": ["y_max"], "seepage": True}]}
        del case["time"]
        for sink in ({"wells.0.rate": -1e-6}, {"rock.0.source": -1e-9},
                     {"boundaries.1": {"regions": ["y_min"], "outflow": 1e-7}}):
            self.assert_refused(case, "never enters through a seepage face", settings=sink)
        fed = self.solve(case, {"rock.0.source": -1e-11})
        self.assertAlmostEqual(fed.column("balance", "outflow_y_max")[0] / 7e-7, 1, 6)
        drained = self.solve(case, {"wells.0.rate": -1e-6, "wells.0.min_pressure": 1e5})
        self.assertAlmostEqual(drained.column("wells", "rate")[0], 0, 12)
        self.assertEqual(drained.column("balance", "inflow_y_max")[0], 0)

    def test_a_load_that_a_support_would_take(self):
        heavy = {"rock.0.density": 2500}
        for entry, cause in (({"traction": [1e5, 0]}, "traction cannot act"),
                             ({"regions": ["y_max"], "normal_displacement": 0, "stress": -1e6},
                              "the same entry"),
                             ({"regions": ["x_min"], "water_level": -20}, "piezometric_head")):
            self.assert_refused(GROUND, "boundaries.2", cause,
                                settings={**heavy, "boundaries.2": entry})
        self.solve(GROUND, {**heavy, "boundaries.2": {"regions": ["x_min"], "water_level": -20,
                                                      "normal_displacement": 0}})


if __name__ == "__main__":
    harness.take_as_given()
    unittest.main()
