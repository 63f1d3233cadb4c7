"""Lists of numbers that no Gaussian-Clifford gate or displacement can change.

Each is a count, or is read from the Smith invariants of one matrix, which a certificate then brings to normal form.
The named ones are complete where the qudit dimensions are square-free; docs/equivalence.md has the proof.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from flint import fmpq, fmpq_mat, fmpz_mat

from lca_exact.codes.code import Code
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.integer.lattices import KernelSplit, split_kernel
from lca_exact.integer.smith import AlternatingSmithForm
from lca_exact.phase_space.space import mode_pairing
from lca_exact.phase_space.table import OperatorTable

FAMILIES = ("stabilizers", "qudit_stabilizers", "paulis")


def by_shift(code: Code) -> KernelSplit:
    """A change of the generators after which the last ones generate the stabilizers on the qudits alone."""
    return split_kernel(code.group.table.shifts.coordinates()[1])


def families(code: Code) -> dict[str, OperatorTable]:
    """Generators of three groups that a gate carries along."""
    table, size = code.group.table, len(code.space.moduli)
    paulis = OperatorTable(code.space, ExactMatrix((2 * code.modes, size)), fm.identity(size))
    return dict(zip(FAMILIES, (table, table.combined(by_shift(code).kernel), paulis)))


@dataclass(frozen=True)
class Recipe:
    """A pairing, mod 1, of tuples (x_i) from the families in `rows` with tuples (y_j) from those in `columns`.

    It is the sum of modes[i][j]·ω(x_i, y_j) / divisor and qudits[i][j]·β(x_i, y_j), where ω is the pairing on the
    modes and β that on the qudits.
    """

    rows: tuple[str, ...]
    columns: tuple[str, ...]
    modes: tuple[tuple[int, ...], ...]
    qudits: tuple[tuple[int, ...], ...]
    divisor: int

    def matrix(self, code: Code) -> fmpq_mat:
        groups = families(code)

        def block(i: int, j: int) -> fmpq_mat:
            left, right = groups[self.rows[i]], groups[self.columns[j]]
            on_modes = mode_pairing(left.shifts, right.shifts).to_flint()
            on_qudits = left.powers.transpose() * code.space.qudit_form * right.powers
            return on_modes * fmpq(self.modes[i][j], self.divisor) + on_qudits * self.qudits[i][j]

        return fm.above(*(fm.beside(*(block(i, j) for j in range(len(self.columns)))) for i in range(len(self.rows))))


def _doubled(matrix: fm.FlintMatrix) -> fm.FlintMatrix:
    """[[0, M], [−Mᵀ, 0]], whose alternating invariants are the ordinary ones of M."""
    height, width = matrix.nrows(), matrix.ncols()
    return fm.above(fm.beside(fmpz_mat(height, height), matrix), fm.beside(-matrix.transpose(), fmpz_mat(width, width)))


def _mode_form(code: Code) -> fmpq_mat:
    return mode_pairing(code.group.table.shifts, code.group.table.shifts).to_flint()


def _pure_logicals(code: Code) -> fmpq_mat:
    """The pairing of the stabilizers with their own shifts, and with the Paulis."""
    return _doubled(fm.beside(_mode_form(code), code.group.table.powers.transpose() * code.space.qudit_form))


def _above_one(numbers: Iterable[int | fmpq]) -> tuple[fmpq, ...]:
    return tuple(fmpq(number) for number in numbers if number != 1)


class _Form(NamedTuple):
    """An antisymmetric matrix, and what to keep of its invariants."""

    matrix: Callable[[Code], fmpz_mat | fmpq_mat]
    read: Callable[[Sequence[fmpq]], tuple[fmpq, ...]]


_COUNTS = ("modes", "logical_modes", "logical_rotors", "logical_dimensions")
_FORMS = {
    "register": _Form(lambda code: fm.paired(code.qudits), _above_one),
    "mode_form": _Form(_mode_form, tuple),
    "qudit_parts": _Form(lambda code: _doubled(code.group.table.powers), _above_one),
    "qudit_stabilizers": _Form(lambda code: _doubled(families(code)["qudit_stabilizers"].powers), _above_one),
    "pure_logicals": _Form(_pure_logicals, lambda values: _above_one(value.p for value in values)),
}
# The first ones settle the question for codes of torus type.
FIRST_INVARIANTS = (*_COUNTS, "register", "mode_form")
FURTHER_INVARIANTS: tuple[str | Recipe, ...] = (
    "qudit_parts",
    "qudit_stabilizers",
    "pure_logicals",
    # The groups of the stabilizers on the qudits alone, and of all qudit parts. These add something only with squares.
    Recipe(("qudit_stabilizers",), ("paulis",), ((0,),), ((1,),), 1),
    Recipe(("stabilizers",), ("paulis",), ((0,),), ((1,),), 1),
)


class Invariant(NamedTuple):
    values: tuple[fmpq, ...]
    form: AlternatingSmithForm | None


def invariant(code: Code, which: str | Recipe) -> Invariant:
    """A named invariant, or the orders of the cyclic factors on which a recipe's pairing is nondegenerate."""
    if isinstance(which, Recipe):
        form = AlternatingSmithForm(_doubled(which.matrix(code)))
        return Invariant(_above_one(value.q for value in form.values), form)
    if which in _COUNTS:
        count = getattr(code, which)
        return Invariant(tuple(map(fmpq, count if isinstance(count, tuple) else [count])), None)
    form = AlternatingSmithForm(_FORMS[which].matrix(code))
    return Invariant(_FORMS[which].read(form.values), form)
