"""Linear algebra over the reals, for the few small matrices whose roots cannot be factored out."""

from __future__ import annotations

from flint import fmpq_mat

from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.surd import Surd


def _echelon(matrix: ExactMatrix) -> list[list[Surd]]:
    """The nonzero rows of the reduced row echelon form."""
    done: list[list[Surd]] = []
    rows = matrix.surds()
    for j in range(matrix.shape[1]):
        if (place := next((i for i, row in enumerate(rows) if row[j]), None)) is None:
            continue
        pivot = rows.pop(place)
        inverse = 1 / pivot[j]
        pivot = [entry * inverse for entry in pivot]
        for row in done + rows:
            if factor := row[j]:
                row[:] = [entry - factor * other for entry, other in zip(row, pivot)]
        done.append(pivot)
    return done


def has_independent_columns(matrix: ExactMatrix) -> bool:
    """Whether the columns are linearly independent over the reals."""
    rows, coordinates = matrix.coordinates()
    height, width = matrix.shape
    if len(set(rows)) == len(rows):  # each row is one radical times rationals
        return coordinates.rank() == width
    # 2**bits·M is within 1 of N in each entry. If a left inverse of N is small, it is nearly one of M too.
    near = matrix.scaled(64 + 2 * matrix.magnitude())
    if near.rank() == width:
        left_inverse = fmpq_mat(near.transpose() * near).solve(fmpq_mat(near.transpose()))
        if max(map(abs, left_inverse.entries())) * height * width < 1:
            return True
    return len(_echelon(matrix)) == width


def solve(matrix: ExactMatrix, right: ExactMatrix) -> ExactMatrix:
    """matrix⁻¹ · right, for an invertible matrix."""
    size = matrix.shape[0]
    if factored := matrix.factored():
        return ExactMatrix.of(factored[1].solve(fm.identity(size, fmpq_mat))) @ right * (1 / factored[0])
    return ExactMatrix.from_rows([row[size:] for row in _echelon(ExactMatrix.beside(matrix, right))], right.shape[1])
