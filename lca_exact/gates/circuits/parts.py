"""What a circuit is made of: the states that its wires start in, its gates, and its measurements."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from flint import fmpq

from lca_exact.exact.printing import Value, number_text, to_value
from lca_exact.exact.surd import ZERO, Surd
from lca_exact.phase_space.operator import Operator
from lca_exact.phase_space.space import PhaseSpace

Amount: TypeAlias = Any  # a Surd on modes, an int on qudits, and a float in a numerical circuit
CONDITIONAL = "conditional_displacement"


def amount_text(amount: Surd | int | float) -> str:
    return f"{amount:.6g}" if isinstance(amount, float) else number_text(amount)


@dataclass(frozen=True)
class Wire:
    """A mode or a qudit, by its position from 0."""

    kind: str
    index: int

    def operator(self, space: PhaseSpace, x: Surd = ZERO, z: Surd = ZERO) -> Operator:
        """W(x, z) on this wire: shifts of position and momentum, or powers of X and Z."""
        shifts, powers = [ZERO] * (2 * space.modes), [0] * len(space.moduli)
        if self.kind == "mode":
            shifts[self.index :: space.modes] = x, z
        else:
            powers[self.index :: len(space.qudits)] = int(x.floor()), int(z.floor())
        return Operator.build(space, shifts, powers)

    def __str__(self) -> str:
        return f"{self.kind} {self.index + 1}"


@dataclass(frozen=True)
class Step:
    """An elementary gate, on modes and qudits counted from 0. It prints with them counted from 1."""

    name: str
    modes: tuple[int, ...] = ()
    qudits: tuple[int, ...] = ()
    amounts: tuple[Amount, ...] = ()

    @property
    def wires(self) -> tuple[Wire, ...]:
        """The control first."""
        return (*(Wire("qudit", j) for j in self.qudits), *(Wire("mode", i) for i in self.modes))

    @property
    def shown_amounts(self) -> tuple[Amount, ...]:
        """The amounts, without the power 1 of a qudit gate."""
        return () if not self.modes and self.name != "regroup" and self.amounts == (1,) else self.amounts

    @property
    def parameter(self) -> Value | float | tuple[Value | float, ...] | None:
        """None, one number, or several."""
        values = tuple(amount if isinstance(amount, float) else to_value(amount) for amount in self.shown_amounts)
        return values[0] if len(values) == 1 else values or None

    @property
    def decibels(self) -> float | None:
        """For `squeeze`, how far it narrows one quadrature's variance."""
        if self.name != "squeeze":
            return None
        if isinstance(factor := self.amounts[0], float):
            return abs(20 * math.log10(abs(factor)))
        near = abs(factor.approximation())
        return abs(20 * (math.log10(int(near.p)) - math.log10(int(near.q))))

    def inverse(self, qudits: tuple[int, ...]) -> list[Step]:
        """The gates that undo an exact one, on a register of these dimensions."""
        if self.name == "fourier":
            if self.modes:
                return [self, replace(self, name="squeeze", amounts=(Surd.of(-1),))]
            c = qudits[self.qudits[0]]
            return [self] if c == 2 else [self, replace(self, name="multiply", amounts=(c - 1,))]
        if self.name == "squeeze":
            return [replace(self, amounts=(1 / self.amounts[0],))]
        if self.modes:
            return [replace(self, amounts=tuple(-amount for amount in self.amounts))]
        order = math.gcd(*(qudits[j] for j in self.qudits))
        if self.name == "multiply":
            return [replace(self, amounts=(pow(self.amounts[0], -1, order),))]
        order *= 2 if self.name == "phase" and order % 2 == 0 else 1
        return [replace(self, amounts=tuple(-amount % order for amount in self.amounts))]

    def __repr__(self) -> str:
        amounts = f"({', '.join(map(amount_text, self.shown_amounts))})" if self.shown_amounts else ""
        return f"{self.name}{amounts} on {', '.join(map(str, self.wires))}"


@dataclass(frozen=True)
class Input:
    """A wire that starts fixed by W(x, 0) and W(0, z), where `periods` is (x, z). That leaves `dimension` states.

    On a mode it is a rectangular GKP code. On a qudit of dimension c, (c, 1) is |0⟩, (1, c) is |+⟩, and (c, c) is any
    state. An encoder takes the wire's own X = W(x/dimension, 0) and Z = W(0, z/dimension) to the Paulis in `logicals`.
    """

    wire: Wire
    steps: tuple[Surd, Surd]
    dimension: int = 1
    logicals: tuple[Operator, ...] = ()

    @property
    def periods(self) -> tuple[Value, ...]:
        return tuple(map(to_value, self.steps))

    def operators(self, space: PhaseSpace, logical: bool = False) -> list[Operator]:
        """The two stabilizers, or the wire's own X and Z."""
        x, z = (step * fmpq(1, self.dimension if logical else 1) for step in self.steps)
        return [self.wire.operator(space, x=x), self.wire.operator(space, z=z)]

    def __repr__(self) -> str:
        x, z = map(number_text, self.steps)
        size = number_text(self.dimension)
        if self.wire.kind == "mode":
            kind = "the GKP state" if self.dimension == 1 else f"a GKP word of dimension {size}"
            state = f"{kind} with periods {x} in position and {z} in momentum"
        elif "1" in (x, z):
            state = "|0⟩" if z == "1" else "|+⟩"
        else:
            state = "any state" if x == z == size else f"a state fixed by X^{x} and Z^{z}"
        images = ", whose X and Z become the logical {} and {}".format(*self.logicals) if self.logicals else ""
        return f"{self.wire} starts in {state}{images}"


@dataclass(frozen=True)
class Readout:
    """Entry `generator` of `code.syndrome`, from 0, is `factor` times the outcome on the wire, mod 1.

    The outcome is a qudit's level, or a mode's momentum in units of √(2π).
    """

    generator: int
    wire: Wire
    scale: Surd

    @property
    def factor(self) -> Value:
        return to_value(self.scale)

    @property
    def quantity(self) -> str:
        return "momentum" if self.wire.kind == "mode" else "level"

    def __repr__(self) -> str:
        return f"syndrome {self.generator + 1} = ({number_text(self.scale)})·({self.quantity} of {self.wire}) mod 1"
