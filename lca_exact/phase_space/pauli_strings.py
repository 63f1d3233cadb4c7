"""Pauli operators from text: dense, as "XZZXI" or "X Z Z^-1 X^-1 I", or with positions, as "X1 Z3^2"."""

from __future__ import annotations

import re
from typing import Any

from flint import fmpq

from lca_exact.errors import InputError, quoted
from lca_exact.exact.parse import parse_integer
from lca_exact.exact.surd import ZERO
from lca_exact.phase_space.operator import Operator, check_operator
from lca_exact.phase_space.space import PhaseSpace

_SIGN = re.compile(r"\s*([+-]?)\s*(i?)")
_FACTOR = re.compile(r"\s*(\*?)\s*([IXYZ_])([0-9]*)(?:(?:\^|\*\*)([+-]?[0-9]+))?\s*")
_LETTERS = {"I": (0, 0), "_": (0, 0), "X": (1, 0), "Y": (1, 1), "Z": (0, 1)}


def _parsed(text: str) -> tuple[fmpq, list[tuple[int, str, int]], bool]:
    """The phase, the factors as (position, letter, power), and whether the text gave positions."""
    text = text.replace("−", "-").replace("†", "^-1")
    sign = _SIGN.match(text)
    assert sign is not None
    at, place, numbered = sign.end(), -1, set()
    factors: list[tuple[int, str, int]] = []
    while at < len(text) or not factors:
        if not (match := _FACTOR.match(text, at)):
            raise InputError(f"{quoted(text)} is no Pauli string: expected I, X, Y or Z at character {at + 1}")
        joined, letter, position, power = match.groups()
        place = int(parse_integer(position)) - 1 if position else place + (not joined or not factors)
        factors.append((place, letter, int(parse_integer(power or "1"))))
        numbered.add(bool(position))
        at = match.end()
    if len(numbered) > 1:
        raise InputError(f"{quoted(text)} gives positions for some factors and not for others")
    return fmpq(sign[1] == "-", 2) + fmpq(bool(sign[2]), 4), factors, True in numbered


def pauli_length(text: str) -> int:
    """The number of qudits that a string reaches."""
    return max(place for place, _, _ in _parsed(text)[1]) + 1


def to_pauli(value: Any, space: PhaseSpace) -> Operator:
    """An operator on the qudits of a space. `*` joins factors on one qudit. Y is the multiple of X·Z whose order is c.

    >>> to_pauli("-X*Z Y", PhaseSpace(0, [3, 2]))
    -i X1 Z1 X2 Z2
    """
    if not isinstance(value, str):
        return check_operator(value, space, "the Pauli operator")
    turns, factors, numbered = _parsed(value)
    count, length = len(space.qudits), pauli_length(value)
    if length > count or (length < count and not numbered) or min(factors)[0] < 0:
        raise InputError(f"{quoted(value)} does not fit {count} qudit{'s' * (count != 1)}, which are counted from 1")
    powers = [0] * (2 * count)
    for j, letter, power in factors:
        x, z = (power * part for part in _LETTERS[letter])
        c = space.qudits[j]
        turns += fmpq(powers[count + j] * x - powers[j] * z, 2 * c) + fmpq(power * (letter == "Y") * (c % 2), 2)
        powers[j], powers[count + j] = powers[j] + x, powers[count + j] + z
    return Operator.build(space, [ZERO] * (2 * space.modes), powers, turns)
