"""Many operators with rational phases as the columns of matrices, so that FLINT handles them all at once."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from flint import fmpq, fmpq_mat, fmpz_mat

from lca_exact.errors import InputError
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.printing import brief
from lca_exact.frozen import Frozen
from lca_exact.phase_space.operator import Operator
from lca_exact.phase_space.space import PhaseSpace, mode_pairing, places


def mod_one(value: fmpq) -> fmpq:
    return value - value.floor()


def product_phases(phases: Sequence[fmpq], gram: fmpz_mat, exponents: fmpz_mat) -> list[fmpq]:
    """For each column x, the φ with ∏ (exp(2πiφᵢ)·W(gᵢ))**xᵢ = exp(2πiφ)·W(Σ xᵢgᵢ), where gᵢᵀJgⱼ = gramᵢⱼ.

    Each pair of factors adds −xᵢxⱼ·gramᵢⱼ/2, so for an integer Gram matrix only parities matter.
    """
    linear = fmpq_mat(1, len(phases), phases) * exponents
    later = [sum(1 << j for j in range(i + 1, len(row)) if row[j] % 2) for i, row in enumerate(gram.tolist())]
    result = []
    for value, column in zip(linear.entries(), fm.columns_of(exponents)):
        odd = [i for i, x in enumerate(column) if x % 2]
        mask = sum(1 << i for i in odd)
        result.append(mod_one(value + fmpq(sum((later[i] & mask).bit_count() for i in odd), 2)))
    return result


class OperatorTable(Frozen):
    """The operators exp(2πi·phases[j])·W(column j of [shifts; powers]), with the qudit powers as written."""

    def __init__(self, space: PhaseSpace, shifts: ExactMatrix, powers: fmpz_mat, phases: Sequence[fmpq] = ()) -> None:
        self.space, self.shifts, self.powers = space, shifts, powers
        self.phases = tuple(map(mod_one, phases)) or (fmpq(0),) * powers.ncols()

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, (self.space, self.shifts, ExactMatrix.of(self.powers), self.phases)

    @staticmethod
    def of(space: PhaseSpace, operators: Sequence[Operator], *, keep_phases: bool = True) -> OperatorTable:
        phases = [operator.turns.rational() for operator in operators] if keep_phases else []
        if None in phases:
            j = phases.index(None)
            raise InputError(f"the phase of operator {j + 1} must be rational, not {brief(operators[j].turns)}")
        shifts = ExactMatrix.from_rows([operator.shifts for operator in operators], 2 * space.modes).T
        powers = fm.from_columns([operator.powers for operator in operators], len(space.moduli))
        return OperatorTable(space, shifts, powers, phases)

    @staticmethod
    def identities(space: PhaseSpace) -> OperatorTable:
        """The 2k vectors c·e, each of which acts as the identity."""
        return OperatorTable(space, ExactMatrix((2 * space.modes, len(space.moduli))), fm.diagonal(space.moduli))

    def __len__(self) -> int:
        return len(self.phases)

    def __add__(self, other: OperatorTable) -> OperatorTable:
        shifts, powers = ExactMatrix.beside(self.shifts, other.shifts), fm.beside(self.powers, other.powers)
        return OperatorTable(self.space, shifts, powers, self.phases + other.phases)

    def take(self, columns: Sequence[int]) -> OperatorTable:
        shifts, powers = self.shifts.take(None, columns), fm.take(self.powers, None, columns)
        return OperatorTable(self.space, shifts, powers, [self.phases[j] for j in columns])

    def with_phases(self, phases: Sequence[fmpq]) -> OperatorTable:
        return OperatorTable(self.space, self.shifts, self.powers, phases)

    def reduced(self) -> OperatorTable:
        """The same operators, with qudit powers from 0 to c − 1."""
        parts = [self.space.reduce(column) for column in fm.columns_of(self.powers)]
        powers = fm.from_columns([column for column, _ in parts], self.powers.nrows())
        return OperatorTable(self.space, self.shifts, powers, [a + b for a, (_, b) in zip(self.phases, parts)])

    @property
    def vectors(self) -> ExactMatrix:
        return ExactMatrix.above(self.shifts, self.powers)

    def pairing(self, other: OperatorTable) -> ExactMatrix:
        """The matrix of uᵀJv."""
        modes = mode_pairing(self.shifts, other.shifts)
        return modes + self.powers.transpose() * self.space.qudit_form * other.powers if self.space.qudits else modes

    @cached_property
    def gram(self) -> ExactMatrix:
        return self.pairing(self)

    def combined(self, coefficients: fm.FlintMatrix, phases: Sequence[fmpq] = ()) -> OperatorTable:
        """Operators on linear combinations of our vectors, whose qudit powers must come out whole."""
        return OperatorTable(self.space, self.shifts @ coefficients, fm.as_integers(self.powers * coefficients), phases)

    def products(self, exponents: fmpz_mat) -> OperatorTable:
        """For commuting operators, the product of the powers in each column of exponents."""
        return self.combined(exponents, product_phases(self.phases, self.gram.integral(), exponents))

    def operators(self) -> tuple[Operator, ...]:
        columns = zip(self.shifts.T.surds(), fm.columns_of(self.powers), self.phases)
        return tuple(Operator.build(self.space, *column) for column in columns)

    def _key(self) -> tuple[Any, ...]:
        return self.space, self.vectors, self.phases


def _unpickled(space: PhaseSpace, shifts: ExactMatrix, powers: ExactMatrix, phases: Sequence[fmpq]) -> OperatorTable:
    return OperatorTable(space, shifts, powers.integral(), phases)


def without_trivial_qudits(
    qudits: Sequence[int], shifts: ExactMatrix, powers: fmpz_mat, phases: Sequence[fmpq] = ()
) -> OperatorTable:
    """A table from which qudits of dimension 1 are dropped. Each leaves the sign W(m, s) = (−1)**(m·s) behind."""
    count = len(qudits)
    kept = [j for j, c in enumerate(qudits) if c > 1]
    signs = [
        fmpq(sum(powers[j, n] * powers[count + j, n] for j, c in enumerate(qudits) if c == 1), 2)
        for n in range(powers.ncols())
    ]
    space = PhaseSpace(shifts.shape[0] // 2, [qudits[j] for j in kept])
    phases = [a + b for a, b in zip(signs, phases)] or signs
    return OperatorTable(space, shifts, fm.take(powers, places(kept, count)), phases)
