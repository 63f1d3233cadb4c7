import json
import os
import re
import shlex
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from support import BICYCLES, CASES

import lca_exact as lca
from lca_exact.cli.construct import CONSTRUCTIONS
from lca_exact.cli.main import COMMANDS

QUBIT = ("--c", 3, "--d", 2)


def test_long_exact_values_are_reported_in_decimals(cli):
    stretch = f"{11 * 10**49 + 1}/{10**50}"
    Path("code.json").write_text(json.dumps({"t_cv": [[stretch, 0], [0, f"2/({stretch})"]]}))
    report = cli("certify", "code.json", "--distance")[1]
    assert "S1 = about exp(-i√(2π) 1.10000 p)" in report
    assert "whose square is about 2π·(0.302500000000); proven, attained by about exp(" in report
    assert not re.search(r"\d{20}", report + cli("spectrum", "code.json")[1])
    exact = cli("distance", "code.json", "--json")[1]["pure_displacement"]["squared"]
    assert exact == f"{(11 * 10**49 + 1) ** 2}/{4 * 10**100}"
    assert "about" not in cli("certify", *QUBIT, "--distance")[1]


def test_certify_and_verify(cli):
    status, result, _ = cli("certify", CASES / "sheared_lca.json", "--distance", "-o", "c.json", "--json")
    assert (status, result["modes"], result["qudits"], result["logical_dimensions"]) == (
        0,
        3,
        ["2", "3", "4"],
        ["3", "6"],
    )
    data = json.loads(Path("c.json").read_text())
    assert data["claims"] == result
    assert cli("verify", "c.json", "--json")[1]["valid"] is True
    data["claims"]["dimension"] = "19"
    Path("c.json").write_text(json.dumps(data))
    assert cli("verify", "c.json", "--json")[:2] == (1, {"valid": False, "failed": "the claim on dimension is false"})
    assert cli("proof", "c.json")[0] == 1


def test_smith_and_pfaffian(cli):
    Path("m.txt").write_text("0 2 0 0\n-2 0 0 0\n0 0 0 -3\n0 0 3 0")
    result = cli("smith", "m.txt", "--inverse", "--json")[1]
    assert result["invariants"] == ["1", "6"]
    assert (lca.exact_matrix(result["transform"]) @ lca.exact_matrix(result["inverse"])).to_sympy().is_Identity
    assert cli("pfaffian", "m.txt", "--json")[1] == {"pfaffian": "-6"}


def test_distance(cli):
    status, result, _ = cli("distance", "--c", 3, "--d", -2, "--profile", "--logical", "-Y", "--json")
    assert (status, result["logicals"]["-Y"]["pure_displacement"]["squared"], result["cell_volume"]) == (0, "3", "3/2")
    assert [(d["squared"], d["proven"]) for d in result["profile"]] == [("3/2", True), ("1/6", True)]
    assert cli("distance", "--c", 3, "--d", 1, "--json")[1]["pure_displacement"] == {
        "squared": "oo",
        "length": None,
        "proven": True,
        "witness": None,
    }
    status, result, _ = cli("distance", CASES / "surface_3_gkp.json", "--time-limit", 0, "--json")
    assert (status, result["any_qudit_error"]["squared"], result["any_qudit_error"]["proven"]) == (3, None, False)
    assert "NOT FINAL" in cli("certify", CASES / "surface_3_gkp.json", "--distance", "--time-limit", 0)[1]


def test_ctrl_c_stops_a_search_with_its_bounds(tmp_path):
    lca.save(
        lca.constructions.encode_in_gkp(lca.constructions.bivariate_bicycle_code(*BICYCLES[360])),
        tmp_path / "code.json",
    )
    command = [sys.executable, "-m", "lca_exact", "distance", tmp_path / "code.json", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        assert any(line.startswith("searching") for line in process.stderr)
        process.send_signal(signal.SIGINT)
        result = json.load(process.stdout)["pure_displacement"]
    assert (process.returncode, result["proven"]) == (3, False)
    assert result["lower_bound"]["length"] < 8 < result["upper_bound"]["length"]


def test_decode(cli):
    error = ("--position", "-1/10", "--pauli", "X", "--json")
    assert [
        cli("decode", *QUBIT, *more, *error)[1]["success"]
        for more in ((), ("--decoder", "any-qudit-error"), ("--qudit-errors", "1"))
    ] == [False, True, True]
    syndrome = ",".join(cli("decode", *QUBIT, *error)[1]["syndrome"])
    assert cli("decode", *QUBIT, "--qudit-errors", "X", "--syndrome", syndrome, "--json")[1]["correction"][
        "vector"
    ] == ["1/10", "0", "2", "0"]
    bounds = cli("decode", *QUBIT, "--widths", "1/2", "--sigma", "0.3", "--json")[1]["failure_probability"]
    assert (
        float(bounds["lower"])
        <= float(lca.RegionDecoder(lca.simple_code(3, 2), "balanced", widths="1/2").failure_probability("0.3"))
        <= float(bounds["upper"])
    )


def test_gates_and_equivalence(cli):
    assert [gate["name"] for gate in cli("gates", *QUBIT, "--json")[1]["gates"]] == ["fourier 1", "phase 1"]
    made = cli("gates", *QUBIT, "--logical", "phase", "-o", "g.json", "--save-gate", "gate.json", "--json")[1]
    assert cli("gates", *QUBIT, "--check", "gate.json", "--json")[1]["logical_gate"] == made["logical_gate"]
    Path("squeeze.txt").write_text("2 0\n0 1/2")
    assert cli("gates", *QUBIT, "--check", "squeeze.txt")[0] == 1
    assert cli("equivalent", CASES / "hexagonal_lca.json", *QUBIT, "-o", "e.json")[0] == 0
    assert cli("equivalent", CASES / "hexagonal_gkp.json", *QUBIT, "-o", "n.json", "--json")[0] == 1
    assert cli("standard-form", "--c", 1, "--d", "1,10", "--balance", "-o", "b.json", "--json")[1]["theta"] == [
        "1",
        "4",
    ]
    assert [cli("verify", name)[0] for name in ("g.json", "e.json", "n.json", "b.json")] == [0] * 4
    for name, checks in (("x.json", "XI"), ("z.json", "IZ")):
        cli("construct", "qudit", "--checks", checks, "-o", name)
    assert cli("equivalent", "x.json", "z.json", "--json")[1]["equivalent"] is True


ARGUMENTS = {
    "simple": "--c 3 --d 2",
    "commutation": "--matrix j.txt",
    "rectangular": "--aspect 2",
    "bicycle": "--x-order 3 --y-order 2 --a 1+x --b 1+y",
    "hypergraph-product": "--first one.txt",
    "symplectic-matrix": "--matrix j.txt --c 3 --d 2",
    "lattice": "--gram one.txt --c 3 --d 2",
    "binary": "--generator one.txt",
    "qudit": "--checks checks.txt --dimension 2",
    "encode-in-gkp": "--outer bell.json --qudits 1",
    "concatenate": "--outer bell.json --inner inner.json",
    "tensor": "bell.json inner.json",
    "subcode": "--code inner.json --logicals Z",
}


@pytest.mark.parametrize("name", CONSTRUCTIONS)
def test_every_construction_by_name(name, cli):
    files = {"j.txt": "0 1\n-1 0", "one.txt": "1 0\n0 1", "checks.txt": "XX\n-ZZ\n", "inner.json": '{"c": 3, "d": 2}'}
    for path, text in files.items():
        Path(path).write_text(text)
    cli("construct", "qudit", "--checks", "XX,ZZ", "-o", "bell.json")
    assert name in cli("construct")[1]
    assert cli("construct", name, *ARGUMENTS.get(name, "").split(), "-o", "code.json")[0] == 0
    assert lca.verify(lca.certify(lca.load("code.json")))


@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        (("codewords", *QUBIT), "|sqrt(6)/6⟩_x|2⟩"),
        (("codewords", CASES / "d4_gkp.json"), "each followed by"),
        (
            ("codewords", *QUBIT, "--delta", "0.3", "--enclosure", "--intrinsic-error"),
            "between 6.92516422210587e-12 and 6.92516422210588e-12",
        ),
        (("fidelity", "--c", 2, "--d", 3, "--delta", "0.3", "--loss", "0.05"), "0.99712713"),
        (("decode", *QUBIT, "--decoder", "any-qudit-error"), "blames X^2"),
        (("distance", CASES / "hexagonal_gkp.json", "--logical", "X", "--sensing-range"), "2π·(sqrt(3)/3)"),
        (("gates", *QUBIT, "--hadamard"), "X → Z"),
        (("prove", "integer((1 + a*K)/c)"), "Proven"),
        (("export", *QUBIT, "--format", "mathematica", "--part", "logicals"), "Sqrt[6]/6"),
        (("plot", "cell", *QUBIT, "-o", "cell.svg"), "Wrote"),
        (("checker", "-o", "check.py"), "Wrote"),
        (("sweep", "--c", "2..4", "--d", "-1,1", "-o", "t.csv"), "6 rows"),
        (("claims", "block-conditions"), "Corrected:"),
    ],
)
def test_reports_for_people_and_for_programs(arguments, text, cli):
    assert text in cli(*arguments)[1]
    status, result, _ = cli(*arguments, "--json")
    assert (status, type(result)) == (0, dict)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("certify", "--c", 4, "--d", 2), "gcd"),
        (("certify",), "either"),
        (("certify", "missing.json"), "cannot read"),
        (("certify", "."), "cannot read"),
        (("certify", *QUBIT, "-o", "nowhere/c.json"), "folder does not exist"),
        (("certify", "in.json", "-o", "in.json"), "also an input"),
        (("verify", "in.json"), "no certificate"),
        (("smith", "in.json"), "one bare matrix"),
        (("distance", *QUBIT, "--time-limit", "soon"), "time limit"),
        (("codewords", *QUBIT, "--delta", "-0.3"), "positive"),
        (("fidelity", *QUBIT, "--delta", "0.3", "--loss", "2"), "between 0 and 1"),
        (("export", *QUBIT, "--format", "npz"), "binary"),
        (("gates", *QUBIT, "--logical", "sum 1 2"), "distinct qudits"),
        (("prove", "a +"), "equation"),
    ],
)
def test_bad_input_exits_2_and_changes_nothing(arguments, cause, cli):
    Path("in.json").write_text('{"c": 3, "d": 2}')
    status, _, message = cli(*arguments)
    assert (status, cause in message) == (2, True), message
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("in.json", '{"c": 3, "d": 2}')]


def test_a_failed_write_leaves_the_old_file(cli, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    Path("c.json").write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    assert cli("certify", *QUBIT, "-o", "c.json")[0] == 2
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("c.json", "old")]


@pytest.mark.parametrize("command", COMMANDS)
def test_help(command, cli):
    status, text, _ = cli(command, "--help")
    assert (status, "--json" in text) == (0, True)


@pytest.mark.parametrize(
    "arguments", ["--help", "verify c.json", "smith -", "pfaffian -", "certify --c 3 --d 2 --distance"]
)
def test_light_commands_import_no_sympy_even_in_an_ascii_locale(arguments, tmp_path):
    lca.certify(lca.simple_code(3, 2)).save(tmp_path / "c.json")
    command = [sys.executable, "-X", "importtime", "-m", "lca_exact", *arguments.split()]
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    result = subprocess.run(
        command, cwd=tmp_path, env=environment, input="0 1\n-1 0", capture_output=True, text=True, check=True
    )
    heavy = ("sympy", "mpmath", "numpy", "rich", "multiprocessing")
    assert not [name for name in heavy if f" {name}\n" in result.stderr]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("certify", *QUBIT, "-o", ""), "names no file"),
        (("certify", *QUBIT, "-o", "folder/"), "names no file"),
        (("checker", "-o", ""), "names no file"),
        (("certify", *QUBIT, "--time-limit", "5"), "needs --distance"),
        (("decode", *QUBIT, "--qudit-noise", "0.1"), "needs --sigma"),
        (("gates", *QUBIT, "--hadamard", "-o", "a.json", "--save-gate", "./a.json"), "same file"),
        (("sweep", ".", "-o", "a.csv", "--certificates", "."), "of their own"),
    ],
)
def test_options_that_would_lose_something_are_refused(cli, tmp_path, arguments, cause):
    status, _, message = cli(*arguments)
    assert (status, cause in message, list(tmp_path.iterdir())) == (2, True, [])


def test_a_file_on_standard_input_is_not_overwritten(tmp_path):
    (path := tmp_path / "code.json").write_text(text := '{"c": 3, "d": 2}')
    with path.open() as file:
        command = [sys.executable, "-m", "lca_exact", "certify", "-", "-o", path]
        assert subprocess.run(command, stdin=file, capture_output=True).returncode == 2
    assert path.read_text() == text


@pytest.mark.parametrize("command", COMMANDS)
def test_the_example_in_each_help_runs(command, cli):
    Path("matrix.txt").write_text("0 2\n-2 0")
    lines = re.findall(r"(?m)^  lca-exact (.*)", cli(command, "--help")[1])
    assert lines[-1].startswith(command)
    assert [cli(*shlex.split(line))[0] for line in lines] == [0] * len(lines)
