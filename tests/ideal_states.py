"""Circuits run on ideal states, from their JSON and the definitions in docs/circuits.md alone.

A product of GKP states is fixed by a lattice of shifts, and its displaced copies are a basis (Zak's). So a state is a
few amplitudes, each for some levels of the qudits and a point of the unit cell. Gaussian gates only move the lattice.
"""

import cmath
import math
from collections import defaultdict

import numpy as np

from lca_exact.cli.circuit import circuit_fields
from lca_exact.proofs.fields import plain

_GRID = 2**8 * 3**5 * 5**2 * 7


def number(text):
    return float(eval(str(text), {"sqrt": math.sqrt}))


def turn(phase):
    return cmath.exp(2j * math.pi * phase)


def document(circuit):
    return plain(circuit_fields(circuit))


def gaussian_matrix(gate, p):
    matrix, name, t = np.eye(2 * p), gate["name"], number(gate.get("parameter", 1))
    i, j = gate["modes"][0] - 1, gate["modes"][-1] - 1
    if name == "squeeze":
        matrix[i, i], matrix[p + i, p + i] = t, 1 / t
    elif name == "shear":
        matrix[p + i, i] = t
    elif name == "sum":
        matrix[j, i], matrix[p + i, p + j] = t, -t
    elif name == "cz":
        matrix[p + j, i] = matrix[p + i, j] = t
    else:
        angle = math.pi / 2 if name == "fourier" else t
        for pair in {"fourier": [(i, p + i)], "rotate": [(i, p + i)], "beam_splitter": [(i, j), (p + i, p + j)]}[name]:
            matrix[np.ix_(pair, pair)] = [[math.cos(angle), -math.sin(angle)], [math.sin(angle), math.cos(angle)]]
    return matrix


def qudit_images(gate, levels, qudits):
    """Pairs of new levels and an amplitude."""
    name, i, j = gate["name"], gate["qudits"][0] - 1, gate["qudits"][-1] - 1
    c, n, common, parameter = qudits[j], levels[j], math.gcd(qudits[i], qudits[j]), gate.get("parameter", 1)
    if name == "fourier":
        images = [(m, turn(m * n / c) / math.sqrt(c)) for m in range(c)]
    elif name == "pauli":
        x, z = map(int, parameter)
        images = [(n + x, turn(z * (n + x) / c))]
    else:
        t = int(parameter)
        images = {
            "phase": [(n, turn(t * n * (n + c % 2 * c) / (2 * c)))],
            "multiply": [(t * n, 1)],
            "sum": [(n + t * levels[i] * (c // common), 1)],
            "cz": [(n, turn(t * levels[i] * n / common))],
        }[name]
    return [((*levels[:j], m % c, *levels[j + 1 :]), amplitude) for m, amplitude in images]


class IdealState:
    """`terms` lists (levels, u, amplitude), for |levels⟩ ⊗ W(basis·u) on the state that the basis's columns fix."""

    def __init__(self, basis=None, qudits=(), terms=None):
        self.basis, self.qudits = np.zeros((0, 0)) if basis is None else basis, qudits
        self.modes, self.table = len(self.basis) // 2, defaultdict(lambda: [None, 0])
        for levels, u, amplitude in terms or [((), np.zeros(0), 1)]:
            whole, p = np.floor(u + 1e-6), self.modes
            rest = u - whole
            amplitude *= turn((rest[:p] @ whole[p:] - rest[p:] @ whole[:p] + whole[:p] @ whole[p:]) / 2)
            cell = self.table[levels, tuple(np.floor(rest * _GRID / 100 + 0.4321))]
            cell[:] = rest, cell[1] + amplitude
        self.terms = [(key[0], u, amplitude) for key, (u, amplitude) in self.table.items() if abs(amplitude) > 1e-9]

    def beside(self, start):
        """With one more wire, in the state of this input."""
        x, z = map(number, start["periods"])
        if "qudit" in start:
            c = round(x * z)
            teeth = range(0, c, round(x))
            terms = [((*levels, n), u, a / len(teeth) ** 0.5) for levels, u, a in self.terms for n in teeth]
            return IdealState(self.basis, (*self.qudits, c), terms)
        p, at = self.modes, [self.modes, 2 * self.modes]
        basis = np.insert(np.insert(self.basis, at, 0, axis=0), at, 0, axis=1)
        basis[p, p], basis[-1, -1] = x, z
        return IdealState(basis, self.qudits, [(levels, np.insert(u, at, 0), a) for levels, u, a in self.terms])

    def displaced(self, shift, control=None):
        p, step, terms = self.modes, np.linalg.solve(self.basis, shift), []
        for levels, u, amplitude in self.terms:
            v = step * (1 if control is None else levels[control])
            terms.append((levels, u + v, amplitude * turn((v[p:] @ u[:p] - v[:p] @ u[p:]) / 2)))
        return IdealState(self.basis, self.qudits, terms)

    def after(self, gate):
        if "modes" not in gate:
            terms = [(new, u, a * b) for old, u, a in self.terms for new, b in qudit_images(gate, old, self.qudits)]
            return IdealState(self.basis, self.qudits, terms)
        if gate["name"] not in ("displace", "conditional_displacement"):
            return IdealState(gaussian_matrix(gate, self.modes) @ self.basis, self.qudits, self.terms)
        shift = np.zeros(2 * self.modes)
        shift[gate["modes"][0] - 1 :: self.modes] = list(map(number, gate["parameter"]))
        return self.displaced(shift, gate["qudits"][0] - 1 if "qudits" in gate else None)

    def run(self, circuit):
        """Every input must be one state, and takes the next mode or qudit."""
        state, fields = self, document(circuit)
        for start in fields["inputs"]:
            state = state.beside(start)
        for gate in fields["gates"]:
            state = state.after(gate)
        return state

    def hit(self, operator):
        """After an operator on the first modes and qudits."""
        p, shift, terms = operator.space.modes, np.zeros(2 * self.modes), []
        shift[:p] = list(map(float, operator.position))
        shift[self.modes : self.modes + p] = list(map(float, operator.momentum))
        for levels, u, amplitude in self.displaced(shift).terms:
            new, phase = list(levels), float(operator.phase)
            for j, (x, z, c) in enumerate(zip(operator.x, operator.z, self.qudits)):
                new[j], phase = (new[j] + x) % c, phase + z * (new[j] + x / 2) / c
            terms.append((tuple(new), u, amplitude * turn(phase)))
        return IdealState(self.basis, self.qudits, terms)

    def overlap(self, other):
        return sum(np.conj(a) * other.table[key][1] for key, (_, a) in self.table.items() if key in other.table)

    def mean(self, operator):
        return self.overlap(self.hit(operator))

    def reading(self, readout):
        """The mean of exp(2πi·factor·outcome)."""
        factor = number(readout["factor"])
        if "qudit" in readout:
            return sum(abs(a) ** 2 * turn(factor * levels[readout["qudit"] - 1]) for levels, _, a in self.terms)
        return self.overlap(self.displaced(-factor * np.eye(2 * self.modes)[readout["mode"] - 1]))
