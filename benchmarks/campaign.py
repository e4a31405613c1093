#!/usr/bin/python3
"""Runs random cases under the default solvers, and checks each result on its own terms.

A case that fails is printed as a case file, and kept in the output folder with its results.
"""

import argparse
import collections
import concurrent.futures
import dataclasses
import functools
import os
import pathlib
import shutil
import statistics
import subprocess
import sys
import time

import yaml  # type: ignore[import]

from campaign_cases import draw_case
from campaign_checks import LIMITS, worst_errors
from campaign_ground import GROUND
from campaign_ground_checks import GROUND_LIMITS, worst_ground_errors
from campaign_growth import GROWTH, GROWTH_LIMITS, worst_growth_errors
from campaign_jacking import JACKING
from campaign_sites import CAMPAIGN
from runner import PROGRAM, summary_of

ALL_LIMITS = {**LIMITS, **GROUND_LIMITS, **GROWTH_LIMITS}
GROUND_NAMES = [kind.__name__ for kind in GROUND]


@dataclasses.dataclass
class Outcome:
    name: str
    verdict: str
    seconds: float
    detail: str = ""
    errors: dict[str, float] = dataclasses.field(default_factory=dict)
    was_retried: bool = False
    solves_per_step: float = 0


def run_seed(seed: int, kinds: list[str], output: pathlib.Path, options: list[str],
             timeout: float) -> Outcome:
    name, case = draw_case(seed, {
        kind: weight for kind, weight in {**CAMPAIGN, **JACKING, **GROUND, **GROWTH}.items()
        if kind.__name__ in kinds})
    is_ground, is_growth = name.split("-")[1] in GROUND_NAMES, "growth" in name
    if is_ground or is_growth:  # their checks need no order 1, which plastic rock refuses
        options = [option for option in options if option != "--set=solver.mechanics.order=1"]
    file, folder = output / f"{name}.yaml", output / name
    file.write_text(yaml.safe_dump(case, default_flow_style=None, sort_keys=False, width=100))
    shutil.rmtree(folder, ignore_errors=True)
    start = time.monotonic()
    done = subprocess.run(["timeout", "-k", "10", str(timeout), PROGRAM, "run", str(file),
                           "--quiet", "--output", str(folder), *options],
                          capture_output=True, text=True)
    seconds = time.monotonic() - start
    if done.returncode != 0:
        verdict = {3: "stopped", 124: "timed out"}.get(done.returncode, f"exit {done.returncode}")
        if done.returncode == 3 and summary_of(folder)["status"] == "collapsed":
            verdict = "collapsed"
        if not (is_ground and verdict == "collapsed"):  # its checks judge a collapse
            return Outcome(name, verdict, seconds, done.stderr.strip())
    errors = (worst_ground_errors if is_ground else worst_growth_errors if is_growth
              else worst_errors)(case, folder)
    broken = [f"{check} {error:.2g}" for check, error in errors.items()
              if error > ALL_LIMITS[check]]
    if broken:
        detail = f"{', '.join(broken)} {done.stderr if done.returncode else ''}".strip()
        return Outcome(name, "wrong", seconds, detail, errors)
    summary = summary_of(folder)
    was_retried = any("Trying again" in note for note in summary["notes"])
    shutil.rmtree(folder)
    file.unlink()
    return Outcome(name, "passed", seconds, "", errors, was_retried,
                   summary["linear_solves"] / max(summary["time_steps"], 1))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=1, help="the first seed")
    parser.add_argument("--count", type=int, default=100)
    names = [kind.__name__ for kind in CAMPAIGN]
    parser.add_argument("--kinds", nargs="+", default=names,
                        choices=[*names, "jacking", "growth", "ground", *GROUND_NAMES])
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--timeout", type=float, default=600, help="of one case, in seconds")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    parser.add_argument("--output", type=pathlib.Path, default="campaign_results")
    parser.add_argument("--order", choices=["1", "2"], default="1",
                        help="of the displacement; forces and volumes are checked at 1 only")
    arguments = parser.parse_args()
    if "ground" in arguments.kinds:
        arguments.kinds += GROUND_NAMES
    arguments.set.append(f"solver.mechanics.order={arguments.order}")
    arguments.output.mkdir(parents=True, exist_ok=True)
    run = functools.partial(run_seed, kinds=arguments.kinds, output=arguments.output,
                            timeout=arguments.timeout,
                            options=[f"--set={setting}" for setting in arguments.set])

    outcomes = []
    with concurrent.futures.ProcessPoolExecutor(arguments.jobs) as pool:
        for outcome in pool.map(run, range(arguments.first, arguments.first + arguments.count)):
            outcomes.append(outcome)
            print(f"# {outcome.name}: {outcome.verdict} in {outcome.seconds:.1f} s"
                  f"{' after a retry' * outcome.was_retried}. {outcome.detail}", flush=True)
            if outcome.verdict != "passed":
                print((arguments.output / f"{outcome.name}.yaml").read_text(), flush=True)

    verdicts = collections.Counter(outcome.verdict for outcome in outcomes)
    print("# Of", len(outcomes), "cases:", ", ".join(f"{n} {key}" for key, n in verdicts.items()))
    print("# Passed after a retry:", sum(outcome.was_retried for outcome in outcomes))
    print("# Linear solves in a step, the median of those that passed:", statistics.median(
        [outcome.solves_per_step for outcome in outcomes if outcome.verdict == "passed"] or [0]))
    for check, limit in ALL_LIMITS.items():
        if not any(check in outcome.errors for outcome in outcomes):
            continue
        worst = max(outcome.errors.get(check, 0) for outcome in outcomes)
        print(f"# Largest error of {check}: {worst:.1e}, with a limit of {limit:g}")
    sys.exit(0 if verdicts["passed"] == len(outcomes) else 1)


if __name__ == "__main__":
    main()
