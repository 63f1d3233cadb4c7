"""Triangular integer forms that are provably at most a lattice's true form.

A search on such a form misses nothing, even where the true metric is irrational. What it finds is measured exactly.
"""

from __future__ import annotations

from functools import cached_property, reduce
from math import exp, gcd, isqrt, lcm, lgamma, log, pi
from operator import mul
from typing import NamedTuple

from flint import fmpq, fmpq_mat, fmpz, fmpz_mat

from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.surd import ZERO, Surd

FINE = 100**2  # a level is fine if a hundred or more of its steps fit in the radius
_FIRST_BITS = 55  # of the longest vector's norm, which leaves int64 room for a step past the radius
_LONG_BITS = 400  # past this, entries are rounded before they are multiplied


class Metric:
    """The form x ↦ |vectors·x|² + lift·(the last entry of x)²."""

    def __init__(self, vectors: ExactMatrix, lift: Surd = ZERO) -> None:
        self.vectors, self.lift, self.size = vectors, lift, vectors.shape[1]

    def __reduce__(self) -> tuple[type[Metric], tuple[ExactMatrix, Surd]]:
        return Metric, (self.vectors, self.lift)

    @cached_property
    def _corner(self) -> ExactMatrix:
        """What the lift adds to the Gram matrix."""
        return ExactMatrix.from_entries((self.size,) * 2, [(self.size - 1, self.size - 1, self.lift)])

    @cached_property
    def is_long(self) -> bool:
        """Whether the exact Gram matrix is too costly to form, as it is for a snapped code."""
        return self.size > 6 and self.vectors.height_bits() > _LONG_BITS

    @cached_property
    def gram(self) -> ExactMatrix:
        return self.vectors.T @ self.vectors + self._corner

    @cached_property
    def factored(self) -> tuple[Surd, fmpq_mat] | None:
        """The Gram matrix as one radical times a rational matrix, if it is one and is short."""
        return None if self.is_long else self.gram.factored()

    @cached_property
    def spacing(self) -> Surd | None:
        """A number of which every norm is a multiple, if we know one."""
        if self.factored is None:
            return None
        integers, denominator = self.factored[1].numer_denom()
        entries = integers.entries()
        diagonal = entries[:: self.size + 1]  # every other entry comes twice in a norm
        return self.factored[0] * fmpq(reduce(fmpz.gcd, diagonal, 2 * reduce(fmpz.gcd, entries)), denominator)

    def scaled(self, bits: int) -> fmpz_mat:
        """An integer matrix, each entry less than 1 away from 2**bits times the Gram matrix's."""
        if not self.is_long:
            return self.gram.scaled(bits)
        # Each factor is off by less than 1, and so the product by less than a sixteenth of the last rounding's unit.
        fine = max(bits, 0) + self.vectors.magnitude() + 8 + self.vectors.shape[0].bit_length() + 12
        near = self.vectors.scaled(fine)
        return fm.rounded((near.transpose() * near + self._corner.scaled(2 * fine)) * fmpq(2) ** (bits - 2 * fine))

    @cached_property
    def near(self) -> tuple[int, list[list[int]]]:
        """Some `bits`, and `scaled(bits)` as lists. Its largest entry has about a hundred bits, or more."""
        bits = 2 * _FIRST_BITS - 2 * self.vectors.magnitude()
        return bits, [list(map(int, row)) for row in self.scaled(bits).tolist()]

    def shortest(self, columns: list[int]) -> int:
        """Which of these basis vectors is the shortest, unless they are too close to tell quickly."""
        return min(columns, key=lambda j: self.near[1][j][j])

    def norm(self, x: list[int]) -> Surd:
        column = fmpz_mat(len(x), 1, x)
        if self.is_long:
            return norm_of(self.vectors @ column) + self.lift * x[-1] ** 2
        # The Gram matrix often has far fewer distinct roots than the vectors.
        return (ExactMatrix.of(column.transpose()) @ self.gram @ column).entry(0, 0)


def norm_of(vector: ExactMatrix) -> Surd:
    return (vector.T @ vector).entry(0, 0)


class LowerForm(NamedTuple):
    """unit·Σᵢ weights[i]·(Σⱼ columns[j][i]·xⱼ)² ≤ xᵀGx, where column j has j + 1 entries.

    The difference of the two Gram matrices is diagonally dominant. If `exact`, it is zero.
    """

    unit: Surd
    weights: list[int]
    columns: list[list[int]]
    exact: bool

    def squared_heights(self) -> list[int]:
        """The Gram–Schmidt norms, in units."""
        return [weight * column[-1] ** 2 for weight, column in zip(self.weights, self.columns)]

    def in_units(self, norm: Surd) -> int:
        """Rounded down."""
        return int((norm / self.unit).floor())

    def log_widths(self, radius: int) -> list[float]:
        """The Gaussian heuristic for the log of the nodes at each depth of a plain search, from the top."""
        widths, volume = [], 0.0
        for depth, height in enumerate(reversed(self.squared_heights()), 1):
            if height * FINE < radius:  # in a reduced basis these come last, and the first leaf shrinks the radius
                break
            volume += log(height) / 2
            widths.append(depth / 2 * (log(pi) + log(max(radius, 1))) - lgamma(depth / 2 + 1) - volume)
        return widths

    def expected_nodes(self, radius: int) -> float:
        return len(self.columns) + sum(exp(min(width, 600)) for width in self.log_widths(radius))


def _cholesky_below(gram: list[list[int]]) -> list[list[int]] | None:
    """Round a Cholesky factor so that its square stays below the matrix, or give up if that costs too much of it."""
    size = len(gram)
    # Rounding moves an entry of the square by at most half a pivot, and the matrix itself is off by less than 1.
    margin = size * (isqrt(max(max(gram[i][i] for i in range(size)), 0)) + 2) + 2
    columns: list[list[int]] = []
    for j, row in enumerate(gram):
        column: list[int] = []
        for entry, earlier in zip(row, columns):
            column.append((2 * (entry - sum(map(mul, earlier, column))) + earlier[-1]) // (2 * earlier[-1]))
        rest = row[j] - margin - sum(map(mul, column, column))
        if rest < margin << 13:
            return None
        columns.append([*column, isqrt(rest)])
    return columns


def rounded_form(metric: Metric) -> LowerForm:
    """A form just below a positive definite one. The precision doubles until rounding costs little of any pivot."""
    bits, rows = metric.near
    while True:
        length, precision = max(row[i] for i, row in enumerate(rows)).bit_length(), _FIRST_BITS
        while precision < length:
            shift = length - precision  # rounding to a coarser unit keeps each entry less than 1 away
            coarse = [[(2 * entry + (1 << shift)) >> shift + 1 for entry in row] for row in rows]
            if columns := _cholesky_below(coarse):
                return LowerForm(Surd.of(fmpq(2) ** (shift - bits)), [1] * len(columns), columns, False)
            precision *= 2
        bits += max(2 * precision - length, abs(bits) // 2)
        rows = [list(map(int, row)) for row in metric.scaled(bits).tolist()]


def exact_form(metric: Metric) -> LowerForm | None:
    """The form itself as a sum of squares, if it is one radical times a rational matrix."""
    if (factored := metric.factored) is None:
        return None
    integers, denominator = factored[1].numer_denom()
    rows, weights, previous = [], [], 1
    for i, line in enumerate(integers.fflu()[3].tolist()):  # fraction-free, so row i holds minors of size i + 1
        row = [int(entry) for entry in line]
        common = gcd(*row)
        weights.append(fmpq(common**2, previous * row[i]))
        rows.append([entry // common for entry in row])
        previous = row[i]
    scale = lcm(*(int(weight.q) for weight in weights))
    columns = [[row[j] for row in rows[: j + 1]] for j in range(len(rows))]
    return LowerForm(factored[0] * fmpq(1, denominator * scale), [int((w * scale).p) for w in weights], columns, True)
