import json
from pathlib import Path

import pytest
from support import CASES


def test_a_gate_file_becomes_named_gates_counted_from_one(cli):
    gate = {
        "v_cv": [[1, 0], ["sqrt(3)", 1]],
        "shift": ["1/2", 0],
        "qudits": [3, 3],
        "v_dv": [[1, 0, 0, 0], [1, 1, 0, 0], [0, 0, 1, -1], [0, 0, 0, 1]],
    }
    Path("gate.json").write_text(json.dumps(gate))
    status, result, _ = cli("circuit", "--gate", "gate.json", "--json")
    assert (status, result["exact"], result["depth"]) == (0, True, 2)
    assert result["gates"] == [
        {"name": "shear", "modes": [1], "parameter": "sqrt(3)"},
        {"name": "displace", "modes": [1], "parameter": ["1/2", "0"]},
        {"name": "sum", "qudits": [1, 2]},
    ]
    _, result, _ = cli("circuit", "--gate", "gate.json", "--optical", "--json")
    [squeezer] = [gate for gate in result["gates"] if gate["name"] == "squeeze"]
    assert not result["exact"] and squeezer["decibels"] == pytest.approx(6.8051, abs=1e-3)


def test_a_rounded_gate_is_snapped_only_on_request(cli):
    Path("gate.json").write_text('{"v_cv": [[1.41421356237, 0], [0, 0.707106781187]]}')
    assert cli("circuit", "--gate", "gate.json")[0] == 2
    _, result, message = cli("circuit", "--gate", "gate.json", "--snap", "--json")
    assert [gate["parameter"] for gate in result["gates"]] == ["sqrt(2)"] and "rounded" in message


def test_encoders_list_their_inputs_and_syndrome_circuits_their_readouts(cli):
    _, result, _ = cli("circuit", "--c", 3, "--d", 2, "--kind", "encoder", "--json")
    assert [(start["periods"], start["dimension"]) for start in result["inputs"]] == [
        (["sqrt(6)", "sqrt(6)/3"], "2"),
        (["1", "3"], "1"),
    ]
    _, result, _ = cli("circuit", "--c", 3, "--d", 2, "--kind", "syndrome", "--generators", 2, "--json")
    assert result["readouts"] == [{"generator": 2, "measure": "momentum", "factor": "-sqrt(6)/3", "mode": 2}]


@pytest.mark.parametrize(
    ("name", "mark"), [("c.tex", "quantikz"), ("c.svg", "<svg"), ("c.json", '"gates"'), ("c.txt", "●")]
)
def test_the_output_file_names_the_format(cli, name, mark):
    assert cli("circuit", "--c", 2, "--d", 1, "-o", name)[0] == 0
    assert mark in Path(name).read_text(encoding="utf-8")


def test_passive_gates_with_and_without_time(cli):
    status, result, _ = cli("gates", CASES / "d4_gkp.json", "--passive", "--json")
    assert (status, result["order"], result["logical_order"], result["complete"]) == (0, "96", "6", True)
    assert all(each["passive"] and "squeeze" not in each["optical_circuit"]["counts"] for each in result["generators"])
    status, text, _ = cli("gates", CASES / "d4_gkp.json", "--passive", "--time-limit", 0)
    assert status == 3 and "subgroup" in text


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["circuit", "--kind", "syndrome", "--label", 0], "--label goes with"),
        (["circuit", "--kind", "syndrome", "--generators", 3], "a generator"),
        (["circuit", "--format", "stim"], "qubits alone"),
        (["circuit", "--gate-order", "qpqp"], "goes with --gate"),
        (["gates", "--time-limit", 1], "--passive"),
        (["gates", "--passive", "-o", "x.json"], "no file"),
    ],
)
def test_bad_options_name_their_cause(cli, arguments, cause):
    status, _, message = cli(*arguments, "--c", 3, "--d", 2)
    assert status == 2 and cause in message
