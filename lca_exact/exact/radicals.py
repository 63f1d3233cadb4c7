"""Products of roots of integers, kept in a form that needs no factoring.

Take pairwise coprime bases, none of them a perfect power. Distinct products of their proper fractional powers have
irrational ratios, so they are linearly independent over the rationals (Besicovitch 1940, Mordell 1953). A sum of them
is therefore zero only if every coefficient is. Small bases are primes; a large one stays whole until a gcd splits it.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from math import gcd, lcm
from typing import NamedTuple

from flint import fmpq, fmpz

from lca_exact import limits
from lca_exact.errors import LimitError

_FACTORED_BELOW = 2**64
_SMALL_PRIMES = fmpz.primorial_ui(1000)


class Radical(NamedTuple):
    """∏ base**(exponent/degree) over `powers`, times the square root of each sum in `nested`."""

    degree: int = 1
    powers: tuple[tuple[int, int], ...] = ()
    nested: tuple[Terms, ...] = ()

    @property
    def is_canonical(self) -> bool:
        """Whether it is independent of every other canonical radical, with no further check."""
        return not self.nested and (not self.powers or self.powers[-1][0] < _FACTORED_BELOW)

    def exponents(self) -> list[tuple[int, fmpq]]:
        return [(base, fmpq(exponent, self.degree)) for base, exponent in self.powers]


Terms = tuple[tuple[Radical, fmpq], ...]
ONE = Radical()


@lru_cache(maxsize=4096)
def _split(number: int) -> tuple[tuple[int, int], ...]:
    """Coprime bases and exponents of a positive integer: its cheap primes, and a rest that is no perfect power."""
    rest, factors = fmpz(number), []
    if rest.bit_length() > limits.RADICAND_BITS:
        raise LimitError(f"a number under a root has more than {limits.RADICAND_BITS:,} bits")
    if rest < _FACTORED_BELOW:
        return tuple((int(prime), int(count)) for prime, count in rest.factor())
    for prime, _ in rest.gcd(_SMALL_PRIMES).factor():
        count = 0
        while rest % prime == 0:
            rest, count = rest // prime, count + 1
        factors.append((int(prime), count))
    power, degree = 1, 2
    while rest > 1 and rest.is_perfect_power():
        while rest.root(degree) ** degree != rest:
            degree += 1
        rest, power = rest.root(degree), power * degree
    last = _split(int(rest)) if rest < _FACTORED_BELOW else ((int(rest), 1),)
    return (*factors, *((base, count * power) for base, count in last))


def coprime_bases(numbers: Iterable[int]) -> list[int]:
    """Pairwise coprime non-powers, of which each number is a product."""
    bases: list[int] = []
    pending = sorted({base for number in set(numbers) for base, _ in _split(number)}, reverse=True)
    if not pending or pending[0] < _FACTORED_BELOW:
        return pending[::-1]
    while pending:
        number = pending.pop()
        other = next((base for base in bases if gcd(base, number) > 1), None)
        if other is None:
            bases.append(number)
        elif other != number:
            bases.remove(other)
            common = gcd(other, number)
            pending += [base for part in (common, other // common, number // common) for base, _ in _split(part)]
    return sorted(bases)


def from_powers(powers: Iterable[tuple[int, fmpq]], bases: list[int] | None = None) -> tuple[fmpq, Radical]:
    """∏ number**exponent as a rational times a radical, over the given coprime bases or over its own."""
    powers = list(powers)
    coefficient, proper = fmpq(1), []
    for base in coprime_bases(number for number, _ in powers) if bases is None else bases:
        total = fmpq(0)
        for number, exponent in powers:
            while number % base == 0:
                number, total = number // base, total + exponent
        whole = total.floor()
        coefficient *= fmpq(base) ** int(whole)
        if total != whole:
            proper.append((base, total - whole))
    degree = lcm(*(int(exponent.q) for _, exponent in proper))
    if degree > limits.ROOT_INDEX:
        raise LimitError(f"a root of index {degree} is past the limit of {limits.ROOT_INDEX}")
    return coefficient, Radical(degree, tuple((base, int((exponent * degree).p)) for base, exponent in proper))


@lru_cache(maxsize=4096)
def scaled_floor(radical: Radical, bits: int) -> fmpz:
    """⌊2**bits · radical⌋, for a radical with nothing nested."""
    power = fmpz(1) << (bits * radical.degree)
    for base, exponent in radical.powers:
        power *= fmpz(base) ** exponent
    return power.root(radical.degree)
