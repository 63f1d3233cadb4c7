"""Formulas in a, b, c, d and θ, read into matrices of rational functions."""

from __future__ import annotations

import ast
import warnings
from functools import cache
from typing import TYPE_CHECKING, Any, TypeAlias

from lca_exact.checker.families import DEFINITIONS, VARIABLES
from lca_exact.errors import InputError, LimitError, quoted

if TYPE_CHECKING:
    from sympy.polys.fields import FracField

_MOST_DEGREE, _MOST_TERMS = 60, 500
Function: TypeAlias = Any  # a polynomial or a rational function, from sympy's `field`
Table: TypeAlias = list[list[Function]]


@cache
def function_field() -> FracField:
    import sympy

    return sympy.field(VARIABLES, sympy.QQ)[0]


def _bounded(table: Table) -> Table:
    for part in (part for row in table for entry in row for part in (entry.numer, entry.denom)):
        large = any(max(abs(x.numerator), x.denominator) >> 4000 for x in part.coeffs())
        if large or len(part) > _MOST_TERMS or max(map(sum, part.monoms()), default=0) > _MOST_DEGREE:
            raise LimitError(f"a polynomial is past the limits: degree {_MOST_DEGREE}, {_MOST_TERMS} terms, 4,000 bits")
    return table


def shape(table: Table) -> tuple[int, int]:
    return len(table), len(table[0])


def times(left: Table, right: Table) -> Table:
    if shape(left) == (1, 1):
        return _bounded([[left[0][0] * entry for entry in row] for row in right])
    if shape(right) == (1, 1):
        return times(right, left)
    if len(left[0]) != len(right):
        raise InputError(f"matrices of shapes {shape(left)} and {shape(right)} cannot be multiplied")
    return _bounded([[sum(a * b for a, b in zip(row, column)) for column in zip(*right)] for row in left])


def plus(left: Table, right: Table, sign: int) -> Table:
    if shape(left) != shape(right):
        raise InputError(f"matrices of shapes {shape(left)} and {shape(right)} cannot be added or compared")
    return _bounded([[a + sign * b for a, b in zip(*rows)] for rows in zip(left, right)])


def _determinant(table: Table) -> Table:
    if len(table) != len(table[0]):
        raise InputError("a determinant needs a square matrix")
    total = table if len(table) == 1 else [[function_field().zero]]
    for j in range(len(table) if len(table) > 1 else 0):
        total = plus(
            total, times([[table[0][j]]], _determinant([row[:j] + row[j + 1 :] for row in table[1:]])), (-1) ** j
        )
    return total


class Formulas:
    """Reads formulas into matrices of rational functions, and keeps the divisors. The text is parsed, never run."""

    def __init__(self) -> None:
        self.divisors: list[Function] = []

    def read(self, text: str) -> Table:
        try:
            with warnings.catch_warnings(action="ignore"):
                return self.value(ast.parse(text.strip(), mode="eval").body)
        except (SyntaxError, RecursionError, MemoryError):
            raise InputError(f"{quoted(text.strip())} is not a formula; write products with *") from None

    def number(self, node: ast.expr) -> Function:
        if shape(table := self.value(node)) != (1, 1):
            raise InputError(f"{quoted(ast.unparse(node))} is a matrix, where a number is needed")
        return table[0][0]

    def value(self, node: ast.expr) -> Table:
        field = function_field()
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
            return times([[-field.one]], self.value(node.operand))
        if isinstance(node, ast.BinOp):
            left, exponent = self.value(node.left), getattr(node.right, "value", None)
            if isinstance(node.op, ast.Add | ast.Sub):
                return plus(left, self.value(node.right), 1 if isinstance(node.op, ast.Add) else -1)
            if isinstance(node.op, ast.Mult):
                return times(left, self.value(node.right))
            if isinstance(node.op, ast.Div):
                self.divisors.append(divisor := self.number(node.right))
                if not divisor.numer % relation().numer:
                    raise InputError(f"the divisor {quoted(ast.unparse(node.right))} is zero on the whole family")
                return times(left, [[1 / divisor]])
            if isinstance(node.op, ast.Pow) and type(exponent) is int and 1 <= exponent <= _MOST_DEGREE:
                power = left
                for _ in range(exponent - 1):
                    power = times(power, left)
                return power
        if isinstance(node, ast.Call) and len(node.args) == 1 and not node.keywords:
            if ast.unparse(node.func) == "transpose":
                return [list(column) for column in zip(*self.value(node.args[0]))]
            if ast.unparse(node.func) == "det":
                return _determinant(self.value(node.args[0]))
        raise InputError(
            f"{quoted(ast.unparse(node))} is not allowed. A formula has integers, "
            f"{', '.join([*VARIABLES, *DEFINITIONS])}, + - * /, powers from 1 to {_MOST_DEGREE}, matrices of up to 6 "
            "rows, transpose and det"
        )


def relation() -> Function:
    a, b, c, d, _ = function_field().gens
    return b * c - a * d - 1
