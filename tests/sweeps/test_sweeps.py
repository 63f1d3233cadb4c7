import csv
import json
import shutil
import subprocess
import sys
import time
from math import gcd

import pytest
from distributed import LocalCluster
from support import CASES, EXPECTED, unstructured_code

import lca_exact as lca
from lca_exact import InputError, sweep
from lca_exact.sweeps import supervisor
from lca_exact.sweeps.jobs import Job

RANGES = {"c": range(1, 7), "d": range(-3, 6), "theta": [0, 1]}


def rows(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file) if path.suffix == ".csv" else map(json.loads, file))


def test_ranges_agree_with_the_core(tmp_path):
    summary = sweep(RANGES, tmp_path / "fast.jsonl")
    sweep(RANGES, tmp_path / "full.jsonl", distance=True, certificates=tmp_path / "proofs")
    triples = [(c, d, theta) for c in RANGES["c"] for d in RANGES["d"] for theta in RANGES["theta"]]
    for (c, d, theta), fast, full in zip(
        triples, rows(tmp_path / "fast.jsonl"), rows(tmp_path / "full.jsonl"), strict=True
    ):
        assert (fast["status"] == "ok") == (gcd(c, d) == 1 and c * theta + d != 0)
        assert fast | {"checksum": None} == {key: full[key] for key in fast} | {"checksum": None}
        assert full["status"] != "ok" or lca.verify(tmp_path / "proofs" / full["certificate"])
    assert (summary.rows, summary.resumed) == (len(triples), 0)


def test_a_folder_with_a_bad_file_and_a_formula_for_a_name(tmp_path):
    shutil.copytree(CASES, tmp_path / "codes", ignore=shutil.ignore_patterns("expected*"))
    (tmp_path / "codes" / "=cmd()\n.json").write_text('{"c": 4, "d": 2}')
    table = tmp_path / "codes" / "table.csv"
    assert sweep(tmp_path / "codes", table).failed == 1
    bad, *good = rows(table)
    assert (bad["input"], bad["status"], "gcd" in bad["error"]) == ("'=cmd() .json", "invalid", True)
    assert {row["input"][:-5]: int(row["dimension"]) for row in good} == {
        name: e["dimension"] for name, e in EXPECTED.items()
    }
    assert sweep(tmp_path / "codes", table).resumed == len(EXPECTED) + 1


def test_a_slow_code_is_one_failed_row(tmp_path):
    slow = json.dumps(json.loads(lca.export(unstructured_code(45, 1))))
    (tmp_path / "codes.jsonl").write_text(
        f'{{"name": "first", "c": 3, "d": 2}}\n{slow}\n\nnonsense\n{{"c": 2, "d": 3}}\n', encoding="utf-16"
    )
    sweep(tmp_path / "codes.jsonl", tmp_path / "table.jsonl", distance=True, timeout=1.5, workers=1)
    found = [
        (row["input"], row["name"], row["status"], row["pure_displacement"]) for row in rows(tmp_path / "table.jsonl")
    ]
    assert found == [
        ("line 1", "first", "ok", "3/2"),
        ("line 2", None, "timeout", None),
        ("line 4", None, "invalid", None),
        ("line 5", None, "ok", "2/3"),
    ]


def test_a_crash_is_one_failed_row():
    jobs = [Job("", "simple", "3 2 0"), Job("", "simple", "too few"), Job("", "simple", "2 3 0")]
    results = supervisor.run_batch(jobs, {"distance": False, "certificates": False, "timeout": None})
    assert [result["status"] for result in results] == ["ok", "crashed", "ok"]


@pytest.mark.parametrize("name", ["table.csv", "table.jsonl"])
def test_a_table_cut_anywhere_resumes_to_the_same_bytes(name, tmp_path):
    sweep(RANGES, path := tmp_path / name)
    whole = path.read_bytes()
    for length in (0, 5, whole.index(b"\n") + 1, len(whole) // 2, len(whole) - 1):
        path.write_bytes(whole[:length])
        sweep(RANGES, path, workers=1)
        assert path.read_bytes() == whole


def test_a_killed_sweep_resumes(tmp_path):
    path = tmp_path / "table.csv"
    command = [sys.executable, "-m", "lca_exact", "sweep", "--c", "1..200", "--d", "1..200", "-o", path]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None and (not path.exists() or path.stat().st_size < 10_000):
            time.sleep(0.005)
        process.kill()
    assert sweep({"c": range(1, 201), "d": range(1, 201)}, path).resumed > 0
    assert [row["input"] for row in rows(path)] == [
        f"c={c} d={d} theta=0" for c in range(1, 201) for d in range(1, 201)
    ]


@pytest.mark.parametrize("change", [{"distance": True}, {"coprime_only": True}, "notes\n", "notes"])
def test_another_table_is_left_alone(change, tmp_path):
    sweep(RANGES, path := tmp_path / "table.jsonl")
    if isinstance(change, str):
        path.write_text(change)
    before = path.read_bytes()
    with pytest.raises(InputError, match="not from this sweep"):
        sweep(RANGES, path, **({} if isinstance(change, str) else change))
    assert path.read_bytes() == before


def test_a_dask_cluster_gives_the_same_table(tmp_path):
    sweep(RANGES, tmp_path / "local.csv", distance=True)
    with LocalCluster(
        n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address="127.0.0.1:0", scheduler_port=0
    ) as cluster:
        sweep(RANGES, tmp_path / "cluster.csv", distance=True, scheduler=cluster.scheduler_address)
    assert (tmp_path / "cluster.csv").read_bytes() == (tmp_path / "local.csv").read_bytes()
