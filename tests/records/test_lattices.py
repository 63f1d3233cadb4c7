"""The parts of the search: gluings, neighbours, seeds, climbs, and the way back to exact codes."""

import itertools
import math

import numpy as np
import pytest
from flint import fmpq
from hypothesis import given, settings
from support import floats, randoms

from lca_exact import alternating_smith, best_known, distance, exact_matrix
from lca_exact.records import seeds
from lca_exact.records.climbing import Climber, directions_of, shaken
from lca_exact.records.gluings import glued_code, gluings_of, prime_powers
from lca_exact.records.problems import lattice_of
from lca_exact.records.recipes import code_of, recipe_for
from lca_exact.records.rounds import Find, Search
from lca_exact.records.shapes import Lost, Shape, symplectic_form


def values_of(shape):
    """By the exact Smith form, which the search does not use for this."""
    return tuple(fmpq(h, shape.denominator) for h in alternating_smith(shape.pairings().tolist()).invariants)


def random_gluing(random):
    qudits = [random.choice([2, 3, 4, 5, 6, 8, 9, 12]) for _ in range(random.randint(0, 3))]
    modes, dimension = random.randint(1, 3), random.choice([2, 3, 4, 5, 6, 8, 12, 18])
    return random.choice(gluings_of(modes, qudits, dimension)), modes, qudits, dimension


@given(randoms)
def test_a_gluing_gives_a_code_with_the_parameters_and_logicals_that_it_promises(random):
    gluing, modes, qudits, dimension = random_gluing(random)
    sides = [fmpq(random.randint(1, 5), random.randint(1, 5)) for _ in range(modes)]
    diagonal = sides + [value / side for value, side in zip(gluing.values, sides)]
    logicals = exact_matrix([[entry * (i == j) for j in range(2 * modes)] for i, entry in enumerate(diagonal)])
    code = glued_code(logicals, gluing.values, gluing.qudits, gluing.powers())
    assert (code.modes, list(code.qudits), code.dimension, code.logical_modes) == (modes, qudits, dimension, 0)
    lengths = [side**2 for side, value in zip(diagonal, gluing.values * 2) if value.q > 1]
    for role in gluing.roles:
        if role.held > 1 and role.mode is not None:
            lengths.append(diagonal[modes + role.mode] ** 2)
    assert distance(code, threads=1).high == min(lengths, default=None)
    assert prime_powers(code.logical_dimensions) == gluing.logical_factors
    assert values_of(seeds.product_lattice(gluing.stacked_values)) == gluing.values


def test_every_logical_group_is_tried():
    assert [gluing.logical_factors for gluing in gluings_of(3, [], 8)] == [[2, 2, 2], [2, 4], [8]]
    assert [gluing.logical_factors for gluing in gluings_of(2, [], 8)] == [[2, 4], [8]]


@pytest.mark.parametrize(
    "source", [seeds.blind, seeds.cyclotomic, seeds.cyclic, seeds.concatenated, seeds.known, seeds.from_fewer_modes]
)
def test_seeds_have_the_form_and_the_symmetries_that_they_claim(source):
    values, random, shapes = (fmpq(1, 2), fmpq(1), fmpq(1), fmpq(3)), np.random.default_rng(1), []
    while len(shapes) < 3:
        try:
            shapes.append(source(values, random))
        except Lost:
            continue
    for shape in shapes:
        assert values_of(shape) == values
        for symmetry, action in zip(shape.symmetries, shape.actions(), strict=True):
            assert np.allclose(symmetry.T @ symmetry, np.eye(8))
            assert np.allclose(symmetry @ shape.basis, shape.basis @ action)


def test_the_short_logicals_are_those_of_a_brute_force_search():
    shape = seeds.blind([fmpq(1, 2), fmpq(3)], np.random.default_rng(2))
    points = np.array(list(itertools.product(range(-6, 7), repeat=4))) @ shape.basis.T
    pairings = points @ symplectic_form(2) @ shape.basis
    norms = np.sort(np.square(points[np.abs(pairings - np.rint(pairings)).max(axis=1) > 0.1]).sum(axis=1))
    listed = np.sort(np.square(shape.short_logicals(10)[1]).sum(axis=1))
    assert np.allclose(listed[:10], norms[:20:2])


def test_a_climb_on_one_mode_ends_at_the_hexagonal_code():
    climber = Climber(Shape(np.array([[3, 0.4], [0, 1 / 9]]), 3), lambda: None)
    climber.climb(8, 10)
    climber.polish()
    assert climber.value == pytest.approx(2 / math.sqrt(3) / 3, rel=1e-10)
    assert values_of(climber.shape) == (fmpq(1, 3),)


@settings(max_examples=12)
@given(randoms)
def test_rounding_gives_an_exact_code_that_loses_under_1e_7(random):
    gluing, modes, qudits, dimension = random_gluing(random)
    if gluing.denominator > 1:
        shape = seeds.product_lattice(gluing.values)
        shape = shaken(shape, directions_of(shape), 0.7, np.random.default_rng(random.getrandbits(32))).settled()
        recipe = recipe_for(shape, gluing)
        code = code_of(recipe, gluing.qudits)
        assert "shears" in recipe
        assert (code.modes, list(code.qudits), code.dimension) == (modes, qudits, dimension)
        assert float(distance(code, threads=1).high) > shape.squared_distance() - 1e-7 * min(
            1, shape.squared_distance()
        )


def test_a_closed_form_is_found_through_a_rotation_and_a_change_of_basis():
    (gluing,), (cosine, sine) = gluings_of(1, [5], 2), (math.cos(1), math.sin(1))
    basis = np.array([[cosine, -sine], [sine, cosine]]) @ seeds.product_lattice(gluing.values).basis @ [[2, 1], [1, 1]]
    code = code_of(recipe_for(Shape(basis, 2).settled(), gluing), (5,))
    assert str(distance(code).squared) == "5*sqrt(3)/3"
    assert abs(np.linalg.det(floats(code.t_cv))) == pytest.approx(2 / 5)


@pytest.mark.parametrize(("parameters", "top"), [((8, [], 2), "7/3"), ((6, [3], 2), "3")])
def test_the_last_ascent_reaches_a_top_with_hundreds_of_shortest_logicals(parameters, top):
    (record,), (gluing,) = best_known(*parameters), gluings_of(*parameters)
    if float(record.squared) > float(fmpq(top)) + 1e-6:
        pytest.skip("the table has moved on to a higher hill")
    shape = lattice_of(record.code, "pure_displacement")
    below = Find.of(shaken(shape, directions_of(shape), 1e-4, np.random.default_rng(0)), 0)
    search = Search([gluing], 0, [below._replace(is_finished=True)])
    search.finish(lambda: None)
    assert str(distance(code_of(recipe_for(search.best.shape, gluing), gluing.qudits), threads=1).squared) == top


def test_a_find_is_packed_bit_for_bit():
    find = Find.of(seeds.cyclic([fmpq(1, 2), fmpq(1)], np.random.default_rng(3)), 0)
    again = Find.unpacked(find.packed(), [1])
    assert again[:5] == find[:5]
    assert np.array_equal([again.shape.basis, *again.shape.symmetries], [find.shape.basis, *find.shape.symmetries])
