"""The lattice over which the theta series of a code run: its logicals with no qudit part that move no label.

A matrix element between two words has one qudit part and one step from label to label, so its terms are one coset.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from flint import arb, fmpz_mat

from lca_exact.codes.code import Code
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.balls import at_precision, ball_of
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.surd import Surd
from lca_exact.integer.lattices import solve_integer, split_kernel
from lca_exact.phase_space.operator import Operator
from lca_exact.phase_space.table import OperatorTable
from lca_exact.search.lattice import Lattice
from lca_exact.search.reduction import nearby_coefficients, reducing_change
from lca_exact.states.lattice_sums import GaussianTail, Report, ball_matrix, triangular_root


class DiagonalLogicals:
    """The lattice on a reduced `basis`. At this β a vector v has the weight exp(−rate·|v|²)."""

    def __init__(self, code: Code, beta: Surd, report: Report) -> None:
        self.code, self.beta, self.report = code, beta, report
        self._dual, sizes = code.group.dual.combined(code.group.small_dual), code.logical_dimensions
        # The unknowns are the coefficients over the dual basis, and then how often each label wraps around.
        moves = fm.take(code.logical_powers(self._dual), range(len(sizes)))
        wraps = fm.above(fmpz_mat(self._dual.powers.nrows(), len(sizes)), fm.diagonal(sizes))
        self._equations = fm.beside(fm.above(self._dual.powers, moves), wraps)
        self._split = split_kernel(self._equations)
        kernel = fm.take(self._split.kernel, range(len(self._dual)))
        self._change = kernel * reducing_change(self._dual.shifts @ kernel)
        self.basis = self._dual.combined(self._change)
        self.lattice = Lattice(self.basis.shifts)

        gram = self.basis.shifts.T @ self.basis.shifts
        rate = at_precision(128, arb.pi) / 2 * ball_of(beta, 128).coth()
        self.rate, self.tail = float(rate), GaussianTail(triangular_root(ball_matrix(gram, 128) * rate))
        self.exponents = [self.rate * float(gram.entry(i, i)) for i in range(len(self.basis))]

    @cached_property
    def actions(self) -> list[Operator]:
        """What each vector of the basis does to the code space."""
        return [self.code.logical_action(operator) for operator in self.basis.operators()]

    def nearest_with(self, powers: Sequence[int], step: Sequence[int], centre: ExactMatrix) -> OperatorTable | None:
        """A logical near the centre with exactly these qudit powers and this step, if there is one."""
        wanted = [*powers, *step]
        solution = solve_integer(self._equations, fmpz_mat(len(wanted), 1, wanted), self._split)
        if solution is None:
            return None
        coefficients = fm.take(solution, range(len(self._dual)))
        offset = self._dual.shifts @ coefficients - centre
        return self._dual.combined(coefficients - self._change * nearby_coefficients(self.basis.shifts, offset))
