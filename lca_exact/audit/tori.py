"""Sections VI and VII and their appendices: standard forms, tori and Morita equivalence."""

from __future__ import annotations

import random
from itertools import product
from math import prod

from flint import fmpq, fmpq_mat, fmpz_mat

from lca_exact.audit.claim import (
    CONVENTION,
    ERROR,
    FALSE,
    PROVEN,
    RANDOM_TORI,
    TYPO,
    Refutation,
    Section,
    expect,
    forms_of,
    proven,
    random_tori,
)
from lca_exact.codes.morita import MoritaDuality
from lca_exact.codes.simple import commutation_code, simple_code, simple_factors
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.surd import Surd
from lca_exact.integer.lattices import solve_integer
from lca_exact.integer.pfaffian import rational_pfaffian
from lca_exact.integer.smith import alternating_smith
from lca_exact.integer.split_orthogonal import SplitOrthogonal
from lca_exact.phase_space.operator import Operator
from lca_exact.phase_space.space import mode_pairing, times_j
from lca_exact.phase_space.table import OperatorTable, without_trivial_qudits
from lca_exact.states.codewords import codeword

section = Section()
_PRODUCTS = [([2, 3], [1, 2]), ([5, 4, 3], [3, 3, 2]), ([6, 6], [5, 1]), ([7], [4])]


def _pairing(duality: MoritaDuality, left: ExactMatrix, right: ExactMatrix) -> ExactMatrix:
    size = duality.theta.shape[0]
    modes, qudits = range(size), range(size, left.shape[0])
    j_dv = fm.paired([fmpq(1, c) for c in duality.c])
    return mode_pairing(left.take(modes), right.take(modes)) + left.take(qudits).T @ j_dv @ right.take(qudits)


@section.claim("Sec. VI, Eqs. (62), (64), (68), (74)")
def standard_form() -> str:
    """In standard form the qudit parts have the form Z and the mode parts Θ − Z, and for θ = 0, K = ∏d = |Pf Z|·∏c."""
    for (cs, ds), theta in product(_PRODUCTS, (0, 2)):
        z, code = fm.paired([fmpq(-d, c) for c, d in zip(cs, ds)]), simple_code(cs, ds, theta)
        expect(forms_of(code) == (fm.paired([theta] * len(cs)) - z, z), (cs, ds))
        expect(theta or code.dimension == prod(ds) == abs(rational_pfaffian(z)) * prod(cs), (cs, ds))
    return "four products on 1 to 3 modes, with θ = 0 and 2"


@section.claim("Sec. VI B, Eq. (66)", FALSE, TYPO)
def sum_of_forms() -> Refutation:
    """TᵀJT is the form of the qudit parts minus that of the mode parts."""
    for cs, ds in _PRODUCTS:
        modes, qudits = forms_of(simple_code(cs, ds))
        expect(qudits - modes == qudits * 2 and qudits and not qudits + modes, (cs, ds))
    return Refutation(
        "for any simple code that difference is 2Z, not 0", "it is their sum, Z − Z; checked on four products"
    )


@section.claim("Sec. VI C, Eqs. (69), (71)", FALSE, TYPO)
def sign_of_normal_form() -> Refutation:
    """RᵀAR = [[0, −1], [1, 0]] ⊗ h/m is Θ − Z, once h/m is split as θ + d/c."""
    for form in (duality.theta - duality.z for duality in random_tori()):
        split, normal = forms_of(commutation_code(form))[0], alternating_smith(form).normal_form
        expect(
            split == normal != -normal
            and all(f.theta >= 0 < f.d <= f.c for f in simple_factors(commutation_code(form)))
        )
    return Refutation(
        "for h/m = 5/3 the upper right entry is −5/3, while that of Θ − Z is 1 + 2/3",
        f"the normal form is [[0, 1], [−1, 0]] ⊗ h/m, as Eq. (81a) has it; checked on {RANDOM_TORI}",
    )


@section.claim("Sec. VII A, Eq. (75); Appendix B, Eqs. (B5), (B13)")
def commutation_rule() -> str:
    """D(x)·D(y) = exp(−2πi xᵀJ′y)·D(x + y), so two displacements commute up to exp(−2πi xᵀJy)."""
    generator, code = random.Random(1), simple_code(3, 2)
    word = codeword(code)
    for _ in range(20):
        x, y = (
            [fmpq(generator.randint(-9, 9), 7) for _ in range(2)] + [generator.randint(-5, 5) for _ in range(2)]
            for _ in "xy"
        )
        first, second, both = (
            Operator(v, [3], v[0] * v[1] / 2 + fmpq(v[2] * v[3], 6)) for v in (x, y, [a + b for a, b in zip(x, y)])
        )
        upper, lower = (u[0] * v[1] + fmpq(u[2] * v[3], 3) for u, v in ((x, y), (y, x)))
        expect(word.apply(second).apply(first) == word.apply(both).scaled(1, -upper), (x, y))
        expect(word.apply(second).apply(first) == word.apply(first).apply(second).scaled(1, lower - upper), (x, y))
    return "20 seeded pairs, acting on an exact comb"


@section.claim("Appendix C, below Eq. (C4)", kind=CONVENTION)
def signs_of_products() -> str:
    """U_l is defined for every l, but it is a stabilizer only up to a sign: U₁U₂ is −U at (1, 1) when Θ₁₂ is odd."""
    for theta in range(1, 7):
        code = simple_code(1, theta)
        expect((code.table.combined(fmpz_mat([[1], [1]])).operators()[0] in code) == (theta % 2 == 0), theta)
    return "GKP codes with Θ₁₂ = 1 to 6"


@section.claim("Sec. VII B, Eq. (77); Appendix F 2, Eqs. (F9), (F12)", PROVEN)
def single_mode_morita_element() -> str:
    """For one mode, g lies in SO(2,2|Z) and takes θ to the logicals' phase, with (g·Θ)₁₂ = −(aθ + b)/K."""
    return proven("morita_element", "moebius", also=("det([[-a, -b], [c, d]]) = 1",))


@section.claim("Sec. VII B, below Eq. (80)", FALSE, ERROR)
def block_conditions() -> Refutation:
    """The conditions on A, B, C and D imply that g lies in SO(2p,2p|Z)."""
    a, b = fm.diagonal([0, 1]), fm.diagonal([1, 0])
    g = fm.above(fm.beside(a, b), fm.beside(b, a))
    expect(not a.transpose() * b and a.transpose() * a + b.transpose() * b == fm.identity(2) and g.det() == -1)
    expect(
        not SplitOrthogonal.contains(g) and all(d.morita_element.matrix.to_flint().det() == 1 for d in random_tori())
    )
    return Refutation(
        "A = D = diag(0, 1) and B = C = diag(1, 0) satisfy them, with determinant −1",
        "they give O(2p,2p|Z), and Appendix D rightly asks for determinant 1 besides. The theorem's own g has it; "
        f"checked on {RANDOM_TORI}",
    )


@section.claim("Sec. VII B")
def rational_tori_are_equivalent() -> str:
    """All rational tori are Morita equivalent."""
    for duality in random_tori():
        expect(not (SplitOrthogonal.flip(duality.z.shape[0]) @ duality.morita_element).act(duality.z))
    return f"each Z of {RANDOM_TORI} is taken to 0"


@section.claim("Sec. VII C, Eq. (84a)", FALSE, TYPO)
def encoder_scale() -> Refutation:
    """T_cv = [[0, √t], [−√t, 0]]·Q has the form Θ − Z."""
    for duality in random_tori():
        m = duality.z.to_flint().numer_denom()[1]
        for scale in (m, 1):
            shifts = (
                times_j(ExactMatrix.diagonal([Surd.of(t * scale).sqrt() for t in duality.mode_blocks] * 2)) @ duality.q
            )
            expect((mode_pairing(shifts, shifts) == duality.theta - duality.z) == (scale == 1))
    return Refutation(
        "whenever m > 1 its form is m(Θ − Z)",
        f"the entries are √(t/m), as Eq. (81a) and Appendix D require; checked on {RANDOM_TORI}",
    )


@section.claim("Sec. VII C, Theorem 1; Appendix D, Theorem 2")
def main_theorem() -> str:
    """TᵀJT = Θ, SᵀJS = −Θ^⊥, g·Θ = Θ^⊥ with g in SO(2p,2p|Z), and S generates the whole dual lattice."""
    for duality in (*random_tori(), *random_tori(integral=False)):
        t, s = duality.stabilizer_matrix, duality.logical_matrix
        expect(_pairing(duality, t, t) == duality.theta and _pairing(duality, s, s) == -duality.dual_torus)
        expect(
            _pairing(duality, t, s).integral() is not None
            and duality.morita_element.act(duality.theta) == duality.dual_torus
        )
    for duality in random_tori():
        group, size, s = duality.code.group, duality.theta.shape[0], duality.logical_matrix
        logicals = without_trivial_qudits(duality.c, s.take(range(size)), s.take(range(size, s.shape[0])).integral())
        basis = group.table.combined(group.pairs)
        pairings = basis.pairing(logicals + OperatorTable.identities(group.space)).integral()
        expect(solve_integer(pairings, fm.identity(len(basis))) is not None)
    return f"{RANDOM_TORI}, and 30 more with a rational Θ"


@section.claim("Sec. VII C, Eq. (87); Appendix E, Eq. (E1)")
def dimension_by_pfaffian() -> str:
    """K = |Pf(Θ − Z)|·∏c = ∏(c·t)/mᵖ is an integer, and K² = |det T_cv/det S_cv|."""
    for duality in random_tori():
        size = duality.code.dimension
        expect(size == duality.dimension == prod(duality.mode_blocks) * prod(duality.c))
        expect(abs(duality.dual_coefficients.to_flint().det()) * size**2 == 1)
    return f"{RANDOM_TORI}, against the Smith form of the whole lattice"


@section.claim("Sec. VII C, Eqs. (81b), (82)", kind=CONVENTION)
def number_of_qudits() -> str:
    """Z has k qudits if its rank is 2k.

    A block with c = 1 counts, but is no qudit; coprime blocks merge into one qudit.
    """
    duality = MoritaDuality(fmpq_mat(4, 4), fm.paired([fmpq(-1, 2), fmpq(-5, 3)]))
    expect(duality.c == (6, 1) and duality.code.qudits == (6,))
    return "Z with the blocks −1/2 and −5/3, which gives one qudit of dimension 6"


@section.claim("Appendix E, below Eq. (E10)", FALSE, TYPO)
def place_of_fractions() -> Refutation:
    """In the normal basis of Z, the entries of Θ − Z that are not whole are those with j = i + p."""
    for duality in (*random_tori(), MoritaDuality(fm.paired([1, 1]), fm.paired([fmpq(1, 2)], 4))):
        rows = (duality.r_inverse.T @ (duality.theta - duality.z) @ duality.r_inverse).to_flint().tolist()
        gaps = {j - i for i, row in enumerate(rows) for j, entry in enumerate(row) if i < j and entry.q > 1}
        expect(gaps <= {len(duality.c)})
    expect(gaps == {1})
    return Refutation(
        "with p = 2 and k = 1 the fraction is entry (1, 2)", f"they have j = i + k; checked on {RANDOM_TORI}"
    )


@section.claim("Appendix D 1, Eq. (D13)", kind=TYPO)
def qudit_clifford() -> str:
    """An integer symplectic L on the qudit parts leaves TᵀJT alone. A comma is misplaced: L·(…)·R = L·T_dv is meant."""
    for duality in (duality for duality in random_tori() if duality.c):
        shear = fm.identity(2 * len(duality.c))
        shear[len(duality.c), 0] = 3
        turned = MoritaDuality(duality.theta, duality.z, clifford=shear)
        expect(turned.t_dv == ExactMatrix.of(shear) @ duality.t_dv != duality.t_dv)
        expect(_pairing(turned, turned.stabilizer_matrix, turned.stabilizer_matrix) == duality.theta)
    return RANDOM_TORI
