"""Export seeded random codes with few digits, snap them back, and count what comes out.

A trip is wrong if it changes the dimensions, or moves a distance by more than the uncertainty that was stated.
"""

import argparse
import sys
from collections import Counter
from fractions import Fraction
from math import inf
from random import Random

from harness import row, table

import lca_exact as lca

DIGITS = (4, 6, 8, 12, 16)
BASES = ("given", "skewed", "redundant", "reduced")
OUTCOMES = ("equal", "within", "refused", "wrong")


def antisymmetric(random, size, denominators):
    upper = [[Fraction(random.randint(-2, 2), random.choice(denominators)) for _ in range(size)] for _ in range(size)]
    return [[upper[i][j] if i < j else -upper[j][i] if j < i else 0 for j in range(size)] for i in range(size)]


def random_code(random):
    """A code from random tori on 1 to 3 modes, or a named GKP code; half of them after a random shear and squeeze."""
    code = random.choice([lca.constructions.hexagonal_gkp(), lca.constructions.d4_gkp(), *[None] * 6])
    while code is None:
        size = 2 * random.choice([1, 1, 2, 2, 3])
        theta, z = antisymmetric(random, size, [1]), antisymmetric(random, size, [1, 1, 2, 3])
        if (lca.exact_matrix(theta) - lca.exact_matrix(z)).to_flint().det():
            code = lca.torus_code(theta, z)
    if random.random() < 0.5:
        return code
    squeeze, shear = (Fraction(random.randint(50_000, 200_000), 100_003) for _ in range(2))
    rows = [[int(i == j) for j in range(2 * code.modes)] for i in range(2 * code.modes)]
    rows[0][0], rows[0][code.modes], rows[code.modes][code.modes] = squeeze, shear, 1 / squeeze
    return code.transformed(lca.Gate(rows, qudits=code.qudits))


def rebased(random, code, basis):
    """The code on random products of its generators, with up to two more for a redundant basis."""
    generators = list(code.stabilizers)
    for _ in range(random.randint(1, 4) * len(generators)):
        i, j = random.sample(range(len(generators)), 2)
        generators[i] *= generators[j] ** random.randint(-3, 3)
    for _ in range(random.randint(1, 2) if basis == "redundant" else 0):
        generators.append(random.choice(generators) * random.choice(generators) ** random.randint(-2, 2))
    return lca.Code.from_operators(generators)


def lengths(code):
    kinds = ["pure_displacement", "any_qudit_error"][: 1 + bool(code.qudits)]
    return [lca.distance(code, kind).length for kind in kinds]


def outcome(code, true_lengths, text):
    """How a trip ended, and how much of its stated uncertainty a distance used up."""
    try:
        reading = lca.read_code(text.encode(), snap=True)
    except lca.InputError:
        return "refused", 0
    if reading.code == code:
        return "equal", 0
    if reading.snap is None or reading.code.summary() != code.summary():
        return "wrong", 0
    changes = [abs(true / found - 1) for true, found in zip(true_lengths, lengths(reading.code)) if true != found]
    beyond_floats = max([1e-15, *changes]) - 1e-15
    share = beyond_floats / reading.snap.relative_uncertainty if reading.snap.relative_uncertainty else inf
    return "within" if share <= 1 else "wrong", share


def trips(seeds):
    """(basis, digits, outcome, share of the uncertainty) for 20 trips of each seed's code."""
    for seed in seeds:
        random = Random(seed)
        code = random_code(random)
        true_lengths = lengths(code)
        for basis in BASES:
            written = code if basis == "given" else rebased(random, code, basis)
            for digits in DIGITS:
                text = lca.export(written, digits=digits, basis="reduced" if basis == "reduced" else "given")
                yield basis, digits, *outcome(code, true_lengths, text)


def round_trips(codes):
    results = list(trips(range(codes)))
    counts = Counter(result[:3] for result in results)
    print(f"Each cell: {' / '.join(OUTCOMES)}")
    table("basis", *(f"{digits} digits" for digits in DIGITS))
    for basis in BASES:
        row(basis, *(" / ".join(str(counts[basis, digits, name]) for name in OUTCOMES) for digits in DIGITS))
    wrong = sum(result[2] == "wrong" for result in results)
    share = max(result[3] for result in results)
    print(f"\n{len(results):,} trips, {wrong} wrong. A distance used at most {share:.0%} of its uncertainty.")
    return wrong


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--codes", type=int, default=100, help="each makes 20 trips (default: 100)")
    sys.exit(bool(round_trips(parser.parse_args().codes)))
