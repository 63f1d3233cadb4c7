"""Rational matrices that are mostly zeros. An `ExactMatrix` holds these in place of FLINT's where that saves time.

FLINT multiplies large dense matrices quickly, but each pass over their entries from Python takes seconds.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias

from flint import fmpq_mat

from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.sparse import Rational, Vector, combination, transposed

LARGE = 10_000  # entries; below this, FLINT is quicker whatever they are
_THIN = 5  # at most one entry in so many is not zero


class SparseMatrix:
    """The few operations of `fmpq_mat` that an `ExactMatrix` needs. The rows hold `fmpq`s, and are never changed."""

    def __init__(self, rows: Sequence[Vector], width: int) -> None:
        self.rows, self.width = rows, width

    def __bool__(self) -> bool:
        return any(self.rows)

    def __getitem__(self, place: tuple[int, int]) -> Rational:
        return self.rows[place[0]].get(place[1], 0)

    def transpose(self) -> SparseMatrix:
        return SparseMatrix(transposed(self.rows, self.width), len(self.rows))

    def __mul__(self, factor: Rational) -> SparseMatrix:
        """By a number other than 0."""
        return SparseMatrix([{j: value * factor for j, value in row.items()} for row in self.rows], self.width)

    def __neg__(self) -> SparseMatrix:
        return self * -1


Values: TypeAlias = fmpq_mat | SparseMatrix


def stored(rows: Sequence[Vector], width: int) -> Values:
    """Rows of `fmpq`s, as whichever kind of matrix suits them."""
    size = len(rows) * width
    if size >= LARGE and _THIN * sum(map(len, rows)) <= size:
        return SparseMatrix(rows, width)
    return fm.from_sparse_rows(rows, width, fmpq_mat)


def rows_of(values: Values) -> Sequence[Vector]:
    return values.rows if isinstance(values, SparseMatrix) else fm.sparse_rows(values)


def dense(values: Values) -> fmpq_mat:
    return fm.from_sparse_rows(values.rows, values.width, fmpq_mat) if isinstance(values, SparseMatrix) else values


def submatrix(values: Values, rows: Sequence[int] | None, columns: Sequence[int] | None) -> Values:
    if not isinstance(values, SparseMatrix):
        return fm.take(values, rows, columns)
    kept = values.rows if rows is None else [values.rows[i] for i in rows]
    if columns is None or list(columns) == list(range(values.width)):
        return stored(kept, values.width)
    every_column = transposed(kept, values.width)
    return stored(transposed((every_column[j] for j in columns), len(kept)), len(columns))


def product(left: Values, right: Values) -> Values:
    if not isinstance(left, SparseMatrix) and not isinstance(right, SparseMatrix):
        return left * right
    width = right.width if isinstance(right, SparseMatrix) else right.ncols()
    left_rows, right_rows = rows_of(left), rows_of(right)
    steps = sum(len(right_rows[k]) for row in left_rows for k in row)
    if steps > len(left_rows) * width * (2 + len(right_rows) // 200):  # FLINT's product, and one pass over it, is less
        return dense(left) * dense(right)
    return stored([combination(right_rows, row) for row in left_rows], width)
