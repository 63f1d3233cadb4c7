"""Finite-energy codewords of any code of full rank, to any number of relative digits."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property, partial
from itertools import product
from math import prod

import mpmath
from flint import fmpq

from lca_exact.codes.code import Code, check_code
from lca_exact.codes.labels import Label, to_index, to_labels
from lca_exact.distances.distance import distance
from lca_exact.errors import InputError, LimitError, NotApplicableError
from lca_exact.exact.coerce import is_list, to_integer, to_surd, to_surds
from lca_exact.exact.inputs import DecimalNumber
from lca_exact.exact.printing import brief
from lca_exact.exact.surd import Surd
from lca_exact.frozen import Frozen
from lca_exact.phase_space.gate import Gate
from lca_exact.phase_space.operator import OneOrMany, Operator, check_operator
from lca_exact.states.comb_words import CombWords
from lca_exact.states.conventions import convention_for, words_of
from lca_exact.states.gaussian_combs import GaussianCombs
from lca_exact.states.intervals import Interval, Rounded, Sums, modulus, to_digits
from lca_exact.states.lattice_sums import Report
from lca_exact.states.words import Words, mean_level

MOST_WORDS = 256
MOST_WORDS_FOR_CODE_ENERGY = 48
_MOST_WORDS_FOR_SERIES = 64
_MOST_COMB_PAIRS = 300_000
_MOST_CANCELLED_BITS = 2000


@dataclass(frozen=True)
class Asymptotics:
    """The small-Δ formulas of arXiv:2508.04819 beside the true values, with a warning for each that is far off.

    `largest_overlap` is the size of that of two different codewords, and it and its formula are None for a state.
    """

    largest_overlap: mpmath.mpf
    overlap_formula: mpmath.mpf
    lowest_energy: mpmath.mpf
    highest_energy: mpmath.mpf
    energy_formula: mpmath.mpf
    warnings: tuple[str, ...]


def _nested(flat: list[Interval], side: int, depth: int) -> list[Interval]:
    for _ in range(depth - 1):
        flat = [flat[start : start + side] for start in range(0, len(flat), side)]
    return flat


def _real_where_possible(value: Rounded) -> Rounded:
    if isinstance(value, tuple):
        return tuple(map(_real_where_possible, value))
    return value if value.imag else value.real


class FiniteEnergyCode(Frozen):
    """The normalised codewords of width `delta`. Here 0.3 and "0.3" mean 3/10. `normalization` names the convention:

    - "comb", the default for products of simple codes: teeth of width Δ under an envelope of width 1/Δ, with each of
      a codeword's c combs normalised alone; "envelope": the same, with the codeword normalised as a whole;
    - "number", the default for all other codes: exp(−Δ²n̂) on the ideal words;
    - "encoded": the "comb" words of a product of simple codes, after `encoder`, a gate from that product to the code.
      Without one it is the gate of `codeword(code)`.

    Methods return mpmath numbers with `digits` correct relative digits, or with `enclose=True` proven bounds. Under
    "number" and "encoded", a value whose terms cancel as far as they are followed is given as 0, with bounds around it.
    A label is a list as for `codeword`, or one index with the last running fastest. Positions and ξ are in absolute
    units, ħ = 1. `progress` is called with a line of text during long jobs.

    >>> from lca_exact import constructions, simple_code
    >>> mpmath.nstr(FiniteEnergyCode(simple_code(3, 2), "0.1").overlap(0, 1), 12)
    '9.17425135852e-103'
    >>> mpmath.nstr(FiniteEnergyCode(constructions.d4_gkp(), "0.5").code_energy(), 9)
    '3.08457567'
    """

    def __init__(
        self,
        code: Code,
        delta: DecimalNumber,
        *,
        digits: int = 15,
        normalization: str | None = None,
        encoder: Gate | None = None,
        progress: Report | None = None,
    ) -> None:
        self.code, self.convention = code, convention_for(check_code(code), normalization, encoder)
        self.normalization, self.factors = self.convention.name, self.convention.factors
        by_factor = encoder is not None or (self.factors and code.recognized_factors)  # then a label has a digit a mode
        self.dimensions = tuple(factor.dimension for factor in self.factors) if by_factor else code.logical_dimensions
        self.width = to_surd(delta, "delta", decimals=True)
        if self.width <= 0:
            raise InputError(f"delta must be positive, not {brief(self.width)}")
        if not fmpq(1, 10**9) <= self.width <= 1000:
            raise LimitError(f"delta must be between 1e-9 and 1000, not {brief(self.width)}")
        self.digits = to_integer(digits, "digits", 1, 10_000)
        if progress is not None:
            if not callable(progress):
                raise InputError(f"progress must be a function of one line of text, not a {type(progress).__name__}")
            self.__dict__["report"] = progress
        self.__dict__["words"] = words_of(code, self.convention, self.width, self.report)

    @cached_property
    def report(self) -> Report:
        return lambda text: None

    @cached_property
    def words(self) -> Words:
        return words_of(self.code, self.convention, self.width, self.report)

    @cached_property
    def _sums(self) -> Callable[[int], Sums]:
        return cache(Sums)

    def _value(self, compute: Callable[[Sums], Interval], enclose: bool, cancelled: int = 0) -> Rounded:
        return to_digits(lambda bits: compute(self._sums(bits)), self.digits, enclose, cancelled)

    def _amplitude(self, compute: Callable[[Sums], Interval], enclose: bool) -> Rounded:
        """The same, as a real number unless its imaginary part shows in the digits."""
        value = self._value(compute, enclose)
        return value if enclose else _real_where_possible(value)

    def all_labels(self) -> range:
        """The index of every word, if they are few enough to list."""
        count = self.words.dimension
        if count > MOST_WORDS or any(factor.dimension**2 * factor.c > _MOST_COMB_PAIRS for factor in self.factors):
            raise LimitError(
                f"K = {brief(count)} is too large to list: the limits are K ≤ {MOST_WORDS} and "
                f"K²c ≤ {_MOST_COMB_PAIRS:,}"
            )
        return range(count)

    def _per_mode(self, value: OneOrMany, name: str) -> list[Surd]:
        values = to_surds(value if is_list(value) else [value], name, self.code.modes, decimals=True)
        if any(abs(value) > 10**100 for value in values):
            raise LimitError(f"{name} must be at most 1e100 in size")
        return values

    def overlap(self, bra: Label, ket: Label, *, enclose: bool = False) -> Rounded:
        """⟨bra|ket⟩."""
        pair = to_index(bra, self.dimensions), to_index(ket, self.dimensions)
        return self._amplitude(lambda sums: self.words.overlaps([pair], sums)[0], enclose)

    def overlaps(self, *, enclose: bool = False) -> Rounded:
        """The K × K overlap matrix, as rows."""
        labels = self.all_labels()
        if self.normalization == "number":
            to_integer(self._largest_part, "the dimension K to list its theta series", most=_MOST_WORDS_FOR_SERIES)
        return self._amplitude(lambda sums: _nested(self._overlap_table(sums), len(labels), 2), enclose)

    @cached_property
    def _overlap_table(self) -> Callable[[Sums], list[Interval]]:
        return cache(partial(self.words.overlaps, list(product(self.all_labels(), self.all_labels()))))

    def energy(self, label: Label, *, enclose: bool = False) -> Rounded:
        """⟨N̂⟩ in one codeword, where N̂ counts the photons and each qudit's level."""
        index = to_index(label, self.dimensions)
        return self._value(lambda sums: self.words.energies([index], sums)[0], enclose)

    def energies(self, *, enclose: bool = False) -> Rounded:
        """⟨N̂⟩ in each codeword."""
        return self._value(self._energy_table, enclose)

    @cached_property
    def _energy_table(self) -> Callable[[Sums], list[Interval]]:
        return cache(partial(self.words.energies, self.all_labels()))

    @property
    def _largest_part(self) -> int:
        return max((factor.dimension for factor in self.factors), default=self.code.dimension)

    @property
    def has_code_energy(self) -> bool:
        """Whether the code is small enough for `code_energy`."""
        return self._largest_part <= MOST_WORDS_FOR_CODE_ENERGY

    @cached_property
    def _code_energy(self) -> Callable[[Sums], Interval]:
        to_integer(self._largest_part, "the dimension K for the code's energy", most=MOST_WORDS_FOR_CODE_ENERGY)
        return cache(self.words.code_energy)

    def code_energy(self, *, enclose: bool = False) -> Rounded:
        """n̄ = Tr(P·N̂)/K, for the projector P on the span of the codewords."""
        return self._value(self._code_energy, enclose)

    def effective_dimension(self) -> int:
        """⌈2n̄ + 1⌉."""
        for digits in (min(self.digits, 20), 40, 200, 2000):
            ends = to_digits(lambda bits: 2 * self._code_energy(self._sums(bits)) + 1, digits, True)
            low, high = (mpmath.libmp.to_int(end._mpf_, "c") for end in ends)
            if low == high:
                return int(low)
        raise NotApplicableError("2n̄ + 1 is too close to an integer to round")

    def expectation(
        self, operator: Operator, label: Label = 0, ket: Label | None = None, *, enclose: bool = False
    ) -> Rounded:
        """⟨label|operator|label⟩, or ⟨label|operator|ket⟩, as a complex number."""
        pair = to_index(label, self.dimensions), to_index(label if ket is None else ket, self.dimensions)
        check_operator(operator, self.code.space)
        return self._value(lambda sums: self.words.expectation(operator, *pair, sums), enclose)

    def wavefunction(self, label: Label, position: OneOrMany, levels: Label = 0, *, enclose: bool = False) -> Rounded:
        """⟨position, levels|label⟩, with a position for each mode and a level for each qudit."""
        given = to_index(label, self.dimensions), self._per_mode(position, "the position")
        level = to_index(levels, self.code.qudits)
        return self._amplitude(lambda sums: self.words.wavefunction(*given, level, sums), enclose)

    def fock_amplitudes(self, label: Label, cutoff: int, levels: Label = 0, *, enclose: bool = False) -> Rounded:
        """⟨n, levels|label⟩ for n below the cutoff, nested one deep for each mode."""
        cutoff, modes = to_integer(cutoff, "the cutoff", 1), self.code.modes
        to_integer(cutoff**modes, "the number of amplitudes", most=10**6)
        given = to_index(label, self.dimensions), to_index(levels, self.code.qudits), cutoff
        return self._amplitude(lambda sums: _nested(self.words.fock_amplitudes(*given, sums), cutoff, modes), enclose)

    def weight_lost(self, label: Label, cutoff: int) -> float:
        """The weight of a codeword that has `cutoff` photons or more in some mode, as a float good to about 1e-13.

        >>> from lca_exact.constructions import hexagonal_gkp
        >>> round(FiniteEnergyCode(hexagonal_gkp(), "0.3").weight_lost(0, 20), 3)
        0.035
        """
        cutoff, parts, kept = to_integer(cutoff, "the cutoff", 1), self.words.parts, 1.0
        to_integer(self._largest_part, "the dimension K for Fock vectors", most=MOST_WORDS)
        for part, mu in zip(parts, to_labels(to_index(label, self.dimensions), [part.dimension for part in parts])):
            kept *= float((abs(part.fock_vectors(cutoff)[mu]) ** 2).sum())
        return max(1 - kept, 0.0)

    def _combs(self, sums: Sums) -> list[GaussianCombs]:
        combs = [part.combs(sums) for part in self.words.parts if isinstance(part, CombWords)]
        if not combs:
            raise NotApplicableError(
                "this is defined only for simple codes and their products, with the normalization comb or envelope"
            )
        return combs

    def error_word_overlap(
        self, position: OneOrMany, momentum: OneOrMany, bra: Label = 0, ket: Label = 0, *, enclose: bool = False
    ) -> Rounded:
        """⟨ξ₁, ξ₂, bra|ket⟩ for the ideal displaced codeword, scaled so that its square is a density on the cell."""
        labels = to_labels(bra, self.dimensions), to_labels(ket, self.dimensions)
        given = list(zip(self._per_mode(position, "ξ₁"), self._per_mode(momentum, "ξ₂"), *labels))

        def overlap(sums: Sums) -> Interval:
            return prod(
                combs.error_word_overlap(sums.real(shift), sums.real(kick), mu, nu)
                for combs, (shift, kick, mu, nu) in zip(self._combs(sums), given)
            )

        return self._value(overlap, enclose)

    def modulation(self, momentum: OneOrMany, *, enclose: bool = False) -> Rounded:
        """g(ξ₂): for small Δ, the factor by which the squared error-word overlap differs in shape from a GKP word's."""
        kicks = self._per_mode(momentum, "ξ₂")
        return self._value(
            lambda sums: prod(x.modulation(sums.real(kick)) for x, kick in zip(self._combs(sums), kicks)), enclose
        )

    def intrinsic_error_probability(self, label: Label = 0, *, enclose: bool = False) -> Rounded:
        """The weight of a codeword outside a third of the correctable range of each quadrature."""
        labels = to_labels(label, self.dimensions)
        # The answer is near exp(−πc/18KΔ²), and comes from 1 minus the weight inside.
        ratios = (fmpq(combs.c, 4 * combs.size) for combs in self._combs(self._sums(64)))
        cancelled = (min(ratios) / (self.width * self.width)).floor()
        if cancelled > _MOST_CANCELLED_BITS:
            raise LimitError(
                f"the intrinsic error probability is below 1e-{cancelled * 3 // 10}, and too many digits cancel in it; "
                "use a larger Δ"
            )

        def outside(sums: Sums) -> Interval:
            return 1 - prod(combs.chance_within_a_third(mu) for combs, mu in zip(self._combs(sums), labels))

        return self._value(outside, enclose, int(cancelled * 101 // 100))

    def _energy_formula(self, sums: Sums) -> Interval:
        """Each quadrature has the variance 1/2Δ², which an encoder stretches."""
        encoder, modes = self.convention.encoder, self.code.modes
        stretch = Surd.of(2 * modes)
        if encoder is not None:
            stretch = sum((entry * entry for row in encoder.v_cv.surds() for entry in row), Surd.of(0))
        photons = sums.real(stretch / (4 * self.width * self.width)) - sums.iv.mpf(modes) / 2
        return photons + mean_level(self.code.space, sums)

    def _overlap_formula(self, sums: Sums) -> Interval:
        """exp(−πd²/2Δ²), for the squared pure-displacement distance d² before any encoder."""
        squares = [Surd.of(fmpq(factor.c, factor.dimension)) for factor in self.factors if factor.dimension > 1]
        squared = min(squares) if squares else distance(self.code).high
        return sums.zero if squared is None else sums.iv.exp(-sums.pi * sums.real(squared / (2 * self.width**2)))

    def asymptotics(self) -> Asymptotics:
        """exp(−πc/2KΔ²) and 1/2Δ² + c/2 − 1 beside the truth. We warn past a factor 10 and past 10% respectively.

        For any other code, c/K becomes its squared pure-displacement distance, and the energy is summed over modes.
        """
        overlaps, energies = self.overlaps(), self.energies()
        energy = self._value(self._energy_formula, True).upper
        largest = formula = None
        warnings = []
        if len(energies) > 1:
            largest = max(modulus(entry, self.digits) for i, row in enumerate(overlaps) for entry in row[:i])
            formula = self._value(self._overlap_formula, False)
            if not formula / 10 <= largest <= formula * 10:
                warnings.append("the asymptotic overlap is off by more than a factor of 10")
        if any(abs(value - energy) > value / 10 for value in energies):
            warnings.append("the asymptotic energy is off by more than 10%")
        return Asymptotics(largest, formula, min(energies), max(energies), energy, tuple(warnings))

    def _key(self) -> tuple[object, ...]:
        basis = None if self.factors else (self.code, self.code.logicals)
        return self.convention, basis, self.width, self.digits

    def __repr__(self) -> str:
        return f"<FiniteEnergyCode with delta {brief(self.width)}, {self.normalization}: {self.code.summary()}>"
