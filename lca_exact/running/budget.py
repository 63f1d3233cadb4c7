"""What a running search has proven so far, when it must stop, and what it may run on."""

from __future__ import annotations

import os
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from lca_exact.exact.surd import ZERO, Surd
from lca_exact.running.checkpoints import Checkpoint

if TYPE_CHECKING:
    from distributed import Client


class Stopped(Exception):
    """The budget ran out. The bounds reached so far stand."""


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass
class Workers:
    """Where tasks run, and where finished ones are kept. `client` is a Dask client, and takes the place of threads."""

    threads: int = field(default_factory=usable_cores)
    client: Client | None = None
    checkpoint: Checkpoint | None = None


@dataclass
class Budget:
    """`lower` is the proven lower bound. `watch` is called at each tick, and stops the search by returning True."""

    deadline: float | None = None
    watch: Callable[[Budget], object] | None = None
    workers: Workers = field(default_factory=Workers)
    nodes: int = 0
    lower: Surd = ZERO
    seconds_left: float | None = None

    def tick(self, nodes: int = 0) -> None:
        """Count so many more nodes, and raise `Stopped` if the search must end."""
        self.nodes += nodes
        if (self.watch and self.watch(self)) or (self.deadline is not None and time.monotonic() > self.deadline):
            raise Stopped
