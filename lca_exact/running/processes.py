"""Forked processes in the place of a Dask cluster, for parts that hold Python's lock and so gain nothing by threads."""

from __future__ import annotations

import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ProcessPoolExecutor
from ctypes import c_bool
from typing import TypeVar

from lca_exact.running.budget import Stopped

Result = TypeVar("Result")
_POLL = 0.05  # seconds between a worker's looks at its parent and at the job


def can_fork() -> bool:
    """On macOS the system's linear algebra does not survive a fork, and a pool's worker may have no children."""
    return sys.platform == "linux" and not multiprocessing.current_process().daemon


def _start_worker(parent: int, is_over: c_bool) -> None:
    """A worker leaves Ctrl-C to its parent, and never outlives it."""

    def watch_parent() -> None:
        while os.getppid() == parent:
            time.sleep(_POLL)
        os._exit(0)

    def stop_if_over(*_: object) -> None:
        if is_over.value:
            raise Stopped

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGALRM, stop_if_over)
    threading.Thread(target=watch_parent, daemon=True).start()


def _until_over(function: Callable[..., Result], *arguments: object) -> Result:
    """The alarm rings only in here. A worker that was stopped halfway through a message would hang the pool."""
    try:
        signal.setitimer(signal.ITIMER_REAL, _POLL / 10, _POLL)
        return function(*arguments)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)


class _Executor:
    def __init__(self, count: int) -> None:
        context = multiprocessing.get_context("fork")
        self._is_over = context.RawValue(c_bool, False)
        self._pool = ProcessPoolExecutor(count, context, _start_worker, (os.getpid(), self._is_over))

    def submit(self, function: Callable[..., Result], *arguments: object) -> Future[Result]:
        return self._pool.submit(_until_over, function, *arguments)

    def shutdown(self, wait: bool) -> None:
        """Parts that are still running are dropped, so the wait for the workers is short."""
        self._is_over.value = True
        self._pool.shutdown(cancel_futures=True)


class Processes:
    """As much of a Dask client as `run_parts` uses."""

    def __init__(self, count: int) -> None:
        self.count = count

    def get_executor(self, pure: bool) -> _Executor:
        return _Executor(self.count)

    def nthreads(self) -> dict[str, int]:
        return {"here": self.count}
