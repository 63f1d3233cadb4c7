"""Integer coordinates for the logicals of a concatenated code, found from its lattice alone.

Project the logicals on one mode. If that gives a lattice, a basis of it measures the mode's part of each of them in
whole steps. With the qudits' powers, these are the coordinates. A small multiple of each step is a stabilizer, so
the logicals are a code modulo those multiples, and the stabilizers are its checks.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate, pairwise
from math import lcm

from flint import fmpq, fmpq_mat, fmpz_mat

from lca_exact.codes.code import Code
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.matrix import ExactMatrix, Line
from lca_exact.exact.sparse import Vector, transposed
from lca_exact.phase_space.space import mode_pairing
from lca_exact.phase_space.table import OperatorTable
from lca_exact.search.graphs import connected_parts
from lca_exact.search.reduction import reducing_change

_MOST_MODES = 4  # that can only be projected on together


def _spanned(lines: Sequence[Line]) -> tuple[tuple[fmpq, ...], ...]:
    """A basis of the lattice of the columns of these few lines, by Euclid's algorithm."""
    denominator = lcm(*{int(value.q) for line in lines for value in line.values.values()})
    places = {j for line in lines for j in line.values}
    columns = {tuple(int((line.values.get(j, fmpq(0)) * denominator).p) for line in lines) for j in places}
    basis: dict[int, tuple[int, ...]] = {}
    for column in sorted(columns):
        for i in range(len(lines)):
            while column[i] and i in basis:
                steps = column[i] // basis[i][i]
                column = tuple(a - steps * b for a, b in zip(column, basis[i]))
                basis[i], column = (column, basis[i]) if column[i] else (basis[i], column)
            if column[i]:
                basis[i] = column
                break
    return tuple(tuple(fmpq(entry, denominator) for entry in basis[i]) for i in sorted(basis))


def _block(lines: Sequence[Line], basis: Sequence[Sequence[fmpq]], rows: Sequence[int]) -> ExactMatrix:
    """The real vectors, on these rows, that have the basis as their coefficients over the lines' roots."""
    cells = ((rows.index(line.row), j, line.root * x) for j, part in enumerate(basis) for line, x in zip(lines, part))
    return ExactMatrix.from_entries((len(rows), len(basis)), cells)


def cell_area(code: Code) -> fmpq | None:
    """The area of a cell of the stabilizers' projection on the first mode, if that is a lattice.

    It is 1/2 for a GKP qubit under any outer code, and tiny for a lattice with no structure.
    """
    lines = code.t_cv.take([0, code.modes]).lines()
    if len(basis := _spanned(lines)) != 2:
        return None
    block = _block(lines, basis, [0, 1])
    area = mode_pairing(block, block).entry(0, 1).rational()
    return None if area is None else abs(area)


def _mode_groups(table: OperatorTable, lines: list[Line]) -> list[list[int]]:
    """The least sets of modes on which the projection is a lattice: those that no rational relation joins."""
    modes, coordinates = table.space.modes, fm.from_sparse_rows([line.values for line in lines], len(table), fmpq_mat)
    relations = fm.sparse_rows(coordinates.transpose().rref()[0])
    return connected_parts(modes, ([lines[n].row % modes for n in relation] for relation in relations))


def _projections(table: OperatorTable) -> list[tuple[ExactMatrix, list[int]]] | None:
    """For each mode or small set of modes, a reduced basis of the projection, and the rows that it lies in."""
    modes, lines = table.space.modes, table.shifts.lines()
    by_mode: list[list[Line]] = [[] for _ in range(modes)]
    for line in lines:
        by_mode[line.row % modes].append(line)
    groups = [[mode] for mode in range(modes)]
    if any(len(own) > 2 and len(_spanned(own)) > 2 for own in by_mode):
        groups = _mode_groups(table, lines)
    blocks, reduced = [], {}
    for group in groups:
        own, rows = [line for mode in group for line in by_mode[mode]], [*group, *(modes + mode for mode in group)]
        if len(group) > _MOST_MODES:
            return None
        basis = _spanned(own)
        if (key := (basis, *((rows.index(line.row), line.root.terms) for line in own))) not in reduced:
            block = _block(own, basis, rows)
            reduced[key] = block @ reducing_change(block)
        blocks.append((reduced[key], rows))
    return blocks


class Frame:
    """Coordinate i < 2p counts steps of column i of `basis`. The powers of X and Z follow, a qudit at a time.

    `words` are the coordinates of the generators and then of the logicals, which together span all logicals. The
    pairing of each of those with coordinates x is its row of `functionals` times x, over `modulus`.
    """

    def __init__(self, table: OperatorTable, generators: int, blocks: list[tuple[ExactMatrix, list[int]]]) -> None:
        self.table, self.generators, self.blocks, self.space = table, generators, blocks, table.space
        size, count = 2 * self.space.modes, len(self.space.qudits)
        self.size, self.qudit_rows = size + 2 * count, [row for j in range(count) for row in (j, count + j)]
        ends = accumulate((len(rows) for _, rows in blocks), initial=0)
        self.spans = [range(start, end) for start, end in pairwise(ends)]  # the coordinates of each block
        self.qudit_runs = [range(start, start + 2) for start in range(size, self.size, 2)]
        self.runs = self.spans + self.qudit_runs

        self.basis = ExactMatrix.placed((size, size), [(*block, span) for block, span in zip(blocks, self.spans)])
        form = mode_pairing(self.basis, self.basis).sparse_rows()
        inverses = [(fmpq_mat([[form[j].get(i, 0) for j in at] for i in at]).inv(), at, at) for at in self.spans]
        # These are stabilizers, with localᵀ·J·basis = 1. So their pairings with a logical are its coordinates.
        self.local = self.basis @ ExactMatrix.placed((size, size), inverses)

        powers = table.exact_powers.take(self.qudit_rows)
        steps = ExactMatrix.above(mode_pairing(self.local, table.shifts), powers)
        self.words = [{i: int(value.p) for i, value in column.items()} for column in steps.sparse_columns()]

        on_qudits = table.exact_powers.T @ self.space.exact_qudit_form.take(None, self.qudit_rows)
        pairings = ExactMatrix.beside(mode_pairing(table.shifts, self.basis), on_qudits).sparse_rows()
        # So many steps of a coordinate pair to an integer with every logical, and so are a stabilizer.
        self.orders = [lcm(*{int(value.q) for value in column.values()}) for column in transposed(pairings, self.size)]
        self.modulus = modulus = lcm(*set(self.orders))
        self.functionals = [{i: int((x * modulus).p) % modulus for i, x in row.items() if x.q > 1} for row in pairings]

    @cached_property
    def dual_words(self) -> list[Vector]:
        """For each coordinate, the coordinates of the stabilizer whose pairing with any vector is that coordinate."""
        words, size = mode_pairing(self.local, self.local).sparse_columns(), 2 * self.space.modes
        for j, c in enumerate(self.space.qudits):
            words += [{size + 2 * j + 1: fmpq(-c)}, {size + 2 * j: fmpq(c)}]
        return words

    def rebased(self, changes: dict[int, fmpz_mat]) -> Frame:
        """With the bases of some blocks multiplied by unimodular matrices."""
        blocks = [(part @ changes[n] if n in changes else part, rows) for n, (part, rows) in enumerate(self.blocks)]
        return Frame(self.table, self.generators, blocks)

    def vector(self, coordinates: Vector) -> OperatorTable:
        """The operator with these coordinates, as a table of one."""
        column, size = ExactMatrix.from_sparse_columns([coordinates], self.size), 2 * self.space.modes
        powers = column.take([size + 2 * j + side for side in (0, 1) for j in range(len(self.space.qudits))])
        return OperatorTable(self.space, self.basis @ column.take(range(size)), powers)


def frame_of(code: Code) -> Frame | None:
    """For a code of full rank; None if its lattice ties too many modes together."""
    table = code.group.table + code.logical_table
    blocks = _projections(table)
    return None if blocks is None else Frame(table, len(code.group.table), blocks)
