"""No file is lost, no two runs meet, and old results never stand under a new case."""

import html
import os
import resource
import shutil
import signal
import subprocess
import time
import unittest

import meshio
import numpy as np

from cli.samples import COUPLED
import harness
from harness import ROOT, Grid, Scratch, command, fissura, overrides

TRACES = "x0,y0,x1,y1\n1,1,3,2\n"
MESHED = {"mesh": {"box": {"from": [0, 0], "to": [4, 4]}, "fracture_file": "traces.csv"},
          "physics": "flow", "rock": [{"conductivity": 1e-6}],
          "boundaries": [{"regions": ["x_min"], "pressure_head": 1}]}


class FileTest(Scratch):
    def arguments(self, settings=None, *flags, case=COUPLED):
        return ["run", self.case_file(case), "--output", self.folder / "out", *flags,
                *overrides(settings or {})]

    def run_case(self, *arguments, **options):
        return fissura(*self.arguments(*arguments, **options))

    def assert_runs(self, *arguments):
        done = self.run_case(*arguments)
        self.assertEqual(done.returncode, 0, done.stderr)
        return done

    def contents(self):
        return {path: path.read_bytes() for path in self.folder.rglob("*")
                if path.is_file() and path.suffix != ".yaml"}

    def assert_untouched(self, act, *causes):
        before = self.contents()
        self.assert_fails(act(), 2, *causes)
        self.assertEqual(self.contents(), before)


class Outputs(FileTest):
    def test_a_users_file_is_never_moved(self):
        (self.folder / "out").mkdir()
        for name in ("balance.csv", "summary.json", "rock_000007.vtu", "checkpoint.bin",
                     "checkpoint.h5"):
            mine = self.write(f"out/{name}", "mine")
            self.assert_untouched(self.run_case, name, "not a file that Fissura wrote")
            mine.unlink()
        (self.folder / "out/probes.csv").symlink_to(self.write("data.csv", "mine"))
        self.assert_untouched(self.run_case, "probes.csv")

    def test_a_result_that_the_user_has_changed_stays(self):
        self.assert_runs()
        self.assert_runs()
        for name in ("out/previous/probes.csv", "out/lines.csv"):
            written = (self.folder / name).read_text()
            self.write(name, written + "my remark\n")
            self.assert_untouched(self.run_case, name, "has been changed")
            self.write(name, written)
        self.assert_runs()

    def test_a_folder_of_release_0_1_and_a_copied_one_are_known(self):
        stored = ROOT / "tests/release_0_1/stored"
        shutil.copytree(stored, self.folder / "out")
        self.assert_runs()
        self.assertEqual((self.folder / "out/previous/probes.csv").read_text(),
                         (stored / "probes.csv").read_text())
        (self.folder / "out").rename(self.folder / "first")
        shutil.copytree(self.folder / "first", self.folder / "out", copy_function=shutil.copy)
        self.assert_runs()

    def test_an_input_is_never_replaced(self):
        traces, case = self.write("traces.csv", TRACES), self.case_file(MESHED)
        os.link(traces, self.folder / "hard.msh")
        (self.folder / "soft.msh").symlink_to(traces)
        for output in (case, f"{self.folder}/./traces.csv", "hard.msh", "soft.msh"):
            self.assert_untouched(lambda: fissura("mesh", case, "-o", output, cwd=self.folder),
                                  "would replace the input")
        notes = self.write("notes.txt", "mine")
        self.assert_untouched(lambda: fissura("mesh", case, "-o", notes), "exists")
        for _ in range(2):
            self.assertEqual(fissura("mesh", case, "-o", self.folder / "m.msh").returncode, 0)

        self.assertEqual(self.run_case(case=MESHED).returncode, 0)
        again = {**MESHED, "mesh": "out/rock_000000.vtu", "boundaries": [{"pressure_head": 1}]}
        self.assert_untouched(lambda: self.run_case(case=again), "would replace the input")

    def test_one_run_holds_a_folder_until_it_is_killed(self):
        first = subprocess.Popen(command(*self.arguments({"time.steps.0.step": 0.01}, "--quiet")))
        self.addCleanup(first.kill)
        while not (self.folder / "out/report.html").exists():
            self.assertIsNone(first.poll())
            time.sleep(0.01)
        first.send_signal(signal.SIGSTOP)
        for flags in ([], ["--resume"]):
            self.assert_fails(self.run_case({}, *flags), 2, "Another run")
        first.kill()
        first.wait()
        self.assert_runs()
        self.assertTrue((self.folder / "out/previous_unfinished/probes.csv").exists())

    def test_names_stand_as_written(self):
        names = ['bore 4"', "bore 4", "-120 m", "=A1", "Žďár, 井"]
        case = ("# 20 °C\n".encode("latin-1") + COUPLED.replace("across", "Süd").encode())
        results = self.solve(case, {"output.probes": [{"name": name, "at": [1, 1]}
                                                      for name in names]})
        self.assertEqual([row["probe"] for row in results.rows("probes")[:5]],
                         [name.replace("=", "'=") for name in names])
        page = html.unescape((results.folder / "report.html").read_text())
        for name in names:
            self.assertIn(f"</i>{name}</span>", page)
        self.assertIn("name: Süd", page)
        self.assertIn("20 °C", page)


class ChangedCases(FileTest):
    def test_what_would_leave_old_results_is_refused(self):
        self.assert_runs()
        longer = {"time.steps.0.until": 7200}
        for settings, cause in (({"rock.0.conductivity": 3e-8}, "rock.0.conductivity is 3e-08"),
                                ({"time.steps.0.until": 2400}, "now end at 2400"),
                                ({**longer, "physics": "mechanics"}, "physics"),
                                ({**longer, "physics": "flow"}, "physics"),
                                ({**longer, "initial.pressure_head": 1}, "initial.pressure_head")):
            self.assert_untouched(lambda: self.run_case(settings, "--resume"), cause)
        self.assert_runs({"rock.0.young_modulus": "1000 MPa", "rock.0.regions": "rock"}, "--resume")

    def test_changes_for_later_steps_stay_on_record(self):
        self.assert_runs()
        change = "Changed from t = 3600 s on: boundaries.3.pressure_head is 8, and was 5."
        for until in (4800, 6000):
            done = self.assert_runs({"time.steps.0.until": until, "boundaries.3.pressure_head": 8},
                                    "--resume")
            self.assertEqual(done.stdout.count("pressure_head is"), 1)
            self.assertIn(change, done.stdout)
            self.assertIn(change, (self.folder / "out/report.html").read_text())

    def test_a_run_of_release_0_1_is_compared_by_its_report(self):
        release = ROOT / "tests/release_0_1"
        shutil.copytree(release / "stored", self.folder / "out")
        shutil.copy(self.solve(release / "joint.yaml").folder / "report.html", self.folder / "out")
        self.assert_untouched(lambda: self.run_case({"initial": {"pressure_head": 77}}, "--resume",
                                                    case=release / "joint.yaml"), "initial")


class Input(FileTest):
    def test_nothing_of_a_case_is_dropped(self):
        for old, new, cause in (("[x_min], pressure_head: 0", '[x_min], name: "in', ":21: a quote"),
                                ("regions: [rock]", "regions: 'rock", ":7: a quote"),
                                ("- regions: [rock]\n", '- regions: "rock\n    source: "0"\n',
                                 ":7: a quote"),
                                ("time:", "---\ntime:", "second YAML document"),
                                ("time:", "\4time:", ":23: this line has a control"),
                                ("[0, 30 min,", "[0,, 30 min,", "stray comma"),
                                ("format: 1", ",format: 1", ":1: a stray comma"),
                                ("name: a", "name: !well a", "tag")):
            self.assert_refused(COUPLED.replace(old, new), cause)
        for value in ("[1],", ",1", "'1"):
            self.assert_fails(fissura("check", self.case_file(COUPLED), "--set",
                                      f"output.times={value}", timeout=60), 2, "--set")
        self.solve(COUPLED.replace("1e-8", '"1e-8 *\n      (x > 9 ? 2\n      : 1)"')
                   .replace("name: a", "name: Ann's").replace("format: 1", "format: 1 # it's \"1"))

    def test_any_value_but_zero_is_true(self):
        results = self.solve(COUPLED, {
            "initial.pressure_head": "(0.25 && 0.5) + 2 * (0 || -0.5) + 4 * (0.5 && 0)"})
        np.testing.assert_array_equal(results.column("probes", "pressure_head", time=0), 3)

    def test_what_is_too_large_is_refused_with_its_key(self):
        def cap_memory():
            resource.setrlimit(resource.RLIMIT_DATA, (2 ** 31, 2 ** 31))

        square = [{"points": [[1, 1, 5], [9, 1, 5], [9, 9, 5], [1, 9, 5]]}]
        for keys, key in (({"cell_size": "0.02 + 1e-3 * x"}, "mesh.cell_size"),
                          ({"cells": [200, 200, 100]}, "mesh.cells"),
                          ({"fractures": square, "fracture_cell_size": 2e-3}, "fracture_cell_size"),
                          ({"fractures": square, "tip_cell_size": 1e-5}, "tip_cell_size"),
                          ({"refine": [{"regions": ["x_min"], "cell_size": 1e-3}]}, "mesh.refine"),
                          ({"network": {"count": 50000, "sets": [
                              {"min_size": 0.1, "max_size": 1, "intensity": 100}]}}, "count")):
            self.assert_refused({**MESHED, "mesh": {"box": {"from": [0] * 3, "to": [10] * 3},
                                                    **keys}},
                                key, "cells", "limit", preexec_fn=cap_memory)

    def test_survey_coordinates_give_the_local_result(self):
        outflows = []
        for x, y in ((0, 0), (466000, 6692000)):
            self.write("traces.csv", f"id,x,y\n1,{x},{y + 1}\n1,{x + 2},{y + 2.5}\n"
                                     f"1,{x + 4},{y + 1}\n2,{x + 1},{y + 0.5}\n2,{x + 1.5},{y + 3}")
            results = self.solve(MESHED, {
                "mesh.box": {"from": [x, y], "to": [x + 4, y + 4]}, "rock.0.conductivity": 1e-14,
                "fractures": [{"regions": ["fractures"], "width": 1e-3, "conductivity": 1}],
                "boundaries.1": {"regions": ["x_max"], "pressure_head": 0}})
            outflows.append(results.column("balance", "outflow_x_max")[0])
        np.testing.assert_allclose(outflows, 1e-3 / 5, rtol=1e-6)

    def test_other_meshes_are_named_with_a_command_that_converts_them(self):
        mesh = meshio.Mesh([[0., 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]],
                           [("tetra", [[0, 1, 2, 3]])])
        case = {**MESHED, "boundaries": [{"pressure_head": 1}]}
        for name, words in (("a.vtk", "legacy VTK"), ("a.inp", "Abaqus"), ("a.xdmf", "XDMF"),
                            ("a.e", "Exodus")):
            mesh.write(self.folder / name)
            done = fissura("check", self.case_file({**case, "mesh": name}))
            self.assert_fails(done, 2, words)
            subprocess.run(done.stderr.split("with: ")[1].split(" (Debian")[0], shell=True,
                           cwd=self.folder, check=True, capture_output=True)
            self.assertEqual(self.solve({**case, "mesh": "mesh.vtu"}).summary["rock_cells"], 1)

    def test_meshio_gmsh_and_fissura_read_the_meshes_that_it_writes(self):
        self.write("traces.csv", "x0,y0,z0,x1,y1,z1,x2,y2,z2,width\n0,0,1,4,0,1,0,3,1,0.01")
        case = {**MESHED, "mesh": {"fracture_file": "traces.csv", "cell_size": 2},
                "fractures": [{"regions": ["fractures"], "width": {"mesh_field": "width"}}]}
        for name in ("m.msh", "m.msh2"):
            self.assertEqual(
                fissura("mesh", self.case_file(case), "-o", self.folder / name).returncode, 0)
            subprocess.run(["gmsh", name, "-save", "-o", "copy.msh"], cwd=self.folder, check=True,
                           capture_output=True)
            for mesh, width in ((name, {"mesh_field": "width"}), ("copy.msh", 0.01)):
                grid = self.solve({**case, "mesh": mesh},
                                  {"fractures.0.width": width}).grid("fractures")
                self.assertAlmostEqual(grid.measures() @ grid["width"], 0.06)
        grid = Grid(self.folder / "m.msh", "triangle")
        self.assertAlmostEqual(np.nansum(grid.measures() * grid["width"]), 0.06)

    def test_lzma_matters_only_for_packed_arrays(self):
        mesh = meshio.Mesh([[0., 0, 0], [1, 0, 0], [0, 1, 0]], [("triangle", [[0, 1, 2]])])
        case = {**MESHED, "mesh": "m.vtu", "boundaries": [{"pressure_head": 1}]}
        mesh.write(self.folder / "m.vtu", compression="lzma")
        self.assert_refused(case, "LZMA")
        mesh.write(self.folder / "m.vtu", compression="lzma", binary=False)
        self.solve(case)


class Processes(FileTest):
    def test_a_rank_without_cells(self):
        small = {"mesh.cells": [1, 1], "mesh.fractures.0.points": [[0, 0], [4, 4]],
                 "output.probes": [{"name": "a", "at": [1, 3]}]}
        one, four = [self.solve(COUPLED, small, ranks) for ranks in (1, 4)]
        for column in ("pressure_head", "displacement_y"):
            np.testing.assert_allclose(four.column("probes", column), one.column("probes", column),
                                       rtol=1e-5)

    def test_a_lone_run_removes_no_shared_session_folder(self):
        os.utime(self.folder, (0, 0))
        done = fissura("--version", env={**os.environ, "TMPDIR": str(self.folder)})
        self.assertEqual(done.returncode, 0)
        # Under Open MPI 4 it makes none, and Open MPI 5 leaves it in place.
        self.assertTrue(self.folder.stat().st_mtime == 0 or any(self.folder.iterdir()))

    def test_sigterm_while_meshing(self):
        self.write("waits.geo", f'SystemCall "touch {self.folder}/begun";\n'
                                "For i In {1:1e12}\nEndFor\n")
        process = subprocess.Popen(
            command(*self.arguments(case={**MESHED, "mesh": {"domain": "waits.geo"}})),
            stderr=subprocess.PIPE, text=True)
        while not (self.folder / "begun").exists():
            self.assertIsNone(process.poll())
            time.sleep(0.01)
        process.terminate()
        self.assertIn("Interrupted", process.communicate()[1])
        self.assertEqual(process.returncode, 1)


if __name__ == "__main__":
    harness.take_as_given()
    unittest.main()
