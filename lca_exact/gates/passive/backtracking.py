"""Symmetries of a finite set of points with a bilinear product, by backtracking with a stabilizer chain.

Fixing a point colours every other by its product with that one, and a base is a list of points after which all colours
differ. A symmetry is then known from the images of the base, and a partial choice is dropped as soon as its colours
occur with other frequencies than the base's do (Plesken and Souvignier, 1997). Colours are 64-bit hashes of exact
invariants. A collision can cost time but never a symmetry, and the caller tests each permutation exactly.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from lca_exact.running.budget import Budget

Element = TypeVar("Element")
_TABLE_UP_TO = 2000  # points for which a table of all products pays
_ODD = np.uint64(0x9E3779B97F4A7C15)


def scrambled(values: np.ndarray) -> np.ndarray:
    """A one-to-one hash of each 64-bit value, which hides sums and products."""
    for shift in (31, 29):
        values = (values ^ (values >> np.uint64(shift))) * _ODD + np.uint64(shift)
    return values ^ (values >> np.uint64(32))


class Points:
    """Rows of `vectors`, with the product x·form·y mod the modulus."""

    def __init__(self, vectors: np.ndarray, form: np.ndarray, modulus: int) -> None:
        self.vectors, self.form, self.modulus = vectors, form, modulus
        self.table = self._products(slice(None)) if len(vectors) <= _TABLE_UP_TO else None

    def _products(self, chosen: int | slice) -> np.ndarray:
        products = self.vectors @ (self.form @ self.vectors[chosen].T % self.modulus)
        return scrambled((products % self.modulus).astype(np.uint64))

    def refined(self, colours: np.ndarray) -> np.ndarray:
        """With a table, each point also takes in the colours of all others, each with its product."""
        return colours if self.table is None else scrambled(colours + self.table @ scrambled(colours))

    def fixing(self, colours: np.ndarray, point: int) -> np.ndarray:
        colours = colours * _ODD + (self._products(point) if self.table is None else self.table[:, point])
        colours[point] = ~colours[point]
        return self.refined(scrambled(colours))


class _Level(NamedTuple):
    """A base point, the colours before it is fixed, and the sum of the colours after."""

    point: int
    colours: np.ndarray
    total: int


@dataclass
class Subgroup(Generic[Element]):
    """Generators, and the exact order of the group that they generate."""

    generators: list[Element] = field(default_factory=list)
    order: int = 1


def _orbits(labels: np.ndarray, permutations: list[np.ndarray]) -> np.ndarray:
    """The least point in each point's orbit, from the same for a subgroup."""
    while True:
        before = labels
        for permutation in permutations:
            labels = np.minimum(labels, labels[permutation])
            labels = labels[labels]
        if np.array_equal(before, labels):
            return labels


class Backtracking:
    """A base for points with colours that every symmetry keeps."""

    def __init__(self, points: Points, colours: np.ndarray, budget: Budget) -> None:
        self.points, self.budget = points, budget
        self.levels: list[_Level] = []
        colours = points.refined(colours)
        self.total = int(colours.sum())
        while True:
            budget.tick()
            _, first, sizes = np.unique(colours, return_index=True, return_counts=True)
            if len(sizes) == len(colours):
                break
            point = int(first[sizes == sizes[sizes > 1].min()].min())
            after = points.fixing(colours, point)
            self.levels.append(_Level(point, colours, int(after.sum())))
            colours = after
        self.sorted_colours, self.places = np.sort(colours), np.argsort(np.argsort(colours))
        self.orbit_lengths = [1] * len(self.levels)  # of each base point under the stabilizer of those before, at least

    def _images(self, depth: int, colours: np.ndarray) -> np.ndarray:
        level = self.levels[depth]
        return np.flatnonzero(colours == level.colours[level.point])

    def _enough_images(self, depth: int, colours: np.ndarray) -> np.ndarray:
        """Images for a base point, of which one leads to a symmetry if any does. To stay is simplest, and comes first.

        The good images are none, or as many as the point's orbit has members. So all but one of that many can go.
        """
        images = self._images(depth, colours)
        images = images[np.argsort(images != self.levels[depth].point, kind="stable")]
        return images[: max(len(images) - self.orbit_lengths[depth] + 1, 0)]

    def _permutations(self, depth: int, colours: np.ndarray, choices: Iterator[int]) -> Iterator[np.ndarray]:
        """Those that go on from these colours, with the base point at this depth sent to one of the choices."""
        stack = [(colours, choices)]
        while stack:
            self.budget.tick(1)
            colours, choices = stack[-1]
            if (image := next(choices, None)) is None:
                stack.pop()
                continue
            after, reached = self.points.fixing(colours, image), depth + len(stack)
            if int(after.sum()) != self.levels[reached - 1].total:
                continue
            if reached < len(self.levels):
                stack.append((after, iter(self._enough_images(reached, after))))
            elif np.array_equal(after[order := np.argsort(after)], self.sorted_colours):
                yield order[self.places]

    def matches(self, colours: np.ndarray) -> Iterator[np.ndarray]:
        """Permutations that may take our colouring to another. If a symmetry does, one such is among them."""
        colours = self.points.refined(colours)
        if int(colours.sum()) == self.total:
            if self.levels:
                yield from self._permutations(0, colours, iter(self._enough_images(0, colours)))
            else:
                yield np.argsort(colours)[self.places]

    def grow(self, found: Subgroup[Element], accept: Callable[[np.ndarray], Element | None]) -> None:
        """Bring `found` from the trivial group to the whole. If the budget stops us, it is a subgroup with its order.

        `accept` turns a permutation into an element of the group, or refuses it.
        We climb from the last base point to the first. The stabilizer of each is whole by then, so the order is that of
        the stabilizer times the length of the orbit, and one point of each orbit is enough to try.
        """
        permutations: list[np.ndarray] = []
        labels = np.arange(len(self.places))
        for depth, level in reversed(list(enumerate(self.levels))):
            below, untried, refused = found.order, self._images(depth, level.colours), [level.point]
            while len(untried := untried[~np.isin(labels[untried], labels[refused])]):
                for permutation in self._permutations(depth, level.colours, iter(untried[:1])):
                    if (element := accept(permutation)) is not None:
                        permutations.append(permutation)
                        labels = _orbits(labels, permutations)
                        found.generators.append(element)
                        self.orbit_lengths[depth] = int((labels == labels[level.point]).sum())
                        found.order = below * self.orbit_lengths[depth]
                        break
                else:
                    refused.append(int(untried[0]))
