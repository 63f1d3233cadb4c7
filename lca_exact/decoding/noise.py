"""The noise of an error rate: a Gaussian shift of each quadrature, and a random Pauli on each qudit."""

from __future__ import annotations

import math
import struct
from typing import Any, NamedTuple

import numpy as np

from lca_exact.errors import InputError
from lca_exact.exact.coerce import is_list, to_list, to_probability, to_surd
from lca_exact.exact.printing import brief
from lca_exact.exact.surd import to_float
from lca_exact.phase_space.space import PhaseSpace
from lca_exact.search.cosets import Array

UNIT = math.sqrt(math.tau)
_LEAST_SIGMA, _MOST_SIGMA = 1e-6, 1e6
_BLOCK_ENTRIES = 2**16


class Noise(NamedTuple):
    """`sigma` is the deviation for ħ = 1. `qudit_noise` is the chance of a uniformly random Pauli other than I."""

    sigma: float
    qudit_noise: float

    @property
    def scale(self) -> float:
        """A shift v, in units of √(2π), has a density in proportion to exp(−|scale·v|²)."""
        return math.sqrt(math.pi) / self.sigma if self.sigma else 1.0

    def qudit_costs(self, dimension: int) -> tuple[float, float]:
        """−log of the chance of I, and of each other Pauli, less the smaller of the two."""
        clean = -math.log1p(-self.qudit_noise) if self.qudit_noise < 1 else math.inf
        hit = math.log(dimension**2 - 1) - math.log(self.qudit_noise) if self.qudit_noise else math.inf
        return clean - min(clean, hit), hit - min(clean, hit)

    def sample(self, space: PhaseSpace, seed: int, block: int) -> tuple[Array, Array]:
        """The shifts and powers of one block of shots. Each block has a random stream of its own."""
        key = (*struct.unpack("<4I", struct.pack("<2d", *self)), block)
        random = np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=key)))
        shots, count = block_shots(space), len(space.qudits)
        shifts = random.standard_normal((shots, 2 * space.modes))
        shifts *= self.sigma / UNIT
        powers = np.zeros((shots, 2 * count), np.int64)
        if self.qudit_noise:
            rows, qudits = np.nonzero(random.random((shots, count)) < self.qudit_noise)
            dimensions = np.array(space.qudits, np.int64)[qudits]
            paulis = random.integers(1, dimensions**2)
            powers[rows, qudits], powers[rows, count + qudits] = np.divmod(paulis, dimensions)
        return shifts, powers


def block_shots(space: PhaseSpace) -> int:
    """A power of two that depends on nothing but the space."""
    return _BLOCK_ENTRIES >> (2 * space.modes + len(space.moduli) - 1).bit_length()


def decibels(sigma: float) -> float | None:
    return -10 * math.log10(2 * sigma**2) if sigma else None


def _listed(values: Any, name: str) -> list[Any]:
    if not (found := to_list(values, name) if is_list(values) else [values]):
        raise InputError(f"the list for {name} is empty")
    return found


def sigmas_of(sigma: Any, db: Any) -> list[float]:
    """From a number or a list for either of them, or none from neither."""
    if sigma is not None and db is not None:
        raise InputError("give sigma or the squeezing in dB, not both")
    if db is None:
        return [] if sigma is None else [float(to_surd(s, "sigma", decimals=True)) for s in _listed(sigma, "sigma")]
    levels = [to_surd(level, "the squeezing", decimals=True) for level in _listed(db, "the squeezing")]
    if wild := [level for level in levels if abs(level) > 110]:
        raise InputError(f"the squeezing must be between -110 and 110 dB, not {brief(wild[0])}")
    return [math.sqrt(10 ** (-float(level) / 10) / 2) for level in levels]


def noises_of(space: PhaseSpace, sigma: Any, db: Any, qudit_noise: Any) -> list[Noise]:
    """Each deviation with each chance. A space with no modes needs no deviation."""
    sigmas = sigmas_of(sigma, db)
    if space.modes and not sigmas:
        raise InputError("a code with modes needs sigma, or the squeezing in dB")
    for value in sigmas:
        if not _LEAST_SIGMA <= value <= _MOST_SIGMA and (value or space.modes):
            raise InputError(f"sigma must be between {_LEAST_SIGMA:g} and {_MOST_SIGMA:g}, not {value:g}")
    chances = [to_float(to_probability(p, "the qudit noise")) for p in _listed(qudit_noise, "the qudit noise")]
    return [Noise(value, chance) for chance in chances for value in sigmas or [0.0]]
