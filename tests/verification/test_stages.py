"""A well with stages, perforations and a pipe, against the closed forms of their losses."""

import copy
import math
import unittest

import numpy as np
from scipy.optimize import brentq

from harness import Scratch, relative_error

PLACES = (-20, 0, 20)
BACK_PRESSURES = np.array([10e6 + 4e4 * x for x in PLACES])
RATE = 0.03


def lateral(dim=3):
    """It crosses three fractures that are so wide that each keeps the pressure of its rim."""
    def point(x, y=0, z=0):
        return [x, y, z][:dim]

    corners = ((-10, -10), (10, -10), (10, 10), (-10, 10))[:2 * dim - 2]
    return {
        "physics": "flow",
        "mesh": {"box": {"from": point(-40, -10, -10), "to": point(40, 10, 10)}, "cell_size": 8,
                 "fractures": [{"region": f"f{i}", "points": [point(x, *yz) for yz in corners]}
                               for i, x in enumerate(PLACES)]},
        "rock": [{"permeability": 1e-22}],
        "fractures": [{"regions": ["f*"], "width": 0.008}],
        "boundaries": [{"regions": ["y_*"], "pressure": "10e6 + 4e4 * x"}],
        "wells": [{"name": "lateral", "path": [point(-35, 1, 1), point(35, 1, 1)], "radius": 0.06,
                   "rate": RATE,
                   "stages": [{"name": "toe", "from": 5, "to": 65, "clusters": 3,
                               "perforations": {"count": 3, "diameter": "9 mm"}}]}]}


def through_holes(pressure):
    area = 0.8 * 3 * math.pi / 4 * 0.009**2
    return area * np.sqrt(2 * np.maximum(pressure - BACK_PRESSURES, 0) / 1000)


def inflows(results, **matching):
    return np.array([results.column("well_inflows", "rate", fracture=str(i + 1), **matching)[-1]
                     for i in range(3)])


class LimitedEntry(Scratch):
    def test_perforations_share_the_rate(self):
        pressure = brentq(lambda p: through_holes(p).sum() - RATE, 10e6, 100e6)
        for dim, ranks in ((2, 1), (3, 1), (3, 3)):
            with self.subTest(dim=dim, ranks=ranks):
                results = self.solve(lateral(dim), ranks=ranks)
                np.testing.assert_allclose(inflows(results), through_holes(pressure), rtol=1e-3)
                self.assertAlmostEqual(results.column("wells", "pressure")[-1] / pressure, 1,
                                       delta=1e-3)
                np.testing.assert_allclose(
                    results.column("well_inflows", "distance", fracture="3"), 55)

    def test_a_given_pressure_drives_their_rates(self):
        case = lateral()
        del case["wells"][0]["rate"]
        results = self.solve(case, {"wells.0.pressure": 14e6})
        np.testing.assert_allclose(inflows(results), through_holes(14e6), rtol=1e-3)

    def test_stages_take_their_turns(self):
        case = lateral()
        case["rock"][0]["storativity"] = 1e-9
        case.update(initial={"pressure": "10e6 + 4e4 * x"},
                    time={"steps": [{"until": 100, "step": 25}]})
        case["wells"][0]["stages"] = [{"name": "toe", "from": 50, "to": 60, "during": [0, 50]},
                                      {"name": "heel", "from": 10, "to": 20, "during": [50, 100]}]
        results = self.solve(case)
        for time, stage, fracture in ((50, "toe", "3"), (75, "heel", "1")):
            self.assertAlmostEqual(results.column("well_inflows", "rate", time=time, stage=stage,
                                                  fracture=fracture)[0] / RATE, 1, delta=1e-4)
        case["wells"][0]["stages"][1]["during"] = [75, 100]
        self.assertIn("all its stages are shut", str(self.solve(case).summary["notes"]))


class Pipe(Scratch):
    DEPTH = 2000

    def vertical(self, pipe, rate):
        case = lateral()
        case["fractures"][0]["width"] = 0.05  # so that it takes no pressure from a viscous fluid
        case["wells"][0].update(
            path=[[-35, 1, self.DEPTH], [-35, 1, 1], [35, 1, 1]], rate=rate, pipe=pipe,
            stages=[{"name": "only", "from": self.DEPTH + 33, "to": self.DEPTH + 35}])
        return case

    def test_the_wellhead_pays_for_its_friction(self):
        length, diameter = self.DEPTH + 34, 0.1
        for rate, viscosity in ((0.03, 1e-3), (1e-3, 0.1)):
            speed = rate / (math.pi / 4 * diameter**2)
            reynolds = 1000 * speed * diameter / viscosity
            # Hagen and Poiseuille's, or Colebrook's.
            factor = 64 / reynolds if reynolds < 2000 else brentq(
                lambda f: f**-0.5 + 2 * math.log10(4.5e-5 / diameter / 3.7
                                                   + 2.51 / reynolds / f**0.5), 0.001, 1)
            results = self.solve(self.vertical({"diameter": diameter}, rate),
                                 {"fluid.viscosity": viscosity})
            self.assertAlmostEqual((results.column("wells", "pressure")[-1] - 10e6)
                                   / (factor * length / diameter * 500 * speed**2), 1, delta=0.015)

    def test_the_rock_warms_what_flows_down(self):
        rate, time, gradient, conductivity, capacity = 2e-3, 3e6, 0.03, 2.5, 2.2e6
        case = self.vertical({}, rate)
        case["wells"][0]["temperature"] = 290
        case["rock"][0].update(storativity=1e-9, porosity=0.01, thermal_conductivity=conductivity,
                               heat_capacity=capacity)
        case.update(initial={"pressure": 10e6, "temperature": f"350 - {gradient} * z"},
                    time={"steps": [{"until": time, "step": time}]}, accuracy="as_given")
        # Ramey (1962), for a line source.
        response = math.log(2 * math.sqrt(conductivity / capacity * time) / 0.06) - 0.29
        reach = rate * 4.184e6 * response / (2 * math.pi * conductivity)
        lag = gradient * reach * (1 - math.exp(-self.DEPTH / reach)) * math.exp(-35 / reach)
        results = self.solve(case)
        self.assertAlmostEqual((results.column("wells", "temperature")[-1] - 290) / (60 - lag), 1,
                               delta=0.02)
        self.assertLess(relative_error(results.column("wells", "wellhead_temperature")[-1], 290),
                        1e-12)


class Refusals(Scratch):
    def test_stages_that_cannot_be(self):
        stage = lateral()["wells"][0]["stages"][0]
        for stages, cause in (([{**stage, "to": 90}], "path"),
                              ([{**stage, "from": 66}], "toe"),
                              ([{**stage, "clusters": [2]}], "cluster"),
                              ([stage, copy.deepcopy(stage)], "toe"),
                              ([{**stage, "perforations": {"count": 0, "diameter": 0.01}}],
                               "count")):
            with self.subTest(cause):
                self.assert_refused(lateral(), cause, settings={"wells.0.stages": stages})


if __name__ == "__main__":
    unittest.main()
