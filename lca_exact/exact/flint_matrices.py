"""What FLINT's matrices lack: slices, stacks, and constructors that keep their shape when empty.

Each function returns the type it was given, `fmpz_mat` or `fmpq_mat`.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import compress, count
from typing import TypeAlias

from flint import fmpq_mat, fmpz_mat

from lca_exact.exact.sparse import Rational, Vector, transposed

FlintMatrix: TypeAlias = fmpz_mat | fmpq_mat


def from_rows(rows: Sequence[Iterable[Rational]], ncols: int, kind: type[FlintMatrix] = fmpz_mat) -> FlintMatrix:
    return kind(len(rows), ncols, [entry for row in rows for entry in row])


def sparse_rows(matrix: FlintMatrix) -> list[Vector]:
    width = matrix.ncols()
    rows: list[Vector] = [{} for _ in range(matrix.nrows())]
    entries = matrix.entries()
    for n in compress(count(), entries):
        rows[n // width][n % width] = entries[n]
    return rows


def sparse_columns(matrix: FlintMatrix) -> list[Vector]:
    return transposed(sparse_rows(matrix), matrix.ncols())


def from_sparse_rows(rows: Sequence[Vector], ncols: int, kind: type[FlintMatrix] = fmpz_mat) -> FlintMatrix:
    matrix = kind(len(rows), ncols)
    for i, row in enumerate(rows):
        for j, value in row.items():
            matrix[i, j] = value
    return matrix


def from_sparse_columns(columns: Sequence[Vector], nrows: int, kind: type[FlintMatrix] = fmpz_mat) -> FlintMatrix:
    return from_sparse_rows(transposed(columns, nrows), len(columns), kind)


def diagonal(entries: Sequence[Rational], kind: type[FlintMatrix] = fmpz_mat) -> FlintMatrix:
    matrix = kind(len(entries), len(entries))
    for i, entry in enumerate(entries):
        matrix[i, i] = entry
    return matrix


def identity(size: int, kind: type[FlintMatrix] = fmpz_mat) -> FlintMatrix:
    return diagonal([1] * size, kind)


def paired(entries: Sequence[Rational], size: int | None = None, kind: type[FlintMatrix] = fmpq_mat) -> FlintMatrix:
    """[[0, h, 0], [−h, 0, 0], [0, 0, 0]] for h = diag(entries)."""
    half = len(entries)
    matrix = kind(size or 2 * half, size or 2 * half)
    for i, entry in enumerate(entries):
        matrix[i, half + i], matrix[half + i, i] = entry, -entry
    return matrix


def take(matrix: FlintMatrix, rows: Sequence[int] | None = None, columns: Sequence[int] | None = None) -> FlintMatrix:
    every_row, every_column = range(matrix.nrows()), range(matrix.ncols())
    rows, columns = every_row if rows is None else rows, every_column if columns is None else columns
    if list(rows) == list(every_row) and list(columns) == list(every_column):
        return matrix
    return type(matrix)(len(rows), len(columns), [matrix[i, j] for i in rows for j in columns])


def above(*matrices: FlintMatrix) -> FlintMatrix:
    kind = fmpq_mat if any(isinstance(matrix, fmpq_mat) for matrix in matrices) else fmpz_mat
    entries = [entry for matrix in matrices for entry in matrix.entries()]
    return kind(sum(matrix.nrows() for matrix in matrices), matrices[0].ncols(), entries)


def beside(*matrices: FlintMatrix) -> FlintMatrix:
    return above(*(matrix.transpose() for matrix in matrices)).transpose()


def columns_of(matrix: FlintMatrix) -> list[list[Rational]]:
    return matrix.transpose().tolist()


def from_columns(columns: Sequence[Iterable[Rational]], nrows: int, kind: type[FlintMatrix] = fmpz_mat) -> FlintMatrix:
    return from_rows(columns, nrows, kind).transpose()


def integral(matrix: FlintMatrix) -> fmpz_mat | None:
    """The same matrix as an `fmpz_mat`, if its entries are integers."""
    numerators, denominator = fmpq_mat(matrix).numer_denom()
    return numerators if denominator == 1 else None


def as_integers(matrix: FlintMatrix) -> fmpz_mat:
    """The same, for a matrix that is integral by construction."""
    result = integral(matrix)
    assert result is not None, "a matrix that should be integral is not"
    return result


def rounded(matrix: fmpq_mat) -> fmpz_mat:
    """Each entry to the nearest integer, with halves rounded down."""
    numerators, denominator = matrix.numer_denom()
    below_half = (denominator - 1) // 2
    entries = [(entry + below_half) // denominator for entry in numerators.entries()]
    return fmpz_mat(matrix.nrows(), matrix.ncols(), entries)


def height_bits(matrix: FlintMatrix) -> int:
    return max((entry.height_bits() for entry in matrix.entries()), default=0)


def pivot_columns(matrix: FlintMatrix) -> list[int]:
    """The first columns that are linearly independent and span the rest."""
    echelon, rank = fmpq_mat(matrix).rref()
    return [next(j for j in range(echelon.ncols()) if echelon[i, j]) for i in range(rank)]
