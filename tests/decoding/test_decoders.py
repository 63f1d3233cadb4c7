import itertools
import math
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from support import case, five_qudit_code, random_code, random_parameters, randoms, rebased

from lca_exact import (
    ClosestPointDecoder,
    InputError,
    NotApplicableError,
    Operator,
    RegionDecoder,
    constructions,
    distance,
    simple_code,
)


def random_decoder(random, code):
    c = (code.qudits or [1])[0]
    cuts = sorted([0, 24, *(random.randint(0, 24) for _ in range(c - 1))])
    widths = [Fraction(b - a, 24) for a, b in itertools.pairwise(cuts)]
    return random.choice(
        [RegionDecoder(code), RegionDecoder(code, "any_qudit_error"), RegionDecoder(code, "balanced", widths=widths)]
    )


@given(randoms, st.sampled_from([0, Fraction(1, 3), Fraction(999, 1000)]))
def test_every_error_in_a_region_is_corrected(random, share):
    code = rebased(random, simple_code(*random_parameters(random)))
    decoder = random_decoder(random, code)
    across, up = random.choice(decoder.position_regions), random.choice(decoder.momentum_regions)
    shifts = [region.low + (region.high - region.low) * share for region in (across, up)]
    error = Operator.on(code.space, position=shifts[0], momentum=shifts[1]) * across.pauli * up.pauli
    assert (decoder.decode(error).correction * error).is_scalar
    assert decoder.correction(code.syndrome(error)) == decoder.decode(error).correction
    assert (
        decoder.decode(
            error * code.representative(pauli := Operator([1] * 2 * len(code.logicals), code.logical_dimensions))
        ).logical
        == pauli.without_phase()
    )
    assert (
        sum(region.end - region.start for region in decoder.position_regions)
        == decoder.position_regions[-1].end - decoder.position_regions[0].start
    )


def test_the_upper_end_of_a_region_is_excluded():
    decoder = RegionDecoder(simple_code(3, 2))
    [region] = decoder.position_regions
    assert [
        decoder.decode(Operator.on(decoder.code.space, position=end)).success for end in (region.low, region.high)
    ] == [True, False]


@pytest.mark.parametrize(
    ("parameters", "widths"), [((3, 2, 0), 1), ((2, 1, 1), "0.7"), ((5, 3, 0), ["0.3", "0.1", "0.2", 0, "0.4"])]
)
def test_failure_probability_against_the_decoder_itself(parameters, widths):
    code, sigma, noise = simple_code(*parameters), 0.7, 0.1
    decoder, c = RegionDecoder(code, "balanced", widths=widths), parameters[0]
    step = f"sqrt(1/{code.dimension * c})"
    spread = sigma / math.sqrt(2 * math.pi / (code.dimension * c))
    # The outcome is constant between the regions' edges, which are multiples of c/20 steps here.
    cells = [
        (Fraction(n * c, 20), Fraction((n + 1) * c, 20)) for n in range(-int(140 * spread / c), int(140 * spread / c))
    ]
    success = {}
    for axis, letter in (("position", "x"), ("momentum", "z")):
        for power in range(c):
            inside = [
                cell
                for cell in (
                    (
                        low - power * (letter == "x") - (-parameters[1] * power % c) * (letter == "z"),
                        high - power * (letter == "x") - (-parameters[1] * power % c) * (letter == "z"),
                    )
                    for low, high in cells
                )
                if decoder.decode(Operator.on(code.space, **{axis: f"({sum(cell) / 2})*{step}", letter: power})).success
            ]
            success[letter, power] = (
                sum(math.erf(b / spread / 2**0.5) - math.erf(a / spread / 2**0.5) for a, b in inside) / 2
            )
    table = [[1 - noise if x == z == 0 else noise / (c * c - 1) for z in range(c)] for x in range(c)]
    reference = 1 - sum(table[x][z] * success["x", x] * success["z", z] for x in range(c) for z in range(c))
    assert float(decoder.failure_probability("0.7", "0.1").mid()) == pytest.approx(reference, abs=1e-5)


def test_tiny_failure_probabilities_keep_their_digits():
    ball = RegionDecoder(simple_code(1, 2)).failure_probability("0.03", digits=30)
    assert ball.rel_accuracy_bits() > 100
    assert float(ball.mid()) == pytest.approx(2 * math.erfc(math.sqrt(math.pi) / 2 / 0.03 / math.sqrt(2)), rel=1e-9)
    assert RegionDecoder(simple_code(2, 1)).failure_probability(1) == 0
    table = RegionDecoder(simple_code(2, 3)).failure_probability(1, [["0.7", "0.1"], ["0.1", "0.1"]])
    assert table.overlaps(RegionDecoder(simple_code(2, 3)).failure_probability(1, "0.3"))


@pytest.mark.parametrize(("c", "sigma"), [(1, "1e-30"), (10**9 + 1, "0.001"), (10**9 + 1, "5000")])
def test_far_tails_and_very_many_empty_regions(c, sigma):
    ball = RegionDecoder(simple_code(c, 2)).failure_probability(sigma)
    with mpmath.workdps(100):
        x = mpmath.sqrt(mpmath.pi * c / 8) / mpmath.mpf(sigma)
        flip = sum((-1) ** n * mpmath.erfc((2 * n + 1) * x) for n in range(5))
        assert abs(mpmath.mpf(tuple(map(int, ball.mid().man_exp()))) / (2 * flip - flip**2) - 1) < 1e-14


@pytest.mark.parametrize("sigma", ["1e30", "1e-200"])
def test_noise_past_the_limits(sigma):
    with pytest.raises(InputError, match=r"too many regions|orders of magnitude"):
        RegionDecoder(simple_code(3, 2)).failure_probability(sigma)


@given(randoms, st.sampled_from([0, 1, None]))
def test_closest_point_corrects_within_half_the_distance(random, weight):
    code = random_code(random)
    radius = distance(code, None if weight is None else 2 * weight).squared_correctable_radius
    assume(0 < radius < 100)
    direction = np.array([random.gauss(0, 1) for _ in range(2 * code.modes)])
    shifts = [Fraction(x) for x in direction / np.linalg.norm(direction) * 0.99 * float(radius) ** 0.5]
    hit = random.sample(range(len(code.qudits)), len(code.qudits) if weight is None else min(weight, len(code.qudits)))
    error = Operator(shifts + [random.randrange(9) * (j in hit) for j in range(len(code.qudits))] * 2, code.qudits)
    assert ClosestPointDecoder(code, "any" if weight is None else weight).decode(error).success


@given(randoms)
def test_no_shorter_error_has_the_same_syndrome(random):
    code = random_code(random, roots=False)
    error = Operator(
        [Fraction(random.randint(-50, 50), 7) for _ in range(2 * code.modes)] + [0] * 2 * len(code.qudits), code.qudits
    )
    correction = ClosestPointDecoder(code).decode(error).correction
    assert not any(code.syndrome(correction * error))
    assert not correction.weight
    pure = [
        op ** math.prod(code.qudits)
        for op in (*code.stabilizers, *(x for pair in code.logicals for x in (pair.x, pair.z)))
    ]
    for first, second in itertools.product(pure + [op.inverse() for op in pure] + [error**0], repeat=2):
        assert (correction * first * second).norm >= correction.norm


def test_closest_point_on_the_square_lattice_is_rounding():
    decoder = ClosestPointDecoder(simple_code(1, [2, 8]))
    error = Operator(["7/10*sqrt(2)/2", "-13/10*sqrt(2)/4", "1/10", 0])
    assert decoder.decode(error).correction == Operator(["3/10*sqrt(2)/2", "3/10*sqrt(2)/4", "-1/10", 0])


def test_choices_of_qudit_errors():
    code = five_qudit_code()
    error = Operator.on(code.space, x=[0, 0, 1, 0, 0])
    assert ClosestPointDecoder(code, 1).decode(error).success
    assert ClosestPointDecoder(code, ["X3", "Z1"]).decode(error).success
    assert ClosestPointDecoder(code, "any", among=[2]).decode(error).success
    with pytest.raises(NotApplicableError, match="no error with the allowed"):
        ClosestPointDecoder(code, ["Z1"]).decode(error)


def test_bad_input():
    with pytest.raises(InputError, match="breaks a relation"):
        ClosestPointDecoder(code := case("surface_3_gkp")).correction(["1/7"] + [0] * (len(code.stabilizers) - 1))
    with pytest.raises(InputError, match="add up to 1"):
        RegionDecoder(simple_code(3, 2), "balanced", widths=["1/2"] * 3)
    with pytest.raises(NotApplicableError, match="logical modes"):
        ClosestPointDecoder(constructions.logical_mode_code())
