#!/usr/bin/env python3
"""Prints the memory bandwidth that several processes reach together on c = a + b."""

import argparse
import multiprocessing
import time

import numpy as np

LENGTH = 50_000_000  # far beyond any cache
SECONDS = 5


def bytes_per_second(_process: int) -> float:
    a, b, c = (np.ones(LENGTH) for _ in range(3))
    start, passes = time.monotonic(), 0
    while time.monotonic() - start < SECONDS:
        np.add(a, b, out=c)
        passes += 1
    return float(passes * 3 * a.nbytes / (time.monotonic() - start))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--processes", type=int, default=2)
    processes = parser.parse_args().processes
    with multiprocessing.Pool(processes) as pool:
        print(f"{sum(pool.map(bytes_per_second, range(processes))) / 1e9:.1f} GB/s")


if __name__ == "__main__":
    main()
