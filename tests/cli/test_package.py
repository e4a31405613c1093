"""An installed Fissura works from another place, for the examples, the manual's program and
one of the last release."""

import os
import pathlib
import re
import subprocess
import unittest

from harness import ROOT, Scratch

STANDALONE = ["custom_coupler", "custom_law", "custom_solver", "dealii_mesh", "ensemble",
              "mixed_darcy", "monolithic", "obstacle_qp"]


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
        self.assertEqual(len(apertures), 4)
        for hour, aperture in enumerate(apertures[:3], 1):
            self.assertAlmostEqual(float(aperture), 0, delta=1)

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
