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
    proven,
    random_tori,
    small_codes,
)
from lca_exact.codes.morita import MoritaDuality, torus_code
from lca_exact.codes.simple import simple_code
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.gates.equivalence import equivalent
from lca_exact.gates.logical_gates import automorphism_gate, gate_action, hadamard_gate, synthesize_gate
from lca_exact.gates.standard_form import standard_form
from lca_exact.phase_space.cliffords import clifford_gate
from lca_exact.phase_space.gate import Gate, lift_symplectic
from lca_exact.phase_space.operator import Operator

section = Section()


def _matrices(reach: int = 2) -> Iterator[fmpz_mat]:
    return (fmpz_mat(2, 2, entries) for entries in product(range(-reach, reach + 1), repeat=4))


def _modular_group(reach: int = 2) -> list[fmpz_mat]:
    return [matrix for matrix in _matrices(reach) if matrix.det() == 1]


@section.claim("VIII.A, eq:clifford-dv", kind=CONVENTION)
def integer_representatives() -> str:
    """V_dv is asked to keep J_dv over the integers. That loses nothing: every Clifford gate has such a matrix."""
    for qudits in ([2, 4], [3, 6], [2, 3], [5, 5], [4, 6]):
        gate = clifford_gate("phase 1; fourier 2; sum 1 2; phase 2; fourier 1; cz 1 2; phase 1; multiply 2 -1", qudits)
        lift, form = lift_symplectic(gate.v_dv, qudits), gate.source.qudit_form
        expect(lift.T @ form @ lift == form and Gate(v_dv=lift, qudits=qudits).v_dv == gate.v_dv, qudits)
    return "a generic gate on each of five registers, mixed ones included"


@section.claim("VIII.A, app:single-mode-symplectic", kind=CONVENTION)
def pauli_correction() -> str:
    """On qudits, W(v) → W(Vv) needs a Pauli correction: as it stands, it can send the identity to −1."""
    expect(Operator([3, 0], [3]).is_identity and Operator([3, 3], [3]) == -Operator([0, 0], [3]))
    expect(Gate(v_dv=[[1, 0], [1, 1]], qudits=[3])(Operator([1, 0], [3])) == -Operator([1, 1], [3]))
    return "c = 3 with V = [[1, 0], [1, 1]]"


@section.claim("VIII.B", FALSE, ERROR)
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


@section.claim("VIII.B, eq:clifford-derivation, app:gates")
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


@section.claim("VIII.B, eq:divisibility-clifford")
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


@section.claim("VIII.B, eq:transform", PROVEN)
def hadamard() -> str:
    """The Fourier transform, with X → Z to the power a and Z → X to the power d, is a logical Hadamard."""
    return proven("hadamard", "hadamard_stabilizers", "hadamard_logicals")


@section.claim("VIII.B, eq:transform")
def hadamard_phases() -> str:
    """That gate is passive and needs no correction: the four printed rules hold with their phases."""
    for factor, code in small_codes():
        action, (first, second), (x, z) = hadamard_gate(code), code.stabilizers, factor.generating_logicals
        expect(
            action.is_passive and list(map(action.gate, (first, second, x, z))) == [second, first**-1, z**-1, x], factor
        )
    return SMALL_CODES


@section.claim("VIII.B", FALSE, ERROR)
def all_symmetries_are_gates() -> Refutation:
    """If every d is 1, each W in Aut(Θ) gives a logical gate."""
    theta, z = fm.paired([1, 1]), fm.paired([fmpq(1, 2), 0])
    swap, form = fm.take(fm.identity(4), [1, 0, 3, 2]), theta - z
    expect(swap.transpose() * theta * swap == theta and swap.transpose() * form * swap != form)
    for duality in random_tori():
        vector = fmpz_mat([[1]] * duality.theta.shape[0])
        numerators, _ = (duality.theta - duality.z).to_flint().numer_denom()
        expect(automorphism_gate(duality.code, fm.identity(vector.nrows()) + vector * vector.transpose() * numerators))
    expect(not gate_action(torus_code(theta, z), Gate(swap, qudits=[2])))
    return Refutation(
        "for Θ = J ⊗ 1₂ and Z = J ⊗ diag(1/2, 0), swapping the modes keeps Θ, but T_cv·W·T_cv⁻¹ is not symplectic",
        f"the gates are the W in Aut(Θ − Z), for any d; checked with a transvection on {RANDOM_TORI}",
    )


@section.claim("app:single-mode-symplectic", FALSE, ERROR)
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


@section.claim("VIII, VIII.B", kind=STRENGTHENED)
def every_logical_clifford() -> str:
    """The paper conjectures that symmetries give logical Clifford gates. Those of Θ − Z give all of them."""
    for code in (duality.code for duality in random_tori() if duality.dimension > 1):
        last = len(code.logical_dimensions)
        unit = next(n for n in range(2, 50) if gcd(n, code.logical_dimensions[-1]) == 1)
        for circuit in (f"fourier {last}", f"phase 1; multiply {last} {unit}" + f"; sum 1 {last}" * (last > 1)):
            expect(synthesize_gate(code, circuit).logical == clifford_gate(circuit, code.logical_dimensions), circuit)
    return f"Fourier, phase, multiplier and SUM gates on {RANDOM_TORI}"


@section.claim("X, app:gates, app:state-prep", kind=STRENGTHENED)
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
