#!/usr/bin/env python3
"""Runs tunnel cases, and prints times by phase, iterations and peak memory as a Markdown table.

Each mesh is made once, timed apart, and kept in the output folder for later calls.
"""

import argparse
import csv
import pathlib
import sys
import time
from typing import Any

from runner import TUNNEL, fissura, summary_of

VARIANTS: dict[str, dict[str, Any]] = {
    "default": {},
    "baseline": {"solver.mechanics.method": "dual_mpgp", "solver.coupling.method": "fixed_stress"},
    "tight": {"solver.coupling.tolerance": 1e-6},
    "soft": {"fractures.0.young_modulus": 60e3, "fractures.0.flow_width": "deformed"},
}
COUNTS = ["rock_cells", "fracture_cells", "time_steps", "coupling_iterations", "flow_iterations",
          "mechanics_iterations", "hessian_products"]
PHASES = ["flow_assembly", "flow_setup", "flow_solve", "mechanics_assembly", "mechanics_setup",
          "mechanics_solve"]


def probe_heads(folder: pathlib.Path) -> list[float]:
    with open(folder / "probes.csv", newline="") as file:
        return [float(row["pressure_head"]) for row in csv.DictReader(file)]


def describe(folder: pathlib.Path, default: pathlib.Path) -> dict[str, str]:
    summary = summary_of(folder)
    wall = summary["wall_seconds"]
    phases = {phase: summary["phase_seconds"][phase] for phase in PHASES}
    phases["all else"] = wall - sum(phases.values())
    column = {key: f"{summary[key]:,}" for key in COUNTS}
    column.update({f"{phase} [s]": f"{seconds:.0f}" for phase, seconds in phases.items()})
    column["total [s]"] = f"{wall:.0f}"
    column["peak memory [GB]"] = f"{summary['peak_memory_bytes'] / 1e9:.1f}"
    if folder != default and default.exists():
        column["time over default"] = f"{wall / summary_of(default)['wall_seconds']:.1f}"
        gap = max(abs(a - b) for a, b in zip(probe_heads(folder), probe_heads(default)))
        column["probes from default [m]"] = f"{gap:.2g}"
    return column


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="+", choices=[path.stem for path in TUNNEL.glob("*.yaml")])
    parser.add_argument("--variants", nargs="+", choices=VARIANTS, default=["default", "baseline"])
    parser.add_argument("--ranks", type=int, default=2)
    parser.add_argument("--output", type=pathlib.Path, default="benchmark_results")
    arguments = parser.parse_args()
    output = arguments.output.resolve()
    output.mkdir(parents=True, exist_ok=True)

    columns: dict[str, dict[str, str]] = {}
    for name in arguments.cases:
        case, mesh = TUNNEL / f"{name}.yaml", output / f"{name}.msh"
        if not mesh.exists():
            start = time.monotonic()
            if not fissura("mesh", case, mesh, {}):
                sys.exit(1)
            print(f"{name}: meshed in {time.monotonic() - start:.0f} s", flush=True)
        for variant in arguments.variants:
            folder = output / f"{name}-{variant}"
            if not fissura("run", case, folder, {"mesh": str(mesh), **VARIANTS[variant]},
                           arguments.ranks):
                sys.exit(1)
            columns[f"{name}, {variant}"] = describe(folder, output / f"{name}-default")

    print("| | " + " | ".join(columns) + " |\n|---" + "|---:" * len(columns) + "|")
    for key in max(columns.values(), key=len):
        values = [column.get(key, "") for column in columns.values()]
        print(f"| {key.replace('_', ' ')} | " + " | ".join(values) + " |")


if __name__ == "__main__":
    main()
