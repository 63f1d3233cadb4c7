"""Gaussian-Clifford gates, as maps on operators with exact phases.

A matrix does not fix a qudit gate's phases, and W(v) → W(Vv) is not even consistent: for c = 3, the matrix
[[1, 0], [1, 1]] would send W(3, 0) = 1 to −1. So a gate stores the phased image of each X and Z, as a tableau does.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from math import prod
from typing import TypeVar

from flint import fmpq, fmpz_mat

from lca_exact.errors import InputError, NotApplicableError
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.coerce import (
    Unchecked,
    check_shape,
    exact_matrix,
    first_entry,
    integer_matrix,
    is_list,
    to_choice,
    to_integer,
    to_list,
    to_rational,
    to_surds,
)
from lca_exact.exact.inputs import MatrixLike, VectorLike
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.printing import Value, brief, to_value
from lca_exact.exact.spelling import printable
from lca_exact.exact.surd import ZERO, Surd
from lca_exact.frozen import Frozen
from lca_exact.integer.bezout import bezout
from lca_exact.phase_space.operator import Operator, check_operator
from lca_exact.phase_space.space import ORDERS, PhaseSpace, blockwise, mode_pairing, other_order, times_j
from lca_exact.phase_space.table import OperatorTable, product_phases
from lca_exact.search.lifting import lift_automorphism

Entry = TypeVar("Entry")


def _mode_defect(matrix: ExactMatrix) -> str | None:
    form, wanted = mode_pairing(matrix, matrix), ExactMatrix.of(fm.paired([1] * (matrix.shape[0] // 2)))
    if form == wanted:
        return None
    i, j, _ = first_entry(form - wanted)
    return f"entry ({i}, {j}) of VᵀJV is {brief(form.entry(i - 1, j - 1))}, not {brief(wanted.entry(i - 1, j - 1))}"


def _qudit_defect(matrix: fmpz_mat, source: PhaseSpace, target: PhaseSpace) -> str | None:
    if images := ExactMatrix.of(target.modulo(matrix * fm.diagonal(source.moduli))):
        i, j, _ = first_entry(images)
        return (
            f"entry ({i}, {j}) sends an operator of order {brief(source.moduli[j - 1])} "
            f"to one of another order, on a qudit of dimension {brief(target.moduli[i - 1])}"
        )
    excess = ExactMatrix.of(matrix.transpose() * target.qudit_form * matrix - source.qudit_form)
    if excess.integral() is None:
        i, j, entry = first_entry(excess, Surd.mod_one)
        return f"entry ({i}, {j}) of VᵀJV − J is {brief(entry)}, which is no integer"
    return None


def _checked(matrix: ExactMatrix, name: str, order: str, defect: Callable[[ExactMatrix], str | None]) -> ExactMatrix:
    """The matrix in qqpp order, if it is symplectic. Otherwise the cause, and whether the other order would do."""
    reordered = matrix.take(blockwise(matrix.shape[0] // 2), blockwise(matrix.shape[1] // 2))
    chosen, other = (reordered, matrix) if to_choice(order, "order", ORDERS) == "qpqp" else (matrix, reordered)
    if cause := defect(chosen):
        better = other_order(order)
        hint = "" if defect(other) else f"; it is symplectic in {better} order, so give order {better}"
        raise InputError(f"{name} is not symplectic in {order} order: {cause}{hint}")
    return chosen


def symplectic_matrix(value: MatrixLike, name: str, order: str = "qqpp") -> ExactMatrix:
    """A real symplectic matrix, in qqpp order."""
    matrix = exact_matrix(value, name)
    if matrix.shape[0] != matrix.shape[1] or matrix.shape[0] % 2:
        raise InputError(f"{name} must be square of even size, not {matrix.shape[0]} × {matrix.shape[1]}")
    return _checked(matrix, name, order, _mode_defect)


def _clifford_matrix(value: MatrixLike, name: str, order: str, source: PhaseSpace, target: PhaseSpace) -> fmpz_mat:
    if prod(source.qudits) != prod(target.qudits):
        raise InputError("the two registers have different total dimensions, so no gate maps one to the other")
    matrix = ExactMatrix.of(integer_matrix(value, name, (len(target.moduli), len(source.moduli))))
    return _checked(matrix, name, order, lambda m: _qudit_defect(m.integral(), source, target)).integral()


class Gate(Frozen):
    """A Gaussian-Clifford unitary U, up to a global phase. `gate(A)` is U·A·U†; `g @ h` applies h first.

    It acts by `v_cv` on the modes and then displaces them by `shift`. It sends the j-th of X₁, …, Z₁, … to
    exp(2πi·phases[j])·W(column j of `v_dv`). Without `phases`, each is 0 if that is consistent, and otherwise 1/2.

    `qudits` has the dimensions of the register, and `target_qudits` those after the gate if they differ. A matrix that
    is left out is the identity, on so many `modes` for `v_cv`. `order` is "qqpp" or "qpqp".

    >>> phase_gate = Gate(v_dv=[[1, 0], [1, 1]], qudits=[2])
    >>> phase_gate(Operator([1, 0], [2]))
    i X Z
    """

    v_cv: ExactMatrix
    images: OperatorTable
    offset: tuple[Surd, ...]
    source: PhaseSpace
    target: PhaseSpace

    def __init__(
        self,
        v_cv: MatrixLike | None = None,
        v_dv: MatrixLike | None = None,
        qudits: Sequence[int] = (),
        *,
        phases: VectorLike | None = None,
        shift: VectorLike | None = None,
        modes: int | None = None,
        target_qudits: Sequence[int] | None = None,
        order: str = "qqpp",
    ) -> None:
        if v_cv is None:
            v_cv = fm.identity(2 * PhaseSpace(modes or 0).modes)
        matrix = symplectic_matrix(v_cv, "v_cv", order)
        source = PhaseSpace(matrix.shape[0] // 2 if modes is None else modes, qudits)
        check_shape(matrix, "v_cv", (2 * source.modes,) * 2)
        target = source if target_qudits is None else PhaseSpace(source.modes, target_qudits)
        if v_dv is None:
            v_dv = fm.identity(len(source.moduli))
        powers = _clifford_matrix(v_dv, "v_dv", order, source, target)

        def ordered(entries: list[Entry]) -> list[Entry]:
            return [entries[i] for i in blockwise(len(entries) // 2)] if order.strip().lower() == "qpqp" else entries

        # The image of X must have the order of X. These are the phases of its c-th power that W alone would give.
        excess = [target.reduce([c * x for x in column])[1] for c, column in zip(source.moduli, fm.columns_of(powers))]
        turns = excess
        if phases is not None:
            turns = ordered([to_rational(phase, "a phase") for phase in to_list(phases, "phases", len(excess))])
        for j, (c, turn, sign) in enumerate(zip(source.moduli, turns, excess), 1):
            if (c * turn + sign).q != 1:
                raise InputError(f"with phase {brief(turn)}, image {j} to the power {brief(c)} is not the identity")
        offset = [ZERO] * (2 * source.modes) if shift is None else ordered(to_surds(shift, "shift", 2 * source.modes))
        no_shifts = ExactMatrix((len(offset), len(turns)))
        self._set(source, matrix, OperatorTable(target, no_shifts, powers, turns), offset)

    def _set(self, source: PhaseSpace, v_cv: ExactMatrix, images: OperatorTable, offset: Sequence[Surd]) -> None:
        self.source, self.target = source, images.space
        self.v_cv, self.images, self.offset = v_cv, images.reduced(), tuple(offset)

    @staticmethod
    def build(source: PhaseSpace, v_cv: ExactMatrix, images: OperatorTable, offset: Sequence[Surd]) -> Gate:
        """From parts that are valid by construction."""
        gate = object.__new__(Gate)
        gate._set(source, v_cv, images, offset)
        return gate

    @staticmethod
    def from_operator(operator: Operator) -> Gate:
        """Conjugation by a displacement-Pauli operator."""
        space = check_operator(operator, getattr(operator, "space", PhaseSpace(0))).space
        paulis = _paulis(space)
        phases = (space.qudit_form * fm.from_columns([operator.powers], len(space.moduli))).entries()
        return Gate.build(
            space, ExactMatrix.of(fm.identity(2 * space.modes)), paulis.with_phases(phases), operator.shifts
        )

    @property
    def v_dv(self) -> ExactMatrix:
        """The qudit matrix, with each row reduced mod its qudit's dimension."""
        return ExactMatrix.of(self.images.powers)

    @property
    def phases(self) -> tuple[Value, ...]:
        """The phase of the image of each X and Z, in turns."""
        return tuple(map(to_value, self.images.phases))

    @property
    def shift(self) -> tuple[Value, ...]:
        """The displacement that follows `v_cv`, in units of √(2π)."""
        return tuple(map(to_value, self.offset))

    @property
    def is_passive(self) -> bool:
        """Whether `v_cv` is orthogonal: made of beam splitters and phase shifters, with no squeezing."""
        return self.v_cv.T @ self.v_cv == fm.identity(2 * self.source.modes)

    @cached_property
    def _excess_form(self) -> fmpz_mat:
        powers = self.images.powers
        return fm.as_integers(powers.transpose() * self.target.qudit_form * powers - self.source.qudit_form)

    def conjugated(self, table: OperatorTable) -> tuple[OperatorTable, list[Surd]]:
        """The images under the matrices and the tableau, and the phase that the final shift adds to each."""
        self.source.check_same(table.space, "the operator")
        shifts = self.v_cv @ table.shifts
        # W(u) is the ordered product of powers of X and Z up to a phase. The images' product has the same phase but
        # for the signs that VᵀJV − J brings.
        added = product_phases(self.images.phases, self._excess_form, table.powers)
        phases = [a + b for a, b in zip(table.phases, added)]
        kicks = mode_pairing(shifts, ExactMatrix.column(self.offset)).T.surds()[0]
        return OperatorTable(self.target, shifts, self.images.powers * table.powers, phases).reduced(), kicks

    def conjugate_table(self, table: OperatorTable) -> OperatorTable:
        images, kicks = self.conjugated(table)
        if any(kick.rational() is None for kick in kicks):
            raise NotApplicableError("the gate's shift gives a stabilizer or logical an irrational phase")
        return images.with_phases([phase + kick.rational() for phase, kick in zip(images.phases, kicks)])

    def __call__(self, operator: Operator) -> Operator:
        table = OperatorTable.of(self.source, [check_operator(operator, self.source)], keep_phases=False)
        images, kicks = self.conjugated(table)
        return images.operators()[0].times_phase(operator.turns + kicks[0])

    def __matmul__(self, other: Gate) -> Gate:
        if not isinstance(other, Gate):
            return NotImplemented
        self.source.check_same(other.target, "the gate applied first")
        offset = self.v_cv @ ExactMatrix.column(other.offset) + ExactMatrix.column(self.offset)
        return Gate.build(other.source, self.v_cv @ other.v_cv, self.conjugate_table(other.images), offset.T.surds()[0])

    def inverse(self) -> Gate:
        """U†."""
        v_cv = times_j(times_j(self.v_cv).T)  # J·Vᵀ·Jᵀ
        inverse_form = fm.paired([-c for c in self.source.qudits])
        powers = fm.as_integers(inverse_form * self.images.powers.transpose() * self.target.qudit_form)
        preimages = OperatorTable(self.source, ExactMatrix((len(self.offset), powers.ncols())), powers)
        phases = [-phase for phase in self.conjugate_table(preimages).phases]
        offset = -v_cv @ ExactMatrix.column(self.offset)
        return Gate.build(self.target, v_cv, preimages.with_phases(phases), offset.T.surds()[0])

    def _key(self) -> tuple[object, ...]:
        return self.source, self.v_cv, self.images, self.offset

    def __repr__(self) -> str:
        lines = [f"Gate on {self.source}" + (f", to {self.target}" if self.source != self.target else "")]
        if self.source.modes:
            lines.append("  v_cv = " + repr(self.v_cv).replace("\n", "\n" + " " * 9))
        if any(self.offset):
            lines.append(f"  then {Operator.build(self.target, self.offset, [0] * len(self.target.moduli))}")
        lines += [f"  {a} → {b}" for a, b in zip(_paulis(self.source).operators(), self.images.operators())]
        return printable("\n".join(lines))


def _paulis(space: PhaseSpace) -> OperatorTable:
    size = len(space.moduli)
    return OperatorTable(space, ExactMatrix((2 * space.modes, size)), fm.identity(size))


def check_gate(value: object, what: str = "the gate") -> Gate:
    if not isinstance(value, Gate):
        raise NotApplicableError(f"{what} must be a Gaussian-Clifford Gate, not a {type(value).__name__}")
    return value


def lift_symplectic(
    matrix: MatrixLike, qudits: int | Sequence[int], *, gamma0: int | None = None, name: str = "the matrix"
) -> ExactMatrix:
    """An integer matrix that keeps J_dv exactly, and equals `matrix` mod c.

    `qudits` has the dimensions, or one for all. With `gamma0` = d, for one qudit, the result is in Γ₀(d): d divides its
    lower left entry. Errors call the matrix `name`.

    >>> lift_symplectic([[2, 0], [0, 3]], 5).to_flint().det()
    1
    """
    integers = integer_matrix(matrix, name)
    dimensions: list[Unchecked] = to_list(qudits, "qudits") if is_list(qudits) else [qudits] * (integers.nrows() // 2)
    space = PhaseSpace(0, dimensions)
    integers = _clifford_matrix(integers, name, "qqpp", space, space)
    if gamma0 is None:
        return ExactMatrix.of(lift_automorphism(space.qudit_form, integers))
    if len(space.qudits) != 1:
        raise InputError("Γ₀(d) is a group of 2 × 2 matrices, so it needs exactly one qudit")
    c, d = space.qudits[0], abs(to_integer(gamma0, "d"))
    a, b = bezout(c, d)
    joined = integers * (-a * d) + fm.identity(2) * (b * c)  # ours mod c, and the identity mod d
    return ExactMatrix.of(lift_automorphism(fm.paired([fmpq(1, c * d)]), joined))
