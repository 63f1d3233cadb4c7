"""The one core behind every code: a stabilizer group as a lattice with an integer alternating form.

Treat qudit powers as integers, and add the 2k vectors c·e to the generators. The alternating Smith form of their Gram
matrix gives a basis of exponent vectors: pairs (e_j, f_j) with pairing K_j, then rotors (nonzero vectors that pair
with nothing), then relations (whose vector is zero). The logical group is ⊕ Z_{K_j}², on e_j/K_j and f_j/K_j.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from flint import fmpq, fmpz_mat

from lca_exact.codes.exponent_basis import ExponentBasis, exponent_basis
from lca_exact.errors import InvalidCodeError
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.coerce import first_entry
from lca_exact.exact.elimination import has_independent_columns, solve
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.printing import brief
from lca_exact.exact.sparse import Vector, negated, transposed
from lca_exact.exact.surd import Surd
from lca_exact.integer.lattices import solve_rational, split_kernel
from lca_exact.phase_space.operator import Operator
from lca_exact.phase_space.space import mode_pairing, times_j
from lca_exact.phase_space.table import OperatorTable, mod_one, product_phases
from lca_exact.search.reduction import nearby_coefficients, reducing_change

# Up to this many generators, lattice reduction is cheap enough to shorten the logicals for the reader.
_TIDY_UP_TO = 40


def _off_whole(value: fmpq) -> fmpq:
    """The value less the nearest integer, with halves rounded down."""
    return value - (value - fmpq(1, 2)).ceil()


class _Radical(NamedTuple):
    """A basis of the exponent vectors that pair with nothing."""

    rotors: fmpz_mat
    relations: fmpz_mat


class StabilizerGroup:
    """Raises `InvalidCodeError` at once if the generators do not commute; `check` makes the other two tests."""

    def __init__(self, generators: OperatorTable) -> None:
        self.space = generators.space
        self.count = len(generators)
        self.table = generators
        if self.space.qudits:
            self.table = generators.reduced() + OperatorTable.identities(self.space)
        if not self.table.gram.is_integral:
            i, j, pairing = first_entry(self.table.gram, Surd.mod_one)
            raise InvalidCodeError(
                f"generators {i} and {j} do not commute: their commutator is exp(2πi·t) with t = "
                f"{brief((-pairing).mod_one())}"
            )

    def with_phases(self, generators: OperatorTable) -> StabilizerGroup:
        """The group of generators that differ from ours in phase only. The lattice is not analysed again."""
        group = StabilizerGroup(generators)
        group.__dict__.update(normal=self.normal)
        return group

    @cached_property
    def gram(self) -> fmpz_mat:
        return self.table.gram.as_integers()

    @cached_property
    def _sides(self) -> list[int] | None:
        """For a CSS code, 0 for each generator made of position shifts and X, and 1 for each made of the others."""
        p, k = self.space.modes, len(self.space.qudits)
        rows, lines = self.table.vectors.sparse_coordinates()
        kinds = [int(p <= i < 2 * p or i >= 2 * p + k) for i in rows]
        found = [{kinds[i] for i in column} for column in transposed(lines, len(self.table))]
        return None if any(len(kinds) > 1 for kinds in found) else [max(kinds, default=0) for kinds in found]

    @cached_property
    def normal(self) -> ExponentBasis:
        return exponent_basis(self.table, self._sides)

    @property
    def invariants(self) -> tuple[int, ...]:
        """K₁ | K₂ | …, ones included."""
        return self.normal.invariants

    @cached_property
    def pairs(self) -> fmpz_mat:
        """The exponent vectors e₁, …, f₁, …."""
        return self.normal.pairs.as_integers()

    @cached_property
    def radical(self) -> _Radical:
        return _Radical(self.normal.rotors.as_integers(), self.normal.relations.as_integers())

    @property
    def rotors(self) -> int:
        return self.normal.rotors.shape[1]

    @property
    def free_modes(self) -> int:
        return self.space.modes + len(self.space.qudits) - len(self.invariants) - self.rotors

    @property
    def has_full_rank(self) -> bool:
        return len(self.invariants) == self.space.modes + len(self.space.qudits)

    @cached_property
    def basis(self) -> fmpz_mat:
        """Exponent vectors of a basis of the lattice."""
        return fm.beside(self.pairs, self.radical.rotors)

    @cached_property
    def _pair_dual(self) -> ExactMatrix:
        """The inverse of the pairs' Gram matrix."""
        return ExactMatrix.paired([fmpq(-1, value) for value in self.invariants])

    @cached_property
    def dual(self) -> OperatorTable:
        """The vectors e_j/K_j and f_j/K_j: at full rank, a basis of all that commutes with the group."""
        return self.table.combined(self.normal.pairs @ ExactMatrix.diagonal([fmpq(1, k) for k in self.invariants * 2]))

    @cached_property
    def small_dual(self) -> fmpz_mat:
        """Coefficients over `dual` of another basis of it, whose pairings with the generators are small.

        Qudit powers are pairings too, with the c·e, so conditions on them stay cheap to solve in this basis.
        """
        if not self.space.qudits and len(self.table) > 2 * len(self.invariants):
            return fm.identity(2 * len(self.invariants))
        syndromes = split_kernel(self.radical.relations.transpose()).kernel
        return fm.paired([-1] * len(self.invariants), kind=fmpz_mat) * self.pairs.transpose() * syndromes

    def _failed_relations(self) -> list[tuple[Vector, fmpq]]:
        """Every relation with its phase, or none if all multiply to 1."""
        relations = self.normal.relations
        phases = product_phases(self.table.phases, self.table.gram, relations) if relations else []
        if not any(phases):
            return []
        columns = ({i: column[i].p for i in sorted(column) if i < self.count} for column in relations.sparse_columns())
        return list(zip(columns, phases))

    def check_discrete(self) -> None:
        if self.rotors and (
            self.free_modes < 0 or not has_independent_columns(self.table.shifts @ self.radical.rotors)
        ):
            raise InvalidCodeError(
                "the generators make a dense group, as shifts by 1 and √2 do: some of their vectors are dependent over "
                "the reals but not over the rationals"
            )

    def check(self) -> None:
        """Refuse a dense group, and phases that put a scalar other than 1 in the group."""
        self.check_discrete()
        for relation, phase in self._failed_relations():
            if phase:
                factors = [f"g{i + 1}^{brief(x)}" for i, x in relation.items()]
                product = " ".join(factors if len(factors) <= 12 else [*factors[:12], "..."])
                raise InvalidCodeError(
                    f"the phases are inconsistent: the product {product} of the generators is "
                    f"exp(2πi·{brief(phase)}) times the identity, so no state is fixed by all of them"
                )

    def repairing_signs(self) -> list[int]:
        """Generators to negate so that every relation multiplies to 1, when all phases are 0 or 1/2.

        A relation with even exponents is a square, whose sign is always +, so this system mod 2 is solvable.
        """
        pivots: dict[int, int] = {}  # an equation has its right side in bit 0, and generator i in bit i + 1
        for relation, phase in self._failed_relations():
            row = sum(2 << i for i, x in relation.items() if x % 2) | bool(phase)
            while row > 1 and row.bit_length() in pivots:
                row ^= pivots[row.bit_length()]
            if row > 1:
                pivots[row.bit_length()] = row
        chosen = 0
        for length, row in sorted(pivots.items()):
            chosen |= ((row & (chosen | 1)).bit_count() % 2) << (length - 1)
        return [i for i in range(self.count) if chosen >> (i + 1) & 1]

    def exponents(self, operators: OperatorTable) -> fmpz_mat | None:
        """Exponents over `table` that give each of the vectors, or None if one of them is not in the lattice."""
        exponents = self.exact_exponents(operators)
        return None if exponents is None else exponents.as_integers()

    def exact_exponents(self, operators: OperatorTable) -> ExactMatrix | None:
        """The same as an `ExactMatrix`, which is sparse for a large code."""
        pairings = self.table.pairing(operators)
        if not pairings.is_integral:
            return None
        steps = self._pair_dual @ (self.normal.pairs.T @ pairings)
        if not steps.is_integral:
            return None
        exponents = self.normal.pairs @ steps
        if self.has_full_rank:
            return exponents
        rest = operators.shifts - self.table.shifts @ exponents
        _, both = ExactMatrix.beside(self.table.shifts @ self.radical.rotors, rest).coordinates()
        along_rotors = fm.take(both, None, range(self.rotors))
        turns = solve_rational(along_rotors, fm.take(both, None, range(self.rotors, both.ncols())))
        whole = None if turns is None else fm.integral(turns)
        return None if whole is None else exponents + self.radical.rotors * whole

    def phases_of(self, operators: OperatorTable) -> list[fmpq] | None:
        """The phase that each vector has in the group, or None if one of them is not in the lattice."""
        exponents = self.exact_exponents(operators)
        return None if exponents is None else product_phases(self.table.phases, self.table.gram, exponents)

    def contains(self, operators: OperatorTable) -> bool:
        return self.phases_of(operators) == list(operators.phases)

    def canonical_logicals(self) -> OperatorTable:
        """X̄₁, …, Z̄₁, …, for the K_j above 1."""
        count = len(self.invariants)
        chosen = [j for j, value in enumerate(self.invariants) if value > 1]
        columns = self.normal.pairs.take(None, [*chosen, *(count + j for j in chosen)]).sparse_columns()
        xs, zs = [], []
        for j, x, z in zip(chosen, columns, columns[len(chosen) :]):
            if self._sides and any(self._sides[i] for i in x):
                x, z = z, negated(x)
            xs.append({i: _off_whole(entry / self.invariants[j]) for i, entry in x.items()})
            zs.append({i: _off_whole(entry / self.invariants[j]) for i, entry in z.items()})
        coefficients = ExactMatrix.from_sparse_columns(xs + zs, len(self.table))
        if chosen and len(self.table) <= _TIDY_UP_TO:
            weighted = ExactMatrix.above(self.table.shifts, self.space.qudit_form * self.table.powers / 64)
            basis = self.basis * reducing_change(weighted @ self.basis)
            coefficients -= basis * nearby_coefficients(weighted @ basis, weighted @ coefficients)
        vectors = self.table.combined(coefficients).reduced()
        return self.with_logical_phases(vectors, [self.invariants[j] for j in chosen] * 2)

    def with_logical_phases(self, vectors: OperatorTable, orders: Sequence[int]) -> OperatorTable:
        """Phase each vector so that its power of that order is in the group, and it prints with the least phase."""
        targets = self.phases_of(vectors.combined(ExactMatrix.diagonal(orders)))
        assert targets is not None
        phases = []
        for target, order, powers in zip(targets, orders, fm.columns_of(vectors.powers)):
            plain = self.space.weyl_phase(powers)
            phases.append(plain + mod_one(target - order * plain) / order)
        return vectors.with_phases(phases)

    def operator_with_syndrome(self, syndrome: Sequence[Surd]) -> Operator | None:
        """An operator whose pairing with each generator is as given, mod 1, if there is one."""
        wanted = ExactMatrix.column([*syndrome, *[0] * len(self.space.moduli)])
        if (ExactMatrix.of(self.radical.relations.transpose()) @ wanted).integral() is None:
            return None
        shifts = ExactMatrix((2 * self.space.modes, 1))
        if self.rotors:  # no vector of the lattice pairs with a rotor r, but −J·r does
            rotors = self.table.shifts @ self.radical.rotors
            on_rotors = ExactMatrix.of(self.radical.rotors.transpose()) @ wanted
            shifts = -times_j(rotors) @ solve(rotors.T @ rotors, on_rotors)
            wanted -= mode_pairing(self.table.shifts, shifts)
        coefficients = self.normal.pairs @ (self._pair_dual @ (self.normal.pairs.T @ wanted))
        powers = (ExactMatrix.of(self.table.powers) @ coefficients).integral()
        assert powers is not None, "the pairings with the vectors c·e are whole"
        return Operator.build(self.space, (shifts + self.table.shifts @ coefficients).T.surds()[0], powers.entries())
