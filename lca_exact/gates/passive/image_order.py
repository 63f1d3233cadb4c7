"""The order of a matrix group's action on some classes of vectors, when the group's own order is known.

Random elements are sifted through a stabilizer chain (Schreier–Sims) that begins with the classes. The product of its
orbit lengths never passes the group's order, and the chain is whole when it gets there. Chance decides only the time.
"""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from math import prod
from typing import NamedTuple

import numpy as np


class Reduction(NamedTuple):
    """Vectors count as equal if matrix·vector is the same mod the modulus."""

    matrix: np.ndarray
    modulus: int


class Invertible(NamedTuple):
    matrix: np.ndarray
    inverse: np.ndarray


class _Group:
    """Matrices whose last rows are reduced mod `moduli`."""

    def __init__(self, moduli: Sequence[int], kind: np.dtype) -> None:
        self.moduli = np.array(moduli, kind).reshape(-1, 1)

    def apply(self, matrix: np.ndarray, columns: np.ndarray) -> np.ndarray:
        images = matrix @ columns
        images[len(images) - len(self.moduli) :] %= self.moduli
        return images

    def product(self, left: Invertible, right: Invertible) -> Invertible:
        return Invertible(self.apply(left.matrix, right.matrix), self.apply(right.inverse, left.inverse))

    def random_elements(self, generators: Sequence[Invertible]) -> Iterator[Invertible]:
        """The generators, and then products of them by product replacement."""
        yield from generators
        chance, pool, total = random.Random(0), list(generators) * (2 + 8 // len(generators)), generators[0]
        while True:
            i, j = chance.sample(range(len(pool)), 2)
            pool[i] = self.product(pool[i], pool[j])
            yield (total := self.product(total, pool[i]))


class _Level:
    """The orbit of one point, with the generator by which each member was first reached."""

    def __init__(self, group: _Group, point: np.ndarray, reduction: Reduction | None) -> None:
        self.group, self.point, self.reduction = group, point, reduction
        self.generators: list[Invertible] = []
        self.members = point
        self.reached_by: dict[object, Invertible | None] = {self._keys(point)[0]: None}

    def _keys(self, columns: np.ndarray) -> list[object]:
        rows = (columns if self.reduction is None else self.reduction.matrix @ columns % self.reduction.modulus).T
        return [tuple(row) for row in rows] if rows.dtype == object else [row.tobytes() for row in rows]

    def add(self, element: Invertible) -> None:
        self.generators.append(element)
        frontier, movers = self.members, [element]
        while frontier.size:
            new = []
            for mover in movers:
                images = self.group.apply(mover.matrix, frontier)
                fresh = {key: n for n, key in enumerate(self._keys(images)) if key not in self.reached_by}
                self.reached_by.update(dict.fromkeys(fresh, mover))
                new.append(images[:, list(fresh.values())])
            frontier, movers = np.hstack(new), self.generators
            self.members = np.hstack([self.members, frontier])

    def sifted(self, element: Invertible) -> Invertible | None:
        """The element times one of ours so that it fixes the point, or None if it leaves the orbit."""
        while (key := self._keys(self.group.apply(element.matrix, self.point))[0]) in self.reached_by:
            if (mover := self.reached_by[key]) is None:
                return element
            element = self.group.product(Invertible(mover.inverse, mover.matrix), element)
        return None


def image_order(
    generators: Sequence[Invertible], order: int, moduli: Sequence[int], vectors: np.ndarray, classes: Reduction
) -> int:
    """How many permutations a group of this order makes on the classes that the columns of `vectors` generate."""
    if order == 1:
        return 1
    group, identity = _Group(moduli, vectors.dtype), np.eye(len(vectors), dtype=int).astype(vectors.dtype)
    on_classes = [_Level(group, column[:, None], classes) for column in vectors.T]
    levels = on_classes + [_Level(group, column[:, None], None) for column in identity]
    for element in group.random_elements(generators):
        for level in levels:
            if (rest := level.sifted(element)) is None:
                level.add(element)
                break
            element = rest
        if (reached := prod(len(level.reached_by) for level in levels)) >= order:
            break
    assert reached == order, "the two counts of the group's order differ"
    return prod(len(level.reached_by) for level in on_classes)
