"""The cells of a frame: orthogonal pieces of the space, with the least cost of each of their finitely many values."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product
from math import prod
from typing import NamedTuple

from lca_exact.distances.frame import Frame
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.surd import ZERO, Surd
from lca_exact.search.graphs import connected_parts
from lca_exact.search.lattice import Lattice

MOST_VALUES = 5000
_MOST_CANDIDATES = 100_000  # that the checker would have to scan for the costs of one cell

Values = tuple[int, ...]


class Price(NamedTuple):
    """A squared length, and the coordinates that attain it."""

    cost: Surd
    steps: Values


class Cell(NamedTuple):
    """`prices` has an entry for each value of the coordinates, modulo their orders."""

    coordinates: list[int]
    prices: dict[Values, Price]
    is_qudit: bool

    def part(self, kept: Sequence[int]) -> Cell:
        """The cell with its other coordinates held at 0."""
        places = [self.coordinates.index(i) for i in kept]
        if len(places) == len(self.coordinates):
            return self
        alone = (values for values in self.prices if not any(x for n, x in enumerate(values) if n not in places))
        return Cell(list(kept), {tuple(v[n] for n in places): self.prices[v] for v in alone}, self.is_qudit)

    def can_split_off(self, kept: Sequence[int]) -> bool:
        """Whether setting the other coordinates to 0 never raises the cost, as on a square or a hexagonal qubit."""
        if self.is_qudit or len(kept) == len(self.coordinates):
            return True
        places, part = [self.coordinates.index(i) for i in kept], self.part(kept).prices
        return all(part[tuple(v[n] for n in places)].cost <= price.cost for v, price in self.prices.items())


def _prices(basis: ExactMatrix, local: ExactMatrix, orders: list[int]) -> dict[Values, Price] | None:
    """The shortest vector of each value. None is longer than the one whose coordinates are the smallest."""
    centred = [[x - m * (2 * x > m) for x, m in zip(values, orders)] for values in product(*map(range, orders))]
    radius = max((basis.T @ basis).quadratic_values(fm.from_columns(centred, len(orders))))
    reaches = (float(radius * (local.T @ local).entry(i, i)) ** 0.5 for i in range(len(orders)))
    if not prod(2 * reach + 3 for reach in reaches) < _MOST_CANDIDATES:
        return None
    ball = Lattice(basis).within(radius)
    found: dict[Values, Price] = {}
    for steps, cost in zip(fm.columns_of(ball.coefficients), ball.norms):
        values = tuple(int(x % order) for x, order in zip(steps, orders))
        if values not in found or cost < found[values].cost:
            found[values] = Price(cost, tuple(map(int, steps)))
    return dict(sorted(found.items()))


def cells_of(frame: Frame) -> list[Cell] | None:
    """The orthogonal blocks of the basis, and then the qudits. None if one of them has too many values."""
    cells = []
    known: dict[tuple[object, ...], dict[Values, Price] | None] = {}  # cells of one shape share their prices
    gram = (frame.basis.T @ frame.basis).cells()
    blocks = connected_parts(2 * frame.space.modes, gram)
    for coordinates in blocks + [list(run) for run in frame.qudit_runs]:
        orders, is_qudit = [frame.orders[i] for i in coordinates], coordinates[0] >= 2 * frame.space.modes
        if prod(orders) > MOST_VALUES:
            return None
        shape = (*orders, *(gram.get((i, j), ZERO).terms for i in coordinates for j in coordinates))
        if shape not in known and is_qudit:
            known[shape] = {values: Price(ZERO, values) for values in product(*map(range, orders))}
        elif shape not in known:
            known[shape] = _prices(frame.basis.take(None, coordinates), frame.local.take(None, coordinates), orders)
        if (prices := known[shape]) is None:
            return None
        cells.append(Cell(coordinates, prices, is_qudit))
    return cells
