"""Interrupted runs end with the results of an uninterrupted one."""

import os
import pathlib
import resource
import shutil
import signal
import subprocess
import time
import unittest
import zlib

import h5py
import numpy as np

from cli.samples import COUPLED
import harness
from harness import ROOT, Results, Scratch, command, fissura, overrides, relative_error

SETTINGS = {"time.steps.0.step": 30, "solver.coupling.tolerance": 1e-8, "mesh.cells": [16, 16],
            "rock.0.reference_pressure_head": "initial", "initial.pressure_head": "x / 4",
            "output.checkpoint_interval": 0.05, "mesh.partitioner": "metis"}


def flipped(data, at):
    return data[:at] + bytes([data[at] ^ 1]) + data[at + 1:]


def files_up_to(size):
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


class Resume(Scratch):
    def arguments(self, **changes):
        return ["run", self.case_file(COUPLED), "--output", self.folder / "out", "--quiet",
                "--resume", *overrides({**SETTINGS, **changes})]

    def interrupt(self, number, after_rows, ranks=1, **changes):
        process = subprocess.Popen(command(*self.arguments(**changes), ranks=ranks),
                                   stderr=subprocess.DEVNULL, start_new_session=True)
        table = self.folder / "out/balance.csv"
        while not table.exists() or table.read_text().count("\n") < after_rows:
            self.assertIsNone(process.poll())
            time.sleep(0.002)
        children = subprocess.run(["pgrep", "-P", str(process.pid)], capture_output=True).stdout
        for pid in [process.pid, *map(int, children.split())]:
            os.kill(pid, number)
        return process.wait()

    def assert_resumes_like(self, whole, ranks, **changes):
        done = fissura(*self.arguments(**changes), ranks=ranks)
        self.assertEqual(done.returncode, 0, done.stderr)
        resumed = Results(self.folder / "out")
        self.assertIn("Resumed", resumed.summary["notes"][0])
        self.assertEqual(resumed.summary["time_steps"], whole.summary["time_steps"])
        for table, column in (("probes", "pressure_head"), ("probes", "displacement_y"),
                              ("lines", "pressure_head"), ("balance", "outflow_x_max")):
            np.testing.assert_allclose(resumed.column(table, "time"), whole.column(table, "time"),
                                       rtol=1e-5)
            self.assertLess(relative_error(np.nan_to_num(resumed.column(table, column)),
                                           np.nan_to_num(whole.column(table, column))), 1e-5)
        iterations = [(int(row["step"]), row["iteration"]) for row in resumed.rows("convergence")]
        self.assertEqual(iterations, sorted(iterations, key=lambda row: row[0]))
        if "time.tolerance" not in changes:  # or else a step has many tries
            self.assertEqual(len(iterations), len(set(iterations)))
        self.assertEqual((resumed.folder / "rock.pvd").read_text(),
                         (whole.folder / "rock.pvd").read_text())

    def test_after_sigkill_on_other_rank_counts(self):
        whole = self.solve(COUPLED, SETTINGS)
        for rows, ranks in ((1, 1), (25, 2), (61, 1), (90, 2)):
            self.interrupt(signal.SIGKILL, rows, ranks)
        self.assert_resumes_like(whole, ranks=3)

    def test_after_sigterm_and_ctrl_c_with_controlled_steps(self):
        changes = {"output.checkpoint_interval": 1e6, "time.tolerance": 1e-3,
                   "time.steps.0.step": 100, "boundaries.3.pressure_head": "1 + 4 * sin(t / 50)"}
        whole = self.solve(COUPLED, {**SETTINGS, **changes})
        for number, rows in ((signal.SIGTERM, 10), (signal.SIGINT, 20)):
            self.assertEqual(self.interrupt(number, rows, **changes), 1)
            self.assertEqual(Results(self.folder / "out").summary["status"], "interrupted")
        self.assert_resumes_like(whole, ranks=2, **changes)

    def test_slip_and_closure_keep_their_history(self):
        joint = {"regions": ["fractures"], "width": 2e-4,
                 "closure": {"initial_stiffness": 5e9, "max_closure": 1e-4},
                 "friction": {"coefficient": 0.2, "dilation_angle": 2}}
        changes = {"fractures": [joint], "time.steps.0.step": 300, "rock.0.conductivity": 1e-6,
                   "boundaries.1.traction": ["6e4 * sin(t / 1000)", -2e5],
                   "solver.coupling.tolerance": 1e-6}
        whole = self.solve(COUPLED, {**SETTINGS, **changes})
        self.assertEqual(set(whole.column("probes", "state", probe="b")), {1, 2})
        half = {**changes, "time.steps.0.until": 1800, "output.times": [0, 1800]}
        self.assertEqual(fissura(*self.arguments(**half)).returncode, 0)
        self.assert_resumes_like(whole, ranks=2, **changes)
        for column in ("slip", "aperture"):
            self.assertLess(relative_error(
                Results(self.folder / "out").column("probes", column, probe="b"),
                whole.column("probes", column, probe="b")), 1e-5)

    def test_a_run_of_release_0_1_goes_on(self):
        release = ROOT / "tests/release_0_1"
        whole = self.solve(release / "joint.yaml", {"solver.flow.storage": "lumped"})
        folder = shutil.copytree(release / "stored", self.folder / "out")
        done = fissura("run", release / "joint.yaml", "--output", folder, "--resume", ranks=2)
        self.assertIn("Resumed at t = 1800", done.stdout, done.stderr)
        for column in ("slip", "aperture", "contact_pressure", "pressure_head"):
            self.assertLess(relative_error(Results(folder).column("probes", column),
                                           whole.column("probes", column)), 1e-4, column)

    def test_a_run_of_release_0_1_keeps_its_mesh_and_its_storage(self):
        release = ROOT / "tests/release_0_1"
        folder = shutil.copytree(release / "crack_stored", self.folder / "out")
        gmsh = subprocess.run(["gmsh", "--version"], capture_output=True, text=True)
        if not (gmsh.stdout + gmsh.stderr).startswith("4.8."):  # which made that run's mesh
            done = fissura("run", release / "crack.yaml", "--output", folder, "--resume")
            return self.assert_fails(done, 2, "the Gmsh that began it")
        for until in (2400, 3600):
            done = fissura("run", release / "crack.yaml", "--output", folder, "--resume",
                           "--set", f"time.steps.0.until={until}")
            self.assertIn("Resumed", done.stdout, done.stderr)
        whole = np.genfromtxt(release / "crack_probes.csv", delimiter=",", names=True)
        self.assertLess(relative_error(Results(folder).column("probes", "pressure_head"),
                                       whole["pressure_head"]), 1e-7)

    def test_a_generated_mesh_is_kept_for_a_machine_with_another_mesher(self):
        network = {"seed": 5, "count": 6, "sets": [
            {"trend": 30, "plunge": 20, "concentration": 2, "min_size": 3, "max_size": 6,
             "exponent": 3, "intensity": 0.1}]}
        case = {"mesh": {"box": {"from": [0, 0, 0], "to": [10, 10, 10]}, "cell_size": 4,
                         "fracture_cell_size": 2.5, "network": network},
                "rock": [{"young_modulus": 1e10, "poisson_ratio": 0.25, "conductivity": 1e-9,
                          "storativity": 1e-6}],
                "fractures": [{"regions": ["fractures"], "width": 1e-4, "joint_stiffness": 1e10}],
                "initial": {"pressure_head": 0},
                "boundaries": [{"normal_displacement": 0},
                               {"regions": ["x_min"], "pressure_head": 20}],
                "time": {"steps": [{"until": 4000, "step": 1000}]},
                "solver": {"coupling": {"tolerance": 1e-8}}}
        whole = self.solve(case)
        folder = self.solve(case, {"time.steps.0.until": 2000}).folder.rename(self.folder / "moved")
        # Away from its own folder, the library has no mesher at all.
        library = pathlib.Path(command()[0]).parents[1] / "lib/libfissura.so"
        shutil.copy(library, self.folder)

        def resume(ranks=1, **changes):
            return fissura("run", self.case_file(case), "--output", folder, "--resume",
                           *overrides(changes), ranks=ranks,
                           env={**os.environ, "LD_LIBRARY_PATH": str(self.folder)})

        for key, value in (("cell_size", 3), ("network.seed", 6), ("box.to.2", 10.01)):
            self.assert_fails(resume(**{"mesh." + key: value}), 1, "Cannot start the mesher")
        done = resume(ranks=2, **{"mesh.fracture_cell_size": "250 cm"})
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertLess(relative_error(Results(folder).column("balance", "outflow_x_min"),
                                       whole.column("balance", "outflow_x_min")), 1e-6)
        self.assertEqual((folder / "mesh.bin").read_bytes(),
                         (whole.folder / "mesh.bin").read_bytes())

    def test_a_damaged_or_foreign_checkpoint_is_refused(self):
        short = {"time.steps.0.until": 60}
        self.assertEqual(fissura(*self.arguments(**short)).returncode, 0)
        table = (self.folder / "out/probes.csv").read_text()
        self.assert_fails(fissura(*self.arguments(**{"mesh.cells": [8, 8]})), 2, "another mesh")
        self.assert_fails(fissura(*self.arguments(**{"solver.flow.storage": "consistent"})), 2,
                          "storage scheme")
        file = self.folder / "out/checkpoint.h5"
        good = file.read_bytes()
        with h5py.File(file) as fields:
            heads = fields["rock/head"][:4].tobytes()
        in_data, in_metadata = good.index(heads), good.index(b"side_heads")
        for bad, cause in ((good[:-100], "damaged"), (b"something else" * 9, "not a Fissura"),
                           (flipped(good, in_data), "damaged: 'rock/head'"),
                           (flipped(good, in_metadata), "damaged"),
                           (good[:19] + np.float64(4).tobytes() + good[27:], "format")):
            file.write_bytes(bad)
            done = fissura(*self.arguments(), ranks=2)
            self.assert_fails(done, 2, cause)
            self.assertNotIn("HDF5", done.stderr)
        file.write_bytes(good)
        with h5py.File(file, "r+") as fields:
            del fields["fractures/aperture"]
        self.assert_fails(fissura(*self.arguments(), ranks=2), 2, "lacks", "'fractures/aperture'")
        self.assertEqual((self.folder / "out/probes.csv").read_text(), table)

    def test_a_damaged_checkpoint_of_release_0_1_is_refused_and_a_sound_one_replaced(self):
        release = ROOT / "tests/release_0_1"
        folder = shutil.copytree(release / "stored", self.folder / "out")
        arguments = ["run", release / "joint.yaml", "--output", folder, "--resume"]
        good = (folder / "checkpoint.bin").read_bytes()
        numbers = np.frombuffer(good[19:-8]).copy()
        numbers[12] += 0.5
        half_count = good[:19] + numbers.tobytes() + np.float64(zlib.crc32(numbers)).tobytes()
        for bad, cause in ((half_count, "no whole number"), (good[:-100], "damaged"),
                           (flipped(good, 999), "damaged")):
            (folder / "checkpoint.bin").write_bytes(bad)
            self.assert_fails(fissura(*arguments, ranks=2), 2, cause)
        (folder / "checkpoint.bin").write_bytes(good)
        self.assert_fails(fissura(*arguments, preexec_fn=files_up_to(len(good))), 1,
                          "Cannot write", "checkpoint.h5")
        self.assertEqual([file.name for file in folder.glob("*checkpoint*")], ["checkpoint.bin"])
        self.assertIn("Resumed at t = 1800", fissura(*arguments).stdout)
        self.assertEqual([file.name for file in folder.glob("*checkpoint*")], ["checkpoint.h5"])

    def test_a_full_disk_keeps_the_former_checkpoint(self):
        self.assertEqual(fissura(*self.arguments(**{"time.steps.0.until": 60})).returncode, 0)
        file = self.folder / "out/checkpoint.h5"
        good = file.read_bytes()
        done = fissura(*self.arguments(), preexec_fn=files_up_to(len(good) // 2))
        self.assert_fails(done, 1, "Cannot write", "checkpoint.h5")
        self.assertEqual(file.read_bytes(), good)

    def test_the_fields_have_names_and_do_not_depend_on_the_ranks(self):
        for ranks, name in ((1, "one"), (3, "three"), (2, "with:colon")):
            done = fissura("run", self.case_file(COUPLED), "--output", self.folder / name,
                           *overrides({**SETTINGS, "time.steps.0.until": 60}), ranks=ranks)
            self.assertEqual(done.returncode, 0, done.stderr)
            with h5py.File(self.folder / name / "checkpoint.h5") as fields:
                self.assertEqual((fields["run/step"][0, 0], fields["run/time"][0, 0]), (2, 60))
                self.assertEqual(len(set(fields["rock/key"][:, 0])), 2 * 16 * 16)
                np.testing.assert_allclose(
                    np.sort(fields["fractures/aperture"][:, 0]),
                    np.sort(Results(self.folder / name).grid("fractures")["aperture"]), rtol=1e-6)


if __name__ == "__main__":
    harness.take_as_given()
    unittest.main()
