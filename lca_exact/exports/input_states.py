"""The states that a circuit's wires start in, as vectors: GKP states of finite energy, and qudit states."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from lca_exact.errors import InputError, LimitError
from lca_exact.exact.coerce import to_surd
from lca_exact.gates.circuits.parts import Input

_MOST_TEETH = 100_000


def to_delta(value: Any) -> float:
    if not 0.01 <= (delta := float(to_surd(value, "delta", decimals=True))) <= 1:
        raise InputError("delta must be between 0.01 and 1")
    return delta


def gkp_amplitudes(period: float, delta: float, cutoff: int) -> np.ndarray:
    """Teeth of width Δ at the multiples f of √(2π)·period, with weights exp(−Δ²f²/2), on the first Fock states.

    A tooth is a displaced squeezed state. It is killed by x − f + iΔ²p, which gives its amplitudes' recurrence.
    """
    spacing = math.sqrt(math.tau) * period
    reach = min(9 / delta, math.sqrt(2 * cutoff) + 9)
    if not 0 < reach < spacing * _MOST_TEETH:
        raise LimitError(f"an input state has more than {_MOST_TEETH:,} teeth")
    teeth = np.arange(-int(reach / spacing), int(reach / spacing) + 1) * min(spacing, reach)
    before, now = np.zeros_like(teeth), np.exp(-((delta * teeth) ** 2) / 2 - teeth**2 / (2 + 2 * delta**2))
    amplitudes = np.zeros(cutoff)
    for n in range(cutoff):
        amplitudes[n] = now.sum()
        after = math.sqrt(2) * teeth * now - (1 - delta**2) * math.sqrt(n) * before
        before, now = now, after / ((1 + delta**2) * math.sqrt(n + 1))
    return amplitudes / np.linalg.norm(amplitudes)


def input_amplitudes(start: Input, size: int, delta: float) -> np.ndarray:
    """The input's word 0, on a wire with this many levels."""
    if start.wire.kind == "mode":
        return gkp_amplitudes(float(start.steps[0]), delta, size)
    amplitudes = (np.arange(size) % int(start.steps[0].floor()) == 0).astype(float)
    return amplitudes / np.linalg.norm(amplitudes)
