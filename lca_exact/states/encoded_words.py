"""The "encoded" convention: the paper's words of a product of simple codes, pushed through a Gaussian-Clifford gate.

Overlaps are the product's. Any other operator is pulled back through the gate, and then splits over the factors.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cache, cached_property, partial, reduce
from operator import mul

from flint import acb, arb, fmpq

from lca_exact.codes.simple_parameters import SimpleParameters
from lca_exact.exact.balls import Ball, at_precision, ball_of
from lca_exact.exact.surd import Surd
from lca_exact.phase_space.gate import Gate
from lca_exact.phase_space.operator import Operator
from lca_exact.states.comb_words import CombWords
from lca_exact.states.gaussian_teeth import Index, Profile, form_fixed_by, unit_matrix
from lca_exact.states.intervals import Interval, Sums, ball_around
from lca_exact.states.lattice_sums import Report, ball_matrix
from lca_exact.states.teeth import Teeth, teeth_of_product
from lca_exact.states.toothed_words import ToothedWords
from lca_exact.states.words import Pairs, ProductWords, level_terms, mean_level

# From a mode and the matrix elements of an operator on it, the operator's mean in some state.
Mean = Callable[[int, Callable[[int, int], Interval]], Interval]


class EncodedWords(ToothedWords):
    """The labels are the product's."""

    def __init__(self, factors: Sequence[SimpleParameters], encoder: Gate, delta: Surd, report: Report) -> None:
        self.factors, self.encoder, self.delta, self.report = factors, encoder, delta, report
        self.simple = [CombWords(factor, delta, per_comb=True) for factor in factors]
        self.product, self.decoder = ProductWords(self.simple), encoder.inverse()
        self.space, self.dimension = encoder.target, self.product.dimension
        self.is_real, self.decay = False, 0.0

    def overlaps(self, pairs: Pairs, sums: Sums) -> list[Interval]:
        return self.product.overlaps(pairs, sums)

    def expectation(self, operator: Operator, bra: int, ket: int, sums: Sums) -> Interval:
        return self.product.expectation(self.decoder(operator), bra, ket, sums)

    def _energy(self, mean: Mean, sums: Sums) -> Interval:
        """The gate takes the quadratures r to V·r + shift. The words are real, so p and xp + px have no mean."""
        modes, v_cv = self.space.modes, self.encoder.v_cv
        combs = [words.combs(sums) for words in self.simple]

        def moments(which: int) -> list[Interval]:
            return [mean(j, partial(combs[j].quadrature_moment, which)) for j in range(modes)]

        positions, squared_positions, squared_momenta = map(moments, range(3))
        # The variances about the mean, and then the mean itself after the gate.
        variances = [square - x**2 for square, x in zip(squared_positions, positions)] + squared_momenta
        gram = v_cv.T @ v_cv
        squares = sum(sums.real(gram.entry(i, i)) * variance for i, variance in enumerate(variances))
        for row, shift in zip(v_cv.surds(), self.encoder.offset):
            moved = sum(sums.real(entry) * x for entry, x in zip(row, positions))
            squares += (moved + sums.iv.sqrt(2 * sums.pi) * sums.real(shift)) ** 2
        energy = (squares - modes) / 2 + mean_level(self.space, sums)
        for coefficient, clock in level_terms(self.space, sums):
            self.report("adding the qudits' levels")
            pieces = enumerate(self.product.pieces(self.decoder(clock)))
            means = (mean(j, partial(combs[j].expectation, piece)) for j, piece in pieces)
            energy += 2 * math.prod(means, start=coefficient).real
        return energy

    def energies(self, labels: Sequence[int], sums: Sums) -> list[Interval]:
        def in_word(label: int) -> Mean:
            own = self.product.labels(label)
            return lambda j, element: element(own[j], own[j])

        return [self._energy(in_word(label), sums) for label in labels]

    def code_energy(self, sums: Sums) -> Interval:
        return self._energy(lambda j, element: self.simple[j].combs(sums).code_mean(element), sums)

    @cached_property
    def teeth(self) -> Teeth:
        return teeth_of_product(self.factors, self.encoder)

    def profile(self, label: int, sums: Sums, bits: int) -> Profile:
        modes, labels, v_cv = self.space.modes, self.product.labels(label), self.encoder.v_cv
        variance, pi = ball_of(self.delta * self.delta, bits), at_precision(bits, arb.pi)
        # A tooth exp(−x²/2Δ²) is fixed by the complex displacement (m, s) = (−iΔ², 1).
        across, along = (ball_matrix(v_cv.take(None, range(j, j + modes)), bits) for j in (0, modes))
        form = form_fixed_by(along + across * (variance * acb(0, -1)))
        volume = (unit_matrix(modes, bits) - form * form.conjugate()).det().real
        scale = (volume.sqrt() / len(self.teeth.seed)).sqrt()
        fine = Sums(bits)
        combs = [words.combs(fine) for words in self.simple]
        weight_of = cache(lambda j, comb: ball_around(combs[j].weight(comb), bits))

        def steps(index: Index) -> list[int]:
            return [int(mu + factor.dimension * k) for mu, factor, k in zip(labels, self.factors, index)]

        def log_envelope(index: Index) -> Ball:
            return -variance * pi * sum(fmpq(n * n, comb.count) for n, comb in zip(steps(index), combs))

        def weight(index: Index) -> Ball:
            return reduce(mul, (weight_of(j, n % combs[j].count) for j, n in enumerate(steps(index))))

        largest = (max(weight_of(j, r).upper() for r in combs[j].combs(mu)) for j, mu in enumerate(labels))
        most = reduce(mul, largest)
        return Profile(form, ball_of(1, bits), scale, log_envelope, weight, most)
