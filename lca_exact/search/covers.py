"""The search for cheap words by several information sets (Brouwer and Zimmermann), for checks that are not light.

A *cover* is a set of sites on which a word that passes the checks determines the rest of itself. If a few covers
barely overlap, a word on few sites has very few in one of them. So it is enough to complete those few in every way.
The modulus must be a prime. A step is one operation on Python's packed integers, so nothing here is compiled.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice, product
from math import comb
from random import Random
from typing import NamedTuple

from lca_exact.integer.residues import Residues
from lca_exact.running.budget import Budget
from lca_exact.running.checkpoints import digest
from lca_exact.running.tasks import Outcome, Pulse, run_parts
from lca_exact.search.information_sets import carry_masks
from lca_exact.search.words import BestWord, WordProblem

_MOST_COVERS, _TRIES = 4, 12
_PART_WORDS = 300_000


class _Space:
    """The sites of one component as vector spaces. A vector has a cell for each site, and then the checks."""

    def __init__(self, problem: WordProblem, sites: Sequence[int]) -> None:
        self.problem, self.sites = problem, sites
        self.options = {site: [n for n, option in enumerate(problem.options) if option.site == site] for site in sites}
        signatures = Residues(problem.modulus, problem.checks + problem.labels)
        packed = {n: signatures.pack(problem.options[n].signature) for own in self.options.values() for n in own}
        bases: dict[int, list[int]] = {}
        for site, own in self.options.items():
            pivots: dict[int, int] = {}
            bases[site] = [n for n in own if signatures.inserted(pivots, packed[n])]
        self.length = sum(map(len, bases.values()))
        self.residues = Residues(problem.modulus, self.length + problem.checks)
        self.cells: dict[int, range] = {}
        self.basis: dict[int, list[int]] = {}  # of each site
        self.vectors: dict[int, int] = {}  # of each option
        start = 0
        for site, basis in bases.items():
            self.cells[site] = cell = range(start, start := start + len(basis))
            self.basis[site] = [self._vector(n, i) for n, i in zip(basis, cell)]
            spanned = {0: 0}
            for n, vector in zip(basis, self.basis[site]):
                spanned = {
                    signatures.add(signature, signatures.times(x, packed[n])): self._plus(total, x, vector)
                    for (signature, total), x in product(spanned.items(), range(problem.modulus))
                }
            self.vectors |= {n: spanned[packed[n]] for n in self.options[site]}

    def _vector(self, option: int, coordinate: int) -> int:
        signature, checks = self.problem.options[option].signature, self.problem.checks
        return self.residues.pack({coordinate: 1} | {self.length + c: x for c, x in signature.items() if c < checks})

    def _plus(self, total: int, times: int, vector: int) -> int:
        return self.residues.add(total, self.residues.times(times, vector))

    def complement(self, order: Sequence[int]) -> tuple[list[int], dict[int, int]]:
        """A cover, left by taking sites in this order while no word lies on them, and an echelon form of those."""
        cover: list[int] = []
        pivots: dict[int, int] = {}
        for site in order:
            extended = dict(pivots)
            for vector in self.basis[site]:
                self.residues.inserted(extended, vector)
            if min(extended, default=self.length) >= self.length:
                pivots = extended
            else:
                cover.append(site)
        return sorted(cover), pivots

    def completed(self, vector: int, pivots: dict[int, int]) -> int:
        """With what the sites outside the cover must add, to leave as little as possible on the checks."""
        for place in sorted(pivots, reverse=True):
            entry = (vector & self.residues.mask([place])) >> place * self.residues.width
            vector = self._plus(vector, -entry, pivots[place])
        return vector

    def words(self, vector: int) -> Iterator[list[int]]:
        """The labelled words that have this vector, pass the checks and are not too heavy."""
        problem, choices = self.problem, []
        if vector >> self.length * self.residues.width:
            return
        for site, cell in self.cells.items():
            if own := vector & (mask := self.residues.mask(cell)):
                choices.append([n for n in self.options[site] if self.vectors[n] & mask == own])
        for word in product(*choices):
            totals: Counter[int] = Counter()
            for n in word:
                totals.update(problem.options[n].signature)
            weight = sum(problem.options[n].weight for n in word)
            if weight <= problem.most_weight and any(total % problem.modulus for total in totals.values()):
                yield list(word)


class _Completions(NamedTuple):
    """All words with exactly `size` sites in one cover. `rows` has each of its sites' options, completed."""

    space: _Space
    rows: list[list[int]]
    size: int
    parts: int

    def key(self) -> str:
        problem = self.space.problem
        options = [(repr(o.cost), o.weight, sorted(o.signature.items())) for o in problem.options]
        return digest("covers", options, problem.modulus, problem.most_weight, self.rows, self.size)

    def _starts(self, total: int, first: int, count: int) -> Iterator[tuple[int, int]]:
        """Each sum of `total` and options at so many sites from `first` on, with the site after its last."""
        if not count:
            yield total, first
            return
        for site in range(first, len(self.rows) - count):
            for row in self.rows[site]:
                yield from self._starts(self.space.residues.add(total, row), site + 1, count - 1)

    def run(self, radius: int, part: int, pulse: Pulse) -> Outcome:
        space, problem, add = self.space, self.space.problem, self.space.residues.add
        tops, rest = carry_masks(space.residues, [cell for cell in space.cells.values() if cell])
        tails = [[row for rows in self.rows[first:] for row in rows] for first in range(len(self.rows))]
        cheapest, shared = min(problem.costs), min(self.size - 1, 2)
        hits, least, nodes, reported = [], None, 0, 0
        for start in islice(self._starts(0, 0, shared), part, None, self.parts):
            for total, first in self._starts(*start, self.size - 1 - shared):
                most_sites = radius // cheapest
                for row in tails[first]:
                    vector = add(total, row)
                    if ((((vector & rest) + rest) | vector) & tops).bit_count() > most_sites:
                        continue
                    for word in space.words(vector):
                        cost = problem.cost_of(word)
                        if least is None or cost < least:
                            hits.append(word)
                            least, radius = cost, min(radius, problem.radius_below(cost))
                nodes += len(tails[first])
                if nodes - reported > _PART_WORDS:
                    pulse(nodes - reported)
                    reported = nodes
        pulse(nodes - reported)
        return Outcome(hits, nodes, [])


class _Covers:
    """The covers of one component, and up to how many sites each has been searched."""

    def __init__(self, space: _Space, most_sites: int) -> None:
        self.space, random, tried = space, Random(0), []
        for _ in range(_TRIES):
            found: list[tuple[list[int], dict[int, int]]] = []
            for _ in range(_MOST_COVERS):
                times = Counter(site for cover, _ in found for site in cover)
                order = sorted(random.sample(space.sites, len(space.sites)), key=lambda site: -times[site])
                found = [*found, space.complement(order)]
                tried.append(found)
        chosen = min(tried, key=lambda found: self.work([cover for cover, _ in found], most_sites))
        self.covers = [cover for cover, _ in chosen]
        self._rows = [
            [[space.completed(space.vectors[n], pivots) for n in space.options[site]] for site in cover]
            for cover, pivots in chosen
        ]
        self._done = [0] * len(chosen)

    @staticmethod
    def _depths(covers: list[list[int]], most_sites: int) -> list[int]:
        """For each cover a count, such that a word on at most so many sites stays within one of the counts."""
        times = Counter(site for cover in covers for site in cover)
        total = sum(count for _, count in times.most_common(most_sites))
        return [(total + 1 + n) // len(covers) - 1 for n in range(len(covers))]

    def _count(self, cover: list[int], size: int) -> float:
        options = sum(len(self.space.options[site]) for site in cover) / max(len(cover), 1)
        return comb(len(cover), size) * options ** min(size, len(cover))

    def work(self, covers: list[list[int]], most_sites: int) -> float:
        depths = zip(covers, self._depths(covers, most_sites))
        return sum(self._count(cover, size) for cover, depth in depths for size in range(1, depth + 1))

    def jobs(self, most_sites: int) -> Iterator[_Completions]:
        """What remains to be searched, to see every word on at most so many sites."""
        for n, depth in enumerate(self._depths(self.covers, most_sites)):
            while self._done[n] < min(depth, len(self.covers[n])):
                self._done[n] += 1
                parts = min(int(self._count(self.covers[n], self._done[n]) / _PART_WORDS) + 1, 1024)
                yield _Completions(self.space, self._rows[n], self._done[n], parts)


class CoverSearch:
    """For a problem with a prime modulus and no option that is free of cost. No check may join two components."""

    def __init__(self, problem: WordProblem, components: Sequence[Sequence[int]], best: BestWord) -> None:
        self.problem, self.best = problem, best
        self._components = [_Covers(_Space(problem, sites), self._most_sites) for sites in components]

    @property
    def _most_sites(self) -> int:
        return self.problem.radius_below(self.best.cost) // min(self.problem.costs)

    @property
    def covers(self) -> list[list[list[int]]]:
        return [component.covers for component in self._components]

    @property
    def expected_words(self) -> float:
        return sum(component.work(component.covers, self._most_sites) for component in self._components)

    def prove(self, budget: Budget) -> None:
        """Search words on ever more sites, so that stopping early leaves a lower bound in `budget.lower`."""

        def use(outcome: Outcome) -> None:
            for word in outcome.hits[-1:]:
                if (cost := self.problem.cost_of(word)) < self.best.cost:
                    self.best.cost, self.best.word = cost, word

        sites = 0
        while sites < self._most_sites:
            sites += 1
            for component in self._components:
                for job in component.jobs(sites):
                    run_parts(job, lambda: self.problem.radius_below(self.best.cost), budget, use)
            cleared = self.problem.unit * ((sites + 1) * min(self.problem.costs))
            budget.lower = max(budget.lower, min(cleared, self.best.cost))
