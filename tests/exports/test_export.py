import math
import os
import shutil
import subprocess
import sys
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import qutip
import stim
from hypothesis import given, settings
from support import case, random_clifford, random_code, random_gate, randoms

import lca_exact as lca
from lca_exact import NotApplicableError, constructions, export, load, simple_code, to_numpy
from lca_exact.errors import MissingExtraError

TEXTS = ["json", "toml", "mathematica", "julia", "sage", "pari", "latex"]


@pytest.mark.parametrize("format", TEXTS)
@settings(max_examples=12)
@given(random=randoms)
def test_codes_and_gates_make_the_round_trip(format, random):
    code, order, hbar = random_code(random), random.choice(["qqpp", "qpqp"]), random.choice([None, 1, "1/2"])
    again = load(export(code, format, layout=random.choice(["rows", "columns"]), order=order, hbar=hbar).encode())
    assert again.stabilizers == code.stabilizers
    gate = random_gate(random, code.space) @ lca.Gate.from_operator(code.stabilizers[0])
    assert lca.load_gate(export(gate, format, order=order, hbar=hbar).encode()) == gate


@pytest.mark.parametrize("format", TEXTS)
def test_unusual_shapes_make_the_round_trip(format):
    for code in (
        constructions.qudit_code(["-XY"]),
        lca.Code([["sqrt(1 + sqrt(5))"], ["-1/2"]]),
        constructions.hexagonal_gkp(),
    ):
        assert load(export(code, format).encode()) == code


@pytest.mark.parametrize(
    "code",
    [simple_code([3, 1], [2, -5], 1), case("torus_3_modes"), constructions.surface_gkp(3), lca.Code([[], []])],
    ids=str,
)
def test_a_saved_file_keeps_everything(code, tmp_path):
    lca.save(code, tmp_path / "code.json")
    assert lca.certify(load(tmp_path / "code.json")) == lca.certify(code)
    assert load(lca.certify(code).to_dict()).logicals == code.logicals


def test_rounded_formats_come_back_by_snapping():
    gkp, hybrid = case("tesseract_gkp"), case("hexagonal_lca")
    assert load(export(gkp, "csv").encode()) == gkp == load(export(gkp, "npy"), snap=True)
    assert load(export(hybrid, "npz", layout="rows", hbar=2), snap=True) == hybrid
    assert all(load(export(hybrid, format, digits=20).encode(), snap=True) == hybrid for format in TEXTS)
    with pytest.raises(NotApplicableError, match="would lose"):
        export(hybrid, "csv")


@given(randoms)
def test_floats_and_digits_are_correctly_rounded(random):
    entry = f"{random.randint(1, 10**20)}*sqrt({random.randint(2, 999)})/{random.randint(1, 10**20)} - 3**(1/4)"
    code = lca.Code([[entry], [0]])
    with mpmath.workdps(120):
        value = mpmath.mpf(str(code.t_cv[0, 0].evalf(120)))
        assert to_numpy(code).cv[0, 0] == float(value)
        assert to_numpy(code, hbar=2).cv[0, 0] == float(value * mpmath.sqrt(4 * mpmath.pi))
        assert Fraction(export(code, "csv", digits=60, hbar=1).split()[0]) == Fraction(
            mpmath.nstr(value * mpmath.sqrt(2 * mpmath.pi), 60)
        )


def test_layouts_of_logicals_and_gates():
    arrays = to_numpy(simple_code([3, 1], [2, 1]), "logicals", layout="rows", order="qpqp", hbar=1)
    assert arrays.cv == pytest.approx(np.array([[math.sqrt(math.pi / 3), 0, 0, 0], [0, math.sqrt(3 * math.pi), 0, 0]]))
    assert (arrays.dv.tolist(), arrays.qudits) == ([[2, 0], [0, 0]], (3,))
    matrix, form = to_numpy(lca.Gate(constructions.e8_matrix()), order="qpqp").cv, np.kron(np.eye(4), [[0, 1], [-1, 0]])
    assert (matrix.T @ form @ matrix == form).all()


@pytest.mark.skipif(not shutil.which("gp") and not os.environ.get("CI"), reason="gp is not installed")
def test_pari_reads_our_text():
    script = export(case("hexagonal_gkp"), "pari", hbar=1) + "print(round(matdet(t_cv) / Pi * 10^20))"
    assert subprocess.run(["gp", "-q", "-f"], input=script, capture_output=True, text=True).stdout.split() == [
        str(4 * 10**20)
    ]


@pytest.mark.parametrize("code", [simple_code(3, 2), simple_code(2, 3), simple_code(1, 2)], ids=str)
def test_qutip_stabilizers_approach_one_and_logicals_permute(code):
    shortfalls = []
    for delta in ("0.4", "0.3", "0.2"):
        kets = lca.qutip_codewords(code, delta, 300)
        shortfalls.append(
            max(abs(1 - qutip.expect(lca.qutip_operator(s, 300), ket)) for s in code.stabilizers for ket in kets)
        )
    assert shortfalls[0] > shortfalls[1] > shortfalls[2] < 0.15
    [pair], words = code.logicals, lca.FiniteEnergyCode(code, "0.2")
    for mu, ket in enumerate(kets):
        following = (mu + 1) % code.dimension
        assert abs(kets[following].overlap(lca.qutip_operator(pair.x, 300) * ket) - 1) < 0.05
        assert abs(ket.overlap(lca.qutip_operator(pair.z, 300) * ket) - np.exp(2j * np.pi * mu / code.dimension)) < 0.15
        y = pair.x * pair.z
        assert kets[following].overlap(lca.qutip_operator(y, 300) * ket) == pytest.approx(
            complex(words.expectation(y, following, mu)), abs=1e-6
        )


def test_a_low_cutoff_warns_with_the_weight_lost():
    code = simple_code(3, 2)
    whole = lca.qutip_codewords(code, "0.3", 200)
    lost = max(np.linalg.norm(ket.full()[3 * 10 :]) ** 2 for ket in whole)
    with pytest.warns(RuntimeWarning, match=f"weight of {lost:.2g} from a codeword"):
        lca.qutip_codewords(code, "0.3", 10)
    lost = np.linalg.norm(qutip.coherent(60, (2 * np.pi / 3) ** 0.5).full()[5:]) ** 2
    with pytest.warns(RuntimeWarning, match=f"weight of {lost:.2g} from the displaced vacuum"):
        lca.qutip_operator(code.stabilizers[0], 5)


@pytest.mark.filterwarnings("error")
def test_an_ample_cutoff_is_silent():
    code = simple_code(3, 2)
    assert lca.qutip_codewords(code, "0.5")[0].norm() == pytest.approx(1)
    assert lca.qutip_operator(code.stabilizers[0], 30).isunitary


@pytest.mark.filterwarnings("ignore:a cutoff of 30")
def test_qutip_products_put_modes_first():
    code = simple_code([2, 3], [1, 2])
    kets, operator = lca.qutip_codewords(code, "0.6", 30), code.stabilizers[1]
    assert kets[0].dims[0] == [30, 30, 2, 3]
    reference = complex(lca.FiniteEnergyCode(code, "0.6").expectation(operator, 1))
    assert qutip.expect(lca.qutip_operator(operator, 30), kets[1]) == pytest.approx(reference, abs=1e-3)


def test_stim_tableau_of_e8_is_the_papers_circuit():
    drawn = stim.Circuit("CZ 0 1 1 2 2 3 0 3\nH 0 1 2 3\nCZ 0 1 1 2 2 3 0 3").to_tableau()
    assert lca.stim_tableau(constructions.e8_circuit()) == drawn
    from_matrix = lca.stim_tableau(lca.Gate(v_dv=constructions.e8_matrix(), qudits=[2] * 4))
    assert all((a == b).all() for a, b in zip(from_matrix.to_numpy()[:4], drawn.to_numpy()))


@given(randoms)
def test_stim_agrees_on_products_and_makes_the_round_trip(random):
    g, h = random_clifford(random, [2] * 3), random_clifford(random, [2] * 3)
    assert lca.stim_tableau(g @ h) == lca.stim_tableau(h).then(lca.stim_tableau(g))
    assert lca.gate_from_stim(lca.stim_circuit(g).to_tableau()) == g


@pytest.mark.parametrize(
    ("module", "use"),
    [
        ("numpy", to_numpy),
        ("qutip", lambda c: lca.qutip_codewords(c, 1)),
        ("stim", lca.stim_tableau),
        ("matplotlib.figure", lca.plot_cell),
    ],
)
def test_a_missing_extra_gives_the_install_line(module, use, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(MissingExtraError, match=r'pip install "\.\['):
        use(simple_code(3, 2))
