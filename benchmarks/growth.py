#!/usr/bin/python3
"""Grows the hydraulic fractures with known answers under default options, and prints their errors.

`layered` is the experiment of Wu and others. It needs FISSURA_REFERENCE_DATA.
"""

import argparse
import csv
import json
import os
import pathlib
import subprocess
import time
from typing import Iterator

import numpy as np

from campaign_checks import Array, Grid
from growth_cases import KNOWN, LAYERED_TIMES, Case, case_of, layered_block, length_of
from runner import PROGRAM, summary_of


def known_errors(name: str, folder: pathlib.Path) -> Iterator[str]:
    with open(folder / "fracture_summary.csv", newline="") as text:
        last, known = list(csv.DictReader(text))[-1], KNOWN[name]
    yield f"length {length_of(known, float(last['broken_area'])) / known.length - 1:+.1%}"
    yield f"opening {float(last['max_aperture']) / known.opening - 1:+.1%}"


def extent(places: Array, broken: Array) -> float:
    """Between the outermost places where half of a cell has broken."""
    return float(np.ptp(places[broken > 0.5]))


def layered_errors(folder: pathlib.Path) -> Iterator[str]:
    data = pathlib.Path(os.environ["FISSURA_REFERENCE_DATA"]) / "wu_2008_footprints"
    outlines = 1e-3 * np.genfromtxt(data / "wu_et_al_data.csv", delimiter=",")
    files = sorted(folder.glob("fractures_*.vtu"))[-len(LAYERED_TIMES):]
    for k, (moment, file) in enumerate(zip(LAYERED_TIMES, files)):
        cells, seen = Grid(file, 3), outlines[:, 8 - 2 * k:10 - 2 * k]
        corners, areas = np.zeros(len(cells.points)), np.zeros(len(cells.points))
        _, vertex = np.unique(cells.points, axis=0, return_inverse=True)
        np.add.at(corners, vertex[cells.cells], (cells.measures * cells.scalar("broken"))[:, None])
        np.add.at(areas, vertex[cells.cells], cells.measures[:, None])
        weights = np.random.default_rng(1).dirichlet([1, 1, 1], 50)
        shares = (corners[vertex] / areas[vertex])[cells.cells] @ weights.T
        length, height = (extent(cells.points[cells.cells, axis] @ weights.T, shares)
                          for axis in (0, 2))
        measured = np.nanmax(seen, axis=0) - np.nanmin(seen, axis=0)
        yield (f"at {moment} s length {length / measured[0] - 1:+.0%} and "
               f"height {height / measured[1] - 1:+.0%}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=list(KNOWN),
                        help=", ".join([*KNOWN, "layered"]))
    parser.add_argument("--azimuth", type=float, default=90, help="turns the plane and its mesh")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    parser.add_argument("--output", type=pathlib.Path, default="growth_results")
    arguments = parser.parse_args()
    arguments.output.mkdir(parents=True, exist_ok=True)
    for name in arguments.cases:
        case: Case = layered_block() if name == "layered" else case_of(KNOWN[name],
                                                                       arguments.azimuth)
        file, folder = arguments.output / f"{name}.yaml", arguments.output / name
        file.write_text(json.dumps(case))
        start = time.monotonic()
        subprocess.run([PROGRAM, "run", file, "--quiet", "--output", folder,
                        *(f"--set={setting}" for setting in arguments.set)], check=True)
        summary = summary_of(folder)
        errors = layered_errors(folder) if name == "layered" else known_errors(name, folder)
        print(f"{name}: {', '.join(errors)}; {summary['passes']} passes, {summary['rock_cells']} "
              f"cells, {time.monotonic() - start:.0f} s, tolerance {summary['accuracy']}",
              flush=True)


if __name__ == "__main__":
    main()
