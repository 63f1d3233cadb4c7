"""A cell's integer form for `Enumeration.v`: a sum of squares just below its Gram matrix, in few digits.

Coq's integers are lists of bits, so the engine's 100-bit forms would make each step of the search some 20 times slower.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import isqrt, lgamma, log, pi
from operator import mul

from flint import fmpq

from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.surd import Surd
from lca_exact.proofs.coq.syntax import fraction, integer, listed

_SPARE_BITS = 8  # each squared pivot is this many bits above the margin, so the ellipsoid grows by very little


def _factor_below(gram: list[list[int]]) -> list[list[int]] | None:
    """The columns of a rounded Cholesky factor, less a margin that covers the rounding, if there are digits enough."""
    size = len(gram)
    margin = size * (isqrt(max(gram[i][i] for i in range(size))) + 4)
    columns: list[list[int]] = []
    for j in range(size):
        column: list[int] = []
        for i, earlier in enumerate(columns):
            column.append((gram[i][j] - sum(map(mul, earlier, column))) // earlier[i])
        rest = gram[j][j] - margin - sum(map(mul, column, column))
        if rest < margin << _SPARE_BITS:
            return None
        columns.append([*column, isqrt(rest)])
    return columns


class Cell:
    """The form, and the radius that stands for a squared distance. Its last coordinate is chosen first."""

    def __init__(self, coordinates: Sequence[int], gram: ExactMatrix, distance: Surd) -> None:
        self.coordinates = coordinates
        largest = max(gram.entry(i, i).approximation(8) for i in range(len(coordinates)))
        self.precision, scale = 2 * _SPARE_BITS + 4, largest.p.bit_length() - largest.q.bit_length()
        while not (columns := _factor_below([list(map(int, r)) for r in gram.scaled(self.precision - scale).tolist()])):
            self.precision += self.precision // 4
        self._columns, self._zoom = columns, fmpq(2) ** (self.precision - scale)
        self._radius = int((distance * self._zoom).floor()) + 2

    def log_nodes(self, idle: int) -> float:
        """Gauss's estimate of the widest level of the search, if the first `idle` coordinates need none."""
        widest, volume = 0.0, 0.0
        for depth, column in enumerate(reversed(self._columns[idle:]), 1):
            volume += log(pi) / 2 + log(self._radius) / 2 - log(column[-1])
            widest = max(widest, volume - lgamma(depth / 2 + 1))
        return widest

    def witness(self) -> str:
        levels = (
            f"Level {t} {integer(self._columns[i][i])} {listed(integer(later[i]) for later in self._columns[i + 1 :])}"
            for i, t in reversed(list(enumerate(self.coordinates)))
        )
        return f"Cell ({fraction(self._zoom)}) {integer(self._radius)} {listed(levels)}"
