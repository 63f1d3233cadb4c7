"""The search for a code of given parameters with the largest distance. Floats find it, and exact arithmetic proves it."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from os import PathLike
from typing import NamedTuple

from lca_exact.codes.code import Code
from lca_exact.distances.distance import distance
from lca_exact.distances.effort import deadline_after, effort_of
from lca_exact.distances.results import Distance
from lca_exact.errors import InputError, LimitError, require
from lca_exact.exact.coerce import to_integer
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.records.gluings import glued_code
from lca_exact.records.problems import Problem, problem_of
from lca_exact.records.recipes import code_of, recipe_for
from lca_exact.records.rounds import Search
from lca_exact.running.budget import Budget, Stopped, Workers
from lca_exact.running.processes import Processes, can_fork

_DEFAULT_SECONDS = 60
_LAST_SHARE = 0.08  # of the time, kept for the last climb and the proof
_GRACE = 1.0  # seconds for that climb, if the user has stopped the search


class SearchProgress(NamedTuple):
    """What `optimize` tells `progress`: the steps done, and the best squared distance so far, as an unproven float."""

    steps: int
    squared: float


@dataclass(frozen=True)
class BestCode:
    """The best code that a search found, its proven `distance`, and how many `steps` the search took.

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
    return Search([gluing.values for gluing in problem.gluings], seed, finds)


def _in_qudits_alone(problem: Problem) -> BestCode:
    gluing = problem.gluings[0]
    logicals = ExactMatrix.diagonal([1] * problem.modes + list(gluing.values))
    code = glued_code(logicals, gluing.values, gluing.qudits, gluing.powers())
    note = "the qudits can hold all the logical levels, so no displacement is a logical and there is nothing to search"
    return BestCode(code, distance(code, threads=1), 0, "closed", (note,))


def _proven_best(problem: Problem, search: Search) -> BestCode:
    recipe = recipe_for(search.best.shape, problem.gluings[search.best.gluing])
    code, form, notes = code_of(recipe, problem.qudits), "closed" if "gram" in recipe else "rounded", []
    proven = distance(code, problem.kind, threads=1)
    if (rival := problem.rival()) is not None:
        theirs = distance(rival, problem.kind, threads=1)
        if theirs.high is None or (proven.high is not None and theirs.high >= proven.high):
            return BestCode(rival, theirs, search.steps, "given", ("nothing better than the start was found",))
    if problem.qudits and problem.kind == "any_qudit_error":
        notes.append("the qudits idle, because gluing them to the modes never raises this distance")
    elif any(role.mode is None and role.used > 1 for role in problem.gluings[search.best.gluing].roles):
        notes.append("some logical levels lie in the qudits alone, where no qudit error is corrected")
    return BestCode(code, proven, search.steps, form, tuple(notes))


def optimize(
    modes: int | None = None,
    qudit_dimensions: Sequence[int] | None = None,
    logical_dimension: int | None = None,
    *,
    kind: str = "pure_displacement",
    start: Code | None = None,
    seed: int = 0,
    time_limit: float | Fraction | str | None = None,
    steps: int | None = None,
    progress: Callable[[SearchProgress], object] | None = None,
    threads: int | None = None,
    checkpoint: str | PathLike[str] | None = None,
    scheduler: str | None = None,
) -> BestCode:
    """Search for the code with these parameters that has the largest distance of this `kind`, and prove its distance.

    `start` is a code to begin from, which also supplies any parameter that is left out. The search ends after
    `time_limit` seconds or so many `steps`, by default after a minute, or on Ctrl-C or when `progress` returns True.
    With the same `seed`, as many steps give the same code. `threads`, `checkpoint` and `scheduler` are as for `distance`.

    >>> best = optimize(2, [], 2, steps=2, threads=1)
    >>> best.code, best.distance.squared, best.form
    (<Code: dimension 2 in 2 modes>, 1, 'closed')
    """
    began = time.monotonic()
    deadline = deadline_after(_DEFAULT_SECONDS if time_limit is None and steps is None else time_limit)
    seed = to_integer(seed, "the seed", 0)
    steps = None if steps is None else to_integer(steps, "the number of steps", 0)
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function, not a {type(progress).__name__}")
    problem = problem_of(modes, qudit_dimensions, logical_dimension, kind, start)
    require("scipy.optimize", "optimize")
    with effort_of(None, None, threads, checkpoint, scheduler) as effort:
        if problem.gluings[0].denominator == 1:
            return _in_qudits_alone(problem)
        search = new_search(problem, seed)
        if problem.modes == 1 and len(problem.gluings) == 1:
            steps = 0  # the hexagonal lattice, with which the search begins, is optimal
        reserve = 0 if deadline is None else min(_LAST_SHARE * (deadline - began), 60)
        budget = Budget(deadline and deadline - reserve, None, _with_processes(effort.workers))
        budget.watch = progress and (lambda _: progress(SearchProgress(search.steps, search.best.value)))
        with suppress(Stopped, KeyboardInterrupt):
            search.run(budget, steps)
    if search.steps != steps:
        is_on_time = budget.deadline is not None and time.monotonic() > budget.deadline
        deadline = time.monotonic() + (reserve * 0.7 if is_on_time else _GRACE)
    with suppress(Stopped, KeyboardInterrupt):
        search.finish(Budget(deadline).tick)
    return _proven_best(problem, search)


def _with_processes(workers: Workers) -> Workers:
    if workers.client is None and workers.threads > 1 and can_fork():
        workers.client = Processes(min(workers.threads, 64))
    return workers
