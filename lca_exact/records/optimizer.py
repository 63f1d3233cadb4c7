"""The search for the code of given parameters with the largest distance. Floats find it; exact arithmetic proves it."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from lca_exact.codes.code import Code
from lca_exact.distances.distance import distance
from lca_exact.distances.effort import deadline_after, effort_of
from lca_exact.distances.results import Distance
from lca_exact.errors import InputError, LimitError, require
from lca_exact.exact.coerce import to_integer
from lca_exact.exact.inputs import DecimalNumber
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.files import FilePath
from lca_exact.records.gluings import Gluing, glued_code
from lca_exact.records.problems import Problem, problem_of
from lca_exact.records.recipes import code_of, form_of, recipe_for
from lca_exact.records.rounds import ROUND, Search
from lca_exact.running.budget import Budget, Stopped, Workers
from lca_exact.running.processes import Processes, can_fork

_DEFAULT_SECONDS = 60
_LAST_SHARE, _LONGEST_RESERVE = 0.08, 60  # of the time, and in seconds: kept for the last climb and the proof
_GRACE = 1.0  # seconds for that climb, if the user has stopped the search
_MOST_PROCESSES = 64


class SearchProgress(NamedTuple):
    """What `optimize` tells `progress`: the steps done, and the best squared distance so far, as an unproven float."""

    steps: int
    squared: float


@dataclass(frozen=True)
class BestCode:
    """The best `code` that a search found, its proven `distance`, how many `steps` the search took, and `notes`.

    `form` is "closed", "rounded" for short decimals near a numerical optimum, or "given" if the start was not beaten.
    """

    code: Code
    distance: Distance
    steps: int
    form: str
    notes: tuple[str, ...] = ()


def new_search(problem: Problem, seed: int) -> Search:
    if not (finds := list(problem.first_finds(seed))):
        raise LimitError("these dimensions squeeze a code too far for a search in floats")
    return Search(problem.gluings, seed, finds)


def _in_qudits_alone(gluing: Gluing) -> BestCode:
    logicals = ExactMatrix.diagonal([1] * len(gluing.values) + list(gluing.values))
    code = glued_code(logicals, gluing.values, gluing.qudits, gluing.powers())
    note = "the qudits can hold all the logical levels, so no displacement is a logical and there is nothing to search"
    return BestCode(code, distance(code, threads=1), 0, "closed", (note,))


def _notes_on_qudits(problem: Problem, search: Search) -> Iterator[str]:
    if problem.qudits and problem.kind == "any_qudit_error":
        yield "the qudits idle, because gluing them to the modes never raises this distance"
    elif any(role.held > 1 for role in problem.gluings[search.best.gluing].roles):
        yield "some logical levels lie in the qudits alone, where no qudit error is corrected"


def _proven(problem: Problem, search: Search, notes: list[str]) -> BestCode:
    recipe = recipe_for(search.best.shape, problem.gluings[search.best.gluing])
    code, form = code_of(recipe, problem.qudits), form_of(recipe)
    proven = distance(code, problem.kind, threads=1)
    return BestCode(code, proven, search.steps, form, (*notes, *_notes_on_qudits(problem, search)))


def _no_worse_than_the_start(problem: Problem, best: BestCode) -> BestCode:
    if (rival := problem.rival()) is None:
        return best
    ours, theirs = best.distance, distance(rival, problem.kind, threads=1)
    if theirs.high is None or (ours.high is not None and theirs.high >= ours.high):
        return BestCode(rival, theirs, best.steps, "given", ("nothing better than the start was found",))
    return best


def _with_processes(workers: Workers) -> Workers:
    if workers.client is None and workers.threads > 1 and can_fork():
        workers.client = Processes(min(workers.threads, _MOST_PROCESSES))
    return workers


def _searched(
    problem: Problem,
    seed: int,
    steps: int | None,
    deadline: float | None,
    progress: Callable[[SearchProgress], object] | None,
    workers: Workers,
) -> BestCode:
    search, notes = new_search(problem, seed), []
    if problem.modes == 1 and len(problem.gluings) == 1:
        return _proven(problem, search, [])  # the hexagonal lattice, with which the search begins, is the best
    budget = Budget(deadline, None, _with_processes(workers))
    if progress is not None:
        budget.watch = lambda _: progress(SearchProgress(search.steps, search.best.value))
    if deadline is not None:
        budget.deadline = deadline - min(_LAST_SHARE * max(deadline - time.monotonic(), 0), _LONGEST_RESERVE)
    try:
        search.run(budget, steps)
    except (Stopped, KeyboardInterrupt):
        if budget.deadline is None or time.monotonic() < budget.deadline:
            deadline = min(time.monotonic() + _GRACE, deadline or float("inf"))
        if search.steps < ROUND:
            notes.append("the search was stopped within its first round, so more time should give a better code")
    except BrokenExecutor:
        notes.append("the search ended early, since a worker was ended from outside, perhaps for lack of memory")
    with suppress(Stopped, KeyboardInterrupt):
        search.finish(Budget(deadline).tick)
    return _proven(problem, search, notes)


def optimize(
    modes: int | None = None,
    qudit_dimensions: Sequence[int] | None = None,
    logical_dimension: int | None = None,
    *,
    kind: str = "pure_displacement",
    start: Code | None = None,
    seed: int = 0,
    time_limit: DecimalNumber | None = None,
    steps: int | None = None,
    progress: Callable[[SearchProgress], object] | None = None,
    threads: int | None = None,
    checkpoint: FilePath | None = None,
    scheduler: str | None = None,
) -> BestCode:
    """Search for the code with the largest distance of this `kind`, and prove the distance of the best one found.

    The code has so many `modes`, qudits of these `qudit_dimensions`, and this `logical_dimension`. `start` is a code
    to begin from, which also supplies any parameter that is left out. The search ends after `time_limit` seconds or
    so many `steps`, by default after a minute, or on Ctrl-C or when `progress` returns True. With the same `seed`, as
    many steps give the same code. `threads`, `checkpoint` and `scheduler` are as for `distance`.

    >>> best = optimize(3, [], 2, steps=6, threads=1)
    >>> best.code.modes, best.distance.squared, best.form
    (3, 2*sqrt(3)/3, 'closed')
    """
    deadline = deadline_after(_DEFAULT_SECONDS if time_limit is None and steps is None else time_limit)
    seed = to_integer(seed, "the seed", 0)
    steps = None if steps is None else to_integer(steps, "the number of steps", 0)
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function, not a {type(progress).__name__}")
    problem = problem_of(modes, qudit_dimensions, logical_dimension, kind, start)
    require("scipy.optimize", "optimize")
    with effort_of(None, None, threads, checkpoint, scheduler) as effort:
        if unbeatable := [gluing for gluing in problem.gluings if gluing.denominator == gluing.spacing == 1]:
            best = _in_qudits_alone(unbeatable[0])
        else:
            best = _searched(problem, seed, steps, deadline, progress, effort.workers)
    return _no_worse_than_the_start(problem, best)
