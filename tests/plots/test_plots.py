import math
import pickle

import numpy as np
import pytest
import qutip
from support import CASES, case

import lca_exact as lca
from lca_exact import simple_code


def test_pictures_show_the_codes_teeth_and_regions():
    code = simple_code(3, 2)
    teeth = lca.plot_combs(code).axes[0].collections[0].get_segments()
    assert {(round(x / math.sqrt(math.pi / 3)) % 6, level) for (x, level), _ in teeth} == {(0, 0), (2, 1), (4, 2)}
    assert sum(
        patch.get_width() * patch.get_height() for patch in lca.plot_cell(code).axes[0].patches[:-1]
    ) == pytest.approx(3 * math.pi)
    curve = lca.plot_fidelity([3], deltas=["0.3"]).axes[0].lines[0]
    assert curve.get_ydata()[0] == pytest.approx(0.99712714)


def test_a_picture_draws_itself_for_a_notebook():
    figure = pickle.loads(pickle.dumps(lca.plot_cell(simple_code(3, 2))))
    assert figure._repr_png_().startswith(b"\x89PNG")


@pytest.mark.parametrize(("name", "mode"), [("hexagonal_lca", 0), ("d4_gkp", 1)])
def test_wigner_functions_are_qutips_on_each_level(name, mode):
    code = case(name)
    code = lca.Code(code.t_cv, code.qudits, code.t_dv, ["1/5"] + [0] * (2 * code.modes - 1))  # with no symmetry left
    ket = lca.qutip_codewords(code, "0.6")[1]
    amplitudes = np.moveaxis(ket.full().reshape(ket.dims[0]), mode, 0)
    amplitudes = amplitudes.reshape(len(amplitudes), -1, math.prod(code.qudits))
    images = [axes.images[0] for axes in lca.plot_wigner(code, "0.6", 1, mode=mode).axes[:-1]]
    assert len(images) == math.prod(code.qudits)
    for level, image in enumerate(images):
        values, part = np.array(image.get_array()), amplitudes[:, :, level]
        edges = np.linspace(*image.get_extent()[:2], len(values) + 1)
        points = (edges[1:] + edges[:-1])[::20] / 2
        expected = qutip.wigner(qutip.Qobj(part @ part.conj().T), points, points)
        assert values[::20, ::20] == pytest.approx(expected, abs=2e-4)


def test_infidelity_curves_share_one_convention():
    codes = {"_square $\\bad{$": simple_code(1, 2), "hexagonal": case("hexagonal_gkp")}
    figure = lca.plot_infidelity(codes, deltas=["0.3", "0.5"])
    [axes], square = figure.axes, lca.recovery_fidelity(simple_code(1, 2), "0.3", "0.05", normalization="number")
    assert (axes.get_yscale(), "number" in axes.get_title()) == ("log", True)
    assert tuple(axes.lines[0].get_xydata()[-1]) == (square.energy, square.infidelity)
    assert axes.lines[1].get_xydata()[-1] == pytest.approx([5.07054858, 1 - 0.99997363], abs=1e-8)
    assert [text.get_text().strip() for text in axes.get_legend().get_texts()] == list(codes)
    assert figure._repr_png_()


def test_an_unresolved_infidelity_is_drawn_as_a_bound():
    [axes] = lca.plot_infidelity(simple_code(1, 2), "1e-4", ["0.3", "0.11"]).axes
    assert len(axes.lines[0].get_xydata()) == len(axes.collections[0].get_offsets()) == 1


@pytest.mark.parametrize(
    ("arguments", "status", "text"),
    [
        (("wigner", CASES / "hexagonal_gkp.json", "--delta", "0.5", "--label", 1), 0, "Wrote"),
        (("infidelity", CASES / "hexagonal_gkp.json", CASES / "hexagonal_lca.json", "--delta", "0.5,0.4"), 0, "Wrote"),
        (("wigner", CASES / "hexagonal_gkp.json"), 2, "needs --delta"),
        (("wigner", CASES / "d4_gkp.json", "--delta", 1, "--mode", 3), 2, "at most 2"),
        (
            ("infidelity", CASES / "hexagonal_gkp.json", "--normalization", "comb"),
            2,
            "hexagonal_gkp: the normalization",
        ),
        (("infidelity",), 2, "no codes"),
        (("cell", "--c", 3, "--d", 2, "--delta", 1), 2, "takes no --delta"),
    ],
)
def test_the_command(arguments, status, text, cli):
    result = cli("plot", *arguments, "-o", "picture.svg")
    assert result[0] == status and text in result[1] + result[2]
