"""Sparse vectors of integers or rationals, as dictionaries that store no zero. A list of them is a matrix."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

from flint import fmpq, fmpz

Integer: TypeAlias = int | fmpz
Rational: TypeAlias = int | fmpz | fmpq
Vector: TypeAlias = dict[int, Any]  # of ints, of `fmpz`s or of `fmpq`s: whoever makes one says which


def negated(vector: Vector) -> Vector:
    return {k: -value for k, value in vector.items()}


def add_multiple(target: Vector, factor: Rational, source: Vector) -> None:
    get = target.get
    for k, value in source.items():
        if total := get(k, 0) + factor * value:
            target[k] = total
        else:
            target.pop(k, None)


def combined(a: Rational, u: Vector, b: Rational, v: Vector) -> Vector:
    """a·u + b·v."""
    result = {k: a * value for k, value in u.items()} if a else {}
    add_multiple(result, b, v)
    return result


def transposed(vectors: Iterable[Vector], length: int) -> list[Vector]:
    """Rows from columns of this length, or columns from rows."""
    result: list[Vector] = [{} for _ in range(length)]
    for j, vector in enumerate(vectors):
        for i, value in vector.items():
            result[i][j] = value
    return result


def combination(vectors: Sequence[Vector], coefficients: Vector) -> Vector:
    """Σ coefficients[j]·vectors[j]."""
    total: Vector = {}
    for j, factor in coefficients.items():
        add_multiple(total, factor, vectors[j])
    return total
