"""Matrices of exact real numbers, held as a few radicals times rational FLINT matrices.

This is the split of a matrix into a frame, which holds the roots, and rational coordinates. A product costs one
FLINT product for each pair of radicals whose blocks meet, so roots never enter a loop over entries.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from operator import index, mul
from typing import Any, NamedTuple

from flint import fmpq, fmpq_mat, fmpz, fmpz_mat

from lca_exact.errors import InputError, require
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.printing import LATEX, PYTHON, Syntax, Value, number_text, to_sympy, to_value
from lca_exact.exact.radicals import ONE, Radical
from lca_exact.exact.surd import ZERO, Number, Surd, independent_forms, magnitude, radical_product, scaled_radical


class Block(NamedTuple):
    """A radical times a rational matrix, placed at these rows and columns."""

    radical: Radical
    rows: tuple[int, ...]
    columns: tuple[int, ...]
    values: fmpq_mat


def _merged(blocks: list[Block]) -> Block:
    """The sum of blocks that have the same radical."""
    first = blocks[0]
    if all(block[:3] == first[:3] for block in blocks):
        return first._replace(values=sum((block.values for block in blocks[1:]), first.values))
    rows = {i: n for n, i in enumerate(sorted({i for block in blocks for i in block.rows}))}
    columns = {j: n for n, j in enumerate(sorted({j for block in blocks for j in block.columns}))}
    total = fmpq_mat(len(rows), len(columns))
    for block in blocks:
        places = [columns[j] for j in block.columns]
        for i, line in zip(block.rows, block.values.tolist()):
            for place, value in zip(places, line):
                if value:
                    total[rows[i], place] += value
    return Block(first.radical, tuple(rows), tuple(columns), total)


class ExactMatrix:
    """An immutable matrix of exact real numbers. `tolist` gives ints, Fractions, and sympy expressions for roots.

    >>> from lca_exact import exact_matrix
    >>> m = exact_matrix([["sqrt(2)", 0], [1, "1/2"]])
    >>> (m @ m.T).tolist()
    [[2, sqrt(2)], [sqrt(2), Fraction(5, 4)]]
    """

    __slots__ = ("_blocks", "_shape")

    def __init__(self, shape: tuple[int, int], blocks: Iterable[Block] = ()) -> None:
        if type(shape) is not tuple or len(shape) != 2 or type(shape[0]) is not int:
            raise InputError("make an ExactMatrix with exact_matrix(rows)")
        blocks = list(blocks)
        if not all(block.radical.is_canonical for block in blocks):
            blocks = _rewritten(blocks, independent_forms(block.radical for block in blocks))
        groups: dict[Radical, list[Block]] = {}
        for block in blocks:
            groups.setdefault(block.radical, []).append(block)
        merged = (_merged(groups[radical]) for radical in sorted(groups))
        self._shape = shape
        self._blocks = tuple(block for block in merged if block.values)

    @staticmethod
    def of(matrix: ExactMatrix | fm.FlintMatrix) -> ExactMatrix:
        if isinstance(matrix, ExactMatrix):
            return matrix
        result = object.__new__(ExactMatrix)  # one block needs no merging
        height, width = result._shape = matrix.nrows(), matrix.ncols()
        block = Block(ONE, tuple(range(height)), tuple(range(width)), fmpq_mat(matrix))
        result._blocks = (block,) if matrix else ()
        return result

    @staticmethod
    def from_entries(shape: tuple[int, int], entries: Iterable[tuple[int, int, Number]]) -> ExactMatrix:
        """From (row, column, value) for each place that is not zero."""
        groups: dict[Radical, list[tuple[int, int, fmpq]]] = {}
        for i, j, entry in entries:
            for radical, value in Surd.of(entry).terms:
                groups.setdefault(radical, []).append((i, j, value))
        blocks = []
        for radical, cells in groups.items():
            rows = {i: n for n, i in enumerate(sorted({cell[0] for cell in cells}))}
            columns = {j: n for n, j in enumerate(sorted({cell[1] for cell in cells}))}
            values = fmpq_mat(len(rows), len(columns))
            for i, j, value in cells:
                values[rows[i], columns[j]] = value
            blocks.append(Block(radical, tuple(rows), tuple(columns), values))
        return ExactMatrix(shape, blocks)

    @staticmethod
    def from_rows(rows: Sequence[Sequence[Number]], ncols: int) -> ExactMatrix:
        cells = ((i, j, entry) for i, row in enumerate(rows) for j, entry in enumerate(row) if entry)
        return ExactMatrix.from_entries((len(rows), ncols), cells)

    @staticmethod
    def column(entries: Sequence[Number]) -> ExactMatrix:
        return ExactMatrix.from_rows([[entry] for entry in entries], 1)

    @staticmethod
    def diagonal(entries: Sequence[Number]) -> ExactMatrix:
        return ExactMatrix.from_entries((len(entries),) * 2, ((i, i, entry) for i, entry in enumerate(entries)))

    @staticmethod
    def placed(shape: tuple[int, int], parts: Iterable[tuple[Any, Sequence[int], Sequence[int]]]) -> ExactMatrix:
        """The sum of matrices, each spread over the rows and columns listed with it."""
        return ExactMatrix(
            shape,
            (
                block._replace(rows=tuple(rows[i] for i in block.rows), columns=tuple(at[j] for j in block.columns))
                for part, rows, at in parts
                for block in ExactMatrix.of(part)._blocks
            ),
        )

    @staticmethod
    def beside(*matrices: Any) -> ExactMatrix:
        parts, width = [], 0
        for matrix in map(ExactMatrix.of, matrices):
            parts.append((matrix, range(matrix.shape[0]), range(width, width := width + matrix.shape[1])))
        return ExactMatrix.placed((parts[0][0].shape[0], width), parts)

    @staticmethod
    def above(*matrices: Any) -> ExactMatrix:
        return ExactMatrix.beside(*(ExactMatrix.of(matrix).T for matrix in matrices)).T

    @property
    def shape(self) -> tuple[int, int]:
        return self._shape

    @property
    def T(self) -> ExactMatrix:
        """The transpose."""
        blocks = (Block(b.radical, b.columns, b.rows, b.values.transpose()) for b in self._blocks)
        return ExactMatrix((self._shape[1], self._shape[0]), blocks)

    def take(self, rows: Sequence[int] | None = None, columns: Sequence[int] | None = None) -> ExactMatrix:
        """The submatrix at these rows and columns, in the order given."""
        rows, columns = _places(rows, self._shape[0], "rows"), _places(columns, self._shape[1], "columns")
        blocks = []
        for block in self._blocks:
            (new_rows, old_rows), (new_columns, old_columns) = _meet(rows, block.rows), _meet(columns, block.columns)
            blocks.append(Block(block.radical, new_rows, new_columns, fm.take(block.values, old_rows, old_columns)))
        return ExactMatrix((len(rows), len(columns)), blocks)

    def __matmul__(self, other: ExactMatrix | fm.FlintMatrix) -> ExactMatrix:
        if not isinstance(other, MATRIX_TYPES):
            return NotImplemented
        other = ExactMatrix.of(other)
        if self._shape[1] != other._shape[0]:
            raise InputError(f"matrices of shapes {self._shape} and {other._shape} cannot be multiplied")
        blocks: list[Block] = []
        for left in self._blocks:
            for right in other._blocks:
                at_left, at_right = _meet(left.columns, right.rows)
                if at_left:
                    values = fm.take(left.values, None, at_left) * fm.take(right.values, at_right)
                    product = Block(ONE, left.rows, right.columns, values)
                    blocks += _times(product, radical_product(left.radical, right.radical))
        return ExactMatrix((self._shape[0], other._shape[1]), blocks)

    def __add__(self, other: ExactMatrix | fm.FlintMatrix) -> ExactMatrix:
        if not isinstance(other, MATRIX_TYPES):
            return NotImplemented
        other = ExactMatrix.of(other)
        if self._shape != other._shape:
            raise InputError(f"matrices of shapes {self._shape} and {other._shape} cannot be added")
        return ExactMatrix(self._shape, self._blocks + other._blocks)

    def __neg__(self) -> ExactMatrix:
        return ExactMatrix(self._shape, (block._replace(values=-block.values) for block in self._blocks))

    def __sub__(self, other: ExactMatrix | fm.FlintMatrix) -> ExactMatrix:
        return self + -other if isinstance(other, MATRIX_TYPES) else NotImplemented

    def __mul__(self, factor: Number | Fraction) -> ExactMatrix:
        if isinstance(factor, Fraction):
            factor = fmpq(factor.numerator, factor.denominator)
        if not isinstance(factor, Number):
            return NotImplemented
        products = ((block, Surd(((block.radical, fmpq(1)),)) * factor) for block in self._blocks)
        return ExactMatrix(self._shape, (scaled for pair in products for scaled in _times(*pair)))

    __rmul__ = __mul__

    def __bool__(self) -> bool:
        """Whether any entry is not zero."""
        return bool(self._blocks)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, MATRIX_TYPES):
            return NotImplemented
        other = ExactMatrix.of(other)
        return self._shape == other._shape and not self - other

    def __hash__(self) -> int:
        return hash((self._shape, *(self.entry(i, i) for i in range(min(*self._shape, 8)))))

    def __reduce__(self) -> tuple[Any, ...]:
        return ExactMatrix.from_rows, (self.surds(), self._shape[1])

    def _values(self) -> fmpq_mat:
        """The rational part, at full size, of a matrix that has at most one radical."""
        if not self._blocks:
            return fmpq_mat(*self._shape)
        block, places = self._blocks[0], (tuple(range(self._shape[0])), tuple(range(self._shape[1])))
        if block[1:3] == places:
            return block.values
        return _merged([Block(block.radical, *places, fmpq_mat(*self._shape)), block]).values

    def factored(self) -> tuple[Surd, fmpq_mat] | None:
        """(r, X) with X rational and r a single radical, if the matrix is r·X."""
        if len(self._blocks) > 1:
            return None
        return Surd(((self._blocks[0].radical if self._blocks else ONE, fmpq(1)),)), self._values()

    def rational(self) -> fmpq_mat | None:
        """The FLINT matrix, which must not be changed, if every entry is rational."""
        return None if self._blocks and self._blocks[-1].radical != ONE else self._values()  # ONE sorts first

    def as_integers(self) -> fmpz_mat:
        """The FLINT matrix of one that is integral by construction."""
        return fm.as_integers(self.to_flint())

    def integral(self) -> fmpz_mat | None:
        """The FLINT matrix, if every entry is an integer."""
        rational = self.rational()
        return None if rational is None else fm.integral(rational)

    def coordinates(self) -> tuple[list[int], fmpq_mat]:
        """X with one row for each row and radical in use, and the row that each came from.

        A rational combination of the matrix's columns is zero exactly when that of X's columns is.
        """
        lines = []
        for block in self._blocks:
            for i, values in zip(block.rows, block.values.tolist()):
                if any(values):
                    line = [0] * self._shape[1]
                    for j, value in zip(block.columns, values):
                        line[j] = value
                    lines.append((i, line))
        lines.sort(key=lambda pair: pair[0])
        return [i for i, _ in lines], fm.from_rows([line for _, line in lines], self._shape[1], fmpq_mat)

    def quadratic_values(self, vectors: fmpz_mat) -> list[Surd]:
        """xᵀ·self·x for each column x."""
        terms: list[list[tuple[Radical, fmpq]]] = [[] for _ in range(vectors.ncols())]
        for block in self._blocks:
            integers, denominator = block.values.numer_denom()
            left, right = fm.take(vectors, block.rows), integers * fm.take(vectors, block.columns)
            for found, x, y in zip(terms, fm.columns_of(left), fm.columns_of(right)):
                if value := sum(map(mul, x, y)):
                    found.append((block.radical, fmpq(value, denominator)))
        return [Surd(tuple(found)) for found in terms]

    def magnitude(self) -> int:
        """Roughly log₂ of the largest term of an entry, and at least 0."""
        sizes = (
            max(map(magnitude, block.values.entries())) + scaled_radical(block.radical, 0).bit_length()
            for block in self._blocks
        )
        return max(sizes, default=0)

    def scaled(self, bits: int) -> fmpz_mat:
        """An integer matrix, each entry less than 1 away from 2**bits times ours."""
        working = max(bits, 0) + self.magnitude() + len(self._blocks).bit_length() + 4
        blocks = (b._replace(radical=ONE, values=b.values * scaled_radical(b.radical, working)) for b in self._blocks)
        return fm.rounded(ExactMatrix(self._shape, blocks).to_flint() / (fmpz(1) << (working - bits)))

    def entry(self, i: int, j: int) -> Surd:
        found = (b for b in self._blocks if i in b.rows and j in b.columns)
        terms = ((b.radical, b.values[b.rows.index(i), b.columns.index(j)]) for b in found)
        return Surd(tuple(term for term in terms if term[1]))

    def surds(self) -> list[list[Surd]]:
        table = [[ZERO] * self._shape[1] for _ in range(self._shape[0])]
        for block in self._blocks:
            for i, line in zip(block.rows, block.values.tolist()):
                for j, value in zip(block.columns, line):
                    if value:
                        table[i][j] = Surd((*table[i][j].terms, (block.radical, value)))
        return table

    def texts(self, syntax: Syntax = PYTHON) -> list[list[str]]:
        if syntax is PYTHON and (rational := self.rational()) is not None:
            return [[str(entry) for entry in row] for row in rational.tolist()]
        return [[number_text(entry, syntax) if entry else "0" for entry in row] for row in self.surds()]

    def __getitem__(self, place: tuple[int, int]) -> Value:
        if type(place) is not tuple or len(place) != 2 or slice in map(type, place):
            raise InputError("index a matrix as [row, column]; `take` gives a submatrix, and `tolist` the rows")
        return to_value(self.entry(range(self._shape[0])[place[0]], range(self._shape[1])[place[1]]))

    def tolist(self) -> list[list[Value]]:
        if (integers := self.integral()) is not None:
            return [[int(entry) for entry in row] for row in integers.tolist()]
        return [[to_value(entry) for entry in row] for row in self.surds()]

    def __iter__(self) -> Iterator[list[Value]]:
        return iter(self.tolist())

    def __array__(self, dtype: Any = None, copy: Any = None) -> Any:
        """Exact objects by default. With dtype=float, each entry is correctly rounded."""
        np = require("numpy", "numpy")
        kind = np.dtype(object if dtype is None else dtype)
        if kind.kind in "iu" and self.integral() is None:
            raise InputError("the matrix has entries that are not integers, and they would be cut off")
        rows = [[float(entry) for entry in row] for row in self.surds()] if kind.kind in "fc" else self.tolist()
        return np.array(rows, dtype=kind).reshape(self._shape)

    def to_flint(self) -> fmpq_mat:
        """A new `fmpq_mat`, for a matrix without roots."""
        if (rational := self.rational()) is None:
            raise InputError("the matrix has irrational entries, so it is no FLINT matrix")
        return fmpq_mat(rational)

    def to_sympy(self) -> Any:
        import sympy

        return sympy.ImmutableMatrix(*self._shape, [to_sympy(entry) for row in self.surds() for entry in row])

    _sympy_ = to_sympy

    def __repr__(self) -> str:
        rows = self.texts()
        widths = [max(map(len, column)) for column in zip(*rows)]
        return "[" + ",\n ".join("[" + ", ".join(map(str.rjust, row, widths)) + "]" for row in rows) + "]"

    def latex(self) -> str:
        body = r" \\ ".join(" & ".join(row) for row in self.texts(LATEX))
        return rf"\begin{{pmatrix}} {body} \end{{pmatrix}}"

    def _repr_latex_(self) -> str:
        return f"${self.latex()}$"


MATRIX_TYPES = (ExactMatrix, fmpz_mat, fmpq_mat)


def _places(chosen: Sequence[int] | None, count: int, what: str) -> Sequence[int]:
    try:
        if chosen is None or all(0 <= index(place) < count for place in chosen):
            return range(count) if chosen is None else chosen
    except TypeError:
        pass
    raise InputError(f"the {what} must be a list of integers from 0 to {count - 1}")


def _times(block: Block, number: Surd) -> list[Block]:
    """The block's rational values times a number, which replaces its radical."""
    return [
        block._replace(radical=radical, values=block.values if value == 1 else block.values * value)
        for radical, value in number.terms
    ]


def _rewritten(blocks: Iterable[Block], forms: dict[Radical, Surd]) -> list[Block]:
    return [scaled for block in blocks for scaled in _times(block, forms[block.radical])]


def over_common_roots(matrices: Sequence[ExactMatrix]) -> list[ExactMatrix]:
    """The same matrices, spelt with one independent set of roots among them."""
    forms = independent_forms(block.radical for matrix in matrices for block in matrix._blocks)
    return [ExactMatrix(matrix.shape, _rewritten(matrix._blocks, forms)) for matrix in matrices]


def _meet(first: Sequence[int], second: Sequence[int]) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """The positions, in each list, of the labels that they share."""
    position = {label: n for n, label in enumerate(second)}
    shared = tuple(n for n, label in enumerate(first) if label in position)
    return shared, tuple(position[first[n]] for n in shared)
