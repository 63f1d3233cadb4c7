import pickle
import re
import subprocess
from dataclasses import replace
from fractions import Fraction
from random import Random
from xml.etree import ElementTree

import numpy as np
import pytest
from circuit_support import mode_matrix, multiplied, random_hybrid
from glued_codes import random_glued, scrambled
from hypothesis import given, settings
from ideal_states import IdealState, document, turn
from support import case, floats, needs, random_clifford, random_code, random_gate, randoms, rebased

import lca_exact as lca
from lca_exact import Code, Gate, Operator, PhaseSpace, encoder_circuit, gate_circuit, syndrome_circuit
from lca_exact.constructions import e8_matrix_code, logical_mode_code, qudit_code, surface_gkp
from lca_exact.gates.circuits import decomposition, encoder, syndrome
from lca_exact.gates.circuits.merging import merged
from lca_exact.gates.circuits.tableau import FailedCheck


def shifted(random, gate):
    space = gate.target
    vector = [random.choice([0, "1/3", "sqrt(2)"]) for _ in range(2 * space.modes)]
    return Gate.from_operator(Operator(vector + [random.randrange(c) for c in space.moduli], space.qudits)) @ gate


@settings(max_examples=15)
@given(randoms)
def test_a_gate_is_the_product_of_its_circuit(random):
    p, qudits = random.randint(0, 3), [random.choice([2, 3, 4, 6, 8, 12, 18]) for _ in range(random.randint(0, 3))]
    gate = shifted(random, random_gate(random, PhaseSpace(p, qudits)))
    circuit = gate_circuit(gate)
    assert multiplied(circuit) == gate
    assert sum(bool(step.modes) for step in circuit.gates) <= 2 * p**2 + 6 * p


def test_dense_gates_keep_the_bound_and_sparse_ones_stay_short():
    generator, p = np.random.default_rng(1), 6
    one, dense = np.eye(p, dtype=int), np.eye(2 * p, dtype=int)
    for layer in range(3):
        half = generator.integers(1, 4, (p, p))
        shear = np.block([[one, half + half.T], [0 * one, one]])
        dense = dense @ (shear.T if layer % 2 else shear)
    assert 2 * p**2 < len(gate_circuit(Gate(dense, shift=[1] * 2 * p)).gates) <= 2 * p**2 + 6 * p
    sparse = np.eye(80, dtype=int)
    sparse[3, 30], sparse[70, 43] = 5, -5
    assert [str(step) for step in gate_circuit(Gate(sparse)).gates] == ["sum(5) on mode 31, mode 4"]
    cycle = Gate(np.kron(np.eye(2, dtype=int), np.roll(np.eye(8, dtype=int), 1, axis=0)))
    assert multiplied(circuit := gate_circuit(cycle)) == cycle and len(circuit.gates) <= 4 * 8


def test_huge_dimensions_need_few_gates():
    c = 2**127 - 1
    gate = lca.clifford_gate(f"phase 1 {c // 3}; fourier 1; sum 1 2 {c // 5}; cz 2 1 77; fourier 2", [c, c * 6])
    assert multiplied(circuit := gate_circuit(gate)) == gate and len(circuit.gates) < 16


@pytest.mark.parametrize("qudits", [[2, 2], [3, 6], [4, 6]])
@pytest.mark.parametrize("name", ["phase 2", "sum 1 2", "cz 2 1"])
def test_a_power_of_a_named_gate_is_the_gate_repeated(name, qudits):
    for power in range(1, 6):
        assert lca.clifford_gate(f"{name} {power}", qudits) == lca.clifford_gate("; ".join([name] * power), qudits)


@settings(max_examples=15)
@given(randoms)
def test_beam_splitters_and_squeezers_multiply_to_the_gate(random):
    p = random.randint(1, 4)
    gate = random_gate(random, PhaseSpace(p))
    optical, total = gate_circuit(gate).optical(), np.eye(2 * p)
    for step in optical.gates:
        total = np.array(mode_matrix(step, p), float) @ total
    assert not optical.is_exact and "NUMERICAL" in repr(optical)
    assert np.allclose(total, floats(gate.v_cv), atol=1e-9)
    wanted = [db for db in 20 * np.log10(np.linalg.svd(floats(gate.v_cv))[1][:p]) if db > 1e-9]
    assert np.allclose(sorted(step.decibels for step in optical.gates if step.name == "squeeze"), sorted(wanted))


def full_rank_code(random):
    kind, modes = random.randrange(3), random.randint(0, 2)
    if kind == 0:
        return rebased(random, random_code(random))
    qudits = [random.choice([2, 3, 4, 6]) for _ in range(random.randint(1, 2))]
    code = random_hybrid(random, most=2) if kind == 1 else random_glued(random, qudits, modes, 2 * modes)
    return scrambled(random, code) if code.qudits and code.group.has_full_rank else random_code(random)


@pytest.mark.parametrize("seed", range(12))
def test_ideal_states_are_encoded_and_show_a_planted_error(seed):
    random = Random(seed)
    code = full_rank_code(random)
    inputs = encoder_circuit(code).inputs
    assert np.prod([start.dimension for start in inputs]) == code.dimension
    for start in (start for start in inputs if start.dimension > 1):
        x, z = start.logicals
        assert z.commutator(x) == Fraction(1, start.dimension)
    circuit = encoder_circuit(code, code.dimension - 1)
    word = IdealState().run(circuit.optical() if seed % 2 else circuit)
    assert np.allclose([word.mean(generator) for generator in code.stabilizers], 1)
    shifts = [Fraction(random.randint(-5, 5), 11) for _ in range(2 * code.modes)]
    error = Operator(shifts + [random.randrange(c) for c in code.space.moduli], code.qudits)
    measuring = syndrome_circuit(code, random.sample(range(len(code.stabilizers)), 2))
    after = word.hit(error).run(measuring)
    for readout in document(measuring)["readouts"]:
        assert after.reading(readout) == pytest.approx(turn(float(code.syndrome(error)[readout["generator"] - 1])))


def test_a_code_that_comes_from_no_product_borrows_a_mode():
    code = Code(None, [8, 2], [[2, 0], [1, 0], [0, 2], [0, 1]])
    circuit = encoder_circuit(code, 0)
    word = IdealState().run(circuit)
    assert circuit.space.modes == 1 and np.allclose([word.mean(generator) for generator in code.stabilizers], 1)


def test_encoders_of_torus_type_take_one_conditional_displacement_for_each_qudit():
    assert encoder_circuit(lca.simple_code([3, 2], [2, 3])).counts["conditional_displacement"] == 2
    assert encoder_circuit(e8_matrix_code()).counts["conditional_displacement"] == 4


@pytest.mark.parametrize("code", [case("hexagonal_gkp"), surface_gkp(3), qudit_code(["XXXX", "ZZZZ"])], ids=repr)
def test_gaussian_clifford_encoders_take_the_inputs_to_the_logicals(code):
    circuit = encoder_circuit(code)
    gate = multiplied(circuit)
    assert all(gate(operator) in code for start in circuit.inputs for operator in start.operators(code.space))
    carried = [start.operators(code.space, logical=True) for start in circuit.inputs if start.dimension > 1]
    images = {tuple(code.logical_action(gate(operator)) for operator in pair) for pair in carried}
    assert images == {(code.logical_action(pair.x), code.logical_action(pair.z)) for pair in code.logicals}


@pytest.mark.parametrize("module", [decomposition, encoder, syndrome])
def test_a_wrong_circuit_is_never_returned(module, monkeypatch):
    code = case("five_qubit_2_encoded")
    gate = Gate([[2, 1], [1, 1]], qudits=[3, 3]) @ random_clifford(Random(1), [3, 3], 1)
    make = {decomposition: lambda: gate_circuit(gate), encoder: lambda: encoder_circuit(code)}.get(
        module, lambda: syndrome_circuit(code)
    )
    for place in (1, -1):

        def dropping(steps, qudits, place=place):
            kept = merged(steps, qudits)
            del kept[place]
            return kept

        monkeypatch.setattr(module, "merged", dropping)
        with pytest.raises(FailedCheck):
            make()


def test_depth_counts_layers_and_circuits_are_values():
    circuit = gate_circuit(lca.clifford_gate("cz 1 2; cz 3 4", [2] * 4))
    assert (circuit.depth, replace(circuit, gates=circuit.gates * 2).depth, circuit.counts) == (1, 2, {"cz": 2})
    circuit = encoder_circuit(case("hexagonal_lca"))
    assert pickle.loads(pickle.dumps(circuit)) == circuit == encoder_circuit(case("hexagonal_lca"))
    assert hash(circuit) == hash(encoder_circuit(case("hexagonal_lca")))


def test_drawings_show_every_gate_within_the_width():
    circuit = syndrome_circuit(case("hexagonal_lca"))
    boxes = len(circuit.gates) + len(circuit.readouts)
    assert circuit.draw(70).count("[") == boxes and max(map(len, circuit.draw(70).splitlines())) <= 70
    assert len(ElementTree.fromstring(circuit._repr_svg_()).findall("{*}rect")) == boxes
    assert len(re.findall(r"\\gate|\\meter", circuit.quantikz())) == boxes


def test_long_parameters_are_drawn_rounded_even_past_the_range_of_floats():
    assert "P(≈3.33333e+399)" in gate_circuit(Gate([[1, 0], [Fraction(10**400, 3), 1]])).draw()


@needs("pdflatex")
def test_quantikz_compiles(tmp_path):
    if subprocess.run(["kpsewhich", "tikzlibraryquantikz.code.tex", "xargs.sty"], capture_output=True).returncode:
        pytest.skip("quantikz, or a package that it needs, is not installed")
    circuits = [syndrome_circuit(lca.simple_code(3, 2)), encoder_circuit(case("hexagonal_lca")).optical()]
    preamble = r"\documentclass{article}\usepackage{amsmath,tikz}\usetikzlibrary{quantikz}\begin{document}"
    (tmp_path / "c.tex").write_text("\n".join([preamble, *(c.quantikz() for c in circuits), r"\end{document}"]))
    assert not subprocess.run(["pdflatex", "-halt-on-error", "c.tex"], cwd=tmp_path, capture_output=True).returncode


@pytest.mark.parametrize(
    ("slip", "cause"),
    [
        (lambda: gate_circuit([[0, -1], [1, 0]]), "must be a Gaussian-Clifford Gate"),
        (lambda: encoder_circuit(logical_mode_code()), "full rank"),
        (lambda: encoder_circuit(lca.simple_code(3, 2), 2), "the label"),
        (lambda: syndrome_circuit(lca.simple_code(3, 2), [2]), "position"),
        (lambda: syndrome_circuit("code.json"), "must be a Code"),
        (lambda: gate_circuit(Gate([[10**9, 0], [0, Fraction(1, 10**9)]])).optical(), "140 dB"),
        (lambda: gate_circuit(Gate()).draw("wide"), "the width"),
    ],
)
def test_slips_name_their_cause(slip, cause):
    with pytest.raises(lca.LCAError, match=cause):
        slip()


def test_codes_below_full_rank_have_syndrome_circuits():
    assert len(syndrome_circuit(logical_mode_code()).readouts) == 2
    assert len(syndrome_circuit(Code([[1], [0]])).readouts) == 1


def test_an_oblong_cell_goes_into_the_inputs_and_not_into_the_squeezers():
    """The word's lattice is hexagonal with every other row left out, which is a rectangle."""
    code = lca.constructions.lattice_code([["2/sqrt(3)", "1/sqrt(3)"], ["1/sqrt(3)", "2/sqrt(3)"]], 3, 2)
    assert max(gate.decibels or 0 for gate in encoder_circuit(code, 0).optical().gates) < 2.5
