"""Results survive other cases, and runs survive a disk that fills up."""

import json
import resource
import signal
import unittest

import numpy as np

import harness
from harness import Results, Scratch, fissura

CASE = {"mesh": {"box": {"from": [0, 0], "to": [4, 4]}, "cells": [4, 4]}, "physics": "flow",
        "rock": [{"conductivity": 1e-5, "storativity": 1e-4}], "initial": {"pressure_head": 0},
        "boundaries": [{"pressure_head": 0}],
        "wells": [{"name": "w", "path": [1.2, 2.3], "radius": 0.05, "rate": 1e-5}],
        "time": {"steps": [{"until": 300, "step": 100}]}}


def contents(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


class NothingLost(Scratch):
    def test_a_case_leaves_the_results_of_another(self):
        for site in ("north", "south"):
            (self.folder / site).mkdir()
            self.write(f"{site}/case.yaml", CASE)
        for verb, output in (("run", "case_results"), ("upscale", "case_upscaled")):
            for _ in range(2):
                self.assertEqual(fissura(verb, "north/case.yaml", cwd=self.folder).returncode, 0)
            before = contents(self.folder / output)
            self.assert_fails(fissura(verb, "south/case.yaml", cwd=self.folder), 2,
                              "north/case.yaml", "--output")
            if verb == "run":
                self.assert_fails(fissura(verb, "south/case.yaml", "--resume", cwd=self.folder), 2,
                                  "north/case.yaml")
            self.assertEqual(contents(self.folder / output), before)

    def test_a_case_and_its_results_may_move_together(self):
        (self.folder / "old").mkdir()
        self.write("old/case.yaml", CASE)
        self.assertEqual(fissura("run", "case.yaml", cwd=self.folder / "old").returncode, 0)
        moved = (self.folder / "old").rename(self.folder / "new")
        self.assertEqual(fissura("run", "case.yaml", cwd=moved).returncode, 0)

    def test_a_run_resumes_after_files_could_not_grow(self):
        for size in (60, 3000, 100_000):
            def limit_files():
                signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
                resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))

            output = self.folder / f"up_to_{size}"
            done = fissura("run", self.case_file(CASE), "--output", output, preexec_fn=limit_files)
            self.assert_fails(done, 1, "Cannot write")
            if size == 100_000:  # only the report is larger
                summary = json.loads((output / "summary.json").read_text())
                self.assertEqual(summary["status"], "error")
            done = fissura("run", self.case_file(CASE), "--output", output, "--resume")
            self.assertEqual(done.returncode, 0, done.stderr)
            np.testing.assert_allclose(Results(output).column("wells", "volume"),
                                       [0, 1e-3, 2e-3, 3e-3])


if __name__ == "__main__":
    harness.take_as_given()
    unittest.main()
