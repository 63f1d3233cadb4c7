"""Files and names from released versions. Add to these; never change or remove one."""

import json
import shutil

import pytest
import released
from support import BICYCLES, ROOT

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


def test_a_saved_checkpoint_of_two_searches_opens_and_keeps_its_lines(tmp_path):
    path = tmp_path / "checkpoint"
    shutil.copy(FIXTURES / "searches.checkpoint", path)
    code = lca_exact.constructions.encode_in_gkp(lca_exact.constructions.bivariate_bicycle_code(*BICYCLES[72]))
    assert lca_exact.distance(code, checkpoint=path).squared == 3
    assert lca_exact.optimize(2, [], 2, steps=2, threads=1, checkpoint=path).distance.squared == 1
    assert path.read_bytes().startswith((FIXTURES / "searches.checkpoint").read_bytes())


def test_released_names_are_still_there():
    released = json.loads((FIXTURES / "names.json").read_text())
    assert set(released["lca_exact"]) <= set(lca_exact.__all__)
    assert set(released["constructions"]) <= set(lca_exact.constructions.__all__)
    assert all(getattr(lca_exact, name) for name in lca_exact.__all__)


SURFACES = [json.loads(path.read_text()) for path in sorted(FIXTURES.glob("surface_*.json"))]


def accepts_the_same_calls(old, new):
    """The old arguments are there, the positional ones in their old places, and no further one is required."""
    positional = [name for name, by_position, _ in old if by_position]
    return (
        [name for name, by_position, _ in new if by_position][: len(positional)] == positional
        and {name for name, _, _ in old} <= {name for name, _, _ in new}
        and {name for name, _, needed in new if needed} <= {name for name, _, needed in old if needed}
    )


@pytest.mark.parametrize("surface", SURFACES)
def test_released_arguments_and_attributes_are_still_there(surface):
    objects, results = released.public_objects(), released.results()
    for name, old in surface["arguments"].items():
        assert accepts_the_same_calls(old, released.parameters(objects[name])), name
    for kind, attributes in surface["attributes"].items():
        for name, old in attributes.items():
            member = getattr(results[kind], name)
            assert old is None or accepts_the_same_calls(old, released.parameters(member)), (kind, name)


@pytest.mark.parametrize("surface", SURFACES)
def test_released_flags_and_json_keys_are_still_there(surface, monkeypatch):
    monkeypatch.setattr("lca_exact.cli.searching._GRACE", 600)  # a busy machine must not stop a search from reporting
    assert set(surface["flags"]) - set(released.all_flags()) == set()
    printed = released.printed_keys()
    for line, old in surface["keys"].items():
        # A value that was null may have any type now.
        assert set(old) - set(printed[line]) - {key.partition(":")[0] for key in printed[line]} == set(), line


@pytest.mark.parametrize("suffix", ["csv", "jsonl"])
def test_a_half_finished_sweep_table_resumes(suffix, tmp_path):
    """The fixture ends in the middle of its fifth row."""
    before = (FIXTURES / f"sweep_half.{suffix}").read_bytes()
    (table := tmp_path / f"table.{suffix}").write_bytes(before)
    summary = lca_exact.sweep({"c": range(2, 5), "d": range(1, 4)}, table, distance=True)
    assert (summary.rows, summary.failed, summary.resumed) == (9, 3, 4)
    assert table.read_bytes().startswith(before)
