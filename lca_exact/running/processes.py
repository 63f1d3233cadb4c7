"""Forked processes in the place of a Dask cluster, for parts that hold Python's lock and so gain nothing by threads."""

from __future__ import annotations

import multiprocessing
import os
import signal
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor
from ctypes import c_bool


def can_fork() -> bool:
    """On macOS the system's linear algebra does not survive a fork, and a pool's worker may have no children."""
    return sys.platform == "linux" and not multiprocessing.current_process().daemon


def _serve(parent: int, is_over: c_bool) -> None:
    """A worker leaves Ctrl-C to its parent, and never outlives it or the job."""

    def watch() -> None:
        while os.getppid() == parent and not is_over.value:
            time.sleep(0.05)
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


class _Pool(ProcessPoolExecutor):
    def __init__(self, count: int) -> None:
        context = multiprocessing.get_context("fork")
        self._is_over = context.RawValue(c_bool, False)
        super().__init__(count, context, _serve, (os.getpid(), self._is_over))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Parts that are still running are dropped."""
        self._is_over.value = True
        super().shutdown()


class Processes:
    """As much of a Dask client as `run_parts` uses."""

    def __init__(self, count: int) -> None:
        self.count = count

    def get_executor(self, pure: bool) -> ProcessPoolExecutor:
        return _Pool(self.count)

    def nthreads(self) -> dict[str, int]:
        return {"here": self.count}
