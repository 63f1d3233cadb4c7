"""Logical Cliffords on codes that are not of torus type."""

import itertools
import pickle
from random import Random

import pytest
from glued_codes import random_glued, random_logical, scrambled
from hypothesis import assume, given, settings
from support import five_qudit_code, randoms

from lca_exact import (
    Code,
    Gate,
    NoSuchGateError,
    Operator,
    UndecidedError,
    certify,
    clifford_gate,
    gate_action,
    render,
    simple_code,
    synthesize_gate,
    verify,
)
from lca_exact.constructions import encode_in_gkp, qudit_code, tensor_product
from lca_exact.exact import flint_matrices as fm
from lca_exact.gates import equivalence_search

HALF_GLUED = Code([[1, 0], [0, 1]], [2], [[0, 0], [1, 0]])


def exists(code, wanted):
    """Whether there is a gate, with either answer checked."""
    try:
        action = synthesize_gate(code, wanted)
    except NoSuchGateError as error:
        assert verify(certify(error.obstruction))
        return False
    assert action.logical == wanted
    assert action.code == code == code.transformed(action.full_gate)
    assert code.logical_rotors or action.code.logicals == code.logicals
    return True


def generated(matrices, space):
    """The group that some Clifford matrices generate."""
    elements = [fm.identity(len(space.moduli))]
    seen = {tuple(elements[0].entries())}
    for element in elements:
        for product in (space.modulo(matrix * element) for matrix in matrices):
            if (key := tuple(product.entries())) not in seen:
                seen.add(key)
                elements.append(product)
    return elements


def cliffords(space):
    count = len(space.qudits)
    names = [f"{name} {j + 1}" for name in ("fourier", "phase") for j in range(count)] + ["sum 1 2"] * (count > 1)
    return generated([clifford_gate(name, space.qudits).images.powers for name in names], space)


@settings(max_examples=8)
@given(randoms)
def test_square_free_codes_get_a_gate_or_a_proof(random):
    code = random_glued(random, random.choices([2, 2, 3, 6], k=random.randint(1, 3)), random.randint(0, 2))
    assume(code.dimension > 1)
    code = scrambled(random, code, roots=False)
    wanted = random_logical(random, code)
    # The Cliffords that can be performed make a group, and hold the Paulis.
    assert exists(code, wanted) == exists(code, wanted.inverse())


@pytest.mark.parametrize(
    "code",
    [
        HALF_GLUED,
        Code([[1, 0], [0, 1]], [3], [[0, 0], [1, 0]]),
        Code([[1, 0, 0], [0, 1, 0]], [4], [[0, 0, 0], [1, 0, 2]]),
        Code([[1, 0], [0, "1/2"]], [4], [[2, 0], [0, 1]]),
    ],
)
def test_the_logical_group_against_all_gates_on_one_mode(code):
    """Only V_cv mod 4 or 3 matters in the basis of the stabilizers, and small entries give every class that does."""
    basis = fm.take(code.t_cv.to_flint(), None, [0, 1])
    changes = [fm.from_rows(rows, 2) for rows in itertools.product(itertools.product(range(-2, 3), repeat=2), repeat=2)]
    found = set()
    for change, v_dv in itertools.product([c for c in changes if c.det() == 1], cliffords(code.space)):
        moved = fm.take(code.table.powers, None, [0, 1]) * change - v_dv * fm.take(code.table.powers, None, [0, 1])
        if any(entry % (2 if len(code.table) > 2 else code.qudits[0]) for entry in moved.entries()):
            continue
        if action := gate_action(code, Gate(basis * change * basis.inv(), v_dv, code.qudits)):
            found.add(action.logical.v_dv)
    for matrix in cliffords(code.logical_space):
        wanted = Gate(v_dv=matrix, qudits=code.logical_dimensions)
        assert exists(code, wanted) == (wanted.v_dv in found)


def test_a_refusal_says_why_and_its_proof_cannot_be_reused():
    with pytest.raises(NoSuchGateError, match="can act on the qudits alone") as refusal:
        synthesize_gate(HALF_GLUED, "fourier")
    obstruction = pickle.loads(pickle.dumps(refusal.value)).obstruction
    certificate = certify(obstruction)
    assert "No Gaussian-Clifford gate keeps the code" in render(certificate, "markdown")
    data = certificate.to_dict()
    data["claims"]["logical_matrix"] = [["1", "0"], ["0", "1"]]
    assert "does not contradict" in verify(data).failed
    failures = set()
    for i, j in itertools.product(range(4), repeat=2):
        data["witnesses"]["obstruction"] = [[str(int((a, b) == (i, j))) for b in range(4)] for a in range(4)]
        failures.add(verify(data).failed)
    assert None not in failures
    assert "the obstruction does not vanish on the modes" in failures


def test_a_square_can_forbid_a_gate_on_qudits_alone(monkeypatch):
    """Two logical qubits: the one is a qubit, and the other has X² and Z² of a qudit of dimension 8."""
    code = tensor_product(qudit_code(["X^4", "Z^4"], 8), Code(None, [2], [[0], [0]]))
    names = ("fourier 1", "fourier 2", "sum 1 2")
    assert [exists(code, clifford_gate(name, [2, 2])) for name in names] == [True, True, False]
    with pytest.raises(NoSuchGateError, match="not even a linear map") as refusal:
        synthesize_gate(code, "sum 1 2")
    data = certify(refusal.value.obstruction).to_dict()
    data["witnesses"]["obstruction"] = [["1"] * 4] * 4
    assert "does not vanish on the qudits" in verify(data).failed
    monkeypatch.setattr(equivalence_search, "_MOST_UNKNOWNS", 0)
    with pytest.raises(UndecidedError, match="bounded search"):
        synthesize_gate(code, "fourier 1")


def test_the_five_qubit_code_has_its_gates_bare_and_partly_encoded():
    for encoded in ([], [0, 1]):
        code = encode_in_gkp(five_qudit_code(), encoded) if encoded else five_qudit_code()
        assert verify(certify(synthesize_gate(code, "fourier; phase")))


@pytest.mark.parametrize("seed", range(3))
def test_gates_stay_clear_of_rotors(seed):
    random = Random(seed)
    rotor = Code([[1], [0]], [3, 3], [[0], [0], [1], [0]])
    code = scrambled(random, tensor_product(rotor, simple_code(1, 2)), roots=False)
    assert (code.logical_rotors, code.logical_dimensions) == (1, (6,))
    assert exists(code, clifford_gate("fourier; phase", [6]))


def test_logicals_that_lean_on_a_rotor_are_moved_and_the_code_says_so():
    code = Code([[1], [0]], [2], [[0], [0]])
    leaning = code.with_logicals([[Operator(["1/2", 0, 1, 0], [2]), Operator([0, 0, 0, 1], [2])]])
    assert synthesize_gate(code, "fourier").code.notes == ()
    action = synthesize_gate(leaning, "fourier")
    assert "shifted along the rotors" in action.code.notes[-1]
    assert verify(certify(action))


@pytest.mark.parametrize(
    ("qudits", "power", "name"), [([4, 2], 1, "fourier"), ([8], 2, "phase"), ([4, 4], 2, "phase 2")]
)
def test_the_search_leaves_a_rotor_and_the_logicals_alone(qudits, power, name):
    """The rotor's stabilizer carries a power of Z on the first qudit."""
    code = Code([[1], [0]], qudits, [[power * (i == len(qudits))] for i in range(2 * len(qudits))])
    action = synthesize_gate(code, name)
    assert action.code is code
    assert verify(certify(action))


def test_the_command_gives_the_reason_and_its_certificate(cli, tmp_path):
    (tmp_path / "code.json").write_text('{"qudits": [2], "t_cv": [[1, 0], [0, 1]], "t_dv": [[0, 0], [1, 0]]}')
    status, fields, _ = cli("gates", "code.json", "--logical", "fourier", "-o", "no.json", "--json")
    assert (status, fields["is_logical"], cli("verify", "no.json")[0]) == (1, False, 0)
    assert [gate["is_logical"] for gate in cli("gates", "code.json", "--json")[1]["gates"]] == [False, True]
