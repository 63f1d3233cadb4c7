"""Matrix elements of ideal codewords under the envelope E = exp(−βn̂), as theta series with exact phases.

Expand E·W(u)·E in displacements. Only logicals v survive between codewords, and only those with the qudit part of u:

    ⟨μ|E·W(u)·E|ν⟩ ∝ exp(−(π/2)·tanh β·|u|²) · Σ exp(−(π/2)·coth β·|v − u/cosh β|²)·⟨μ|W(v)|ν⟩

The factor left out depends on β alone. Terms of equal weight form a shell, whose roots of unity are summed exactly, so
a shell that cancels costs no digits.
"""

from __future__ import annotations

import cmath
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from operator import mod, mul
from typing import NamedTuple

from flint import arb, fmpq, fmpz_mat

from lca_exact.codes.code import Code
from lca_exact.distances.slices import Slice
from lca_exact.errors import LimitError
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.balls import Ball, at_precision, ball_of, to_fraction
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.radicals import Terms
from lca_exact.exact.surd import ZERO, Surd
from lca_exact.integer.lattices import solve_integer
from lca_exact.phase_space.operator import Operator
from lca_exact.phase_space.table import OperatorTable, product_phases
from lca_exact.running.budget import Budget
from lca_exact.search.lattice import Lattice
from lca_exact.search.reduction import nearby_coefficients, reducing_change
from lca_exact.states.amplitudes import Amplitude
from lca_exact.states.codewords import to_labels
from lca_exact.states.intervals import Cancelled, Interval, Sums
from lca_exact.states.lattice_sums import (
    GaussianTail,
    Report,
    ball_matrix,
    box,
    counted_sum,
    exact_above,
    triangular_root,
    turn,
)

MOST_POINTS = 1_500_000
_LEAST_REACH = 4.0  # the bound on a tail needs more than 2
_LEAST_GUIDE_BITS = 192
_GUARD_BITS = 24  # of the working precision, which the tail need not reach

Powers = tuple[int, ...]
Place = tuple[Powers, Powers]  # of a matrix element: the step from ket to bra, and the phase of each Z̄ on the bra
Roots = tuple[tuple[int, int], ...]  # roots of unity of one order, as exponents, each with how often it occurs


@dataclass(frozen=True, eq=False)
class Weight:
    """What fixes the weight of a term: with w = v − shrink·u, the exact |w|² and u·w, and roughly its exponent."""

    norm: Surd
    projection: Surd
    exponent: float


class Shell(NamedTuple):
    """The terms of one weight that move the label by one step. Each is its powers of Z̄, its phase, and a count."""

    weight: Weight
    terms: list[tuple[Powers, int, int]]


class Element(NamedTuple):
    """A series, and for u = 0 the same with each term times |v|²."""

    value: Interval
    moment: Interval


@lru_cache(maxsize=4096)
def _cancels(roots: Roots, order: int) -> bool:
    # The float only spares us the exact test. To keep a shell is never wrong.
    if abs(sum(count * cmath.exp(math.tau * 1j * (turns / order)) for turns, count in roots)) > 1e-6:
        return False
    return not Amplitude((fmpq(turns, order), count) for turns, count in roots)


class PureLogicals:
    """The lattice of logicals with no qudit part on a reduced basis, with the weight that one β gives them."""

    def __init__(self, code: Code, beta: Surd, report: Report) -> None:
        self.code, self.beta, self.report = code, beta, report
        self.slice = Slice(code.group, (), dual=True)
        self.change = self.slice.moving * reducing_change(self.slice.lattice.basis)
        self.basis = self.slice.basis.combined(self.change)
        self.lattice = Lattice(self.basis.shifts)
        gram = self.basis.shifts.T @ self.basis.shifts
        rate = at_precision(128, arb.pi) / 2 * ball_of(beta, 128).coth()
        self.tail = GaussianTail(triangular_root(ball_matrix(gram, 128) * rate))
        self.rate = float(rate)
        self.exponents = [self.rate * float(gram.entry(i, i)) for i in range(len(self.basis))]

    @cached_property
    def actions(self) -> list[Operator]:
        return [self.code.logical_action(operator) for operator in self.basis.operators()]

    def nearest_with(self, powers: Sequence[int], centre: ExactMatrix) -> OperatorTable | None:
        """A logical with exactly these qudit powers, near the centre, if there is one."""
        steps = solve_integer(self.slice.constraint, fmpz_mat(len(powers), 1, list(powers)), self.slice.split)
        if steps is None:
            return None
        offset = self.slice.basis.shifts @ steps - centre
        return self.slice.basis.combined(steps - self.change * nearby_coefficients(self.basis.shifts, offset))


class ThetaSeries:
    """The series of one operator W(u), for all pairs of labels. It lists more terms whenever it needs them."""

    def __init__(self, logicals: PureLogicals, operator: Operator) -> None:
        self.logicals, self.sizes, self.operator = logicals, logicals.code.logical_dimensions, operator
        self.shift = ExactMatrix.column(operator.shifts)
        # The centre u/cosh β is transcendental. We list around a rational multiple of u, and allow for the gap.
        self.is_shifted, self.guide_bits = bool(self.shift), _LEAST_GUIDE_BITS + 2 * max(self.shift.magnitude(), 0)
        self.shrink = to_fraction(ball_of(logicals.beta, self.guide_bits).sech())
        self.origin = logicals.nearest_with(operator.powers, self.shift * self.shrink)
        self.reach, self.radius, self.count = 0.0, ZERO, 0
        self.shells: dict[Powers, list[Shell]] = {}
        self.is_reached, self.weigher = cache(self._is_reached), cache(self._weigher)
        if self.origin is not None:
            self.actions = self._actions(self.origin)
            self.order = math.lcm(2 * math.lcm(*self.sizes), *(int(phase.q) for phase in self.actions.phases))

    def _actions(self, origin: OperatorTable) -> OperatorTable:
        """What each vector of the basis, and then the origin, does to the code space."""
        code = self.logicals.code
        return OperatorTable.of(code.logical_space, [*self.logicals.actions, code.logical_action(*origin.operators())])

    def _is_reached(self, step: Powers) -> bool:
        """Whether any term moves the label by this step."""
        if self.origin is None or not step:
            return self.origin is not None
        moves, rank = fm.take(self.actions.powers, range(len(step))), len(self.logicals.basis)
        wanted = fm.from_columns([step], len(step)) - fm.take(moves, None, [rank])
        return solve_integer(fm.beside(fm.take(moves, None, range(rank)), fm.diagonal(self.sizes)), wanted) is not None

    def _tally(self, radius: Surd) -> Counter[tuple[Weight, Powers, int]]:
        """How many logicals in the ball have each weight, logical Pauli Z̄ᶻX̄ˣ and phase."""
        assert self.origin is not None
        logicals, order = self.logicals, self.order
        target = self.origin.shifts - self.shift * self.shrink
        budget = Budget(watch=lambda state: logicals.report(f"listing logicals, {state.nodes:,} nodes") and False)
        ball = logicals.lattice.within(radius, target, budget)
        count = len(ball.norms)
        exponents = fm.above(ball.coefficients, fmpz_mat(1, count, [1] * count))
        projections = [ZERO] * count
        if self.is_shifted:
            projections = (self.shift.T @ ExactMatrix.beside(logicals.basis.shifts, target) @ exponents).surds()[0]
        # A product of physical operators and the product of their actions differ by the signs of this integer form.
        excess = ((logicals.basis + self.origin).gram - self.actions.gram).as_integers()
        phases = product_phases(self.actions.phases, excess, exponents)
        paulis = fm.columns_of(self.actions.powers * exponents)

        space = logicals.code.logical_space
        periods = [2 * size for size in space.moduli]  # of W, sign included

        @cache
        def ordered(powers: Powers) -> tuple[Powers, int]:
            return tuple(map(mod, powers, space.moduli)), int((space.weyl_phase(powers) * order).p)

        @cache
        def weight_of(norm: Terms, projection: Terms) -> Weight:
            return Weight(Surd(norm), Surd(projection), logicals.rate * float(Surd(norm)))

        tally: Counter[tuple[Weight, Powers, int]] = Counter()
        for done, (norm, projection, pauli, phase) in enumerate(zip(ball.norms, projections, paulis, phases)):
            if not done % 4096:
                logicals.report(f"sorting logicals, {done:,} of {count:,}")
            powers, turns = ordered(tuple(map(mod, map(int, pauli), periods)))
            tally[weight_of(norm.terms, projection.terms), powers, (turns + int((phase * order).p)) % order] += 1
        return tally

    def _list(self, reach: float) -> None:
        """Know every term whose weight is above exp(−reach)."""
        if reach <= self.reach:
            return
        if (points := self.logicals.tail.points(reach)) > MOST_POINTS:
            raise LimitError(
                f"the theta series needs about {points:.0e} terms, and the limit is {MOST_POINTS:,}; use fewer digits, "
                "a smaller Δ or a smaller code"
            )
        radius, half = exact_above(reach / self.logicals.rate), len(self.sizes)
        tally = self._tally(radius)
        grouped: dict[tuple[Powers, Weight], list[tuple[Powers, int, int]]] = {}
        for (weight, powers, turns), count in tally.items():
            grouped.setdefault((powers[:half], weight), []).append((powers[half:], turns, count))
        shells: dict[Powers, list[Shell]] = {}
        for step, weight in sorted(grouped, key=lambda key: key[1].exponent):
            shells.setdefault(step, []).append(Shell(weight, grouped[step, weight]))
        self.shells, self.reach, self.radius, self.count = shells, reach, radius, tally.total()

    def _place(self, bra: int, ket: int) -> Place:
        ends, starts = to_labels(bra, self.sizes), to_labels(ket, self.sizes)
        step = tuple((end - start) % size for end, start, size in zip(ends, starts, self.sizes))
        return step, tuple(end * self.order // size for end, size in zip(ends, self.sizes))

    def _roots(self, shell: Shell, clocks: Powers) -> Roots:
        """The shell's roots of unity, or none if they cancel."""
        counts: Counter[int] = Counter()
        for powers, turns, count in shell.terms:
            counts[(turns + sum(map(mul, powers, clocks))) % self.order] += count
        roots = tuple(sorted(counts.items()))
        return () if _cancels(roots, self.order) else roots

    def _lead(self, step: Powers, clocks: Powers) -> float | None:
        """The exponent of the first listed shell that does not cancel."""
        return next((shell.weight.exponent for shell in self.shells.get(step, ()) if self._roots(shell, clocks)), None)

    def _has_cancelled_far(self, step: Powers, next_reach: float) -> bool:
        """Whether the list goes a whole basis vector past the first shell and holds many terms, or can grow no more."""
        if step not in self.shells:
            return False
        far = (math.sqrt(self.shells[step][0].weight.exponent) + math.sqrt(max(self.logicals.exponents))) ** 2
        is_far = self.reach >= far and self.count >= 100 * 2 ** len(self.logicals.basis)
        return is_far or self.logicals.tail.points(next_reach) > MOST_POINTS

    def _leads(self, places: set[Place]) -> dict[Place, float | None]:
        """The lead of each series, or None where every shell cancels, however far we look."""
        self._list(max(1.01 * min(self.logicals.exponents), _LEAST_REACH))
        while True:
            leads = {place: self._lead(*place) for place in places}
            next_reach = self.reach * 3 ** (2 / len(self.logicals.basis))  # three times the terms
            if all(lead is not None or self._has_cancelled_far(place[0], next_reach) for place, lead in leads.items()):
                return leads
            self._list(next_reach)

    def _dropped(self, reach: float, bits: int) -> tuple[Ball, Ball]:
        """Boxes that hold the terms that are not listed, or have an exponent above the reach, and their moment."""
        beta = ball_of(self.logicals.beta, self.guide_bits)
        rate = at_precision(self.guide_bits, arb.pi) / 2 * beta.coth()
        radius = ball_of(self.radius, self.guide_bits).min(reach * (1 - 1e-12) / self.logicals.rate)
        gap = abs(beta.sech() - self.shrink) * ball_of(self.operator.norm, self.guide_bits).sqrt()
        length = radius.sqrt() - gap
        assert length > 0 and rate * length**2 > 2
        bound = self.logicals.tail.bound(rate * length**2)
        return box(bound, bits), box(bound * length**2, bits)

    def _listed_leads(self, places: set[Place], reach_past: Callable[[float], float]) -> dict[Place, float | None]:
        """The same, with as many terms listed as their digits need."""
        leads = self._leads(places)
        while True:
            firsts = (
                self.shells[step][0].weight.exponent if lead is None else lead for (step, _), lead in leads.items()
            )
            if (reach := reach_past(max(firsts))) <= self.reach:
                return leads
            self._list(reach)
            leads = {place: self._lead(*place) for place in places}  # the new shells may show one that was missing

    def _weigher(self, bits: int) -> Callable[[Weight], tuple[Ball, Ball]]:
        """A term's weight, and that times its squared distance from the centre."""
        beta, squared_shift = ball_of(self.logicals.beta, bits), ball_of(self.operator.norm, bits)
        rate, gap = at_precision(bits, arb.pi) / 2 * beta.coth(), self.shrink - beta.sech()

        def weigh(weight: Weight) -> tuple[Ball, Ball]:
            squared = ball_of(weight.norm, bits)
            if self.is_shifted:
                squared += gap * (2 * ball_of(weight.projection, bits) + gap * squared_shift)
            value = (-rate * squared).exp()
            return value, value * squared

        return cache(weigh)

    def _summed(self, place: Place, reach: float, sums: Sums) -> Element:
        """One series, over the shells up to this exponent, with the rest enclosed."""
        bits = sums.bits + self.guide_bits - _LEAST_GUIDE_BITS + int(reach).bit_length() + 16
        weigh, by_root = self.weigher(bits), defaultdict(list)
        for shell in self.shells.get(place[0], ()):
            if shell.weight.exponent > reach:
                break
            for turns, count in self._roots(shell, place[1]):
                by_root[turns].append((count, *weigh(shell.weight)))
        value, moment = self._dropped(reach, bits)
        for turns, terms in by_root.items():
            root, (counts, values, moments) = turn(fmpq(turns, self.order), bits), zip(*terms)
            value += root * counted_sum(counts, values, bits)
            moment += root * counted_sum(counts, moments, bits)
        return Element(sums.rectangle(value), sums.rectangle(moment))

    def elements(self, pairs: Sequence[tuple[int, int]], sums: Sums, *, relative: bool) -> list[Element]:
        """The series for each bra and ket, without the operator's phase and the factor in front of the sum.

        The tail is small beside the series' own first term if `relative`, and otherwise beside 1. With `relative`,
        a value is `Cancelled` if all its shells do.
        """
        zero = sums.iv.mpc(0, 0)
        if self.origin is None:
            return [Element(zero, zero)] * len(pairs)
        places = [self._place(*pair) for pair in pairs]
        reached = {place for place in places if self.is_reached(place[0])}
        reach_past = cache(lambda lead: self.logicals.tail.reach(lead, sums.bits - _GUARD_BITS))
        leads: Mapping[Place, float | None] = dict.fromkeys(reached, 0.0)
        if reached and relative:
            leads = self._listed_leads(reached, reach_past)
        elif reached:
            self._list(reach_past(0.0))
        results = []
        for done, place in enumerate(places):
            self.logicals.report(f"summing series, {done:,} of {len(places):,}")
            if place not in reached:
                results.append(Element(zero, zero))
            elif (lead := leads[place]) is None:
                results.append(Element(Cancelled(sums.rectangle(self._dropped(self.reach, sums.bits)[0])), zero))
            else:
                results.append(self._summed(place, reach_past(lead), sums))
        return results
