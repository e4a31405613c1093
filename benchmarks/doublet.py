#!/usr/bin/env python3
"""Runs the geothermal doublet on finer meshes, with and without heat."""

import argparse
import pathlib
import sys

from runner import ROOT, fissura, summary_of

WITHOUT_HEAT = {"initial": {"pressure": "35 MPa"}, "fluid": {"viscosity": 1.7e-4},
                "wells.0": {"name": "injector", "path": [[-280, -100, 50], [-280, -100, -200]],
                            "radius": 0.1, "rate": "10 l/s"}}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=float, nargs="+", default=[30, 9],
                        help="of the fracture cells, in metres")
    parser.add_argument("--ranks", type=int, default=2)
    parser.add_argument("--output", type=pathlib.Path, default="benchmark_results")
    arguments = parser.parse_args()
    output, case = arguments.output.resolve(), ROOT / "examples/doublet/doublet.yaml"
    output.mkdir(parents=True, exist_ok=True)
    print("| Rock cells | Without heat [s] | With heat [s] | Of that, transport [s] |")
    print("|---:|---:|---:|---:|")
    for size in arguments.sizes:
        mesh = {"mesh.fracture_cell_size": size, "mesh.tip_cell_size": size}
        folders = [output / f"doublet-{size}-{name}" for name in ("plain", "heated")]
        for folder, settings in zip(folders, ({**mesh, **WITHOUT_HEAT}, mesh)):
            if not fissura("run", case, folder, settings, arguments.ranks):
                sys.exit(1)
        without, full = (summary_of(folder) for folder in folders)
        print(f"| {full['rock_cells']:,} | {without['wall_seconds']:.1f}"
              f" | {full['wall_seconds']:.1f} | {full['phase_seconds']['transport']:.1f} |",
              flush=True)


if __name__ == "__main__":
    main()
