"""One finite-energy word as a sum of Gaussian teeth, in FLINT's balls: its wavefunction and Fock amplitudes.

A state's Bargmann function is Σ ψₙ·zⁿ/√n!. Each tooth's is exp(c + b·z + zᵀAz/2), with one A for all: a displacement by
γ takes exp(zᵀAz/2) to that with b = γ − Aγ̄ and c = −γ̄·b/2, and exp(−βn̂) scales z by exp(−β). The logarithm of a
tooth's size is quadratic in its index, so the teeth that matter are the lattice points in a ball.

Everything here runs at the working precision of its caller.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cache
from itertools import pairwise, product
from operator import mul
from typing import NamedTuple

from flint import acb, acb_mat, arb, arb_mat, fmpq, fmpz_mat

from lca_exact.errors import LimitError
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.balls import to_ball
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.phase_space.table import OperatorTable
from lca_exact.search.lattice import Lattice
from lca_exact.search.reduction import reducing_change
from lca_exact.states.lattice_sums import (
    GaussianTail,
    Report,
    ball_matrix,
    exact_above,
    rounded_matrix,
    triangular_root,
)
from lca_exact.states.teeth import Levels, QuditState, Teeth, pauli_image

MOST_TEETH = 200_000
_MOST_STEPS = 20_000_000

Index = Sequence[int]


class Profile(NamedTuple):
    """What turns ideal teeth into a normalised word.

    Each |L⟩ becomes exp(zᵀ·form·z/2), and after the displacement z is scaled by `damping`. Tooth k is weighted by
    scale·weight(k)·exp(log_envelope(k)), where the last exponent is quadratic and no weight is above `most_weight`.
    """

    form: acb_mat
    damping: arb
    scale: arb
    log_envelope: Callable[[Index], arb]
    weight: Callable[[Index], arb]
    most_weight: arb


class Tooth(NamedTuple):
    """factor·exp(constant + linear·z + zᵀAz/2) ⊗ Σ exp(2πi·turns)|levels⟩."""

    factor: acb
    constant: acb
    linear: acb_mat
    qudits: QuditState


class Listing(NamedTuple):
    """Some teeth, and a bound on the sizes of all the others together."""

    teeth: list[Tooth]
    dropped: arb


class Total(NamedTuple):
    """A sum with its tail enclosed, and the sum of its terms' sizes, which shows how much has cancelled."""

    value: acb
    size: arb


def complex_shifts(shifts: acb_mat, sign: int = 1) -> acb_mat:
    """m ± is for each column (m, s)."""
    rows = shifts.tolist()
    half = len(rows) // 2
    return acb_mat([[m + acb(0, sign) * s for m, s in zip(*pair)] for pair in zip(rows[:half], rows[half:])])


def form_fixed_by(shifts: acb_mat) -> acb_mat:
    """The A whose state exp(zᵀAz/2) is fixed by the displacements in these columns, which may be complex."""
    return complex_shifts(shifts) * complex_shifts(shifts, -1).inv()


def unit_matrix(size: int) -> acb_mat:
    return acb_mat(fm.identity(size))


def turn(turns: fmpq | arb) -> acb:
    return acb(2 * turns).exp_pi_i()


def _dot(left: acb_mat, right: acb_mat) -> acb:
    return (left.transpose() * right)[0, 0]


def _frobenius(matrix: arb_mat) -> arb:
    return sum(entry.abs_upper() ** 2 for entry in matrix.entries()).upper().sqrt()


def _root_of_determinant(matrix: acb_mat) -> acb:
    """For a positive definite real part, where the continuous branch takes the principal root of each pivot."""
    rows = matrix.tolist()
    minors = [acb(1), *(acb_mat([row[:n] for row in rows[:n]]).det() for n in range(1, len(rows) + 1))]
    return math.prod((minor / before).sqrt() for before, minor in pairwise(minors))


def _box(radius: arb) -> acb:
    return acb(arb(0, radius.upper()), arb(0, radius.upper()))


class GaussianTeeth:
    """One word, from its ideal teeth and a profile."""

    def __init__(self, teeth: Teeth, label: int, profile: Profile, report: Report) -> None:
        self.ideal, self.label, self.profile, self.report = teeth, label, profile, report
        self.modes, self.form = teeth.steps.space.modes, profile.form * profile.damping**2
        raiser = teeth.raiser(label)
        self.origin = raiser * teeth.start
        places = ExactMatrix.beside(teeth.steps.shifts, ExactMatrix.column(self.origin.shifts))
        self.places = complex_shifts(acb_mat(ball_matrix(places))) * arb.pi().sqrt()
        # X̄^μ·step·start is this phase times W of the sum of their vectors. As written, a step's powers may pass c.
        both = OperatorTable.of(teeth.steps.space, [raiser, self.origin], keep_phases=False)
        self.slopes = [to_ball(a - b * fmpq(1, 2)) for a, b in teeth.steps.pairing(both).surds()]

    def _exponents(self, index: Index) -> tuple[acb, acb_mat]:
        """The constant, with the envelope, and the linear part."""
        place = self.places * acb_mat(self.modes + 1, 1, [*index, 1])
        mirrored = place.conjugate()
        linear = place - self.profile.form * mirrored
        return self.profile.log_envelope(index) - _dot(mirrored, linear) / 2, linear * self.profile.damping

    def _teeth_at(self, indices: fmpz_mat) -> list[Tooth]:
        space, steps = self.ideal.steps.space, self.ideal.steps.products(indices)
        start, qudits = to_ball(self.origin.turns), cache(lambda powers: pauli_image(space, powers, 0, self.ideal.seed))
        teeth = []
        for index, powers, phase in zip(fm.columns_of(indices), fm.columns_of(steps.powers), steps.phases):
            if not len(teeth) % 256:
                self.report(f"placing teeth, {len(teeth):,} of {len(steps):,}")
            factor = turn(start + phase + sum(map(mul, self.slopes, index))) * self.profile.weight(index)
            total = tuple(int((a + b) % (2 * c)) for a, b, c in zip(powers, self.origin.powers, space.moduli))
            teeth.append(Tooth(factor, *self._exponents(index), qudits(total)))
        return teeth

    def _listing(self, log_size: Callable[[acb, acb_mat], arb], bits: float, lead: float, each: int) -> Listing:
        """The teeth down to 2**−bits of one that is exp(−lead) times the peak size. Each will cost so many steps."""
        count = self.modes

        def at(*axes: int, sign: int = 1) -> arb:
            return log_size(*self._exponents([sign * axes.count(j) for j in range(count)]))

        # log size = peak − (k − centre)ᵀ·gram·(k − centre), so a few values give all three.
        gram = arb_mat([[(at(i) + at(j) - at(i, j) - at()) / 2 for j in range(count)] for i in range(count)])
        slope = arb_mat([[(at(j) - at(j, sign=-1)) / 4] for j in range(count)])
        centre = gram.solve(slope)
        peak = at() + (slope.transpose() * centre)[0, 0]
        change = reducing_change(rounded_matrix(triangular_root(gram)))
        root = triangular_root(arb_mat(change).transpose() * gram * arb_mat(change))
        tail = GaussianTail(root)
        reach = tail.reach(lead, bits)
        if (points := tail.points(reach)) > min(MOST_TEETH, _MOST_STEPS / each):
            raise LimitError(
                f"the word has about {points:.0e} teeth that matter, too many for this; use a larger Δ, or ask for less"
            )
        # The search needs an exact lattice, so it gets a rounded one, and the reach shrinks by what the rounding moved.
        basis, centre = rounded_matrix(root), arb_mat(change).solve(centre)
        middle = ExactMatrix.column([fmpq((x.mid() * 2**80).floor().unique_fmpz(), 2**80) for x in centre.entries()])
        radius = exact_above(reach)
        found = Lattice(basis).within(radius, -(basis @ middle))
        stretch = _frobenius(root * ball_matrix(basis).inv() - arb_mat(fm.identity(count)))
        length = (1 - stretch) * to_ball(radius).sqrt() - _frobenius(root * (centre - ball_matrix(middle)))
        if not length > 1:
            raise ZeroDivisionError  # the balls are too wide, and the caller will raise the precision
        dropped = peak.exp() * tail.bound(length**2) * self.profile.most_weight
        return Listing(self._teeth_at(change * found.coefficients), dropped)

    def by_norm(self, bits: float, each: int = 1) -> Listing:
        """The teeth down to 2**−bits of the largest norm."""
        gap = unit_matrix(self.modes) - self.form * self.form.conjugate()
        inverse, log_volume = gap.inv(), gap.det().real.log() / 4

        def log_norm(constant: acb, linear: acb_mat) -> arb:
            mirrored = linear.conjugate()
            return (constant + _dot(mirrored, inverse * (linear + self.form * mirrored)) / 2).real - log_volume

        return self._listing(log_norm, bits, 0, each)

    def wavefunction(self, position: Sequence[arb], levels: Levels, bits: int) -> Total:
        """⟨position, levels|word⟩, for levels on which the word has teeth."""
        one, x = unit_matrix(self.modes), acb_mat([[entry] for entry in position])
        inverse = (one + self.form).inv()
        common = -_dot(x, (one - self.form) * inverse * x) / 2
        front = self.profile.scale / (arb.pi() ** fmpq(self.modes, 4) * _root_of_determinant(one + self.form))

        def exponent(constant: acb, linear: acb_mat) -> acb:
            return constant + common + _dot(linear, inverse * (x * arb(2).sqrt() - linear / 2))

        # The nearest tooth on these levels may be far from the peak, so widen until the tail is small beside it.
        lead = 0.0
        while True:
            teeth, dropped = self._listing(lambda *tooth: exponent(*tooth).real, bits, lead, 1)
            terms = [
                tooth.factor * turn(tooth.qudits[levels]) * exponent(tooth.constant, tooth.linear).exp()
                for tooth in teeth
                if levels in tooth.qudits
            ]
            size = sum((term.abs_upper() for term in terms), arb(0))
            if dropped < size * arb(2) ** (16 - bits):
                return Total((sum(terms) + _box(dropped)) * front, size * abs(front))
            lead = 2 * lead + 20

    def fock_amplitudes(self, levels: Levels, cutoff: int, bits: float) -> list[Total]:
        """⟨n, levels|word⟩ for each n below the cutoff, with the last mode running fastest.

        A tooth's derivatives at z = 0 obey f(n + eᵢ) = bᵢ·f(n) + Σ Aᵢⱼ·nⱼ·f(n − eⱼ), and no amplitude exceeds its norm.
        """
        strides = [cutoff**j for j in reversed(range(self.modes))]
        teeth, dropped = self.by_norm(bits, cutoff**self.modes)
        photons = list(product(range(cutoff), repeat=self.modes))
        recurrence = []
        for place, numbers in enumerate(photons[1:], 1):
            i = max(j for j, n in enumerate(numbers) if n)
            before, lower = place - strides[i], [n - (j == i) for j, n in enumerate(numbers)]
            recurrence.append(
                (i, before, [(self.form[i, j] * n, before - strides[j]) for j, n in enumerate(lower) if n])
            )
        totals, sizes = [acb(0)] * len(photons), [arb(0)] * len(photons)
        for done, tooth in enumerate(teeth):
            if levels not in tooth.qudits:
                continue
            self.report(f"expanding teeth, {done:,} of {len(teeth):,}")
            values, linear = [tooth.factor * turn(tooth.qudits[levels]) * tooth.constant.exp()], tooth.linear.entries()
            for i, before, others in recurrence:
                value = linear[i] * values[before]
                for coefficient, place in others:
                    value += coefficient * values[place]
                values.append(value)
            totals = [total + value for total, value in zip(totals, values)]
            sizes = [size + value.abs_lower() for size, value in zip(sizes, values)]
        scale, roots = self.profile.scale, [arb.fac_ui(n).rsqrt() for n in range(cutoff)]
        factors = [math.prod(roots[n] for n in numbers) for numbers in photons]
        return [
            Total((total * factor + _box(dropped)) * scale, size * factor * scale)
            for total, size, factor in zip(totals, sizes, factors)
        ]
