"""Symplectic lattices: the E₈ and Leech Gram matrices, and the Gaussian gate that has a given Gram matrix."""

from __future__ import annotations

from functools import cache

from flint import fmpq, fmpz_mat

from lca_exact.errors import InputError
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.coerce import first_entry
from lca_exact.exact.elimination import solve
from lca_exact.exact.inputs import MatrixLike
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.integer.lattices import reduced_columns, split_kernel
from lca_exact.phase_space.gate import symplectic_matrix
from lca_exact.search.lifting import short_normal_basis

# The four-qubit circuit that arXiv:2508.04819 draws for the E₈ matrix mod 2.
_RING = "cz 1 2; cz 2 3; cz 3 4; cz 4 1"
E8_CIRCUIT = f"{_RING}; fourier 1; fourier 2; fourier 3; fourier 4; {_RING}"


def e8_matrix() -> ExactMatrix:
    """The E₈ matrix of arXiv:2508.04819: integer, symplectic in qqpp order, and a Gram matrix of the E₈ lattice.

    >>> e8_matrix().to_flint().det()
    1
    """
    ring = fmpz_mat([[0, 1, 0, 1], [1, 0, 1, 0], [0, 1, 0, -1], [1, 0, -1, 0]])
    one = fm.identity(4)
    return ExactMatrix.of(fm.above(fm.beside(2 * one + ring, one), fm.beside(one, 2 * one - ring)))


@cache
def leech_matrix() -> ExactMatrix:
    """An integer symplectic Gram matrix of the Leech lattice, derived from the quadratic-residue Golay code.

    On the projective line mod 23, t → −1/t with a sign on the squares is an isometry I with I² = −1.
    So ⟨Ix, y⟩ is alternating and unimodular, and in its normal basis the Gram matrix is symplectic.

    >>> leech_matrix().shape, leech_matrix().to_flint().det()
    ((24, 24), 1)
    """
    infinity, squares = 23, {t * t % 23 for t in range(23)}
    words = [{(t + shift) % 23 for t in range(23) if t not in squares} | {infinity} for shift in range(23)]
    generators = [[2 * (t in word) for t in range(24)] for word in words]
    generators += [[4 * (t == j) + 4 * (t == infinity) for t in range(24)] for j in range(24)]
    generators.append([1 - 4 * (t == infinity) for t in range(24)])
    spanning = fm.from_columns(generators, 24)  # in units of 1/√8
    basis = reduced_columns(spanning * split_kernel(spanning).image)
    rotation = fmpz_mat(24, 24)
    for t in range(24):
        image = {0: infinity, infinity: 0}[t] if t in (0, infinity) else -pow(t, -1, 23) % 23
        rotation[image, t] = -1 if t in squares else 1
    form = (rotation * basis).transpose() * basis * fmpq(1, 8)
    normal = basis * short_normal_basis(form, ExactMatrix.of(basis)).vectors
    return ExactMatrix.of(normal.transpose() * normal * fmpq(1, 8))


def gram_root(gram: MatrixLike, order: str = "qqpp") -> ExactMatrix:
    """A symplectic V with VᵀV = M, for a symplectic, symmetric, positive definite M.

    With M = [[A, B], [Bᵀ, ·]] and A = UᵀU, it is [[U, U⁻ᵀB], [0, U⁻ᵀ]].
    """
    matrix = symplectic_matrix(gram, "the Gram matrix", order)
    if matrix != matrix.T:
        i, j, _ = first_entry(matrix - matrix.T)
        raise InputError(f"the Gram matrix is not symmetric: entries ({i}, {j}) and ({j}, {i}) differ")
    p = matrix.shape[0] // 2
    rest, rows = matrix.take(range(p)), [ExactMatrix((0, 2 * p))]
    for j in range(p):
        if (pivot := rest.entry(j, j)) <= 0:
            raise InputError(
                f"the Gram matrix is not positive definite: its leading minor of size {j + 1} is not positive"
            )
        rows.append(rest.take([j]) * (1 / pivot.sqrt()))
        rest -= rows[-1].take(None, range(p)).T @ rows[-1]
    upper = ExactMatrix.above(*rows)
    lower = solve(upper.take(None, range(p)).T, ExactMatrix.of(fm.identity(p)))
    return ExactMatrix.above(upper, ExactMatrix.beside(ExactMatrix((p, p)), lower))
