"""From a lattice in floats to an exact code: a closed form where one shows, and otherwise short decimals.

At the top of a hill the shortest logicals are equally long, and those equations pin the Gram matrix G. Then G over
the squared distance m is algebraic, and often rational or quadratic. Integer relations guess its entries, and the
exact condition that G be symplectic gives m and tests the guess.

Rounding a symplectic matrix entry by entry would spoil it. But up to a passive gate it is a product of three shears,
and a shear stays symplectic however its symmetric block is rounded.
"""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace
from itertools import combinations_with_replacement
from typing import NamedTuple, NotRequired, TypedDict

import numpy as np
from flint import fmpq, fmpq_mat, fmpz_mat

from lca_exact.codes.code import Code
from lca_exact.constructions.symplectic_lattices import gram_root
from lca_exact.errors import LCAError
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.coerce import exact_matrix, to_rational, to_surd
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.printing import number_text
from lca_exact.exact.surd import Surd
from lca_exact.records.gluings import Gluing, factors, glued_code
from lca_exact.records.shapes import Array, Lost, Shape, realified

_HEIGHT, _TOLERANCE = 1500, 2e-11  # of an integer relation that is believed
_LOSS = 2e-8  # the most that rounding may take from the squared distance, both in all and as a share of it


class Recipe(TypedDict):
    """A code in few bytes of JSON. Symmetric matrices are given by the rows of their upper triangles, run together.

    The code is its gluing's `values` and `t_dv`, after a Gaussian gate. Either the gate's Gram matrix is `unit` times
    `gram`, or the gate is the product of an upper, a lower and an upper shear, which are `shears` over 10^`digits`.
    """

    values: list[str]
    t_dv: list[list[int]]
    unit: NotRequired[str]
    gram: NotRequired[list[int | str]]
    digits: NotRequired[int]
    shears: NotRequired[list[list[int]]]


def form_of(recipe: Recipe) -> str:
    return "closed" if "gram" in recipe else "rounded"


def _symmetric(triangle: list[int] | list[int | str]) -> ExactMatrix:
    size, entries = math.isqrt(2 * len(triangle)), iter(triangle)
    upper = {(i, j): next(entries) for i in range(size) for j in range(i, size)}
    return exact_matrix([[upper[min(i, j), max(i, j)] for j in range(size)] for i in range(size)])


def _gate_of(recipe: Recipe) -> ExactMatrix:
    if "gram" in recipe:
        return gram_root(_symmetric(recipe["gram"]) * to_surd(recipe["unit"]))
    modes = len(recipe["values"])
    one, zero, gate = fm.identity(modes, fmpq_mat), fmpq_mat(modes, modes), fm.identity(2 * modes, fmpq_mat)
    for n, triangle in enumerate(recipe["shears"]):
        block = _symmetric(triangle).to_flint() / 10 ** recipe["digits"]
        upper, lower = (zero, block) if n % 2 else (block, zero)
        gate *= fm.above(fm.beside(one, upper), fm.beside(lower, one))
    return ExactMatrix.of(gate)


def _logicals_of(recipe: Recipe) -> tuple[ExactMatrix, list[fmpq]]:
    values = [to_rational(value, "a value of the form") for value in recipe["values"]]
    return _gate_of(recipe) @ ExactMatrix.diagonal([1] * len(values) + values), values


def code_of(recipe: Recipe, qudits: tuple[int, ...]) -> Code:
    return glued_code(*_logicals_of(recipe), qudits, recipe["t_dv"])


def _relation(numbers: list[float]) -> list[int] | None:
    """Small integers that combine the numbers to nothing, and use the first."""
    size = len(numbers)
    rows = [[int(i == j) for j in range(size)] + [round(number / _TOLERANCE)] for i, number in enumerate(numbers)]
    shortest = [int(entry) for entry in fmpz_mat(rows).lll().tolist()[0][:size]]
    rest = sum(a * number for a, number in zip(shortest, numbers))
    is_small = max(map(abs, shortest)) <= _HEIGHT and abs(rest) <= _TOLERANCE * sum(map(abs, shortest))
    return shortest if is_small and shortest[0] else None


def _square_free_part(number: int) -> int:
    return number and math.prod(prime for prime, exponent in factors(number).items() if exponent % 2)


class _Guess(NamedTuple):
    """The matrix plain + √radicand·rooted."""

    plain: fmpq_mat
    rooted: fmpq_mat
    radicand: int


def guessed_gram(shape: Shape, squared_distance: float) -> _Guess | None:
    """The Gram matrix over the squared distance, if it seems to lie in a quadratic field."""
    gram, size = shape.basis.T @ shape.basis / squared_distance, len(shape.basis)
    plain, rooted, radicand = fmpq_mat(size, size), fmpq_mat(size, size), 0
    for i, j in combinations_with_replacement(range(size), 2):
        entry = float(gram[i, j])
        relation = _relation([entry, 1.0])
        if relation is None and not radicand:
            if (polynomial := _relation([entry**2, entry, 1.0])) is None:
                return None
            radicand = _square_free_part(abs(polynomial[1] ** 2 - 4 * polynomial[0] * polynomial[2]))
        relation = [*relation, 0] if relation else _relation([entry, 1.0, math.sqrt(radicand)])
        if relation is None:
            return None
        plain[i, j] = plain[j, i] = fmpq(-relation[1], relation[0])
        rooted[i, j] = rooted[j, i] = fmpq(-relation[2], relation[0])
    return _Guess(plain, rooted, radicand)


def _closed_form(guess: _Guess, symplectic_basis: fmpq_mat) -> tuple[str, list[int | str]]:
    gram = ExactMatrix.of(guess.plain) + ExactMatrix.of(guess.rooted) * Surd.of(guess.radicand).sqrt()
    gram = ExactMatrix.of(symplectic_basis.transpose()) @ gram @ symplectic_basis
    modes = gram.shape[0] // 2
    square = (gram @ fm.paired([1] * modes) @ gram).entry(0, modes)  # G·J·G = J
    denominator = gram.coordinates()[1].numer_denom()[1]
    texts = [text for i, row in enumerate((gram * Surd.of(denominator)).texts()) for text in row[i:]]
    unit = (1 / square).sqrt() / Surd.of(denominator)
    return number_text(unit), [int(text) if text.lstrip("-").isdecimal() else text for text in texts]


def _shears(gate: Array) -> list[Array]:
    """Symmetric X, C and Y with [[1, X], [0, 1]]·[[1, 0], [C, 1]]·[[1, Y], [0, 1]] = (a passive gate)·gate."""
    modes, options = len(gate) // 2, []
    for angle in np.arange(16) * math.pi / 16:  # any phase will do that leaves C far from singular
        turned = realified(np.exp(1j * angle) * np.eye(modes)) @ gate
        left, sizes, right = np.linalg.svd(turned[modes:, :modes])
        options.append((sizes.min(), realified(right.T @ left.T) @ turned))
    turned = max(options, key=lambda option: option[0])[1]
    a, c, d = turned[:modes, :modes], turned[modes:, :modes], turned[modes:, modes:]
    return [np.linalg.solve(c, a.T - np.eye(modes)).T, c, np.linalg.solve(c, d - np.eye(modes))]


def recipe_for(shape: Shape, gluing: Gluing) -> Recipe:
    """An exact code with this gluing, and nearly or exactly the distance of the lattice."""
    glue: Recipe = {"values": [str(value) for value in gluing.values], "t_dv": gluing.powers()}
    target, (values, normal) = shape.squared_distance(), shape.normal_change()
    assert tuple(values) == gluing.values
    change = normal * fm.diagonal([1] * shape.modes + [1 / value for value in values], fmpq_mat)

    def loss(recipe: Recipe) -> float:
        basis = _logicals_of(recipe)[0] @ normal.inv()
        try:
            return target - replace(shape, basis=np.array(basis, dtype=float)).squared_distance()
        except Lost:
            return math.inf

    if guess := guessed_gram(shape, target):
        with suppress(LCAError):  # the guess was wrong, or its roots nest too deep
            closed = glue.copy()
            closed["unit"], closed["gram"] = _closed_form(guess, change)
            if loss(closed) < _LOSS * min(target, 1):
                return closed
    blocks = _shears(shape.basis @ np.array(ExactMatrix.of(change), dtype=float))
    triangles = [(block + block.T)[np.triu_indices(shape.modes)] / 2 for block in blocks]
    for digits in range(6, 16):
        glue["digits"] = digits
        glue["shears"] = [[round(entry * 10**digits) for entry in triangle] for triangle in triangles]
        if loss(glue) < _LOSS * min(target, 1):
            break
    return glue
