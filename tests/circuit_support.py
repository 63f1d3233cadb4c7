"""Random codes with composite qudits, and circuits multiplied out with no help from the circuits' own tableau."""

from fractions import Fraction

import numpy as np

from lca_exact import Code, Gate, LCAError, Operator, clifford_gate, exact_matrix
from lca_exact.constructions import encode_in_gkp


def random_group(random, qudits, tries):
    """Any stabilizer group of the register can come out, also one that no Clifford gate takes to a product."""
    generators = [Operator([0] * 2 * len(qudits), qudits)]
    for _ in range(tries):
        power = random.choice([1, 1, 2, 2, 3, 4])
        new = Operator([power * random.randrange(c) for c in qudits * 2], qudits)
        if new.is_scalar or not all(new.commutes_with(old) for old in generators):
            continue
        order = next(n for n in range(1, 100) if (new**n).is_scalar)
        candidate = new.times_phase((random.randrange(order) - Fraction((new**order).phase)) / order)
        try:
            Code.from_operators([*generators, candidate])
        except LCAError:
            continue
        generators.append(candidate)
    return Code.from_operators(generators)


def random_hybrid(random, dimensions=(2, 2, 3, 4, 4, 6, 8, 9, 12), most=3):
    qudits = [random.choice(dimensions) for _ in range(random.randint(1, most))]
    chosen = [j for j in range(len(qudits)) if random.random() < 0.4]
    return encode_in_gkp(random_group(random, qudits, random.randint(0, 25)), chosen)


def mode_matrix(step, p):
    """The table in the docs, entry by entry."""
    rows, i, j, t = np.eye(2 * p, dtype=int).tolist(), step.modes[0], step.modes[-1], step.parameter
    if step.name == "fourier":
        rows[i][i], rows[i][p + i], rows[p + i][i], rows[p + i][p + i] = 0, -1, 1, 0
    elif step.name == "squeeze":
        rows[i][i], rows[p + i][p + i] = t, 1 / (Fraction(t) if isinstance(t, int) else t)
    elif step.name == "shear":
        rows[p + i][i] = t
    elif step.name == "sum":
        rows[j][i], rows[p + i][p + j] = t, -t
    elif step.name == "cz":
        rows[p + j][i] = rows[p + i][j] = t
    elif step.name == "rotate":
        rows[i][i], rows[i][p + i], rows[p + i][i], rows[p + i][p + i] = np.cos(t), -np.sin(t), np.sin(t), np.cos(t)
    else:
        assert step.name == "beam_splitter"
        for a, b in ((i, j), (p + i, p + j)):
            rows[a][a], rows[a][b], rows[b][a], rows[b][b] = np.cos(t), -np.sin(t), np.sin(t), np.cos(t)
    return rows


def multiplied(circuit):
    space = circuit.space
    total = Gate(qudits=space.qudits, modes=space.modes)
    for step in circuit.gates:
        if step.name in ("displace", "pauli"):
            vector = [0] * (2 * space.modes + len(space.moduli))
            at = step.modes[0] if step.modes else 2 * space.modes + step.qudits[0]
            vector[at], vector[at + (space.modes if step.modes else len(space.qudits))] = step.parameter
            gate = Gate.from_operator(Operator(vector, space.qudits))
        elif step.modes:
            gate = Gate(exact_matrix(mode_matrix(step, space.modes)), qudits=space.qudits)
        else:
            words = [step.name, *(j + 1 for j in step.qudits), *([] if step.parameter is None else [step.parameter])]
            gate = clifford_gate(" ".join(map(str, words)), space.qudits, space.modes)
        total = gate @ total
    return total
