"""What `distance` and `certify` share: the options of a long search, its hard time limit, and its lines of output."""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from lca_exact.cli.output import check_output
from lca_exact.cli.rounding import readable_operator, readable_square
from lca_exact.codes.snap import Snap
from lca_exact.distances.distance import KINDS
from lca_exact.distances.effort import Effort, Progress, effort_of
from lca_exact.distances.report import Name
from lca_exact.distances.results import Distance, QuditDistance, length_of
from lca_exact.exact.surd import ZERO, Surd
from lca_exact.running.progress import search_progress

Bounds = tuple[Surd, Surd | None]
_GRACE = 1.0  # seconds in which a search may stop by itself and report, before it is killed


def add_search_options(parser: ArgumentParser, time_limit: str) -> None:
    group = parser.add_argument_group("long searches")
    group.add_argument("--time-limit", metavar="S", help=time_limit)
    group.add_argument("--threads", metavar="N", help="default: one for each core; no result depends on it")
    group.add_argument("--checkpoint", metavar="FILE", help="keep finished work here, and resume from it")
    group.add_argument("--scheduler", metavar="ADDRESS", help="search on the Dask cluster with this scheduler")


def hard_deadline(deadline: float | None) -> float | None:
    return None if deadline is None else deadline + _GRACE


@contextmanager
def _hiding_matplotlib() -> Iterator[None]:
    """igraph imports pyplot if it can, which takes longer than most searches. These commands draw nothing."""
    is_hidden = sys.modules.setdefault("matplotlib", None) is None  # type: ignore[arg-type]
    try:
        yield
    finally:
        if is_hidden:
            del sys.modules["matplotlib"]


@contextmanager
def searching(options: Namespace, deadline: float | None, on_bounds: Callable[[Bounds], None]) -> Iterator[Effort]:
    """With progress on standard error. `on_bounds` hears of each change in the running search's bounds."""
    check_output(options.checkpoint, options.code)
    last: list[Bounds | None] = [None]
    with search_progress() as show, _hiding_matplotlib():

        def watch(state: Progress) -> bool:
            if deadline is not None and state.exact_bounds != last[0]:
                last[0] = state.exact_bounds
                on_bounds(state.exact_bounds)
            return show(state)

        with effort_of(deadline, watch, options.threads, options.checkpoint, options.scheduler) as effort:
            yield effort


def unfinished(name: Name, bounds: Bounds = (ZERO, None)) -> Distance | QuditDistance:
    """What is known of a search that has not ended. It has no witness, and so never counts as proven."""
    low, high = bounds
    if name == "qudit_distance":
        return QuditDistance(max(int(low.floor()), 1), None)
    return Distance(low, high if high != low else None)


def distance_line(name: Name, value: Distance | QuditDistance, snap: Snap | None = None) -> str:
    title = f"d({name})" if isinstance(name, int) else name.replace("_", " ").capitalize() if name.islower() else name
    title = f"{title.replace(' ', '-')} distance" if name in KINDS else title
    if isinstance(value, QuditDistance):
        low, high, size = value.lower_bound, value.upper_bound, f"{value.weight}"
    else:
        low, high = length_of(value.low), length_of(value.high)
        size = f"{high:.12g}, whose square is {readable_square(value.high or ZERO)}"
        size += f", with relative uncertainty {snap.relative_uncertainty:.2g} from snapping" if snap else ""
    if not value.proven:
        return f"{title}: NOT FINAL, at least {low:.10g} and at most {high:.10g}; the search was stopped"
    if value.witness is None and low:
        return f"{title}: infinite, as there is no such operator"
    if not value.witness:
        return f"{title}: {size}; proven, approached on a logical mode or rotor"
    return f"{title}: {size}; proven, attained by {readable_operator(value.witness)}"
