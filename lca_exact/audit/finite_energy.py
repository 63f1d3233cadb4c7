"""Section V: normalizable codewords."""

from __future__ import annotations

import math
from functools import cache
from itertools import pairwise
from typing import SupportsFloat

import mpmath

from lca_exact.audit.claim import (
    CONVENTION,
    ERROR,
    FALSE,
    NUMERICAL,
    PROVEN,
    Refutation,
    Section,
    expect,
    proven,
)
from lca_exact.codes.simple import simple_code
from lca_exact.states.finite_energy import FiniteEnergyCode
from lca_exact.states.recovery import recovery_fidelity

section = Section()
_CODES = [(2, 3), (3, 2), (3, 4), (5, 3), (4, 7)]
_RANGE = "(c, K) = (2, 3), (3, 2), (3, 4), (5, 3), (4, 7)"


def _over_gaussian(value: SupportsFloat, numerator: float, denominator: float, delta: float) -> float:
    """The value over exp(−π·numerator/(2Δ²·denominator))."""
    return math.exp(float(mpmath.log(value)) + math.pi * numerator / (2 * delta**2 * denominator))


@section.claim("Sec. V, Eq. (45a)", FALSE, ERROR)
def gkp_overlap() -> Refutation:
    """Two GKP words overlap asymptotically by exp(−π(μ − ν)²/2KΔ²)."""
    for size in range(2, 8):
        words = FiniteEnergyCode(simple_code(1, size), "0.05")
        for gap in range(1, size):
            cyclic = min(gap, size - gap)
            expect(
                abs(_over_gaussian(words.overlap(0, gap), cyclic**2, size, 0.05) / (1 + (2 * gap == size)) - 1) < 0.02,
                size,
            )
    ratio = _over_gaussian(FiniteEnergyCode(simple_code(1, 3), "0.2").overlap(0, 2), 4, 3, 0.2)
    expect(ratio > 1e10)
    return Refutation(
        f"for K = 3 and Δ = 0.2, words 0 and 2 overlap by {ratio:.1e} times the formula",
        "μ − ν is the distance round the cycle of K, and opposite words get a factor 2; "
        "within 2% for K ≤ 7 at Δ = 0.05. The bound of Eq. (45b) stands, up to that factor",
    )


@section.claim("Sec. V A, Eq. (47)", NUMERICAL, CONVENTION)
def lca_overlap() -> str:
    """The overlap of two codewords is at most about exp(−πc/2KΔ²).

    This holds up to a constant, which is 2 for K = 2.
    """
    for c, size in _CODES:
        largest = FiniteEnergyCode(simple_code(c, size), "0.04").asymptotics().largest_overlap
        expect(abs(_over_gaussian(largest, c, size, 0.04) / (1 + (size == 2)) - 1) < 0.02, (c, size))
    return f"within 2% at Δ = 0.04 for {_RANGE}"


@section.claim("Sec. V A, Eqs. (48)-(50)", PROVEN)
def overlap_exponent() -> str:
    """Solving the qudit's delta function turns the exponent's K(j′ − j) + μ − ν into c((aθ + b)(μ − ν) − K·M)."""
    return proven(also=("K*a + 1 = c*(a*theta + b)",))


@section.claim("Sec. V B, Eqs. (53), (54)", NUMERICAL)
def error_word_overlap() -> str:
    """Near the origin, the squared error-word overlap is that of a GKP word of dimension Kc times g(ξ₂)."""
    for c, size in _CODES:
        words, gkp = (FiniteEnergyCode(code, "0.01") for code in (simple_code(c, size), simple_code(1, c * size)))
        ratios = [
            abs(words.error_word_overlap(x, p) / gkp.error_word_overlap(x, p)) ** 2 / words.modulation(p)
            for x, p in (("0", "0"), ("0.01", "0.005"), ("-0.02", "0.01"))
        ]
        expect(max(ratios) / min(ratios) < 1.01, (c, size))
        printed = (
            math.sin(0.3 * math.sqrt(math.pi * size * c / 2)) / math.sin(0.3 * math.sqrt(math.pi * size / (2 * c)))
        ) ** 2
        expect(abs(words.modulation("0.3") / printed - 1) < 1e-9, (c, size))
    return f"proportional within 1% at Δ = 0.01 and |ξ| ≤ 2Δ for {_RANGE}"


@section.claim("Sec. V B, below Eq. (54)", FALSE, ERROR)
def modulation_peaks() -> Refutation:
    """g has no peak in the correctable range but the one at ξ₂ = 0."""
    samples = 120
    for c, size in ((2, 3), (3, 2), (4, 1), (4, 3), (5, 2), (6, 5), (7, 3)):
        words, half = FiniteEnergyCode(simple_code(c, size), "0.3"), math.sqrt(math.pi * c / (2 * size))
        # The range is one period of g, so its two ends are neighbours.
        values = [float(words.modulation(half * (2 * n / samples - 1))) for n in range(samples)]
        peaks = [value for n, value in enumerate(values) if values[n - 1] < value > values[(n + 1) % samples]]
        *lesser, main = sorted(peaks)
        expect(main == values[samples // 2] and len(lesser) == c - 2, (c, size))
        expect(all(peak / main < 1 / 9 + 1e-9 for peak in lesser), (c, size))
        expect(c != 4 or abs(lesser[0] / main - 2 / 27) < 1e-3, (c, size))
    return Refutation(
        "for c = 4 there are two more peaks inside the range, 2/27 as high",
        "that holds for c = 2. In general there are c − 2 lesser peaks, at most a ninth as high, so the conclusion "
        f"that the paper draws stands; found numerically for c = 2 to 7, at {samples} points",
    )


@section.claim("Sec. V C, Eqs. (56)-(58)", NUMERICAL)
def energy() -> str:
    """The energy tends to 1/2Δ² + c/2 − 1, and so the effective dimension to 1/Δ² + c − 1."""
    for c, size in _CODES:
        words = FiniteEnergyCode(simple_code(c, size), "0.03")
        expect(
            all(abs(value - (1 / 0.0018 + c / 2 - 1)) < 0.01 for value in (*words.energies(), words.code_energy())),
            (c, size),
        )
        expect(words.effective_dimension() == math.ceil(1 / 0.0009 + c - 1), (c, size))
    return f"within 0.01 at Δ = 0.03 for {_RANGE}; it needs 1/Δ to be large beside √(2πKc)"


@cache
def _curve(c: int, size: int) -> list[tuple[float, float]]:
    results = (recovery_fidelity(simple_code(c, size), f"1/sqrt({n})", "0.05") for n in (7, 10, 14, 20, 28))
    return [(result.energy, result.fidelity) for result in results]


@section.claim("Sec. V D, Fig. 4", NUMERICAL)
def fidelity_rises_with_energy() -> str:
    """At γ = 0.05, the fidelity of transpose recovery rises with the energy, for GKP and for qubit LCA codes."""
    for c, size in ((c, size) for c in (1, 2) for size in (3, 5, 7, 9)):
        expect(all(a[0] < b[0] and a[1] < b[1] for a, b in pairwise(_curve(c, size))), (c, size))
    return "K = 3, 5, 7, 9 at 1/Δ² = 7, 10, 14, 20, 28"


@section.claim("Sec. V D, Fig. 4", NUMERICAL)
def lca_beats_gkp_at_low_energy() -> str:
    """For K = 7 and 9, the qubit LCA code has the higher fidelity at low energy."""
    for size in (7, 9):
        for lca_energy, lca_fidelity in _curve(2, size)[1:4]:
            gkp = recovery_fidelity(simple_code(1, size), 1 / math.sqrt(2 * lca_energy + 1), "0.05")
            expect(gkp.energy >= lca_energy and gkp.fidelity < lca_fidelity, size)
    return "at 1/Δ² = 10, 14, 20, against GKP codes of at least the same energy"
