"""What a record is measured against: values in print, and upper bounds that are proven.

Hermite's constant is no such bound past one mode, since the shortest vectors may be stabilizers. docs/optimize.md has
the proofs of those below.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from flint import arb, fmpq

from lca_exact.exact.balls import at_precision
from lca_exact.exact.surd import Surd

_LIN = "arXiv:2303.04702"


class Published(NamedTuple):
    """A squared distance in units of 2π, as text. Decimals are rounded."""

    squared: str
    source: str


_GKP_QUBITS = {
    1: Published("sqrt(3)/3", f"{_LIN}, concatenated"),
    2: Published("1", f"{_LIN}, concatenated"),
    3: Published("1.139453", f"{_LIN}, optimized"),
    4: Published("1.313705", f"{_LIN}, optimized"),
    5: Published("sqrt(3)", f"{_LIN}, concatenated"),
    6: Published("sqrt(3)", f"{_LIN}, with a spare mode"),
    7: Published("1.764025", f"{_LIN}, optimized"),
    8: Published("2", "not in print: [[4,1,2]] concatenated with D4"),
    9: Published("2.020122", f"{_LIN}, optimized"),
    10: Published("3", f"{_LIN}, concatenated"),
    11: Published("3", f"{_LIN}, with a spare mode"),
    12: Published("3", f"{_LIN}, with two spare modes"),
}


def published_value(modes: int, qudits: Sequence[int], dimension: int) -> Published | None:
    """The best that we know of from outside this search. A code in print also counts with spare modes."""
    if not qudits and dimension == 2:
        return _GKP_QUBITS.get(modes)
    if modes == 1 and len(qudits) == 1 and math.gcd(qudits[0], dimension) == 1:
        return Published(str(fmpq(qudits[0], dimension)), "arXiv:2508.04819, simple code")
    return None


def _gaussian_bound(modes: int, dimension: int) -> fmpq:
    """(p·ln t + ln(K/(K − 1))) / (π·(1 − 1/t)) bounds a GKP code for any t > 1. Rounded up to four places."""

    def rough(t: fmpq) -> float:
        return (modes * math.log(t) + math.log(dimension / (dimension - 1))) / (1 - 1 / float(t))

    t = min((fmpq(n, 100) for n in range(101, 300)), key=rough)
    logs = at_precision(64, arb, t).log() * modes + at_precision(64, arb, fmpq(dimension, dimension - 1)).log()
    ball = logs * (10_000 * t / (t - 1)) / at_precision(64, arb.pi)
    return fmpq(ball.upper().ceil().unique_fmpz(), 10_000)


def upper_bound(modes: int, qudits: Sequence[int], dimension: int) -> Surd:
    """For the squared pure-displacement distance, where the logical dimension is a prime that divides no qudit's."""
    gkp = 2 / Surd.of(3).sqrt() / dimension if modes == 1 else Surd.of(_gaussian_bound(modes, dimension))
    return gkp * math.lcm(*qudits)
