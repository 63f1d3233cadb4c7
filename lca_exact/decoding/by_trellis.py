"""A concatenated code as a trellis over the cells of its frame: quadratures, modes or a few modes, and qudits.

The sites of a distance search keep only what a shortest logical needs. A decoder needs every value of every cell, and
may part two halves of a code only if their noise is independent, which it is not on a hexagonal qubit.
"""

from __future__ import annotations

from functools import cached_property
from math import inf, prod

import numpy as np

from lca_exact.codes.code import Code
from lca_exact.decoding.engine import Engine, floats_of
from lca_exact.decoding.noise import Noise
from lca_exact.distances.frame import Frame, cell_area, frame_of
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.sparse import Vector, transposed
from lca_exact.exact.surd import ZERO
from lca_exact.integer.hermite import modular_hermite_form
from lca_exact.integer.residues import Residues
from lca_exact.phase_space.space import times_j
from lca_exact.search.coset_trellis import CosetTrellis, Offsets, nearby_offsets
from lca_exact.search.cosets import TOLERANCE, SparseRows
from lca_exact.search.graphs import connected_parts, narrow_order
from lca_exact.search.group_trellis import GroupTrellis, group_trellis
from lca_exact.search.information_sets import light_checks

MOST_BRANCHES = 2**25
_MOST_VALUES, _MOST_MODULUS = 2**16, 2**20


class TrellisLayout:
    """With `labelled`, the trellis has an end for each logical Pauli. Cells of one kind have the same costs.

    `blocks` has the basis of each kind of cell on modes, and the dimension of each kind on a qudit.
    """

    def __init__(self, code: Code, frame: Frame, basis: list[Vector], trellis: GroupTrellis, labelled: bool) -> None:
        self.code, self.frame, self.basis, self.trellis, self.labelled = code, frame, basis, trellis, labelled
        self.kinds: list[int] = []
        self.blocks: list[tuple[ExactMatrix | int, list[int]]] = []
        real, gram = 2 * code.modes, (frame.basis.T @ frame.basis).cells()
        numbers: dict[tuple[object, ...], int] = {}
        for cell in trellis.cells:
            orders = [frame.orders[i] for i in cell]
            dimension = code.qudits[(cell[0] - real) // 2] if cell[0] >= real else 0
            key = (dimension, *orders, *(gram.get((i, j), ZERO).terms for i in cell for j in cell))
            if key not in numbers:
                numbers[key] = len(self.blocks)
                self.blocks.append((dimension or frame.basis.take(None, cell), orders))
            self.kinds.append(numbers[key])

    def _offsets(self, block: ExactMatrix | int, orders: list[int], noise: Noise) -> Offsets | None:
        if isinstance(block, ExactMatrix):
            factor = np.linalg.qr(floats_of(block), "r") * noise.scale
            return nearby_offsets(factor, orders, TOLERANCE / len(self.kinds) if self.labelled else None)
        size, (clean, hit) = len(orders), noise.qudit_costs(block)
        if hit < inf and block**2 > _MOST_VALUES:
            return None
        steps = np.indices([block if hit < inf else 1] * size).reshape(size, -1).T
        costs = np.where(steps.any(axis=1), hit, clean)
        return Offsets(np.zeros((size, size)), steps[costs < inf], costs[costs < inf])

    @cached_property
    def _reading(self) -> SparseRows:
        """The coordinates of a shift are its pairings with the frame's local stabilizers."""
        rows: list[Vector] = [{} for _ in range(2 * self.code.modes)]
        for (j, i), entry in times_j(self.frame.local).cells().items():
            rows[i][j] = -entry
        return SparseRows.of(rows, float)

    @cached_property
    def _vectors(self) -> tuple[np.ndarray, np.ndarray]:
        real, cyclic = 2 * self.code.modes, len(self.frame.qudit_rows)
        shifts = np.pad(floats_of(self.frame.basis), ((0, 0), (0, cyclic)))
        return shifts, np.pad(np.eye(cyclic)[:, self.frame.qudit_rows], ((0, 0), (real, 0)))

    def engine(self, noise: Noise, most_nanoseconds: float) -> Engine | None:
        frame, steps = self.frame, np.abs(self._reading.entries)
        if len(steps) and not (1e-100 < steps.max() < 1e100 and np.abs(self._vectors[0]).max() < 1e100):
            return None
        offsets = [kind for block in self.blocks if (kind := self._offsets(*block, noise))]
        if len(offsets) < len(self.blocks):
            return None
        work = sum(len(offsets[kind].steps) + prod(self.blocks[kind][1]) for kind in self.kinds)
        if (nanoseconds := self.trellis.size + work * (8 if self.labelled else 4) + 20 * frame.size) > most_nanoseconds:
            return None
        shape = frame.orders, self.trellis.cells, self.kinds, offsets, self.trellis.branches
        return Engine(
            search=CosetTrellis(self._reading, SparseRows.of(self.basis), *shape, sums=self.labelled),
            qudit_rows=frame.qudit_rows,
            shifts=self._vectors[0],
            powers=self._vectors[1],
            pairings=SparseRows.of(transposed(frame.functionals[frame.generators :], frame.size)),
            modulus=frame.modulus,
            dimensions=self.code.logical_dimensions,
            finest=1 / steps.max() if len(steps) else inf,
            nanoseconds=nanoseconds,
        )


def _ordered_parts(frame: Frame, cells: list[list[int]], ties: list[Vector]) -> list[list[list[int]]]:
    """The cells in sets that nothing ties together, each in an order that few light checks straddle."""
    cells = sorted(cells)
    cell_of = {i: n for n, cell in enumerate(cells) for i in cell}
    parts = connected_parts(len(cells), ([cell_of[i] for i in tie] for tie in ties))
    part_of = {n: j for j, part in enumerate(parts) for n in part}
    edges: list[list[list[int]]] = [[] for _ in parts]
    for check in light_checks(frame.functionals[: frame.generators], frame.modulus, frame.runs, lambda: None):
        for j in {part_of[cell_of[i]] for i in check}:
            if len(edge := sorted({cell_of[i] for i in check if part_of[cell_of[i]] == j})) > 1:
                edges[j].append(edge)
    return [[cells[n] for n in narrow_order(part, own)] for part, own in zip(parts, edges)]


def trellis_layout(code: Code, *, labelled: bool, has_qudit_noise: bool) -> TrellisLayout | None:
    """For a code of full rank. None if it has no small cells, or no narrow trellis that we find."""
    if code.modes and (area := cell_area(code)) is not None and area * _MOST_VALUES**2 < 1:
        return None
    if (frame := frame_of(code)) is None or frame.modulus > _MOST_MODULUS:
        return None
    real, modulus, orders = 2 * code.modes, max(frame.modulus, 2), frame.orders
    cells = connected_parts(real, (frame.basis.T @ frame.basis).cells())
    # A random Pauli ties a qudit's X to its Z. With none, the halves of a CSS code can go apart.
    step = 2 if has_qudit_noise else 1
    cells += [list(range(i, i + step)) for i in range(real, frame.size, step)]
    if max(prod(orders[i] for i in cell) for cell in cells) > _MOST_VALUES:
        return None
    basis = modular_hermite_form(frame.words + [{i: order} for i, order in enumerate(orders)], frame.size, modulus)
    words = [{i: x for i, x in row.items() if x % orders[i]} for row in basis]
    residues = Residues(modulus, frame.size)
    functionals = frame.functionals if labelled else frame.functionals[: frame.generators]
    # Reduced echelon forms are unique, so those of a direct sum fall apart, however its generators were mixed.
    checks = list(map(residues.unpack, residues.echelon(map(residues.pack, functionals), range(frame.size)).values()))
    trellis = group_trellis(words, checks, orders, modulus, _ordered_parts(frame, cells, words + checks), MOST_BRANCHES)
    return None if trellis is None else TrellisLayout(code, frame, basis, trellis, labelled)
