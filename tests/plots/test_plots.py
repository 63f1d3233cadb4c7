import math
import pickle

import pytest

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
