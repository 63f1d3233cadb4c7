"""Choosing the basis to enumerate in. Floats estimate the cost here, and decide nothing else."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from math import lgamma, log, pi

from flint import fmpq_mat, fmpz, fmpz_mat

from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.integer.hermite import hermite_form
from lca_exact.integer.lattices import column_echelon
from lca_exact.search.enumeration import LowerForm

# A level is fine if a hundred or more of its steps fit in the radius.
_FINE = 100**2


def has_small_entries(gram: ExactMatrix, count: int) -> bool:
    """Whether a Gram matrix is one number times integers, which are small on the first `count` vectors.

    No other has a narrow trellis.
    """
    if (factored := gram.factored()) is None:
        return False
    sizes = [abs(entry) for entry in fm.take(factored[1], range(count), range(count)).numer_denom()[0].entries()]
    return max(sizes) < reduce(fmpz.gcd, sizes) << 64


def has_fine_level(form: LowerForm, radius: int) -> bool:
    """In a triangular basis such a level can come at any depth, and then each of its steps starts a search."""
    return min(form.squared_heights()) * _FINE < radius


def log_tree_width(form: LowerForm, radius: int) -> float:
    """The Gaussian heuristic for the widest level of a plain search."""
    widest = volume = 0.0
    for depth, height in enumerate(reversed(form.squared_heights()), 1):
        if height * _FINE < radius:  # in a reduced basis these come last, and the first leaf shrinks the radius to fit
            break
        volume += log(height) / 2
        widest = max(widest, depth / 2 * (log(pi) + log(max(radius, 1))) - lgamma(depth / 2 + 1) - volume)
    return widest


def _swept(supports: list[set[int]]) -> list[int]:
    """Sites in breadth-first order from a far corner, so that few of the supports straddle any cut."""
    supports = sorted(supports, key=len)
    neighbours: dict[int, set[int]] = {site: set() for support in supports for site in support}
    for support in supports[: 9 * len(supports) // 10]:  # the longest few would join distant sites
        for site in support:
            neighbours[site] |= support
    order = sorted(neighbours)
    for _ in range(2):
        starts, order, reached = order[::-1], [], 0
        for start in starts:
            order += [start] * (start not in order)
            while reached < len(order):
                order += sorted(neighbours[order[reached]] - set(order), key=lambda s: (len(neighbours[s]), s))
                reached += 1
    return order


def _log_pivots(square: fmpq_mat) -> list[float]:
    echelon = hermite_form(square.numer_denom()[0].transpose())
    return [log(int(echelon[i, i])) for i in range(echelon.nrows())]


def trellis_change(basis: ExactMatrix, sites: Sequence[int]) -> tuple[fmpz_mat, float]:
    """A change to a basis that is triangular in the coordinates, and the log of its trellis's width.

    `sites[i]` names the site that row i belongs to. Rows of one site stay together.
    """
    rows, coordinates = basis.coordinates()
    supports = [{sites[i] for i, entry in zip(rows, column) if entry} for column in fm.columns_of(coordinates)]
    options = []
    for order in (sorted(set(sites)), _swept(supports)):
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
