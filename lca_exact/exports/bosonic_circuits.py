"""Circuits of modes and qubits, for Bosonic Qiskit."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from lca_exact.errors import InputError, NotApplicableError, require
from lca_exact.exact.coerce import to_integer
from lca_exact.exact.inputs import DecimalNumber
from lca_exact.exports.input_states import input_amplitudes, to_delta
from lca_exact.gates.circuits.circuit import Circuit, check_circuit
from lca_exact.gates.circuits.parts import CONDITIONAL, Step

if TYPE_CHECKING:
    from bosonic_qiskit import CVCircuit
    from qiskit.circuit import Qubit

_QUBIT_GATES = {"fourier": "h", "sum": "cx", "cz": "cz"}


def _add_qubit_gate(program: CVCircuit, step: Step, qubits: Sequence[Qubit]) -> None:
    if step.name == "pauli":
        name = ("id", "x", "z", "y")[step.amounts[0] + 2 * step.amounts[1]]
    else:
        name = ("id", "s", "z", "sdg")[step.amounts[0]] if step.name == "phase" else _QUBIT_GATES[step.name]
    getattr(program, name)(*qubits)


def _add_mode_gate(program: CVCircuit, step: Step, modes: Sequence[list[Qubit]], qubits: Sequence[Qubit]) -> None:
    amounts = [float(amount) for amount in step.amounts]
    if step.name == "rotate":
        program.cv_r(amounts[0], *modes)
    elif step.name == "squeeze":
        program.cv_sq(math.log(amounts[0]), *modes)
    elif step.name == "beam_splitter":
        program.cv_bs(amounts[0], *modes)
    else:
        alpha = math.sqrt(math.pi) * complex(*amounts)
        if step.name == CONDITIONAL:  # theirs displaces by opposite amounts on the two levels
            alpha /= 2
            program.cv_c_d(-alpha, *modes, *qubits)
        program.cv_d(alpha, *modes)


def circuit_to_bosonic_qiskit(circuit: Circuit, cutoff: int = 64, delta: DecimalNumber = "0.3") -> CVCircuit:
    """The optical form of a `circuit` of modes and qubits as a `CVCircuit`, up to its measurements.

    The `cutoff` is a power of 2. GKP inputs have teeth of width `delta`. Wires that take data are left in |0⟩.

    >>> from lca_exact import encoder_circuit, simple_code
    >>> circuit_to_bosonic_qiskit(encoder_circuit(simple_code(2, 1)), cutoff=64).num_qubits
    7
    """
    space = check_circuit(circuit).space
    if not space.modes or set(circuit.source.qudits + space.qudits) - {2}:
        raise NotApplicableError(f"Bosonic Qiskit takes modes with qubits, and this circuit is on {circuit.source}")
    cutoff, width = to_integer(cutoff, "the cutoff", 2, 1024), to_delta(delta)
    if cutoff.bit_count() != 1:
        raise InputError(f"Bosonic Qiskit holds a mode in qubits, so the cutoff must be a power of 2, not {cutoff}")
    bosonic, qiskit = require("bosonic_qiskit", "bosonic"), require("qiskit", "bosonic")
    modes = bosonic.QumodeRegister(space.modes, cutoff.bit_length() - 1, name="mode")
    qubits = qiskit.QuantumRegister(len(space.qudits), name="qubit")
    program = bosonic.CVCircuit(modes, *([qubits] if space.qudits else []))
    for start in (start for start in circuit.inputs if start.dimension == 1):
        if start.wire.kind == "mode":
            program.cv_initialize(input_amplitudes(start, cutoff, width), modes[start.wire.index])
        elif start.steps[0] == 1:
            program.h(qubits[start.wire.index])
    for step in circuit.optical().gates:
        on_qubits = [qubits[j] for j in step.qudits]
        if step.modes:
            _add_mode_gate(program, step, [modes[i] for i in step.modes], on_qubits)
        else:
            _add_qubit_gate(program, step, on_qubits)
    return program
