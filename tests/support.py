"""Random inputs, and references that share no code with the engine."""

import json
import os
import shutil
from contextlib import contextmanager
from fractions import Fraction
from math import gcd
from pathlib import Path

import numpy as np
import pytest
from flint import fmpq, fmpq_mat, fmpz_mat
from hypothesis import strategies as st

from lca_exact import Code, Gate, Operator, clifford_gate, exact_matrix, load, simple_code, torus_code
from lca_exact.constructions import encode_in_gkp, qudit_code
from lca_exact.distances import concatenated, prover

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "cases"
EXPECTED = json.loads((CASES / "expected.json").read_text())
# Length: the orders of x and y, and the two polynomials. From table 3 of arXiv:2308.07915.
BICYCLES = {
    72: (6, 6, "x^3 + y + y^2", "y^3 + x + x^2"),
    90: (15, 3, "x^9 + y + y^2", "1 + x^2 + x^7"),
    108: (9, 6, "x^3 + y + y^2", "y^3 + x + x^2"),
    144: (12, 6, "x^3 + y + y^2", "y^3 + x + x^2"),
    288: (12, 12, "x^3 + y^2 + y^7", "y^3 + x + x^2"),
    360: (30, 6, "x^9 + y + y^2", "y^3 + x^25 + x^26"),
}
randoms = st.randoms(use_true_random=True)


def needs(program):
    """CI installs these programs, so there a missing one is a failure."""
    return pytest.mark.skipif(
        not shutil.which(program) and not os.environ.get("CI"), reason=f"{program} is not installed"
    )


def case(name):
    return load(CASES / f"{name}.json")


def antisymmetric(random, size, reach=9, denominators=(1,)):
    rows = [[0] * size for _ in range(size)]
    for i in range(size):
        for j in range(i):
            value = Fraction(random.randint(-reach, reach), random.choice(denominators))
            rows[i][j] = int(value) if value.denominator == 1 else value
            rows[j][i] = -rows[i][j]
    return rows


def flint(rows):
    return fmpq_mat([[fmpq(entry.numerator, entry.denominator) for entry in row] for row in rows])


def unimodular(random, size, reach=2, steps=None):
    rows = [[int(i == j) for j in range(size)] for i in range(size)]
    for _ in range((steps or 3 * size) * (size > 1)):
        i, j = random.sample(range(size), 2)
        factor = random.randint(-reach, reach)
        rows[i] = [a + factor * b for a, b in zip(rows[i], rows[j])]
    return fmpz_mat(rows)


def random_tori(random, modes, theta_denominators=(1,)):
    while True:
        theta = antisymmetric(random, 2 * modes, 2, theta_denominators)
        z = antisymmetric(random, 2 * modes, 2, (1, 1, 2, 3, 4))
        if (flint(theta) - flint(z)).det():
            return theta, z


def random_parameters(random, largest=7):
    while True:
        c, d, theta = random.randint(1, largest), random.randint(-largest, largest), random.randint(-1, 1)
        if gcd(c, d) == 1 and c * theta + d:
            return c, d, theta


def random_clifford(random, qudits, modes=0):
    steps = []
    for _ in range(6 * len(qudits)):
        i, j = (random.randint(1, len(qudits)) for _ in range(2))
        steps.append(
            f"{random.choice(['fourier', 'phase'])} {i}" if i == j else f"{random.choice(['sum', 'cz'])} {i} {j}"
        )
    return clifford_gate("; ".join(steps), qudits, modes)


def random_gate(random, space, roots=True):
    """Shears, a rotation with roots if wanted, and a Clifford circuit."""
    p, matrix = space.modes, exact_matrix(np.eye(2 * space.modes, dtype=int))
    for turn in range(2 * (p > 0)):
        upper = np.triu([[random.randint(-1, 1) for _ in range(p)] for _ in range(p)])
        shear = np.block(
            [[np.eye(p, dtype=int), upper + upper.T - np.diag(np.diag(upper))], [0 * upper, np.eye(p, dtype=int)]]
        )
        matrix = exact_matrix(shear.T if turn else shear) @ matrix
    if roots and p:
        rows = np.eye(2 * p, dtype=int).tolist()
        rows[0][0], rows[0][p], rows[p][0], rows[p][p] = random.choice(
            [("sqrt(3)/2", "-1/2", "1/2", "sqrt(3)/2"), ("2**(1/4)", "1 + sqrt(3)", 0, "2**(-1/4)")]
        )
        matrix = exact_matrix(rows) @ matrix
    return Gate(matrix, qudits=space.qudits) @ random_clifford(random, space.qudits, p)


def rebased(random, code, reach=2):
    """The same code on other generators, one of them redundant."""
    change = unimodular(random, len(code.stabilizers), reach).tolist()
    operators = []
    for row in [*change, [1] * len(change)]:
        product = code.stabilizers[0] ** 0
        for stabilizer, power in zip(code.stabilizers, row):
            product *= stabilizer ** int(power)
        operators.append(product)
    return Code.from_operators(operators)


def random_qudit_code(random, qudits, checks):
    gate = random_clifford(random, qudits)
    divisors = [random.choice([n for n in range(1, c) if c % n == 0]) for c in qudits]
    units = [[0] * (len(qudits) + j) + [divisors[j]] + [0] * (len(qudits) - j - 1) for j in range(checks)]
    return Code.from_operators([gate(Operator(unit, qudits)) for unit in units])


def random_code(random, roots=True):
    """A small code of full rank: a product, a torus code, or a qudit code with one qudit in a mode."""
    kind = random.randrange(3)
    if kind == 0:
        code = simple_code(*zip(*(random_parameters(random, 4) for _ in range(random.randint(1, 2)))))
    elif kind == 1:
        code = torus_code(*random_tori(random, random.randint(1, 2)))
    else:
        qudits = [random.choice([2, 3, 4]) for _ in range(random.randint(2, 3))]
        code = encode_in_gkp(random_qudit_code(random, qudits, len(qudits) - 1), [0])
    return code.transformed(random_gate(random, code.space, roots))


def five_qudit_code(dimension=2):
    letters = ["X", "Z", "Z^-1", "X^-1", "I"]
    return qudit_code([" ".join(letters[(n - j) % 5] for n in range(5)) for j in range(4)], dimension)


def weyl_matrix(qudits, vector, phase=0):
    """exp(2πi·phase)·W(vector) on qudits alone, straight from the definition."""
    matrix = np.exp(2j * np.pi * float(phase)) * np.eye(1)
    for c, m, s in zip(qudits, vector, vector[len(qudits) :]):
        clock = np.diag(np.exp(2j * np.pi * s * np.arange(c) / c))
        matrix = np.kron(matrix, np.exp(-1j * np.pi * m * s / c) * clock @ np.roll(np.eye(c), m, axis=0))
    return matrix


def matrix_of(operator):
    return weyl_matrix(operator.space.qudits, operator.vector, operator.phase)


def floats(matrix):
    return np.array([[float(entry) for entry in row] for row in matrix.tolist()]).reshape(matrix.shape)


def shuffled(random, code):
    """Bare generators of the same code, with the modes, the qudits and the generators in another order."""
    p, k, count = code.modes, len(code.qudits), len(code.phases)
    modes, qudits, order = (random.sample(range(n), n) for n in (p, k, count))
    t_cv, t_dv = (m.take(at + [len(at) + i for i in at], order) for m, at in ((code.t_cv, modes), (code.t_dv, qudits)))
    return Code(t_cv, [code.qudits[j] for j in qudits], t_dv if k else None)


def unstructured_code(modes, seed, q=257):
    """The rows √(2/q)·[[1, X], [0, q]] for a random symmetric X mod q."""
    x = np.random.default_rng(seed).integers(q, size=(modes, modes))
    one = np.eye(modes, dtype=int)
    rows = np.block([[one, np.triu(x) + np.triu(x, 1).T], [0 * one, q * one]])
    return Code(exact_matrix([[f"{entry}*sqrt(2/{q})" for entry in row] for row in rows]), layout="rows")


@contextmanager
def on_sites(way):
    """Search even a small code over its sites, from a poor first bound, so that the search has to find the answer."""
    guess, trellis = concatenated.SiteSearch.guess, concatenated.SiteSearch._trellis

    def poor_guess(self, effort=1):
        if effort == 1:
            guess(self)
            if self.best:
                self.best.cost += 2

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(prover.Prover, "_suits_sites", lambda *_: True)
        patch.setattr(concatenated.SiteSearch, "guess", poor_guess)
        patch.setattr(concatenated, "_PLAIN_NODES", 10**9 if way == "clusters" else 0)
        patch.setattr(concatenated.SiteSearch, "_covers", lambda self, _: way == "covers" and self._cover_search)
        patch.setattr(
            concatenated.SiteSearch, "_trellis", lambda self, _: trellis(self, 1e9) if way == "trellis" else None
        )
        yield
