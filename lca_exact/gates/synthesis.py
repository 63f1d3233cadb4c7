"""A gate for a logical Clifford on a code that is not of torus type, or the reason why there is none.

A gate never mixes modes with qudits, so logicals that can act on the qudits alone must stay such. Where the qudit
dimensions are square-free, that is the only condition; docs/equivalence.md has the proof.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import lcm
from typing import TYPE_CHECKING

from flint import fmpq, fmpq_mat, fmpz_mat

from lca_exact.codes.code import Code
from lca_exact.errors import NotApplicableError
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.coerce import first_entry
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.printing import brief
from lca_exact.exact.surd import Surd
from lca_exact.gates.normal_form_gluing import FiniteMap, Gluing, preimage
from lca_exact.integer.lattices import solve_integer
from lca_exact.phase_space.gate import Gate
from lca_exact.phase_space.operator import Operator
from lca_exact.phase_space.table import OperatorTable

if TYPE_CHECKING:
    from lca_exact.gates.normal_form_primes import LocalCode, LocalMap


@dataclass(frozen=True)
class Obstruction:
    """Why no gate performs `logical` on `code`. It can be certified.

    `on_qudits` and `on_modes` are logical operators, on the qudits alone and on the modes alone. A gate takes the first
    to an operator on the qudits alone, which commutes with the second. Its image under `logical` does not.
    """

    code: Code
    logical: Gate
    on_qudits: Operator
    on_modes: Operator


class NoSuchGateError(NotApplicableError):
    """No Gaussian-Clifford gate performs the logical Clifford. With square-free dimensions `obstruction` shows it."""

    def __init__(self, message: str, obstruction: Obstruction | None = None) -> None:
        super().__init__(message)
        self.obstruction = obstruction


class UndecidedError(NotApplicableError):
    """A bounded search found neither a gate nor a reason why there is none."""


def _one_sided_logicals(code: Code, gluing: Gluing) -> tuple[OperatorTable, OperatorTable]:
    """Generators of the logicals on the qudits alone, and of those on the modes alone, but for logical modes and rotors."""
    space, table = code.space, code.group.table
    powers = space.modulo(preimage(table.powers.transpose() * space.qudit_form, fm.identity(len(table))))
    shifts = gluing.moving.shifts @ gluing.frame.form.inv()
    return (
        OperatorTable(space, ExactMatrix((2 * space.modes, powers.ncols())), powers),
        OperatorTable(space, shifts, fmpz_mat(len(space.moduli), shifts.shape[1])),
    )


def _check_unobstructed(code: Code, gluing: Gluing, wanted: Gate) -> None:
    on_qudits, on_modes = _one_sided_logicals(code, gluing)
    classes = code.logical_powers(on_qudits)
    images = code.logical_space.modulo(wanted.images.powers * classes)
    pairings = code.logical_table.combined(images).pairing(on_modes)
    if pairings.integral() is None:
        i, j, _ = first_entry(pairings, Surd.mod_one)
        before, after = (
            Operator.build(code.logical_space, (), fm.columns_of(powers)[i - 1]).without_phase()
            for powers in (classes, images)
        )
        operator = on_qudits.operators()[i - 1]
        raise NoSuchGateError(
            f"no Gaussian-Clifford gate does this: it would take the logical {before}, which can act on the qudits "
            f"alone (as {operator}), to the logical {after}, which cannot",
            Obstruction(code, wanted, operator, on_modes.operators()[j - 1]),
        )


def _finite_map(code: Code, gluing: Gluing, wanted: Gate) -> FiniteMap:
    # These need NumPy, which is slow to import.
    from lca_exact.gates.equivalence_search import search_map
    from lca_exact.gates.normal_form import perform_on_pieces
    from lca_exact.gates.normal_form_primes import Unmatched, matched

    logicals = gluing.finite(code.logical_table)
    images = logicals * wanted.images.powers

    def performed(local: LocalCode, _: LocalCode) -> LocalMap:
        vectors = local.vectors(logicals), local.vectors(images)
        return perform_on_pieces(local, *vectors) if local.is_square_free else search_map(local, local, vectors)

    try:
        return matched(gluing, gluing, performed)
    except Unmatched as failure:
        place = f"modulo the powers of {brief(failure.bases[0])}"
        if failure.impossible:
            raise NoSuchGateError(
                f"no Gaussian-Clifford gate does this: {place}, there is not even a linear map of the Paulis that keeps "
                "modes and qudits apart, keeps the stabilizers and the logicals, and acts so on the logicals"
            ) from None
        raise UndecidedError(
            f"undecided: {place}, a bounded search found neither a gate that does this nor a reason why there is none"
        ) from None


def _rotor_errors(code: Code, gate: Gate, wanted: Gate) -> fmpq_mat:
    """How far the gate shifts each logical's image along each rotor, in units of the rotor's stabilizer."""
    group, logicals, scale = code.group, code.logical_table, lcm(*code.logical_dimensions)
    images, aims = gate.conjugated(logicals)[0], logicals.combined(wanted.images.powers)
    errors = OperatorTable(code.space, images.shifts - aims.shifts, images.powers - aims.powers)
    exponents = group.exponents(errors.combined(fm.identity(len(errors)) * scale))
    assert exponents is not None, "that power of a logical is a stabilizer"
    start = 2 * len(group.invariants)
    return fmpq_mat(fm.take(group.exponent_basis()[1], range(start, start + group.rotors)) * exponents) / scale


def _clear_of_rotors(code: Code, gluing: Gluing, match: FiniteMap, wanted: Gate) -> tuple[Code, Gate]:
    """Make a gate exact that is right up to shifts of the rotors: by a shear, or else by shifting the logicals too."""
    logicals, moduli, count = code.logical_table, code.logical_space.moduli, len(gluing.moving)
    errors = _rotor_errors(code, gluing.gate_to(gluing, match), wanted).transpose()
    rotors = code.group.table.shifts @ code.group.radical.rotors
    whole, steps = fm.identity(len(moduli)), fm.diagonal([fmpq(1, k) for k in moduli], fmpq_mat)
    by_shears = (gluing.frame.coordinates @ logicals.shifts).to_flint().transpose()
    by_offsets = (whole - wanted.images.powers.transpose()) * steps
    solution = solve_integer(fm.beside(whole, by_shears), -errors)
    if solution is None:
        solution = solve_integer(fm.beside(whole, by_shears, by_offsets), -errors)
        if solution is None:
            raise UndecidedError("undecided: a gate was found that does this only up to shifts of the logical rotors")
        offsets = steps * fm.take(solution, range(len(moduli) + count, solution.nrows()))
        moved = OperatorTable(code.space, logicals.shifts + rotors @ offsets.transpose(), logicals.powers)
        note = "the logicals were shifted along the rotors, so that the gate does not mix them with the rotors"
        code = Code.build(code.table, code.origin, code.group.with_logical_phases(moved, moduli), [*code.notes, note])
    shear = fm.take(solution, range(len(moduli), len(moduli) + count))
    return code, gluing.gate_to(gluing, match, rotors @ shear.transpose())


def synthesized(code: Code, wanted: Gate) -> tuple[Code, Gate]:
    """A gate that performs the logical Clifford up to a Pauli, and the code with the logicals that it refers to."""
    if wanted.v_dv == fm.identity(len(code.logical_space.moduli)):
        return code, Gate(qudits=code.qudits, modes=code.modes)
    gluing = Gluing(code)
    _check_unobstructed(code, gluing, wanted)
    match = _finite_map(code, gluing, wanted)
    if code.logical_rotors:
        return _clear_of_rotors(code, gluing, match, wanted)
    return code, gluing.gate_to(gluing, match)
