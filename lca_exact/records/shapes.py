"""A lattice of logicals in floats, with its symmetries and its short vectors. This only guides the search."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cache
from typing import TypeAlias

import numpy as np
from flint import fmpq_mat, fmpz_mat

from lca_exact.exact.matrix import ExactMatrix
from lca_exact.search.bkz import TOUR
from lca_exact.search.enumeration import HITS, LEVEL, WALK
from lca_exact.search.lifting import NormalBasis, short_normal_basis

Array: TypeAlias = np.ndarray

_UNIT = 2.0**20  # the radius of an enumeration, in its integer form
_MOST_SKEW = 500  # between that radius and a Gram–Schmidt height, so that nothing overflows
_MOST_NODES = 200_000_000
_MOST_VECTORS = 400_000


class Lost(Exception):
    """Floats cannot follow this lattice, or it has too many short vectors. The search moves on to another."""


@cache
def symplectic_form(modes: int) -> Array:
    return np.kron([[0.0, 1.0], [-1.0, 0.0]], np.eye(modes))


def realified(matrix: Array) -> Array:
    """A complex matrix as a real one, where a mode's coordinate is position + i·momentum."""
    return np.block([[matrix.real, -matrix.imag], [matrix.imag, matrix.real]])


def side_by_side(blocks: list[Array]) -> Array:
    """The direct sum of square matrices, with rows and columns in qqpp order."""
    modes = sum(len(block) for block in blocks) // 2
    whole, start = np.zeros((2 * modes, 2 * modes)), 0
    for block in blocks:
        own = np.arange(start, start := start + len(block) // 2)
        places = np.concatenate([own, modes + own])
        whole[np.ix_(places, places)] = block
    return whole


def whole_numbers(matrix: Array) -> Array:
    nearest = np.rint(matrix)
    if not np.abs(matrix - nearest).max() < 1e-3 or np.abs(nearest).max() > 2**40:
        raise Lost
    return nearest.astype(np.int64)


@dataclass(frozen=True, eq=False)
class Shape:
    """The columns of `basis` span the lattice, and their pairings are multiples of 1/`denominator`.

    `symmetries` are orthogonal matrices that map the lattice onto itself, and keep or negate the symplectic form.
    A vector counts as a logical unless its pairings with the whole lattice are multiples of `spacing`.
    """

    basis: Array
    denominator: int
    symmetries: tuple[Array, ...] = ()
    spacing: int = 1

    @property
    def modes(self) -> int:
        return len(self.basis) // 2

    def pairings(self) -> Array:
        """The symplectic form on the basis, times the denominator."""
        return whole_numbers(self.basis.T @ symplectic_form(self.modes) @ self.basis * self.denominator)

    def actions(self) -> list[Array]:
        """The symmetries as integer matrices on the basis."""
        return [whole_numbers(np.linalg.solve(self.basis, symmetry @ self.basis)) for symmetry in self.symmetries]

    def normal_change(self) -> NormalBasis:
        """The form's values, and the coefficients of a short basis e₁, …, f₁, … that has them."""
        near = np.rint(self.basis * 2**30 / np.abs(self.basis).max()).astype(np.int64)
        form = fmpq_mat(self.pairings().tolist()) / self.denominator
        return short_normal_basis(form, ExactMatrix.of(fmpz_mat(near.tolist())))

    def moved(self, gate: Array) -> Shape:
        return replace(self, basis=gate @ self.basis)

    def _reduction(self) -> tuple[Array, Array]:
        size = len(self.basis)
        change, triangle = np.eye(size, dtype=np.int64), np.zeros((size, size))
        if not np.abs(self.basis).max() < 1e9:
            raise Lost
        TOUR.compiled()(np.ascontiguousarray(self.basis.T), change, triangle, 2 if size < 22 else 10)
        return change.T, triangle.T

    def reduced(self) -> Shape:
        return replace(self, basis=self.basis @ self._reduction()[0])

    def settled(self) -> Shape:
        """On a reduced basis, and rid of the rounding errors that would otherwise grow from move to move."""
        shape = self.reduced()
        basis, size = shape.basis, len(shape.basis)
        for symmetry, action in zip(shape.symmetries, shape.actions()):
            images, power = [basis], action
            while not np.array_equal(power, np.eye(size)):
                images.append(symmetry.T @ images[-1] @ action)
                power = power @ action
                if len(images) > 5000:
                    raise Lost
            basis = np.mean(images, axis=0)
        form = shape.pairings() / shape.denominator
        for _ in range(2):  # Newton's method
            excess = basis.T @ symplectic_form(shape.modes) @ basis - form
            basis = basis - basis @ np.linalg.solve(form, excess) / 2
        return replace(shape, basis=basis)

    def short_logicals(self, count: int) -> tuple[Shape, Array]:
        """The same lattice on a reduced basis, and as rows about so many of its shortest logicals, up to sign."""
        change, triangle = self._reduction()
        shape, modes = replace(self, basis=self.basis @ change), self.modes
        modulus = self.denominator * self.spacing
        labels = shape.pairings() % modulus
        # The Gaussian heuristic gives the first radius.
        log_volume = np.log(np.diagonal(triangle)).sum()
        radius = math.exp((math.log(2.6 * count) + log_volume + math.lgamma(modes + 1)) / modes) / math.pi
        room, too_large = 4 * count + 100, math.inf
        for _ in range(60):
            steps, is_whole = _enumerated(triangle, labels, modulus, radius, room)
            if is_whole and len(steps) >= count:
                return shape, steps @ shape.basis.T
            if is_whole:
                radius *= min(1.3 * count / (len(steps) + 1) + 0.2, 4) ** (1 / modes)
                room = room * 4 if radius > too_large else room
            else:
                norms = np.square(steps @ triangle.T).sum(axis=1)
                radius, too_large = 1.001 * np.partition(norms, count)[count], radius
                room = room * 4 if radius > 0.98 * too_large else room
            if room > 4 * _MOST_VECTORS:
                break
        raise Lost

    def squared_distance(self) -> float:
        return float(np.square(self.short_logicals(1)[1]).sum(axis=1).min())


def _enumerated(triangle: Array, labels: Array, modulus: int, radius: float, room: int) -> tuple[Array, bool]:
    """The coefficients of the labelled vectors within a squared radius, and whether there was room for them all."""
    size, heights = len(triangle), np.diagonal(triangle) / math.sqrt(radius)
    if not (heights.min() > 1 / _MOST_SKEW and heights.max() < _MOST_SKEW and labels.any()):
        raise Lost
    rows = np.zeros((size, size + 1), np.int64)
    rows[:, :size] = np.rint(triangle * (_UNIT / math.sqrt(radius)))
    labels = labels[labels.any(axis=1)]
    tables = rows.ravel(), np.ones(size, np.int64), labels.ravel(), np.full(len(labels), modulus, np.int64)
    control = np.array([size - 1, 0, labels.any(axis=0).argmax(), -1, 0, 1], np.int64)
    limits, found = np.full(size, int(_UNIT**2), np.int64), np.empty(room * size, np.int64)
    x, stride, above = np.zeros(size, np.int64), np.ones(size, np.int64), np.zeros(size, np.int64)
    state = control, limits, x, stride, above, np.zeros(rows.size, np.int64), np.arange(size, dtype=np.int64), found
    if WALK.compiled()(tables, state, _MOST_NODES, None) >= _MOST_NODES:
        raise Lost
    return found[: control[HITS] * size].reshape(-1, size).astype(float), control[LEVEL] >= size
