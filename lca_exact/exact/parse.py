"""Text to exact numbers, by recursive descent. Nothing is ever evaluated."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

from flint import fmpq, fmpz

from lca_exact import limits
from lca_exact.errors import InexactError, InputError, LCAError, LimitError, located, quoted
from lca_exact.exact.surd import Surd

DECIMAL = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_TOKEN = re.compile(rf"\s*({DECIMAL}|[A-Za-z_]\w*|\*\*|//|\S)")
_SPELLINGS = {"^": "**", "Sqrt": "sqrt", "Pi": "pi", "π": "pi", "[": "(", "]": ")"}
_SIGNS = str.maketrans({"−": "-", "–": "-", "‐": "-", "‑": "-", "×": "*", "·": "*", "⋅": "*", "∕": "/", "⁄": "/"})
_MAX_TOKENS = 20_000
_HALF = fmpq(1, 2)


class Quantity(NamedTuple):
    """value · π**pi. The power of π serves input in absolute units, and never gets past `in_units`."""

    value: Surd
    pi: fmpq = fmpq(0)

    def plus(self, other: Quantity) -> Quantity:
        if self.value and other.value and self.pi != other.pi:
            raise InputError("its terms have different powers of pi")
        return Quantity(self.value + other.value, self.pi if self.value else other.pi)

    def times(self, other: Quantity) -> Quantity:
        return Quantity(self.value * other.value, self.pi + other.pi)

    def power(self, exponent: Quantity) -> Quantity:
        rational = exponent.value.rational()
        if rational is None or exponent.pi:
            raise InputError("an exponent must be rational")
        if abs(rational.p) > limits.BITS:
            raise LimitError(f"an exponent is past the limit of {limits.BITS:,}")
        return Quantity(self.value**rational, self.pi * rational)

    def in_units(self, absolute: bool = False) -> Surd:
        """The plain value, or with `absolute` the value over √(2π)."""
        if not self.value or self.pi == (_HALF if absolute else 0):
            return self.value / Surd.of(2).sqrt() if absolute else self.value
        if absolute:
            raise InputError("in absolute units an entry must be sqrt(pi) times a number built from roots")
        hint = "; for displacements that include sqrt(2*pi), use --units absolute" if self.pi == _HALF else ""
        raise InputError(f"pi is not allowed here, only rationals and their roots{hint}")


PI = Quantity(Surd.of(1), fmpq(1))


def parse_integer(digits: str) -> fmpz:
    """Digits with an optional sign, however many the limit allows."""
    if len(digits) > limits.DIGITS:
        raise LimitError(f"a number has more than {limits.DIGITS:,} digits")
    return fmpz(digits.removeprefix("+"))


def _parse_decimal(token: str, decimals: bool) -> fmpq:
    mantissa, _, exponent = token.lower().partition("e")
    whole, _, fraction = mantissa.partition(".")
    shift = parse_integer(exponent or "0") - len(fraction)
    if abs(shift) > limits.DIGITS:
        raise LimitError(f"a number has more than {limits.DIGITS:,} digits")
    value = parse_integer(whole + fraction) * fmpq(10) ** int(shift)
    # A whole number that a double holds exactly was not rounded, however it is printed.
    if not (decimals or token.isdigit() or (value.q == 1 and value < 2**53 and shift <= 0)):
        raise InexactError("a decimal may be rounded, so it is not taken as exact; write a fraction or a root")
    return value


class _Parser:
    def __init__(self, text: str, decimals: bool) -> None:
        if len(text) > 20 * limits.DIGITS:
            raise LimitError(f"an entry has more than {20 * limits.DIGITS:,} characters")
        self.tokens = [_SPELLINGS.get(token, token) for token in _TOKEN.findall(text.translate(_SIGNS).strip())][::-1]
        if len(self.tokens) > _MAX_TOKENS:
            raise LimitError(f"an entry has more than {_MAX_TOKENS:,} symbols")
        self.decimals = decimals
        self.depth = 0

    def peek(self) -> str:
        return self.tokens[-1] if self.tokens else ""

    def accept(self, token: str) -> bool:
        found = self.peek() == token
        if found:
            self.tokens.pop()
        return found

    def unexpected(self) -> InputError:
        return InputError(f"unexpected {quoted(self.peek(), 20)}" if self.tokens else "it ends too early")

    def sum(self) -> Quantity:
        total = self.product()
        while self.peek() in ("+", "-"):
            total = total.plus(self.product())
            total.value.check_size()
        return total

    def product(self) -> Quantity:
        result, divided = self.signed(), ""
        while self.peek() in ("*", "/", "//", "sqrt", "√", "pi", "("):
            if (divided, self.peek()) == ("/", "//"):  # Julia's // binds more tightly than its /
                raise InputError("a // after a / is ambiguous; add brackets")
            if self.peek() in ("/", "//"):
                divided, factor = self.tokens.pop(), self.signed().power(Quantity(Surd.of(-1)))
            elif self.accept("*") or not divided:
                factor, divided = self.signed(), ""
            else:  # Julia reads 1/2√2 as 1/(2√2), and Mathematica as √2/2
                raise InputError("a product with no * after a division is ambiguous; add brackets")
            result = result.times(factor)
            result.value.check_size()
        return result

    def signed(self) -> Quantity:
        self.depth += 1
        if self.depth > limits.NESTING:
            raise LimitError(f"it is nested more than {limits.NESTING} deep")
        if self.accept("-"):
            result = self.signed().times(Quantity(Surd.of(-1)))
        elif self.accept("+"):
            result = self.signed()
        elif self.accept("√"):
            result = self.signed().power(Quantity(Surd.of(_HALF)))
        else:
            result = self.atom()
            if self.accept("**"):
                result = result.power(self.signed())
        self.depth -= 1
        return result

    def atom(self) -> Quantity:
        if self.accept("pi"):
            return PI
        if self.accept("sqrt"):
            return self.bracketed().power(Quantity(Surd.of(_HALF)))
        if re.fullmatch(DECIMAL, self.peek()):
            return Quantity(Surd.of(_parse_decimal(self.tokens.pop(), self.decimals)))
        return self.bracketed()

    def bracketed(self) -> Quantity:
        if not self.accept("("):
            raise self.unexpected()
        inner = self.sum()
        if not self.accept(")"):
            raise self.unexpected()
        return inner


@lru_cache(maxsize=4096)
def parse_number(text: str, decimals: bool = False, absolute: bool = False) -> Surd:
    """Read rationals, + − * / **, brackets and sqrt. With `decimals`, 0.3 is 3/10; without, it is refused.

    >>> parse_number("1/(1 + sqrt(2))") == parse_number("2**(1/2) - 1")
    True
    """
    try:
        parser = _Parser(text, decimals)
        result = parser.sum()
        if parser.tokens:
            raise parser.unexpected()
        return result.in_units(absolute)
    except LCAError as error:
        raise located(error, f"{quoted(text)} is not an exact number that we can read") from None
