"""Proofs for all simple codes at once: polynomial identities with a cofactor of bc − ad − 1."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, product
from math import gcd, lcm, prod

from lca_exact.checker.families import VARIABLES
from lca_exact.errors import InputError, LimitError, quoted
from lca_exact.files import JsonObject
from lca_exact.integer.bezout import bezout
from lca_exact.proofs.certificate import Certificate, verify
from lca_exact.proofs.code_certificates import assembled
from lca_exact.proofs.formulas import Formulas, Function, Table, function_field, plus, relation, shape, times
from lca_exact.proofs.theorems import THEOREMS

_MOST_MODULUS = 12


@dataclass(frozen=True)
class FamilyResult:
    """`holds` is True with a `certificate`, False with a `counterexample` giving a, b, c, d and theta, or None."""

    statements: tuple[str, ...]
    holds: bool | None
    certificate: Certificate | None = None
    counterexample: dict[str, int] | None = None


def _at(polynomial: Function, point: Sequence[Function]) -> Function:
    return sum(value * prod(map(pow, point, powers)) for powers, value in polynomial.terms())


def _points() -> Iterator[tuple[int, ...]]:
    """Codes with their Bézout pairs: small ones with the least |a| first, and then random ones with any."""
    generator = random.Random(0)
    small = ((c, d, theta, 0) for theta, c in product((0, 1, 2), range(2, 10)) for d in range(1, c))
    wide = ((generator.randint(1, n), *(generator.randint(-n, n) for _ in range(3))) for n in range(2, 3000))
    for c, d, theta, turn in (*small, *wide):
        if gcd(c, d) == 1 and c * theta + d:
            a, b = bezout(c, d)
            yield a + turn * c, b + turn * d, c, d, theta


def _polynomial_on_family(entry: Function) -> Function | None:
    """A polynomial that equals the entry wherever bc − ad = 1, or None.

    With b = (1 + ad)/c, a polynomial becomes one in c and 1/c whose coefficient of c**−k is a multiple of (1 + ad)**k.
    """
    field = function_field()
    a, b, c, d, theta = field.gens
    top, bottom = (field(0) + _at(part, (a, (1 + a * d) / c, c, d, theta)) for part in (entry.numer, entry.denom))
    laurent = top / bottom
    [(powers, scale), *others] = laurent.denom.terms()
    if others or sum(powers) != powers[2]:
        return None
    total = field.zero
    for monomial, value in laurent.numer.terms():
        below = max(powers[2] - monomial[2], 0)
        total += field(field.ring({monomial: value / scale})) / c ** powers[2] * (b * c / (1 + a * d)) ** below
    return total if total.denom.is_ground else None


def _text(table: Table) -> str:
    texts = [[str(entry) for entry in row] for row in table]
    return texts[0][0] if shape(table) == (1, 1) else "[" + ", ".join(f"[{', '.join(row)}]" for row in texts) + "]"


def _integrality_witness(left: Table) -> tuple[Table, dict[str, str]] | None:
    right: Table = [[_polynomial_on_family(entry) for entry in row] for row in left]
    if any(entry is None for row in right for entry in row):
        return None
    modulus = lcm(*(int(entry.denom.LC) for row in right for entry in row))
    if modulus > _MOST_MODULUS or modulus**4 * sum(len(entry.numer) for row in right for entry in row) > 10**6:
        return None
    whole = times([[function_field()(modulus)]], right)
    residues = (r for r in product(range(modulus), repeat=5) if (r[1] * r[2] - r[0] * r[3] - 1) % modulus == 0)
    if any(int(_at(entry.numer, r)) % modulus for r in residues for row in whole for entry in row):
        return None
    return right, {"numerator": _text(whole), "modulus": str(modulus)}


def _is_integrality(statement: str) -> bool:
    """Whether the whole statement is one integer(...), which integer(a)*(b) is not."""
    depths = accumulate((mark == "(") - (mark == ")") for mark in statement[7:-1])
    return statement.startswith("integer(") and statement.endswith(")") and "=" not in statement and all(depths)


def _decide(statement: str) -> JsonObject | tuple[int, ...] | None:
    """A witness, a counterexample, or nothing."""
    formulas, extra = Formulas(), {}
    if is_integrality := _is_integrality(statement):
        rest = subject = formulas.read(statement[8:-1])
        if found := _integrality_witness(subject):
            rest, extra = plus(subject, found[0], -1), found[1]
    elif statement.count("=") == 1:
        left, right = map(formulas.read, statement.split("="))
        rest = subject = plus(left, right, -1)
    else:
        raise InputError(f"{quoted(statement)} must be one equation, LEFT = RIGHT, or integer(EXPRESSION)")
    points = (point for point in _points() if all(_at(divisor.numer, point) for divisor in formulas.divisors))
    if (extra or not is_integrality) and not any(entry.numer % relation().numer for row in rest for entry in row):
        cofactor = times(rest, [[1 / relation()]])
        return {"cofactor": _text(cofactor), "point": [str(value) for value in next(points)]} | extra
    for point in points:
        values = (_at(entry.numer, point) / _at(entry.denom, point) for row in subject for entry in row)
        if any(value.denominator != 1 if is_integrality else value for value in values):
            return point
    return None


def _normalized(statement: object) -> str:
    if not isinstance(statement, str):
        raise InputError(f"a statement must be text, not {quoted(statement)}")
    if len(statement) > 2000:
        raise LimitError("a statement has more than 2,000 characters")
    for old, new in (("θ", "theta"), ("^", "**"), ("−", "-"), ("·", "*"), ("==", "=")):
        statement = statement.replace(old, new)
    if not statement.isascii() or "#" in statement or not (statement := " ".join(statement.split())).isprintable():
        raise InputError(f"{quoted(statement)} has a character that no formula uses")
    return statement


def prove_family(*statements: str) -> FamilyResult:
    """Decide `statements` for all simple codes at once: for all integers a, b, c, d and theta with bc − ad = 1.

    Each is an equation or `integer(...)`. With none, prove the paper's.

    >>> prove_family("integer((1 + a*K)/c)").holds
    True
    >>> prove_family("a*theta + b = 1").counterexample
    {'a': -1, 'b': 0, 'c': 2, 'd': 1, 'theta': 0}
    """
    of_the_paper = [text for theorem in THEOREMS.values() for text in theorem.statements]
    texts = tuple(map(_normalized, statements or of_the_paper))
    outcomes = [_decide(text) for text in texts]
    for text, outcome in zip(texts, outcomes):
        if isinstance(outcome, tuple):
            return FamilyResult((text,), False, None, dict(zip(VARIABLES, outcome)))
    if None in outcomes:
        return FamilyResult((texts[outcomes.index(None)],), None)
    certificate = assembled("family", claims={"statements": list(texts)}, witnesses={"proofs": outcomes})
    return FamilyResult(texts, True, certificate) if verify(certificate) else FamilyResult(texts, None)
