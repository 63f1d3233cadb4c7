"""Running batches in a worker process that can be killed, since FLINT cannot be interrupted and may abort.

Each thread, of the local pool or of a Dask worker, keeps one such process.
"""

from __future__ import annotations

import json
import math
import subprocess
import sys
import threading
import time
import weakref
from collections.abc import Sequence
from contextlib import suppress

from lca_exact.errors import LCAError
from lca_exact.files import JsonObject
from lca_exact.sweeps.jobs import Job

_local = threading.local()


class _Worker:
    def __init__(self, stop: threading.Event | None) -> None:
        command = [sys.executable, "-P", "-m", "lca_exact.sweeps.worker"]
        pipe = subprocess.PIPE
        self.process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, text=True)
        self.deadline, self.timed_out = math.inf, False
        weakref.finalize(self, _end, self.process)
        threading.Thread(target=_watch, args=(weakref.ref(self), stop), daemon=True).start()
        assert self.process.stdout is not None
        if not self.process.stdout.readline():
            raise LCAError("a worker process could not start; is lca-exact installed for this Python?")


def _end(process: subprocess.Popen[str]) -> None:
    process.kill()
    with suppress(OSError), process:
        pass


def _watch(reference: weakref.ref[_Worker], stop: threading.Event | None) -> None:
    while worker := reference():
        worker.timed_out = time.monotonic() > worker.deadline
        if worker.timed_out or (stop and stop.is_set()):
            return worker.process.kill()
        del worker
        time.sleep(0.02)
    return None


def run_batch(jobs: Sequence[Job], settings: JsonObject, stop: threading.Event | None = None) -> list[JsonObject]:
    """A result for each job. One that runs out of time or kills its process fails alone."""
    results: list[JsonObject] = []
    while len(results) < len(jobs) and not (stop and stop.is_set()):
        if not getattr(_local, "worker", None) or _local.worker.process.poll() is not None:
            _local.worker = _Worker(stop)
        worker, start = _local.worker, len(results)
        with suppress(OSError):
            worker.process.stdin.write(json.dumps([settings, jobs[start:]]) + "\n")
            worker.process.stdin.flush()
        while len(results) < len(jobs):
            began = time.monotonic()
            worker.deadline = began + (settings["timeout"] or math.inf)
            line = worker.process.stdout.readline()
            worker.deadline = math.inf
            if line.endswith("\n"):
                results.append(json.loads(line))
                continue
            _local.worker = None
            if not worker.timed_out:
                results.append({"status": "crashed", "error": f"the worker ended with status {worker.process.wait()}"})
            elif time.monotonic() - began >= settings["timeout"]:  # otherwise the kill was meant for the code before
                results.append({"status": "timeout", "error": f"not done within {settings['timeout']:g} s"})
            break
    return results
