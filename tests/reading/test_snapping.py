"""Snapping gives the code that was rounded, to within the uncertainty that it states, or it refuses."""

import json
import math
import re
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from support import ROOT, floats, random_code, random_qudit_code, randoms, rebased

import lca_exact as lca
from lca_exact import InputError, constructions, export, load, load_gate, read_code

INPUTS = Path(__file__).with_name("inputs")
HEXAGONAL = math.sqrt(2 * math.pi / math.sqrt(3))


def printed(matrix, form):
    return "\n".join(" ".join(form % entry for entry in row) for row in matrix).encode()


def rotation(angle):
    return np.array([[math.cos(angle), -math.sin(angle)], [math.sin(angle), math.cos(angle)]])


@pytest.mark.parametrize(("name", "cause"), [("dimension", "integer in doubt"), ("distance", "limit of 1%")])
def test_too_few_digits_are_refused(name, cause):
    with pytest.raises(InputError, match=f"{cause}.*more digits"):
        load(INPUTS / f"snap_wrong_{name}.txt", snap=True)


@pytest.mark.parametrize(("skew", "digits"), [(20, 6), (60, 4), (60, 6), (4000, 6), (4000, 12)])
def test_the_digits_that_are_asked_for_will_do(skew, digits):
    operators = constructions.hexagonal_gkp().stabilizers
    first = operators[0] * operators[1] ** skew
    code = lca.Code.from_operators([first, first**skew * operators[1]])
    with pytest.raises(InputError, match="digits would do") as refusal:
        load(export(code, digits=digits).encode(), snap=True)
    needed = int(re.search("about ([0-9]+) significant", str(refusal.value))[1])
    reading = read_code(export(code, digits=needed).encode(), snap=True)
    assert lca.distance(reading.code).length == pytest.approx(HEXAGONAL, rel=reading.snap.relative_uncertainty)


def test_entries_that_were_rounded_to_whole_numbers():
    with pytest.raises(InputError, match="in doubt"):
        load(b"662 954\n591 852", snap=True)


@pytest.mark.parametrize("name", ["dimension", "distance"])
def test_a_reduced_basis_survives_six_digits(name):
    code = load(INPUTS / f"roundtrip_{name}.json")
    with pytest.raises(InputError, match="digits"):
        load(export(code, digits=6).encode(), snap=True)
    reading = read_code(export(code, digits=6, basis="reduced").encode(), snap=True)
    assert (reading.code.dimension, reading.code.t_cv.shape) == (code.dimension, (6, 6))
    assert lca.distance(reading.code).length == pytest.approx(
        lca.distance(code).length, rel=reading.snap.relative_uncertainty
    )


@settings(max_examples=15)
@given(randoms)
def test_a_reduced_basis_is_the_same_code_with_nothing_to_spare(random):
    code = random_code(random) if random.random() < 0.6 else random_qudit_code(random, [4, 6, 2], 3)
    reduced = load(export(rebased(random, code), basis="reduced").encode())
    generators = reduced.stabilizers
    assert reduced == code
    assert sum(any(s.position + s.momentum) for s in generators) == 2 * code.modes
    assert all(lca.Code.from_operators(generators[:j] + generators[j + 1 :]) != code for j in range(len(generators)))


@given(randoms)
def test_every_length_is_within_the_uncertainty(random):
    skew = np.array([[1, random.randint(-30, 30)], [0, 1]]) @ np.array([[1, 0], [random.randint(-9, 9), 1]])
    true = rotation(random.random()) @ np.diag([2 * (squeeze := random.uniform(0.3, 3)), 1 / squeeze]) @ skew
    stored = true.astype(random.choice([np.float32, np.float64]))
    try:
        reading = read_code(printed(stored, random.choice(["%.5g", "%g", "%.4f", "%.9g", "%.18e"])), snap=True)
    except InputError as error:
        assert "digits would do" in str(error)
    else:
        stretches = np.linalg.svd(true @ np.linalg.inv(floats(reading.code.t_cv)), compute_uv=False)
        assert reading.code.dimension == 2
        assert abs(stretches - 1).max() <= reading.snap.relative_uncertainty <= 0.01


def test_float32_values_that_were_printed_as_doubles():
    code = load(INPUTS / "snap_f32_false_rotor.txt", snap=True)
    assert (code.dimension, code.logical_modes, code.logical_rotors) == (2, 1, 0)
    reading = read_code(INPUTS / "snap_f32_redundant.txt", snap=True)
    assert lca.distance(reading.code).length == pytest.approx(HEXAGONAL, rel=reading.snap.relative_uncertainty)


def test_no_closed_form_is_claimed_by_chance():
    reading = read_code(INPUTS / "snap_false_roots.txt", snap=True)
    assert max(len(str(entry)) for row in reading.code.t_cv for entry in row) < 16
    squeezed = (np.diag([math.exp(r / 100), math.exp(-r / 100)]) * math.sqrt(2) for r in range(1, 100))
    assert not any(read_code(printed(matrix, "%.6f"), snap=True).snap.roots_recognized for matrix in squeezed)
    hexagonal = constructions.hexagonal_gkp()
    assert load(export(hexagonal, digits=6).encode(), snap=True) == hexagonal
    assert load(INPUTS / "pari_floats.gp", snap=True) == constructions.square_gkp()


def test_a_valid_decimal_is_kept():
    assert load(INPUTS / "snap_exact_decimal.txt", snap=True).t_cv.tolist() == [[2, Fraction(37, 100)], [0, 1]]
    assert load([[0.125, 0], [0, 8000]], snap=True).dimension == 1000
    assert load(b"1.414214 0.37\n0 1.414214", snap=True).t_cv[0, 1] == Fraction(37, 100)


def test_a_rounded_gate_is_judged_as_the_gate_that_was_rounded(cli):
    code = constructions.hexagonal_gkp().transformed(lca.Gate([["1013/997", "355/1131"], [0, "997/1013"]]))
    gate = lca.synthesize_gate(code, "fourier 1").gate
    Path("v.txt").write_bytes(printed(floats(gate.v_cv), "%.7f"))
    assert load_gate("v.txt", code, snap=True).v_cv == gate.v_cv
    assert not lca.gate_action(code, load_gate(rotation(0.3), code, snap=True))
    assert cli("export", "--gate", "v.txt", "--snap")[0] == 0
    assert "--snap" in cli("export", "--gate", "v.txt")[2]
    with pytest.raises(InputError, match="symplectic"):
        load_gate(rotation(0.3) * math.sqrt(2), snap=True)


def test_a_rounded_gate_file_in_another_order_and_units():
    rows = [["sqrt(2)", 0, 0, 0], [1, 1, 0, 0], [0, 0, "1/sqrt(2)", "-1/sqrt(2)"], [0, 0, 0, 1]]
    gate = lca.Gate(rows, shift=["sqrt(3)", 0, "1/2", 0])
    assert load_gate(export(gate, order="qpqp", hbar=2, digits=10).encode(), snap=True) == gate


def test_the_uncertainty_stays_beside_the_distance_and_in_the_certificate(cli):
    path = INPUTS / "snap_false_roots.txt"
    code = load(path, snap=True)
    certificate = lca.certify(code, distance=True)
    uncertainty = certificate.claims["snap"]["relative_uncertainty"]
    assert 1e-7 < uncertainty == load(certificate.text.encode()).snap.relative_uncertainty < 1e-5
    assert "stated, and NOT proven" in lca.verify(certificate).proven[-1]
    assert "not proven here" in lca.render(certificate, "markdown")
    damaged = certificate.to_dict()
    damaged["claims"]["snap"]["relative_uncertainty"] = -1
    assert not lca.verify(damaged)
    for command in (["distance"], ["certify", "--distance"]):
        assert f"uncertainty {uncertainty:.2g} from snapping; proven" in cli(*command, path, "--snap")[1]
        assert cli(*command, path, "--snap", "--json")[1]["snap"] == vars(code.snap)
    Path("v.txt").write_text("0.7071068 -0.7071068\n0.7071068 0.7071068")
    assert cli("gates", "--c", 1, "--d", 2, "--check", "v.txt", "--snap")[0] == 1


def test_a_small_entry_in_a_file_of_fixed_decimals_is_not_taken_as_typed():
    """0.000001 could be 0.0000014, and the dimension 3."""
    with pytest.raises(InputError, match="in doubt"):
        load(b"0.000001 0.000000\n0.000000 2000000.000000", snap=True)
    assert load(b"0.000001 0\n0 2000000", snap=True).dimension == 2


def test_an_export_whose_rounding_would_not_show_says_so():
    """To three digits, these are whole numbers, and so the generators of another code."""
    first, second = constructions.hexagonal_gkp().stabilizers
    code = lca.Code.from_operators([first**211 * second**450, first**338 * second**721])
    with pytest.raises(InputError, match="rounded to 3 digits"):
        load(export(code, "julia", digits=3).encode())
    with pytest.raises(InputError, match="digits"):
        load(export(code, digits=3).encode(), snap=True)
    with pytest.raises(lca.LCAError, match="another, exact code"):
        export(code, "csv", digits=3)


@pytest.mark.parametrize("format", ["json", "toml", "mathematica", "julia", "sage", "pari", "latex", "npz"])
def test_a_saved_code_keeps_its_uncertainty(format):
    code = load(INPUTS / "snap_false_roots.txt", snap=True)
    saved = export(code, format, basis="reduced")
    again = load(saved if format == "npz" else saved.encode(), snap=format == "npz")
    assert again.snap.relative_uncertainty == pytest.approx(code.snap.relative_uncertainty, rel=0.1)


def test_uncertainties_add_up_and_show_in_the_commands(cli):
    saved = ROOT / "tests" / "fixtures" / "code_snapped.json"
    assert (load(saved).dimension, load(saved).snap.relative_uncertainty) == (2, 1.1e-6)
    twice = load(export(load(saved), digits=7).encode(), snap=True)
    assert twice.snap.relative_uncertainty > 1.1e-6 + 5e-7 / 1.4
    assert "uncertainty 1.1e-06" in cli("distance", saved)[1]
    assert "pass for an exact code" in cli("export", saved, "--format", "csv")[2]
    assert json.loads(cli("construct", "tensor", saved, saved)[1])["relative_uncertainty"] == "1.1e-06"
    with pytest.raises(InputError, match="must be a size"):
        load({"c": 1, "d": 2, "relative_uncertainty": -1})


def test_what_is_built_from_a_snapped_code_keeps_an_uncertainty():
    code = load(INPUTS / "snap_false_roots.txt", snap=True)
    built = [
        constructions.tensor_product(lca.simple_code(3, 2), code),
        constructions.concatenate(constructions.qudit_code(["ZZ"]), code),
        constructions.subcode(code, ["Z"]),
    ]
    assert {other.snap.relative_uncertainty for other in built} == {code.snap.relative_uncertainty}


def test_a_squeezer_magnifies_the_uncertainty():
    true = rotation(0.3) @ np.diag([2.0, 1.0])
    code = load(printed(true, "%.6f"), snap=True)
    squeezed = code.transformed(lca.Gate([[30, 0], [0, "1/30"]]))
    stretches = np.linalg.svd(np.diag([30, 1 / 30]) @ true @ np.linalg.inv(floats(squeezed.t_cv)), compute_uv=False)
    assert code.snap.relative_uncertainty < abs(stretches - 1).max() <= squeezed.snap.relative_uncertainty
