"""Coq accepts true claims and refuses forged ones, and each file for it states the user's code and no other text.

Coq takes some ten seconds over the checkers, so it runs twice in all. It compiles one whole file, and then loads the
rest of every other file on top of that one's checkers.
"""

import json
import re
import subprocess
from fractions import Fraction
from functools import cache
from random import Random

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from support import (
    EXPECTED,
    ROOT,
    case,
    five_qudit_code,
    floats,
    needs,
    on_sites,
    random_code,
    randoms,
    rebased,
    shuffled,
    weyl_matrix,
)

import lca_exact as lca
from lca_exact import Code, certify, constructions, render, simple_code
from lca_exact.errors import InvalidCertificateError, LimitError, NotApplicableError
from lca_exact.proofs.coq import distances, document, searches, theorems
from lca_exact.proofs.rendering import for_coq

CLAIMS, MODULE, WITNESSES = "(** * The code and the claims", "Module Proofs.", "(** * The witnesses"
SOURCES = ROOT / "lca_exact" / "proofs" / "coq"


def between(text, start, end):
    return text[text.index(start) : text.index(end)]


def with_distance(code):
    return certify(code, distance=True, threads=1)


def toric_gkp():
    """The [[18,2,3]] toric code in GKP qubits."""
    outer = constructions.bivariate_bicycle_code(3, 3, "1 + x", "1 + y")
    return shuffled(Random(0), constructions.encode_in_gkp(outer))


@cache
def by_covers():
    with on_sites("covers"):
        certificate = with_distance(constructions.encode_in_gkp(five_qudit_code(3)))
    assert "covers" in certificate.data["witnesses"]["pure_displacement"]
    return certificate


def refused_gate():
    with pytest.raises(lca.NoSuchGateError) as refusal:
        lca.synthesize_gate(Code([[1, 0], [0, 1]], [2], [[0, 0], [1, 0]]), "fourier")
    return certify(refusal.value.obstruction)


CERTIFICATES = {
    "simple": lambda: with_distance(simple_code(3, 2)),
    "hexagonal": lambda: with_distance(case("hexagonal_lca")),
    "tori": lambda: with_distance(case("torus_2_modes")),
    "two_factors": lambda: with_distance(simple_code([2, 3], [1, 1], [1, 2])),
    "square_pair": lambda: with_distance(simple_code([1, 1], [2, 2])),
    "nested_root": lambda: with_distance(constructions.rectangular_gkp("sqrt(2 + sqrt(3))")),
    "state": lambda: with_distance(simple_code(3, 1)),
    "five_qubits": lambda: with_distance(five_qudit_code()),
    "bell_pair": lambda: with_distance(constructions.qudit_code(["XX", "ZZ", "-YY"])),
    "redundant": lambda: with_distance(rebased(Random(2), random_code(Random(2)))),
    "logical_mode": lambda: with_distance(constructions.logical_mode_code()),
    "no_gate": refused_gate,
    "covers": by_covers,
    "clusters": lambda: with_distance(toric_gkp()),
}


@cache
def certificate_of(name):
    return CERTIFICATES[name]()


def unverified_text(name, data):
    """Two of the codes are made to use clusters, and symmetries, as far larger ones would."""
    with pytest.MonkeyPatch.context() as patch:
        if name in ("clusters", "covers"):
            patch.setattr(distances._Frame, "log_nodes", lambda _, skip_idle: 30 if skip_idle else 0)
            patch.setattr(searches, "FEW_STEPS", 0)
        return document.coq_file(data, "0").text


@cache
def text_of(name):
    return unverified_text(name, certificate_of(name).data)


def edited(name, pattern, replacement):
    """The file with the first match after the specification replaced, outside the checkers."""
    text = text_of(name)
    start = text.index(CLAIMS if re.search(pattern, between(text, CLAIMS, MODULE)) else WITNESSES)
    rest = re.sub(pattern, replacement, text[start:], count=1)
    assert rest != text[start:]
    return text[:start] + rest


def overstated(name, kind):
    """Thrice a qubit's logical is that logical again, so only the lower bound can show that this claim is false."""
    data = certificate_of(name).to_dict()
    claim = data["claims"][kind]
    claim["squared"] = f"9*({claim['squared']})"
    claim["witness"]["vector"] = [f"3*({entry})" for entry in claim["witness"]["vector"]]
    return unverified_text(name, data)


def slightly_overstated():
    """The shortest product of the witness and one generator that is longer than the witness."""
    data, code = certificate_of("clusters").to_dict(), toric_gkp()
    claim = data["claims"]["pure_displacement"]
    logical = lca.Operator(claim["witness"]["vector"])
    longer = [logical * stabilizer**sign for stabilizer in code.stabilizers for sign in (1, -1)]
    lengths = [sum(entry**2 for entry in operator.vector) for operator in longer]
    least = min(length for length in lengths if length > 3 / 2)
    claim["squared"], claim["witness"]["vector"] = str(least), list(map(str, longer[lengths.index(least)].vector))
    return unverified_text("clusters", data)


def with_qudit_witness(vector):
    data = certificate_of("five_qubits").to_dict()
    weight = sum(x or z for x, z in zip(vector[:5], vector[5:]))
    data["claims"]["qudit_distance"] |= {"weight": weight, "witness": {"vector": vector}}
    return unverified_text("five_qubits", data)


def stabilizer_as_witness():
    data = certificate_of("square_pair").to_dict()
    data["claims"]["pure_displacement"] |= {"squared": "0", "witness": {"vector": [0, 0, 0, 0]}}
    return unverified_text("square_pair", data)


FORGERIES = {
    "dimension": lambda: edited("simple", "claimed_dimension := 2", "claimed_dimension := 3"),
    "factors": lambda: edited("square_pair", r":= \[2; 2\]", ":= [4]"),
    "factor_dropped": lambda: edited("square_pair", r":= 4\.\n(.*):= \[2; 2\]", r":= 2.\n\1:= [2]"),
    "longer": lambda: edited("simple", "displacement := 3 # 2", "displacement := 2 # 1"),
    "shorter": lambda: edited("simple", "error := 1 # 6", "error := 1 # 7"),
    "second_distance": lambda: edited("square_pair", "error := 1 # 2", "error := 1 # 1"),
    "root_of_claim": lambda: edited("hexagonal", "displacement_root := Root 0 2", "displacement_root := Root 0 1"),
    "zero_distance": lambda: edited("five_qubits", "error := 0 # 1", "error := 1 # 1"),
    "no_distance": lambda: edited("state", "error := Infinite", "error := Finite (Rational 1)"),
    "weight": lambda: edited("five_qubits", "distance := 3", "distance := 4"),
    "sign_of_qudit_power": lambda: edited("simple", r"Rational \(-2 # 1\)", "Rational (2 # 1)"),
    "generator_dropped": lambda: edited("five_qubits", r"Generator .*;\n", ""),
    "generator_added": lambda: edited("five_qubits", r"\]\] \|\}", "]; Generator 0 [At 0 (Rational 1)]] |}"),
    "phase": lambda: edited("bell_pair", r"Generator \(1 # 2\)", "Generator (0 # 1)"),
    "levels": lambda: edited("simple", r"qudits := \[3\]", "qudits := [5]"),
    "radicand": lambda: edited("hexagonal", r"4%nat, Rational \(3 ", "4%nat, Rational (5 "),
    "root_that_is_not_real": lambda: edited("hexagonal", r"4%nat, Rational \(3 ", "4%nat, Rational (-3 "),
    "not_commuting": lambda: edited("logical_mode", r"\]\] \|\}", "]; Generator 0 [At 0 (Rational (1 # 7))]] |}"),
    "basis": lambda: edited("simple", r"(products := \[\n  \[At \d+ \(Rational \()-?\d+", r"\g<1>7"),
    "radius": lambda: edited("hexagonal", r"(Cell \(.*?\)) \d+", r"\1 1"),
    "move_dropped": lambda: edited("clusters", r"\[Move .*\];", "[];"),
    "start_dropped": lambda: edited("clusters", r"starts := \[\d+; ", "starts := ["),
    "symmetry": lambda: edited("clusters", r"targets := \[(\d+); (\d+)", r"targets := [\2; \1"),
    "budget": lambda: edited("clusters", r"budget := \d+", "budget := 2"),
    "trivial_witness": stabilizer_as_witness,
    "long_pure_witness": lambda: overstated("simple", "pure_displacement"),
    "long_witness_with_root": lambda: overstated("hexagonal", "any_qudit_error"),
    "long_witness_by_clusters": slightly_overstated,
    "heavy_witness": lambda: with_qudit_witness([1] * 5 + [0] * 5),
    "light_witness": lambda: with_qudit_witness([1] + [0] * 9),
}


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    """A folder with one whole file, which has all the checkers, and what coqc printed for it."""
    folder = tmp_path_factory.mktemp("coq")
    (folder / "Whole.v").write_text(render(certificate_of("five_qubits"), "coq"), encoding="utf-8")
    return folder, subprocess.run(["coqc", "Whole.v"], cwd=folder, capture_output=True, text=True)


@pytest.fixture(scope="module")
def replies(compiled):
    """What Coq said to each file, from its code to its last theorem. Loading a file that fails changes nothing."""
    folder, _ = compiled
    texts = {name: text_of(name) for name in CERTIFICATES} | {name: forge() for name, forge in FORGERIES.items()}
    commands = [between(texts["simple"], "From Coq", "(** * The specification"), "Require Import Whole."]
    for name, text in texts.items():
        parts = between(text, CLAIMS, MODULE), MODULE, "Import Whole.Proofs.", between(text, WITNESSES, "Print Assump")
        (folder / f"{name}.v").write_text("\n".join([*parts, "Locate reached_the_end."]), encoding="utf-8")
        load = f"Fail Load {name}." if name in FORGERIES else f"Load {name}."  # only Fail can print a type error
        commands += [f"Locate reply_to_{name}.", f"Module M_{name}.", load, f"End M_{name}."]
    script = "\n".join(commands) + "\n"
    done = subprocess.run(
        ["coqtop", "-q"], input=script, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )
    return {part.split()[0]: " ".join(part.split()) for part in done.stdout.split("reply_to_")[1:]}


@needs("coqc")
def test_a_whole_file_compiles_and_rests_on_no_axiom(compiled):
    _, done = compiled
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.splitlines() == ["Closed under the global context"] * 7


@needs("coqc")
@pytest.mark.parametrize("name", CERTIFICATES)
def test_true_claims_are_accepted(replies, name):
    assert "Error" not in replies[name]
    assert "reached_the_end" in replies[name]


@needs("coqc")
@pytest.mark.parametrize("name", FORGERIES)
def test_forgeries_are_refused(replies, name):
    """Each fails in a check or in a proof, and not for its syntax."""
    assert re.search(r'Unable to unify "true" with "false"|while it is expected to have type', replies[name])
    assert "reached_the_end" not in replies[name]


def read_back(text):
    """A file's code and claims in floats, read as the specification says and with none of our code."""
    part, roots = between(text, CLAIMS, MODULE), []

    def value(term):
        words = iter(re.findall(r"[A-Z]\w+|-?\d+ # \d+|\d+", term))

        def number():
            match next(words):
                case "Rational":
                    return float(Fraction(next(words).replace(" # ", "/")))
                case "Root":
                    return roots[int(next(words))] ** int(next(words))
                case operation:
                    return {"Plus": np.add, "Times": np.multiply}[operation](number(), number())

        return number()

    for index, radicand in re.findall(r"\((\d+)%nat, ([^;\n]*)", part):
        roots.append(value(radicand) ** (1 / int(index)))
    modes, qudits = int(re.search(r"modes := (\d+)", part)[1]), re.search(r"qudits := (\[.*\])", part)[1]
    found = {"modes": modes, "qudits": json.loads(qudits.replace(";", ",")), "phases": [], "generators": []}
    for phase, entries in re.findall(r"Generator \((.*?)\) (.*)", part):
        vector = np.zeros(2 * modes + 2 * len(found["qudits"]))
        for place, term in re.findall(r"At (\d+) ([^;]*)", entries):
            vector[int(place)] += value(term)
        found["phases"].append(Fraction(phase.replace(" # ", "/")))
        found["generators"].append(vector)
    for name, term in re.findall(r"Definition claimed_(\w+) := (.*)\.", part):
        if name.endswith("_root"):
            found[name.removesuffix("_root")] *= value(term)
        else:
            found[name] = np.inf if term == "Infinite" else value(f"Rational {term}")
    return found


@settings(max_examples=15)
@given(randoms)
def test_the_file_has_the_generators_as_they_were_given(random):
    """With their roots, their phases, and a redundant one."""
    code = rebased(random, random_code(random))
    found = read_back(render(certify(code), "coq"))
    assert (found["modes"], found["qudits"]) == (code.modes, list(code.qudits))
    assert found["phases"] == [Fraction(str(phase)) for phase in code.phases]
    assert np.allclose(np.transpose(found["generators"]), floats(code.table.vectors))


def test_powers_are_not_reduced():
    """On a qutrit, W(4, 1) = −W(1, 1)."""
    found = read_back(render(certify(Code(None, [3], [[4], [1]], [0])), "coq"))
    assert (found["generators"][0].tolist(), found["phases"]) == ([4, 1], [0])


def test_the_phases_in_the_file_fix_a_state():
    found = read_back(text_of("bell_pair"))
    for vector, phase in zip(found["generators"], found["phases"], strict=True):
        assert np.allclose(weyl_matrix(found["qudits"], vector.astype(int), phase) @ [1, 0, 0, 1], [1, 0, 0, 1])


@pytest.mark.parametrize("name", [name for name in EXPECTED if "pure_displacement" in EXPECTED[name]])
def test_the_claims_are_those_of_a_brute_force_search(name):
    text, expected = render(with_distance(case(name)), "coq"), EXPECTED[name]
    found = read_back(text)
    assert found["dimension"] == int(expected["dimension"])
    for kind in ("pure_displacement", "any_qudit_error"):
        assert found[kind] == pytest.approx(float(sympy.S(expected[kind])))


@pytest.mark.parametrize("name", CERTIFICATES)
def test_each_claim_is_in_a_theorem_or_is_named_as_left_out(name):
    text, data = text_of(name), certificate_of(name).data
    stated = text[text.index("(** * The theorems") :]
    claimed = re.findall(r"Definition (claimed_\w+)", text)
    assert [claim for claim in claimed if not re.search(rf"{claim}\b", stated)] == []
    assert re.findall(r"Theorem (\w+)", stated) == re.findall(r"Print Assumptions (\w+)", stated)
    shown = {"modes", "qudits", "t_cv", "t_dv", "phases"}
    if "claimed_dimension" in claimed:  # then the logical group is finite
        shown |= {"logical_modes", "logical_rotors"}
    named = re.findall(r"- `(\w+)`:", text[: text.index("From Coq")])
    accounted = {*shown, *named, *(claim.removeprefix("claimed_") for claim in claimed)}
    assert {*data["code"], *data["claims"]} <= accounted


@pytest.mark.parametrize("name", ["no_gate", "simple", "five_qubits"])
def test_each_checker_comes_after_those_that_it_needs(name):
    text = text_of(name)
    places = {path.stem: text.find(path.read_text(encoding="utf-8").split("\n")[0]) for path in SOURCES.glob("*.v")}
    assert places["Group"] > 0
    for part in (part for part, place in places.items() if place > 0):
        imports = re.findall(r"From LCA Require Import (.*)\.", (SOURCES / f"{part}.v").read_text(encoding="utf-8"))
        assert all(0 < places[needed] < places[part] for needed in " ".join(imports).split())


def test_no_check_is_switched_off():
    forbidden = r"\b(Admitted|admit|Axioms?|Parameters?|Conjecture|Unset|Global|Export|bypass_check|native_compute)\b"
    assert re.findall(forbidden, text_of("five_qubits")) == []
    assert text_of("five_qubits").count("End Proofs.") == 1


def test_a_concatenated_code_is_searched_by_clusters_unasked():
    outer = constructions.bivariate_bicycle_code(5, 5, "1 + x", "1 + y")
    written = for_coq(with_distance(shuffled(Random(1), constructions.encode_in_gkp(outer))))
    assert "Definition claimed_pure_displacement := 5 # 2." in written.text
    assert "Move 1" in written.text[written.text.index(WITNESSES) :]
    assert written.steps < searches.FEW_STEPS


def test_a_distance_out_of_reach_is_named_with_the_reason(cli, monkeypatch):
    by_covers().save("covers.json")
    monkeypatch.setattr(distances, "FEW_STEPS", 0)
    monkeypatch.setattr(distances, "MOST_STEPS", 1)
    status, text, messages = cli("proof", "covers.json", "--format", "coq")
    assert status == 0
    assert "Theorem dimension" in text
    for kind in ("pure_displacement", "any_qudit_error"):
        assert f"Coq will NOT check {kind}: an enumeration would take about 10^" in messages
        assert f"- `{kind}`: an enumeration" in text
        assert f"claimed_{kind}" not in text


def test_a_limit_of_ours_costs_only_that_theorem(monkeypatch):
    def beyond_limits(*_):
        raise LimitError('a "message *)')

    monkeypatch.setattr(theorems, "weight_witness", beyond_limits)
    written = for_coq(certificate_of("five_qubits"))
    assert "qudit_distance" in written.omitted
    assert "Theorem any_qudit_error" in written.text
    assert "message" not in written.text


def test_a_long_search_is_announced(cli, monkeypatch):
    certificate_of("tori").save("tori.json")
    assert "slow" not in cli("proof", "tori.json", "-o", "tori.v")[2]
    monkeypatch.setattr(document, "MANY_STEPS", 0)
    assert "coqc will be slow" in cli("proof", "tori.json", "-o", "tori.v")[2]


def test_no_text_of_the_user_reaches_the_file(cli, tmp_path):
    text = '*) Axiom intruder : False. (* "'
    (tmp_path / "intruder.json").write_text(json.dumps({"name": text, "comment": text, "c": 3, "d": 2}))
    assert cli("certify", "intruder.json", "--distance", "-o", "intruder.cert")[0] == 0
    assert cli("proof", "intruder.cert", "-o", "intruder.v")[0] == 0
    assert (tmp_path / "intruder.v").read_text() == render(certificate_of("simple"), "coq")
    data = certificate_of("simple").to_dict()
    data["claims"][text] = 1
    with pytest.raises(InvalidCertificateError):
        render(data, "coq")


def test_no_reason_can_end_the_comment_that_holds_it():
    reasons = " ".join([*theorems._NEVER_CARRIED.values(), *document._NOT_FORMALISED])
    assert re.findall(r'"|\(\*|\*\)', reasons) == []


def test_what_has_no_file_is_refused_in_words(cli):
    with pytest.raises(NotApplicableError, match='of the kind "equivalence"'):
        render(certify(lca.equivalent(simple_code(3, 2), simple_code(3, 2))), "coq")
    data = certificate_of("simple").to_dict()
    data["claims"]["dimension"] = "3"
    with pytest.raises(InvalidCertificateError, match="not valid"):
        render(data, "coq")
    certificate_of("simple").save("simple.json")
    assert "Rename the file for coqc" in cli("proof", "simple.json", "-o", "my-code.v")[2]
