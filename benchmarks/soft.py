#!/usr/bin/env python3
"""Runs the quick tunnel with soft fractures on several networks, and again 100 times tighter."""

import argparse
import pathlib
import sys
import tempfile

from runner import SOFT, TIGHT, TUNNEL, fissura, fracture_head_gap, summary_of

HEAD_RANGE = 300


def row_for(seed: int, ranks: int) -> str:
    with tempfile.TemporaryDirectory() as name:
        default, tight = pathlib.Path(name, "default"), pathlib.Path(name, "tight")
        case = {**SOFT, "mesh.network.seed": seed,
                "output.times": [f"{day} d" for day in (0, 5, 10, 20, 30, 40, 80, 360)]}
        for folder, settings in ((default, case), (tight, {**case, **TIGHT})):
            if not fissura("run", TUNNEL / "quick.yaml", folder, settings, ranks):
                sys.exit(1)
        gap = fracture_head_gap(default, tight)
        summary = summary_of(default)
    steps = summary["time_steps"]
    return (f"| {seed} | {steps} | {summary['coupling_iterations'] / steps:.1f}"
            f" | {100 * gap / HEAD_RANGE:.2g} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3, 4, 5])
    parser.add_argument("--ranks", type=int, default=2)
    arguments = parser.parse_args()
    print("| Seed | Steps | Coupling iterations per step"
          " | Fracture heads from tight [% of 300 m] |\n|---:|---:|---:|---:|")
    for seed in arguments.seeds:
        print(row_for(seed, arguments.ranks), flush=True)


if __name__ == "__main__":
    main()
