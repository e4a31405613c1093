"""A few cases of the campaign pass its checks, and those checks can fail."""

import copy
import subprocess
import sys
import unittest

import yaml

import harness
from harness import ROOT, Scratch

sys.path.append(str(ROOT / "benchmarks"))

from campaign_cases import KINDS, draw_case  # noqa: E402
from campaign_checks import LIMITS, worst_errors  # noqa: E402
from campaign_ground import GROUND  # noqa: E402
from campaign_ground_checks import GROUND_LIMITS, worst_ground_errors  # noqa: E402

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


class Growth(Scratch):
    def test_a_handful_passes(self):
        done = subprocess.run([sys.executable, ROOT / "benchmarks/campaign.py", "--kinds", "growth",
                               "--first", "5", "--count", "6", "--jobs", "1",
                               "--set", "accuracy=as_given", "--output", self.folder],
                              capture_output=True, text=True)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        self.assertIn("6 passed", done.stdout)


class Ground(Scratch):
    def test_a_handful_passes(self):
        done = subprocess.run([sys.executable, ROOT / "benchmarks/campaign.py", "--kinds", "ground",
                               "--count", "10", "--jobs", "1", "--timeout", "30",
                               "--output", self.folder], capture_output=True, text=True)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        self.assertIn("10 passed", done.stdout)

    def assert_caught(self, case, folder, *changes):
        errors = worst_ground_errors(case, folder)
        for check, path, value in changes:
            self.assertLessEqual(errors.get(check, 0), GROUND_LIMITS[check], check)
            holder = other = copy.deepcopy(case)
            for key in path[:-1]:
                holder = holder[key]
            holder[path[-1]] = value
            self.assertGreater(worst_ground_errors(other, folder)[check], GROUND_LIMITS[check],
                               check)

    def test_results_of_other_tunnels_are_caught(self):
        _, case = draw_case(9, GROUND)  # Hoek and Brown's rock, with bolts and backfill
        self.assert_caught(
            case, self.solve(case).folder,
            ("yield surface", ("rock", 0, "hoek_brown", "mi"),
             0.8 * case["rock"][0]["hoek_brown"]["mi"]),
            ("weight", ("rock", 2, "body_force"), [0, -1e5]),
            ("bolt capacity", ("supports", 0, "bolts", "capacity"), 1e3),
            ("early support", ("supports", 0, "installed"), "t >= 1e9"),
            ("since", ("output", "since"), case["output"]["times"][-1]))

    def test_results_of_other_water_are_caught(self):
        _, case = draw_case(14, GROUND)  # transient, under rain
        case["rock"][0]["air_entry"] = 1e4
        case["time"]["steps"] = [{"until": 1e8, "step": 5e7}]
        case["output"]["times"] = [0, 5e7, 1e8]
        folder = self.solve(case).folder
        self.assert_caught(case, folder, ("suction", ("rock", 0, "air_entry"), 9e3),
                           ("intake", ("boundaries", 1, "recharge"), 6e-9),
                           ("stored water", ("rock", 0, "specific_yield"), 0.005))
        table = folder / "balance.csv"
        table.write_text(table.read_text().replace("outflow_lake", "lake"))
        self.assertGreater(worst_ground_errors(case, folder)["fluid balance"],
                           GROUND_LIMITS["fluid balance"])

    def test_a_collapse_must_suit_the_strength(self):
        cohesion = ("rock", 0, "mohr_coulomb", "cohesion")
        _, case = draw_case(19, GROUND)  # a footing under twice what it bears
        self.assert_caught(case, self.assert_stops(case, 3, "No equilibrium").folder,
                           ("false collapse", cohesion,
                            1.5 * case["rock"][0]["mohr_coulomb"]["cohesion"]))
        _, case = draw_case(33, GROUND)  # a safe slope
        self.assert_caught(case, self.solve(case).folder, ("missed collapse", cohesion, 1))


if __name__ == "__main__":
    harness.take_as_given()
    unittest.main()
