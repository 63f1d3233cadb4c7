"""Finite-energy overlaps, energies and fidelities for codes that are no products. Times are CPU seconds."""

import math
import time

import numpy as np
from harness import beside, main, python, row, seconds, table

import lca_exact as lca
from lca_exact import constructions

CUTOFF = 160  # loses a weight of about 1e-11 at Δ = 0.3
# A qutrit in two modes and a qubit, with the modes mixed and sheared.
HYBRID = (
    "lca.simple_code([1, 2], [1, 3]).transformed("
    "lca.Gate([[1, 0, 0, 0], ['1/2', 1, 0, 0], ['1/3', 0, 1, '-1/2'], [0, 0, 0, 1]], qudits=[2]))"
)
HEXAGONAL_HYBRID = "lca.Code([['2*3**(1/4)/3', '3**(1/4)/3'], [0, '3**(3/4)/3']], [3], [[-2, 0], [0, 1]])"


def timed(compute):
    start = time.process_time()
    result = compute()
    return time.process_time() - start, result


def in_fock_space(code, delta):
    """The energies of a two-mode GKP qubit in floats: every stabilizer on a coherent state, under the envelope."""
    [pair], centres, phases = code.logicals, np.array([[0.3 + 0.1j, 0.2j]]), np.ones(1, complex)

    def spread(operator, powers):
        shifts = math.sqrt(math.pi) * np.array([float(x) for x in operator.vector])
        alpha = shifts[:2] + 1j * shifts[2:]
        angles = (centres.conj() @ alpha).imag + math.tau * float(operator.phase)
        moved = centres[:, None] + np.outer(powers, alpha)
        return moved.reshape(-1, 2), (phases[:, None] * np.exp(1j * np.outer(angles, powers))).ravel()

    for operator, powers in [*((s, range(-13, 14)) for s in code.stabilizers), (pair.z, range(2))]:
        centres, phases = spread(operator, powers)
    words = []
    for mu in range(2):
        places, signs = spread(pair.x, [mu])
        near = (abs(places) ** 2).sum(axis=1) < 2 * CUTOFF
        ratios = math.exp(-(delta**2)) * places[near, :, None] / np.sqrt(np.arange(1, CUTOFF))
        tables = np.concatenate([np.exp(-(abs(places[near, :, None]) ** 2) / 2), ratios], axis=2).cumprod(axis=2)
        word = (tables[:, 0].T * signs[near]) @ tables[:, 1]
        words.append(word / np.linalg.norm(word))
    return [(abs(word) ** 2 * np.add.outer(range(CUTOFF), range(CUTOFF))).sum() for word in words]


def overlaps():
    table("30 digits of all overlaps and energies, Δ = 0.3", "ours", "Fock space, in floats", "ratio", "they differ by")
    codes = {
        "D₄": constructions.d4_gkp(),
        "tesseract": constructions.tesseract_gkp(),
        "E₈, four modes and four qutrits": constructions.e8_lattice_code(),
    }
    for name, code in codes.items():
        words = lca.FiniteEnergyCode(code, "0.3", digits=30)
        ours, (_, energies) = timed(lambda words=words: (words.overlaps(), words.energies()))
        if code.modes > 2:
            size = 16 * code.dimension * CUTOFF**code.modes * math.prod(code.qudits)
            row(name, seconds(ours), f"needs {size / 1e12:.0f} TB", "", "")
            continue
        theirs, floats = timed(lambda code=code: in_fock_space(code, 0.3))
        gap = max(abs(a / b - 1) for a, b in zip(floats, energies))
        row(name, seconds(ours), *beside(ours, {"seconds": theirs}), f"{float(gap):.0e}")


def fidelities():
    table("recovery at loss 0.05, a whole process", "Δ", "time", "peak MB", "infidelity")
    jobs = [
        ("a qutrit in two modes and a qubit", HYBRID, "0.5"),
        ("hexagonal GKP", "lca.constructions.hexagonal_gkp()", "0.05"),
        ("hexagonal, with a qutrit", HEXAGONAL_HYBRID, "0.05"),
    ]
    for name, code, delta in jobs:
        result = f"lca.recovery_fidelity({code}, '{delta}', '0.05')"
        script = f"import time, lca_exact as lca; print({result}.infidelity, time.process_time())"
        _, memory, output = python("-c", script)
        infidelity, took = map(float, output.split())
        row(name, delta, seconds(took), memory, f"{infidelity:.3e}")


if __name__ == "__main__":
    main(overlaps, fidelities, description=__doc__)
