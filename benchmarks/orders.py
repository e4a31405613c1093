#!/usr/bin/env python3
"""Measures error against time for linear and quadratic displacements, on a penny crack and on
three faults. It prints a table, and can draw the plot of doc/verification/orders.md."""

import argparse
import pathlib
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import matplotlib.figure
import matplotlib.ticker
import meshio
import numpy as np

from runner import ROOT, fissura, summary_of

SNEDDON_VOLUME = 16 * (1 - 0.25 ** 2) * 2e6 * 10 ** 3 / (3 * 2e10)


@dataclass
class Run:
    order: int
    sizes: tuple[float, float, float]
    cells: int
    seconds: float
    value: float


def fracture_integral(folder: pathlib.Path, name: str) -> float:
    """At the last output time."""
    grid = meshio.read(sorted(folder.glob("fractures_*.vtu"))[-1])
    a, b, c = grid.points[grid.cells[0].data.T]
    areas = np.linalg.norm(np.cross(b - a, c - a), axis=1) / 2
    return float(areas @ grid.cell_data[name][0].ravel() if name else areas.sum())


def source_for_rate(settings: dict[str, Any], output: pathlib.Path) -> float:
    """For 0.8 l/s. The cells of the source's patch differ from mesh to mesh."""
    if not fissura("run", ROOT / "tests/cases/three-faults.yaml", output,
                   {**settings, "physics": "flow", "fractures.1.source": 1}):
        sys.exit(1)
    balance: Any = np.genfromtxt(output / "balance.csv", delimiter=",", names=True)
    return 8e-4 / float(balance["sources"])


def measure(case: str, output: pathlib.Path,
            meshes: dict[int, list[tuple[float, float, float]]]) -> Iterator[Run]:
    for order, series in meshes.items():
        for sizes in series:
            settings: dict[str, Any] = dict(
                zip(("mesh.fracture_cell_size", "mesh.tip_cell_size", "mesh.grading"), sizes))
            settings["solver.mechanics.order"] = order
            if case == "three-faults":
                settings["time.steps.0.until"] = 600
                settings["fractures.1.source"] = source_for_rate(settings, output)
            start = time.monotonic()
            if not fissura("run", ROOT / f"tests/cases/{case}.yaml", output, settings):
                sys.exit(1)
            seconds = time.monotonic() - start
            if case == "three-faults":
                value = 1e-6 * fracture_integral(output, "pressure") / fracture_integral(output, "")
            else:
                value = fracture_integral(output, "aperture") - fracture_integral(output, "width")
            yield Run(order, sizes, summary_of(output)["rock_cells"], seconds, value)


def limit_of(runs: list[Run]) -> float:
    """The error of quadratic displacements is in proportion to the cells at the tips."""
    coarse, fine = runs[-2:]
    return fine.value + (fine.value - coarse.value) / (coarse.sizes[1] / fine.sizes[1] - 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--output", type=pathlib.Path, default="benchmark_results")
    parser.add_argument("--plot", type=pathlib.Path, help="a PNG file to write")
    arguments = parser.parse_args()
    output = arguments.output.resolve() / "orders"

    penny = list(measure("penny", output, {
        1: [(2.5, 2.5, 0.5), (1.25, 0.6, 0.4), (0.8, 0.2, 0.3), (0.5, 0.1, 0.25)],
        2: [(2.5, 2.5, 0.5), (2.5, 1.25, 0.5), (2.5, 0.6, 0.5), (2.5, 0.3, 0.5)]}))
    faults = list(measure("three-faults", output, {
        1: [(8, 8, 0.5), (4, 4, 0.5), (3, 1.5, 0.4), (2, 0.6, 0.3)],
        2: [(12, 12, 0.6), (8, 4, 0.6), (8, 2, 0.6), (8, 1, 0.6)]}))

    figure = matplotlib.figure.Figure(figsize=(8.8, 3.4), layout="constrained")
    print("| Case | Order | Fracture cells, tip cells [m], grading | Rock cells | Time [s] | Value"
          " | Error [%] |\n|---|---:|---|---:|---:|---:|---:|")
    for axes, (title, runs, exact) in zip(figure.subplots(1, 2), (
            ("Penny crack", penny, SNEDDON_VOLUME), ("Three faults", faults, limit_of(faults)))):
        for run in runs:
            print(f"| {title} | {run.order} | {', '.join(map(str, run.sizes))} | {run.cells:,}"
                  f" | {run.seconds:.1f} | {run.value:.3f}"
                  f" | {100 * (run.value / exact - 1):+.1f} |")
        for order in (1, 2):
            points = [(run.seconds, 100 * abs(run.value / exact - 1))
                      for run in runs if run.order == order]
            axes.loglog(*zip(*points), "o-", label=f"order {order}")
        axes.set(title=title, xlabel="time [s]", ylabel="error [%]")
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(matplotlib.ticker.LogLocator(subs=(1, 2, 5)))
            axis.set_major_formatter("{x:g}")
            axis.set_minor_formatter(matplotlib.ticker.NullFormatter())
        axes.legend()
    print(f"\nSneddon: {SNEDDON_VOLUME:.3f} m3. Three faults tend to {limit_of(faults):.3f} MPa.")
    if arguments.plot:
        figure.savefig(arguments.plot, dpi=80)


if __name__ == "__main__":
    main()
