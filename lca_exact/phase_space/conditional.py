"""The conditional displacement, which entangles a mode with a qudit and is not Gaussian-Clifford."""

from __future__ import annotations

from flint import fmpq

from lca_exact.errors import InputError, NotApplicableError
from lca_exact.exact.coerce import to_integer, to_surd
from lca_exact.exact.inputs import DecimalNumber
from lca_exact.exact.printing import brief
from lca_exact.exact.surd import ZERO, Number, Surd
from lca_exact.frozen import Frozen
from lca_exact.phase_space.operator import Operator, check_operator
from lca_exact.phase_space.space import PhaseSpace


class ConditionalDisplacement(Frozen):
    """exp(i√(2π)·amount·p ⊗ ĵ): where the qudit is in level j, the mode's position shifts by −j·amount.

    It acts on one `mode` and one `qudit` of the `space`, both counted from 0, and `amount` is in units of √(2π). Call
    it on an operator, or apply it to a comb.

    >>> gate = ConditionalDisplacement(PhaseSpace(1, [2]), "sqrt(2)/2")
    >>> gate(Operator([0, "sqrt(2)/2", 0, 0], [2])), gate.counterexample()
    (exp(i√π x) Z, exp(i√(π/4) x))
    """

    def __init__(self, space: PhaseSpace, amount: DecimalNumber, mode: int = 0, qudit: int = 0) -> None:
        if not isinstance(space, PhaseSpace) or not space.modes or not space.qudits:
            raise InputError("a conditional displacement needs a PhaseSpace with a mode and a qudit")
        self.space, self.amount = space, to_surd(amount, "the amount", decimals=True)
        self.mode = to_integer(mode, "the mode", 0, space.modes - 1)
        self.qudit = to_integer(qudit, "the qudit", 0, len(space.qudits) - 1)

    def _on_mode(self, position: Number, momentum: Number) -> Operator:
        shifts = [ZERO] * (2 * self.space.modes)
        shifts[self.mode :: self.space.modes] = Surd.of(position), Surd.of(momentum)
        return Operator.build(self.space, shifts, [0] * len(self.space.moduli))

    def at_level(self, level: int) -> Operator:
        """What it does to the mode where the qudit is in this level."""
        return self._on_mode(-self.amount * level, 0)

    def __call__(self, operator: Operator) -> Operator:
        """The conjugate of an operator, if that is again a displacement-Pauli operator."""
        c, step = self.space.qudits[self.qudit], check_operator(operator, self.space).x[self.qudit]

        def block(level: int) -> Operator:
            return self.at_level((level + step) % c) * operator * self.at_level(level).inverse()

        # The blocks change evenly with the level, except where it wraps round. A power of Z must account for all.
        first, turn = block(0), (block(1) * block(0).inverse()).turns
        power = (turn * c).rational()
        if any(block(j) != first.times_phase(turn * j) for j in (1, c - 1)) or power is None or power.q != 1:
            raise NotApplicableError(
                f"the conditional displacement takes {operator} out of the displacement-Pauli group: "
                "its displacement or phase then depends on the qudit's level as no Pauli's does"
            )
        powers = [0] * len(self.space.moduli)
        powers[len(self.space.qudits) + self.qudit] = int(power.p)
        return first * Operator.build(self.space, [ZERO] * len(first.shifts), powers)

    def counterexample(self) -> Operator | None:
        """An operator whose conjugate is no displacement-Pauli operator: half a power of Z would be needed."""
        if not self.amount:
            return None
        return self._on_mode(0, fmpq(1, 2 * self.space.qudits[self.qudit]) * (1 / self.amount))

    def _key(self) -> tuple[object, ...]:
        return self.space, self.amount, self.mode, self.qudit

    def __repr__(self) -> str:
        return f"<ConditionalDisplacement by {brief(self.amount)} on mode {self.mode} and qudit {self.qudit}>"
