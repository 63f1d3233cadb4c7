"""A code as a tree to enumerate: the qudits' Paulis on top, and below each choice of them a lattice of shifts."""

from __future__ import annotations

from functools import cached_property
from math import inf

import numpy as np
from flint import fmpz_mat

from lca_exact.codes.code import Code
from lca_exact.decoding.engine import Engine, floats_of
from lca_exact.decoding.noise import Noise
from lca_exact.distances.slices import Slice
from lca_exact.errors import LimitError
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.sparse import Vector
from lca_exact.integer.lattices import column_echelon
from lca_exact.phase_space.space import interleaved
from lca_exact.running.budget import Budget
from lca_exact.search.coset_tree import CosetTree, Levels
from lca_exact.search.cosets import SparseRows
from lca_exact.search.plans import Best
from lca_exact.search.reduction import nearby_coefficients

MOST_MODES, MOST_QUDITS = 48, 64
MOST_CLASSES = 2**22  # of logical Paulis, for sums
_NODE_NANOSECONDS = 10
_TRIAL_SHOTS, _TRIAL_NODES = 64, 5_000_000
_FEW_MODES = 4  # up to which most errors are shorter than half of any step, and need no search


def reduced_change(part: Slice) -> fmpz_mat:
    """Coefficients over a slice's `basis` of a reduced basis of its displacements."""
    changes = [summand.change for summand in part.lattice.summands(Budget())]
    return part.moving * fm.beside(fmpz_mat(part.moving.ncols(), 0), *changes)


def scaled_pairings(code: Code, part: Slice, change: fmpz_mat) -> tuple[list[Vector], int]:
    """The pairings of the logicals with each of these vectors, as residues of the modulus that comes with them."""
    modulus = max(code.logical_dimensions, default=1)
    columns = code.logical_table.pairing(part.basis.combined(change)).sparse_columns()
    return [{j: int((x * modulus).p) % modulus for j, x in column.items()} for column in columns], modulus


class TreeLayout:
    """A basis of all that commutes with the stabilizers, which is triangular after a turn of the modes."""

    def __init__(self, code: Code) -> None:
        self.code, self._part = code, Slice(code.group, (), dual=True)
        part, real, order = self._part, 2 * code.modes, interleaved(len(code.qudits))
        change = reduced_change(part) if real else fmpz_mat(len(part.basis), 0)
        if order:
            upper = part.split.image * column_echelon(fm.take(part.basis.powers, order) * part.split.image)
            upper -= change * nearby_coefficients(part.basis.shifts @ change, part.basis.shifts @ upper)
            change = fm.beside(change, fm.take(upper, None, range(len(order) - 1, -1, -1)))
        table = part.basis.combined(change)
        self.qudit_rows = order[::-1]
        self.shifts, self.powers = floats_of(table.shifts), floats_of(table.exact_powers)
        self.pairings, self.modulus = scaled_pairings(code, part, change)
        self.turn, heights = np.zeros((0, 0)), np.ones(1)
        if real and np.isfinite(self.shifts).all():
            frame, triangle = np.linalg.qr(self.shifts[:, :real])
            self.turn, heights = frame.T * np.sign(np.diagonal(triangle))[:, None], np.abs(np.diagonal(triangle))
        if len(self.turn) < real or not heights.max() < 2**40 * heights.min():
            raise LimitError("the code is squeezed too far for floats: its steps differ by a factor above 2**40")
        self.finest = float(heights.min()) if real else inf

    @cached_property
    def _shortest(self) -> float:
        """A lower bound on the squared length of a displacement that commutes with the stabilizers."""
        rank, best = 2 * self.code.modes, Best()
        if not 0 < self.code.modes <= _FEW_MODES:
            return self.finest**2
        self._part.lattice.shortest_outside(fm.identity(rank), (2,) * rank, best, Budget())
        return float(best.norm or 0)

    def _tree(self, noise: Noise, sums: bool) -> CosetTree:
        code, real = self.code, len(self.turn)
        turn = np.ascontiguousarray(self.turn * noise.scale)
        dimensions = [code.space.moduli[i] for i in self.qudit_rows]
        orders = np.array(code.logical_dimensions * 2, np.int64)
        labels = np.array([[column.get(j, 0) for j in range(len(orders))] for column in self.pairings], np.int64)
        levels = Levels(
            rows=np.ascontiguousarray(np.triu(np.vstack([turn @ self.shifts, self.powers[self.qudit_rows]]))),
            periods=np.array([0] * real + dimensions, float),
            costs=np.array([(0.0, 0.0)] * real + list(map(noise.qudit_costs, dimensions))),
            labels=labels * orders // self.modulus,
            orders=orders,
        )
        return CosetTree(levels, turn, 0.0 if sums else self._shortest * noise.scale**2, sums=sums)

    def engine(self, noise: Noise, sums: bool, most_nanoseconds: float) -> Engine | None:
        """None if a trial, on shots that are always the same, counts more nodes for one than fit in that time."""
        tree = self._tree(noise, sums)
        shifts, powers = noise.sample(self.code.space, 0, 0)
        cyclics = np.ascontiguousarray(powers[:, self.qudit_rows])
        most, total, shots = int(most_nanoseconds / _NODE_NANOSECONDS) + 1, 0, 0
        while shots < _TRIAL_SHOTS and total < _TRIAL_NODES:
            nodes = tree.search(shifts[shots : shots + 1], cyclics[shots : shots + 1], max(most, _TRIAL_NODES))[1]
            total, shots = total + nodes, shots + 1
            if nodes < 0 or total > most * _TRIAL_SHOTS:
                return None
        nanoseconds = _NODE_NANOSECONDS * (total / shots + len(tree.levels.rows))
        if nanoseconds > most_nanoseconds:
            return None
        return Engine(
            search=tree,
            qudit_rows=self.qudit_rows,
            shifts=self.shifts,
            powers=self.powers,
            pairings=SparseRows.of(self.pairings),
            modulus=self.modulus,
            dimensions=self.code.logical_dimensions,
            finest=self.finest,
            nanoseconds=nanoseconds,
        )
