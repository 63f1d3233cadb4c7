import itertools
import pickle
from fractions import Fraction
from math import gcd, prod
from random import Random

import pytest
import sympy
from flint import fmpz_mat
from hypothesis import given, settings
from hypothesis import strategies as st
from support import antisymmetric, flint, randoms, unimodular
from sympy.matrices.normalforms import invariant_factors

from lca_exact import (
    InputError,
    NotApplicableError,
    SplitOrthogonal,
    alternating_smith,
    bezout,
    exact_matrix,
    integer_kernel,
    lattice_basis,
    pfaffian,
    saturation,
    unimodular_completion,
)
from lca_exact.exact import flint_matrices as fm
from lca_exact.integer.hermite import hermite_form
from lca_exact.integer.lattices import solve_integer


def checked_form(rows):
    form = alternating_smith(rows)
    assert form.transform.T @ form.normal_form @ form.transform == exact_matrix(rows)
    assert form.transform @ form.inverse == fm.identity(len(rows))
    assert form.inverse.integral() is not None
    assert all(a > 0 and b % a == 0 for a, b in itertools.pairwise([*form.invariants, 0]))
    return form


def expanded_pfaffian(rows):
    if not rows:
        return 1
    minors = (
        [[x for b, x in enumerate(row) if b not in (0, j)] for a, row in enumerate(rows) if a not in (0, j)]
        for j in range(len(rows))
    )
    return sum((-1) ** (j + 1) * rows[0][j] * expanded_pfaffian(minor) for j, minor in enumerate(minors) if j)


@settings(max_examples=300)
@given(randoms, st.integers(0, 7))
def test_smith_form_has_the_elementary_divisors(random, size):
    scales = [random.choice([0, 1, 1, 2, 3, 4, 6]) for _ in range(size)]
    rows = [[x * a * b for x, b in zip(row, scales)] for row, a in zip(antisymmetric(random, size, 3), scales)]
    divisors = [abs(x) for x in invariant_factors(sympy.Matrix(rows)) if x] if size else []
    assert list(checked_form(rows).invariants) == divisors[::2]


@given(randoms, st.integers(0, 8))
def test_rational_matrices_and_the_signed_pfaffian(random, size):
    rows = antisymmetric(random, size, 5, (1, 2, 3))
    form = checked_form(rows)
    assert pfaffian(rows) == expanded_pfaffian(rows)
    assert abs(pfaffian(rows)) == (prod(form.invariants) if form.rank == size else 0)
    assert pickle.loads(pickle.dumps(form)) == form


def test_the_sign_survives_a_multiple_of_the_first_prime():
    assert pfaffian([[0, -65537], [65537, 0]]) == -65537


@pytest.mark.parametrize("kind", ["dense", "blocks", "scrambled", "low rank"])
def test_entries_stay_short(kind):
    random, size = Random(1), 60
    blocks = fm.paired([random.randint(1, 200) for _ in range(10 if kind == "low rank" else 30)], size, fmpz_mat)
    change = fm.identity(size) if kind == "blocks" else unimodular(random, size, 1)
    rows = antisymmetric(random, size) if kind == "dense" else (change.transpose() * blocks * change).tolist()
    form = checked_form(rows)
    assert (
        fm.height_bits(form.transform.to_flint()) <= (4 if kind == "dense" else 20) * prod(form.invariants).bit_length()
    )


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([[0, 1], [1, 0]], r"entry \(1, 2\)"),
        ([[0, 0], [0, 3]], r"entry \(2, 2\)"),
        ([[0, 1]], "square"),
        ([[0, 1], [1]], "row 2"),
        ([[0, "sqrt(2)"], ["-sqrt(2)", 0]], "rational"),
        (5, "matrix"),
    ],
)
def test_bad_matrices_name_the_cause(rows, cause):
    for function in (alternating_smith, pfaffian):
        with pytest.raises(InputError, match=cause):
            function(rows)


def test_bezout_pairs_have_the_least_a():
    for c, d in itertools.product(range(1, 13), range(-13, 14)):
        if gcd(c, d) == 1:
            a = min((a for a in range(-c, c + 1) if (1 + a * d) % c == 0), key=lambda a: (abs(a), a))
            assert bezout(c, d) == (a, (1 + a * d) // c)
    with pytest.raises(InputError, match=r"gcd\(4, 6\) = 2"):
        bezout(4, 6)


@given(randoms, st.integers(1, 4), st.integers(1, 5))
def test_lattice_operations(random, height, width):
    matrix = fmpz_mat([[random.randint(-2, 2) * random.choice([1, 2, 6]) for _ in range(width)] for _ in range(height)])
    basis, kernel, saturated = (f(matrix).as_integers() for f in (lattice_basis, integer_kernel, saturation))
    assert basis.ncols() == saturated.ncols() == matrix.rank() == width - kernel.ncols()
    assert basis.transpose().hnf().tolist() == matrix.transpose().hnf().tolist()[: basis.ncols()]
    assert not matrix * kernel
    assert solve_integer(saturated, matrix) is not None
    for primitive in (kernel, saturated):
        completed = unimodular_completion(primitive).as_integers()
        assert abs(completed.det()) == 1
        assert fm.take(completed, None, range(primitive.ncols())) == primitive


def test_only_primitive_columns_complete():
    with pytest.raises(InputError, match="index 2"):
        unimodular_completion([[2], [4]])


@given(randoms)
def test_modular_hermite_form_is_flints(random):
    matrix = (
        unimodular(random, 20)
        * fm.diagonal([random.choice([1, 2, 3, 4, 12]) for _ in range(20)])
        * unimodular(random, 20)
    )
    assert hermite_form(matrix) == matrix.hnf()


@given(randoms)
def test_split_orthogonal_group_acts(random):
    generators = SplitOrthogonal.generators(3)
    g, h = (random.choice(generators) @ random.choice(generators) @ generators[-1] for _ in "gh")
    theta = [
        [0, Fraction(1, 101), Fraction(3, 103)],
        [Fraction(-1, 101), 0, Fraction(7, 107)],
        [Fraction(-3, 103), Fraction(-7, 107), 0],
    ]
    assert g.matrix.to_flint().det() == 1
    assert (g @ g.inverse()).matrix == fm.identity(6)
    assert (g @ h).act(theta) == g.act(h.act(theta)) == -g.act(h.act(theta)).T


def test_standard_generators_and_membership():
    theta, change = antisymmetric(Random(3), 2), [[2, 1], [1, 1]]
    assert SplitOrthogonal.rotation(change).act(theta) == flint(change) * flint(theta) * flint(change).transpose()
    assert SplitOrthogonal.translation(theta).act(theta) == 2 * flint(theta)
    assert not SplitOrthogonal.contains([[0, 1], [1, 0]])
    assert not SplitOrthogonal.contains([[1, 1], [0, 1]])
    with pytest.raises(NotApplicableError, match="singular"):
        SplitOrthogonal.flip(2).act([[0, 0], [0, 0]])
    with pytest.raises(InputError, match="determinant is -1"):
        SplitOrthogonal.flip(3)
