"""Exact complex amplitudes: sums of exact reals times exp(2πi·t), for exact real t."""

from __future__ import annotations

from collections.abc import Iterable
from math import lcm
from typing import TYPE_CHECKING

from flint import acb, fmpq, fmpq_poly, fmpz_poly

from lca_exact.errors import NotApplicableError
from lca_exact.exact.balls import at_precision, ball_of
from lca_exact.exact.printing import to_sympy
from lca_exact.exact.radicals import Radical
from lca_exact.exact.surd import ZERO, Number, Surd

if TYPE_CHECKING:
    import sympy

_HALF = fmpq(1, 2)


class Amplitude:
    """Σ size·exp(2πi·turns) over `terms`, which maps turns in [0, 1/2) to sizes of either sign."""

    def __init__(self, terms: Iterable[tuple[Number, Number]]) -> None:
        total: dict[Surd, Surd] = {}
        for turns, size in terms:
            halves = (Surd.of(turns) * 2).floor()
            key = Surd.of(turns) - halves * _HALF
            total[key] = total.get(key, ZERO) + (-size if halves % 2 else size)
        self.terms = {turns: size for turns, size in total.items() if size}

    def turned(self, turns: Number, size: Number = 1) -> Amplitude:
        return Amplitude((old + turns, value * size) for old, value in self.terms.items())

    def __add__(self, other: Amplitude) -> Amplitude:
        return Amplitude([*self.terms.items(), *other.terms.items()])

    def __sub__(self, other: Amplitude) -> Amplitude:
        return self + other.turned(_HALF)

    def __mul__(self, other: Amplitude) -> Amplitude:
        return Amplitude((s + t, a * b) for s, a in self.terms.items() for t, b in other.terms.items())

    def conjugate(self) -> Amplitude:
        return Amplitude((-turns, size) for turns, size in self.terms.items())

    def _cancels(self) -> bool:
        """Whether the roots of unity cancel beside each radical and each irrational phase."""
        groups: dict[tuple[Surd, Radical], list[tuple[fmpq, fmpq]]] = {}
        for turns, size in self.terms.items():
            rational = next((value for radical, value in turns.terms if radical == Radical()), fmpq(0))
            for radical, value in size.terms:
                groups.setdefault((turns - rational, radical), []).append((rational, value))
        for group in groups.values():
            order = lcm(*(int((turns - group[0][0]).q) for turns, _ in group))
            if order > 10**6:
                return False
            polynomial = fmpq_poly()
            for turns, value in group:
                polynomial[int(((turns - group[0][0]) * order).p % order)] += value
            if polynomial % fmpq_poly(fmpz_poly.cyclotomic(order)):
                return False
        return True

    def __bool__(self) -> bool:
        """Zero is shown by cancellation, and not zero by a ball that excludes it."""
        if len(self.terms) <= 1:
            return bool(self.terms)
        if self._cancels():
            return False
        for precision in (64, 1024, 16384):
            total = sum(
                ball_of(size, precision) * at_precision(precision, acb, ball_of(turns * 2, precision)).exp_pi_i()
                for turns, size in self.terms.items()
            )
            if not at_precision(precision, acb, total).contains(0):
                return True
        raise NotApplicableError("an amplitude mixes real roots with roots of unity, and may be zero; we cannot tell")

    def to_sympy(self) -> sympy.Expr:
        import sympy

        turn = 2 * sympy.pi * sympy.I
        return sympy.Add(*(to_sympy(size) * sympy.exp(turn * to_sympy(turns)) for turns, size in self.terms.items()))


def unit_amplitude(turns: Number = 0) -> Amplitude:
    return Amplitude([(turns, 1)])
