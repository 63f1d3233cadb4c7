import json
import os
import signal
import subprocess
import sys
import time
from random import Random

import pytest
from support import BICYCLES, shuffled, unstructured_code

import lca_exact as lca
from lca_exact import certify, distance
from lca_exact import constructions as made
from lca_exact.running import tasks
from lca_exact.running.watchdog import finish_by
from lca_exact.search import clusters, plans


@pytest.fixture(params=["clusters", "lattice"])
def code(request, monkeypatch):
    """A quick search that is cut into parts all the same."""
    monkeypatch.setattr(clusters, "_PATIENCE", 50)
    monkeypatch.setattr(plans, "_SHARED_FROM", 0)
    if request.param == "lattice":
        return unstructured_code(15, 1)
    return shuffled(Random(1), made.encode_in_gkp(made.bivariate_bicycle_code(*BICYCLES[90])))


@pytest.fixture
def finished(monkeypatch):
    """The parts that are really run."""
    parts, record = [], tasks._Ledger.record
    monkeypatch.setattr(tasks._Ledger, "record", lambda *given: (parts.append(given[2]), record(*given)))
    return parts


def test_the_bytes_do_not_depend_on_the_threads(code, finished):
    assert len({certify(code, distance=True, threads=threads).text for threads in (1, 2, 7)}) == 1
    assert max(finished) > 2


def test_a_stopped_search_resumes_and_repeats_nothing(code, finished, tmp_path):
    whole, path = certify(code, distance=True, threads=1), tmp_path / "checkpoint"
    total = len(finished)
    finished.clear()
    assert not distance(code, threads=1, checkpoint=path, progress=lambda _: len(finished) >= total - 3).proven
    with open(path, "ab") as file:
        file.write(b'0123 ["a line that was cut')
    assert certify(code, distance=True, threads=1, checkpoint=path) == whole
    assert certify(code, distance=True, threads=2, checkpoint=path) == whole
    assert len(finished) == total


def test_a_checkpoint_never_answers_for_another_code_or_from_a_damaged_line(finished, tmp_path):
    path = tmp_path / "checkpoint"
    for seed in (0, 1):
        assert distance(unstructured_code(6, seed), checkpoint=path) == distance(unstructured_code(6, seed))
    path.write_text(path.read_text().replace('"nodes":', '"nodes":1'))
    finished.clear()
    distance(unstructured_code(6, 0), checkpoint=path)
    assert finished


def test_another_file_is_not_taken_for_a_checkpoint(cli, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    status, _, message = cli("distance", "--c", 3, "--d", 2, "--checkpoint", "notes.txt")
    assert (status, "is no checkpoint" in message, (tmp_path / "notes.txt").read_text()) == (2, True, "mine")


def test_a_cluster_gives_the_same_bytes_though_a_worker_is_killed(code):
    from distributed import LocalCluster

    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(**options, silence_logs=50) as cluster:
        victims = [cluster.workers[0].pid]

        def kill_one(_):
            if victims and any(worker.processing for worker in cluster.scheduler.workers.values()):
                os.kill(victims.pop(), signal.SIGKILL)

        found = certify(code, distance=True, scheduler=cluster.scheduler_address, progress=kill_one)
    assert not victims
    assert found == certify(code, distance=True)


def test_work_that_cannot_be_interrupted_is_killed_at_the_deadline():
    def stuck(publish):
        publish("so far")
        signal.pause()

    assert finish_by(time.monotonic() + 1.5, stuck, "nothing") == "so far"
    assert finish_by(time.monotonic() + 600, lambda _: "done", "nothing") == "done"
    with pytest.raises(lca.InputError, match="c must"):
        finish_by(time.monotonic() + 600, lambda _: lca.simple_code(0, 1), None)


def test_the_time_limit_covers_reading(tmp_path):
    """Standard input never ends here."""
    command = [sys.executable, "-m", "lca_exact", "distance", "-", "--time-limit", "0.1", "--json"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        assert process.wait(120) == 3
        assert json.load(process.stdout)["pure_displacement"]["lower_bound"]["squared"] == "0"


def test_progress_guesses_the_time_left(code):
    states = []
    distance(code, threads=1, progress=states.append)
    assert any(state.seconds_left is not None for state in states)
    nodes, lower, upper = states[-1]
    assert nodes > 0 and lower <= upper


def run_python(program, **environment):
    done = subprocess.run([sys.executable, "-c", program], env=os.environ | environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def test_small_jobs_load_no_compiler():
    program = """
import sys, lca_exact as lca
for code in lca.simple_code(3, 2), lca.constructions.e8_lattice_code(), lca.constructions.surface_gkp(7):
    assert lca.verify(lca.certify(code, distance=True))
print(sorted({"numba", "numpy", "igraph"} & set(sys.modules)))"""
    assert run_python(program) == "[]"


@pytest.mark.parametrize(
    ("setup", "is_loaded"),
    [
        ("sys.modules['numba'] = None", False),
        # No folder can be written, as in a read-only install with a read-only home.
        ("import numba.core.caching as caching; caching.CacheImpl._locator_classes = []", True),
    ],
    ids=["no numba", "no cache"],
)
def test_the_loops_run_without(setup, is_loaded):
    program = f"""
import sys; {setup}
import lca_exact as lca
from lca_exact.search import enumeration
enumeration._PATIENCE = 0
print(lca.distance(lca.constructions.e8_lattice_code()).squared, enumeration.WALK.is_loaded)"""
    assert run_python(program) == f"3 {is_loaded}"
