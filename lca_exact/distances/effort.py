"""The user's limits and resources for one or more searches: time, progress, threads, a checkpoint and Dask."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from typing import NamedTuple

from lca_exact.distances.results import length_of
from lca_exact.errors import InputError
from lca_exact.exact.coerce import to_integer, to_rational
from lca_exact.exact.inputs import DecimalNumber
from lca_exact.exact.surd import Surd, to_float
from lca_exact.files import FilePath
from lca_exact.running.budget import Budget, Workers, usable_cores
from lca_exact.running.checkpoints import Checkpoint
from lca_exact.running.cluster import dask_client


class _Bounds(NamedTuple):
    nodes: int
    lower: float
    upper: float


class Progress(_Bounds):
    """What a `progress` callback receives. It stops the search by returning True.

    The bounds are lengths, or weights for `qudit_distance`. `seconds_left` is a guess, or None.
    """

    seconds_left: float | None = None
    exact_bounds: tuple[Surd, Surd | None]


Watcher = Callable[[Progress], object] | None


def deadline_after(time_limit: DecimalNumber | None) -> float | None:
    """The time on the monotonic clock at which so many seconds from now are over."""
    if time_limit is None:
        return None
    if (seconds := to_rational(time_limit, "the time limit", decimals=True)) < 0:
        raise InputError("the time limit cannot be negative")
    return time.monotonic() + min(to_float(seconds), 1e12)


class Effort:
    """Hands out a budget for each search. Each of the `searches` still to come gets an equal share of the time left."""

    def __init__(self, deadline: float | None, progress: Watcher, workers: Workers) -> None:
        self.deadline, self.progress, self.workers, self.searches = deadline, progress, workers, 1
        self.time_for_each: DecimalNumber | None = None  # a time limit for every search, in place of the deadline

    def _next_deadline(self) -> float | None:
        share, now = max(self.searches, 1), time.monotonic()
        self.searches -= 1
        if self.deadline is None:
            return deadline_after(self.time_for_each)
        return now + (self.deadline - now) / share

    def budget(self, upper: Callable[[], Surd | None], *, of_weights: bool = False) -> Budget:
        """For a search whose least cost so far `upper` gives."""
        budget = Budget(self._next_deadline(), None, self.workers)

        def shown(bound: Surd | None) -> float:
            return (math.inf if bound is None else float(bound)) if of_weights else length_of(bound)

        def watch(_: Budget) -> object:
            bounds = budget.lower, upper()
            state = Progress(budget.nodes, *map(shown, bounds))
            state.seconds_left, state.exact_bounds = budget.seconds_left, bounds
            return self.progress and self.progress(state)

        budget.watch = None if self.progress is None else watch
        return budget


@contextmanager
def effort_of(
    deadline: float | None,
    progress: Watcher = None,
    threads: int | str | None = None,
    checkpoint: FilePath | None = None,
    scheduler: str | None = None,
) -> Iterator[Effort]:
    """Check the user's options, and keep the checkpoint and the cluster open for as long as the searches run."""
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function, not a {type(progress).__name__}")
    workers = Workers(usable_cores() if threads is None else to_integer(threads, "the number of threads", 1, 1024))
    with ExitStack() as stack:
        if checkpoint is not None:
            workers.checkpoint = stack.enter_context(closing(Checkpoint(checkpoint)))
        if scheduler is not None:
            advice = "run again" if checkpoint is None else "run again with the same checkpoint"
            workers.client = stack.enter_context(dask_client(scheduler, advice))
        yield Effort(deadline, progress, workers)
