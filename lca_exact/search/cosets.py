"""What the two searches of cosets share. Both work in floats, on a batch of targets at a time.

A target has real entries and cyclic ones. Each vector of a lattice has a cost, which depends on its difference from
the target, and a label. We want the cheapest vector, or the label whose vectors have the largest sum of exp(−cost).
Both searches break ties in the same way for all targets of one coset, so a tie reveals nothing but the coset.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from lca_exact.exact.sparse import Vector
from lca_exact.running.compiling import Loop

Array = Any  # NumPy's
TIE = 1e-11  # numbers this close, as a share of their size, are equal but for rounding, and the first met is kept
TOLERANCE = 2.0**-40  # the most that a sum leaves out, as a share of what it takes in


class Found(NamedTuple):
    """For each target, the chosen vector's coefficients, and the share of the whole sum that other labels have.

    That share is 0 if no sum was asked for. It is NaN if every vector has an infinite cost.
    """

    words: Array
    doubts: Array


class SparseRows(NamedTuple):
    """Row i has the `entries` from starts[i] to starts[i + 1], in the columns that `places` gives."""

    starts: Array
    places: Array
    entries: Array

    @staticmethod
    def of(rows: Sequence[Vector], kind: type[int | float] = int) -> SparseRows:
        starts = np.cumsum([0, *map(len, rows)], dtype=np.int64)
        places = np.array([i for row in rows for i in sorted(row)], np.int64)
        entries = [kind(row[i]) for row in rows for i in sorted(row)]
        return SparseRows(starts, places, np.array(entries, np.int64 if kind is int else np.float64))


def label_words(starts: Array, places: Array, entries: Array, modulus: int, words: Array, labels: Array) -> None:
    """Add to each label its word's combination of the sparse rows."""
    for shot in range(len(words)):
        for i in range(words.shape[1]):
            if words[shot, i]:
                times = words[shot, i] % modulus
                for n in range(starts[i], starts[i + 1]):
                    labels[places[n], shot] = (labels[places[n], shot] + times * entries[n]) % modulus


LABEL_WORDS = Loop(label_words, allocates=False)


def log_theta(rate: float) -> float:
    """An upper bound on the log of Σ exp(−rate·(n + shift)²) over the integers, for every shift."""
    if rate < math.pi:  # Poisson's formula, which also shows that the shift 0 gives the most
        return math.log(math.pi / rate) / 2 + log_theta(max(math.pi**2 / rate, math.pi))
    return math.log1p(2 * math.exp(-rate) / -math.expm1(-3 * rate))


def truncation(log_sum: Callable[[float], float], usual: float, tolerance: float) -> tuple[float, float]:
    """A slope and a margin: costs past slope·least + margin together weigh less than tolerance·exp(−least).

    `log_sum(t)` bounds the log of Σ exp(−t·cost). By Chernoff's argument, the costs past R weigh at most that sum
    times exp(−(1 − t)·R). Any t in (0, 1) is right, and we take one that is good for the `usual` least cost.
    """
    options = []
    for t in (0.6 * 0.8**n for n in range(40)):
        options.append((1 / (1 - t), (log_sum(t) - math.log(tolerance)) / (1 - t)))
    return min(options, key=lambda option: option[0] * usual + option[1])
