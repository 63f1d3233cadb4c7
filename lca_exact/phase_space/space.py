"""The phase space of p modes and k qudits.

A vector lists p position shifts and p momentum shifts, in units of √(2π), then k powers of X and k powers of Z.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from flint import fmpq, fmpq_mat, fmpz_mat

from lca_exact import limits
from lca_exact.errors import InputError
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.coerce import to_choice, to_integer, to_integers
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.printing import brief
from lca_exact.exact.sparse import Integer
from lca_exact.frozen import Frozen

ORDERS = ("qqpp", "qpqp")


def other_order(order: str) -> str:
    return "qpqp" if to_choice(order, "order", ORDERS) == "qqpp" else "qqpp"


def times_j(matrix: ExactMatrix) -> ExactMatrix:
    """J_cv·M, which only moves rows."""
    half, width = matrix.shape[0] // 2, range(matrix.shape[1])
    upper, lower = range(half), range(half, 2 * half)
    return ExactMatrix.placed(matrix.shape, [(matrix.take(lower), upper, width), (-matrix.take(upper), lower, width)])


def mode_pairing(left: ExactMatrix, right: ExactMatrix) -> ExactMatrix:
    """leftᵀ·J_cv·right."""
    return left.T @ times_j(right)


def interleaved(pairs: int) -> list[int]:
    """For each coordinate in qpqp order, its place in qqpp order."""
    return [i + half for i in range(pairs) for half in (0, pairs)]


def blockwise(pairs: int) -> list[int]:
    """For each coordinate in qqpp order, its place in qpqp order."""
    return [*range(0, 2 * pairs, 2), *range(1, 2 * pairs, 2)]


def places(indices: Sequence[int], pairs: int) -> list[int]:
    """The coordinates of some modes among `pairs` modes, or likewise of qudits."""
    return [*indices, *(pairs + i for i in indices)]


class PhaseSpace(Frozen):
    """The number of `modes`, and the dimensions of the `qudits` in register order.

    >>> PhaseSpace(1, [3]).form.tolist()[2]
    [0, 0, 0, Fraction(1, 3)]
    """

    def __init__(self, modes: int, qudits: Sequence[int] = ()) -> None:
        self.modes = to_integer(modes, "the number of modes", 0, limits.MATRIX_SIDE // 2)
        self.qudits = tuple(to_integers(qudits, "qudits", least=2))
        to_integer(len(self.qudits), "the number of qudits", 0, limits.MATRIX_SIDE // 2)

    @property
    def moduli(self) -> tuple[int, ...]:
        """The modulus of each qudit coordinate."""
        return self.qudits * 2

    @cached_property
    def qudit_form(self) -> fmpq_mat:
        """J_dv."""
        return fm.paired([fmpq(1, c) for c in self.qudits])

    @cached_property
    def exact_qudit_form(self) -> ExactMatrix:
        """The same as an `ExactMatrix`, which is sparse if there are many qudits."""
        return ExactMatrix.paired([fmpq(1, c) for c in self.qudits])

    def system_of(self, coordinate: int) -> int:
        """Which mode a coordinate belongs to, or the number of modes plus which qudit."""
        if coordinate < 2 * self.modes:
            return coordinate % self.modes
        return self.modes + (coordinate - 2 * self.modes) % len(self.qudits)

    @property
    def form(self) -> ExactMatrix:
        """J = J_cv ⊕ J_dv."""
        size = 2 * self.modes + len(self.moduli)
        modes, qudits = range(2 * self.modes), range(2 * self.modes, size)
        parts = [(ExactMatrix.paired([1] * self.modes), modes, modes), (self.exact_qudit_form, qudits, qudits)]
        return ExactMatrix.placed((size, size), parts)

    def weyl_phase(self, powers: Sequence[Integer]) -> fmpq:
        """The φ with W(m, s) = exp(2πiφ)·Z^s X^m on the qudits."""
        triples = zip(powers, powers[len(self.qudits) :], self.qudits)
        return -sum((fmpq(m * s, 2 * c) for m, s, c in triples if m and s), fmpq(0))

    def reduce(self, powers: Sequence[Integer]) -> tuple[list[Integer], fmpq]:
        """Qudit powers mod c, and the φ with W(powers) = exp(2πiφ)·W(reduced). It is 0 or 1/2, mod 1."""
        reduced = [power % c for power, c in zip(powers, self.moduli)]
        if reduced == list(powers):
            return reduced, fmpq(0)
        return reduced, self.weyl_phase(powers) - self.weyl_phase(reduced)

    def modulo(self, powers: fmpz_mat) -> fmpz_mat:
        """Columns of qudit powers, mod c."""
        return fm.from_rows([[x % c for x in row] for row, c in zip(powers.tolist(), self.moduli)], powers.ncols())

    def check_same(self, other: PhaseSpace, what: str) -> None:
        if self != other:
            raise InputError(f"{what} acts on {other}, where {self} is needed")

    def _key(self) -> tuple[object, ...]:
        return self.modes, self.qudits

    def __repr__(self) -> str:
        return f"PhaseSpace(modes={self.modes}, qudits=[{', '.join(map(brief, self.qudits))}])"

    def __str__(self) -> str:
        modes = f"{self.modes} mode{'s' * (self.modes != 1)}"
        if not self.qudits:
            return f"{modes} and no qudits"
        kind = "a qudit of dimension" if len(self.qudits) == 1 else "qudits of dimensions"
        return f"{modes} and {kind} {', '.join(map(brief, self.qudits))}"
