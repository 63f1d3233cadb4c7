"""Exact numbers into FLINT's rigorous balls, and balls out as decimal bounds."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from flint import arb, ctx, fmpq, fmpz

from lca_exact.exact.surd import Surd

_PRECISION_LOCK = threading.RLock()


@contextmanager
def working_precision(bits: int) -> Iterator[None]:
    """FLINT has one precision for all threads, so ours take turns at setting it."""
    with _PRECISION_LOCK, ctx.workprec(bits):
        yield


def to_ball(number: Surd) -> arb:
    """An enclosure at the current precision."""
    if (rational := number.rational()) is not None:
        return arb(rational)
    return arb(number.approximation(ctx.prec + 2)) * arb(1, arb(2) ** -ctx.prec)


def to_fraction(ball: arb) -> fmpq:
    """The midpoint, exactly."""
    mantissa, exponent = ball.mid().man_exp()
    return mantissa * fmpq(2) ** int(exponent)


def bounds_text(ball: arb, digits: int) -> tuple[str, str]:
    """Decimals of about so many digits that are below and above everything in a finite ball."""
    middle, radius, exponent = ball.mid_rad_10exp(digits)
    extra = max(len(str(abs(middle) + radius)) - digits, 0)
    unit = fmpz(10) ** extra

    def text(value: fmpz) -> str:
        figures = str(abs(value))
        power = exponent + extra + len(figures) - 1
        return f"{'-' * (value < 0)}{figures[0]}.{figures[1:] or 0}e{power}" if value else "0"

    return text((middle - radius) // unit), text(-((-middle - radius) // unit))
