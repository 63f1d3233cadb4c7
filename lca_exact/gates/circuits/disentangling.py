"""Taking a code's qudits out of it, one at a time, by controlled gates.

If a stabilizer is X ⊗ A, with X on one qudit, then undoing A^level leaves X alone as a stabilizer, and the qudit is in
|+⟩. The displacement in A takes conditional displacements, and its Paulis take `sum` and `cz`. Where square factors
divide the dimensions, there may be no such stabilizer for any qudit: |0, 0⟩ + |2, 1⟩ + |4, 0⟩ + |6, 1⟩ on Z₈ × Z₂ comes
from no product state by Clifford gates. Such a qudit is first copied into a further mode, which gives it one.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import gcd

from flint import fmpq, fmpz_mat

from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.surd import ZERO, Surd
from lca_exact.gates.circuits.elimination import Elimination
from lca_exact.gates.circuits.parts import CONDITIONAL, Input, Step, Wire
from lca_exact.gates.circuits.tableau import Tableau, confirm
from lca_exact.integer.bezout import centered
from lca_exact.integer.coprime import mixing_factor
from lca_exact.integer.lattices import split_kernel
from lca_exact.phase_space.space import places
from lca_exact.phase_space.table import OperatorTable
from lca_exact.search.forms import norm_of
from lca_exact.search.reduction import nearby_coefficients, reducing_change


def _with_multiples(table: OperatorTable, moduli: Mapping[int, int]) -> OperatorTable:
    """Generators of the vectors whose qudit power in each of these rows is a multiple of its modulus."""
    if not moduli:
        return table
    conditions = fm.beside(fm.take(table.powers, list(moduli)), fm.diagonal(list(moduli.values())))
    return table.combined(fm.take(split_kernel(conditions).kernel, range(len(table))))


def _sparse(column: ExactMatrix) -> dict[int, Surd]:
    return {i: entry for i, [entry] in enumerate(column.surds()) if entry}


class Disentangling(Elimination):
    """`entangled` lists the qudits still to be freed, and `ancillas` the states of the modes that were added."""

    def __init__(self, tableau: Tableau) -> None:
        super().__init__(tableau)
        self.entangled = list(range(len(tableau.qudits)))
        self.ancillas: list[Input] = []

    def free_qudits(self) -> None:
        """Use stabilizers with no displacement while there are any, as they need no conditional displacement."""
        while self.entangled:
            if not (self._free_some(displacing=False) or self._free_some(displacing=True)):
                self._copy_into_mode(self.entangled[0])

    def periods(self, qudit: int) -> tuple[int, int]:
        """The gcd of c and the stabilizers' powers of X on the qudit, and the same for Z."""
        tableau = self.tableau
        xs, zs = zip((0, 0), *(tableau.on_qudit(n, qudit) for n in tableau.stabilizers))
        return gcd(*xs, tableau.qudits[qudit]), gcd(*zs, tableau.qudits[qudit])

    def _free_some(self, displacing: bool) -> bool:
        freed = False
        for qudit in list(self.entangled):
            if self._free(qudit, displacing):
                self.entangled.remove(qudit)
                freed = True
        return freed

    def _free(self, qudit: int, displacing: bool) -> bool:
        c, content = self.tableau.qudits[qudit], gcd(*self.periods(qudit))
        if content == c:
            return True
        if gcd(content, c // content) == 1:
            return self._isolate(qudit, content, displacing)
        # X^a alone does not free the qudit, as Z^(c/a) commutes with it. Try that next, or else go back.
        before = self.tableau.copy(), list(self.undone)
        if self._isolate(qudit, content, displacing):
            if self._is_free(qudit):
                return True
            if self._isolate(qudit, self.periods(qudit)[1], displacing, only_z=True) and self._is_free(qudit):
                return True
        self.tableau, self.undone = before
        return False

    def _is_free(self, qudit: int) -> bool:
        x, z = map(Surd.of, self.periods(qudit))
        own = Input(Wire("qudit", qudit), (x, z)).operators(self.tableau.space)
        return self.tableau.group().exponents(OperatorTable.of(self.tableau.space, own)) is not None

    def _pivot(self, qudit: int, content: int, displacing: bool, only_z: bool) -> OperatorTable | None:
        """A light stabilizer with this content on the qudit, whose other Paulis a gate from the qudit can undo."""
        tableau = self.tableau
        c, k = tableau.qudits[qudit], len(tableau.qudits)
        table = tableau.vectors(tableau.stabilizers)
        if table.shifts and not displacing:
            table = table.combined(split_kernel(table.shifts.coordinates()[1]).kernel)
        if only_z:
            table = _with_multiples(table, {qudit: c})
        needed = {j: gcd(content * d // gcd(c, d), d) for j, d in enumerate(tableau.qudits) if j in self.entangled}
        table = _with_multiples(table, {row: n for j, n in needed.items() if n > 1 for row in (j, k + j)})
        parts = [(int(table.powers[qudit, n]), int(table.powers[k + qudit, n])) for n in range(len(table))]
        if gcd(c, *(power for part in parts for power in part)) != content:
            return None
        if ready := [n for n, part in enumerate(parts) if gcd(c, *part) == content]:
            moduli = {row: tableau.qudits[row % k] for row in places(self.entangled, k)}

            def weight(n: int) -> tuple[int, bool]:
                paulis = sum(1 for row, modulus in moduli.items() if table.powers[row, n] % modulus)
                return paulis + len(_sparse(table.shifts.take(None, [n]))), not parts[n][0] % c

            return table.take([min(ready, key=weight)])
        exponents, total = [], (0, 0)
        for x, z in parts:
            times = centered(mixing_factor(total, (x, z), c), c) if gcd(x, z) % gcd(c, *total) else 0
            exponents.append(times)
            total = total[0] + times * x, total[1] + times * z
        return table.combined(fmpz_mat(len(exponents), 1, exponents))

    def _isolate(self, qudit: int, content: int, displacing: bool, only_z: bool = False) -> bool:
        """Make one stabilizer of this content act on the qudit alone, if there is a pivot."""
        if (pivot := self._pivot(qudit, content, displacing, only_z)) is None:
            return False
        c, others = self.tableau.qudits[qudit], [j for j in self.entangled if j != qudit]
        shift = self._shortened(pivot.shifts)
        column = self.tableau.add_column(_sparse(shift), pivot.powers.entries())
        if content == 1 and not shift and self.has_only_z(column, self.entangled):
            self.clear_by_z(column, qudit, others)
        else:
            self.turn_to_x(column, qudit)
            self.clear_by_x(column, qudit, others)
            if gcd(content, c // content) > 1:
                shift *= fmpq(1, content)
            elif content > 1:
                shift = self._shortened(shift * pow(content, -1, c // content))
            self._undo_conditional(qudit, _sparse(shift))
        self.tableau.clear_column(column)
        return True

    def _shortened(self, shift: ExactMatrix) -> ExactMatrix:
        """The shift, less a nearby stabilizer. A long conditional displacement would cost energy."""
        if not shift:
            return shift
        tableau, k = self.tableau, len(self.tableau.qudits)
        moduli = {row: tableau.qudits[row % k] for row in places(self.entangled, k)}
        spanning = _with_multiples(tableau.vectors(tableau.stabilizers), moduli).shifts
        basis = spanning @ split_kernel(spanning.coordinates()[1]).image
        basis = basis @ reducing_change(basis)
        return min(shift, shift - basis @ nearby_coefficients(basis, shift), key=norm_of)

    def _undo_conditional(self, qudit: int, shift: Mapping[int, Surd]) -> None:
        if not shift:
            return
        tableau, p = self.tableau, self.tableau.modes
        wrap = {i: amount * tableau.qudits[qudit] for i, amount in shift.items()}
        phase = tableau.phase_in_group(wrap)
        confirm(phase is not None, "a conditional displacement wraps round by a stabilizer")
        if phase:  # displace along a stabilizer, so that every phase stays rational
            pairings = {n: value for n, value in tableau.pairings(wrap).items() if value and n in tableau.stabilizers}
            column = min(pairings, key=lambda n: sum(n in row for row in tableau.shifts))
            along = [tableau.on_mode(column, i) for i in range(p)]
            for i, amounts in enumerate(along):
                self.undo_on_modes("displace", (i,), *(amount * phase / pairings[column] for amount in amounts))
        modes = sorted({i % p for i in shift}, reverse=True)
        self.undo(*(Step(CONDITIONAL, (i,), (qudit,), (shift.get(i, ZERO), shift.get(p + i, ZERO))) for i in modes))

    def _copy_into_mode(self, qudit: int) -> None:
        """Add the qudit's level to a new GKP qudit in |0⟩. Then its Z, with a displacement, is a stabilizer."""
        tableau, c = self.tableau, self.tableau.qudits[qudit]
        mode, period = tableau.add_mode(), Surd.of(c).sqrt()
        self.ancillas.append(Input(Wire("mode", mode), (period, 1 / period)))
        tableau.stabilizers += [
            tableau.add_column({mode: period}),
            tableau.add_column({tableau.modes + mode: 1 / period}),
        ]
        self._undo_conditional(qudit, {mode: 1 / period})

    def place_logicals(self, pairs: Sequence[tuple[int, int]], dimensions: Sequence[int]) -> None:
        """If bare qudits hold all the logical qudits, given as columns, give each one its own."""
        bare = [j for j, c in enumerate(self.tableau.qudits) if self.periods(j) == (c, c)]
        if sorted(self.tableau.qudits[j] for j in bare) == sorted(dimensions):
            for (x_column, z_column), dimension in zip(pairs, dimensions):
                fitting = (j for j in bare if self.tableau.qudits[j] == dimension)
                qudit = min((self.content(x_column, j), j) for j in fitting)[1]
                bare.remove(qudit)
                self.place_pair(x_column, z_column, qudit, bare)
