"""A gate for a logical Clifford on a code that is not of torus type, or the reason why there is none.

A gate never mixes modes with qudits, so logicals that can act on the qudits alone must stay such. Where the qudit
dimensions are square-free, that is the only condition; docs/equivalence.md has the proof.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from flint import fmpq, fmpq_mat

from lca_exact.codes.code import Code
from lca_exact.errors import NotApplicableError
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.printing import brief
from lca_exact.gates.normal_form_gluing import FiniteMap, Gluing
from lca_exact.gates.synthesis_obstructions import (
    NoSuchGateError,
    check_keeps_qudit_logicals,
    from_local_tensor,
    over_dual,
)
from lca_exact.integer.lattices import solve_integer, solve_rational
from lca_exact.phase_space.gate import Gate
from lca_exact.phase_space.table import OperatorTable

if TYPE_CHECKING:
    from lca_exact.gates.normal_form_primes import LocalCode, LocalMap

_MOST_MAPS = 16  # that are tried on a code with rotors


class UndecidedError(NotApplicableError):
    """A bounded search found neither a gate nor a reason why there is none. It needs a square in a qudit dimension.

    >>> issubclass(UndecidedError, NotApplicableError)
    True
    """


def _finite_map(code: Code, gluing: Gluing, wanted: Gate, seed: int = 0) -> FiniteMap:
    # These need NumPy, which is slow to import.
    from lca_exact.gates.equivalence_search import refuting_tensor, search_map
    from lca_exact.gates.normal_form import perform_on_pieces
    from lca_exact.gates.normal_form_primes import Unmatched, matched

    logicals = gluing.finite(code.logical_table)
    images = logicals * wanted.images.powers

    def check_linear(local: LocalCode) -> None:
        dual = code.group.dual
        tensor = refuting_tensor(
            local, local.vectors(gluing.finite(dual)), local.vectors(images * code.logical_powers(dual))
        )
        if tensor is not None:
            raise NoSuchGateError(
                f"no Gaussian-Clifford gate does this: modulo {brief(local.ring.modulus)}, not even a linear map that "
                "keeps modes and qudits apart acts so on the logicals",
                from_local_tensor(code, gluing, wanted, tensor, local.ring.modulus),
            )

    def performed(local: LocalCode, _: LocalCode) -> LocalMap:
        vectors = local.vectors(logicals), local.vectors(images)
        if local.is_square_free:
            return perform_on_pieces(local, *vectors)
        try:
            return search_map(local, local, vectors, seed)
        except Unmatched:
            check_linear(local)
            raise

    try:
        return matched(gluing, gluing, performed)
    except Unmatched as failure:
        raise UndecidedError(
            f"undecided: the square of {brief(failure.bases[0])} divides a qudit dimension, and a bounded search found "
            "neither a gate that does this nor a reason why there is none"
        ) from None


def _rotor_errors(code: Code, gate: Gate, wanted: Gate, rotors: ExactMatrix) -> fmpq_mat:
    """How far the gate shifts each logical's image along each of the rotors."""
    logicals = code.logical_table
    images, aims = gate.conjugated(logicals)[0], logicals.combined(wanted.images.powers)
    errors = OperatorTable(code.space, images.shifts - aims.shifts, images.powers - aims.powers)
    beyond_stabilizers = errors.shifts - code.group.dual.shifts @ over_dual(code, errors)
    _, both = ExactMatrix.beside(rotors, beyond_stabilizers).coordinates()
    count = rotors.shape[1]
    amounts = solve_rational(fm.take(both, None, range(count)), fm.take(both, None, range(count, both.ncols())))
    assert amounts is not None, "the gate is right up to shifts of the rotors"
    return amounts


def _clear_of_rotors(code: Code, gluing: Gluing, match: FiniteMap, wanted: Gate) -> tuple[Code, Gate] | None:
    """Make a gate exact that is right up to shifts of the rotors: by a shear, or else by shifting the logicals too.

    That works for every map from the normal form, but only for some of those from the search.
    """
    logicals, moduli, count = code.logical_table, code.logical_space.moduli, len(gluing.moving)
    rotors = code.group.table.shifts @ code.group.radical.rotors
    errors = _rotor_errors(code, gluing.gate_to(gluing, match), wanted, rotors).transpose()
    # Solve for a shear, and perhaps for offsets of the logicals, that make every error a whole number of stabilizers.
    whole, steps = fm.identity(len(moduli)), fm.diagonal([fmpq(1, k) for k in moduli], fmpq_mat)
    by_shears = (gluing.frame.coordinates @ logicals.shifts).to_flint().transpose()
    by_offsets = (whole - wanted.images.powers.transpose()) * steps
    solution = solve_integer(fm.beside(whole, by_shears), -errors)
    if solution is None:
        solution = solve_integer(fm.beside(whole, by_shears, by_offsets), -errors)
        if solution is None:
            return None
        offsets = steps * code.logical_space.modulo(fm.take(solution, range(len(moduli) + count, solution.nrows())))
        moved = OperatorTable(code.space, logicals.shifts + rotors @ offsets.transpose(), logicals.powers)
        note = "the logicals were shifted along the rotors, so that the gate does not mix them with the rotors"
        moved = code.group.with_logical_phases(moved, moduli)
        code = Code.build(code.table, code.origin, moved, [*code.notes, note], code.snap)
    shear = fm.take(solution, range(len(moduli), len(moduli) + count))
    return code, gluing.gate_to(gluing, match, rotors @ shear.transpose())


def synthesized(code: Code, wanted: Gate) -> tuple[Code, Gate]:
    """A gate that performs the logical Clifford up to a Pauli, and the code with the logicals that it refers to."""
    if wanted.v_dv == fm.identity(len(code.logical_space.moduli)):
        return code, Gate(qudits=code.qudits, modes=code.modes)
    gluing = Gluing(code)
    check_keeps_qudit_logicals(code, gluing, wanted)
    if not code.logical_rotors:
        return code, gluing.gate_to(gluing, _finite_map(code, gluing, wanted))
    for seed in range(_MOST_MAPS):
        if (exact := _clear_of_rotors(code, gluing, _finite_map(code, gluing, wanted, seed), wanted)) is not None:
            return exact
    raise UndecidedError(
        "undecided: a qudit dimension is not square-free, and a bounded search found gates that do this only up to "
        "shifts of the logical rotors"
    )
