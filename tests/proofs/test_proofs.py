import subprocess

import pytest
import sympy
from support import EXPECTED, case, needs

import lca_exact as lca
from lca_exact import InputError, certify, constructions, gp_script, prove_family, render, simple_code, verify
from lca_exact.checker.families import DEFINITIONS
from lca_exact.errors import InvalidCertificateError


def test_large_matrices_are_referred_to_and_false_certificates_are_not_rendered():
    certificate = certify(constructions.surface_gkp(5))
    assert r"\mathtt{witnesses.group.gram.basis}" in (text := render(certificate, "markdown"))
    assert len(text) < 5000
    data = certificate.to_dict()
    data["claims"]["dimension"] = r"\input{x}"
    with pytest.raises(InvalidCertificateError):
        render(data)
    with pytest.raises(InputError):
        gp_script(data)


def run_gp(certificate, folder):
    (folder / "check.gp").write_text(gp_script(certificate))
    result = subprocess.run(
        ["gp", "-q", "check.gp"], cwd=folder, capture_output=True, text=True, stdin=subprocess.DEVNULL
    )
    return result.returncode, result.stdout


@needs("gp")
def test_pari_accepts_true_certificates(tmp_path):
    others = [
        lca.Code([["1 + sqrt(2)"], [1]]),
        constructions.rectangular_gkp("1 + sqrt(5)"),
        constructions.qudit_code(["XX", "ZZ"]),
        simple_code(1, 1),
        lca.Code([[], []]),
    ]
    for code in (*map(case, EXPECTED), *others):
        status, output = run_gp(certify(code), tmp_path)
        assert (status, output.startswith("VALID")) == (0, True), output


@needs("gp")
@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda data: data["claims"].update(dimension="4"), "dimension"),
        (lambda data: data["claims"].update(logical_rotors=1), "rotors"),
        (lambda data: data["code"]["t_cv"][0].__setitem__(0, "sqrt(3)/2"), "do not commute"),
        (lambda data: data["code"]["phases"].__setitem__(0, "1/3"), "inconsistent"),
        (lambda data: data["claims"]["logicals"][0].update(z=data["claims"]["logicals"][0]["x"]), "canonical"),
        (lambda data: data["claims"]["logicals"][0]["x"].update(phase="1/8"), "wrong phase"),
        (lambda data: data["witnesses"].update(logical_powers=[["0"]]), "malformed"),
    ],
)
def test_pari_refuses_false_certificates(damage, cause, tmp_path):
    data = certify(case("five_qubit_3_encoded")).to_dict()
    damage(data)
    status, output = run_gp(data, tmp_path)
    assert (status, output.startswith("NOT VALID"), cause in output) == (1, True, True), output


def test_the_familys_vocabulary_is_the_engines():
    code = simple_code(7, 4, 1)
    factor = code.origin[0]
    values = dict(zip("abcd", (*factor.bezout, 7, 4))) | {"theta": 1, "K": 11}
    named = {name: sympy.Matrix(sympy.sympify(text, values)) for name, text in DEFINITIONS.items() if name != "K"}
    for name, operators in (("T", code.stabilizers), ("S", factor.generating_logicals)):
        assert tuple(factor.operator(*map(int, named[name][:, j])) for j in (0, 1)) == operators
    scale = sympy.diag(1, 1, sympy.sqrt(77), sympy.sqrt(77)) / sympy.sqrt(77)
    assert named["J"] == scale * code.space.form.to_sympy() * scale
    assert lca.Gate(named["H"][:2, :2], named["H"][2:, 2:], [7]) == lca.hadamard_gate(code).gate
    duality = lca.morita_duality([[0, 1], [-1, 0]], [[0, "-4/7"], ["4/7", 0]], r=[[1, 0], [0, 1]])
    assert duality.morita_element.matrix.to_sympy() == named["g"]


@pytest.mark.parametrize(
    ("statement", "holds"),
    [
        ("1/(K*c) + a/c = (a*θ + b)/K", True),
        ("integer((b*c - 1)/d)", True),
        ("integer(a*b*c*d/2)", True),
        ("(b*c)^3 == (1 + a*d)^3", True),
        ("integer(K/c)", False),
        ("integer(theta/2)", False),
        ("transpose(S)*J*S = Omega/K", False),
        ("integer((theta**17 - theta)/17)", None),
    ],
)
def test_users_statements(statement, holds):
    result = prove_family(statement)
    assert result.holds is holds
    assert holds is not True or verify(result.certificate)
    if holds is False:
        point = result.counterexample
        assert point["b"] * point["c"] - point["a"] * point["d"] == 1


@pytest.mark.parametrize(
    "statement",
    [
        "a",
        "a = b = c",
        "x = 1",
        "1/(b*c - a*d - 1) = 2",
        "__import__('os') = 1",
        "a**9**9 = 1",
        "2a = 1",
        "T = 1",
        "(" * 900 + "= 1",
        "((a+b+c+d+theta)**60)**60 = 1",
        "a.b = 1.5",
    ],
)
def test_bad_statements(statement):
    with pytest.raises(InputError):
        prove_family(statement)


def test_a_cofactor_cannot_divide_by_the_relation():
    data = prove_family("a = a").certificate.to_dict()
    data["claims"]["statements"], data["witnesses"]["proofs"][0]["cofactor"] = ["a = 0"], "a/(b*c - a*d - 1)"
    assert "divisor is zero" in verify(data).failed
