"""Words made of Gaussian teeth, as floating-point vectors in the Fock basis.

The recurrence for a Gaussian's amplitudes is stable on one mode, but not on several. All teeth share one quadratic
form, so one passive gate makes each a product over the modes. We sum them there, and undo the gate if that is needed.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from lca_exact.errors import NotApplicableError
from lca_exact.states.fock import MOST_ENTRIES, check_entries, gaussian_amplitudes, least_cutoff
from lca_exact.states.gaussian_teeth import GaussianTeeth
from lca_exact.states.lattice_sums import Report
from lca_exact.states.passive import apply_passive, takagi

_MOST_WORK = 2e11  # multiplications
_NEGLIGIBLE = 1e-22  # a weight whose amplitudes are near the rounding error


class FloatWord(NamedTuple):
    """Σ exp(constants[t] + linears[t]·z + zᵀ·form·z/2) ⊗ qudits[t], over the teeth t."""

    form: np.ndarray
    constants: np.ndarray
    linears: np.ndarray
    qudits: np.ndarray


def float_word(word: GaussianTeeth, dimension: int) -> FloatWord:
    """One of so many words, rounded."""
    teeth = word.by_norm(56, each=50 * dimension).teeth
    sizes = word.ideal.steps.space.qudits
    check_entries(dimension * len(teeth) * math.prod(sizes))
    places = {levels: j for j, levels in enumerate(product(*map(range, sizes)))}
    constants, qudits = np.empty(len(teeth)), np.zeros((len(teeth), len(places)), complex)
    for t, tooth in enumerate(teeth):
        size = abs(tooth.factor)
        constants[t] = float(tooth.constant.real + (size * word.profile.scale).log())
        phase = tooth.factor / size * (tooth.constant - tooth.constant.real).exp()
        for levels, turns in tooth.qudits.items():
            qudits[t, places[levels]] = complex(phase * word.turn(turns))
    linears = np.array([[complex(entry) for entry in tooth.linear.entries()] for tooth in teeth])
    form = np.array([[complex(entry) for entry in row] for row in word.form.tolist()])
    return FloatWord(form, constants, linears, qudits)


def _log_norms(linears: np.ndarray, squeezings: np.ndarray) -> np.ndarray:
    """Of exp(linear·z + squeezing·z²/2), for each tooth and mode."""
    spread = linears.real**2 / (1 - squeezings) + linears.imag**2 / (1 + squeezings)
    return spread / 2 - np.log1p(-(squeezings**2)) / 4


def _log_sum(exponents: np.ndarray) -> float:
    return float(np.logaddexp.reduce(exponents))


def _total_photons(cutoffs: Sequence[int]) -> np.ndarray:
    return sum(np.ix_(*map(np.arange, cutoffs)))


class FockTeeth:
    """All the words of a code. Its `words` are in the modes that `unitary` makes, where the form is diagonal."""

    def __init__(self, words: Sequence[FloatWord], report: Report) -> None:
        self.unitary, self.squeezings = takagi(words[0].form)
        check_entries(1 / max(1 - self.squeezings.max(), 1e-300))
        self.words = [word._replace(linears=word.linears @ self.unitary.conj()) for word in words]
        self.modes, self.levels, self.report = len(self.squeezings), words[0].qudits.shape[1], report
        if max(self._log_size(word, np.ones(self.modes)) for word in self.words) > math.log(1e7):
            raise NotApplicableError("at this Δ the teeth of a word cancel too far for floats; use a smaller Δ")

    def _log_size(self, word: FloatWord, gains: np.ndarray) -> float:
        """A bound on the norm of the word with each photon weighted by its mode's gain: the sum over its teeth."""
        norms = _log_norms(word.linears * gains, self.squeezings * gains**2).sum(axis=1)
        return _log_sum(word.constants + norms) + math.log(np.linalg.norm(word.qudits[0]))

    def _ample_cutoff(self, modes: Sequence[int], tolerance: float) -> int:
        """A number of photons that these modes together reach with less than this weight, by Chernoff's bound."""
        steepest = -math.log(max(self.squeezings[list(modes)].max(), 1e-4)) / 2
        cutoffs = []
        for log_gain in steepest * np.append(np.linspace(0.95, 0.1, 9), 0.1 / 2 ** np.arange(1, 12)):
            gains = np.exp(log_gain * np.isin(range(self.modes), modes))
            size = max(self._log_size(word, gains) for word in self.words)
            cutoffs.append((size - math.log(tolerance) / 2) / log_gain)
        return math.ceil(min(cutoffs)) + 1

    def _summed(self, cutoffs: Sequence[int]) -> np.ndarray:
        """[label, photon numbers…, level] in the diagonal modes."""
        states, teeth = math.prod(cutoffs), sum(len(word.constants) for word in self.words)
        check_entries(len(self.words) * states * self.levels)
        check_entries(teeth * sum(cutoffs))
        check_entries(teeth * states * np.count_nonzero(self.words[0].qudits[0]), _MOST_WORK)
        vectors = np.zeros((len(self.words), states // cutoffs[-1], cutoffs[-1], self.levels), complex)
        chunk = max(MOST_ENTRIES // 20 // vectors.shape[1], 1)
        for label, word in enumerate(self.words):
            norms = _log_norms(word.linears, self.squeezings)
            weights = np.exp(word.constants + norms.sum(axis=1))[:, None] * word.qudits
            tables = [
                np.array(list(gaussian_amplitudes(-norms[:, j], word.linears[:, j], self.squeezings[j], cutoff)))
                for j, cutoff in enumerate(cutoffs)
            ]
            for level in range(self.levels):
                present = np.flatnonzero(weights[:, level])
                for start in range(0, len(present), chunk):
                    self.report(f"expanding word {label + 1} of {len(self.words)}")
                    some = present[start : start + chunk]
                    left = weights[None, some, level]
                    for table in tables[:-1]:
                        left = (left[:, None] * table[:, some]).reshape(-1, len(some))
                    vectors[label, :, :, level] += left @ tables[-1][:, some].T
        return vectors.reshape(len(self.words), *cutoffs, self.levels)

    def converged_vectors(self, tolerance: float) -> tuple[np.ndarray, float]:
        """The words up to a passive gate, and the weight cut off, which is at most the tolerance."""
        unseen = tolerance / 10
        vectors = self._summed([self._ample_cutoff([j], unseen / self.modes) for j in range(self.modes)])
        weights, lost = (abs(vectors) ** 2).sum(axis=-1), unseen
        for j in range(1, self.modes + 1):
            others = tuple(axis for axis in range(1, self.modes + 1) if axis != j)
            cutoff, dropped = least_cutoff(weights.sum(axis=others), (tolerance - unseen) / self.modes)
            vectors, lost = vectors.take(range(cutoff), axis=j), lost + dropped
        if self.modes == 1:  # only phases, and they keep real words real
            apply_passive(vectors, self.unitary.T)
        return vectors, lost

    def total_cutoff(self, tolerance: float) -> int:
        """A number of photons that all the modes together reach with less than this weight."""
        vectors, lost = self.converged_vectors(tolerance / 10)
        photons = _total_photons(vectors.shape[1:-1]).ravel()
        weights = np.array([np.bincount(photons, (abs(word) ** 2).sum(axis=-1).ravel()) for word in vectors])
        return least_cutoff(weights, tolerance - lost)[0]

    def vectors(self, cutoff: int) -> np.ndarray:
        """The words in the code's own modes."""
        shape = (len(self.words), *[cutoff] * self.modes, self.levels)
        check_entries(math.prod(shape))
        total = min(self.modes * (cutoff - 1) + 1, self._ample_cutoff(range(self.modes), _NEGLIGIBLE))
        entries = len(self.words) * total**self.modes * self.levels
        check_entries(math.comb(self.modes, 2) * (total**4 + total * entries), _MOST_WORK)
        turned = self._summed([total] * self.modes)
        turned[:, _total_photons([total] * self.modes) >= total] = 0
        self.report("turning the modes")
        apply_passive(turned, self.unitary.T)
        vectors, kept = np.zeros(shape, complex), (slice(None), *[slice(min(cutoff, total))] * self.modes)
        vectors[kept] = turned[kept]
        return vectors
