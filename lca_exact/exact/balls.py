"""Exact numbers into FLINT's rigorous balls, and balls out as decimal bounds.

python-flint has one precision for all threads, and it belongs to the user. So a `Ball` carries its own, and sets
FLINT's for one operation at a time. Setting it, the operation and putting it back are one call into compiled code,
during which the interpreter switches to no other thread: they neither see our precision nor disturb it.
"""

from __future__ import annotations

import copyreg
import operator
import threading
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import Any

from flint import acb, acb_mat, arb, arb_mat, ctx, fmpq, fmpz

from lca_exact.exact.surd import Surd

# Our own threads take turns as well, for the sake of interpreters with no global lock.
_PRECISION_LOCK = threading.RLock()
_BALL_TYPES = (arb, acb, arb_mat, acb_mat)


@lru_cache(maxsize=64)
def _caller(bits: int) -> Callable[..., Any]:
    """A compiled function that calls its first argument with the others, at this precision."""
    return ctx.workprec(bits)(operator.call)


def at_precision(bits: int, function: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    """Call one of python-flint's compiled functions at so many bits. Balls go in and come out as `Ball`s.

    >>> at_precision(100, arb.pi).sqrt().str(20, radius=False)
    '1.7724538509055160273'
    """
    plain = [argument.value if isinstance(argument, Ball) else argument for argument in arguments]
    with _PRECISION_LOCK:
        result = _caller(bits)(function, *plain, **options)
    return Ball(result, bits) if isinstance(result, _BALL_TYPES) else result


def _binary(function: Callable[[Any, Any], Any], reflected: bool = False) -> Callable[[Ball, Any], Ball]:
    """An arithmetic operator for `Ball`: `at_precision` for the case that inner loops spend their time in."""

    def method(ball: Ball, other: Any) -> Ball:
        own, theirs = ball.value, other.value if isinstance(other, Ball) else other
        call = _caller(ball.bits)
        with _PRECISION_LOCK:
            return Ball(call(function, theirs, own) if reflected else call(function, own, theirs), ball.bits)

    return method


def _forward(function: Callable[..., Any]) -> Callable[..., Any]:
    return lambda ball, *others: at_precision(ball.bits, function, ball, *others)


class Ball:
    """An `arb`, `acb` or matrix of them as `value`, whose operators and methods all work at `bits` of precision."""

    __slots__ = ("bits", "value")

    def __init__(self, value: Any, bits: int) -> None:
        self.value, self.bits = value, bits

    def __getattr__(self, name: str) -> Callable[..., Any]:
        if name.startswith("_"):
            raise AttributeError(name)
        return partial(at_precision, self.bits, getattr(self.value, name))

    @property
    def real(self) -> Ball:
        return Ball(self.value.real, self.bits)

    @property
    def imag(self) -> Ball:
        return Ball(self.value.imag, self.bits)

    def __getitem__(self, place: tuple[int, int]) -> Ball:
        return Ball(self.value[place], self.bits)

    def entries(self) -> list[Ball]:
        return [Ball(entry, self.bits) for entry in self.value.entries()]

    def tolist(self) -> list[list[Ball]]:
        return [[Ball(entry, self.bits) for entry in row] for row in self.value.tolist()]

    def __float__(self) -> float:
        return float(self.value)

    def __complex__(self) -> complex:
        return complex(self.value)

    __add__, __radd__ = _binary(operator.add), _binary(operator.add, reflected=True)
    __sub__, __rsub__ = _binary(operator.sub), _binary(operator.sub, reflected=True)
    __mul__, __rmul__ = _binary(operator.mul), _binary(operator.mul, reflected=True)
    __truediv__, __rtruediv__ = _binary(operator.truediv), _binary(operator.truediv, reflected=True)
    __neg__, __abs__, __pow__ = _forward(operator.neg), _forward(operator.abs), _forward(operator.pow)
    __lt__, __gt__ = _forward(operator.lt), _forward(operator.gt)


def ball_of(number: Surd | fmpq | int, bits: int) -> Ball:
    """An enclosure of an exact number."""
    if not isinstance(number, Surd):
        return at_precision(bits, arb, number)
    if (rational := number.rational()) is not None:
        return ball_of(rational, bits)
    return ball_of(number.approximation(bits + 2), bits) * at_precision(bits, arb, 1, (1, -bits))


def matrix_of(rows: Sequence[Sequence[Ball | int]], bits: int) -> Ball:
    """The matrix with these entries, which is complex if one of them is."""
    plain = [[entry.value if isinstance(entry, Ball) else entry for entry in row] for row in rows]
    is_complex = any(isinstance(entry, acb) for row in plain for entry in row)
    matrix: Ball = at_precision(bits, acb_mat if is_complex else arb_mat, plain)
    return matrix


def _unpickled(middle: tuple[int, int] | float, radius: tuple[int, int] | float) -> arb:
    if isinstance(radius, tuple) and radius[0]:
        # FLINT rounds a radius up to 30 bits, and a full one by a step too many. From just below, it lands right.
        radius = (radius[0] << 40) - 1, radius[1] - 40
    return arb(middle, radius)


def _pickled(ball: arb) -> tuple[Any, ...]:
    """The midpoint and radius as mantissas and exponents, which no precision rounds."""
    parts = (part.man_exp() if part.is_finite() else float(part) for part in (ball.mid(), ball.rad()))
    return _unpickled, tuple(parts)


# Users receive plain `arb`s, and python-flint does not pickle those.
copyreg.pickle(arb, _pickled)


def to_fraction(ball: arb | Ball) -> fmpq:
    """The midpoint, exactly."""
    mantissa, exponent = ball.mid().man_exp()
    return mantissa * fmpq(2) ** int(exponent)


def bounds_text(ball: arb | Ball, digits: int) -> tuple[str, str]:
    """Decimals of about so many digits that are below and above everything in a finite ball."""
    middle, radius, exponent = ball.mid_rad_10exp(digits)
    extra = max(len(str(abs(middle) + radius)) - digits, 0)
    unit = fmpz(10) ** extra

    def text(value: fmpz) -> str:
        figures = str(abs(value))
        power = exponent + extra + len(figures) - 1
        return f"{'-' * (value < 0)}{figures[0]}.{figures[1:] or 0}e{power}" if value else "0"

    return text((middle - radius) // unit), text(-((-middle - radius) // unit))
