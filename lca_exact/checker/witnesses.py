"""Three kinds of witness that several checks use: an inverse, a normal form and a lower form."""

from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

from .matrices import Matrix, read_integers, read_rationals
from .reading import fields, integers, items, need
from .roots import Roots

Json = Any  # a part of the certificate, of which nothing is known until it has been read


def unimodular(roots: Roots, matrix: Json, inverse: Json, what: str, size: int) -> tuple[Matrix, Matrix]:
    """Two square integer matrices whose product is 1."""
    first, second = (read_integers(roots, value, what, size, size) for value in (matrix, inverse))
    need((second @ first).equals(Matrix.diagonal(roots, [1] * size)), f"{what} does not have the stated inverse")
    return first, second


class NormalForm(NamedTuple):
    """The pairings h, the normal basis as columns, and its inverse R."""

    blocks: list[Json]
    basis: Matrix
    transform: Matrix


def normal_form(form: Matrix, witness: Json, what: str, chain: bool = True) -> NormalForm:
    """form = R^T [[0, h, 0], [-h, 0, 0], [0, 0, 0]] R with R unimodular. With `chain`, h is the list of invariants."""
    blocks, basis, transform = fields(witness, f"the normal form of {what}", "blocks basis transform")
    values = read_rationals(form.roots, blocks, f"the blocks of {what}")
    p, r = unimodular(form.roots, basis, transform, f"the normal basis of {what}", form.height)
    normal = Matrix.paired(form.roots, values, form.height)
    need((form @ p).equals(r.T @ normal), f"{what} does not have that normal form")
    need(all(values), f"a block of {what} is zero")
    if chain:
        is_chain = all(h > 0 for h in values) and all(b % a == 0 for a, b in pairwise(values))
        need(is_chain, f"the blocks of {what} are no chain")
    return NormalForm(values, p, r)


class LowerForm(NamedTuple):
    """unit * sum_i weights[i] * (sum_j columns[j][i] * x[j])**2. If `exact`, it is the true form."""

    unit: Matrix
    weights: list[int]
    columns: list[list[int]]
    exact: bool


def lower_form(gram: Matrix, witness: Json) -> LowerForm:
    """A positive definite form that is nowhere above the Gram matrix's, which is therefore positive definite too."""
    roots, size = gram.roots, gram.height
    unit_text, weight_texts, column_texts = fields(witness, "a lower form", "unit weights columns")
    unit = Matrix.read(roots, [[unit_text]], "the unit", 1, 1)
    unit.positive_bounds("the unit of a lower form")
    weights = integers(weight_texts, "the weights", size)
    columns = [integers(column, "a column", j + 1) for j, column in enumerate(items(column_texts, "the columns", size))]
    need(all(w > 0 and column[-1] > 0 for w, column in zip(weights, columns)), "a weight or pivot is not positive")
    cells = [(i, j, value) for j, column in enumerate(columns) for i, value in enumerate(column) if value]
    triangle = Matrix.rational(roots, size, size, cells)
    units = Matrix(roots, size, size, ((m, i, i, x * w) for m, _, _, x in unit.cells() for i, w in enumerate(weights)))
    excess = gram - triangle.T @ units @ triangle * Fraction(1, unit.denominator)
    need(excess.is_dominant(), "a lower form is not below its Gram matrix")
    return LowerForm(unit, weights, columns, excess.is_zero())
