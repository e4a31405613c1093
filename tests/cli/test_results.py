"""The result files: their content, their safety, and what a failure leaves behind."""

import resource
import unittest
import xml.etree.ElementTree as xml

import numpy as np

from cli.samples import COUPLED
import harness
from harness import Results, Scratch, fissura, overrides

TIGHT = {"solver.coupling.tolerance": 1e-9}


class Content(Scratch):
    def test_tables_and_series(self):
        results = self.solve(COUPLED, TIGHT)
        self.assertEqual(",".join(list(results.rows("probes")[0])[:10]),
                         "time,probe,x,y,z,pressure_head,displacement_x,displacement_y,"
                         "displacement_z,aperture")
        self.assertEqual(list(results.column("probes", "time", probe="a")),
                         [0, 1200, 1800, 2400, 3600])
        self.assertTrue(np.isnan(results.column("probes", "aperture", probe="a")).all())
        self.assertEqual(list(results.column("lines", "distance", time=1800)), list(range(6)))
        self.assertEqual(list(np.isnan(results.column("lines", "pressure_head", time=1800))),
                         [True] + [False] * 5)
        for series in ("rock", "fractures"):
            steps = list(xml.parse(results.folder / f"{series}.pvd").iter("DataSet"))
            self.assertEqual([step.get("timestep") for step in steps], ["0", "1800", "3600"])
            self.assertTrue(all((results.folder / step.get("file")).exists() for step in steps))

        rock, fractures = results.grid("rock"), results.grid("fractures")
        self.assertAlmostEqual(rock.measures().sum(), 16)
        np.testing.assert_allclose(rock["effective_stress"][:, 0] - rock["total_stress"][:, 0],
                                   9810 * rock["pressure_head"])
        self.assertEqual(results.column("probes", "aperture", probe="b")[-1],
                         fractures["aperture"][np.isclose(fractures.centres[:, 0], 3.25)][0])
        self.assertLess(np.abs(results.column("balance", "imbalance")).max(),
                        1e-8 * np.abs(results.column("balance", "outflow_x_max")).min())

        summary = results.summary
        self.assertEqual([summary[key] for key in
                          ("status", "ranks", "rock_cells", "fracture_cells", "time_steps")],
                         ["ok", 1, 128, 6, 4])
        self.assertEqual(summary["coupling_iterations"], len(results.rows("convergence")))
        for key in ("flow_iterations", "hessian_products"):
            self.assertEqual(summary[key], results.column("convergence", key).sum())

    def test_files_are_the_same_on_three_ranks(self):
        one, three = self.solve(COUPLED, TIGHT), self.solve(COUPLED, TIGHT, ranks=3)
        for series in ("rock", "fractures"):
            a, b = one.grid(series), three.grid(series)
            np.testing.assert_array_equal(a.points[a.cells], b.points[b.cells])
            for name, values in {**a.data, **a.point_data}.items():
                np.testing.assert_allclose({**b.data, **b.point_data}[name], values, rtol=0,
                                           atol=1e-6 * np.abs(values).max(), err_msg=name)
        np.testing.assert_allclose(three.column("lines", "displacement_y"),
                                   one.column("lines", "displacement_y"), rtol=1e-6)

    def test_rank_0_writes_the_same_files_where_mpi_io_cannot(self):
        together = self.solve(COUPLED, ranks=3).folder
        alone = self.folder / "12:30"
        done = fissura("run", self.case_file(COUPLED), "--output", alone, ranks=3)
        self.assertEqual(done.returncode, 0, done.stderr)
        fields = sorted(together.glob("*.vtu"))
        self.assertTrue(fields)
        for file in fields:
            self.assertEqual(file.read_bytes(), (alone / file.name).read_bytes(), file.name)

    def test_names_stay_text(self):
        name = '../=a,"b"\n<c>&\\'
        results = self.solve(COUPLED, {"output.probes.0.name": name, "output.lines.0.name": "=1+1",
                                       "boundaries.0.name": name})
        self.assertEqual(results.rows("probes")[0]["probe"], name.replace("\n", " "))
        self.assertEqual(results.rows("lines")[0]["line"], "'=1+1")
        self.assertIn("outflow_" + name.replace("\n", " "), results.rows("balance")[0])
        page = (results.folder / "report.html").read_text()
        self.assertIn("&#60;c&#62;&#38;", page)
        self.assertNotIn("<c>", page)
        self.assertEqual({path.name for path in self.folder.iterdir()}, {"case.yaml", "run_1"})


class Failures(Scratch):
    def run_into(self, folder, settings=None, **options):
        return fissura("run", self.case_file(COUPLED), "--output", self.folder / folder,
                       *overrides(settings or {}), timeout=60, **options)

    def contents(self, folder):
        return {path.name: path.read_bytes() for path in (self.folder / folder).iterdir()
                if path.is_file() and not path.name.startswith(".fissura-")}

    def test_no_convergence_is_status_3(self):
        done = self.run_into("out", {"solver.coupling.max_iterations": 1}, ranks=2)
        self.assert_fails(done, 3, "step 1", "relative error")
        self.assertIn("Trying again with a step of 600 s", done.stdout)
        results = Results(self.folder / "out")
        self.assertEqual(results.summary["status"], "not_converged")
        self.assertEqual(set(results.column("probes", "time")), {0})
        self.assertIn("failed (not_converged)", (results.folder / "report.html").read_text())

    def test_an_error_of_one_rank_in_a_later_step_ends_all(self):
        name = "a \"quoted\"\\ region"
        done = self.run_into("out", {
            "rock.0.source": "x > 3.7 && y > 3.5 ? 1e-9 * sqrt(2000 - t) : 0",
            "mesh.fractures.0.region": name, "fractures.0.regions": [name]}, ranks=3)
        self.assert_fails(done, 2, "NaN", "t = 2400 s")
        self.assertEqual(Results(self.folder / "out").summary["status"], "bad_input")

        self.run_into("out", {"fractures.0.storativity": "1e-9 * (1 - t)",
                              "mesh.fractures.0.region": name, "fractures.0.regions": [name]})
        self.assertIn(name, Results(self.folder / "out").summary["message"])

    def test_earlier_results_stay_whole(self):
        self.assertEqual(self.run_into("out").returncode, 0)
        finished = self.contents("out")
        self.run_into("out", {"rock.0.poisson_ratio": 0.7})
        self.assertEqual(self.contents("out"), finished)
        self.write("out/notes.txt", "mine")
        for _ in range(2):
            self.run_into("out", {"solver.coupling.max_iterations": 1})
            self.assertEqual(self.contents("out/previous"), finished)
        self.assertEqual(self.contents("out")["notes.txt"], b"mine")

    def test_a_folder_that_cannot_be_written(self):
        self.write("file", "")
        self.assert_fails(self.run_into("file/out", ranks=2), 1, "Cannot write", "file/out")

    def test_a_full_disk(self):
        for size, file in ((20_000, "report.html"), (1_000_000, "rock_000000.vtu")):
            done = self.run_into(
                "quota", {"mesh.cells": [48, 48]},
                preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size)))
            self.assert_fails(done, 1, "Cannot write", file)
            self.assertEqual(list((self.folder / "quota").glob(f"*{file}*")), [])
            self.assertEqual(Results(self.folder / "quota").summary["status"], "error")


if __name__ == "__main__":
    harness.take_as_given()
    unittest.main()
