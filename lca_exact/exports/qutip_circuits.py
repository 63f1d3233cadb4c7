"""Circuits as QuTiP operators, with each mode cut off at some number of Fock states."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from lca_exact.errors import InputError, LimitError, require
from lca_exact.exact.coerce import to_integer
from lca_exact.exact.inputs import DecimalNumber
from lca_exact.exports.input_states import input_amplitudes, to_delta
from lca_exact.gates.circuits.circuit import Circuit, check_circuit
from lca_exact.gates.circuits.parts import CONDITIONAL, Step
from lca_exact.integer.coprime import register_parts

if TYPE_CHECKING:
    from qutip import Qobj

_MOST_AMPLITUDES, _MOST_LEVELS = 40_000_000, 2000
_UNIT = math.sqrt(math.tau)

Factor: TypeAlias = "tuple[Qobj, tuple[int, ...]]"


@dataclass(frozen=True)
class QutipCircuit:
    """`states` has a ket for each wire that starts in one, and None for the others. `operators` are in order applied.

    Each of them is a sparse `Qobj` with the places of its wires, as `qutip.expand_operator` takes them.
    """

    dimensions: tuple[int, ...]
    final_dimensions: tuple[int, ...]
    states: tuple[Qobj | None, ...]
    operators: tuple[Factor, ...]

    def run(self, data: Qobj | None = None) -> Qobj:
        """The ket before any measurement. `data` is a ket on the wires that have no state, in their order."""
        qutip = require("qutip", "qutip")
        free = [n for n, state in enumerate(self.states) if state is None]
        sizes = [self.dimensions[n] for n in free]
        if (data is not None or free) and (not isinstance(data, qutip.Qobj) or not data.isket or data.dims[0] != sizes):
            raise InputError(f"the data must be a ket with the dimensions {sizes}" if free else "no wire takes data")
        given = {n: state for n, state in enumerate(self.states) if state is not None}
        ket = data.full().reshape(sizes) if data is not None else np.ones(())
        for state in given.values():
            ket = np.multiply.outer(ket, state.full().ravel())
        ket = ket.transpose(np.argsort([*free, *given]))
        for operator, wires in self.operators:
            ket = np.moveaxis(ket, wires, range(len(wires)))
            rows = operator.data_as("csr_matrix") @ ket.reshape(operator.shape[1], -1)
            ket = rows.reshape(*operator.dims[0], *ket.shape[len(wires) :])
            count = len(operator.dims[0])  # only `regroup` changes it, and that is on all the last wires
            ket = np.moveaxis(ket, range(count), wires if count == len(wires) else range(-count, 0))
        dimensions = list(self.final_dimensions) or [1]
        return qutip.Qobj(ket.reshape(-1, 1), dims=[dimensions, [1] * len(dimensions)])


def _permutation(images: np.ndarray, source: Sequence[int], target: Sequence[int]) -> Qobj:
    """From the images' levels, one row for each wire, of all levels in order."""
    qutip, sparse = require("qutip", "qutip"), require("scipy.sparse", "qutip")
    rows = np.ravel_multi_index(tuple(images), target, mode="wrap")
    matrix = sparse.csr_matrix((np.ones(len(rows), complex), (rows, np.arange(len(rows)))))
    return qutip.Qobj(matrix, dims=[list(target), list(source)])


def _phases(angles: np.ndarray) -> Qobj:
    """exp(i·angles), with an axis for each wire."""
    return require("qutip", "qutip").qdiags([np.exp(1j * angles.ravel())], [0], dims=[list(angles.shape)] * 2)


def _on_qudits(step: Step, source: Sequence[int], target: Sequence[int]) -> Qobj:
    sizes = list(source) if step.name == "regroup" else [target[j] for j in step.qudits]
    levels = np.indices(sizes).reshape(len(sizes), -1)
    if step.name == "regroup":
        images = np.zeros((len(target), levels.shape[1]), int)
        for i, j, part in register_parts(source, target):
            images[j] += levels[i] * (target[j] // part) * pow(target[j] // part, -1, part)
        return _permutation(images, source, target)
    c, level, common = sizes[0], np.arange(sizes[0]), math.gcd(*sizes)
    if step.name == "fourier":
        return require("qutip", "qutip").Qobj(np.exp(1j * math.tau / c * np.outer(level, level)) / math.sqrt(c))
    t = step.amounts[0]
    if step.name == "phase":
        return _phases(math.pi / c * (t * level * (level + c % 2 * c) % (2 * c)))
    if step.name == "cz":
        return _phases(math.tau / common * (t * np.outer(level, np.arange(sizes[1])) % common))
    if step.name == "multiply":
        return _permutation(levels * t, sizes, sizes)
    if step.name == "sum":
        return _permutation(np.array([levels[0], levels[1] + t * (sizes[1] // common) * levels[0]]), sizes, sizes)
    return _phases(math.tau / c * step.amounts[1] * level) * _permutation(levels + t, sizes, sizes)


def _beam_splitter(angle: float, cutoff: int) -> Qobj:
    """It keeps the number of photons, so it is exponentiated for one number at a time."""
    qutip, sparse = require("qutip", "qutip"), require("scipy.sparse", "qutip")
    matrix = sparse.lil_matrix((cutoff**2, cutoff**2), dtype=complex)
    for total in range(2 * cutoff - 1):
        first = np.arange(max(0, total - cutoff + 1), min(total, cutoff - 1) + 1)
        hop = np.diag(np.sqrt(first[1:] * (total - first[:-1])), 1)  # a photon goes from the first mode to the second
        values, vectors = np.linalg.eigh(1j * (hop - hop.T))
        at = first * cutoff + total - first
        matrix[np.ix_(at, at)] = vectors * np.exp(-1j * angle * values) @ vectors.conj().T
    return qutip.Qobj(matrix.tocsr(), dims=[[cutoff] * 2] * 2)


def _on_modes(step: Step, circuit: Circuit, cutoff: int) -> Iterator[Factor]:
    qutip, amounts = require("qutip", "qutip"), [float(amount) for amount in step.amounts]
    if not all(map(math.isfinite, amounts)) or (step.name == "squeeze" and not amounts[0]):
        raise LimitError("a parameter of the circuit is beyond the range of floats")
    if step.name in ("fourier", "rotate"):
        yield _phases((amounts[0] if amounts else math.pi / 2) * np.arange(cutoff)), step.modes
    elif step.name == "squeeze":
        parity = _phases(math.pi * (amounts[0] < 0) * np.arange(cutoff))
        yield qutip.squeeze(cutoff, -math.log(abs(amounts[0]))) * parity, step.modes
    elif step.name == "shear":
        yield (0.5j * amounts[0] * qutip.position(cutoff) ** 2).expm(), step.modes
    elif step.name == "beam_splitter":
        yield _beam_splitter(amounts[0], cutoff), step.modes
    elif step.name == "displace":
        yield qutip.displace(cutoff, math.sqrt(math.pi) * complex(*amounts)), step.modes
    else:
        # These are exp(i·A ⊗ B), which is diagonal between changes to the eigenvectors of each factor.
        x, p = qutip.position(cutoff), qutip.momentum(cutoff)
        if step.name == CONDITIONAL:
            wires = (circuit.space.modes + step.qudits[0], *step.modes)
            factors = [qutip.num(circuit.space.qudits[step.qudits[0]]), _UNIT * (amounts[1] * x - amounts[0] * p)]
        else:
            wires, factors = step.modes, [x, amounts[0] * (x if step.name == "cz" else -p)]
        spectra = [np.linalg.eigh(factor.full()) for factor in factors]
        changes = [(qutip.Qobj(vectors), (wire,)) for (_, vectors), wire in zip(spectra, wires)]
        yield from ((change.dag(), wire) for change, wire in changes)
        yield _phases(np.outer(spectra[0][0], spectra[1][0])), wires
        yield from changes


def circuit_to_qutip(circuit: Circuit, cutoff: int = 60, delta: DecimalNumber = "0.3") -> QutipCircuit:
    """The `circuit` on `cutoff` Fock states of each mode, and then the qudits. GKP inputs have teeth of width `delta`.

    Inputs that carry a logical state are left to `run`. A warning says if the cutoff takes 0.1% from an input.

    >>> from lca_exact import encoder_circuit, simple_code
    >>> circuit_to_qutip(encoder_circuit(simple_code(3, 2), label=0), cutoff=80).run().dims[0]
    [80, 3]
    """
    qutip, space = require("qutip", "qutip"), check_circuit(circuit).space
    cutoff, width = to_integer(cutoff, "the cutoff", 2, _MOST_LEVELS), to_delta(delta)
    before, after = ((cutoff,) * space.modes + side.qudits for side in (circuit.source, space))
    to_integer(max(before + after, default=1), "a qudit's dimension in QuTiP", most=_MOST_LEVELS)
    to_integer(math.prod(before), "the number of amplitudes", most=_MOST_AMPLITUDES)
    if "beam_splitter" in circuit.counts:
        to_integer(cutoff**3, "the number of entries in a beam splitter", most=_MOST_AMPLITUDES)
    states: list[Qobj | None] = [None] * len(before)
    for start in circuit.inputs:
        if start.dimension == 1:
            place = circuit.wires.index(start.wire)
            states[place] = qutip.Qobj(input_amplitudes(start, before[place], width))
    operators: list[Factor] = []
    for step in circuit.gates:
        if step.modes:
            operators += _on_modes(step, circuit, cutoff)
        else:
            qudits = range(len(circuit.source.qudits)) if step.name == "regroup" else step.qudits
            operators.append(
                (_on_qudits(step, circuit.source.qudits, space.qudits), tuple(space.modes + j for j in qudits))
            )
    return QutipCircuit(before, after, tuple(states), tuple((matrix.to("csr"), at) for matrix, at in operators))
