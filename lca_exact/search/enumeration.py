"""Schnorr–Euchner enumeration of the lattice vectors outside a sublattice, in integers alone.

The search runs on a triangular integer form that is provably at most the true one, so it misses nothing, even where
the true metric is irrational. Whatever it finds is then measured exactly by the caller.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import reduce
from math import gcd, isqrt, lcm
from operator import mul
from typing import NamedTuple

from flint import fmpq

from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.surd import Surd

_TICK_EVERY = 4096
_MOST_STATES = 500_000

Label = tuple[int, ...]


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


def _cholesky_below(gram: list[list[int]]) -> list[list[int]] | None:
    """Round a Cholesky factor so that its square stays below the matrix, or give up if that costs too much of it."""
    size = len(gram)
    # Rounding moves an entry of the square by at most half a pivot, and the matrix itself is off by less than 1.
    margin = size * (isqrt(max(max(gram[i][i] for i in range(size)), 0)) + 2) + 2
    columns: list[list[int]] = []
    for j in range(size):
        column: list[int] = []
        for i, earlier in enumerate(columns):
            column.append((2 * (gram[i][j] - sum(map(mul, earlier, column))) + earlier[i]) // (2 * earlier[i]))
        rest = gram[j][j] - margin - sum(map(mul, column, column))
        if rest < margin << 32:
            return None
        columns.append([*column, isqrt(rest)])
    return columns


def rounded_form(gram: ExactMatrix) -> LowerForm:
    """A form just below a positive definite Gram matrix."""
    largest = max(gram.entry(i, i).approximation(8) for i in range(gram.shape[0]))
    precision = 100
    while True:
        bits = precision - largest.p.bit_length() + largest.q.bit_length()
        if columns := _cholesky_below([[int(entry) for entry in row] for row in gram.scaled(bits).tolist()]):
            return LowerForm(Surd.of(fmpq(2) ** -bits), [1] * len(columns), columns, False)
        precision += precision // 2


def exact_form(gram: ExactMatrix) -> LowerForm | None:
    """The form itself as a sum of squares, if it is one radical times a rational matrix."""
    if (factored := gram.factored()) is None:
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


def norm_spacing(gram: ExactMatrix) -> Surd | None:
    """A number of which every xᵀGx is a multiple, if there is one."""
    if (factored := gram.factored()) is None:
        return None
    size, entries = gram.shape[0], factored[1].entries()
    return factored[0] * reduce(fmpq.gcd, entries[:: size + 1], 2 * reduce(fmpq.gcd, entries))


def enumerate_outside(
    form: LowerForm,
    labels: Sequence[Label],
    moduli: Label,
    radius: int,
    found: Callable[[list[int]], int],
    tick: Callable[[int], None],
) -> None:
    """Call `found` on short x with Σ xᵢ·labels[i] ≠ 0 mod `moduli`. It returns the radius to go on with.

    No vector within the final radius is missed, up to sign and to exact ties. On an exact form, two partial vectors
    with the same label and the same offset modulo the remaining basis have the same completions, so only the shorter
    goes on. For codes made of local checks, that turns the tree into a narrow trellis.
    """
    weights, columns, size = form.weights, form.columns, len(form.columns)
    pivots = [column[-1] for column in columns]
    sparse = [[(i, entry) for i, entry in enumerate(column) if entry] for column in columns]
    labelled = [any(label) for label in labels]
    lowest = labelled.index(True)
    seen: dict[tuple[int, ...], int] = {}

    def moved(label: Label, steps: int, level: int) -> Label:
        return tuple([(a + steps * b) % modulus for a, b, modulus in zip(label, labels[level], moduli)])

    def beaten(offset: list[int], level: int, label: Label, norm: int) -> bool:
        offset = offset[:level]
        for j in range(level - 1, -1, -1):
            if offset[j] and (steps := offset[j] // pivots[j]):
                for i, entry in sparse[j]:
                    offset[i] -= steps * entry
                label = moved(label, -steps, j) if labelled[j] else label
        state = (*label, level, *[part for i, entry in enumerate(offset) if entry for part in (i, entry)])
        if seen.get(state, norm + 1) <= norm:
            return True
        if len(seen) < _MOST_STATES:
            seen[state] = norm
        return False

    x, stride, above = [0] * size, [1] * size, [0] * size
    offsets, marks = [[0] * size] * size, [(0,) * len(moduli)] * size
    level, countdown, exact = size - 1, _TICK_EVERY, form.exact
    while True:
        steps, offset = x[level], offsets[level]
        height = offset[level] + pivots[level] * steps
        norm = above[level] + weights[level] * height * height
        if not (countdown := countdown - 1):
            tick(countdown := _TICK_EVERY)
        if norm > radius:
            level += 1
            if level == size:
                return
        else:
            label = moved(marks[level], steps, level) if steps and labelled[level] else marks[level]
            if level > lowest or any(label):
                if not level:
                    radius = found(x)
                else:
                    if steps:
                        offset = [a + steps * b for a, b in zip(offset, columns[level])]
                    if not (exact and beaten(offset, level, label, norm)):
                        level -= 1
                        offsets[level], marks[level], above[level] = offset, label, norm
                        pivot = pivots[level]
                        x[level] = steps = (pivot - 2 * offset[level]) // (2 * pivot)
                        stride[level] = 1 if offset[level] + pivot * steps <= 0 else -1
                        continue
        if above[level]:  # zigzag outward from the nearest integer
            x[level] += (step := stride[level])
            stride[level] = -step - 1 if step > 0 else 1 - step
        else:  # everything above is zero, and x and −x are equally good
            x[level] += 1
