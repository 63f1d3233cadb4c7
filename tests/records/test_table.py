import itertools
import math
import pickle
import shlex

import numpy as np
import pytest
import sympy
from support import ROOT, floats

from lca_exact import LCAError, best_known, distance, load, simple_code, verify
from lca_exact.cli import records as command
from lca_exact.plots.records import plot_distances
from lca_exact.proofs.certificate import Verdict
from lca_exact.records.bounds import upper_bound
from lca_exact.records.listing import cells_of
from lca_exact.records.table import Record, better_entry, read_entries

FIXTURE = ROOT / "tests" / "fixtures" / "records_table.json"


def test_the_table_covers_its_range():
    have = {record.parameters for record in best_known()}
    assert {(modes, (), dimension) for modes in range(1, 13) for dimension in (2, 3)} <= have
    assert {(modes, qudits, 2) for modes in range(1, 7) for qudits in [(3,), (5,), (3, 3), (3, 5)]} <= have


def test_every_record_lies_between_the_published_value_and_the_upper_bound():
    for record in best_known():
        assert float(record.distance.low) <= float(record.upper_bound) * (1 + 1e-12)
        assert record.is_optimal == (record.modes == 1)
        if record.published:
            assert record.distance.squared >= sympy.S(record.published.squared), record


def test_a_further_mode_never_does_worse():
    squared = {record.parameters: float(record.distance.low) for record in best_known()}
    assert [key for key in squared if squared.get((key[0] - 1, *key[1:]), 0) > squared[key] + 1e-6] == []


def test_the_page_shows_the_table_as_it_is():
    page = (ROOT / "docs" / "records.md").read_text(encoding="utf-8").replace("`", "")
    for record in best_known():
        assert f"| {' | '.join(cells_of(record))} |" in page
        assert ", then ".join(record.found_by) in page


@pytest.mark.parametrize("modes", [2, 3, 4])
def test_the_distances_of_gkp_qubits_by_brute_force(modes):
    """The dual basis is Ω·T⁻ᵀ. A vector no longer than d pairs with a stabilizer s to at most d·|s|."""
    (record,) = best_known(modes, [], 2)
    stabilizers, claimed = floats(record.code.t_cv), float(record.distance.low)
    omega = np.kron([[0, 1], [-1, 0]], np.eye(modes))
    pairings = stabilizers.T @ omega @ stabilizers
    assert np.allclose(pairings, np.rint(pairings))
    assert abs(np.linalg.det(stabilizers)) == pytest.approx(2)
    reach = np.sqrt(claimed * np.square(stabilizers).sum(axis=0) + 1e-9).astype(int)
    steps = np.array(list(itertools.product(*(range(-r, r + 1) for r in reach))))
    points = steps @ (omega @ np.linalg.inv(stabilizers).T).T
    over_stabilizers = points @ np.linalg.inv(stabilizers).T
    is_logical = np.abs(over_stabilizers - np.rint(over_stabilizers)).max(axis=1) > 0.1
    assert np.square(points[is_logical]).sum(axis=1).min() == pytest.approx(claimed)


def test_the_published_hybrid_values_are_those_of_the_simple_codes():
    for record in best_known(1):
        if len(record.qudits) == 1:
            theirs = distance(simple_code(record.qudits[0], record.dimension)).squared
            assert str(theirs) == record.published.squared


@pytest.mark.parametrize(("modes", "dimension"), [(2, 2), (7, 3), (12, 2)])
def test_the_upper_bound_is_the_least_over_t_rounded_up(modes, dimension):
    t = np.linspace(1.001, 4, 30_000)
    least = ((modes * np.log(t) + math.log(dimension / (dimension - 1))) / (math.pi * (1 - 1 / t))).min()
    assert least <= float(upper_bound(modes, [], dimension)) <= least + 1e-3


def test_the_checker_accepts_the_small_records(cli, tmp_path):
    for modes in (1, 2, 3, 4):
        status, report, _ = cli("records", "--modes", modes, "--certify", "all", "--json")
        assert (status, {entry["valid"] for entry in report["records"]}) == (0, {True})
    assert load(tmp_path / "all" / "K2_p2_c3_c5.json") == best_known(2, [3, 5], 2)[0].code
    assert verify(tmp_path / "all" / "K3_p4.certificate.json")


def test_a_refused_certificate_is_reported(cli, monkeypatch):
    monkeypatch.setattr(command, "verify", lambda _: Verdict(False, (), "the witness is wrong"))
    status, out, _ = cli("records", "--modes", 1, "--logical-dimension", 2, "--certify", "all")
    assert status == 1
    assert "NOT VALID" in out


def test_an_entry_is_written_with_its_certificate(cli):
    entry = ("--modes", 2, "--qudit-dimensions", "5,3", "--logical-dimension", 2)
    status, report, _ = cli("records", *entry, "-o", "code.json", "--certificate", "proof.json", "--json")
    assert (status, load("code.json").qudits) == (0, (5, 3))
    assert verify("proof.json")
    assert load("proof.json") == load("code.json")
    assert distance(load("code.json")).squared == best_known(2, [3, 5], 2)[0].distance.squared
    assert not report["records"][0]["optimal"]


@pytest.mark.parametrize("qudits", [[], [5]])
def test_the_commands_of_an_entry_find_it_again(cli, qudits):
    (record,) = best_known(2, qudits, 2)
    for line in record.found_by:
        status, report, _ = cli(*shlex.split(line)[1:], "--threads", 1, "--json")
    assert (status, report["pure_displacement"]["squared"]) == (0, str(record.distance.squared))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--modes", 40), "no entry"),
        (("--modes", "two"), "number of modes"),
        (("--modes", 2, "-o", "code.json"), "a file holds one entry"),
        (("--plot", "picture.doc"), "ending"),
        (("--modes", 2, "--logical-dimension", 2, "-o", "a", "--certificate", "a"), "a name each"),
    ],
)
def test_slips_are_refused(cli, options, message):
    status, _, err = cli("records", *options)
    assert status == 2
    assert message in err


def test_the_plot_has_a_curve_for_each_list_of_qudits(cli, tmp_path):
    figure = plot_distances({(2, (), 2): 1.0, (1, (), 2): 0.6, (1, (3,), 2): 1.7, (1, (), 3): 0.4})
    curves = [{line.get_label(): list(line.get_ydata()) for line in axes.lines} for axes in figure.axes]
    assert curves == [{"no qudit": [0.6, 1.0], "qudit of 3 levels": [1.7]}, {"no qudit": [0.4]}]
    assert cli("records", "--modes", 1, "--plot", "picture.svg")[0] == 0
    assert "<svg" in (tmp_path / "picture.svg").read_text()


def test_a_saved_table_opens():
    closed, rounded = map(Record, read_entries(FIXTURE))
    assert (closed.form, str(closed.distance.squared)) == ("closed", "5*sqrt(65)/13")
    assert (rounded.form, f"{float(rounded.distance.low):.6f}") == ("rounded", "1.577708")
    assert pickle.loads(pickle.dumps(closed)) == closed


def test_a_damaged_entry_is_noticed():
    with pytest.raises(LCAError, match="damaged"):
        Record(read_entries(FIXTURE)[0] | {"dimension": 3}).code  # noqa: B018


def test_only_a_larger_distance_replaces_an_entry():
    good = read_entries(FIXTURE)[0] | {"seconds": {"1": 5.0}}
    square = {"unit": "1", "gram": [1, 0, 0, 0, 1, 0, 0, 1, 0, 1]}
    poor = good | {"code": good["code"] | square, "seconds": {"1": 2.0, "2": 3.0}}
    assert better_entry(good, poor) == better_entry(poor, good) == good | {"seconds": {"1": 5.0, "2": 3.0}}
