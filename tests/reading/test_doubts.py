"""Input that could pass for another code is read rightly, or with a note that names the doubt, or not at all."""

import json
from pathlib import Path

import numpy as np
import pytest
from flint import nmod_mat

from lca_exact import InputError, load, load_gate, load_matrix
from lca_exact.constructions import qudit_code
from lca_exact.errors import LimitError

INPUTS = Path(__file__).with_name("inputs")
MARKET = "%%MatrixMarket matrix coordinate integer general\n"


@pytest.fixture
def checks(cli):
    """Builds the code of a file with this text. Returns it, or None if it is refused, and the messages."""

    def run(text, *options):
        Path("checks").write_text(text, encoding="utf-8")
        status, out, err = cli("construct", "qudit", "--checks", "checks", *options)
        return None if status else load(json.loads(out)), err

    return run


@pytest.mark.parametrize(
    "text",
    [
        "[[4, 1];; [0, 2]]",
        "[4 ...\n 0; 1 2]",
        "{{4, 0}, {1, 2}} // MatrixForm",
        "2×2 Matrix{Int64}:\n 4 0\n 1 2",
        "A = 2×2\n 4 0\n 1 2",
        "(4 0)\n(1 2)",
        "matrix([[4, 0], [1, 2]], sparse=True)",
        "\x1b[32m4\x1b[0m 0\n1 2",
        "Generators of code 7\n4 0\n1 2",
    ],
)
def test_more_ways_to_print_a_matrix(text):
    assert load_matrix(text.encode()).tolist() == [[4, 0], [1, 2]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("{{4, 0}, {1, 2}} // Transpose", "not run"),
        ("{{4, 0}, {1, 2}} // Inverse // MatrixForm", "not run"),
        ("[4 0;; 1 2]", "joins columns"),
        ("3×2 Matrix{Int64}:\n 4 0\n 1 2", "cut off"),
        ("[[1 0 ...\n 0 0]\n [0 1 0 0 0]]", r"\.\.\."),
        ("1/2/2024,0\n0,4", "date"),
        ("2024-01-02,0\n0,4", "date"),
        ("about 4,0,1\n1,2,0\n0,0,1", "about"),
        ("A =\n 1.0e+03   *\n 0 1\n -1 0", "dropped digits"),
        ("GF([[1, 2]])", "which field"),
        ("GF([[1, 2]], order=2^2)", r"GF\(4\)"),
        ("[Mod(1, 3), Mod(1, 5)]", "different fields"),
        (MARKET + "% Field: GF(5) Format: PowerInt\n1 2 1\n1 1 0", "exponents"),
        (MARKET + "% A code over GF(4)\n1 2 1\n1 1 2", r"GF\(4\)"),
    ],
)
def test_what_may_mean_other_numbers_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        load_matrix(text.encode())


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("2 2 3\n1 1 2\n1 2 1\n2 2 1", "index triples"),
        ("2 2\n4 0\n1 2", "give the sizes"),
        ("0,1\n4,0\n1,2", "pandas"),
        ("4 0\n1 2\n\n3 0\n0 3", "one matrix"),
    ],
)
def test_a_line_that_may_be_no_row_is_named(cli, text, doubt):
    layout = "columns" if "triples" in doubt else "rows"
    assert doubt in load(text.encode(), layout=layout).notes[0]
    Path("m.txt").write_text(text)
    assert doubt in cli("construct", "hypergraph-product", "--first", "m.txt")[2]


@pytest.mark.parametrize("text", ["0,1\n-1,0", "2 2\n0 1", "4 0\n\n1 2\n\n3 0", "[2 2; 4 0; 1 2]"])
def test_a_plain_matrix_has_no_note(text):
    assert load(text.encode(), layout="rows").notes == ()


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("checks_complex.mtx", "construct qudit"),
        ("checks_css_block.alist", "construct qudit"),
        ("checks_bits.txt", "construct qudit"),
        ("gram_lower.std", "construct lattice"),
    ],
)
def test_checks_and_gram_matrices_are_no_generators(name, advice):
    with pytest.raises(InputError, match=advice):
        load(INPUTS / name)


def test_zeros_and_ones_that_were_taken_for_shifts():
    assert "construct qudit" in load(INPUTS / "checks.npy").notes[-1]


@pytest.mark.parametrize(
    "text", ["('ZZI', 'IZZ')", "[['Z', 'Z', 'I'], ['I', 'Z', 'Z']]", "Z⊗Z⊗I\nI⊗Z⊗Z", "Z_1 Z_2\nZ_{2} Z_{3}"]
)
def test_more_ways_to_list_paulis(checks, text):
    assert checks(text)[0] == qudit_code(["ZZI", "IZZ"])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("stabilizers: ZZI, IZZ\nlogicals: XXX", "no stabilizers"),
        ("S1 = ZZI\nS2 = IZZ\nLX = XXX", "no stabilizers"),
        ("ZZI\nIZZ\nX_L: XXX", "no stabilizers"),
        ("X*X*X*X\nZ*Z*Z*Z", "same letter twice"),
        ("X2 X2 X2\nZ1 Z1 Z1", "same letter twice"),
        ("XZ^2 X I", "one qudit or on two"),
        ("XZ⊗XZ", "one qudit or on two"),
        ("Z,Z,I", "one check or several"),
        ("- XXXX\n- ZZZZ", "bullet"),
    ],
)
def test_paulis_that_others_mean_otherwise(checks, text, cause):
    code, message = checks(text)
    assert code is None and cause in message


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("XXXX ZZZZ", "parted by the spaces"),
        ("XX XX\nZZ ZZ", "running on"),
        ("11110000 00001111", "one check"),
        ("1 1 1 0 0 0\n0 0 0 2 2 2", "read mod 2"),
        ("X X\nZ Z^-1", "read mod 2"),
        ("1 1 0 0\n1 1 0 0", "--layout columns"),
    ],
)
def test_checks_say_how_they_were_read(checks, text, doubt):
    code, message = checks(text)
    assert code is not None and doubt in message


@pytest.mark.parametrize("first", ["XXXX is the first", "the X check: XXXX", "X1 X2 acts on two"])
def test_a_check_with_a_remark_is_not_dropped_as_a_heading(checks, first):
    assert checks(f"{first}\nZZZZ")[0] is None
    assert checks("The XZZX code\nXZZXI")[0] == qudit_code(["XZZXI"])


def test_a_variable_chooses_among_lists_of_paulis(checks):
    text = "stabilizers = ['ZZI', 'IZZ']\nothers = ['XXX']"
    assert checks(text, "--variable", "stabilizers")[0] == qudit_code(["ZZI", "IZZ"])
    assert "no variable 'checks'" in checks(text, "--variable", "checks")[1]


def test_checks_in_columns(checks):
    five = ["10010|01100", "01001|00110", "10100|00011", "01010|10001"]
    columns = np.array([[int(digit) for digit in row.replace("|", "")] for row in five]).T
    assert qudit_code(five) == qudit_code(columns, layout="columns")
    assert qudit_code(five).dimension == 2
    text = "\n".join(" ".join(map(str, row)) for row in columns)
    assert checks(text, "--layout", "columns")[0] == qudit_code(five)
    assert "with --layout columns" in checks(text)[1]
    assert "do not apply" in checks("1111|0000", "--layout", "columns")[1]
    assert qudit_code(hx=np.ones((4, 1), int), hz=[[1]] * 4, layout="columns") == qudit_code(["XXXX", "ZZZZ"])


def test_a_variable_that_names_half_of_a_css_code(cli):
    np.savez("h.npz", hx=[[1, 1, 1, 1]], hz=[[1, 1, 0, 0]])
    assert "half of a CSS code" in cli("construct", "qudit", "--checks", "h.npz", "--variable", "hx")[2]


@pytest.mark.parametrize(
    "text",
    [
        "GF([[1, 1, 1, 0, 0, 0],\n    [0, 0, 0, 1, 1, 1]], order=3)",
        "Mod(1, 3) * [1, 1, 1, 0, 0, 0; 0, 0, 0, 1, 1, 1]",
        "matrix(GF(3), 2, 6, [1, 1, 1, 0, 0, 0, 0, 0, 0, 1, 1, 1])",
    ],
)
def test_a_printed_field_is_honoured(checks, text):
    assert checks(text)[0] == qudit_code(["XXX", "ZZZ"], 3)


def test_other_constructions_and_gates_honour_a_field(cli):
    Path("h.txt").write_text("matrix(GF(3), 2, 2, [1, 1, 0, 1])")
    assert set(json.loads(cli("construct", "hypergraph-product", "--first", "h.txt")[1])["qudits"]) == {"3"}
    assert "mod 3" in cli("construct", "binary", "--generator", "h.txt")[2]
    for source in ("h.txt", {"v_dv": nmod_mat([[1, 1], [0, 1]], 3)}):
        assert load_gate(source, qudit_code(["Z"], 3)).v_dv.tolist() == [[1, 1], [0, 1]]
        with pytest.raises(InputError, match="mod 3"):
            load_gate(source, qudit_code(["Z"]))


@pytest.mark.parametrize(
    ("text", "spared"),
    [
        ("X" * 20_000, "phase_space.pauli_strings._check_notation"),
        ("matrix(ZZ, 1, 5000, [1, 1])", "reading.matrix_text._groups"),
    ],
    ids=["paulis", "flat"],
)
def test_a_huge_check_or_flat_list_is_refused_early(text, spared, monkeypatch):
    monkeypatch.delattr(f"lca_exact.{spared}")
    with pytest.raises(LimitError):
        load_matrix(text.encode())
