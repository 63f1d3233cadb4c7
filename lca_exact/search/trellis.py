"""Enumeration on a trellis: a basis that is triangular in the coordinates, and the merging of partial vectors in it.

Floats estimate the cost here, and decide nothing else.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from math import log

from flint import fmpq_mat, fmpz, fmpz_mat

from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.integer.hermite import hermite_form
from lca_exact.integer.lattices import column_echelon
from lca_exact.search.enumeration import Label, Tree, Veto
from lca_exact.search.forms import FINE, LowerForm, Metric
from lca_exact.search.graphs import narrow_order

_MOST_STATES = 500_000


def may_be_narrow(metric: Metric, count: int) -> bool:
    """Whether a reduced Gram matrix is one number times integers, which are small on the first `count` vectors.

    No other has a narrow trellis. Nor has a large one in which few vectors are orthogonal.
    """
    if count > 24 and 4 * sum(abs(entry) <= 1 for row in metric.near[1] for entry in row) < count**2:
        return False
    if (factored := metric.factored) is None:
        return False
    sizes = [abs(entry) for entry in fm.take(factored[1], range(count), range(count)).numer_denom()[0].entries()]
    return max(sizes) < reduce(fmpz.gcd, sizes) << 64


def has_fine_level(form: LowerForm, radius: int) -> bool:
    """In a triangular basis such a level can come at any depth, and then each of its steps starts a search."""
    return min(form.squared_heights()) * FINE < radius


def merging(tree: Tree) -> Veto:
    """For one walk on an exact form, a veto on each partial vector that an earlier one makes needless.

    Two with the same label and the same offset modulo the remaining basis have the same completions, so only the
    shorter goes on. For codes made of local checks, that turns the tree into a narrow trellis.
    """
    columns, labels, moduli = tree.form.columns, tree.labels, tree.moduli
    sparse = [[(i, entry) for i, entry in enumerate(column) if entry] for column in columns]
    path = [([0] * tree.size, (0,) * len(moduli))] * (tree.size + 1)  # the offset and label below each level
    seen: dict[tuple[int, ...], int] = {}  # the least norm of each state

    def moved(label: Label, steps: int, level: int) -> Label:
        if not steps or not any(labels[level]):
            return label
        return tuple([(a + steps * b) % modulus for a, b, modulus in zip(label, labels[level], moduli)])

    def is_beaten(level: int, coefficient: int, norm: int) -> bool:
        offset, label = path[level + 1]
        offset = [a + coefficient * b for a, b in zip(offset, columns[level])] if coefficient else offset
        label = moved(label, coefficient, level)
        path[level] = offset, label
        offset = offset[:level]  # a copy, to be reduced by the remaining basis
        for j in range(level - 1, -1, -1):
            if offset[j] and (steps := offset[j] // columns[j][j]):
                for i, entry in sparse[j]:
                    offset[i] -= steps * entry
                label = moved(label, -steps, j)
        state = (*label, level, *[part for i, entry in enumerate(offset) if entry for part in (i, entry)])
        if seen.get(state, norm + 1) <= norm:
            return True
        if len(seen) < _MOST_STATES:
            seen[state] = norm
        return False

    return is_beaten


def _log_pivots(square: fmpq_mat) -> list[float]:
    echelon = hermite_form(square.numer_denom()[0].transpose())
    return [log(int(echelon[i, i])) for i in range(echelon.nrows())]


def trellis_change(basis: ExactMatrix, sites: Sequence[int]) -> tuple[fmpz_mat, float]:
    """A change to a basis that is triangular in the coordinates, and the log of its trellis's width.

    `sites[i]` names the site that row i belongs to. Rows of one site stay together.
    """
    rows, coordinates = basis.coordinates()
    supports = sorted((sorted({sites[rows[i]] for i in column}) for column in fm.sparse_columns(coordinates)), key=len)
    local = supports[: 9 * len(supports) // 10]  # the longest few would join distant sites
    options = []
    for order in (sorted(set(sites)), narrow_order(sorted({sites[i] for i in rows}), local)):
        place = {site: n for n, site in enumerate(order)}
        ordered = fm.take(coordinates, sorted(range(len(rows)), key=lambda i: place[sites[rows[i]]]))
        square = fm.take(ordered, fm.pivot_columns(ordered.transpose()))
        backward = range(square.nrows() - 1, -1, -1)
        # The states at a cut are the lattice's projection on the later coordinates, modulo its intersection with them.
        width = states = 0.0
        for inside, projected in zip(reversed(_log_pivots(square)), _log_pivots(fm.take(square, backward))):
            states += inside - projected
            width = max(width, states)
        options.append((width, square))
    width, square = min(options, key=lambda option: option[0])
    return fm.take(column_echelon(square), None, backward), width
