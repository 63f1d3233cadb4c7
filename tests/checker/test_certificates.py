import copy
import json
import subprocess
import sys
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ROOT, case, rebased

import lca_exact as lca
from lca_exact import Code, InputError, certify, checker_source, constructions, simple_code, verify
from lca_exact.checker.roots import floor_root
from lca_exact.distances.distance import prove_distances
from lca_exact.distances.results import Distance
from lca_exact.proofs.code_certificates import parameter_certificate
from lca_exact.proofs.search_witnesses import evidence_of
from lca_exact.search import lattice

FIXTURES = ROOT / "tests" / "fixtures"
SAMPLES = {
    "simple": lambda: certify(simple_code(3, 2), distance=True),
    "roots": lambda: certify(case("hexagonal_lca"), distance=True),
    "tori": lambda: certify(lca.torus_code([[0, 1], [-1, 0]], [[0, "-2/3"], ["2/3", 0]])),
    "relations": lambda: certify(Code([[1, 0, 1], [0, 3, 3]])),
    "rotor": lambda: certify(Code([["sqrt(1 + sqrt(5))"], [1]]), distance=True),
    "gate": lambda: certify(lca.synthesize_gate(simple_code(2, 3), "phase")),
    "equivalent": lambda: certify(lca.equivalent(case("hexagonal_lca"), simple_code(3, 2))),
    "inequivalent": lambda: certify(lca.equivalent(simple_code(3, 2), simple_code(5, 2))),
    "family": lambda: lca.prove_family("c*(a*theta + b) - a*K = 1", "integer(theta*(theta + 1)/2)").certificate,
}


def pure_evidence(code):
    return evidence_of(code, prove_distances(code)["pure_displacement"])


def places(value, path=()):
    yield path, value
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from places(value[key], (*path, key))


def replaced(data, path, value):
    """A copy with another value at this path, or with none there if the value is `KeyError`."""
    data, (key, *rest) = copy.copy(data), path
    if rest:
        data[key] = replaced(data[key], rest, value)
    elif value is KeyError:
        del data[key]
    else:
        data[key] = value
    return data


def passes(data):
    try:
        return verify(data).valid
    except InputError:
        return False


def changed(value):
    if isinstance(value, str):
        return [
            f"{value} + 1/7",
            str(int(value) * 1000 + 1001) if value.lstrip("-").isdigit() else f"2*{value}".replace("2*-", "-2*"),
        ]
    return [not value] if isinstance(value, bool) else ["0"] if value is None else [value + 1, str(value)]


@pytest.mark.parametrize("name", SAMPLES)
def test_every_field_is_checked(name):
    data = SAMPLES[name]().to_dict()
    assert passes(data)
    is_unchecked = {}
    for path, value in list(places(data))[1:]:
        field = ".".join(key for key in path if isinstance(key, str))
        if not any(key for key in path if isinstance(key, int)):  # a list's entries are all read as its first is
            is_optional = path in (("code", "simple"), ("other_code", "simple"))
            assert is_optional or not passes(replaced(data, path, KeyError)), path
            assert not passes(replaced(data, path, {"surplus": 1} | (value if isinstance(value, dict) else {}))), path
        if not isinstance(value, dict | list) and is_unchecked.get(field, True):
            is_unchecked[field] = all(passes(replaced(data, path, other)) for other in changed(value))
    # A changed entry can be another valid witness, or the same operator. But in no field does every change get by.
    assert not [field for field, gets_by in is_unchecked.items() if gets_by and not field.endswith(FREE)]


FREE = ("proofs.point",)  # any point of the family will do


@pytest.mark.parametrize(
    "key", ["modes", "qudits", "dimension", "logical_dimensions", "logical_modes", "logical_rotors"]
)
def test_false_parameters_are_refused(key):
    data = certify(case("sheared_lca")).to_dict()
    false = {"qudits": ["2", "4", "3"], "dimension": "36", "logical_dimensions": ["18"]}.get(key, 1)
    assert key in verify(replaced(data, ("claims", key), false)).failed


def test_claims_are_tied_to_the_generators():
    data = certify(case("hexagonal_gkp"), distance=True).to_dict()
    assert data["code"]["t_cv"] == json.loads((ROOT / "tests/cases/hexagonal_gkp.json").read_text())["t_cv"]
    square = certify(simple_code(1, 2), distance=True).to_dict()
    assert not verify(replaced(data, ("code", "t_cv"), square["code"]["t_cv"]))


def test_inconsistent_phases_and_dense_groups_are_refused():
    data = SAMPLES["relations"]().to_dict()
    data["code"]["phases"][2] = data["claims"]["stabilizers"][2]["phase"] = "0"
    assert "inconsistent" in verify(data).failed
    data = certify(Code([[1, "sqrt(2)"], [0, 1], [0, 0], [0, 0]])).to_dict()
    data["code"]["t_cv"][1][1] = data["claims"]["stabilizers"][1]["vector"][1] = "0"
    assert "not below its Gram matrix" in verify(data).failed


@pytest.mark.parametrize("trellis", [False, True])
@pytest.mark.parametrize(
    "name", ["surface_3_gkp", "e8_lattice_lca", "tesseract_gkp", "five_qubit_3_encoded", "sheared_lca"]
)
def test_a_longer_logical_cannot_pass_as_the_distance(name, trellis, monkeypatch):
    """Everything about these forgeries is consistent, so only the exhaustive search can catch them."""
    if trellis:
        monkeypatch.setattr(lattice, "_log_tree_cost", lambda *_: 1e9)
    code = case(name)
    proof = pure_evidence(code)
    candidates = [
        lca.shortest_representative(code, f"{letter}{j + 1}").witness
        for letter in "XYZ"
        for j in range(len(code.logicals))
    ]
    candidates += [candidates[0] * s ** (12 if code.qudits else 1) for s in code.stabilizers]
    longer = min((op for op in candidates if op.norm > proof.distance.high), key=lambda op: op.norm)
    forged = proof._replace(distance=Distance(longer.norm, longer.norm, longer))
    assert "shorter logical" in verify(parameter_certificate(code, {"pure_displacement": forged})).failed
    infinite = proof._replace(distance=Distance(None, None))
    assert "not infinite" in verify(parameter_certificate(code, {"pure_displacement": infinite})).failed


def test_a_smaller_distance_is_refused():
    code = case("surface_3_gkp")
    proof, stabilizer = pure_evidence(code), min(code.stabilizers, key=lambda s: s.norm)
    for witness, cause in ((stabilizer, "is a stabilizer"), (proof.distance.witness, "claimed length")):
        forged = proof._replace(distance=Distance(stabilizer.norm, stabilizer.norm, witness))
        assert cause in verify(parameter_certificate(code, {"pure_displacement": forged})).failed


def with_lower_form(unit, weight):
    """A true claim on a lattice with an irrational metric, searched with a form of our choosing."""
    data = certify(Code([["2*sqrt(1 + sqrt(2))", 0], [0, "1/sqrt(1 + sqrt(2))"]]), distance=True).to_dict()
    short, long = data["witnesses"]["pure_displacement"]["blocks"]
    short["form"] = {"unit": unit, "weights": [str(weight)], "columns": [["1"]]}
    long["form"] = {"unit": "1 + sqrt(2)", "weights": ["1"], "columns": [["1"]]}
    return data


def test_a_poor_lower_form_ends_the_search_at_once():
    tiny = 4 * 10**60
    assert verify(with_lower_form(f"sqrt(2)/{tiny} - 1/{tiny}", 10**60))
    assert "too weak" in verify(with_lower_form("1/1000000", 1)).failed
    assert "too weak" in verify(with_lower_form(f"1/{tiny}", 1)).failed


def test_integrality_covers_the_whole_statement():
    data = lca.prove_family("integer((K/c)*(c))").certificate.to_dict()
    assert not verify(replaced(data, ("claims", "statements", 0), "integer(K/c)*(c)"))
    with pytest.raises(InputError, match="one equation"):
        lca.prove_family("integer(K/c)*(c)")


def test_costly_witnesses_are_refused():
    proof = {"cofactor": "0", "numerator": "16*(a + b + c + d + theta + 1)**12", "modulus": "16"}
    family = lca.prove_family("integer(a)").certificate.to_dict()
    family["witnesses"]["proofs"][0] |= proof
    with pytest.raises(InputError, match="limit"):
        verify(family)
    negative = replaced(certify(simple_code(1, 2)).to_dict(), ("code", "t_cv", 0, 0), "sqrt(1 - 2**(1/239))")
    assert "not positive" in verify(negative).failed


def test_the_verdict_keeps_to_the_finite_factor():
    code = Code([["sqrt(2)", 0], [0, 0], [0, "sqrt(2)"], [0, 0]])
    squeezer = lca.Gate([[1, 0, 0, 0], [0, 2, 0, 0], [0, 0, 1, 0], [0, 0, 0, "1/2"]])
    proven = verify(certify(lca.gate_action(code, squeezer))).proven
    assert [line for line in proven if "logical dimension" in line] == []
    assert proven[-1].endswith("on the finite factor")


junk = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.floats()
    | st.text(max_size=8)
    | st.sampled_from(
        ["0", "-1", "1/0", "sqrt(0)", "sqrt(-1)", "9**9**9", "2**(999/1)", "sqrt(1 - sqrt(2))", "9" * 5000, "oo", "1/2"]
    ),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner, max_size=2),
    max_leaves=5,
)
ORIGINALS = {path.stem: json.loads(path.read_text()) for path in sorted(FIXTURES.glob("certificate_*.json"))}


@settings(max_examples=800)
@given(st.sampled_from(sorted(ORIGINALS)), st.integers(min_value=0), junk)
def test_any_damage_gives_a_verdict_or_our_error(name, index, value):
    paths = [path for path, _ in places(ORIGINALS[name])][1:]
    data = replaced(ORIGINALS[name], paths[index * 7919 % len(paths)], value)
    if passes(data):
        stated = {key: part for key, part in data["claims"].items() if key in ("modes", "dimension", "equivalent")}
        assert stated.items() <= ORIGINALS[name]["claims"].items()


@pytest.mark.parametrize(
    "text",
    ["", "[]", "{", "[" * 100_000, '{"format": 1, "format": 2}', '{"format": "lca-exact-certificate", "version": 3}'],
    ids=range(6),
)
def test_what_is_no_certificate_is_bad_input(text):
    with pytest.raises(InputError):
        verify(lca.Certificate(text))


@given(st.integers(0, 10**60), st.integers(1, 12))
def test_integer_roots(number, index):
    root = floor_root(number, index)
    assert root**index <= number < (root + 1) ** index


def test_the_checker_runs_alone(tmp_path):
    (tmp_path / "check.py").write_text(checker_source())
    false = replaced(SAMPLES["simple"]().to_dict(), ("claims", "dimension"), "3")
    (tmp_path / "false.json").write_text(json.dumps(false))
    paths = {
        **dict.fromkeys(FIXTURES.glob("certificate_*.json"), 0),
        tmp_path / "false.json": 1,
        tmp_path / "none.json": 2,
    }
    for path, status in paths.items():
        result = subprocess.run(
            [sys.executable, "-I", "-S", tmp_path / "check.py", path], capture_output=True, text=True
        )
        assert (result.returncode, "Traceback" in result.stderr) == (status, False), path


def test_equal_input_gives_equal_bytes_in_another_process(tmp_path):
    code = rebased(Random(1), constructions.e8_lattice_code())
    lca.save(code, tmp_path / "code.json")
    subprocess.run(
        [sys.executable, "-m", "lca_exact", "certify", "code.json", "--distance", "-o", "c.json"],
        cwd=tmp_path,
        check=True,
        capture_output=True,
    )
    assert (tmp_path / "c.json").read_text() == certify(lca.load(tmp_path / "code.json"), distance=True).text
