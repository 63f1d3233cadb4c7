"""Lattices given by generators, which are always columns: basis, kernel, saturation, completion, membership."""

from __future__ import annotations

from typing import NamedTuple

from flint import fmpq_mat, fmpz_mat

from lca_exact.errors import InputError
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.coerce import integer_matrix, rational_matrix
from lca_exact.exact.inputs import MatrixLike
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.printing import brief
from lca_exact.integer.hermite import hermite_form


class KernelSplit(NamedTuple):
    """A unimodular U with M·U = [B | 0], where the `rank` columns of B are independent."""

    rank: int
    change: fmpz_mat

    @property
    def image(self) -> fmpz_mat:
        return fm.take(self.change, None, range(self.rank))

    @property
    def kernel(self) -> fmpz_mat:
        return fm.take(self.change, None, range(self.rank, self.change.ncols()))


def column_echelon(matrix: fm.FlintMatrix) -> fmpz_mat:
    """The unimodular U that makes M·U lower triangular, in Hermite's form, for an invertible rational M."""
    integers, _ = fmpq_mat(matrix).numer_denom()
    return fm.as_integers(integers.solve(hermite_form(integers.transpose()).transpose()))


def split_kernel(matrix: fm.FlintMatrix) -> KernelSplit:
    # FLINT's Hermite form is dependable only on invertible matrices, so pad the independent rows with unit rows.
    width = matrix.ncols()
    pivots = fm.pivot_columns(matrix)
    if len(pivots) in (0, width):
        return KernelSplit(len(pivots), fm.identity(width))
    independent = fm.take(matrix, fm.pivot_columns(matrix.transpose()))
    padding = fm.take(fm.identity(width), sorted(set(range(width)) - set(pivots)))
    return KernelSplit(len(pivots), column_echelon(fm.above(fmpq_mat(independent).numer_denom()[0], padding)))


def unimodular_inverse(matrix: fmpz_mat) -> fmpz_mat:
    return fm.as_integers(fmpq_mat(matrix).inv())


def reduced_columns(basis: fmpz_mat) -> fmpz_mat:
    """An LLL-reduced basis of the lattice of independent columns."""
    return basis.transpose().lll().transpose() if basis.ncols() > 1 else basis


def solve_rational(matrix: fm.FlintMatrix, right: fm.FlintMatrix) -> fmpq_mat | None:
    """The X with matrix·X = right, for independent columns, if there is one."""
    rows = fm.pivot_columns(matrix.transpose())
    if not rows or not right.ncols():
        return None if right else fmpq_mat(matrix.ncols(), right.ncols())
    solution = fmpq_mat(fm.take(matrix, rows)).solve(fmpq_mat(fm.take(right, rows)))
    return solution if fmpq_mat(matrix) * solution == fmpq_mat(right) else None


def solve_integer(matrix: fm.FlintMatrix, right: fm.FlintMatrix, split: KernelSplit | None = None) -> fmpz_mat | None:
    """An integer X with matrix·X = right, if there is one."""
    image = (split or split_kernel(matrix)).image
    solution = solve_rational(matrix * image, right)
    integers = None if solution is None else fm.integral(solution)
    return None if integers is None else image * integers


def lattice_basis(generators: MatrixLike) -> ExactMatrix:
    """A basis, as columns, of the lattice that the rational columns of `generators` generate.

    >>> lattice_basis([[4, 6]])
    [[2]]
    """
    matrix = rational_matrix(generators, "the generators")
    return ExactMatrix.of(matrix * split_kernel(matrix).image)


def integer_kernel(matrix: MatrixLike) -> ExactMatrix:
    """A reduced basis, as columns, of the integer vectors that a rational `matrix` sends to zero.

    >>> integer_kernel([[4, 6]]).T
    [[-3, 2]]
    """
    return ExactMatrix.of(reduced_columns(split_kernel(rational_matrix(matrix, "the matrix")).kernel))


def saturation(generators: MatrixLike) -> ExactMatrix:
    """A basis, as columns, of all integer vectors in the span of the rational columns of `generators`.

    >>> saturation([[4], [6]]).T
    [[2, 3]]
    """
    split = split_kernel(rational_matrix(generators, "the generators").transpose())
    return ExactMatrix.of(reduced_columns(fm.take(unimodular_inverse(split.change), range(split.rank)).transpose()))


def unimodular_completion(columns: MatrixLike) -> ExactMatrix:
    """A unimodular matrix that begins with these integer `columns`.

    >>> unimodular_completion([[2], [3]]).to_flint().det() in (1, -1)
    True
    """
    matrix = integer_matrix(columns, "the columns")
    split = split_kernel(matrix.transpose())
    if split.rank < matrix.ncols():
        raise InputError("the columns are linearly dependent, so no unimodular matrix begins with them")
    if (index := abs((matrix.transpose() * split.image).det())) != 1:
        raise InputError(f"the columns span a sublattice of index {brief(index)} in their saturation")
    rest = fm.take(unimodular_inverse(split.change), range(split.rank, matrix.nrows()))
    return ExactMatrix.beside(matrix, rest.transpose())
