"""Proven shortest vectors outside a sublattice, closest vectors, and balls, for any exact real basis."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache, cached_property
from math import log
from typing import NamedTuple

from flint import fmpq, fmpz_mat

from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.surd import Surd
from lca_exact.running.budget import Budget
from lca_exact.search.enumeration import Label, Tree, Walk
from lca_exact.search.forms import LowerForm, Metric, exact_form, norm_of, rounded_form
from lca_exact.search.graphs import connected_parts
from lca_exact.search.plans import Best, Plan
from lca_exact.search.reduction import block_reducing_change, nearby_coefficients, reducing_change
from lca_exact.search.trellis import has_fine_level, may_be_narrow, trellis_change

_BLOCKS_FROM = 36  # dimensions; below that, LLL's basis is about as quick to search as BKZ's
_PRUNED_FROM = 3_000_000  # nodes
_STAGED_FROM = 10_000_000


class Ball(NamedTuple):
    """Lattice points, as columns of coefficients over the given basis, and the exact squared length of each."""

    coefficients: fmpz_mat
    norms: list[Surd]


def _labels(classes: fmpz_mat, moduli: Label) -> list[Label]:
    """The columns, with each row reduced by its modulus."""
    rows = [[int(entry) % modulus for entry in row] for row, modulus in zip(classes.tolist(), moduli)]
    return list(zip(*rows)) if rows else [()] * classes.ncols()


def _labelled(labels: list[Label]) -> list[int]:
    """The places of the labels that are not zero."""
    return [j for j, label in enumerate(labels) if any(label)]


def _log_tree_cost(form: LowerForm, radius: Surd) -> float:
    """The log of a plain search's widest level, counted in nodes of a trellis.

    Those are Python's, and each costs a few hundred compiled ones once the tree is large.
    """
    width = max(form.log_widths(form.in_units(radius)), default=0)
    return max(min(width, log(100_000)), width - log(300))


class Summand:
    """One orthogonal summand, with a reduced basis given as coefficients over the lattice's own."""

    def __init__(self, lattice: Lattice, change: fmpz_mat, metric: Metric) -> None:
        self.lattice, self.change, self.metric, self.vectors = lattice, change, metric, metric.vectors

    @cached_property
    def trellis(self) -> tuple[fmpz_mat, float]:
        """A triangular basis, as coefficients over the lattice's own, and the log of its trellis's width."""
        change, width = trellis_change(self.vectors, self.lattice.sites)
        return self.change * change, width

    def plan(self, radius: Surd, target: ExactMatrix | None = None) -> Plan:
        """The cheaper of the reduced and the triangular basis, with the target, if any, as one more vector."""

        def metric_of(vectors: ExactMatrix) -> Metric:
            # Kannan's embedding. With its own length as height, the target's double is already too far away.
            return Metric(vectors) if target is None else Metric(ExactMatrix.beside(vectors, target), radius / 2)

        def extended(change: fmpz_mat) -> fmpz_mat:
            return change if target is None else fm.beside(change, fmpz_mat(change.nrows(), 1))

        metric, count = self.metric if target is None else metric_of(self.vectors), self.change.ncols()
        form = rounded_form(metric)
        tree = _log_tree_cost(form, radius)
        if tree > log(300) and may_be_narrow(metric, count):
            change, log_width = self.trellis
            if log_width + log(count) < tree:
                triangular = metric_of(self.lattice.basis @ change)
                if (exact := exact_form(triangular)) and not has_fine_level(exact, exact.in_units(radius)):
                    return Plan(extended(change), triangular, exact)
        return Plan(extended(self.change), metric, form)


def _orthogonal_parts(metric: Metric) -> list[list[int]]:
    """The connected parts of a basis, where vectors are joined if they are not orthogonal."""
    # An entry that rounds to more than 1 is not 0, and that mostly settles it.
    links = ([i, *(j for j, entry in enumerate(row) if abs(entry) > 1)] for i, row in enumerate(metric.near[1]))
    if len(parts := connected_parts(metric.size, links)) == 1:
        return parts
    # There is a row for each radical, whose own diagonal entry may be 0.
    return connected_parts(metric.size, ([i, *line] for i, line in zip(*metric.gram.sparse_coordinates())))


class Lattice:
    """The lattice of independent real columns. `sites[i]` names the place of row i, as a hint to the search."""

    def __init__(self, basis: ExactMatrix, sites: Sequence[int] | None = None) -> None:
        self.basis, self.sites = basis, sites or range(basis.shape[0])
        self._summands: list[Summand] | None = None

    def summands(self, budget: Budget, is_sought: Callable[[fmpz_mat], bool] = bool) -> list[Summand]:
        """The connected parts of a reduced basis. Searching them apart adds their costs instead of multiplying them.

        `is_sought` tells of a column of coefficients whether the search that follows could end on it.
        """
        if self._summands is None:
            if self.basis.shape[1] < _BLOCKS_FROM:
                change = reducing_change(self.basis, budget.tick)
            else:
                change = block_reducing_change(self.basis, budget.tick, is_sought)
            whole = Metric(self.basis @ change)
            parts = _orthogonal_parts(whole) if whole.size else []
            metrics = [whole] if len(parts) == 1 else [Metric(whole.vectors.take(None, part)) for part in parts]
            self._summands = [Summand(self, fm.take(change, None, p), m) for p, m in zip(parts, metrics)]
        return self._summands

    def plans_outside(self, classes: fmpz_mat, moduli: Label, best: Best, budget: Budget) -> list[Plan | Summand]:
        """How to search each summand for x with classes·x ≠ 0 mod `moduli`, or the summand if it has no such x.

        `best` is offered the shortest such basis vector.
        """

        def labels(change: fmpz_mat) -> list[Label]:
            return _labels(classes * change, moduli)

        given = fm.identity(self.basis.shape[1])
        if first := _labelled(labels(given))[:1]:  # a bound, should time run out
            best.offer(norm_of(self.basis.take(None, first)), fm.take(given, None, first))
        summands = [(summand, labels(summand.change)) for summand in self.summands(budget, lambda x: any(labels(x)[0]))]
        for summand, found in summands:
            if columns := _labelled(found):
                j = summand.metric.shortest(columns)
                best.offer(norm_of(summand.vectors.take(None, [j])), fm.take(summand.change, None, [j]))
        plans: list[Plan | Summand] = []
        for summand, found in summands:
            if best.norm is not None and _labelled(found):
                budget.tick()
                plans.append(summand.plan(best.norm))
            else:
                plans.append(summand)
        return plans

    def shortest_outside(self, classes: fmpz_mat, moduli: Label, best: Best, budget: Budget) -> list[Plan | Summand]:
        """Offer `best` the shortest x with classes·x ≠ 0 mod `moduli`, and keep `budget.lower` proven on the way.

        Returns how each summand was searched, or the summand itself if it has no such vector.
        """
        plans = self.plans_outside(classes, moduli, best, budget)
        jobs = [(plan, _labels(classes * plan.change, moduli)) for plan in plans if isinstance(plan, Plan)]
        if best.norm is None or not jobs:
            return plans
        # A labelled vector has a nonzero coefficient at or above the first labelled level.
        floors = [plan.form.unit * min(plan.form.squared_heights()[_labelled(labels)[0] :]) for plan, labels in jobs]
        budget.lower = max(budget.lower, min(best.norm, *floors))
        # Pruned searches prove nothing, but a shorter vector makes the proof cheaper.
        for plan, labels in jobs:
            for pruning, work in ((0.12, _PRUNED_FROM), (0.25, 10 * _PRUNED_FROM)):
                if not plan.form.exact and plan.expected_nodes(best.norm) > work:
                    cap = _affordable(plan, best.norm, 10**11)
                    plan.search(labels, moduli, best, budget, cap=cap, pruning=pruning)
        for cap in _stages([plan for plan, _ in jobs], budget.lower, best.norm):
            if cap < best.norm:
                for plan, labels in jobs:
                    plan.search(labels, moduli, best, budget, cap=cap)
                budget.lower = min(cap, best.norm)
        if budget.lower < best.norm:
            for plan, labels in jobs:
                plan.search(labels, moduli, best, budget)
        return plans

    def within(self, radius: Surd, target: ExactMatrix | None = None, budget: Budget | None = None) -> Ball:
        """Every x for which target + basis·x has a squared length of at most the radius. Without a target, 0 is one."""
        budget, (height, rank) = budget or Budget(), self.basis.shape
        target = ExactMatrix((height, 1)) if target is None else target
        change = fm.beside(fmpz_mat(rank, 0), *(summand.change for summand in self.summands(budget)))
        reduced = self.basis @ change
        start = -nearby_coefficients(reduced, target)
        # Kannan's embedding, with a height at which the target's double is too far away.
        metric = Metric(ExactMatrix.beside(reduced, target + reduced @ start), radius or Surd.of(1))
        form = rounded_form(metric)
        walk = Walk(Tree(form, [(0,)] * rank + [(1,)], (2,)), form.in_units(radius + metric.lift))
        points = list(walk.points(budget.tick, batch=1024))
        norms = Metric(metric.vectors).gram.quadratic_values(fm.from_columns(points, rank + 1))
        is_inside = cache(lambda terms: Surd(terms) <= radius)
        kept = [j for j, norm in enumerate(norms) if is_inside(norm.terms)]
        steps = fm.from_columns([points[j] for j in kept], rank + 1)
        return Ball(change * fm.beside(fm.identity(rank), start) * steps, [norms[j] for j in kept])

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
                    plan.search([(0,)] * summand.change.ncols() + [(1,)], (2,), nearest, budget)
                finally:
                    total = total + nearest.coefficients
                    best.offer(norm_of(target + self.basis @ total), total)


def _affordable(plan: Plan, norm: Surd, nodes: float) -> Surd:
    """The largest radius, up to this one and to within a few percent, at which a search has at most so many nodes."""
    radius = plan.form.in_units(norm)
    while radius > 1 and plan.form.expected_nodes(radius) > nodes:
        radius = radius * 49 // 50
    return plan.form.unit * radius


def _stages(plans: list[Plan], lower: Surd, upper: Surd) -> list[Surd]:
    """Radii to search first, each far cheaper than the next, so that stopping early leaves a lower bound."""
    caps, cap = [], _simple_below(upper)
    widest = max(plans, key=lambda plan: plan.expected_nodes(upper))
    while widest.form.exact or (nodes := widest.expected_nodes(cap)) > _STAGED_FROM:
        smaller = cap / 2 if widest.form.exact else _affordable(widest, cap, nodes / 30)
        cap = _simple_below(smaller or lower)
        if cap <= lower:
            break
        caps.append(cap)
    return caps[::-1]


def _simple_below(number: Surd) -> Surd:
    """A short rational just below a positive number."""
    near = number.approximation(32)
    scale = fmpq(2) ** (16 - near.p.bit_length() + near.q.bit_length())
    return Surd.of(((number * scale).floor() - 1) / scale)
