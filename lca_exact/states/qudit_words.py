"""The words of a code with no modes. They are normalisable as they are, and the envelope leaves them alone."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, cached_property
from math import prod
from typing import TYPE_CHECKING

from flint import fmpq

from lca_exact.codes.code import Code
from lca_exact.codes.labels import to_index, to_labels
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

    @cached_property
    def _seed(self) -> QuditState:
        return fixed_state(word_stabilizers(self.code))

    def _image(self, operator: Operator, state: QuditState) -> QuditState:
        turns = operator.turns.rational()
        assert turns is not None
        return pauli_image(self.space, operator.powers, turns, state)

    def _word(self, label: int) -> QuditState:
        raisers = [pair.x for pair in self.code.logicals]
        return self._image(raiser_of(self.space, raisers, self.code.logical_dimensions, label), self._seed)

    def _energy(self, label: int) -> Surd:
        return Surd.of(fmpq(sum(map(sum, self._state(label))), len(self._seed)))

    def overlaps(self, pairs: Pairs, sums: Sums) -> list[Interval]:
        return [sums.one if bra == ket else sums.zero for bra, ket in pairs]

    def energies(self, labels: Sequence[int], sums: Sums) -> list[Interval]:
        return [sums.real(self._energy(label)) for label in labels]

    def code_energy(self, sums: Sums) -> Interval:
        return sums.real(sum(map(self._energy, range(self.dimension)), Surd.of(0)) / self.dimension)

    def expectation(self, operator: Operator, bra: int, ket: int, sums: Sums) -> Interval:
        """A Pauli takes a word to a multiple of another, or else to a state that is orthogonal to it."""
        image, target = self._image(operator.without_phase(), self._state(ket)), self._state(bra)
        if image.keys() == target.keys():
            gaps = {Surd.of(image[levels] - target[levels]).mod_one() for levels in image}
            if len(gaps) == 1:
                return sums.turn(sums.real(gaps.pop() + operator.turns - operator.without_phase().turns))
        return sums.iv.mpc(0, 0)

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
