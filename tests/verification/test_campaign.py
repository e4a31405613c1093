"""A few cases of the campaign pass its checks, and those checks can fail."""

import subprocess
import sys
import unittest

import yaml

import harness
from harness import ROOT, Scratch

sys.path.append(str(ROOT / "benchmarks"))

from campaign_cases import KINDS, draw_case  # noqa: E402
from campaign_checks import LIMITS, worst_errors  # noqa: E402

DRAWN = ROOT / "tests/cases/drawn"


class Campaign(Scratch):
    def test_a_handful_passes(self):
        done = subprocess.run([sys.executable, ROOT / "benchmarks/campaign.py", "--count", "24",
                               "--jobs", "1", "--output", self.folder],
                              capture_output=True, text=True)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        self.assertIn("24 passed", done.stdout)

    def assert_passes(self, case, name):
        results = self.solve(case)
        for check, error in worst_errors(case, results.folder).items():
            self.assertLess(error, LIMITS[check], f"{name}: {check}")

    def test_its_hard_cases_pass(self):
        files = sorted(DRAWN.glob("*.yaml"))
        self.assertGreater(len(files), 9)
        for file in files:
            with self.subTest(file.stem):
                self.assert_passes(yaml.safe_load(file.read_text()), file.stem)

    def test_walls_do_not_overlap_under_either_contact_solver(self):
        case = yaml.safe_load((DRAWN / "large-motion.yaml").read_text())
        for method in ("dual_mpgp", "multigrid"):
            self.assert_passes({**case, "solver": {"mechanics": {"method": method}}}, method)

    def test_results_of_other_laws_are_caught(self):
        _, case = draw_case(137, KINDS)  # a coupled shear box, with friction and dilation
        folder = self.solve(case).folder
        joints, rock = case["fractures"][0], case["rock"][0]
        friction = joints["friction"]
        for check, holder, key, value in (
                ("cone", friction, "coefficient", 0.8 * friction["coefficient"]),
                ("slip direction", friction, "coefficient", 1.2 * friction["coefficient"]),
                ("overlap", friction, "dilation_angle", 1.2 * friction["dilation_angle"]),
                ("contact", friction, "dilation_angle", 0.5 * friction["dilation_angle"]),
                ("equilibrium", rock, "body_force", [0, 1e8, 0]),
                ("mass balance", rock, "storativity", 2 * rock["storativity"])):
            self.assertLess(worst_errors(case, folder)[check], LIMITS[check], check)
            kept = dict(holder)
            holder[key] = value
            self.assertGreater(worst_errors(case, folder)[check], LIMITS[check], check)
            holder.clear()
            holder.update(kept)


if __name__ == "__main__":
    harness.take_as_given()
    unittest.main()
