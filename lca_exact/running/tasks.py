"""Running the parts of a search on threads or on Dask, with results that do not depend on how many there are.

Parts may end in any order, but their outcomes are handed on in order. A part starts with the radius of the moment,
which is never below the one that it would have had on a single thread, so it finds all that it would have found there.
"""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import TYPE_CHECKING, NamedTuple, Protocol

from lca_exact.running.budget import Budget, Stopped
from lca_exact.running.checkpoints import digest

if TYPE_CHECKING:
    from distributed import Client

Pulse = Callable[[int], None]
_AHEAD = 8  # parts under way or waiting, for each worker


class Outcome(NamedTuple):
    """What one part found, each hit better than the last, the nodes that it visited, and any counts by depth."""

    hits: list[list[int]]
    nodes: int
    depths: list[int]


class Job(Protocol):
    """A search in `parts` parts. It must pickle."""

    @property
    def parts(self) -> int: ...

    def key(self) -> str:
        """A digest of all that the outcomes depend on."""

    def run(self, radius: int, part: int, pulse: Pulse) -> Outcome:
        """Call `pulse` with the new nodes several times a second. It raises `Stopped` to end the part."""


Submit = Callable[[int, int], Future[Outcome]]  # starts a part, given its radius and its number


@contextmanager
def _threads(job: Job, count: int) -> Iterator[tuple[Submit, int]]:
    """How to start a part, and how many run at once. Leaving stops those that are under way."""
    stop = threading.Event()

    def pulse(_: int) -> None:
        if stop.is_set():
            raise Stopped

    with ThreadPoolExecutor(count) as pool:
        try:
            yield lambda radius, part: pool.submit(job.run, radius, part, pulse), count
        finally:
            stop.set()
            pool.shutdown(cancel_futures=True)


def _run_remotely(job: Job, radius: int, part: int) -> Outcome:
    return job.run(radius, part, lambda _: None)


@contextmanager
def _cluster(job: Job, client: Client) -> Iterator[tuple[Submit, int]]:
    """The job travels with each part, so the scheduler can give a killed worker's part to another."""
    executor = client.get_executor(pure=False)
    try:
        yield lambda radius, part: executor.submit(_run_remotely, job, radius, part), sum(client.nthreads().values())
    finally:
        executor.shutdown(wait=False)


class _Ledger:
    """The finished parts of one job: those in the checkpoint, and the time that the others will take."""

    def __init__(self, job: Job, radius: int, budget: Budget, later: float) -> None:
        self.budget, self.parts, self.later = budget, job.parts, later
        self.checkpoint = budget.workers.checkpoint
        self.key = digest(job.key(), job.parts, radius) if self.checkpoint else ""
        self.started, self.run, self.recalled = time.monotonic(), 0, 0

    def recall(self, radius: int, part: int) -> Outcome | None:
        """The part's outcome, if the checkpoint has it for this radius or a larger one."""
        saved = self.checkpoint and self.checkpoint.get(f"{self.key}/{part}")
        if not saved or int(saved["radius"], 16) < radius:
            return None
        self.recalled += 1
        return Outcome([[int(entry, 16) for entry in hit] for hit in saved["hits"]], saved["nodes"], saved["depths"])

    def record(self, radius: int, part: int, outcome: Outcome) -> None:
        """Save a part that has just been run, and guess the time left."""
        if self.checkpoint:
            hits = [[hex(entry) for entry in hit] for hit in outcome.hits]
            self.checkpoint.add(f"{self.key}/{part}", outcome._asdict() | {"radius": hex(radius), "hits": hits})
        self.run += 1
        if self.parts > 1:
            left = self.parts * (1 + self.later) - self.run - self.recalled
            self.budget.seconds_left = (time.monotonic() - self.started) / self.run * left


def run_parts(
    job: Job, radius: Callable[[], int], budget: Budget, use: Callable[[Outcome], object], later: float = 0
) -> None:
    """Pass each part's outcome to `use`, in order. That may shrink the radius, or end the job by returning True.

    `later` estimates the work that follows this job, as a multiple of it.
    """
    ledger, workers = _Ledger(job, radius(), budget, later), budget.workers
    if job.parts > 1 and (workers.client or workers.threads > 1):
        pool = _cluster(job, workers.client) if workers.client else _threads(job, workers.threads)
        with pool as (submit, width):
            _run_at_once(submit, max(width, 1) * _AHEAD, ledger, radius, use)
    else:
        _run_in_turn(job, ledger, radius, use)


def _run_in_turn(job: Job, ledger: _Ledger, radius: Callable[[], int], use: Callable[[Outcome], object]) -> None:
    budget = ledger.budget
    for part in range(job.parts):
        if outcome := ledger.recall(radius(), part):
            budget.nodes += outcome.nodes
        else:
            outcome = job.run(radius(), part, budget.tick)
            ledger.record(radius(), part, outcome)
        if use(outcome):
            break


def _run_at_once(
    submit: Submit, window: int, ledger: _Ledger, radius: Callable[[], int], use: Callable[[Outcome], object]
) -> None:
    """Keep `window` parts ahead of the one whose outcome is due. If stopped, save those that have finished."""
    running: dict[Future[Outcome], tuple[int, int]] = {}  # the radius and the number of each
    finished: dict[int, Outcome] = {}
    started = 0

    def collect(timeout: float) -> None:
        for future in wait(running, timeout, FIRST_COMPLETED).done:
            used, part = running.pop(future)
            finished[part] = future.result()
            ledger.record(used, part, finished[part])

    try:
        for part in range(ledger.parts):
            while part not in finished:
                while started < min(part + window, ledger.parts):
                    if outcome := ledger.recall(radius(), started):
                        finished[started] = outcome
                    else:
                        running[submit(radius(), started)] = radius(), started
                    started += 1
                if part not in finished:
                    collect(0.1)
                    ledger.budget.tick()
            ledger.budget.nodes += finished[part].nodes
            if use(finished.pop(part)):
                break
    except (Stopped, KeyboardInterrupt):
        collect(0)
        raise
