"""Finite-energy codewords of simple codes and their products, to any number of relative digits."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from math import prod
from typing import Any

import mpmath
from flint import fmpq

from lca_exact.codes.code import Code
from lca_exact.codes.simple import simple_factors
from lca_exact.errors import InputError, LimitError, NotApplicableError
from lca_exact.exact.coerce import is_list, to_choice, to_integer, to_surd, to_surds
from lca_exact.exact.printing import brief
from lca_exact.frozen import Frozen
from lca_exact.phase_space.operator import Operator, check_operator
from lca_exact.states.codewords import to_labels
from lca_exact.states.gaussian_combs import GaussianCombs
from lca_exact.states.intervals import Interval, Sums, to_digits

NORMALIZATIONS = ("comb", "envelope")
MOST_WORDS = 256
MOST_WORDS_FOR_CODE_ENERGY = 48
_MOST_COMB_PAIRS = 300_000
_MOST_CANCELLED_BITS = 2000


@dataclass(frozen=True)
class Asymptotics:
    """The small-Δ formulas of arXiv:2508.04819 beside the true values, with a warning for each that is far off.

    `largest_overlap` is that of two different codewords, and it and its formula are None for a state.
    """

    largest_overlap: Any
    overlap_formula: Any
    lowest_energy: Any
    highest_energy: Any
    energy_formula: Any
    warnings: tuple[str, ...]


class FiniteEnergyCode(Frozen):
    """The codewords with teeth of width Δ under an envelope of width 1/Δ. Here 0.3 and "0.3" mean 3/10.

    With "comb", each of a codeword's c combs is normalised alone; with "envelope", the codeword as a whole.
    Methods return mpmath numbers with `digits` correct relative digits, or with `enclose=True` proven bounds.
    Labels count through the factors with the last running fastest. Positions and ξ are in absolute units, ħ = 1.

    >>> from lca_exact import simple_code
    >>> mpmath.nstr(FiniteEnergyCode(simple_code(3, 2), "0.1").overlap(0, 1), 12)
    '9.17425135852e-103'
    """

    def __init__(self, code: Code, delta: Any, *, digits: int = 15, normalization: str = "comb") -> None:
        self.code, self.factors = code, simple_factors(code)
        self.width = to_surd(delta, "delta", decimals=True)
        if self.width <= 0:
            raise InputError(f"delta must be positive, not {brief(self.width)}")
        if not fmpq(1, 10**9) <= self.width <= 1000:
            raise LimitError(f"delta must be between 1e-9 and 1000, not {brief(self.width)}")
        self.digits = to_integer(digits, "digits", 1, 10_000)
        self.normalization = to_choice(normalization, "the normalization", NORMALIZATIONS)
        self.dimensions = tuple(factor.dimension for factor in self.factors)
        to_integer(max(factor.c for factor in self.factors), "the qudit dimension for finite energy", most=10_000)
        to_integer(max(self.dimensions), "the dimension K for finite energy", most=10**18)

    @cached_property
    def _at_precision(self) -> dict[int, list[GaussianCombs]]:
        return {}

    def combs(self, bits: int) -> list[GaussianCombs]:
        if bits not in self._at_precision:
            sums, per_comb = Sums(bits), self.normalization == "comb"
            made = {factor: GaussianCombs(factor, self.width, per_comb, sums) for factor in self.factors}
            self._at_precision[bits] = [made[factor] for factor in self.factors]
        return self._at_precision[bits]

    def _value(self, compute: Callable[[list[GaussianCombs]], Any], enclose: bool, cancelled: int = 0) -> Any:
        return to_digits(lambda bits: compute(self.combs(bits)), self.digits, enclose, cancelled)

    def all_labels(self) -> list[tuple[int, ...]]:
        count = prod(self.dimensions)
        if count > MOST_WORDS or max(factor.dimension**2 * factor.c for factor in self.factors) > _MOST_COMB_PAIRS:
            raise LimitError(
                f"K = {brief(count)} is too large to list: the limits are K ≤ {MOST_WORDS} and "
                f"K²c ≤ {_MOST_COMB_PAIRS:,}"
            )
        return list(product(*map(range, self.dimensions)))

    def _pairs(self, bra: Any, ket: Any) -> list[tuple[int, int]]:
        return list(zip(to_labels(bra, self.dimensions), to_labels(ket, self.dimensions)))

    def _per_mode(self, value: Any, name: str) -> list[Any]:
        values = to_surds(value if is_list(value) else [value], name, len(self.factors), decimals=True)
        if max(map(abs, values)) > 10**100:
            raise LimitError(f"{name} must be at most 1e100 in size")
        return values

    def overlap(self, bra: Any, ket: Any, *, enclose: bool = False) -> Any:
        pairs = self._pairs(bra, ket)
        return self._value(lambda parts: prod(part.elements(*pair)[0] for part, pair in zip(parts, pairs)), enclose)

    def overlaps(self, *, enclose: bool = False) -> Any:
        """The K × K overlap matrix, as rows."""
        labels = self.all_labels()

        def matrix(parts: list[GaussianCombs]) -> list[list[Interval]]:
            return [[prod(part.tables[i][j][0] for part, i, j in zip(parts, a, b)) for b in labels] for a in labels]

        return self._value(matrix, enclose)

    def energy(self, label: Any, *, enclose: bool = False) -> Any:
        """⟨N̂⟩ in one codeword, where N̂ counts the photons and each qudit's level."""
        pairs = self._pairs(label, label)
        return self._value(lambda parts: sum(part.elements(*pair)[1] for part, pair in zip(parts, pairs)), enclose)

    def energies(self, *, enclose: bool = False) -> Any:
        return tuple(self.energy(label, enclose=enclose) for label in self.all_labels())

    def _code_energy(self, parts: list[GaussianCombs]) -> Interval:
        to_integer(max(self.dimensions), "the dimension K for the code's energy", most=MOST_WORDS_FOR_CODE_ENERGY)
        return sum(part.code_energy() for part in parts)

    def code_energy(self, *, enclose: bool = False) -> Any:
        """n̄ = Tr(P·N̂)/K, for the projector P on the span of the codewords."""
        return self._value(self._code_energy, enclose)

    def effective_dimension(self) -> int:
        """⌈2n̄ + 1⌉."""
        for digits in (20, 200, 2000):
            ends = to_digits(lambda bits: 2 * self._code_energy(self.combs(bits)) + 1, digits, True)
            low, high = (mpmath.libmp.to_int(end._mpf_, "c") for end in ends)
            if low == high:
                return int(low)
        raise NotApplicableError("2n̄ + 1 is too close to an integer to round")

    def expectation(self, operator: Operator, label: Any = 0, ket: Any = None, *, enclose: bool = False) -> Any:
        """⟨label|operator|label⟩, or ⟨label|operator|ket⟩, as a complex number."""
        p, pairs = len(self.factors), self._pairs(label, label if ket is None else ket)
        powers = iter(zip(check_operator(operator, self.code.space).x, operator.z))
        pieces = [
            Operator.build(
                factor.space, operator.shifts[j::p], next(powers) if factor.c > 1 else (), 0 if j else operator.turns
            )
            for j, factor in enumerate(self.factors)
        ]
        return self._value(lambda parts: prod(x.expectation(a, *b) for x, a, b in zip(parts, pieces, pairs)), enclose)

    def _levels(self, levels: Any) -> list[int]:
        """A level for each factor, from one for each qudit or one index."""
        given = iter(to_labels(levels, self.code.qudits))
        return [next(given) if factor.c > 1 else 0 for factor in self.factors]

    def wavefunction(self, label: Any, position: Any, levels: Any = 0, *, enclose: bool = False) -> Any:
        """⟨position, levels|label⟩, with a position for each mode and a level for each qudit."""
        given = list(
            zip(to_labels(label, self.dimensions), self._per_mode(position, "the position"), self._levels(levels))
        )
        return self._value(
            lambda parts: prod(part.wavefunction(mu, part.sums.real(x), j) for part, (mu, x, j) in zip(parts, given)),
            enclose,
        )

    def fock_amplitudes(self, label: Any, cutoff: int, levels: Any = 0, *, enclose: bool = False) -> Any:
        """⟨n, levels|label⟩ for n below the cutoff, nested one deep for each mode."""
        cutoff = to_integer(cutoff, "the cutoff", 1)
        to_integer(cutoff ** len(self.factors), "the number of amplitudes", most=10**6)
        given = list(zip(to_labels(label, self.dimensions), self._levels(levels)))

        def outer(columns: list[list[Interval]], factor: Any) -> Any:
            return [outer(columns[1:], factor * entry) for entry in columns[0]] if columns else factor

        return self._value(
            lambda parts: outer([x.fock_amplitudes(*a, cutoff) for x, a in zip(parts, given)], 1), enclose
        )

    def error_word_overlap(
        self, position: Any, momentum: Any, bra: Any = 0, ket: Any = 0, *, enclose: bool = False
    ) -> Any:
        """⟨ξ₁, ξ₂, bra|ket⟩ for the ideal displaced codeword, scaled so that its square is a density on the cell."""
        given = list(zip(self._per_mode(position, "ξ₁"), self._per_mode(momentum, "ξ₂"), self._pairs(bra, ket)))

        def overlap(parts: list[GaussianCombs]) -> Interval:
            return prod(
                x.error_word_overlap(x.sums.real(a), x.sums.real(b), *pair) for x, (a, b, pair) in zip(parts, given)
            )

        return self._value(overlap, enclose)

    def modulation(self, momentum: Any, *, enclose: bool = False) -> Any:
        """g(ξ₂): for small Δ, the factor by which the squared error-word overlap differs in shape from a GKP word's."""
        kicks = self._per_mode(momentum, "ξ₂")
        return self._value(
            lambda parts: prod(x.modulation(x.sums.real(kick)) for x, kick in zip(parts, kicks)), enclose
        )

    def intrinsic_error_probability(self, label: Any = 0, *, enclose: bool = False) -> Any:
        """The weight of a codeword outside a third of the correctable range of each quadrature."""
        labels = to_labels(label, self.dimensions)
        # The answer is near exp(−πc/18KΔ²), and comes from 1 minus the weight inside.
        cancelled = min(1 / (self.width * self.width) * fmpq(f.c, 4 * f.dimension) for f in self.factors).floor()
        if cancelled > _MOST_CANCELLED_BITS:
            raise LimitError(
                f"the intrinsic error probability is below 1e-{cancelled * 3 // 10}, and too many digits cancel in it; "
                "use a larger Δ"
            )

        def outside(parts: list[GaussianCombs]) -> Interval:
            return 1 - prod(part.chance_within_a_third(mu) for part, mu in zip(parts, labels))

        return self._value(outside, enclose, int(cancelled * 101 // 100))

    def asymptotics(self) -> Asymptotics:
        """exp(−πc/2KΔ²) and 1/2Δ² + c/2 − 1 beside the truth. We warn past a factor 10 and past 10% respectively."""
        energies, overlaps = self.energies(), self.overlaps()
        energy = self._value(lambda parts: sum(1 / (2 * x.variance) + x.iv.mpf(x.c - 2) / 2 for x in parts), True).upper
        largest = formula = None
        warnings = []
        if len(energies) > 1:
            largest = max(entry for i, row in enumerate(overlaps) for entry in row[:i])
            nearest = min((fmpq(f.c, f.dimension), j) for j, f in enumerate(self.factors) if f.dimension > 1)[1]
            formula = self._value(
                lambda parts: (x := parts[nearest]).iv.exp(-((x.c * x.step) ** 2) / (4 * x.variance)), False
            )
            if not 0.1 < largest / formula < 10:
                warnings.append("the asymptotic overlap is off by more than a factor of 10")
        if any(abs(value - energy) > value / 10 for value in energies):
            warnings.append("the asymptotic energy is off by more than 10%")
        return Asymptotics(largest, formula, min(energies), max(energies), energy, tuple(warnings))

    def _key(self) -> tuple[Any, ...]:
        return self.factors, self.width, self.digits, self.normalization

    def __repr__(self) -> str:
        return f"<FiniteEnergyCode with delta {brief(self.width)}: {self.code.summary()}>"
