"""Proofs as a reader sees them: compiled by pdflatex, inside the margins, and with one meaning for each symbol."""

import re
import subprocess
from functools import cache
from random import Random

import pytest
from support import ROOT, case, needs, random_clifford, random_code, random_tori

import lca_exact as lca
from lca_exact import certify, constructions, prove_family, render, simple_code
from lca_exact.proofs.line_fitting import width
from lca_exact.proofs.typesetting import formula

# The invariants of its Gram matrix begin with 1, while its only logical qudit has the dimension 10.
LEADING_ONES = {
    "theta": [[0, 1, -2, 1], [-1, 0, -2, 0], [2, 2, 0, -2], [-1, 0, 2, 0]],
    "z": [[0, "-1/2", 1, 0], ["1/2", 0, 0, 0], [-1, 0, 0, 0], [0, 0, 0, 0]],
}
LONG_STATEMENTS = [
    "(a + b + c + d)**3*(b*c - a*d) = (a + b + c + d)**3",
    "integer(" + " + ".join(f"{1000 + n}*a**{n}*theta" for n in range(1, 15)) + ")",
    "integer([[" + ", ".join(["123456789012*a"] * 6) + "]])",
    "integer(" + "9" * 150 + "*a)",
    "integer(a*b*c*d/2)",
]


@cache
def certificates():
    random, qudits = Random(5), constructions.qudit_code(["X" * 24, "Z" * 24])
    repetition = constructions.qudit_code([f"Z{j} Z{j + 1}^-1" for j in range(1, 30)], 11)
    with_distance = [
        lca.load(LEADING_ONES),
        simple_code(3, 2),
        *map(case, ("torus_6_modes", "e8_lattice_lca", "five_qubit_2_encoded")),
        constructions.rectangular_gkp("1 + sqrt(5)"),
        lca.Code([["1 + sqrt(2)"], [1]]),
        simple_code(10**30 + 1, 10**33),
    ]
    codes = [
        qudits,
        repetition,
        constructions.surface_gkp(5),
        simple_code([3, 5, 7, 9, 11, 13, 15, 17, 19, 21, 23, 25], 2),
        lca.Code([[], []]),
        lca.Code([[0], [0]]),
        *(lca.torus_code(*random_tori(random, modes)) for modes in (2, 3, 4, 5)),
        *(random_code(random) for _ in range(6)),
    ]
    pair = simple_code([3, 5], [2, 4])
    actions = [lca.synthesize_gate(pair, random_clifford(random, [2, 4])), lca.hadamard_gate(simple_code(3, 2))]
    pairs = [lca.standard_form(case("torus_3_modes")).equivalence, lca.equivalent(pair, simple_code([3, 3], 2))]
    return [
        *(certify(code, distance=True) for code in with_distance),
        *map(certify, (*codes, *actions, *pairs)),
        prove_family().certificate,
        prove_family(*LONG_STATEMENTS).certificate,
        *sorted((ROOT / "tests" / "fixtures").glob("certificate_*.json")),
    ]


@cache
def fragments():
    return "\n".join(render(certificate, "fragment") for certificate in certificates())


@cache
def markdown_texts():
    return [render(certificate, "markdown") for certificate in certificates()]


def compiled(preamble, body, folder):
    (folder / "all.tex").write_text(f"{preamble}\\begin{{document}}\n{body}\n\\end{{document}}", encoding="ascii")
    command = ["pdflatex", "-interaction=nonstopmode", "all.tex"]
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert result.returncode == 0, result.stdout[-2000:]
    return result.stdout


def our_preamble():
    return render(certify(simple_code(3, 2))).partition("\\begin{document}")[0]


def plain_article():
    return r"\documentclass{article}\usepackage{amsmath,amssymb,amsthm}\newtheorem{theorem}{Theorem}"


@needs("pdflatex")
@pytest.mark.parametrize("preamble", [our_preamble, plain_article])
def test_no_box_is_overfull(preamble, tmp_path):
    assert not re.findall("Overfull.*", compiled(preamble(), fragments(), tmp_path))


@needs("pdflatex")
def test_estimated_widths_are_at_least_those_of_tex(tmp_path):
    displays = "\n".join(markdown_texts())
    lines = set(re.findall(r"\$\$\n(.*?)(?: \\tag\{\d+\})?\n\$\$", displays))
    lines = sorted(line for line in lines if "aligned" not in line and not line.startswith("W(v)"))
    body = "\n".join(rf"\setbox0\hbox{{$\displaystyle {line}$}}\typeout{{WIDTH \the\wd0}}" for line in lines)
    points = re.findall(r"WIDTH ([0-9.]+)pt", compiled(plain_article(), body, tmp_path))
    assert len(points) == len(lines) > 100
    assert [line for line, true in zip(lines, points) if width(line) < float(true) / 10] == []


def test_the_logical_dimensions_and_the_gram_invariants_have_symbols_of_their_own():
    text = render(certify(lca.load(LEADING_ONES), distance=True), "markdown")
    assert "$K = 10$" in text and "$K_1 = K$" in text and re.search(r"\(h_j\) = \(1, (1, )*10\)", text)
    assert "(K_j) =" not in text and "e_j/K_j" not in text


def test_no_symbol_is_displayed_with_two_values():
    for text in markdown_texts():
        names = re.findall(r"(?:\$\$\n|\\qquad )([^=\n]+?) = ", text)
        assert len(names) == len(set(names)) > 1, names


def test_long_operators_are_broken_over_lines():
    assert r"\exp\bigl[" in fragments() and r"\\ &\quad \hat X" in fragments()


def test_formulas_cannot_be_misread():
    assert formula("2*(1/3)") == r"2 \cdot \frac{1}{3}"
    assert formula("det(g)*H") == r"\det\left(g\right)\,H"
