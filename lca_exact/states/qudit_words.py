"""The words of a code with no modes. They are normalisable as they are, and the envelope leaves them alone."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, cached_property, lru_cache
from math import gcd, prod
from typing import TYPE_CHECKING

from flint import fmpq

from lca_exact.codes.code import Code
from lca_exact.codes.labels import to_index, to_labels
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.surd import Surd
from lca_exact.phase_space.operator import Operator
from lca_exact.states.intervals import Interval, Sums
from lca_exact.states.teeth import QuditState, fixed_state, pauli_image, raiser_of, word_stabilizers
from lca_exact.states.words import Pairs, Words

if TYPE_CHECKING:
    from numpy import ndarray


class QuditWords(Words):
    """Stabilizer states, labelled by the code's own logicals."""

    def __init__(self, code: Code) -> None:
        self.code, self.space, self.dimension = code, code.space, code.dimension
        self._state = cache(self._word)
        self._action = lru_cache(4096)(code.logical_action)

    @cached_property
    def _seed(self) -> QuditState:
        return fixed_state(word_stabilizers(self.code))

    def _word(self, label: int) -> QuditState:
        raisers = [pair.x for pair in self.code.logicals]
        raiser = raiser_of(self.space, raisers, self.code.logical_dimensions, label)
        turns = raiser.turns.rational()
        assert turns is not None
        return pauli_image(self.space, raiser.powers, turns, self._seed)

    @cached_property
    def _readers(self) -> list[Operator]:
        """For each qudit, the least power of its Z that has a definite value on every word."""
        fixers, count = word_stabilizers(self.code), len(self.space.qudits)
        readers = []
        for j, c in enumerate(self.space.qudits):
            steps = fm.take(fixers.powers, [j]).entries()
            power = c // gcd(c, *map(int, steps))
            readers.append(Operator.on(self.space, z=[power * (i == j) for i in range(count)]))
        return readers

    def _phase(self, operator: Operator, bra: int, ket: int) -> Surd | None:
        """⟨bra|operator|ket⟩ in turns, or None if it is 0. Only a logical takes a word to a multiple of another."""
        if any(self.code.pairings(operator)):
            return None
        action, sizes = self._action(operator), self.code.logical_dimensions
        image = pauli_image(action.space, action.powers, fmpq(0), {tuple(to_labels(ket, sizes)): fmpq(0)})
        turns = image.get(tuple(to_labels(bra, sizes)))
        return None if turns is None else (action.turns + turns).mod_one()

    def _energy(self, label: int) -> Surd:
        """A qudit's levels in a word are evenly spaced and equally likely, and its reader's value gives the lowest."""
        energy = Surd.of(0)
        for j, (c, reader) in enumerate(zip(self.space.qudits, self._readers)):
            spacing = c // gcd(c, reader.z[j])
            turns = self._phase(reader, label, label)
            assert turns is not None
            energy += turns * spacing + fmpq(c - spacing, 2)
        return energy

    def overlaps(self, pairs: Pairs, sums: Sums) -> list[Interval]:
        return [sums.one if bra == ket else sums.zero for bra, ket in pairs]

    def energies(self, labels: Sequence[int], sums: Sums) -> list[Interval]:
        return [sums.real(self._energy(label)) for label in labels]

    def code_energy(self, sums: Sums) -> Interval:
        return sums.real(sum(map(self._energy, range(self.dimension)), Surd.of(0)) / self.dimension)

    def expectation(self, operator: Operator, bra: int, ket: int, sums: Sums) -> Interval:
        turns = self._phase(operator, bra, ket)
        return sums.iv.mpc(0, 0) if turns is None else sums.turn(sums.real(turns))

    def wavefunction(self, label: int, position: Sequence[Surd], level: int, sums: Sums) -> Interval:
        turns = self._state(label).get(tuple(to_labels(level, self.space.qudits)))
        return sums.zero if turns is None else sums.turn(sums.real(Surd.of(turns))) / sums.iv.sqrt(len(self._seed))

    def fock_amplitudes(self, label: int, level: int, cutoff: int, sums: Sums) -> list[Interval]:
        return [self.wavefunction(label, (), level, sums)]

    def fock_cutoff(self, tolerance: float) -> int:
        return 1

    def fock_vectors(self, cutoff: int) -> ndarray:
        import numpy as np

        size = len(self._seed)  # first, as it refuses too many levels
        vectors = np.zeros((self.dimension, prod(self.space.qudits)), complex)
        for label, vector in enumerate(vectors):
            for levels, turns in self._state(label).items():
                vector[to_index(levels, self.space.qudits)] = np.exp(2j * np.pi * float(turns)) / np.sqrt(size)
        return vectors

    def converged_vectors(self, tolerance: float) -> tuple[ndarray, float]:
        return self.fock_vectors(1), 0.0
