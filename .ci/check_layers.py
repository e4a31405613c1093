#!/usr/bin/env python3
"""Checks that includes point one way, and that heavy libraries stay out of the public headers."""

import pathlib
import re
import sys

ROOT = pathlib.Path(__file__).resolve().parents[1]
USES: dict[str, list[str]] = {
    "base": [], "mesh": ["base"], "network": ["mesh"], "model": ["mesh"],
    "discretization": ["model"], "solvers": ["base"], "coupling": ["discretization", "solvers"],
    "io": ["coupling", "network"]}
HEAVY = re.compile(
    r"Eigen|MueLu|Belos|Amesos2|dmumps|metis|gmsh\.h|p[48]est|yaml-cpp|muParser|pugixml")


def layers_below(layer: str) -> set[str]:
    return {layer}.union(*map(layers_below, USES[layer]))


def faults_of(path: pathlib.Path) -> list[str]:
    faults = []
    for name in re.findall(r'^#include [<"](.*)[>"]', path.read_text(), re.MULTILINE):
        other = re.match(r"(?:fissura|\.\.)/(\w+)", name)
        if other and other[1] not in layers_below(path.parent.name):
            faults.append(f"{path}: the layer {path.parent.name} may not include {name}")
        if path.is_relative_to(ROOT / "include") and HEAVY.match(name):
            faults.append(f"{path}: only src/ may include {name}")
    return faults


if __name__ == "__main__":
    sources = [*ROOT.glob("include/fissura/*/*"), *ROOT.glob("src/*/*")]
    sys.exit("\n".join(fault for path in sources for fault in faults_of(path)) or None)
