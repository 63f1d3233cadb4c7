"""Progress on standard error: a live bar on a terminal, and a line every few seconds elsewhere."""

from __future__ import annotations

import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Protocol, TypeVar

Item = TypeVar("Item")
Update = Callable[..., None]


class SearchState(Protocol):
    """What a search tells of itself."""

    @property
    def nodes(self) -> int: ...

    @property
    def lower(self) -> float: ...

    @property
    def upper(self) -> float: ...

    @property
    def seconds_left(self) -> float | None: ...


def _live_bar(stack: ExitStack, label: str, total: int | None) -> Update:
    """Draw a bar until the stack closes. Returns the function that moves it."""
    from rich.console import Console
    from rich.progress import Progress

    bars = stack.enter_context(Progress(console=Console(stderr=True), transient=True))
    return partial(bars.update, bars.add_task(label, total=total))


@contextmanager
def progress_bar(title: str) -> Iterator[Update]:
    """Yields update(done, total, text). Nothing shows for work that ends at once."""
    is_terminal = sys.stderr.isatty()
    due = time.monotonic() + (0.3 if is_terminal else 2)
    move_bar: Update | None = None
    with ExitStack() as stack:

        def update(done: int = 0, total: int | None = None, text: str = "") -> None:
            nonlocal due, move_bar
            if time.monotonic() < due:
                return
            due = time.monotonic() + (0.1 if is_terminal else 5)
            label = f"{title}: {text or f'{done:,} of {total:,}'}"
            if is_terminal:
                move_bar = move_bar or _live_bar(stack, label, total)
                move_bar(completed=done, total=total, description=label)
            else:
                print(label, file=sys.stderr, flush=True)

        yield update


def tracking(title: str) -> Callable[[list[Item]], Iterator[Item]]:
    """A function that goes through a list, and shows how far it has come."""

    def track(items: list[Item]) -> Iterator[Item]:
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
def search_progress() -> Iterator[Callable[[SearchState], bool]]:
    """A callback for distance searches. The first Ctrl-C stops them with their bounds."""
    with progress_bar("searching") as update, first_interrupt() as stopped:

        def watch(state: SearchState) -> bool:
            # The guess is for proving the upper bound. A shorter logical ends the search far sooner.
            left = "" if state.seconds_left is None else f", up to about {duration_text(state.seconds_left)} left"
            update(text=f"distance between {state.lower:.6g} and {state.upper:.6g}, {state.nodes:,} nodes{left}")
            return stopped.is_set()

        yield watch
