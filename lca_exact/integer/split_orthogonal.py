"""The group SO(n,n|Z), which acts on antisymmetric matrices by Möbius maps (Rieffel and Schwarz, 1999)."""

from __future__ import annotations

from itertools import combinations, permutations

from flint import fmpq_mat, fmpz_mat

from lca_exact import limits
from lca_exact.errors import InputError, NotApplicableError
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.coerce import (
    antisymmetric_matrix,
    check_shape,
    exact_matrix,
    integer_matrix,
    to_integer,
    unimodular_matrix,
)
from lca_exact.exact.inputs import MatrixLike
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.frozen import Frozen
from lca_exact.integer.lattices import unimodular_inverse


def _blocks(matrix: fmpz_mat) -> list[fmpz_mat]:
    halves = range(matrix.nrows() // 2), range(matrix.nrows() // 2, matrix.nrows())
    return [fm.take(matrix, rows, columns) for rows in halves for columns in halves]


def _defect(matrix: fmpz_mat) -> str | None:
    if matrix.nrows() != matrix.ncols() or matrix.nrows() % 2:
        return f"it must be square of even size, not {matrix.nrows()} × {matrix.ncols()}"
    a, b, c, d = _blocks(matrix)
    for name, product in (("AᵀC", a.transpose() * c), ("BᵀD", b.transpose() * d)):
        if product != -product.transpose():
            return f"{name} is not antisymmetric"
    if a.transpose() * d + c.transpose() * b != fm.identity(a.nrows()):
        return "AᵀD + CᵀB is not the identity"
    # The block conditions give only O(n,n), where the determinant is (−1)**rank(C).
    return "its determinant is -1" if c.rank() % 2 else None


class SplitOrthogonal(Frozen):
    """The element of SO(n,n|Z) with the `matrix` g = [[A, B], [C, D]].

    Multiply with `@`, and act on a torus with `act`.

    >>> SplitOrthogonal.flip(2).act([[0, 2], [-2, 0]]).tolist()
    [[0, Fraction(-1, 2)], [Fraction(1, 2), 0]]
    """

    def __init__(self, matrix: MatrixLike) -> None:
        integers = integer_matrix(matrix, "g")
        if defect := _defect(integers):
            raise InputError(f"g is not in SO(n,n|Z): {defect}")
        self.matrix = ExactMatrix.of(integers)

    @staticmethod
    def contains(matrix: MatrixLike) -> bool:
        """Whether a matrix is in the group."""
        integers = exact_matrix(matrix, "g").integral()
        return integers is not None and _defect(integers) is None

    @staticmethod
    def from_blocks(a: MatrixLike, b: MatrixLike, c: MatrixLike, d: MatrixLike) -> SplitOrthogonal:
        """The element [[A, B], [C, D]]."""
        blocks = [exact_matrix(block, name) for block, name in zip((a, b, c, d), "ABCD")]
        for block, name in zip(blocks, "ABCD"):
            check_shape(block, name, (blocks[0].shape[0],) * 2)
        return SplitOrthogonal(ExactMatrix.above(ExactMatrix.beside(*blocks[:2]), ExactMatrix.beside(*blocks[2:])))

    @staticmethod
    def rotation(change: MatrixLike) -> SplitOrthogonal:
        """ρ(R) = R ⊕ R⁻ᵀ for a unimodular R, which sends Θ to RΘRᵀ."""
        r = unimodular_matrix(change, "R")
        return SplitOrthogonal.from_blocks(r, 0 * r, 0 * r, unimodular_inverse(r).transpose())

    @staticmethod
    def translation(shift: MatrixLike) -> SplitOrthogonal:
        """ν(N) for an antisymmetric integer N, which sends Θ to Θ + N."""
        n = integer_matrix(antisymmetric_matrix(shift, "N"), "N")
        return SplitOrthogonal.from_blocks(fm.identity(n.nrows()), n, 0 * n, fm.identity(n.nrows()))

    @staticmethod
    def flip(n: int, count: int | None = None) -> SplitOrthogonal:
        """σ, which exchanges the first `count` coordinates (an even number; all by default) with their duals."""
        n = to_integer(n, "n", 0, limits.MATRIX_SIDE)
        count = n if count is None else to_integer(count, "count", 0, n)
        moved = fm.diagonal([int(i < count) for i in range(n)])
        return SplitOrthogonal.from_blocks(fm.identity(n) - moved, moved, moved, fm.identity(n) - moved)

    @staticmethod
    def generators(n: int) -> list[SplitOrthogonal]:
        """Elementary rotations and translations, and the flip of two coordinates. Together they generate the group."""
        n = to_integer(n, "n", 1, 50)

        def unit(i: int, j: int) -> fmpz_mat:
            matrix = fmpz_mat(n, n)
            matrix[i, j] = 1
            return matrix

        changes = [fm.identity(n) - 2 * unit(0, 0), *(fm.identity(n) + unit(*at) for at in permutations(range(n), 2))]
        shifts = [unit(i, j) - unit(j, i) for i, j in combinations(range(n), 2)]
        flips = [SplitOrthogonal.flip(n, 2)] if n > 1 else []
        return [*map(SplitOrthogonal.rotation, changes), *map(SplitOrthogonal.translation, shifts), *flips]

    @property
    def blocks(self) -> tuple[ExactMatrix, ...]:
        """(A, B, C, D)."""
        return tuple(map(ExactMatrix.of, _blocks(self.matrix.integral())))

    def __matmul__(self, other: SplitOrthogonal) -> SplitOrthogonal:
        return SplitOrthogonal(self.matrix @ other.matrix) if isinstance(other, SplitOrthogonal) else NotImplemented

    def inverse(self) -> SplitOrthogonal:
        """g⁻¹."""
        a, b, c, d = self.blocks
        return SplitOrthogonal.from_blocks(d.T, b.T, c.T, a.T)

    def act(self, theta: MatrixLike) -> ExactMatrix:
        """g·Θ = (AΘ + B)(CΘ + D)⁻¹, for a rational antisymmetric Θ."""
        a, b, c, d = map(fmpq_mat, _blocks(self.matrix.integral()))
        torus = antisymmetric_matrix(theta, "theta")
        check_shape(ExactMatrix.of(torus), "theta", (a.nrows(),) * 2)
        try:
            return ExactMatrix.of((a * torus + b) * (c * torus + d).inv())
        except ZeroDivisionError:
            raise NotApplicableError("g·Θ is undefined here, because CΘ + D is singular") from None

    def _key(self) -> tuple[object, ...]:
        return (self.matrix,)

    def __repr__(self) -> str:
        return f"SplitOrthogonal(\n{self.matrix!r})"

    def _repr_latex_(self) -> str:
        return self.matrix._repr_latex_()
