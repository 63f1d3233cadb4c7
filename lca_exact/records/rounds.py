"""The global search: rounds of independent steps, each of which knows the best finds of the earlier rounds.

A step takes a batch of lattices, climbs a little from each, and goes on with the better ones only (successive
halving). Its lattices are fresh seeds, or else neighbours and shaken copies of earlier finds (basin hopping). A step
depends on the seed, its own number and the earlier rounds alone, so it can run anywhere and be kept in a checkpoint.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from flint import fmpq

from lca_exact.records.climbing import Climber, directions_of, shaken
from lca_exact.records.gluings import Gluing
from lca_exact.records.neighbors import reglued
from lca_exact.records.recipes import guessed_gram
from lca_exact.records.seeds import Random, random_seed
from lca_exact.records.shapes import Lost, Shape
from lca_exact.running.budget import Budget
from lca_exact.running.checkpoints import digest
from lca_exact.running.tasks import Outcome, Pulse, run_parts

_METHOD = 1  # part of a checkpoint's keys, to be raised whenever a step would give another result
ROUND = 8  # steps in each of the first rounds
_BATCH, _POOL = 12, 24  # lattices in a step, and finds that are kept
_TIE, _STALLED, _SAME_HILL = 1e-10, 1e-9, 2e-4  # relative gaps between squared distances
Beat = Callable[[], object]


class Find(NamedTuple):
    """A lattice with its squared distance, a guess at the top of its hill, and the number of its gluing."""

    value: float
    promise: float
    gluing: int
    is_finished: bool
    looks_closed: bool
    shape: Shape

    @staticmethod
    def of(shape: Shape, gluing: int, promise: float = 0, is_finished: bool = False) -> Find:
        shape = shape.settled()
        value = shape.squared_distance()
        return Find(value, max(value, promise), gluing, is_finished, guessed_gram(shape, value) is not None, shape)

    def beats(self, other: Find) -> bool:
        """A tie goes to a closed form."""
        if abs(self.value / other.value - 1) > _TIE:
            return self.value > other.value
        return (self.looks_closed, self.is_finished) > (other.looks_closed, other.is_finished)

    def packed(self) -> list[int]:
        """As integers, with the floats bit for bit."""
        floats = np.concatenate([self[:2], np.ravel([self.shape.basis, *self.shape.symmetries])])
        counts = [self.gluing, self.is_finished, self.looks_closed, self.shape.denominator, len(self.shape.basis)]
        return [*map(int, counts), *floats.view(np.int64).tolist()]

    @staticmethod
    def unpacked(integers: Sequence[int], spacings: Sequence[int]) -> Find:
        """`spacings` has an entry for each gluing."""
        gluing, is_finished, looks_closed, denominator, size = integers[:5]
        floats = np.array(integers[5:], dtype=np.int64).view(np.float64)
        basis, *symmetries = floats[2:].reshape(-1, size, size)
        shape = Shape(basis, denominator, tuple(symmetries), spacings[gluing])
        return Find(float(floats[0]), float(floats[1]), gluing, bool(is_finished), bool(looks_closed), shape)


@contextmanager
def attempt() -> Iterator[None]:
    """Work on one lattice, which is dropped if the floats fail."""
    with suppress(Lost, np.linalg.LinAlgError), np.errstate(all="ignore"):
        yield


def one_thread_for_algebra() -> AbstractContextManager[object]:
    """A context in which small matrices are not spread over threads, which would only get in each other's way."""
    try:
        from threadpoolctl import threadpool_limits
    except ImportError:
        return nullcontext()
    return threadpool_limits(1, "blas")


def finishing(find: Find, random: Random, beat: Beat) -> Iterator[Find]:
    """The top of a find's hill with its symmetries, and then without them."""
    for is_free in (False, True) if find.shape.symmetries else (False,):
        with attempt():
            shape = replace(find.shape, symmetries=()) if is_free else find.shape
            directions = directions_of(shape)
            # A symmetric point is stationary even where it is no maximum.
            climber = Climber(shaken(shape, directions, 0.02 * is_free, random), beat, directions)
            for sharpness in (80, 400, 3000) if is_free else (400, 3000):
                climber.climb(sharpness, 4, 100)
            if is_free and climber.promise < (1 + _SAME_HILL / 4) * find.value:
                return
            yield Find.of(climber.shape, find.gluing, climber.promise)
            climber.polish()
            climber.equalize()
            top = Find.of(climber.shape, find.gluing, is_finished=True)
            find = top if top.beats(find) else find._replace(is_finished=True, promise=find.value)
            yield find


def last_ascent(find: Find, beat: Beat) -> Iterator[Find]:
    """Ever higher points, if `finishing` has stalled below a top with a crowd of shortest logicals."""
    with attempt():
        climber = Climber(replace(find.shape, symmetries=()), beat)
        for _ in range(4):
            climber.settle_crowded_top()
            if climber.value < (1 + _STALLED) * find.value:
                return
            find = Find.of(climber.shape, find.gluing, is_finished=True)
            yield find
            climber.polish()


@dataclass(frozen=True)
class Round:
    """Steps `first`, `first` + 1, …, for `run_parts`. Values of a form are pairs of integers, so that they pickle."""

    gluings: list[list[tuple[int, int]]]
    spacings: list[int]
    seed: int
    first: int
    parts: int
    pool: list[Find]
    hopefuls: list[Find]  # the first steps finish one of these each

    def key(self) -> str:
        pool = [find.packed() for find in self.pool]
        splits = [(n, spacing) for n, spacing in enumerate(self.spacings) if spacing > 1]
        return digest("optimize", _METHOD, self.gluings, self.seed, self.first, pool, *splits)

    def _values(self, gluing: int) -> list[fmpq]:
        return [fmpq(*pair) for pair in self.gluings[gluing]]

    def _fresh(self, random: Random) -> tuple[Shape, int, float]:
        """A seed, its gluing, and how hard to shake it."""
        gluing = int(random.integers(len(self.gluings)))
        shape = random_seed(self._values(gluing), random)
        return shape, gluing, random.choice([0.05, 0.4, 1.0] if shape.symmetries else [0.02, 0.1])

    def _varied(self, find: Find, random: Random) -> tuple[Shape, int, float]:
        """The same for a variation on an earlier find. It may lose some of its symmetries."""
        shape, gluing = find.shape, find.gluing
        if shape.symmetries and random.random() < 0.45:
            powers = [np.linalg.matrix_power(g, random.choice([0, 1, 2, 3, 5])) for g in shape.symmetries]
            kept = [g for g in powers if not np.allclose(np.abs(g.trace()), len(g))]
            shape = replace(shape, symmetries=tuple(kept))
        if random.random() < 0.5:
            return shape, gluing, random.uniform(0.1, 1.2 if shape.symmetries else 0.45)
        gluing = int(random.integers(len(self.gluings))) if random.random() < 0.3 else gluing
        detours = [int(random.choice([2, 2, 2, 3]))]
        return reglued(shape, self._values(gluing), random, detours), gluing, 0.05

    def _batch(self, part: int, random: Random, beat: Beat) -> Iterator[Find]:
        parent = self.pool[int(len(self.pool) * random.random() ** 2)] if part % 2 and self.first else None
        best = max(find.value for find in self.pool)
        racers: list[tuple[Climber, int]] = []
        for _ in range(_BATCH):
            beat()
            with attempt():
                shape, gluing, size = self._varied(parent, random) if parent else self._fresh(random)
                shape = replace(shape, spacing=self.spacings[gluing])
                if not parent and (value := shape.squared_distance()) > (1 - _TIE) * best:
                    best = value  # as it stands, a seed is likelier to have a closed form
                    yield Find.of(shape, gluing)
                directions = directions_of(shape)
                climber = Climber(shaken(shape, directions, size, random), beat, directions)
                climber.climb(random.choice([3, 5, 8]), 6)
                racers.append((climber, gluing))
        for kept, sharpness, steps, iterations in ((5, 16, 4, 20), (2, 80, 4, 40)):
            racers = _leaders(racers, kept, parent)
            for climber, _ in racers:
                with attempt():
                    climber.climb(sharpness, steps, iterations)
        for climber, gluing in racers:
            with attempt():
                yield Find.of(climber.shape, gluing, climber.promise)

    def run(self, radius: int, part: int, pulse: Pulse) -> Outcome:
        random = np.random.default_rng([self.seed, self.first + part])
        with one_thread_for_algebra():
            if part < len(self.hopefuls):
                finds = finishing(self.hopefuls[part], random, lambda: pulse(0))
            else:
                finds = self._batch(part, random, lambda: pulse(0))
            return Outcome([find.packed() for find in finds], 1, [])


def _leaders(racers: list[tuple[Climber, int]], count: int, parent: Find | None) -> list[tuple[Climber, int]]:
    """The most promising climbers, but only one on each hill, and none that is back on the parent's."""
    chosen, taken = [], [parent.promise] if parent else []
    for climber, gluing in sorted(racers, key=lambda racer: -3 * racer[0].promise - racer[0].value):
        if all(abs(climber.promise / promise - 1) > _SAME_HILL for promise in taken):
            chosen.append((climber, gluing))
            taken.append(climber.promise)
    return chosen[:count]


class Search:
    """The best find so far, and a pool with one find from each of the highest hills."""

    def __init__(self, gluings: Sequence[Gluing], seed: int, starts: Sequence[Find]) -> None:
        self.gluings = [[(int(value.p), int(value.q)) for value in gluing.values] for gluing in gluings]
        self.spacings = [gluing.spacing for gluing in gluings]
        self.seed, self.steps = seed, 0
        self.best = starts[0]
        self.pool: list[Find] = []
        for find in starts:
            self.offer(find)

    def offer(self, find: Find) -> None:
        if find.beats(self.best):
            self.best = find

        def shares_hill(other: Find) -> bool:
            return other.gluing == find.gluing and abs(other.promise / find.promise - 1) < _SAME_HILL

        if all(find.beats(other) for other in self.pool if shares_hill(other)):
            others = [other for other in self.pool if not shares_hill(other)]
            self.pool = sorted([*others, find], key=lambda find: -find.promise)[:_POOL]

    def _hopefuls(self) -> list[Find]:
        """The finds that may yet be the best, and have not been taken to the top of their hills."""
        return [find for find in self.pool if not find.is_finished and find.promise > (1 - _TIE) * self.best.value]

    def run(self, budget: Budget, steps: int | None) -> None:
        """Until so many steps are done, or the budget raises `Stopped`."""
        while steps is None or self.steps < steps:
            budget.tick()
            # Later rounds are larger, which keeps more workers busy.
            parts = ROUND * min(1 + self.steps // 64, 32)
            hopefuls = self._hopefuls()[: parts // ROUND]
            job = Round(self.gluings, self.spacings, self.seed, self.steps, parts, self.pool, hopefuls)

            def use(outcome: Outcome) -> bool:
                for integers in outcome.hits:
                    self.offer(Find.unpacked(integers, self.spacings))
                self.steps += 1
                return self.steps == steps

            run_parts(job, lambda: 0, budget, use)
            if self.steps == job.first + parts:  # whatever came of those, they have had their turn
                self.pool = [find._replace(is_finished=True) if find in job.hopefuls else find for find in self.pool]

    def finish(self, beat: Beat) -> None:
        """Climb to the top of the best hills, unless `beat` raises first."""
        random = np.random.default_rng([self.seed])
        with one_thread_for_algebra():
            for find in self._hopefuls()[:3]:
                if find.promise > (1 - _TIE) * self.best.value:
                    for top in finishing(find, random, beat):
                        self.offer(top)
            for top in last_ascent(self.best, beat):
                self.offer(top)
