"""The part of a lattice of operators that touches only certain qudits, as a Euclidean lattice on the modes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations

from flint import fmpz_mat

from lca_exact.codes.group import StabilizerGroup
from lca_exact.errors import InputError
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.coerce import to_integer, to_integers
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.integer.lattices import solve_integer, split_kernel
from lca_exact.phase_space.operator import Operator
from lca_exact.phase_space.space import PhaseSpace, mode_pairing, places
from lca_exact.running.budget import Budget
from lca_exact.search.lattice import Lattice
from lca_exact.search.plans import Best


class Slice:
    """The vectors of the stabilizer lattice, or of its dual, that have no part outside the `free` qudits.

    `still` and `moving` are coefficients over `basis`: a basis of those with no displacement, and the rest of a basis.
    """

    def __init__(self, group: StabilizerGroup, free: Sequence[int], *, dual: bool) -> None:
        self.basis = basis = group.dual.combined(group.small_dual) if dual else group.table
        count, modes = len(basis.space.qudits), basis.space.modes
        self.fixed = places([j for j in range(count) if j not in free], count)
        self.constraint = fm.take(basis.powers, self.fixed)
        self.split = split_kernel(self.constraint)
        allowed = self.split.kernel
        self.still, self.moving = fmpz_mat(len(basis), 0), allowed
        if free or not dual:
            # Without rotors, a displacement is zero if its pairings are, and those are smaller than its entries.
            shifts = basis.shifts if group.rotors else mode_pairing(group.table.shifts, basis.shifts)
            motion = split_kernel((shifts @ allowed).coordinates()[1])
            self.still, self.moving = allowed * motion.kernel, allowed * motion.image
        self.lattice = Lattice(basis.shifts @ self.moving, [*range(modes)] * 2)

    def vector(self, coefficients: fmpz_mat) -> Operator:
        return self.basis.combined(coefficients).operators()[0]

    def shortest_in_coset(self, start: Operator, powers: Sequence[int], budget: Budget, found: list[Operator]) -> None:
        """Add to `found` the shortest of start + lattice that has these powers on the fixed qudits, if any has.

        If the budget runs out, the shortest so far is added.
        """
        wanted = fmpz_mat(len(self.fixed), 1, [powers[i] - start.powers[i] for i in self.fixed])
        steps = solve_integer(self.constraint, wanted, self.split)
        if steps is None:
            return
        best = Best()
        try:
            self.lattice.closest(ExactMatrix.column(start.shifts) + self.basis.shifts @ steps, best, budget)
        finally:
            found.append(start * self.vector(steps + self.moving * best.coefficients))


def qudit_subsets(
    space: PhaseSpace, weight: int | None, among: Sequence[int] | None = None
) -> Iterator[tuple[int, ...]]:
    """Every set of `weight` qudits, or of all if there are fewer, from those listed by position counting from 0."""
    count = len(space.qudits)
    chosen = sorted(set(range(count) if among is None else to_integers(among, "the qudit positions", least=0)))
    if chosen and chosen[-1] >= count:
        raise InputError(f"there is no qudit at position {chosen[-1]}: the code has {count}, counted from 0")
    size = len(chosen) if weight is None else min(to_integer(weight, "the weight", least=0), len(chosen))
    return combinations(chosen, size)
