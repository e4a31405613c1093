#!/usr/bin/env python3
"""Prints each rank's own work over the mean, from samples of `perf` (package linux-perf).

Samples in MPI and in the kernel count as waiting, so the ranks may share a few cores.
"""

import argparse
import collections
import pathlib
import re
import statistics
import subprocess

from runner import PROGRAM

WAITING = re.compile(r"openmpi|libmpi|open-pal|open-rte|pmix|libevent|kallsyms|ld-linux|vdso"
                     r"|sched_yield|_progress")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     epilog="Further arguments go to `fissura run`.")
    parser.add_argument("case", type=pathlib.Path)
    parser.add_argument("--ranks", type=int, default=16)
    parser.add_argument("--output", type=pathlib.Path, default="benchmark_results")
    arguments, further = parser.parse_known_args()
    arguments.output.mkdir(parents=True, exist_ok=True)
    samples = arguments.output / "balance.perf"
    subprocess.run(["perf", "record", "--quiet", "--freq", "250", "--output", samples,
                    "mpirun", "--oversubscribe", "-n", str(arguments.ranks), PROGRAM, "run",
                    arguments.case, "--output", arguments.output / "balance", "--quiet", *further],
                   check=True)
    listing = subprocess.check_output(
        ["perf", "script", "--input", samples, "--fields", "comm,pid,ip,sym,dso"], text=True)
    work = collections.Counter(line.split()[1] for line in listing.splitlines()
                               if line.split()[0] == "fissura" and not WAITING.search(line))
    counts = [count for _, count in work.most_common(arguments.ranks)]
    print(" ".join(f"{count / statistics.mean(counts):.2f}" for count in counts))


if __name__ == "__main__":
    main()
