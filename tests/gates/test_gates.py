import itertools
from fractions import Fraction
from math import prod

import pytest
from flint import fmpq
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from support import (
    case,
    five_qudit_code,
    random_clifford,
    random_gate,
    random_parameters,
    random_tori,
    randoms,
    rebased,
)

from lca_exact import (
    Code,
    Gate,
    InputError,
    NotApplicableError,
    Operator,
    automorphism_gate,
    balance,
    certify,
    clifford_gate,
    constructions,
    distance,
    equivalent,
    gate_action,
    hadamard_gate,
    is_torus_type,
    simple_code,
    standard_form,
    synthesize_gate,
    torus_basis,
    torus_code,
    verify,
)
from lca_exact.exact import flint_matrices as fm


def random_torus_type(random):
    if random.random() < 0.5:
        return simple_code(*zip(*(random_parameters(random, 6) for _ in range(random.randint(1, 3)))))
    return torus_code(*random_tori(random, random.randint(1, 3)))


def scrambled(random, code):
    kick = Operator(
        [Fraction(random.randint(0, 5), 6) * entry for entry in code.stabilizers[0].vector[: 2 * code.modes]]
        + [1] * 2 * len(code.qudits),
        code.qudits,
    )
    return rebased(random, code.transformed(random_gate(random, code.space) @ Gate.from_operator(kick)))


@given(randoms)
def test_any_logical_clifford_is_synthesised(random):
    code = scrambled(random, random_torus_type(random))
    assume(code.dimension > 1)
    pauli = Operator([random.randrange(5) for _ in code.logical_space.moduli], code.logical_dimensions)
    wanted = Gate.from_operator(pauli) @ random_clifford(random, code.logical_dimensions)
    action = synthesize_gate(code, wanted)
    assert code.transformed(action.full_gate) == code
    assert action.logical == wanted
    assert action.full_gate(code.representative(pauli)) * code.representative(wanted(pauli)).inverse() in code
    assert verify(certify(action))


@pytest.mark.parametrize(
    ("c", "d", "order"),
    [(3, 2, 6), (2, 5, 120), ([3, 1], [2, 2], 720), ([1, 3], [2, 4], 4608), ([3, 5], [2, 6], 17280)],
)
def test_the_whole_logical_group_is_generated(c, d, order):
    code = simple_code(c, d)
    names = ["fourier 1", "phase 1"] + ["fourier 2", "phase 2", "sum 1 2"] * (len(code.logicals) > 1)
    generators = [gate_action(code, synthesize_gate(code, name).gate).logical.v_dv.as_integers() for name in names]
    frontier = [fm.identity(2 * len(code.logicals))]
    seen = {tuple(frontier[0].entries())}
    while frontier:
        matrix = frontier.pop()
        for product in (code.logical_space.modulo(generator * matrix) for generator in generators):
            if (key := tuple(product.entries())) not in seen:
                seen.add(key)
                frontier.append(product)
    assert len(seen) == order


def test_named_gates_on_like_blocks_have_entries_up_to_one():
    code = simple_code([6, 6], [5, 5])
    for name in ("fourier 1", "phase 2", "sum 1 2", "multiply 1 -1"):
        assert max(abs(x) for row in synthesize_gate(code, name).gate.v_cv.tolist() for x in row) == 1


@given(randoms)
def test_automorphisms_move_the_generators(random):
    code = torus_basis(scrambled(random, random_torus_type(random)))
    form = (code.t_cv.T @ fm.paired([1] * code.modes) @ code.t_cv).to_flint().numer_denom()[0]
    vector = fm.from_columns([[random.randint(-1, 1) for _ in range(2 * code.modes)]], 2 * code.modes)
    change = fm.identity(2 * code.modes) + vector * vector.transpose() * form
    action = automorphism_gate(code, change)
    assert action.gate.v_cv @ code.t_cv == code.t_cv @ change
    assert not code.space.modulo((action.gate.v_dv @ code.t_dv - code.t_dv @ change).as_integers())


@given(randoms, st.sampled_from([0, fmpq(2, 3), fmpq(1, 2)]))
def test_logical_action_against_the_papers_formula(random, share):
    """It applies where W keeps Z too: for GKP codes, and for Z proportional to Θ."""
    theta = fm.paired([2, 2] if share else [random.randint(1, 3), random.randint(1, 6)])
    code = torus_code(theta, theta * share / 2)
    vector = fm.from_columns([[random.randint(-2, 2) for _ in range(4)]], 4)
    change = fm.identity(4) + vector * vector.transpose() * fm.as_integers(theta)
    s, gate = code.origin.logical_matrix, automorphism_gate(code, change).gate
    for before, after in zip(s.T.tolist(), (s @ code.origin.dual_automorphism(change)).T.tolist(), strict=True):
        moved = gate(Operator(before, code.qudits)) * Operator(after, code.qudits).inverse()
        assert code.logical_action(moved).is_scalar


def test_the_papers_formula_does_not_always_apply():
    duality = torus_code(fm.paired([1, 1]), fm.paired([fmpq(1, 2), 0])).origin
    assert duality.dual_automorphism(fm.take(fm.identity(4), [1, 0, 3, 2])) is None


@given(randoms)
def test_the_hadamard_of_every_simple_code(random):
    code = simple_code(*random_parameters(random))
    action, (x, z) = hadamard_gate(code), code.origin[0].generating_logicals
    assert (action.is_passive, action.gate(x), action.gate(z)) == (True, z.inverse(), x)
    assert action.displacement.is_scalar


def test_gates_that_need_a_repair_or_are_not_logical():
    shear = Gate([[1, 0], [1, 1]])
    action = gate_action(simple_code(1, 3), shear)
    assert simple_code(1, 3).transformed(shear) != simple_code(1, 3) == simple_code(1, 3).transformed(action.full_gate)
    assert not action.is_passive
    assert "sends generator 2" in gate_action(simple_code(1, 3), Gate([[2, 0], [0, "1/2"]])).reason
    assert "the inverse gate" in gate_action(Code([[1], [0]]), Gate([[2, 0], [0, "1/2"]])).reason
    with pytest.raises(InputError, match="does not keep Θ − Z"):
        automorphism_gate(
            torus_code(fm.paired([1, 1]), fm.paired([fmpq(1, 2), 0])), fm.take(fm.identity(4), [1, 0, 3, 2])
        )


def test_gates_on_codes_that_are_not_of_torus_type():
    code = five_qudit_code()
    transversal = clifford_gate("; ".join(f"fourier {j}; phase {j}" for j in range(1, 6)), code.qudits)
    action = gate_action(code, transversal)
    assert (action.logical @ action.logical @ action.logical).v_dv == fm.identity(2) != action.logical.v_dv
    assert verify(certify(action))
    assert not gate_action(code, clifford_gate("fourier 1", code.qudits))
    rotor = Code([["1 + sqrt(2)"], [1]], phases=["1/3"])
    assert verify(certify(gate_action(rotor, Gate([[-1, 0], [0, -1]]))))
    with pytest.raises(NotApplicableError, match="not of torus type"):
        torus_basis(code)


@given(randoms)
def test_scrambled_codes_are_recognised(random):
    code = random_torus_type(random)
    result = equivalent(first := scrambled(random, code), second := scrambled(random, code))
    assert first.transformed(result.full_gate) == second
    assert verify(certify(result))
    form = standard_form(first)
    assert form.product.transformed(form.encoder) == first


@pytest.mark.parametrize(
    ("first", "second", "invariant"),
    [
        (simple_code(1, 2), simple_code(1, [1, 2]), "modes"),
        (simple_code(1, [2, 2]), simple_code(1, [1, 4]), "logical_dimensions"),
        (simple_code([2, 2], 1), simple_code([4, 1], 1), "register"),
        (
            simple_code(2, 1),
            constructions.tensor_product(simple_code(1, 1), constructions.qudit_code(["Z"])),
            "mode_form",
        ),
        (constructions.qudit_code(["Z"], 4), constructions.qudit_code(["X^2", "Z^2"], 4), "qudit_parts"),
        (Code([[1], [0]]), Code([[], []]), "logical_modes"),
    ],
)
def test_the_invariant_that_differs_is_named_and_certified(first, second, invariant):
    result = equivalent(first, second)
    assert (result.equivalent, result.invariant) == (False, invariant)
    assert verify(certify(result))


def test_registers_are_matched_by_remainders_and_logical_modes_by_completion():
    for first, second in [
        (simple_code([2, 3], [1, 5]), case("torus_coprime_blocks")),
        (constructions.logical_mode_code(3), constructions.logical_mode_code(3, "5/2")),
    ]:
        result = equivalent(first, second)
        assert first.transformed(result.full_gate) == second
        assert verify(certify(result))


def test_a_partly_encoded_code_is_matched_with_its_copies():
    code = case("five_qubit_2_encoded")
    assert not is_torus_type(code)
    assert (
        equivalent(code, code.transformed(Gate.from_operator(Operator.on(code.space, x=[1, 0, 0])))).equivalent is True
    )
    other = code.transformed(clifford_gate("fourier 1", code.qudits, 2))
    assert code.transformed(equivalent(code, other).full_gate) == other


@settings(max_examples=25)
@given(randoms)
def test_balancing_against_all_arrangements(random):
    powers = [[Fraction(p) ** random.randint(-2, 2) for _ in range(3)] for p in (2, 3, 5)]
    arrangements = [
        [prod(block) for block in zip(*choice)] for choice in itertools.product(*map(itertools.permutations, powers))
    ]
    code = simple_code([r.denominator for r in arrangements[0]], [r.numerator for r in arrangements[0]])
    assume(code.dimension > 1)
    form = balance(code)
    assert form.optimal
    assert distance(form.product).squared == max(
        min(1 / r for r in blocks if r.numerator > 1) for blocks in arrangements
    )


def test_balancing_says_when_it_could_not_factor():
    assert balance(simple_code(1, [1, (2**127 - 1) * (2**521 - 1)])).optimal is False
