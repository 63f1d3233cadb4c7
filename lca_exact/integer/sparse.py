"""Sparse integer vectors, as dictionaries that store no zero."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from flint import fmpz, fmpz_mat

Vector = dict[int, fmpz]


def sparse_rows(matrix: fmpz_mat) -> list[Vector]:
    return [{j: value for j, value in enumerate(row) if value} for row in matrix.tolist()]


def square_matrix(rows: Sequence[Vector]) -> fmpz_mat:
    matrix = fmpz_mat(len(rows), len(rows))
    for i, row in enumerate(rows):
        for j, value in row.items():
            matrix[i, j] = value
    return matrix


def negated(vector: Vector) -> Vector:
    return {k: -value for k, value in vector.items()}


def add_multiple(target: Vector, factor: Any, source: Vector) -> None:
    get = target.get
    for k, value in source.items():
        if total := get(k, 0) + factor * value:
            target[k] = total
        else:
            target.pop(k, None)


def combined(a: Any, u: Vector, b: Any, v: Vector) -> Vector:
    """a·u + b·v."""
    result = {k: a * value for k, value in u.items()} if a else {}
    add_multiple(result, b, v)
    return result
