"""The least trellis of a group code, for its cells in a given order (Forney and Trott, 1993).

A state is what the cells so far add to each check. The states that words pass through at one cut form a group, and so
do the branches between two cuts. Echelon forms of those groups give the size of the trellis before it is built, and
number its states. Checks that words need not pass are labels: the last states of a part are their values.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from math import prod
from typing import NamedTuple

import numpy as np

from lca_exact.exact.sparse import Vector, transposed
from lca_exact.integer.residues import Residues
from lca_exact.search.cosets import Array

Digits = list[tuple[int, int]]  # the place of each digit in a branch, and the divisor of all entries there


class _Section(NamedTuple):
    """Each branch is one combination of the rows, with coefficients below their `counts`.

    The rows that tell the states after the section apart come first.
    """

    rows: list[Vector]
    counts: list[int]
    before: Digits
    symbol: Digits
    after: Digits


class Branches(NamedTuple):
    """Section n has widths[n] states after it, each with degrees[n] branches, which are listed state by state.

    A branch has a source among the states before, and a symbol: its cell's values, as the digits of one number.
    Part j is the sections from parts[j] to parts[j + 1]. It begins in one state, and its end 0 has the label 0.
    """

    parts: Array
    widths: Array
    degrees: Array
    sources: Array
    symbols: Array


class GroupTrellis:
    """`cells` lists the coordinates of each section."""

    def __init__(self, parts: list[list[list[int]]], sections: list[_Section], modulus: int) -> None:
        self.cells = [cell for part in parts for cell in part]
        self.size = sum(prod(section.counts) for section in sections)
        self._parts, self._sections, self._modulus = parts, sections, modulus

    def _numbers(self, section: _Section, digits: Digits) -> Array:
        """The number that these digits spell in each branch."""
        numbers = np.zeros(prod(section.counts), np.int32)
        for place, divisor in digits:
            entries = np.zeros(1, np.int32)
            for row, count in zip(reversed(section.rows), reversed(section.counts)):
                multiples = (np.arange(count) * row.get(place, 0) % self._modulus).astype(np.int32)
                entries = np.add.outer(multiples, entries).ravel()
            numbers = numbers * (self._modulus // divisor) + entries % self._modulus // divisor
        return numbers

    @cached_property
    def branches(self) -> Branches:
        sources, symbols = np.empty(self.size, np.uint32), np.empty(self.size, np.uint16)
        widths, degrees, start = [], [], 0
        for section in self._sections:
            widths.append(width := prod(section.counts[: len(section.after)]))
            degrees.append(degree := prod(section.counts) // width)
            ends = self._numbers(section, section.after)[::degree]
            for array, digits in ((sources, section.before), (symbols, section.symbol)):
                own = array[start : start + width * degree].reshape(width, degree)
                own[ends] = self._numbers(section, digits).reshape(width, degree)
            start += width * degree
        parts = np.cumsum([0, *map(len, self._parts)], dtype=np.int64)
        return Branches(parts, np.array(widths, np.int64), np.array(degrees, np.int64), sources, symbols)


def group_trellis(
    words: Sequence[Vector],
    checks: Sequence[Vector],
    orders: Sequence[int],
    modulus: int,
    parts: list[list[list[int]]],
    most_branches: int,
) -> GroupTrellis | None:
    """The trellis of the span of the words, or None if it is too large.

    Coordinate i counts mod orders[i], and checks count mod a `modulus` of at most 2**20, which those divide. A part
    is a list of cells, each with at most 2**16 values. No word and no check may touch two parts.
    """
    # A branch is packed as the state before, the cell's values, and the state after.
    middle = len(checks)
    last = middle + max(len(cell) for part in parts for cell in part)
    residues = Residues(modulus, last + len(checks))
    columns = list(map(residues.pack, transposed(checks, len(orders))))
    words_at, sections = transposed(words, len(orders)), []
    for part in parts:
        states: dict[int, int] = {}  # of each word that has one
        before: Digits = []
        for cell in part:
            steps = [modulus // orders[i] for i in cell]
            pivots: dict[int, int] = {}
            for n in sorted(states.keys() | {n for i in cell for n in words_at[i]}):
                state = old = states.pop(n, 0)
                values = {middle + j: words_at[i][n] * steps[j] for j, i in enumerate(cell) if n in words_at[i]}
                for i in cell:
                    state = residues.add(state, residues.times(words_at[i].get(n, 0), columns[i]))
                residues.inserted(pivots, old | residues.pack(values) | state << last * residues.width)
                if state:
                    states[n] = state
            places = sorted(pivots, reverse=True)
            rows = [residues.unpack(pivots[place]) for place in places]
            counts = [modulus // row[place] for place, row in zip(places, rows)]
            if (most_branches := most_branches - prod(counts)) < 0:
                return None
            after = [(place, row[place]) for place, row in zip(places, rows) if place >= last]
            sections.append(_Section(rows, counts, before, list(enumerate(steps, middle)), after))
            before = [(place - last, divisor) for place, divisor in after]
    return GroupTrellis(parts, sections, modulus)
