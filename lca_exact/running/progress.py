"""Progress on standard error: a live bar on a terminal, and a line every few seconds elsewhere."""

from __future__ import annotations

import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

Update = Callable[..., None]


@contextmanager
def progress_bar(title: str) -> Iterator[Update]:
    """Yields update(done, total, text). Nothing shows for work that ends at once."""
    is_terminal, due = sys.stderr.isatty(), time.monotonic() + (0.3 if sys.stderr.isatty() else 2)
    bars: list[Any] = []
    with ExitStack() as stack:

        def update(done: int = 0, total: int | None = None, text: str = "") -> None:
            nonlocal due
            if time.monotonic() < due:
                return
            due = time.monotonic() + (0.1 if is_terminal else 5)
            label = f"{title}: {text or f'{done:,} of {total:,}'}"
            if not is_terminal:
                return print(label, file=sys.stderr, flush=True)
            if not bars:
                from rich.console import Console
                from rich.progress import Progress

                bars.append(stack.enter_context(Progress(console=Console(stderr=True), transient=True)))
                bars.append(bars[0].add_task(label, total=total))
            return bars[0].update(bars[1], completed=done, total=total, description=label)

        yield update


def tracking(title: str) -> Callable[[list[Any]], Iterator[Any]]:
    def track(items: list[Any]) -> Iterator[Any]:
        with progress_bar(title) as update:
            for done, item in enumerate(items):
                update(done, len(items))
                yield item

    return track


def duration_text(seconds: float) -> str:
    for unit, length in (("years", 31_557_600), ("days", 86_400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:.3g} {unit}"
    return f"{seconds:.0f} s"


@contextmanager
def first_interrupt() -> Iterator[threading.Event]:
    """The first Ctrl-C only sets this event, and a second stops all."""
    stopped, previous = threading.Event(), signal.getsignal(signal.SIGINT)
    can_handle = threading.current_thread() is threading.main_thread()

    def interrupt(*_: object) -> None:
        stopped.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    if can_handle:
        signal.signal(signal.SIGINT, interrupt)
    try:
        yield stopped
    finally:
        if can_handle:
            signal.signal(signal.SIGINT, previous)


@contextmanager
def search_progress() -> Iterator[Callable[[Any], bool]]:
    """A callback for distance searches. The first Ctrl-C stops them with their bounds."""
    with progress_bar("searching") as update, first_interrupt() as stopped:

        def watch(state: Any) -> bool:
            left = "" if state.seconds_left is None else f", about {duration_text(state.seconds_left)} left"
            update(text=f"distance between {state.lower:.6g} and {state.upper:.6g}, {state.nodes:,} nodes{left}")
            return stopped.is_set()

        yield watch
