"""Symplectic elimination: undo elementary gates until chosen operators sit on one wire each.

The gates that were undone, read backwards, make the operators from those of single wires.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from math import gcd

from flint import fmpq

from lca_exact.exact.surd import Surd
from lca_exact.gates.circuits.parts import Step
from lca_exact.gates.circuits.tableau import Tableau
from lca_exact.integer.coprime import mixing_factor, quotient


class Elimination:
    """A tableau, and the gates that have been undone on it."""

    def __init__(self, tableau: Tableau) -> None:
        self.tableau = tableau
        self.undone: list[Step] = []

    @property
    def steps(self) -> list[Step]:
        """The circuit that leads from the tableau as it is to the tableau as it was."""
        return self.undone[::-1]

    def undo(self, *steps: Step) -> None:
        self.undone += steps
        self.tableau.run(inverse for step in steps for inverse in step.inverse(self.tableau.qudits))

    def undo_on_modes(self, name: str, modes: tuple[int, ...], *amounts: Surd) -> None:
        if not amounts or (amounts[0] != 1 if name == "squeeze" else any(amounts)):
            self.undo(Step(name, modes, (), amounts))

    def undo_on_qudits(self, name: str, qudits: tuple[int, ...], *amounts: int) -> None:
        order = gcd(*(self.tableau.qudits[j] for j in qudits))
        amounts = tuple(amount % order for amount in amounts)
        if not amounts or (amounts[0] != 1 if name == "multiply" else any(amounts)):
            self.undo(Step(name, (), qudits, amounts))

    def reduce_modes(self) -> None:
        """Bring the first 2p columns, a symplectic matrix, to the identity.

        A mode with r others left takes at most 4r + 7 gates. The sparsest goes first, which keeps the rest sparse.
        """
        tableau, p = self.tableau, self.tableau.modes
        left = list(range(p))
        while left:
            sizes = Counter(n % p for i in left for row in (i, p + i) for n in tableau.shifts[row])
            mode = min((not any(tableau.on_mode(i, i)), sizes[i], i) for i in left)[-1]
            left.remove(mode)
            self._find_position(mode, left)
            self._clear_by_position(mode, mode, left)
            if any(p + mode in tableau.shifts[i] for i in (mode, *left)):
                self.undo_on_modes("fourier", (mode,))
                self._clear_by_position(p + mode, mode, left)
                self.undo_on_modes("fourier", (mode,))
            else:  # the pairing of the two columns is 1, so this position is the inverse of the other's momentum
                position = tableau.on_mode(mode, mode)[0]
                for j in left:
                    self.undo_on_modes("sum", (j, mode), -tableau.on_mode(p + mode, j)[1] * position)
            self.undo_on_modes("squeeze", (mode,), tableau.on_mode(mode, mode)[0])

    def _find_position(self, mode: int, others: Sequence[int]) -> None:
        """Give the mode's own column a position shift there."""
        tableau = self.tableau
        source = next(j for j in (mode, *others) if any(tableau.on_mode(mode, j)))
        if not tableau.on_mode(mode, source)[0]:
            self.undo_on_modes("fourier", (source,))
        if source != mode:
            # Any multiple would do. One that matches the two rows' roots keeps sums of roots out of later divisors.
            ours, theirs = tableau.shifts[mode], tableau.shifts[source]
            shared = [n for n in ours.keys() & theirs.keys() if len(ours[n].terms) == len(theirs[n].terms) == 1]
            ratio = ours[min(shared)] / theirs[min(shared)] if shared else Surd.of(1)
            self.undo_on_modes("sum", (source, mode), -Surd(((ratio.terms[0][0], fmpq(1)),)))

    def _clear_by_position(self, column: int, mode: int, others: Sequence[int]) -> None:
        tableau = self.tableau
        inverse = 1 / tableau.on_mode(column, mode)[0]
        for j in others:
            position, momentum = tableau.on_mode(column, j)
            if position or momentum:
                self.undo_on_modes("sum", (mode, j), position * inverse)
                self.undo_on_modes("cz", (mode, j), momentum * inverse)
        self.undo_on_modes("shear", (mode,), tableau.on_mode(column, mode)[1] * inverse)

    def content(self, column: int, qudit: int) -> int:
        """The largest divisor a of c such that the column is an a-th power on this qudit."""
        return gcd(*self.tableau.on_qudit(column, qudit), self.tableau.qudits[qudit])

    def turn_to_x(self, column: int, qudit: int) -> None:
        """Make the column's power of X on the qudit its content. A power of Z may remain."""
        c, content = self.tableau.qudits[qudit], self.content(column, qudit)
        x, z = self.tableau.on_qudit(column, qudit)
        if gcd(x, c) != content:
            if gcd(z, c) != content:
                self.undo_on_qudits("phase", (qudit,), mixing_factor([z], [x], c))
            self.undo_on_qudits("fourier", (qudit,))
        factor, period = self.tableau.on_qudit(column, qudit)[0] // content, c // content
        if gcd(factor, c) > 1:
            factor += period * mixing_factor([factor], [period], c)
        self.undo_on_qudits("multiply", (qudit,), factor)

    def clear_by_x(self, column: int, qudit: int, others: Sequence[int]) -> None:
        """Remove the column's other powers, when it has X^a on the qudit and they are an a-th power of order c."""
        tableau, c = self.tableau, self.tableau.qudits[qudit]
        a = tableau.on_qudit(column, qudit)[0]
        for j in others:
            for name, power in zip(("sum", "cz"), tableau.on_qudit(column, j)):
                if power:
                    unit = tableau.qudits[j] // gcd(c, tableau.qudits[j])
                    # Of several roots, take the one that is a power of the Pauli: it commutes with all that that does.
                    if gcd(a, c // a) == 1:
                        times = power * pow(a, -1, c // a) // unit
                    else:
                        times = quotient(power, a * unit, tableau.qudits[j])
                    self.undo_on_qudits(name, (qudit, j), times)
        self.undo_on_qudits("phase", (qudit,), tableau.on_qudit(column, qudit)[1] // a)

    def has_only_z(self, column: int, qudits: Sequence[int]) -> bool:
        return not any(column in self.tableau.powers[j] for j in qudits)

    def clear_by_z(self, column: int, qudit: int, others: Sequence[int]) -> None:
        """The same with no Fourier gate, for a column of powers of Z whose content on the qudit is 1."""
        tableau, c = self.tableau, self.tableau.qudits[qudit]
        inverse = pow(tableau.on_qudit(column, qudit)[1], -1, c)
        for j in others:
            if power := tableau.on_qudit(column, j)[1]:
                self.undo_on_qudits(
                    "sum", (j, qudit), -inverse * power * gcd(c, tableau.qudits[j]) // tableau.qudits[j]
                )

    def place_pair(self, x_column: int, z_column: int, qudit: int, others: Sequence[int]) -> None:
        """Bring two columns that have the orders and the commutator of the qudit's X and Z to those, up to phases.

        For each prime of c, the commutator needs a qudit with as high a power of it, on which the first column is
        no power. So sums from the others can bring the content to 1.
        """
        tableau, c = self.tableau, self.tableau.qudits[qudit]
        for j in others:
            unit = c // gcd(c, tableau.qudits[j])
            for is_z in (False, True):
                content, offered = self.content(x_column, qudit), unit * tableau.on_qudit(x_column, j)[is_z]
                if offered % content:
                    if is_z:
                        self.undo_on_qudits("fourier", (j,))
                    self.undo_on_qudits("sum", (j, qudit), mixing_factor([content], [offered], c))
        self.turn_to_x(x_column, qudit)
        self.clear_by_x(x_column, qudit, others)
        if self.has_only_z(z_column, [qudit, *others]):
            self.clear_by_z(z_column, qudit, others)
        else:
            self.undo_on_qudits("fourier", (qudit,))
            self.clear_by_x(z_column, qudit, others)
            self.undo_on_qudits("fourier", (qudit,))
            self.undo_on_qudits("multiply", (qudit,), -1)

    def reduce_qudits(self) -> None:
        """Bring the first 2k columns, the images of X₁, …, Z₁, …, back to those operators, phases included."""
        tableau, k = self.tableau, len(self.tableau.qudits)
        left = list(range(k))
        while left:
            sizes = Counter(n % k for j in left for row in (j, k + j) for n in tableau.powers[row])
            qudit = min((self.content(j, j) > 1, sizes[j], j) for j in left)[-1]
            left.remove(qudit)
            self.place_pair(qudit, k + qudit, qudit, left)
        phases = tableau.table(range(2 * k)).phases
        for j, c in enumerate(tableau.qudits):
            self.undo_on_qudits("pauli", (j,), int(-c * phases[k + j]), int(c * phases[j]))
