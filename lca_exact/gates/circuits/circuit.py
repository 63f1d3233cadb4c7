"""The circuit class."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace

from lca_exact.errors import InputError
from lca_exact.gates.circuits import drawing
from lca_exact.gates.circuits.parts import Input, Readout, Step, Wire
from lca_exact.phase_space.space import PhaseSpace


@dataclass(frozen=True, repr=False)
class Circuit:
    """Elementary `gates` on `space`, in the order applied, between `inputs` and `readouts`.

    Wires with no entry in `inputs` carry the data. Ancillas come after the code's own modes and qudits. A first gate
    `regroup` starts from the register of `source`. `error` is None if every parameter is exact.

    >>> from lca_exact import Gate, gate_circuit
    >>> circuit = gate_circuit(Gate([[0, "-1/2"], [2, 0]]))
    >>> circuit.gates, circuit.counts, circuit.depth
    ((squeeze(2) on mode 1, fourier on mode 1), {'squeeze': 1, 'fourier': 1}, 2)
    """

    source: PhaseSpace
    space: PhaseSpace
    gates: tuple[Step, ...]
    inputs: tuple[Input, ...] = ()
    readouts: tuple[Readout, ...] = ()
    error: float | None = None

    @property
    def is_exact(self) -> bool:
        """False for the optical form, whose parameters are floats."""
        return self.error is None

    @property
    def wires(self) -> tuple[Wire, ...]:
        """The modes, and then the qudits."""
        modes, qudits = range(self.space.modes), range(len(self.space.qudits))
        return (*(Wire("mode", i) for i in modes), *(Wire("qudit", j) for j in qudits))

    @property
    def counts(self) -> dict[str, int]:
        """How many gates have each name."""
        return dict(Counter(step.name for step in self.gates))

    @property
    def depth(self) -> int:
        """The number of layers, if any wires may meet and each is in one gate at a time."""
        reached: Counter[Wire] = Counter()
        for step in self.gates:
            layer = 1 + max(reached[wire] for wire in step.wires)
            for wire in step.wires:
                reached[wire] = layer
        return max(reached.values(), default=0)

    def optical(self) -> Circuit:
        """The circuit with its Gaussian gates as phase shifters, beam splitters and squeezers, in floating point.

        `error` is then the largest error in an entry of a symplectic matrix, relative to its largest entry.

        >>> from lca_exact import Gate, gate_circuit
        >>> [round(gate.decibels, 2) for gate in gate_circuit(Gate([[1, 0], [1, 1]])).optical().gates if gate.decibels]
        [4.18]
        """
        from lca_exact.gates.circuits.optics import optical_steps

        if not self.is_exact or not self.space.modes:
            return self
        gates, error = optical_steps(self.gates, self.space.modes)
        return replace(self, gates=tuple(gates), error=error)

    def _layout(self) -> drawing.Layout:
        return drawing.Layout(self.wires, self.space.qudits, self.gates, self.inputs, self.readouts)

    def draw(self, width: int = 120) -> str:
        """A drawing for the terminal, folded to about this many characters."""
        return drawing.as_text(self._layout(), width)

    def quantikz(self, width: int = 60) -> str:
        """LaTeX for the quantikz package, folded to about this many characters of print."""
        return drawing.as_quantikz(self._layout(), width)

    def svg(self, width: int = 130) -> str:
        """The picture that Jupyter shows, folded to about this many characters."""
        return drawing.as_svg(self._layout(), width)

    def summary(self) -> str:
        """One line with the counts and the depth."""
        kind = "exact" if self.is_exact else f"NUMERICAL, to {self.error:.0e}"
        counts = "".join(f", {count} {name}" for name, count in self.counts.items())
        size = f"{len(self.gates)} gate{'s' * (len(self.gates) != 1)}"
        return f"{size} in depth {self.depth} on {self.space} ({kind}){counts.replace(',', ':', 1)}"

    def __repr__(self) -> str:
        return f"<Circuit: {self.summary()}>"

    def __str__(self) -> str:
        return self.draw()

    def _repr_svg_(self) -> str | None:
        return self.svg() if len(self.gates) <= drawing.MOST_GATES else None


def check_circuit(value: object) -> Circuit:
    if not isinstance(value, Circuit):
        raise InputError(f"a Circuit is needed, not a {type(value).__name__}; gate_circuit makes one of a Gate")
    return value
