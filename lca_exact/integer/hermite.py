"""The Hermite form of an invertible integer matrix."""

from __future__ import annotations

from flint import fmpq_mat, fmpz_mat

from lca_exact.integer.bezout import cofactors
from lca_exact.integer.sparse import Vector, add_multiple, combined, sparse_rows, square_matrix


def hermite_form(matrix: fmpz_mat) -> fmpz_mat:
    """The upper triangular basis of the lattice of the rows.

    FLINT's method expects a determinant that sits in one pivot, and takes seconds on a few hundred rows otherwise.
    The lattices of codes hold D·Zⁿ for a small D instead, so we eliminate mod D (Domich, Kannan and Trotter, 1987).
    """
    size = matrix.nrows()
    if size <= 16 or (modulus := fmpq_mat(matrix).inv().numer_denom()[1]).bit_length() > 64:
        return matrix.hnf()

    def reduced(vector: Vector) -> Vector:
        return {j: residue for j, value in vector.items() if (residue := value % modulus)}

    basis = [{i: modulus} for i in range(size)]
    for row in map(reduced, sparse_rows(matrix)):
        while row:
            i = min(row)
            pivot, common = basis[i], basis[i][i].gcd(row[i])
            x, y = pivot[i] // common, row[i] // common
            if x != 1:
                a, b = cofactors(x, y)
                basis[i] = reduced(combined(a, pivot, b, row))
            row = reduced(combined(x, row, -y, pivot))
    for i in reversed(range(size)):
        for j in range(i + 1, size):
            if j in basis[i] and (steps := basis[i][j] // basis[j][j]):
                add_multiple(basis[i], -steps, basis[j])
    return square_matrix(basis)
