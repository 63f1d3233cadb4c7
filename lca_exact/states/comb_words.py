"""The words of a simple code in the paper's conventions, "comb" and "envelope"."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING

from lca_exact.codes.simple_parameters import SimpleParameters
from lca_exact.exact.coerce import to_integer
from lca_exact.exact.surd import Surd
from lca_exact.phase_space.operator import Operator
from lca_exact.states.gaussian_combs import GaussianCombs
from lca_exact.states.intervals import Interval, Sums
from lca_exact.states.words import Pairs, Words

if TYPE_CHECKING:
    from numpy import ndarray


class CombWords(Words):
    """`combs(sums)` holds the sums at one precision."""

    def __init__(self, factor: SimpleParameters, delta: Surd, per_comb: bool) -> None:
        to_integer(factor.c, "the qudit dimension for finite energy", most=10_000)
        to_integer(factor.dimension, "the dimension K for finite energy", most=10**18)
        self.space, self.dimension = factor.space, factor.dimension
        self.combs = cache(lambda sums: GaussianCombs(factor, delta, per_comb, sums))
        self._for_floats = Sums(80)

    def overlaps(self, pairs: Pairs, sums: Sums) -> list[Interval]:
        return [self.combs(sums).elements(*sorted(pair))[0] for pair in pairs]

    def energies(self, labels: Sequence[int], sums: Sums) -> list[Interval]:
        return [self.combs(sums).elements(label, label)[1] for label in labels]

    def code_energy(self, sums: Sums) -> Interval:
        combs = self.combs(sums)
        return combs.code_mean(lambda bra, ket: combs.elements(*sorted((bra, ket)))[1])

    def expectation(self, operator: Operator, bra: int, ket: int, sums: Sums) -> Interval:
        return self.combs(sums).expectation(operator, bra, ket)

    def wavefunction(self, label: int, position: Sequence[Surd], level: int, sums: Sums) -> Interval:
        return self.combs(sums).wavefunction(label, sums.real(position[0]), level)

    def fock_amplitudes(self, label: int, level: int, cutoff: int, sums: Sums) -> list[Interval]:
        return self.combs(sums).fock_amplitudes(label, level, cutoff)

    def fock_cutoff(self, tolerance: float) -> int:
        return self.converged_vectors(tolerance)[0].shape[1]

    def fock_vectors(self, cutoff: int) -> ndarray:
        from lca_exact.states.fock import comb_vectors

        return comb_vectors(self.combs(self._for_floats), cutoff)

    def converged_vectors(self, tolerance: float) -> tuple[ndarray, float]:
        from lca_exact.states.fock import converged_comb_vectors

        return converged_comb_vectors(self.combs(self._for_floats), tolerance)
