"""A bounded search for a recipe whose invariant tells two codes apart at one prime.

Recipes are drawn at random with a fixed seed, small ones first. Only the prime's part of each invariant is worked out.
"""

from __future__ import annotations

import random
from itertools import product
from math import lcm

import numpy as np
from flint import fmpq_mat

from lca_exact.codes.code import Code
from lca_exact.gates.invariants import FAMILIES, Recipe, families
from lca_exact.gates.normal_form_arithmetic import Array, Echelon, FactorFound, Ring, power_in
from lca_exact.phase_space.space import mode_pairing

_MOST_RECIPES = 1500
_WORK = 3 * 10**8  # the recipes, times the cube of the number of generators


class _Pairings:
    """The pairings on the modes and on the qudits between a code's families, times `scale`, as residues."""

    def __init__(self, code: Code, ring: Ring, scale: int) -> None:
        def residues(matrix: fmpq_mat) -> Array:
            numerators, _ = (matrix * scale).numer_denom()
            return ring.array(numerators.tolist(), matrix.ncols())

        self.ring, self.blocks = ring, {}
        for (row, left), (column, right) in product(families(code).items(), repeat=2):
            on_modes = residues(mode_pairing(left.shifts, right.shifts).to_flint())
            self.blocks[row, column] = (
                on_modes,
                residues(left.powers.transpose() * code.space.qudit_form * right.powers),
            )

    def levels(self, recipe: Recipe) -> list[int]:
        """The Smith invariants of the recipe's matrix times divisor·scale, as far as the modulus shows them."""

        def block(i: int, j: int) -> Array:
            on_modes, on_qudits = self.blocks[recipe.rows[i], recipe.columns[j]]
            return on_modes * recipe.modes[i][j] + on_qudits * (recipe.qudits[i][j] * recipe.divisor)

        matrix = np.block([[block(i, j) for j in range(len(recipe.columns))] for i in range(len(recipe.rows))])
        return [pivot.level for pivot in Echelon(self.ring, matrix, self.ring.zeros(len(matrix), 0)).pivots]


def _power(base: int, top: int, generator: random.Random) -> int:
    """Zero, or plus or minus a power of the base up to `top`, the small ones more often."""
    power = 1
    while power * base <= top and generator.random() < 0.5:
        power *= base
    return generator.choice([0, 0, 0, power, power, -power])


def _drawn(side: int, base: int, divisor: int, top: int, generator: random.Random) -> Recipe:
    rows, columns = (tuple(generator.choices(FAMILIES, k=generator.randint(max(side - 1, 1), side))) for _ in "rc")
    # The shifts of any family but the stabilizers are zero.
    modes = tuple(
        tuple(
            divisor // step if row == column == "stabilizers" and (step := _power(base, divisor, generator)) else 0
            for column in columns
        )
        for row in rows
    )
    qudits = tuple(tuple(_power(base, top // base, generator) for _ in columns) for _ in rows)
    return Recipe(rows, columns, modes, qudits, divisor)


def telling_recipe(first: Code, second: Code, base: int) -> Recipe | None:
    """A recipe with different invariants for two codes that agree in the named ones, if one turns up."""
    scale = lcm(*first.qudits)  # it clears every denominator
    size = max(len(code.group.table) for code in (first, second))
    generator = random.Random(0)
    try:
        top = power_in(scale, base)
        divisor = top * power_in(lcm(*first.logical_dimensions), base) if first.modes else 1
        ours, theirs = (_Pairings(code, Ring(base, top * divisor), scale) for code in (first, second))
        for attempt in range(min(_MOST_RECIPES, 10 + _WORK // size**3)):
            recipe = _drawn(2 + (attempt > 200) + (attempt > 900), base, divisor, top, generator)
            if ours.levels(recipe) != theirs.levels(recipe):
                return recipe
    except FactorFound:
        return None
    return None
