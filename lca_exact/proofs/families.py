"""Proofs for all simple codes at once: polynomial identities with a cofactor of bc − ad − 1."""

from __future__ import annotations

import ast
import random
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import product
from math import gcd, lcm, prod
from typing import Any

from lca_exact.checker.families import DEFINITIONS, VARIABLES
from lca_exact.errors import InputError, LimitError, quoted
from lca_exact.integer.bezout import bezout
from lca_exact.proofs.certificate import Certificate, verify
from lca_exact.proofs.certify import assembled
from lca_exact.proofs.theorems import THEOREMS

_MOST_DEGREE, _MOST_TERMS, _MOST_MODULUS = 60, 500, 12
Table = list[list[Any]]


@dataclass(frozen=True)
class FamilyResult:
    """`holds` is True with a `certificate`, False with a `counterexample` giving a, b, c, d and theta, or None."""

    statements: tuple[str, ...]
    holds: bool | None
    certificate: Certificate | None = None
    counterexample: dict[str, int] | None = None


@cache
def _field() -> Any:
    import sympy

    return sympy.field(VARIABLES, sympy.QQ)[0]


def _bounded(table: Table) -> Table:
    for part in (part for row in table for entry in row for part in (entry.numer, entry.denom)):
        large = any(max(abs(x.numerator), x.denominator) >> 4000 for x in part.coeffs())
        if large or len(part) > _MOST_TERMS or max(map(sum, part.monoms()), default=0) > _MOST_DEGREE:
            raise LimitError(f"a polynomial is past the limits: degree {_MOST_DEGREE}, {_MOST_TERMS} terms, 4,000 bits")
    return table


def _shape(table: Table) -> tuple[int, int]:
    return len(table), len(table[0])


def _times(left: Table, right: Table) -> Table:
    if _shape(left) == (1, 1):
        return _bounded([[left[0][0] * entry for entry in row] for row in right])
    if _shape(right) == (1, 1):
        return _times(right, left)
    if len(left[0]) != len(right):
        raise InputError(f"matrices of shapes {_shape(left)} and {_shape(right)} cannot be multiplied")
    return _bounded([[sum(a * b for a, b in zip(row, column)) for column in zip(*right)] for row in left])


def _plus(left: Table, right: Table, sign: int) -> Table:
    if _shape(left) != _shape(right):
        raise InputError(f"matrices of shapes {_shape(left)} and {_shape(right)} cannot be added or compared")
    return _bounded([[a + sign * b for a, b in zip(*rows)] for rows in zip(left, right)])


def _determinant(table: Table) -> Table:
    if len(table) != len(table[0]):
        raise InputError("a determinant needs a square matrix")
    total = table if len(table) == 1 else [[_field().zero]]
    for j in range(len(table) if len(table) > 1 else 0):
        total = _plus(
            total, _times([[table[0][j]]], _determinant([row[:j] + row[j + 1 :] for row in table[1:]])), (-1) ** j
        )
    return total


class _Formulas:
    """Reads formulas into matrices of rational functions, and keeps the divisors. The text is parsed, never run."""

    def __init__(self) -> None:
        self.divisors: list[Any] = []

    def read(self, text: str) -> Table:
        try:
            with warnings.catch_warnings(action="ignore"):
                return self.value(ast.parse(text.strip(), mode="eval").body)
        except (SyntaxError, RecursionError, MemoryError):
            raise InputError(f"{quoted(text.strip())} is not a formula; write products with *") from None

    def number(self, node: ast.expr) -> Any:
        if _shape(table := self.value(node)) != (1, 1):
            raise InputError(f"{quoted(ast.unparse(node))} is a matrix, where a number is needed")
        return table[0][0]

    def value(self, node: ast.expr) -> Table:
        field = _field()
        if isinstance(node, ast.Constant) and type(node.value) is int:
            return [[field(node.value)]]
        if isinstance(node, ast.Name) and node.id in (*VARIABLES, *DEFINITIONS):
            return (
                self.read(DEFINITIONS[node.id]) if node.id in DEFINITIONS else [[field.gens[VARIABLES.index(node.id)]]]
            )
        if isinstance(node, ast.List):
            rows = [
                [self.number(entry) for entry in getattr(row, "elts", ())]
                for row in node.elts
                if isinstance(row, ast.List)
            ]
            if 0 < len(rows) == len(node.elts) <= 6 and 0 < len(rows[0]) <= 6 and len(set(map(len, rows))) == 1:
                return rows
        if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
            return _times([[-field.one]], self.value(node.operand))
        if isinstance(node, ast.BinOp):
            left, exponent = self.value(node.left), getattr(node.right, "value", None)
            if isinstance(node.op, ast.Add | ast.Sub):
                return _plus(left, self.value(node.right), 1 if isinstance(node.op, ast.Add) else -1)
            if isinstance(node.op, ast.Mult):
                return _times(left, self.value(node.right))
            if isinstance(node.op, ast.Div):
                self.divisors.append(divisor := self.number(node.right))
                if not divisor.numer % _relation().numer:
                    raise InputError(f"the divisor {quoted(ast.unparse(node.right))} is zero on the whole family")
                return _times(left, [[1 / divisor]])
            if isinstance(node.op, ast.Pow) and type(exponent) is int and 1 <= exponent <= _MOST_DEGREE:
                power = left
                for _ in range(exponent - 1):
                    power = _times(power, left)
                return power
        if isinstance(node, ast.Call) and len(node.args) == 1 and not node.keywords:
            if ast.unparse(node.func) == "transpose":
                return [list(column) for column in zip(*self.value(node.args[0]))]
            if ast.unparse(node.func) == "det":
                return _determinant(self.value(node.args[0]))
        raise InputError(
            f"{quoted(ast.unparse(node))} is not allowed. A formula has integers, "
            f"{', '.join([*VARIABLES, *DEFINITIONS])}, "
            f"+ - * /, powers from 1 to {_MOST_DEGREE}, matrices of up to 6 rows, transpose and det"
        )


def _relation() -> Any:
    a, b, c, d, _ = _field().gens
    return b * c - a * d - 1


def _at(polynomial: Any, point: Any) -> Any:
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


def _polynomial_on_family(entry: Any) -> Any:
    """A polynomial that equals the entry wherever bc − ad = 1, or None.

    With b = (1 + ad)/c, a polynomial becomes one in c and 1/c whose coefficient of c**−k is a multiple of (1 + ad)**k.
    """
    field = _field()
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
    return texts[0][0] if _shape(table) == (1, 1) else "[" + ", ".join(f"[{', '.join(row)}]" for row in texts) + "]"


def _integrality_witness(left: Table) -> tuple[Table, dict[str, str]] | None:
    right = [[_polynomial_on_family(entry) for entry in row] for row in left]
    if any(entry is None for row in right for entry in row):
        return None
    modulus = lcm(*(int(entry.denom.LC) for row in right for entry in row))
    if modulus > _MOST_MODULUS:
        return None
    whole = _times([[_field()(modulus)]], right)
    residues = (r for r in product(range(modulus), repeat=5) if (r[1] * r[2] - r[0] * r[3] - 1) % modulus == 0)
    if any(int(_at(entry.numer, r)) % modulus for r in residues for row in whole for entry in row):
        return None
    return right, {"numerator": _text(whole), "modulus": str(modulus)}


def _decide(statement: str) -> dict[str, Any] | tuple[int, ...] | None:
    """A witness, a counterexample, or nothing."""
    formulas, extra = _Formulas(), {}
    if is_integrality := statement.startswith("integer(") and statement.endswith(")") and "=" not in statement:
        rest = subject = formulas.read(statement[7:])
        if found := _integrality_witness(subject):
            rest, extra = _plus(subject, found[0], -1), found[1]
    elif statement.count("=") == 1:
        left, right = map(formulas.read, statement.split("="))
        rest = subject = _plus(left, right, -1)
    else:
        raise InputError(f"{quoted(statement)} must be one equation, LEFT = RIGHT, or integer(EXPRESSION)")
    points = (point for point in _points() if all(_at(divisor.numer, point) for divisor in formulas.divisors))
    if (extra or not is_integrality) and not any(entry.numer % _relation().numer for row in rest for entry in row):
        cofactor = _times(rest, [[1 / _relation()]])
        return {"cofactor": _text(cofactor), "point": [str(value) for value in next(points)]} | extra
    for point in points:
        values = (_at(entry.numer, point) / _at(entry.denom, point) for row in subject for entry in row)
        if any(value.denominator != 1 if is_integrality else value for value in values):
            return point
    return None


def _normalized(statement: Any) -> str:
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
    """Decide equations, or `integer(...)`, for all integers with bc − ad = 1. With none, prove the paper's.

    >>> prove_family("integer((1 + a*K)/c)").holds
    True
    >>> prove_family("a*theta + b = 1").counterexample
    {'a': -1, 'b': 0, 'c': 2, 'd': 1, 'theta': 0}
    """
    texts = tuple(
        map(_normalized, statements or [text for theorem in THEOREMS.values() for text in theorem.statements])
    )
    outcomes = [_decide(text) for text in texts]
    for text, outcome in zip(texts, outcomes):
        if isinstance(outcome, tuple):
            return FamilyResult((text,), False, None, dict(zip(VARIABLES, outcome)))
    if None in outcomes:
        return FamilyResult((texts[outcomes.index(None)],), None)
    certificate = assembled("family", claims={"statements": list(texts)}, witnesses={"proofs": outcomes})
    return FamilyResult(texts, True, certificate) if verify(certificate) else FamilyResult(texts, None)
