"""The searches that `Clusters.v` runs: their checks and detectors, and the moves at each site."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from math import gcd, log10
from typing import NamedTuple

from flint import fmpq, fmpq_mat

from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.sparse import Vector, transposed
from lca_exact.exact.surd import Surd
from lca_exact.proofs.coq.shortcuts import Move, Shortcuts, combinations
from lca_exact.proofs.coq.syntax import Roots, integer, lines, listed, record, syndrome
from lca_exact.running.budget import Budget, Workers
from lca_exact.search.clusters import ClusterSearch
from lca_exact.search.graphs import connected_parts
from lca_exact.search.words import BestWord, Option, WordProblem

Row = tuple[tuple[int, int], ...]  # (place, value mod m) for each value that is not zero, by place
Point = tuple[Sequence[int], Surd]  # coordinates at a site, and what they cost
Slack = Callable[[fmpq_mat], ExactMatrix]

MOST_STEPS = 10**9  # of one search: Coq would need hours
_FEW_STEPS, _SAMPLED_STEPS = 10**4, 10**6  # up to the first, symmetries gain nothing


class Site(NamedTuple):
    """Some coordinates, and all their values that cost less than the distance."""

    coordinates: Sequence[int]
    points: Callable[[], Iterable[Point]]


class OutOfReach(Exception):
    """No search that Coq could finish was found. The message says why."""


def _distinct(rows: Iterable[Row]) -> list[Row]:
    return list(dict.fromkeys(row for row in rows if row))


def _fractions(rows: Sequence[Row], size: int, modulus: int) -> fmpq_mat:
    return fm.from_sparse_rows([dict(row) for row in rows], size, fmpq_mat) * fmpq(1, modulus)


class Search:
    """Checks and detectors on some of the coordinates. Each is a row that stands for fractions over the modulus."""

    def __init__(self, checks: list[Row], detectors: list[Row], size: int, modulus: int) -> None:
        self.checks, self.detectors = checks, detectors
        common = gcd(modulus, *(value for row in checks + detectors for _, value in row))
        self.modulus = modulus // common
        self.columns = transposed(({t: value // common for t, value in row} for row in checks + detectors), size)

    def effect(self, coordinates: Sequence[int], values: Sequence[int]) -> Row:
        total: Vector = {}
        for t, x in zip(coordinates, values):
            for k, value in self.columns[t].items():
                total[k] = (total.get(k, 0) + x * value) % self.modulus
        return tuple(sorted(item for item in total.items() if item[1]))

    def least_costs(self, site: Site, others: Sequence[Search] = ()) -> dict[Row, Surd]:
        """The least cost of each effect at a site, among the points that the other searches' checks do not see."""
        if not any(self.columns[t] for t in site.coordinates):
            return {}
        rivals = [other for other in others if any(other.columns[t] for t in site.coordinates)]
        least: dict[Row, Surd] = {}
        for values, cost in site.points():
            if any(k < len(other.checks) for other in rivals for k, _ in other.effect(site.coordinates, values)):
                continue
            found = self.effect(site.coordinates, values)
            if found and (found not in least or (cost.terms != least[found].terms and cost < least[found])):
                least[found] = cost
        return least

    def _moves(self, sites: Sequence[Site], distance: Surd) -> tuple[list[Move], int]:
        """The moves, and the cost that stands for the distance. Costs count one unit, so that Coq adds integers."""
        found = [(n, *item) for n, site in enumerate(sites) for item in self.least_costs(site).items()]
        costs = {cost.terms: cost for _, _, cost in found}
        first = next(iter(costs.values()), distance)
        ratios = {terms: ratio for terms, cost in costs.items() if (ratio := (cost / first).rational()) is not None}
        if len(ratios) < len(costs):
            raise OutOfReach("the squared lengths at its sites are not whole multiples of one number")
        unit = reduce(fmpq.gcd, ratios.values(), fmpq(1))
        moves = [Move(n, int((ratios[cost.terms] / unit).p), dict(effect)) for n, effect, cost in found]
        return moves, -int((-distance / (first * unit)).floor())

    def _shortcuts(self, moves: list[Move], sites: int, budget: int) -> Shortcuts:
        """The engine's own search, up to a small radius, tells whether symmetries pay and whether Coq can finish."""
        checks, detectors = len(self.checks), len(self.detectors)
        shortcuts = Shortcuts(moves, sites, checks, checks + detectors, self.modulus)
        if not moves:
            return shortcuts
        options = [Option(move.site, Surd.of(move.cost), 0, move.effect) for move in moves]
        problem = WordProblem(options, checks, detectors, self.modulus, 0)
        trial = ClusterSearch(problem, BestWord(Surd.of(budget)), Budget(workers=Workers(1)))
        while not trial.is_done and trial.next_nodes < _FEW_STEPS:
            trial.deepen()
        if not trial.is_done:
            shortcuts.find_symmetries()
            links = (pair for symmetry in shortcuts.symmetries for pair in enumerate(symmetry.images))
            trial.use_orbits(sorted(connected_parts(len(moves), links), key=len, reverse=True))
        while not trial.is_done and trial.last_nodes > MOST_STEPS:
            if trial.next_nodes > _SAMPLED_STEPS:
                raise OutOfReach(f"a search by clusters would take about 10^{log10(trial.last_nodes):.0f} steps")
            trial.deepen()
        return shortcuts

    def witness(self, sites: Sequence[Site], distance: Surd, slacks: Sequence[str]) -> str:
        moves, budget = self._moves(sites, distance)
        at_site: list[list[str]] = [[] for _ in sites]
        for move in moves:
            at_site[move.site].append(f"Move {integer(move.cost)} {syndrome(move.effect)}")
        return record(
            modulus=integer(self.modulus),
            check_slacks=listed(slacks),
            detector_count=str(len(self.detectors)),
            columns=lines(map(syndrome, self.columns)),
            budget=integer(budget),
            site_moves=lines(map(listed, at_site)),
            savings=self._shortcuts(moves, len(sites), budget).witness(),
        )


class Detection:
    """Searches whose detectors add up to each class's own, which is a row of `classes`. Rows count mod 1.

    Parts of the coordinates that no check joins, such as the halves of a CSS code, are searched apart where that loses
    nothing: each part of a class's detector must pass stabilizers, and no move may be cheaper for failing another part.
    """

    def __init__(self, checks: fmpq_mat, classes: fmpq_mat, sites: Sequence[Site]) -> None:
        integers, modulus = fm.above(checks, classes).numer_denom()
        self.sites, self._size, self._modulus = sites, classes.ncols(), int(modulus)
        rows = [tuple((t, int(x % modulus)) for t, x in row.items() if x % modulus) for row in fm.sparse_rows(integers)]
        self._checks, self._classes = _distinct(rows[: checks.nrows()]), rows[checks.nrows() :]
        supports = [[t for t, _ in row] for row in self._checks]
        self._split(connected_parts(self._size, [set(range(self._size)).difference(*supports), *supports]))
        if len(self._parts) > 1 and not self._split_loses_nothing():
            self._split([list(range(self._size))])

    def _split(self, parts: list[list[int]]) -> None:
        self._parts = [set(part) for part in parts]
        self._pieces = [[tuple(item for item in row if item[0] in part) for part in self._parts] for row in self._classes]
        self._all = []
        for n, part in enumerate(self._parts):
            checks = [row for row in self._checks if row[0][0] in part]
            detectors = _distinct(pieces[n] for pieces in self._pieces)
            if checks or detectors:
                self._all.append(Search(checks, detectors, self._size, self._modulus))
        self._searches = [search for search in self._all if search.detectors]
        self._detectors = [row for search in self._searches for row in search.detectors]

    def _split_loses_nothing(self) -> bool:
        tests, detectors = ([dict(row) for row in rows] for rows in (self._checks + self._classes, self._detectors))
        return combinations(tests, detectors, self._size, self._modulus) is not None and all(
            search.least_costs(site) == search.least_costs(site, [other for other in self._all if other is not search])
            for search in self._searches
            for site in self.sites
        )

    def witness(self, roots: Roots, distance: Surd, check_slack: Slack, class_slack: Slack) -> str:
        """The two functions give the slack of checks, and of the classes' detectors, from rows over the coordinates."""

        def slacks(slack: Slack, rows: Sequence[Row]) -> list[str]:
            return roots.rows(slack(_fractions(rows, self._size, self._modulus)))

        searches = [part.witness(self.sites, distance, slacks(check_slack, part.checks)) for part in self._searches]
        sums = (roots.entries([int(row in pieces) for row in self._detectors]) for pieces in self._pieces)
        classes = (f"Padded {terms} {slack}" for terms, slack in zip(sums, slacks(class_slack, self._classes)))
        return record(searches=listed(searches), classes=lines(classes))
