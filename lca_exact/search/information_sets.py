"""Light vectors of a code mod m, by information sets (Prange, 1962).

An echelon form on shuffled coordinates often has a light vector as a row. That proves nothing about the lightest, so
these searches only choose checks, and give upper bounds. They are seeded, so their results are always the same.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from random import Random

from flint import fmpz

from lca_exact.exact.sparse import Vector
from lca_exact.integer.residues import Residues

Cells = Sequence[Sequence[int]]  # runs of consecutive coordinates; a vector's weight is how many of them it touches


def carry_masks(residues: Residues, cells: Cells) -> tuple[int, int]:
    """The top bit of each cell, and its other bits. Adding the others to a cell that is not zero carries to the top."""
    tops = sum(1 << (cell[-1] + 1) * residues.width - 1 for cell in cells)
    return tops, residues.mask(i for cell in cells for i in cell) ^ tops


def weigher(residues: Residues, cells: Cells) -> Callable[[int], int]:
    """A function that gives a packed vector's weight."""
    tops, rest = carry_masks(residues, cells)
    return lambda packed: ((((packed & rest) + rest) | packed) & tops).bit_count()


def effort_for(rows: int, length: int, most: int) -> int:
    """How many echelon forms of this size we can afford."""
    return max(2, min(most, 3_000_000 // max(rows * length, 1)))


def _spanning(residues: Residues, ordered: Sequence[int]) -> list[int]:
    """Those of the rows that the earlier ones do not span."""
    pivots: dict[int, int] = {}
    return [row for row in ordered if residues.inserted(pivots, row)]


def _light_rows(residues: Residues, rows: list[int], cells: Cells, tick: Callable[[], None]) -> list[int]:
    weight, random = weigher(residues, cells), Random(0)
    cell_of = {i: n for n, cell in enumerate(cells) for i in cell}

    def chosen(pool: list[int]) -> tuple[list[int], list[int]]:
        """The lightest rows that span the rest, and those with the others that are as light as nearly all of them."""
        ordered = sorted(dict.fromkeys(map(residues.monic, pool)), key=weight)
        basis = _spanning(residues, ordered)
        usual = weight(basis[9 * len(basis) // 10])
        light = [row for row in ordered if weight(row) <= usual][: max(4 * len(basis), 6000 // len(cells))]
        return basis, list(dict.fromkeys(light + basis))

    basis, kept = chosen(rows)
    patience, idle = effort_for(len(basis), len(cell_of), 8), 0
    for turn in range(20 * patience):
        tick()
        order = random.sample(range(len(cells)), len(cells))
        if turn % 2:  # a missing check lies where fewer are known, and comes out as a row if those cells are last
            known = Counter(n for row in kept for n in {cell_of[i] for i in residues.unpack(row)})
            order.sort(key=lambda n: -known[n])
        echelon = residues.echelon(basis, [i for n in order for i in cells[n]])
        limit, old = weight(basis[-1]), set(kept)
        new = [row for row in echelon.values() if weight(row) <= limit and residues.monic(row) not in old]
        basis, kept = chosen(kept + new) if new else (basis, kept)
        if (idle := idle + 1 if set(kept) == old else 0) == patience:
            break
    return kept


def light_checks(checks: Sequence[Vector], modulus: int, cells: Cells, tick: Callable[[], None]) -> list[Vector]:
    """Checks with the same span, as light as we can find, and with the redundant ones that are as light.

    The checks of an LDPC code come back from any generators of their span. Each has the order of one prime power.
    """
    found, length = [], sum(map(len, cells))
    for prime, power in fmpz(modulus).factor():
        factor = int(prime**power)
        residues = Residues(factor, length)
        if rows := [row for row in map(residues.pack, checks) if row]:
            light = map(residues.unpack, _light_rows(residues, rows, cells, tick))
            found += [{i: value * (modulus // factor) for i, value in row.items()} for row in light]
    return found


def light_words(
    words: Sequence[Vector], modulus: int, stages: Sequence[Cells], labels: Sequence[int], rounds: int
) -> Iterator[list[Vector]]:
    """For each round, a few light combinations of the words whose entries at `labels` are not all zero.

    The cells of each stage come before those of the next. So if a labelled combination is zero on all of the first
    stage, one that is so comes first in each round.
    """
    cells = [cell for stage in stages for cell in stage]
    residues, random = Residues(modulus, sum(map(len, cells)) + len(labels)), Random(rounds)
    weight, labelled = weigher(residues, cells), residues.mask(labels)
    avoided = residues.mask(i for cell in stages[0] for i in cell)
    multiples = [1] + [modulus // int(p**e) for p, e in fmpz(modulus).factor() if p**e < modulus]
    rows = [residues.pack(word) for word in words]
    for _ in range(rounds):
        order = [i for stage in stages for cell in random.sample(stage, len(stage)) for i in cell]
        rows = list(residues.echelon(rows, order).values())
        found = [part for row in rows for n in multiples if (part := residues.times(n, row)) & labelled]
        found.sort(key=lambda row: (bool(row & avoided), weight(row)))
        yield [residues.unpack(row & ~labelled) for row in found[:3]]
