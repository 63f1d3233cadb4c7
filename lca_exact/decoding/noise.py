"""The noise of an error rate: a Gaussian shift of each quadrature, and a random Pauli on each qudit."""

from __future__ import annotations

import math
import struct
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lca_exact.errors import InputError
from lca_exact.exact.coerce import is_list, to_list, to_probability, to_surd
from lca_exact.exact.printing import brief
from lca_exact.exact.surd import to_float
from lca_exact.phase_space.space import PhaseSpace
from lca_exact.running.compiling import Loop
from lca_exact.search.cosets import Floats, Integers

Numbers = float | str | Sequence[float | str]

UNIT = math.sqrt(math.tau)
_LEAST_SIGMA, _MOST_SIGMA = 1e-6, 1e6
_BLOCK_ENTRIES = 2**16


def fill_normal(random: np.random.Generator, deviation: float, entries: Floats) -> None:
    for i in range(len(entries)):
        entries[i] = deviation * random.standard_normal()


FILL_NORMAL = Loop(fill_normal)


def _normal(random: np.random.Generator, deviation: float, count: int) -> Floats:
    """The numbers that NumPy would draw. The compiled loop draws them in half the time."""
    fill = FILL_NORMAL.compiled()
    if fill is FILL_NORMAL.plain:
        return deviation * random.standard_normal(count)
    entries = np.empty(count)
    fill(random, deviation, entries)
    return entries


class Noise(NamedTuple):
    """`sigma` is the deviation for ħ = 1. `qudit_noise` is the chance of a uniformly random Pauli other than I."""

    sigma: float
    qudit_noise: float

    @property
    def scale(self) -> float:
        """A shift v, in units of √(2π), has a density in proportion to exp(−|scale·v|²)."""
        return math.sqrt(math.pi) / self.sigma if self.sigma else 1.0

    def hits_qudits(self, space: PhaseSpace) -> bool:
        return bool(self.qudit_noise and space.qudits)

    def qudit_costs(self, dimension: int) -> tuple[float, float]:
        """−log of the chance of I, and of each other Pauli, less the smaller of the two."""
        clean = -math.log1p(-self.qudit_noise) if self.qudit_noise < 1 else math.inf
        hit = math.log(dimension**2 - 1) - math.log(self.qudit_noise) if self.qudit_noise else math.inf
        return clean - min(clean, hit), hit - min(clean, hit)

    def sample(self, space: PhaseSpace, seed: int, block: int) -> tuple[Floats, Integers]:
        """The shifts and powers of one block of shots. Each block has a random stream of its own."""
        noise_bits = struct.unpack("<4I", struct.pack("<2d", *self))
        stream = np.random.SeedSequence(seed, spawn_key=(*noise_bits, block))
        random = np.random.Generator(np.random.SFC64(stream))
        shots, count = block_shots(space), len(space.qudits)
        shifts = _normal(random, self.sigma / UNIT, shots * 2 * space.modes).reshape(shots, 2 * space.modes)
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


def _listed(values: Numbers, name: str) -> list[object]:
    found = to_list(values, name) if is_list(values) else [values]
    if not found:
        raise InputError(f"the list for {name} is empty")
    return found


def _sigma_at(db: object) -> float:
    level = to_surd(db, "the squeezing", decimals=True)
    if abs(level) > 110:
        raise InputError(f"the squeezing must be between -110 and 110 dB, not {brief(level)}")
    return math.sqrt(10 ** (-float(level) / 10) / 2)


def _sigmas(sigma: Numbers | None, db: Numbers | None) -> list[float]:
    if sigma is not None and db is not None:
        raise InputError("give sigma or the squeezing in dB, not both")
    if db is not None:
        return [_sigma_at(level) for level in _listed(db, "the squeezing")]
    if sigma is not None:
        return [float(to_surd(value, "sigma", decimals=True)) for value in _listed(sigma, "sigma")]
    return []


def noises_of(space: PhaseSpace, sigma: Numbers | None, db: Numbers | None, qudit_noise: Numbers) -> list[Noise]:
    """Each deviation with each chance. A space with no modes needs no deviation."""
    sigmas = _sigmas(sigma, db)
    if space.modes and not sigmas:
        raise InputError("a code with modes needs sigma, or the squeezing in dB")
    for value in sigmas:
        if not _LEAST_SIGMA <= value <= _MOST_SIGMA and (value or space.modes):
            raise InputError(f"sigma must be between {_LEAST_SIGMA:g} and {_MOST_SIGMA:g}, not {value:g}")
    chances = [to_float(to_probability(p, "the qudit noise")) for p in _listed(qudit_noise, "the qudit noise")]
    return [Noise(value, chance) for chance in chances for value in sigmas or [0.0]]
