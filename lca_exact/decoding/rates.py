"""Logical error rates, by sampling: from the user's options to a result with its interval."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from os import PathLike
from typing import Any, NamedTuple

from lca_exact.codes.code import Code
from lca_exact.decoding.intervals import clopper_pearson, failures_for
from lca_exact.decoding.noise import decibels, noises_of
from lca_exact.decoding.planner import Planner, check_decodable, decoder_name
from lca_exact.decoding.sampling import DOUBT_UNIT, Experiment, Tally, count_failures
from lca_exact.decoding.spectrum import logical_spectrum
from lca_exact.distances.effort import deadline_after, effort_of
from lca_exact.errors import InputError, NotApplicableError, quoted
from lca_exact.exact.coerce import to_integer, to_rational
from lca_exact.exact.surd import to_float
from lca_exact.running.budget import Budget, Workers
from lca_exact.running.checkpoints import digest

Numbers = float | str | Sequence[float | str]
_USUAL_SHOTS, _USUAL_CAP, _MOST_SHOTS = 100_000, 10**9, 10**15


@dataclass(frozen=True)
class ErrorRate:
    """A sampled rate: `failure` is failures/shots, and `low` and `high` are its Clopper–Pearson interval.

    `complete` is false if the run was stopped early, and `failure` is None if that was before its first shot.
    For maximum likelihood, `posterior` is the mean chance of failure given the syndrome. That estimates the same rate
    with less noise, and `posterior_error` is its standard error. `bound` is a proven upper bound, if one was asked for.
    """

    code: str
    decoder: str
    sigma: float
    db: float | None
    qudit_noise: float
    failure: float | None
    low: float
    high: float
    shots: int
    failures: int
    confidence: float
    seed: int
    complete: bool
    posterior: float | None = None
    posterior_error: float | None = None
    bound: float | None = None


class RateProgress(NamedTuple):
    """What a `progress` callback receives: how far rate `number` of so many `rates` has come."""

    number: int
    rates: int
    shots: int
    failures: int
    expected_shots: int


Watcher = Callable[[RateProgress], object] | None


class Point(NamedTuple):
    """One rate that is ready to be measured."""

    name: str
    decoder: str
    experiment: Experiment
    bound: float | None


class Goal(NamedTuple):
    """Each rate stops at so many shots, or at so many failures."""

    shots: int
    failures: int | None
    confidence: float
    seed: int


def _share(value: Any, name: str, least: float, most: float) -> float:
    if not least <= (share := to_float(to_rational(value, name, decimals=True))) <= most:
        raise InputError(f"{name} must be between {least} and {most}, not {quoted(value)}")
    return share


def goal_of(shots: Any, precision: Any, confidence: Any, seed: Any) -> Goal:
    level = _share(confidence, "the confidence", 0.5, 0.999999999999)
    failures = None if precision is None else failures_for(_share(precision, "the precision", 0.0001, 1), level)
    if shots is None:
        shots = _USUAL_SHOTS if precision is None else _USUAL_CAP
    count = to_rational(shots, "the number of shots", decimals=True)  # so that 1e6 will do
    count = to_integer(count, "the number of shots", 1, _MOST_SHOTS)
    return Goal(count, failures, level, to_integer(seed, "the seed", 0, 2**64 - 1))


def points_of(code: Code, name: str, decoder: str, sigma: Any, db: Any, qudit_noise: Any, bound: bool) -> list[Point]:
    """Whatever cannot be done is refused here, before the first shot of any rate."""
    decoder, noises = decoder_name(decoder), noises_of(check_decodable(code).space, sigma, db, qudit_noise)
    is_shifts_alone = [not (noise.qudit_noise and code.qudits) for noise in noises]
    if bound and not any(is_shifts_alone):
        raise NotApplicableError("the proven bound is for displacement noise alone, so the qudit noise must be 0")
    planner = Planner(code, decoder) if code.dimension > 1 else None
    engines = [planner and planner.engine(noise) for noise in noises]
    spectrum = logical_spectrum(code) if bound else None
    tables = code.table.vectors, code.logical_table.vectors
    identity = digest(decoder, code.qudits, *([sorted(row.items()) for row in t.sparse_texts()] for t in tables))
    points = []
    for noise, engine, is_bounded in zip(noises, engines, is_shifts_alone):
        upper = spectrum.float_bound(noise.sigma) if spectrum and is_bounded else None
        points.append(Point(name, decoder, Experiment(identity, code.space, noise, engine), upper))
    return points


def _rate(point: Point, goal: Goal, tally: Tally) -> ErrorRate:
    noise, shots = point.experiment.noise, tally.shots
    posterior = error = None
    if point.decoder == "maximum_likelihood" and shots > 1:
        posterior = tally.doubts / (shots * DOUBT_UNIT)
        error = math.sqrt(max(tally.squares / (shots * DOUBT_UNIT) - posterior**2, 0) / (shots - 1))
    low, high = clopper_pearson(tally.failures, shots, goal.confidence)
    return ErrorRate(
        code=point.name,
        decoder=point.decoder,
        sigma=noise.sigma,
        db=decibels(noise.sigma),
        qudit_noise=noise.qudit_noise,
        failure=tally.failures / shots if shots else None,
        low=low,
        high=high,
        shots=shots,
        failures=tally.failures,
        confidence=goal.confidence,
        seed=goal.seed,
        complete=shots == goal.shots or tally.failures == goal.failures,
        posterior=posterior,
        posterior_error=error,
        bound=point.bound,
    )


class _Run:
    """Measures rates in turn. Each gets an equal share of the time that is left, and a stop holds for all the rest."""

    def __init__(self, count: int, goal: Goal, workers: Workers, deadline: float | None, progress: Watcher) -> None:
        self.count, self.goal, self.workers, self.deadline, self.progress = count, goal, workers, deadline, progress
        self.number, self.tally, self.is_stopped = 0, Tally(), False

    def _tell(self, tally: Tally) -> None:
        self.tally = tally

    def _watch(self, _: Budget) -> bool:
        (shots, failures, *_sums), expected = self.tally, self.goal.shots
        if self.goal.failures and failures:
            expected = min(expected, shots * self.goal.failures // failures)
        if self.progress and not self.is_stopped:
            self.is_stopped = bool(self.progress(RateProgress(self.number, self.count, shots, failures, expected)))
        return self.is_stopped

    def measure(self, point: Point) -> ErrorRate:
        now, goal = time.monotonic(), self.goal
        deadline = None if self.deadline is None else now + (self.deadline - now) / (self.count - self.number)
        self.number += 1
        budget = Budget(deadline, self._watch, self.workers)
        return _rate(point, goal, count_failures(point.experiment, goal.seed, *goal[:2], budget, self._tell))


def measure(
    points: Sequence[Point], goal: Goal, deadline: float | None, progress: Watcher, *resources: Any
) -> tuple[ErrorRate, ...]:
    """The `resources` are the threads, the checkpoint and the scheduler."""
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function, not a {type(progress).__name__}")
    with effort_of(None, None, *resources) as effort:
        return tuple(map(_Run(len(points), goal, effort.workers, deadline, progress).measure, points))


def error_rates(
    code: Code,
    sigma: Numbers | None = None,
    qudit_noise: Numbers = 0,
    *,
    db: Numbers | None = None,
    decoder: str = "closest_point",
    shots: int | None = None,
    precision: float | str | None = None,
    confidence: float | str = 0.95,
    seed: int = 0,
    bound: bool = False,
    name: str | None = None,
    time_limit: float | str | None = None,
    progress: Watcher = None,
    threads: int | None = None,
    checkpoint: str | PathLike[str] | None = None,
    scheduler: str | None = None,
) -> tuple[ErrorRate, ...]:
    """Sample the chance of a logical error, for each `sigma` (ħ = 1), or squeezing in `db`, and each `qudit_noise`.

    `decoder` is "closest_point" or "maximum_likelihood". A rate stops after `shots`, by default 100,000, or as soon as
    both ends of its interval are within the share `precision` of it; the default is then 10⁹ shots. The interval holds
    with the chance `confidence`. The numbers depend on `seed`, and not on `threads`, `checkpoint` or `scheduler`, which
    are as for `distance`. So are `time_limit` and `progress`, after which you get the shots so far. `bound` adds the
    proven upper bound of `logical_spectrum`. `name` stands for the code in files and plots.

    >>> from lca_exact.constructions import d4_gkp
    >>> [rate] = error_rates(d4_gkp(), 0.5, precision=0.05)
    >>> round(rate.failure, 1), rate.high < 1.05 * rate.failure
    (0.1, True)
    """
    deadline, goal = deadline_after(time_limit), goal_of(shots, precision, confidence, seed)
    if name is not None and not isinstance(name, str):
        raise InputError(f"the name must be text, not a {type(name).__name__}")
    points = points_of(code, name or check_decodable(code).summary(), decoder, sigma, db, qudit_noise, bound)
    return measure(points, goal, deadline, progress, threads, checkpoint, scheduler)
