"""Matrix elements of one simple code's finite-energy codewords, as products of one-dimensional Gaussian sums.

A tooth at f is the Gaussian of width Δ about f, with weight exp(−Δ²f²/2). Comb r has teeth at r + K·c·n steps, and
qudit level −r; codeword μ has the c combs with r = μ mod K. A sum over pairs of teeth (f, g) separates in f + g and
f − g, which leaves two parity classes, each a product of two theta functions.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from itertools import product

from lca_exact.codes.simple_parameters import SimpleParameters
from lca_exact.errors import LimitError
from lca_exact.exact.surd import Surd
from lca_exact.phase_space.operator import Operator
from lca_exact.states.intervals import Interval, Sums, mean_of_quotient

_MOST_STEPS = 1_000_000


def _check_steps(count: int, what: str) -> None:
    if count > _MOST_STEPS:
        raise LimitError(f"{what} would take more than {_MOST_STEPS:,} terms; use a larger Δ, or ask for less")


class GaussianCombs:
    def __init__(self, factor: SimpleParameters, delta: Surd, per_comb: bool, sums: Sums) -> None:
        self.sums, self.iv, self.per_comb = sums, sums.iv, per_comb
        self.c, self.size, self.count = factor.c, factor.dimension, factor.dimension * factor.c
        self.variance = sums.real(delta * delta)
        self.unit = self.iv.sqrt(2 * sums.pi)
        self.step = self.unit * sums.real(factor.step)
        self.period = self.step * self.count
        self.thetas, self.plain, self.weight = cache(self._thetas), cache(self._plain), cache(self._weight)
        self.elements = cache(self._elements)

    def combs(self, label: int) -> range:
        return range(label, self.count, self.size)

    def comb_of(self, label: int, level: int) -> int:
        return label + self.size * (-(level + label) * pow(self.size, -1, self.c) % self.c)

    def _thetas(self, steps: int, is_sum: bool) -> tuple[Interval, Interval]:
        """The sum and second moment of the Gaussian in y = f + g, or in f − g, over y = `steps` mod 2·K·c steps."""
        rate = (self.variance if is_sum else self.variance + 1 / self.variance) * self.period**2
        total, moment = self.sums.gaussian(rate, self.iv.mpf(steps) / (2 * self.count))
        return total, moment * 4 * self.period**2

    def _plain(self, r: int, s: int) -> tuple[Interval, Interval]:
        """⟨r|s⟩ and ⟨r|n̂|s⟩ for two combs without their qudit levels or normalisation."""
        overlap = spread = self.sums.zero
        for parity in (0, self.count):
            folded = (abs((y + parity + self.count) % (2 * self.count) - self.count) for y in (r + s, r - s))
            (a, a_moment), (b, b_moment) = map(self.thetas, folded, (True, False))
            overlap += a * b
            spread += a_moment * b - a * b_moment / self.variance**2
        return overlap, spread / 8 + overlap * (self.variance + 1 / self.variance - 2) / 4

    def _weight(self, r: int) -> Interval:
        """The coefficient of comb r in its codeword."""
        if self.per_comb:
            return 1 / self.iv.sqrt(self.c * self.plain(r, r)[0])
        if r >= self.size:
            return self.weight(r % self.size)
        return 1 / self.iv.sqrt(sum(self.plain(s, s)[0] for s in self.combs(r)))

    def _elements(self, bra: int, ket: int) -> tuple[Interval, Interval]:
        """⟨bra|ket⟩ and ⟨bra|N̂|ket⟩, where N̂ counts photons and the qudit's level."""
        overlap = energy = self.sums.zero
        for r in self.combs(ket):
            s = self.comb_of(bra, -r)
            weight, (plain, photons) = self.weight(r) * self.weight(s), self.plain(min(r, s), max(r, s))
            overlap, energy = overlap + weight * plain, energy + weight * (photons + plain * (-r % self.c))
        return self.sums.one if bra == ket else overlap, energy

    def quadrature_moment(self, which: int, bra: int, ket: int) -> Interval:
        """⟨bra|·|ket⟩ of x̂, x̂² or p̂², for `which` = 0, 1 or 2."""
        total, variance = self.sums.zero, self.variance
        for r, parity in product(self.combs(ket), (0, self.count)):
            s = self.comb_of(bra, -r)
            (a, a_moment), (b, b_moment) = self.thetas(r + s + parity, True), self.thetas(r - s + parity, False)
            if which == 0:
                offset = self.iv.mpf(r + s + parity) / (2 * self.count)
                plain = self.period * self.sums.first_moment(variance * self.period**2, offset) * b
            elif which == 1:
                plain = (a_moment / 4 + a * variance / 2) * b
            else:
                plain = a * (b / 2 - b_moment / (4 * variance)) / variance
            total += self.weight(r) * self.weight(s) * plain
        return total

    def code_mean(self, element: Callable[[int, int], Interval]) -> Interval:
        """Tr(P·A)/K for the projector P on the span of the words, from the matrix elements of A."""
        labels = range(self.size)
        overlaps = [[self.elements(*sorted((bra, ket)))[0] for ket in labels] for bra in labels]
        return mean_of_quotient(overlaps, [[element(bra, ket) for ket in labels] for bra in labels])

    def expectation(self, operator: Operator, bra: int, ket: int) -> Interval:
        """⟨bra|operator|ket⟩."""
        sums, iv, variance = self.sums, self.iv, self.variance
        x, z = operator.powers or (0, 0)
        if not any(operator.shifts) and not x and z and bra == ket and self.per_comb:
            return iv.mpc(0, 0)  # every level has the same weight, so the roots of unity cancel exactly
        shift, kick = (self.unit * sums.real(part) for part in operator.shifts)
        stiffness, length = 1 + variance**2, 2 * self.period
        total = iv.mpc(0, 0)
        for r in self.combs(ket):
            s = self.comb_of(bra, x - r)
            plain = iv.mpc(0, 0)
            for parity in (0, self.count):
                outer, inner = (iv.mpf(y + parity) / (2 * self.count) for y in (r + s, r - s))
                wave = sums.gaussian(variance * self.period**2, outer, kick * self.period / (2 * sums.pi))[0]
                plain += (
                    wave * sums.gaussian(stiffness / variance * self.period**2, inner + shift / stiffness / length)[0]
                )
            total += plain * self.weight(r) * self.weight(s) * sums.turn(iv.mpf(z * (x - r) % self.c) / self.c)
        turns = sums.real(operator.turns + operator.space.weyl_phase(operator.powers))
        return total * sums.turn(turns) * iv.exp(-variance * (kick**2 + shift**2 / stiffness) / 4)

    @property
    def _peak(self) -> Interval:
        """The height of one normalised tooth."""
        return 1 / self.iv.sqrt(self.iv.sqrt(self.sums.pi * self.variance))

    def wavefunction(self, label: int, position: Interval, level: int) -> Interval:
        r, stiffness = self.comb_of(label, level), 1 + self.variance**2
        offset = self.iv.mpf(r) / self.count - position / stiffness / self.period
        teeth = self.sums.gaussian(stiffness / self.variance * self.period**2 / 2, offset)[0]
        return self.weight(r) * self._peak * teeth * self.iv.exp(-self.variance * position**2 / (2 * stiffness))

    def fock_amplitudes(self, label: int, level: int, cutoff: int) -> list[Interval]:
        """By the recurrence of a squeezed, displaced vacuum, tooth by tooth. No tooth's amplitude exceeds 1."""
        iv, variance, r = self.iv, self.variance, self.comb_of(label, level)
        rate = variance * self.period**2 / 2
        reach = self.sums.reach(rate) + 1
        _check_steps(2 * reach * cutoff, "the Fock amplitudes")
        totals = [self.sums.either_way(2 * self.sums.tail(rate, iv.mpf(reach)))] * cutoff
        rises = [iv.sqrt(iv.mpf(2) / (n + 1)) / (1 + variance) for n in range(cutoff)]
        falls = [iv.sqrt(iv.mpf(n) / (n + 1)) * (1 - variance) / (1 + variance) for n in range(cutoff)]
        for lap in range(-reach, reach):
            f = self.step * r + self.period * lap
            before, now = self.sums.zero, iv.exp(-(f**2) * (variance + 1 / (1 + variance)) / 2)
            for n in range(cutoff):
                totals[n] += now
                before, now = now, rises[n] * f * now - falls[n] * before
        scale = self.weight(r) * iv.sqrt(2 * iv.sqrt(variance) / (1 + variance))
        is_even = 2 * r % self.count == 0
        return [self.sums.zero if is_even and n % 2 else scale * total for n, total in enumerate(totals)]

    def error_word_overlap(self, shift: Interval, kick: Interval, bra: int, ket: int) -> Interval:
        """⟨ξ₁, ξ₂, bra|ket⟩, scaled so that its square is a density on the cell. It separates in f and g − f."""
        sums, frequency = self.sums, -kick * self.period / (2 * self.sums.pi)
        total = self.iv.mpc(0, 0)
        for r in self.combs(ket):
            gap = self.iv.mpf(self.comb_of(bra, -r) - r) / self.count + shift / self.period
            envelope = sums.gaussian(self.variance * self.period**2 / 2, self.iv.mpf(r) / self.count, frequency)[0]
            total += self.weight(r) * envelope * sums.gaussian(self.period**2 / (2 * self.variance), gap, frequency)[0]
        return total * sums.turn(kick * shift / (2 * sums.pi)) * self._peak / self.iv.sqrt(self.c * self.step)

    def modulation(self, kick: Interval) -> Interval:
        """g(ξ₂), as the squared sum of c phases, which has no 0/0."""
        turns = kick * self.size * self.step / (2 * self.sums.pi)
        return abs(sum(self.sums.turn(turns * j) for j in range(self.c))) ** 2

    def chance_within_a_third(self, label: int) -> Interval:
        """The squared error-word overlap, integrated over |ξ₁|, |ξ₂| < w, a sixth of the cell's side.

        The integral over ξ₂ gives sines, and that over ξ₁ error functions. The teeth enter by their autocorrelation.
        """
        sums, iv, variance = self.sums, self.iv, self.variance
        w, pitch, width = self.c * self.step / 6, self.size * self.step, iv.sqrt(self.variance)
        slow, fast = variance * pitch**2 / 4, self.period**2 / (2 * variance)
        lags, laps = sums.reach(slow), sums.reach(fast)
        _check_steps(2 * lags * (4 * laps + 1) + 2 * self.c**2, "the intrinsic error probability")

        def correlation(lag: int) -> Interval:
            pairs = ((r, r + lag * self.size) for r in self.combs(label))
            rate = variance * self.period**2
            return sum(
                self.weight(r) * self.weight(s % self.count) * sums.gaussian(rate, iv.mpf(r + s) / (2 * self.count))[0]
                for r, s in pairs
            )

        repeating = [correlation(lag) for lag in range(2 * self.c)]
        correlations = {lag: repeating[lag % (2 * self.c)] * iv.exp(-slow * lag**2) for lag in range(-lags, lags + 1)}
        sine = cache(lambda lag: 2 * iv.sin(w * pitch * lag) / (pitch * lag) if lag else 2 * w)
        across = cache(lambda gap: sum(value * sine(lag + gap * self.c) for lag, value in correlations.items()))
        window = cache(
            lambda n: (sums.erf((self.period * n / 2 + w) / width) - sums.erf((self.period * n / 2 - w) / width)) / 2
        )
        near = range(-laps, laps + 1)
        total = sum(window(abs(m + n)) * iv.exp(-fast * (m - n) ** 2 / 2) * across(m - n) for m in near for n in near)
        # What was dropped: each sine term is at most 2w, and each tooth at most its value at the window's edge.
        largest = max(value.b for value in repeating)
        lags_out = 2 * largest * sums.tail(slow, iv.mpf(lags + 1))
        laps_out = 2 * sums.tail(fast, laps + 1 - w / self.period)
        laps_in = 2 * laps + 1
        dropped = laps_in**2 * lags_out + (2 * laps_in + laps_out) * laps_out * (lags_out + largest * (2 * lags + 1))
        return (total + sums.either_way(4 * w**2 * self._peak**2 * dropped)) / (self.c * self.step)
