import itertools
import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given
from support import matrix_of, random_clifford, random_gate, randoms, weyl_matrix

from lca_exact import (
    ConditionalDisplacement,
    Gate,
    InputError,
    NotApplicableError,
    Operator,
    PhaseSpace,
    clifford_gate,
    lift_symplectic,
)
from lca_exact.constructions import e8_matrix
from lca_exact.phase_space.pauli_strings import to_pauli
from lca_exact.phase_space.space import interleaved

QUDITS = [2, 3, 4]


def random_operator(random, space):
    shifts = [random.choice(["0", "1/3", "sqrt(2)", "-sqrt(3)/2"]) for _ in range(2 * space.modes)]
    return Operator(
        shifts + [random.randint(-9, 9) for _ in space.moduli], space.qudits, Fraction(random.randrange(12), 12)
    )


@given(randoms)
def test_operators_multiply_as_their_matrices_do(random):
    vectors = [[random.randint(-9, 9) for _ in range(6)] for _ in "ab"]
    (a, b), (left, right) = (
        [Operator(v, QUDITS, "1/5") for v in vectors],
        [weyl_matrix(QUDITS, v, 0.2) for v in vectors],
    )
    power = random.randint(-5, 5)
    assert np.allclose(matrix_of(a * b), left @ right)
    assert np.allclose(matrix_of(a**power), np.linalg.matrix_power(left, power))
    assert np.allclose(left @ right, np.exp(2j * np.pi * float(a.commutator(b))) * right @ left)


@given(randoms)
def test_printed_paulis_read_back(random):
    operator = random_operator(random, PhaseSpace(0, QUDITS)).without_phase()
    assert operator.is_scalar or to_pauli(str(operator), operator.space) == operator


def test_phases_can_be_irrational():
    a, b = Operator([1, 0]), Operator([0, "sqrt(2)"])
    assert a.commutator(b) == 2 - sympy.sqrt(2)
    assert a * b * a.inverse() * b.inverse() == Operator([0, 0], phase="-sqrt(2)")


@pytest.mark.parametrize("c", range(2, 7))
def test_y_has_the_order_of_its_qudit(c):
    assert (to_pauli("Y", PhaseSpace(0, [c])) ** c).is_identity
    assert np.allclose(matrix_of(to_pauli("Y", PhaseSpace(0, [2]))), [[0, -1j], [1j, 0]])


def test_objects_are_immutable_values():
    operator = Operator(["sqrt(2)", 0, 4, 1], [3])
    assert {operator, pickle.loads(pickle.dumps(operator)), -Operator(["sqrt(2)", 0, 1, 1], [3])} == {operator}
    with pytest.raises(AttributeError):
        operator.powers = (0, 0)


@given(randoms)
def test_a_tableau_is_conjugation_by_a_unitary(random):
    gate = random_clifford(random, [2, 4] if random.random() < 0.5 else [3, 2])
    qudits = gate.source.qudits
    # Averaging U·P·U†·M·P† over all Paulis gives a multiple of U, if there is such a U.
    paulis = [Operator(v, qudits) for v in itertools.product(*map(range, qudits * 2))]
    seed = np.random.default_rng(0).normal(size=matrix_of(paulis[0]).shape)
    unitary = sum(matrix_of(gate(p)) @ seed @ matrix_of(p).conj().T for p in paulis)
    assert abs(np.linalg.det(unitary)) > 1e-6
    assert all(np.allclose(unitary @ matrix_of(p), matrix_of(gate(p)) @ unitary) for p in paulis)


@given(randoms)
def test_gates_form_a_group_that_acts(random):
    space = PhaseSpace(2, [3, 6])
    a, b, kick = (random_operator(random, space) for _ in range(3))
    g, h = random_gate(random, space) @ Gate.from_operator(kick), random_gate(random, space)
    assert Gate.from_operator(kick)(a) == kick * a * kick.inverse()
    assert g(a * b) == g(a) * g(b)
    assert (g @ h)(a) == g(h(a))
    assert g.inverse() @ g == Gate(qudits=space.qudits, modes=2) == g @ g.inverse()
    assert pickle.loads(pickle.dumps(g)) == g


def test_named_gates_have_their_usual_matrices():
    fourier = np.exp(2j * np.pi * np.outer(range(3), range(3)) / 3)
    adder = np.array(
        [[a == c and (a + b) % 3 == d for a in range(3) for b in range(3)] for c in range(3) for d in range(3)]
    )
    for circuit, qudits, unitary in [
        ("fourier", [3], fourier),
        ("phase", [2], np.diag([1, 1j])),
        ("sum 1 2", [3, 3], adder),
    ]:
        for vector in np.eye(2 * len(qudits), dtype=int):
            pauli = Operator(vector, qudits)
            assert np.allclose(unitary @ matrix_of(pauli), matrix_of(clifford_gate(circuit, qudits)(pauli)) @ unitary)


@given(randoms)
def test_lifting(random):
    qudits = random.choice([[7], [2, 2, 2], [2, 3], [4, 6], [5, 5]])
    gate = random_clifford(random, qudits)
    lift, form = lift_symplectic(gate.v_dv, qudits), gate.source.qudit_form
    assert lift.T @ form @ lift == form
    assert Gate(v_dv=lift, qudits=qudits).v_dv == gate.v_dv
    [[a, b], [c, d]] = lift_symplectic(single := random_clifford(random, [7]).v_dv, 7, gamma0=4).tolist()
    assert (a * d - b * c, c % 4, [[a % 7, b % 7], [c % 7, d % 7]]) == (1, 0, single.tolist())


def test_the_other_order_is_suggested():
    shuffled = e8_matrix().take(interleaved(4), interleaved(4))
    with pytest.raises(InputError, match="it is symplectic in qpqp order"):
        Gate(shuffled)
    with pytest.raises(InputError, match="it is symplectic in qqpp order"):
        Gate(v_dv=e8_matrix(), qudits=[3] * 4, order="qpqp")
    assert Gate(shuffled, order="qpqp") == Gate(e8_matrix())


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"v_cv": [[2, 0], [0, 1]]}, r"entry \(1, 2\)"),
        ({"v_dv": [[1, 0, 0, 0], [1, 1, 0, 0], [0, 0, 1, -1], [0, 0, 0, 1]], "qudits": [2, 4]}, "another order"),
        ({"v_dv": [[1, 0], [1, 1]], "qudits": [3], "phases": [0, 0]}, "not the identity"),
        ({"v_dv": [[2, 0], [0, 1]], "qudits": [3]}, "not symplectic"),
    ],
)
def test_bad_gates_name_the_cause(arguments, cause):
    with pytest.raises(InputError, match=cause):
        Gate(**arguments)


@pytest.mark.parametrize("c", [2, 3, 5])
def test_the_conditional_displacement_is_not_clifford(c):
    gate = ConditionalDisplacement(PhaseSpace(1, [c]), "sqrt(2)")
    assert gate(gate.counterexample() ** 2) == gate.counterexample() ** 2 * Operator([0, 0, 0, 1], [c])
    for operator in (gate.counterexample(), Operator([0, 0, 1, 0], [c])):
        with pytest.raises(NotApplicableError, match="out of the displacement-Pauli group"):
            gate(operator)
