"""Any code as a finite one, and the way back from a map of finite codes to a gate. docs/equivalence.md has the proofs.

Set the rotors aside. The stabilizers that are pure displacements make a GKP code, whose logical Paulis B can stand in
for the modes: every Clifford gate on B is done by a Gaussian gate. What is left of the code is a subgroup of B ⊕ A,
with A the Paulis of the qudits. Vectors here are columns, with the coordinates of B above those of A.
"""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

from flint import fmpq, fmpq_mat, fmpz_mat

from lca_exact.codes.code import Code
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.gates.normal_form_frames import Frame
from lca_exact.integer.lattices import solve_integer, split_kernel
from lca_exact.integer.smith import AlternatingSmithForm
from lca_exact.phase_space.gate import Gate
from lca_exact.phase_space.space import mode_pairing
from lca_exact.phase_space.table import OperatorTable
from lca_exact.search.lifting import lift_automorphism, short_normal_basis
from lca_exact.search.reduction import reducing_change


class FiniteMap(NamedTuple):
    """A map of B and a map of A, each of which keeps the pairings mod 1."""

    on_modes: fmpz_mat
    on_qudits: fmpz_mat


def _spanned(generators: fmpz_mat) -> fmpz_mat:
    """A basis of the lattice that the columns generate."""
    return generators * split_kernel(generators).image


def preimage(matrix: fm.FlintMatrix, lattice: fmpz_mat) -> fmpz_mat:
    """A basis of the integer x for which matrix·x lies in the lattice of an invertible matrix's columns."""
    kernel = split_kernel(fm.beside(lattice, matrix)).kernel
    return fm.take(kernel, range(lattice.ncols(), kernel.nrows()))


def _aligned(stabilizers: OperatorTable, lattice: fmpz_mat) -> OperatorTable:
    """The stabilizers on a basis whose qudit parts, modulo a lattice, are independent and have orders d₁ | d₂ | …."""
    count = len(stabilizers)
    if not count:
        return stabilizers
    inner, zero = preimage(stabilizers.powers, lattice), fmpz_mat(count, count)
    form = fm.above(fm.beside(zero, inner), fm.beside(-inner.transpose(), zero))
    # Each pair of rows of the transform has one row on the side of the stabilizers, and one that is zero there.
    rows = fm.take(AlternatingSmithForm(form, [0] * count + [1] * count).transform.as_integers(), None, range(count))
    return stabilizers.combined((fm.take(rows, range(count)) + fm.take(rows, range(count, 2 * count))).transpose())


def _shortened(table: OperatorTable) -> OperatorTable:
    return table.combined(reducing_change(table.shifts)).reduced()


class Gluing:
    """A code's stabilizers, sorted by what they do to the modes. Their phases are dropped.

    `qudit_checks` is a basis of the powers of those that act on the qudits alone, the vectors c·e among them. The
    shifts of `rotors` pair with nothing, and with those of `moving` they are a basis of all the stabilizers' shifts.
    """

    def __init__(self, code: Code) -> None:
        self.space, table = code.space, code.group.table
        by_shift = split_kernel(table.shifts.coordinates()[1])
        self.qudit_checks = _spanned(self._with_identities(table.powers * by_shift.kernel))
        shifting = _shortened(table.combined(by_shift.image))
        by_form = split_kernel(mode_pairing(shifting.shifts, shifting.shifts).to_flint())
        self.moving = _shortened(shifting.combined(by_form.image))
        self.rotors = _aligned(_shortened(shifting.combined(by_form.kernel)), self.qudit_checks)
        self.frame = Frame(self.moving.shifts)

    def _with_identities(self, powers: fmpz_mat) -> fmpz_mat:
        return fm.beside(fm.diagonal(self.space.moduli), self.space.modulo(powers))

    @cached_property
    def _gkp_code(self) -> tuple[list[int], fmpq_mat]:
        """The K_j of the GKP code, and its logicals e_j/K_j and f_j/K_j as combinations of `moving`."""
        unseen = _spanned(fm.beside(self.qudit_checks, self.rotors.powers))
        pure = preimage(self.moving.powers, unseen)
        values, basis = short_normal_basis(pure.transpose() * self.frame.form * pure, self.moving.shifts @ pure)
        return [int(value.p) for value in values], pure * basis * fm.diagonal([1 / k for k in values * 2], fmpq_mat)

    @property
    def dimensions(self) -> list[int]:
        """Those of the GKP code's logical qudits, ones included, so that B is ⊕ Z_{K_j}²."""
        return self._gkp_code[0]

    @property
    def gkp_logicals(self) -> ExactMatrix:
        """The displacements that the coordinates of B refer to."""
        return self.moving.shifts @ self._gkp_code[1]

    @cached_property
    def glue(self) -> fmpz_mat:
        """The shifts of `moving`, in the coordinates of B."""
        return fm.as_integers(self._gkp_code[1].inv())

    def finite(self, operators: OperatorTable) -> fmpz_mat:
        """Operators that commute with the code, as vectors of B ⊕ A."""
        coordinates = (self.frame.coordinates @ operators.shifts).to_flint()
        return fm.above(fm.as_integers(self.glue * coordinates), operators.powers)

    def gate_to(self, other: Gluing, match: FiniteMap, shear: ExactMatrix | None = None) -> Gate:
        """The gate of a map that takes our finite code to theirs, and each rotor's qudit part to that of theirs.

        `shear` is added to the images of `moving`. Its columns must be stabilizers that only shift rotors.
        """
        lifted = fm.identity(len(self.moving))
        moved = zip((match.on_modes - lifted).tolist(), self.dimensions * 2)
        if any(entry % k for row, k in moved for entry in row):
            form = fm.paired([fmpq(1, k) for k in self.dimensions])
            lifted = lift_automorphism(form, match.on_modes, other.gkp_logicals)
        change = fm.as_integers(other._gkp_code[1] * lifted * self.glue)
        images = other.moving.shifts @ change
        if len(self.rotors):  # the qudit parts agree up to those of rotors, so add these rotors
            excess = match.on_qudits * self.moving.powers - other.moving.powers * change
            steps = solve_integer(fm.beside(other.qudit_checks, other.rotors.powers), excess)
            assert steps is not None, "the map takes the one finite code to the other"
            images += other.rotors.shifts @ fm.take(steps, range(other.qudit_checks.ncols(), steps.nrows()))
        target = Frame(images if shear is None else images + shear)
        v_cv = self.frame.map_to(target, fm.identity(len(self.moving)), (self.rotors.shifts, other.rotors.shifts))
        return Gate(v_cv, other.space.modulo(match.on_qudits), self.space.qudits, target_qudits=other.space.qudits)
