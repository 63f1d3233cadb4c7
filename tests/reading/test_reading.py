import io
import json
import math
from random import Random

import numpy as np
import pytest
import scipy.linalg
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st
from support import CASES, EXPECTED, case, floats, randoms, unimodular

import lca_exact as lca
from lca_exact import InputError, LCAError, constructions, exact_matrix, load, load_matrix, read_code
from lca_exact.errors import LimitError

ROOTS = exact_matrix([["sqrt(2)", "-1/2"], [0, "sqrt(2)/2 + 1"]])
WHOLE = exact_matrix([[0, -12], [12, 0]])
SPELLINGS = [
    (WHOLE, '"generators"\n0,-12\n12,0'),
    (WHOLE, '"","V1","V2"\n"1",0,-12\n"2",12,0'),
    (WHOLE, '"V1" "V2"\n"1" 0 -12\n"2" 12 0'),
    (WHOLE, ",0,1\n0,0,-12\n1,12,0"),
    (WHOLE, "Out[3]: array([[0, -12],\n [12, 0]])"),
    (WHOLE, "[[Fraction(0, 1), Fraction(-24, 2)], [np.float64(12.0), np.int64(0)]]"),
    (WHOLE, "2×2 SparseMatrixCSC{Int64, Int64} with 2 stored entries:\n ⋅  -12\n 12  ⋅"),
    (WHOLE, "{{0, -Sqrt[12] 12^(1/2)}, {12, 0}}"),
    (ROOTS, "sqrt(2),-1/2\n0,sqrt(2)/2 + 1"),
    (ROOTS, '"sqrt(2)";"−1/2";\n\n;;\n0;sqrt(2)/2 + 1;'),
    (ROOTS, "sqrt(2)\t-1/2\n0\t1 + sqrt(2)/2"),
    (ROOTS, "My generators, version 2\n# a comment\n√2 -1/2  % another\n0 √2/2 + 1"),
    (ROOTS, '[["sqrt(2)", "-1/2"],\n [0, "sqrt(2)/2 + 1"]]'),
    (ROOTS, "Matrix([[sqrt(2), -1/2], [0, 2**(-1/2) + 1]])"),
    (ROOTS, "(* gens *) m = {{Sqrt[2], -(1/2)}, {0, 1 + 1/2 Sqrt[2]}};"),
    (ROOTS, "M = [√2 -1//2; 0 1 + 1/√2]"),
    (ROOTS, "[sqrt(2) -1/2\n 0 2^(-1/2)+1]"),
    (ROOTS, "%3 = [sqrt(2), -1/2; 0, 1/sqrt(2) + 1]"),
    (ROOTS, "[2*sqrt(2) -1; 0 sqrt(2)+2]/2"),
    (
        ROOTS,
        r"$T = \begin{pmatrix} \sqrt2 & -\tfrac12 \\[2pt] \phantom{-}0 & 1 + \frac{\sqrt{2}}{2} \\ \end{pmatrix}.$",
    ),
    (ROOTS, r"\frac{1}{2}\left(\begin{array}{cc} 2\sqrt{2} & -1 \\ 0 & 2 + \sqrt[4]{4} \end{array}\right)"),
    (WHOLE, "[[  0 -12]\n [ 12   0]]"),
    (WHOLE, "array([[  0., -12.],\n       [ 12.,   0.]], dtype=float32)"),
    (WHOLE, "[ 0 -12]\n\n[12 0]"),
    (WHOLE, "2×2 Matrix{Int64}:\n  0  -12\n 12    0"),
    (WHOLE, "0.000000000000000000e+00 -1.200000000000000000e+01\n1.200000000000000000e+01 0.000000000000000000e+00"),
    (WHOLE, "sep=;\nq;p\n0,00;-12,00\n12,0;0"),
    (WHOLE, "q1,p1\n0, -12\n12, 0"),
    (WHOLE, '{"matrix": [[0, -12], [12, 0]]}'),
    (WHOLE, "-4*[0 3; -3 0]"),
    (WHOLE, "```csv\n,０,－１２,\n,12,0,\n```"),
]


@pytest.mark.parametrize(("matrix", "text"), SPELLINGS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_every_spelling_gives_the_same_matrix(matrix, text, encoding):
    assert load_matrix(text.encode(encoding)) == matrix == load_matrix(text.replace("\n", "\r\n").encode(encoding))


def test_the_e8_matrix_as_the_paper_sets_it():
    rows = (
        " & ".join(rf"\phantom{{-}}{x}" if x >= 0 else str(x) for x in row)
        for row in constructions.e8_matrix().tolist()
    )
    text = (
        "\\begin{equation}\nM_{E_8} = \\begin{pmatrix}\n" + " \\\\\n".join(rows) + "\n\\end{pmatrix}~,\n\\end{equation}"
    )
    assert load_matrix(text.encode()) == constructions.e8_matrix()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no matrix"),
        ("1 2\n3", "line 2 has 1 entries"),
        ("1,000;2\n3;4", "thousands"),
        ("1,2;3,4", "one row or several"),
        ("[[1, 2], [3, 4]", "never closed"),
        ("[[1 2]\n ...\n [3 4]]", "abridged"),
        ("[1 2; 3 4]'", "follows the matrix"),
        ("1 + [1 2; 3 4]", "only a factor|not an exact number"),
        ("sqr(2) sqr(3)\n1 2", "sqr"),
        ("x 1\n1 2\n3 4", "'x'"),
        ("#N/A,1\n1,2", "N/A"),
        ("1,,2\n3,4,5", "column 2"),
        (r"\begin{pmatrix} 1\frac12 \end{pmatrix}", "mixed number"),
        (r"\begin{pmatrix} 1 \end{pmatrix}^{-1}", "follows the matrix"),
        (r"\begin{pmatrix} \input{x} \end{pmatrix}", "not an exact number"),
        ("\x00\x01\x02", "not text"),
        (r"\begin{pmatrix} 2^10 & 0 \\ 0 & 1 \end{pmatrix}", "add braces"),
        (r"\begin{pmatrix} \sqrt12 & 0 \\ 0 & 1 \end{pmatrix}", "add braces"),
        ("[1/2//3 0; 0 12]", "ambiguous"),
        (",a,b\n7,2,0\n3,0,1", "row labels"),
        ("1.0e+03 *\n\n 1.0000 0\n 0 2.0000", "mat2str"),
    ],
)
def test_what_is_ambiguous_or_wrong_names_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        load_matrix(text.encode())


@pytest.mark.parametrize(
    "text",
    [
        '{"C": 3, " D ": "2", "Θ": 0}',
        '// qubit\n{"c": 3, /* here */ "d": 2,}',
        "{'c': 3, 'd': 2}",
        "c = 3 # qutrit\nD = 2",
        "My code\n{“c”: 3, “d”: 2}",
        "c = [3];\nd = [2];",
    ],
)
def test_code_files_as_people_write_them(text):
    assert load(text.encode()) == lca.simple_code(3, 2)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"c": 3, "d": 2, "thetta": 1}', "did you mean 'theta'"),
        ('{"c": 3, "C": 5, "d": 2}', "appears twice"),
        ('{"c": 3}', "needs the key 'd'"),
        ('{"c": 3, "d": 2, "t_cv": []}', "does not belong"),
        ('{"c": 3, "d": 2, "version": 3}', "version"),
        ('{"c": 3,\n "d" 2}', "line 2"),
        ('{"c": true, "d": 2}', "not an exact number"),
        ("{}", "needs the keys"),
        ('{"t_cv": []}', "empty"),
        ('{"t_cv": [[1.4142135623730951, 0], [0, 1.4142135623730951]]}', "--snap"),
        ("[[2*sqrt(pi), 0], [0, 2*sqrt(pi)]]", "valid code with --layout columns --order qqpp --units absolute"),
        ("[1/2 0 0 0; 0 2 0 0; 0 0 1/3 0; 0 0 0 3]", "valid code with --layout columns --order qpqp"),
        (
            "[0.707107 0 0 0; 0 2.828427 0 0; 0 0 0.577350 0; 0 0 0 1.732051]",
            "Under --snap, it is a valid code with --layout columns --order qpqp or with --layout rows --order qpqp.$",
        ),
    ],
)
def test_bad_code_files_name_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        load(text.encode())


@pytest.mark.parametrize(
    "text",
    ["[" * 10_000, '{"t_cv": [["9**9**9"]]}', "1\n" * 5000, '{"c": 1' + "0" * 200_000 + ', "d": 1}'],
    ids=range(4),
)
def test_limits(text):
    with pytest.raises(LimitError):
        load(text.encode())


def test_a_short_float_may_have_rounded_a_whole_number(tmp_path):
    np.save(tmp_path / "a.npy", array := np.array([[2**24 + 1]], dtype=np.float32))
    for source in (array, tmp_path / "a.npy"):
        with pytest.raises(InputError, match="may be rounded"):
            load_matrix(source)


def test_text_is_never_run(tmp_path):
    payload = f"__import__('pathlib').Path('{tmp_path}/ran').touch()"
    stream = io.BytesIO()
    np.save(stream, np.array([[object()]]), allow_pickle=True)
    for data in (json.dumps({"t_cv": [[payload]]}).encode(), f"[[{payload}]]".encode(), stream.getvalue()):
        with pytest.raises(InputError):
            load(data)
    assert not list(tmp_path.iterdir())


PIECES = [
    *"[]{}(),;&\n\t \"'=#%-/^012.\\",
    "sqrt(2)",
    "t_cv",
    "qudits",
    '"c":',
    '"d":',
    '"z":',
    '"theta":',
    '"t_cv":',
    '"logicals":',
    "null",
    "1.5",
    r"\begin{pmatrix}",
    r"\end{pmatrix}",
    r"\frac",
    "array(",
]


@settings(max_examples=600)
@example(b"\x1c", False)
@given(
    st.lists(st.sampled_from(PIECES), max_size=16).map("".join).map(str.encode) | st.binary(max_size=20), st.booleans()
)
def test_any_bytes_give_a_code_or_our_error(data, snap):
    try:
        assert load(data, snap=snap).dimension >= 1
    except LCAError as error:
        assert str(error)


values = st.recursive(
    st.sampled_from([None, True, 0, 1, -1, 2, 0.5, "1/2", "sqrt(2)", "rows", "absolute", {}, {"x": 1}]),
    lambda x: st.lists(x, max_size=2),
    max_leaves=5,
)


@settings(max_examples=400)
@given(
    st.sampled_from(["hexagonal_lca", "torus_2_modes"]),
    st.sampled_from(
        [
            "t_cv",
            "t_dv",
            "qudits",
            "phases",
            "layout",
            "units",
            "hbar",
            "z",
            "theta",
            "q",
            "clifford",
            "logicals",
            "format",
        ]
    ),
    values,
    st.booleans(),
)
def test_any_value_in_a_code_file_gives_a_code_or_our_error(name, key, value, snap):
    content = json.loads((CASES / f"{name}.json").read_text()) | {key: value}
    try:
        assert load(json.dumps(content).encode(), snap=snap).dimension >= 1
    except LCAError as error:
        assert str(error)


@pytest.mark.parametrize("name", [name for name in EXPECTED if "torus" not in name and name != "d4_gkp"])
@pytest.mark.parametrize("decimals", [16, 8])
def test_snapping_recognises_plain_roots(name, decimals):
    code = case(name)
    content = {
        "t_cv": floats(code.t_cv).round(decimals),
        "qudits": code.qudits,
        "t_dv": code.t_dv,
        "phases": code.phases,
    }
    reading = read_code(content, snap=True)
    assert reading.code.logical_dimensions == code.logical_dimensions
    assert reading.code == code or (name, decimals) == ("sheared_lca", 8)
    assert abs(floats(reading.code.t_cv) - content["t_cv"]).max() <= reading.snap.moved + 1e-15 < 1e-6


@pytest.mark.parametrize("modes", [3, 6])
def test_snapping_generic_floats_keeps_the_distance(modes, tmp_path):
    generator = np.random.default_rng(modes)
    form, symmetric = np.kron(np.eye(modes), [[0, 1], [-1, 0]]), generator.normal(size=(2 * modes,) * 2)
    # A passive rotation of a known code, on a skewed basis, with generators as rows in qpqp order.
    rotation = scipy.linalg.expm(form @ (symmetric + symmetric.T + form @ (symmetric + symmetric.T) @ form.T))
    known = constructions.tensor_product(constructions.hexagonal_gkp(), lca.simple_code(1, [1] * (modes - 1)))
    change = np.tril(generator.integers(-1, 2, (2 * modes,) * 2), -1) + np.eye(2 * modes)
    np.savetxt(tmp_path / "code.txt", change @ lca.to_numpy(known, layout="rows", order="qpqp").cv @ rotation)
    with pytest.raises(InputError, match="valid code with --layout rows --order qpqp"):
        load(tmp_path / "code.txt", snap=True)
    reading = read_code(tmp_path / "code.txt", layout="rows", order="qpqp", snap=True)
    assert (reading.code.dimension, reading.snap.roots_recognized, reading.snap.moved < 1e-10) == (2, False, True)
    certificate = lca.certify(reading.code, distance=True)
    assert certificate.claims["pure_displacement"]["length"] == pytest.approx(
        math.sqrt(2 * math.pi / math.sqrt(3)), rel=1e-10
    )
    assert lca.verify(certificate)


def test_snapping_redundant_generators_absolute_units_and_tori():
    turn = np.array([[math.cos(1), -math.sin(1)], [math.sin(1), math.cos(1)]])
    assert load(turn @ np.array([[1, 0, 1], [0, 2, 2]]), snap=True).dimension == 2
    assert load(np.eye(2) * math.sqrt(4 * math.pi), units="absolute", snap=True) == lca.simple_code(1, 2)
    assert (
        load(
            {"theta": [[0, 0], [0, 0]], "z": [[0, "-2/3"], ["2/3", 0]], "t_cv": turn * math.sqrt(2 / 3)}, snap=True
        ).dimension
        == 2
    )


def generic_floats(seed, modes, exponents, spread=0.3):
    """A random Gaussian gate on integer generators, which have the same counts and K as the result."""
    symmetric = np.random.default_rng(seed).normal(size=(2 * modes,) * 2) * spread
    return scipy.linalg.expm(np.kron([[0, 1], [-1, 0]], np.eye(modes)) @ (symmetric + symmetric.T)) @ exponents


@given(randoms)
def test_snapping_keeps_relations_and_rotors(random):
    modes, count = random.randint(1, 3), random.randint(1, 6)
    rows = [[random.randint(-2, 2) for _ in range(count)] for _ in range(2 * modes)]
    for row in random.sample(range(2 * modes), random.randint(0, modes)):
        rows[row] = [0] * count
    assume(np.any(rows))
    reading = read_code(generic_floats(random.randrange(1000), modes, np.array(rows)), snap=True)
    assert reading.code.summary() == lca.Code(rows).summary()
    assert not reading.snap or reading.snap.moved < 1e-12


def test_snapping_an_ill_conditioned_code_moves_it_no_more_than_its_rounding():
    change = np.array(unimodular(Random(1), 6, 4).tolist(), float)
    skewed = generic_floats(1, 3, np.diag([2, 1, 1, 1, 1, 1]) @ change, spread=1)
    assert np.linalg.cond(skewed) > 1e7
    reading = read_code(skewed, snap=True)
    assert (reading.code.dimension, reading.snap.moved < 1e-14 * abs(skewed).max()) == (2, True)


def test_snapping_six_significant_digits():
    text = "\n".join(" ".join(f"{x:g}" for x in row) for row in generic_floats(4, 4, np.diag([2] + [1] * 7)))
    assert load(text.encode(), snap=True).dimension == 2


def test_snapping_refuses_a_dense_group():
    with pytest.raises(InputError, match=r"dense|nearest"):
        load([[1, math.pi], [0, 0]], snap=True)


def test_snapping_keeps_to_its_tolerance():
    with pytest.raises(InputError, match="no valid code was found within"):
        load([[1.4, 0], [0, 1.4]], snap=True)
    assert read_code([[1.4, 0], [0, 1.4]], snap="0.1").snap.moved <= 0.1
