"""Operators carried through elementary gates, with exact phases. A gate touches only the rows of its own wires."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from math import gcd, lcm

from flint import fmpq, fmpz_mat

from lca_exact.codes.group import StabilizerGroup
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.surd import ZERO, Surd
from lca_exact.gates.circuits.parts import CONDITIONAL, Step
from lca_exact.integer.coprime import register_parts
from lca_exact.phase_space.space import PhaseSpace
from lca_exact.phase_space.table import OperatorTable


class FailedCheck(AssertionError):
    """A circuit does not do what it was made for. That is a fault of ours, never of the input."""


def confirm(holds: bool, claim: str) -> None:
    if not holds:
        raise FailedCheck(f"the circuit failed its check that {claim}")


class Tableau:
    """Column n is exp(2πi·(turns[n] + ticks[n]/clock))·W(shifts) ⊗ Z^z X^x. Rows are sparse, in the usual order.

    `stabilizers` lists the columns that are known to fix the state, which conditional displacements rely on.
    """

    def __init__(self, table: OperatorTable, stabilizers: Iterable[int] = ()) -> None:
        table = table.reduced()
        self.modes, self.qudits = table.space.modes, table.space.qudits
        self.shifts = [{n: entry for n, entry in enumerate(row) if entry} for row in table.shifts.surds()]
        self.powers = [{n: int(entry) for n, entry in enumerate(row) if entry} for row in table.powers.tolist()]
        weyl_phases = map(table.space.weyl_phase, fm.columns_of(table.powers))
        self.turns = [Surd.of(phase + weyl) for phase, weyl in zip(table.phases, weyl_phases)]
        self.ticks, self.clock = [0] * len(table), 2 * lcm(*self.qudits)
        self.stabilizers = list(stabilizers)

    @property
    def space(self) -> PhaseSpace:
        return PhaseSpace(self.modes, self.qudits)

    def copy(self) -> Tableau:
        other = copy(self)
        other.shifts, other.powers = [dict(row) for row in self.shifts], [dict(row) for row in self.powers]
        other.turns, other.ticks, other.stabilizers = list(self.turns), list(self.ticks), list(self.stabilizers)
        return other

    def add_column(self, shifts: Mapping[int, Surd], powers: Sequence[int] = ()) -> int:
        column = len(self.turns)
        for i, entry in shifts.items():
            self.shifts[i][column] = entry
        for row, power, c in zip(self.powers, powers, self.qudits * 2):
            if power % c:
                row[column] = int(power % c)
        self.turns.append(ZERO)
        self.ticks.append(0)
        return column

    def clear_column(self, column: int) -> None:
        for shifts in self.shifts:
            shifts.pop(column, None)
        for powers in self.powers:
            powers.pop(column, None)

    def add_mode(self) -> int:
        self.shifts.insert(self.modes, {})
        self.shifts.append({})
        self.modes += 1
        return self.modes - 1

    def on_mode(self, column: int, mode: int) -> tuple[Surd, Surd]:
        return self.shifts[mode].get(column, ZERO), self.shifts[self.modes + mode].get(column, ZERO)

    def on_qudit(self, column: int, qudit: int) -> tuple[int, int]:
        return self.powers[qudit].get(column, 0), self.powers[len(self.qudits) + qudit].get(column, 0)

    def vectors(self, columns: Sequence[int]) -> OperatorTable:
        """The columns without their phases."""
        place = {column: n for n, column in enumerate(columns)}
        cells = ((i, place[n], entry) for i, row in enumerate(self.shifts) for n, entry in row.items() if n in place)
        powers = fmpz_mat(len(self.powers), len(columns))
        for i, row in enumerate(self.powers):
            for n in row.keys() & place.keys():
                powers[i, place[n]] = row[n]
        return OperatorTable(self.space, ExactMatrix.from_entries((2 * self.modes, len(columns)), cells), powers)

    def table(self, columns: Sequence[int]) -> OperatorTable:
        vectors = self.vectors(columns)
        phases = [(self.turns[n] + fmpq(self.ticks[n], self.clock)).rational() for n in columns]
        confirm(None not in phases, "its phases are rational")
        weyl_phases = map(vectors.space.weyl_phase, fm.columns_of(vectors.powers))
        return vectors.with_phases([phase - weyl for phase, weyl in zip(phases, weyl_phases)])

    def group(self) -> StabilizerGroup:
        return StabilizerGroup(self.table(self.stabilizers))

    def run(self, steps: Iterable[Step]) -> None:
        """Conjugate by the gates. Conditional displacements in a row, from one qudit to several modes, are one gate."""
        shift: dict[int, Surd] = {}
        control = 0
        for step in steps:
            if shift and (step.name != CONDITIONAL or step.qudits != (control,) or step.modes[0] in shift):
                self._conditional(control, shift)
                shift = {}
            if step.name == CONDITIONAL:
                control = step.qudits[0]
                shift[step.modes[0]], shift[self.modes + step.modes[0]] = step.amounts
            elif step.modes:
                self._on_modes(step)
            else:
                self._on_qudits(step)
        if shift:
            self._conditional(control, shift)

    def _add_shifts(self, target: int, source: Mapping[int, Surd | int], factor: Surd) -> None:
        row = self.shifts[target]
        for n, entry in source.items():
            if total := row.get(n, ZERO) + factor * entry:
                row[n] = total
            else:
                row.pop(n, None)

    def pairings(self, shift: Mapping[int, Surd]) -> dict[int, Surd]:
        """shiftᵀ·J·v for the columns v that it meets."""
        pairings: dict[int, Surd] = {}
        for i, amount in shift.items():
            partner, factor = (i + self.modes, amount) if i < self.modes else (i - self.modes, -amount)
            for n, entry in self.shifts[partner].items():
                pairings[n] = pairings.get(n, ZERO) + factor * entry
        return pairings

    def _on_modes(self, step: Step) -> None:
        rows, p, i, j = self.shifts, self.modes, step.modes[0], step.modes[-1]
        if step.name == "fourier":
            rows[i], rows[p + i] = {n: -entry for n, entry in rows[p + i].items()}, rows[i]
            return
        t = step.amounts[0]
        if step.name == "squeeze":
            for place, factor in ((i, t), (p + i, 1 / t)):
                rows[place] = {n: factor * entry for n, entry in rows[place].items()}
        elif step.name == "shear":
            self._add_shifts(p + i, rows[i], t)
        elif step.name == "sum":
            self._add_shifts(j, rows[i], t)
            self._add_shifts(p + i, rows[p + j], -t)
        elif step.name == "cz":
            self._add_shifts(p + j, rows[i], t)
            self._add_shifts(p + i, rows[j], t)
        else:
            confirm(step.name == "displace", "its gates are exact")
            for n, pairing in self.pairings({i: t, p + i: step.amounts[1]}).items():
                self.turns[n] -= pairing

    def _add_powers(self, target: int, source: Mapping[int, int], factor: int) -> None:
        row, c = self.powers[target], self.qudits[target % len(self.qudits)]
        for n, entry in source.items():
            if total := (row.get(n, 0) + factor * entry) % c:
                row[n] = total
            else:
                row.pop(n, None)

    def _on_qudits(self, step: Step) -> None:
        if step.name == "regroup":
            return self._regroup(step)
        rows, k, i, j = self.powers, len(self.qudits), step.qudits[0], step.qudits[-1]
        c, other = self.qudits[i], self.qudits[j]
        xs, zs, tick, common = rows[i], rows[k + i], self.clock // c, gcd(c, other)
        t = step.amounts[0] if step.amounts else 1
        if step.name == "fourier":
            for n in xs.keys() & zs.keys():
                self.ticks[n] += tick * xs[n] * zs[n]
            rows[i], rows[k + i] = {n: c - z for n, z in zs.items()}, xs
        elif step.name == "phase":  # X goes to W(1, 1), or for odd c to its negative, which has the order c
            for n, x in xs.items():
                self.ticks[n] += t * x * (c % 2 * c - x) * (tick // 2)
            self._add_powers(k + i, xs, t)
        elif step.name == "multiply":
            for place, factor in ((i, t), (k + i, pow(t, -1, c))):
                rows[place] = {n: factor * entry % c for n, entry in rows[place].items()}
        elif step.name == "sum":
            self._add_powers(j, xs, t * other // common)
            self._add_powers(k + i, rows[k + j], -t * c // common)
        elif step.name == "cz":
            for n in xs.keys() & rows[j].keys():
                self.ticks[n] -= t * xs[n] * rows[j][n] * (self.clock // common)
            self._add_powers(k + j, xs, t * other // common)
            self._add_powers(k + i, rows[j], t * c // common)
        else:
            confirm(step.name == "pauli", "its gates are exact")
            for n in xs.keys() | zs.keys():
                self.ticks[n] += tick * (step.amounts[1] * xs.get(n, 0) - t * zs.get(n, 0))

    def _regroup(self, step: Step) -> None:
        old, source = self.powers, self.qudits
        self.qudits = step.amounts
        self.powers = [{} for _ in self.qudits * 2]
        for i, j, part in register_parts(source, self.qudits):
            rest, new_rest = source[i] // part, self.qudits[j] // part
            self._add_powers(j, old[i], new_rest * pow(new_rest, -1, part))
            self._add_powers(len(self.qudits) + j, old[len(source) + i], new_rest * pow(rest, -1, part))

    def _is_power_of_stabilizer(self, shift: Mapping[int, Surd]) -> bool:
        """A quick test, by one stabilizer at a time, that W(shift) fixes the state."""
        first = next(iter(shift))
        for n in self.shifts[first].keys() & set(self.stabilizers):
            own = {i: row[n] for i, row in enumerate(self.shifts) if n in row}
            if own.keys() != shift.keys() or any(n in row for row in self.powers):
                continue
            power = (shift[first].approximation() / own[first].approximation() + fmpq(1, 2)).floor()
            phase = (self.turns[n] + fmpq(self.ticks[n], self.clock)) * power
            if all(own[i] * power == shift[i] for i in own) and not phase.mod_one():
                return True
        return False

    def phase_in_group(self, shift: Mapping[int, Surd]) -> fmpq | None:
        """The φ for which exp(2πiφ)·W(shift) fixes the state, if there is one."""
        if self._is_power_of_stabilizer(shift):
            return fmpq(0)
        vector = ExactMatrix.from_entries((2 * self.modes, 1), ((i, 0, entry) for i, entry in shift.items()))
        phases = self.group().phases_of(OperatorTable(self.space, vector, fmpz_mat(len(self.powers), 1)))
        return None if phases is None else phases[0]

    def _conditional(self, qudit: int, shift: Mapping[int, Surd]) -> None:
        """W(level·shift). X wraps round from level c − 1 to 0, which is harmless exactly if W(c·shift) fixes the state.

        On such states it is a Clifford gate: X gains W(shift), and a displacement gains a power of Z.
        """
        c, xs = self.qudits[qudit], self.powers[qudit]
        shift = {i: amount for i, amount in shift.items() if amount}
        wrap = {i: amount * c for i, amount in shift.items()}
        confirm(self.phase_in_group(wrap) == 0, "a conditional displacement wraps round by a stabilizer")
        pairings = self.pairings(wrap)
        confirm(not any(value.mod_one() for value in pairings.values()), "the operators commute with that stabilizer")
        whole = {n: int(value.floor()) for n, value in pairings.items()}
        levels = {n: x - c if 2 * x > c else x for n, x in xs.items()}  # either will do, and this keeps shifts short
        for n in levels.keys() & whole.keys():
            self.ticks[n] += whole[n] * levels[n] * (self.clock // (2 * c))
        self._add_powers(len(self.qudits) + qudit, whole, -1)
        for i, amount in shift.items():
            self._add_shifts(i, levels, amount)
        # The images are right only up to W(c·shift), so they may no longer generate it.
        if not self._is_power_of_stabilizer(wrap):
            self.stabilizers.append(self.add_column(wrap))
