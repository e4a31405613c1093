"""The Python module, against the command line and closed forms."""

import contextlib
import copy
import io
import pickle
import subprocess
import sys
import textwrap
import unittest

import numpy as np

import fissura
from harness import Scratch, relative_error

COLUMN = {
    "mesh": {"box": {"from": [0, 0], "to": [10, 2]}, "cells": [20, 4],
             "fractures": [{"points": [[0, 1], [10, 1]]}]},
    "rock": [{"young_modulus": "10 GPa", "poisson_ratio": 0.25, "conductivity": 1e-9,
              "storativity": 1e-6}],
    "fractures": [{"regions": ["fractures"], "width": 1e-5, "joint_stiffness": 1e11}],
    "initial": {"pressure_head": 0},
    "boundaries": [{"normal_displacement": 0},
                   {"name": "inlet", "regions": ["x_min"], "pressure_head": 10},
                   {"name": "outlet", "regions": ["x_max"], "pressure_head": 0}],
    "time": {"steps": [{"until": 4000, "step": 1000}]},
    "output": {"probes": [{"name": "=a, b", "at": [2.3, 0.4]},
                          {"name": "7", "at": [2.3, 1], "in": "fracture"}]}}


class Module(Scratch):
    def run_script(self, text, launcher=()):
        script = self.write("script.py", f"import fissura\nCOLUMN = {COLUMN!r}\n"
                            + textwrap.dedent(text))
        done = subprocess.run([*launcher, sys.executable, script], capture_output=True, text=True,
                              timeout=300)
        self.assertEqual(done.returncode, 0, done.stderr)

    def test_arrays_by_cell_and_none(self):
        case = {"mesh": {"box": {"from": [0, 0], "to": [10, 2]}, "cells": [10, 2]},
                "physics": "flow", "rock": [{"conductivity": 1e-6, "source": 1e-3}],
                "boundaries": COLUMN["boundaries"][1:]}
        simulation = fissura.Simulation(case)
        layers = np.where(simulation.rock["centre"][:, 0] < 4, 1e-6, 3e-6)
        changes = {"rock.0.conductivity": layers, "rock.0.source": None}
        for result in (simulation.restart(changes).run(), fissura.run(case, changes)):
            np.testing.assert_allclose(result.balance["outflow_outlet"], 20 / (4 / 1e-6 + 6 / 3e-6))
        with self.assertRaisesRegex(fissura.InputError, "each of the 40 cells"):
            simulation.set({"rock.0.conductivity": layers[1:]})
        with self.assertRaisesRegex(fissura.InputError, "no key 'sourec'"):
            simulation.set({"rock.0.sourec": None})
        without = fissura.run(COLUMN, {"output.probes.0": None, "output.probes.1": None})
        self.assertEqual(len(without.probes["time"]), 0)

    def test_warnings_are_pythons(self):
        with self.assertWarnsRegex(fissura.AccuracyWarning, "Accuracy") as caught:
            fissura.run(COLUMN, {"rock.0.conductivity": 1e-14})
        self.assertEqual(caught.filename, __file__)

    def test_sigterm_leaves_a_checkpoint(self):
        self.run_script(f"""
            import multiprocessing, pathlib, time
            out = pathlib.Path({str(self.folder / "out")!r})
            endless = {{"time.steps": [{{"until": 1e8, "step": 1e3}}]}}
            worker = multiprocessing.get_context("fork").Process(
                target=fissura.run, args=(COLUMN, endless, out))
            worker.start()
            while worker.is_alive() and not (out / "rock_000000.vtu").exists():
                time.sleep(0.05)
            worker.terminate()
            worker.join()
            assert worker.exitcode == -15 and (out / "checkpoint.h5").exists()
            assert '"interrupted"' in (out / "summary.json").read_text()
            """)

    def test_a_fork_beside_a_thread_at_work(self):
        self.run_script(f"""
            import multiprocessing, pathlib, threading
            out = pathlib.Path({str(self.folder / "out")!r})
            thread = threading.Thread(target=fissura.run,
                                      args=(COLUMN, {{"time.steps.0.step": 40}}, out))
            thread.start()
            while thread.is_alive() and not (out / "summary.json").exists():
                thread.join(0.01)
            with multiprocessing.get_context("fork").Pool(1) as pool:
                assert pool.apply_async(fissura.run, [COLUMN]).get(200).summary["status"] == "ok"
            thread.join()
            """)

    def test_results_equal_those_of_the_command_line(self):
        change = {"rock.0.conductivity": np.float64(2e-9)}
        expected = self.solve(COLUMN, change)
        for i, case in enumerate((COLUMN, self.folder / "case.yaml")):
            result = fissura.run(case, set=change, output=self.folder / f"kept_{i}")
            self.assertEqual(result.summary["status"], "ok")
            for table, column in (("probes", "pressure_head"), ("probes", "aperture"),
                                  ("balance", "outflow_inlet"), ("forces", "force_x")):
                np.testing.assert_array_equal(getattr(result, table)[column],
                                              expected.column(table, column))
        self.assertTrue((result.folder / "report.html").exists())
        result = pickle.loads(pickle.dumps(result))
        self.assertEqual(list(result.probes.where(time=2000)["probe"]), ["=a, b", "7"])
        self.assertEqual(result.wells, {})

        simulation = fissura.Simulation(COLUMN, change)
        simulation.advance_to(2000)
        simulation.run()
        np.testing.assert_array_equal(simulation.probes["pressure"], result.probes["pressure"])
        for cells, series in ((simulation.rock, "rock"), (simulation.fractures, "fractures")):
            grid = expected.grid(series)
            order = np.argsort(grid["element"])
            self.assertLessEqual(set(grid.data), set(cells))
            for name, values in grid.data.items():
                np.testing.assert_allclose(cells[name].reshape(values.shape), values[order],
                                           rtol=1e-6, atol=1e-6 * np.abs(values).max())
            np.testing.assert_allclose(cells["corners"].mean(axis=1), grid.centres[order])
            np.testing.assert_allclose(cells["measure"], grid.measures()[order])

    def test_stepping_and_changes(self):
        simulation = fissura.Simulation(COLUMN)
        np.testing.assert_allclose(simulation.fractures["aperture"], 1e-5)
        simulation.advance_to(1500)
        simulation.advance_to(6000)
        self.assertEqual(list(simulation.balance["time"]), [1000, 1500, *range(2000, 7000, 1000)])
        simulation.set({"boundaries.1.pressure_head": 20, "time.steps.0.step": 1e7,
                        "time.steps.0.until": 5e7})
        simulation.set({"fractures.0.conductivity": 1e-9})  # so that its aperture hardly matters
        rock = simulation.run().rock
        self.assertLess(relative_error(rock["pressure_head"], 20 - 2 * rock["centre"][:, 0]), 1e-4)

        for change, cause in (({"mesh.cells": [4, 4]}, "on the same mesh"),
                              ({"initial.pressure_head": 1}, "Restart it"),
                              ({"boundaries.1.name": "other"}, "Restart it"),
                              ({"rock.0.young_modulus": -1}, "young_modulus")):
            with self.assertRaisesRegex(fissura.InputError, cause):
                simulation.set(change)
        with self.assertRaisesRegex(fissura.InputError, "Cannot step"):
            simulation.advance_to(10)
        simulation.restart({"initial.pressure_head": 3})
        self.assertEqual(simulation.time, 0)
        np.testing.assert_allclose(simulation.rock["pressure_head"], 3)

    def test_a_loop_keeps_only_its_last_changes(self):
        simulation = fissura.Simulation(COLUMN, progress=False)
        for head in range(1, 30):
            simulation.restart({"initial.pressure_head": head, "boundaries.1.pressure_head": 5})
        self.assertEqual(len(simulation._overrides), 2)
        np.testing.assert_allclose(simulation.rock["pressure_head"], 29)
        simulation.restart({"initial": {"pressure_head": 7}})
        simulation.restart({"initial.pressure_head": 8})
        np.testing.assert_allclose(simulation.rock["pressure_head"], 8)

    def test_tables_that_are_read_at_each_step_are_whole(self):
        simulation = fissura.Simulation(COLUMN, progress=False)
        for time in (1000, 2000, 4000):
            simulation.advance_to(time)
            simulation.probes["time"][:] = -1
        whole = fissura.Simulation(COLUMN, progress=False).run().probes
        for name, column in whole.items():
            np.testing.assert_array_equal(simulation.probes[name], column)
        self.assertEqual(list(simulation.restart().run().probes["time"]), list(whole["time"]))

    def test_a_mesh_and_a_field_as_arrays(self):
        points = [[x, y] for x in range(5) for y in (0, 1)]
        triangles = [[i, i + 2, i + 3] for i in range(0, 8, 2)]
        triangles += [[i, i + 3, i + 1] for i in range(0, 8, 2)]
        mesh = fissura.Mesh(points, {"rock": triangles, "left": [[0, 1]], "right": [[8, 9]]})
        conductivity = 1e-6 * 2.0**np.floor(mesh.centres()[:, 0])
        mesh.set_field("k", conductivity)
        case = {"physics": "flow", "rock": [{"conductivity": {"mesh_field": "k"}}],
                "boundaries": [{"regions": ["left"], "pressure_head": 1},
                               {"regions": ["right"], "pressure_head": 0}]}
        in_series = 1e-6 / (1 + 1 / 2 + 1 / 4 + 1 / 8)
        self.assertAlmostEqual(fissura.run(case, mesh=mesh).balance["outflow_right"][0] / in_series,
                               1, delta=1e-6)
        np.testing.assert_allclose(fissura.Simulation(case, mesh=mesh).rock["centre"],
                                   mesh.centres())
        self.assertLess(relative_error(fissura.upscale(case, mesh=mesh)["conductivity"],
                                       np.diag([4 * in_series, conductivity.mean()])), 1e-6)

        mesh = fissura.load_mesh(COLUMN)
        widths = 1e-5 * (1 + mesh.centres("fractures")[:, 0])
        mesh.set_field("w", widths, "fractures")
        simulation = fissura.Simulation(COLUMN, {"fractures.0.width": {"mesh_field": "w"}},
                                        mesh=mesh)
        np.testing.assert_array_equal(simulation.fractures["width"], widths)

        for make, cause in ((lambda: fissura.Mesh(points, {"rock": [[0, 1, 10]]}), "from 0 to 9"),
                            (lambda: fissura.Mesh(points, {"rock": [[0, 1, 2.5]]}), "integers"),
                            (lambda: mesh.set_field("k", [1, 2]), "each of 160 cells"),
                            (lambda: mesh.cells("fracture"), "Did you mean")):
            with self.assertRaisesRegex(fissura.InputError, cause):
                make()

    def test_errors_carry_the_messages(self):
        case = copy.deepcopy(COLUMN)
        case["rock"][0]["conductivty"] = 1
        with self.assertRaisesRegex(ValueError, "case: rock.0.conductivty.*'conductivity'"):
            fissura.run(case)
        with self.assertRaisesRegex(fissura.InputError, "missing.yaml"):
            fissura.run(self.folder / "missing.yaml")
        with self.assertRaisesRegex(fissura.ConvergenceError, "No convergence in step 1"):
            fissura.run(COLUMN, {"solver.coupling.max_iterations": 1, "solver.max_halvings": 0})
        with self.assertRaisesRegex(KeyError, "aperture"):
            fissura.Simulation(COLUMN).fractures["apperture"]

    def test_progress(self):
        for shows in (True, False):
            with contextlib.redirect_stderr(io.StringIO()) as text:
                fissura.run(COLUMN, progress=shows)
            self.assertEqual("step 4/4" in text.getvalue(), shows)

    def test_ctrl_c_leaves_a_run_that_goes_on(self):
        """The signal comes with the first line of progress, long before the last step."""
        self.run_script("""
            import os, signal, sys, tempfile
            class Interrupter:
                is_armed = True
                def write(self, text):
                    if text.startswith("step 1/") and self.is_armed:
                        self.is_armed = False
                        os.kill(os.getpid(), signal.SIGINT)
                def flush(self): pass
                def isatty(self): return False
            def interrupt(call):
                sys.stderr = Interrupter()
                try:
                    call()
                except KeyboardInterrupt:
                    return
                finally:
                    sys.stderr = sys.__stderr__
                sys.exit("It was not interrupted.")
            long = {"time.steps.0.until": 1e9}
            simulation = fissura.Simulation(COLUMN, long, progress=True)
            interrupt(simulation.run)
            simulation.advance_to(simulation.time + 1000)
            with tempfile.TemporaryDirectory() as folder:
                interrupt(lambda: fissura.run(COLUMN, long, folder, progress=True))
                notes = fissura.run(COLUMN, output=folder, resume=True).summary["notes"]
                assert any("Resumed" in note for note in notes), notes
            """)

    def test_pools_of_processes_and_threads(self):
        self.run_script("""
            import concurrent.futures, multiprocessing
            def inflow(k):
                return fissura.run(COLUMN, {"rock.0.conductivity": k}).balance["outflow_inlet"][-1]
            if __name__ == "__main__":
                values = [1e-9, 2e-9, 3e-9]
                with multiprocessing.Pool(2) as pool:
                    before = pool.map(inflow, values)
                assert before == [inflow(k) for k in values]
                for method in ("fork", "spawn"):
                    with multiprocessing.get_context(method).Pool(2) as pool:
                        assert pool.map(inflow, values) == before
                        error = pool.apply_async(inflow, [-1])
                        try:
                            error.get()
                        except fissura.InputError:
                            pass
                        assert not error.successful()
                with concurrent.futures.ThreadPoolExecutor(2) as threads:
                    assert list(threads.map(inflow, values)) == before
            """)

    def test_communicators_of_mpi4py(self):
        self.run_script("""
            import numpy as np
            from mpi4py import MPI
            group = MPI.COMM_WORLD.Split(MPI.COMM_WORLD.rank // 2)
            alone = fissura.Simulation(COLUMN, comm=MPI.COMM_SELF).run()
            shared = fissura.Simulation(COLUMN, comm=group).run()
            np.testing.assert_allclose(shared.rock["pressure_head"], alone.rock["pressure_head"],
                                       atol=1e-2)
            for comm, ranks in ((group, group.size), (None, 3)):
                result = fissura.run(COLUMN, comm=comm)
                assert result.summary["ranks"] == ranks
                np.testing.assert_allclose(result.probes["pressure"], shared.probes["pressure"],
                                           rtol=1e-3)
            """, ["mpirun", "--oversubscribe", "-n", "3"])


if __name__ == "__main__":
    unittest.main()
