"""Paulis from text: dense, as "XZZXI", "X Z^-1 I" or qLDPC's "X(1) Z(2) I", or with positions, as "X1 Z3^2"."""

from __future__ import annotations

import re
from collections import Counter
from typing import Any, NamedTuple

from flint import fmpq

from lca_exact import limits
from lca_exact.errors import InputError, LimitError, quoted
from lca_exact.exact.foreign import check_sides, comes_from
from lca_exact.exact.parse import parse_integer
from lca_exact.exact.surd import ZERO
from lca_exact.phase_space.operator import Operator, check_operator
from lca_exact.phase_space.space import PhaseSpace

_SIGN = re.compile(r"\s*([+-]?)\s*(i?)")
_FACTOR = re.compile(r"\s*(\*?)\s*([IXYZ_])([0-9]*)(?:(?:\^|\*\*)([+-]?[0-9]+))?\s*")
_POWER = r"\(-?[1-9][0-9]*\)"
_BRACKETED_QUDIT = re.compile(rf"[+-]?i?(?:[XYZ]{_POWER}|X{_POWER}\*Z{_POWER})")
_TO_A_POWER = r"(?:\^-?[0-9]+)?"
_RUN_TOGETHER = re.compile(rf"X{_TO_A_POWER}Z{_TO_A_POWER}|Z{_TO_A_POWER}X{_TO_A_POWER}")
_ONE_LETTER = re.compile(rf"[IXYZ_]{_TO_A_POWER}")
_DIGITS = re.compile(r"[0-9]{2,}(?:(?: ?\| ?| )[0-9]{2,})?")
_LETTERS = {"I": (0, 0), "_": (0, 0), "X": (1, 0), "Y": (1, 1), "Z": (0, 1)}
_MOST_FACTORS = 4 * limits.MATRIX_SIDE


class _Factor(NamedTuple):
    """A power of a letter on the qudit at this place, counted from 0."""

    place: int
    letter: str
    power: int


class _Product(NamedTuple):
    """exp(2πi·turns) times the factors. `is_numbered` says that the text gave their positions."""

    turns: fmpq
    factors: list[_Factor]
    is_numbered: bool

    @property
    def length(self) -> int:
        """The number of qudits that it reaches."""
        return max(factor.place for factor in self.factors) + 1


def pauli_text(value: object) -> str | None:
    """The text of a string or of a Stim Pauli string, and None for anything else."""
    is_stim = type(value).__name__ == "PauliString" and comes_from(value, "stim")
    return str(value) if is_stim or isinstance(value, str) else None


def digit_rows(rows: Any) -> Any:
    """A list of strings such as "1111|0000" as rows of powers, a digit for each. Anything else is passed on."""
    if isinstance(rows, list | tuple) and all(isinstance(row, str) and _DIGITS.fullmatch(row) for row in rows):
        return [[int(digit) for digit in row if digit.isdigit()] for row in rows]
    return rows


def _with_carets(text: str) -> str:
    """qLDPC's X(2) as X^2. Cirq writes a position so, which shows in a 0 or in factors that no one qudit has."""
    for word in text.split():
        if "(" in word and not _BRACKETED_QUDIT.fullmatch(word):
            raise InputError(
                f"in {quoted(word)}, the brackets could hold powers or positions; "
                "write powers as X^2, with a space between qudits, or positions as X1 Z3"
            )
    return re.sub(r"\((-?[0-9]+)\)", r"^\1", text)


def _parsed(text: str) -> _Product:
    text = _with_carets(text.replace("−", "-").replace("†", "^-1").replace("⊗", " "))
    sign = _SIGN.match(text)
    assert sign is not None
    at, place, numbered = sign.end(), -1, set()
    factors: list[_Factor] = []
    while at < len(text) or not factors:
        if not (match := _FACTOR.match(text, at)):
            raise InputError(f"{quoted(text)} is no Pauli string: expected I, X, Y or Z at character {at + 1}")
        if len(factors) == _MOST_FACTORS:
            raise LimitError(f"a Pauli string has more than {_MOST_FACTORS:,} factors")
        joined, letter, position, power = match.groups()
        if position:
            place = int(parse_integer(position)) - 1
        elif not joined or not factors:
            place += 1
        factors.append(_Factor(place, letter, int(parse_integer(power or "1"))))
        numbered.add(bool(position))
        at = match.end()
    if len(numbered) > 1:
        raise InputError(f"{quoted(text)} gives positions for some factors and not for others")
    turns = fmpq(sign[1] == "-", 2) + fmpq(bool(sign[2]), 4)
    return _Product(turns, factors, True in numbered)


def _fitted(text: str, count: int) -> _Product:
    """A string that must act on so many qudits."""
    product = _parsed(text)
    is_short = product.length < count and not product.is_numbered
    if product.length > count or is_short or min(product.factors).place < 0:
        raise InputError(f"{quoted(text)} does not fit {count} qudit{'s' * (count != 1)}, which are counted from 1")
    return product


def _check_notation(text: str, product: _Product) -> None:
    """Refuse what others write with another meaning: X*X for X ⊗ X, X2 for X², or XZ for a product on one qudit."""
    if max(Counter(factor[:2] for factor in product.factors).values()) > 1:
        raise InputError(
            f"{quoted(text)} has the same letter twice on one qudit: * joins factors on one qudit, and a number "
            "after a letter is its position; part qudits by spaces, and write powers as X^2"
        )
    words = text.replace("⊗", " ").lstrip("+-i ").split()
    pairs = [word for word in words if not _ONE_LETTER.fullmatch(word)]
    if len(words) > 1 and pairs and all(map(_RUN_TOGETHER.fullmatch, pairs)):
        raise InputError(
            f"in {quoted(text)}, {quoted(pairs[0])} could act on one qudit or on two; write X*Z for one, or X Z for two"
        )


def qudit_count(texts: list[str]) -> int:
    """The number of qudits that the strings reach. No space tells it, so their notation must leave no doubt."""
    count = 0
    for text in texts:
        product = _parsed(text)
        _check_notation(text, product)
        count = max(count, product.length)
    return count


def pauli_powers(texts: list[str]) -> list[list[int]]:
    """A row (X powers | Z powers) for each string, without its phase."""
    count = qudit_count(texts)
    check_sides((len(texts), 2 * count))
    rows = []
    for text in texts:
        row = [0] * (2 * count)
        for j, letter, power in _fitted(text, count).factors:
            row[j] += power * _LETTERS[letter][0]
            row[count + j] += power * _LETTERS[letter][1]
        rows.append(row)
    return rows


def to_pauli(value: object, space: PhaseSpace) -> Operator:
    """An operator on the qudits of a space. `*` joins factors on one qudit. Y is the multiple of X·Z whose order is c.

    >>> to_pauli("-X*Z Y", PhaseSpace(0, [3, 2]))
    -i X1 Z1 X2 Z2
    """
    if (text := pauli_text(value)) is None:
        return check_operator(value, space, "the Pauli operator")
    if not isinstance(value, str) and set(space.qudits) - {2}:
        raise InputError("a Stim Pauli string acts on qubits, and these qudits have other dimensions")
    count = len(space.qudits)
    turns, factors, _ = _fitted(text, count)
    powers = [0] * (2 * count)
    for j, letter, power in factors:
        x, z = (power * part for part in _LETTERS[letter])
        c = space.qudits[j]
        if "(" in text and abs(power) >= c:
            raise InputError(f"{quoted(text)} has the power {power} in brackets, so give a dimension above that")
        turns += fmpq(powers[count + j] * x - powers[j] * z, 2 * c)  # W(u)·W(v) is W(u + v) times this phase
        if letter == "Y" and c % 2:
            turns += fmpq(power, 2)
        powers[j] += x
        powers[count + j] += z
    return Operator.build(space, [ZERO] * (2 * space.modes), powers, turns)
