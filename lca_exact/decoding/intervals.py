"""Confidence intervals for a rate, after Clopper and Pearson (1934).

An interval is the rates under which neither tail of the count is too unlikely. So it covers the true rate with at
least the stated chance, for any count, zero included.

It does so too for a run that stops at its r-th failure, or at a cap on the shots if that comes first. Order the
outcomes from an early stop to few failures at the cap. A stop by shot n is the event of r or more failures in n shots,
which is the tail that gives the lower end. A stop at n or later implies r or fewer, which gives the upper end.
"""

from __future__ import annotations

import math
from bisect import bisect_left

import numpy as np
from flint import arb

from lca_exact.exact.balls import Ball, at_precision

_BITS = 160  # the logs of factorials nearly cancel
_SAFETY = 1 - 1e-9  # for the rounding of the sum


def _ball(value: float) -> Ball:
    return at_precision(_BITS, arb, value)


class _Tail:
    """The chance of so many failures or more, or with `step` −1 or fewer, for rates on the other side of the count."""

    def __init__(self, failures: int, shots: int, step: int) -> None:
        self.failures, self.shots, self.step = failures, shots, step
        self.ways = _ball(shots + 1).lgamma() - _ball(failures + 1).lgamma() - _ball(shots - failures + 1).lgamma()
        ours, others = (failures, shots - failures)[::step]
        # Twelve deviations on, the terms are below a float's last digit.
        away = np.arange(min(others, int(12 * math.sqrt(min(ours, others))) + 40), dtype=float)
        self.ratios = (others - away) / (ours + 1 + away)

    def at(self, rate: float) -> float:
        log_term = self.ways + _ball(rate).log() * self.failures + _ball(-rate).log1p() * (self.shots - self.failures)
        later = np.cumprod(self.ratios * (rate / (1 - rate)) ** self.step)
        return math.exp(float(log_term.value)) * (1 + float(later.sum()))


def _end(tail: _Tail, outer: float, chance: float) -> float:
    """Between the count's own rate and `outer`, a rate just past the one that gives the tail this chance."""
    inner = tail.failures / tail.shots
    while (middle := (inner + outer) / 2) not in (inner, outer) and abs(outer - inner) > 1e-13 * middle:
        inner, outer = (middle, outer) if tail.at(middle) > chance * _SAFETY else (inner, middle)
    return outer


def clopper_pearson(failures: int, shots: int, confidence: float) -> tuple[float, float]:
    """
    >>> [round(end, 4) for end in clopper_pearson(0, 100, 0.95)]
    [0.0, 0.0362]
    """
    chance = (1 - confidence) / 2
    low = _end(_Tail(failures, shots, 1), 0.0, chance) if failures else 0.0
    high = _end(_Tail(failures, shots, -1), 1.0, chance) if failures < shots else 1.0
    return low, high


def failures_for(precision: float, confidence: float) -> int:
    """The fewest failures that put both ends of the interval within this share of the rate, whatever the shots."""
    shots, chance = 2**100, (1 - confidence) / 2  # intervals are widest for rare failures, and on their upper side

    def is_enough(failures: int) -> bool:
        return _Tail(failures, shots, -1).at(failures * (1 + precision) / shots) < chance * _SAFETY**2

    most = 1
    while not is_enough(most):
        most *= 2
    return bisect_left(range(most), True, most // 2 + 1, key=is_enough) if most > 1 else 1
