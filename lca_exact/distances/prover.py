"""Choosing the search for a code's distances. The user never picks one.

A small code, or one with no structure, is searched as a lattice, once for each set of qudits that an error may touch.
A larger code is searched over its sites if it has any.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import cache, cached_property
from math import comb
from typing import NamedTuple

from lca_exact.codes.code import Code, check_code
from lca_exact.distances.concatenated import SiteProof, SiteSearch
from lca_exact.distances.effort import Effort
from lca_exact.distances.frame import cell_area
from lca_exact.distances.results import Distance, QuditDistance
from lca_exact.distances.sites import Sites, sites_of
from lca_exact.distances.slices import Slice, qudit_subsets
from lca_exact.errors import NotApplicableError
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.surd import ZERO, Surd
from lca_exact.phase_space.operator import Operator
from lca_exact.running.budget import Budget, Stopped
from lca_exact.search.lattice import Summand
from lca_exact.search.plans import Best, Plan

_SMALL_MODES, _SMALL_QUDITS, _FEW_SUBSETS = 12, 16, 10
_ENUMERABLE_MODES = 40
_LARGE_QUDIT = 64  # past this dimension, linear algebra on each set of qudits beats trying their values


class SliceProof(NamedTuple):
    """The logicals on one set of qudits, and how each summand of their lattice was searched."""

    part: Slice
    plans: list[Plan | Summand]


Search = SiteProof | list[SliceProof] | None  # with none, the claim needs no search


class DistanceProof(NamedTuple):
    """A distance over the logicals on at most `weight` qudits, with what a certificate needs to prove it again."""

    distance: Distance
    weight: int
    search: Search = None


class QuditProof(NamedTuple):
    distance: QuditDistance
    search: Search = None


class _LatticeSearch:
    """The shortest logical on at most so many qudits, by enumeration on each set of them."""

    def __init__(self, code: Code, weight: int) -> None:
        self.code, self.weight, self.best, orders = code, weight, Best(), code.group.invariants * 2
        self.rows = [i for i, order in enumerate(orders) if order > 1]
        self.moduli = tuple(orders[i] for i in self.rows)
        self.witness: Operator | None = None

    @cached_property
    def _classes(self) -> fm.FlintMatrix:
        return fm.take(self.code.group.small_dual, self.rows)

    @cached_property
    def _first(self) -> Slice:
        return Slice(self.code.group, range(self.weight), dual=True)

    def _slices(self) -> Iterator[Slice]:
        for n, free in enumerate(qudit_subsets(self.code.space, self.weight)):
            yield Slice(self.code.group, free, dual=True) if n else self._first

    def expected_nodes(self, norm: Surd, budget: Budget) -> float:
        plans = self._first.lattice.plans_outside(self._classes * self._first.moving, self.moduli, Best(), budget)
        nodes = sum(plan.expected_nodes(norm) for plan in plans if isinstance(plan, Plan) and not plan.form.exact)
        return (nodes + 10**6) * comb(len(self.code.qudits), self.weight)

    def prove(self, budget: Budget) -> list[SliceProof]:
        proofs: list[SliceProof] = []
        count, known = comb(len(self.code.qudits), self.weight), budget.lower
        for part in self._slices():
            for j, column in enumerate(fm.columns_of(self._classes * part.still)):
                if any(entry % modulus for entry, modulus in zip(column, self.moduli)):
                    self.best.norm, self.witness = ZERO, part.vector(fm.take(part.still, None, [j]))
                    return []
            is_last, self.best.coefficients = len(proofs) + 1 == count, None
            # A bound on one slice is a bound on all only once the others have been searched.
            inner = budget if is_last else Budget(watch=lambda _: budget.tick(), workers=budget.workers, lower=known)
            try:
                plans = part.lattice.shortest_outside(self._classes * part.moving, self.moduli, self.best, inner)
                proofs.append(SliceProof(part, plans))
            finally:
                if self.best.coefficients is not None:
                    self.witness = part.vector(part.moving * self.best.coefficients)
            if not is_last:
                budget.tick(inner.nodes)
        return proofs


class Prover:
    """Proves the distances of one code, and shares what it has learnt between them."""

    def __init__(self, code: Code, effort: Effort) -> None:
        self.code, self.effort = check_code(code), effort
        self._sites: list[Sites | None] = []
        self._proofs: dict[int, DistanceProof] = {}

    def _suits_sites(self, weight: int) -> bool:
        modes, count = self.code.modes, len(self.code.qudits)
        if modes <= _SMALL_MODES and count <= _SMALL_QUDITS and comb(count, weight) <= _FEW_SUBSETS:
            return False
        area = cell_area(self.code) if modes <= _ENUMERABLE_MODES and not count else None
        return area is None or area * 20 > 1

    def _site_search(self, weight: int | None, budget: Budget) -> SiteSearch | None:
        self._sites = self._sites or [sites_of(self.code, budget.tick)]
        return None if self._sites[0] is None else SiteSearch(self._sites[0], weight, budget)

    def prove(self, weight: int | None) -> DistanceProof:
        """The least length of a nontrivial logical on at most `weight` qudits, or on any if that is None."""
        count = len(self.code.qudits)
        weight = count if weight is None else min(weight, count)
        if weight not in self._proofs:
            self._proofs[weight] = self._prove(weight)
        return self._proofs[weight]

    def _prove(self, weight: int) -> DistanceProof:
        code, count = self.code, len(self.code.qudits)
        lattice, by_sites = _LatticeSearch(code, weight), None

        def upper() -> Surd | None:
            found = [lattice.best.norm, by_sites and by_sites.best and by_sites.best.cost]
            return min((bound for bound in found if bound is not None), default=None)

        if not code.group.has_full_rank:  # then there are arbitrarily short logical displacements
            return DistanceProof(Distance(ZERO, ZERO), weight)
        if not lattice.rows or not (code.modes or weight):
            return DistanceProof(Distance(None, None), weight)
        if not code.modes and weight == count:
            return DistanceProof(Distance(ZERO, ZERO, code.logical_table.take([0]).operators()[0]), weight)
        if not code.modes:
            return self._from_qudit_distance(weight)
        budget = self.effort.budget(upper)
        search: Search = None
        with suppress(Stopped):
            if self._suits_sites(weight) and (
                by_sites := self._site_search(weight if weight < count else None, budget)
            ):
                by_sites.guess()
                if by_sites.best:
                    rival = cache(lambda: lattice.expected_nodes(upper() or ZERO, budget))
                    is_small = code.modes <= _ENUMERABLE_MODES
                    search = by_sites.prove(lambda nodes: is_small and nodes > 10**7 and rival() < 5 * nodes)
            search = lattice.prove(budget) if search is None else search
        high = upper()
        witness = by_sites.witness if by_sites and lattice.best.norm != high else lattice.witness
        if search is None and high != ZERO:
            # Without a finished search there is nothing for a certificate, even if the bounds have just met.
            return DistanceProof(Distance(budget.lower if budget.lower != high else ZERO, high, witness), weight)
        return DistanceProof(Distance(high, high, witness), weight, search if high != ZERO else None)

    def _from_qudit_distance(self, weight: int) -> DistanceProof:
        """With no modes, d(w) is 0 from the qudit distance on, and infinite below it."""
        found = self.qudit_proof.distance
        if found.upper_bound <= weight:
            return DistanceProof(Distance(ZERO, ZERO, found.witness), weight)
        if not found.proven:
            return DistanceProof(Distance(ZERO, None), weight)
        return DistanceProof(Distance(None, None), weight)

    @cached_property
    def qudit_proof(self) -> QuditProof:
        """The fewest qudits that a nontrivial logical acts on."""
        code, by_sites = self.code, None
        if code.modes:
            raise NotApplicableError("the qudit distance is for codes with no modes; distance_profile weighs both")
        budget = self.effort.budget(lambda: by_sites and by_sites.best and by_sites.best.cost, of_weights=True)
        if code.dimension == 1:
            return QuditProof(QuditDistance(None, None))
        witness = code.logical_table.take([0]).operators()[0]
        search: Search = None
        budget.lower = Surd.of(1)
        try:
            if max(code.qudits) <= _LARGE_QUDIT and (by_sites := self._site_search(None, budget)):
                by_sites.guess()
                search = by_sites.prove(lambda _: False)
            else:
                witness, search = self._lightest_by_subsets(budget)
            is_finished = True
        except Stopped:
            is_finished = False
        witness = (by_sites and by_sites.witness) or witness
        lower = witness.weight if is_finished else min(int(budget.lower.floor()), witness.weight - 1)
        return QuditProof(QuditDistance(max(lower, 1), witness), search if is_finished and lower > 1 else None)

    def _lightest_by_subsets(self, budget: Budget) -> tuple[Operator, Search]:
        search: Search = None
        while True:
            lattice = _LatticeSearch(self.code, int(budget.lower.floor()))
            proofs = lattice.prove(budget)
            if lattice.witness:
                return lattice.witness, search
            search, budget.lower = proofs, budget.lower + 1
