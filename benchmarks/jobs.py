#!/usr/bin/env python3
"""Times the frictional jobs of benchmarks/jobs on one core, also beside an earlier commit.

Each mesh is made once, by today's program, and is not timed. A run that fails counts for nothing.
"""

import argparse
import itertools
import pathlib
import statistics
import sys
from typing import Any, Optional

from runner import PROGRAM, ROOT, fissura, program_of, summary_of

JOBS = {path.stem: path for path in sorted((ROOT / "benchmarks/jobs").glob("*.yaml"))}
COUNTS = ["rock_cells", "time_steps", "newton_steps", "mechanics_iterations"]


def timed(case: pathlib.Path, folder: pathlib.Path, settings: dict[str, Any],
          program: str) -> Optional[dict[str, Any]]:
    return summary_of(folder) if fissura("run", case, folder, settings, 1, program) else None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", nargs="+", choices=JOBS, default=list(JOBS))
    parser.add_argument("--seeds", type=int, nargs="+", default=[None],
                        help="of the network, in place of each job's own")
    parser.add_argument("--order", type=int, choices=[1, 2], help="of the displacement")
    parser.add_argument("--sizes", type=float, nargs="+", default=[None],
                        help="of the fracture cells [m], in place of each job's own")
    parser.add_argument("--days", type=float, help="ends each job then, in ten equal steps")
    parser.add_argument("--against", metavar="COMMIT", help="runs each with this commit too")
    parser.add_argument("--output", type=pathlib.Path, default="benchmark_results")
    arguments = parser.parse_args()
    output = arguments.output.resolve()
    output.mkdir(parents=True, exist_ok=True)
    earlier = program_of(arguments.against, output) if arguments.against else None

    titles = ["Job", "Rock cells", "Steps", "Newton steps", "GMRES iterations", "Time [s]"]
    titles += [f"{arguments.against} [s]", "Times as fast"] if earlier else []
    print("| " + " | ".join(titles) + " |\n|---" + "|---:" * (len(titles) - 1) + "|")
    gains, has_failed = [], False
    for job, seed, size in itertools.product(arguments.jobs, arguments.seeds, arguments.sizes):
        changes = {key: value for key, value in
                   (("mesh.network.seed", seed), ("mesh.fracture_cell_size", size))
                   if value is not None}
        name = job + ("" if seed is None else f"-{seed}") + ("" if size is None else f"-{size:g}m")
        mesh = output / f"{name}.msh"
        if not mesh.exists() and not fissura("mesh", JOBS[job], mesh, changes):
            sys.exit(1)
        settings: dict[str, Any] = {"mesh": str(mesh)}
        if arguments.order:
            settings["solver.mechanics.order"] = arguments.order
        if arguments.days:
            end = 86400 * arguments.days
            settings.update({"time.steps": [{"until": end, "step": end / 10}], "output.times": []})
        now = timed(JOBS[job], output / name, settings, PROGRAM)
        has_failed |= now is None
        cells = [f"{now[key]:,}" if now else "" for key in COUNTS]
        cells.append(f"{now['wall_seconds']:.1f}" if now else "failed")
        if earlier:
            then = timed(JOBS[job], output / f"{name}-earlier", settings, earlier)
            cells.append(f"{then['wall_seconds']:.1f}" if then else "failed")
            if now and then:
                gains.append(then["wall_seconds"] / now["wall_seconds"])
            cells.append(f"{gains[-1]:.1f}" if now and then else "")
        print(f"| {name} | " + " | ".join(cells) + " |", flush=True)
    if gains:
        print(f"\nIn the geometric mean, {statistics.geometric_mean(gains):.1f} times as fast.")
    sys.exit(1 if has_failed else 0)


if __name__ == "__main__":
    main()
