"""Whole Clifford groups of a few small qudits, listed by brute force and without the engine."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import product
from math import lcm
from operator import mul

# A map of the Paulis, as the numbers of the images of X₁, …, Z₁, ….
Images = tuple[int, ...]


class PauliGroup:
    """The Paulis of qudits of these dimensions, up to phase. Each is a vector of powers, and has a number."""

    def __init__(self, dimensions: Sequence[int]) -> None:
        self.dimensions, self.moduli = dimensions, [*dimensions, *dimensions]
        self.vectors = list(product(*map(range, self.moduli)))
        self.numbers = {vector: number for number, vector in enumerate(self.vectors)}
        places = range(len(self.moduli))
        self.identity = tuple(self._number(int(i == j) for i in places) for j in places)

    def _number(self, powers: Iterable[int]) -> int:
        return self.numbers[tuple(power % modulus for power, modulus in zip(powers, self.moduli))]

    def _commutator(self, u: Sequence[int], v: Sequence[int]) -> int:
        """In steps of a turn over the least common multiple of the dimensions."""
        count, turn = len(self.dimensions), lcm(*self.dimensions)
        terms = ((u[j] * v[count + j] - v[j] * u[count + j]) * (turn // size) for j, size in enumerate(self.dimensions))
        return sum(terms) % turn

    def generated_by(self, matrices: Iterable[Sequence[Sequence[int]]]) -> set[Images]:
        """All products of these matrices."""
        moves = {
            tuple(self._number(sum(map(mul, row, vector)) for row in matrix) for vector in self.vectors)
            for matrix in matrices
        }
        found, newest = {self.identity}, {self.identity}
        while newest:
            newest = {tuple(map(move.__getitem__, images)) for images in newest for move in moves} - found
            found |= newest
        return found

    def symplectic_maps(self) -> set[Images]:
        """All choices of images that keep the orders and the commutators of the X and Z."""
        table = [[self._commutator(u, v) for v in self.vectors] for u in self.vectors]
        partial: list[Images] = [()]
        for j, (pauli, order) in enumerate(zip(self.identity, self.moduli)):
            allowed = [n for n, vector in enumerate(self.vectors) if not self._number(order * x for x in vector)]
            wanted = [table[pauli][earlier] for earlier in self.identity[:j]]
            partial = [
                (*images, n) for images in partial for n in allowed if [table[n][image] for image in images] == wanted
            ]
        return set(partial)
