"""Signs of life from a job with no count of its steps, or with single steps that take minutes."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from lca_exact.running.progress import duration_text, progress_bar

_PULSE = 0.25  # seconds between offers to the bar, which keeps its own pace
_QUIET = 5.0  # seconds before we speak for a job that has said nothing


@contextmanager
def reporting(title: str) -> Iterator[Callable[[str], None]]:
    """Yields a function that takes a line on the current step. A thread shows the latest, with the time so far."""
    started, finished, step = time.monotonic(), threading.Event(), ""

    def report(text: str) -> None:
        nonlocal step
        step = text

    def pulse() -> None:
        while not finished.wait(_PULSE):
            seconds = time.monotonic() - started
            if step or seconds >= _QUIET:
                update(text=f"{step or 'working'} ({duration_text(seconds)})")

    with progress_bar(title) as update:
        thread = threading.Thread(target=pulse, daemon=True)
        thread.start()
        try:
            yield report
        finally:
            finished.set()
            thread.join()
