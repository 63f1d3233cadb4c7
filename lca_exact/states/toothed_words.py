"""The amplitudes of words that are sums of Gaussian teeth: those of the "number" and "encoded" conventions."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from flint import fmpq

from lca_exact.codes.labels import to_labels
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.surd import Surd
from lca_exact.states.gaussian_teeth import GaussianTeeth, Profile, Total
from lca_exact.states.intervals import Cancelled, Interval, Sums
from lca_exact.states.lattice_sums import Report
from lca_exact.states.teeth import Teeth
from lca_exact.states.words import Words

if TYPE_CHECKING:
    from numpy import ndarray

    from lca_exact.states.fock_teeth import FockTeeth

# Between two narrow peaks a wavefunction is tiny, and teeth that run across the position axis reach it by cancelling.
_WAVEFUNCTION_DEPTH = 1000


class ToothedWords(Words):
    """`is_real` says that every amplitude is. The envelope damps a photon by exp(−`decay`)."""

    report: Report
    is_real: bool
    decay: float

    @property
    @abstractmethod
    def teeth(self) -> Teeth: ...

    @abstractmethod
    def profile(self, label: int, sums: Sums, bits: int) -> Profile:
        """To so many bits, but for its scale, which needs only the precision of `sums`."""

    def _word(self, label: int, sums: Sums, bits: int) -> GaussianTeeth:
        """The word, at a precision that leaves so many bits after its long displacements have cancelled."""
        origin = ExactMatrix.column((self.teeth.raiser(label) * self.teeth.start).shifts)
        bits += 64 + 4 * max(origin.magnitude(), self.teeth.steps.shifts.magnitude(), 0)
        return GaussianTeeth(self.teeth, label, self.profile(label, sums, bits), self.report)

    def _interval(self, total: Total, depth: int, sums: Sums) -> Interval:
        """A total that is 0 to within 2**−depth of its terms is `Cancelled`."""
        real, imaginary = sums.interval(total.value.real), sums.interval(total.value.imag)
        value = real if self.is_real else sums.iv.mpc(real, imaginary)
        is_zero = total.value.contains(0) and total.value.abs_upper() < total.size * fmpq(1, 2**depth)
        return Cancelled(value) if is_zero else value

    def wavefunction(self, label: int, position: Sequence[Surd], level: int, sums: Sums) -> Interval:
        levels = tuple(to_labels(level, self.space.qudits))
        if levels not in self.teeth.levels(label):
            return sums.zero
        word = self._word(label, sums, sums.bits + 4 * max(ExactMatrix.column(position).magnitude(), 0))
        return self._interval(word.wavefunction(position, levels, sums.bits), _WAVEFUNCTION_DEPTH, sums)

    def fock_amplitudes(self, label: int, level: int, cutoff: int, sums: Sums) -> list[Interval]:
        levels, photons = tuple(to_labels(level, self.space.qudits)), self.space.modes * (cutoff - 1)
        if levels not in self.teeth.levels(label):
            return [sums.zero] * cutoff**self.space.modes
        bits = 2 * sums.bits + math.ceil(self.decay * photons / math.log(2))
        word = self._word(label, sums, bits + 2 * photons)  # a ball widens at each step of the recurrence
        return [self._interval(total, sums.bits, sums) for total in word.fock_amplitudes(levels, cutoff, bits)]

    @cached_property
    def _floats(self) -> FockTeeth:
        from lca_exact.states.fock_teeth import FockTeeth, float_word

        sums = Sums(80)
        words = [float_word(self._word(label, sums, 128), self.dimension) for label in range(self.dimension)]
        return FockTeeth(words, self.report)

    def fock_cutoff(self, tolerance: float) -> int:
        return self._floats.total_cutoff(tolerance)

    def fock_vectors(self, cutoff: int) -> ndarray:
        return self._floats.vectors(cutoff)

    def converged_vectors(self, tolerance: float) -> tuple[ndarray, float]:
        vectors, lost = self._floats.converged_vectors(tolerance)
        return vectors.real if self.is_real else vectors, lost
