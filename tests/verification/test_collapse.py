"""A model that loses its equilibrium ends with a verdict, at the time that statics gives."""

import re
import unittest

import numpy as np

import harness
from harness import ROOT, Scratch

CASES = ROOT / "tests/cases/collapse"
DAY = 86400


class Collapse(Scratch):
    def collapse(self, name, *causes, ranks=1):
        """The time of the verdict [d], and the results."""
        results = self.assert_stops(CASES / name, 3, "No equilibrium", *causes, ranks=ranks)
        self.assertEqual(results.summary["status"], "collapsed")
        self.assertIn("The rock collapses.", (results.folder / "report.html").read_text())
        time = re.search(r"at t = (\S+) s", results.summary["message"]).group(1)
        return float(time) / DAY, results

    def test_a_dam_slides_when_the_thrust_meets_the_friction(self):
        time, results = self.collapse("dam.yaml", "block of 1.62e+03 m2", "direction (1, 0, 0)")
        # The level rises by 1 m a day. In MN/m: 0.6 (38.88 - 0.2354 H) = 0.004905 H^2.
        level = max(np.roots([0.004905, 0.6 * 0.2354, -0.6 * 38.88]))
        self.assertAlmostEqual(time, level, delta=0.01 * level)
        self.assertLess(np.abs(results.column("probes", "displacement_x")).max(), 0.1)
        self.assertGreater(results.column("fracture_summary", "time")[-1], 0.99 * level * DAY)

    def test_a_dam_that_only_suction_keeps_from_toppling_does_not_stand(self):
        time, results = self.collapse("light-dam.yaml", "topples")
        self.assertTrue(27.3 < time < 31)
        self.assertLess(np.abs(results.column("probes", "displacement_x")).max(), 0.2)

    def test_a_block_slides_under_the_water_in_its_crack(self):
        time, results = self.collapse("tension-crack.yaml", "direction (-0.87, -0.5, 0)", ranks=2)
        # Hoek and Bray's balance of forces, in kN/m, for a depth that rises by 1 m a day.
        depth = max(np.roots([4.905 * (0.866 + 0.35), 0.7 * 4.905 * 44, 26 * 612.2 * -0.1062]))
        self.assertAlmostEqual(time, depth, delta=0.05)
        self.assertLess(results.column("fracture_summary", "max_slip").max(), 0.1)


if __name__ == "__main__":
    harness.take_as_given()
    unittest.main()
