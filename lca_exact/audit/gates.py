"""Section VIII and its appendix: logical Clifford gates."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product
from math import gcd

from flint import fmpq, fmpq_mat, fmpz_mat

from lca_exact.audit.claim import (
    CONVENTION,
    ERROR,
    FALSE,
    OMEGA,
    PROVEN,
    RANDOM_TORI,
    SMALL_CODES,
    STRENGTHENED,
    Refutation,
    Section,
    expect,
    forms_of,
    inverse_of,
    proven,
    random_tori,
    small_codes,
)
from lca_exact.audit.pauli_group import PauliGroup
from lca_exact.codes.code import Code
from lca_exact.codes.morita import MoritaDuality
from lca_exact.codes.simple import simple_code
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.gates.equivalence import equivalent
from lca_exact.gates.logical_gates import automorphism_gate, hadamard_gate
from lca_exact.gates.standard_form import standard_form
from lca_exact.phase_space.cliffords import clifford_gate
from lca_exact.phase_space.gate import Gate, lift_symplectic
from lca_exact.phase_space.operator import Operator
from lca_exact.phase_space.space import mode_pairing

section = Section()


def _matrices(reach: int = 2) -> Iterator[fmpz_mat]:
    return (fmpz_mat(2, 2, entries) for entries in product(range(-reach, reach + 1), repeat=4))


def _modular_group(reach: int = 2) -> list[fmpz_mat]:
    return [matrix for matrix in _matrices(reach) if matrix.det() == 1]


@section.claim("Sec. VIII A, Eq. (91b)", kind=CONVENTION)
def integer_representatives() -> str:
    """V_dv is asked to keep J_dv over the integers. That loses nothing: every Clifford gate has such a matrix."""
    for qudits in ([2, 4], [3, 6], [2, 3], [5, 5], [4, 6]):
        gate = clifford_gate("phase 1; fourier 2; sum 1 2; phase 2; fourier 1; cz 1 2; phase 1; multiply 2 -1", qudits)
        lift, form = lift_symplectic(gate.v_dv, qudits), gate.source.qudit_form
        expect(lift.T @ form @ lift == form and Gate(v_dv=lift, qudits=qudits).v_dv == gate.v_dv, qudits)
    return "a generic gate on each of five registers, mixed ones included"


@section.claim("Sec. VIII A; Appendix G 2, below Eq. (G13)", kind=CONVENTION)
def pauli_correction() -> str:
    """As the paper notes, a qudit gate needs a Pauli correction: W(v) → W(Vv) alone can send the identity to −1."""
    expect(Operator([3, 0], [3]).is_identity and Operator([3, 3], [3]) == -Operator([0, 0], [3]))
    expect(Gate(v_dv=[[1, 0], [1, 1]], qudits=[3])(Operator([1, 0], [3])) == -Operator([1, 1], [3]))
    return "c = 3 with V = [[1, 0], [1, 1]]"


@section.claim("Sec. VIII B, Eq. (93)", FALSE, ERROR)
def single_mode_automorphisms() -> Refutation:
    """For one mode, Aut(Θ) = Sp(2,Z)."""
    units = [matrix for matrix in _matrices() if abs(matrix.det()) == 1]
    for theta in range(-2, 3):
        kept = [w for w in units if w.transpose() * (theta * OMEGA) * w == theta * OMEGA]
        expect(kept == (_modular_group() if theta else units), theta)
    return Refutation(
        "at θ = 0, as for every simple code, diag(1, −1) keeps Θ, and Aut(Θ) is GL(2,Z)",
        "Aut(Θ − Z) = Sp(2,Z) for every code; checked on all matrices with entries up to 2",
    )


@section.claim("Sec. VIII B, Eqs. (94), (95); Appendix G, Eq. (G10)")
def automorphisms_act_by_inverse_transpose() -> str:
    """For one mode, W in Sp(2,Z) gives a logical gate that acts on S as W⁻ᵀ, and gρ(Wᵀ)g⁻¹ = ρ(W⁻¹) agrees."""
    for c, d, theta in ((1, 0, 2), (1, 0, 3), (3, 2, 0), (2, 1, 2), (5, 3, 1)):
        duality = MoritaDuality(theta * OMEGA, OMEGA * fmpq(-d, c), r=fm.identity(2))
        shifts = duality.logical_matrix.take(range(2))
        for w in _modular_group(1):
            inverse, action = fmpq_mat(w).inv(), automorphism_gate(duality.code, w)
            expect(action.is_logical and action.gate.v_cv @ shifts == shifts @ inverse.transpose(), (c, d, theta))
            expect(duality.dual_automorphism(w) == inverse.transpose(), (c, d, theta))
    return "two GKP and three hybrid codes, with all W that have entries up to 1"


@section.claim("Sec. VIII B, Eqs. (97), (98)")
def congruence_subgroup() -> str:
    """T_dv·W·T_dv⁻¹ is an integer matrix exactly on Γ₀(d), and Γ₀(d) maps onto Sp(2,Z_c)."""
    for d, w in product(range(1, 5), _modular_group(3)):
        t_dv = fm.diagonal([-d, 1], fmpq_mat)
        expect((fm.integral(t_dv * w * t_dv.inv()) is not None) == (w[1, 0] % d == 0), d)
    for c, d in ((2, 3), (3, 2), (4, 3), (5, 4)):
        for w in (w for entries in product(range(c), repeat=4) if (w := fmpz_mat(2, 2, entries)).det() % c == 1):
            lift = lift_symplectic(w, c, gamma0=d).as_integers()
            expect(lift.det() == 1 and lift[1, 0] % d == 0 and fm.integral((lift - w) * fmpq(1, c)) is not None, (c, d))
    return "d ≤ 4 with entries up to 3; all of Sp(2,Z_c) for (c, d) = (2, 3), (3, 2), (4, 3), (5, 4)"


@section.claim("Sec. VIII B, Eqs. (96), (99)", PROVEN)
def hadamard() -> str:
    """The Fourier transform, with X → Z to the power a and Z → X to the power d, is a logical Hadamard."""
    return proven("hadamard", "hadamard_stabilizers", "hadamard_logicals")


@section.claim("Sec. VIII B, Eqs. (96), (99)")
def hadamard_phases() -> str:
    """That gate is passive and needs no correction: the four printed rules hold with their phases."""
    for factor, code in small_codes():
        action, (first, second), (x, z) = hadamard_gate(code), code.stabilizers, factor.generating_logicals
        expect(
            action.is_passive and list(map(action.gate, (first, second, x, z))) == [second, first**-1, z**-1, x], factor
        )
    return SMALL_CODES


def _transvections(form: fmpq_mat) -> Iterator[fmpz_mat]:
    """Elements of Aut(form): 1 + λ·v·vᵀ·form with the least λ that is allowed, for each v of zeros and ones."""
    size = form.nrows()
    for entries in filter(any, product(range(2), repeat=size)):
        vector = fmpz_mat(size, 1, entries)
        row, _ = (vector.transpose() * form).numer_denom()
        yield fm.identity(size) + vector * (row / gcd(*map(int, row.entries())))


def _on_modes(code: Code, w: fmpz_mat) -> ExactMatrix:
    """The paper's V_cv = T_cv·W·T_cv⁻¹."""
    return code.t_cv @ w @ inverse_of(code.t_cv)


def _is_symplectic(matrix: ExactMatrix) -> bool:
    return mode_pairing(matrix, matrix) == ExactMatrix.of(fm.paired([1] * (matrix.shape[0] // 2)))


@section.claim("Sec. VIII B, last paragraph", FALSE, ERROR)
def all_symmetries_are_gates() -> Refutation:
    """If every d is 1, each W in Aut(Θ) gives a logical gate."""
    theta, swap = fm.paired([1, 1]), fm.take(fm.identity(4), [1, 0, 3, 2])
    for blocks in ([fmpq(1, 2), 0], [fmpq(1, 4), fmpq(1, 2)]):
        duality = MoritaDuality(theta, fm.paired(blocks))
        expect(set(duality.d) == {1} and swap.transpose() * theta * swap == theta, blocks)
        expect(not _is_symplectic(_on_modes(duality.code, swap)), blocks)
    for duality in random_tori():
        form = (duality.theta - duality.z).to_flint()
        *_, w = _transvections(form)
        v_cv, action = _on_modes(duality.code, w), automorphism_gate(duality.code, w)
        expect(_is_symplectic(v_cv) and action.is_logical and action.gate.v_cv == v_cv)
    return Refutation(
        "for Θ = J ⊗ 1₂ with Z = J ⊗ diag(1/2, 0) or J ⊗ diag(1/4, 1/2), swapping the modes keeps Θ, but "
        "T_cv·W·T_cv⁻¹ is not symplectic",
        f"the gates are the W in Aut(Θ − Z), for any d; checked with a transvection on {RANDOM_TORI}",
    )


@section.claim("Appendix G 2, below Eq. (G15)", FALSE, ERROR)
def logical_gates_by_lifting() -> Refutation:
    """A logical gate in Sp(2,Z_c) is performed by lifting it to Γ₀(d) and taking the inverse transpose."""
    code = simple_code(3, 2)
    actions = [(w[1, 0] % 2 == 0, automorphism_gate(code, w).logical) for w in _modular_group()]
    every, reached = (
        {logical.v_dv for inside, logical in actions if logical and (inside or wide)} for wide in (True, False)
    )
    expect((len(every), len(reached)) == (6, 2) and fmpq_mat([[1, 1], [0, 1]]).inv().transpose()[1, 0].p % 2)
    return Refutation(
        "logical gates lie in Sp(2,Z_K); on the (3, 2) code Γ₀(2) gives 2 of the 6, and [[1, 1], [0, "
        "1]]⁻ᵀ is not in Γ₀(2)",
        "lift from Sp(2,Z_K) to all of Sp(2,Z), and solve for V_dv mod c; checked to give all 6 on that code",
    )


@section.claim("Sec. VIII B, first paragraph", kind=STRENGTHENED)
def every_logical_clifford() -> str:
    """The paper conjectures that symmetries give logical Clifford gates. Those of Θ − Z give all, up to Paulis."""
    codes = [simple_code(c, size) for c, size in ((3, 2), (2, 3), (3, 4), (5, 6))]
    codes += [simple_code(cs, sizes) for cs, sizes in (([1, 3], [2, 2]), ([3, 3], [2, 4]), ([3, 5], [2, 6]))]
    counts = []
    for code in codes:
        matrices = []
        for w in _transvections(forms_of(code)[0].to_flint()):
            logical = automorphism_gate(code, w).logical
            assert logical is not None
            matrices.append([list(map(int, row)) for row in logical.v_dv.as_integers().tolist()])
        paulis = PauliGroup(code.logical_dimensions)
        generated = paulis.generated_by(matrices)
        expect(generated == paulis.symplectic_maps(), code.logical_dimensions)
        counts.append(f"{len(generated):,} for K = {' × '.join(map(str, code.logical_dimensions))}")
    return f"seven codes, on which transvections W generate every symplectic map of the logicals: {'; '.join(counts)}"


@section.claim("Sec. X; Appendix H", kind=STRENGTHENED)
def equivalence() -> str:
    """The paper prepares some codes from a standard form, and leaves equivalence open.

    The invariants of Θ − Z decide it.
    """
    for duality in random_tori():
        form = standard_form(duality.code)
        expect(form.product.transformed(form.encoder) == duality.code)
        other = MoritaDuality(duality.theta + ExactMatrix.of(fm.paired([1], duality.z.shape[0])) * 60, duality.z)
        expect(equivalent(duality.code, other.code).equivalent == (other.mode_blocks == duality.mode_blocks))
    return f"{RANDOM_TORI}, each encoded from a product of simple codes"
