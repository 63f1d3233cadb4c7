"""The basis of the stabilizers that `Group.v` checks, and the linear functions that are whole on logicals."""

from __future__ import annotations

from flint import fmpq, fmpq_mat, fmpz_mat

from lca_exact.codes.code import Code
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.integer.lattices import split_kernel, unimodular_inverse
from lca_exact.phase_space.space import times_j
from lca_exact.phase_space.table import OperatorTable
from lca_exact.proofs.coq.syntax import Roots, lines, listed, record


def pairing_rows(operators: OperatorTable) -> ExactMatrix:
    """For each vector u, a row that is the function v ↦ uᵀJv."""
    powers = fmpq_mat(operators.powers.transpose()) * operators.space.qudit_form
    return ExactMatrix.beside(-times_j(operators.shifts).T, powers)


class Basis:
    """A symplectic basis b of a code of full rank, with the members of order K_j > 1 first.

    A logical is `dual`·n for an integer n, which is `readers`·v. It is a stabilizer when K_j divides each n_j.
    """

    def __init__(self, code: Code) -> None:
        self.code, invariants = code, code.group.invariants
        half = len(invariants)
        sequence = sorted(range(2 * half), key=lambda j: invariants[j % half] == 1)
        place = {j: n for n, j in enumerate(sequence)}
        self.orders = [invariants[j % half] for j in sequence]
        self.exponents = fm.take(code.group.pairs, None, sequence)
        self.members = code.group.table.products(self.exponents)
        self.partners = fmpz_mat(2 * half, 2 * half)
        for j in range(half):
            self.partners[place[j], place[half + j]], self.partners[place[half + j], place[j]] = -1, 1
        self.odd_pairs = [(place[j], place[half + j]) for j in range(half) if invariants[j] % 2]
        self.readers = ExactMatrix.of(self.partners) @ pairing_rows(self.members)
        self.inverse_orders = fm.diagonal([fmpq(1, order) for order in self.orders], fmpq_mat)
        self.dual = self.members.vectors @ self.inverse_orders
        self.class_count = sum(order > 1 for order in self.orders)

    def _given_exponents(self) -> fmpz_mat:
        """The group works with powers reduced mod c, but the theorems speak of the generators as they were given."""
        given, count = self.code.table, len(self.code.table)
        excess = given.powers - fm.take(self.code.group.table.powers, None, range(count))
        turns = fm.as_integers(fm.diagonal([fmpq(1, c) for c in given.space.moduli], fmpq_mat) * excess)
        own = fm.take(self.exponents, range(count))
        return fm.above(own, fm.take(self.exponents, range(count, self.exponents.nrows())) - turns * own)

    def witness(self, roots: Roots) -> str:
        return record(
            products=lines(map(roots.entries, fm.columns_of(self._given_exponents()))),
            partners=lines(map(roots.entries, self.partners.tolist())),
            linear_phase=roots.entries(self.members.phases),
            odd_pairs=listed(f"({i}, {j})" for i, j in self.odd_pairs),
        )


class Candidates:
    """The shifts of all logicals, or of those with no qudit part, as the integer combinations y of `vectors`.

    Each y_t is a function of the shifts alone, a row of `functions`. Unless a nontrivial logical has no shift, y gives
    the logical class too, as `classes`·y mod 1.
    """

    def __init__(self, basis: Basis, pure: bool) -> None:
        self.basis, self.pure = basis, pure
        size, count = len(basis.orders), 2 * basis.code.modes
        self._modes, self._qudits = range(count), range(count, size)
        if not self._qudits:
            change = fm.identity(size)
        elif pure:  # the functions that do not vanish on pure displacements, then those that do
            change = split_kernel(basis.readers.take(None, self._modes).T.coordinates()[1]).change
        else:  # the functions that ignore the qudits, then the others
            split = split_kernel(basis.readers.take(None, self._qudits).T.to_flint())
            change = fm.beside(split.kernel, split.image)
        self._lifted = ExactMatrix.of(fm.take(change.transpose(), self._modes)) @ basis.readers
        steps = fm.take(unimodular_inverse(change.transpose()), None, self._modes)
        self.functions = self._lifted.take(None, self._modes)
        self.vectors = basis.dual.take(self._modes) @ steps
        self.classes = fm.take(basis.inverse_orders * steps, range(basis.class_count))

    def slack(self, wanted: ExactMatrix) -> ExactMatrix:
        """The terms on the qudits that make rows, which are whole on our vectors, whole on all logicals."""
        height = wanted.shape[0]
        if not self.pure or not self._qudits:
            return ExactMatrix((height, 0))
        missing = wanted.take(None, self._modes) @ self.vectors @ self._lifted.take(None, self._qudits)
        if wanted.shape[1] > len(self._modes):
            missing -= wanted.take(None, self._qudits)
        return ExactMatrix.beside(ExactMatrix((height, len(self._modes))), missing)

    def class_slack(self, detected: ExactMatrix) -> ExactMatrix:
        """The slack of each class's own function less what the detectors give for it, a function of the shifts."""
        own = (ExactMatrix.of(self.basis.inverse_orders) @ self.basis.readers).take(range(self.basis.class_count))
        return self.slack(own - ExactMatrix.beside(detected, ExactMatrix((own.shape[0], len(self._qudits)))))
