"""Rationals, square roots and fourth roots behind rounded numbers, where chance cannot explain the match.

About q²·w fractions with a denominator up to q lie in an interval of width w. So that is the chance of finding, in a
random interval, a fraction as simple as the simplest one in ours.
"""

from __future__ import annotations

from collections.abc import Iterator

from flint import fmpq, fmpq_mat

from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.surd import ZERO, Surd

_ODDS = fmpq(1, 5000)
_MOST_ROOTS = 8


def _simplest(low: fmpq, high: fmpq) -> fmpq:
    """The fraction of least denominator between two positive bounds, from their continued fractions."""
    wholes = []
    while low.ceil() > high:
        wholes.append(whole := low.floor())
        low, high = 1 / (high - whole), 1 / (low - whole)
    result = fmpq(low.ceil())
    for whole in reversed(wholes):
        result = whole + 1 / result
    return result


def _matches(low: fmpq, high: fmpq, roots: list[Surd]) -> Iterator[tuple[fmpq, fmpq, int, Surd]]:
    """(chance, x, n, r) for numbers r·x**(1/n) between the bounds, where r is 1 or one of the roots."""
    for degree in (1, 2, 4):
        power = _simplest(low**degree, high**degree)
        yield power.q**2 * (high**degree - low**degree), power, degree, Surd.of(1)
    for root in roots:
        size = root.approximation(256)
        multiple = _simplest(low / size, high / size)
        yield multiple.q**2 * (high - low) / size, multiple, 1, root


def closed_form(value: fmpq, error: fmpq, roots: list[Surd]) -> Surd | None:
    """The closed form within the error, if there is one. Multiples of `roots` are simple; a new root joins them."""
    if abs(value) <= error:
        return ZERO
    chance, power, degree, factor = min(_matches(abs(value) - error, abs(value) + error, roots), key=lambda m: m[0])
    if chance >= _ODDS:
        return None
    result = factor * Surd.of(power) ** fmpq(1, degree)
    root = Surd(((result.terms[0][0], fmpq(1)),))
    if root != 1 and root not in roots and len(roots) < _MOST_ROOTS:
        roots.append(root)
    return result if value > 0 else -result


def recognized(near: fmpq_mat, errors: fmpq_mat) -> ExactMatrix | None:
    """The matrix of closed forms, if every entry has one."""
    entries = list(zip(near.entries(), errors.entries()))
    roots = [Surd.of(2).sqrt(), Surd.of(3).sqrt()]
    forms: dict[tuple[fmpq, fmpq], Surd] = {}
    # Small entries go first: they show a root most plainly, and the larger ones tend to be its multiples.
    waiting = sorted(set(entries), key=lambda entry: abs(entry[0]))
    while waiting:
        known = len(roots)
        for entry in waiting:
            if (form := closed_form(*entry, roots)) is not None:
                forms[entry] = form
            elif len(waiting) > 200 and len(forms) < 2:  # generic floats, so spare the rest
                return None
        waiting = [entry for entry in waiting if entry not in forms]
        if waiting and len(roots) == known:
            return None
    cells = [(n // near.ncols(), n % near.ncols(), forms[entry]) for n, entry in enumerate(entries)]
    return ExactMatrix.from_entries((near.nrows(), near.ncols()), cells)
