"""Bézout pairs."""

from __future__ import annotations

from math import gcd
from typing import NamedTuple

from lca_exact.errors import InputError
from lca_exact.exact.coerce import to_integer
from lca_exact.exact.printing import brief
from lca_exact.exact.sparse import Integer


class BezoutPair(NamedTuple):
    """Integers with b·c − a·d = 1."""

    a: int
    b: int

    def __repr__(self) -> str:
        return f"BezoutPair(a={brief(self.a)}, b={brief(self.b)})"


def bezout(c: int, d: int) -> BezoutPair:
    """The pair with b·c − a·d = 1, for coprime `c` and `d`. It has the least |a|, ties going to the negative a.

    >>> bezout(7, 5)
    BezoutPair(a=-3, b=-2)
    """
    c, d = to_integer(c, "c", least=1), to_integer(d, "d")
    if gcd(c, d) != 1:
        raise InputError(f"c and d must be coprime, but gcd({brief(c)}, {brief(d)}) = {brief(gcd(c, d))}")
    b, a = cofactors(c, -d)
    return BezoutPair(a, b)


def cofactors(x: Integer, y: Integer) -> tuple[Integer, Integer]:
    """(s, t) with s·x + t·y = 1 and the least |t|, for coprime x ≠ 0 and y."""
    t = centered(pow(int(y), -1, abs(int(x))), abs(x))
    return (1 - t * y) // x, t


def centered(value: Integer, modulus: Integer) -> Integer:
    """The residue in [−modulus/2, modulus/2)."""
    return (value + modulus // 2) % modulus - modulus // 2
