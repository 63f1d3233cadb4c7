import itertools
from fractions import Fraction
from random import Random

import numpy as np
import pytest
import sympy
from hypothesis import assume, given, settings
from support import EXPECTED, case, five_qudit_code, floats, random_code, random_gate, randoms, rebased

from lca_exact import (
    ClosestPointDecoder,
    Code,
    Gate,
    Operator,
    cell_volume,
    certify,
    constructions,
    distance,
    distance_profile,
    exact_matrix,
    sensing_range,
    shortest_representative,
    simple_code,
    verify,
)
from lca_exact.search import lattice

KINDS = ("pure_displacement", "any_qudit_error")


def logicals_within(code, squared_radius):
    """By floats and brute force: (squared length, qudit weight, logical class) of each logical in a ball."""
    t_cv, t_dv, p, k = floats(code.t_cv), floats(code.t_dv), code.modes, len(code.qudits)
    form = floats(code.space.form)
    generators = np.vstack([t_cv, t_dv])
    logicals = np.array([[float(x) for x in op.vector] for pair in code.logicals for op in (pair.x, pair.z)])
    chosen = min(
        itertools.combinations(range(t_cv.shape[1]), 2 * p), key=lambda at: abs(np.linalg.det(t_cv[:, at])) < 1e-9
    )
    pairings = generators[:, chosen].T @ form
    reach = [int(np.linalg.norm(row[: 2 * p]) * squared_radius**0.5) + 1 for row in pairings]
    assume(np.prod([2.0 * r + 1 for r in reach]) * np.prod(code.qudits) ** 2 < 3e6)
    grid = np.array(list(itertools.product(*(range(-r, r + 1) for r in reach))))
    for powers in itertools.product(*map(range, code.qudits * 2)):
        shifts = np.linalg.solve(pairings[:, : 2 * p], (grid - pairings[:, 2 * p :] @ powers % 1).T).T
        shifts = shifts[(shifts**2).sum(axis=1) <= squared_radius + 1e-9]
        vectors = np.hstack([shifts, np.tile(powers, (len(shifts), 1))])
        syndromes = vectors @ form @ generators
        for vector in vectors[(abs(syndromes - syndromes.round()) < 1e-7).all(axis=1)]:
            label = tuple(
                np.rint(vector @ form @ logicals.T * np.repeat(code.logical_dimensions, 2))
                % np.repeat(code.logical_dimensions, 2)
            )
            yield (vector[: 2 * p] ** 2).sum(), sum(map(any, zip(powers[:k], powers[k:]))), label


@pytest.mark.parametrize("name", [name for name in EXPECTED if KINDS[0] in EXPECTED[name]])
def test_known_distances_with_certificates(name):
    certificate = certify(case(name), distance=True)
    assert [certificate.claims[kind]["squared"] for kind in KINDS] == [EXPECTED[name][kind] for kind in KINDS]
    assert verify(certificate)


@settings(max_examples=40)
@given(randoms)
def test_against_brute_force(random):
    code = random_code(random)
    assume(code.dimension > 1)
    profile, pair = distance_profile(code), code.logicals[0]
    shortest = shortest_representative(code, "Y1", "any_qudit_error")
    finite = [float(d.squared) for d in (*profile, shortest) if d.squared != sympy.oo]
    found = list(logicals_within(code, max(finite)))
    for weight, result in enumerate(profile):
        lengths = [length for length, w, label in found if w <= weight and any(label)]
        assert min(lengths, default=np.inf) == pytest.approx(float(result.squared), abs=1e-9)
        if result.witness:
            assert result.witness.weight <= weight
            assert not code.logical_action(result.witness).is_scalar
    wanted = (pair.dimension - 1, 1, *[0] * (2 * len(code.logicals) - 2))
    assert min(length for length, _, label in found if label == wanted) == pytest.approx(
        float(shortest.squared), abs=1e-9
    )
    assert code.logical_action(shortest.witness).without_phase() == code.logical_action(pair.x * pair.z).without_phase()
    assert verify(certify(code, distance=True))


@pytest.mark.parametrize(
    "name", ["hexagonal_lca", "tesseract_gkp", "sheared_lca", "five_qubit_3_encoded", "surface_3_gkp"]
)
def test_a_skewed_basis_gives_the_same_answer(name):
    skewed = rebased(Random(0), case(name), 10**13 if name == "surface_3_gkp" else 10**27)
    assert skewed.t_cv.magnitude() > 260
    certificate = certify(skewed, distance=True)
    assert [certificate.claims[kind]["squared"] for kind in KINDS] == [EXPECTED[name][kind] for kind in KINDS]
    assert verify(certificate)


def test_stabilizers_far_shorter_than_the_distance():
    squeeze = exact_matrix(
        [[Fraction(1, 10**40), "1/3", 0, 0], [0, 1, 0, 0], [0, 0, 10**40, 0], [0, 0, f"-{10**40}/3", 1]]
    )
    code = simple_code(1, [1, 2]).transformed(Gate(squeeze))
    assert distance(code).squared == pytest.approx(0.5)
    assert verify(certify(code, distance=True))


@pytest.mark.parametrize("squeezing", [10**9, 10**30])
@pytest.mark.parametrize("parameters", [(1, 25), (2, 3), (3, 2)])
def test_squeezed_and_sheared_codes(parameters, squeezing):
    """A triangular basis of these has steps that are tiny beside the distance, so it must not be searched."""
    code = constructions.tensor_product(simple_code(*parameters), simple_code(1, 1))
    small = Fraction(1, squeezing)
    squeezer = np.diag([small, 1, squeezing, 1])
    code = code.transformed(Gate(squeezer, qudits=code.qudits))
    for seed in range(4):
        sheared = code.transformed(random_gate(Random(seed), code.space, roots=False))
        assert len(verify(certify(sheared, distance=True, time_limit=60)).proven) == 5
        assert shortest_representative(sheared, "Y", time_limit=60).proven


def test_vectors_whose_overlap_has_a_root_of_its_own_are_not_orthogonal():
    code = Code([[2, "sqrt(2)/2"], [0, 2]])  # the Gram matrix is [[4, √2], [√2, 9/2]]
    assert verify(certify(code, distance=True))
    basis = floats(code.t_cv) / 4  # of the dual lattice
    points = np.array(list(itertools.product(range(-8, 9), repeat=2))) @ basis.T
    for position, momentum in itertools.product(np.arange(-7, 8), repeat=2):
        error = Operator.on(code.space, position=Fraction(position, 17), momentum=Fraction(momentum, 19))
        nearest = ((points - [position / 17, momentum / 19]) ** 2).sum(axis=1).min()
        assert float(ClosestPointDecoder(code).decode(error).correction.squared_length) == pytest.approx(nearest)


def test_the_exact_length():
    assert distance(simple_code(3, 2)).exact_length == sympy.sqrt(3 * sympy.pi)
    assert distance(simple_code(3, 1)).exact_length == sympy.oo


def test_near_ties_are_settled_exactly():
    code = constructions.rectangular_gkp(f"1 + sqrt(2)/{10**60}")
    assert sympy.simplify(distance(code).squared * 2 * (1 + sympy.sqrt(2) / 10**60)) == 1
    assert verify(certify(code, distance=True))


@pytest.mark.parametrize("size", [3, 5, 7])
def test_surface_codes(size):
    code = constructions.surface_gkp(size)
    assert [shortest_representative(code, pauli).squared * 2 for pauli in "XYZ"] == [size, 2 * size, size]
    certificate = certify(code, distance=True)
    assert certificate.claims[KINDS[0]]["squared"] == f"{size}/2"
    assert verify(certificate)


@given(randoms)
def test_the_trellis_and_the_plain_search_agree(random):
    code = random_code(random, roots=False)
    plain = [distance(code, kind).squared for kind in KINDS]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(lattice, "_log_tree_cost", lambda *_: 1e9)
        assert [distance(code, kind).squared for kind in KINDS] == plain
        assert verify(certify(code, distance=True))


def test_concatenated_profile():
    # A weight-3 logical pays 3/2 on each block without a qudit error, and 1/6 on each with one.
    code = constructions.concatenate(five_qudit_code(), simple_code(3, 2))
    assert [d.squared for d in distance_profile(code)] == [
        Fraction(9, 2) - Fraction(4, 3) * min(w, 3) for w in range(6)
    ]


def test_states_and_logical_modes():
    state = simple_code(5, 1)
    assert (distance(state).squared, sensing_range(state).squared, cell_volume(state)) == (sympy.oo, 5, 5)
    assert sensing_range(state).witness in state
    result = distance(constructions.logical_mode_code())
    assert (result.squared, result.witness) == (0, None)
    assert distance(simple_code(3, 2)).squared_correctable_radius == Fraction(3, 8)


def test_a_stopped_search_gives_true_bounds_and_no_distance():
    """How often a search reports depends on whether its loop is compiled yet, so we stop it by its nodes."""
    code = constructions.leech_lattice_code()
    for nodes in (0, 1):
        result = distance(code, progress=lambda state, nodes=nodes: state.nodes >= nodes, threads=1)
        assert (result.proven, result.squared, result.length) == (False, None, None)
        assert result.squared_lower_bound <= 6 <= result.squared_upper_bound == result.witness.squared_length


def test_an_unproven_distance_stays_out_of_the_certificate():
    certificate = certify(constructions.surface_gkp(5), distance=True, time_limit=0)
    assert verify(certificate)
    assert not set(KINDS) & set(certificate.claims)
