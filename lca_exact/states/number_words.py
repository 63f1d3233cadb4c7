"""The "number" convention: exp(−Δ²n̂) on the ideal words of any code of full rank, each then normalised."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, cached_property, lru_cache
from itertools import combinations_with_replacement

from lca_exact.codes.code import Code
from lca_exact.codes.simple_parameters import SimpleParameters
from lca_exact.errors import LimitError
from lca_exact.exact.balls import ball_of
from lca_exact.exact.coerce import to_integer
from lca_exact.exact.surd import Surd
from lca_exact.phase_space.gate import Gate
from lca_exact.phase_space.operator import Operator, identity_operator
from lca_exact.states.diagonal_logicals import DiagonalLogicals
from lca_exact.states.gaussian_teeth import Profile, complex_shifts, form_fixed_by
from lca_exact.states.intervals import Cancelled, Interval, Sums, ball_around, conjugate, mean_of_quotient, product_of
from lca_exact.states.lattice_sums import Report, ball_matrix
from lca_exact.states.teeth import Teeth, teeth_of_code, teeth_of_product
from lca_exact.states.theta import ThetaSeries
from lca_exact.states.toothed_words import ToothedWords
from lca_exact.states.words import Pairs, level_terms, mean_level

MOST_MODES = 24
_MOST_LEVEL_SERIES = 1000


class NumberWords(ToothedWords):
    """Words labelled by the code's own logicals. With a `factor`, that is the code, and its words are real."""

    def __init__(self, code: Code, delta: Surd, report: Report, factor: SimpleParameters | None = None) -> None:
        if delta > 5:
            raise LimitError("delta must be at most 5 for the number envelope, which by then leaves one Fock state")
        to_integer(code.modes, "the number of modes for the number envelope", most=MOST_MODES)
        self.code, self.space, self.dimension, self.report = code, code.space, code.dimension, report
        self.beta, self.factor, self.is_real = delta * delta, factor, factor is not None
        self.decay = float(self.beta)
        kept = min(sum(c // 2 for c in code.qudits), _MOST_LEVEL_SERIES) + 4  # an energy's, and a few of the user's
        self._series = lru_cache(kept)(lambda operator: ThetaSeries(self._logicals, operator))
        self._norm = cache(self._squared_norm)

    @cached_property
    def _logicals(self) -> DiagonalLogicals:
        return DiagonalLogicals(self.code, self.beta, self.report)

    @cached_property
    def _plain(self) -> ThetaSeries:
        return ThetaSeries(self._logicals, identity_operator(self.space))

    def _squared_norm(self, label: int, sums: Sums) -> Interval:
        norm = self._plain.elements([(label, label)], sums, relative=False)[0].value.real
        if not norm.a > 0:
            raise ZeroDivisionError  # too much has cancelled, and the caller will raise the precision
        return norm

    def _scale(self, bra: int, ket: int, sums: Sums) -> Interval:
        return 1 / sums.iv.sqrt(self._norm(bra, sums) * self._norm(ket, sums))

    def overlaps(self, pairs: Pairs, sums: Sums) -> list[Interval]:
        upper = sorted({(min(pair), max(pair)) for pair in pairs if pair[0] != pair[1]})
        values = {(bra, bra): sums.one for bra, _ in pairs}
        for (bra, ket), (series, _) in zip(upper, self._plain.elements(upper, sums, relative=True)):
            if self.is_real and not isinstance(series, Cancelled):
                series = series.real
            values[bra, ket] = product_of([series, self._scale(bra, ket, sums)])
            values[ket, bra] = conjugate(values[bra, ket])
        return [values[pair] for pair in pairs]

    def _energy_elements(self, pairs: Pairs, sums: Sums) -> list[tuple[Interval, Interval]]:
        """⟨bra|ket⟩ and ⟨bra|N̂|ket⟩ before normalising. Photons are −½·∂/∂β of the series and its factor."""
        if sum(c // 2 for c in self.space.qudits) > _MOST_LEVEL_SERIES:
            raise LimitError(f"for an energy, the qudits' dimensions must add up to at most {2 * _MOST_LEVEL_SERIES:,}")
        coth = sums.coth(sums.real(self.beta))
        mean = self.space.modes * (coth - 1) / 2 + mean_level(self.space, sums)
        plain = self._plain.elements(pairs, sums, relative=False)
        energies = [mean * value - sums.pi / 4 * (coth**2 - 1) * moment for value, moment in plain]
        both_ways = sorted({*pairs, *((ket, bra) for bra, ket in pairs)})
        for coefficient, clock in level_terms(self.space, sums):
            elements = self._series(clock).elements(both_ways, sums, relative=False)
            terms = {pair: coefficient * element.value for pair, element in zip(both_ways, elements)}
            energies = [old + terms[bra, ket] + conjugate(terms[ket, bra]) for old, (bra, ket) in zip(energies, pairs)]
        return [(element.value, energy) for element, energy in zip(plain, energies)]

    def energies(self, labels: Sequence[int], sums: Sums) -> list[Interval]:
        elements = self._energy_elements([(label, label) for label in labels], sums)
        return [energy.real / self._norm(label, sums) for label, (_, energy) in zip(labels, elements)]

    def code_energy(self, sums: Sums) -> Interval:
        labels = range(self.dimension)
        upper = list(combinations_with_replacement(labels, 2))
        elements = dict(zip(upper, self._energy_elements(upper, sums)))

        def entry(bra: int, ket: int, side: int) -> Interval:
            value = elements[bra, ket][side] if bra <= ket else conjugate(elements[ket, bra][side])
            return value.real if self.is_real else value

        overlaps, energies = ([[entry(bra, ket, side) for ket in labels] for bra in labels] for side in (0, 1))
        return mean_of_quotient(overlaps, energies).real

    def expectation(self, operator: Operator, bra: int, ket: int, sums: Sums) -> Interval:
        if operator.norm > 10**200:
            raise LimitError("the displacement must be at most 1e100 in size")
        [(series, _)] = self._series(operator).elements([(bra, ket)], sums, relative=True)
        envelope = sums.iv.exp(-sums.pi / 2 * sums.real(operator.norm) / sums.coth(sums.real(self.beta)))
        return product_of([series, sums.turn(sums.real(operator.turns)), envelope, self._scale(bra, ket, sums)])

    @cached_property
    def teeth(self) -> Teeth:
        if self.factor is not None:
            return teeth_of_product([self.factor], Gate.from_operator(identity_operator(self.space)))
        return teeth_of_code(self.code)

    def profile(self, label: int, sums: Sums, bits: int) -> Profile:
        along, damping = ball_matrix(self.teeth.along, bits), (-ball_of(self.beta, bits)).exp()
        while True:
            try:
                series = ball_around(self._norm(label, sums), bits)
                break
            except ZeroDivisionError:
                sums = Sums(2 * sums.bits)
        # As β → 0 the series tends to 1, and the teeth's squared norms add up to their density times Tr exp(−2βn̂).
        density = abs(complex_shifts(along).det()) * len(self.teeth.seed) / ball_of(2**self.space.modes, bits).sqrt()
        squared_norm = series * density / (1 - damping**2) ** self.space.modes
        zero, one = ball_of(0, bits), ball_of(1, bits)
        return Profile(form_fixed_by(along), damping, squared_norm.rsqrt(), lambda _: zero, lambda _: one, one)
