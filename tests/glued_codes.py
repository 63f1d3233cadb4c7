"""Random codes with any gluing of modes to qudits, and scrambled copies. Shared with benchmarks/equivalence.py."""

from fractions import Fraction
from math import gcd, prod

from flint import fmpq, fmpq_mat, fmpz_mat
from support import random_clifford, random_gate, rebased

from lca_exact import Code, Gate, Operator, alternating_smith
from lca_exact.exact import flint_matrices as fm
from lca_exact.phase_space.space import PhaseSpace


def realised(form, modes):
    """Independent rational shifts with this form, or None if they need more modes."""
    smith, size = alternating_smith(form), form.nrows()
    pairs = len(smith.values)
    if size - pairs > modes:
        return None
    shifts = fmpq_mat(2 * modes, size)
    for j, value in enumerate(smith.values):
        shifts[j, j], shifts[modes + j, pairs + j] = value, 1
    for j in range(2 * pairs, size):
        shifts[j - pairs, j] = 1
    return shifts * smith.transform.to_flint()


def glued_code(qudits, form, parts, checks, modes):
    """Shifts with this form, each beside its qudit part, and checks on the qudits alone."""
    shifts = fm.beside(realised(form, modes), fmpz_mat(2 * modes, len(checks)))
    powers = fm.from_columns([*parts, *checks], 2 * len(qudits))
    return Code(shifts.tolist() if modes else None, qudits, powers.tolist())


def random_glued(random, qudits, modes, rank=None):
    """Commuting checks, qudit parts that commute with them, and shifts whose form makes up the rest."""
    space = PhaseSpace(0, qudits)
    divisors = [n for n in range(1, min(max(qudits), 100)) if prod(qudits) % n == 0]

    def pairing(u, v):
        return (fmpz_mat([u]) * space.qudit_form * fmpz_mat([v]).transpose())[0, 0]

    def commuting(checks):
        vector = [random.randrange(c) * random.choice([0, 1, 1, *divisors]) % c for c in space.moduli]
        for check in checks:
            factor = int(pairing(check, vector).q)
            vector = [x * factor % c for x, c in zip(vector, space.moduli)]
        return vector

    checks = []
    for _ in range(random.randint(not modes, len(qudits))):
        checks.append(max((commuting(checks) for _ in range(3)), key=any))
    size = (
        (2 * modes if random.random() < 0.6 else random.randint(1, 2 * modes)) if modes and rank is None else rank or 0
    )
    parts = [max((commuting(checks) for _ in range(2)), key=any) for _ in range(size)]
    while True:
        form = fmpq_mat(size, size)
        for i in range(size):
            for j in range(i):
                value = pairing(parts[i], parts[j])
                form[i, j] = value.floor() - value + random.choice([0, 0, 1, *divisors]) * random.choice([0, 1, -1])
                form[j, i] = -form[i, j]
        if not size or realised(form, modes) is not None:
            return glued_code(qudits, form, parts, checks, modes)


def relabelled(code):
    """The same code with each composite qudit split into its prime powers, in reverse order."""
    factors = [(j, int(p) ** int(n)) for j, c in enumerate(code.qudits) for p, n in fmpq(c).p.factor()][::-1]
    count, old = len(factors), len(code.qudits)
    matrix = fmpz_mat(2 * count, 2 * old)
    for i, (j, share) in enumerate(factors):
        assert gcd(code.qudits[j] // share, share) == 1
        matrix[i, j], matrix[count + i, old + j] = 1, pow(code.qudits[j] // share, -1, share)
    shares = [share for _, share in factors]
    return code.transformed(Gate(v_dv=matrix, qudits=code.qudits, modes=code.modes, target_qudits=shares))


def scrambled(random, code, roots=True):
    """A copy after a random gate and Pauli, on other generators, and half of the time on another register."""
    kick = Operator([Fraction(0)] * 2 * code.modes + [random.randrange(c) for c in code.space.moduli], code.qudits)
    code = code.transformed(random_gate(random, code.space, roots) @ Gate.from_operator(kick))
    return rebased(random, relabelled(code) if random.random() < 0.5 else code, reach=1)


def random_logical(random, code):
    """A random circuit after a random Pauli."""
    dimensions = code.logical_dimensions
    pauli = Operator([random.randrange(k) for k in dimensions * 2], dimensions)
    return random_clifford(random, dimensions) @ Gate.from_operator(pauli)
