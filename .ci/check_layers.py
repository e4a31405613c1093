#!/usr/bin/env python3
"""Checks that includes point one way, and that heavy libraries stay out of the public headers."""

import graphlib
import pathlib
import re
import sys

ROOT = pathlib.Path(__file__).resolve().parents[1]
PUBLIC = ROOT / "include/fissura"
# A folder that is not listed belongs to the layer of its parent.
USES: dict[str, list[str]] = {
    "base": [], "mesh": ["base"], "network": ["mesh"], "model": ["mesh"],
    "discretization": ["model"], "discretization/spaces": ["discretization"],
    "discretization/mechanics": ["discretization/spaces"],
    "discretization/flow": ["discretization/spaces"],
    "discretization/transport": ["discretization/flow"],
    "discretization/biot_coupling": ["discretization/mechanics"],
    "solvers": ["base"], "coupling": ["discretization"],
    "simulation": ["coupling", "solvers", "discretization/transport",
                   "discretization/biot_coupling"],
    "io": ["base"], "io/tables": ["io"], "io/formats": ["io/tables", "network", "simulation"],
    "io/results": ["io", "simulation"],
    "io/case": ["io/formats", "io/results"], "io/report": ["io/case"],
    "io/accuracy": ["io/case"], "io/run": ["io/accuracy", "io/report"],
    "fissura.h": ["io/run"], "operators.h": ["simulation"]}
HEAVY = re.compile(
    r"Eigen|MueLu|Belos|Amesos2|dmumps|metis|gmsh\.h|p[48]est|yaml-cpp|muParser|pugixml|hdf5")
INCLUDE = re.compile(r'^#include ([<"])(.*)[>"]', re.MULTILINE)


def layer_of(path: pathlib.Path) -> str:
    name = str(path.relative_to(PUBLIC if path.is_relative_to(PUBLIC) else ROOT / "src"))
    return max((layer for layer in USES if re.match(rf"{layer}($|[/.])", name)), key=len)


def layers_below(layer: str) -> set[str]:
    return {layer}.union(*map(layers_below, USES[layer]))


def own_includes(path: pathlib.Path) -> list[pathlib.Path]:
    return [(path.parent / name).resolve() if bracket == '"' else PUBLIC.parent / name
            for bracket, name in INCLUDE.findall(path.read_text())
            if bracket == '"' or name.startswith("fissura/")]


def faults_of(path: pathlib.Path) -> list[str]:
    faults = []
    for other in own_includes(path):
        if layer_of(other) not in layers_below(layer_of(path)):
            faults.append(f"{path}: the layer {layer_of(path)} may not include {other}")
    if path.is_relative_to(PUBLIC):
        faults += [f"{path}: only src/ may include {name}"
                   for _, name in INCLUDE.findall(path.read_text()) if HEAVY.match(name)]
    return faults


if __name__ == "__main__":
    sources = [*PUBLIC.rglob("*.h"), *ROOT.glob("src/*/**/*.[hc]*")]
    graphlib.TopologicalSorter({path: own_includes(path) for path in sources}).prepare()  # no cycle
    sys.exit("\n".join(fault for path in sources for fault in faults_of(path)) or None)
