"""Matrices of exact real numbers, held as a few radicals times rational FLINT matrices.

This is the split of a matrix into a frame, which holds the roots, and rational coordinates. A product costs one
FLINT product for each pair of radicals whose blocks meet, so roots never enter a loop over entries.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from operator import index, mul
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from flint import fmpq, fmpq_mat, fmpz, fmpz_mat

from lca_exact.errors import InputError, require
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.printing import LATEX, PYTHON, Syntax, Value, latex_matrix_text, number_text, to_sympy, to_value
from lca_exact.exact.radicals import ONE, Radical
from lca_exact.exact.sparse import Vector, transposed
from lca_exact.exact.sparse_matrix import LARGE, SparseMatrix, Values, dense, product, rows_of, stored, submatrix
from lca_exact.exact.surd import ZERO, Number, Surd, independent_forms, magnitude, radical_product, scaled_radical

if TYPE_CHECKING:
    import numpy
    import sympy

AnyMatrix: TypeAlias = "ExactMatrix | fm.FlintMatrix"
Placement: TypeAlias = "tuple[AnyMatrix, Sequence[int], Sequence[int]]"  # a matrix, and the rows and columns it goes to


class Block(NamedTuple):
    """A radical times a rational matrix, placed at these rows and columns."""

    radical: Radical
    rows: tuple[int, ...]
    columns: tuple[int, ...]
    values: Values

    def cells(self) -> Iterator[tuple[int, int, fmpq]]:
        """The row, column and value of each entry that is not zero."""
        for i, line in zip(self.rows, rows_of(self.values)):
            for j, value in line.items():
                yield i, self.columns[j], value


class Line(NamedTuple):
    """The part of one row that is a multiple of one radical."""

    row: int
    root: Surd
    values: Vector


def _merged(blocks: list[Block]) -> Block:
    """The sum of blocks that have the same radical."""
    first = blocks[0]
    if len(blocks) == 1:
        return first
    if all(block[:3] == first[:3] and not isinstance(block.values, SparseMatrix) for block in blocks):
        return first._replace(values=sum((dense(block.values) for block in blocks[1:]), dense(first.values)))
    return _block_of(first.radical, (cell for block in blocks for cell in block.cells()))


def _block_of(radical: Radical, cells: Iterable[tuple[int, int, fmpq]]) -> Block:
    """The block with the sum of these values at each row and column."""
    lines: dict[int, Vector] = {}
    for i, j, value in cells:
        line = lines.setdefault(i, {})
        line[j] = line[j] + value if j in line else value
    rows = sorted(lines)
    columns = {j: n for n, j in enumerate(sorted({j for line in lines.values() for j in line}))}
    values = [{columns[j]: value for j, value in lines[i].items() if value} for i in rows]
    return Block(radical, tuple(rows), tuple(columns), stored(values, len(columns)))


class ExactMatrix:
    """An immutable matrix of exact real numbers. `tolist` gives ints, Fractions, and sympy expressions for roots.

    Make one with `exact_matrix`; the arguments `shape` and `blocks` are internal. It has `@`, `+`, `-`, `*` by a
    rational, and `[i, j]`. `numpy.array(m, dtype=float)` rounds each entry correctly.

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
    def of(matrix: AnyMatrix) -> ExactMatrix:
        if isinstance(matrix, ExactMatrix):
            return matrix
        height, width = matrix.nrows(), matrix.ncols()
        block = Block(ONE, tuple(range(height)), tuple(range(width)), fmpq_mat(matrix))
        result = object.__new__(ExactMatrix)  # one block needs no merging
        result._shape = height, width
        result._blocks = (block,) if matrix else ()
        return result

    @staticmethod
    def from_entries(shape: tuple[int, int], entries: Iterable[tuple[int, int, Number]]) -> ExactMatrix:
        """From (row, column, value) for each place that is not zero."""
        groups: dict[Radical, list[tuple[int, int, fmpq]]] = {}
        for i, j, entry in entries:
            for radical, value in Surd.of(entry).terms:
                groups.setdefault(radical, []).append((i, j, value))
        return ExactMatrix(shape, (_block_of(*group) for group in groups.items()))

    @staticmethod
    def from_sparse_columns(columns: Sequence[Vector], height: int) -> ExactMatrix:
        """From columns of rationals."""
        rows = [{j: fmpq(value) for j, value in row.items() if value} for row in transposed(columns, height)]
        block = Block(ONE, tuple(range(height)), tuple(range(len(columns))), stored(rows, len(columns)))
        return ExactMatrix((height, len(columns)), [block])

    @staticmethod
    def paired(entries: Sequence[Number]) -> ExactMatrix:
        """[[0, h], [−h, 0]] for h = diag(entries)."""
        half = len(entries)
        cells = (cell for i, h in enumerate(entries) for cell in ((i, half + i, h), (half + i, i, -h)))
        return ExactMatrix.from_entries((2 * half, 2 * half), cells)

    def compacted(self) -> ExactMatrix:
        """The same matrix. If it is large and mostly zeros, it is held so that later steps skip them."""
        if self._shape[0] * self._shape[1] < LARGE:
            return self
        blocks = (block._replace(values=stored(rows_of(block.values), len(block.columns))) for block in self._blocks)
        return ExactMatrix(self._shape, blocks)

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
    def placed(shape: tuple[int, int], parts: Iterable[Placement]) -> ExactMatrix:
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
    def beside(*matrices: AnyMatrix) -> ExactMatrix:
        parts, width = [], 0
        for matrix in map(ExactMatrix.of, matrices):
            rows, columns = matrix.shape
            parts.append((matrix, range(rows), range(width, width + columns)))
            width += columns
        height = parts[0][0].shape[0]
        return ExactMatrix.placed((height, width), parts)

    @staticmethod
    def above(*matrices: AnyMatrix) -> ExactMatrix:
        return ExactMatrix.beside(*(ExactMatrix.of(matrix).T for matrix in matrices)).T

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and of columns."""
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
            new_rows, old_rows = _meet(rows, block.rows)
            new_columns, old_columns = _meet(columns, block.columns)
            blocks.append(Block(block.radical, new_rows, new_columns, submatrix(block.values, old_rows, old_columns)))
        return ExactMatrix((len(rows), len(columns)), blocks)

    def __matmul__(self, other: AnyMatrix) -> ExactMatrix:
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
                    values = product(submatrix(left.values, None, at_left), submatrix(right.values, at_right, None))
                    roots = radical_product(left.radical, right.radical)
                    blocks += _times(Block(ONE, left.rows, right.columns, values), roots)
        return ExactMatrix((self._shape[0], other._shape[1]), blocks)

    def __add__(self, other: AnyMatrix) -> ExactMatrix:
        if not isinstance(other, MATRIX_TYPES):
            return NotImplemented
        other = ExactMatrix.of(other)
        if self._shape != other._shape:
            raise InputError(f"matrices of shapes {self._shape} and {other._shape} cannot be added")
        return ExactMatrix(self._shape, self._blocks + other._blocks)

    def __neg__(self) -> ExactMatrix:
        return ExactMatrix(self._shape, (block._replace(values=-block.values) for block in self._blocks))

    def __sub__(self, other: AnyMatrix) -> ExactMatrix:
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

    def __reduce__(self) -> tuple[object, ...]:
        return ExactMatrix.from_entries, (self._shape, [(*place, entry) for place, entry in self.cells().items()])

    def _values(self) -> fmpq_mat:
        """The rational part, at full size, of a matrix that has at most one radical."""
        if not self._blocks:
            return fmpq_mat(*self._shape)
        block, places = self._blocks[0], (tuple(range(self._shape[0])), tuple(range(self._shape[1])))
        if block[1:3] == places:
            return dense(block.values)
        values = fmpq_mat(*self._shape)
        for i, j, value in block.cells():
            values[i, j] = value
        return values

    def cells(self) -> dict[tuple[int, int], Surd]:
        """The entries that are not zero, by row and column."""
        found: dict[tuple[int, int], Surd] = {}
        for block in self._blocks:
            for i, j, value in block.cells():
                found[i, j] = Surd((*found.get((i, j), ZERO).terms, (block.radical, value)))
        return found

    def sparse_rows(self) -> list[Vector]:
        """The rows of a matrix that is rational by construction, as `fmpq`s."""
        rows: list[Vector] = [{} for _ in range(self._shape[0])]
        for block in self._blocks:
            assert block.radical == ONE, "a matrix that should be rational is not"
            for i, line in zip(block.rows, rows_of(block.values)):
                rows[i] = {block.columns[j]: value for j, value in line.items()}
        return rows

    def sparse_columns(self) -> list[Vector]:
        return transposed(self.sparse_rows(), self._shape[1])

    @property
    def is_integral(self) -> bool:
        if self._blocks and isinstance(self._blocks[-1].values, SparseMatrix):
            return self._blocks[-1].radical == ONE and all(value.q == 1 for _, _, value in self._blocks[-1].cells())
        return all(block.radical == ONE and dense(block.values).numer_denom()[1] == 1 for block in self._blocks)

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
        if len(self._blocks) == 1 and not isinstance(values := self._blocks[0].values, SparseMatrix):
            filled = (values * fmpq_mat(values.ncols(), 1, range(1, values.ncols() + 1))).entries()
            if len(filled) == self._shape[0] and all(filled):  # then no row is zero, which spares a pass over them
                return list(range(self._shape[0])), self._values()
        rows, lines = self.sparse_coordinates()
        return rows, fm.from_sparse_rows(lines, self._shape[1], fmpq_mat)

    def lines(self) -> list[Line]:
        """The rows of X, sparse, each with where it came from."""
        lines = [
            Line(i, Surd(((block.radical, fmpq(1)),)), {block.columns[j]: value for j, value in line.items()})
            for block in self._blocks
            for i, line in zip(block.rows, rows_of(block.values))
            if line
        ]
        return sorted(lines, key=lambda line: line.row)

    def sparse_coordinates(self) -> tuple[list[int], list[Vector]]:
        """`coordinates`, with X as sparse rows."""
        lines = self.lines()
        return [line.row for line in lines], [line.values for line in lines]

    def quadratic_values(self, vectors: fmpz_mat) -> list[Surd]:
        """xᵀ·self·x for each column x."""
        terms: list[list[tuple[Radical, fmpq]]] = [[] for _ in range(vectors.ncols())]
        for block in self._blocks:
            integers, denominator = dense(block.values).numer_denom()
            left, right = fm.take(vectors, block.rows), integers * fm.take(vectors, block.columns)
            for found, x, y in zip(terms, fm.columns_of(left), fm.columns_of(right)):
                if value := sum(map(mul, x, y)):
                    found.append((block.radical, fmpq(value, denominator)))
        return [Surd(tuple(found)) for found in terms]

    def height_bits(self) -> int:
        """The length of the longest denominator that the entries of one radical share, or of a numerator over it."""
        parts = (dense(block.values).numer_denom() for block in self._blocks)
        return max((max(d, *map(abs, n.entries())).bit_length() for n, d in parts), default=0)

    def magnitude(self) -> int:
        """Roughly log₂ of the largest term of an entry, and at least 0."""
        sizes = (
            _magnitude(dense(block.values)) + scaled_radical(block.radical, 0).bit_length() for block in self._blocks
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
        for (i, j), entry in self.cells().items():
            table[i][j] = entry
        return table

    def texts(self, syntax: Syntax = PYTHON) -> list[list[str]]:
        table = [["0"] * self._shape[1] for _ in range(self._shape[0])]
        for line, row in zip(table, self.sparse_texts(syntax)):
            for j, text in row.items():
                line[j] = text
        return table

    def sparse_texts(self, syntax: Syntax = PYTHON) -> list[dict[int, str]]:
        """For each row, the text of each entry that is not zero, in order."""
        if syntax is PYTHON and all(block.radical == ONE for block in self._blocks):
            return [{j: str(row[j]) for j in sorted(row)} for row in self.sparse_rows()]
        rows: list[dict[int, str]] = [{} for _ in range(self._shape[0])]
        for (i, j), entry in sorted(self.cells().items()):
            rows[i][j] = number_text(entry, syntax)
        return rows

    def __getitem__(self, place: tuple[int, int]) -> Value:
        if type(place) is not tuple or len(place) != 2 or slice in map(type, place):
            raise InputError("index a matrix as [row, column]; `take` gives a submatrix, and `tolist` the rows")
        return to_value(self.entry(range(self._shape[0])[place[0]], range(self._shape[1])[place[1]]))

    def tolist(self) -> list[list[Value]]:
        """The rows, as lists of ints, Fractions and sympy expressions."""
        if (integers := self.integral()) is not None:
            return [[int(entry) for entry in row] for row in integers.tolist()]
        return [[to_value(entry) for entry in row] for row in self.surds()]

    def __iter__(self) -> Iterator[list[Value]]:
        return iter(self.tolist())

    def __array__(self, dtype: numpy.typing.DTypeLike = None, copy: bool | None = None) -> numpy.ndarray:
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

    def to_sympy(self) -> sympy.ImmutableMatrix:
        """The same matrix in sympy."""
        import sympy

        return sympy.ImmutableMatrix(*self._shape, [to_sympy(entry) for row in self.surds() for entry in row])

    _sympy_ = to_sympy

    def __repr__(self) -> str:
        rows = self.texts()
        widths = [max(map(len, column)) for column in zip(*rows)]
        lines = (", ".join(map(str.rjust, row, widths)) for row in rows)
        return "[" + ",\n ".join(f"[{line}]" for line in lines) + "]"

    def latex(self) -> str:
        """The matrix in LaTeX."""
        return latex_matrix_text(self.texts(LATEX))

    def _repr_latex_(self) -> str:
        return f"${self.latex()}$"


MATRIX_TYPES = (ExactMatrix, fmpz_mat, fmpq_mat)


def _magnitude(values: fmpq_mat) -> int:
    numerators, denominator = values.numer_denom()
    entries = numerators.entries()
    return magnitude(fmpq(max(max(entries), -min(entries)), denominator))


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
