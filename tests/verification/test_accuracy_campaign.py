"""With no size, step or option, drawn problems meet their closed forms and their stated errors."""

import sys
import unittest

from harness import ROOT, Scratch

sys.path.append(str(ROOT / "benchmarks"))

import accuracy  # noqa: E402


class AccuracyCampaign(Scratch):
    def assert_right(self, family, seed, tolerance=None):
        outcome = accuracy.run_seed(seed, self.folder, [family], tolerance)
        self.assertFalse(outcome.failure)
        self.assertTrue(outcome.is_within(tolerance or 0.05), outcome.errors)
        self.assertFalse(outcome.understated(tolerance or 0.05), (outcome.errors, outcome.stated))

    def test_a_handful(self):
        for seed, family in enumerate(
                ("inclined_crack", "penny_slip", "kirsch", "clamped_slab", "draining_tunnel",
                 "theis", "jacob_lohman", "well_beside_fracture", "mandel", "gaussian_plume",
                 "matrix_diffusion", "lauwerier", "injection_slip")):
            with self.subTest(family):
                self.assert_right(family, seed)

    def test_errors_fall_with_the_tolerance(self):
        for seed, family in enumerate(("theis", "well_beside_boundary", "heated_cylinder")):
            with self.subTest(family):
                self.assert_right(family, seed, 0.01)


if __name__ == "__main__":
    unittest.main()
