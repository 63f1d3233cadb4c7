"""Two ways to count a code's logical displacements by length, exactly, and to bound their theta series from above.

A series takes each `rate` b to a number that is at least Σ exp(−b·|v|²), over every logical displacement v.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate, islice
from typing import NamedTuple

import numpy as np
from flint import arb, fmpq

from lca_exact.codes.code import Code
from lca_exact.decoding.by_enumeration import reduced_change, scaled_pairings
from lca_exact.decoding.by_trellis import TrellisLayout
from lca_exact.distances.slices import Slice
from lca_exact.errors import LimitError
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.balls import Ball, at_precision, ball_of
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.surd import ZERO, Surd, Terms
from lca_exact.running.budget import Budget
from lca_exact.search.cosets import Array
from lca_exact.search.enumeration import Tree, Walk
from lca_exact.search.forms import Metric, rounded_form
from lca_exact.search.group_trellis import Branches
from lca_exact.search.lattice import Lattice

BITS = 128
_USUAL_POINTS, _MOST_POINTS = 2e4, 5e6
_USUAL_NODES, _MOST_NODES = 1e8, 1e11
_MOST_NORMS, _USUAL_WORK, _MOST_WORK = 1000, 1e8, 3e9
_FLOOR = 2.0**-300  # floats are raised to this, so that no product of three underflows


def theta_bound(heights: Sequence[Ball], rate: fmpq) -> Ball:
    """At least Σ exp(−rate·|v|²) over a lattice with these squared Gram–Schmidt heights, or over any shift of it.

    Each level sums to at most what it gives with no shift, and there n² ≥ 3n − 2 makes the series geometric.
    """
    total, pi = ball_of(1, BITS), at_precision(BITS, arb.pi)
    for height in heights:
        if (own := height * rate) < pi:  # Poisson's formula
            total, own = total * (pi / own).sqrt(), pi * pi / own
        total *= 1 + 2 * (-own).exp() / (1 - (-3 * own).exp())
    return total


def float_above(ball: Ball) -> float:
    return math.nextafter(float(ball.upper().value), math.inf)


def _heights(basis: ExactMatrix) -> list[Ball]:
    """Of a form that is at most the true one, and so has the greater theta series."""
    form = rounded_form(Metric(basis))
    return [ball_of(form.unit * height, BITS) for height in form.squared_heights()]


class ProductSeries(NamedTuple):
    """The bound for the whole lattice, stabilizers included, less the vector 0."""

    heights: list[Ball]

    def above(self, rates: Sequence[fmpq]) -> list[Ball]:
        return [theta_bound(self.heights, rate) - 1 for rate in rates]


def _log_most_points(heights: list[int], radius: int) -> float:
    """The log of the most points to expect within a radius, on the first few levels. All numbers are squares."""
    logs = accumulate((math.log(math.pi) + math.log(radius) - math.log(height)) / 2 for height in heights)
    return max(total - math.lgamma(depth / 2 + 1) for depth, total in enumerate(logs, 1))


class TreeCount:
    """By the enumeration that proves distances, for a code that has a logical displacement."""

    def __init__(self, code: Code) -> None:
        part = Slice(code.group, (), dual=True)
        change = reduced_change(part)
        self.metric = Metric(part.basis.shifts @ change)
        pairings, modulus = scaled_pairings(code, part, change)
        count = 2 * len(code.logical_dimensions)
        labels = [tuple(column.get(j, 0) for j in range(count)) for column in pairings]
        self.tree = Tree(rounded_form(self.metric), labels, (modulus,) * count)

    def _is_within(self, radius: Surd, points: float, nodes: float) -> bool:
        """By the Gaussian heuristic. A squeezed lattice has most of its points in the span of its first vectors."""
        heights, units = self.tree.form.squared_heights(), max(self.tree.form.in_units(radius), 1)
        is_few = _log_most_points(heights, units) < math.log(points)
        return is_few and _log_most_points(heights[::-1], units) < math.log(nodes / len(heights))

    def is_cheap(self, radius: Surd) -> bool:
        return self._is_within(radius, _USUAL_POINTS, _USUAL_NODES)

    def count(self, radius: Surd, budget: Budget) -> tuple[dict[Surd, int], ProductSeries]:
        too_many = LimitError(f"there are too many vectors within this radius: the limit is {_MOST_POINTS:,.0f}")
        if not self._is_within(radius, _MOST_POINTS, _MOST_NODES):
            raise too_many
        points = Walk(self.tree, self.tree.form.in_units(radius)).points(budget.tick, batch=4096)
        tally, listed = Counter[Terms](), 0
        while batch := list(islice(points, 4096)):
            tally.update(n.terms for n in self.metric.gram.quadratic_values(fm.from_columns(batch, self.tree.size)))
            if (listed := listed + len(batch)) > _MOST_POINTS:
                raise too_many
        counts = {Surd(terms): 2 * count for terms, count in tally.items() if Surd(terms) <= radius}  # v and −v
        return counts, ProductSeries(_heights(self.metric.vectors))


Step = Callable[[int, Array, Array], Array]


def _over_logicals(branches: Branches, one: Array, step: Step) -> Array:
    """The sum, over the words whose label is not 0, of a product with a factor for each section.

    `step(section, values, symbols)` multiplies the values on the branches by their factors. Each value is a pair: for
    the paths whose label was 0 in every earlier part, and for the others.
    """
    pair, start = np.stack([one, 0 * one]), 0
    for first, last in zip(branches.parts, branches.parts[1:]):
        states = pair[None]
        for section in range(first, last):
            width, degree = int(branches.widths[section]), int(branches.degrees[section])
            own = slice(start, start := start + width * degree)
            values = step(section, states[branches.sources[own]], branches.symbols[own])
            states = values.reshape(width, degree, *pair.shape).sum(axis=1)
        pair = np.stack([states[0, 0], states[1:, 0].sum(axis=0) + states[:, 1].sum(axis=0)])
    return pair[1]


class _Cell(NamedTuple):
    """How many vectors within a `radius` have each value and squared length, and the heights that bound the rest."""

    values: int
    counts: dict[tuple[int, Surd], int]
    radius: Surd
    heights: list[Ball]

    def masses(self, rates: Sequence[fmpq]) -> Array:
        """For each value and rate, an upper bound on the theta series."""
        masses = np.empty((self.values, len(rates)))
        for j, rate in enumerate(rates):
            # Past the radius, exp(−b·|v|²) is at most exp(−7b·radius/8)·exp(−b·|v|²/8).
            rest = (-ball_of(self.radius * (rate * 7 / 8), BITS)).exp() * theta_bound(self.heights, rate / 8)
            sums = [rest if self.heights else ball_of(0, BITS)] * self.values
            for (value, norm), count in self.counts.items():
                sums[value] += count * (-ball_of(norm * rate, BITS)).exp()
            masses[:, j] = list(map(float_above, sums))
        return np.maximum(masses, _FLOOR)


class TrellisSeries(NamedTuple):
    """The trellis in floats. All numbers are positive, so each rounding costs a known share, which is added back."""

    branches: Branches
    kinds: list[int]
    cells: list[_Cell]

    def above(self, rates: Sequence[fmpq]) -> list[Ball]:
        masses = [cell.masses(rates) for cell in self.cells]

        def step(section: int, values: Array, symbols: Array) -> Array:
            return np.maximum(values, _FLOOR) * masses[self.kinds[section]][symbols][:, None]

        with np.errstate(over="ignore"):
            totals = _over_logicals(self.branches, np.ones(len(rates)), step)
        ends = self.branches.widths[self.branches.parts[1:] - 1]
        roundings = int(self.branches.degrees.sum() + 2 * ends.sum())  # on any one path
        slack = (1 + ball_of(fmpq(1, 2**52), BITS)) ** roundings
        return [at_precision(BITS, arb, float(total)) * slack for total in totals]


def _cell(block: ExactMatrix | int, orders: list[int], radius: Surd) -> _Cell | None:
    """None if it has too many vectors."""
    if isinstance(block, int):  # a displacement leaves the qudits alone
        return _Cell(math.prod(orders), {(0, ZERO): 1}, radius, [])
    heights = _heights(block)
    box = math.prod(2 * (ball_of(radius, BITS) / height).sqrt() + 1 for height in heights)
    if not box < 10 * _USUAL_POINTS:
        return None
    ball = Lattice(block).within(radius)
    steps = np.array([list(map(int, row)) for row in ball.coefficients.tolist()])
    values = np.ravel_multi_index(steps, orders, mode="wrap").tolist()
    return _Cell(math.prod(orders), dict(Counter(zip(values, ball.norms))), radius, heights)


def _sums(norms: set[Surd], radius: Surd) -> Iterator[Surd]:
    """Each sum of any number of these, up to the radius, with 0 first."""
    steps, found, seen = sorted(norms - {ZERO}), [ZERO], {ZERO}
    for norm in found:
        yield norm
        for step in steps:
            if (total := norm + step) > radius:
                break
            if total not in seen:
                seen.add(total)
                found.append(total)


class TrellisCount:
    """On the trellis of maximum likelihood, with a polynomial in the squared length at each state."""

    def __init__(self, layout: TrellisLayout) -> None:
        self.layout = layout

    def _terms(self, radius: Surd, most_work: float) -> tuple[list[_Cell], list[Surd]] | None:
        """Each kind of cell, and the squared lengths that a polynomial has terms for, unless they are too many."""
        cells = [cell for block in self.layout.blocks if (cell := _cell(*block, radius))]
        if len(cells) < len(self.layout.blocks):
            return None
        norms = list(islice(_sums({norm for cell in cells for _, norm in cell.counts}, radius), _MOST_NORMS + 1))
        work = self.layout.trellis.size * len(norms) * max(len(cell.counts) / cell.values for cell in cells)
        return (cells, norms) if len(norms) <= _MOST_NORMS and work < most_work else None

    def is_cheap(self, radius: Surd) -> bool:
        return self._terms(radius, _USUAL_WORK) is not None

    def count(self, radius: Surd, budget: Budget) -> tuple[dict[Surd, int], TrellisSeries]:
        if (found := self._terms(radius, _MOST_WORK)) is None:
            raise LimitError("there are too many different lengths within this radius for the code's trellis")
        (cells, norms), kinds, branches = found, self.layout.kinds, self.layout.trellis.branches
        place = {norm: n for n, norm in enumerate(norms)}
        moves = {}  # for a cell's squared length, the places in a polynomial before and after it is added
        for own in {norm for cell in cells for _, norm in cell.counts}:
            pairs = [(n, place[total]) for n, norm in enumerate(norms) if (total := norm + own) <= radius]
            moves[own] = np.array(pairs).T
        terms = [[(value, *moves[norm], count) for (value, norm), count in cell.counts.items()] for cell in cells]

        def step(section: int, values: Array, symbols: Array) -> Array:
            budget.tick(len(symbols))
            products = np.zeros_like(values)
            for value, before, after, count in terms[kinds[section]]:
                rows = np.flatnonzero(symbols == value)
                products[np.ix_(rows, (0, 1), after)] += count * values[np.ix_(rows, (0, 1), before)]
            return products

        one = np.array([1] + [0] * (len(norms) - 1), dtype=object)  # Python's integers, which cannot overflow
        totals = _over_logicals(branches, one, step)
        return {norm: count for norm, count in zip(norms, totals) if count}, TrellisSeries(branches, kinds, cells)
