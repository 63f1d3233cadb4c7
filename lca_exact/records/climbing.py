"""Local search over Sp(2p, R): squeeze a lattice until its shortest logicals can grow no longer.

Passive gates change no length, so a move is a symmetric symplectic matrix, the Cayley transform of a symmetric H that
anticommutes with J. If H also commutes with the lattice's symmetries they survive the move, and one logical of each
orbit stands for all. Each step lists the short logicals, moves within a region where that list can be trusted, and
lists them again. L-BFGS climbs a soft minimum of their lengths, and SLSQP then finds the corner of the true minimum.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from lca_exact.errors import require
from lca_exact.records.shapes import Array, Shape

_WIDEST = 0.8  # the size of H within which a list of logicals is trusted
_LONGEST_LIST = 20_000
_CROWD = 3e-3  # near a top, logicals within this share of the shortest may all be shortest there


@cache
def _all_directions(modes: int) -> Array:
    """An orthonormal basis of the H = [[A, B], [B, −A]] with A and B symmetric."""
    directions = []
    for i, j in zip(*np.triu_indices(modes)):
        unit = np.zeros((modes, modes))
        unit[i, j] = unit[j, i] = 1
        directions += [np.kron([[1, 0], [0, -1]], unit), np.kron([[0, 1], [1, 0]], unit)]
    return np.array([direction / np.linalg.norm(direction) for direction in directions])


def directions_of(shape: Shape) -> Array:
    """As rows, an orthonormal basis of the flattened H that commute with the symmetries."""
    directions = _all_directions(shape.modes)
    size = len(shape.basis)
    for symmetry in shape.symmetries:
        flat = directions.reshape(-1, size * size)
        overlaps = (symmetry @ directions @ symmetry.T).reshape(flat.shape) @ flat.T
        values, vectors = np.linalg.eigh(overlaps + overlaps.T)
        directions = (vectors[:, values > 2 - 1e-7].T @ flat).reshape(-1, size, size)
    return directions.reshape(-1, size * size)


def _exponential(generator: Array) -> Array:
    values, vectors = np.linalg.eigh(generator)
    return vectors * np.exp(values) @ vectors.T


class _Listing(NamedTuple):
    """A lattice, with one vector from each of its shortest orbits of logicals, and their squared lengths in order."""

    shape: Shape
    vectors: Array
    norms: Array


class Climber:
    """One lattice on its way up. `pulse` is called at each step, and may raise to end the climb."""

    def __init__(self, shape: Shape, pulse: Callable[[], object], directions: Array | None = None) -> None:
        self.directions = directions_of(shape) if directions is None else directions
        self._pulse, self._size = pulse, len(shape.basis)
        self._count, self._orbit = 6 * len(self.directions) + 12, 4.0 if shape.symmetries else 1.0
        # Two vectors are in one orbit, as far as any move can tell, if a generic move leaves them equally long.
        self._probe = _exponential(self._generator(np.cos(np.arange(1, len(self.directions) + 1) ** 2) / 8))
        self._now = self._listed(shape)
        self.promise = self.value

    @property
    def shape(self) -> Shape:
        return self._now.shape

    @property
    def value(self) -> float:
        """The squared distance."""
        return float(self._now.norms[0])

    def _generator(self, x: Array) -> Array:
        return (x @ self.directions).reshape(self._size, self._size)

    def _listed(self, shape: Shape) -> _Listing:
        self._pulse()
        count = self._count if len(self.directions) else 1
        for _ in range(3):
            shape, vectors = shape.short_logicals(min(int(count * self._orbit), _LONGEST_LIST))
            if shape.symmetries:
                marks = np.square(vectors @ self._probe).sum(axis=1)
                order = np.argsort(marks)
                firsts = order[np.diff(marks[order], prepend=0) > 1e-9 * marks[order]]
                vectors, self._orbit = vectors[firsts], len(vectors) / len(firsts)
            if len(vectors) > 0.7 * count:
                break
        norms = np.square(vectors).sum(axis=1)
        order = np.argsort(norms)[:count]
        return _Listing(shape, vectors[order], norms[order])

    def _cayley(self, x: Array) -> tuple[Array, Array]:
        """The gate V = 2R − 1, which is exp(H/2) to second order, and R = (1 − H/4)⁻¹. Then dV = R·dH·R/2."""
        one = np.eye(self._size)
        resolvent = np.linalg.inv(one - self._generator(x / 4))
        return 2 * resolvent - one, resolvent

    def _soft_step(self, sharpness: float, reach: float, iterations: int) -> Array:
        vectors, unit = self._now.vectors, min(reach, 2 * math.sqrt(self._size / sharpness)) / 2
        stiffness = 0.2 / self._size / reach**4

        def loss(scaled: Array) -> tuple[float, Array]:
            x = scaled * unit
            gate, resolvent = self._cayley(x)
            moved = vectors @ gate
            norms = np.einsum("ij,ij->i", moved, moved)
            level, weights = _soft_minimum(norms, sharpness)
            slope = self.directions @ (resolvent @ ((moved.T * (weights / norms)) @ vectors) @ resolvent).ravel()
            square = x @ x
            return stiffness * square**2 - level, (4 * stiffness * square * x - slope) * unit

        options = {"maxiter": iterations, "ftol": 1e-3 / sharpness, "gtol": 1e-7}
        minimize = require("scipy.optimize", "optimize").minimize
        return minimize(loss, np.zeros(len(self.directions)), jac=True, method="L-BFGS-B", options=options).x * unit

    def climb(self, sharpness: float, steps: int, iterations: int = 15) -> None:
        """Raise the soft minimum (Σ|v|^(−2s))^(−1/s), where s is the sharpness times the number of modes.

        `promise` becomes a guess at the squared distance on this hill's top.
        """
        sharpness, reach = sharpness * self._size / 2, _WIDEST
        for _ in range(steps if len(self.directions) else 0):
            x = self._soft_step(sharpness, reach, iterations)
            after = self._listed(self.shape.moved(self._cayley(x)[0]))
            gain = _soft_minimum(after.norms, sharpness)[0] - _soft_minimum(self._now.norms, sharpness)[0]
            if gain > 0:
                self._now = after
            if abs(gain) < 0.02 / sharpness or (gain > 0 and np.linalg.norm(x) < reach / 4):
                break
            reach = min(1.3 * reach, _WIDEST) if gain > 0 else min(reach, float(np.linalg.norm(x))) / 2
        # At a stationary point the weights solve the dual problem, so no small move lifts the minimum past their mean.
        self.promise = float(_soft_minimum(self._now.norms, sharpness)[1] @ self._now.norms)

    def _lengths(self, vectors: Array, x: Array) -> Array:
        return np.log(np.square(vectors @ self._cayley(x)[0]).sum(axis=1))

    def _slopes(self, vectors: Array, x: Array) -> Array:
        """The derivatives of `_lengths`."""
        gate, resolvent = self._cayley(x)
        moved = vectors @ gate
        products = (moved @ resolvent)[:, :, None] * (vectors @ resolvent)[:, None, :]
        return products.reshape(len(vectors), -1) @ self.directions.T / np.square(moved).sum(axis=1)[:, None]

    def _corner_step(self, reach: float) -> Array:
        """Maximize t, where every listed logical's log squared length is at least t."""
        count = len(self.directions)
        vectors = self._now.vectors[: max(5 * count // 2 + 10, np.sum(self._now.norms < 1.01 * self.value))]
        upward = np.append(np.zeros(count), 1.0)

        def slopes(point: Array) -> Array:
            self._pulse()
            return np.column_stack([self._slopes(vectors, point[:-1]), -np.ones(len(vectors))])

        limits = {"type": "ineq", "fun": lambda point: self._lengths(vectors, point[:-1]) - point[-1], "jac": slopes}
        result = require("scipy.optimize", "optimize").minimize(
            lambda point: (-10 * point[-1], -10 * upward),
            math.log(self.value) * upward,
            jac=True,
            method="SLSQP",
            bounds=[(-reach, reach)] * count + [(None, None)],
            constraints=limits,
            options={"maxiter": 25, "ftol": 1e-13},
        )
        return np.nan_to_num(result.x[:-1])

    def polish(self, steps: int = 6) -> None:
        """Raise the true minimum to the top of this hill."""
        reach = 0.05
        for _ in range(steps if len(self.directions) else 0):
            x = self._corner_step(reach)
            after = self._listed(self.shape.moved(self._cayley(x)[0]))
            gain = after.norms[0] / self.value - 1
            if gain > 0:
                self._now = after
            if abs(gain) < 1e-11:
                break
            reach = reach if gain > 0 else reach / 4
        self.promise = self.value

    def equalize(self, gap: float = 1e-7, iterations: int = 3) -> None:
        """Make the logicals within a relative `gap` of the shortest equally long, by the Gauss–Newton method."""
        vectors = self._now.vectors[self._now.norms < (1 + gap) * self.value]
        x = np.zeros(len(self.directions))
        for _ in range(iterations if len(x) else 0):
            lengths, slopes = self._lengths(vectors, x), self._slopes(vectors, x)
            x = x - np.linalg.lstsq(slopes - slopes.mean(axis=0), lengths - lengths.mean(), rcond=1e-5)[0]
        after = self._listed(self.shape.moved(self._cayley(x)[0]))
        if after.norms[0] > (1 - 1e-13) * self.value:
            self._now = after

    def settle_crowded_top(self) -> None:
        """Reach a top at which far more logicals are shortest than there are directions to move in.

        They overflow the usual list, and are too degenerate as constraints for SLSQP, but can be solved as equations.
        """
        while len(self.directions) and self._now.norms[-1] < (1 + _CROWD) * self.value and self._count < _LONGEST_LIST:
            self._count *= 2
            self._now = self._listed(self.shape)
        for gap in (_CROWD, _CROWD / 10, _CROWD / 100):
            self.equalize(gap, 6)


def _soft_minimum(norms: Array, sharpness: float) -> tuple[float, Array]:
    """Its logarithm, and each norm's weight in that."""
    least = norms.min()
    weights = (least / norms) ** sharpness
    total = weights.sum()
    return math.log(least) - math.log(total) / sharpness, weights / total


def shaken(shape: Shape, directions: Array, size: float, random: np.random.Generator) -> Shape:
    """After a random move that changes a typical squeezing by the factor exp(size)."""
    if not len(directions) or not size:
        return shape
    generator = (random.normal(size=len(directions)) @ directions).reshape(shape.basis.shape)
    generator *= size * math.sqrt(len(generator)) / np.linalg.norm(generator)
    return shape.moved(_exponential(generator * min(1, 5 / np.linalg.norm(generator, 2)))).reduced()
