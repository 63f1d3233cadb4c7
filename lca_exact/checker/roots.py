"""Products of real roots.

A monomial is a product of proper fractional powers of integers, and of square roots of positive sums of those. We only
ever conclude that two numbers are equal, from the laws of exponents, or that one is larger, from intervals. Both are
sound whatever the bases are. Choosing them coprime just makes sure that true equalities are seen.
"""

import re
from fractions import Fraction
from functools import cache
from math import gcd, isqrt, lcm

from .reading import digits_value, need, within

Monomial = tuple[tuple[tuple[int, Fraction], ...], frozenset[str]]
Terms = list[tuple[Monomial, int]]
ONE: Monomial = ((), frozenset())
MAX_INDEX = 240
FACTOR = re.compile(
    r"(?P<base>[0-9]+)\*\*\((?P<top>[0-9]{1,3})/(?P<bottom>[1-9][0-9]{0,2})\)|(?P<whole>[0-9]+)"
    r"|sqrt\((?P<square>[0-9]+)\)|sqrt\((?P<sum>(?:[^()]|\([0-9/]++\))++)\)"
)


def floor_root(number: int, index: int) -> int:
    """By Newton's method from above, starting at the root of the leading half."""
    if index == 1 or number < 2:
        return number
    shift = number.bit_length() // (2 * index)
    guess = (floor_root(number >> (shift * index), index) + 1) << shift if shift else 4
    while (better := ((index - 1) * guess + number // guess ** (index - 1)) // index) < guess:
        guess = better
    return guess


class Roots:
    """The arithmetic of monomials over one set of bases, which is drawn from the certificate's whole text."""

    def __init__(self, text: str) -> None:
        found = set(re.findall(r"sqrt\(([0-9]+)\)|(?<![0-9])([0-9]++)\*\*\([0-9]{1,3}/([0-9]{1,3})\)", text))
        within(len(found), 5000, "the number of different roots")
        within(max((len(a + b) for a, b, _ in found), default=0), 25_000, "the number of digits under a root")
        indices = {2} | {p for _, _, n in found if n for p in range(2, MAX_INDEX) if int(n) % p == 0}
        pending = sorted({digits_value(a + b) for a, b, _ in found})
        self.bases: list[int] = []
        self.sums: dict[str, Terms] = {}
        self.products: dict[tuple[Monomial, Monomial], Terms] = {}
        self.bounds = cache(self._bounds)
        while pending:
            number = pending.pop()
            if number < 2 or number in self.bases:
                continue
            if other := next((base for base in self.bases if gcd(base, number) > 1), None):
                self.bases.remove(other)
                common = gcd(other, number)
                pending += [common, stripped(other, common)[0], stripped(number, common)[0]]
            elif index := next((n for n in indices if floor_root(number, n) ** n == number), None):
                pending.append(floor_root(number, index))
            else:
                self.bases.append(number)

    def monomial(self, powers: dict[int, Fraction], sums: frozenset[str]) -> tuple[Monomial, int]:
        whole = 1
        for base, exponent in powers.items():
            whole *= base ** int(exponent)
        proper = tuple(sorted((base, exponent % 1) for base, exponent in powers.items() if exponent % 1))
        within(lcm(*(exponent.denominator for _, exponent in proper)), MAX_INDEX, "the index of a root")
        return (proper, sums), whole

    def power(self, number: int, exponent: Fraction) -> Terms:
        need(number > 0 and exponent < 1, "a root is not written as a proper power of a positive integer")
        powers = {}
        for base in self.bases:
            number, count = stripped(number, base)
            powers[base] = count * exponent
        need(number == 1, "a root is not written in the standard way")
        return [self.monomial(powers, frozenset())]

    def product(self, left: Monomial, right: Monomial) -> Terms:
        if (left, right) not in self.products:
            powers = dict(left[0])
            for base, exponent in right[0]:
                powers[base] = powers.get(base, 0) + exponent
            terms = [self.monomial(powers, left[1] ^ right[1])]
            for text in left[1] & right[1]:
                terms = self.times(terms, self.sums[text])
            self.products[left, right] = terms
        return self.products[left, right]

    def times(self, left: Terms, right: Terms) -> Terms:
        total: dict[Monomial, int] = {}
        for (first, a), (second, b) in ((x, y) for x in left for y in right):
            for monomial, factor in self.product(first, second):
                total[monomial] = total.get(monomial, 0) + a * b * factor
        within(len(total), 4096, "the number of roots in a number")
        return list(total.items())

    def parse(self, text: str) -> list[tuple[Monomial, Fraction]]:
        """A sum of terms such as 2*3**(1/4)*sqrt(1 + sqrt(5))/7, joined by ' + ' and ' - '."""
        result, sign, at = [], -1 if text[:1] == "-" else 1, int(text[:1] == "-")
        terms: Terms = [(ONE, sign)]
        within(text.count("*") + text.count(" "), 10_000, "the number of factors in a number")
        while True:
            match = FACTOR.match(text, at)
            need(match, f"{text[:40]!a} is not an exact number in the standard spelling")
            assert match
            terms, at = self.times(terms, self.factor(match)), match.end()
            if text[at : at + 1] == "*":
                at += 1
                continue
            ending = re.compile(r"(?:/([1-9][0-9]*))?(?: ([+-]) |\Z)").match(text, at)
            need(ending, f"{text[:40]!a} is not an exact number in the standard spelling")
            assert ending
            result += [(monomial, Fraction(value, digits_value(ending[1] or "1"))) for monomial, value in terms]
            if not ending[2]:
                return result
            terms, at = [(ONE, 1 if ending[2] == "+" else -1)], ending.end()

    def factor(self, match: re.Match[str]) -> Terms:
        if match["whole"]:
            return [(ONE, digits_value(match["whole"]))]
        if text := match["sum"]:
            if text not in self.sums:
                within(len(self.sums), 12, "the number of square roots of sums")
                inner = self.parse(text)
                need(all(value.denominator == 1 for _, value in inner), "a sum under a root has a fraction in it")
                terms = [(monomial, int(value)) for monomial, value in inner]
                bits = 64 + max(value.bit_length() for _, value in terms)
                need(any(self.enclose(terms, bits << n)[0] > 0 for n in range(5)), "a sum under a root is not positive")
                self.sums[text] = terms
            return [(((), frozenset([text])), 1)]
        exponent = Fraction(int(match["top"] or 1), int(match["bottom"] or 2))
        return self.power(digits_value(match["base"] or match["square"]), exponent)

    def _bounds(self, monomial: Monomial, bits: int) -> tuple[int, int]:
        """Integers below and above 2**bits times the monomial."""
        if monomial[1]:
            low, high = self.enclose(self.product(monomial, monomial), 2 * bits)
            return isqrt(max(low, 0)), isqrt(high) + 1
        index = lcm(*(exponent.denominator for _, exponent in monomial[0]))
        within(bits * index, 2**23, "the precision that a root needs, times its index,")
        power = 1 << (bits * index)
        for base, exponent in monomial[0]:
            power *= base ** int(exponent * index)
        low = floor_root(power, index)
        return low, low + (index > 1)

    def enclose(self, terms: Terms, bits: int) -> tuple[int, int]:
        ends = [sorted(value * end for end in self.bounds(monomial, bits)) for monomial, value in terms]
        return sum(low for low, _ in ends), sum(high for _, high in ends)


def stripped(number: int, base: int) -> tuple[int, int]:
    """The number without its factors of base, and how many there were."""
    count = 0
    while number % base == 0:
        number, count = number // base, count + 1
    return number, count
