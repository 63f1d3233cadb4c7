"""The Wigner function of one mode, in floats, from Fock amplitudes by way of the wavefunction."""

from __future__ import annotations

import math

import numpy as np

from lca_exact.states.fock import check_entries, gaussian_amplitudes

_PIXELS = 160  # at least, on each side of 0


def wigner_function(amplitudes: np.ndarray, extent: float) -> tuple[np.ndarray, np.ndarray]:
    """Points from about −extent to extent, and W[p, x] on them, for amplitudes [photon number, what is traced out].

    W(x, p) = ∫ ρ(x + y, x − y)·exp(−2ipy) dy/π. The trapezoid rule is exact for a band-limited integrand, and a state
    below n photons has next to nothing past √(2n) in position or momentum.
    """
    cutoff = len(amplitudes)
    widest = math.sqrt(2 * cutoff) + 4
    step = min(3 / (widest + extent), extent / _PIXELS)
    shown, reach = math.ceil(extent / step), math.ceil(widest / step)
    check_entries((2 * (shown + reach) + 1) * max(cutoff, shown))
    grid = step * np.arange(-shown - reach, shown + reach + 1)
    log_first = -(grid**2) / 2 - math.log(math.pi) / 4
    hermite = np.array(list(gaussian_amplitudes(log_first, math.sqrt(2) * grid, -1, cutoff))).T
    # Any matrix with the same ρ will do, and this one has no more columns than rows.
    mixture = np.linalg.qr(amplitudes.T, mode="r").T
    waves = hermite @ mixture.real + 1j * (hermite @ mixture.imag)
    windows = (waves[start : start + 2 * reach + 1] for start in range(2 * shown + 1))
    correlations = np.array([(window * window[::-1].conj()).sum(axis=1) for window in windows])
    points, lags = grid[reach:-reach], step * np.arange(-reach, reach + 1)
    return points, (np.exp(-2j * np.outer(points, lags)) @ correlations.T).real * step / math.pi
