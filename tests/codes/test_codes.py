import pickle
from fractions import Fraction
from functools import reduce
from math import prod

import numpy as np
import pytest
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st
from support import (
    EXPECTED,
    case,
    flint,
    matrix_of,
    random_clifford,
    random_code,
    random_qudit_code,
    random_tori,
    randoms,
    rebased,
)

from lca_exact import (
    Code,
    InputError,
    LCAError,
    NotApplicableError,
    Operator,
    alternating_smith,
    certify,
    commutation_code,
    exact_matrix,
    morita_duality,
    simple_code,
    simple_factors,
    torus_code,
    verify,
)
from lca_exact.exact import flint_matrices as fm


@pytest.mark.parametrize("name", EXPECTED)
def test_known_parameters(name):
    code, expected = case(name), EXPECTED[name]
    found = code.modes, sorted(code.qudits), code.dimension, list(code.logical_dimensions)
    assert found == tuple(expected[key] for key in ("modes", "qudits", "dimension", "logical_dimensions"))


@given(randoms)
def test_qudit_codes_against_their_projectors(random):
    qudits = [random.choice([2, 3, 4, 6]) for _ in range(3)]
    code = random_qudit_code(random, qudits, random.randint(1, 3))
    projector = reduce(np.matmul, (sum(matrix_of(s**n) for n in range(12)) / 12 for s in code.stabilizers))
    assert np.isclose(projector.trace(), code.dimension)
    for pair in code.logicals:
        x, z = matrix_of(pair.x), matrix_of(pair.z)
        assert np.allclose(x @ projector, projector @ x)
        assert np.allclose(z @ x, np.exp(2j * np.pi / pair.dimension) * x @ z)
        assert all(np.allclose(np.linalg.matrix_power(m, pair.dimension) @ projector, projector) for m in (x, z))
    for _ in range(10):
        operator = random.choice(code.stabilizers) ** random.randint(0, 5) * Operator(
            [int(random.random() < 0.1) for _ in range(6)], qudits
        )
        operator = operator.times_phase(Fraction(random.randint(0, 1), 2))
        assert (operator in code) == np.allclose(matrix_of(operator) @ projector, projector)


@given(randoms)
def test_logical_action_and_change_of_generators(random):
    code = random_code(random)
    other = rebased(random, code)
    assert other == code == pickle.loads(pickle.dumps(code))
    assert hash(other) == hash(code)
    assert code.with_logicals(other.logicals).logicals == other.logicals
    pauli = Operator([random.randint(-5, 5) for _ in code.logical_space.moduli], code.logical_dimensions, "1/7")
    assert code.logical_action(other.stabilizers[0] * code.representative(pauli)) == pauli
    assert -other.stabilizers[0] not in code


@given(randoms, st.integers(1, 4))
def test_the_theorem_against_the_core(random, modes):
    theta, z = random_tori(random, modes)
    code, ratios = torus_code(theta, z), alternating_smith(flint(theta) - flint(z)).values
    assert code.dimension == code.origin.dimension
    assert code.logical_dimensions == tuple(ratio.p for ratio in ratios if ratio.p > 1)
    assert code.qudits == tuple(ratio.q for ratio in ratios if ratio.q > 1)
    assert verify(certify(code))


@given(randoms, st.integers(1, 3))
def test_the_duality_needs_only_a_rational_theta(random, modes):
    theta, z = random_tori(random, modes, (1, 5, 7))
    qudits = morita_duality(theta, z).space.qudits
    duality = morita_duality(theta, z, clifford=random_clifford(random, qudits).v_dv if qudits else None)
    size, count = 2 * modes, 2 * len(duality.c)
    form = np.zeros((size + count,) * 2, dtype=object)
    form[:size, :size] = fm.paired([1] * modes).tolist()
    form[size:, size:] = np.array(fm.paired([fmpq(1, c) for c in duality.c]).tolist(), dtype=object).reshape(
        count, count
    )
    t, s, j = duality.stabilizer_matrix, duality.logical_matrix, exact_matrix(form)
    assert t.T @ j @ t == flint(theta)
    assert s.T @ j @ s == -duality.morita_element.act(theta) == -duality.dual_torus
    assert (t.T @ j @ s).integral() is not None


def test_own_choices_in_the_theorem():
    theta, z = [[0, 1], [-1, 0]], [[0, "-2/3"], ["2/3", 0]]
    one = [[1, 0], [0, 1]]
    assert torus_code(theta, z, q=one, r=one) == simple_code(3, 2, 1)
    assert verify(
        certify(torus_code(theta, z, [["5/3", "sqrt(2)"], [0, 1]], q=[[0, 1], [1, 0]], clifford=[[2, 0], [0, 2]]))
    )
    assert verify(certify(torus_code(theta, z, q=[[0, 1], [1, 0]])))
    with pytest.raises(InputError, match="unimodular"):
        torus_code(theta, z, r=[[2, 0], [0, 1]])
    with pytest.raises(InputError, match="does not bring"):
        torus_code(fm.paired([1, 1]), 0 * fm.paired([1, 1]), q=fm.take(fm.identity(4), [1, 0, 2, 3]))


def test_products_keep_their_qudits_and_commutation_matrices_merge_them():
    assert simple_code([2, 3], [1, 5]).qudits == (2, 3)
    code = commutation_code(fm.paired([fmpq(1, 2), fmpq(5, 3)]))
    assert [(f.c, f.d, f.theta) for f in simple_factors(code)] == [(6, 1, 0), (1, 1, 4)]


def test_simple_codes_are_recognised_from_generators():
    assert [factor.dimension for factor in simple_factors(case("product_2_5"))] == [2, 5]
    with pytest.raises(NotApplicableError):
        simple_factors(case("hexagonal_lca"))


def test_huge_parameters_need_no_factoring():
    c = (2**521 - 1) * (2**607 - 1)
    code = simple_code(c, 2**1279 - 1)
    assert verify(certify(code, distance=True))
    assert code.t_cv[0, 0].is_positive
    assert verify(certify(simple_code(1, 10**5000 + 1)))


@pytest.mark.parametrize(
    ("t_cv", "counts"),
    [
        ([[1], [0]], (1, 0, 1)),
        ([[2, 3], [0, 0]], (1, 0, 1)),
        ([[2, 0], [0, 0], [0, 1], [0, 0]], (2, 1, 0)),
        ([[], []], (1, 1, 0)),
        ([[1, "sqrt(2)"], [0, 1], [0, 0], [0, 0]], (1, 0, 2)),
    ],
)
def test_logical_modes_and_rotors(t_cv, counts):
    code = Code(t_cv)
    assert (code.dimension, code.logical_modes, code.logical_rotors) == counts
    assert verify(certify(code, distance=True))


def test_a_rotor_is_moved_by_a_fraction_of_its_generator():
    code = Code([[2], [0]])
    assert Operator([4, 0]) in code
    assert Operator([1, 0]) not in code
    with pytest.raises(NotApplicableError, match="mode or rotor"):
        code.logical_action(Operator([1, 0]))


def test_missing_phases_are_chosen_and_reported():
    code = Code([[1, 0, 1], [0, 1, 1]])
    assert code.phases == (0, 0, Fraction(1, 2))
    assert "generator 3" in code.notes[0]
    assert Code(None, [3], [[1], [1]]).phases == (Fraction(1, 2),)


@given(randoms)
def test_consistent_phases_are_always_found(random):
    code = rebased(random, random_code(random))
    bare = Code(code.t_cv, code.qudits, code.t_dv if code.qudits else None)
    assert bare.dimension == code.dimension == prod(code.logical_dimensions)
    assert verify(certify(bare))


def test_layouts_and_trivial_qudits():
    rows = Code([[0, 0, "sqrt(2)", 0], [0, 0, 0, "sqrt(2)"], [1, 0, 0, 0], [0, 1, 0, 0]], layout="rows", order="qpqp")
    assert rows == simple_code(1, [1, 2])
    assert Code([[1, 0], [0, 1]], [1], [[1, 0], [1, 0]], [0, 0]).phases == (Fraction(1, 2), 0)


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: simple_code(4, 2), r"gcd\(4, 2\) = 2"),
        (lambda: simple_code([3, 0], 1), "factor 2: c must be at least 1"),
        (lambda: simple_code(1, 2, -2), "singular"),
        (lambda: simple_code([2, 3], [1]), "2 entries"),
        (lambda: torus_code([[0, 1], [-1, 0]], [[0, 1], [-1, 0]]), "singular"),
        (lambda: torus_code([[0]], [[0]]), "singular"),
        (lambda: torus_code([[0, "1/2"], ["-1/2", 0]], [[0, 0], [0, 0]]), "integer"),
        (lambda: torus_code([[0, 2], [-2, 0]], [[0, 0], [0, 0]], [[1, 0], [0, 1]]), r"entry \(1, 2\) is 1"),
        (lambda: Code([[1, 0, 0], [0, 1, "1/3"]]), "generators 1 and 3 do not commute.*2/3"),
        (lambda: Code([[1, 0], [0, "sqrt(2)"]]), r"2 - sqrt\(2\)"),
        (lambda: Code([[1, 0, 1], [0, 1, 1]], phases=[0, 0, 0]), "phases are inconsistent"),
        (lambda: Code([[1, "sqrt(2)"], [0, 0]]), "dense"),
        (lambda: Code([[1, "sqrt(2)"], ["sqrt(3)", "sqrt(6)"], [0, 0], [0, 0]]), "dense"),
        (lambda: Code([[1, 0], [0, 1]], phases=["sqrt(2)", 0]), "rational"),
        (lambda: Code([[1, 0]]), "2 rows for each mode"),
        (lambda: Code([[1, 0], [0, 1]], [2], [[1], [0]]), "2 generators"),
        (lambda: Code([[1, 0], [0, 1]], [2], [["1/2", 0], [0, 0]]), "row 1, column 1"),
        (
            lambda: simple_code(1, 3).with_logicals([simple_factors(simple_code(1, 3))[0].generating_logicals]),
            "not canonical",
        ),
    ],
)
def test_bad_codes_name_the_cause(build, cause):
    with pytest.raises(LCAError, match=cause):
        build()


def test_long_rational_entries_need_no_root():
    long = 7**20_000
    assert Code([[Fraction(2, long), 0], [0, long]]).logicals[0].dimension == 2
