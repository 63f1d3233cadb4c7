"""The images of floating-point words under the Kraus operators of photon loss, without those of negligible weight."""

from __future__ import annotations

import math

import numpy as np

from lca_exact.errors import LimitError
from lca_exact.states.fock import MOST_ENTRIES, least_cutoff

_TOO_LARGE = "the recovery needs too many Fock states and losses; use a larger Δ or a smaller code or loss"


def _loss_amplitudes(size: int, rate: float) -> np.ndarray:
    """⟨n|N_l|n + l⟩ as an array [l, n], which is 0 where n + l is past the size. It stops where l is out of reach."""
    losses = min(size, int(rate * size + 12 * math.sqrt(rate * size)) + 40)
    if losses * size > MOST_ENTRIES:
        raise LimitError(_TOO_LARGE)
    lost, kept = np.arange(losses)[:, None], np.arange(size)
    # Each step in n multiplies the square by (1 + l/n)·(1 − rate).
    steps = np.log1p(lost / kept[1:]) + math.log(max(1 - rate, 1e-300))
    logs = np.concatenate([lost * math.log(max(rate, 1e-300)), steps], axis=1).cumsum(axis=1, dtype=np.longdouble)
    return np.where(lost + kept < size, np.exp((logs / 2).astype(float)), 0)


def _chances(amplitudes: np.ndarray) -> np.ndarray:
    """The chance [l, n] to lose l of n photons."""
    return np.array([np.roll(row**2, lost) for lost, row in enumerate(amplitudes)])


class DampedWords:
    """The matrix with a column for each word and Kraus operator, and a row for each basis state that they reach.

    `words` is an array [label, photon numbers…, levels…]. A qudit's axis is damped as a mode's is.
    """

    def __init__(self, words: np.ndarray, modes: int, rate: float, tolerance: float) -> None:
        self.words, shape = np.ascontiguousarray(words), words.shape[1:]
        self.amplitudes = [_loss_amplitudes(size, rate) for size in shape]
        occupation = shares = (abs(words) ** 2).mean(axis=0)
        for amplitudes in self.amplitudes:  # each contraction puts its axis last, so they end up in order
            shares = np.tensordot(shares, _chances(amplitudes), (0, 1))
        photons = np.broadcast_to(sum(np.indices(shares.shape, sparse=True)[:modes]), shares.shape)
        most = least_cutoff(np.bincount(photons.ravel(), shares.ravel())[None], tolerance)[0]
        matters = (photons < most) & (shares > tolerance / (100 * math.prod(shape[modes:])))
        self.kraus = np.argwhere(matters)
        self.images = len(words) * len(self.kraus)
        if len(self.kraus) * occupation.size > 50 * MOST_ENTRIES:
            raise LimitError(_TOO_LARGE)

        arrivals = self._arrivals(occupation).ravel()
        order = np.argsort(arrivals)
        faint = int((arrivals[order].cumsum() <= tolerance / 100).sum())
        self.reached = np.sort(order[faint:])
        self.states = len(self.reached)
        self.weight_lost = float(shares[~matters].sum() + arrivals[order[:faint]].sum())
        self.fock_cutoffs = shape[:modes]
        self.loss_cutoffs = tuple(int(lost) + 1 for lost in self.kraus.max(axis=0)[:modes])

    def _arrivals(self, occupation: np.ndarray) -> np.ndarray:
        """The weight that ends up in each basis state."""
        arrivals = np.zeros_like(occupation)
        for losses in self.kraus:
            moved = occupation[tuple(slice(lost, None) for lost in losses)]
            rows = [table[lost, :size] ** 2 for table, lost, size in zip(self.amplitudes, losses, moved.shape)]
            arrivals[tuple(map(slice, moved.shape))] += moved * math.prod(np.ix_(*rows))
        return arrivals

    def rows(self, start: int, stop: int) -> np.ndarray:
        """Some rows, with the Kraus operator running faster than the label."""
        shape, states = self.words.shape[1:], self.reached[start:stop]
        factors = np.ones((len(states), len(self.kraus)))
        for table, losses, kept in zip(self.amplitudes, self.kraus.T, np.unravel_index(states, shape)):
            factors *= table[losses, kept[:, None]]
        # Where a source is past the end of an axis, its factor is 0.
        sources = states[:, None] + np.ravel_multi_index(self.kraus.T, shape)
        return np.concatenate([word.take(sources, mode="clip") * factors for word in self.words], axis=1)
