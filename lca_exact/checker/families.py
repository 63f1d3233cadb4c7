"""Statements about all simple codes at once, as polynomial identities modulo b c - a d - 1.

A statement is `LEFT = RIGHT` or `integer(EXPRESSION)`, for all integers a, b, c, d, theta with b c - a d = 1 at which
no divisor is zero. Values are matrices of quotients of polynomials. Python's parser gives the tree; nothing is run.
"""

import ast
import warnings
from itertools import product
from math import prod
from typing import Any

from .reading import Refused, fields, integer, integers, items, need, within

Polynomial = dict[tuple[int, ...], int]
Quotient = tuple[Polynomial, Polynomial]
Table = list[list[Quotient]]
VARIABLES = ["a", "b", "c", "d", "theta"]
# Shifts count steps of sqrt(2 pi / (K c)). T holds the two stabilizers and S the logicals X and Z of arXiv:2508.04819.
DEFINITIONS = {
    "K": "c*theta + d",
    "Omega": "[[0, 1], [-1, 0]]",
    "J": "[[0, 1/(K*c), 0, 0], [-1/(K*c), 0, 0, 0], [0, 0, 0, 1/c], [0, 0, -1/c, 0]]",
    "T": "[[K, 0], [0, K], [-d, 0], [0, 1]]",
    "S": "[[1, 0], [0, -1], [-1, 0], [0, a]]",
    "g": "[[0, -a, b, 0], [a, 0, 0, b], [c, 0, 0, d], [0, c, -d, 0]]",
    "H": "[[0, -1, 0, 0], [1, 0, 0, 0], [0, 0, 0, d], [0, 0, a, 0]]",
}


def constant(value: int) -> Polynomial:
    return {(0,) * len(VARIABLES): value} if value else {}


def times(left: Polynomial, right: Polynomial, onto: Polynomial | None = None) -> Polynomial:
    within(len(left) * len(right), 250_000, "the size of a product of polynomials")
    total = dict(onto or {})
    for (first, x), (second, y) in product(left.items(), right.items()):
        powers = tuple(map(sum, zip(first, second)))
        within(max(sum(powers), (x * y).bit_length() // 100), 400, "the degree or size of a polynomial")
        total[powers] = total.get(powers, 0) + x * y
    return {powers: value for powers, value in total.items() if value}


def at(polynomial: Polynomial, point: Any) -> int:
    return sum(value * prod(map(pow, point, powers)) for powers, value in polynomial.items())


def plus(left: Quotient, right: Quotient) -> Quotient:
    if not left[0] or not right[0]:
        return left if left[0] else right
    if left[1] == right[1]:
        return times(left[0], constant(1), right[0]), left[1]
    return times(left[0], right[1], times(right[0], left[1])), times(left[1], right[1])


def multiplied(left: Table, right: Table) -> Table:
    def entry(x: Quotient, y: Quotient) -> Quotient:
        return times(x[0], y[0]), times(x[1], y[1])

    if len(left) == len(left[0]) == 1:
        return [[entry(left[0][0], y) for y in row] for row in right]
    if len(right) == len(right[0]) == 1:
        return multiplied(right, left)
    need(len(left[0]) == len(right), "two matrices have shapes that cannot be multiplied")
    return [[summed([entry(x, y) for x, y in zip(row, column)]) for column in zip(*right)] for row in left]


def summed(terms: list[Quotient]) -> Quotient:
    return terms[0] if len(terms) == 1 else plus(terms[0], summed(terms[1:]))


def number(value: int) -> Table:
    return [[(constant(value), constant(1))]]


def added(left: Table, right: Table, sign: int) -> Table:
    need((len(left), len(left[0])) == (len(right), len(right[0])), "two matrices have different shapes")
    return [list(map(plus, *rows)) for rows in zip(left, multiplied(number(sign), right))]


def determinant(table: Table) -> Table:
    need(len(table) == len(table[0]), "a determinant needs a square matrix")
    if len(table) == 1:
        return table
    total = number(0)
    for j, entry in enumerate(table[0]):
        total = added(
            total, multiplied([[entry]], determinant([row[:j] + row[j + 1 :] for row in table[1:]])), (-1) ** j
        )
    return total


class Expander:
    """Expands formulas, and refuses a divisor that is zero at a given point of the family."""

    def __init__(self, point: list[int]) -> None:
        self.point = point

    def formula(self, text: Any) -> Table:
        need(isinstance(text, str) and text.isascii() and "#" not in text, "a formula is not plain text")
        within(len(text), 20_000, "the length of a formula")
        try:
            with warnings.catch_warnings(action="ignore"):
                tree = ast.parse(text.strip(), mode="eval").body
            return self.expand(tree)
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            raise Refused(f"{text[:40]!a} is not a formula") from None

    def scalar(self, node: ast.expr) -> Quotient:
        table = self.expand(node)
        need(len(table) == len(table[0]) == 1, "a matrix stands where a number is needed")
        return table[0][0]

    def expand(self, node: ast.expr) -> Table:
        match node:
            case ast.Constant(value=int(value)) if not isinstance(value, bool):
                return number(value)
            case ast.Name(id=name) if name in VARIABLES:
                return [[({tuple(int(other == name) for other in VARIABLES): 1}, constant(1))]]
            case ast.Name(id=name) if name in DEFINITIONS:
                return self.formula(DEFINITIONS[name])
            case ast.List(elts=rows) if 0 < len(rows) <= 6:
                table = [
                    [self.scalar(entry) for entry in row.elts] if isinstance(row, ast.List) else [] for row in rows
                ]
                need(0 < len(table[0]) <= 6 and len(set(map(len, table))) == 1, "a matrix is not a list of equal rows")
                return table
            case ast.UnaryOp(op=ast.USub()):
                return multiplied(number(-1), self.expand(node.operand))
            case ast.BinOp(op=ast.Add() | ast.Sub()):
                return added(self.expand(node.left), self.expand(node.right), 1 if isinstance(node.op, ast.Add) else -1)
            case ast.BinOp(op=ast.Mult()):
                return multiplied(self.expand(node.left), self.expand(node.right))
            case ast.BinOp(op=ast.Div()):
                top, bottom = self.scalar(node.right)
                need(at(top, self.point), "a divisor is zero at the sample point")
                return multiplied(self.expand(node.left), [[(bottom, top)]])
            case ast.BinOp(op=ast.Pow(), right=ast.Constant(value=int(count))) if 1 <= count <= 100:
                result = base = self.expand(node.left)
                for _ in range(count - 1):
                    result = multiplied(result, base)
                return result
            case ast.Call(func=ast.Name(id="transpose"), args=[argument], keywords=[]):
                return [list(column) for column in zip(*self.expand(argument))]
            case ast.Call(func=ast.Name(id="det"), args=[argument], keywords=[]):
                return determinant(self.expand(argument))
        raise Refused("a formula has something in it that is not allowed")


def check_statement(statement: Any, witness: Any) -> None:
    """Show that LEFT - RIGHT is cofactor * (b c - a d - 1).

    That polynomial is irreducible, and no denominator is a multiple of it, since none vanishes at the sample point.
    So it divides the numerator of LEFT - RIGHT. For `integer`, RIGHT is an integer polynomial over a small modulus.
    """
    need(isinstance(statement, str), "a statement is not text")
    is_integrality = statement.startswith("integer(") and statement.endswith(")")
    cofactor, point_texts, *value = fields(witness, "a proof", "cofactor point" + " numerator modulus" * is_integrality)
    point = integers(point_texts, "the sample point", len(VARIABLES))
    within(max(map(abs, point)), 10**9, "the sample point")
    expander = Expander(point)
    relation = expander.formula("b*c - a*d - 1")
    need(at(relation[0][0][0], point) == 0, "the sample point is not in the family")
    if is_integrality:
        left, whole, modulus = (
            expander.formula(statement[8:-1]),  # so that the last bracket closes the first
            expander.formula(value[0]),
            integer(value[1], "the modulus"),
        )
        need(0 < modulus <= 16, "the modulus is not between 1 and 16")
        need(all(bottom == constant(1) for row in whole for _, bottom in row), "the numerator is no integer polynomial")
        within(modulus**4 * sum(len(top) for row in whole for top, _ in row), 2 * 10**6, "the work mod the modulus")
        for residues in product(range(modulus), repeat=len(VARIABLES)):
            if (residues[1] * residues[2] - residues[0] * residues[3] - 1) % modulus == 0:
                need(
                    all(at(top, residues) % modulus == 0 for row in whole for top, _ in row),
                    "the modulus does not divide the numerator",
                )
        right = multiplied(whole, [[(constant(1), constant(modulus))]])
    else:
        need(statement.count("=") == 1, "a statement is neither an equation nor integer(...)")
        left, right = map(expander.formula, statement.split("="))
    rest = added(added(left, right, -1), multiplied(relation, expander.formula(cofactor)), -1)
    need(not any(top for row in rest for top, _ in row), "the identity does not hold with that cofactor")


def check_family(claims: Any, witnesses: Any) -> list[str]:
    statements = items(fields(claims, "the claims", "statements")[0], "the statements")
    need(statements, "there is no statement")
    for statement, proof in zip(
        statements, items(fields(witnesses, "the witnesses", "proofs")[0], "the proofs", len(statements))
    ):
        check_statement(statement, proof)
    return [f"for all integers with b*c - a*d = 1, where defined: {' '.join(text.split())}" for text in statements]
