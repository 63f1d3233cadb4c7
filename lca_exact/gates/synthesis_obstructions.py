"""Proofs that no gate performs a logical Clifford.

Take a sum of tensors x ⊗ y of logical operators, whose part on the modes alone is zero, and whose part on the qudits
alone is zero too. A gate U acts on modes and qudits apart, so the pairings of U·x with y add up to zero mod 1. If the
Clifford gives another sum, no gate performs it. The plainest case is one x on the qudits and one y on the modes.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import gcd, lcm

from flint import fmpz_mat

from lca_exact.codes.code import Code
from lca_exact.errors import NotApplicableError
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.coerce import first_entry
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.surd import Surd
from lca_exact.gates.normal_form_gluing import Gluing, preimage
from lca_exact.integer.bezout import cofactors
from lca_exact.integer.lattices import solve_integer
from lca_exact.phase_space.gate import Gate
from lca_exact.phase_space.operator import Operator
from lca_exact.phase_space.table import OperatorTable


@dataclass(frozen=True)
class Obstruction:
    """That no gate performs `logical` on `code`. Give it to `certify`.

    `tensor` holds the coefficients of the sum that shows it, over the code's dual vectors e_j/K_j and f_j/K_j.
    """

    code: Code
    logical: Gate
    tensor: ExactMatrix


class NoSuchGateError(NotApplicableError):
    """No Gaussian-Clifford gate performs the logical Clifford. The `message` says why, and `obstruction` proves it.

    >>> from lca_exact import Code, synthesize_gate
    >>> try:
    ...     synthesize_gate(Code([[1, 0], [0, 1]], [2], [[0, 0], [1, 0]]), "fourier")
    ... except NoSuchGateError as error:
    ...     print(error.obstruction.logical.v_dv.tolist())
    [[0, 1], [1, 0]]
    """

    def __init__(self, message: str, obstruction: Obstruction) -> None:
        super().__init__(message)
        self.obstruction = obstruction

    def __reduce__(self) -> tuple[type[NoSuchGateError], tuple[str, Obstruction]]:
        return NoSuchGateError, (str(self), self.obstruction)


def over_dual(code: Code, operators: OperatorTable) -> fmpz_mat:
    """The coefficients of logicals over the dual basis, leaving out their shifts of rotors."""
    inverse_form = fm.paired([-k for k in code.group.invariants])
    return fm.as_integers(inverse_form * code.group.dual.pairing(operators).to_flint())


def _displacements(code: Code, shifts: ExactMatrix) -> OperatorTable:
    return OperatorTable(code.space, shifts, fmpz_mat(len(code.space.moduli), shifts.shape[1]))


def check_keeps_qudit_logicals(code: Code, gluing: Gluing, wanted: Gate) -> None:
    """Refuse a Clifford that takes a logical which can act on the qudits alone to one which cannot."""
    space, table = code.space, code.group.table
    powers = space.modulo(preimage(table.powers.transpose() * space.qudit_form, fm.identity(len(table))))
    on_qudits = OperatorTable(space, ExactMatrix((2 * space.modes, powers.ncols())), powers)
    on_modes = _displacements(code, gluing.moving.shifts @ gluing.frame.form.inv())
    classes = code.logical_powers(on_qudits)
    images = code.logical_space.modulo(wanted.images.powers * classes)
    pairings = code.logical_table.combined(images).pairing(on_modes)
    if pairings.integral() is not None:
        return
    i, j, _ = first_entry(pairings, Surd.mod_one)
    culprit, probe = on_qudits.take([i - 1]), on_modes.take([j - 1])
    before, after = (Operator.build(code.logical_space, (), fm.columns_of(part)[i - 1]) for part in (classes, images))
    raise NoSuchGateError(
        f"no Gaussian-Clifford gate does this: it would take the logical {before}, which can act on the qudits alone "
        f"(as {culprit.operators()[0]}), to the logical {after}, which cannot",
        Obstruction(code, wanted, ExactMatrix.of(over_dual(code, culprit) * over_dual(code, probe).transpose())),
    )


def from_local_tensor(code: Code, gluing: Gluing, wanted: Gate, tensor: fmpz_mat, modulus: int) -> Obstruction:
    """The obstruction of a tensor whose parts in B ⊗ B and A ⊗ A vanish modulo the largest power of one base."""
    tensor *= lcm(*gluing.dimensions, *code.qudits) // modulus  # now they vanish at the other bases too
    orders = gluing.dimensions * 2
    shifts = fm.take(gluing.finite(code.group.dual), range(len(orders)))
    # Write the part on the modes as K·left + right·K, and take that away with stabilizers that are pure displacements.
    part = shifts * tensor * shifts.transpose()
    left, right = fmpz_mat(len(orders), len(orders)), fmpz_mat(len(orders), len(orders))
    for i, first in enumerate(orders):
        for j, second in enumerate(orders):
            common = gcd(first, second)
            a, b = cofactors(first // common, second // common)
            left[i, j], right[i, j] = a * (part[i, j] // common), b * (part[i, j] // common)
    pure = over_dual(code, _displacements(code, gluing.gkp_logicals @ fm.diagonal(orders)))
    lifts = solve_integer(shifts, fm.identity(len(orders)))
    assert lifts is not None, "every logical of the GKP code is the shift of a logical"
    tensor -= pure * left * lifts.transpose() + lifts * right * pure.transpose()
    return Obstruction(code, wanted, ExactMatrix.of(tensor))
