"""Many operators with rational phases as the columns of matrices, so that FLINT handles them all at once."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import TypeAlias

from flint import fmpq, fmpz_mat

from lca_exact.errors import InputError
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.printing import brief
from lca_exact.frozen import Frozen
from lca_exact.phase_space.operator import Operator
from lca_exact.phase_space.space import PhaseSpace, mode_pairing, places

Integers: TypeAlias = fmpz_mat | ExactMatrix


def mod_one(value: fmpq) -> fmpq:
    return value - value.floor()


def product_phases(phases: Sequence[fmpq], gram: Integers, exponents: Integers) -> list[fmpq]:
    """For each column x, the φ with ∏ (exp(2πiφᵢ)·W(gᵢ))**xᵢ = exp(2πiφ)·W(Σ xᵢgᵢ), where gᵢᵀJgⱼ = gramᵢⱼ.

    Each pair of factors adds −xᵢxⱼ·gramᵢⱼ/2, so for an integer Gram matrix only parities matter.
    """
    rows = enumerate(ExactMatrix.of(gram).sparse_rows())
    later = [sum(1 << j for j, value in row.items() if j > i and value.p % 2) for i, row in rows]
    result = []
    for column in ExactMatrix.of(exponents).sparse_columns():
        odd = [i for i, x in column.items() if x.p % 2]
        mask = sum(1 << i for i in odd)
        signs = fmpq(sum((later[i] & mask).bit_count() for i in odd), 2)
        result.append(mod_one(sum((phases[i] * x for i, x in column.items() if phases[i]), signs)))
    return result


class OperatorTable(Frozen):
    """The operators exp(2πi·phases[j])·W(column j of [shifts; powers]), with the qudit powers as written."""

    def __init__(self, space: PhaseSpace, shifts: ExactMatrix, powers: Integers, phases: Sequence[fmpq] = ()) -> None:
        self.space, self.shifts, self.exact_powers = space, shifts, ExactMatrix.of(powers)
        self.phases = tuple(map(mod_one, phases)) or (fmpq(0),) * self.exact_powers.shape[1]

    @cached_property
    def powers(self) -> fmpz_mat:
        """`exact_powers` as a FLINT matrix, which is dense."""
        return self.exact_powers.as_integers()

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
        return OperatorTable(
            space, ExactMatrix((2 * space.modes, len(space.moduli))), ExactMatrix.diagonal(space.moduli)
        )

    def __len__(self) -> int:
        return len(self.phases)

    def __add__(self, other: OperatorTable) -> OperatorTable:
        shifts = ExactMatrix.beside(self.shifts, other.shifts)
        powers = ExactMatrix.beside(self.exact_powers, other.exact_powers)
        return OperatorTable(self.space, shifts, powers, self.phases + other.phases)

    def take(self, columns: Sequence[int]) -> OperatorTable:
        shifts, powers = self.shifts.take(None, columns), self.exact_powers.take(None, columns)
        return OperatorTable(self.space, shifts, powers, [self.phases[j] for j in columns])

    def with_phases(self, phases: Sequence[fmpq]) -> OperatorTable:
        return OperatorTable(self.space, self.shifts, self.exact_powers, phases)

    def reduced(self) -> OperatorTable:
        """The same operators, with qudit powers from 0 to c − 1."""
        moduli, columns, phases = self.space.moduli, self.exact_powers.sparse_columns(), list(self.phases)
        for j, column in enumerate(columns):
            if not all(0 < power < moduli[i] for i, power in column.items()):
                powers, sign = self.space.reduce([column[i].p if i in column else 0 for i in range(len(moduli))])
                columns[j], phases[j] = {i: powers[i] for i in column}, phases[j] + sign
        return OperatorTable(self.space, self.shifts, ExactMatrix.from_sparse_columns(columns, len(moduli)), phases)

    @cached_property
    def vectors(self) -> ExactMatrix:
        return ExactMatrix.above(self.shifts, self.exact_powers)

    def pairing(self, other: OperatorTable) -> ExactMatrix:
        """The matrix of uᵀJv."""
        modes = mode_pairing(self.shifts, other.shifts)
        if not self.space.qudits:
            return modes
        return modes + self.exact_powers.T @ (self.space.exact_qudit_form @ other.exact_powers)

    @cached_property
    def gram(self) -> ExactMatrix:
        return self.pairing(self)

    def combined(self, coefficients: ExactMatrix | fm.FlintMatrix, phases: Sequence[fmpq] = ()) -> OperatorTable:
        """Operators on linear combinations of our vectors, whose qudit powers must come out whole."""
        powers = self.exact_powers @ coefficients
        assert powers.is_integral, "a combination has a fraction of a qudit's X or Z"
        return OperatorTable(self.space, self.shifts @ coefficients, powers, phases)

    def products(self, exponents: Integers) -> OperatorTable:
        """For commuting operators, the product of the powers in each column of exponents."""
        return self.combined(exponents, product_phases(self.phases, self.gram, exponents))

    def operators(self) -> tuple[Operator, ...]:
        size = len(self.space.moduli)
        powers = (
            [int(column[i].p) if i in column else 0 for i in range(size)]
            for column in self.exact_powers.sparse_columns()
        )
        columns = zip(self.shifts.T.surds(), powers, self.phases)
        return tuple(Operator.build(self.space, *column) for column in columns)

    def _key(self) -> tuple[object, ...]:
        return self.space, self.vectors, self.phases


def without_trivial_qudits(
    qudits: Sequence[int], shifts: ExactMatrix, powers: Integers, phases: Sequence[fmpq] = ()
) -> OperatorTable:
    """A table from which qudits of dimension 1 are dropped. Each leaves the sign W(m, s) = (−1)**(m·s) behind."""
    space = PhaseSpace(shifts.shape[0] // 2, [c for c in qudits if c != 1])
    if 1 not in qudits:
        return OperatorTable(space, shifts.compacted(), ExactMatrix.of(powers).compacted(), phases)
    count, powers = len(qudits), ExactMatrix.of(powers).as_integers()
    kept = [j for j, c in enumerate(qudits) if c > 1]
    signs = [
        fmpq(sum(powers[j, n] * powers[count + j, n] for j, c in enumerate(qudits) if c == 1), 2)
        for n in range(powers.ncols())
    ]
    phases = [a + b for a, b in zip(signs, phases)] or signs
    return OperatorTable(space, shifts, fm.take(powers, places(kept, count)), phases)
