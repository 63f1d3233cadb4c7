"""Proven shortest vectors outside a sublattice, and proven closest vectors, for any exact real basis."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from math import log
from typing import NamedTuple

from flint import fmpq, fmpz_mat

from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.surd import ZERO, Surd
from lca_exact.search.enumeration import Label, LowerForm, enumerate_outside, exact_form, norm_spacing, rounded_form
from lca_exact.search.reduction import nearby_coefficients, reducing_change
from lca_exact.search.trellis import has_fine_level, has_small_entries, log_tree_width, trellis_change


class Stopped(Exception):
    """The budget ran out. The bounds reached so far stand."""


@dataclass
class Budget:
    """The proven lower bound of a running search, and when it must stop. `watch` stops it by returning True."""

    deadline: float | None = None
    watch: Callable[[Budget], object] | None = None
    nodes: int = 0
    lower: Surd = ZERO

    def tick(self, nodes: int = 0) -> None:
        self.nodes += nodes
        if (self.watch and self.watch(self)) or (self.deadline is not None and time.monotonic() > self.deadline):
            raise Stopped


@dataclass
class Best:
    """The shortest vector so far, as coefficients over the lattice's given basis."""

    norm: Surd | None = None
    coefficients: fmpz_mat | None = None

    def offer(self, norm: Surd, coefficients: fmpz_mat) -> None:
        if self.norm is None or norm < self.norm:
            self.norm, self.coefficients = norm, coefficients


class Ball(NamedTuple):
    """Lattice points, as columns of coefficients over the given basis, and the exact squared length of each."""

    coefficients: fmpz_mat
    norms: list[Surd]


class Plan(NamedTuple):
    """A basis to search in, as coefficients over the given one, with its Gram matrix and a form below that."""

    change: fmpz_mat
    gram: ExactMatrix
    form: LowerForm

    def search(self, labels: Sequence[Label], moduli: Label, cap: Surd | None, best: Best, budget: Budget) -> None:
        """Offer `best` the shortest labelled vector, if that is shorter than it and no longer than the cap."""
        spacing, per_unit = norm_spacing(self.gram), 1 / self.form.unit

        def radius() -> int:
            assert best.norm is not None
            limit = best.norm - spacing if spacing and not (best.norm / spacing).mod_one() else best.norm
            return int(((limit if cap is None else min(limit, cap)) * per_unit).floor())

        def found(x: list[int]) -> int:
            vector = ExactMatrix.of(fmpz_mat(len(x), 1, x))
            best.offer((vector.T @ self.gram @ vector).entry(0, 0), self.change * fmpz_mat(len(x), 1, x))
            budget.tick()
            return radius()

        enumerate_outside(self.form, labels, moduli, radius(), found, budget.tick)


def _labels(classes: fmpz_mat, moduli: Label) -> list[Label]:
    return [tuple(int(a % modulus) for a, modulus in zip(column, moduli)) for column in fm.columns_of(classes)]


def norm_of(vector: ExactMatrix) -> Surd:
    return (vector.T @ vector).entry(0, 0)


class Summand:
    """One orthogonal summand, with a reduced basis given as coefficients over the lattice's own."""

    def __init__(self, lattice: Lattice, change: fmpz_mat) -> None:
        self.lattice, self.change, self.vectors = lattice, change, lattice.basis @ change

    @cached_property
    def trellis(self) -> tuple[fmpz_mat, float]:
        change, width = trellis_change(self.vectors, self.lattice.sites)
        return self.change * change, width

    def plan(self, radius: Surd, target: ExactMatrix | None = None) -> Plan:
        """The cheaper of the reduced and the triangular basis, with the target, if any, as one more vector."""

        def gram_of(change: fmpz_mat) -> ExactMatrix:
            vectors = self.lattice.basis @ change
            if target is None:
                return vectors.T @ vectors
            # Kannan's embedding. With its own length as height, the target's double is already too far away.
            vectors, last = ExactMatrix.beside(vectors, target), change.ncols()
            return vectors.T @ vectors + ExactMatrix.from_entries((last + 1,) * 2, [(last, last, radius / 2)])

        def extended(change: fmpz_mat) -> fmpz_mat:
            return change if target is None else fm.beside(change, fmpz_mat(change.nrows(), 1))

        gram = gram_of(self.change)
        form = rounded_form(gram)
        tree = log_tree_width(form, int((radius / form.unit).floor()))
        count = self.change.ncols()
        if tree > log(300) and has_small_entries(gram, count) and self.trellis[1] + log(count) < tree:
            triangular = gram_of(self.trellis[0])
            if (exact := exact_form(triangular)) and not has_fine_level(exact, int((radius / exact.unit).floor())):
                return Plan(extended(self.trellis[0]), triangular, exact)
        return Plan(extended(self.change), gram, form)


class Lattice:
    """The lattice of independent real columns. `sites[i]` names the place of row i, as a hint to the search."""

    def __init__(self, basis: ExactMatrix, sites: Sequence[int] | None = None) -> None:
        self.basis, self.sites = basis, sites or range(basis.shape[0])
        self._summands: list[Summand] | None = None

    def summands(self, budget: Budget) -> list[Summand]:
        """The connected parts of a reduced basis. Searching them apart adds their costs instead of multiplying them."""
        if self._summands is None:
            change = reducing_change(self.basis, budget.tick)
            reduced = self.basis @ change
            rows, coordinates = (reduced.T @ reduced).coordinates()
            parts: list[set[int]] = []
            for i, row in zip(rows, coordinates.tolist()):  # a row for each radical, whose own diagonal entry may be 0
                linked = {i} | {j for j, entry in enumerate(row) if entry}
                joined = linked.union(*(part for part in parts if part & linked))
                parts = [*(part for part in parts if not part & linked), joined]
            self._summands = [Summand(self, fm.take(change, None, part)) for part in sorted(map(sorted, parts))]
        return self._summands

    def shortest_outside(self, classes: fmpz_mat, moduli: Label, best: Best, budget: Budget) -> list[Plan | Summand]:
        """Offer `best` the shortest x with classes·x ≠ 0 mod `moduli`, and keep `budget.lower` proven on the way.

        Returns how each summand was searched, or the summand itself if it has no such vector.
        """

        def offer_columns(change: fmpz_mat) -> None:
            columns = [j for j, label in enumerate(_labels(classes * change, moduli)) if any(label)]
            for j, vector in zip(columns, (self.basis @ fm.take(change, None, columns)).T.surds()):
                best.offer(sum((entry * entry for entry in vector if entry), ZERO), fm.take(change, None, [j]))

        offer_columns(fm.identity(self.basis.shape[1]))
        summands = self.summands(budget)
        for summand in summands:
            offer_columns(summand.change)
        plans: list[Plan | Summand] = []
        jobs, floors = [], []
        for summand in summands:
            if best.norm is None or not any(map(any, _labels(classes * summand.change, moduli))):
                plans.append(summand)
                continue
            budget.tick()
            plans.append(plan := summand.plan(best.norm))
            jobs.append((plan, labels := _labels(classes * plan.change, moduli)))
            # A labelled vector has a nonzero coefficient at or above the first labelled level.
            lowest = [any(label) for label in labels].index(True)
            floors.append(plan.form.unit * min(plan.form.squared_heights()[lowest:]))
        if best.norm is None or not jobs:
            return plans
        # Widen the radius in steps that each cost a few times the last, so that stopping early leaves a lower bound.
        growth = min(2 if plan.form.exact else 1 + fmpq(8, len(labels)) for plan, labels in jobs)
        cap = _simple_below(min(floors))
        while cap < best.norm:
            budget.lower, cap = cap, _simple_below(cap * growth)
            for plan, labels in jobs:
                plan.search(labels, moduli, cap, best, budget)
        return plans

    def within(self, radius: Surd, target: ExactMatrix | None = None, budget: Budget | None = None) -> Ball:
        """Every x for which target + basis·x has a squared length of at most the radius. Without a target, 0 is one."""
        budget, (height, rank) = budget or Budget(), self.basis.shape
        target = ExactMatrix((height, 1)) if target is None else target
        change = fm.beside(fmpz_mat(rank, 0), *(summand.change for summand in self.summands(budget)))
        reduced = self.basis @ change
        start = -nearby_coefficients(reduced, target)
        vectors = ExactMatrix.beside(reduced, target + reduced @ start)
        # Kannan's embedding, with a height at which the target's double is too far away.
        gram, lift = vectors.T @ vectors, radius or Surd.of(1)
        form = rounded_form(gram + ExactMatrix.from_entries(gram.shape, [(rank, rank, lift)]))
        reach, points = int(((radius + lift) / form.unit).floor()), []

        def found(x: list[int]) -> int:
            points.append(list(x))
            return reach

        enumerate_outside(form, [(0,)] * rank + [(1,)], (2,), reach, found, budget.tick)
        norms = gram.quadratic_values(fm.from_columns(points, rank + 1))
        is_inside = cache(lambda terms: Surd(terms) <= radius)
        kept = [j for j, norm in enumerate(norms) if is_inside(norm.terms)]
        coefficients = (
            change * fm.beside(fm.identity(rank), start) * fm.from_columns([points[j] for j in kept], rank + 1)
        )
        return Ball(coefficients, [norms[j] for j in kept])

    def closest(self, target: ExactMatrix, best: Best, budget: Budget) -> None:
        """Offer `best` the x that makes target + basis·x shortest."""
        total = fmpz_mat(self.basis.shape[1], 1)
        best.offer(norm_of(target), total)
        for summand in self.summands(budget):
            total = total - summand.change * nearby_coefficients(summand.vectors, target)
        best.offer(norm_of(target + self.basis @ total), total)
        for summand in self.summands(budget):
            rest = target + self.basis @ total
            if norm := norm_of(rest):
                plan, nearest = summand.plan(2 * norm, rest), Best(2 * norm, 0 * total)
                try:
                    plan.search([(0,)] * summand.change.ncols() + [(1,)], (2,), None, nearest, budget)
                finally:
                    total = total + nearest.coefficients
                    best.offer(norm_of(target + self.basis @ total), total)


def _simple_below(number: Surd) -> Surd:
    """A short rational just below a positive number."""
    near = number.approximation(32)
    scale = fmpq(2) ** (16 - near.p.bit_length() + near.q.bit_length())
    return Surd.of(((number * scale).floor() - 1) / scale)
