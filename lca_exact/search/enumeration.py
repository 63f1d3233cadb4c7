"""Enumeration of the lattice vectors outside a sublattice (Schnorr and Euchner, 1994), in integers alone.

A vector is chosen one coefficient at a time, from the last. On a triangular form each choice adds a square to the
norm, so a branch ends as soon as it passes the radius. Each vector has a label, which is linear in it, and the
sublattice is those whose label is zero.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from math import isqrt
from operator import mul
from typing import NamedTuple

from lca_exact.running.compiling import INT64, Integers, Loop, Run, Tables
from lca_exact.running.tasks import Pulse
from lca_exact.search.forms import LowerForm

Label = tuple[int, ...]
Veto = Callable[[int, int, int], bool]  # of a level, its coefficient, and the norm so far

_PATIENCE = 200_000  # nodes, which Python visits in about the time that numba takes to load
_FAST_STEPS = 2_000_000
_INDEX = 0xFFFF  # a mask that changes no index, but shows the compiler that none is negative
LEVEL, HITS, LOWEST, SPLIT, PART, PARTS = range(6)  # the places in a walk's `control`


class WalkState(NamedTuple):
    """Where a walk stands. All but `control`, `sums` and `found` have an entry for each level."""

    control: Integers
    limits: Integers  # on the norm so far
    x: Integers  # the coefficients
    stride: Integers  # from a coefficient to its next value
    above: Integers  # the norm of the levels above
    sums: Integers
    stale: Integers  # the highest coefficient that has changed since the level below last made its sums
    found: Integers  # the vectors, one after another


def walk(tables: Sequence[Integers], state: Sequence[Integers], steps: int, veto: Veto | None) -> int:
    """Visit at most so many nodes, and stop early when `found` is full or the level has passed the top.

    `tables` are those of a `Tree`, and `state` is laid out as a `WalkState`. Returns the nodes visited.
    """
    rows, weights, labels, moduli = tables
    control, limits, x, stride, above, sums, stale, found = state
    size, level, hits, lowest, split = len(weights) & _INDEX, control[LEVEL], 0, control[LOWEST], control[SPLIT]
    width, nodes = size + 1, 0
    while nodes < steps and level < size:
        nodes, level = nodes + 1, level & _INDEX
        # sums[i·width + j] is the part of level i's height that comes from the coefficients from j up.
        height = sums[level * width + level + 1] + rows[level * width + level] * x[level]
        norm = above[level] + weights[level] * height * height
        if norm > limits[level]:
            level = (level + 1) & _INDEX
            if level == size:
                break
        else:
            is_wanted = True
            if level == split:  # each branch at this level belongs to one part
                mixed = 0
                for j in range(level, size):
                    mixed = (mixed * 8191 + x[j] % 8191) % 2147483647
                is_wanted = mixed * 48271 % 2147483647 % control[PARTS] == control[PART]
            if is_wanted and level == lowest:  # no lower level can change the label
                is_wanted = False
                for n in range(len(moduli)):
                    total = 0
                    for j in range(level, size):
                        total += labels[n * size + j] * x[j]
                    if total % moduli[n]:
                        is_wanted = True
                        break
            if is_wanted and level == 0:
                for j in range(size):
                    found[hits * size + j] = x[j]
                hits += 1
                if (hits + 1) * size > len(found):
                    steps = 0
            elif is_wanted and (veto is None or not veto(level, x[level], norm)):
                # Only the sums from the highest coefficient that has changed since need to be made again.
                top, stale[level] = stale[level] & _INDEX, level
                level = (level - 1) & _INDEX
                start, j = level * width, top
                offset = sums[start + j + 1]
                while j > level:
                    offset += rows[start + j] * x[j]
                    sums[start + j] = offset
                    j = (j - 1) & _INDEX
                stale[level] = max(stale[level], top)
                pivot = rows[start + level]
                nearest = (pivot - 2 * offset) // (2 * pivot)
                x[level], above[level] = nearest, norm
                stride[level] = 1 if offset + pivot * nearest <= 0 else -1
                continue
        if above[level]:  # zigzag outward from the nearest integer
            step = stride[level]
            x[level] += step
            stride[level] = -step - 1 if step > 0 else 1 - step
        else:  # everything above is zero, and x and −x are equally good
            x[level] += 1
    control[LEVEL], control[HITS] = level, hits
    return nodes


WALK = Loop(walk)


class Tree:
    """The x with Σ xᵢ·labels[i] ≠ 0 mod `moduli`, up to sign, on a lower form. Some label must not be zero."""

    def __init__(self, form: LowerForm, labels: Sequence[Label], moduli: Label) -> None:
        self.form, self.labels, self.moduli, self.size = form, labels, moduli, len(form.columns)
        self.lowest = [any(label) for label in labels].index(True)
        self.rows = [[0] * i + [column[i] for column in form.columns[i:]] for i in range(self.size)]

    @cached_property
    def tables(self) -> Tables:
        """What `walk` reads: the rows, each with a 0 after it, the weights, the labels by entry, and the moduli."""
        flat_rows = [entry for row in self.rows for entry in (*row, 0)]
        return Tables(flat_rows, self.form.weights, [a for part in zip(*self.labels) for a in part], self.moduli)

    def fits_int64(self, radius: int) -> bool:
        """Whether no number in a walk within this radius can overflow. This is proven from the top level down."""
        most = [0] * self.size  # bounds on the coefficients, the first one past the radius included
        for i in reversed(range(self.size)):
            pivot, weight = self.rows[i][i], self.form.weights[i]
            offset = sum(map(mul, map(abs, self.rows[i]), most))
            height = isqrt(radius // weight) + 1 + 2 * pivot  # the zigzag's next step is at most a pivot further out
            most[i] = (offset + height) // pivot + 1
            if max(4 * (offset + height), radius + weight * height**2) >= INT64:
                return False
        return (sum(most) + 1) * max(self.moduli) < INT64


class Walk:
    """One pass through a tree, or through one of `parts` parts of it, which are told apart at the level `split`."""

    def __init__(self, tree: Tree, radius: int, part: int = 0, parts: int = 1, split: int = -1) -> None:
        self.tree, self.limits = tree, [radius] * tree.size
        self.control = [tree.size - 1, 0, tree.lowest, split, part, parts]
        patience = _PATIENCE if parts == 1 else 0  # a job in parts is known to be long
        self.patience = patience if tree.fits_int64(max(radius, 0)) else None

    def shrink(self, radius: int) -> None:
        """From now on, also skip whatever is past this radius."""
        self.limits = [min(limit, radius) for limit in self.limits]

    def points(self, pulse: Pulse, batch: int = 1, veto: Veto | None = None) -> Iterator[list[int]]:
        """Each vector within the limits. With a larger `batch` a change of the limits takes effect later."""
        size = self.tree.size
        state = WalkState(
            control=self.control,
            limits=self.limits,
            x=[0] * size,
            stride=[1] * size,
            above=[0] * size,
            sums=[0] * (size * (size + 1)),
            stale=list(range(size)),
            found=[0] * (batch * size),
        )
        run = Run(WALK, self.tree.tables, state, None if veto else self.patience)
        while state.control[LEVEL] < size:
            state.limits[:] = self.limits
            nodes = run.advance(_FAST_STEPS, veto)
            state = WalkState(*run.state)
            found = list(map(int, state.found[: state.control[HITS] * size]))
            yield from (found[start : start + size] for start in range(0, len(found), size))
            pulse(nodes)
