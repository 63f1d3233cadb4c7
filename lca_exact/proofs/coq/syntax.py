"""Numbers, lists and records as Coq terms. Only numbers that were parsed are written, never a certificate's own text."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from math import lcm
from typing import TypeAlias

from flint import fmpq, fmpz

from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.radicals import Radical, Terms
from lca_exact.exact.sparse import Vector
from lca_exact.exact.surd import Number, Surd, independent_forms, magnitude

Integer: TypeAlias = int | fmpz
_LEAST_BITS = 48


def integer(value: Integer) -> str:
    return f"({fmpz(value)})" if value < 0 else str(fmpz(value))


def fraction(value: fmpq) -> str:
    return f"{value.p} # {value.q}"


def listed(items: Iterable[str]) -> str:
    return "[" + "; ".join(items) + "]"


def lines(items: Iterable[str]) -> str:
    """A list with one item on each line."""
    return "[" + ";".join("\n  " + item for item in items) + "]"


def syndrome(vector: Vector) -> str:
    return listed(f"({k}, {integer(value)})" for k, value in sorted(vector.items()))


def record(**fields: str) -> str:
    return "{| " + ";\n  ".join(f"{name} := {value}" for name, value in fields.items()) + " |}"


def _product(factors: Sequence[str]) -> str:
    return reduce(lambda left, right: f"Times ({left}) ({right})", factors)


class Roots:
    """One numbered list of roots, in which all sums and products of some given numbers can be written.

    There is a root for each coprime base, of the least index that serves, and then one for each nested square root.
    These are independent, so Coq finds equal numbers equal by cancellation.
    """

    def __init__(self, numbers: Iterable[Surd]) -> None:
        radicals = {radical for number in numbers for radical, _ in number.terms}
        radicals |= {inner for radical in radicals for radicand in radical.nested for inner, _ in radicand}
        self._forms = independent_forms(radicals)
        used = {radical for form in self._forms.values() for radical, _ in form.terms}
        self._indices: dict[int, int] = {}
        for base, exponent in sorted(pair for radical in used for pair in radical.exponents()):
            self._indices[base] = lcm(self._indices.get(base, 1), int(exponent.q))
        self._nested = sorted({radicand for radical in used for radicand in radical.nested})
        self._places: dict[int | Terms, int] = {key: n for n, key in enumerate([*self._indices, *self._nested])}

    def _factors(self, radical: Radical) -> list[str]:
        plain = [
            f"Root {self._places[base]} {exponent * self._indices[base]}" for base, exponent in radical.exponents()
        ]
        return plain + [f"Root {self._places[radicand]} 1" for radicand in radical.nested]

    def number(self, value: Number) -> str:
        """A term of the specification's type `number`."""
        terms = []
        for given, coefficient in Surd.of(value).terms:
            if given not in self._forms:
                self._forms[given] = independent_forms([*self._forms, given])[given]
            for radical, factor in (self._forms[given] * coefficient).terms:
                factors = self._factors(radical)
                terms.append(_product(factors if factors and factor == 1 else [f"Rational ({fraction(factor)})", *factors]))
        return reduce(lambda left, right: f"Plus ({left}) ({right})", terms) if terms else "Rational 0"

    def entries(self, vector: Sequence[Number]) -> str:
        """A sparse vector."""
        return listed(f"At {i} ({self.number(value)})" for i, value in enumerate(vector) if value)

    def rows(self, matrix: ExactMatrix) -> list[str]:
        rows: list[list[str]] = [[] for _ in range(matrix.shape[0])]
        for (i, j), value in sorted(matrix.cells().items()):
            rows[i].append(f"At {j} ({self.number(value)})")
        return list(map(listed, rows))

    def _radicands(self) -> Mapping[Surd, int]:
        return {Surd.of(base): index for base, index in self._indices.items()} | {Surd(t): 2 for t in self._nested}

    def definitions(self) -> str:
        return listed(f"({index}%nat, {self.number(radicand)})" for radicand, index in self._radicands().items())

    def intervals(self, extra_bits: int = 0) -> str:
        """An interval around each root. Each extra bit halves their widths."""
        bits = _LEAST_BITS + extra_bits
        bits += max((int((1 / Surd(terms)).floor()).bit_length() for terms in self._nested), default=0)
        nested = [(Surd(terms).sqrt(), bits) for terms in self._nested]
        # A nested root's interval is checked against those of the roots inside it, which must be finer.
        sizes = [magnitude(value) + radical.degree * 8 for terms in self._nested for radical, value in terms]
        finer = 2 * bits + 2 * max(sizes) + sum(base.bit_length() for base in self._indices) if nested else bits
        plain = [(Surd.of(base) ** fmpq(1, index), finer) for base, index in self._indices.items()]
        ends = []
        for root, precision in plain + nested:
            near, unit = root.scaled(precision), fmpz(1) << precision
            ends.append(f"({max(near - 2, fmpz(0))} # {unit}, {near + 2} # {unit})")
        return listed(ends)
