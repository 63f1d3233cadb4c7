"""What a distance search returns."""

from __future__ import annotations

import math

from flint import fmpq

from lca_exact.exact.printing import Value, number_text, to_sympy, to_value
from lca_exact.exact.surd import Surd, to_float
from lca_exact.frozen import Frozen
from lca_exact.phase_space.operator import Operator


def length_of(squared: Surd | None) -> float:
    """√(2π·squared), as a float."""
    if squared is None:
        return math.inf
    near = squared.approximation()
    half = (near.p.bit_length() - near.q.bit_length()) // 2
    try:
        return math.ldexp(math.sqrt(math.tau * to_float(near / fmpq(4) ** half)), half)
    except OverflowError:
        return math.inf


def _value(squared: Surd | None) -> Value:
    if squared is None:
        import sympy

        return sympy.oo
    return to_value(squared)


def squared_text(squared: Surd | None) -> str:
    return "oo" if squared is None else number_text(squared)


class Distance(Frozen):
    """A least length, or bounds on it if the search was stopped. Squares are exact, in units of 2π; oo means none.

    `witness` attains the upper bound. A distance of 0 that is due to a logical mode or rotor has no witness.

    >>> from lca_exact import distance, simple_code
    >>> found = distance(simple_code(3, 2))
    >>> found.proven, found.squared, found.exact_length
    (True, Fraction(3, 2), sqrt(3)*sqrt(pi))
    """

    def __init__(self, low: Surd | None, high: Surd | None, witness: Operator | None = None) -> None:
        self.low, self.high, self.witness = low, high, witness

    @property
    def proven(self) -> bool:
        """Whether the bounds meet. If not, `squared` and `length` are None."""
        return self.low == self.high

    @property
    def squared(self) -> Value:
        """The square of the distance, or None if it is not proven."""
        return _value(self.high) if self.proven else None

    @property
    def length(self) -> float | None:
        """The distance itself for ħ = 1, as a float."""
        return length_of(self.high) if self.proven else None

    @property
    def exact_length(self) -> Value:
        """The same as a sympy expression."""
        import sympy

        if not self.proven:
            return None
        return sympy.oo if self.high is None else sympy.sqrt(2 * sympy.pi * to_sympy(self.high))

    @property
    def squared_lower_bound(self) -> Value:
        """No nontrivial logical of this kind has a smaller squared length."""
        return _value(self.low)

    @property
    def squared_upper_bound(self) -> Value:
        """The squared length of the witness."""
        return _value(self.high)

    @property
    def squared_correctable_radius(self) -> Value:
        """The square of half the proven lower bound: closest-point decoding corrects any shorter error of this kind."""
        return _value(None if self.low is None else self.low / 4)

    def _key(self) -> tuple[object, ...]:
        return self.low, self.high, self.witness

    def __repr__(self) -> str:
        if self.proven:
            return f"<Distance: squared {squared_text(self.high)}, length {length_of(self.high):.10g}, proven>"
        return f"<Distance: not final, length between {length_of(self.low):.6g} and {length_of(self.high):.6g}>"


class QuditDistance(Frozen):
    """The fewest qudits that a nontrivial logical acts on, or bounds on that if the search was stopped.

    `witness` attains `upper_bound`. A state has no logical, and its weight is `math.inf`.

    >>> from lca_exact import qudit_distance
    >>> from lca_exact.constructions import qudit_code
    >>> qudit_distance(qudit_code(["XXXX", "ZZZZ"]))
    <QuditDistance: 2, proven>
    """

    def __init__(self, lower_bound: int | None, witness: Operator | None) -> None:
        self.lower_bound = math.inf if lower_bound is None else lower_bound
        self.upper_bound = math.inf if witness is None else witness.weight
        self.witness = witness

    @property
    def proven(self) -> bool:
        """Whether the bounds meet. If not, `weight` is None."""
        return self.lower_bound == self.upper_bound

    @property
    def weight(self) -> float | None:
        """The distance itself, or None if it is not proven."""
        return self.upper_bound if self.proven else None

    def _key(self) -> tuple[object, ...]:
        return self.lower_bound, self.witness

    def __repr__(self) -> str:
        if self.proven:
            return f"<QuditDistance: {self.weight}, proven>"
        return f"<QuditDistance: not final, between {self.lower_bound} and {self.upper_bound}>"
