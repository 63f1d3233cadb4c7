"""Ideal comb states as exact objects, with no normalisation, since they have none."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import product
from math import lcm, prod
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from flint import fmpq

from lca_exact.errors import InputError, LimitError, NotApplicableError
from lca_exact.exact.coerce import to_integer, to_surd
from lca_exact.exact.inputs import ExactNumber
from lca_exact.exact.printing import Value, number_text, to_value
from lca_exact.exact.spelling import printable
from lca_exact.exact.surd import ZERO, Surd
from lca_exact.frozen import Frozen
from lca_exact.phase_space.conditional import ConditionalDisplacement
from lca_exact.phase_space.operator import Operator, check_operator
from lca_exact.phase_space.space import PhaseSpace
from lca_exact.states.amplitudes import Amplitude, unit_amplitude

if TYPE_CHECKING:
    import sympy

MOST_TEETH = 100_000
Entry = TypeVar("Entry")
Place = tuple[tuple[Surd, ...], tuple[int, ...]]  # a position for each mode, and a level for each qudit


class Tooth(NamedTuple):
    """One tooth in the first period: its place on each mode in units of √(2π), its qudit levels, and its amplitude."""

    position: tuple[Value, ...]
    levels: tuple[int, ...]
    amplitude: Value


def check_teeth(count: int) -> None:
    if count > MOST_TEETH:
        raise LimitError(f"the comb would have more than {MOST_TEETH:,} teeth in a period, too many to list")


def _replaced(values: tuple[Entry, ...], index: int, value: Entry) -> tuple[Entry, ...]:
    return (*values[:index], value, *values[index + 1 :])


class Comb(Frozen):
    """A state whose teeth repeat along each mode with its period, gaining exp(2πi·twist) each time.

    In the "position" form, teeth are eigenstates of x and Z. In the "momentum" form they are eigenstates of p, with
    level j standing for Z**j|+⟩. Equality is that of vectors, phase included, across forms and periods.
    """

    def __init__(
        self,
        qudits: Sequence[int],
        spacings: Sequence[Surd],
        turns: Sequence[Surd],
        teeth: Iterable[tuple[Place, Amplitude]],
        form: str = "position",
    ) -> None:
        self.space, self.form = PhaseSpace(len(spacings), qudits), form
        self.spacings, self.turns = tuple(spacings), tuple(turn.mod_one() for turn in turns)
        inverses = [1 / spacing for spacing in spacings]
        gathered: dict[Place, list[tuple[Surd, Surd]]] = {}
        for (positions, levels), amplitude in teeth:
            laps = [(position * inverse).floor() for position, inverse in zip(positions, inverses)]
            home = tuple(position - spacing * lap for position, spacing, lap in zip(positions, spacings, laps))
            moved = amplitude.turned(-sum((turn * lap for turn, lap in zip(turns, laps)), ZERO))
            gathered.setdefault((home, tuple(j % c for j, c in zip(levels, qudits))), []).extend(moved.terms.items())
        self.cells = {place: amplitude for place, terms in gathered.items() if (amplitude := Amplitude(terms))}

    def _with(self, teeth: Iterable[tuple[Place, Amplitude]], **changes: Any) -> Comb:
        changes = {"spacings": self.spacings, "turns": self.turns, "form": self.form} | changes
        return Comb(self.space.qudits, teeth=teeth, **changes)

    @property
    def periods(self) -> tuple[Value, ...]:
        """In units of √(2π)."""
        return tuple(map(to_value, self.spacings))

    @property
    def twists(self) -> tuple[Value, ...]:
        return tuple(map(to_value, self.turns))

    @property
    def teeth(self) -> tuple[Tooth, ...]:
        places = sorted(self.cells)
        return tuple(
            Tooth(tuple(map(to_value, at)), levels, self.cells[at, levels].to_sympy()) for at, levels in places
        )

    def _moved(self, operator: Operator, place: Place, amplitude: Amplitude) -> tuple[Place, Amplitude]:
        p, (positions, levels) = self.space.modes, place
        shifts, kicks = operator.shifts[:p], operator.shifts[p:]
        turns = operator.turns + self.space.weyl_phase(operator.powers)
        turns += sum((s * (x + m * fmpq(1, 2)) for s, x, m in zip(kicks, positions, shifts)), ZERO)
        levels = tuple(j + x for j, x in zip(levels, operator.x))
        turns += sum((fmpq(z * j, c) for z, j, c in zip(operator.z, levels, self.space.qudits)), fmpq(0))
        return (tuple(x + m for x, m in zip(positions, shifts)), levels), amplitude.turned(turns)

    def apply(self, operator: Operator | ConditionalDisplacement) -> Comb:
        """The state after a displacement-Pauli operator or a conditional displacement."""
        if self.form == "momentum":
            return self.in_position().apply(operator).in_momentum()
        if isinstance(operator, ConditionalDisplacement):
            self.space.check_same(operator.space, "the conditional displacement")
            cells = self.cells.items()
            return self._with(self._moved(operator.at_level(at[1][operator.qudit]), at, value) for at, value in cells)
        kicks = check_operator(operator, self.space).shifts[self.space.modes :]
        turns = [turn + kick * spacing for turn, kick, spacing in zip(self.turns, kicks, self.spacings)]
        return self._with((self._moved(operator, *cell) for cell in self.cells.items()), turns=turns)

    def scaled(self, factor: ExactNumber = 1, phase: ExactNumber = 0) -> Comb:
        """The state times factor·exp(2πi·phase)."""
        size, turns = to_surd(factor, "the factor"), to_surd(phase, "the phase")
        return self._with((place, amplitude.turned(turns, size)) for place, amplitude in self.cells.items())

    def _mode_transform(self, mode: int, sign: int) -> Comb:
        """Poisson summation along one mode."""
        spacing = self.spacings[mode]
        origin = min((positions[mode] for positions, _ in self.cells), default=ZERO)
        shares = [((positions[mode] - origin) / spacing).rational() for positions, _ in self.cells]
        if None in shares:
            raise NotApplicableError("the teeth are at irrational shares of the period, so the other form is no comb")
        count, step = lcm(*(int(share.q) for share in shares if share is not None)), 1 / spacing
        check_teeth(count * len(self.cells))
        points = [(k - self.turns[mode] * sign) * step for k in range(count)]
        teeth = (
            ((_replaced(positions, mode, point), levels), amplitude.turned(point * positions[mode] * sign, step))
            for (positions, levels), amplitude in self.cells.items()
            for point in points
        )
        turns = _replaced(self.turns, mode, origin * step * (sign * count))
        return self._with(teeth, spacings=_replaced(self.spacings, mode, step * count), turns=turns)

    def _qudit_transform(self, qudit: int, sign: int) -> Comb:
        c = self.space.qudits[qudit]
        check_teeth(c * len(self.cells))
        size = Surd.of(fmpq(1, c)).sqrt()
        return self._with(
            ((positions, _replaced(levels, qudit, k)), amplitude.turned(fmpq(sign * k * levels[qudit], c), size))
            for (positions, levels), amplitude in self.cells.items()
            for k in range(c)
        )

    def _in_form(self, form: str) -> Comb:
        if form == self.form:
            return self
        comb, sign = self, -1 if form == "momentum" else 1
        for j in range(max(self.space.modes, len(self.space.qudits))):  # in turn, which keeps products small
            comb = comb._mode_transform(j, sign) if j < self.space.modes else comb
            comb = comb._qudit_transform(j, sign) if j < len(self.space.qudits) else comb
        return comb._with(comb.cells.items(), form=form)

    def in_momentum(self) -> Comb:
        """The same vector over eigenstates of p and X, with ⟨x|p⟩ = exp(ixp)/√(2π)."""
        return self._in_form("momentum")

    def in_position(self) -> Comb:
        return self._in_form("position")

    def _repeated(self, counts: Sequence[int]) -> Comb:
        check_teeth(prod(counts) * len(self.cells))
        teeth = (
            (
                (tuple(x + spacing * n for x, spacing, n in zip(positions, self.spacings, laps)), levels),
                amplitude.turned(sum((turn * n for turn, n in zip(self.turns, laps)), ZERO)),
            )
            for (positions, levels), amplitude in self.cells.items()
            for laps in product(*map(range, counts))
        )
        spacings, turns = ([value * n for value, n in zip(values, counts)] for values in (self.spacings, self.turns))
        return self._with(teeth, spacings=spacings, turns=turns)

    def _aligned(self, other: Comb) -> tuple[Comb, Comb] | None:
        """Both states with the same form, periods and twists, if that can be."""
        other = other._in_form(self.form)
        if not self.cells or not other.cells:
            return (self, self._with([])) if self.cells else (other._with([]), other)
        ours, theirs = [], []
        for a, b, s, t in zip(self.spacings, other.spacings, self.turns, other.turns):
            ratio = (a / b).rational()
            if ratio is None or (gap := (s * ratio.q - t * ratio.p).rational()) is None:
                return None
            ours.append(int(ratio.q * gap.q))
            theirs.append(int(ratio.p * gap.q))
        return self._repeated(ours), other._repeated(theirs)

    def __add__(self, other: Comb) -> Comb:
        if not isinstance(other, Comb):
            return NotImplemented
        self.space.check_same(other.space, "the second state")
        if (both := self._aligned(other)) is None:
            raise NotApplicableError("the two combs have no common period, so their sum is no comb")
        return both[0]._with([*both[0].cells.items(), *both[1].cells.items()])

    def __sub__(self, other: Comb) -> Comb:
        return self + other.scaled(-1) if isinstance(other, Comb) else NotImplemented

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Comb):
            return NotImplemented
        if self.space != other.space:
            return False
        first, second = (self, other) if self.form == other.form else (self.in_position(), other.in_position())
        if first.cells and second.cells:
            # Equal vectors have equal twists and densities of teeth, which spares us listing a long common period.
            densities = [len(comb.cells) / prod(comb.spacings, start=Surd.of(1)) for comb in (first, second)]
            ratios = [(a / b).rational() for a, b in zip(first.spacings, second.spacings)]
            twists = zip(first.turns, second.turns, ratios)
            if densities[0] != densities[1] or any(r is None or (s * r.q - t * r.p).mod_one() for s, t, r in twists):
                return False
        return not (first - second).cells

    def __hash__(self) -> int:
        return hash(self.space)

    def tensor(self, other: Comb) -> Comb:
        """The product state, with our modes and qudits first."""
        if not isinstance(other, Comb):
            raise InputError(f"the second state must be a comb, not a {type(other).__name__}")
        other = other._in_form(self.form)
        check_teeth(len(self.cells) * len(other.cells))
        pairs = product(self.cells.items(), other.cells.items())
        teeth = (((a[0] + b[0], a[1] + b[1]), s * t) for (a, s), (b, t) in pairs)
        qudits = self.space.qudits + other.space.qudits
        return Comb(qudits, self.spacings + other.spacings, self.turns + other.turns, teeth, self.form)

    def encoded(self, qudit: int, dimension: int = 1, label: int = 0) -> Comb:
        """Move a qudit into a new, last mode: level j becomes the word j mod c, μ mod K of the GKP code of size K·c.

        Here K is `dimension` and μ is `label`. With K = 1 this is the ordinary GKP encoding.
        """
        state = self.in_position()
        qudit = to_integer(qudit, "the qudit", 0, len(self.space.qudits) - 1)
        c, size, label = (
            self.space.qudits[qudit],
            to_integer(dimension, "the dimension", 1),
            to_integer(label, "the label"),
        )
        if lcm(c, size) != c * size:
            raise InputError("the dimension must be coprime to the qudit's")
        step, inverse = Surd.of(fmpq(1, c * size)).sqrt(), pow(size, -1, c)
        teeth = (
            (
                (
                    (*at, step * (label + size * inverse * (levels[qudit] - label))),
                    levels[:qudit] + levels[qudit + 1 :],
                ),
                value,
            )
            for (at, levels), value in state.cells.items()
        )
        qudits = self.space.qudits[:qudit] + self.space.qudits[qudit + 1 :]
        return Comb(qudits, (*state.spacings, step * (c * size)), (*state.turns, ZERO), teeth)

    def reduced_state(self) -> sympy.Matrix:
        """The density matrix of the qudits, with the modes traced out, as a sympy matrix over levels of Z."""
        import sympy

        size = to_integer(prod(self.space.qudits), "the qudits' total dimension", most=1000)
        index = {levels: n for n, levels in enumerate(product(*map(range, self.space.qudits)))}
        by_position: dict[tuple[Surd, ...], list[tuple[int, Amplitude]]] = {}
        for (positions, levels), amplitude in self.in_position().cells.items():
            by_position.setdefault(positions, []).append((index[levels], amplitude))
        if not by_position:
            raise NotApplicableError("the zero vector has no reduced state")
        entries: dict[tuple[int, int], Amplitude] = {}
        for teeth in by_position.values():
            for (i, a), (j, b) in product(teeth, repeat=2):
                entries[i, j] = entries.get((i, j), Amplitude([])) + a * b.conjugate()
        matrix = sympy.ImmutableMatrix(size, size, lambda i, j: entries[i, j].to_sympy() if entries.get((i, j)) else 0)
        return matrix / matrix.trace()

    def __repr__(self) -> str:
        mode, level = ("x", "") if self.form == "position" else ("p", "_X")
        terms = []
        for positions, levels in sorted(self.cells)[:24]:
            amplitude = self.cells[positions, levels]
            kets = [f"|{number_text(x)}⟩_{mode}" for x in positions] + [f"|{j}⟩{level}" for j in levels]
            terms.append((f"({amplitude.to_sympy()}) " if amplitude - unit_amplitude() else "") + "".join(kets))
        body = " + ".join(terms + ["..."] * (len(self.cells) > 24)) or "0"
        twists = f", twist {', '.join(map(number_text, self.turns))}" if any(self.turns) else ""
        return printable(
            f"<Comb: {body}; period {', '.join(map(number_text, self.spacings)) or 'none'}{twists}, in units of √(2π)>"
        )
