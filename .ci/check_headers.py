#!/usr/bin/env python3
"""Checks that each public header compiles on its own. The arguments are the compiler's command.

Parsing deal.II and Tpetra for each header would take ten times as long, so a header gets them
precompiled, but only those that it includes itself, directly or not.
"""

import concurrent.futures
import functools
import os
import pathlib
import re
import subprocess
import sys
import tempfile

INCLUDE = pathlib.Path(__file__).resolve().parents[1] / "include"
SLOW = frozenset({"fissura/base/geometry.h", "fissura/base/tpetra.h"})


@functools.cache
def slow_headers_below(header: str) -> frozenset[str]:
    included = re.findall(r"^#include <(fissura/.*)>", (INCLUDE / header).read_text(), re.MULTILINE)
    return SLOW.intersection(included).union(*map(slow_headers_below, included))


def compiles(headers: frozenset[str], options: list[str]) -> bool:
    source = "".join(f"#include <{header}>\n" for header in sorted(headers))
    return subprocess.run([*sys.argv[1:], *options, "-"], input=source, text=True).returncode == 0


def main() -> None:
    headers = [str(path.relative_to(INCLUDE)) for path in INCLUDE.rglob("*.h")]
    with (tempfile.TemporaryDirectory() as folder,
          concurrent.futures.ThreadPoolExecutor(os.cpu_count()) as pool):
        files = {group: f"{folder}/{number}.pch"
                 for number, group in enumerate(set(map(slow_headers_below, headers)))}
        passed = list(pool.map(lambda group: compiles(
            group, ["-x", "c++-header", "-fpch-instantiate-templates", "-o", files[group]]), files))
        passed += pool.map(lambda header: compiles(
            frozenset({header}), ["-x", "c++", "-fsyntax-only", "-include-pch",
                                  files[slow_headers_below(header)]]), headers)
    sys.exit(0 if all(passed) else 1)


if __name__ == "__main__":
    main()
