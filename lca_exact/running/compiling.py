"""Loops that are Python source, and that numba compiles once a job proves long enough to pay for it.

A loop works on flat sequences of integers, does a given number of steps, and leaves its state behind. So it can start
on Python's lists, where integers have any size, and go on in int64 arrays if its caller has proven that they fit.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

INT64 = 2**63
_SLOW_STEPS = 4096  # between two looks at the clock


class Loop:
    """A function, with the plain functions that it calls.

    One that `allocates` no array is spared the counting of references, which is most of the cost of a short call.
    """

    _lock = threading.Lock()

    def __init__(self, function: Callable[..., Any], *helpers: Callable[..., Any], allocates: bool = True) -> None:
        self.plain, self._helpers, self._allocates = function, helpers, allocates
        self._compiled: Callable[..., Any] | None = None

    @property
    def is_loaded(self) -> bool:
        return self._compiled not in (None, self.plain)

    def compiled(self) -> Callable[..., Any]:
        """The machine code, from the cache on disk if it is there. Without numba, the plain function."""
        with self._lock:
            self._compiled = self._compiled or self._compile()
            return self._compiled

    def _compile(self) -> Callable[..., Any]:
        try:
            import numba.extending
        except ImportError:
            return self.plain
        options = {"error_model": "numpy", "_nrt": self._allocates}  # no divisor is ever 0, so none needs a test
        for helper in self._helpers:
            numba.extending.register_jitable(**options)(helper)
        options["nogil"] = True
        try:
            return numba.njit(cache=True, **options)(self.plain)
        except RuntimeError:  # no folder for the cache can be written
            return numba.njit(**options)(self.plain)


def as_arrays(sequences: Sequence[Sequence[int]]) -> tuple[Any, ...]:
    import numpy as np

    return tuple(np.array(sequence, dtype=np.int64) for sequence in sequences)


class Tables:
    """The sequences that a loop only reads. All parts of a job share them."""

    def __init__(self, *lists: Sequence[int]) -> None:
        self.lists = lists

    @cached_property
    def arrays(self) -> tuple[Any, ...]:
        return as_arrays(self.lists)


class Run:
    """One run of a loop(tables, state, steps, ...) that returns the steps it took.

    After `patience` steps it moves to machine code; None means that the integers may not fit.
    """

    def __init__(self, loop: Loop, tables: Tables, state: Sequence[list[int]], patience: int | None) -> None:
        self.loop, self.tables, self.patience = loop, tables, patience
        self.state: Sequence[Any] = state
        self.steps, self._fast = 0, False

    def advance(self, fast_steps: int, *arguments: Any) -> int:
        if not self._fast and self.patience is not None and (self.steps >= self.patience or self.loop.is_loaded):
            self._fast = self.loop.compiled() is not self.loop.plain
            self.state = as_arrays(self.state) if self._fast else self.state
        if self._fast:
            steps = self.loop.compiled()(self.tables.arrays, self.state, fast_steps, *arguments)
        else:
            steps = self.loop.plain(self.tables.lists, self.state, _SLOW_STEPS, *arguments)
        self.steps += steps
        return steps
