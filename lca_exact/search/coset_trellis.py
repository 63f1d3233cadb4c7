"""Closest vectors and theta series of cosets, on a trellis in floats.

The lattice is the integer vectors that are words of a group code, and a cost is a sum over cells. A target is rounded,
and each value of each cell is priced from a list of nearby offsets. One recursion then finds the cheapest word with
(min, +), as Viterbi's does, or each label's sum with (+, ×), as that of Bahl, Cocke, Jelinek and Raviv does.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from lca_exact.running.compiling import Loop
from lca_exact.search.cosets import TIE, Array, Found, SparseRows, log_theta, truncation
from lca_exact.search.group_trellis import Branches

_LEAST, _SUM, _LOG_SUM = range(3)  # (min, +) on costs; (+, ×) on masses; and the same on costs, which cannot underflow
_SAFE_MASS = 1e-250  # masses are at most 1, so whatever underflowed on the way to this much did not matter
_MOST_OFFSETS = 2**21


class Offsets(NamedTuple):
    """For one kind of cell. Row n of `steps` costs extras[n] + |factor·(the target's fraction − the row)|²."""

    factor: Array
    steps: Array
    extras: Array


def nearby_offsets(factor: Array, orders: Sequence[int], tolerance: float | None) -> Offsets | None:
    """All that the cheapest of each value can be, or that its sum needs to this tolerance. None if they are many.

    `factor` is upper triangular.
    """
    heights = np.abs(np.diagonal(factor)) * orders
    farthest = float((heights**2).sum()) / 4  # the cheapest of a value costs no more, by Babai's bound
    if tolerance is not None:
        slope, margin = truncation(lambda t: sum(log_theta(t * h**2) for h in heights), farthest, tolerance)
        farthest = slope * farthest + margin
    corners = np.array(list(product((-0.5, 0.5), repeat=len(orders))))
    radius = (math.sqrt(farthest) + np.linalg.norm(corners @ factor.T, axis=1).max()) * (1 + 1e-9)
    reaches = np.floor(radius * np.linalg.norm(np.linalg.inv(factor), axis=1))
    if not np.log(2 * reaches + 1).sum() < math.log(_MOST_OFFSETS):
        return None
    reaches = reaches.astype(np.int64)
    box = np.indices(2 * reaches + 1).reshape(len(orders), -1).T - reaches
    steps = box[np.linalg.norm(box @ factor.T, axis=1) <= radius]
    return Offsets(factor, steps, np.zeros(len(steps)))


class _Cells(NamedTuple):
    """Cell n has the first sizes[n] of its row of `coordinates`, and its values from starts[n] on in a flat list.

    Its kind has the offsets from firsts[kind] to firsts[kind + 1]. `digits` are their `steps` mod the `orders`, and
    `points` are the kind's factor times them.
    """

    orders: Array
    sizes: Array
    coordinates: Array
    starts: Array
    kinds: Array
    factors: Array
    firsts: Array
    steps: Array
    digits: Array
    points: Array
    extras: Array


class _Scratch(NamedTuple):
    fractions: Array  # for each coordinate
    residues: Array
    point: Array  # for one cell
    offset_costs: Array
    offset_values: Array
    costs: Array  # for each value of each cell
    masses: Array
    choices: Array
    states: Array  # for each state of one part


def _round(
    reading: SparseRows, basis: SparseRows, orders: Array, reals: Array, cyclics: Array, word: Array, scratch: _Scratch
) -> None:
    """Split a target into a word and fractions. The residues are the word's, reduced by the code's triangular basis."""
    fractions, residues = scratch.fractions, scratch.residues
    for i in range(len(reals)):
        entry = 0.0
        for n in range(reading.starts[i], reading.starts[i + 1]):
            entry += reading.entries[n] * reals[reading.places[n]]
        word[i] = math.floor(entry + 0.5)
        fractions[i] = entry - word[i]
    for i in range(len(cyclics)):
        word[len(reals) + i] = cyclics[i]
    for i in range(len(word)):
        residues[i] = word[i]
    for i in range(len(word)):
        if residues[i]:
            residues[i] %= orders[i]
            times = residues[i] // basis.entries[basis.starts[i]]
            for n in range(basis.starts[i], basis.starts[i + 1] if times else 0):
                residues[basis.places[n]] -= times * basis.entries[n]


def _price(cells: _Cells, scratch: _Scratch, sums: bool) -> None:
    """Each value's cheapest offset and its cost. For sums, its share of its cell's mass, and −log of that instead."""
    orders, sizes, coordinates, starts, kinds, factors, firsts, _, digits, points, extras = cells
    fractions, residues, point, offset_costs, offset_values, costs, masses, choices, _ = scratch
    for value in range(len(costs)):
        costs[value], masses[value] = math.inf, 0.0
    for cell in range(len(sizes)):
        size, kind, least = sizes[cell], kinds[cell], math.inf
        for i in range(size):
            point[i] = 0.0
            for j in range(size):
                point[i] += factors[kind, i, j] * fractions[coordinates[cell, j]]
        for n in range(firsts[kind], firsts[kind + 1]):
            cost, value = extras[n], 0
            for i in range(size):
                cost += (point[i] - points[n, i]) ** 2
                order, digit = orders[coordinates[cell, i]], residues[coordinates[cell, i]] + digits[n, i]
                value = value * order + (digit - order if digit >= order else digit)
            value += starts[cell]
            offset_costs[n], offset_values[n], least = cost, value, min(least, cost)
            if cost < costs[value]:
                costs[value], choices[value] = cost, n
        if sums:
            for n in range(firsts[kind], firsts[kind + 1]):
                masses[offset_values[n]] += math.exp(max(costs[offset_values[n]] - offset_costs[n], -700.0))
            total = 0.0
            for value in range(starts[cell], starts[cell + 1]):
                if masses[value]:
                    costs[value] -= least + math.log(masses[value])
                    masses[value] = math.exp(-costs[value])
                    total += masses[value]
            for value in range(starts[cell], starts[cell + 1]):
                masses[value] /= total


def _combined(rule: int, total: float, state: float, weight: float) -> float:
    """total ⊕ (state ⊗ weight)."""
    if rule == _SUM:
        return total + state * weight
    cost = state + weight
    if rule == _LEAST or cost == math.inf:
        return min(total, cost)
    return min(total, cost) - math.log1p(math.exp(-abs(total - cost)))


def _forward(
    branches: Branches, part: int, branch: int, starts: Array, weights: Array, states: Array, rule: int
) -> int:
    """Fill in the states of a part whose first branch is given. Returns where its last states begin."""
    parts, widths, degrees, sources, symbols = branches
    states[0], nothing = (1.0, 0.0) if rule == _SUM else (0.0, math.inf)
    before, after = 0, 1
    for section in range(parts[part], parts[part + 1]):
        width, degree = widths[section], degrees[section]
        old, new, own = states[before:], states[after:], weights[starts[section] :]
        own_sources, own_symbols = sources[branch:], symbols[branch:]
        n = np.uint64(0)  # unsigned, or each use as an index would test for a negative one
        for state in range(width):
            total = nothing
            for _ in range(degree):
                total = _combined(rule, total, old[own_sources[n]], own[own_symbols[n]])
                n += np.uint64(1)
            new[state] = total
        before, after, branch = after, after + width, branch + width * degree
    return before


def _is_below(first: float, second: float) -> bool:
    return first + TIE * abs(first) < second


def _best_end(ends: Array, rule: int) -> tuple[int, float]:
    """The best of a part's last states, and the others' share of the sum. That is NaN if none was reached."""
    best, others = 0, 0.0
    for state in range(len(ends)):
        if _is_below(-ends[state], -ends[best]) if rule == _SUM else _is_below(ends[state], ends[best]):
            best = state
    if ends[best] < _SAFE_MASS if rule == _SUM else ends[best] == math.inf:
        return best, math.nan
    for state in range(len(ends)):
        if state != best:
            others += ends[state] / ends[best] if rule == _SUM else math.exp(ends[best] - ends[state])
    return best, others / (1 + others)


def search_trellis(
    reading: SparseRows,
    basis: SparseRows,
    cells: _Cells,
    branches: Branches,
    scratch: _Scratch,
    sums: bool,
    reals: Array,
    cyclics: Array,
    found: Found,
) -> None:
    parts, widths, degrees, sources, symbols = branches
    states, starts, (words, doubts) = scratch.states, cells.starts, found
    for shot in range(len(reals)):
        _round(reading, basis, cells.orders, reals[shot], cyclics[shot], words[shot], scratch)
        _price(cells, scratch, sums)
        first = 0
        for part in range(len(parts) - 1):
            rule, last = _SUM if sums else _LEAST, parts[part + 1] - 1
            while True:
                weights = scratch.masses if rule == _SUM else scratch.costs
                at = _forward(branches, part, first, starts, weights, states, rule)
                state, doubt = _best_end(states[at : at + widths[last]], rule)
                if rule != _SUM or not math.isnan(doubt):
                    break
                rule = _LOG_SUM
            doubts[shot] += doubt * (1 - doubts[shot])
            if math.isnan(doubt):
                break
            # Go back from the best end, each time along the branch that gave the most.
            for section in range(parts[part], last + 1):
                first += widths[section] * degrees[section]
            branch = first
            for section in range(last, parts[part] - 1, -1):
                at -= widths[section - 1] if section > parts[part] else 1
                branch -= widths[section] * degrees[section]
                taken, least = 0, math.inf
                for n in range(branch + state * degrees[section], branch + (state + 1) * degrees[section]):
                    source, weight = states[at + sources[n]], weights[starts[section] + symbols[n]]
                    cost = -source * weight if rule == _SUM else source + weight
                    if _is_below(cost, least):
                        taken, least = n, cost
                state, offset = np.int64(sources[taken]), scratch.choices[starts[section] + symbols[taken]]
                for i in range(cells.sizes[section]):
                    words[shot, cells.coordinates[section, i]] += cells.steps[offset, i]


SEARCH_TRELLIS = Loop(search_trellis, _round, _price, _combined, _forward, _is_below, _best_end, allocates=False)


def _padded(array: Array, shape: tuple[int, ...]) -> Array:
    return np.pad(array, [(0, wanted - size) for wanted, size in zip(shape, array.shape)])


def _packed(cells: list[list[int]], orders: Array, kinds: list[int], offsets: list[Offsets]) -> _Cells:
    most = max(map(len, cells))
    orders_of = {kind: orders[cell] for cell, kind in zip(cells, kinds)}

    def stacked(arrays: list[Array]) -> Array:
        return np.ascontiguousarray(np.concatenate([_padded(array, (len(array), most)) for array in arrays]))

    return _Cells(
        orders=orders,
        sizes=np.array(list(map(len, cells)), np.int64),
        coordinates=np.array([cell + [0] * (most - len(cell)) for cell in cells], np.int64),
        starts=np.cumsum([0, *(orders[cell].prod() for cell in cells)], dtype=np.int64),
        kinds=np.array(kinds, np.int64),
        factors=np.array([_padded(kind.factor, (most, most)) for kind in offsets]),
        firsts=np.cumsum([0, *(len(kind.steps) for kind in offsets)], dtype=np.int64),
        steps=stacked([kind.steps for kind in offsets]),
        digits=stacked([kind.steps % orders_of[n] for n, kind in enumerate(offsets)]),
        points=stacked([kind.steps @ kind.factor.T for kind in offsets]),
        extras=np.concatenate([kind.extras for kind in offsets]),
    )


class CosetTrellis:
    """`reading` takes a target's real entries to the first coordinates, and the cyclic entries are the others.

    `basis` is an upper triangular one of the lattice. Cell n has the offsets of number kinds[n].
    """

    def __init__(
        self,
        reading: SparseRows,
        basis: SparseRows,
        orders: Sequence[int],
        cells: list[list[int]],
        kinds: list[int],
        offsets: list[Offsets],
        branches: Branches,
        *,
        sums: bool,
    ) -> None:
        self.reading, self.basis, self.branches, self.sums = reading, basis, branches, sums
        self.cells = _packed(cells, np.array(orders, np.int64), kinds, offsets)

    def search(self, reals: Array, cyclics: Array) -> Found:
        cells = self.cells
        size, offsets, values = len(cells.orders), len(cells.extras), cells.starts[-1]
        scratch = _Scratch(
            fractions=np.zeros(size),
            residues=np.zeros(size, np.int64),
            point=np.zeros(cells.steps.shape[1]),
            offset_costs=np.zeros(offsets),
            offset_values=np.zeros(offsets, np.int64),
            costs=np.zeros(values),
            masses=np.zeros(values),
            choices=np.zeros(values, np.int64),
            states=np.empty(1 + np.add.reduceat(self.branches.widths, self.branches.parts[:-1]).max()),
        )
        found = Found(np.zeros((len(reals), size), np.int64), np.zeros(len(reals)))
        tables = self.reading, self.basis, cells, self.branches
        SEARCH_TRELLIS.compiled()(*tables, scratch, self.sums, reals, cyclics, found)
        return found
