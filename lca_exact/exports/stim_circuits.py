"""Circuits on qubits alone, for Stim."""

from __future__ import annotations

from typing import TYPE_CHECKING

from lca_exact.errors import NotApplicableError, require
from lca_exact.gates.circuits.circuit import Circuit, check_circuit
from lca_exact.gates.circuits.parts import Step

if TYPE_CHECKING:
    import stim

_NAMES = {"fourier": "H", "sum": "CX", "cz": "CZ"}


def _instruction(step: Step) -> str:
    if step.name == "pauli":
        x, z = step.amounts
        return "IXZY"[x + 2 * z]
    return ("I", "S", "Z", "S_DAG")[step.amounts[0]] if step.name == "phase" else _NAMES[step.name]


def stim_text(circuit: Circuit) -> str:
    if check_circuit(circuit).space.modes or set(circuit.source.qudits + circuit.space.qudits) - {2}:
        raise NotApplicableError(f"Stim takes circuits on qubits alone, and this one is on {circuit.source}")
    lines = [
        f"{'R' if start.steps[1] == 1 else 'RX'} {start.wire.index}" for start in circuit.inputs if start.dimension == 1
    ]
    lines += [f"{_instruction(step)} {' '.join(map(str, step.qudits))}" for step in circuit.gates]
    lines += [f"M {readout.wire.index}" for readout in circuit.readouts]
    last = len(circuit.space.qudits) - 1
    if last >= 0 and not any(line.endswith(f" {last}") or f" {last} " in line for line in lines):
        lines.append(f"I {last}")  # Stim counts qubits up to the highest one that is named
    return "".join(f"{line}\n" for line in lines)


def circuit_to_stim(circuit: Circuit) -> stim.Circuit:
    """A `circuit` on qubits as a `stim.Circuit`, with its resets. Measurement j is twice the syndrome of readout j.

    >>> from lca_exact import constructions, syndrome_circuit
    >>> print(circuit_to_stim(syndrome_circuit(constructions.qudit_code(["ZZ"]))))
    RX 2
    CZ 2 0 2 1
    H 2
    M 2
    """
    return require("stim", "stim").Circuit(stim_text(circuit))
