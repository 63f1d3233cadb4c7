"""Decoding many errors or syndromes at once, from NumPy arrays and in floats."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lca_exact.codes.code import Code
from lca_exact.decoding.engine import MOST_STEPS, Engine, floats_of
from lca_exact.decoding.noise import UNIT, noises_of
from lca_exact.decoding.planner import Planner, check_decodable, decoder_name
from lca_exact.errors import InputError, LimitError, NotApplicableError
from lca_exact.exact.coerce import to_choice
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.frozen import Frozen
from lca_exact.search.cosets import Flags, Floats, Found, Integers

_UNITS = {"sqrt2pi": 1.0, "absolute": UNIT}
_CHUNK_NANOSECONDS = 1e8  # compiled code hears Ctrl-C only when it returns
_MOST_GAIN = 2.0**33  # of a syndrome's rounding error, on its way to a shift


@dataclass(frozen=True, eq=False)
class Corrections:
    """A row for each shot: the `shifts` and the qudit `powers` to apply.

    `doubt` is the chance, given the syndrome, that the correction fails. Only maximum likelihood knows it.
    """

    shifts: Floats
    powers: Integers
    doubt: Floats | None

    def __eq__(self, other: object) -> bool:
        """By value. NumPy's own == gives an array, which is neither true nor false."""
        if type(other) is not type(self):
            return NotImplemented
        return all(map(np.array_equal, vars(self).values(), vars(other).values()))


@dataclass(frozen=True, eq=False)
class Decodings(Corrections):
    """With the powers of X̄₁, …, Z̄₁, … that each correction leaves behind."""

    logical: Integers

    @property
    def success(self) -> Flags:
        """For each shot, whether no logical is left."""
        return ~self.logical.any(axis=1)


class _SyndromeMaps(NamedTuple):
    """From an error to its syndrome, from a syndrome to some error that has it, and the relations that it obeys."""

    forward: Floats
    back: Floats
    relations: Floats


def _table(value: ArrayLike, name: str, width: int) -> Floats | Integers:
    """An array of finite real numbers, with a row for each shot."""
    not_real = InputError(f"{name} must be an array of real numbers, with a row for each shot")
    try:
        array = np.asarray(value)
        array = array.astype(float) if array.dtype == object else array
    except (TypeError, ValueError, OverflowError):
        raise not_real from None
    if array.dtype.kind not in "biuf":
        raise not_real
    if array.ndim != 2 or array.shape[1] != width:
        raise InputError(f"{name} must have a row of {width} numbers for each shot, not the shape {array.shape}")
    _refuse(~np.isfinite(array).all(axis=1), InputError, f"{name} must be finite")
    return array


def _refuse(is_bad: Flags, error: type[Exception], message: str) -> None:
    if is_bad.any():
        raise error(f"shot {is_bad.argmax() + 1}: {message}")


class BatchDecoder(Frozen):
    """Decodes many shots of a `code` at once, in floats, for Gaussian shifts and random Paulis.

    The `decoder` "closest_point" picks the likeliest error, and "maximum_likelihood" the likeliest logical class.
    `sigma` is the shifts' deviation for ħ = 1. `qudit_noise` is each qudit's chance of a Pauli other than I; at 0, no
    qudit error is ever blamed.
    Arrays have a row for each shot. Shifts are in qqpp order, in `units` of "sqrt2pi", or "absolute" for ħ = 1.

    >>> from lca_exact import simple_code
    >>> decoder = BatchDecoder(simple_code(3, 2), sigma=0.2, qudit_noise=0.01)
    >>> result = decoder.decode([[0.1, 0], [0.1, 0], [0.45, 0]], powers=[[0, 0], [1, 0], [0, 0]])
    >>> result.success.tolist(), result.powers.tolist()
    ([True, True, False], [[0, 0], [2, 0], [2, 0]])
    """

    def __init__(
        self,
        code: Code,
        sigma: float | str | None = None,
        qudit_noise: float | str = 0,
        *,
        decoder: str = "closest_point",
        units: str = "sqrt2pi",
    ) -> None:
        self.code, self.decoder = check_decodable(code), decoder_name(decoder)
        self.units = to_choice(units, "units", _UNITS)
        noises = noises_of(code.space, sigma, None, qudit_noise)
        if len(noises) > 1:
            raise InputError("a decoder is for one sigma and one qudit noise, not for a list")
        self.noise = noises[0]
        self.method = self._engine.method

    @cached_property
    def _engine(self) -> Engine:
        return Planner(self.code, self.decoder).engine(self.noise)

    def _find(self, shifts: Floats, powers: Integers) -> Found:
        engine = self._engine
        is_far = np.abs(shifts).max(axis=1, initial=0) > min(8 * MOST_STEPS * engine.finest, 1e100)
        _refuse(is_far, LimitError, "the shift is too large for floats to place it between the code's steps")
        step = int(_CHUNK_NANOSECONDS / engine.nanoseconds) + 1
        chunks = [engine.find(shifts[n : n + step], powers[n : n + step]) for n in range(0, len(shifts) or 1, step)]
        found = Found(*map(np.concatenate, zip(*chunks)))
        message = f"no error with this syndrome is possible at the qudit noise {self.noise.qudit_noise:g}"
        _refuse(np.isnan(found.doubts), NotApplicableError, message)
        return found

    def _corrections(self, shifts: Floats, powers: Integers, found: Found) -> Corrections:
        engine, words = self._engine, found.words
        return Corrections(
            shifts=(words @ engine.shifts.T - shifts) * _UNITS[self.units],
            powers=(words @ engine.powers.T - powers).astype(np.int64) % self._moduli,
            doubt=found.doubts if self.decoder == "maximum_likelihood" else None,
        )

    @cached_property
    def _moduli(self) -> Integers:
        return np.array(self.code.space.moduli, np.int64)

    def _errors(self, shifts: ArrayLike | None, powers: ArrayLike | None) -> tuple[Floats, Integers]:
        """In the engine's units, with zeros for the part that is left out."""
        real, cyclic = 2 * self.code.modes, len(self._moduli)
        if shifts is not None:
            shifts = _table(shifts, "the shifts", real)
            powers = np.zeros((len(shifts), cyclic), int) if powers is None else _table(powers, "the powers", cyclic)
        elif powers is not None:
            powers = _table(powers, "the powers", cyclic)
            shifts = np.zeros((len(powers), real))
        else:
            raise InputError("give the errors' shifts, their powers, or both")
        if len(shifts) != len(powers):
            raise InputError(f"there are shifts for {len(shifts):,} shots, but powers for {len(powers):,}")
        is_whole = (powers % 1 == 0) & (np.abs(powers.astype(float)) < 2**53)
        _refuse(~is_whole.all(axis=1), InputError, "the powers must be whole numbers below 2**53")
        return np.ascontiguousarray(shifts, float) / _UNITS[self.units], powers.astype(np.int64) % self._moduli

    def decode(self, shifts: ArrayLike | None = None, powers: ArrayLike | None = None) -> Decodings:
        """Correct errors from their syndromes alone. `powers` are those of X on each qudit, and then of Z.

        Either they or the `shifts` may be left out, and are then 0.

        >>> from lca_exact.constructions import square_gkp
        >>> BatchDecoder(square_gkp(), 0.3).decode([[0.1, 0.2], [0.5, 0.5]]).logical.tolist()
        [[0, 0], [1, 1]]
        """
        shifts, powers = self._errors(shifts, powers)
        found = self._find(shifts, powers)
        logical = self._engine.logical_powers(found.words)
        return Decodings(**vars(self._corrections(shifts, powers, found)), logical=logical)

    def syndromes(self, shifts: ArrayLike | None = None, powers: ArrayLike | None = None) -> Floats:
        """For errors with these `shifts` and `powers`, a number mod 1 for each generator, as `Code.syndrome` gives it.

        >>> from lca_exact.constructions import square_gkp
        >>> BatchDecoder(square_gkp(), 0.3).syndromes([[2**0.5 / 4, 2**0.5 / 4]]).round(9).tolist()
        [[0.5, 0.5]]
        """
        return np.hstack(self._errors(shifts, powers)) @ self._syndrome_maps.forward.T % 1

    @cached_property
    def _syndrome_maps(self) -> _SyndromeMaps:
        code, group = self.code, self.code.group
        given = range(len(code.table))
        inverse_gram = ExactMatrix.paired([-1] * len(group.invariants))
        maps = _SyndromeMaps(
            forward=floats_of(code.table.reduced().vectors.T @ code.space.form),
            back=floats_of(group.dual.vectors @ inverse_gram @ group.normal.pairs.take(given).T),
            relations=floats_of(group.normal.relations.take(given).T),
        )
        gains = [np.abs(part).sum(axis=1).max(initial=0) for part in maps]
        if not max(gains[0], gains[1] / min(self._engine.finest, 1), gains[2]) < _MOST_GAIN:
            raise LimitError(
                "these generators are too skewed for syndromes in floats: decode the errors themselves, or give the "
                "code on a shorter basis"
            )
        return maps

    def correction(self, syndromes: ArrayLike) -> Corrections:
        """What to apply for the `syndromes`. Each is a number mod 1 for each generator, as `Code.syndrome` gives it.

        >>> from lca_exact.constructions import square_gkp
        >>> decoder = BatchDecoder(square_gkp(), 0.3)
        >>> decoder.correction(decoder.syndromes([[0.1, 0.2]])).shifts.round(9).tolist()
        [[-0.1, -0.2]]
        """
        maps = self._syndrome_maps
        values = _table(syndromes, "the syndromes", len(self.code.table)).astype(float)
        values -= np.rint(values)
        totals = values @ maps.relations.T
        is_broken = (np.abs(totals - np.rint(totals)) > 1e-5).any(axis=1)
        _refuse(is_broken, InputError, "no error has this syndrome: it breaks a relation among the generators")
        shifts, powers = np.split(values @ maps.back.T, [2 * self.code.modes], axis=1)
        shifts = np.ascontiguousarray(shifts)
        powers = np.rint(powers).astype(np.int64) % self._moduli
        return self._corrections(shifts, powers, self._find(shifts, powers))

    def _key(self) -> tuple[object, ...]:
        return self.code.table, self.decoder, self.noise, self.units

    def __repr__(self) -> str:
        return f"<BatchDecoder, {self.decoder} by {self.method} in floats, for {self.code.summary()}>"
