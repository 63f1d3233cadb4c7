"""What every convention of finite-energy words provides, and the words of a tensor product."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import product
from math import prod
from typing import TYPE_CHECKING

from lca_exact.codes.labels import to_labels
from lca_exact.exact.surd import Surd
from lca_exact.phase_space.operator import Operator
from lca_exact.phase_space.space import PhaseSpace
from lca_exact.states.intervals import Interval, Sums, product_of

if TYPE_CHECKING:
    from numpy import ndarray

Pairs = Sequence[tuple[int, int]]


class Words(ABC):
    """The normalised words of one code at one Δ. A label, or a level of all the qudits, is one index.

    Methods that take `sums` return intervals at its precision. The others return floats, and import NumPy only then.
    """

    space: PhaseSpace
    dimension: int

    @property
    def parts(self) -> Sequence[Words]:
        """The tensor factors."""
        return [self]

    @abstractmethod
    def overlaps(self, pairs: Pairs, sums: Sums) -> list[Interval]: ...

    @abstractmethod
    def energies(self, labels: Sequence[int], sums: Sums) -> list[Interval]: ...

    @abstractmethod
    def code_energy(self, sums: Sums) -> Interval: ...

    @abstractmethod
    def expectation(self, operator: Operator, bra: int, ket: int, sums: Sums) -> Interval: ...

    @abstractmethod
    def wavefunction(self, label: int, position: Sequence[Surd], level: int, sums: Sums) -> Interval: ...

    @abstractmethod
    def fock_amplitudes(self, label: int, level: int, cutoff: int, sums: Sums) -> list[Interval]:
        """One flat list, with the last mode running fastest."""

    @abstractmethod
    def fock_cutoff(self, tolerance: float) -> int:
        """A cutoff for every mode that loses no more than this weight from any word of any tensor factor."""

    @abstractmethod
    def fock_vectors(self, cutoff: int) -> ndarray:
        """An array [label, photon number of each mode…, level], cut off and not normalised again."""

    def converged_vectors(self, tolerance: float) -> tuple[ndarray, float]:
        """The same up to a passive gate, which neither energy nor loss can see, and the weight that is cut off."""
        return self.fock_vectors(self.fock_cutoff(tolerance)), tolerance


class ProductWords(Words):
    """The tensor product of words on one mode each."""

    def __init__(self, parts: Sequence[Words]) -> None:
        self._parts, self.dimensions = parts, [part.dimension for part in parts]
        self.space = PhaseSpace(len(parts), [c for part in parts for c in part.space.qudits])
        self.dimension = prod(self.dimensions)

    @property
    def parts(self) -> Sequence[Words]:
        return self._parts

    def labels(self, label: int) -> list[int]:
        return to_labels(label, self.dimensions)

    def _levels(self, level: int) -> list[int]:
        return to_labels(level, [prod(part.space.qudits) for part in self.parts])

    def pieces(self, operator: Operator) -> Iterator[Operator]:
        """An operator for each part, the first of which has the phase."""
        powers = iter(zip(operator.x, operator.z))
        for j, part in enumerate(self.parts):
            shifts, turns = operator.shifts[j :: len(self.parts)], 0 if j else operator.turns
            yield Operator.build(part.space, shifts, next(powers) if part.space.qudits else (), turns)

    def overlaps(self, pairs: Pairs, sums: Sums) -> list[Interval]:
        labels = {label: self.labels(label) for label in {label for pair in pairs for label in pair}}
        columns = []
        for j, part in enumerate(self.parts):
            own = [(labels[bra][j], labels[ket][j]) for bra, ket in pairs]
            distinct = list(dict.fromkeys(own))
            values = dict(zip(distinct, part.overlaps(distinct, sums)))
            columns.append([values[pair] for pair in own])
        return [product_of(factors) for factors in zip(*columns)]

    def energies(self, labels: Sequence[int], sums: Sums) -> list[Interval]:
        columns = []
        for part, own in zip(self.parts, zip(*map(self.labels, labels))):
            distinct = list(dict.fromkeys(own))
            values = dict(zip(distinct, part.energies(distinct, sums)))
            columns.append([values[label] for label in own])
        return [sum(terms) for terms in zip(*columns)]

    def code_energy(self, sums: Sums) -> Interval:
        return sum(part.code_energy(sums) for part in self.parts)

    def expectation(self, operator: Operator, bra: int, ket: int, sums: Sums) -> Interval:
        given = zip(self.parts, self.pieces(operator), self.labels(bra), self.labels(ket))
        return product_of([part.expectation(piece, mu, nu, sums) for part, piece, mu, nu in given])

    def wavefunction(self, label: int, position: Sequence[Surd], level: int, sums: Sums) -> Interval:
        given = zip(self.parts, self.labels(label), position, self._levels(level))
        return product_of([part.wavefunction(mu, [x], j, sums) for part, mu, x, j in given])

    def fock_amplitudes(self, label: int, level: int, cutoff: int, sums: Sums) -> list[Interval]:
        given = zip(self.parts, self.labels(label), self._levels(level))
        columns = [part.fock_amplitudes(mu, j, cutoff, sums) for part, mu, j in given]
        return [product_of(factors) for factors in product(*columns)]

    def fock_cutoff(self, tolerance: float) -> int:
        return max(part.fock_cutoff(tolerance) for part in self.parts)

    def fock_vectors(self, cutoff: int) -> ndarray:
        import numpy as np

        from lca_exact.states.fock import check_entries

        count = len(self.parts)
        check_entries(self.dimension * cutoff**count * prod(self.space.qudits))

        def joined(left: ndarray, right: ndarray) -> ndarray:
            both = np.einsum("anj,bmk->abnmjk", left, right)
            return both.reshape([a * b for a, b in zip(left.shape, right.shape)])

        flat = reduce(joined, (part.fock_vectors(cutoff) for part in self.parts))
        return flat.reshape(self.dimension, *[cutoff] * count, -1)


def level_terms(space: PhaseSpace, sums: Sums) -> Iterator[tuple[Interval, Operator]]:
    """The qudits' total level less its mean, as a sum of coefficients times powers of each Z, plus the adjoint of that.

    On one qudit, the level is (c − 1)/2 + Σ Zᵏ/(exp(−2πik/c) − 1) over 0 < k < c.
    """
    for j, c in enumerate(space.qudits):
        for k in range(1, c // 2 + 1):
            coefficient = 1 / (sums.root_of_unity(-k, c) - 1)
            clock = Operator.on(space, z=[k * (i == j) for i in range(len(space.qudits))])
            yield coefficient / 2 if 2 * k == c else coefficient, clock


def mean_level(space: PhaseSpace, sums: Sums) -> Interval:
    return sums.iv.mpf(sum(c - 1 for c in space.qudits)) / 2
