"""What release 0.2 has stored opens and goes on, and its examples run."""

import shutil
import unittest

import numpy as np

from harness import ROOT, Results, Scratch, relative_error

RELEASE = ROOT / "tests/release_0_2"


class Release(Scratch):
    def test_its_runs_go_on(self):
        for name, ranks, columns in (
                ("doublet", 2, ("pressure_head", "aperture", "temperature", "concentration")),
                ("drive", 3, ("pressure_head", "displacement_y", "contact_pressure")),
                ("network", 1, ("pressure_head",))):
            stored = Results(shutil.copytree(RELEASE / f"{name}_stored", self.folder / name))
            before = (stored.folder / "probes.csv").read_text()
            results = self.resume(RELEASE / f"{name}.yaml", stored, ranks)
            self.assertTrue((results.folder / "probes.csv").read_text().startswith(before))
            whole = np.genfromtxt(RELEASE / f"{name}_probes.csv", delimiter=",", names=True)
            for column in columns:
                error = relative_error(np.nan_to_num(results.column("probes", column)),
                                       np.nan_to_num(whole[column]))
                print(name, column, error)
                self.assertLess(error, 2e-3, f"{name}: {column}")
        wells = np.genfromtxt(RELEASE / "doublet_wells.csv", delimiter=",", names=True)
        self.assertLess(relative_error(Results(self.folder / "doublet").column("wells", "volume"),
                                       wells["volume"]), 2e-3)

    def test_its_examples_run(self):
        cases = sorted(RELEASE.glob("examples/*.yaml"))
        self.assertEqual(len(cases), 5)
        for case in cases:
            self.assertEqual(self.solve(case).summary["status"], "ok")


if __name__ == "__main__":
    unittest.main()
