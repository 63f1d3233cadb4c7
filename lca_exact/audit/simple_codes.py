"""Sections III and IV: simple codes and their decoders."""

from __future__ import annotations

from functools import reduce
from math import gcd
from operator import add

from flint import fmpq

from lca_exact.audit.claim import (
    CONVENTION,
    FALSE,
    PROVEN,
    SMALL_CODES,
    TYPO,
    Refutation,
    Section,
    expect,
    proven,
    small_codes,
)
from lca_exact.codes.code import Code
from lca_exact.codes.simple import simple_code
from lca_exact.codes.simple_parameters import SimpleParameters
from lca_exact.decoding.region_decoder import RegionDecoder
from lca_exact.distances.distance import distance
from lca_exact.distances.lengths import cell_volume
from lca_exact.exact.coerce import to_surd
from lca_exact.exact.printing import to_value
from lca_exact.exact.surd import ZERO, Surd
from lca_exact.integer.bezout import bezout
from lca_exact.phase_space.operator import Operator
from lca_exact.states.amplitudes import unit_amplitude
from lca_exact.states.codewords import codeword, dual_codeword, gkp_components
from lca_exact.states.comb import Comb

section = Section()

# The paper's table of (a, b), by c and then d.
PRINTED_BEZOUT = {
    2: {1: (-1, 0)},
    3: {1: (-1, 0), 2: (1, 1)},
    4: {1: (-1, 0), 3: (1, 1)},
    5: {1: (-1, 0), 2: (2, 1), 3: (-2, -1), 4: (1, 1)},
    6: {1: (-1, 0), 5: (1, 1)},
    7: {1: (-1, 0), 2: (3, 1), 3: (2, 1), 4: (-2, -1), 5: (-3, -2), 6: (1, 1)},
    8: {1: (-1, 0), 3: (-3, -1), 5: (3, 2), 7: (1, 1)},
    9: {1: (-1, 0), 2: (4, 1), 4: (2, 1), 5: (-2, -1), 7: (-4, -3), 8: (1, 1)},
    10: {1: (-1, 0), 3: (3, 1), 7: (-3, -2), 9: (1, 1)},
}
# The printed codewords, as (multiple of √(π/3), qudit level) for each comb.
PRINTED_WORDS = {
    (2, 1, 1): [[(0, 0), (3, 1)], [(1, 1), (4, 0)], [(2, 0), (5, 1)]],
    (3, 2, 0): [[(0, 0), (2, 1), (4, 2)], [(1, 2), (3, 0), (5, 1)]],
}


def _comb(factor: SimpleParameters, teeth: list[tuple[int, int]], form: str = "position") -> Comb:
    cells = ((((factor.step * n,), (level,) * (factor.c > 1)), unit_amplitude()) for n, level in teeth)
    return Comb(factor.space.qudits, [factor.step * (factor.c * factor.dimension)], [ZERO], cells, form)


@section.claim("Sec. III A, Eq. (23)", PROVEN)
def stabilizers_commute() -> str:
    """The stabilizers of the (c, d, θ) code commute."""
    return proven("stabilizers")


@section.claim("Sec. III A, Eq. (22); Appendix F 2")
def logical_dimension() -> str:
    """K = |cθ + d|. A multiple of c moves freely between d and θ, and flipping both signs gives the same code."""
    for c, d, theta in ((c, d, theta) for c in range(1, 8) for d in range(-7, 8) for theta in range(-2, 3)):
        if gcd(c, d) == 1 and c * theta + d:
            code = simple_code(c, d, theta)
            expect(code.dimension == abs(c * theta + d), (c, d, theta))
            expect(theta or code == simple_code(c, d + c, -1) == simple_code(c, -d), (c, d))
    return "c ≤ 7, |d| ≤ 7, |θ| ≤ 2, by the Smith form"


@section.claim("Secs. III A, III B")
def possible_dimensions() -> str:
    """There are c − 1 classes for prime c, and fewer otherwise.

    K is odd for c = 2, ±1 mod 3 or 6 for those, never c.
    """
    residues = {c: {simple_code(c, d).dimension % c for d in range(1, 25) if gcd(c, d) == 1} for c in range(2, 12)}
    expect(all((len(found) == c - 1) == (c in (2, 3, 5, 7, 11)) and 0 not in found for c, found in residues.items()))
    expect((residues[2], residues[3], residues[6]) == ({1}, {1, 2}, {1, 5}))
    return "c = 2 to 11, K ≤ 24"


@section.claim("Secs. III A, III B", kind=CONVENTION)
def gkp_case() -> str:
    """At c = 1 the code is the square GKP code with K = θ + 1. That takes d = 1, outside the stated 0 ≤ d ≤ c − 1."""
    for theta in range(8):
        root = to_surd(theta + 1).sqrt()
        expect(simple_code(1, 1, theta) == Code([[root, 0], [0, root]]), theta)
    return "θ = 0 to 7"


@section.claim("Sec. III B, Eqs. (24), (26)")
def codewords() -> str:
    """The combs |μ̄⟩ are fixed by the stabilizers, and together use each GKP word of dimension Kc once."""
    for factor, code in small_codes():
        size, c = factor.dimension, factor.c
        for mu in range(size):
            word = _comb(factor, [(n * size + mu, -(n * factor.d + mu)) for n in range(c)])
            expect(word == codeword(code, mu) and all(word.apply(s) == word for s in code.stabilizers), factor)
        parts = [gkp_components(code, mu) for mu in range(size)]
        expect(sorted(word for part in parts for word, _ in part) == list(range(size * c)), factor)
        expect(all(len({level for _, level in part}) == c for part in parts), factor)
    return SMALL_CODES


@section.claim("Sec. III B, Eqs. (27), (28)")
def printed_codewords() -> str:
    """The printed words of the qutrit in a qubit, and of the qubit in a qutrit."""
    for parameters, words in PRINTED_WORDS.items():
        factor = SimpleParameters(*parameters)
        expect(factor.step * factor.step * 2 == fmpq(1, 3))
        expect(
            [_comb(factor, teeth) for teeth in words]
            == [codeword(simple_code(*parameters), mu) for mu in range(len(words))]
        )
    return "all five words"


@section.claim("Sec. III C, Eq. (30)", PROVEN)
def logicals_commute_with_stabilizers() -> str:
    """X̄ and Z̄ commute with the stabilizers."""
    return proven("logicals")


@section.claim("Sec. III C, Eq. (31); Appendix F 2", PROVEN)
def logical_commutator() -> str:
    """X̄ and Z̄ commute up to exp(2πi(aθ + b)/K), which is a primitive K-th root of unity."""
    return proven("commutator", "primitive")


@section.claim("Sec. III C, Eqs. (30), (31)", kind=CONVENTION)
def logicals_are_not_canonical() -> str:
    """X̄ and Z̄ generate the logical Paulis, but need not be a canonical pair. X̄ and Z̄ to the power −c are one."""
    for factor, code in small_codes():
        x, z = factor.generating_logicals
        expect((x, z**-factor.c) == factor.canonical_logicals, factor)
        expect(factor.dimension == 1 or code.with_logicals([factor.canonical_logicals]) == code, factor)
    return SMALL_CODES


@section.claim("Sec. III C, Eq. (32)")
def dual_basis() -> str:
    """Z̄ to the power μ on |+̄⟩ is, up to a positive factor, the printed comb over p and X."""
    for factor, code in (pair for pair in small_codes() if pair[0].c <= 5):
        size, a = factor.dimension, factor.bezout.a
        plus = reduce(add, (codeword(code, mu) for mu in range(size)))
        expect(plus == dual_codeword(code, 0), factor)
        for mu in range(size):
            printed = _comb(factor, [(n * size - mu, n + a * mu) for n in range(factor.c)], "momentum")
            expect(printed.scaled(Surd.of(size).sqrt()) == dual_codeword(code, mu), (factor, mu))
    return "all coprime 1 ≤ d ≤ c ≤ 5 with θ = 0, 1"


@section.claim("Sec. III C, above Eq. (32)", FALSE, TYPO)
def plus_state_spacing() -> Refutation:
    """|+̄⟩ is the LCA state's momentum comb with the spacing √(2π/Kc)."""
    for factor, code in small_codes():
        state = dual_codeword(code, 0)
        places = sorted(position for (position,), _ in state.cells)
        expect([*places, state.spacings[0]][1] == factor.step * factor.dimension, factor)
    return Refutation(
        "on the (3, 2) code the teeth are √(4π/3) apart, not √(π/3)",
        f"the spacing is √(2πK/c), as the displayed formula has it; checked for {SMALL_CODES}",
    )


@section.claim("Sec. III C, Table III")
def bezout_table() -> str:
    """The table of Bézout pairs, with its empty cells."""
    expect({c: {d: tuple(bezout(c, d)) for d in range(1, c) if gcd(c, d) == 1} for c in range(2, 11)} == PRINTED_BEZOUT)
    return "all 31 entries"


@section.claim("Sec. IV A, Eqs. (35), (36)")
def pure_displacement_distance() -> str:
    """The distance is √(2πc/K), attained by X̄ to the power c, and the cell has the area 2πc/K."""
    for factor, code in small_codes():
        ratio, power = to_value(fmpq(factor.c, factor.dimension)), factor.generating_logicals[0] ** factor.c
        expect(cell_volume(code) == ratio == power.squared_length and not power.weight, factor)
        expect(factor.dimension == 1 or distance(code).squared == ratio, factor)
    return f"{SMALL_CODES}, by proven search"


@section.claim("Sec. IV B, Eqs. (40), (42)")
def paulis_as_shifts() -> str:
    """X = exp(−2iδp)·X̄† and Z to the power a is exp(2iδx)·Z̄, with δ = d_LCA/2c."""
    for factor, _ in small_codes():
        x, z = factor.generating_logicals
        expect(factor.operator(x=1) == factor.operator(position=1) * x.inverse(), factor)
        expect(factor.operator(z=factor.bezout.a) == factor.operator(momentum=1) * z, factor)
    return SMALL_CODES


def _corrects(decoder: RegionDecoder, steps: fmpq, x: int, z: int) -> bool:
    factor = decoder.parameters
    shift = Operator.on(factor.space, position=factor.step * steps, momentum=-factor.step * steps)
    return decoder.decode(shift * factor.operator(x=x, z=z)).success


@section.claim("Secs. IV A, IV B, Eqs. (37)-(39)")
def decoders() -> str:
    """One decoder corrects shifts below d_LCA/2, and the other any Pauli with shifts below δ. Neither corrects more."""
    inside, outside = fmpq(499, 1000), fmpq(501, 1000)
    for factor, code in small_codes():
        pure, qudit, c = RegionDecoder(code), RegionDecoder(code, "any_qudit_error"), factor.c
        expect(
            _corrects(pure, inside * c, 0, 0) and all(_corrects(qudit, -inside, j, 2 * j + 1) for j in range(c)), factor
        )
        expect(
            factor.dimension == 1 or not (_corrects(pure, outside * c, 0, 0) or _corrects(qudit, outside, 0, 0)), factor
        )
    return f"{SMALL_CODES}, just inside and outside the bounds"


@section.claim("Sec. IV B, Eq. (39)", kind=CONVENTION)
def region_boundaries() -> str:
    """The printed regions include their lower ends, while the text gives a boundary to the lower label.

    We follow the former.
    """
    decoder = RegionDecoder(simple_code(3, 2), "any_qudit_error")
    boundary = Operator.on(decoder.code.space, position=decoder.parameters.step / 2)
    expect(decoder.decode(boundary).correction.x == (2,))
    return "the first boundary of the (3, 2) code"


@section.claim("Sec. IV C")
def balanced_decoder() -> str:
    """For a qubit, moving the boundary trades the pure shifts that are corrected for those that come with a flip."""
    for theta, share in ((theta, fmpq(n, 8)) for theta in (1, 2, 3) for n in range(1, 8)):
        decoder = RegionDecoder(simple_code(2, 1, theta), "balanced", widths=share)
        for x, reach in ((0, share), (1, 1 - share)):
            expect(
                _corrects(decoder, reach * fmpq(99, 100), x, x)
                and not _corrects(decoder, reach * fmpq(101, 100), x, x),
                share,
            )
    return "K = 3, 5, 7, with the boundary at each eighth"
