"""Rates, sources and fluxes enter by their integrals, and decay is exact, on any steps."""

import math
import unittest

import numpy as np

import harness
from harness import Scratch, total

# Each is a function of t, with its integral over the first 10,000 s.
SHAPES = [("t < 2500 ? 1 : 0", 2500), ("t > 4100 && t < 4102", 2), ("abs(t - 777) < 0.5", 1),
          ("exp(-t / 3)", 3), ("exp(-((t - 6300) / 2)^2)", 2 * math.sqrt(math.pi)),
          ("max(0, 1 - t / 3000)", 1500), ("t / 50 - floor(t / 50) < 0.1", 1000),
          ("1 + sin(t / 7)", 1e4 + 7 * (1 - math.cos(1e4 / 7)))]


def tank(dim=2, **keys):
    """Closed, 10 m wide, and with a storage of 1 m2 (per metre, in 2D)."""
    return {"mesh": {"box": {"from": [0] * dim, "to": [10] * dim}, "cells": [3] * dim},
            "physics": "flow", "initial": {"pressure_head": 0},
            "rock": [{"conductivity": 1e-2, "storativity": 10.0**-dim, "porosity": 0.2,
                      "heat_capacity": 2e6, "thermal_conductivity": 3}],
            "time": {"steps": [{"until": 1e4, "step": 5000}]}, **keys}


def mean(results, name):
    rock = results.grid("rock")
    return np.average(rock[name], weights=rock.measures())


class Integrals(Scratch):
    def test_a_wells_rate(self):
        ramp = ({"table": [[-1000, 0], [1000, 2e-3], [7000, 0]]}, 1.5 + 6)
        for rate, volume in [ramp, ("1e-3 / sqrt(t)", 0.2),
                             *((f"1e-3 * ({shape})", 1e-3 * area) for shape, area in SHAPES)]:
            results = self.solve(tank(wells=[{"name": "w", "path": [[4, 5]], "radius": 0.1,
                                              "rate": rate}]))
            self.assertAlmostEqual(results.column("wells", "volume")[-1] / volume, 1, 6, rate)
            self.assertAlmostEqual(mean(results, "pressure_head") / volume, 1, 6, rate)

    def test_sources_and_outflows_of_fluid_and_heat(self):
        for dim, (shape, area) in zip((2, 3, 2, 2, 2), SHAPES):
            case = tank(dim, boundaries=[{"regions": ["x_min"], "outflow": f"-2e-6 * ({shape})",
                                          "heat_outflow": f"-300 * ({shape})"}])
            case["initial"]["temperature"] = 300
            case["rock"][0].update(source=f"1e-8 * x * ({shape})", heat_source=f"50 * ({shape})")
            results = self.solve(case, ranks=dim - 1)
            volume = area * (2e-6 / 10 + 5e-8) * 10**dim
            self.assertAlmostEqual(mean(results, "pressure_head") / volume, 1, 6, shape)
            self.assertAlmostEqual(total(results, "heat_balance", "sources") / 10**dim / area,
                                   50 + 5e-8 * 4.184e6 * (300 - 273.15), 5)
            capacity = 2e6 + 4.184e6 * volume / 10**dim  # with the water that has come
            self.assertAlmostEqual((mean(results, "temperature") - 300) * capacity / area, 80, 2)

    def test_a_source_that_moves_through_a_cell_within_a_step(self):
        case = tank()
        case["rock"][0]["source"] = "abs(t - 100 - 900 * x) < 4 ? 1e-4 : 0"
        self.assertAlmostEqual(mean(self.solve(case), "pressure_head") / (8e-4 * 100), 1, 6)

    def test_what_the_water_carries(self):
        """The rate rises as t, and brings a concentration of t / 1000 for 3000 s."""
        load = 1e-8 * 3000**3 / 3000
        carried = {"concentration": "t < 3000 ? t / 1000 : 0"}
        for inlet in ({"wells": [{"name": "in", "path": [[4, 5]], "radius": 0.1, "rate": "1e-8 * t",
                                  **carried}]},
                      {"boundaries": [{"name": "in", "regions": ["x_min"], "outflow": "-1e-9 * t",
                                       **carried}]}):
            case = tank(initial={"pressure_head": 0, "concentration": 0}, **inlet)
            for settings in ({}, {"solver.transport.max_step": 700}):
                results = self.solve(case, settings)
                self.assertAlmostEqual(total(results, "tracer_balance", "outflow_in") / -load, 1, 6)

    def test_a_rate_that_turns_within_a_step_still_brings_its_tracer(self):
        for rate, turns in (("1e-6 * cos(t / 1000)", 500 * math.pi * np.array([1, 3, 5])),
                            ({"table": [[0, 1e-6], [8000, -3e-6]]}, [2000])):
            results = self.solve(tank(
                initial={"pressure_head": 0, "concentration": 0},
                wells=[{"name": "w", "path": [[4, 5]], "radius": 0.1, "rate": rate,
                        "concentration": 1}]))
            np.testing.assert_allclose(np.setdiff1d(results.column("wells", "time"),
                                                    [0, 5000, 8000, 1e4]), turns, rtol=1e-9)
            self.assertAlmostEqual(results.column("tracer_balance", "outflow_w")[0] * turns[0],
                                   -1e-3)

    def test_a_rate_without_an_integral_is_refused(self):
        case = tank(wells=[{"name": "w", "path": [[4, 5]], "radius": 0.1, "rate": "sin(1e9 * t)"}])
        self.assert_stops(case, 2, "wells.0.rate", "no integral")


class Decay(Scratch):
    def test_still_water_in_rock_and_a_fracture(self):
        case = tank(fluid={"half_life": 700, "diffusivity": 1e-9},
                    initial={"pressure_head": 0, "concentration": 2},
                    fractures=[{"regions": ["fractures"], "width": 1e-3, "retardation": 4}],
                    time={"steps": [{"until": 1e4, "step": 1, "growth": 9}]},
                    output={"probes": [{"name": "p", "at": [5, 1]}]})
        case["mesh"].update(cells=[2, 2], fractures=[{"points": [[0, 5], [10, 5]]}])
        results = self.solve(case)
        np.testing.assert_allclose(results.column("probes", "concentration"),
                                   2 * 2**(-results.column("probes", "time") / 700), rtol=1e-8)
        self.assertAlmostEqual(total(results, "tracer_balance", "decay")
                               / (2 * (20 + 0.04) * (1 - 2**(-1e4 / 700))), 1, 8)

    def test_long_steps_keep_the_steady_profile(self):
        length = math.sqrt(1e-9 * 1e9 / math.log(2))
        results = self.solve({
            "mesh": {"box": {"from": [0, 0], "to": [12, 0.1]}, "cells": [120, 1]},
            "physics": "flow", "fluid": {"half_life": 1e9, "diffusivity": 1e-9},
            "rock": [{"conductivity": 1e-9, "porosity": 0.1}], "initial": {"concentration": 0},
            "boundaries": [{"pressure": 0}, {"regions": ["x_min"], "concentration": 1}],
            "time": {"steps": [{"until": 1e11, "step": 2e10}]}})
        rock = results.grid("rock")
        np.testing.assert_allclose(rock["concentration"], np.exp(-rock.centres[:, 0] / length),
                                   atol=0.01)


if __name__ == "__main__":
    harness.take_as_given()
    unittest.main()
