"""The distance of a code that has sites: an upper bound by information sets, and the proof by a search of words."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from math import gcd, log2
from typing import NamedTuple

from flint import fmpz

from lca_exact.distances.sites import Offer, Sites
from lca_exact.distances.symmetries import Symmetry, symmetries_of
from lca_exact.exact.sparse import Vector
from lca_exact.exact.surd import ZERO, Surd
from lca_exact.phase_space.operator import Operator
from lca_exact.running.budget import Budget
from lca_exact.search.clusters import ClusterSearch
from lca_exact.search.covers import CoverSearch
from lca_exact.search.graphs import connected_parts, cut_widths, narrow_order
from lca_exact.search.information_sets import effort_for, light_words
from lca_exact.search.site_trellis import search_trellis
from lca_exact.search.words import BestWord, Option, WordProblem

_PLAIN_NODES = 30_000  # up to this many, no other method and no symmetry is worth looking for
_NODES_PER_GUESS = 2_000_000  # so that looking for a shorter logical takes about a tenth of the time
_MOST_STATES = 2**21  # alive at once in a trellis
_MOST_COVERED = 130  # sites in a component; covers of more are too large to be of use


class SiteProof(NamedTuple):
    """How a search over sites went: on a trellis if there is an `order`, by `covers` if any, or else by clusters."""

    sites: Sites
    symmetries: Sequence[Symmetry] = ()
    order: list[int] | None = None
    covers: list[list[list[int]]] | None = None


class _Meaning(NamedTuple):
    """What an option of the search stands for: a class at a site, on so many qudits."""

    site: int
    number: int
    weight: int
    offer: Offer


class SiteSearch:
    """The shortest logical on at most `most` qudits, or on any. With no modes, the one on the fewest qudits."""

    def __init__(self, sites: Sites, most: int | None, budget: Budget) -> None:
        self.sites, self.budget, self.has_modes = sites, budget, sites.frame.space.modes > 0
        self.most = len(sites.frame.space.qudits) if most is None else most
        self.counts_weight = most is not None
        self.best: BestWord | None = None
        self._guess: dict[int, Offer] = {}

    @property
    def cost(self) -> Surd | None:
        """That of the best logical so far."""
        return self.best.cost if self.best else None

    def _cost(self, weight: int, offer: Offer) -> Surd:
        return offer.cost if self.has_modes else Surd.of(weight)

    def _choices(self, n: int, number: int) -> list[tuple[int, Offer]]:
        """The offers for a class that are worth taking, from the lightest to the cheapest."""
        kept: list[tuple[int, Offer]] = []
        for weight, offer in sorted(self.sites.sites[n].offers[number].items()):
            if weight <= self.most and (not kept or self._cost(weight, offer) < self._cost(*kept[-1])):
                kept.append((weight, offer))
        return kept if self.counts_weight else kept[-1:]

    def _offer(self, classes: dict[int, int]) -> None:
        """Take a logical's lightest offers, and then cheaper ones for as long as the weight allows."""
        choices = {n: self._choices(n, number) for n, number in classes.items()}
        if not all(choices.values()) or (spare := self.most - sum(found[0][0] for found in choices.values())) < 0:
            return
        taken = {}
        for n, found in choices.items():
            taken[n] = [choice for choice in found if choice[0] - found[0][0] <= spare][-1]
            spare -= taken[n][0] - found[0][0]
        cost = Surd.sum_of(term for choice in taken.values() for term in self._cost(*choice).terms)
        if self.best is None or cost < self.best.cost:
            self.best = self.best or BestWord(cost)
            self.best.cost, self.best.word, self._guess = cost, None, {n: offer for n, (_, offer) in taken.items()}

    @cached_property
    def _labelled_words(self) -> list[Vector]:
        """Words that span the logicals, with each coordinate scaled to the one modulus, and then the label."""
        sites, frame, words = self.sites, self.sites.frame, []
        for word in frame.words:
            signature = sites.residues.unpack(sites.signature_of(sites.classes_in(word)))
            label = {frame.size + n - len(sites.checks): value for n, value in signature.items()}
            words.append({i: value * (frame.modulus // frame.orders[i]) for i, value in word.items()} | label)
        return words

    def _offer_parts(self, word: Vector) -> None:
        """Offer each component's part of a scaled word, if it is a nontrivial logical."""
        sites, frame = self.sites, self.sites.frame
        classes = sites.classes_in({i: value // (frame.modulus // frame.orders[i]) for i, value in word.items()})
        for component in sites.components:
            part = {n: classes[n] for n in component if n in classes}
            if sites.signature_of(part):
                self._offer(part)

    def guess(self, effort: int = 1) -> None:
        """Look for short logicals. A pure displacement, or a logical on qudits alone, is found if there is one."""
        frame, words = self.sites.frame, self._labelled_words
        labels = range(frame.size, frame.size + len(self.sites.labels))
        plans = [[[], frame.runs]]  # each is the cells to avoid, and the others
        if frame.spans and frame.qudit_runs:
            plans = [[frame.qudit_runs, frame.spans], [frame.spans, frame.qudit_runs], *plans]
        rounds = effort_for(len(words) // 2, frame.size, 8) * effort
        for stages in plans:
            for found in light_words(words, frame.modulus, stages, labels, rounds):
                for word in found:
                    self._offer_parts(word)
                self.budget.tick()

    @cached_property
    def _meanings(self) -> list[_Meaning]:
        classes = ((n, j) for n, site in enumerate(self.sites.sites) for j in range(1, len(site.offers)))
        return [_Meaning(n, j, *choice) for n, j in classes for choice in self._choices(n, j)]

    @cached_property
    def _problem(self) -> WordProblem:
        sites = self.sites
        options = [
            Option(n, self._cost(w, offer), w * self.counts_weight, sites.residues.unpack(sites.sites[n].signatures[j]))
            for n, j, w, offer in self._meanings
        ]
        return WordProblem(options, len(sites.checks), len(sites.labels), sites.frame.modulus, self.most)

    @property
    def witness(self) -> Operator | None:
        """The best logical so far, from the search or else from the guesses."""
        if self.best is None:
            return None
        taken = [self._meanings[n] for n in self.best.word or ()]
        offers = {meaning.site: meaning.offer for meaning in taken} or self._guess
        return self.sites.frame.vector(self.sites.coordinates_of(offers)).operators()[0]

    def _orbits(self, symmetries: list[Symmetry]) -> list[list[int]]:
        """The orbits of the options, largest first, as barring those helps the later ones most."""
        number = {meaning[:3]: option for option, meaning in enumerate(self._meanings)}
        links = (
            (option, number[symmetry.sites[n], symmetry.classes[n][j], weight])
            for symmetry in symmetries
            for (n, j, weight), option in number.items()
        )
        return sorted(connected_parts(len(number), links), key=len, reverse=True)

    def _trellis(self, most_states: float) -> list[list[int]] | None:
        """An order of each component's sites on which a trellis has at most so many states in all, if we find one."""
        sites, problem, total, orders = self.sites, self._problem, 0.0, []
        supports: dict[int, dict[int, None]] = {}
        values: set[int] = set()
        for option in problem.options:
            for entry, value in option.signature.items():
                supports.setdefault(entry, {})[option.site] = None
                values.add(value)
        bits = log2(problem.modulus // gcd(problem.modulus, *values))
        for component in sites.components:
            inside = {entry: list(support) for entry, support in supports.items() if support.keys() & component}
            checks = [entry for entry, support in inside.items() if entry < problem.checks and len(support) > 1]
            if sum(len(inside[check]) for check in checks) > 8 * len(component):  # no order is narrow for such checks
                return None
            # A check that is a sum of others tells no more states apart, so it must not count in the widths.
            edges = [inside[check] for check in problem.spanning_checks(checks)]
            orders.append(narrow_order(component, edges))
            labels = sum(entry >= problem.checks for entry in inside)
            states = [2 ** min((width + labels) * bits, 99) for width in cut_widths(orders[-1], edges)]
            total += sum(states) * (1 + self.most * self.counts_weight)
            if max(states) > _MOST_STATES or total > most_states:
                return None
        return orders

    @cached_property
    def _cover_search(self) -> CoverSearch | None:
        problem, components = self._problem, self.sites.components
        is_suited = problem.modulus < 2**8 and fmpz(problem.modulus).is_prime() and min(problem.costs) > 0
        if self.best is None or not is_suited or max(map(len, components)) > _MOST_COVERED:
            return None
        return CoverSearch(problem, components, self.best)

    def _covers(self, most_words: float) -> CoverSearch | None:
        """A search by covers, if it tries at most so many words."""
        search = self._cover_search if most_words > 10 * _PLAIN_NODES else None
        return search if search and search.expected_words <= most_words else None

    def prove(self, is_rival_better: Callable[[float], bool]) -> SiteProof | None:
        """Search until no shorter logical is left, after `guess` has found one.

        `is_rival_better` receives our expected nodes. If it says yes, we give up and return None.
        """
        assert self.best is not None
        if self.best.cost == ZERO:
            return SiteProof(self.sites)
        # The first levels of clusters are cheap, and show how the later ones would grow.
        search = ClusterSearch(self._problem, self.best, self.budget)
        while not search.is_done and search.next_nodes < _PLAIN_NODES:
            search.deepen()
        symmetries: list[Symmetry] = []
        if search.last_nodes > 3 * _PLAIN_NODES and not search.is_done:
            if self._problem.is_exact and (orders := self._trellis(search.last_nodes)):
                for order in orders:
                    search_trellis(self._problem, order, self.best, self.budget)
                return SiteProof(self.sites, order=[n for order in orders for n in order])
            symmetries = symmetries_of(self.sites)
            search.use_orbits(self._orbits(symmetries))
        effort = 1  # of the last guess
        while not search.is_done:
            if covers := self._covers(min(100 * search.next_nodes, 10 * search.last_nodes)):
                covers.prove(self.budget)
                return SiteProof(self.sites, covers=covers.covers)
            if search.next_nodes > max(100 * _PLAIN_NODES, 4 * effort * _NODES_PER_GUESS * (effort > 1)):
                effort = int(min(max(search.next_nodes / _NODES_PER_GUESS, 20), 10**6))
                self.guess(effort)
            elif is_rival_better(search.last_nodes):
                return None
            else:
                search.deepen()
        return SiteProof(self.sites, symmetries)
