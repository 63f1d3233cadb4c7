"""How far a sum of exp(−Q) over a lattice must go, for a positive quadratic Q, and a bound on what it leaves out.

For 0 < b < 1, the terms with Q > R sum to at most exp(−(1 − b)R)·Σ exp(−bQ). Summing that one Gram–Schmidt level at a
time bounds it by a product of one-dimensional sums, whatever the centre of Q (after Banaszczyk, 1993).
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

from flint import arb, arb_mat, fmpq

from lca_exact.errors import LimitError
from lca_exact.exact.balls import to_ball, to_fraction, working_precision
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.surd import Surd

Report = Callable[[str], object]  # is told in words how far a long job has come


def ball_matrix(matrix: ExactMatrix) -> arb_mat:
    return arb_mat(*matrix.shape, [to_ball(entry) for row in matrix.surds() for entry in row])


def triangular_root(gram: arb_mat) -> arb_mat:
    """The upper triangular R with RᵀR = gram. Raises ZeroDivisionError if the balls are too wide to tell."""
    size = gram.nrows()
    root = arb_mat(size, size)
    for j in range(size):
        for i in range(j + 1):
            rest = gram[i, j] - sum(root[k, i] * root[k, j] for k in range(i))
            if i == j and not rest > 0:
                raise ZeroDivisionError
            root[i, j] = rest.sqrt() if i == j else rest / root[i, i]
    return root


def exact_above(value: float) -> Surd:
    """A short rational a little above a positive float."""
    mantissa, exponent = math.frexp(value)
    return Surd.of((math.floor(mantissa * 2**30) + 2) * fmpq(2) ** (exponent - 30))


def rounded_matrix(matrix: arb_mat) -> ExactMatrix:
    """Each midpoint to 64 bits."""
    with working_precision(64):
        rows = [[to_fraction(+entry.mid()) for entry in row] for row in matrix.tolist()]
    return ExactMatrix.from_rows(rows, matrix.ncols())


class GaussianTail:
    """The tail of Σ exp(−Q), from a triangular root of Q's Gram matrix on a reduced basis. Floats only choose radii."""

    def __init__(self, root: arb_mat) -> None:
        self.heights: Sequence[arb] = [root[i, i] ** 2 for i in range(root.nrows())]
        if not all(1e-100 < height < 1e100 for height in self.heights):
            raise LimitError("the code is squeezed too far for its finite-energy words to be summed")

    def bound(self, reach: arb) -> arb:
        """At least Σ exp(−Q) over Q > reach. If the reach is 2 or more, reach times this is at least Σ Q·exp(−Q)."""
        share = arb(len(self.heights) / (2 * max(float(reach), len(self.heights))))
        total = ((share - 1) * reach).exp()
        for height in self.heights:
            rate = share * height
            total *= 1 + (2 * (-rate).exp() / (1 - (-3 * rate).exp()) if rate > 0.1 else (arb.pi() / rate).sqrt())
        return total.upper()

    def reach(self, lead: float, bits: float) -> float:
        """A value of Q past which the tail is about 2**−bits of a term with Q = lead."""
        least = reach = lead + bits * math.log(2)
        with working_precision(128):
            for _ in range(2):
                reach = least + float(self.bound(arb(reach)).log() + reach)
        return reach * (1 + 1e-9)

    def points(self, reach: float) -> float:
        """About how many points have Q ≤ reach. A flat lattice can hold more than its volume says."""
        log_volume, largest = 0.0, 0.0
        for rank, height in enumerate(sorted(map(float, self.heights)), 1):
            log_volume += math.log(math.pi * reach / height) / 2
            largest = max(largest, log_volume - math.lgamma(rank / 2 + 1))
        return math.exp(min(largest, 700))
