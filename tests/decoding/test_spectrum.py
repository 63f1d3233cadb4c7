import math
import pickle
import random
from collections import Counter
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from coset_sums import BruteForce
from hypothesis import assume, given, settings
from support import BICYCLES, case, five_qudit_code, random_code, randoms, rebased

import lca_exact as lca
from lca_exact import constructions as build
from lca_exact import logical_spectrum
from lca_exact.decoding.by_trellis import trellis_layout
from lca_exact.decoding.counting import TreeCount, TrellisCount
from lca_exact.decoding.spectrum import Spectrum
from lca_exact.exact.surd import Surd
from lca_exact.running.budget import Budget


def both_ways(code, radius):
    layout = trellis_layout(code, labelled=True, has_qudit_noise=False)
    counters = [TreeCount(code), *([TrellisCount(layout)] if layout else [])]
    return [Spectrum(radius, *counter.count(radius, Budget())) for counter in counters if counter.is_cheap(radius)]


@settings(max_examples=15)
@given(randoms)
def test_counts_and_the_whole_union_sum_agree_with_brute_force(random):
    code = rebased(random, random_code(random))
    assume(code.modes <= 2 and math.prod(code.space.moduli) < 300 and (least := lca.distance(code).high))
    reference = BruteForce(code, reach=5)
    vectors = np.pad(reference.box, ((0, 0), (0, len(code.space.moduli))))
    norms = (vectors[reference.logical_powers(vectors).any(axis=1)] ** 2).sum(axis=1)
    radius = least * random.choice([0, 1, 2])
    for spectrum in both_ways(code, radius):
        listed = [float(shell.squared) for shell in spectrum.shells for _ in range(shell.multiplicity)]
        assert listed == pytest.approx(sorted(norms[norms < float(radius) * (1 + 1e-9)]))
        for sigma in math.sqrt(float(least)) * np.array([0.1, 0.3, 0.5]):
            union = sum(map(math.erfc, np.sqrt(math.pi * norms) / (2 * sigma))) / 2
            assert min(union * (1 - 1e-12), 1) <= spectrum.float_bound(float(sigma)) <= 1


@pytest.mark.parametrize(
    "code", [build.surface_gkp(3), build.concatenate(five_qudit_code(), build.hexagonal_gkp()), case("five_qubit_3_encoded")]
)
def test_the_trellis_counts_what_the_enumeration_does(code):
    tree, trellis = both_ways(rebased(random.Random(0), code), Surd.of(3))
    assert tree == trellis
    assert len(tree.shells) > 1
    # Cut short, the list leaves the later shells to the tail, which must cover them.
    for short in both_ways(code, tree.counts[0][0]):
        for sigma in (0.2, 0.3, 0.4):
            listed = sum(shell.multiplicity * math.erfc(shell.length / sigma / 8**0.5) / 2 for shell in tree.shells)
            assert short.float_bound(sigma) >= listed


def test_known_multiplicities():
    assert [shell[::2] for shell in logical_spectrum(case("e8_lattice_lca")).shells] == [(3, 240), (6, 2160)]
    # A logical of weight 5 lifts to the modes with any signs. Count those of the qubit code by listing all its words.
    words = Counter()
    code = build.surface_gkp(5)
    rows = (np.array(code.t_cv.take(range(25)), dtype=float).T * 2**0.5).round().astype(int) % 2
    basis = list(dict.fromkeys(int("".join(map(str, row)), 2) for row in rows if row.any()))
    logicals = (np.array(code.logical_table.shifts.take(range(25)), dtype=float).T * 2**0.5).round().astype(int) % 2
    [logical] = [int("".join(map(str, row)), 2) for row in logicals if row.any()]
    span = {logical}
    for row in basis:
        span |= {word ^ row for word in span}
    words.update(word.bit_count() for word in span)
    shells = logical_spectrum(rebased(random.Random(0), code, 1)).shells
    first = 2 * words[5] * 2**5
    # The next shell also has those times one of the other half's four checks of weight 2, with its signs.
    second = 2 * words[7] * 2**7 + first * 4 * 2**2
    assert [shell[::2] for shell in shells[:2]] == [(Fraction(5, 2), first), (Fraction(7, 2), second)]


@pytest.mark.parametrize(("parameters", "sigma"), list(product([(3, 2), (1, 2), (2, 5)], ["0.02", "0.12", "0.25"])))
def test_the_bound_is_just_above_the_exact_rate(parameters, sigma):
    code = lca.simple_code(*parameters)
    exact, bound = lca.RegionDecoder(code).failure_probability(sigma, digits=30), logical_spectrum(code).failure_bound(sigma)
    assert not bound < exact
    assert bound < 1.01 * exact


def test_the_bound_is_above_a_sampled_rate_and_pickles():
    code = build.surface_gkp(3)
    [rate] = lca.error_rates(code, 0.42, shots=50_000, bound=True)
    assert rate.high < rate.bound < 2 * rate.failure
    for spectrum in map(logical_spectrum, (code, build.d4_gkp())):
        assert pickle.loads(pickle.dumps(spectrum)).failure_bound(0.3) == spectrum.failure_bound(0.3)


@pytest.mark.parametrize("code", [case("five_qubit_2_encoded"), five_qudit_code(), lca.simple_code(3, 1)])
def test_with_no_logical_displacement_shifts_never_fail(code):
    spectrum = logical_spectrum(code)
    assert (spectrum.shells, spectrum.float_bound(0.5)) == ((), 0)


@pytest.mark.parametrize(
    ("slip", "message"),
    [
        (lambda: logical_spectrum(build.d4_gkp(), -1), "negative"),
        (lambda: logical_spectrum(build.d4_gkp(), 10**400), "too many"),
        (lambda: logical_spectrum(build.surface_gkp(3), 10**400), "too many"),
        (lambda: logical_spectrum(build.d4_gkp()).failure_bound(0), "positive"),
        (lambda: logical_spectrum(build.logical_mode_code()), "logical modes"),
        (lambda: logical_spectrum(build.encode_in_gkp(build.bivariate_bicycle_code(*BICYCLES[72]))), "too costly"),
    ],
)
def test_bad_input_is_named(slip, message):
    with pytest.raises(lca.LCAError, match=message):
        slip()


def test_the_command(cli):
    status, document, _ = cli("spectrum", "--c", 1, "--d", 2, "--squared-radius", "5/2", "--sigma", "0.1,1/5", "--json")
    assert status == 0
    assert [(shell["squared"], shell["multiplicity"]) for shell in document["shells"]] == [("1/2", 4), ("1", 4), ("5/2", 8)]
    for bound in document["bounds"]:
        assert float(bound["upper"]) == pytest.approx(2 * math.erfc(math.sqrt(math.pi / 8) / bound["sigma"]), rel=1e-4, abs=0)
