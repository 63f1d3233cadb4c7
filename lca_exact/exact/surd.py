"""Exact real numbers: rational combinations of radicals, with equality and order decided exactly."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache, total_ordering
from itertools import combinations
from math import lcm, prod
from typing import TypeAlias

from flint import fmpq, fmpq_mat, fmpz

from lca_exact import limits
from lca_exact.errors import InputError, LimitError
from lca_exact.exact.radicals import ONE, Radical, Terms, coprime_bases, from_powers, scaled_floor


@total_ordering
class Surd:
    """A sum of independent radicals with nonzero rational coefficients. Immutable.

    >>> half = fmpq(1, 2)
    >>> Surd.of(2) ** half * Surd.of(8) ** half == 4
    True
    """

    __slots__ = ("terms",)

    def __init__(self, terms: Terms = ()) -> None:
        self.terms = terms

    @staticmethod
    def of(value: Number) -> Surd:
        if isinstance(value, Surd):
            return value
        return Surd(((ONE, fmpq(value)),)) if value else ZERO

    @staticmethod
    def sum_of(terms: Iterable[tuple[Radical, fmpq]]) -> Surd:
        """Add terms whose radicals may repeat or depend on each other."""
        terms = list(terms)
        if not all(radical.is_canonical for radical, _ in terms):
            table = independent_forms(radical for radical, _ in terms)
            terms = [(new, value * factor) for radical, value in terms for new, factor in table[radical].terms]
        total: dict[Radical, fmpq] = {}
        for radical, value in terms:
            total[radical] = total[radical] + value if radical in total else value
        return Surd(tuple(sorted(term for term in total.items() if term[1])))

    def rational(self) -> fmpq | None:
        """The value if it is rational."""
        if not self.terms:
            return fmpq(0)
        return self.terms[0][1] if len(self.terms) == 1 and self.terms[0][0] == ONE else None

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __add__(self, other: Number) -> Surd:
        other = Surd.of(other)
        return Surd.sum_of(self.terms + other.terms) if self and other else self or other

    __radd__ = __add__

    def __neg__(self) -> Surd:
        return Surd(tuple((radical, -value) for radical, value in self.terms))

    def __sub__(self, other: Number) -> Surd:
        return self + -other

    def __rsub__(self, other: Number) -> Surd:
        return -self + other

    def __mul__(self, other: Number) -> Surd:
        if not isinstance(other, Surd):
            return Surd(tuple((radical, value * other) for radical, value in self.terms)) if other else ZERO
        return Surd.sum_of(
            (radical, a * b * factor)
            for left, a in self.terms
            for right, b in other.terms
            for radical, factor in radical_product(left, right).terms
        )

    __rmul__ = __mul__

    def __truediv__(self, other: Number) -> Surd:
        return self * _inverse(Surd.of(other))

    def __rtruediv__(self, other: Number) -> Surd:
        return _inverse(self) * other

    def __pow__(self, exponent: int | fmpq) -> Surd:
        exponent = fmpq(exponent)
        base = self if exponent.q == 1 else _root(self, int(exponent.q))
        if exponent < 0:
            base = _inverse(base)
        result = Surd.of(1)
        for digit in f"{abs(int(exponent.p)):b}":  # square and multiply
            result = result * result
            if digit == "1":
                result = result * base
            result.check_size()
        return result

    def sqrt(self) -> Surd:
        return _root(self, 2)

    def check_size(self) -> None:
        if len(self.terms) > limits.TERMS:
            raise LimitError(f"a number has more than {limits.TERMS} different roots in it")
        if any(value.height_bits() > limits.BITS for _, value in self.terms):
            raise LimitError(f"a number has more than {limits.DIGITS:,} digits")

    def scaled(self, bits: int) -> fmpz:
        """An integer less than 1 away from 2**bits times the value."""
        guard = 4 + len(self.terms).bit_length() + max((magnitude(value) for _, value in self.terms), default=0)
        working = max(bits, 0) + guard
        total = sum((value * scaled_radical(radical, working) for radical, value in self.terms), fmpq(0))
        return (total / (fmpz(1) << (working - bits)) + fmpq(1, 2)).floor()

    def approximation(self, bits: int = 64) -> fmpq:
        """A rational with relative error below 2**-bits."""
        if (value := self.rational()) is not None:
            return value
        scale = bits + 8
        while (near := self.scaled(scale)).bit_length() <= bits + 1:  # ends, because the value is not zero
            scale *= 2
        return fmpq(near, fmpz(1) << scale)

    def sign(self) -> int:
        value = self.terms[0][1] if len(self.terms) == 1 else self.approximation(1)
        return int(value > 0) - int(value < 0)

    def floor(self) -> fmpz:
        if (value := self.rational()) is not None:
            return value.floor()
        near = self.scaled(0)
        return near if self > near else near - 1

    def mod_one(self) -> Surd:
        return self - self.floor()

    def __abs__(self) -> Surd:
        return self * self.sign()

    def __float__(self) -> float:
        """The nearest double, or an infinity."""
        bits = 80
        while self.rational() is None:
            near = self.approximation(bits)
            slack = near / (fmpz(1) << (bits - 1))
            if to_float(near - slack) == to_float(near + slack):
                return to_float(near)
            bits *= 2
        return to_float(self.approximation())

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Surd | int | fmpz | fmpq):
            return NotImplemented
        return not self - other

    def __lt__(self, other: Number) -> bool:
        return (self - other).sign() < 0

    def __hash__(self) -> int:
        # Equal irrational values can be spelt over different bases, so only their digits are safe to hash.
        value = self.rational()
        return hash((self * 2**32).floor() if value is None else value)

    def __reduce__(self) -> tuple[type[Surd], tuple[Terms]]:
        return Surd, (self.terms,)

    def __repr__(self) -> str:
        return f"Surd({self.terms})"


Number: TypeAlias = Surd | int | fmpz | fmpq
ZERO = Surd()


def to_float(value: fmpq) -> float:
    try:
        return float(Fraction(int(value.p), int(value.q)))
    except OverflowError:
        return float("inf") if value > 0 else float("-inf")


def magnitude(value: fmpq) -> int:
    """A bound n ≥ 0 with |value| < 2**n."""
    return max(value.p.bit_length() - value.q.bit_length() + 1, 0)


def scaled_radical(radical: Radical, bits: int) -> fmpz:
    """An integer less than 2 away from 2**bits times the radical."""
    if not radical.nested:
        return scaled_floor(radical, bits)
    square = radical_product(radical, radical)
    return max(square.scaled(2 * bits), fmpz(0)).isqrt()


def _monomial(coefficient: fmpq, radical: Radical) -> Surd:
    return Surd(((radical, coefficient),))


@lru_cache(maxsize=1 << 16)
def radical_product(left: Radical, right: Radical) -> Surd:
    coefficient, plain = from_powers(left.exponents() + right.exponents())
    result = _monomial(coefficient, plain._replace(nested=tuple(sorted(set(left.nested) ^ set(right.nested)))))
    for radicand in sorted(set(left.nested) & set(right.nested)):
        result *= Surd(radicand)
    return result


def independent_forms(radicals: Iterable[Radical]) -> dict[Radical, Surd]:
    """Write each radical over one common, linearly independent set of radicals."""
    forms = {radical: _monomial(fmpq(1), radical) for radical in radicals}
    if all(radical.is_canonical for radical in forms):
        return forms
    roots = _independent_roots(tuple(sorted({radicand for radical in forms for radicand in radical.nested})))
    for radical in forms:
        if any(radicand in roots for radicand in radical.nested):
            kept = tuple(radicand for radicand in radical.nested if radicand not in roots)
            replaced = [roots[radicand] for radicand in radical.nested if radicand in roots]
            forms[radical] = prod(replaced, start=_monomial(fmpq(1), radical._replace(nested=kept)))
    bases = coprime_bases(base for form in forms.values() for radical, _ in form.terms for base, _ in radical.powers)

    def rebased(radical: Radical, value: fmpq) -> tuple[Radical, fmpq]:
        factor, plain = from_powers(radical.exponents(), bases)
        return plain._replace(nested=radical.nested), value * factor

    return {radical: Surd(tuple(rebased(*term) for term in form.terms)) for radical, form in forms.items()}


@lru_cache(maxsize=1024)
def _independent_roots(radicands: tuple[Terms, ...]) -> dict[Terms, Surd]:
    """Those of the nested square roots that the earlier ones already generate, written in terms of them.

    By Kummer theory, square roots are independent unless a product of their radicands is a square.
    """
    kept: list[Terms] = []
    dependent = {}
    for radicand in radicands:
        for subset in (s for size in range(1, len(kept) + 1) for s in combinations(kept, size)):
            product = prod(map(Surd, subset), start=Surd.of(1))
            if (root := _denested(product * Surd(radicand))) is not None:
                dependent[radicand] = root / product * _monomial(fmpq(1), Radical(nested=subset))
                break
        else:
            kept.append(radicand)
        if len(kept) > limits.NESTED_ROOTS:
            raise LimitError(f"there are more than {limits.NESTED_ROOTS} independent square roots of sums")
    return dependent


def _span(radicals: Iterable[Radical]) -> list[Radical]:
    """The group that plain radicals generate, up to rational factors: a basis of their field."""
    generators = {form.terms[0][0] for form in independent_forms(radicals).values()}
    span = {ONE}
    for generator in sorted(generators):
        while (more := {radical_product(radical, generator).terms[0][0] for radical in span}) - span:
            span |= more
            if len(span) > limits.TERMS:
                raise LimitError(f"the roots in a divisor or radicand span a field of degree above {limits.TERMS}")
    return sorted(span)


def _inverse(number: Surd) -> Surd:
    if not number:
        raise InputError("division by zero")
    if nested := [radicand for radical, _ in number.terms for radicand in radical.nested]:
        conjugate = Surd(tuple((r, -value if nested[0] in r.nested else value) for r, value in number.terms))
        return conjugate * _inverse(number * conjugate)
    if len(number.terms) == 1:
        radical, value = number.terms[0]
        factor, inverse = from_powers((base, -exponent) for base, exponent in radical.exponents())
        return _monomial(factor / value, inverse)
    basis = _span(radical for radical, _ in number.terms)
    if len(basis) * max(value.height_bits() for _, value in number.terms) > limits.BITS:
        raise LimitError(f"a quotient would have more than {limits.DIGITS:,} digits")
    columns = [dict((number * _monomial(fmpq(1), radical)).terms) for radical in basis]
    multiplication = fmpq_mat([[column.get(radical, 0) for column in columns] for radical in basis])
    solution = multiplication.solve(fmpq_mat([[int(radical == ONE)] for radical in basis]))
    return Surd.sum_of(zip(basis, solution.entries()))


def _root(number: Surd, degree: int) -> Surd:
    if degree > limits.ROOT_INDEX:
        raise LimitError(f"the index of a root is past the limit of {limits.ROOT_INDEX}")
    if number.sign() < 0:
        raise InputError("a root of a negative number is not real")
    if not number or degree == 1:
        return number
    radicals = [radical for radical, _ in number.terms]
    if len(radicals) == 1 and not radicals[0].nested:
        value = number.terms[0][1]
        powers = [(int(value.p), fmpq(1)), (int(value.q), fmpq(-1)), *radicals[0].exponents()]
        return _monomial(*from_powers((base, exponent / degree) for base, exponent in powers))
    if degree % 2 or any(radical.nested or radical.degree & (radical.degree - 1) for radical in radicals):
        raise LimitError("a sum of roots may stand only under one square root, and may hold only roots of index 2ⁿ")
    scale = lcm(*(int(value.q) for _, value in number.terms))  # certificates need whole numbers under the root
    root = _denested(number) or _monomial(fmpq(1, scale), Radical(nested=((number * scale**2).terms,)))
    return _root(root, degree // 2)


def _denested(number: Surd) -> Surd | None:
    """The square root of a sum of plain radicals of index 2ⁿ, if it is again such a sum.

    Split the number as a + b, where a conjugation fixes a and negates b. If it is (u + v)², with the same split, then
    a² − b² is (u² − v²)², which gives u² and v² in a field of half the degree.
    """
    if number.sign() < 0:
        return None
    if len(number.terms) <= 1:
        return _root(number, 2)
    number.check_size()
    size = len(_span(radical for radical, _ in number.terms))

    def roots_in(radical: Radical) -> list[tuple[fmpz, int]]:
        return [(exponent.q, base) for base, exponent in radical.exponents()]

    finest = max(root for radical, _ in number.terms for root in roots_in(radical))  # the conjugation negates this root
    odd = Surd(tuple((radical, value) for radical, value in number.terms if finest in roots_in(radical)))
    even = number - odd
    if not even or even * even < odd * odd:  # then the number is a square times one of the negated radicals
        factor = _monomial(fmpq(1), odd.terms[0][0])
        root = _denested(number * factor)
        return None if root is None else root / _root(factor, 2)
    gap = _denested(even * even - odd * odd)
    if gap is None or len(_span(radical for radical, _ in even.terms + gap.terms)) >= size:
        return None
    larger, smaller = _denested((even + gap) / 2), _denested((even - gap) / 2)
    return None if larger is None or smaller is None else larger + smaller * odd.sign()
