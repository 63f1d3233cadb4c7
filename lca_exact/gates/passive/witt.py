"""Symplectic spaces over a prime field: Witt's extension theorem, and the maps that fix a subspace pointwise."""

from __future__ import annotations

from itertools import combinations, pairwise
from math import prod
from typing import NamedTuple

from flint import nmod_mat


def _columns(matrix: nmod_mat) -> list[nmod_mat]:
    return [nmod_mat(matrix.nrows(), 1, column, matrix.modulus()) for column in matrix.transpose().tolist()]


def beside(*matrices: nmod_mat) -> nmod_mat:
    entries = [entry for matrix in matrices for entry in matrix.transpose().entries()]
    width, first = sum(matrix.ncols() for matrix in matrices), matrices[0]
    return nmod_mat(width, first.nrows(), entries, first.modulus()).transpose()


def _kernel(matrix: nmod_mat) -> list[nmod_mat]:
    basis, nullity = matrix.nullspace()
    return _columns(basis)[:nullity]


def _pivots(matrix: nmod_mat) -> list[int]:
    echelon, rank = matrix.rref()
    return [next(j for j, entry in enumerate(row) if entry) for row in echelon.tolist()[:rank]]


def _taken(matrix: nmod_mat, places: list[int]) -> nmod_mat:
    columns = _columns(matrix)
    return beside(nmod_mat(matrix.nrows(), 0, matrix.modulus()), *(columns[j] for j in places))


def _next_vector(form: nmod_mat, basis: nmod_mat, pairings: nmod_mat) -> nmod_mat:
    """A nonzero vector that has these pairings with independent columns."""
    size = basis.nrows()
    for solution in _kernel(beside(basis.transpose() * form, -pairings)):
        *entries, last = solution.entries()
        if last if any(pairings.entries()) else any(entries):
            return nmod_mat(size, 1, entries, form.modulus()) * (1 / last if last else 1)
    raise AssertionError("the form is degenerate")


def extension(form: nmod_mat, source: nmod_mat, target: nmod_mat) -> nmod_mat:
    """A symplectic matrix that sends columns to columns with the same relations and the same pairings.

    Both sides grow to a basis in step. If some combination pairs with no column, the new vector pairs with it;
    otherwise the new vector pairs with none. Either way it is independent of them.
    """
    places = _pivots(source)
    source, target = _taken(source, places), _taken(target, places)
    while (count := source.ncols()) < form.nrows():
        pairings = nmod_mat(count, 1, form.modulus())
        if radical := _kernel(source.transpose() * form * source):
            pairings[next(i for i, entry in enumerate(radical[0].entries()) if entry), 0] = 1
        source, target = (beside(side, _next_vector(form, side, pairings)) for side in (source, target))
    return target * source.inv()


class Transvections(NamedTuple):
    """The maps x → x + ω(v, x)·v along these vectors generate a group of this order."""

    vectors: list[nmod_mat]
    order: int


def pointwise_stabilizer(form: nmod_mat, fixed: nmod_mat, ignored: nmod_mat) -> Transvections:
    """The maps that fix the columns of `fixed`, as they act on ignored^⊥/ignored, for a part of its radical.

    What pairs with nothing in `fixed`, mod `ignored`, has m hyperbolic pairs and a radical of dimension r.
    The group is Sp(2m) with a 2m × r block and a symmetric r × r block above it.
    """
    prime, rest, pairs, radical = form.modulus(), _kernel(fixed.transpose() * form), [], []
    while rest:
        first = rest.pop(0)
        row = first.transpose() * form
        if (place := next((n for n, vector in enumerate(rest) if (row * vector)[0, 0]), None)) is None:
            radical.append(first)
            continue
        second = rest.pop(place)
        second *= 1 / (row * second)[0, 0]
        second_row = second.transpose() * form
        rest = [vector - second * (row * vector) + first * (second_row * vector) for vector in rest]
        pairs.append((first, second))
    radical = [radical[j - ignored.ncols()] for j in _pivots(beside(ignored, *radical)) if j >= ignored.ncols()]
    firsts, m, r = [first for first, _ in pairs], len(pairs), len(radical)
    vectors = [vector for pair in pairs for vector in pair] + radical
    vectors += [a + b for a, b in (*pairwise(firsts), *combinations(radical + firsts[:1], 2))]
    symplectic = prime ** (m * m) * prod(prime ** (2 * i) - 1 for i in range(1, m + 1))
    return Transvections(vectors, symplectic * prime ** (2 * m * r + r * (r + 1) // 2))
