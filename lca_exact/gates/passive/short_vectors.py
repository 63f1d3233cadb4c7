"""A finite set of short vectors that spans a lattice's space, and that every isometry of the lattice permutes.

A ball would do, but in a skewed lattice one that spans is huge. So we take a small ball, project its span away, and go
on with the shortest lifts of a small ball in what is left.
"""

from __future__ import annotations

from typing import NamedTuple

from flint import fmpz_mat, nmod_mat

from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.elimination import solve
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.surd import Surd
from lca_exact.integer.lattices import split_kernel, unimodular_inverse
from lca_exact.running.budget import Budget, Stopped
from lca_exact.search.lattice import Lattice
from lca_exact.search.plans import Best
from lca_exact.search.reduction import nearby_coefficients, reducing_change

_SPARE_NODES = 1_000_000  # for a wider ball, which only sharpens the search


class ShortVectors(NamedTuple):
    """Columns of coefficients, in layers. `generate` says whether they seem to generate the lattice, as a hint."""

    layers: list[fmpz_mat]
    generate: bool


def _seems_primitive(vectors: fmpz_mat) -> bool:
    """Whether no small prime divides the index of the columns' lattice among the integer points of its span."""
    square = vectors * vectors.transpose()
    rank = square.rank()
    return all(nmod_mat(square, q).rank() == rank or nmod_mat(vectors, q).rank() == rank for q in (2, 3, 5, 7))


def _small_ball(basis: ExactMatrix, budget: Budget) -> ShortVectors:
    """The least ball that seems to generate all lattice points in its span, if that is cheap enough to list."""
    lattice = Lattice(basis)
    reduced = [summand.vectors for summand in lattice.summands(budget)]
    radii: set[Surd] = {n for part in reduced for n in (part.T @ part).quadratic_values(fm.identity(part.shape[1]))}
    first, *wider = sorted(radii)
    ball = lattice.within(first, None, budget).coefficients

    def is_spent(spare: Budget) -> bool:
        budget.tick()
        return spare.nodes > _SPARE_NODES

    spare = Budget(watch=is_spent)
    while not (is_primitive := _seems_primitive(ball)) and wider:
        try:
            ball = lattice.within(wider.pop(0), None, spare).coefficients
        except Stopped:
            budget.tick()
            break
    return ShortVectors([ball], is_primitive)


def _shortest_lifts(basis: ExactMatrix, known: fmpz_mat, points: fmpz_mat, budget: Budget) -> fmpz_mat:
    """For each point, all the shortest vectors of point + known lattice."""
    lattice, lifts = Lattice(basis @ known), []
    for column in fm.columns_of(points):
        if next((entry for entry in column if entry), 0) > 0:  # the others are 0 and the negatives
            point, nearest = fmpz_mat(len(column), 1, column), Best()
            lattice.closest(basis @ point, nearest, budget)
            assert nearest.norm is not None
            steps = lattice.within(nearest.norm, basis @ point, budget).coefficients
            lifts.append(known * steps + point * fmpz_mat(1, steps.ncols(), [1] * steps.ncols()))
    half = fm.beside(*lifts)
    return fm.beside(half, -half)


def short_vectors(basis: ExactMatrix, budget: Budget) -> ShortVectors:
    """For a square basis, which should be reduced."""
    size = basis.shape[1]
    layers, generate = _small_ball(basis, budget)
    squares = layers[0] * layers[0].transpose()
    while (split := split_kernel(squares)).rank < size:
        adapted = unimodular_inverse(split.change).transpose()  # it begins with a basis of the points in the span
        known, rest = fm.take(adapted, None, range(split.rank)), fm.take(adapted, None, range(split.rank, size))
        known = known * reducing_change(basis @ known, budget.tick)
        inner = basis @ known
        rest -= known * nearby_coefficients(inner, basis @ rest)
        outer = basis @ rest
        if overlap := inner.T @ outer:
            outer -= inner @ solve(inner.T @ inner, overlap)
        [ball], is_primitive = _small_ball(outer, budget)
        layer = _shortest_lifts(basis, known, rest * ball, budget) if overlap else rest * ball
        layers.append(layer)
        generate, squares = generate and is_primitive, squares + layer * layer.transpose()
    return ShortVectors(layers, generate)
