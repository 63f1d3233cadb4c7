"""Running a sweep, on a local pool or on a Dask cluster."""

from __future__ import annotations

import hashlib
import json
import os
import threading
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from itertools import islice

from lca_exact.errors import InputError, quoted
from lca_exact.exact.coerce import to_integer, to_rational
from lca_exact.exact.inputs import DecimalNumber
from lca_exact.exact.surd import to_float
from lca_exact.files import FilePath, JsonObject, check_writable, is_same_path, path_text, write_file
from lca_exact.running.checkpoints import lock_file
from lca_exact.running.cluster import dask_client
from lca_exact.sweeps.jobs import Job, Source, jobs_of
from lca_exact.sweeps.supervisor import run_batch
from lca_exact.sweeps.table import Table

Submit = Callable[[list[Job], JsonObject], Future[list[JsonObject]]]


@dataclass(frozen=True)
class SweepSummary:
    """Counts over the whole table. `resumed` of its rows were there already."""

    rows: int
    failed: int
    resumed: int


@contextmanager
def _local_pool(workers: int) -> Iterator[tuple[Submit, int]]:
    stop = threading.Event()
    with ThreadPoolExecutor(workers) as pool:
        try:
            yield lambda batch, settings: pool.submit(run_batch, batch, settings, stop), workers
        finally:
            stop.set()


@contextmanager
def _cluster(address: str) -> Iterator[tuple[Submit, int]]:
    with dask_client(address, "the rows so far are kept, so run again") as client:
        width = sum(client.nthreads().values())
        yield lambda batch, settings: client.submit(run_batch, batch, settings, pure=False), width


def _batch_size(first: Job, settings: JsonObject) -> int:
    """Quick jobs travel together, as sending one would cost more than doing it."""
    if settings["distance"] or settings["certificates"] or len(first.payload) >= 2000:
        return 1
    return {"simple": 256, "line": 16}.get(first.kind, 2)


def _in_order(
    submit: Submit, width: int, jobs: Iterator[Job], settings: JsonObject
) -> Iterator[list[tuple[Job, JsonObject]]]:
    """Batches of results in input order, with only a few batches under way at a time."""
    pending: deque[tuple[list[Job], Future[list[JsonObject]]]] = deque()
    while True:
        while len(pending) < 4 * width and (first := next(jobs, None)):
            batch = [first, *islice(jobs, _batch_size(first, settings) - 1)]
            pending.append((batch, submit(batch, settings)))
        if not pending:
            return
        batch, future = pending.popleft()
        yield list(zip(batch, future.result()))


def sweep(
    source: Source,
    table: FilePath,
    *,
    distance: bool = False,
    certificates: FilePath | None = None,
    timeout: DecimalNumber | None = 600,
    workers: int | None = None,
    scheduler: str | None = None,
    coprime_only: bool = False,
    progress: Callable[[int, int], object] | None = None,
    layout: str | None = None,
    order: str | None = None,
    units: str | None = None,
    snap: bool | DecimalNumber = False,
    variable: str | None = None,
) -> SweepSummary:
    """Certify many codes into a `table`, CSV if its name ends so and otherwise JSON Lines. Running it again resumes.

    `source` is a folder, a JSON Lines file, or ranges such as {"c": range(2, 50), "d": range(1, 50)}, of which
    `coprime_only` keeps the valid pairs. `distance` adds both distances, and `certificates` names a folder to write
    them to. `timeout` is in seconds for each code, or None. The codes go to so many local `workers`, or to the Dask
    cluster at the address `scheduler`. `progress` receives the rows done and the rows in all. `layout`, `order`,
    `units`, `snap` and `variable` are as for `load`.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     sweep({"c": [2, 3, 4], "d": 2}, f"{folder}/table.csv", workers=1)
    SweepSummary(rows=3, failed=2, resumed=0)
    """
    path = path_text(table)
    check_writable(path)
    seconds = None if timeout is None else to_float(to_rational(timeout, "the timeout", decimals=True))
    if seconds is not None and seconds <= 0:
        raise InputError("the timeout must be positive")
    count = to_integer((os.cpu_count() or 1) if workers is None else workers, "the number of workers", 1, 1024)
    reading = {"layout": layout, "order": order, "units": units, "snap": snap if isinstance(snap, bool) else str(snap)}
    settings: JsonObject = {
        "distance": bool(distance),
        "certificates": certificates is not None,
        "reading": reading,
    }
    if variable is not None:  # only then, so that tables from before this option keep their checksums
        settings["variable"] = str(variable)
    salt = json.dumps(settings)

    def checksum(job: Job) -> str:
        return hashlib.sha256(f"{salt}{job.name}\n{job.payload}".encode(errors="replace")).hexdigest()[:12]

    try:
        jobs = jobs_of(source, path, coprime_only)
        if certificates is not None and not isinstance(source, Mapping) and is_same_path(certificates, source):
            raise InputError("the certificates need a folder of their own, or the next run would sweep them too")
        total = sum(1 for _ in jobs()) if progress else 0
        with ExitStack() as stack:
            submit, width = stack.enter_context(_cluster(scheduler) if scheduler else _local_pool(count))
            if certificates is not None:
                os.makedirs(path_text(certificates), exist_ok=True)
            file = stack.enter_context(open(path, "a+b"))
            lock_file(file, "another sweep is writing to this table")
            output = Table(file, path.lower().endswith(".csv"), bool(distance), certificates is not None)
            done = failed = 0
            for is_ok in output.resume(map(checksum, jobs())):
                done, failed = done + 1, failed + (not is_ok)
            resumed = done
            for results in _in_order(submit, width, islice(jobs(), done, None), settings | {"timeout": seconds}):
                rows = []
                for job, row in results:
                    if certificates is not None and "certificate" in row:
                        name = f"{done:06}.json"  # written first, so that no row names a file that is not there
                        write_file(os.path.join(certificates, name), row["certificate"])
                        row["certificate"] = name
                    rows.append(row | {"index": done, "checksum": checksum(job), "input": job.name})
                    done, failed = done + 1, failed + (row["status"] != "ok")
                output.append(rows)
                if progress:
                    progress(done, total)
    except OSError as error:
        raise InputError(f"the sweep cannot use {quoted(error.filename or path, 200)}: {error.strerror}") from None
    return SweepSummary(done, failed, resumed)
