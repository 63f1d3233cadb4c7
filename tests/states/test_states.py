import itertools
import json
import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from flint import arb, ctx, fmpq
from hypothesis import given, settings
from support import CASES, case, random_gate, random_parameters, random_tori, randoms

import lca_exact as lca
from lca_exact import FiniteEnergyCode, LCAError, Operator, codeword, recovery_fidelity, simple_code

KNOWN = json.loads((CASES / "expected_finite_energy.json").read_text())


def random_operator(random, space):
    shifts = [random.choice(["0", "1/3", "sqrt(2)", "-5*sqrt(6)/6"]) for _ in range(2 * space.modes)]
    return Operator(shifts + [random.randint(0, 9) for _ in space.moduli], space.qudits)


@given(randoms)
def test_combs_carry_a_representation(random):
    code = simple_code(*zip(*(random_parameters(random, 3) for _ in range(random.randint(1, 2)))))
    word, (a, b) = codeword(code, random.randrange(code.dimension)), (random_operator(random, code.space) for _ in "ab")
    assert word.apply(b).apply(a) == word.apply(a * b) != word.apply(-a * b)
    assert all(word.apply(stabilizer) == word for stabilizer in code.stabilizers)
    assert word.apply(a).in_momentum().in_position() == word.apply(a) == word.in_momentum().apply(a)
    point = lca.zak_reduce(code, a)
    assert word.apply(a) == word.apply(code.representative(point.logical)).apply(point.displacement)
    assert all(0 <= x < side for x, side in zip(point.position + point.momentum, lca.zak_cell(code) * 2))


@settings(max_examples=15)
@given(randoms)
def test_logicals_act_as_claimed_on_torus_type_codes(random):
    code = random.choice(
        [simple_code(*random_parameters(random)), lca.torus_code(*random_tori(random, 2)), case("d4_gkp")]
    )
    code = code.transformed(random_gate(random, code.space)) if random.random() < 0.5 else code
    index = random.randrange(code.dimension)
    word = codeword(code, index)
    assert all(word.apply(stabilizer) == word for stabilizer in code.stabilizers)
    for pair in code.logicals[-1:]:
        label = index % pair.dimension
        assert word.apply(pair.z) == word.scaled(1, Fraction(label, pair.dimension))
        assert word.apply(pair.x) == codeword(code, index - label + (label + 1) % pair.dimension) != word


@given(randoms)
def test_preparations_and_the_reduced_state(random):
    c, d, theta = random_parameters(random)
    code = simple_code(c + (c == 1), d if c > 1 else 1, theta if c > 1 else 1)
    label = random.randrange(code.dimension)
    word = codeword(code, label)
    assert lca.prepare_codeword(code, label) == word == lca.prepare_codeword(code, label, "bell_pair")
    assert word.reduced_state() == sympy.eye(code.qudits[0]) / code.qudits[0]


def test_the_momentum_form_follows_poisson_summation():
    """Pairing a comb with a Gaussian gives the same in both forms."""
    comb = codeword(simple_code(1, 3), 1).apply(Operator(["1/7", "sqrt(2)"])) + codeword(simple_code(1, 3), 2).apply(
        Operator(["1/7", "sqrt(2)"])
    )

    def paired(state):
        laps = itertools.product(state.teeth, range(-9, 10))
        terms = (
            (
                float(t.position[0] + n * state.periods[0]),
                complex(t.amplitude) * np.exp(2j * np.pi * n * float(state.twists[0])),
            )
            for t, n in laps
        )
        return sum(amplitude * math.exp(-math.pi * x**2) for x, amplitude in terms)

    assert paired(comb) == pytest.approx(paired(comb.in_momentum()))


@pytest.mark.parametrize("key", KNOWN)
def test_known_values(key, cli):
    options = [word for pair in key.split() for word in ("--" + pair).split("=")]
    if "loss" in key:
        result = cli("fidelity", *options, "--json")[1]
        assert (f"{result['energy']:.7f}", f"{result['fidelity']:.8f}") == (
            KNOWN[key]["energy"],
            KNOWN[key]["fidelity"],
        )
        assert result["weight_lost"] < 1e-10
    else:
        result = cli("codewords", *options, "--digits", 30, "--json")[1]
        assert [Fraction(result["overlaps"][0][1]), Fraction(result["energies"][0])] == [
            Fraction(x) for x in KNOWN[key].values()
        ]


def double_loop(c, size, delta, per_comb):
    """The overlaps and energies in arb, pair of teeth by pair of teeth."""
    step, v = (2 * arb.pi() / (size * c)).sqrt(), arb(delta) ** 2
    reach = int(22 / float(delta) / float(step) / (size * c)) + 2

    def sums(r, s):
        overlap = energy = arb(0)
        for f, g in itertools.product(*([step * (t + size * c * n) for n in range(-reach, reach)] for t in (r, s))):
            term = (-v * (f * f + g * g) / 2 - (f - g) * (f - g) / (4 * v)).exp()
            overlap += term
            energy += term * (
                ((f + g) * (f + g) / 4 + v / 2 + 1 / (2 * v) - (f - g) * (f - g) / (4 * v * v) - 1) / 2 + -r % c
            )
        return overlap, energy

    norms = [sums(r, r)[0] for r in range(size * c)]
    weights = [1 / (c * norms[r] if per_comb else sum(norms[r % size :: size])).sqrt() for r in range(size * c)]
    pairs = [(r, s) for r in range(size * c) for s in range(size * c) if (r - s) % c == 0]
    return lambda mu, nu, side: sum(
        weights[r] * weights[s] * sums(r, s)[side] for r, s in pairs if (r % size, s % size) == (mu, nu)
    )


@pytest.mark.parametrize("normalization", ["comb", "envelope"])
@pytest.mark.parametrize(
    ("c", "size", "delta"), [(3, 2, fmpq(1, 5)), (1, 3, fmpq(3, 2)), (2, 5, fmpq(2, 5)), (7, 4, fmpq(1, 8))]
)
def test_enclosures_hold_the_double_loop(c, size, delta, normalization):
    words = FiniteEnergyCode(simple_code(c, size), delta, digits=50, normalization=normalization)
    with ctx.workprec(400):
        element = double_loop(c, size, delta, normalization == "comb")
        for bounds, reference in (
            (words.overlap(0, 1, enclose=True), element(0, 1, 0)),
            (words.energy(1, enclose=True), element(1, 1, 1)),
        ):
            low, high = map(arb, bounds.texts(60))
            assert low < reference < high
            assert (high - low) / reference < arb(10) ** -50


@pytest.fixture(scope="module")
def sampled():
    """The (3, 2) code's words on a grid, from the definition."""
    x, step, delta = np.linspace(-30, 30, 12001), math.sqrt(math.pi / 3), 0.35

    def comb(r, at):
        return sum(
            np.exp(-(delta**2) * f**2 / 2 - (at - f) ** 2 / (2 * delta**2)) for f in step * (r + 6 * np.arange(-9, 9))
        )

    def word(mu, at=x):
        levels = {-r % 3: comb(r, at) / math.sqrt(3 * (comb(r, x) ** 2).sum() * 0.005) for r in range(mu, 6, 2)}
        return np.array([levels[j] for j in range(3)])

    return x, word, FiniteEnergyCode(simple_code(3, 2), "0.35")


def test_amplitudes_and_expectations_against_quadrature(sampled):
    x, word, words = sampled
    assert float(words.wavefunction(1, "1.1", 2)) == pytest.approx(word(1, np.array(1.1))[2])
    hermite = [
        np.polynomial.hermite.hermval(x, [0] * n + [1])
        * np.exp(-(x**2) / 2)
        / math.sqrt(2**n * math.factorial(n) * math.sqrt(math.pi))
        for n in range(12)
    ]
    assert [float(a) for a in words.fock_amplitudes(1, 12, 1)] == pytest.approx(
        [(h * word(1)[1]).sum() * 0.005 for h in hermite]
    )
    for m, s, shift, clock in ((0.4, 0.1, 2, 1), (0.05, -0.4, 0, 2), (0, 0, 0, 1)):
        root = math.sqrt(2 * math.pi)
        moved = (
            np.exp(1j * root * s * (x - root * m / 2))
            * np.roll(word(0, x - root * m), shift, axis=0)
            * np.exp(2j * np.pi * clock * np.arange(3) / 3)[:, None]
        )
        operator = Operator.on(words.code.space, position=m, momentum=s, x=shift, z=clock)
        for bra in (0, 1):
            assert complex(words.expectation(operator, bra, 0)) == pytest.approx(
                (word(bra) * moved).sum() * 0.005, abs=1e-11
            )


def test_error_words_against_quadrature(sampled):
    _, word, words = sampled
    step = math.sqrt(math.pi / 3)

    def overlap(shift, kick, bra=0):
        teeth = np.arange(-40, 40) * 2 + bra
        return (
            word(0, step * teeth + shift)[-teeth % 3, range(80)] * np.exp(-1j * np.multiply.outer(kick, step * teeth))
        ).sum(axis=-1) / math.sqrt(3 * step)

    assert complex(words.error_word_overlap("0.3", "-0.2")) == pytest.approx(overlap(0.3, -0.2))
    assert complex(words.error_word_overlap("2.5", "0.1", 1, 0)) == pytest.approx(overlap(2.5, 0.1, 1))
    nodes, weights = (part * step / 2 for part in np.polynomial.legendre.leggauss(30))
    inside = sum(w * (abs(overlap(shift, nodes)) ** 2 * weights).sum() for shift, w in zip(nodes, weights))
    assert float(words.intrinsic_error_probability()) == pytest.approx(1 - inside)
    with pytest.raises(LCAError, match="digits cancel"):
        FiniteEnergyCode(words.code, "1e-6").intrinsic_error_probability()


def test_products_and_the_code_energy():
    first, second, both = (FiniteEnergyCode(simple_code(c, d), "0.5") for c, d in ((3, 2), (2, 3), ([3, 2], [2, 3])))
    assert both.overlaps()[1][5] == pytest.approx(first.overlap(0, 1) * second.overlap(1, 2))
    assert both.energy([1, 2]) == pytest.approx(first.energy(1) + second.energy(2))
    assert both.fock_amplitudes(5, 3, [1, 0])[2][1] == pytest.approx(
        first.fock_amplitudes(1, 3, 1)[2] * second.fock_amplitudes(2, 3, 0)[1]
    )
    assert float(both.code_energy()) == pytest.approx(recovery_fidelity(both.code, "0.5", 0).energy)
    assert both.effective_dimension() == math.ceil(2 * both.code_energy() + 1)


def test_the_users_precision_is_left_alone():
    with mpmath.workdps(5):
        value = FiniteEnergyCode(simple_code(3, 2), 0.3, digits=30).overlap(0, 1)
        assert (mpmath.mp.dps, mpmath.iv.dps, ctx.prec) == (5, 15, 53)
    assert mpmath.nstr(value, 30) == KNOWN["c=3 d=2 theta=0 delta=0.3"]["overlap_0_1"]


def test_asymptotics_warn_where_they_are_far_off():
    assert "energy" in FiniteEnergyCode(simple_code(7, 4, 1), "0.25").asymptotics().warnings[-1]
    assert not FiniteEnergyCode(simple_code(3, 2), "1e-6").asymptotics().warnings


def test_recovery_at_the_ends_and_against_explicit_kraus_operators():
    code = simple_code(3, 2)
    assert [recovery_fidelity(code, "0.5", loss).fidelity for loss in (0, 1)] == pytest.approx([1, 1 / 4])
    kets = np.array([ket.full()[:, 0].real for ket in lca.qutip_codewords(code, "0.5", 60)])
    values, vectors = np.linalg.eigh(kets @ kets.T)
    words = (vectors / np.sqrt(values) @ vectors.T @ kets).T

    def loss(size, lost):
        return np.diag([math.sqrt(math.comb(n, lost) * 0.1**lost * 0.9 ** (n - lost)) for n in range(lost, size)], lost)

    images = [np.kron(loss(60, a), loss(3, b)) @ words for a in range(20) for b in range(3)]
    values, vectors = np.linalg.eigh(sum(image @ image.T for image in images))
    inverse_root = vectors * np.where(values > 1e-13, abs(values) ** -0.5, 0) @ vectors.T
    reference = sum(np.trace(a.T @ inverse_root @ b) ** 2 for a in images for b in images) / 4
    assert recovery_fidelity(code, "0.5", "0.1").fidelity == pytest.approx(reference, abs=1e-7)


@pytest.mark.parametrize(
    ("compute", "cause"),
    [
        (lambda: FiniteEnergyCode(simple_code(3, 2), 0), "positive"),
        (lambda: FiniteEnergyCode(simple_code(3, 10**6), 1).overlaps(), "too large to list"),
        (lambda: FiniteEnergyCode(case("d4_gkp"), 1, normalization="comb"), "simple"),
        (lambda: recovery_fidelity(simple_code(3, 2), "0.3", "1.5"), "between 0 and 1"),
        (lambda: recovery_fidelity(simple_code(1, 40), "0.9", "0.1"), "nearly linearly dependent"),
        (lambda: recovery_fidelity(simple_code(3, 2), "1e-4", "0.1"), "too many"),
        (lambda: codeword(simple_code(10**9, 1)), "too many to list"),
    ],
)
def test_bad_input_names_the_cause(compute, cause):
    with pytest.raises(LCAError, match=cause):
        compute()
