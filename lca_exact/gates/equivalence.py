"""Deciding whether two codes differ by a Gaussian-Clifford gate and a displacement."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from flint import fmpq, fmpq_mat, fmpz_mat

from lca_exact.codes.code import Code, check_code
from lca_exact.errors import NotApplicableError
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.printing import Value, to_value
from lca_exact.gates.logical_gates import phase_repair
from lca_exact.gates.torus_type import Torus, torus_of
from lca_exact.integer.smith import AlternatingSmithForm
from lca_exact.phase_space.gate import Gate
from lca_exact.phase_space.operator import Operator
from lca_exact.phase_space.space import mode_pairing


def _qudit_parts(code: Code) -> fmpz_mat:
    """[[0, M], [−Mᵀ, 0]], whose invariants are those of the Paulis modulo the stabilizers' qudit parts M."""
    parts = code.group.table.powers
    height, width = parts.nrows(), parts.ncols()
    return fm.above(fm.beside(fmpz_mat(height, height), parts), fm.beside(-parts.transpose(), fmpz_mat(width, width)))


# Antisymmetric matrices whose invariants no gate can change, with whether invariants equal to 1 count.
FORMS: dict[str, tuple[Callable[[Code], fmpz_mat | fmpq_mat], bool]] = {
    "register": (lambda code: fm.paired(code.qudits), False),
    "mode_form": (lambda code: mode_pairing(code.group.table.shifts, code.group.table.shifts).to_flint(), True),
    "qudit_parts": (_qudit_parts, False),
}
COUNTS = ("modes", "logical_modes", "logical_rotors", "logical_dimensions")


def invariant_values(code: Code, name: str) -> tuple[fmpq, ...]:
    if name in COUNTS:
        count = getattr(code, name)
        return tuple(map(fmpq, count if isinstance(count, tuple) else [count]))
    form, keep_ones = FORMS[name]
    return tuple(value for value in AlternatingSmithForm(form(code)).values if keep_ones or value != 1)


@dataclass(frozen=True)
class Equivalence:
    """`equivalent` is True, False, or None for undecided.

    If True, `gate` and then `displacement` take the first code to the second. If False, `invariant` names what differs,
    and `values` holds it for each code.
    """

    first: Code
    second: Code
    equivalent: bool | None
    gate: Gate | None = None
    displacement: Operator | None = None
    invariant: str | None = None
    values: tuple[tuple[Value, ...], ...] = ()

    @property
    def full_gate(self) -> Gate | None:
        """The gate followed by the displacement."""
        return Gate.from_operator(self.displacement) @ self.gate if self.gate and self.displacement else None

    def __bool__(self) -> bool:
        if self.equivalent is None:
            raise NotApplicableError("the equivalence is undecided, so it is neither true nor false")
        return self.equivalent


def _matching_gate(first: Torus, second: Torus) -> Gate:
    """Match the normal bases. That is symplectic on the modes, and descends to the qudits as T_dv is onto."""
    return first.gate_to(second, second.normal.vectors * fm.as_integers(fmpq_mat(first.normal.vectors).inv()))


def equivalent(first: Code, second: Code) -> Equivalence:
    """Decide equivalence. That always succeeds for codes of torus type, with or without logical modes.

    >>> from lca_exact import simple_code
    >>> equivalent(simple_code(1, [1, 10]), simple_code(1, [2, 5])).equivalent
    True
    """
    codes = check_code(first, "the first code"), check_code(second, "the second code")
    for name in (*COUNTS, *FORMS):
        values = [invariant_values(code, name) for code in codes]
        if values[0] != values[1]:
            return Equivalence(*codes, False, invariant=name, values=tuple(tuple(map(to_value, v)) for v in values))
    if first.space == second.space and all(a.group.exponents(b.table) is not None for a, b in (codes, codes[::-1])):
        gate = Gate(qudits=first.qudits, modes=first.modes)
    else:
        try:
            gate = _matching_gate(torus_of(first, partial=True), torus_of(second, partial=True))
        except NotApplicableError:
            return Equivalence(*codes, None)
    return Equivalence(*codes, True, gate, phase_repair(gate, first, second))
