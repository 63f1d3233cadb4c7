"""Which Gaussian-Clifford gates are logical gates, what they do, and gates made to order."""

from __future__ import annotations

from dataclasses import dataclass

from flint import fmpq_mat, fmpz_mat

from lca_exact.codes.code import Code, check_code
from lca_exact.codes.simple import product_of_simple, single_factor
from lca_exact.errors import InputError, NotApplicableError
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.coerce import first_entry, integer_matrix
from lca_exact.exact.inputs import MatrixLike
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.printing import brief
from lca_exact.exact.surd import Surd
from lca_exact.gates.synthesis import synthesized
from lca_exact.gates.torus_type import is_torus_type, torus_of
from lca_exact.integer.lattices import solve_integer
from lca_exact.phase_space.cliffords import CliffordLike, to_clifford
from lca_exact.phase_space.gate import Gate, check_gate
from lca_exact.phase_space.operator import Operator
from lca_exact.phase_space.table import OperatorTable
from lca_exact.search.lifting import lift_automorphism


@dataclass(frozen=True)
class GateAction:
    """What a gate does to a code. It is true if the gate is a logical gate; if not, `reason` says why.

    `gate` and then `displacement` keep the code space, and perform `logical`, a gate on `code.logical_space`.
    `logical` is None if the gate mixes the logical qudits with logical rotors.
    """

    code: Code
    gate: Gate
    reason: str | None = None
    displacement: Operator | None = None
    logical: Gate | None = None

    @property
    def is_logical(self) -> bool:
        """Whether the gate keeps the stabilizer lattice."""
        return self.reason is None

    @property
    def is_passive(self) -> bool:
        """Whether the gate needs no squeezing."""
        return self.gate.is_passive

    @property
    def full_gate(self) -> Gate | None:
        """The gate followed by the displacement."""
        return Gate.from_operator(self.displacement) @ self.gate if self.displacement else None

    def __bool__(self) -> bool:
        return self.is_logical


def phase_repair(gate: Gate, source: Code, target: Code) -> Operator:
    """The displacement after which a gate that maps the one lattice onto the other maps the phases too."""
    preimages, kicks = gate.inverse().conjugated(target.table)
    phases = source.group.phases_of(preimages)
    assert phases is not None
    # Conjugation by W(w) multiplies the stabilizer on g by exp(2πi·gᵀJw).
    repair = target.group.operator_with_syndrome([k + a - b for k, a, b in zip(kicks, preimages.phases, phases)])
    assert repair is not None, "two stabilizer groups on one lattice differ by a character"
    return _shortened(target, repair)


def _shortened(code: Code, operator: Operator) -> Operator:
    """The operator with a tidy phase, moved towards zero by vectors that commute with the code."""
    dual = code.group.dual
    vector = OperatorTable.of(code.space, [operator], keep_phases=False)
    steps = ExactMatrix.of(fm.paired([-k for k in code.group.invariants])) @ dual.pairing(vector)
    whole = fmpz_mat(len(dual), 1, [(row[0] + Surd.of(1) / 2).floor() for row in steps.surds()])
    return (operator * dual.combined(-whole).operators()[0]).without_phase()


def _logical_clifford(code: Code, gate: Gate) -> Gate | None:
    operators = [pair.x for pair in code.logicals] + [pair.z for pair in code.logicals]
    try:
        images = [code.logical_action(gate(operator)) for operator in operators]
    except NotApplicableError:
        return None
    return Gate.build(code.logical_space, ExactMatrix((0, 0)), OperatorTable.of(code.logical_space, images), ())


def gate_action(code: Code, gate: Gate) -> GateAction:
    """Whether a `gate` maps the stabilizer lattice onto itself, and if so the phase repair and the logical Clifford.

    >>> from lca_exact import simple_code
    >>> gate_action(simple_code(1, 2), Gate([[0, -1], [1, 0]])).logical.v_dv.tolist()
    [[0, 1], [1, 0]]
    """
    check_code(code).space.check_same(check_gate(gate).source, "the gate")
    code.space.check_same(gate.target, "the gate's image")
    for name, direction in (("the gate", gate), ("the inverse gate", gate.inverse())):
        images, _ = direction.conjugated(code.table)
        if code.group.exponents(images) is None:
            j = next(j for j in range(len(images)) if code.group.exponents(images.take([j])) is None)
            image = direction(code.stabilizers[j])
            return GateAction(code, gate, f"{name} sends generator {j + 1} to {image}, which is no stabilizer")
    repair = phase_repair(gate, code, code)
    return GateAction(code, gate, None, repair, _logical_clifford(code, Gate.from_operator(repair) @ gate))


def automorphism_gate(code: Code, automorphism: MatrixLike) -> GateAction:
    """The gate with V·T = T·W, for an `automorphism` W of Θ − Z. T is the generators of `torus_basis(code)`.

    >>> from lca_exact import simple_code
    >>> automorphism_gate(simple_code(3, 2), [[1, 0], [1, 1]]).gate.v_cv.tolist()
    [[1, 0], [1, 1]]
    """
    torus = torus_of(code)
    change = integer_matrix(automorphism, "W", (torus.form.nrows(),) * 2)
    image = change.transpose() * torus.form * change
    if image != torus.form:
        i, j, _ = first_entry(ExactMatrix.of(image - torus.form))
        raise InputError(
            f"W does not keep Θ − Z: entry ({i}, {j}) of Wᵀ(Θ − Z)W is {brief(image[i - 1, j - 1])}, "
            f"not {brief(torus.form[i - 1, j - 1])}"
        )
    return gate_action(code, torus.gate_to(torus, change))


def hadamard_gate(code: Code) -> GateAction:
    """The Hadamard of a simple code: the Fourier transform on the mode, with X → Z**a and Z → X**d on the qudit.

    >>> from lca_exact import simple_code
    >>> hadamard = hadamard_gate(simple_code(3, 2))
    >>> hadamard.is_passive, hadamard.logical.v_dv.tolist()
    (True, [[0, 1], [1, 0]])
    """
    torus = torus_of(product_of_simple([single_factor(code)]))
    return gate_action(code, torus.gate_to(torus, fmpz_mat([[0, -1], [1, 0]])))


def _torus_gate(code: Code, wanted: Gate) -> Gate:
    """A gate with small entries that performs a logical Clifford, up to a Pauli, on a torus-type code."""
    torus = torus_of(code)
    # Pure displacements give every logical Pauli. T_cv·(Θ − Z)⁻¹ is a basis of them, and W acts on it as W⁻ᵀ.
    inverse_form = torus.form.inv()
    basis = torus.basis.shifts @ inverse_form
    size, moduli = basis.shape[1], code.logical_space.moduli
    classes = code.logical_powers(OperatorTable(code.space, basis, fmpz_mat(len(code.space.moduli), size)))
    lifts = solve_integer(fm.beside(fm.diagonal(moduli), classes), fm.identity(len(moduli)))
    assert lifts is not None
    change = code.logical_space.modulo((wanted.images.powers - fm.identity(len(moduli))) * classes)
    matrix = fm.identity(size) + fm.take(lifts, range(len(moduli), len(moduli) + size)) * change
    dual_change = lift_automorphism(-inverse_form, matrix, basis)
    return torus.gate_to(torus, fm.as_integers(inverse_form * dual_change * torus.form))


def synthesize_gate(code: Code, logical: CliffordLike) -> GateAction:
    """A physical gate that performs a logical Clifford on a code, phases included.

    Give `logical` as a `Gate` on `code.logical_space`, a matrix, or text such as "fourier 1; sum 1 2". A code of torus
    type has every one. On another, `NoSuchGateError` says why there is none, and `UndecidedError`, which needs a qudit
    dimension that is not square-free, that the search gave up. With logical rotors, the logicals of the result's
    `code` may differ from yours by shifts of the rotors.

    >>> from lca_exact import simple_code
    >>> synthesize_gate(simple_code(3, 2), "phase").logical
    Gate on 0 modes and a qudit of dimension 2
      X → i X Z
      Z → Z
    """
    wanted = to_clifford(logical, check_code(code).logical_space)
    code, gate = (code, _torus_gate(code, wanted)) if is_torus_type(code) else synthesized(code, wanted)
    action = gate_action(code, gate)
    assert action.logical is not None and action.displacement is not None and action.logical.v_dv == wanted.v_dv
    moduli = code.logical_space.moduli
    # What is left is a logical Pauli P, which shows as the phase exp(2πi·eᵀJP) on each X and Z.
    phases = (wanted @ action.logical.inverse()).images.phases
    powers = fm.paired([-k for k in code.logical_dimensions]) * fm.from_columns([phases], len(moduli), fmpq_mat)
    fix = code.representative(Operator.build(code.logical_space, (), fm.as_integers(powers).entries()))
    repair = (fix * action.displacement).without_phase()
    performed = _logical_clifford(code, Gate.from_operator(repair) @ action.gate)
    return GateAction(code, action.gate, None, repair, performed)
