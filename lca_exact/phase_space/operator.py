"""Displacement-Pauli operators exp(2πiφ)·W(v), with exact phases.

D(v) = exp(i√(2π) s·x) exp(−i√(2π) m·p) ⊗ Z^s X^m,    W(v) = exp(−πi vᵀJ′v)·D(v),
W(u)·W(v) = exp(−πi uᵀJv)·W(u + v),    where J′ is J without its negative entries.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TypeAlias

from flint import fmpq

from lca_exact.errors import InputError
from lca_exact.exact.coerce import is_list, to_integer, to_integers, to_list, to_surd, to_surds
from lca_exact.exact.inputs import DecimalNumber, ExactNumber, VectorLike
from lca_exact.exact.printing import Value, to_value
from lca_exact.exact.sparse import Integer
from lca_exact.exact.surd import ZERO, Number, Surd
from lca_exact.frozen import Frozen
from lca_exact.phase_space.notation import operator_latex, operator_text
from lca_exact.phase_space.space import PhaseSpace

OneOrMany: TypeAlias = "DecimalNumber | Sequence[DecimalNumber]"


def _dot(left: Iterable[Surd], right: Iterable[Surd]) -> Surd:
    return Surd.sum_of(term for a, b in zip(left, right) if a and b for term in (a * b).terms)


class Operator(Frozen):
    """The displacement-Pauli operator exp(2πi·phase)·W(vector). Multiply with `*`, and take powers with `**`.

    `vector` lists the position shifts and the momentum shifts, in units of √(2π), and then the powers of X and of Z on
    `qudits` of these dimensions. `phase` is in turns.

    >>> x, z = Operator(["sqrt(2)/2", 0, 1, 0], [2]), Operator([0, "sqrt(2)/2", 0, 1], [2])
    >>> print(x * z, x.commutes_with(z))
    -i exp(i√π (x - p)) X Z True
    """

    space: PhaseSpace
    shifts: tuple[Surd, ...]
    powers: tuple[int, ...]
    turns: Surd

    def __init__(self, vector: VectorLike, qudits: Sequence[int] = (), phase: ExactNumber = 0) -> None:
        entries, qudits = to_list(vector, "the vector"), to_list(qudits, "qudits")
        split = len(entries) - 2 * len(qudits)
        if split < 0 or split % 2:
            raise InputError(f"the vector needs 2 entries for each mode and each qudit, but has {len(entries)}")
        shifts, powers = to_surds(entries[:split], "the vector"), to_integers(entries[split:], "the qudit powers")
        self._set(PhaseSpace(split // 2, qudits), shifts, powers, to_surd(phase, "the phase"))

    def _set(self, space: PhaseSpace, shifts: Iterable[Surd], powers: Sequence[Integer], turns: Number) -> None:
        reduced, sign = space.reduce(powers)
        self.space, self.shifts, self.powers = space, tuple(shifts), tuple(map(int, reduced))
        self.turns = (Surd.of(turns) + sign).mod_one()

    @staticmethod
    def build(space: PhaseSpace, shifts: Iterable[Surd], powers: Sequence[Integer], turns: Number = 0) -> Operator:
        """From parts that are already exact and of the right length."""
        operator = object.__new__(Operator)
        operator._set(space, shifts, powers, turns)
        return operator

    @staticmethod
    def on(
        space: PhaseSpace, *, position: OneOrMany = 0, momentum: OneOrMany = 0, x: OneOrMany = 0, z: OneOrMany = 0
    ) -> Operator:
        """W(position, momentum) ⊗ Z^z X^x. A single number serves for a single mode or qudit, and 0.1 means 1/10.

        >>> print(Operator.on(PhaseSpace(1, [3]), position=0.1, z=2))
        exp(-i√(π/50) p) Z^2
        """

        def entries(value: OneOrMany, name: str, count: int) -> list[DecimalNumber]:
            if not is_list(value):
                value = [value] if to_surd(value, name, decimals=True) else [0] * count
            return to_list(value, name, count)

        if not isinstance(space, PhaseSpace):
            raise InputError(f"a PhaseSpace, such as code.space, is needed, not a {type(space).__name__}")
        modes, qudits = space.modes, len(space.qudits)
        shifts = entries(position, "position", modes) + entries(momentum, "momentum", modes)
        powers = to_integers(entries(x, "x", qudits) + entries(z, "z", qudits), "the qudit powers")
        return Operator.build(space, to_surds(shifts, "the shifts", decimals=True), powers, -space.weyl_phase(powers))

    @property
    def position(self) -> tuple[Value, ...]:
        """The position shift of each mode, in units of √(2π)."""
        return tuple(map(to_value, self.shifts[: self.space.modes]))

    @property
    def momentum(self) -> tuple[Value, ...]:
        """The momentum shift of each mode, in units of √(2π)."""
        return tuple(map(to_value, self.shifts[self.space.modes :]))

    @property
    def x(self) -> tuple[int, ...]:
        """The power of X on each qudit, from 0 to c − 1."""
        return self.powers[: len(self.space.qudits)]

    @property
    def z(self) -> tuple[int, ...]:
        """The power of Z on each qudit, from 0 to c − 1."""
        return self.powers[len(self.space.qudits) :]

    @property
    def vector(self) -> tuple[Value, ...]:
        """`position`, `momentum`, `x` and `z` in a row."""
        return (*self.position, *self.momentum, *self.powers)

    @property
    def phase(self) -> Value:
        """φ in [0, 1), which goes with `vector` as it is given here."""
        return to_value(self.turns)

    @property
    def norm(self) -> Surd:
        return _dot(self.shifts, self.shifts)

    @property
    def squared_length(self) -> Value:
        """Of the displacement, in units of 2π."""
        return to_value(self.norm)

    @property
    def weight(self) -> int:
        """The number of qudits acted on."""
        return sum(1 for x, z in zip(self.x, self.z) if x or z)

    @property
    def is_scalar(self) -> bool:
        """Whether it is the identity up to a phase."""
        return not any(self.shifts) and not any(self.powers)

    @property
    def is_identity(self) -> bool:
        """Whether it is the identity, phase included."""
        return self.is_scalar and not self.turns

    def pairing(self, other: Operator) -> Surd:
        """uᵀJv."""
        check_operator(other, self.space)
        p, u, v = self.space.modes, self.shifts, other.shifts
        on_modes = _dot(u[:p], v[p:]) - _dot(u[p:], v[:p])
        qudits = zip(self.x, self.z, other.x, other.z, self.space.qudits)
        return on_modes + sum(fmpq(x * other_z - z * other_x, c) for x, z, other_x, other_z, c in qudits)

    def commutator(self, other: Operator) -> Value:
        """The t in [0, 1) with A·B·A⁻¹·B⁻¹ = exp(2πi·t)."""
        return to_value((-self.pairing(other)).mod_one())

    def commutes_with(self, other: Operator) -> bool:
        """Whether A·B = B·A."""
        return not self.pairing(other).mod_one()

    def times_phase(self, phase: ExactNumber) -> Operator:
        """exp(2πi·phase) times the operator."""
        return Operator.build(self.space, self.shifts, self.powers, self.turns + to_surd(phase, "the phase"))

    def without_phase(self) -> Operator:
        """The multiple of the operator that prints with no phase."""
        return Operator.build(self.space, self.shifts, self.powers, self.space.weyl_phase(self.powers))

    def __mul__(self, other: Operator) -> Operator:
        if not isinstance(other, Operator):
            return NotImplemented
        turns = self.turns + other.turns - self.pairing(other) * fmpq(1, 2)
        shifts = (a + b for a, b in zip(self.shifts, other.shifts))
        return Operator.build(self.space, shifts, [a + b for a, b in zip(self.powers, other.powers)], turns)

    def __pow__(self, exponent: int) -> Operator:
        n = to_integer(exponent, "the exponent")
        return Operator.build(self.space, (n * s for s in self.shifts), [n * x for x in self.powers], n * self.turns)

    def __neg__(self) -> Operator:
        return self.times_phase(fmpq(1, 2))

    def inverse(self) -> Operator:
        """A†."""
        return self**-1

    def _key(self) -> tuple[object, ...]:
        return self.space, self.shifts, self.powers, self.turns

    def __repr__(self) -> str:
        return operator_text(self.space, self.shifts, self.powers, self.turns)

    def latex(self) -> str:
        """The operator in LaTeX."""
        return operator_latex(self.space, self.shifts, self.powers, self.turns)

    def _repr_latex_(self) -> str:
        return f"${self.latex()}$"


def identity_operator(space: PhaseSpace) -> Operator:
    return Operator.build(space, [ZERO] * (2 * space.modes), [0] * len(space.moduli))


def check_operator(value: object, space: PhaseSpace, what: str = "the operator") -> Operator:
    if not isinstance(value, Operator):
        raise InputError(f"{what} must be an Operator, not a {type(value).__name__}")
    space.check_same(value.space, what)
    return value
