"""Linear algebra modulo a power of one base, and finite groups with an alternating form. Vectors are rows.

The base is treated as a prime although nobody has factored it. Where that goes wrong, a factor of it has turned up:
`FactorFound` carries it to the caller, who starts again with smaller bases (dynamic evaluation).
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import gcd
from typing import NamedTuple, TypeAlias

import numpy as np
from flint import fmpz
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.int64]  # or of Python integers, for a large modulus

# Below this modulus, a sum of 2**14 products of two residues fits in 64 bits.
_WORD_MODULUS = 2**24


class FactorFound(Exception):
    """The base does not behave as a prime, because it has this proper factor."""

    def __init__(self, factor: int) -> None:
        self.factor = factor


def power_in(number: int, base: int) -> int:
    """The power of the base in a positive number. What is left of the number must be coprime to the base."""
    power = 1
    while number % base == 0:
        step = base
        while number % step**2 == 0:
            step **= 2
        number, power = number // step, power * step
    if (common := gcd(number, base)) > 1:
        raise FactorFound(common)
    return power


def check_prime(base: int) -> None:
    """Raise a factor of the base, if one is cheap to find."""
    if base.bit_length() <= 2048 and (factor := int(fmpz(base).factor_smooth(32)[0][0])) < base:
        raise FactorFound(factor)


def smaller_bases(base: int, factor: int) -> list[int]:
    """One or two coprime numbers below the base that have its primes, given a proper factor of it."""
    rest = base
    while (common := gcd(rest, factor)) > 1:
        rest //= common
    return [factor, rest] if rest > 1 else [factor]


class Ring(NamedTuple):
    """The integers modulo a power of the base."""

    base: int
    modulus: int

    def array(self, rows: Iterable[Iterable[int]] | Array, width: int) -> Array:
        entries = [[int(entry) % self.modulus for entry in row] for row in rows]
        kind = np.int64 if self.modulus < _WORD_MODULUS else object
        return np.array(entries, dtype=kind).reshape(len(entries), width)

    def zeros(self, height: int, width: int) -> Array:
        return np.zeros((height, width), dtype=np.int64 if self.modulus < _WORD_MODULUS else object)

    def identity(self, size: int) -> Array:
        matrix = self.zeros(size, size)
        np.fill_diagonal(matrix, 1)
        return matrix

    def times(self, left: Array, right: Array) -> Array:
        return left @ right % self.modulus

    def inverse(self, unit: int) -> int:
        return pow(int(unit), -1, self.modulus)

    def unit_place(self, vector: Array) -> int | None:
        """Where the first unit is, or None if the base divides every entry."""
        places = np.flatnonzero(vector % self.base)
        for place in places:
            if gcd(int(vector[place]), self.base) == 1:
                return int(place)
        if len(places):
            raise FactorFound(gcd(int(vector[places[0]]), self.base))
        return None


class Pivot(NamedTuple):
    """Row number `source`, once reduced: `level` is its entry in `column`, and divides its other entries."""

    source: int
    column: int
    level: int
    row: Array


class Echelon:
    """Gaussian elimination on the rows of a matrix, always on an entry that divides all that remain.

    Each row carries its row of `payload` along, by default of the identity. `kernel` generates the payloads of the
    combinations of rows that vanish.
    """

    def __init__(self, ring: Ring, matrix: Array, payload: Array | None = None) -> None:
        self.ring, self.width = ring, matrix.shape[1]
        rows = np.hstack([matrix, ring.identity(len(matrix)) if payload is None else payload]) % ring.modulus
        self.pivots: list[Pivot] = []
        while (left := rows[:, : self.width]).any():
            level = power_in(gcd(int(np.gcd.reduce(left, axis=None)), ring.modulus), ring.base)
            for source in range(len(rows)):
                if (column := ring.unit_place(left[source] // level)) is not None:
                    self._eliminate(rows, source, column, level)
        carried = rows[:, self.width :]
        self.kernel: Array = carried[(carried != 0).any(axis=1)]

    def _eliminate(self, rows: Array, source: int, column: int, level: int) -> None:
        modulus = self.ring.modulus
        pivot = Pivot(source, column, level, rows[source] * self.ring.inverse(rows[source, column] // level) % modulus)
        self.pivots.append(pivot)
        self._reduce(rows, pivot)
        rows[source] = pivot.row * (modulus // level) % modulus

    def _reduce(self, rows: Array, pivot: Pivot) -> None:
        touched = np.flatnonzero(rows[:, pivot.column])
        factors = rows[touched, pivot.column] // pivot.level
        rows[touched] = (rows[touched] - np.outer(factors, pivot.row)) % self.ring.modulus

    @property
    def sources(self) -> list[int]:
        """The rows that gave a pivot. Over a field, they are the first that are independent and span the rest."""
        return [pivot.source for pivot in self.pivots]

    def solve(self, targets: Array) -> Array | None:
        """The payloads of combinations of rows that give the targets, or None if one of them is out of reach."""
        rows = np.hstack([targets % self.ring.modulus, self.ring.zeros(len(targets), self.kernel.shape[1])])
        for pivot in self.pivots:
            self._reduce(rows, pivot)
        return None if rows[:, : self.width].any() else -rows[:, self.width :] % self.ring.modulus

    def solved(self, targets: Array) -> Array:
        """The same, for targets that are within reach by construction."""
        solution = self.solve(targets)
        assert solution is not None, "a linear system that should be solvable is not"
        return solution


class Module(NamedTuple):
    """⊕ Z/orders[i], with the nondegenerate alternating form x·form·yᵀ / modulus, mod 1."""

    ring: Ring
    orders: Sequence[int]
    form: Array

    @property
    def size(self) -> int:
        return len(self.orders)

    def pairing(self, left: Array, right: Array) -> Array:
        return self.ring.times(self.ring.times(left, self.form), right.T)

    def keys(self, vectors: Array) -> Array:
        """The pairings with the unit vectors. They are linear, and equal exactly for equal elements."""
        return self.ring.times(vectors, self.form)

    def commutant(self, vectors: Array) -> Array:
        """Generators of all that pairs to zero with the vectors."""
        return Echelon(self.ring, self.keys(vectors).T).kernel
