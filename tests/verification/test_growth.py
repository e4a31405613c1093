"""Hydraulic fractures that grow, against similarity solutions and criteria of crossing."""

import math
import re
import sys
import unittest

import numpy as np

from harness import ROOT, Scratch, relative_error, total

sys.path.append(str(ROOT / "benchmarks"))

from growth_cases import KNOWN, LEAST_STRESS, MODULUS, PORE_PRESSURE  # noqa: E402
from growth_cases import case_of, length_of  # noqa: E402

ONE_PASS = {"accuracy.max_cells": 10}


def size_of(known, results):
    area, opening = (results.column("fracture_summary", name)[-1]
                     for name in ("broken_area", "max_aperture"))
    return np.array([length_of(known, area), opening])


class Regimes(Scratch):
    def assert_meets(self, name, settings=None):
        known = KNOWN[name]
        results = self.solve(case_of(known), settings)
        np.testing.assert_allclose(size_of(known, results), [known.length, known.opening],
                                   rtol=0.05)
        self.assertAlmostEqual(total(results, "balance", "storage_change")
                               / (known.rate * known.end), 1, delta=1e-3)
        return results

    def test_toughness_takes_the_work_that_the_rock_does_not_store(self):
        results, known = self.assert_meets("kgd_tough"), KNOWN["kgd_tough"]
        volume, area = (results.column("fracture_summary", name)
                        for name in ("volume", "broken_area"))
        self.assertAlmostEqual(volume[-1] / (known.rate * known.end), 1, delta=0.01)
        grown = results.column("wells", "time") > 0.1 * known.end
        pressure = (results.column("wells", "pressure") - LEAST_STRESS)[grown]
        lost = np.trapz(pressure, volume[grown]) - np.diff(pressure * volume[grown]).sum() / 2
        self.assertAlmostEqual(lost / np.ptp(area[grown]) / (known.toughness**2 / MODULUS), 1,
                               delta=0.05)

    def test_viscosity_rules_on_a_turned_mesh_too(self):
        known = KNOWN["kgd_viscous"]
        np.testing.assert_allclose(size_of(known, self.solve(case_of(known, azimuth=37))),
                                   size_of(known, self.assert_meets("kgd_viscous")), rtol=0.03)

    def test_leak_off(self):
        results = self.assert_meets("kgd_leaking")
        self.assertAlmostEqual(results.column("fracture_summary", "volume")[-1] / 0.01, 0.356,
                               delta=0.02)

    def test_a_penny_starts_at_a_sane_pressure(self):
        known = KNOWN["penny_viscous"]._replace(viscosity=0.02)
        results = self.solve(case_of(known), {"time.end": 10, "accuracy": "as_given",
                                              "mesh.growth_planes.0.radius": 60})
        # Savitski and Detournay's net pressure at the bore is below four times this scale.
        time = results.column("wells", "time")[1:]
        scale = (12 * known.viscosity * MODULUS**2 / time)**(1 / 3)
        self.assertLess(((results.column("wells", "pressure")[1:] - LEAST_STRESS) / scale).max(), 4)


class Breakdown(Scratch):
    def test_its_pressure_follows_the_true_strength(self):
        case = case_of(KNOWN["kgd_viscous"]._replace(toughness=1e6))
        case["initial"]["stress"].update(max_horizontal=30e6, min_horizontal=20e6)
        case["rock"][0].update(biot_coefficient=0.8, permeability=1e-18)
        case["wells"][0]["storage"] = 1e-6
        case["time"]["end"] = 25
        for open_to, expected in (("fractures", 25e6), ("all", 20.23e6)):
            results = self.solve(case, {"wells.0.open_to": open_to, **ONE_PASS})
            time = float(re.search(r"breaks into .* at t = (\S+) s", str(results.summary))[1])
            times, pressures = (results.column("wells", name) for name in ("time", "pressure"))
            self.assertAlmostEqual(np.interp(time, times, pressures) / expected, 1, delta=0.02)
            broken = results.column("fracture_summary", "broken_area")
            self.assertTrue(broken[times < 0.999 * time].max() == 0 < broken[-1])

    def test_below_it_the_surface_is_rock(self):
        case = case_of(KNOWN["kgd_leaking"])
        case["rock"][0].update(biot_coefficient=0.8, permeability=1e-14)
        case["wells"][0].update(open_to="all", rate=1e-6)
        case["output"] = {"probes": [{"name": "near", "at": [1, 0.5]}]}
        results = self.solve(case)
        self.assertEqual(results.column("fracture_summary", "broken_area")[-1], 0)
        del case["mesh"]["growth_planes"], case["fractures"]
        self.assertAlmostEqual((results.column("wells", "pressure")[-1] - 10e6)
                               / (self.solve(case).column("wells", "pressure")[-1] - 10e6), 1,
                               delta=0.03)


class FallOff(Scratch):
    def test_its_slope_is_noltes(self):
        known = KNOWN["kgd_leaking"]._replace(toughness=3e6, viscosity=1e-3, leak_off=3e-6,
                                              length=10, net_pressure=0.5e6)
        case = case_of(known)
        case["wells"][0]["rate"] = {"table": [[0, known.rate], [100, 0]], "interpolation": "step"}
        case.update(time={"end": 500}, output={"times": [200, 500]})
        results = self.solve(case)
        early, late = (results.column("wells", "pressure", time=time)[0] for time in (200, 500))
        length = results.column("fracture_summary", "broken_area")[-1] / 2

        def g_function(x):
            return 16 / (3 * math.pi) * ((1 + x)**1.5 - x**1.5 - 1)

        slope = -known.leak_off * math.sqrt(100) * MODULUS / (2 * length)
        self.assertAlmostEqual((late - early) / (g_function(4) - g_function(1)) / slope, 1,
                               delta=0.05)
        self.assertTrue("G dp/dG" in (results.folder / "report.html").read_text())

    def test_the_pressure_falls_on_smoothly_when_the_walls_meet(self):
        known = KNOWN["kgd_leaking"]._replace(viscosity=1e-3)
        case = case_of(known)
        case["wells"][0]["rate"] = {"table": [[0, known.rate], [100, 0]], "interpolation": "step"}
        results = self.solve(case, {"time.end": 1000, **ONE_PASS})
        self.assertEqual(results.column("fracture_summary", "open_share")[-1], 0)
        pressure = results.column("wells", "pressure")[results.column("wells", "time") >= 100]
        self.assertLess(np.diff(pressure).max(), 0.02 * LEAST_STRESS)
        self.assertGreater(pressure.min(), PORE_PRESSURE)


class Joints(Scratch):
    def beyond_and_slipped(self, degrees, end):
        """The length that has broken past a joint on each side, and that of the joints' slip."""
        known = KNOWN["kgd_viscous"]._replace(toughness=1e6, length=12)
        case = case_of(known)
        along = 3 * np.array([math.cos(math.radians(degrees)), math.sin(math.radians(degrees))])
        case["mesh"]["fractures"] = [
            {"region": "joint", "points": [list([x, 0] - along), list([x, 0] + along)]}
            for x in (-5, 5)]
        case["fractures"].append({"regions": ["joint"], "bare": True, "width": 1e-6,
                                  "friction": {"coefficient": 0.6}})
        case["fractures"][0]["intact"]["tensile_strength"] = 1e6
        case["initial"] = {"pressure": 0, "stress": {
            "vertical": 20e6, "max_horizontal": 10e6, "min_horizontal": 5e6, "azimuth": 90}}
        case["boundaries"][0]["pressure"] = 0
        case["time"]["end"] = end
        results = self.solve(case, ONE_PASS)
        cells = results.grid("fractures")
        beyond = (cells.measures() * cells["broken"]) @ (np.abs(cells.centres[:, 0]) > 5)
        return beyond, results.column("fracture_summary", "slipped_area", region="joint").max()

    def test_one_at_right_angles_is_crossed(self):
        beyond, _ = self.beyond_and_slipped(90, 40)
        self.assertGreater(beyond, 4)

    def test_one_at_30_degrees_takes_the_fluid(self):
        beyond, slipped = self.beyond_and_slipped(30, 30)
        self.assertLess(beyond, 1)
        self.assertGreater(slipped, 2)


class Runs(Scratch):
    KNOWN = KNOWN["kgd_leaking"]
    STEPS = {"accuracy": "as_given", "time": {"steps": [{"until": 40, "step": 4}]}}

    def test_ranks_and_a_restart_give_the_same_fracture(self):
        case = {**case_of(self.KNOWN), **self.STEPS}
        whole = size_of(self.KNOWN, self.solve(case))
        half = self.solve(case, {"time.steps.0.until": 20})
        self.assertLess(relative_error(size_of(self.KNOWN, self.resume(case, half, 2)) / whole, 1),
                        5e-3)

    def test_a_front_at_the_rim_ends_the_run(self):
        results = self.assert_stops({**case_of(self.KNOWN), **self.STEPS}, 2, "rim", "radius",
                                    settings={"mesh.growth_planes.0.radius": 2})
        self.assertGreater(results.column("fracture_summary", "broken_area")[-1], 3)

    def test_bad_input_is_refused(self):
        for settings, cause in (
                ({"fractures.0.intact": {"toughness": 1e6}}, "tensile_strength"),
                ({"fractures.0.intact.toughness": 1.5}, "MPa m^0.5"),
                ({"mesh.growth_planes.0.at": [0, 5]}, "missed"),
                ({"initial.stress.max_horizontal": LEAST_STRESS}, "'normal'"),
                ({"fractures": [{"regions": ["plane"], "width": 1e-5, "bare": True}]}, "'intact'")):
            with self.subTest(cause):
                self.assert_refused(case_of(self.KNOWN), cause, settings=settings)


if __name__ == "__main__":
    unittest.main()
