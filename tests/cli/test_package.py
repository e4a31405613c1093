"""An installed Fissura works from another place, for the examples, the manual's program and
one of the last release."""

import os
import pathlib
import re
import subprocess
import unittest

import numpy as np

from harness import ROOT, Results, Scratch

STANDALONE = ["custom_coupler", "custom_law", "custom_solver", "dealii_mesh", "ensemble",
              "mixed_darcy", "monolithic", "obstacle_qp"]
# The manual's program, as its text describes it.
AS_A_CASE = """
format: 1
mesh: {box: {from: [0, 0], to: [10, 10]}, cells: [20, 20], fractures: [{points: [[0, 5], [6, 5]]}]}
rock: [{young_modulus: "y < 2 ? 60e9 : 30e9", poisson_ratio: 0.25, conductivity: 1e-11,
        storativity: 1e-7}]
fractures: [{regions: [fractures], width: 1e-4, joint_stiffness: %g}]
initial: {pressure_head: 0}
boundaries: [{normal_displacement: 0}, {regions: [x_min], pressure_head: t / 36}]
time: {steps: [{until: %d h, step: 1 h}]}
output: {probes: [{name: middle, at: [2.2, 5], in: fracture}]}
"""


def api_blocks(language):
    return re.findall(f"```{language}\n(.*?)```", (ROOT / "doc/api.md").read_text(), re.DOTALL)


class Package(Scratch):
    def run_here(self, *words):
        done = subprocess.run(words, cwd=self.folder, capture_output=True, text=True)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        return done.stdout

    def build(self, source, prefix):
        binary = self.folder / f"build_{source.name}"
        self.run_here("cmake", "-G", "Ninja", "-S", source, "-B", binary,
                      f"-DCMAKE_PREFIX_PATH={prefix}")
        self.run_here("cmake", "--build", binary)
        return binary

    def test_programs_build_against_a_moved_installation(self):
        build = pathlib.Path(os.environ.get("FISSURA_BUILD_DIR", ROOT / "build"))
        self.run_here("cmake", "--install", build, "--prefix", self.folder / "first")
        prefix = (self.folder / "first").rename(self.folder / "moved")
        examples = prefix / "share/fissura/examples"
        self.run_here(prefix / "bin/fissura", "check", examples / "crossing/crossing.yaml")

        self.write("CMakeLists.txt", api_blocks("cmake")[0])
        self.write("main.cc", *api_blocks("cpp"))
        apertures = self.run_here(self.build(self.folder, prefix) / "my_model").split()
        for steps, stiffness, resume in ((3, 20e9, []), (4, 5e9, ["--resume"])):
            self.write("same.yaml", AS_A_CASE % (stiffness, steps))
            # The C++ Simulation keeps its steps and order 1.
            self.run_here(prefix / "bin/fissura", "run", "same.yaml", "--set", "accuracy=as_given",
                          *resume)
        expected = Results(self.folder / "same_results").column("probes", "aperture")[1:]
        np.testing.assert_allclose(np.array(apertures, float), expected, rtol=1e-3)

        printed = {name: self.run_here(self.build(examples / name, prefix) / name)
                   for name in STANDALONE}  # each checks its own result
        self.run_here(self.build(ROOT / "tests/release_0_1", prefix) / "program")
        for name in ("custom_solver", "mixed_darcy", "monolithic"):
            self.run_here("mpirun", "--oversubscribe", "-n", "3", f"build_{name}/{name}")
        in_groups = self.run_here("mpirun", "--oversubscribe", "-n", "3",
                                  "build_ensemble/ensemble", "12", "2")
        self.assertEqual(in_groups, printed["ensemble"])


if __name__ == "__main__":
    unittest.main()
