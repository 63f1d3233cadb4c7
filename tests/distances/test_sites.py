"""Searches over sites: against the lattice search, against brute force, and against published distances."""

import itertools
import math
from fractions import Fraction
from random import Random

import numpy as np
import pytest
from hypothesis import assume, given, settings
from support import BICYCLES, five_qudit_code, on_sites, random_gate, random_qudit_code, randoms, rebased, shuffled

import lca_exact as lca
from lca_exact import certify, distance, qudit_distance, simple_code, verify
from lca_exact import constructions as made
from lca_exact.distances import prover
from lca_exact.distances.sites import sites_of
from lca_exact.distances.symmetries import symmetries_of

WAYS = ["clusters", "symmetries", "trellis", "covers"]


def inner_code(random, dimension):
    hybrid = simple_code(random.choice([c for c in (2, 3, 5) if math.gcd(c, dimension) == 1]), dimension)
    options = [
        None,
        made.square_gkp(dimension),
        made.hexagonal_gkp(dimension),
        made.rectangular_gkp(2, dimension),
        hybrid,
    ]
    options += [made.d4_gkp(), made.tesseract_gkp()] * (dimension == 2)
    chosen = random.choice(options)
    return chosen.transformed(random_gate(random, chosen.space)) if chosen and random.random() < 0.2 else chosen


def random_outer(random, most=4):
    qudits = [random.choice([2, 2, 2, 3, 4, 6]) for _ in range(random.randint(2, most))]
    return random_qudit_code(random, qudits, random.randint(1, len(qudits) - 1))


@pytest.mark.parametrize("way", WAYS)
@settings(max_examples=15)
@given(random=randoms)
def test_sites_give_the_profile_that_the_lattice_does(way, random):
    outer = random_outer(random) if random.random() < 0.6 else made.qudit_code(["XXXX", "ZZZZ"])
    inner = {c: inner_code(random, c) for c in outer.qudits}
    is_alike = random.random() < 0.5
    code = made.concatenate(outer, [inner[c] if is_alike else inner_code(random, c) for c in outer.qudits])
    assume(code.modes and code.dimension > 1)
    code = shuffled(random, rebased(random, code, 1))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(prover.Prover, "_suits_sites", lambda *_: False)
        by_lattice = certify(code, profile=True)
    with on_sites(way):
        certificate = certify(code, distance=True, profile=True)
    found, wanted = ([claim["squared"] for claim in c.claims["profile"]] for c in (certificate, by_lattice))
    assert found == wanted
    assert verify(by_lattice)
    assert verify(certificate)


def weight_by_brute_force(code):
    """The lightest Pauli that commutes with the checks and is no product of them."""
    moduli, count = np.array(code.qudits * 2), len(code.qudits)
    checks = np.array(code.t_dv.tolist()).T
    group = {(0,) * len(moduli)}
    for check in checks:
        group = {tuple((v + n * check) % moduli) for v in group for n in range(math.lcm(*code.qudits))}
    paulis = np.array(list(itertools.product(*map(range, moduli))))
    pairings = paulis @ (np.hstack([checks[:, count:], -checks[:, :count]]) * (12 // moduli)).T
    logicals = np.array([pauli for pauli in paulis[~(pairings % 12).any(axis=1)] if tuple(pauli) not in group])
    return ((logicals[:, :count] != 0) | (logicals[:, count:] != 0)).sum(axis=1).min()


@pytest.mark.parametrize("way", [*WAYS, "subsets"])
@settings(max_examples=20)
@given(random=randoms)
def test_qudit_distance_against_brute_force(way, random):
    qudits = random.choice([[2] * 7, [3] * 5, [4] * 4, [2, 2, 3, 3, 6], [2, 4, 4, 2, 2]])
    code = random_qudit_code(random, qudits, len(qudits) - 1)
    with on_sites(way), pytest.MonkeyPatch.context() as patch:
        patch.setattr(prover, "_LARGE_QUDIT", 0 if way == "subsets" else 64)
        found, certificate = qudit_distance(code), certify(code, profile=True)
    assert found.weight == found.witness.weight == weight_by_brute_force(code)
    assert not code.logical_action(found.witness).is_scalar
    assert [claim["squared"] for claim in certificate.claims["profile"]].count("oo") == found.weight
    assert verify(certificate)


@pytest.mark.parametrize("way", [*WAYS, "subsets"])
@pytest.mark.parametrize("dimension", [2, 3, 5, 6])
def test_the_five_qudit_code_has_distance_three(way, dimension):
    with on_sites(way), pytest.MonkeyPatch.context() as patch:
        patch.setattr(prover, "_LARGE_QUDIT", 0 if way == "subsets" else 64)
        certificate = certify(five_qudit_code(dimension), profile=True)
    assert "the qudit distance is 3" in verify(certificate).proven
    assert "acts is $3$" in lca.render(certificate, "markdown")


def test_the_qudit_distance_of_other_codes():
    assert qudit_distance(five_qudit_code(10**9 + 7)).weight == 3
    assert qudit_distance(made.qudit_code(["XX", "ZZ"])).weight == math.inf
    assert verify(certify(made.qudit_code(["XX", "ZZ"]), profile=True))
    with pytest.raises(lca.NotApplicableError, match="no modes"):
        qudit_distance(simple_code(3, 2))
    stopped = qudit_distance(made.bivariate_bicycle_code(*BICYCLES[72]), time_limit=0)
    assert (stopped.proven, stopped.weight) == (False, None)
    assert stopped.lower_bound <= 6 <= stopped.upper_bound == stopped.witness.weight


@pytest.mark.parametrize(("length", "logicals", "weight"), [(72, 12, 6), (90, 8, 10), (108, 8, 10), (144, 12, 12)])
def test_published_bicycle_codes(length, logicals, weight):
    outer = shuffled(Random(length), made.bivariate_bicycle_code(*BICYCLES[length]))
    assert (len(outer.qudits), outer.dimension, qudit_distance(outer).weight) == (length, 2**logicals, weight)
    certificate = certify(shuffled(Random(0), made.encode_in_gkp(outer)), distance=True)
    assert certificate.claims["pure_displacement"]["squared"] == str(Fraction(weight, 2))
    assert verify(certificate)
    assert lca.load(certificate.text.encode()).dimension == 2**logicals


@pytest.mark.parametrize("dimension", [2, 3])
def test_a_hypergraph_product_of_rings_is_the_toric_code(dimension):
    rings = [np.eye(n, dtype=int) - np.roll(np.eye(n, dtype=int), 1, axis=1) for n in (4, 5)]
    code = made.hypergraph_product_code(*rings, dimension)
    assert (len(code.qudits), code.dimension, qudit_distance(code).weight) == (40, dimension**2, 4)


def test_checks_halves_and_symmetries_come_back_from_any_generators():
    code = made.concatenate(made.bivariate_bicycle_code(*BICYCLES[72]), made.hexagonal_gkp())
    random, size = Random(0), len(code.phases)
    mixing = np.eye(size, dtype=int) + np.triu([[random.random() < 0.1 for _ in range(size)] for _ in range(size)], 1)
    sites = sites_of(shuffled(random, lca.Code(code.t_cv @ lca.exact_matrix(mixing))), lambda: None)
    assert [len(check) for check in sites.checks] == [6] * 72
    assert list(map(len, sites.components)) == [72, 72]
    orbit, symmetries = {0}, symmetries_of(sites)
    for _ in range(30):
        orbit |= {symmetry.sites[n] for symmetry in symmetries for n in orbit}
    assert len(orbit) >= 72


def test_a_large_surface_code_goes_on_a_trellis():
    certificate = certify(shuffled(Random(0), made.surface_gkp(13)), distance=True)
    assert certificate.claims["pure_displacement"]["squared"] == "13/2"
    assert "order" in certificate.to_dict()["witnesses"]["pure_displacement"]
    assert verify(certificate)


def test_modes_that_roots_tie_together_make_one_site():
    mixer = [
        ["1/2", "-sqrt(3)/2", 0, 0],
        ["sqrt(3)/2", "1/2", 0, 0],
        [0, 0, "1/2", "-sqrt(3)/2"],
        [0, 0, "sqrt(3)/2", "1/2"],
    ]
    inner = made.tesseract_gkp().transformed(lca.Gate(mixer))
    code = made.concatenate(made.qudit_code(["IIIXXXX", "IXXIIXX", "XIXIXIX", "IIIZZZZ", "IZZIIZZ", "ZIZIZIZ"]), inner)
    certificate = certify(code, distance=True)
    assert certificate.claims["pure_displacement"]["squared"] == "3*sqrt(2)/2"
    assert "sites" in certificate.to_dict()["witnesses"]
    assert verify(certificate)


def test_a_stopped_search_over_sites_gives_true_bounds():
    code = made.encode_in_gkp(made.bivariate_bicycle_code(*BICYCLES[90]))
    lows = set()
    for nodes in (0, 100, 1000):
        result = distance(code, progress=lambda state, nodes=nodes: state.nodes > nodes)
        assert result.squared_lower_bound <= 5 <= result.squared_upper_bound == result.witness.squared_length
        lows.add(result.squared_lower_bound)
    assert len(lows) > 1


@pytest.mark.parametrize("text", ["", "x +", "x y z", "x^", "2 3", "x^2.5", "__import__('os')", "x ++ y", 7])
def test_a_bad_polynomial_is_named(text):
    with pytest.raises(lca.InputError, match=r"^a "):
        made.bivariate_bicycle_code(3, 3, text, "1")


def test_polynomials_as_people_write_them():
    spellings = ["x^3 + y + y^2", "x³+y+y²", "x**3 + y + y*y", "x^{-3} + 3y - y^2"]
    assert len({made.bivariate_bicycle_code(6, 6, text, "y^3 + x + x^2") for text in spellings}) == 1
