"""How far a sum of exp(−Q) over a lattice must go, for a positive quadratic Q, and a bound on what it leaves out.

For 0 < b < 1, the terms with Q > R sum to at most exp(−(1 − b)R)·Σ exp(−bQ). Summing that one Gram–Schmidt level at a
time bounds it by a product of one-dimensional sums, whatever the centre of Q (after Banaszczyk, 1993).
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence

from flint import acb, arb, fmpq

from lca_exact.errors import LimitError
from lca_exact.exact.balls import Ball, at_precision, ball_of, matrix_of, to_fraction
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.surd import Surd

Report = Callable[[str], object]  # is told in words how far a long job has come

_BITS = 128  # for bounds, which need not be sharp


def ball_matrix(matrix: ExactMatrix, bits: int) -> Ball:
    return matrix_of([[ball_of(entry, bits) for entry in row] for row in matrix.surds()], bits)


def turn(turns: fmpq | Ball, bits: int) -> Ball:
    """exp(2πi·turns)."""
    phase: Ball = at_precision(bits, acb, 2 * turns).exp_pi_i()
    return phase


def box(size: Ball, bits: int) -> Ball:
    """A complex ball that holds every number up to this size."""
    side = at_precision(bits, arb, 0, size.upper())
    square: Ball = at_precision(bits, acb, side, side)
    return square


def counted_sum(counts: Sequence[int], balls: Sequence[Ball], bits: int) -> Ball:
    """Σ count·ball. The map is lazy, so all the arithmetic is one compiled call."""
    total: Ball = at_precision(bits, sum, map(operator.mul, [ball.value for ball in balls], counts))
    return total


def triangular_root(gram: Ball) -> Ball:
    """The upper triangular R with RᵀR = gram. Raises ZeroDivisionError if the balls are too wide to tell."""
    size = gram.nrows()
    root = [[ball_of(0, gram.bits)] * size for _ in range(size)]
    for j in range(size):
        for i in range(j + 1):
            rest = gram[i, j] - sum(root[k][i] * root[k][j] for k in range(i))
            if i == j and not rest > 0:
                raise ZeroDivisionError
            root[i][j] = rest.sqrt() if i == j else rest / root[i][i]
    return matrix_of(root, gram.bits)


def exact_above(value: float) -> Surd:
    """A short rational a little above a positive float."""
    mantissa, exponent = math.frexp(value)
    return Surd.of((math.floor(mantissa * 2**30) + 2) * fmpq(2) ** (exponent - 30))


def rounded_matrix(matrix: Ball) -> ExactMatrix:
    """Each midpoint to 64 bits."""
    rows = [[to_fraction(at_precision(64, operator.pos, entry.mid())) for entry in row] for row in matrix.tolist()]
    return ExactMatrix.from_rows(rows, matrix.ncols())


class GaussianTail:
    """The tail of Σ exp(−Q), from a triangular root of Q's Gram matrix on a reduced basis. Floats only choose radii."""

    def __init__(self, root: Ball) -> None:
        self.heights: list[Ball] = [Ball(root[i, i].value, _BITS) ** 2 for i in range(root.nrows())]
        if not all(1e-100 < height < 1e100 for height in self.heights):
            raise LimitError("the code is squeezed too far for its finite-energy words to be summed")

    def bound(self, reach: Ball) -> Ball:
        """At least Σ exp(−Q) over Q > reach. If the reach is 2 or more, reach times this is at least Σ Q·exp(−Q)."""
        rank = len(self.heights)
        share = at_precision(_BITS, arb, rank / (2 * max(float(reach), rank)))
        total = (reach * (share - 1)).exp()
        for height in self.heights:
            rate = share * height
            if rate > 0.1:
                total *= 1 + 2 * (-rate).exp() / (1 - (-3 * rate).exp())
            else:
                total *= 1 + (at_precision(_BITS, arb.pi) / rate).sqrt()
        upper: Ball = total.upper()
        return upper

    def reach(self, lead: float, bits: float) -> float:
        """A value of Q past which the tail is about 2**−bits of a term with Q = lead."""
        least = reach = lead + bits * math.log(2)
        for _ in range(2):
            reach = least + float(self.bound(at_precision(_BITS, arb, reach)).log() + reach)
        return reach * (1 + 1e-9)

    def points(self, reach: float) -> float:
        """About how many points have Q ≤ reach. A flat lattice can hold more than its volume says."""
        log_volume, largest = 0.0, 0.0
        for rank, height in enumerate(sorted(map(float, self.heights)), 1):
            log_volume += math.log(math.pi * reach / height) / 2
            largest = max(largest, log_volume - math.lgamma(rank / 2 + 1))
        return math.exp(min(largest, 700))
