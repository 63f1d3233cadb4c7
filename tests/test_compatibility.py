"""Files and names from released versions. Add to these; never change or remove one."""

import json

import pytest
from support import ROOT

import lca_exact

FIXTURES = ROOT / "tests" / "fixtures"
DIMENSIONS = {"simple": 10, "commutation": 5, "tori": 5, "generators": 2, "logicals": 2, "rows": 2}


@pytest.mark.parametrize("path", sorted(FIXTURES.glob("certificate_*.json")), ids=lambda path: path.stem)
def test_saved_certificates_verify_and_render(path):
    assert lca_exact.verify(path)
    assert "Theorem" in lca_exact.render(path, "markdown")


@pytest.mark.parametrize("kind", DIMENSIONS)
def test_saved_codes_open(kind):
    [path] = FIXTURES.glob(f"code_{kind}.*")
    assert lca_exact.load(path).dimension == DIMENSIONS[kind]


def test_a_saved_gate_opens():
    assert lca_exact.gate_action(lca_exact.simple_code(2, 3), lca_exact.load_gate(FIXTURES / "gate.json"))


def test_released_names_are_still_there():
    released = json.loads((FIXTURES / "names.json").read_text())
    assert set(released["lca_exact"]) <= set(lca_exact.__all__)
    assert set(released["constructions"]) <= set(lca_exact.constructions.__all__)
    assert all(getattr(lca_exact, name) for name in lca_exact.__all__)
