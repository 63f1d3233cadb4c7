"""Exact numbers as text, in the syntax of each tool, and as the values that users receive."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from flint import fmpq, fmpz

from lca_exact.exact.radicals import Radical
from lca_exact.exact.surd import Number, Surd

if TYPE_CHECKING:
    import sympy

# What users receive for an exact number: an int, a Fraction, or a sympy expression if it is irrational.
Value: TypeAlias = "int | Fraction | sympy.Expr"


class Syntax(NamedTuple):
    sqrt: str
    power: str
    times: str
    quotient: str
    fraction: str = ""  # for a quotient of integers, where that differs


PYTHON = Syntax("sqrt({})", "{}**({}/{})", "*", "{}/{}")
LATEX = Syntax(r"\sqrt{{{}}}", "{}^{{{}/{}}}", r" \cdot ", r"\frac{{{}}}{{{}}}")
_MOST_PMATRIX_COLUMNS = 10  # amsmath stops with an error past this


def _grouped(radical: Radical) -> list[tuple[fmpq, fmpz]]:
    """Bases with the same exponent multiplied together, so that √2·√3 prints as √6."""
    groups: dict[fmpq, fmpz] = {}
    for base, exponent in radical.exponents():
        groups[exponent] = groups.get(exponent, fmpz(1)) * base
    return sorted(groups.items(), key=lambda group: group[1])


def number_text(number: Number, syntax: Syntax = PYTHON) -> str:
    """Text that `parse_number` reads back, or the same in another syntax.

    >>> number_text(1 - Surd.of(fmpq(2, 3)).sqrt())
    '1 - sqrt(6)/3'
    """
    if not isinstance(number, Surd) and syntax is PYTHON:
        return str(fmpq(number))
    text = ""
    for radical, value in Surd.of(number).terms:
        factors = [
            syntax.sqrt.format(base) if exponent.q == 2 else syntax.power.format(base, exponent.p, exponent.q)
            for exponent, base in _grouped(radical)
        ]
        factors += [syntax.sqrt.format(number_text(Surd(radicand), syntax)) for radicand in radical.nested]
        if abs(value.p) != 1 or not factors:
            factors.insert(0, str(abs(value.p)))
        term = syntax.times.join(factors).replace(r" \cdot \sqrt", r"\sqrt")
        quotient = syntax.fraction if syntax.fraction and term.isdigit() else syntax.quotient
        text += (" - " if value < 0 else " + ") + (term if value.q == 1 else quotient.format(term, value.q))
    if text.startswith(" - "):
        return "-" + text.removeprefix(" - ")
    return text.removeprefix(" + ") or "0"


def latex_matrix_text(rows: Sequence[Sequence[str]], gap: str = " ", indent: str = "") -> str:
    """Entries that are LaTeX already, as a matrix. `gap` and `indent` stand before each row."""
    columns = max(map(len, rows), default=0)
    body = gap + indent + rf" \\{gap}{indent}".join(" & ".join(row) for row in rows) + gap
    if columns <= _MOST_PMATRIX_COLUMNS:
        return rf"\begin{{pmatrix}}{body}\end{{pmatrix}}"
    return rf"\left(\begin{{array}}{{{'c' * columns}}}{body}\end{{array}}\right)"


def brief(number: Number) -> str:
    """The number for a message: whole if short, otherwise its two ends."""
    text = number_text(number)
    return text if len(text) <= 80 else f"{text[:40]}...{text[-20:]}"


def decimal_text(number: Number, digits: int) -> str:
    """The number correctly rounded to so many significant digits, with halves away from zero.

    >>> decimal_text(Surd.of(2).sqrt() / 100, 5)
    '0.014142'
    """
    size = abs(Surd.of(number))
    if not size:
        return "0"
    near = size.approximation(8)
    bits = near.p.bit_length() - near.q.bit_length()
    exponent = bits * 30103 // 100000 - 3  # bits·log₁₀2, lowered so that it is not above the true exponent

    def figures() -> str:
        scaled = size * fmpq(10) ** (digits - 1 - exponent)
        return str((scaled + fmpq(1, 2)).floor())

    while len(text := figures()) > digits:
        exponent += 1
    if not -5 <= exponent < digits:
        text = f"{text[0]}.{text[1:]}".rstrip(".") + f"e{exponent:+d}"
    elif exponent < 0:
        text = "0." + "0" * (-exponent - 1) + text
    else:
        text = f"{text[: exponent + 1]}.{text[exponent + 1 :]}".rstrip(".")
    return "-" + text if Surd.of(number).sign() < 0 else text


def to_sympy(number: Number) -> sympy.Expr:
    import sympy

    terms = []
    for radical, value in Surd.of(number).terms:
        # Left to evaluate, sympy would try to factor a large base.
        factors = [
            sympy.Pow(int(base), sympy.Rational(int(exponent.p), int(exponent.q)), evaluate=radical.is_canonical)
            for exponent, base in _grouped(radical)
        ]
        factors += [sympy.sqrt(to_sympy(Surd(radicand))) for radicand in radical.nested]
        coefficient = sympy.Rational(int(value.p), int(value.q))
        small = radical._replace(nested=()).is_canonical
        terms.append(sympy.Mul(*([coefficient] if value != 1 else []), *factors, evaluate=small))
    return sympy.Add(*terms)


def to_value(number: Number) -> Value:
    rational = number.rational() if isinstance(number, Surd) else fmpq(number)
    if rational is None:
        return to_sympy(number)
    return int(rational.p) if rational.q == 1 else Fraction(int(rational.p), int(rational.q))
