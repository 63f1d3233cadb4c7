"""Floating-point vectors in the Fock basis: those of one-mode Gaussians, and of a simple code's combs."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from lca_exact.errors import LimitError
from lca_exact.states.gaussian_combs import GaussianCombs

MOST_ENTRIES = 40_000_000


def check_entries(count: float, most: float = MOST_ENTRIES) -> None:
    if count > most:
        raise LimitError("the codewords need too many Fock states; use a larger Δ, a lower cutoff or a smaller code")


def gaussian_amplitudes(log_first: np.ndarray, linear: np.ndarray, square: float, cutoff: int) -> Iterator[np.ndarray]:
    """The Fock amplitudes, one n at a time, of states with Bargmann functions exp(log_first + linear·z + square·z²/2).

    A far tooth starts far below the least float, so each carries its own power of 2 through the recurrence.
    """
    twos = np.floor(np.maximum(log_first / math.log(2), -(2**30))).astype(np.int32)
    now = np.exp(log_first - twos * math.log(2)) + np.zeros_like(linear)
    before = np.zeros_like(now)
    for n in range(cutoff):
        yield now * np.ldexp(1.0, twos)
        following = (linear * now + square * math.sqrt(n) * before) / math.sqrt(n + 1)
        grown = np.frexp(abs(now) + abs(following))[1]
        scale = np.ldexp(1.0, -grown)
        before, now, twos = now * scale, following * scale, twos + grown


def comb_vectors(combs: GaussianCombs, cutoff: int) -> np.ndarray:
    """An array [label, photon number, qudit level] of one simple code's codewords, cut off and not normalised again."""
    variance, step, period = (float(value.mid) for value in (combs.variance, combs.step, combs.period))
    reach = int(9 / (math.sqrt(variance) * period)) + 2
    check_entries(cutoff * combs.count * max(2 * reach, 8), 10 * MOST_ENTRIES)
    teeth = step * np.arange(combs.count)[:, None] + period * np.arange(-reach, reach)[None, :]
    weights = np.array([float(combs.iv.log(combs.weight(r)).mid) for r in range(combs.count)])
    log_first = weights[:, None] - teeth**2 * (variance + 1 / (1 + variance)) / 2
    log_first += math.log(2 * math.sqrt(variance) / (1 + variance)) / 2
    rows = gaussian_amplitudes(
        log_first, math.sqrt(2) * teeth / (1 + variance), (variance - 1) / (variance + 1), cutoff
    )
    amplitudes = np.array([row.sum(axis=1) for row in rows])
    vectors = np.zeros((combs.size, cutoff, combs.c))
    for r in range(combs.count):
        vectors[r % combs.size, :, -r % combs.c] = amplitudes[:, r]
    return vectors


def least_cutoff(weights: np.ndarray, tolerance: float) -> tuple[int, float]:
    """From weights [label, n], the least cutoff that drops no more than the tolerance, and the most that it drops."""
    beyond = np.append(weights[:, ::-1].cumsum(axis=1).max(axis=0)[::-1], 0)
    cutoff = max(int((beyond > tolerance).sum()), 1)
    return cutoff, float(beyond[cutoff])


def converged_comb_vectors(combs: GaussianCombs, tolerance: float) -> tuple[np.ndarray, float]:
    """The combs at the least cutoff that loses no more than this weight from any codeword, and the weight lost."""
    variance = float(combs.variance.mid)
    cutoff = 32 + int(-0.8 * math.log(tolerance) * max(variance, 1 / variance))
    while True:
        vectors = comb_vectors(combs, cutoff)
        weights = (vectors**2).sum(axis=2)
        # Rounding spoils the norm at about 1e-13, so convergence is judged by the weight in the last quarter.
        if weights.sum(axis=1).min() > 1 - 1e-9 and weights[:, 3 * cutoff // 4 :].sum() <= tolerance:
            cutoff, lost = least_cutoff(weights, tolerance)
            return vectors[:, :cutoff], lost
        cutoff *= 2
