"""Sparse matrices of exact real numbers. A number is a 1 x 1 matrix."""

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import lcm
from typing import Any

from .reading import Refused, integer, items, need, row_entries
from .roots import ONE, Monomial, Roots, Terms

Cell = tuple[Monomial, int, int, int | Fraction]


class Matrix:
    """The sum over monomials m of m * parts[m][row][column] / denominator, with no zero stored."""

    def __init__(self, roots: Roots, height: int, width: int, cells: Iterable[Cell], denominator: int = 1) -> None:
        cells = list(cells)
        scale = lcm(*{cell[3].denominator for cell in cells})
        self.roots, self.height, self.width, self.denominator = roots, height, width, denominator * scale
        self.parts: dict[Monomial, dict[int, dict[int, int]]] = {}
        last: Monomial | None = None
        for monomial, i, j, value in cells:
            if monomial is not last:  # a monomial is slow to hash
                rows, last = self.parts.setdefault(monomial, {}), monomial
            row = rows.setdefault(i, {})
            row[j] = row.get(j, 0) + value.numerator * (scale // value.denominator)
        for monomial, rows in list(self.parts.items()):
            for i in [i for i, row in rows.items() if not all(row.values())]:
                rows[i] = {j: whole for j, whole in rows[i].items() if whole}
                if not rows[i]:
                    del rows[i]
            if not rows:
                del self.parts[monomial]

    @staticmethod
    def read(roots: Roots, value: Any, what: str, height: int, width: int) -> "Matrix":
        cells: list[Cell] = []
        known: dict[str, list[tuple[Monomial, Any]]] = {"0": []}
        for i, row in enumerate(items(value, what, height)):
            length, entries = row_entries(row, f"a row of {what}")
            need(length == width, f"a row of {what} has {length} entries, not {width}")
            for j, text in entries:
                need(isinstance(text, str), f"{what} has an entry that is not a string")
                if text not in known:
                    known[text] = [(ONE, integer(text, what))] if re.fullmatch("-?[0-9]+", text) else roots.parse(text)
                cells += [(monomial, i, j, number) for monomial, number in known[text]]
        return Matrix(roots, height, width, cells)

    @staticmethod
    def rational(roots: Roots, height: int, width: int, cells: Iterable[tuple[int, int, int | Fraction]]) -> "Matrix":
        return Matrix(roots, height, width, ((ONE, i, j, value) for i, j, value in cells))

    @staticmethod
    def diagonal(roots: Roots, values: Sequence[int | Fraction]) -> "Matrix":
        return Matrix.rational(roots, len(values), len(values), ((i, i, value) for i, value in enumerate(values)))

    @staticmethod
    def paired(roots: Roots, values: Sequence[int | Fraction], size: int) -> "Matrix":
        """[[0, h, 0], [-h, 0, 0], [0, 0, 0]] for h = diag(values)."""
        count = len(values)
        need(2 * count <= size, "there are more blocks than the matrix has room for")
        cells = (cell for i, h in enumerate(values) for cell in ((i, count + i, h), (count + i, i, -h)))
        return Matrix.rational(roots, size, size, cells)

    def cells(self) -> Iterable[tuple[Monomial, int, int, int]]:
        return (
            (m, i, j, value) for m, rows in self.parts.items() for i, row in rows.items() for j, value in row.items()
        )

    def moved(self, height: int, width: int, rows: dict[int, int], columns: dict[int, int]) -> "Matrix":
        """The entries in the rows and columns that are keys, at the places that they map to."""
        lines = ((m, rows[i], part[i]) for m, part in self.parts.items() for i in rows if i in part)
        cells = ((m, i, columns[j], value) for m, i, line in lines for j, value in line.items() if j in columns)
        return Matrix(self.roots, height, width, cells, self.denominator)

    def take(self, rows: Sequence[int] | None = None, columns: Sequence[int] | None = None) -> "Matrix":
        rows, columns = range(self.height) if rows is None else rows, range(self.width) if columns is None else columns
        return self.moved(
            len(rows), len(columns), *({old: new for new, old in enumerate(at)} for at in (rows, columns))
        )

    def padded(self, height: int, width: int, top: int = 0, left: int = 0) -> "Matrix":
        rows, columns = {i: top + i for i in range(self.height)}, {j: left + j for j in range(self.width)}
        return self.moved(height, width, rows, columns)

    def beside(self, other: "Matrix") -> "Matrix":
        width = self.width + other.width
        return self.padded(self.height, width) + other.padded(other.height, width, 0, self.width)

    def above(self, other: "Matrix") -> "Matrix":
        return self.T.beside(other.T).T

    @property
    def T(self) -> "Matrix":
        return Matrix(
            self.roots, self.width, self.height, ((m, j, i, x) for m, i, j, x in self.cells()), self.denominator
        )

    def __add__(self, other: "Matrix") -> "Matrix":
        need((self.height, self.width) == (other.height, other.width), "two matrices have different shapes")
        common = lcm(self.denominator, other.denominator)
        cells = ((m, i, j, x * (common // part.denominator)) for part in (self, other) for m, i, j, x in part.cells())
        return Matrix(self.roots, self.height, self.width, cells, common)

    def __mul__(self, factor: int | Fraction) -> "Matrix":
        cells = ((m, i, j, x * factor.numerator) for m, i, j, x in self.cells())
        return Matrix(self.roots, self.height, self.width, cells, self.denominator * factor.denominator)

    def __sub__(self, other: "Matrix") -> "Matrix":
        return self + other * -1

    def __matmul__(self, other: "Matrix") -> "Matrix":
        need(self.width == other.height, "two matrices have shapes that cannot be multiplied")
        cells: list[Cell] = []
        for (first, left), (second, right) in ((a, b) for a in self.parts.items() for b in other.parts.items()):
            for i, row in left.items():
                total: dict[int, int] = {}
                for k in row.keys() & right.keys():
                    a = row[k]
                    for j, b in right[k].items():
                        total[j] = total.get(j, 0) + a * b
                for monomial, factor in self.roots.product(first, second) if total else ():
                    cells += [(monomial, i, j, value * factor) for j, value in total.items() if value]
        return Matrix(self.roots, self.height, other.width, cells, self.denominator * other.denominator)

    def is_zero(self) -> bool:
        return not self.parts

    def equals(self, other: "Matrix") -> bool:
        return (self - other).is_zero()

    def is_integer(self) -> bool:
        return all(m == ONE and value % self.denominator == 0 for m, _, _, value in self.cells())

    def sparse_rows(self, what: str) -> list[dict[int, Any]]:
        """The entries of a rational matrix that are not zero, as ints where they are whole."""
        rows: list[dict[int, Any]] = [{} for _ in range(self.height)]
        need(self.parts.keys() <= {ONE}, f"{what} is not rational")
        for _, i, j, value in self.cells():
            whole, rest = divmod(value, self.denominator)
            rows[i][j] = Fraction(value, self.denominator) if rest else whole
        return rows

    def fractions(self, what: str) -> list[list[Any]]:
        """The same, with the zeros."""
        return [[row.get(j, 0) for j in range(self.width)] for row in self.sparse_rows(what)]

    def enclosures(self, bits: int) -> dict[tuple[int, int], tuple[int, int]]:
        """For each entry that is not zero, integers below and above it, times 2**bits * denominator."""
        entries: dict[tuple[int, int], Terms] = {}
        for monomial, i, j, value in self.cells():
            entries.setdefault((i, j), []).append((monomial, value))
        return {place: self.roots.enclose(terms, bits) for place, terms in entries.items()}

    def precisions(self) -> list[int]:
        longest = max((value.bit_length() for _, _, _, value in self.cells()), default=0)
        return [(64 + longest) << n for n in range(5)]

    def is_dominant(self) -> bool:
        """Whether each diagonal entry is at least the sum of the sizes of the others in its row.

        A symmetric matrix like that is positive semidefinite, and a number like that is at least 0.
        """
        for bits in self.precisions():
            slack = [0] * self.height
            for (i, j), (low, high) in self.enclosures(bits).items():
                slack[i] += low if i == j else -max(-low, high)
            if min(slack, default=0) >= 0:
                return True
        return False

    def positive_bounds(self, what: str) -> tuple[Fraction, Fraction]:
        """Rationals that enclose a positive number, far closer together than its coefficients are long."""
        for bits in self.precisions():
            low, high = self.enclosures(2 * bits).get((0, 0), (0, 0))
            if low > (high - low) << 64:
                return Fraction(low, self.denominator << 2 * bits), Fraction(high, self.denominator << 2 * bits)
        raise Refused(f"{what} is not positive")


def read_integers(roots: Roots, value: Any, what: str, height: int, width: int) -> Matrix:
    matrix = Matrix.read(roots, value, what, height, width)
    need(matrix.is_integer(), f"{what} is not an integer matrix")
    return matrix


def read_rationals(roots: Roots, value: Any, what: str, length: int | None = None) -> list[Any]:
    return Matrix.read(roots, [value], what, 1, row_entries(value, what)[0] if length is None else length).fractions(
        what
    )[0]
