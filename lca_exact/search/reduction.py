"""Reduction and rounding for lattices of exact real vectors, however skewed the basis.

Only unimodular matrices and integer vectors leave this module, so its approximations can cost time but never truth.
"""

from __future__ import annotations

from collections.abc import Callable

from flint import fmpq_mat, fmpz_mat

from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.integer.lattices import column_echelon

_MARGIN = 32
_FEW = 16  # up to this many vectors, LLL is quick on any basis


def _untangling_change(basis: ExactMatrix) -> fmpz_mat | None:
    """The change to the Hermite basis, if that has far shorter entries. It undoes any skew at once."""
    coordinates = basis.coordinates()[1].numer_denom()[0]
    if (bits := fm.height_bits(coordinates)) <= 8:
        return None
    square = fm.take(coordinates, fm.pivot_columns(coordinates.transpose()))
    # The Hermite form's entries are below the inverse's denominator, most of which shows in one solution.
    sample = square.solve(fmpz_mat(square.nrows(), 1, [n * n + 1 for n in range(square.nrows())]))
    return column_echelon(square) if sample.numer_denom()[1].bit_length() < min(bits, 64) else None


def reducing_change(basis: ExactMatrix, tick: Callable[[], None] = lambda: None) -> fmpz_mat:
    """A unimodular U that makes the independent columns of basis·U LLL-reduced. `tick` is called between rounds."""
    if basis.shape[1] > _FEW and (start := _untangling_change(basis)) is not None:
        return start * _lll_change(basis @ start, tick)
    return _lll_change(basis, tick)


def block_reducing_change(
    basis: ExactMatrix, tick: Callable[..., None], is_sought: Callable[[fmpz_mat], bool]
) -> fmpz_mat:
    """The same by BKZ, as far as that pays for a search among the columns of coefficients that are sought."""
    import numpy as np

    from lca_exact.search.bkz import block_reduce

    def attempt(start: fmpz_mat) -> fmpz_mat | None:
        """The whole change, if floats can go on from this one."""
        vectors = basis @ start
        near = vectors.scaled(60 - vectors.magnitude()).transpose()
        floats = np.array(list(map(float, near.entries()))).reshape(near.nrows(), near.ncols())
        rows = block_reduce(
            floats / max(np.abs(floats).max(), 1), lambda x: is_sought(start * fmpz_mat(len(x), 1, x)), tick
        )
        change = None if rows is None else fmpz_mat(rows.T.tolist())
        return start * change if change is not None and abs(change.det()) == 1 else None

    # Floats can do the whole job on a basis that is not too skewed.
    if (change := attempt(fm.identity(basis.shape[1]))) is not None:
        return change
    reduced = reducing_change(basis, tick)
    return attempt(reduced) or reduced


def _lll_change(basis: ExactMatrix, tick: Callable[[], None]) -> fmpz_mat:
    """The same by LLL alone.

    The basis is fed to FLINT a few bits at a time, each row beside its row of Uᵀ, which keeps the rows independent
    and each round short (van Hoeij and Novocin, 2010).
    """
    height, count = basis.shape
    change = fm.identity(count)
    if count < 2:
        return change
    step = max(2 * _MARGIN, 4096 // count)
    scale = _MARGIN + 8 - basis.magnitude()
    while True:
        tick()
        rows = fm.beside((basis @ change).scaled(scale).transpose(), change.transpose()).lll()
        change = fm.take(rows, None, range(height, height + count)).transpose()
        shortest = min(max(map(abs, row[:height])) for row in rows.tolist())
        if shortest.bit_length() > fm.height_bits(change) + _MARGIN:  # the columns of U no longer weigh anything
            return change
        scale += step
        step += step // 8


def nearby_coefficients(basis: ExactMatrix, targets: ExactMatrix) -> fmpz_mat:
    """For each target, the rounded coordinates of its projection on the span of a reduced basis."""
    if not basis.shape[1]:
        return fmpz_mat(0, targets.shape[1])
    bits = 2 * _MARGIN + targets.magnitude()
    while min(max(map(abs, column)) for column in fm.columns_of(basis.scaled(bits))).bit_length() < bits // 2:
        bits *= 2
    near = basis.scaled(2 * bits)
    return fm.rounded(fmpq_mat(near.transpose() * near).solve(fmpq_mat(near.transpose() * targets.scaled(2 * bits))))
