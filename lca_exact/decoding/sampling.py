"""Counting a decoder's failures on random errors, in parts that threads or Dask can share.

Shot n has the same error however the work is split, and parts are added in order. So the counts do not depend on the
workers, a run that stops at a number of failures stops at the same shot, and a checkpoint needs only the sum so far.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lca_exact.decoding.engine import Engine
from lca_exact.decoding.noise import Noise, block_shots
from lca_exact.phase_space.space import PhaseSpace
from lca_exact.running.budget import Budget, Stopped
from lca_exact.running.checkpoints import digest
from lca_exact.running.tasks import Outcome, Pulse, run_parts
from lca_exact.search.cosets import Array

_PART_NANOSECONDS = 5e7
_CALL_SECONDS = 0.03  # a call of the decoder that is quicker gets twice the shots next time
_SAVE_SECONDS = 2.0
DOUBT_UNIT = 2**256  # sums of floats are kept as integers, whose order of addition cannot matter


class Tally(NamedTuple):
    """With the sums of the decoder's doubts and of their squares, times `DOUBT_UNIT`."""

    shots: int = 0
    failures: int = 0
    doubts: int = 0
    squares: int = 0

    def plus(self, other: Tally) -> Tally:
        return Tally(*map(sum, zip(self, other)))


class Experiment(NamedTuple):
    """`identity` is a digest of the code and the decoder. With no `engine`, the code has nothing that could fail."""

    identity: str
    space: PhaseSpace
    noise: Noise
    engine: Engine | None


class _Shots(NamedTuple):
    """The job of the shots from `start` to `stop`. Its parts end at multiples of `step`."""

    experiment: Experiment
    engine: Engine
    seed: int
    start: int
    stop: int
    step: int

    @property
    def parts(self) -> int:
        return (self.stop - 1) // self.step - self.start // self.step + 1

    def key(self) -> str:
        return digest("error rate", self.experiment.identity, *self.experiment.noise, self.seed)

    def _decoded(self, start: int, stop: int, pulse: Pulse) -> Iterator[tuple[Array, Array]]:
        """Whether each shot fails, and the doubt in it, a block at a time."""
        space, noise = self.experiment.space, self.experiment.noise
        size, chunk = block_shots(space), max(self.step // 64, 1)
        for block in range(start // size, (stop - 1) // size + 1):
            shifts, powers = noise.sample(space, self.seed, block)
            first, last, failed, doubts = max(start - block * size, 0), min(stop - block * size, size), [], []
            while first < last:
                began, rows = time.monotonic(), slice(first, first := min(first + chunk, last))
                found = self.engine.find(shifts[rows], powers[rows])
                failed.append(self.engine.labels(found.words).any(axis=0))
                doubts.append(found.doubts)
                chunk = min(2 * chunk, size) if time.monotonic() - began < _CALL_SECONDS else max(chunk // 2, 1)
                pulse(0)
            yield np.concatenate(failed), np.concatenate(doubts)

    def tally(self, part: int, pulse: Pulse, most_failures: int | None = None) -> Tally:
        start = (self.start // self.step + part) * self.step
        total = Tally()
        for failed, doubts in self._decoded(max(start, self.start), min(start + self.step, self.stop), pulse):
            failures = int(np.count_nonzero(failed))
            if most_failures is not None and total.failures + failures >= most_failures:
                failures = most_failures - total.failures
                doubts = doubts[: np.flatnonzero(failed)[failures - 1] + 1]
            doubt = float(doubts.sum())
            square = float((doubts * doubts).sum()) if doubt else 0.0
            total = total.plus(Tally(len(doubts), failures, int(doubt * DOUBT_UNIT), int(square * DOUBT_UNIT)))
            if total.failures == most_failures:
                break
        return total

    def run(self, radius: int, part: int, pulse: Pulse) -> Outcome:
        return Outcome([list(self.tally(part, pulse))], 0, [])


def count_failures(
    experiment: Experiment, seed: int, shots: int, failures: int | None, budget: Budget, tell: Callable[[Tally], None]
) -> Tally:
    """Sample up to so many shots, or to the shot of so many failures, or until the budget runs out.

    `tell` hears of each new tally. The checkpoint keeps the answer, and the longest run of whole parts so far, from
    which a later run with more shots or failures goes on.
    """
    if (engine := experiment.engine) is None:
        return Tally(shots)
    step = 1 << max(int(_PART_NANOSECONDS / engine.nanoseconds).bit_length() - 1, 0)
    job, checkpoint = _Shots(experiment, engine, seed, 0, shots, step), budget.workers.checkpoint
    run_key, answer_key = job.key(), digest(job.key(), shots, failures)
    if checkpoint and (answer := checkpoint.get(answer_key)):
        return Tally(*answer)
    saved = Tally(*((checkpoint and checkpoint.get(run_key)) or ()))
    total = saved if saved.shots <= shots and (failures is None or saved.failures < failures) else Tally()
    job, whole, due, parts = job._replace(start=total.shots), total, time.monotonic() + _SAVE_SECONDS, 0

    def save() -> None:
        nonlocal saved, due
        if checkpoint and whole.shots > saved.shots:
            checkpoint.add(run_key, saved := whole)
        due = time.monotonic() + _SAVE_SECONDS

    def use(outcome: Outcome) -> bool:
        nonlocal total, whole, parts
        own = Tally(*outcome.hits[0])
        if failures is not None and total.failures + own.failures >= failures:
            total = total.plus(job.tally(parts, budget.tick, failures - total.failures))
            return True
        total, parts = total.plus(own), parts + 1
        whole = whole if total.shots % step else total
        if time.monotonic() > due:
            save()
        tell(total)
        budget.tick()
        return False

    # The runner's own checkpoint would keep every part, and so grow with the shots.
    budget.workers = replace(budget.workers, checkpoint=None)
    try:
        with suppress(Stopped):
            tell(total)
            if total.shots < shots:
                budget.tick()
                run_parts(job, lambda: 0, budget, use)
    finally:
        save()
    if checkpoint and (total.shots == shots or total.failures == failures):
        checkpoint.add(answer_key, total)
    return total
