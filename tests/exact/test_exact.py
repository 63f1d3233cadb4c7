import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy
from flint import fmpq, fmpz, fmpz_mat
from hypothesis import given, settings
from hypothesis import strategies as st
from support import randoms

from lca_exact import InputError, exact_matrix
from lca_exact.errors import InexactError, LimitError
from lca_exact.exact.coerce import to_surd
from lca_exact.exact.elimination import has_independent_columns, solve
from lca_exact.exact.parse import parse_number as number
from lca_exact.exact.printing import decimal_text, number_text, to_sympy

P, Q = 2**521 - 1, 2**607 - 1
ATOMS = [
    "1",
    "2/3",
    "sqrt(2)",
    "sqrt(6)",
    "3**(1/4)",
    "2**(1/3)",
    "sqrt(2 + sqrt(2))",
    "sqrt(2 - sqrt(2))",
    "sqrt(1 + sqrt(5))",
]


def expression(random, depth=3):
    if not depth:
        return random.choice(ATOMS)
    sign = random.choice("+-**/" if depth == 1 else "+-*")
    return f"({expression(random, depth - 1)}) {sign} ({expression(random, depth - 1)})"


@given(randoms)
def test_arithmetic_agrees_with_high_precision(random):
    text = expression(random)
    value, reference = number(text), sympy.sympify(text).evalf(80)
    assert abs(to_sympy(value).evalf(80) - reference) < 1e-60
    assert number(number_text(value)) == value == to_surd(to_sympy(value)) == pickle.loads(pickle.dumps(value))
    if abs(reference) > 1e-60:
        assert (value.sign(), float(value)) == (sympy.sign(reference), float(Fraction(str(reference))))
    else:
        assert not value


@pytest.mark.parametrize(
    ("left", "right"),
    [
        (f"sqrt({P * P * Q})", f"{P}*sqrt({Q})"),
        (f"sqrt({P * Q})*sqrt({P})", f"{P}*sqrt({Q})"),
        (f"sqrt({P * P * 1000003})", f"{P}*sqrt(1000003)"),
        (f"({P * P})**(1/4)", f"sqrt({P})"),
        ("sqrt(2 + sqrt(3))", "(sqrt(6) + sqrt(2))/2"),
        ("sqrt(4 + 3*sqrt(2))", "2**(1/4) + 2**(3/4)"),
        ("sqrt(10 + 2*sqrt(6) + 2*sqrt(10) + 2*sqrt(15))", "sqrt(2) + sqrt(3) + sqrt(5)"),
        ("sqrt(2 + sqrt(2))*sqrt(2 - sqrt(2))", "sqrt(2)"),
        ("1/(2**(1/3) - 1)", "1 + 2**(1/3) + 4**(1/3)"),
        ("−2√2", "-Sqrt[8]"),
        ("-2^2", "-4"),
        ("1//2", "2**-1"),
        ("3.0", "3"),
    ],
)
def test_equal_numbers_are_equal_and_hash_alike(left, right):
    assert number(left) == number(right)
    assert hash(number(left)) == hash(number(right))


def test_a_tiny_difference_has_a_sign():
    assert number(f"sqrt({10**400 + 1}) - {10**200}").sign() == 1


@pytest.mark.parametrize(
    "text", ["", "x", "1/0", "sqrt(-1)", "2**sqrt(2)", "pi", "1 2", "(1", "__import__('os')", "1/2√2", "٣", "nan"]
)
def test_what_is_no_exact_number_is_refused(text):
    with pytest.raises(InputError):
        number(text)


@pytest.mark.parametrize("value", [0.5, "0.7071", "1e23", 1e23, np.float64(1.5)])
def test_rounded_numbers_are_never_taken_as_exact(value):
    with pytest.raises(InexactError):
        to_surd(value)


@pytest.mark.parametrize("value", [True, None, 1j, [1], sympy.Symbol("x"), sympy.I, float("inf")])
def test_other_values_are_refused(value):
    with pytest.raises(InputError):
        to_surd(value)


@pytest.mark.parametrize(
    "text",
    [
        "9**9**9",
        "(" * 10_000 + "1" + ")" * 10_000,
        "-" * 5000 + "1",
        "1" * 200_000,
        "2**(1/1000)",
        "1e999999999",
        "(10**9999)**9999",
        "*".join(f"(1 + sqrt({p}))" for p in sympy.primerange(100)),
    ],
    ids=range(8),
)
def test_limits(text):
    with pytest.raises(LimitError):
        number(text)


@settings(max_examples=1500)
@given(
    st.lists(st.sampled_from([*"()+-*/^√. 0129e", "sqrt(", "**", "pi", "99", "(1/2)", "[", "]"]), max_size=14).map(
        "".join
    )
)
def test_any_text_gives_a_number_or_our_error(text):
    try:
        value = number(text)
    except InputError as error:
        assert "not an exact number" in str(error)
    else:
        assert number(number_text(value)) == value


def test_numbers_past_pythons_limit_on_digits():
    assert number_text(number("7" * 9000) * 3) == str(fmpz("7" * 9000) * 3)


@pytest.mark.parametrize(
    ("text", "digits", "wanted"),
    [
        ("999/1000", 2, "1.0"),
        ("-1/3", 3, "-0.333"),
        ("10**30*sqrt(2)", 4, "1.414e+30"),
        ("25", 1, "3e+1"),
        ("1/10**7", 2, "1.0e-7"),
    ],
)
def test_decimals(text, digits, wanted):
    assert decimal_text(number(text), digits) == wanted


@given(randoms)
def test_matrices_agree_with_sympy(random):
    a, b = ([[random.choice([*ATOMS, "0", "0"]) for _ in range(3)] for _ in range(3)] for _ in "ab")
    ours = (exact_matrix(a) @ exact_matrix(b).T - exact_matrix(b) * number("sqrt(3)")).take([2, 0], [1, 1, 0])
    theirs = (sympy.Matrix(a) * sympy.Matrix(b).T - sympy.Matrix(b) * sympy.sqrt(3)).extract([2, 0], [1, 1, 0])
    assert (ours.to_sympy() - theirs).evalf(50).norm() < 1e-40
    assert all(abs(int(x) - y.evalf(60) * 2**70) < 1 for x, y in zip(ours.scaled(70).entries(), theirs))
    assert pickle.loads(pickle.dumps(ours)) == ours


def test_every_kind_of_matrix_is_accepted():
    rows = [[1, 2], [3, 4]]
    kinds = [
        np.array(rows),
        sympy.Matrix(rows),
        fmpz_mat(rows),
        [["1", Fraction(2)], (fmpq(3), np.int8(4))],
        np.array(rows, dtype=float),
    ]
    assert all(exact_matrix(kind).tolist() == rows for kind in kinds)


def test_linear_algebra_over_the_reals():
    matrix = exact_matrix([["1 + sqrt(2)", 1], ["sqrt(3)", "sqrt(5)"]])
    assert matrix @ solve(matrix, matrix.T) == matrix.T
    assert has_independent_columns(matrix)
    assert not has_independent_columns(exact_matrix([[1, "sqrt(2)"], ["sqrt(3)", "sqrt(6)"]]))


def test_a_matrix_scales_iterates_and_goes_into_numpy():
    matrix = exact_matrix([[1, "sqrt(2)"], [0, "1/3"]])
    assert Fraction(3, 2) * matrix == matrix * Fraction(3, 2) == exact_matrix([["3/2", "3/sqrt(2)"], [0, "1/2"]])
    assert list(matrix) == matrix.tolist() == np.array(matrix).tolist()
    assert np.array(matrix, dtype=float).tolist() == [[1, 2**0.5], [0, 1 / 3]]
    assert np.array(exact_matrix([[1, 2]]), dtype=int).tolist() == [[1, 2]]
    with pytest.raises(InputError, match="cut off"):
        np.array(matrix, dtype=int)
