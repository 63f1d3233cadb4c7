"""How often equivalence and synthesis are left undecided, and the CPU time of larger cases. See docs/equivalence.md."""

import random
import sys
import time
from collections import Counter, defaultdict
from itertools import pairwise
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests"))

from glued_codes import random_glued, random_logical, scrambled
from harness import main, row, seconds, table

from lca_exact import Gate, NoSuchGateError, UndecidedError, certify, equivalent, synthesize_gate, verify
from lca_exact.constructions import encode_in_gkp, qudit_code
from lca_exact.exact import flint_matrices as fm
from lca_exact.gates.invariants import FIRST_INVARIANTS, FURTHER_INVARIANTS, invariant

SQUARE_FREE, OTHERS = (2, 3, 5, 6, 10), (2, 3, 4, 8, 9, 12, 16, 27)


def drawn(count, dimensions):
    """Seeded codes on 0 to 3 modes and 1 to 4 qudits. If the list has a dimension with a square, each code has one."""
    for seed in range(count):
        generator = random.Random(seed)
        qudits = [generator.choice(dimensions) for _ in range(generator.randint(0, 3))]
        qudits.append(generator.choice([c for c in dimensions if c % 4 == 0 or c % 9 == 0] or dimensions))
        yield generator, random_glued(generator, qudits, generator.randint(0, 3))


def report(name, answers):
    counts = Counter(answers)
    row(name, counts.total(), counts[True], counts[False], f"{counts[None]} ({counts[None] / counts.total():.1%})")


def copies():
    """A code against a scrambled copy of itself."""
    table("pairs", "count", "yes", "no", "undecided")
    for name, dimensions, count in (("square-free", SQUARE_FREE, 100), ("other dimensions", OTHERS, 300)):
        pairs = ((code, scrambled(generator, code, roots=False)) for generator, code in drawn(count, dimensions))
        report(f"scrambled copies, {name}", (equivalent(*pair).equivalent for pair in pairs))


def lookalikes():
    """Independent codes that agree in every invariant that needs no search, which is the hardest case."""
    table("pairs", "count", "yes", "no", "undecided")
    for kind, registers, count in (
        ("square-free", ([2, 2], [2, 2, 2], [3, 6]), 300),
        ("other dimensions", ([4, 4], [2, 4, 8], [4, 16], [3, 9, 27], [2, 8, 32]), 1000),
    ):
        generator, alike = random.Random(0), defaultdict(list)
        for _ in range(count):
            code = random_glued(generator, generator.choice(registers), generator.randint(0, 2))
            alike[tuple(invariant(code, name).values for name in FIRST_INVARIANTS + FURTHER_INVARIANTS)].append(code)
        results = [equivalent(*pair) for codes in alike.values() for pair in pairwise(codes)]
        assert all(verify(certify(result)) for result in results if result.equivalent is False)
        report(f"look-alikes, {kind}", (result.equivalent for result in results))


def synthesis():
    """A random logical Clifford on a random code."""

    def exists(generator, code):
        try:
            return bool(synthesize_gate(code, random_logical(generator, code)))
        except NoSuchGateError:
            return False
        except UndecidedError:
            return None

    table("logical Cliffords", "count", "yes", "no", "undecided")
    for name, dimensions, count in (("square-free", SQUARE_FREE, 100), ("other dimensions", OTHERS, 200)):
        report(name, (exists(*pair) for pair in drawn(count, dimensions) if pair[1].dimension > 1))


def dense_clifford(generator, count, dimension):
    """The matrix of three random layers of CZ and phase gates, with Fourier gates between them."""
    matrix = fm.identity(2 * count)
    for _ in range(3):
        layer = fm.identity(2 * count)
        for i in range(count):
            for j in range(i + 1):
                layer[count + i, j] = layer[count + j, i] = generator.randrange(dimension)
        matrix = fm.as_integers(fm.paired([1] * count)) * layer * matrix
    return matrix


def sizes():
    """A random qudit code with some qudits encoded in modes, against a copy after a dense Clifford gate."""
    table("dimension", "qudits", "modes", "answer", "CPU time")
    for dimension, count, modes in ((2, 20, 5), (2, 100, 10), (6, 25, 25), (4, 8, 4), (4, 16, 8)):
        generator, size = random.Random(0), count + modes
        checks = fm.take(dense_clifford(generator, size, dimension), None, range(size - 1)).transpose()
        code = encode_in_gkp(qudit_code([[x % dimension for x in c] for c in checks.tolist()], dimension), range(modes))
        gate = Gate(v_dv=dense_clifford(generator, count, dimension), qudits=code.qudits, modes=modes)
        other = code.transformed(gate)
        start = time.process_time()
        answer = equivalent(code, other).equivalent
        row(dimension, count, modes, {True: "yes", None: "undecided"}[answer], seconds(time.process_time() - start))


if __name__ == "__main__":
    main(copies, lookalikes, synthesis, sizes, description=__doc__)
