"""Hermite forms of lattices of full rank."""

from __future__ import annotations

import heapq
from collections.abc import Sequence

from flint import fmpq_mat, fmpz_mat

from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.sparse import Vector, add_multiple
from lca_exact.integer.residues import Residues


def modular_hermite_form(rows: Sequence[Vector], size: int, modulus: int) -> list[Vector]:
    """The upper triangular basis of the lattice that the rows span together with modulus·Zⁿ."""
    if modulus == 1:
        return [{i: 1} for i in range(size)]
    residues = Residues(modulus, size)
    pivots = residues.echelon(map(residues.pack, rows), range(size))
    return [residues.unpack(pivots[i]) if i in pivots else {i: modulus} for i in range(size)]


def triangular_coefficients(basis: Sequence[Vector], vector: Vector) -> Vector:
    """The coefficients of a lattice vector over an upper triangular basis."""
    rest, places, coefficients = dict(vector), sorted(vector), {}
    while places:
        if (i := heapq.heappop(places)) in rest:
            coefficients[i], remainder = divmod(rest[i], basis[i][i])
            assert not remainder, "the vector is not in the lattice"
            for j in basis[i].keys() - rest.keys():
                heapq.heappush(places, j)
            add_multiple(rest, -coefficients[i], basis[i])
    return coefficients


def hermite_form(matrix: fmpz_mat) -> fmpz_mat:
    """The upper triangular basis of the lattice of the rows of an invertible matrix.

    FLINT's method expects a determinant that sits in one pivot, and takes seconds on a few hundred rows otherwise.
    The lattices of codes hold D·Zⁿ for a small D instead, so we eliminate mod D (Domich, Kannan and Trotter, 1987).
    """
    size = matrix.nrows()
    if size <= 16 or (modulus := fmpq_mat(matrix).inv().numer_denom()[1]).bit_length() > 64:
        return matrix.hnf()
    return fm.from_sparse_rows(modular_hermite_form(fm.sparse_rows(matrix), size, int(modulus)), size)
