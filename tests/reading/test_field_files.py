"""The files and objects of other tools, each against a matrix or code that is written out here."""

import io
import json
import pickle
import subprocess
import sys
from pathlib import Path

import h5py
import mpmath
import numpy as np
import pytest
import scipy.io
import scipy.sparse
import stim
import sympy

import lca_exact as lca
from lca_exact import InputError, exact_matrix, load, load_matrix
from lca_exact.constructions import qudit_code
from lca_exact.errors import LimitError

INPUTS = Path(__file__).with_name("inputs")
FOUR = qudit_code(["XXXX", "ZZZZ"])
WIDE = np.array([[1, -2, 3], [4, 0, 6]])
MARKET = "%%MatrixMarket matrix "


def constructed(cli, *arguments):
    status, out, err = cli("construct", "qudit", *arguments)
    assert status == 0, err
    return load(json.loads(out))


@pytest.mark.parametrize(
    "path",
    [p for p in sorted(INPUTS.iterdir()) if p.name.startswith(("checks", "paulis")) and "qudit" not in p.name],
    ids=lambda path: path.name,
)
def test_checks_in_every_form(cli, path):
    assert constructed(cli, *(["--hx", path, "--hz", path] if "css" in path.name else ["--checks", path])) == FOUR
    if "css" not in path.name and "hx" not in path.name:
        assert load_matrix(path).tolist()[:2] == [[1] * 4 + [0] * 4, [0] * 4 + [1] * 4]


@pytest.mark.parametrize(
    "text",
    [
        "stabilizers:\ng1 = +XXXX\ng2 = ZZZZ",
        '[stim.PauliString("+XXXX"), stim.PauliString("+ZZZZ")]',
        "X,X,X,X\nZ,Z,Z,Z",
        "XX XX\nZZ ZZ",
        "XXXX; ZZZZ",
        "X1 X2 X3 X4\nZ1 Z2 Z3 Z4",
        "1111|0000\n0000|1111",
        '["11110000", "00001111"]',
        '{"Hx": [[1, 1, 1, 1]], "H_z": [[1, 1, 1, 1]]}',
        "1 1 1 1 | 0 0 0 0\n0 0 0 0 | 1 1 1 1",
    ],
)
def test_checks_as_people_write_them(cli, text):
    Path("checks").write_text(text)
    assert constructed(cli, "--checks", "checks") == FOUR


def test_half_of_a_css_code_is_no_check_matrix(cli):
    Path("x.txt").write_text("hx = [[1, 1, 1, 1]]")
    np.savez("z.npz", Hz=np.ones((1, 4), np.uint8))
    assert constructed(cli, "--hx", "x.txt", "--hz", "z.npz") == FOUR
    assert "only hx" in cli("construct", "qudit", "--checks", "x.txt")[2]
    assert "only hz" in cli("construct", "qudit", "--hx", "z.npz", "--hz", "x.txt")[2]


def test_a_certificate_of_version_2_opens_as_its_code():
    certificate = lca.certify(FOUR).to_dict()
    assert load(certificate | {"version": 2}) == FOUR
    with pytest.raises(InputError, match="version"):
        load(certificate | {"version": 3})


def test_a_file_names_its_field(cli):
    assert constructed(cli, "--checks", INPUTS / "paulis_qudit.txt", "--dimension", 3) == qudit_code(["XXX", "ZZZ"], 3)
    body = "coordinate integer general\n% Field: GF({})\n2 4 4\n1 1 1\n1 3 1\n2 2 1\n2 4 -1\n"
    Path("h.mtx").write_text(MARKET + body.format(3))
    assert constructed(cli, "--checks", "h.mtx", "--order", "qpqp") == qudit_code(["XX", "Z Z^-1"], 3)
    assert "mod 3" in cli("construct", "qudit", "--checks", "h.mtx", "--dimension", 2)[2]
    assert "construct qudit" in cli("certify", "h.mtx")[2]
    Path("h.mtx").write_text(MARKET + body.format("2^2"))
    assert "GF(4)" in cli("construct", "qudit", "--checks", "h.mtx", "--dimension", 4)[2]


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("gkp_coordinate.mtx", [[2, 1], [0, 1]]),
        ("gkp.h5", [[2, 0], [0, 1]]),
        ("gram_lower.std", [[2, 1], [1, 1]]),
        *((f"julia_{name}.jl", [[4, 0], [1, "1/2"]]) for name in ("columns", "semicolons")),
        *((f"{name}.txt", [[0, 3], [-3, 0]]) for name in ("matlab_display", "sage_flat", "magma_flat", "nemo")),
    ],
)
def test_saved_matrices(name, rows):
    assert load_matrix(INPUTS / name) == exact_matrix(rows)


@pytest.mark.parametrize(
    "text",
    [
        ">> A\n\nA =\n\n  Columns 1 through 2\n\n  1  -2\n  4  0\n\n  Column 3\n\n  3\n  6\n",
        "A =\n\n Columns 1 and 2:\n\n  1  -2\n  4  0\n\n Column 3:\n\n  3\n  6\n",
        "# Created by Octave 8\n# name: A\n# type: matrix\n# rows: 2\n# columns: 3\n 1 -2 3\n 4 0 6\n",
        "i1 : M\n\no1 = | 1 -2 3 |\n     | 4 0  6 |\n\n              2       3\no1 : Matrix ZZ  <-- ZZ\n",
        "matrix {{1, -2, 3}, {4, 0, 6}}",
        "matrix(QQ, 2, [1, -2, 3,\n 4, 0, 6])",
        "M := Matrix(IntegerRing(), 2, 3, \\[ 1, -2, 3, 4, 0, 6 ]);",
        "RMatrixSpace(Rationals(), 2, 3) ! [1, -2, 3, 4, 0, 6];",
        "matrix(ZZ, [1 -2 3; 4 0 6])",
        "QQ[1 -2 6//2; 4 0 6]",
        "sage: M\n[ 1|-2  3]\n[--+-----]\n[ 4| 0  6]",
        "%1 = \n[1 -2 3]\n\n[4  0 6]\n",
        "[[1, 4] [-2, 0] [3, 6]]",
        "[[1; 4] [-2; 0] [3; 6]]",
        "[1; 4;; -2; 0;;\n 3; 6]",
        "[[1 -2 3] [4 0 6]]",
        "[[1, -2, 3]\n [4, 0, 6]]",
    ],
)
def test_what_other_systems_print(text):
    assert load_matrix(text.encode()).tolist() == WIDE.tolist()


@pytest.mark.parametrize("form", [np.array, scipy.sparse.coo_matrix])
@pytest.mark.parametrize("symmetry", ["general", "symmetric", "skew-symmetric"])
def test_matrix_market_as_scipy_writes_it(form, symmetry):
    square = np.arange(16).reshape(4, 4) ** 2 % 7
    matrix = {"general": WIDE, "symmetric": square + square.T}.get(symmetry, square - square.T)
    scipy.io.mmwrite(stream := io.BytesIO(), form(matrix), symmetry=symmetry)
    assert load_matrix(stream.getvalue()).tolist() == matrix.tolist()


def test_an_alist_file_with_and_without_padding():
    for lists in ("1 0\n1 2\n2 0\n", "1\n1 2\n2\n"):
        assert load_matrix(f"3 2\n2 2\n1 2 1\n2 2\n{lists}1 2\n2 3\n".encode()).tolist() == [[1, 1, 0], [0, 1, 1]]


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (INPUTS / "spreadsheet_brackets.csv", "negative"),
        (INPUTS / "matlab_scaled.txt", "dropped digits"),
        (MARKET + "coordinate integer general\n2 2 2\n1 1 1\n", "promises 2"),
        (MARKET + "coordinate integer general\n2 2 1\n0 1 1\n", "outside"),
        (MARKET + "coordinate integer symmetric\n2 2 2\n1 2 1\n2 1 5\n", "twice"),
        (MARKET + "coordinate integer general\n99999 99999 0\n", "limit"),
        ("3 2\n2 2\n1 2 1\n2 2\n1\n1 2\n2\n1 3\n2 3\n", "disagree"),
        ("Matrix(Integers(), 2, [1, 2, 3, 4, 5, 6])", "rows or columns"),
        ("matrix(GF(4), 1, 2, [0, 1])", r"GF\(4\)"),
        ("Columns 1 through 2\n1 2\nColumn 4\n3", "does not fit"),
        ("# Created by Octave\n# name: A\n# type: sparse matrix\n1 1 2\n", "Octave"),
        ("X(0)*X(1)", "powers or positions"),
        (pickle.dumps([[1]]), "pickle"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_doubtful_files_name_the_cause(source, cause):
    with pytest.raises(InputError, match=cause):
        load_matrix(source.encode() if isinstance(source, str) else source)


def write_hdf5(path, arrays, header=b""):
    with h5py.File(path, "w", userblock_size=512 if header else None) as file:
        for name, array in arrays.items():
            file[name] = array.T if header else array
    with open(path, "r+b") as file:
        file.write(header)


WRITERS = {
    "a.npz": lambda path, arrays: np.savez(path, **arrays),
    "a.mat": scipy.io.savemat,
    "a.h5": write_hdf5,
    "b.mat": lambda path, arrays: write_hdf5(path, arrays, b"MATLAB 7.3 MAT-file"),
    "a.jld2": lambda path, arrays: write_hdf5(path, arrays, b"HDF5-based Julia Data Format, version 0.1.1"),
}


@pytest.mark.parametrize("name", WRITERS)
def test_files_of_several_arrays(cli, name):
    WRITERS[name](name, {"A": WIDE, "M": np.array([[0.0, 3], [-3, 0]])})
    assert load_matrix(name, variable="A").tolist() == WIDE.tolist()
    assert cli("pfaffian", name, "--variable", "M")[1] == "3\n"
    assert cli("certify", name, "--variable", "M", "--json")[1]["dimension"] == "9"
    assert "'A', 'M'" in cli("certify", name)[2]
    WRITERS[name](name, {"t_dv": np.array([[1], [0]]), "qudits": np.array([3])})
    assert load(name) == qudit_code(["X"], 3)
    Path(name).write_bytes(Path(name).read_bytes()[:-40])
    assert cli("certify", name)[0] == 2


def test_a_sweep_takes_a_variable(tmp_path):
    (tmp_path / "codes").mkdir()
    np.savez(tmp_path / "codes" / "a.npz", A=WIDE, M=np.diag([2, 3]))
    lca.sweep(tmp_path / "codes", tmp_path / "t.jsonl", variable="M", workers=1)
    assert json.loads((tmp_path / "t.jsonl").read_text())["dimension"] == "6"


def test_a_second_valid_reading_is_named(cli):
    path = INPUTS / "rows_generator.txt"
    _, out, err = cli("distance", path, "--json")
    assert out["pure_displacement"]["squared"] == "1/16" and "--layout rows" in err
    _, out, err = cli("distance", path, "--json", "--layout", "rows")
    assert out["pure_displacement"]["squared"] == "1/2" and "Note" not in err
    assert load(path, layout="columns").notes == () == load([[2, 0], [0, 1]]).notes
    assert "--order qpqp" in load(np.diag([1, 2, 3, 4])).notes[0]
    assert "--order qpqp" in cli("construct", "qudit", "--checks", INPUTS / "checks.npy")[2]


def field_array(rows, order):
    """What we use of a galois array: a NumPy subclass from that package, with the order on the class."""
    return np.array(rows).view(type("FieldArray", (np.ndarray,), {"__module__": "galois._fields", "order": order}))


def test_other_libraries_objects():
    rows, qutrits = [[1, 1, 1, 0, 0, 0], [0, 0, 0, 1, 1, 1]], qudit_code(["XXX", "ZZZ"], 3)
    assert qudit_code(scipy.sparse.csr_array(rows), 3) == qudit_code(field_array(rows, 3)) == qutrits
    assert qudit_code(list(field_array(rows, 3))) == qutrits
    assert qudit_code(hx=scipy.sparse.csc_matrix([[1] * 4]), hz=np.ones((1, 4), bool)) == FOUR
    assert qudit_code([stim.PauliString("-X_Y")]) == qudit_code(["-XIY"])
    members = {"__module__": "qldpc.codes.common", "matrix": field_array(rows, 3), "is_subsystem_code": False}
    assert load(type("QuditCode", (), members)()) == qutrits
    for call, cause in [
        (lambda: qudit_code(field_array(rows, 4)), r"GF\(4\)"),
        (lambda: qudit_code(field_array(rows, 3), 2), "mod 3"),
        (lambda: lca.Code(None, [2] * 3, field_array(rows, 3), layout="rows"), "mod 3"),
        (lambda: load(field_array(rows, 3)), "mod 3"),
        (lambda: qudit_code([stim.PauliString("XX")], 3), "qubits"),
        (lambda: qudit_code(type("QuditCode", (), members | {"is_subsystem_code": True})()), "subsystem"),
        (lambda: exact_matrix(scipy.sparse.csr_matrix((10**6, 10**6))), "limit"),
    ]:
        with pytest.raises(InputError, match=cause):
            call()


def test_a_float_is_judged_by_its_value():
    with mpmath.workprec(200):
        fine = mpmath.mpf(3) + mpmath.mpf(2) ** -190
    for value in (mpmath.mpf(3 + 2**-51), fine, sympy.Float(3 + 2**-51), np.float32(2**24 + 1), mpmath.mpf(2**60)):
        with pytest.raises(InputError, match="rounded"):
            exact_matrix([[value]])
    assert exact_matrix([[mpmath.mpf(-3), sympy.Float(2), np.float32(5)]]).tolist() == [[-3, 2, 5]]


def test_windows_1252():
    assert load_matrix("Générateurs\n0;–3\n3;0".encode("cp1252")).tolist() == [[0, -3], [3, 0]]


@pytest.mark.parametrize(
    ("form", "separator"), [("{}", ","), ("{}", " "), ("{}", ";"), ("{}", "\n"), ("[{}]", " "), ("[[{}]]", ",")]
)
def test_a_huge_row_is_refused_unparsed(form, separator, monkeypatch):
    monkeypatch.delattr("lca_exact.reading.documents.parse_matrix")
    with pytest.raises(LimitError):
        load_matrix(form.format(separator.join("1" * 100_000)).encode())


@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not enforce the cap")
@pytest.mark.parametrize(
    "step",
    [
        "sys.exit(main(['certify', 'big.mtx']))",
        "sys.exit(main(['smith', 'long.txt']))",
        "report_aborts(); flint.fmpz_mat(20000, 20000)",
    ],
)
def test_a_memory_cap_gives_an_error_and_no_abort(step, tmp_path):
    (tmp_path / "big.mtx").write_text(MARKET + "coordinate integer general\n4000 4000 1\n1 1 1\n")
    (tmp_path / "long.txt").write_text(("10**99999 " * 150 + "\n") * 150)
    script = (
        "import flint, resource, sys; from lca_exact.cli.main import main;"
        "from lca_exact.cli.memory import report_aborts;"
        f"resource.setrlimit(resource.RLIMIT_AS, (400 << 20,) * 2); {step}"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 2 and "memory" in done.stderr
