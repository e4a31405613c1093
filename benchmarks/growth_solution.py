"""A hydraulic fracture in any regime, by Dontsov's approximation (2016, 2017).

Its opening has a fitted shape, whose tip follows the asymptote of a moving crack. The length then
follows from the volume. It is within 1 % of the exact limits.
"""

import dataclasses
import math

from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.special import beta


@dataclasses.dataclass(frozen=True)
class Injection:
    """In SI units; in the plane, the rate is per metre."""

    dim: int
    modulus: float  # E / (1 − ν²)
    toughness: float
    viscosity: float
    leak_off: float  # Carter's, of one wall
    rate: float
    time: float


def tip_integral(k: float, c: float) -> float:
    return float(quad(lambda u: u**3 / (u + c), k, 1)[0]) if k > 0 or c > 0 else 1 / 3


def tip_state(job: Injection, length: float, speed: float) -> tuple[float, float, float]:
    """The asymptote's opening at this distance, the toughness's share of it, and its exponent."""
    dry = math.sqrt(32 / math.pi * length) * job.toughness / job.modulus

    def shares(opening: float) -> tuple[float, float, float]:
        k, c = dry / opening, 4 * job.leak_off * math.sqrt(length / speed) / opening
        exponent = (1 + 0.9912 * c) * tip_integral(k, 0.9912 * c)
        return k, c, min(max(exponent, 1e-6), 1 / 3 - 1e-6)

    def mismatch(log_opening: float) -> float:
        k, c, d = shares(math.exp(log_opening))
        first = 4 * (1 - 2 * d) * math.tan(math.pi * d) / (d * (1 - d))
        second = 16 * (1 - 3 * d) * math.tan(1.5 * math.pi * d) / (3 * d * (2 - 3 * d))
        return (tip_integral(k, c * second / first) / first
                - 12 * job.viscosity * speed * length**2 / job.modulus / math.exp(3 * log_opening))

    viscous = (12 * job.viscosity * speed * length**2 / job.modulus)**(1 / 3)
    opening = math.exp(brentq(mismatch, math.log(max(dry, viscous / 100)),
                              math.log(1e4 * (dry + viscous))))
    k, _, exponent = shares(opening)
    return opening, k, exponent


def state_at(job: Injection, length: float, power: float) -> tuple[float, float]:
    """The volume that a fracture of this length ∝ t^power has taken, and its opening."""
    tip, k, exponent = tip_state(job, length, power * length / job.time)
    extent = 2 * length if job.dim == 2 else 2 * math.pi * length**2

    def stored(m: float) -> float:
        return extent * tip * float(quad(
            lambda s: (1 - s)**((1 + exponent) / 2) * ((1 + s) / 2)**m * s**(job.dim - 2), 0, 1)[0])

    leaked = (4 * extent * job.leak_off * math.sqrt(job.time) * power
              * float(beta((job.dim - 1) * power, 1.5)))
    kept, tough = stored(0.5) / (stored(0.5) + leaked), k**(job.dim + 1)
    tight, leaking = (0.588, 0.520) if job.dim == 2 else (0.487, 0.397)
    m = 0.5 * tough + (1 - tough) * (tight * kept + leaking * (1 - kept))
    return stored(m) + leaked, tip / 2**m


def length_and_opening(job: Injection) -> tuple[float, float]:
    """The half-length or radius, and the opening at the well."""
    def length_at(time: float, power: float) -> float:
        then = dataclasses.replace(job, time=time)
        return math.exp(brentq(
            lambda log: state_at(then, math.exp(log), power)[0] / (job.rate * time) - 1, -9, 9))

    power = 2 / 3 if job.dim == 2 else 4 / 9
    for _ in range(3):
        power = math.log(length_at(1.01 * job.time, power) / length_at(job.time, power), 1.01)
    length = length_at(job.time, power)
    return length, state_at(job, length, power)[1]
