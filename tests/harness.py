"""Runs the fissura program for the Python tests, and reads what it writes."""

import csv
import json
import os
import pathlib
import subprocess
import sys
import tempfile
import unittest

import meshio
import numpy as np

ROOT = pathlib.Path(__file__).resolve().parents[1]
PROGRAM = os.environ.get("FISSURA", str(ROOT / "build/bin/fissura"))
SKIPPED = 77
ADDED_SETTINGS = []


def take_as_given():
    """For a script that tests something else than the error control, on meshes and steps of its own
    choice."""
    ADDED_SETTINGS[:] = ["--set", "accuracy=as_given"]


def command(*arguments, ranks=1):
    if arguments[:1] in [("run",), ("check",), ("converge",), ("upscale",)]:
        arguments = (arguments[0], *ADDED_SETTINGS, *arguments[1:])
    launcher = ["mpirun", "--oversubscribe", "-n", str(ranks)] if ranks > 1 else []
    return launcher + [PROGRAM] + [str(argument) for argument in arguments]


def fissura(*arguments, ranks=1, timeout=1100, **options):
    return subprocess.run(command(*arguments, ranks=ranks), capture_output=True, text=True,
                          errors="replace", timeout=timeout, **options)


def overrides(settings):
    return [word for key, value in settings.items()
            for word in ("--set", f"{key}={json.dumps(value)}")]


class Grid:
    """One VTU file, with the cells of one type, read by meshio."""

    def __init__(self, path, cell_type=None):
        mesh = meshio.read(path)
        blocks = [i for i, block in enumerate(mesh.cells) if cell_type in (None, block.type)]
        self.points, self.point_data = mesh.points, mesh.point_data
        self.cells = np.concatenate([mesh.cells[i].data for i in blocks])
        self.data = {name: np.concatenate([values[i] for i in blocks]).squeeze()
                     for name, values in mesh.cell_data.items()}
        self.centres = self.points[self.cells].mean(axis=1)

    def __getitem__(self, name):
        return self.data[name]

    def measures(self):
        edges = self.points[self.cells[:, 1:]] - self.points[self.cells[:, :1]]
        gram = np.linalg.det(edges @ edges.transpose(0, 2, 1))
        return np.sqrt(np.abs(gram)) / [1, 1, 2, 6][edges.shape[1]]


class Results:
    def __init__(self, folder):
        self.folder = pathlib.Path(folder)
        self.summary = json.loads((self.folder / "summary.json").read_text())

    def grid(self, series, index=-1):
        return Grid(sorted(self.folder.glob(series + "_*.vtu"))[index])

    def rows(self, table):
        with open(self.folder / f"{table}.csv", newline="") as file:
            return list(csv.DictReader(file))

    def column(self, table, name, **matching):
        return np.array([float(row[name] or "nan") for row in self.rows(table)
                         if all(row[key] == value if isinstance(value, str)
                                else np.isclose(float(row[key]), value, rtol=1e-9, atol=0)
                                for key, value in matching.items())])


class Scratch(unittest.TestCase):
    """A test with a folder of its own."""

    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = pathlib.Path(folder.name)
        self.n_runs = 0

    def write(self, name, content):
        path = self.folder / name
        text = json.dumps(content, indent=1) if isinstance(content, dict) else content
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return path

    def case_file(self, case):
        return case if isinstance(case, pathlib.Path) else self.write("case.yaml", case)

    def solve(self, case, settings=None, ranks=1):
        self.n_runs += 1
        output = self.folder / f"run_{self.n_runs}"
        done = fissura("run", self.case_file(case), "--output", output, "--quiet",
                       *overrides(settings or {}), ranks=ranks)
        self.assertEqual(done.returncode, 0, done.stderr)
        return Results(output)

    def assert_fails(self, done, status, *causes):
        self.assertEqual(done.returncode, status, done.stderr)
        for cause in causes:
            self.assertIn(cause, done.stderr)

    def assert_stops(self, case, status, *causes, settings=None, ranks=1):
        """Within the run. Returns what it has written by then."""
        output = self.folder / "stopped"
        self.assert_fails(fissura("run", self.case_file(case), "--output", output,
                                  *overrides(settings or {}), ranks=ranks), status, *causes)
        return Results(output)

    def resume(self, case, begun, ranks=1):
        done = fissura("run", self.case_file(case), "--output", begun.folder, "--resume",
                       ranks=ranks)
        self.assertEqual(done.returncode, 0, done.stderr)
        return Results(begun.folder)

    def assert_refused(self, case, *causes, settings=None, ranks=1, **options):
        output = self.folder / "refused"
        done = fissura("run", self.case_file(case), "--output", output,
                       *overrides(settings or {}), ranks=ranks, timeout=60, **options)
        self.assert_fails(done, 2, *causes)
        self.assertFalse(output.exists())


def reference_folder():
    """The third-party data. Without them, the calling test script is skipped."""
    folder = os.environ.get("FISSURA_REFERENCE_DATA", "")
    if not folder:
        print("Skipped: FISSURA_REFERENCE_DATA is not set.")
        sys.exit(SKIPPED)
    return pathlib.Path(folder).resolve()


def total(results, table, column):
    """The integral of a balance's mean rates."""
    return results.column(table, column) @ results.column(table, "step_size")


def relative_error(values, reference):
    return np.abs(np.asarray(values) - reference).max() / np.abs(reference).max()
