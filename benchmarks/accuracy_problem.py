"""What a family of the accuracy campaign draws and returns, and how its results are compared."""

import csv
import dataclasses
import math
import pathlib
import random
from typing import Any, Callable, Optional, Sequence

import numpy as np
from scipy.special import roots_legendre

WEIGHT = 9810.0  # of water, N/m3
VISCOSITY = 1e-3  # Pa s

Case = dict[str, Any]
Row = dict[str, str]
History = Callable[[float], Any]  # from a time to a number or a vector


class Draw(random.Random):
    """Values have four digits, so that a case reads well and is the same on any platform."""

    def between(self, low: float, high: float) -> float:
        return rounded(self.uniform(low, high))

    def spread(self, low: float, high: float) -> float:
        """Uniform in the logarithm."""
        return rounded(low * (high / low) ** self.random())

    def angle(self) -> float:
        return self.between(0, 2 * math.pi)

    def times(self, end: float, first: float = 0.1) -> list[float]:
        """Three output times, from about that share of the end."""
        shares = (first * self.uniform(1, 1.5), math.sqrt(first) * self.uniform(1, 1.3), 1)
        return [rounded(share * end) for share in shares]

    def frame(self, max_tilt: float = math.pi / 2) -> Any:
        """Orthonormal rows: two along a plane in 3D, and its normal."""
        turn, tilt = self.angle(), math.acos(self.uniform(math.cos(max_tilt), 1))
        normal = [*polar(math.sin(tilt), turn), math.cos(tilt)]
        strike = [*polar(1, turn + math.pi / 2), 0]
        return np.array([strike, np.cross(normal, strike), normal])


@dataclasses.dataclass
class Elastic:
    young: float
    poisson: float

    @staticmethod
    def drawn(draw: Draw) -> "Elastic":
        return Elastic(draw.spread(5e9, 8e10), draw.between(0.1, 0.35))

    @property
    def shear(self) -> float:
        return self.young / (2 + 2 * self.poisson)

    @property
    def bulk(self) -> float:
        return self.young / (3 - 6 * self.poisson)

    @property
    def plane(self) -> float:
        return self.young / (1 - self.poisson**2)

    @property
    def constrained(self) -> float:
        return self.bulk + 4 * self.shear / 3

    def entry(self, **keys: Any) -> Case:
        return {"young_modulus": self.young, "poisson_ratio": self.poisson, **keys}


def rounded(value: float, digits: int = 4) -> float:
    return float(f"{value:.{digits}g}")


def listed(values: Any) -> Any:
    """Nested lists of plain numbers, without the digits that differ by processor."""
    return [listed(value) for value in values] if np.ndim(values) else rounded(values, 11)


def polar(radius: float, angle: float) -> list[float]:
    return [rounded(radius * turn(angle), 11) for turn in (math.cos, math.sin)]


def box_around_origin(draw: Draw, least: float, dim: int = 2) -> Case:
    """Each side lies at its own distance, so that no mesh is symmetric."""
    return {"from": [-draw.between(least, 1.3 * least) for _ in range(dim)],
            "to": [draw.between(least, 1.3 * least) for _ in range(dim)]}


def centred_box(draw: Draw, least: float) -> Case:
    """For displacements in 2D, as the supports of an off-centre box shift the rock as a whole."""
    corner = box_around_origin(draw, least)["to"]
    return {"from": [-half for half in corner], "to": corner}


def inverted(transform: Callable[[Any], Any]) -> History:
    """Inverts a Laplace transform by Euler summation (Abate and Whitt), to about 1e-7."""
    terms, averaged, damping = 60, 14, 18.4
    k = np.arange(terms + averaged + 1)
    signs = np.where(k == 0, 0.5, (-1.0) ** k)
    weights = np.array([math.comb(averaged, j) for j in range(averaged + 1)]) / 2**averaged

    def history(time: float) -> float:
        sums = np.cumsum(signs * transform((damping / 2 + 1j * math.pi * k) / time).real)
        return float(math.exp(damping / 2) / time * (weights @ sums[terms:]))

    return history


NODES, WEIGHTS = roots_legendre(48)
NODES, WEIGHTS = (NODES + 1) / 2, WEIGHTS / 2  # on [0, 1]


def mean_of(history: History, start: float, end: float) -> Any:
    """The substitution t = u^2 removes a singularity of 1 / sqrt(t) at the start."""
    return sum(2 * u * weight * history(start + (end - start) * u**2)
               for u, weight in zip(NODES, WEIGHTS))


@dataclasses.dataclass
class Check:
    """One quantity. Both `read` and `exact` give its change from the initial value."""

    quantity: str  # its name, which is also that of its row in accuracy.csv
    table: str
    read: Callable[[Row], Any]
    exact: History
    owner: Optional[tuple[str, str]] = None  # a column and its value, which select the rows
    is_rate: bool = False  # then a row holds the mean over its step

    def scale(self, times: Sequence[float]) -> float:
        """The largest exact change. Rates are infinite at t = 0, so only these times count."""
        samples = list(times)
        if times[-1] > 0 and not self.is_rate:
            samples += list(times[-1] * np.linspace(0.01, 1, 100)**2)
        return max(float(np.linalg.norm(self.exact(time))) for time in samples)

    def compare(self, folder: pathlib.Path, times: Sequence[float]) -> list[tuple[Any, Any]]:
        """The computed and the exact value at each time."""
        rows = [row for row in rows_of(folder / f"{self.table}.csv")
                if self.owner is None or row[self.owner[0]] == self.owner[1]]
        ends = [float(row["time"]) for row in rows]
        pairs = []
        for time in times:
            index = int(np.argmin(np.abs(np.subtract(ends, time))))
            if not math.isclose(ends[index], time, rel_tol=1e-8):
                raise LookupError(f"{self.table}.csv has no row at t = {time:g}")
            start = ends[index - 1] if index else 0
            pairs.append((self.read(rows[index]), mean_of(self.exact, start, time)
                          if self.is_rate and time > 0 else self.exact(time)))
        return pairs

    def error(self, folder: pathlib.Path, times: Sequence[float]) -> float:
        """The largest at any of the times and in any component, over the scale."""
        gaps = [np.subtract(found, exact) for found, exact in self.compare(folder, times)]
        return float(np.nan_to_num(np.abs(gaps), nan=np.inf).max()) / self.scale(times)


def rows_of(file: pathlib.Path) -> list[Row]:
    with file.open(newline="") as stream:
        return list(csv.DictReader(stream))


class Problem:
    """A case and its checks. Without times it is steady, and is read at t = 0."""

    def __init__(self, case: Case, times: Sequence[float] = ()) -> None:
        self.case: Case = {"format": 1, **case}
        self.times = list(times) or [0.0]
        self.checks: list[Check] = []
        if times:
            self.case.update(time={"end": times[-1]}, output={"times": list(times)})

    def probe(self, name: str, at: Any, quantity: str, exact: History, initial: float = 0,
              in_fracture: bool = False) -> None:
        """Adds the probe to the case, unless it is there, and a check of one of its values."""
        probes = self.case.setdefault("output", {}).setdefault("probes", [])
        if all(probe["name"] != name for probe in probes):
            probes.append({"name": name, "at": listed(at),
                           **({"in": "fracture"} if in_fracture else {})})

        def read(row: Row) -> Any:
            if quantity == "displacement":
                return [float(row[f"displacement_{axis}"]) for axis in "xyz"[:len(at)]]
            return float(row["pressure_head" if quantity == "head" else quantity]) - initial

        self.checks.append(Check(f"probe {name} {quantity}", "probes", read, exact,
                                 ("probe", name)))

    def well(self, name: str, quantity: str, exact: History) -> None:
        column = "piezometric_head" if quantity == "head" else quantity
        self.checks.append(Check(f"well {name} {quantity}", "wells", lambda row: float(row[column]),
                                 exact, ("well", name), is_rate=quantity == "rate"))

    def outlet(self, name: str, quantity: str, exact: History, initial: float = 0) -> None:
        table, prefix = {"flow": ("balance", "outflow"), "heat flow": ("heat_balance", "outflow"),
                         "temperature": ("heat_balance", "temperature"),
                         "concentration": ("tracer_balance", "concentration")}[quantity]
        is_rate = prefix == "outflow"  # a breakthrough curve has the values at the steps' ends
        self.checks.append(Check(f"outlet {name} {quantity}", table,
                                 lambda row: float(row[f"{prefix}_{name}"]) - initial, exact,
                                 is_rate=is_rate))

    def fracture(self, quantity: str, exact: History, width: float = 0) -> None:
        """For a case with one fracture."""
        def read(row: Row) -> float:
            if quantity == "volume":
                return float(row["area"]) * (float(row["mean_aperture"]) - width)
            return float(row[{"seismic moment": "seismic_moment",
                              "largest slip": "max_slip"}[quantity]])

        self.checks.append(Check(f"fractures {quantity}", "fracture_summary", read, exact))


def constant(value: Any) -> History:
    return lambda time: value


def scaled(factor: Any, history: History) -> History:
    return lambda time: factor * history(time)


Family = Callable[[Draw], Problem]
