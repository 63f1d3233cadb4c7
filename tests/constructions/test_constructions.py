from fractions import Fraction

import pytest
import sympy
from flint import nmod_mat
from hypothesis import assume, given
from support import case, five_qudit_code, random_qudit_code, randoms

from lca_exact import InputError, certify, distance, exact_matrix, simple_code, verify
from lca_exact import constructions as made
from lca_exact.exact import flint_matrices as fm


@pytest.mark.parametrize(
    ("name", "build"),
    [
        ("hexagonal_gkp", made.hexagonal_gkp),
        ("d4_gkp", made.d4_gkp),
        ("tesseract_gkp", made.tesseract_gkp),
        ("surface_3_gkp", made.surface_gkp),
        ("e8_lattice_lca", made.e8_lattice_code),
    ],
)
def test_known_codes(name, build):
    assert build() == case(name)


@pytest.mark.parametrize(
    ("build", "squared"),
    [
        (made.e8_matrix_code, Fraction(3, 2)),
        (made.e8_lattice_code, 3),
        (made.leech_lattice_code, 6),
        (lambda: made.e8_lattice_code(2, 1, 2), Fraction(4, 5)),
        (lambda: made.e8_matrix_code(1, 2), Fraction(1, 2)),
        (lambda: made.rectangular_gkp(3, 4), Fraction(1, 12)),
        (lambda: made.surface_gkp(4), 2),
        (lambda: made.lattice_code([["2/sqrt(3)", "1/sqrt(3)"], ["1/sqrt(3)", "2/sqrt(3)"]], 3, 2), sympy.sqrt(3)),
        (lambda: made.encode_in_gkp(five_qudit_code(3)), 1),
        (lambda: made.concatenate(five_qudit_code(), made.hexagonal_gkp()), sympy.sqrt(3)),
        (lambda: made.tensor_product(made.d4_gkp(), made.hexagonal_gkp(), simple_code(3, 1)), sympy.sqrt(3) / 3),
    ],
)
def test_certified_distances(build, squared):
    code = build()
    assert distance(code).squared == squared
    assert verify(certify(code, distance=True))


def test_the_leech_matrix_is_even_symplectic_and_symmetric():
    m, j = made.leech_matrix(), fm.paired([1] * 12)
    assert m == m.T
    assert m @ j @ m == j
    assert all(m[i, i] % 2 == 0 for i in range(24))


@given(randoms)
def test_concatenation_keeps_the_outer_codes_algebra(random):
    qudits = [random.choice([2, 3, 4]) for _ in range(3)]
    outer = random_qudit_code(random, qudits, 2)
    code = made.concatenate(
        outer, [random.choice([None, simple_code(1, c), simple_code(5, c), simple_code(c + 1, -1, 1)]) for c in qudits]
    )
    assert code.logical_dimensions == outer.logical_dimensions
    assert verify(certify(code))


@given(randoms)
def test_binary_codes_keep_their_matrix_mod_2(random):
    rows = [[random.randint(0, 1) for _ in range(8)] for _ in range(random.choice([2, 4, 6, 8]))]
    assume(nmod_mat(rows, 2).rank() == len(rows))
    code = made.binary_code(rows)
    assert exact_matrix(code.space.modulo(code.table.powers)).tolist() == rows
    assert verify(certify(code))


def test_subcodes_and_products():
    code = made.tensor_product(simple_code(3, 4), made.hexagonal_gkp())
    assert made.subcode(code, ["Z2^2"]).logical_dimensions == (2, 2)
    assert made.subcode(code, ["X1 X2^2", code.logicals[1].z ** 2]).dimension == 2
    assert made.tensor_product(simple_code(2, 3), simple_code(3, 2)) == simple_code([2, 3], [3, 2])
    assert made.qudit_code([[1, 1, 0, 0], [0, 0, 1, -1]], 5) == made.qudit_code(["X X", "Z Z^-1"], 5)


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: made.qudit_code(["XI", "ZI"]), "1 and 2 do not commute"),
        (lambda: made.qudit_code(["XX", "-XX"]), "inconsistent"),
        (lambda: made.qudit_code(["XQ"]), "character 2"),
        (lambda: made.qudit_code(["XX", "Z"]), "does not fit"),
        (lambda: made.qudit_code([[1, 0, 0, 1], [1, 0, 1, 0], [0, 1, 1, 0]]), "do not commute"),
        (lambda: made.qudit_code([[1, 0, 0, 0], [0, 0, 1, 0]]), "they commute in qpqp order"),
        (lambda: made.symplectic_matrix_code([[1, 1], [1, 1]], 3, 2), "not symplectic"),
        (lambda: made.lattice_code([[-1, 0], [0, -1]], 3, 2), "not positive definite"),
        (lambda: made.lattice_code([[1, 1], [0, 1]], 3, 2), "not symmetric"),
        (lambda: made.binary_code([[1, 1], [1, 1]]), "independent mod 2"),
        (lambda: made.concatenate(five_qudit_code(), simple_code(2, 3)), "qudit 1 has dimension 2"),
        (lambda: made.subcode(simple_code(3, 2), ["X", "Z"]), "do not commute"),
    ],
)
def test_bad_input_names_the_cause(build, cause):
    with pytest.raises(InputError, match=cause):
        build()
