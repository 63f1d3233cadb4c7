"""Appendices F and H: the theorem for GKP codes and for one mode, and the preparation of codewords."""

from __future__ import annotations

from itertools import combinations, pairwise, product
from math import gcd

from flint import fmpq

from lca_exact.audit.claim import (
    CONVENTION,
    FALSE,
    OMEGA,
    RANDOM_TORI,
    TYPO,
    Refutation,
    Section,
    expect,
    forms_of,
    inverse_of,
    random_tori,
)
from lca_exact.codes.code import Code
from lca_exact.codes.morita import MoritaDuality, torus_code
from lca_exact.codes.simple import simple_code
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.coerce import exact_matrix
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.surd import Surd
from lca_exact.gates.equivalence import equivalent
from lca_exact.integer.pfaffian import pfaffian
from lca_exact.integer.split_orthogonal import SplitOrthogonal
from lca_exact.phase_space.operator import Operator
from lca_exact.phase_space.space import mode_pairing

section = Section()


def _dual_generators(t: ExactMatrix) -> ExactMatrix:
    """S = J·T⁻ᵀ."""
    return ExactMatrix.of(fm.paired([1] * (t.shape[0] // 2))) @ inverse_of(t).T


def _check_logicals(t: ExactMatrix, sizes: tuple[int, ...]) -> None:
    """For a T in standard form, the first half of the columns of S are the Z̄, and the second half the X̄."""
    code, count = Code(t), len(sizes)
    logicals = [Operator(column) for column in _dual_generators(t).T.surds()]
    for (i, first), (j, second) in combinations(enumerate(logicals), 2):
        turns = fmpq(1, sizes[i]) if j == i + count else 0
        expect(second * first == (first * second).times_phase(turns), sizes)
    for logical, size in zip(logicals, sizes * 2):
        expect(logical**size in code and all(map(logical.commutes_with, code.stabilizers)), sizes)


@section.claim("Appendix F 1, Eqs. (F1)-(F6); Appendix C")
def gkp_codes() -> str:
    """For Z = 0: Θ^⊥ = Θ⁻¹, K = |Pf Θ|, and the columns of J·T⁻ᵀ give logicals with X̄Z̄ = exp(2πi/d)·Z̄X̄."""
    for theta in (duality.theta for duality in random_tori() if pfaffian(duality.theta)):
        code, inverse = torus_code(theta, theta * 0), theta.to_flint().inv()
        dual = _dual_generators(code.t_cv)
        expect(SplitOrthogonal.flip(theta.shape[0]).act(theta) == inverse == -mode_pairing(dual, dual).to_flint())
        expect(code.dimension == abs(pfaffian(theta)))
    for sizes in ((2,), (3,), (7,), (2, 2), (1, 5), (2, 6), (3, 3, 12)):
        _check_logicals(ExactMatrix.diagonal([Surd.of(size).sqrt() for size in sizes * 2]), sizes)
    square = exact_matrix([["sqrt(2)", 0], [0, "sqrt(2)"]])
    hexagonal = exact_matrix([["2/3**(1/4)", "1/3**(1/4)"], [0, "sqrt(3)/3**(1/4)"]])
    expect(_dual_generators(square) == exact_matrix([[0, "1/sqrt(2)"], ["-1/sqrt(2)", 0]]))
    expect(mode_pairing(hexagonal, hexagonal) == 2 * OMEGA)
    _check_logicals(hexagonal, (2,))
    return (
        f"the invertible Θ of {RANDOM_TORI}, seven standard forms on 1 to 3 modes, "
        "and the printed square and hexagonal matrices"
    )


@section.claim("Appendix F 1, above Eq. (F3)", kind=CONVENTION)
def sign_of_gkp_dual() -> str:
    """For Θ = J ⊗ d, the dual lattice has the Gram matrix J ⊗ 1/d.

    Here the paper names that matrix Θ^⊥, while Eqs. (76) and (F1) name it −Θ^⊥.
    """
    for d in range(1, 8):
        duality = MoritaDuality(d * OMEGA, 0 * OMEGA)
        dual = _dual_generators(duality.t_cv)
        expect(mode_pairing(dual, dual) == OMEGA / d == -duality.dual_torus.to_flint(), d)
    return "d = 1 to 7"


@section.claim("Appendix F 2, below Eq. (F8)")
def distinct_codes() -> str:
    """For a fixed θ, different values of z = −d/c give different codes, once θ + d/c > 0 is assumed."""
    for theta in range(3):
        given = [(c, d) for c, d in product(range(1, 5), range(-5, 6)) if gcd(c, d) == 1 and c * theta + d > 0]
        codes = [torus_code(theta * OMEGA, fmpq(-d, c) * OMEGA) for c, d in given]
        expect(len({(code.qudits, code.dimension) for code in codes}) == len(codes), theta)
        expect(all(equivalent(*pair).equivalent is False for pair in pairwise(codes)), theta)
    return "c ≤ 4, |d| ≤ 5, θ = 0 to 2: no two codes share both their qudit and their dimension"


@section.claim("Appendix H, above Eq. (H1)", FALSE, TYPO)
def form_of_the_mode_parts() -> Refutation:
    """The mode parts have the form T_cvᵀJT_cv = Z."""
    expect(all(forms_of(duality.code)[0] == duality.theta - duality.z for duality in random_tori()))
    modes, qudits = forms_of(simple_code(3, 2))
    expect(modes == -qudits != qudits)
    return Refutation("for the (3, 2) code it is −Z", f"it is Θ − Z, as Appendix D has it; checked on {RANDOM_TORI}")
