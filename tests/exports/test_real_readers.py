"""Each text export, run by the program that it is written for."""

import shutil
import subprocess
import tomllib

import numpy as np
import pytest
from support import case, needs

import lca_exact as lca
from lca_exact import constructions, export, to_numpy

GATE = lca.Gate([["2**(1/4)", "1 + sqrt(3)"], [0, "2**(-1/4)"]], [[1, 0], [1, 1]], [3])
SUBJECTS = [
    (lca.Gate.from_operator(lca.Operator(["1/3", "-sqrt(2)", 1, 0], [3])) @ GATE, "stabilizers"),
    (case("hexagonal_lca"), "stabilizers"),
    (case("hexagonal_lca"), "logicals"),
    (lca.Code([["sqrt(1 + sqrt(5))/10**9"], ["-10**30/7"]]), "stabilizers"),
    (lca.simple_code([3] * 6, 2), "stabilizers"),
    (constructions.qudit_code(["-XY"]), "stabilizers"),
]
STYLES = [{}, {"hbar": "1/2", "order": "qpqp"}, {"digits": 20}]
# What `sage FILE` does, in a form that also suits an installation of only some of passagemath's parts.
RUN_IN_SAGE = """
import sys
try:
    from sage.all import *
except ImportError:
    from sage.all__sagemath_symbolics import *
from sage.repl.preparse import preparse_file
exec(preparse_file(open(sys.argv[1]).read()))
"""


def exports(format):
    """Each export, with the entries of its variables in rows."""
    for subject, part in SUBJECTS:
        for style in STYLES:
            arrays = to_numpy(subject, part, hbar=style.get("hbar"), order=style.get("order", "qqpp"))
            letter = "v" if isinstance(subject, lca.Gate) else "s" if part == "logicals" else "t"
            values = {f"{letter}_cv": arrays.cv, f"{letter}_dv": arrays.dv, "phases": arrays.phases}
            values |= {"qudits": arrays.qudits, "shift": () if arrays.shift is None else arrays.shift}
            present = {name: np.ravel(value).tolist() for name, value in values.items() if np.size(value)}
            yield export(subject, format, part, **style), present


def check(format, command, printing, script):
    """`printing` writes the statement that prints a variable's entries, each on a line that starts with =."""
    texts, expected = [], []
    for text, values in exports(format):
        texts += [text, *map(printing, values)]
        expected += [entry for entries in values.values() for entry in entries]
    script.write_text("\n".join(texts) + "\n")
    result = subprocess.run([*command, script], capture_output=True, text=True, stdin=subprocess.DEVNULL)
    assert "***" not in result.stderr and result.returncode == 0, result.stderr
    numbers = [line[1:].replace(" ", "").replace("*^", "e") for line in result.stdout.splitlines() if line[:1] == "="]
    assert list(map(float, numbers)) == pytest.approx(expected, rel=1e-12, abs=0), result.stdout[-500:]


def optional(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"{program} is not installed")


@needs("gp")
def test_gp(tmp_path):
    def printing(name):
        matrix = f"Mat({name.replace('shift', 'shift_')})"
        return f'm = {matrix}; for(i = 1, #m~, for(j = 1, #m, print("=", m[i, j] * 1.)));'

    check("pari", ["gp", "-q", "-f"], printing, tmp_path / "all.gp")


@optional("sage")
def test_sage(tmp_path):
    def printing(name):
        return f'for x in matrix({name}).list(): print("=", float(x))'

    check("sage", ["sage", "--python", "-c", RUN_IN_SAGE], printing, tmp_path / "all.sage")


@optional("mathics3")
def test_mathics(tmp_path):
    def printing(name):
        return f'Scan[Print["=", InputForm[N[#]]] &, Flatten[{name.replace("_c", "C").replace("_d", "D")}]];'

    check("mathematica", ["mathics3", "--quiet", "--file"], printing, tmp_path / "all.m")


def test_toml():
    for text, values in exports("toml"):
        content = tomllib.loads(text)
        assert all(np.size(content[name]) == len(entries) for name, entries in values.items())


@needs("pdflatex")
def test_latex(tmp_path):
    wide = constructions.surface_gkp(5)
    body = "".join(text for text, _ in exports("latex")) + export(wide, "latex") + f"${wide.t_cv.latex()}$"
    (tmp_path / "all.tex").write_text(
        r"\documentclass{article}\usepackage{amsmath}\begin{document}" + body + r"\end{document}"
    )
    result = subprocess.run(["pdflatex", "-interaction=nonstopmode", "all.tex"], cwd=tmp_path, capture_output=True)
    assert result.returncode == 0, result.stdout[-2000:]


@pytest.mark.parametrize("format", ["pari", "latex"])
def test_wide_matrices_and_renamed_variables_read_back(format):
    code = lca.simple_code([3] * 11, 2)
    assert lca.load(export(code, format).encode()) == code
    assert lca.load_matrix(code.t_cv.latex().encode()) == code.t_cv
    gate = lca.Gate.from_operator(code.logicals[0].x)
    assert lca.load_gate(export(gate, format).encode()) == gate
