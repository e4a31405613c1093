#!/usr/bin/env python3
"""Meshes many random networks around the tunnel, and takes the first time step on each."""

import argparse
import pathlib
import sys
import tempfile

from runner import TUNNEL, fissura, summary_of


# Coarser than quick.yaml: the fractures' intersections, not the cell size, make meshing hard.
CELL_SIZES = {"mesh.cell_size": 6, "mesh.fracture_cell_size": 6, "mesh.grading": 0.7,
              "mesh.openings.0.cell_size": 3, "mesh.openings.1.cell_size": 1.2}


def try_seed(count: int, seed: int) -> bool:
    with tempfile.TemporaryDirectory() as name:
        folder = pathlib.Path(name)
        if not fissura("run", TUNNEL / "quick.yaml", folder, {
                "mesh.network.count": count, "mesh.network.seed": seed, "output.times": [],
                **CELL_SIZES,
                "time.steps": [{"until": "1 d", "step": "1 d"}]}):
            print(f"seed {seed}: FAILED", flush=True)
            return False
        summary = summary_of(folder)
    meshing = summary["phase_seconds"]["mesh_input"]
    retries = sum("Gmsh failed" in note for note in summary["notes"])
    print(f"seed {seed}: {summary['rock_cells']} cells, {retries} retries, meshing {meshing:.0f} s,"
          f" solving {summary['wall_seconds'] - meshing:.0f} s", flush=True)
    return True


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=400, help="fractures per network")
    parser.add_argument("--seeds", type=int, default=50, help="seeds 1 to this")
    arguments = parser.parse_args()
    passed = sum(try_seed(arguments.count, seed) for seed in range(1, arguments.seeds + 1))
    print(f"{passed} of {arguments.seeds} seeds passed")
    sys.exit(0 if passed == arguments.seeds else 1)


if __name__ == "__main__":
    main()
