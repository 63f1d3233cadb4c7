"""The codes that the benchmarks share, as bare generators in a shuffled order."""

import json
from random import Random

import numpy as np

import lca_exact as lca
from lca_exact import constructions as made

# The orders of x and y, and the polynomials A and B, from Bravyi et al., arXiv:2308.07915.
BICYCLES = {
    "[[72,12,6]]": (6, 6, "x^3 + y + y^2", "y^3 + x + x^2"),
    "[[90,8,10]]": (15, 3, "x^9 + y + y^2", "1 + x^2 + x^7"),
    "[[108,8,10]]": (9, 6, "x^3 + y + y^2", "y^3 + x + x^2"),
    "[[144,12,12]]": (12, 6, "x^3 + y + y^2", "y^3 + x + x^2"),
    "[[288,12,18]]": (12, 12, "x^3 + y^2 + y^7", "y^3 + x + x^2"),
    "[[360,12,≤24]]": (30, 6, "x^9 + y + y^2", "y^3 + x^25 + x^26"),
}


def bicycle(name):
    return made.bivariate_bicycle_code(*BICYCLES[name])


def from_bits(x_parts, z_parts):
    return made.qudit_code(["".join("IXZY"[x + 2 * z] for x, z in zip(*row)) for row in zip(x_parts, z_parts)])


def _shifts(word):
    return np.array([np.roll(word, n) for n in range(len(word))], dtype=int)


def _squares(prime):
    return np.isin(range(prime), [n * n % prime for n in range(1, prime)])


def quadratic_residue(prime):
    """The CSS code for a prime that is 7 mod 8, and the cyclic non-CSS code for one that is 5 mod 8."""
    squares = _squares(prime)
    if prime % 8 == 5:
        return from_bits(_shifts(squares), _shifts(~squares & (np.arange(prime) > 0)))
    checks = _shifts(~squares)
    return from_bits(np.vstack([checks, 0 * checks]), np.vstack([0 * checks, checks]))


def twisted_toric(distance):
    """The cyclic XZZX code on (d² + 1)/2 qubits, of Kovalev, Dumer and Pryadko, arXiv:1108.5490."""
    places = np.arange((distance**2 + 1) // 2)
    return from_bits(_shifts(np.isin(places, [1, distance])), _shifts(np.isin(places, [0, distance + 1])))


def dense_qubit_code(length, seed):
    """One logical qubit, behind random symplectic transvections."""
    random = np.random.default_rng(seed)
    checks = np.eye(2 * length, dtype=int)[: length - 1]
    for vector in random.integers(2, size=(4 * length, 2 * length)):
        checks = (checks + np.outer(checks @ np.roll(vector, length), vector)) % 2
    return from_bits(checks[:, :length], checks[:, length:])


def regular_checks(length, seed):
    """A random parity-check matrix with 3 ones in a column and 4 in a row, and no two equal columns."""
    random = np.random.default_rng(seed)
    while True:
        checks = np.zeros((3 * length // 4, length), dtype=int)
        np.add.at(checks, (random.permutation(3 * length) // 4, np.arange(3 * length) // 3), 1)
        if checks.max() == 1 and np.unique(checks, axis=1).shape[1] == length:
            return checks


def q_ary_rows(block, q):
    """The rows [[1, X], [0, q]]. Times √(2/q), they are a GKP code with a qubit for each mode if X is symmetric."""
    one = np.eye(len(block), dtype=int)
    return np.block([[one, block], [0 * one, q * one]])


def unstructured_rows(modes, seed, q=257):
    block = np.random.default_rng(seed).integers(q, size=(modes, modes))
    return q_ary_rows(np.triu(block) + np.triu(block, 1).T, q)


def ntru_like_rows(modes, seed, q=64):
    """X is the symmetric matrix of products with a random polynomial, as in arXiv:2303.02432."""
    return q_ary_rows(_shifts(np.random.default_rng(seed).integers(q, size=modes))[::-1], q)


def shuffled_file(code, seed):
    """A code file with no hints, and with the modes, the qudits and the generators in a random order."""
    random, modes, qudits, count = Random(seed), code.modes, code.qudits, len(code.phases)
    mode_order, qudit_order, order = (random.sample(range(n), n) for n in (modes, len(qudits), count))
    t_cv = code.t_cv.take(mode_order + [modes + i for i in mode_order], order)
    t_dv = code.t_dv.take(qudit_order + [len(qudits) + i for i in qudit_order], order)
    moved = lca.Code(t_cv, [qudits[i] for i in qudit_order], t_dv if qudits else None)
    fields = json.loads(lca.export(moved))
    return json.dumps({key: fields[key] for key in ("t_cv", "qudits", "t_dv") if key in fields})
