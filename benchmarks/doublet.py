#!/usr/bin/env python3
"""Runs the geothermal doublet on finer meshes, with and without heat."""

import argparse
import pathlib
import sys

import yaml  # type: ignore[import]

from runner import ROOT, fissura, summary_of


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=float, nargs="+", default=[30, 9],
                        help="of the fracture cells, in metres")
    parser.add_argument("--ranks", type=int, default=2)
    parser.add_argument("--output", type=pathlib.Path, default="benchmark_results")
    arguments = parser.parse_args()
    output, heated = arguments.output.resolve(), ROOT / "examples/doublet/doublet.yaml"
    output.mkdir(parents=True, exist_ok=True)
    case = yaml.safe_load(heated.read_text())
    del case["initial"]["temperature"], case["wells"][0]["temperature"], case["fluid"]
    plain = output / "doublet-without-heat.yaml"
    plain.write_text(yaml.safe_dump(case))
    print("| Rock cells | Without heat [s] | With heat [s] | Of that, transport [s] |")
    print("|---:|---:|---:|---:|")
    for size in arguments.sizes:
        folders = {file: output / f"{file.stem}-{size}" for file in (plain, heated)}
        for file, folder in folders.items():
            if not fissura("run", file, folder, {"mesh.fracture_cell_size": size,
                                                 "mesh.tip_cell_size": size}, arguments.ranks):
                sys.exit(1)
        without, full = (summary_of(folder) for folder in folders.values())
        print(f"| {full['rock_cells']:,} | {without['wall_seconds']:.1f}"
              f" | {full['wall_seconds']:.1f} | {full['phase_seconds']['transport']:.1f} |",
              flush=True)


if __name__ == "__main__":
    main()
