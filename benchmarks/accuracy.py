#!/usr/bin/python3
"""Runs random cases that have exact answers, without any cell size, step or solver option.

It compares each result with the answer, and its error with the one that the run states. Errors are
relative to the quantity's largest change. The cases and their results stay in the output folder.
"""

import argparse
import concurrent.futures
import dataclasses
import functools
import pathlib
import resource
import shutil
import statistics
import subprocess
import sys
from typing import Optional, Sequence

import yaml  # type: ignore[import]

import accuracy_consolidation as consolidation
import accuracy_flow as flow
import accuracy_heat as heat
import accuracy_injection as injection
import accuracy_solids as solids
import accuracy_transport as transport
from accuracy_problem import Draw, Family, Problem, rows_of
from runner import PROGRAM, summary_of

DRAWN: list[Family] = [
    solids.sneddon, solids.inclined_crack, solids.penny_opening, solids.penny_slip, solids.kirsch,
    solids.clamped_slab, solids.cantilever, flow.steady_tunnel, flow.draining_tunnel, flow.theis,
    flow.jacob_lohman, flow.well_beside_boundary, flow.well_beside_fracture, flow.well_in_fracture,
    consolidation.terzaghi, consolidation.mandel, transport.ogata_banks, transport.gaussian_plume,
    transport.pumped_plume, transport.matrix_diffusion, transport.lauwerier, heat.half_space,
    heat.heated_cylinder, injection.injection_slip]
FAMILIES = {family.__name__: family for family in (*DRAWN, injection.bp6c)}
DEFAULT_FAMILIES = [family.__name__ for family in DRAWN]
DEFAULT_TOLERANCE = 0.05


@dataclasses.dataclass
class Outcome:
    seed: int
    family: str
    seconds: float  # of the processor
    failure: str = ""
    rock_cells: int = 0
    steps: int = 0
    errors: dict[str, float] = dataclasses.field(default_factory=dict)  # by quantity
    stated: dict[str, float] = dataclasses.field(default_factory=dict)  # 0 if not estimated

    def is_within(self, tolerance: float) -> bool:
        return not self.failure and max(self.errors.values()) <= tolerance

    def understated(self, tolerance: float) -> list[str]:
        """The quantities that are off by more than the tolerance and twice the stated error."""
        return [quantity for quantity, error in self.errors.items()
                if error > max(2 * self.stated[quantity], tolerance)]


def draw_problem(seed: int, families: Sequence[str] = DEFAULT_FAMILIES) -> tuple[str, Problem]:
    family = families[seed % len(families)]
    return family, FAMILIES[family](Draw(seed))


def stated_errors(folder: pathlib.Path) -> dict[str, float]:
    file = folder / "accuracy.csv"
    return {row["quantity"]: float(row["estimated_error"] or 0)
            for row in (rows_of(file) if file.exists() else [])}


def seconds_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run_seed(seed: int, output: pathlib.Path, families: Sequence[str] = DEFAULT_FAMILIES,
             tolerance: Optional[float] = None, timeout: float = 600) -> Outcome:
    """Without a tolerance, the case leaves it to the program."""
    family, problem = draw_problem(seed, families)
    if tolerance is not None:
        problem.case["accuracy"] = {"tolerance": tolerance}
    file, folder = output / f"{family}-{seed}.yaml", output / f"{family}-{seed}"
    output.mkdir(parents=True, exist_ok=True)
    file.write_text(yaml.safe_dump(problem.case, default_flow_style=None, sort_keys=False,
                                   width=100))
    shutil.rmtree(folder, ignore_errors=True)
    start = seconds_of_children()
    done = subprocess.run(["timeout", "-k", "10", str(timeout), PROGRAM, "run", str(file),
                           "--quiet", "--output", str(folder)], capture_output=True, text=True)
    outcome = Outcome(seed, family, seconds_of_children() - start)
    if done.returncode != 0:
        outcome.failure = ("timed out" if done.returncode == 124
                           else f"exit {done.returncode}: {done.stderr.strip()}")
        return outcome
    try:
        outcome.errors = {check.quantity: check.error(folder, problem.times)
                          for check in problem.checks}
    except (OSError, LookupError, ValueError) as error:
        outcome.failure = f"unreadable results: {error!r}"
        return outcome
    summary, stated = summary_of(folder), stated_errors(folder)
    outcome.rock_cells, outcome.steps = summary["rock_cells"], summary["time_steps"]
    outcome.stated = {quantity: stated.get(quantity, 0) for quantity in outcome.errors}
    return outcome


def line_of(outcome: Outcome, tolerance: float) -> str:
    start = f"{outcome.seed:5} {outcome.family:21}"
    if outcome.failure:
        return f"{start} FAILED after {outcome.seconds:.1f} s, {outcome.failure}"
    worst = max(outcome.errors, key=outcome.errors.__getitem__)
    understated = ", ".join(outcome.understated(tolerance))
    return (f"{start} {outcome.rock_cells:7} {outcome.steps:5} {outcome.seconds:7.1f} "
            f"{outcome.errors[worst]:7.2%} {outcome.stated[worst]:7.2%}  {worst}"
            + (f"; UNDERSTATED: {understated}" if understated else ""))


def print_summary(outcomes: list[Outcome], tolerance: float) -> None:
    within = sum(outcome.is_within(tolerance) for outcome in outcomes)
    print(f"\nWithin {100 * tolerance:g} %: {within} of {len(outcomes)} cases, or "
          f"{100 * within / len(outcomes):.0f} %")
    print("Off by more than that and twice the stated error:",
          sum(bool(outcome.understated(tolerance)) for outcome in outcomes))
    print("Failed to run:", sum(bool(outcome.failure) for outcome in outcomes))
    print(f"Median time: {statistics.median(outcome.seconds for outcome in outcomes):.1f} s\n")
    print("| Family | Cases | Within | Understated | Failed | Worst error [%] | Median time [s] |")
    print("|---|" + "---:|" * 6)
    for family in FAMILIES:
        own = [outcome for outcome in outcomes if outcome.family == family]
        if own:
            errors = [error for outcome in own for error in outcome.errors.values()]
            print("|", " | ".join(map(str, (
                family, len(own), sum(outcome.is_within(tolerance) for outcome in own),
                sum(bool(outcome.understated(tolerance)) for outcome in own),
                sum(bool(outcome.failure) for outcome in own),
                f"{100 * max(errors):.1f}" if errors else "",
                f"{statistics.median(outcome.seconds for outcome in own):.1f}"))), "|")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, help="by default one of each family")
    parser.add_argument("--families", type=lambda text: text.split(","), default=DEFAULT_FAMILIES,
                        metavar="A,B", help=f"of {', '.join(FAMILIES)}; by default all but bp6c")
    parser.add_argument("--tolerance", type=float, help="by default the program's own")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--timeout", type=float, default=600, help="of one case, in seconds")
    parser.add_argument("--output", type=pathlib.Path, default="accuracy_results")
    arguments = parser.parse_args()
    if unknown := [family for family in arguments.families if family not in FAMILIES]:
        parser.error(f"no such family: {', '.join(unknown)}")
    count = len(arguments.families) if arguments.count is None else arguments.count
    if count < 1:
        parser.error("--count must be at least 1")
    tolerance = arguments.tolerance or DEFAULT_TOLERANCE
    run = functools.partial(run_seed, output=arguments.output, families=arguments.families,
                            tolerance=arguments.tolerance, timeout=arguments.timeout)

    print(f" seed {'family':21}   cells steps cpu [s]   error  stated  worst quantity", flush=True)
    outcomes = []
    with concurrent.futures.ProcessPoolExecutor(arguments.jobs) as pool:
        for outcome in pool.map(run, range(arguments.first, arguments.first + count)):
            outcomes.append(outcome)
            print(line_of(outcome, tolerance), flush=True)
    print_summary(outcomes, tolerance)
    sys.exit(1 if any(outcome.failure for outcome in outcomes) else 0)


if __name__ == "__main__":
    main()
