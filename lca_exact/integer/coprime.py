"""Arithmetic mod composite numbers that never factors them."""

from __future__ import annotations

from collections.abc import Sequence
from math import gcd

from lca_exact.exact.radicals import coprime_bases


def coprime_part(number: int, other: int) -> int:
    """The largest divisor of the number that is coprime to the other."""
    while (common := gcd(number, other)) > 1:
        number //= common
    return number


def register_parts(source: Sequence[int], target: Sequence[int]) -> list[tuple[int, int, int]]:
    """(i, j, n) for each factor Z_n of source qudit i, which the Chinese remainder theorem finds in target qudit j."""
    parts = []
    for base in coprime_bases([*source, *target]):
        sides = (
            sorted((c // coprime_part(c, base), i) for i, c in enumerate(side) if c % base == 0)
            for side in (source, target)
        )
        parts += [(i, j, part) for (part, i), (_, j) in zip(*sides)]
    return parts


def mixing_factor(ours: Sequence[int], theirs: Sequence[int], c: int) -> int:
    """A t for which ours ± t·theirs has, with c, the gcd that all their entries have. It needs no factoring."""
    common = gcd(*ours, *theirs, c)
    return coprime_part(c // common, gcd(*ours, c) // common)


def quotient(value: int, divisor: int, c: int) -> int:
    """The least t ≥ 0 with t·divisor ≡ value mod c, for a value that has one."""
    common = gcd(divisor, c)
    return value // common * pow(divisor // common, -1, c // common) % (c // common)
