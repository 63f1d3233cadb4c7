"""Finite energy for any code, against sums of coherent states in Fock space that share no code with the engine."""

import itertools
import math
import pickle
from fractions import Fraction
from functools import cache, reduce

import mpmath
import numpy as np
import pytest
import scipy.linalg
from hypothesis import given, settings
from support import CASES, case, matrix_of, random_code, randoms, rebased, weyl_matrix

import lca_exact as lca
from lca_exact import (
    Code,
    FiniteEnergyCode,
    Gate,
    LCAError,
    Operator,
    constructions,
    qutip_codewords,
    recovery_fidelity,
    simple_code,
)

DELTA, CUTOFF = 0.7, 56


def sheared(code):
    """Under a shear, a Clifford gate and a displacement that gives the stabilizers phases."""
    shear = [[1, "1/3"], ["1/2", "7/6"]]
    if code.modes == 2:
        shear = lca.exact_matrix([[1, 0, 0, 0], [0, 1, 0, 0], ["1/3", "1/2", 1, 0], ["1/2", 0, 0, 1]])
        shear @= lca.exact_matrix([[1, 0, 0, 0], ["1/2", 1, 0, 0], [0, 0, 1, "-1/2"], [0, 0, 0, 1]])
    clifford = lca.clifford_gate("phase 1; fourier 1" if code.qudits else "", code.qudits, code.modes)
    push = Operator(
        [x * Fraction(1, 5) for x in code.stabilizers[0].vector[: 2 * code.modes]] + [1] * 2 * len(code.qudits),
        code.qudits,
    )
    return Gate(shear, qudits=code.qudits) @ clifford @ Gate.from_operator(push)


def after_shear(code):
    return code.transformed(sheared(code))


CODES = {
    "qutrit in a mode and a qubit": after_shear(simple_code(2, 3)),
    "ququart in a mode and a qutrit": after_shear(simple_code(3, 4)),
    "two modes and a qubit": after_shear(simple_code([1, 2], [1, 3])),
    "two logical qubits": after_shear(simple_code(1, [2, 2])),
    "not of torus type": Code([[1, 0], [0, 1]], [2], [[0, 0], [1, 0]]),
    "a simple code": simple_code(3, 2),
}


def alpha_of(operator):
    shifts = np.array([float(x) for x in operator.position + operator.momentum])
    return math.sqrt(math.pi) * (shifts[: len(shifts) // 2] + 1j * shifts[len(shifts) // 2 :])


def pauli_of(operator):
    """The qudit part, with the operator's whole phase."""
    return matrix_of(Operator(operator.x + operator.z, operator.space.qudits, operator.phase))


def displaced(alpha, pauli, centres, qudits):
    """D(a)|b⟩ = exp(i·Im(a·b̄))|a + b⟩."""
    return centres + alpha, np.exp(1j * (centres.conj() @ alpha).imag)[:, None] * qudits @ pauli.T


@cache
def brute_words(name):
    """[label, photons…, level]: every stabilizer and power of Z̄ on a generic coherent state, under the envelope."""
    code, random = CODES[name], np.random.default_rng(1)
    levels, damping = math.prod(code.qudits), math.exp(-(DELTA**2))
    generators = [g**sign for g in [*code.stabilizers, *(pair.z for pair in code.logicals)] for sign in (1, -1)]
    moves = [(alpha_of(g), pauli_of(g), np.array(g.x + g.z, int)) for g in generators]
    moduli = np.array(code.qudits * 2, int)
    front = random.normal(size=(1, code.modes)) * (0.3 + 0.2j), random.normal(size=(1, levels)) + 0j, 0 * moduli[None]
    seen, found = set(), []
    while len(front[0]):
        keys = np.hstack([np.round(front[0].view(float) * 1e4), front[2]]).astype(int).tolist()
        is_near = (abs(front[0]) ** 2).sum(axis=1) < 170
        new = [j for j, key in enumerate(map(tuple, keys)) if is_near[j] and not (key in seen or seen.add(key))]
        centres, qudits, powers = (part[new] for part in front)
        found.append((centres, qudits))
        moved = [(*displaced(alpha, pauli, centres, qudits), (powers + step) % moduli) for alpha, pauli, step in moves]
        front = tuple(map(np.concatenate, zip(*moved)))
    words = []
    for label in itertools.product(*map(range, code.logical_dimensions)):
        centres, qudits = map(np.concatenate, zip(*found))
        for pair, mu in zip(code.logicals, label):
            power = pair.x ** (mu if 2 * mu <= pair.dimension else mu - pair.dimension)
            centres, qudits = displaced(alpha_of(power), pauli_of(power), centres, qudits)
        ratios = damping * centres[:, :, None] / np.sqrt(np.arange(1, CUTOFF))
        tables = np.concatenate([np.exp(-(abs(centres) ** 2) / 2)[:, :, None], ratios], axis=2).cumprod(axis=2)
        last = (tables[:, -1, :, None] * qudits[:, None]).reshape(len(centres), -1)
        word = last.sum(axis=0) if code.modes == 1 else tables[:, 0].T @ last
        words.append(word.reshape(*[CUTOFF] * code.modes, levels) / np.linalg.norm(word))
    return np.array(words)


def flat(words):
    return words.reshape(len(words), -1)


def complexes(values):
    return np.array(values, dtype=object).astype(complex)


def applied(operator, words):
    """On an array [label, photons…, level], by the exponential in a larger Fock space."""
    size = words.shape[1]
    lower = np.diag(np.sqrt(np.arange(1, size + 60)), 1)
    for mode, alpha in enumerate(alpha_of(operator), 1):
        matrix = scipy.linalg.expm(alpha * lower.T - alpha.conjugate() * lower)[:size, :size]
        words = np.moveaxis(np.tensordot(matrix, words, (1, mode)), 0, mode)
    return words @ pauli_of(operator).T


def hermite_functions(x, count):
    values = [0, math.pi**-0.25 * math.exp(-(x**2) / 2)]
    for n in range(count - 1):
        values.append(math.sqrt(2 / (n + 1)) * x * values[-1] - math.sqrt(n / (n + 1)) * values[-2])
    return np.array(values[1:])


def kets_of(code, cutoff, **options):
    kets = lca.qutip_codewords(code, options.pop("delta", DELTA), cutoff, **options)
    return np.array([ket.full().reshape(*[cutoff] * code.modes, -1) for ket in kets])


def check_values(finite, words):
    """Overlaps, energies and expectations, none of which sees a common phase of the words."""
    code, rows = finite.code, flat(words)
    quanta = sum(np.ix_(*map(np.arange, words.shape[1:-1] + code.qudits))).ravel()
    overlaps, energies = rows.conj() @ rows.T, rows.conj() * quanta @ rows.T
    assert complexes(finite.overlaps()) == pytest.approx(overlaps, abs=1e-9)
    assert complexes(finite.energies()) == pytest.approx(np.diag(energies), abs=1e-8)
    assert float(finite.code_energy()) == pytest.approx(np.trace(np.linalg.solve(overlaps, energies)) / len(rows))
    shifts = ["1/3", "-sqrt(2)/5", "1/7", "1/2"][: 2 * code.modes]
    generic = Operator(shifts + [1] * 2 * len(code.qudits), code.qudits, "1/5")
    for operator in (generic, code.stabilizers[-1], code.logicals[0].x * code.logicals[-1].z):
        expected = rows.conj() @ flat(applied(operator, words)).T
        for bra, ket in ((0, 0), (1, 0), (len(rows) - 1, 1)):
            assert complex(finite.expectation(operator, bra, ket)) == pytest.approx(expected[bra, ket], abs=1e-9)


def check_amplitudes(finite, words, kets):
    """The kets are the words up to one phase, and the precise amplitudes and wavefunction are the kets'."""
    phase = np.vdot(words[0], kets[0])
    assert abs(kets - words * phase / abs(phase)).max() < 1e-7
    modes, level = finite.code.modes, words.shape[-1] - 1
    corner = kets[(1, *[slice(4)] * modes, level)]
    assert complexes(finite.fock_amplitudes(1, 4, level)) == pytest.approx(corner, abs=1e-10)
    position = [0.4, -1.1][:modes]
    value = reduce(lambda rest, x: np.tensordot(hermite_functions(x, len(rest)), rest, 1), position, kets[1])
    assert complex(finite.wavefunction(1, position, level)) == pytest.approx(value[level], abs=1e-6)
    assert finite.weight_lost(1, 4) == pytest.approx(1 - np.linalg.norm(kets[(1, *[slice(4)] * modes)]) ** 2)


@pytest.mark.parametrize("name", CODES)
def test_the_number_envelope_against_coherent_states(name):
    finite = FiniteEnergyCode(CODES[name], DELTA, normalization="number")
    check_values(finite, brute_words(name))
    check_amplitudes(finite, brute_words(name), kets_of(CODES[name], CUTOFF, normalization="number"))


def petz_infidelity(words, qudits, rate, most_lost):
    """From the recovery's own Kraus operators, with the inverse root of the damped projector."""
    values, vectors = np.linalg.eigh(flat(words).conj() @ flat(words).T)
    basis = flat(words).T @ (vectors / np.sqrt(values) @ vectors.conj().T)
    shape = words.shape[1:-1] + qudits

    def loss(size, lost):
        return np.diag(
            [math.sqrt(math.comb(n, lost) * rate**lost * (1 - rate) ** (n - lost)) for n in range(lost, size)], lost
        )

    images = []
    for losses in itertools.product(*(range(min(size, most_lost)) for size in shape)):
        image = basis.reshape(*shape, -1)
        for axis, lost in enumerate(losses):
            image = np.moveaxis(np.tensordot(loss(shape[axis], lost), image, (1, axis)), 0, axis)
        images.append(image.reshape(basis.shape))
    directions, singular, _ = np.linalg.svd(np.hstack(images), full_matrices=False)
    kept = singular > 1e-9
    halves = np.array([(directions[:, kept].conj().T @ image).ravel() for image in images])
    weights = np.repeat(1 / singular[kept], len(words))
    return 1 - np.linalg.norm(halves.conj() * weights @ halves.T) ** 2 / len(words) ** 2


@pytest.mark.parametrize("name", ["ququart in a mode and a qutrit", "two modes and a qubit", "not of torus type"])
def test_recovery_against_explicit_kraus_operators(name):
    code = CODES[name]
    words = brute_words(name)[(slice(None), *[slice(28)] * code.modes)]
    result = recovery_fidelity(code, DELTA, "0.03")
    assert result.infidelity == pytest.approx(petz_infidelity(words, code.qudits, 0.03, 7), abs=1e-7)
    assert result.energy == pytest.approx(float(FiniteEnergyCode(code, DELTA).code_energy()))


@pytest.mark.parametrize(
    ("name", "delta", "energy", "fidelity"),
    [
        ("hexagonal_gkp", "0.3", 5.07054858, 0.99997363),
        ("hexagonal_lca", "0.3", 6.07054605, 0.99799447),
        ("d4_gkp", "0.5", 3.08457567, 0.99953358),
    ],
)
def test_known_values(name, delta, energy, fidelity, cli):
    words = cli("codewords", CASES / f"{name}.json", "--delta", delta, "--json")[1]
    recovery = cli("fidelity", CASES / f"{name}.json", "--delta", delta, "--loss", "0.05", "--json")[1]
    assert (words["normalization"], recovery["normalization"]) == ("number", "number")
    found = float(words["code_energy"]), recovery["code_energy"], recovery["fidelity"], recovery["infidelity"]
    assert found == pytest.approx((energy, energy, fidelity, 1 - fidelity), abs=6e-9)


def position_comb_overlap(size, beta, bra, ket):
    """⟨bra|exp(−2βn̂)|ket⟩ for the square GKP code, by Mehler's kernel between position eigenstates."""
    step, reach = mpmath.sqrt(2 * mpmath.pi / size), int(5.5 / mpmath.sqrt(mpmath.tanh(beta) * size)) + 2
    coth, cosech = mpmath.coth(2 * beta), mpmath.csch(2 * beta)
    teeth = ([step * (mu + size * n) for n in range(-reach, reach)] for mu in (bra, ket))
    exponents = (x * y * cosech - (x * x + y * y) * coth / 2 for x, y in itertools.product(*teeth))
    return (
        mpmath.fsum(mpmath.exp(power) for power in exponents if power > -300) * mpmath.exp(beta) * mpmath.sqrt(cosech)
    )


@pytest.mark.parametrize(("size", "delta", "ket"), [(2, "0.3", 1), (5, "0.15", 2), (3, "2", 1)])
def test_enclosures_hold_mehlers_kernel_to_forty_digits(size, delta, ket):
    """A rotation leaves the envelope alone, and takes the code off the path of simple codes."""
    rotated = simple_code(1, size).transformed(Gate([["3/5", "-4/5"], ["4/5", "3/5"]]))
    finite = FiniteEnergyCode(rotated, delta, digits=40)
    with mpmath.workdps(140):
        beta, nudge = mpmath.mpf(delta) ** 2, mpmath.mpf(10) ** -45
        across, first, second = (position_comb_overlap(size, beta, *pair) for pair in ((0, ket), (0, 0), (ket, ket)))
        below, above = (position_comb_overlap(size, beta + step, 0, 0) for step in (-nudge, nudge))
        for bounds, reference in (
            (finite.overlap(0, ket, enclose=True), across / mpmath.sqrt(first * second)),
            (finite.energy(0, enclose=True), (below - above) / (4 * nudge * first)),
        ):
            slack = reference * mpmath.mpf(10) ** -70  # the difference quotient is not exact
            assert bounds.lower.real - slack < reference < bounds.upper.real + slack
            assert abs(bounds.upper - bounds.lower) < reference * mpmath.mpf(10) ** -40


def test_tiny_values_keep_their_relative_digits():
    beta, root = mpmath.mpf("0.05") ** 2, mpmath.sqrt(mpmath.pi)
    finite = FiniteEnergyCode(simple_code(1, 2), "0.05", normalization="number")
    assert finite.overlap(0, 1) / (2 * mpmath.exp(-mpmath.pi / 4 * mpmath.coth(beta))) == pytest.approx(1)
    # Under Mehler's kernel, the two teeth beside x = 1.7 against the one at 0.
    valley = sum(
        mpmath.exp(1.7 * f / mpmath.sinh(beta) - (1.7**2 + f * f) * mpmath.coth(beta) / 2) for f in (0, 2 * root)
    )
    assert finite.wavefunction(0, "1.7") / finite.wavefunction(0, 0) / valley == pytest.approx(1)


@settings(max_examples=10)
@given(randoms)
def test_the_generators_do_not_matter_and_teeth_agree_with_theta_series(random):
    code = random_code(random)
    if code.dimension > 6 or math.prod(code.qudits) > 16 or code.recognized_factors:
        return
    finite = FiniteEnergyCode(code, "0.6", digits=8)
    other = FiniteEnergyCode(rebased(random, code, 9).with_logicals(code.logicals), "0.6", digits=8)
    assert complexes(other.overlaps()) == pytest.approx(complexes(finite.overlaps()))
    rows = flat(other.words.converged_vectors(1e-12)[0])
    assert rows.conj() @ rows.T == pytest.approx(complexes(finite.overlaps()), abs=1e-8)


def test_a_product_is_the_same_by_factors_as_whole():
    code = simple_code([1, 3], [2, 2])
    turned = code.transformed(
        Gate([["3/5", "-4/5", 0, 0], ["4/5", "3/5", 0, 0], [0, 0, "3/5", "-4/5"], [0, 0, "4/5", "3/5"]], qudits=[3])
    )
    by_factors, whole = (FiniteEnergyCode(each, "0.4", normalization="number") for each in (code, turned))
    assert complexes(by_factors.overlaps()) == pytest.approx(complexes(whole.overlaps()), rel=1e-13, abs=0)
    assert complexes(by_factors.energies()) == pytest.approx(complexes(whole.energies()), rel=1e-13)


def test_zeros_are_exact_or_say_what_is_proven(cli):
    assert FiniteEnergyCode(CODES["not of torus type"], "0.3").overlap(0, 1, enclose=True) == (0, 0)
    # Here v and −v always have opposite signs.
    odd = Code([["sqrt(2)", "sqrt(2)/3"], [0, "sqrt(2)"]], phases=["1/2", 0])
    finite = FiniteEnergyCode(odd, "0.5")
    kets = flat(kets_of(odd, 60, delta="0.5"))
    assert finite.overlap(0, 1) == 0 == pytest.approx(np.vdot(*kets), abs=1e-12)
    assert 0 < finite.overlap(0, 1, enclose=True).upper.real < 1e-30
    lca.save(odd, "odd.json")
    assert "given as 0" in cli("codewords", "odd.json", "--delta", "0.5", "--json")[1]["warnings"][-1]
    hexagonal = FiniteEnergyCode(constructions.hexagonal_gkp(), "0.3").fock_amplitudes(0, 8)
    assert [n for n, amplitude in enumerate(hexagonal) if amplitude] == [0, 2, 6]  # a half turn and a third of a turn


@pytest.mark.parametrize("parameters", [(2, 3), (3, 4)])
def test_encoded_words_are_the_combs_after_explicit_gates(parameters):
    base, size = simple_code(*parameters), 150
    c, root = base.qudits[0], f"sqrt({math.prod(parameters)})"
    push = Operator([f"{root}/10", f"{root}/14", 1, 2], [c])
    gate = Gate.from_operator(push) @ Gate([[1, 0], ["1/2", 1]], qudits=[c]) @ lca.clifford_gate("fourier 1", [c], 1)
    lower = np.diag(np.sqrt(np.arange(1, size)), 1)
    shear = scipy.linalg.expm(0.25j * (lower + lower.T) @ (lower + lower.T) / 2)
    fourier = np.exp(2j * np.pi * np.outer(range(c), range(c)) / c) / math.sqrt(c)
    words = applied(push, shear @ kets_of(base, size) @ fourier.T)[:, :90]
    code = base.transformed(gate)
    finite = FiniteEnergyCode(code, DELTA, encoder=gate)
    check_values(finite, words)
    check_amplitudes(finite, words, kets_of(code, 90, encoder=gate))
    expected = petz_infidelity(words, (c,), 0.03, 12)
    assert recovery_fidelity(code, DELTA, "0.03", encoder=gate).infidelity == pytest.approx(expected, abs=1e-8)


def test_encoded_words_on_two_modes_follow_the_codes_own_logicals():
    code = case("tesseract_gkp")
    finite = FiniteEnergyCode(code, "0.8", normalization="encoded")
    words = kets_of(code, 130, delta="0.8", normalization="encoded")
    check_values(finite, words)
    check_amplitudes(finite, words, words)
    narrow, [pair] = FiniteEnergyCode(code, "0.01", normalization="encoded"), code.logicals
    means = narrow.expectation(pair.z, 0), narrow.expectation(pair.z, 1), narrow.expectation(pair.x, 1, 0)
    assert complexes(means) == pytest.approx([1, -1, 1], abs=0.01)


def test_a_tiny_infidelity_against_fifty_digits():
    """The square qubit's √M in mpmath, from the Hermite functions on its teeth."""
    size, losses = 400, 5
    with mpmath.workdps(50):
        rate, words = mpmath.mpf("1e-7"), []
        for mu in (0, 1):
            word = [0] * size
            for x in (mpmath.sqrt(mpmath.pi) * (mu + 2 * n) for n in range(-9, 9)):
                before, now = 0, mpmath.exp(-x * x / 2)
                for n in range(size):
                    word[n] += now * mpmath.exp(-n * mpmath.mpf("0.09"))
                    before, now = now, (mpmath.sqrt(2) * x * now - mpmath.sqrt(n) * before) / mpmath.sqrt(n + 1)
            words.append(mpmath.matrix(word).T / mpmath.norm(word))
        words = mpmath.matrix([row.tolist()[0] for row in words])

        def power(matrix, exponent):
            values, vectors = mpmath.eigsy(matrix)
            return vectors * mpmath.diag([value**exponent for value in values]) * vectors.T

        words = power(words * words.T, -0.5) * words
        images = mpmath.matrix(2 * losses, size)
        for mu, lost, n in itertools.product((0, 1), range(losses), range(size - losses)):
            chance = math.comb(n + lost, lost) * rate**lost * (1 - rate) ** n
            images[mu * losses + lost, n] = words[mu, n + lost] * mpmath.sqrt(chance)
        root = power(images * images.T, 0.5)
        expected = 1 - mpmath.mnorm(root[:losses, :losses] + root[losses:, losses:], "f") ** 2 / 4
    result = recovery_fidelity(simple_code(1, 2), "0.3", "1e-7", normalization="number")
    assert expected < 1e-11
    assert result.is_resolved and result.infidelity / expected == pytest.approx(1, abs=1e-4)


def test_words_pickle_without_their_progress_callback():
    lines = []
    finite = FiniteEnergyCode(case("hexagonal_lca"), "0.4", progress=lambda text: lines.append(text))
    overlaps, again = finite.overlaps(), pickle.loads(pickle.dumps(finite))
    assert lines and (again, hash(again), again.overlaps()) == (finite, hash(finite), overlaps)
    [pair] = finite.code.logicals
    assert finite != FiniteEnergyCode(finite.code.with_logicals([(pair.z, pair.x.inverse())]), "0.4")


def test_complex_overlaps_print_as_python_reads_them(cli):
    result = cli("codewords", CASES / "hexagonal_lca.json", "--delta", "0.3", "--enclosure", "--json")[1]
    value, (low, high) = complex(result["overlaps"][0][1]), map(complex, result["overlap_bounds"][0][1])
    assert value == complex(result["overlaps"][1][0]).conjugate() != value.conjugate()
    assert low.real <= value.real <= high.real and low.imag <= value.imag <= high.imag


@pytest.mark.parametrize(
    ("compute", "cause"),
    [
        (lambda: FiniteEnergyCode(Code([[1, 0], [0, 0], [0, 1], [0, 0]]), 1), "logical mode"),
        (lambda: recovery_fidelity(Code([[1], [0]]), 1, 0), "logical rotor"),
        (lambda: FiniteEnergyCode(CODES["not of torus type"], 1, normalization="encoded"), "torus type"),
        (lambda: FiniteEnergyCode(case("hexagonal_gkp"), 1, encoder=Gate(modes=1)), "takes no product"),
        (lambda: FiniteEnergyCode(simple_code(1, 2), 1, normalization="comb", encoder=Gate(modes=1)), "goes with"),
        (lambda: FiniteEnergyCode(case("hexagonal_gkp"), 1).modulation(0), "comb or envelope"),
        (lambda: FiniteEnergyCode(case("hexagonal_gkp"), 100), "at most 5"),
        (lambda: FiniteEnergyCode(case("e8_lattice_lca"), 2, digits=100).energy(0), "theta series needs"),
        (lambda: FiniteEnergyCode(case("d4_gkp"), "1e-4").fock_amplitudes(0, 3), "teeth that matter"),
        (lambda: recovery_fidelity(case("e8_lattice_lca"), "0.3", "0.05"), "too many"),
        (lambda: recovery_fidelity(case("d4_gkp"), "0.1", "0.05"), "too many"),
    ],
)
def test_what_cannot_be_done_names_the_cause(compute, cause):
    with pytest.raises(LCAError, match=cause):
        compute()


def test_a_code_with_no_modes_has_its_stabilizer_states_as_words():
    code = constructions.qudit_code(["X X X", "Z Z^2 I"], 3)
    kets = np.array([ket.full().ravel() for ket in qutip_codewords(code, 1)]).T
    assert np.allclose(kets.conj().T @ kets, np.eye(3))

    def on_words(operator):
        return weyl_matrix(code.qudits, operator.vector, operator.phase) @ kets

    assert all(np.allclose(on_words(stabilizer), kets) for stabilizer in code.stabilizers)
    assert np.allclose(on_words(code.logicals[0].x), np.roll(kets, -1, axis=1))
    assert np.allclose(on_words(code.logicals[0].z), kets * np.exp(2j * np.pi * np.arange(3) / 3))
    levels = np.indices(code.qudits).sum(axis=0).ravel()
    assert np.allclose([float(energy) for energy in FiniteEnergyCode(code, 1).energies()], levels @ abs(kets) ** 2)
