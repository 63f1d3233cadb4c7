"""Closest vectors and theta series of cosets, by enumeration in floats (Schnorr and Euchner, 1994).

The basis is triangular, and a vector is chosen a coefficient at a time, from the last. The low levels are real, and
each costs the square of what it leaves of the target. The levels above them are cyclic, and come in pairs. A pair has
one cost if it leaves nothing in both entries, and another otherwise.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from lca_exact.running.compiling import Loop
from lca_exact.search.cosets import TIE, TOLERANCE, Array, Found, log_theta, truncation

_INDEX = 0xFFFF  # a mask that changes no index, but shows the compiler that none is negative
_ANY_LABEL, _ALL_LABELS = -1, -2  # the goals of a walk, beside that of one label


class Levels(NamedTuple):
    """Column j of `rows` is basis vector j, and row j of `labels` is its label, whose entries have these `orders`.

    `periods` are 0 on real levels. Row i of `costs` is for a pair that leaves nothing, and for one that does not.
    """

    rows: Array
    periods: Array
    costs: Array
    labels: Array
    orders: Array


class _Scratch(NamedTuple):
    x: Array
    stride: Array  # on a real level the next step of the zigzag, and on a cyclic one the steps taken
    above: Array  # the cost of the levels above
    left: Array  # what a cyclic level leaves
    sums: Array  # [i, j] is entry i of the target, less the vectors from j up
    stale: Array  # the highest coefficient that has changed since a row of `sums` was made
    tags: Array  # row i is the label of the vectors from i up, before it is reduced
    best: Array
    masses: Array  # for each label
    seen: Array  # the labels that have a mass, in the order met
    counts: Array  # of nodes, and of those labels


def _walk(levels: Levels, scratch: _Scratch, limit: float, goal: int, least: float, most: int) -> tuple[float, float]:
    """Visit the vectors that cost less than the limit, until `most` nodes are counted.

    For all labels, add exp(least − cost) to their masses. Otherwise keep the cheapest vector, and lower the limit to
    it. Returns its cost, and the least cost at which a branch was cut.
    """
    rows, periods, costs, labels, orders = levels
    x, stride, above, left, sums, stale, tags, best, masses, seen, counts = scratch
    size, nodes = len(x), counts[0]
    for i in range(size):
        stale[i] = size - 1
    level, is_new, found, cut = size - 1, True, math.inf, math.inf
    while level < size and nodes < most:
        nodes, level = nodes + 1, level & _INDEX
        pivot, period = rows[level, level], periods[level]
        if is_new:
            top = stale[level] & _INDEX
            offset, j = sums[level, top + 1], top
            while j > level:
                offset -= rows[level, j] * x[j]
                sums[level, j], j = offset, (j - 1) & _INDEX
            if level:
                below = (level - 1) & _INDEX
                stale[below] = max(stale[below], top)
            stale[level], centre = level + 1, offset / pivot
            if period:  # start with the coefficient that leaves the least, which is the only one that can leave 0
                x[level], stride[level] = np.floor(centre) % (period / pivot), 0.0
            else:
                x[level] = np.rint(centre)
                stride[level] = math.copysign(1.0, centre - x[level])
        elif period:
            x[level], stride[level] = (x[level] - 1) % (period / pivot), stride[level] + 1
            if stride[level] * pivot == period:
                level += 1
                continue
        else:
            x[level] += stride[level]
            stride[level] = -stride[level] - math.copysign(1.0, stride[level])

        rest, cost = sums[level, level + 1] - pivot * x[level], above[level]
        if period:
            left[level] = rest % period
            is_second = (size - level) % 2 == 0
            if not (is_second and left[level + 1]):  # or the pair is paid for
                cost += costs[level, 1] if left[level] else costs[level, 0] if is_second else 0.0
        else:
            cost += rest * rest
        is_new = False
        if cost >= limit:
            cut = min(cut, cost)
            if not period or stride[level]:  # no later coefficient is cheaper
                level += 1
            continue
        if goal != _ANY_LABEL:
            for n in range(len(orders)):
                tags[level, n] = tags[level + 1, n] + int(x[level]) * labels[level, n]
        if level:
            level, is_new = (level - 1) & _INDEX, True
            above[level] = cost
            continue

        label = _ANY_LABEL
        if goal != _ANY_LABEL:
            label = 0
            for n in range(len(orders)):
                label = label * orders[n] + tags[0, n] % orders[n]
        if goal == _ALL_LABELS:
            if not masses[label]:
                seen[counts[1]] = label
                counts[1] += 1
            masses[label] += math.exp(max(least - cost, -700.0))
        elif goal == label:
            found, limit = cost, cost * (1 - TIE)
            for j in range(size):
                best[j] = x[j]
    counts[0] = nodes
    return found, cut


def _heaviest(scratch: _Scratch) -> tuple[int, float]:
    """The label of the greatest mass, and the share of the others. The masses are cleared."""
    masses, seen = scratch.masses, scratch.seen
    winner, others = seen[0], 0.0
    for n in range(scratch.counts[1]):
        if masses[seen[n]] > masses[winner] * (1 + TIE):
            winner = seen[n]
    mass, masses[winner] = masses[winner], 0.0
    for n in range(scratch.counts[1]):
        others += masses[seen[n]]
        masses[seen[n]] = 0.0
    scratch.counts[1] = 0
    return winner, others / (others + mass)


class Limits(NamedTuple):
    """A target that costs less than `sure` is closest to 0. A search begins within `first`, and widens if it must.

    With a `slope` other than 0, sums are taken over the costs below slope·least + margin.
    """

    sure: float
    first: float
    slope: float
    margin: float


def search_tree(
    levels: Levels, limits: Limits, turn: Array, scratch: _Scratch, reals: Array, cyclics: Array, found: Found, cap: int
) -> int:
    """Returns the nodes visited, or −1 as soon as one target needs `cap` of them."""
    size, real = len(levels.rows), len(turn)
    sums, best, counts, (words, doubts) = scratch.sums, scratch.best, scratch.counts, found
    for shot in range(len(reals)):
        norm = 0.0
        for i in range(real):
            entry = 0.0
            for j in range(real):
                entry += turn[i, j] * reals[shot, j]
            sums[i, size] = entry
            norm += entry * entry
        for i in range(real, size):
            sums[i, size] = cyclics[shot, i - real]
            norm += math.inf if sums[i, size] else 0.0
        if norm < limits.sure:
            continue
        # The vector 0 bounds the search, and the walk meets ties in the same order within any limit.
        most, limit, least = counts[0] + cap, min(limits.first, 1.000001 * norm + 1e-6), math.inf
        while counts[0] < most:
            least, cut = _walk(levels, scratch, limit, _ANY_LABEL, 0.0, most)
            if least < math.inf or cut == math.inf:
                break
            limit = max(1.2 * limit, 1.01 * cut + limits.first)
        if least < math.inf and limits.slope and counts[0] < most:
            limit = limits.slope * least + limits.margin
            _walk(levels, scratch, limit, _ALL_LABELS, least, most)
            if counts[0] < most:
                winner, doubts[shot] = _heaviest(scratch)
                _walk(levels, scratch, limit, winner, 0.0, most)
        if counts[0] >= most:
            return -1
        if least == math.inf:
            doubts[shot] = math.nan
        else:
            for j in range(size):
                words[shot, j] = int(best[j])
    return int(counts[0])


SEARCH_TREE = Loop(search_tree, _walk, _heaviest, allocates=False)


def _log_sum(levels: Levels, t: float) -> float:
    """A bound on the log of Σ exp(−t·cost) for every target: the product of the most that each level can give."""
    pivots, real = np.diagonal(levels.rows), int((levels.periods == 0).sum())
    total = sum(log_theta(t * pivot**2) for pivot in pivots[:real])
    for i in range(real, len(pivots), 2):
        choices = levels.periods[i] / pivots[i] * levels.periods[i + 1] / pivots[i + 1]
        nothing, something = np.exp(-t * levels.costs[i])
        total += math.log(max(nothing, something) + (choices - 1) * something or 1)
    return total


class CosetTree:
    """`turn` takes a target's real entries to the real levels. No vector on those alone costs less than `shortest`."""

    def __init__(self, levels: Levels, turn: Array, shortest: float, *, sums: bool) -> None:
        self.levels, self.turn = levels, turn
        usual, costs = len(turn) / 2, levels.costs[len(turn) :]
        is_real = not np.isfinite(costs[:, 1]).any()  # then the cyclic levels leave no choice
        slope, margin = truncation(lambda t: _log_sum(levels, t), usual, TOLERANCE) if sums else (0.0, 0.0)
        # On the cyclic levels the first vector met can be a poor one, and would leave a vast tree within its cost.
        first = math.inf if is_real else usual + 2 * math.sqrt(usual) + 1
        self.limits = Limits(shortest / 4 if is_real and not sums else 0.0, first, slope, margin)

    def search(self, reals: Array, cyclics: Array, cap: int) -> tuple[Found, int]:
        """With the nodes that it took, or −1 if some target needs more than `cap`."""
        size, orders = len(self.levels.rows), self.levels.orders
        labels = int(orders.prod()) if self.limits.slope else 1
        scratch = _Scratch(
            x=np.zeros(size),
            stride=np.zeros(size),
            above=np.zeros(size),
            left=np.zeros(size),
            sums=np.zeros((size, size + 1)),
            stale=np.zeros(size, np.int64),
            tags=np.zeros((size + 1, len(orders)), np.int64),
            best=np.zeros(size),
            masses=np.zeros(labels),
            seen=np.zeros(labels, np.int64),
            counts=np.zeros(2, np.int64),
        )
        found = Found(np.zeros((len(reals), size), np.int64), np.zeros(len(reals)))
        return found, SEARCH_TREE.compiled()(self.levels, self.limits, self.turn, scratch, reals, cyclics, found, cap)
