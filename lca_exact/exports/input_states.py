"""The states that a circuit's wires start in, as vectors: GKP states of finite energy, and qudit states."""

from __future__ import annotations

import math
import warnings

import numpy as np

from lca_exact.errors import InputError, LimitError
from lca_exact.exact.coerce import to_surd
from lca_exact.exact.inputs import DecimalNumber
from lca_exact.gates.circuits.parts import Input

_MOST_TEETH = 100_000
_MOST_LOST_IN_SILENCE = 1e-3


def to_delta(value: DecimalNumber) -> float:
    if not 0.01 <= (delta := float(to_surd(value, "delta", decimals=True))) <= 1:
        raise InputError("delta must be between 0.01 and 1")
    return delta


def _squared_norm(spacing: float, delta: float) -> float:
    """Of the whole state, for teeth of norm 1. The sum over pairs of teeth splits by the parity of their distance."""

    def theta(rate: float, parity: int) -> float:
        reach = 2 * int(4 / math.sqrt(rate)) + 2
        return float(np.exp(-rate * np.arange(-reach - parity, reach + 2, 2.0) ** 2).sum())

    envelope, overlap = (spacing * delta / 2) ** 2, (spacing / delta / 2) ** 2
    return sum(theta(envelope, parity) * theta(envelope + overlap, parity) for parity in (0, 1))


def gkp_amplitudes(period: float, delta: float, cutoff: int) -> np.ndarray:
    """Teeth of width Δ at the multiples f of √(2π)·period, with weights exp(−Δ²f²/2), on the first Fock states.

    A tooth is a displaced squeezed state. It is killed by x − f + iΔ²p, which gives its amplitudes' recurrence.
    """
    spacing = math.sqrt(math.tau) * period
    reach = min(9 / delta, math.sqrt(2 * cutoff) + 9)
    if not 9 / delta < spacing * _MOST_TEETH:
        raise LimitError(f"an input state has more than {_MOST_TEETH:,} teeth")
    spacing = min(spacing, 10 / delta)  # any further out, a tooth has no weight either
    teeth = np.arange(-int(reach / spacing), int(reach / spacing) + 1) * spacing
    before, now = np.zeros_like(teeth), np.exp(-((delta * teeth) ** 2) / 2 - teeth**2 / (2 + 2 * delta**2))
    amplitudes = np.zeros(cutoff)
    for n in range(cutoff):
        amplitudes[n] = now.sum()
        after = math.sqrt(2) * teeth * now - (1 - delta**2) * math.sqrt(n) * before
        before, now = now, after / ((1 + delta**2) * math.sqrt(n + 1))
    kept = float(amplitudes @ amplitudes) * 2 * delta / (1 + delta**2) / _squared_norm(spacing, delta)
    if 1 - kept > _MOST_LOST_IN_SILENCE:
        message = f"a cutoff of {cutoff} Fock states loses a weight of {1 - kept:.2g} from an input; raise the cutoff"
        warnings.warn(message, RuntimeWarning, stacklevel=4)
    return amplitudes / np.linalg.norm(amplitudes)


def input_amplitudes(start: Input, size: int, delta: float) -> np.ndarray:
    """The input's word 0, on a wire with this many levels."""
    if start.wire.kind == "mode":
        return gkp_amplitudes(float(start.steps[0]), delta, size)
    amplitudes = (np.arange(size) % int(start.steps[0].floor()) == 0).astype(float)
    return amplitudes / np.linalg.norm(amplitudes)
