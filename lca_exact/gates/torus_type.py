"""Torus-type codes, which have a basis of 2p generators, and the gates that map one such basis to another."""

from __future__ import annotations

from functools import cached_property

from flint import fmpq_mat, fmpz_mat

from lca_exact.codes.code import Code, check_code
from lca_exact.errors import NotApplicableError
from lca_exact.exact import flint_matrices as fm
from lca_exact.gates.normal_form_frames import Frame
from lca_exact.integer.lattices import solve_integer, split_kernel
from lca_exact.phase_space.gate import Gate
from lca_exact.phase_space.table import OperatorTable
from lca_exact.search.lifting import NormalBasis, short_normal_basis
from lca_exact.search.reduction import reducing_change


class Torus:
    """Independent generators T of a code, their form Θ − Z on the modes, and a right inverse of T_dv mod c."""

    def __init__(self, basis: OperatorTable, section: fmpz_mat) -> None:
        self.basis, self.section = basis, section
        self.frame = Frame(basis.shifts)
        self.form: fmpq_mat = self.frame.form

    @cached_property
    def normal(self) -> NormalBasis:
        return short_normal_basis(self.form, self.basis.shifts)

    def gate_to(self, other: Torus, change: fmpz_mat) -> Gate:
        """The gate with V·T = T′·change (mod c on the qudits), for a change that takes our form to theirs."""
        v_cv = self.frame.map_to(other.frame, change)
        v_dv = other.basis.space.modulo(other.basis.powers * change * self.section)
        return Gate(v_cv, v_dv, self.basis.space.qudits, target_qudits=other.basis.space.qudits)


def torus_of(code: Code, partial: bool = False) -> Torus:
    """The code's own generators if they are independent, or else a reduced basis. `partial` allows logical modes."""
    group = check_code(code).group
    if code.logical_rotors or (code.logical_modes and not partial):
        raise NotApplicableError("the code is not of torus type: it has logical modes or rotors")
    generators = group.table.take(range(group.count))
    split = split_kernel(generators.shifts.coordinates()[1])
    if code.space.modulo(generators.powers * split.kernel):
        raise NotApplicableError("the code is not of torus type: a stabilizer acts on the qudits alone")
    if split.rank < group.count:
        generators = generators.products(split.image * reducing_change(generators.shifts @ split.image)).reduced()
    moduli = code.space.moduli
    section = solve_integer(fm.beside(fm.diagonal(moduli), generators.powers), fm.identity(len(moduli)))
    if section is None:
        raise NotApplicableError("the code is not of torus type: its stabilizers' qudit parts do not give every Pauli")
    return Torus(generators, fm.take(section, range(len(moduli), section.nrows())))


def is_torus_type(code: Code) -> bool:
    """Whether the lattice has full rank, no stabilizer acts on qudits alone, and the qudit parts give every Pauli.

    >>> from lca_exact.constructions import hexagonal_gkp, qudit_code
    >>> is_torus_type(hexagonal_gkp()), is_torus_type(qudit_code(["ZZ"]))
    (True, False)
    """
    try:
        torus_of(code)
    except NotApplicableError:
        return False
    return True


def torus_basis(code: Code) -> Code:
    """The same torus-type code on 2p generators, to which automorphisms refer. They are its own if it has just 2p.

    >>> from lca_exact.constructions import surface_gkp
    >>> len(surface_gkp(3).stabilizers), len(torus_basis(surface_gkp(3)).stabilizers)
    (26, 18)
    """
    return Code.build(torus_of(code).basis, None, code.logical_table)
