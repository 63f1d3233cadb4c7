"""Gaussian sums in mpmath's interval arithmetic, with the dropped terms enclosed, and results to relative digits.

All work happens in contexts of our own, so the user's `mp.dps` neither matters nor changes.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import Any, NamedTuple, TypeAlias

import mpmath
from flint import arb
from mpmath.ctx_iv import MPIntervalContext
from mpmath.libmp import from_man_exp, mpc_abs, mpf_add, mpf_shift, mpf_sub

from lca_exact.errors import NotApplicableError
from lca_exact.exact.balls import Ball, at_precision, bounds_text
from lca_exact.exact.surd import Surd

Interval: TypeAlias = Any  # mpmath's, real or complex; each precision has classes of its own
Rounded: TypeAlias = Any  # what users receive: an `mpf`, an `mpc` or an `Enclosure`, or nested tuples of them


class Cancelled(NamedTuple):
    """A value whose terms cancel as far as they were followed. It is given as 0, and `bounds` provably holds it."""

    bounds: Interval


def product_of(factors: Sequence[Interval]) -> Interval:
    """The product of intervals, which is `Cancelled` if one of them is."""
    result = math.prod(factor.bounds if isinstance(factor, Cancelled) else factor for factor in factors)
    return Cancelled(result) if any(isinstance(factor, Cancelled) for factor in factors) else result


def conjugate(value: Interval) -> Interval:
    if isinstance(value, Cancelled):
        return Cancelled(conjugate(value.bounds))
    return value if hasattr(value, "_mpi_") else value.ctx.mpc(value.real, -value.imag)


def mean_of_quotient(overlaps: list[list[Interval]], matrix: list[list[Interval]]) -> Interval:
    """Tr(overlaps⁻¹·matrix)/K, by elimination. Raises ZeroDivisionError if a pivot is not sharp enough."""
    size, rows = len(overlaps), [left + right for left, right in zip(overlaps, matrix)]
    for i in range(size):
        if not (height := rows[i][i].real).a > 0:
            raise ZeroDivisionError
        pivot = rows[i] = [entry / height for entry in rows[i]]
        for row in rows:
            if row is not pivot:
                row[i + 1 :] = [a - row[i] * b for a, b in zip(row[i + 1 :], pivot[i + 1 :])]
    return sum(row[size + i] for i, row in enumerate(rows)) / size


def _ball_between(ends: Iterable[tuple[int, int, int, int]], bits: int) -> Ball:
    low, high = (
        at_precision(bits, arb, (int(-mantissa if sign else mantissa), exponent))
        for sign, mantissa, exponent, _ in ends
    )
    ball: Ball = low.union(high)
    return ball


def ball_around(value: Interval, bits: int) -> Ball:
    """A real interval as a ball."""
    return _ball_between(value._mpi_, bits)


def modulus(value: mpmath.mpc, digits: int) -> mpmath.mpf:
    """The size of an mpmath number to so many digits, where `abs` would round to the user's precision."""
    parts = value.real._mpf_, value.imag._mpf_
    return mpmath.mp.make_mpf(mpc_abs(parts, 4 * digits + 64, "n"))


class Enclosure(NamedTuple):
    """Proven bounds, as mpmath numbers. For a complex value they are opposite corners of a rectangle."""

    lower: mpmath.mpc
    upper: mpmath.mpc

    def parts(self) -> tuple[Enclosure, Enclosure]:
        """The bounds on the real part, and on the imaginary part."""
        return Enclosure(self.lower.real, self.upper.real), Enclosure(self.lower.imag, self.upper.imag)

    def texts(self, digits: int) -> tuple[str, str]:
        """Real bounds as decimals, rounded outward."""
        return bounds_text(_ball_between((end._mpf_ for end in self), 4 * digits + 64), digits)


class Sums:
    """Interval arithmetic at one precision."""

    def __init__(self, bits: int) -> None:
        self.bits, self.iv = bits, MPIntervalContext()
        self.iv.prec = bits
        self.pi = +self.iv.pi
        self.zero, self.one = self.iv.mpf(0), self.iv.mpf(1)
        self.root_of_unity = cache(self._root_of_unity)

    def real(self, number: Surd) -> Interval:
        near = number.approximation(self.bits + 2)
        value = self.iv.mpf(int(near.p)) / int(near.q)
        return value if number.rational() is not None else value + self.either_way(value * self.iv.mpf(2) ** -self.bits)

    def interval(self, ball: Ball) -> Interval:
        """Raises ZeroDivisionError if the ball is not finite, which more precision mends."""
        if not ball.is_finite():
            raise ZeroDivisionError
        middle, radius = (from_man_exp(*map(int, part.man_exp())) for part in (ball.mid(), ball.rad()))
        return self.iv.make_mpf((mpf_sub(middle, radius, self.bits, "f"), mpf_add(middle, radius, self.bits, "c")))

    def rectangle(self, ball: Ball) -> Interval:
        """The same for a complex ball."""
        return self.iv.mpc(self.interval(ball.real), self.interval(ball.imag))

    def coth(self, x: Interval) -> Interval:
        return 1 + 2 / (self.iv.exp(2 * x) - 1)

    def either_way(self, size: Interval) -> Interval:
        return self.iv.mpf([-1, 1]) * size

    def turn(self, turns: Interval) -> Interval:
        """exp(2πi·turns)."""
        return self.iv.mpc(self.iv.cos(2 * self.pi * turns), self.iv.sin(2 * self.pi * turns))

    def _root_of_unity(self, power: int, order: int) -> Interval:
        return self.turn(self.iv.mpf(power) / order)

    def reach(self, rate: Interval) -> int:
        """An n past which exp(−rate·n²) is below the precision."""
        return int(math.sqrt(0.7 * self.bits / float(rate.a))) + 1

    def tail(self, rate: Interval, start: Interval) -> Interval:
        """A bound on Σ exp(−rate·x²) over x = start, start + 1, …, for start > 0, by a geometric series."""
        return self.iv.exp(-rate * start**2) / (1 - self.iv.exp(-2 * rate * start))

    def _direct(
        self, rate: Interval, offset: Interval, frequency: Interval | None, power: int = 2
    ) -> tuple[Interval, Interval]:
        """The sum and its first or second moment, for rate ≥ 3.

        Then each term outside is under a tenth of the one before it, even when weighted by x².
        """
        offset -= int(mpmath.libmp.to_int(offset.mid._mpi_[0], "n"))
        count = self.reach(rate)
        total, moment = self.zero, self.zero
        for n in range(-count, count + 1):
            square = (offset + n) ** 2
            term = self.iv.exp(-rate * square)
            term = term if frequency is None else term * self.turn(frequency * (offset + n))
            total, moment = total + term, moment + term * (offset + n) ** power
        edge = count + 1 - abs(offset).b
        rest = self.either_way(3 * self.iv.exp(-rate * edge**2))
        rest = rest if frequency is None else self.iv.mpc(rest, rest)
        return total + rest, moment + rest * edge**2

    def gaussian(
        self, rate: Interval, offset: Interval, frequency: Interval | None = None
    ) -> tuple[Interval, Interval]:
        """Σ exp(−rate·x² + 2πi·frequency·x) over x in offset + Z; and, with no frequency, the same weighted by x².

        A wide Gaussian goes through Poisson summation, so a few terms suffice at any width.
        """
        if rate.a >= 3:
            return self._direct(rate, offset, frequency)
        scale, dual = self.iv.sqrt(self.pi / rate), self.pi**2 / rate
        if frequency is not None:
            return scale * self.turn(frequency * offset) * self._direct(dual, -frequency, offset)[0], None
        total, moment = self._direct(dual, self.zero, offset)
        return scale * total.real, scale * (total.real / 2 - dual * moment.real) / rate

    def first_moment(self, rate: Interval, offset: Interval) -> Interval:
        """Σ x·exp(−rate·x²) over x in offset + Z."""
        if rate.a >= 3:
            return self._direct(rate, offset, None, power=1)[1]
        waves = self._direct(self.pi**2 / rate, self.zero, offset, power=1)[1]
        return self.iv.sqrt(self.pi / rate) ** 3 * waves.imag

    def erf(self, x: Interval) -> Interval:
        if x.b < 0:
            return -self.erf(-x)
        if (x**2).a > 0.7 * self.bits:
            return 1 - self.iv.mpf([0, 1]) * self.iv.exp(-(x**2))
        total, term, n, ratio = x, x, 0, 2 * x**2
        while n < ratio.b or abs(term).b > abs(total).b * self.iv.mpf(2) ** -self.bits:
            n += 1
            term *= ratio / (2 * n + 1)
            total += term
        # From here each term is at most half of the last.
        return 2 * self.iv.exp(-(x**2)) * (total + self.either_way(term)) / self.iv.sqrt(self.pi)


def _leaves(value: Interval | list[Interval]) -> list[Interval]:
    return [leaf for part in value for leaf in _leaves(part)] if isinstance(value, list) else [value]


def _parts(value: Interval) -> list[Interval]:
    return [value] if hasattr(value, "_mpi_") else [value.real, value.imag]


def _is_sharp(value: Interval, bits: int) -> bool:
    if isinstance(value, Cancelled):
        return True
    parts = _parts(value)
    return (
        all(part.delta == 0 for part in parts)
        or max(part.delta.b for part in parts) < (abs(value) * value.ctx.mpf(2) ** -bits).a
    )


def _delivered(value: Interval, enclose: bool) -> Rounded:
    if isinstance(value, list):
        return tuple(_delivered(part, enclose) for part in value)
    if isinstance(value, Cancelled):
        value = value.bounds

    def number(raw: list[tuple[int, ...]]) -> Rounded:
        return mpmath.mp.make_mpf(raw[0]) if len(raw) == 1 else mpmath.mp.make_mpc(tuple(raw))

    ends = [part._mpi_ for part in _parts(value)]
    if enclose:
        return Enclosure(number([low for low, _ in ends]), number([high for _, high in ends]))
    # A part of a complex number that cannot be told from 0 is far below the digits asked for.
    bits = value.ctx.prec
    middles = [
        mpf_shift(mpf_add(*part._mpi_, bits, "n"), -1) if 0 not in part else mpmath.libmp.fzero
        for part in _parts(value)
    ]
    return number(middles)


def to_digits(compute: Callable[[int], Interval], digits: int, enclose: bool, cancelled: int = 0) -> Rounded:
    """Raise the precision until every interval in nested lists has so many relative digits, and return tuples.

    `cancelled` is the number of bits that are expected to cancel.
    """
    wanted = digits * 10 // 3 + 10
    bits = wanted + 40 + cancelled
    while True:
        try:
            value = compute(bits)
        except ZeroDivisionError:  # a pivot was not yet sharp enough to divide by
            value = None
        if value is not None and all(_is_sharp(leaf, wanted) for leaf in _leaves(value)):
            return _delivered(value, enclose)
        if bits > 4 * wanted + 10_000:
            if enclose and value is not None:
                return _delivered(value, enclose)
            raise NotApplicableError(
                f"the value cancels to more than {bits * 3 // 10:,} digits and may be exactly 0, so it has no "
                "relative digits to give; ask for an enclosure"
            )
        bits *= 2
