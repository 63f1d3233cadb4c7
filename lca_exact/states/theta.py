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
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import starmap, takewhile
from operator import mod, mul
from typing import NamedTuple

from flint import arb, fmpq, fmpz_mat

from lca_exact.codes.labels import to_labels
from lca_exact.errors import LimitError
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.balls import Ball, at_precision, ball_of, to_fraction
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.radicals import Terms
from lca_exact.exact.surd import ZERO, Surd
from lca_exact.phase_space.operator import Operator
from lca_exact.phase_space.table import OperatorTable, product_phases
from lca_exact.running.budget import Budget
from lca_exact.states.amplitudes import Amplitude
from lca_exact.states.diagonal_logicals import DiagonalLogicals
from lca_exact.states.intervals import Cancelled, Interval, Sums
from lca_exact.states.lattice_sums import box, counted_sum, exact_above, turn

MOST_TERMS = 1_500_000
_LEAST_REACH = 4.0  # the bound on a tail needs more than 2
_GUARD_BITS = 24  # of the working precision, which the tail need not reach

Powers = tuple[int, ...]
Roots = tuple[tuple[int, int], ...]  # roots of unity of one order, as exponents, each with how often it occurs


@dataclass(frozen=True, eq=False)
class Weight:
    """What fixes the weight of a term: with w = v − shrink·u, the exact |w|² and u·w, and roughly its exponent."""

    norm: Surd
    projection: Surd
    exponent: float


class Shell(NamedTuple):
    """The terms of one weight. Each is its powers of Z̄, its phase, and a count."""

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


def _check_terms(count: float) -> None:
    if count > MOST_TERMS:
        raise LimitError(
            f"the theta series needs about {count:.0e} terms, and the limit is {MOST_TERMS:,}; use fewer digits, "
            "a smaller Δ or a smaller code"
        )


class _Centre:
    """What the series of one operator W(u) share: the centre u/cosh β, and the weights around it.

    The centre is transcendental. We list around `shrink`·u, for a rational close to 1/cosh β, and allow for the gap.
    """

    def __init__(self, logicals: DiagonalLogicals, operator: Operator) -> None:
        self.logicals, self.operator, self.shift = logicals, operator, ExactMatrix.column(operator.shifts)
        self.is_shifted, self.extra_bits = bool(self.shift), 2 * max(self.shift.magnitude(), 0)
        bits = 192 + self.extra_bits
        beta = ball_of(logicals.beta, bits)
        self.shrink, self._rate = to_fraction(beta.sech()), at_precision(bits, arb.pi) / 2 * beta.coth()
        self._gap = abs(beta.sech() - self.shrink) * ball_of(operator.norm, bits).sqrt()
        self.weigher, self.dropped = cache(self._weigher), lru_cache(256)(self._dropped)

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

    def _dropped(self, reach: float, bits: int) -> tuple[Ball, Ball]:
        """Boxes that hold the terms whose rough exponent is above the reach, and their moment."""
        radius = at_precision(self._rate.bits, arb, reach * (1 - 1e-12) / self.logicals.rate)
        length = radius.sqrt() - self._gap
        assert length > 0 and self._rate * length**2 > 2
        bound = self.logicals.tail.bound(self._rate * length**2)
        return box(bound, bits), box(bound * length**2, bits)


class _Coset:
    """The terms that move the label by one step: `origin` plus the lattice. It lists more whenever it needs them."""

    def __init__(self, centre: _Centre, origin: OperatorTable) -> None:
        self.centre, self.logicals, self.origin = centre, centre.logicals, origin
        code = self.logicals.code
        self.sizes, self.target = code.logical_dimensions, origin.shifts - centre.shift * centre.shrink
        actions = [*self.logicals.actions, code.logical_action(*origin.operators())]
        self.actions = OperatorTable.of(code.logical_space, actions)
        self.order = math.lcm(2 * math.lcm(*self.sizes), *(int(phase.q) for phase in self.actions.phases))
        self.reach, self.count = 0.0, 0
        self.shells: list[Shell] = []

    def _tally(self, radius: Surd) -> Counter[tuple[Weight, Powers, int]]:
        """How many logicals in the ball have each weight, powers of Z̄ and phase."""
        logicals, order, space = self.logicals, self.order, self.actions.space
        budget = Budget(watch=lambda state: logicals.report(f"listing logicals, {state.nodes:,} nodes") and False)
        ball = logicals.lattice.within(radius, self.target, budget)
        count = len(ball.norms)
        exponents = fm.above(ball.coefficients, fmpz_mat(1, count, [1] * count))
        projections = [ZERO] * count
        if self.centre.is_shifted:
            along = self.centre.shift.T @ ExactMatrix.beside(logicals.basis.shifts, self.target)
            projections = (along @ exponents).surds()[0]
        # A product of physical operators and the product of their actions differ by the signs of this integer form.
        excess = ((logicals.basis + self.origin).gram - self.actions.gram).as_integers()
        phases = product_phases(self.actions.phases, excess, exponents)
        paulis = fm.columns_of(self.actions.powers * exponents)
        periods = [2 * size for size in space.moduli]  # of W, sign included

        @cache
        def ordered(powers: Powers) -> tuple[Powers, int]:
            """W(powers) as a phase times Z̄ᶻX̄ˣ: z, and the phase."""
            clocks = tuple(map(mod, powers[len(self.sizes) :], self.sizes))
            return clocks, int((space.weyl_phase(powers) * order).p)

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

    def list_up_to(self, reach: float, shares: int) -> None:
        """Know every term whose weight is above exp(−reach). So many cosets share the limit on the number of terms."""
        if reach <= self.reach:
            return
        _check_terms(shares * self.logicals.tail.points(reach))
        tally, terms = self._tally(exact_above(reach / self.logicals.rate)), defaultdict(list)
        for (weight, powers, turns), count in tally.items():
            terms[weight].append((powers, turns, count))
        self.shells = sorted(starmap(Shell, terms.items()), key=lambda shell: shell.weight.exponent)
        self.reach, self.count = reach, tally.total()

    def _roots(self, shell: Shell, bra: Powers) -> Roots:
        """The shell's roots of unity, or none if they cancel."""
        clocks = [mu * self.order // size for mu, size in zip(bra, self.sizes)]
        counts: Counter[int] = Counter()
        for powers, turns, count in shell.terms:
            counts[(turns + sum(map(mul, powers, clocks))) % self.order] += count
        roots = tuple(sorted(counts.items()))
        return () if _cancels(roots, self.order) else roots

    def _leads(self, bras: Iterable[Powers]) -> dict[Powers, float | None]:
        """For each bra, the exponent of the first listed shell that does not cancel."""
        return {
            bra: next((shell.weight.exponent for shell in self.shells if self._roots(shell, bra)), None) for bra in bras
        }

    def _has_gone_far(self) -> bool:
        """Whether the list goes a whole basis vector past the first shell, and holds many terms."""
        far = (math.sqrt(self.shells[0].weight.exponent) + math.sqrt(max(self.logicals.exponents))) ** 2
        return self.reach >= far and self.count >= 50 * 2 ** len(self.logicals.basis)

    def listed_leads(
        self, bras: Sequence[Powers], reach_past: Callable[[float], float], shares: int
    ) -> dict[Powers, float | None]:
        """The leads, with as many terms listed as their digits need. None says that all cancel, however far we look."""
        logicals, points = self.logicals, self.logicals.tail.points
        at_origin = _LEAST_REACH + logicals.rate * float((self.target.T @ self.target).entry(0, 0)) * (1 + 1e-9)
        # In a large ball the origin may be far from the nearest point, so there we start small.
        reach = at_origin if points(at_origin) < 1000 else min(at_origin, _LEAST_REACH + min(logicals.exponents))
        while True:
            self.list_up_to(reach, shares)
            leads, reach = self._leads(bras), self.reach * 3 ** (2 / len(logicals.basis))  # three times the terms
            if not self.shells:
                reach = min(reach, at_origin)
                continue
            first = self.shells[0].weight.exponent
            needed = reach_past(max(first if lead is None else lead for lead in leads.values()))
            _check_terms(shares * points(needed))
            if needed > self.reach:
                reach = needed
            elif None not in leads.values() or self._has_gone_far() or shares * points(reach) > MOST_TERMS:
                return leads

    def summed(self, bra: Powers, reach: float, sums: Sums) -> Element:
        """One series, over the listed shells up to this exponent, with the rest enclosed."""
        reach = min(reach, self.reach)
        bits = sums.bits + self.centre.extra_bits + 16 * (2 + int(reach).bit_length() // 16)
        weigh, by_root = self.centre.weigher(bits), defaultdict(list)
        for shell in takewhile(lambda shell: shell.weight.exponent <= reach, self.shells):
            for turns, count in self._roots(shell, bra):
                by_root[turns].append((count, *weigh(shell.weight)))
        value, moment = self.centre.dropped(reach, bits)
        for turns, terms in by_root.items():
            root, (counts, values, moments) = turn(fmpq(turns, self.order), bits), zip(*terms)
            value += root * counted_sum(counts, values, bits)
            moment += root * counted_sum(counts, moments, bits)
        return Element(sums.rectangle(value), sums.rectangle(moment))


class ThetaSeries:
    """The series of one operator W(u), for all pairs of labels."""

    def __init__(self, logicals: DiagonalLogicals, operator: Operator) -> None:
        self.logicals, self.sizes, self.centre = logicals, logicals.code.logical_dimensions, _Centre(logicals, operator)
        self._coset = lru_cache(256)(self._coset_of)

    def _coset_of(self, step: Powers) -> _Coset | None:
        centre = self.centre
        origin = self.logicals.nearest_with(centre.operator.powers, step, centre.shift * centre.shrink)
        return None if origin is None else _Coset(centre, origin)

    def elements(self, pairs: Sequence[tuple[int, int]], sums: Sums, *, relative: bool) -> list[Element]:
        """The series for each bra and ket, without the operator's phase and the factor in front of the sum.

        The tail is small beside the series' own first term if `relative`, and otherwise beside 1. With `relative`,
        a value is `Cancelled` if all its shells do.
        """
        zero = sums.iv.mpc(0, 0)
        wanted: dict[_Coset, dict[Powers, tuple[int, int]]] = defaultdict(dict)
        for pair in pairs:
            bra, ket = (tuple(to_labels(label, self.sizes)) for label in pair)
            step = tuple((mu - nu) % size for mu, nu, size in zip(bra, ket, self.sizes))
            if coset := self._coset(step):
                wanted[coset][bra] = pair
        reach_past = cache(lambda lead: self.logicals.tail.reach(lead, sums.bits - _GUARD_BITS))
        _check_terms(len(wanted) * self.logicals.tail.points(reach_past(0.0)))

        results: dict[tuple[int, int], Element] = {}
        for coset, by_bra in wanted.items():
            leads: dict[Powers, float | None] = dict.fromkeys(by_bra, 0.0)
            if relative:
                leads = coset.listed_leads(list(by_bra), reach_past, len(wanted))
            else:
                coset.list_up_to(reach_past(0.0), len(wanted))
            for bra, lead in leads.items():
                self.logicals.report(f"summing series, {len(results):,} of {len(pairs):,}")
                if lead is None:
                    rest = self.centre.dropped(coset.reach, sums.bits)[0]
                    results[by_bra[bra]] = Element(Cancelled(sums.rectangle(rest)), zero)
                else:
                    results[by_bra[bra]] = coset.summed(bra, reach_past(lead), sums)
        return [results.get(pair, Element(zero, zero)) for pair in pairs]
