"""Runs the fissura program for the benchmarks."""

import json
import os
import pathlib
import subprocess
from typing import Any

import meshio
import numpy as np

ROOT = pathlib.Path(__file__).resolve().parents[1]
TUNNEL = ROOT / "examples/tunnel"
PROGRAM = os.environ.get("FISSURA", str(ROOT / "build/bin/fissura"))
SOFT: dict[str, Any] = {"fractures.0.young_modulus": 60e3, "fractures.0.flow_width": "deformed"}
TIGHT: dict[str, Any] = {"solver.coupling.tolerance": 1e-6}


def fissura(command: str, case: pathlib.Path, output: pathlib.Path, settings: dict[str, Any],
            ranks: int = 1, program: str = PROGRAM) -> bool:
    """On the case's own mesh and steps. Returns whether it succeeded; it prints its own errors."""
    if "`accuracy`" in subprocess.check_output([program, "reference"], text=True):
        settings = {"accuracy": "as_given", **settings}
    else:  # an earlier commit, which knows no other way
        lines = case.read_text().splitlines(keepends=True)
        case = output.with_name(output.name + ".yaml")
        case.write_text("".join(line for line in lines if not line.startswith("accuracy:")))
    launcher = ["mpirun", "--oversubscribe", "-n", str(ranks)] if ranks > 1 else []
    overrides = [f"--set={key}={json.dumps(value)}" for key, value in settings.items()]
    arguments = [program, command, str(case), "--output", str(output), "--quiet", *overrides]
    return subprocess.run(launcher + arguments).returncode == 0


def program_of(commit: str, folder: pathlib.Path) -> str:
    """Builds an earlier commit within the folder, unless it is there already."""
    name = subprocess.check_output(["git", "-C", ROOT, "rev-parse", "--short", commit], text=True)
    source = folder / f"fissura-{name.strip()}"
    if not source.exists():
        subprocess.run(["git", "clone", "--quiet", "--no-checkout", ROOT, source], check=True)
    for command in (["git", "checkout", "--quiet", name.strip()], ["cmake", "--preset", "default"],
                    ["cmake", "--build", "build", "--target", "fissura_cli"]):
        subprocess.run(command, cwd=source, check=True, stdout=subprocess.DEVNULL)
    return str(source / "build/bin/fissura")


def summary_of(folder: pathlib.Path) -> dict[str, Any]:
    summary: dict[str, Any] = json.loads((folder / "summary.json").read_text())
    return summary


def fracture_heads(folder: pathlib.Path) -> list[float]:
    return [head for path in sorted(folder.glob("fractures_*.vtu"))
            for head in meshio.read(path).cell_data["pressure_head"][0].ravel()]


def fracture_head_gap(first: pathlib.Path, second: pathlib.Path) -> float:
    """The largest difference between two runs in any cell and at any output time, in metres."""
    return float(np.abs(np.subtract(fracture_heads(first), fracture_heads(second))).max())
