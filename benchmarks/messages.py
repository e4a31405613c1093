#!/usr/bin/env python3
"""Counts the messages of a step of the tunnel, by Open MPI's monitoring.

It takes the difference between a run of one step and one of three, so the set-up is left out.
"""

import argparse
import collections
import os
import pathlib
import sys

from runner import TUNNEL, fissura, summary_of
from tunnel import make_mesh


def counts_of(folder: pathlib.Path, ranks: int) -> collections.Counter[str]:
    """Per rank, but for the iterations."""
    sums: collections.Counter[str] = collections.Counter()
    for path in folder.parent.glob(f"{folder.name}.*.prof"):
        for kind, *words in (line.split() for line in path.read_text().splitlines() if line):
            if kind == "E":  # sender, receiver, size, "bytes", count
                sums.update({"messages": int(words[4]), "bytes": int(words[2])})
            elif kind == "A2A":  # rank, size, "bytes", count
                sums["collectives"] += int(words[3])
    result = collections.Counter({key: total // ranks for key, total in sums.items()})
    for key in ("coupling_iterations", "flow_iterations", "mechanics_iterations"):
        result[key] = summary_of(folder)[key]
    return result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", choices=[path.stem for path in TUNNEL.glob("*.yaml")])
    parser.add_argument("--ranks", type=int, default=16)
    parser.add_argument("--output", type=pathlib.Path, default="benchmark_results")
    arguments = parser.parse_args()
    output, case = arguments.output.resolve(), TUNNEL / f"{arguments.case}.yaml"
    output.mkdir(parents=True, exist_ok=True)
    mesh = output / f"{arguments.case}-1.msh"
    if not mesh.exists():
        make_mesh(arguments.case, case, 1, mesh)
    counts = []
    for days in (1, 3):
        folder = output / f"messages-{arguments.case}-{arguments.ranks}-ranks-{days}-days"
        os.environ.update({"OMPI_MCA_pml_monitoring_enable": "2",
                           "OMPI_MCA_pml_monitoring_enable_output": "3",
                           "OMPI_MCA_pml_monitoring_filename": str(folder)})
        settings = {"mesh": str(mesh), "solver.flow.storage": "lumped", "output.times": [],
                    "time.steps": [{"until": f"{days} d", "step": "1 d"}]}
        if not fissura("run", case, folder, settings, arguments.ranks):
            sys.exit(1)
        counts.append(counts_of(folder, arguments.ranks))
    print("| | Per step |\n|---|---:|")
    for key, total in (counts[1] - counts[0]).items():
        print(f"| {key.replace('_', ' ')} | {total / 2:,.0f} |")


if __name__ == "__main__":
    main()
