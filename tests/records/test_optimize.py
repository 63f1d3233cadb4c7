import multiprocessing
import os
import signal
import subprocess
import sys
import time

import pytest
import sympy
from support import CASES, case

from lca_exact import LCAError, certify, distance, export, load, optimize, simple_code, verify
from lca_exact.constructions import square_gkp, tensor_product
from lca_exact.records import rounds
from lca_exact.running.processes import can_fork

QUBIT = ("optimize", "--modes", 2, "--logical-dimension", 2)


@pytest.mark.parametrize(
    ("modes", "qudits", "target"), [(2, [], 1), (3, [], 1.139453), (4, [], 1.313705), (2, [5], 3.06)]
)
def test_the_published_values_are_reached_and_the_checker_agrees(modes, qudits, target):
    best = optimize(modes, qudits, 2, seed=7, steps=200, threads=1, progress=lambda s: s.squared > target - 1e-12)
    certificate = certify(best.code, distance=True)
    assert verify(certificate)
    assert (best.code.modes, list(best.code.qudits), best.code.dimension) == (modes, qudits, 2)
    assert sympy.S(certificate.claims["pure_displacement"]["squared"]) == best.distance.squared >= target


def test_neither_processes_nor_a_cluster_nor_a_checkpoint_change_the_code(tmp_path, monkeypatch):
    from distributed import LocalCluster

    def run(steps=10, **options):
        return export(optimize(2, [7], 3, seed=3, steps=steps, **options).code)

    alone, checkpoint = run(threads=1), tmp_path / "checkpoint"
    run(5, threads=1, checkpoint=checkpoint)
    assert run(threads=2, checkpoint=checkpoint) == alone
    options = {"n_workers": 1, "host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(processes=False, threads_per_worker=1, silence_logs=50, **options) as cluster:
        assert run(scheduler=cluster.scheduler_address) == alone
    monkeypatch.setattr(rounds.Round, "run", lambda *_: pytest.fail("a step in the checkpoint was run again"))
    assert run(threads=1, checkpoint=checkpoint) == alone


@pytest.mark.skipif(not can_fork(), reason="the search has no worker processes here")
def test_a_killed_worker_loses_nothing_that_was_found():
    before = set(multiprocessing.active_children())

    def kill_a_worker(_):
        for worker in list(set(multiprocessing.active_children()) - before)[:1]:
            worker.kill()

    best = optimize(3, [5], 2, steps=1000, threads=2, progress=kill_a_worker)
    assert "ended from outside" in best.notes[0]
    assert best.distance.squared > 2.88
    assert set(multiprocessing.active_children()) == before


def test_a_start_supplies_the_parameters_and_is_never_made_worse():
    start = tensor_product(simple_code(3, 2), square_gkp(1))
    better = optimize(start=start, steps=3, threads=1)
    assert (better.code.modes, better.code.qudits, better.code.dimension) == (2, (3,), 2)
    assert better.distance.squared > distance(start).squared
    kept = optimize(start=case("d4_gkp"), steps=0, threads=1)
    assert (kept.form, kept.code) == ("given", case("d4_gkp"))
    grown = optimize(3, [3], start=case("d4_gkp"), steps=0, threads=1)
    assert (grown.code.modes, grown.code.qudits) == (3, (3,))
    assert grown.distance.squared >= 1


def test_against_any_qudit_error_the_best_gkp_code_is_matched():
    best = optimize(2, [3], 2, kind="any_qudit_error", steps=4, threads=1)
    assert (best.code.qudits, best.distance.squared) == ((3,), 1)
    assert distance(best.code, "any_qudit_error").squared == 1


@pytest.mark.parametrize(
    ("modes", "qudits", "dimension", "least"),
    [(1, [4], 6, "4*sqrt(3)/9"), (1, [8, 2], 12, "8*sqrt(3)/9"), (1, [9], 6, "sqrt(3)"), (2, [4], 6, "11/10")],
)
def test_a_qudit_with_levels_to_spare_both_holds_some_and_is_glued(modes, qudits, dimension, least):
    seen = []
    best = optimize(modes, qudits, dimension, steps=4, threads=1, progress=seen.append)
    assert (list(best.code.qudits), best.code.dimension) == (qudits, dimension)
    assert best.distance.squared >= sympy.S(least)
    assert best.distance.squared > seen[-1].squared - 1e-7


def test_qudits_that_can_hold_all_the_levels_end_the_search():
    best = optimize(2, [6, 4], 12)
    assert (best.code.dimension, best.distance.squared, best.steps) == (12, sympy.oo, 0)


@pytest.mark.parametrize(("modes", "qudits", "dimension"), [(2, [], 999_983), (2, [10**7 + 19], 2), (2, [2, 9], 12)])
def test_awkward_dimensions_still_give_the_code_asked_for(modes, qudits, dimension):
    best = optimize(modes, qudits, dimension, steps=1, threads=1)
    assert (best.code.modes, list(best.code.qudits), best.code.dimension) == (modes, qudits, dimension)
    assert best.distance.proven


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((0, [2], 2), {}, "at least one mode"),
        ((2, [], 1), {}, "is a state"),
        ((2, [1], 2), {}, "qudit dimensions"),
        ((2, [], 2.5), {}, "logical dimension"),
        ((17, [], 2), {}, "at most 16 modes"),
        ((2, [], 10**5000), {}, "at most 100,000,000"),
        ((2,), {}, "give the number of modes and the logical dimension"),
        ((2, [], 2), {"kind": "longest"}, "kind of distance"),
        ((2, [], 2), {"seed": -1}, "seed"),
        ((2, [], 2), {"time_limit": -1}, "time limit"),
        ((2, [], 2), {"progress": True}, "must be a function"),
        ((1,), {"start": case("d4_gkp")}, "more than the 1 asked for"),
        ((), {"start": "code.json"}, "code to start from"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_impossible_parameters_are_told_why(arguments, options, message):
    with pytest.raises(LCAError, match=message):
        optimize(*arguments, **options)


def test_the_command_writes_the_code_whose_distance_it_reports(cli):
    status, report, _ = cli(*QUBIT, "--qudit-dimensions", "3,5", "--steps", 2, "--threads", 1, "-o", "a.toml", "--json")
    assert (status, report["qudits"], report["steps"]) == (0, ["3", "5"], 2)
    assert (
        report["pure_displacement"]["squared"] == cli("distance", "a.toml", "--json")[1]["pure_displacement"]["squared"]
    )


def test_without_a_file_the_code_is_printed(cli, tmp_path):
    status, out, err = cli("optimize", "--start", CASES / "hexagonal_gkp.json", "--logical-dimension", 3)
    (tmp_path / "code.json").write_text(out)
    assert (status, load("code.json").dimension) == (0, 3)
    assert "2*sqrt(3)/9" in err


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no device here that is always full")
def test_a_code_that_cannot_be_saved_is_printed(cli, tmp_path):
    status, out, err = cli(*QUBIT, "--steps", 0, "-o", "/dev/full")
    (tmp_path / "code.json").write_text(out)
    assert (status, load("code.json").modes) == (2, 2)
    assert "printed instead" in err


def test_the_time_limit_ends_the_search_with_a_code(cli):
    status, report, _ = cli("optimize", "--modes", 7, "--logical-dimension", 2, "--time-limit", "0", "--json")
    assert (status, report["steps"], report["code"]["format"]) == (0, 0, "lca-exact-code")
    assert "more time" in report["notes"][0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("-o", "code.csv"), "JSON or TOML"),
        (("-o", "nowhere/code.json"), "folder does not exist"),
        (("-o", "same", "--checkpoint", "same"), "a file each"),
        (("--start", "mine.json", "-o", "mine.json"), "would overwrite"),
        (("--kind", "a-b"), "pure-displacement, any-qudit-error; not 'a-b'"),
        (("--snap",), "needs --start"),
        (("--qudit-dimensions", "3,,5"), "qudit dimensions"),
    ],
)
def test_slips_are_refused_before_the_search(cli, tmp_path, options, message):
    (tmp_path / "mine.json").write_text('{"c": 3, "d": 2}')
    status, _, err = cli(*QUBIT, *options)
    assert status == 2
    assert message in err


def test_ctrl_c_keeps_the_best_code(tmp_path):
    words = [*QUBIT, "--threads", 2, "--time-limit", 3600, "--checkpoint", "steps", "-o", "code.json"]
    command = [sys.executable, "-m", "lca_exact", *map(str, words)]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True, process_group=0) as process:
        steps = tmp_path / "steps"
        while process.poll() is None and not (steps.exists() and steps.read_text().count("\n") > 1 + rounds.ROUND):
            time.sleep(0.05)
        os.killpg(process.pid, signal.SIGINT)  # as from a terminal, to the workers too
        out = process.communicate(timeout=120)[0]
    assert (process.returncode, distance(load(tmp_path / "code.json")).squared) == (0, 1)
    assert "Wrote code.json" in out
