"""The code class."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import prod
from typing import Protocol, TypeAlias

from flint import fmpq

from lca_exact.codes.generators import generator_table
from lca_exact.codes.group import StabilizerGroup
from lca_exact.codes.simple_parameters import SimpleParameters, factor_logicals, factors_of_group
from lca_exact.codes.snap import Snap, after_gate
from lca_exact.errors import InputError, NotApplicableError
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.coerce import to_list
from lca_exact.exact.inputs import MatrixLike, VectorLike
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.printing import Value, brief, to_value
from lca_exact.exact.spelling import printable
from lca_exact.exact.surd import Surd
from lca_exact.frozen import Frozen
from lca_exact.phase_space.gate import Gate, check_gate
from lca_exact.phase_space.operator import Operator, check_operator, identity_operator
from lca_exact.phase_space.space import PhaseSpace
from lca_exact.phase_space.table import OperatorTable


class Construction(Protocol):
    """What a code can ask of the construction that made it, such as a `MoritaDuality`."""

    def pure_logicals(self) -> OperatorTable | None: ...


Origin: TypeAlias = tuple[SimpleParameters, ...] | Construction | None


@dataclass(frozen=True)
class LogicalPair:
    """X̄ and Z̄ of a logical qudit of dimension K: Z̄X̄ = exp(2πi/K)·X̄Z̄, and their K-th powers are stabilizers."""

    dimension: int
    x: Operator
    z: Operator

    def __repr__(self) -> str:
        return f"LogicalPair(dimension={brief(self.dimension)}, x={self.x}, z={self.z})"


class Code(Frozen):
    """An LCA stabilizer code, from generators exp(2πi·phases[j])·W(column j of [t_cv; t_dv]).

    `t_cv` has the shifts of the modes, in units of √(2π), and `t_dv` the powers of X and Z on `qudits` of these
    dimensions. `phases` are in turns; without them, consistent ones are chosen and `notes` says so. `layout` is
    "columns" or "rows", and `order` is "qqpp" or "qpqp".

    Two codes are equal when their stabilizer groups are. `operator in code` tests for a stabilizer, phase included.
    `origin` is the construction that made the code, if any, and `snap` says how rounded generators were made exact.

    >>> Code([["sqrt(2)", 0], [0, "sqrt(2)"]]).logicals
    (LogicalPair(dimension=2, x=exp(-i√π p), z=exp(i√π x)),)
    """

    table: OperatorTable
    origin: Origin
    notes: tuple[str, ...]
    snap: Snap | None  # how its generators were made exact, if they were rounded

    def __init__(
        self,
        t_cv: MatrixLike | None = None,
        qudits: Sequence[int] = (),
        t_dv: MatrixLike | None = None,
        phases: VectorLike | None = None,
        *,
        layout: str = "columns",
        order: str = "qqpp",
    ) -> None:
        table = generator_table(t_cv, qudits, t_dv, phases, layout, order)
        group, notes = StabilizerGroup(table), []
        if phases is None and (negated := group.repairing_signs()):
            table = table.with_phases([phase + fmpq(j in negated, 2) for j, phase in enumerate(table.phases)])
            group = group.with_phases(table)
            notes.append(
                "no phases were given and phase 0 throughout is inconsistent, so phase 1/2 was chosen for "
                f"generator{'s' * (len(negated) > 1)} {', '.join(str(j + 1) for j in negated)}"
            )
        group.check()
        self._set(table, None, None, notes)
        self.__dict__["group"] = group

    def _set(
        self,
        table: OperatorTable,
        origin: Origin,
        logicals: OperatorTable | None,
        notes: Sequence[str],
        snap: Snap | None = None,
    ) -> None:
        self.snap = snap
        self.table, self.chosen_logicals = table, logicals
        self.origin, self.notes = origin, tuple(notes)

    @staticmethod
    def build(
        table: OperatorTable,
        origin: Origin = None,
        logicals: OperatorTable | None = None,
        notes: Sequence[str] = (),
        snap: Snap | None = None,
    ) -> Code:
        """From generators that are valid by construction. Nothing is computed until it is asked for."""
        code = object.__new__(Code)
        code._set(table, origin, logicals, notes, snap)
        return code

    @staticmethod
    def from_operators(generators: Sequence[Operator]) -> Code:
        """The code that these operators stabilize."""
        operators = to_list(generators, "the generators")
        if not operators or not isinstance(operators[0], Operator):
            raise InputError("the generators must be a list of at least one Operator")
        space = operators[0].space
        code = Code.build(OperatorTable.of(space, [check_operator(g, space, "a generator") for g in operators]))
        code.group.check()
        return code

    @cached_property
    def group(self) -> StabilizerGroup:
        return StabilizerGroup(self.table)

    @property
    def space(self) -> PhaseSpace:
        """The physical modes and qudits."""
        return self.table.space

    @property
    def modes(self) -> int:
        """The number of physical modes."""
        return self.space.modes

    @property
    def qudits(self) -> tuple[int, ...]:
        """The dimensions of the physical qudits, in register order."""
        return self.space.qudits

    @property
    def t_cv(self) -> ExactMatrix:
        """The generators' shifts, as columns in qqpp order and in units of √(2π)."""
        return self.table.shifts

    @property
    def t_dv(self) -> ExactMatrix:
        """The generators' powers of X and Z as they were written, which is what `phases` refers to."""
        return self.table.exact_powers

    @property
    def phases(self) -> tuple[Value, ...]:
        """The generators' phases, in turns."""
        return tuple(map(to_value, self.table.phases))

    @cached_property
    def stabilizers(self) -> tuple[Operator, ...]:
        """The generators of the stabilizer group."""
        return self.table.operators()

    @property
    def logical_dimensions(self) -> tuple[int, ...]:
        """The invariant factors K₁ | K₂ | … above 1."""
        return tuple(value for value in self.group.invariants if value > 1)

    @property
    def dimension(self) -> int:
        """K. With logical modes or rotors, the dimension of the finite factor."""
        return prod(self.logical_dimensions)

    @property
    def logical_modes(self) -> int:
        """How many whole modes are encoded."""
        return self.group.free_modes

    @property
    def logical_rotors(self) -> int:
        """How many rotors are encoded."""
        return self.group.rotors

    @cached_property
    def logical_space(self) -> PhaseSpace:
        """The logical qudits, on which logical Paulis are operators and logical Cliffords are gates."""
        return PhaseSpace(0, self.logical_dimensions)

    @cached_property
    def recognized_factors(self) -> tuple[SimpleParameters, ...]:
        """The factors of a product of simple codes, and none for any other code."""
        return self.origin if isinstance(self.origin, tuple) else factors_of_group(self.group)

    @cached_property
    def logical_table(self) -> OperatorTable:
        """The user's choice if there is one, or else the natural ones of the construction, or else the core's."""
        if self.chosen_logicals is not None:
            return self.chosen_logicals
        if self.origin is not None and not isinstance(self.origin, tuple) and (pure := self.origin.pure_logicals()):
            return self.group.with_logical_phases(pure, self.logical_space.moduli)
        return factor_logicals(self.recognized_factors) or self.group.canonical_logicals()

    @cached_property
    def logicals(self) -> tuple[LogicalPair, ...]:
        """A canonical pair for each logical dimension. Different pairs commute."""
        operators, count = self.logical_table.operators(), len(self.logical_dimensions)
        return tuple(map(LogicalPair, self.logical_dimensions, operators[:count], operators[count:]))

    def with_logicals(self, pairs: Sequence[LogicalPair | Sequence[Operator]]) -> Code:
        """The same code with your own canonical pairs (X̄, Z̄), one for each of `logical_dimensions` in order."""
        dimensions = self.logical_dimensions
        listed = to_list(pairs, "the logical pairs", len(dimensions))
        both = [[pair.x, pair.z] if isinstance(pair, LogicalPair) else to_list(pair, "a pair", 2) for pair in listed]
        operators = [check_operator(pair[i], self.space, "a logical") for i in (0, 1) for pair in both]
        names = [f"logical {letter}{j}" for letter in "XZ" for j in range(1, len(dimensions) + 1)]
        for name, operator, order in zip(names, operators, dimensions * 2):
            self._check_commutes(operator, name)
            if operator**order not in self:
                raise InputError(f"{name} to the power {brief(order)} is not a stabilizer, phase included")
        table = OperatorTable.of(self.space, operators)
        if (table.gram - self.logical_space.qudit_form).integral() is None:
            raise InputError("the logicals are not canonical: Z·X must be exp(2πi/K)·X·Z, and different pairs commute")
        return Code.build(self.table, self.origin, table, self.notes, self.snap)

    def __contains__(self, operator: Operator) -> bool:
        rational = check_operator(operator, self.space).turns.rational() is not None
        return rational and self.group.contains(OperatorTable.of(self.space, [operator]))

    def pairings(self, operator: Operator) -> list[Surd]:
        vector = OperatorTable.of(self.space, [check_operator(operator, self.space)], keep_phases=False)
        return [entry.mod_one() for entry in self.table.pairing(vector).T.surds()[0]]

    def syndrome(self, error: Operator) -> tuple[Value, ...]:
        """TᵀJv mod 1: on a codeword that has had the error, generator j has the eigenvalue exp(−2πi·syndrome[j])."""
        return tuple(map(to_value, self.pairings(error)))

    def _check_commutes(self, operator: Operator, name: str) -> None:
        for j, pairing in enumerate(self.pairings(operator), 1):
            if pairing:
                raise NotApplicableError(f"{name} is no logical operator: it does not commute with generator {j}")

    def logical_powers(self, operators: OperatorTable) -> fm.FlintMatrix:
        """The powers of X̄ and Z̄ in each of some operators that commute with the group."""
        pairings = self.logical_table.pairing(operators).to_flint()
        inverse_form = fm.paired([-value for value in self.logical_dimensions])
        return self.logical_space.modulo(fm.as_integers(inverse_form * pairings))

    def logical_action(self, operator: Operator) -> Operator:
        """The logical Pauli, with its phase, that an operator performs on the code space.

        >>> code = Code([["sqrt(2)", 0], [0, "sqrt(2)"]])
        >>> code.logical_action(Operator(["3*sqrt(2)/2", "sqrt(2)/2"]))
        -i X Z
        """
        self._check_commutes(operator, "the operator")
        powers = self.logical_powers(OperatorTable.of(self.space, [operator], keep_phases=False)).entries()
        pauli = Operator.build(self.logical_space, (), powers)
        rest = operator * self.representative(pauli).inverse()
        phases = self.group.phases_of(OperatorTable.of(self.space, [rest], keep_phases=False))
        if phases is None:
            raise NotApplicableError("the operator displaces a logical mode or rotor, so it is no logical Pauli")
        return pauli.times_phase(rest.turns - phases[0])

    def representative(self, pauli: Operator) -> Operator:
        """A physical operator that performs a Pauli on `logical_space`, phase included."""
        check_operator(pauli, self.logical_space, "the logical Pauli")
        result = identity_operator(self.space)
        for pair, x, z in zip(self.logicals, pauli.x, pauli.z):
            if x or z:
                result *= pair.z**z * pair.x**x
        return result.times_phase(pauli.turns + self.logical_space.weyl_phase(pauli.powers))

    def transformed(self, gate: Gate) -> Code:
        """The code after a gate: stabilizers and logicals are conjugated by it."""
        table, logicals = check_gate(gate).conjugate_table(self.table), gate.conjugate_table(self.logical_table)
        return Code.build(table, None, logicals, snap=after_gate(self.snap, gate.v_cv))

    def _key(self) -> tuple[object, ...]:
        return self.space, self.group.invariants, self.logical_rotors

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Code):
            return NotImplemented
        return self.space == other.space and self.group.contains(other.table) and other.group.contains(self.table)

    __hash__ = Frozen.__hash__

    def __repr__(self) -> str:
        return f"<Code: {self.summary()}>"

    def summary(self) -> str:
        """One line on what is encoded in what."""
        parts = [f"dimension {brief(self.dimension)}"]
        if len(self.logical_dimensions) > 1:
            parts[0] += f" = {printable(' × ').join(map(brief, self.logical_dimensions))}"
        for count, name in ((self.logical_modes, "mode"), (self.logical_rotors, "rotor")):
            if count:
                parts.append(f"{count} logical {name}{'s' * (count > 1)}")
        return f"{' and '.join(parts)} in {self.space}"

    def _repr_latex_(self) -> str:
        rows = [rf"S_{{{j}}} &= {operator.latex()}" for j, operator in enumerate(self.stabilizers[:12], 1)]
        if len(self.stabilizers) > 12:
            rows.append(r"&\ \vdots")
        for j, pair in enumerate(self.logicals[:6], 1):
            rows += [rf"\bar X_{{{j}}} &= {pair.x.latex()}", rf"\bar Z_{{{j}}} &= {pair.z.latex()}"]
        body = r" \\ ".join([rf"&\text{{{self.summary()}}}", *rows])
        return rf"$\begin{{aligned}} {body} \end{{aligned}}$"


def with_notes(code: Code, notes: Sequence[str]) -> Code:
    """The same code with further notes on how it was read."""
    if not notes:
        return code
    return Code.build(code.table, code.origin, code.chosen_logicals, (*code.notes, *notes), code.snap)


def check_code(value: object, what: str = "the code") -> Code:
    if not isinstance(value, Code):
        raise InputError(f"{what} must be a Code, not a {type(value).__name__}")
    return value
