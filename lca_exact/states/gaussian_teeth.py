"""One finite-energy word as a sum of Gaussian teeth, in FLINT's balls: its wavefunction and Fock amplitudes.

A state's Bargmann function is Σ ψₙ·zⁿ/√n!. Each tooth's is exp(c + b·z + zᵀAz/2), with one A for all: a displacement by
γ takes exp(zᵀAz/2) to that with b = γ − Aγ̄ and c = −γ̄·b/2, and exp(−βn̂) scales z by exp(−β). The logarithm of a
tooth's size is quadratic in its index, so the teeth that matter are the lattice points in a ball.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cache
from itertools import pairwise, product, repeat
from operator import add, mul
from typing import NamedTuple

from flint import acb, acb_mat, arb, fmpq, fmpz_mat

from lca_exact.errors import LimitError
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.balls import Ball, at_precision, ball_of, matrix_of
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.surd import Surd
from lca_exact.phase_space.table import OperatorTable
from lca_exact.search.lattice import Lattice
from lca_exact.search.reduction import reducing_change
from lca_exact.states.lattice_sums import (
    GaussianTail,
    Report,
    ball_matrix,
    box,
    exact_above,
    rounded_matrix,
    triangular_root,
    turn,
)
from lca_exact.states.teeth import Levels, QuditState, Teeth, pauli_image

MOST_TEETH = 200_000
_MOST_STEPS = 20_000_000
_MOST_BALLS = 100_000  # in memory at once

Index = Sequence[int]


class Profile(NamedTuple):
    """What turns ideal teeth into a normalised word.

    Each |L⟩ becomes exp(zᵀ·form·z/2), and after the displacement z is scaled by `damping`. Tooth k is weighted by
    scale·weight(k)·exp(log_envelope(k)), where the last exponent is quadratic and no weight is above `most_weight`.
    """

    form: Ball
    damping: Ball
    scale: Ball
    log_envelope: Callable[[Index], Ball]
    weight: Callable[[Index], Ball]
    most_weight: Ball


class Tooth(NamedTuple):
    """factor·exp(constant + linear·z + zᵀAz/2) ⊗ Σ exp(2πi·turns)|levels⟩."""

    factor: Ball
    constant: Ball
    linear: Ball
    qudits: QuditState


class Listing(NamedTuple):
    """Some teeth, and a bound on the sizes of all the others together."""

    teeth: list[Tooth]
    dropped: Ball


class Total(NamedTuple):
    """A sum with its tail enclosed, and the sum of its terms' sizes, which shows how much has cancelled."""

    value: Ball
    size: Ball


class _Step(NamedTuple):
    """A derivative is b[mode] times the one at `before`, plus multiples of `others`."""

    mode: int
    before: int
    others: list[tuple[acb, int]]


def complex_shifts(shifts: Ball, sign: int = 1) -> Ball:
    """m ± is for each column (m, s)."""
    rows = shifts.tolist()
    half = len(rows) // 2
    return matrix_of(rows[:half], shifts.bits) + _complex(matrix_of(rows[half:], shifts.bits)) * acb(0, sign)


def form_fixed_by(shifts: Ball) -> Ball:
    """The A whose state exp(zᵀAz/2) is fixed by the displacements in these columns, which may be complex."""
    return complex_shifts(shifts) * complex_shifts(shifts, -1).inv()


def unit_matrix(size: int, bits: int) -> Ball:
    return Ball(acb_mat(fm.identity(size)), bits)


def _complex(matrix: Ball) -> Ball:
    return Ball(acb_mat(matrix.value), matrix.bits)


def _dot(left: Ball, right: Ball) -> Ball:
    product: Ball = left.transpose() * right
    return product[0, 0]


def _frobenius(matrix: Ball) -> Ball:
    squares = (entry.abs_upper() ** 2 for entry in matrix.entries())
    norm: Ball = sum(squares, ball_of(0, matrix.bits)).upper().sqrt()
    return norm


def _root_of_determinant(matrix: Ball) -> Ball:
    """For a positive definite real part, where the continuous branch takes the principal root of each pivot."""
    rows = matrix.tolist()
    minors = [matrix_of([row[:n] for row in rows[:n]], matrix.bits).det() for n in range(1, len(rows) + 1)]
    one = ball_of(1, matrix.bits)
    root: Ball = math.prod(((minor / before).sqrt() for before, minor in pairwise([one, *minors])), start=one)
    return root


class GaussianTeeth:
    """One word, from its ideal teeth and a profile, at the precision of the profile."""

    def __init__(self, teeth: Teeth, label: int, profile: Profile, report: Report) -> None:
        self.ideal, self.label, self.profile, self.report = teeth, label, profile, report
        self.modes, self.bits = teeth.steps.space.modes, profile.form.bits
        self.form, self.pi = profile.form * profile.damping**2, at_precision(self.bits, arb.pi)
        raiser = teeth.raiser(label)
        self.origin = raiser * teeth.start
        places = ExactMatrix.beside(teeth.steps.shifts, ExactMatrix.column(self.origin.shifts))
        self.places = complex_shifts(ball_matrix(places, self.bits)) * self.pi.sqrt()
        # X̄^μ·step·start is this phase times W of the sum of their vectors. As written, a step's powers may pass c.
        both = OperatorTable.of(teeth.steps.space, [raiser, self.origin], keep_phases=False)
        self.slopes = [ball_of(a - b * fmpq(1, 2), self.bits) for a, b in teeth.steps.pairing(both).surds()]
        self.turn = cache(lambda turns: turn(turns, self.bits))

    def _exponents(self, index: Index) -> tuple[Ball, Ball]:
        """The constant, with the envelope, and the linear part."""
        place = self.places * fmpz_mat(self.modes + 1, 1, [*index, 1])
        mirrored = place.conjugate()
        linear = place - self.profile.form * mirrored
        return self.profile.log_envelope(index) - _dot(mirrored, linear) / 2, linear * self.profile.damping

    def _teeth_at(self, indices: fmpz_mat) -> list[Tooth]:
        space, steps = self.ideal.steps.space, self.ideal.steps.products(indices)
        start = ball_of(self.origin.turns, self.bits)
        qudits = cache(lambda powers: pauli_image(space, powers, fmpq(0), self.ideal.seed))
        teeth: list[Tooth] = []
        for index, powers, phase in zip(fm.columns_of(indices), fm.columns_of(steps.powers), steps.phases):
            if not len(teeth) % 256:
                self.report(f"placing teeth, {len(teeth):,} of {len(steps):,}")
            factor = turn(start + phase + sum(map(mul, self.slopes, index)), self.bits) * self.profile.weight(index)
            total = tuple(int((a + b) % (2 * c)) for a, b, c in zip(powers, self.origin.powers, space.moduli))
            teeth.append(Tooth(factor, *self._exponents(index), qudits(total)))
        return teeth

    def _quadratic(self, log_size: Callable[[Ball, Ball], Ball]) -> tuple[Ball, Ball, Ball]:
        """The gram, centre and peak in log size = peak − (k − centre)ᵀ·gram·(k − centre), from a few of its values."""
        every = range(self.modes)

        @cache
        def at(*axes: int, sign: int = 1) -> Ball:
            return log_size(*self._exponents([sign * axes.count(j) for j in every]))

        gram = matrix_of([[(at(i) + at(j) - at(i, j) - at()) / 2 for j in every] for i in every], self.bits)
        slope = matrix_of([[(at(j) - at(j, sign=-1)) / 4] for j in every], self.bits)
        centre = gram.solve(slope)
        return gram, centre, at() + _dot(slope, centre)

    def _listing(self, log_size: Callable[[Ball, Ball], Ball], bits: float, lead: float, each: int) -> Listing:
        """The teeth down to 2**−bits of one that is exp(−lead) times the peak size. Each will cost so many steps."""
        gram, centre, peak = self._quadratic(log_size)
        change = reducing_change(rounded_matrix(triangular_root(gram)))
        root = triangular_root(change.transpose() * gram * change)
        tail = GaussianTail(root)
        reach = tail.reach(lead, bits)
        if (points := tail.points(reach)) > min(MOST_TEETH, _MOST_STEPS / each):
            raise LimitError(
                f"the word has about {points:.0e} teeth that matter, too many for this; use a larger Δ, or ask for less"
            )
        # The search needs an exact lattice, so it gets a rounded one, and the reach shrinks by what the rounding moved.
        basis, centre = rounded_matrix(root), change.inv() * centre
        middle = ExactMatrix.column([fmpq((x.mid() * 2**80).floor().unique_fmpz(), 2**80) for x in centre.entries()])
        radius = exact_above(reach)
        found = Lattice(basis).within(radius, -(basis @ middle))
        stretch = _frobenius(root * ball_matrix(basis, self.bits).inv() - fm.identity(self.modes))
        gap = _frobenius(root * (centre - ball_matrix(middle, self.bits)))
        length = (1 - stretch) * ball_of(radius, self.bits).sqrt() - gap
        if not length > 1:
            raise ZeroDivisionError  # the balls are too wide, and the caller will raise the precision
        dropped = peak.exp() * tail.bound(length**2) * self.profile.most_weight
        return Listing(self._teeth_at(change * found.coefficients), dropped)

    def by_norm(self, bits: float, each: int = 1) -> Listing:
        """The teeth down to 2**−bits of the largest norm."""
        gap = unit_matrix(self.modes, self.bits) - self.form * self.form.conjugate()
        inverse, log_volume = gap.inv(), gap.det().real.log() / 4

        def log_norm(constant: Ball, linear: Ball) -> Ball:
            mirrored = linear.conjugate()
            return (constant + _dot(mirrored, inverse * (linear + self.form * mirrored)) / 2).real - log_volume

        return self._listing(log_norm, bits, 0, each)

    def _factor_on(self, tooth: Tooth, levels: Levels) -> Ball:
        return tooth.factor * self.turn(tooth.qudits[levels])

    def wavefunction(self, position: Sequence[Surd], levels: Levels, bits: int) -> Total:
        """⟨position, levels|word⟩, for levels on which the word has teeth."""
        one, x = unit_matrix(self.modes, self.bits), _complex(ball_matrix(ExactMatrix.column(position), self.bits))
        inverse, stretched = (one + self.form).inv(), x * ball_of(2, self.bits).sqrt()
        common = -_dot(x, (one - self.form) * inverse * x) / 2
        front = self.profile.scale / (self.pi ** fmpq(self.modes, 4) * _root_of_determinant(one + self.form))

        def exponent(constant: Ball, linear: Ball) -> Ball:
            return constant + common + _dot(linear, inverse * (stretched - linear / 2))

        # The nearest tooth on these levels may be far from the peak, so widen until the tail is small beside it.
        lead = 0.0
        while True:
            teeth, dropped = self._listing(lambda *tooth: exponent(*tooth).real, bits, lead, 1)
            present = (tooth for tooth in teeth if levels in tooth.qudits)
            terms = [self._factor_on(tooth, levels) * exponent(tooth.constant, tooth.linear).exp() for tooth in present]
            size = sum((term.abs_upper() for term in terms), ball_of(0, self.bits))
            if dropped < size * fmpq(2) ** (16 - bits):
                return Total((box(dropped, self.bits) + sum(terms)) * front, size * abs(front))
            lead = 2 * lead + 20

    def _recurrence(self, cutoff: int) -> list[_Step]:
        """A tooth's derivatives at z = 0 obey f(n + eᵢ) = bᵢ·f(n) + Σ Aᵢⱼ·nⱼ·f(n − eⱼ). One step for each n > 0."""
        strides, steps = [cutoff**j for j in reversed(range(self.modes))], []
        multiple = cache(lambda i, j, n: (self.form[i, j] * n).value)
        for place, numbers in enumerate(product(range(cutoff), repeat=self.modes)):
            if place:
                i = max(j for j, n in enumerate(numbers) if n)
                before, lower = place - strides[i], [n - (j == i) for j, n in enumerate(numbers)]
                others = [(multiple(i, j, n), before - strides[j]) for j, n in enumerate(lower) if n]
                steps.append(_Step(i, before, others))
        return steps

    def _derivatives(self, teeth: Sequence[Tooth], levels: Levels, recurrence: Sequence[_Step]) -> list[list[acb]]:
        """For each n, the derivative of each tooth. The maps are lazy, so a step is one compiled call for all teeth."""
        values = [[(self._factor_on(tooth, levels) * tooth.constant.exp()).value for tooth in teeth]]
        linear = [[tooth.linear[i, 0].value for tooth in teeth] for i in range(self.modes)]
        for mode, before, others in recurrence:
            terms = map(mul, linear[mode], values[before])
            for coefficient, place in others:
                terms = map(add, terms, map(mul, repeat(coefficient), values[place]))
            values.append(at_precision(self.bits, list, terms))
        return values

    def fock_amplitudes(self, levels: Levels, cutoff: int, bits: float) -> list[Total]:
        """⟨n, levels|word⟩ for each n below the cutoff, with the last mode running fastest.

        No amplitude of a tooth exceeds its norm, which bounds what the other teeth would add.
        """
        count = cutoff**self.modes
        teeth, dropped = self.by_norm(bits, count)
        teeth, recurrence = [tooth for tooth in teeth if levels in tooth.qudits], self._recurrence(cutoff)
        totals = sizes = [ball_of(0, self.bits)] * count
        chunk = max(_MOST_BALLS // count, 1)
        for start in range(0, len(teeth), chunk):
            self.report(f"expanding teeth, {start:,} of {len(teeth):,}")
            rows = self._derivatives(teeth[start : start + chunk], levels, recurrence)
            totals = [at_precision(self.bits, sum, row, total) for row, total in zip(rows, totals)]
            sizes = [at_precision(self.bits, sum, map(acb.abs_lower, row), size) for row, size in zip(rows, sizes)]
        scale, rest = self.profile.scale, box(dropped, self.bits)
        roots = [at_precision(self.bits, arb.fac_ui, n).rsqrt() for n in range(cutoff)]
        factors = map(math.prod, product(roots, repeat=self.modes))
        return [
            Total((total * factor + rest) * scale, size * factor * scale)
            for total, size, factor in zip(totals, sizes, factors)
        ]
