"""The Python examples, and the code in the manual."""

import re
import shutil
import subprocess
import sys
import unittest

import numpy as np

from harness import ROOT, Scratch


class Studies(Scratch):
    def run_python(self, *arguments):
        done = subprocess.run([sys.executable, *arguments], cwd=self.folder, capture_output=True,
                              text=True)
        self.assertEqual(done.returncode, 0, done.stderr)
        print(done.stdout)
        return done.stdout

    def test_the_calibration_recovers_its_parameters(self):
        text = self.run_python(ROOT / "examples/calibration/calibrate.py")
        found = [float(value) for value in re.findall(r": (\S+) ±", text)]
        np.testing.assert_allclose(found, [3e-10, 8e9], rtol=0.02)
        self.assertTrue((self.folder / "calibration.png").exists())

    def test_fractures_raise_the_inflow_above_that_of_the_rock(self):
        text = self.run_python(ROOT / "examples/inflow_study/inflow.py", "--networks", "8")
        low, middle, high = (float(value) for value in re.findall(r"P\d+: (\S+)", text))
        thiem = 6e4 * 2 * np.pi * 1e-10 * 300 / np.log(1.08 * 40 / 3)
        self.assertTrue(thiem < low < middle < high)
        self.assertTrue((self.folder / "inflow.png").exists())

    def test_the_manual(self):
        shutil.copytree(ROOT / "examples", self.folder / "examples")
        for page in ("README.md", "doc/python.md", "doc/upscaling.md"):
            blocks = re.findall("```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
            self.assertTrue(blocks, page)
            self.run_python("-c", "".join(blocks))


if __name__ == "__main__":
    unittest.main()
