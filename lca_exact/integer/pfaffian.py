"""The signed Pfaffian: its size from FLINT's determinant, its sign from one prime."""

from __future__ import annotations

from flint import fmpq, fmpz, fmpz_mat, nmod_mat

from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.coerce import antisymmetric_matrix
from lca_exact.exact.inputs import MatrixLike
from lca_exact.exact.printing import Value, to_value


def pfaffian(matrix: MatrixLike) -> Value:
    """The Pfaffian of a rational antisymmetric `matrix`: 0 for an odd size, and 1 for the empty matrix.

    >>> pfaffian([[0, "-2/3"], ["2/3", 0]])
    Fraction(-2, 3)
    """
    return to_value(rational_pfaffian(matrix))


def rational_pfaffian(matrix: MatrixLike) -> fmpq:
    integers, denominator = antisymmetric_matrix(matrix, "the matrix").numer_denom()
    return fmpq(_integer_pfaffian(integers), denominator ** (integers.nrows() // 2))


def _integer_pfaffian(matrix: fmpz_mat) -> fmpz:
    pairs, odd = divmod(matrix.nrows(), 2)
    size = fmpz(0) if odd else matrix.det().isqrt()
    if not size or not pairs:
        return size
    prime = fmpz(2**16 + 1)
    while size % prime == 0 or not prime.is_prime():
        prime += 2
    # det(x + J⁻¹A) is the square of the monic polynomial Pf(xJ + A)/Pf(J), whose constant term has the sign.
    form = nmod_mat(fm.paired([1] * pairs, kind=fmpz_mat), int(prime))
    root = (form * nmod_mat(matrix, int(prime))).charpoly().sqrt()
    residue = root[0] / root[pairs] * (-1) ** (pairs * (pairs - 1) // 2)
    return size if int(residue) == size % prime else -size
