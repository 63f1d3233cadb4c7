import pickle
import random
from fractions import Fraction
from math import prod

import numpy as np
import pytest
from coset_sums import BruteForce
from hypothesis import assume, given, settings
from support import case, five_qudit_code, floats, random_code, random_qudit_code, randoms, rebased

from lca_exact import BatchDecoder, ClosestPointDecoder, InputError, NotApplicableError, Operator, simple_code
from lca_exact import constructions as build
from lca_exact.decoding.noise import Noise
from lca_exact.decoding.planner import DECODERS, Planner
from lca_exact.errors import LimitError


def engines(code, decoder, noise):
    planner = Planner(code, decoder)
    return [engine for engine in (planner.by_enumeration(noise), planner.by_trellis(noise)) if engine]


def errors(code, noise, count):
    return [part[:count] for part in noise.sample(code.space, 1, 0)]


def check_against_brute_force(code, qudit_noise, shots=3):
    reference = BruteForce(code)
    sigma = 0.9 * np.abs(np.diagonal(np.linalg.qr(reference.basis, "r"))).min() if code.modes else 1.0
    noise = Noise(sigma, qudit_noise)
    shifts, powers = errors(code, noise, shots)
    truths = [reference.classes(*error, *noise) for error in zip(shifts, powers)]
    methods = set()
    for decoder in DECODERS:
        for engine in engines(code, decoder, noise):
            methods.add(engine.method)
            words, doubts = engine.find(shifts, powers)
            left = np.hstack([words @ engine.shifts.T, words @ engine.powers.T])
            assert (engine.logical_powers(words) == reference.logical_powers(left)).all()
            for n, (greatest, totals) in enumerate(truths):
                blamed = np.split(np.hstack([shifts[n], powers[n]]) - left[n], [2 * code.modes])
                if decoder == "closest_point":
                    assert reference.density(*blamed, *noise) == pytest.approx(greatest, rel=1e-7, abs=0)
                else:
                    chosen = totals[tuple(engine.logical_powers(words)[n])]
                    assert chosen == pytest.approx(max(totals.values()), rel=1e-7, abs=0)
                    assert doubts[n] == pytest.approx(1 - chosen / sum(totals.values()), abs=1e-9)
    return methods


@settings(max_examples=25)
@given(randoms)
def test_both_searches_and_both_decoders_agree_with_brute_force(random):
    code = random_code(random)
    assume(prod(code.space.moduli) * 81**code.modes < 300_000 and code.dimension < 50)
    assert check_against_brute_force(rebased(random, code), random.choice([0, 0.02, 0.4, 0.99, 1]))


@pytest.mark.parametrize(
    ("code", "qudit_noise"),
    [
        (case("hexagonal_lca"), 0.3),
        (case("qutrit_in_qubit"), 0.1),
        (case("five_qubit_2_encoded"), 0.2),
        (case("tesseract_gkp"), 0),
        (simple_code(6, 1), 0.1),
        (build.square_gkp(1), 0),
        (five_qudit_code(), 0.2),
        (random_qudit_code(random.Random(3), [4, 6], 1), 0.3),
    ],
    ids=["hexagonal", "qutrit", "partly encoded", "tesseract", "state", "sensor", "no modes", "composite"],
)
def test_kinds_of_code_agree_with_brute_force(code, qudit_noise):
    assert check_against_brute_force(code, qudit_noise, 2) == {"enumeration", "trellis"}


@pytest.mark.parametrize(
    ("code", "noise"),
    [
        (build.surface_gkp(3), Noise(0.3, 0)),
        # Its phase errors have no checks, so only the stabilizers tie their cells together.
        (build.encode_in_gkp(build.qudit_code(["ZZI", "IZZ"])), Noise(0.5, 0)),
        (build.concatenate(build.qudit_code(["XXXX", "ZZZZ"]), build.hexagonal_gkp()), Noise(0.45, 0)),
        (build.concatenate(build.qudit_code(["ZZI", "IZZ"]), simple_code(3, 2)), Noise(0.3, 0.05)),
        (build.concatenate(build.qudit_code(["ZZI", "IZZ"]), simple_code(3, 2)), Noise(0.8, 0)),
    ],
)
@pytest.mark.parametrize("decoder", DECODERS)
def test_the_trellis_agrees_with_the_enumeration_on_shuffled_generators(code, noise, decoder):
    code = rebased(random.Random(1), code)
    shifts, powers = errors(code, noise, 12)
    tree, trellis = engines(code, decoder, noise)
    first, second = tree.find(2 * shifts, powers), trellis.find(2 * shifts, powers)
    assert tree.logical_powers(first.words).any()
    assert (tree.logical_powers(first.words) == trellis.logical_powers(second.words)).all()
    assert first.doubts == pytest.approx(second.doubts, abs=1e-11)


def test_sums_that_would_underflow_are_taken_in_logs():
    code, noise = build.encode_in_gkp(five_qudit_code()), Noise(0.01, 0)
    shifts, powers = errors(code, Noise(0.6, 0), 200)
    closest, likeliest = (Planner(code, decoder).by_trellis(noise) for decoder in DECODERS)
    found = likeliest.find(shifts, powers)
    assert found.doubts.max() < 0.5
    assert (found.words == closest.find(shifts, powers).words).all()


@pytest.mark.parametrize("name", ["d4_gkp", "hexagonal_lca", "sheared_lca", "five_qubit_3_encoded", "torus_2_modes"])
def test_with_no_qudit_noise_the_closest_point_is_the_exact_decoder(name):
    code, generator = rebased(random.Random(2), case(name)), random.Random(4)
    shifts = [[Fraction(generator.randint(-700, 700), 997) for _ in range(2 * code.modes)] for _ in range(4)]
    decoder = BatchDecoder(code, 0.5)
    result = decoder.decode(shifts)
    for n, row in enumerate(shifts):
        exact = ClosestPointDecoder(code).decode(Operator(row + [0] * len(code.space.moduli), code.qudits))
        assert result.shifts[n] == pytest.approx(list(map(float, exact.correction.shifts)))
        assert result.logical[n].tolist() == list(exact.logical.powers)
        assert result.success[n] == exact.success
        turns = decoder.syndromes(shifts)[n] - np.array(list(map(float, exact.syndrome)))
        assert np.abs(turns - np.rint(turns)).max() < 1e-9
    assert not result.powers.any()


@pytest.mark.parametrize("decoder", DECODERS)
@pytest.mark.parametrize(
    "code",
    [build.qudit_code(["XXXX", "ZZZZ"]), case("five_qubit_2_encoded"), random_qudit_code(random.Random(5), [4, 6], 1)],
)
def test_a_tie_is_broken_from_the_syndrome_alone(code, decoder):
    noise = Noise(0.4, 0.3)
    shifts, powers = errors(code, noise, 100)
    logicals = floats(code.logical_table.vectors).T
    moves = np.random.default_rng(0).integers(0, 4, (100, len(logicals))) @ logicals
    moved = shifts + moves[:, : 2 * code.modes], (powers + moves[:, 2 * code.modes :].astype(int)) % code.space.moduli
    for engine in engines(code, decoder, noise):
        first, second = (
            (engine.find(*error).words @ engine.powers.T - error[1]) % code.space.moduli
            for error in ((shifts, powers), moved)
        )
        assert (first == second).all()


@pytest.mark.parametrize("name", ["d4_gkp", "e8_lattice_lca", "five_qubit_3_encoded", "product_2_5"])
def test_syndromes_give_the_corrections_that_errors_do(name):
    code = rebased(random.Random(6), case(name), 1)
    decoder = pickle.loads(pickle.dumps(BatchDecoder(code, 0.4, 0.05, units="absolute")))
    shifts, powers = errors(code, decoder.noise, 50)
    absolute = shifts * np.sqrt(2 * np.pi)
    direct, measured = decoder.decode(absolute, powers), decoder.correction(decoder.syndromes(absolute, powers))
    assert measured.shifts == pytest.approx(direct.shifts, abs=1e-6)
    assert (measured.powers == direct.powers).all()
    assert BatchDecoder(code, 0.4, 0.05).decode(shifts, powers).shifts * np.sqrt(2 * np.pi) == pytest.approx(
        direct.shifts
    )
    left = decoder.syndromes(absolute + direct.shifts, powers + direct.powers)
    assert np.minimum(left, 1 - left).max() < 1e-6


def test_an_empty_batch_has_empty_answers():
    result = BatchDecoder(simple_code(3, 2), 0.3, decoder="maximum-likelihood").decode(np.zeros((0, 2)))
    assert (result.logical.shape, result.doubt.shape, result.success.shape) == ((0, 2), (0,), (0,))


@pytest.mark.parametrize("decoder", DECODERS)
def test_an_impossible_syndrome_is_named(decoder):
    powers = np.zeros((3, 10), int)
    powers[1, 0] = 1
    with pytest.raises(NotApplicableError, match=r"shot 2: .* qudit noise 0"):
        BatchDecoder(five_qudit_code(), decoder=decoder).decode(powers=powers)
    for engine in engines(five_qudit_code(), decoder, Noise(0, 0)):
        assert np.isnan(engine.find(np.zeros((3, 0)), powers).doubts).tolist() == [False, True, False]


@pytest.mark.parametrize(
    ("slip", "message"),
    [
        (lambda d: d.decode(), "give the errors"),
        (lambda d: d.decode([0.1, 0.2]), "a row of 2 numbers"),
        (lambda d: d.decode([[0, 0], [0]]), "array of real numbers"),
        (lambda d: d.decode([["a", "b"]]), "array of real numbers"),
        (lambda d: d.decode([[1j, 0]]), "array of real numbers"),
        (lambda d: d.decode([[0, 0], [np.nan, 0]]), "shot 2: the shifts must be finite"),
        (lambda d: d.decode([[1e30, 0]]), "too large for floats"),
        (lambda d: d.decode([[0, 0]], [[0.5, 0]]), "whole numbers"),
        (lambda d: d.decode([[0, 0]], [[0, 0], [0, 0]]), "shifts for 1 shots, but powers for 2"),
        (lambda d: d.correction([[0, 0, 0]]), "a row of 2 numbers"),
        (lambda d: BatchDecoder(five_qudit_code(), 0, 0.1).correction([[0.3, 0, 0, 0]]), "breaks a relation"),
        (lambda d: BatchDecoder(d.code), "needs sigma"),
        (lambda d: BatchDecoder(d.code, [0.1, 0.2]), "one sigma"),
        (lambda d: BatchDecoder(d.code, 0.1, decoder="best"), "the decoder"),
        (lambda d: BatchDecoder(simple_code(2**21 + 1, 2), 0.1), "2\\*\\*20 levels"),
        (lambda d: BatchDecoder(build.rectangular_gkp(10**40), 0.1), "squeezed too far"),
    ],
)
def test_bad_input_is_named(slip, message):
    with pytest.raises(InputError, match=message):
        slip(BatchDecoder(simple_code(3, 2), 0.3))


def test_skewed_generators_decode_errors_but_refuse_syndromes():
    code = rebased(random.Random(7), build.d4_gkp(), 10**4)
    shifts, _ = errors(code, Noise(0.6, 0), 100)
    decoder = BatchDecoder(code, 0.6)
    assert decoder.decode(shifts).shifts == pytest.approx(BatchDecoder(build.d4_gkp(), 0.6).decode(shifts).shifts)
    with pytest.raises(LimitError, match="too skewed"):
        decoder.correction(np.zeros((1, 5)))
