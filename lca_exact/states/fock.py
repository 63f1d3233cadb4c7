"""Finite-energy codewords as floating-point vectors in the Fock basis. Needs NumPy."""

from __future__ import annotations

import math
from typing import Any

from lca_exact.errors import LimitError, require
from lca_exact.states.gaussian_combs import GaussianCombs

MOST_ENTRIES = 40_000_000


def fock_vectors(combs: GaussianCombs, cutoff: int) -> Any:
    """An array [label, photon number, qudit level] of one simple code's codewords, cut off and not normalised again."""
    np = require("numpy", "numpy")
    variance, step, period = (float(value.mid) for value in (combs.variance, combs.step, combs.period))
    reach = int(9 / (math.sqrt(variance) * period)) + 2
    if cutoff * combs.count * max(2 * reach, 8) > 10 * MOST_ENTRIES:
        raise LimitError("the codewords need too many Fock states; use a larger Δ or a smaller code")
    teeth = step * np.arange(combs.count)[:, None] + period * np.arange(-reach, reach)[None, :]
    weights = np.array([float(combs.iv.log(combs.weight(r)).mid) for r in range(combs.count)])
    # A far tooth starts far below the least float, so each carries its own exponent through the recurrence.
    exponents = weights[:, None] - teeth**2 * (variance + 1 / (1 + variance)) / 2
    before, now = np.zeros_like(teeth), np.full_like(teeth, math.sqrt(2 * math.sqrt(variance) / (1 + variance)))
    amplitudes = np.empty((combs.count, cutoff))
    for n in range(cutoff):
        amplitudes[:, n] = (now * np.exp(exponents)).sum(axis=1)
        following = (math.sqrt(2) * teeth * now - (1 - variance) * math.sqrt(n) * before) / (
            (1 + variance) * math.sqrt(n + 1)
        )
        scale = np.maximum(np.hypot(now, following), 1e-300)
        before, now, exponents = now / scale, following / scale, exponents + np.log(scale)
    vectors = np.zeros((combs.size, cutoff, combs.c))
    for r in range(combs.count):
        vectors[r % combs.size, :, -r % combs.c] = amplitudes[r]
    return vectors


def lost_weight(vectors: Any) -> float:
    return max(0.0, 1 - float((vectors**2).sum(axis=(1, 2)).min()))


def converged_vectors(combs: GaussianCombs, tolerance: float = 1e-12) -> Any:
    """The same, with the least cut-off that loses no more than this weight from any codeword."""
    variance = float(combs.variance.mid)
    cutoff = 32 + int(16 * max(variance, 1 / variance))
    vectors = fock_vectors(combs, cutoff)
    # Rounding spoils the norm at about 1e-13, so convergence is judged by the weight in the last quarter.
    while lost_weight(vectors) > 1e-9 or (vectors[:, 3 * cutoff // 4 :] ** 2).sum() > tolerance:
        vectors = fock_vectors(combs, cutoff := 2 * cutoff)
    beyond = (vectors[:, ::-1] ** 2).sum(axis=2).cumsum(axis=1).max(axis=0)[::-1]
    return vectors[:, : max(int((beyond > tolerance).sum()), 1)]
