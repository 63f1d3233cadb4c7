"""Circuits are run in the simulators, and compared with states and operators that were made without them."""

import math
import pickle
from random import Random

import numpy as np
import pytest
from circuit_support import random_group
from hypothesis import given, settings
from support import case, five_qudit_code, matrix_of, random_clifford, randoms

import lca_exact as lca
from lca_exact import Code, Gate, Operator, circuit_to_qutip, encoder_circuit, gate_circuit, syndrome_circuit
from lca_exact.constructions import qudit_code

qutip = pytest.importorskip("qutip")
UNIT = math.sqrt(math.tau)


def array(ket):
    return ket.full().reshape(ket.dims[0])


def acting(operator, amplitudes):
    """The operator on the first modes and the qudits of an array with an axis for each wire."""
    p, first_qudit = operator.space.modes, amplitudes.ndim - len(operator.x)
    for i in range(p):
        alpha = math.sqrt(math.pi) * complex(operator.position[i], operator.momentum[i])
        moved = np.tensordot(qutip.displace(amplitudes.shape[i], alpha).full(), amplitudes, (1, i))
        amplitudes = np.moveaxis(moved, 0, i)
    pauli = matrix_of(Operator(operator.powers, operator.space.qudits, operator.phase))
    return (amplitudes.reshape(*amplitudes.shape[:first_qudit], -1) @ pauli.T).reshape(amplitudes.shape)


@pytest.mark.parametrize(("c", "d", "label"), [(1, 2, 0), (2, 1, 0), (3, 2, 1), (2, 3, 2)])
def test_the_encoder_prepares_the_finite_energy_word(c, d, label):
    code, delta, cutoff = lca.simple_code(c, d), 0.15, 400
    circuit = encoder_circuit(code, label)
    made = circuit_to_qutip(circuit, cutoff, str(delta)).run()
    overlaps = [
        abs(word.overlap(made)) for word in lca.qutip_codewords(code, str(delta), cutoff, normalization="envelope")
    ]
    # A displacement by f takes the envelope with it, which costs exp(−Δ²f²/4).
    moves = {step.name: UNIT * float(step.parameter[0]) for step in circuit.gates if step.modes}
    centres = moves.get("displace", 0) + moves.get("conditional_displacement", 0) * np.arange(c)
    assert overlaps.pop(label) == pytest.approx(np.exp(-((delta * centres) ** 2) / 4).mean(), abs=2e-3)
    assert max(overlaps, default=0) < 1e-3


HYBRIDS = {
    "hexagonal": case("hexagonal_lca"),
    "not_torus_type": Code([[1, 0], [0, 1]], [2], [[0, 0], [1, 0]], ["1/3", "1/4"]),
    "with_a_pure_qudit_stabilizer": Code(
        [[1, 0, 0], [0, "1/2", 0]], [2, 2], [[1, 0, 1], [0, 0, 1], [0, 1, 0], [0, 1, 0]]
    ),
    "part_of_a_qudit": Code([[1, 0], [0, 1]], [6], [[2, 0], [0, 0]], ["1/5", 0]),
    "no_product_state": Code(None, [8, 2], [[2, 0], [1, 0], [0, 2], [0, 1]]),
}


@pytest.mark.parametrize("code", [case("hexagonal_gkp"), HYBRIDS["hexagonal"], HYBRIDS["not_torus_type"]], ids=repr)
def test_the_encoder_prepares_the_word_of_its_label_for_any_code(code):
    words = lca.qutip_codewords(code, "0.22", 160)
    for label in range(code.dimension):
        made = circuit_to_qutip(encoder_circuit(code, label), 160, "0.22").run()
        overlaps = [abs(word.overlap(made)) for word in words]
        assert overlaps.pop(label) > 0.8 and max(overlaps) < 0.01  # the gates reshape the envelope


def test_a_low_cutoff_warns_of_the_weight_that_it_loses():
    circuit = encoder_circuit(lca.simple_code(1, 2), 0)
    whole = array(circuit_to_qutip(circuit, 100, "0.3").run())
    with pytest.warns(RuntimeWarning, match=f"weight of {np.linalg.norm(whole[12:]) ** 2:.2g} from"):
        circuit_to_qutip(circuit, 12, "0.3")


@pytest.mark.parametrize("name", HYBRIDS)
def test_encoded_states_show_every_stabilizer_with_its_phase(name):
    code = HYBRIDS[name]
    made = array(circuit_to_qutip(encoder_circuit(code, code.dimension - 1), 260, "0.15").run())
    readers = [pair.z.times_phase(f"1/{pair.dimension}") for pair in code.logicals]
    for operator in [*code.stabilizers, *readers]:
        value = np.vdot(made, acting(operator, made))
        assert abs(value) > 0.55 and abs(np.angle(value)) < 0.1


@settings(max_examples=15)
@given(randoms)
def test_qudit_encoders_and_syndrome_circuits_are_exact_as_matrices(random):
    code = random_group(random, [random.choice([2, 3, 4, 6]) for _ in range(2)], random.randint(1, 9))
    encoder = encoder_circuit(code, random.randrange(code.dimension))
    if encoder.space.modes:
        return
    word = array(circuit_to_qutip(encoder).run())
    assert all(np.allclose(acting(generator, word), word) for generator in code.stabilizers)
    error = Operator([random.randrange(c) for c in code.space.moduli], code.qudits)
    hit, circuit = acting(error, word), syndrome_circuit(code, range(min(len(code.stabilizers), 4)))
    after = array(circuit_to_qutip(circuit).run(qutip.Qobj(hit.reshape(-1, 1), dims=[list(code.qudits), [1, 1]])))
    levels = [int(code.syndrome(error)[readout.generator] / readout.factor) for readout in circuit.readouts]
    assert abs(np.vdot(hit, after[(..., *levels)])) == pytest.approx(1)


@pytest.mark.parametrize(("source", "target"), [((2, 3), (6,)), ((12, 2), (4, 6)), ((6,), (3, 2)), ((4, 6), (4, 6))])
def test_gates_between_registers_conjugate_as_their_matrices_do(source, target):
    match = lca.equivalent(lca.simple_code(source, 1), lca.simple_code(source, 1)).gate
    if source != target:
        pad = max(len(source), len(target))
        codes = [lca.simple_code([*side, *[1] * (pad - len(side))], 1) for side in (source, target)]
        match = lca.equivalent(*codes).gate
    gate = random_clifford(Random(0), target) @ Gate(v_dv=match.v_dv, qudits=source, target_qudits=target)
    simulated = circuit_to_qutip(gate_circuit(gate))
    kets = (qutip.basis(list(source), list(levels)) for levels in np.ndindex(*source))
    unitary = np.hstack([simulated.run(ket).full() for ket in kets])
    for unit in np.eye(2 * len(source), dtype=int):
        pauli = Operator(unit, source)
        assert np.allclose(unitary @ matrix_of(pauli) @ unitary.conj().T, matrix_of(gate(pauli)))


def read_syndrome(amplitudes, readout):
    """The circular mean of factor × momentum, and how sharp it is."""
    values, vectors = np.linalg.eigh(qutip.momentum(amplitudes.shape[readout.wire.index]).full())
    weights = abs(np.tensordot(vectors.conj().T, amplitudes, (1, readout.wire.index))) ** 2
    mean = np.exp(2j * np.pi * float(readout.factor) * values / UNIT) @ weights.reshape(len(values), -1).sum(axis=1)
    return np.angle(mean) / math.tau, abs(mean)


@pytest.mark.parametrize("name", ["hexagonal", "not_torus_type"])
def test_the_syndrome_circuit_finds_a_planted_error(name):
    code, cutoff = HYBRIDS[name], 160
    error = Operator.on(code.space, position="0.11", momentum="-0.07", x=1, z=1)
    hit = acting(error, array(circuit_to_qutip(encoder_circuit(code, 0), cutoff, "0.2").run()))
    data = qutip.Qobj(hit.reshape(-1, 1), dims=[list(hit.shape), [1, 1]])
    for j, wanted in enumerate(code.syndrome(error)):
        circuit = syndrome_circuit(code, [j])
        found, sharpness = read_syndrome(array(circuit_to_qutip(circuit, cutoff, "0.2").run(data)), *circuit.readouts)
        assert sharpness > 0.4 and abs((found - float(wanted) + 0.5) % 1 - 0.5) < 0.01


def test_stim_encodes_and_finds_a_planted_error():
    stim = pytest.importorskip("stim")
    code = five_qudit_code().transformed(random_clifford(Random(3), [2] * 5))
    prepare, measure = (lca.circuit_to_stim(make(code)) for make in (encoder_circuit, syndrome_circuit))
    for qubit, (letter, x, z) in enumerate([("I", 0, 0), ("X", 1, 0), ("Y", 1, 1), ("Z", 0, 1), ("Y", 1, 1)]):
        here = np.eye(5, dtype=int)[qubit]
        shots = (prepare + stim.Circuit(f"{letter} {qubit}") + measure).compile_sampler(seed=0).sample(8)
        assert (shots / 2 == np.array(code.syndrome(Operator([*x * here, *z * here], [2] * 5)), float)).all()
    gate = random_clifford(Random(4), [2] * 4) @ Gate.from_operator(Operator([1, 0, 1, 0, 0, 1, 1, 0], [2] * 4))
    assert lca.circuit_to_stim(gate_circuit(gate)).to_tableau() == lca.stim_tableau(gate)
    assert lca.circuit_to_stim(gate_circuit(lca.clifford_gate("fourier 1", [2] * 3))).num_qubits == 3


def bosonic_state(program, modes, qubits, cutoff):
    """With an axis for each wire. Qiskit lists the last wire first."""
    state = pytest.importorskip("bosonic_qiskit").util.simulate(program, shots=1, return_fockcounts=False)[0]
    return np.asarray(state).reshape([2] * qubits + [cutoff] * modes).T


@pytest.mark.filterwarnings("ignore:a cutoff", "ignore:Changing the sparsity")
def test_bosonic_qiskit_prepares_the_word_and_finds_a_planted_error():
    pytest.importorskip("bosonic_qiskit")
    code = lca.simple_code(2, 1)
    made = bosonic_state(lca.circuit_to_bosonic_qiskit(encoder_circuit(code), 64, "0.3"), 1, 1, 64)
    [word] = lca.qutip_codewords(code, "0.3", 64)
    assert abs(np.vdot(array(word), made)) == pytest.approx((1 + math.exp(-0.09 * math.pi / 4)) / 2, abs=5e-3)
    error, circuit = Operator.on(code.space, position="0.2", x=1), syndrome_circuit(code, [1])
    hit = acting(error, array(lca.qutip_codewords(code, "0.4", 32)[0]))
    measure = lca.circuit_to_bosonic_qiskit(circuit, 32, "0.4")
    program = measure.copy_empty_like()
    program.initialize(hit.T.ravel() / np.linalg.norm(hit), [*measure.qubits[:5], measure.qubits[-1]])
    program.compose(measure, inplace=True)
    found, sharpness = read_syndrome(bosonic_state(program, 2, 1, 32), *circuit.readouts)
    assert sharpness > 0.5 and abs((found - float(code.syndrome(error)[1]) + 0.5) % 1 - 0.5) < 0.01


@pytest.mark.filterwarnings("ignore:Changing the sparsity")
def test_bosonic_qiskit_and_qutip_agree_on_every_kind_of_gate():
    pytest.importorskip("bosonic_qiskit")
    v_cv = [[1, 0, 0, 0], ["1/2", 1, 0, 0], ["1/3", 0, 1, "-1/2"], [0, 0, 0, 1]]
    gate = Gate(v_cv, qudits=[2, 2], shift=["1/5", 0, "1/7", "1/4"]) @ random_clifford(Random(2), [2, 2], 2)
    circuit = gate_circuit(gate)
    exact = circuit_to_qutip(circuit, 16).run(qutip.basis([16, 16, 2, 2], [0] * 4))
    made = bosonic_state(lca.circuit_to_bosonic_qiskit(circuit, 16), 2, 2, 16)
    assert abs(np.vdot(array(exact), made)) == pytest.approx(1, abs=1e-4)


def test_the_optical_form_runs_as_the_exact_one_does():
    circuit = gate_circuit(Gate([[1, 0, 0, 0], ["1/2", 1, 0, 0], ["1/3", 0, 1, "-1/2"], [0, 0, 0, 1]]))
    start = qutip.tensor(qutip.coherent(24, 0.5j), qutip.basis(24, 1))
    exact, optical = (circuit_to_qutip(form, 24).run(start) for form in (circuit, circuit.optical()))
    assert abs(exact.overlap(optical)) == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize(
    ("slip", "cause"),
    [
        (lambda: lca.circuit_to_stim(encoder_circuit(lca.simple_code(2, 1))), "qubits alone"),
        (lambda: lca.circuit_to_bosonic_qiskit(encoder_circuit(lca.simple_code(3, 2))), "modes with qubits"),
        (lambda: lca.circuit_to_bosonic_qiskit(encoder_circuit(lca.simple_code(2, 1)), 50), "power of 2"),
        (lambda: circuit_to_qutip(Gate()), "gate_circuit"),
        (lambda: circuit_to_qutip(syndrome_circuit(case("d4_gkp"))), "amplitudes"),
        (lambda: circuit_to_qutip(encoder_circuit(qudit_code(["ZZ"]))).run(), r"dimensions \[2\]"),
    ],
)
def test_slips_name_their_cause(slip, cause):
    with pytest.raises(lca.LCAError, match=cause):
        slip()


def test_a_circuit_for_qutip_pickles_and_compares_by_value():
    circuit = encoder_circuit(lca.simple_code(3, 2), label=0)
    made = circuit_to_qutip(circuit, 80)
    assert pickle.loads(pickle.dumps(made)) == made != circuit_to_qutip(circuit, 81)
