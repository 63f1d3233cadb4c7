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
from lca_exact.search.cosets import Floats, SparseRows
from lca_exact.search.plans import Best
from lca_exact.search.reduction import nearby_coefficients, reducing_change

MOST_MODES, MOST_QUDITS = 48, 64
MOST_CLASSES = 2**22  # of logical Paulis, for sums
_NODE_NANOSECONDS = 10  # for sums, one more for each entry of a label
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


def _triangular_change(code: Code, part: Slice, sums: bool) -> fmpz_mat:
    """The reduced displacements, and then vectors with short shifts, whose qudit powers are triangular."""
    if not code.modes:
        lower = fmpz_mat(len(part.basis), 0)
    elif sums:  # LLL alone: where BKZ would take long, it would mostly delay a refusal
        lower = part.moving * reducing_change(part.basis.shifts @ part.moving)
    else:
        lower = reduced_change(part)
    if not code.qudits:
        return lower
    order, image, shifts = interleaved(len(code.qudits)), part.split.image, part.basis.shifts
    upper = image * column_echelon(fm.take(part.basis.powers, order) * image)
    upper -= lower * nearby_coefficients(shifts @ lower, shifts @ upper)
    return fm.beside(lower, fm.take(upper, None, range(len(order) - 1, -1, -1)))


def _turn(shifts: Floats) -> tuple[Floats, float]:
    """The rotation that makes the first columns triangular, and the least entry that it leaves on the diagonal."""
    if not len(shifts):
        return np.zeros((0, 0)), inf
    if np.isfinite(shifts).all():
        frame, triangle = np.linalg.qr(shifts[:, : len(shifts)])
        heights = np.diagonal(triangle)
        if np.abs(heights).max() < 2**40 * np.abs(heights).min():
            return frame.T * np.sign(heights)[:, None], float(np.abs(heights).min())
    raise LimitError("the code is squeezed too far for floats: its steps differ by a factor above 2**40")


class TreeLayout:
    """A basis of all that commutes with the stabilizers, which is triangular after a turn of the modes.

    `sums` is for maximum likelihood.
    """

    def __init__(self, code: Code, sums: bool) -> None:
        self.code, self.sums = code, sums
        self._part = Slice(code.group, (), dual=True)
        change = _triangular_change(code, self._part, sums)
        table = self._part.basis.combined(change)
        self.qudit_rows = interleaved(len(code.qudits))[::-1]
        self.shifts, self.powers = floats_of(table.shifts), floats_of(table.exact_powers)
        self.pairings, self.modulus = scaled_pairings(code, self._part, change)
        self.turn, self.finest = _turn(self.shifts)

    @cached_property
    def _shortest(self) -> float:
        """A lower bound on the squared length of a displacement that commutes with the stabilizers."""
        rank, best = 2 * self.code.modes, Best()
        if not 0 < self.code.modes <= _FEW_MODES:
            return self.finest**2
        self._part.lattice.shortest_outside(fm.identity(rank), (2,) * rank, best, Budget())
        return float(best.norm or 0)

    def _tree(self, noise: Noise) -> CosetTree:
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
        return CosetTree(levels, turn, 0.0 if self.sums else self._shortest, sums=self.sums)

    def _nanoseconds(self, tree: CosetTree, noise: Noise, most: float) -> float:
        """The time for a shot, from the nodes of a trial on shots that are always the same. It gives up past `most`."""
        shifts, powers = noise.sample(self.code.space, 0, 0)
        cyclics = np.ascontiguousarray(powers[:, self.qudit_rows])
        node_time = _NODE_NANOSECONDS + (len(tree.levels.orders) if self.sums else 0)
        most_nodes = int(most / node_time) + 1
        cap = min(max(most_nodes, _TRIAL_NODES), most_nodes * _TRIAL_SHOTS)  # for any one shot
        total = shots = 0
        while shots < _TRIAL_SHOTS and total < _TRIAL_NODES:
            shot = slice(shots, shots + 1)
            _, nodes = tree.search(shifts[shot], cyclics[shot], cap)
            total += nodes
            shots += 1
            if nodes < 0 or total > most_nodes * _TRIAL_SHOTS:
                return inf
        return node_time * (total / shots + len(tree.levels.rows))

    def engine(self, noise: Noise, most_nanoseconds: float) -> Engine | None:
        """None if a shot would take longer than that."""
        tree = self._tree(noise)
        nanoseconds = self._nanoseconds(tree, noise, most_nanoseconds)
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
