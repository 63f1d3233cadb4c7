"""A basis to search in, and the search of it as a job that threads or Dask can share."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import log
from typing import NamedTuple

from flint import fmpz_mat

from lca_exact.exact.surd import Surd
from lca_exact.running.budget import Budget
from lca_exact.running.checkpoints import digest
from lca_exact.running.tasks import Outcome, Pulse, run_parts
from lca_exact.search.enumeration import Label, Tree, Walk
from lca_exact.search.forms import LowerForm, Metric
from lca_exact.search.trellis import merging

_SHARED_FROM = 200_000  # nodes
_PART_NODES, _MOST_PARTS = 5_000_000, 16_384
_PRUNING_GAIN = 30  # about so many times fewer nodes


@dataclass
class Best:
    """The shortest vector so far, as coefficients over the lattice's given basis."""

    norm: Surd | None = None
    coefficients: fmpz_mat | None = None

    def offer(self, norm: Surd, coefficients: fmpz_mat) -> None:
        if self.norm is None or norm < self.norm:
            self.norm, self.coefficients = norm, coefficients


def radius_below(norm: Surd, metric: Metric, form: LowerForm) -> int:
    """A radius on the lower form that holds every vector shorter than this."""
    if metric.spacing and not (norm / metric.spacing).mod_one():  # then a shorter one is shorter by a whole step
        return form.in_units(norm - metric.spacing)
    return form.in_units(norm)


class _Enumeration(NamedTuple):
    """With `pruning`, a branch at a share t of the depth may use only the share t + pruning of the radius."""

    tree: Tree
    metric: Metric
    parts: int
    split: int
    pruning: float | None

    def key(self) -> str:
        shape = self.tree.form.weights, self.tree.form.columns, self.tree.labels, self.tree.moduli
        return digest("enumeration", *shape, self.metric.vectors.texts(), repr(self.metric.lift), *self[2:])

    def run(self, radius: int, part: int, pulse: Pulse) -> Outcome:
        tree, hits, least, total = self.tree, [], None, 0
        walk = Walk(tree, radius, part, self.parts, self.split)
        if self.pruning is not None:
            shares = [min(1 - level / tree.size + self.pruning, 1) for level in range(tree.size)]
            walk.limits = [radius * int(1024 * share) // 1024 for share in shares]

        def count(nodes: int) -> None:
            nonlocal total
            total += nodes
            pulse(nodes)

        for x in walk.points(count, veto=merging(tree) if tree.form.exact else None):
            norm = self.metric.norm(x)
            if least is None or norm < least:
                hits.append(x)
                least = norm
                walk.shrink(radius_below(norm, self.metric, tree.form))
        return Outcome(hits, total, [])


class Plan(NamedTuple):
    """A basis to search in, as coefficients over the given one, with its metric and a form below that."""

    change: fmpz_mat
    metric: Metric
    form: LowerForm

    def expected_nodes(self, norm: Surd) -> float:
        return self.form.expected_nodes(self.form.in_units(norm))

    def _job(self, tree: Tree, radius: int, pruning: float | None) -> _Enumeration:
        """The parts depend on the expected work alone, and never on the number of threads."""
        expected = self.form.expected_nodes(radius) / (1 if pruning is None else _PRUNING_GAIN)
        parts = min(max(int(expected / _PART_NODES), 6), _MOST_PARTS)
        # Parts are told apart at the first depth that has enough branches to deal them out evenly.
        wide = [depth for depth, width in enumerate(self.form.log_widths(radius), 1) if width > log(100 * parts)]
        if self.form.exact or expected < _SHARED_FROM or not wide:
            return _Enumeration(tree, self.metric, 1, -1, pruning)
        return _Enumeration(tree, self.metric, parts, tree.size - wide[0], pruning)

    def search(
        self,
        labels: Sequence[Label],
        moduli: Label,
        best: Best,
        budget: Budget,
        *,
        cap: Surd | None = None,
        pruning: float | None = None,
    ) -> None:
        """Offer `best` the shortest labelled vector, if that is shorter than it and no longer than the cap.

        With `pruning` it is only likely to be found, and far sooner.
        """
        assert best.norm is not None
        radius = radius_below(best.norm, self.metric, self.form)
        whole = self.form.expected_nodes(radius)
        radius = radius if cap is None else min(radius, self.form.in_units(cap))

        def use(outcome: Outcome) -> None:
            nonlocal radius
            for x in outcome.hits[-1:]:
                norm = self.metric.norm(x)
                best.offer(norm, self.change * fmpz_mat(len(x), 1, x))
                if pruning is None:  # what a pruned part finds depends on its radius, so all must have the same
                    radius = min(radius, radius_below(norm, self.metric, self.form))

        share = self.form.expected_nodes(radius) / whole / (1 if pruning is None else _PRUNING_GAIN)
        job = self._job(Tree(self.form, labels, moduli), radius, pruning)
        run_parts(job, lambda: radius, budget, use, later=1 / share if share < 1 else 0)
