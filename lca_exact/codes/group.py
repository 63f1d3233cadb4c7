"""The one core behind every code: a stabilizer group as a lattice with an integer alternating form.

Treat qudit powers as integers, and add the 2k vectors c·e to the generators. The alternating Smith form of their Gram
matrix gives a basis of exponent vectors: pairs (e_j, f_j) with pairing K_j, then rotors (nonzero vectors that pair
with nothing), then relations (whose vector is zero). The logical group is ⊕ Z_{K_j}², on e_j/K_j and f_j/K_j.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from flint import fmpq, fmpq_mat, fmpz_mat

from lca_exact.errors import InvalidCodeError
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.coerce import first_entry
from lca_exact.exact.elimination import has_independent_columns, solve
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.printing import brief
from lca_exact.exact.surd import Surd
from lca_exact.integer.lattices import solve_rational, split_kernel, unimodular_inverse
from lca_exact.integer.smith import AlternatingSmithForm
from lca_exact.phase_space.operator import Operator
from lca_exact.phase_space.space import mode_pairing, times_j
from lca_exact.phase_space.table import OperatorTable, mod_one, product_phases
from lca_exact.search.reduction import nearby_coefficients, reducing_change

# Up to this many generators, lattice reduction is cheap enough to shorten the logicals for the reader.
_TIDY_UP_TO = 40


class _Radical(NamedTuple):
    """A basis of the exponent vectors that pair with nothing, and the change from the Smith form's own basis."""

    rotors: fmpz_mat
    relations: fmpz_mat
    change: fmpz_mat


class StabilizerGroup:
    """Raises `InvalidCodeError` at once if the generators do not commute; `check` makes the other two tests."""

    def __init__(self, generators: OperatorTable) -> None:
        self.space = generators.space
        self.count = len(generators)
        self.table = generators.reduced() + OperatorTable.identities(self.space) if self.space.qudits else generators
        gram = self.table.gram.integral()
        if gram is None:
            i, j, pairing = first_entry(self.table.gram, Surd.mod_one)
            raise InvalidCodeError(
                f"generators {i} and {j} do not commute: their commutator is exp(2πi·t) with t = "
                f"{brief((-pairing).mod_one())}"
            )
        self.gram: fmpz_mat = gram

    def with_phases(self, generators: OperatorTable) -> StabilizerGroup:
        """The group of generators that differ from ours in phase only. The lattice is not analysed again."""
        group = StabilizerGroup(generators)
        group.__dict__.update(smith=self.smith, radical=self.radical)
        return group

    @cached_property
    def _sides(self) -> list[int] | None:
        """For a CSS code, 0 for each generator made of position shifts and X, and 1 for each made of the others."""
        p, k = self.space.modes, len(self.space.qudits)
        rows, coordinates = self.table.vectors.coordinates()
        kinds = [int(p <= i < 2 * p or i >= 2 * p + k) for i in rows]
        found = [{kind for kind, entry in zip(kinds, column) if entry} for column in fm.columns_of(coordinates)]
        return None if any(len(kinds) > 1 for kinds in found) else [max(kinds, default=0) for kinds in found]

    @cached_property
    def smith(self) -> AlternatingSmithForm:
        return AlternatingSmithForm(self.gram, self._sides)

    @cached_property
    def invariants(self) -> tuple[int, ...]:
        """K₁ | K₂ | …, ones included."""
        return self.smith.invariants

    @cached_property
    def pairs(self) -> fmpz_mat:
        """The exponent vectors e₁, …, f₁, …."""
        return fm.take(self.smith.inverse.as_integers(), None, range(self.smith.rank))

    @cached_property
    def radical(self) -> _Radical:
        size, rank = len(self.table), self.smith.rank
        if size == rank:
            return _Radical(fmpz_mat(size, 0), fmpz_mat(size, 0), fmpz_mat(0, 0))
        vectors = fm.take(self.smith.inverse.as_integers(), None, range(rank, size))
        # What pairs to zero with each c·e has no qudit part, so the shifts tell rotors from relations.
        split = split_kernel((self.table.shifts @ vectors).coordinates()[1])
        return _Radical(vectors * split.image, vectors * split.kernel, split.change)

    @property
    def rotors(self) -> int:
        return self.radical.rotors.ncols()

    @property
    def free_modes(self) -> int:
        return self.space.modes + len(self.space.qudits) - len(self.invariants) - self.rotors

    @property
    def has_full_rank(self) -> bool:
        return len(self.invariants) == self.space.modes + len(self.space.qudits)

    def exponent_basis(self) -> tuple[fmpz_mat, fmpz_mat]:
        """The unimodular matrix [e | f | rotors | relations], and its inverse."""
        transform, rank = self.smith.transform.as_integers(), self.smith.rank
        rest = unimodular_inverse(self.radical.change) * fm.take(transform, range(rank, transform.nrows()))
        return fm.beside(self.pairs, *self.radical[:2]), fm.above(fm.take(transform, range(rank)), rest)

    @cached_property
    def basis(self) -> fmpz_mat:
        """Exponent vectors of a basis of the lattice."""
        return fm.beside(self.pairs, self.radical.rotors)

    @cached_property
    def _pair_dual(self) -> fmpq_mat:
        """The inverse of the pairs' Gram matrix."""
        return fm.paired([fmpq(-1, value) for value in self.invariants])

    @cached_property
    def dual(self) -> OperatorTable:
        """The vectors e_j/K_j and f_j/K_j: at full rank, a basis of all that commutes with the group."""
        return self.table.combined(self.pairs * fm.diagonal([fmpq(1, k) for k in self.invariants * 2], fmpq_mat))

    @cached_property
    def small_dual(self) -> fmpz_mat:
        """Coefficients over `dual` of another basis of it, whose pairings with the generators are small.

        Qudit powers are pairings too, with the c·e, so conditions on them stay cheap to solve in this basis.
        """
        if not self.space.qudits:
            return fm.identity(self.smith.rank)
        syndromes = split_kernel(self.radical.relations.transpose()).kernel
        return fm.paired([-1] * len(self.invariants), kind=fmpz_mat) * self.pairs.transpose() * syndromes

    def relation_phases(self) -> list[fmpq]:
        relations = self.radical.relations
        return product_phases(self.table.phases, self.gram, relations) if relations.ncols() else []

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
        for relation, phase in zip(fm.columns_of(self.radical.relations), self.relation_phases()):
            if phase:
                factors = [f"g{i}^{brief(x)}" for i, x in enumerate(relation[: self.count], 1) if x]
                product = " ".join(factors if len(factors) <= 12 else [*factors[:12], "..."])
                raise InvalidCodeError(
                    f"the phases are inconsistent: the product {product} of the generators is "
                    f"exp(2πi·{brief(phase)}) times the identity, so no state is fixed by all of them"
                )

    def repairing_signs(self) -> list[int]:
        """Generators to negate so that every relation multiplies to 1, when all phases are 0 or 1/2.

        A relation with even exponents is a square, whose sign is always +, so this system mod 2 is solvable.
        """
        pivots: dict[int, int] = {}
        for relation, phase in zip(fm.columns_of(self.radical.relations), self.relation_phases()):
            row = sum(2 << i for i, x in enumerate(relation[: self.count]) if x % 2) | bool(phase)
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
        pairings = self.table.pairing(operators).integral()
        steps = None if pairings is None else fm.integral(self._pair_dual * (self.pairs.transpose() * pairings))
        if steps is None:
            return None
        exponents = self.pairs * steps
        if self.has_full_rank:
            return exponents
        rest = operators.shifts - self.table.shifts @ exponents
        _, both = ExactMatrix.beside(self.table.shifts @ self.radical.rotors, rest).coordinates()
        turns = solve_rational(
            fm.take(both, None, range(self.rotors)), fm.take(both, None, range(self.rotors, both.ncols()))
        )
        whole = None if turns is None else fm.integral(turns)
        return None if whole is None else exponents + self.radical.rotors * whole

    def phases_of(self, operators: OperatorTable) -> list[fmpq] | None:
        """The phase that each vector has in the group, or None if one of them is not in the lattice."""
        exponents = self.exponents(operators)
        return None if exponents is None else product_phases(self.table.phases, self.gram, exponents)

    def contains(self, operators: OperatorTable) -> bool:
        return self.phases_of(operators) == list(operators.phases)

    def canonical_logicals(self) -> OperatorTable:
        """X̄₁, …, Z̄₁, …, for the K_j above 1."""
        count = len(self.invariants)
        chosen = [j for j, value in enumerate(self.invariants) if value > 1]
        columns = fm.columns_of(self.pairs)
        xs, zs = [], []
        for j in chosen:
            x, z = columns[j], columns[count + j]
            if self._sides and any(entry and side for entry, side in zip(x, self._sides)):
                x, z = z, [-entry for entry in x]
            xs.append([fmpq(entry, self.invariants[j]) for entry in x])
            zs.append([fmpq(entry, self.invariants[j]) for entry in z])
        coefficients = fm.from_columns(xs + zs, len(self.table), fmpq_mat)
        coefficients -= fm.rounded(coefficients)
        if chosen and len(self.table) <= _TIDY_UP_TO:
            weighted = ExactMatrix.above(self.table.shifts, self.space.qudit_form * self.table.powers / 64)
            basis = self.basis * reducing_change(weighted @ self.basis)
            coefficients -= basis * nearby_coefficients(weighted @ basis, weighted @ coefficients)
        vectors = self.table.combined(coefficients).reduced()
        return self.with_logical_phases(vectors, [self.invariants[j] for j in chosen] * 2)

    def with_logical_phases(self, vectors: OperatorTable, orders: Sequence[int]) -> OperatorTable:
        """Phase each vector so that its power of that order is in the group, and it prints with the least phase."""
        targets = self.phases_of(vectors.combined(fm.diagonal(orders)))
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
            shifts = -times_j(rotors) @ solve(
                rotors.T @ rotors, ExactMatrix.of(self.radical.rotors.transpose()) @ wanted
            )
            wanted -= mode_pairing(self.table.shifts, shifts)
        coefficients = ExactMatrix.of(self.pairs * self._pair_dual) @ (ExactMatrix.of(self.pairs.transpose()) @ wanted)
        powers = (ExactMatrix.of(self.table.powers) @ coefficients).integral()
        assert powers is not None, "the pairings with the vectors c·e are whole"
        return Operator.build(self.space, (shifts + self.table.shifts @ coefficients).T.surds()[0], powers.entries())
