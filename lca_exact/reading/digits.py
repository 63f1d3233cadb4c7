"""What the printed digits of a matrix say about how far each entry may be from its true value.

A file has a fixed number of decimals or of significant digits, and may drop trailing zeros. Its longest entries bound
both counts from below, so the coarser of the two readings holds for each entry.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

from flint import fmpq, fmpq_mat

from lca_exact.exact.coerce import to_rows
from lca_exact.exact.foreign import DOUBLE_BITS, float_text, is_float
from lca_exact.exact.inputs import MatrixLike
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.parse import DECIMAL, parse_number
from lca_exact.exact.surd import Surd

MOST_FIGURES = 60  # further digits are not relied on
DOUBLE_FIGURES = 17
_SHORT_FIGURES = 4
# For each binary format, by its bits of mantissa: how many of them a short computation leaves right.
_SOUND_BITS = {11: 10, 24: 22, DOUBLE_BITS: 46}
_NUMBER = re.compile(DECIMAL)
_SIGNED = re.compile(rf"\s*[-+−]?({DECIMAL})\s*")


class _Literal(NamedTuple):
    """A printed number without its sign. Its last digit stands for 10**-places."""

    value: fmpq
    places: int
    figures: int

    @staticmethod
    def of(text: str) -> _Literal:
        mantissa, _, exponent = text.lower().partition("e")
        whole, _, fraction = mantissa.partition(".")
        digits = (whole + fraction).lstrip("0")
        value = parse_number(text, True).approximation()
        return _Literal(value, len(fraction) - int(exponent or 0), len(digits))

    @property
    def is_short(self) -> bool:
        """Whether it has so few digits that someone may have typed it. 6.6e+02 is how a program cuts a number short."""
        if self.places < 0 and self.figures > 1:
            return False
        return self.figures <= _SHORT_FIGURES or (self.places <= 1 and self.value.q == 1 and self.value < 10**5)


class Rounding(NamedTuple):
    """`errors` bounds each entry's error, and `figures` is how many significant digits that leaves the largest.

    `typed_errors` is the same if entries with few digits, such as 0.5, are exact.
    """

    errors: fmpq_mat
    typed_errors: fmpq_mat
    figures: int


def _half_unit(places: int) -> fmpq:
    return fmpq(10) ** -places / 2


def _binary_step(value: fmpq, bits: int) -> fmpq:
    """The spacing of floats with so many bits of mantissa, at a positive value."""
    exponent = value.p.bit_length() - value.q.bit_length()
    return fmpq(2) ** (exponent + (value >= fmpq(2) ** exponent) - bits)


def _chance_of_format(literals: Iterable[_Literal], bits: int) -> float | None:
    """How likely arbitrary numbers are to print as floats with so many bits do. None if these are no such floats."""
    chance = 1.0
    for value, places, _ in literals:
        step = _binary_step(value, bits)
        mantissa = (value / step).round()
        if abs(value - mantissa * step) > _half_unit(places):
            return None
        if mantissa % 2 ** (bits // 2):  # 1/2 and 3 are floats of every format, and say nothing
            chance *= float(min(2 * _half_unit(places) / step, fmpq(1)))
    return chance


def _float_noise(literals: list[_Literal], figures: int) -> tuple[fmpq, fmpq]:
    """The error of the floats behind the digits: relative to an entry, and relative to its row and column."""
    own = fmpq(0)
    for bits in (11, 24):
        chance = _chance_of_format(literals, bits)
        if chance is not None and chance < 0.01:
            return own, fmpq(1, 2 ** _SOUND_BITS[bits])
        if chance is not None and bits == 24 and figures >= 7:  # they may be float32, printed no longer than needed
            own = fmpq(1, 2 ** (bits - 1))
    if figures <= DOUBLE_FIGURES or _chance_of_format(literals, DOUBLE_BITS) is not None:
        return own, fmpq(1, 2 ** _SOUND_BITS[DOUBLE_BITS])
    return own, fmpq(1, 10 ** (min(figures, MOST_FIGURES) - 2))


def _text_of(entry: object) -> str:
    """The digits of an entry. An exact object other than an integer has none."""
    if is_float(entry):
        return float_text(entry)
    if type(entry) is int:
        return str(fmpq(entry))
    return entry if isinstance(entry, str) else ""


def _rounded_parts(text: str) -> list[re.Match[str]]:
    """The numbers in an entry that may be rounded: a plain number, or the decimals within an expression."""
    numbers = list(_NUMBER.finditer(text))
    return numbers if _SIGNED.fullmatch(text) else [number for number in numbers if not number[0].isdigit()]


def _effect(text: str, part: re.Match[str], error: fmpq) -> fmpq:
    """How far an entry moves when one number in it does."""
    if _SIGNED.fullmatch(text):
        return error
    moved = parse_number(f"{text[: part.start()]}({part[0]} + {error}){text[part.end() :]}", True)
    return abs(moved - parse_number(text, True)).approximation()


def decimal_exponent(value: fmpq) -> int:
    """Roughly log₁₀ of a positive number, rounded up."""
    return math.ceil(math.log10(int(value.p)) - math.log10(int(value.q)))


def may_be_rounded_to_whole(matrix: ExactMatrix) -> bool:
    """Whether every entry is a whole number of the same three or more digits, as rounding large ones leaves them."""
    if min(matrix.shape) < 2 or not matrix.entry(0, 0) or (integers := matrix.integral()) is None:
        return False
    lengths = {len(str(abs(entry))) for entry in integers.entries()}
    return len(lengths) == 1 and 2 < min(lengths) < DOUBLE_FIGURES


def _are_filled_alike(literals: list[_Literal], places: int, figures: int) -> bool:
    """A program that rounds fills its entries to the same digits or the same decimals. Typing does not."""
    if len(literals) < 2:
        return False
    at_full_length = sum(literal.figures == figures for literal in literals)
    have_same_figures = figures > 2 and 2 * at_full_length > len(literals)
    have_same_places = places > 2 and all(literal.places == places for literal in literals)
    return have_same_figures or have_same_places


def rounding_of(rows: MatrixLike, values: list[list[Surd]]) -> Rounding:
    """The rounding of a matrix, from its entries as they were given and from their values."""
    texts = [[_text_of(entry) for entry in row] for row in to_rows(rows, "the matrix")[0]]
    parts = {text: _rounded_parts(text) for text in {text for row in texts for text in row}}
    literals = {part[0]: _Literal.of(part[0]) for found in parts.values() for part in found}
    nonzero = [literal for literal in literals.values() if literal.value]
    places = max((literal.places for literal in nonzero), default=0)
    figures = max((literal.figures for literal in nonzero), default=1)
    own_noise, shared_noise = _float_noise(nonzero, figures)

    def error_of(text: str, is_typed: bool) -> fmpq:
        total = fmpq(0)
        for part in parts[text]:
            literal = literals[part[0]]
            if not (is_typed and literal.is_short):
                known = min(places, literal.places + figures - literal.figures) if literal.value else places
                total += _effect(text, part, _half_unit(known) + own_noise * literal.value)
        return total

    sizes = [[abs(entry.approximation()) for entry in row] for row in values]
    column_sizes = [max(column) for column in zip(*sizes)]

    def errors(is_typed: bool) -> fmpq_mat:
        printed = {text: error_of(text, is_typed) for text in parts}
        entries = []
        for row, row_sizes in zip(texts, sizes):
            row_size = max(row_sizes, default=fmpq(0))
            for text, size, column_size in zip(row, row_sizes, column_sizes):
                is_computed = size and (printed[text] or not is_typed)
                noise = shared_noise * max(row_size, column_size) if is_computed else fmpq(0)
                entries.append(max(printed[text], noise))
        return fmpq_mat(len(texts), len(column_sizes), entries)

    rounded = errors(is_typed=False)
    typed = rounded if _are_filled_alike(nonzero, places, figures) else errors(is_typed=True)
    return Rounding(rounded, typed, min(figures, 1 - decimal_exponent(shared_noise)))
