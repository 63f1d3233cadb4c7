"""Whatever users pass (lists, Fractions, strings; sympy, FLINT and NumPy objects) as exact numbers and matrices."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Collection, Mapping, Set
from functools import reduce
from typing import Any, TypeAlias

from flint import fmpq, fmpq_mat, fmpz, fmpz_mat

from lca_exact import limits
from lca_exact.errors import InputError, LCAError, LimitError, located, quoted
from lca_exact.exact.foreign import as_lists, float_text, is_float
from lca_exact.exact.inputs import MatrixLike
from lca_exact.exact.matrix import MATRIX_TYPES, ExactMatrix
from lca_exact.exact.parse import PI, Quantity, parse_number
from lca_exact.exact.printing import brief
from lca_exact.exact.surd import Surd

Unchecked: TypeAlias = Any  # whatever the user passed
_BYTES_PER_ENTRY = 32  # in a list, an integer matrix and a rational one


def _quantity(value: Unchecked, decimals: bool, depth: int = 0) -> Quantity:
    if isinstance(value, Surd | fmpz | fmpq):
        return Quantity(Surd.of(value))
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        result = Surd.of(fmpq(int(value.numerator), int(value.denominator)))
        result.check_size()
        return Quantity(result)
    if is_float(value):
        return Quantity(parse_number(float_text(value), decimals))
    if type(value).__module__.startswith("sympy") and depth < limits.NESTING:
        kind = type(value).__name__
        if kind == "Pi":
            return PI
        if join := {"Add": Quantity.plus, "Mul": Quantity.times, "Pow": Quantity.power}.get(kind):
            return reduce(join, (_quantity(part, decimals, depth + 1) for part in value.args))
    raise InputError(f"{quoted(value)} is not an exact number")


def to_surd(value: Unchecked, name: str = "", *, decimals: bool = False, absolute: bool = False) -> Surd:
    """With `decimals`, 0.3 and "0.3" mean 3/10. With `absolute`, the result is the value over √(2π)."""
    try:
        if isinstance(value, str):
            return parse_number(value, decimals, absolute)
        return _quantity(value, decimals).in_units(absolute)
    except LCAError as error:
        raise (located(error, name) if name else error) from None


def to_rational(value: Unchecked, name: str, *, decimals: bool = False) -> fmpq:
    number = to_surd(value, name, decimals=decimals)
    if (rational := number.rational()) is None:
        raise InputError(f"{name} must be rational, not {brief(number)}")
    return rational


def to_probability(value: Unchecked, name: str) -> fmpq:
    if not 0 <= (number := to_rational(value, name, decimals=True)) <= 1:
        raise InputError(f"{name} must be between 0 and 1, not {brief(number)}")
    return number


def to_integer(value: Unchecked, name: str, least: float = -math.inf, most: float = math.inf) -> int:
    if type(value) is not int or value.bit_length() > limits.BITS:
        number = to_surd(value, name)
        if (rational := number.rational()) is None or rational.q != 1:
            raise InputError(f"{name} must be an integer, not {brief(number)}")
        value = int(rational.p)
    if value < least:
        raise InputError(f"{name} must be at least {least}, not {brief(value)}")
    if value > most:
        raise LimitError(f"{name} must be at most {most:,}, not {brief(value)}")
    return value


def to_choice(value: Unchecked, name: str, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value.strip().lower() not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}; not {quoted(value)}")
    return value.strip().lower()


def _plain(value: Unchecked) -> Unchecked:
    if type(value) is list:
        return value
    return value.surds() if isinstance(value, ExactMatrix) else as_lists(value)


def is_list(value: Unchecked) -> bool:
    if type(value) is list or len(getattr(value, "shape", ())) > 0:
        return True
    value = _plain(value)
    return isinstance(value, Collection) and not isinstance(value, str | bytes | Mapping | Set)


def to_list(value: Unchecked, name: str, length: int | None = None) -> list[Unchecked]:
    """The entries of a list or vector; a matrix with one column counts as a vector."""
    if not is_list(value):
        raise InputError(f"{name} must be a list, not {quoted(value)}")
    if len(plain := _plain(value)) > 4 * limits.MATRIX_SIDE:
        raise LimitError(f"{name} has more than {4 * limits.MATRIX_SIDE:,} entries")
    entries = [row[0] for row in plain] if getattr(value, "shape", ())[1:] == (1,) else list(plain)
    if length is not None and len(entries) != length:
        raise InputError(f"{name} must have {length} entries, not {len(entries)}")
    return entries


def to_surds(value: Unchecked, name: str, length: int | None = None, **options: bool) -> list[Surd]:
    return [to_surd(entry, f"{name}, entry {i}", **options) for i, entry in enumerate(to_list(value, name, length), 1)]


def to_integers(value: Unchecked, name: str, length: int | None = None, least: float = -math.inf) -> list[int]:
    return [to_integer(entry, f"{name}, entry {i}", least) for i, entry in enumerate(to_list(value, name, length), 1)]


def to_rows(value: Unchecked, name: str) -> tuple[list[Unchecked], int]:
    """The rows of a rectangular table, entries untouched, and the number of columns."""
    rows = _plain(value)
    if not is_list(rows):
        raise InputError(f"{name} must be a matrix, given as a list of rows, not {quoted(value)}")
    if len(rows) > limits.MATRIX_SIDE:
        raise LimitError(f"{name} has more than {limits.MATRIX_SIDE:,} rows")
    rows = [_plain(row) for row in rows]
    for i, row in enumerate(rows, 1):
        if not is_list(row):
            raise InputError(f"{name} must be a list of rows, but row {i} is {quoted(row)}")
        if len(row) != len(rows[0]):
            raise InputError(f"{name}: row {i} has {len(row)} entries, but row 1 has {len(rows[0])}")
    if rows and len(rows[0]) > limits.MATRIX_SIDE:
        raise LimitError(f"{name} has more than {limits.MATRIX_SIDE:,} columns")
    return rows, len(rows[0]) if rows else getattr(value, "shape", (0, 0))[-1]


def exact_matrix(
    value: MatrixLike, name: str = "the matrix", *, decimals: bool = False, absolute: bool = False
) -> ExactMatrix:
    """An `ExactMatrix` from `value`: a list of rows, or a sympy, FLINT, NumPy or SciPy matrix.

    Errors call it `name`. With `decimals`, 0.3 and "0.3" mean 3/10; without, they are refused. With `absolute`, each
    entry is divided by √(2π).

    >>> exact_matrix([[1, "sqrt(8)"]])
    [[1, 2*sqrt(2)]]
    """
    return ExactMatrix.of(_matrix(value, name, decimals, absolute))


def _matrix(
    value: Unchecked, name: str, decimals: bool = False, absolute: bool = False
) -> ExactMatrix | fmpz_mat | fmpq_mat:
    if isinstance(value, MATRIX_TYPES) and not absolute:
        return value
    rows, width = to_rows(value, name)
    limits.check_memory(_BYTES_PER_ENTRY * len(rows) * width)
    flat = [entry for row in rows for entry in row]
    if not absolute and set(map(type, flat)) <= {int} and max(map(int.bit_length, flat), default=0) <= limits.BITS:
        return fmpz_mat(len(rows), width, flat)
    cells = []
    for n, entry in enumerate(flat):
        if (type(entry) is str and entry == "0") or (type(entry) is int and not entry):  # most of a large code
            continue
        try:
            if number := to_surd(entry, decimals=decimals, absolute=absolute):
                cells.append((*divmod(n, width), number))
        except LCAError as error:
            raise located(error, f"{name}, row {n // width + 1}, column {n % width + 1}") from None
    # A short text such as 10**99999 makes a long number, and the matrix holds a copy for each entry.
    limits.check_memory(sum(value.height_bits() for _, _, number in cells for _, value in number.terms) // 4)
    return ExactMatrix.from_entries((len(rows), width), cells)


def first_entry(matrix: ExactMatrix, test: Callable[[Surd], object] = bool) -> tuple[int, int, Surd]:
    """The first entry that passes the test, with its row and column counted from 1, for a message."""
    rows = enumerate(matrix.surds(), 1)
    return next((i, j, entry) for i, row in rows for j, entry in enumerate(row, 1) if test(entry))


def rational_matrix(value: Unchecked, name: str) -> fmpq_mat:
    if not isinstance(matrix := _matrix(value, name), ExactMatrix):
        return fmpq_mat(matrix)
    if (rational := matrix.rational()) is None:
        i, j, entry = first_entry(matrix, lambda number: number.rational() is None)
        raise InputError(f"{name} must be rational, but row {i}, column {j} is {brief(entry)}")
    return rational


def integer_matrix(value: Unchecked, name: str, shape: tuple[int, int] | None = None) -> fmpz_mat:
    matrix = exact_matrix(value, name)
    if shape is not None:
        check_shape(matrix, name, shape)
    if (integers := matrix.integral()) is None:
        i, j, entry = first_entry(matrix, Surd.mod_one)
        raise InputError(f"{name} must be an integer matrix, but row {i}, column {j} is {brief(entry)}")
    return integers


def check_shape(matrix: ExactMatrix, name: str, shape: tuple[int, int]) -> None:
    if matrix.shape != shape:
        raise InputError(f"{name} must be {shape[0]} × {shape[1]}, not {matrix.shape[0]} × {matrix.shape[1]}")


def unimodular_matrix(value: Unchecked, name: str, size: int | None = None) -> fmpz_mat:
    matrix = integer_matrix(value, name)
    check_shape(ExactMatrix.of(matrix), name, (matrix.nrows() if size is None else size,) * 2)
    if abs(determinant := matrix.det()) != 1:
        raise InputError(f"{name} must be unimodular, but its determinant is {brief(determinant)}")
    return matrix


def antisymmetric_matrix(value: Unchecked, name: str) -> fmpq_mat:
    matrix = rational_matrix(value, name)
    if matrix.nrows() != matrix.ncols():
        raise InputError(f"{name} must be square, not {matrix.nrows()} × {matrix.ncols()}")
    if matrix.transpose() != -matrix:
        i, j, _ = first_entry(ExactMatrix.of(matrix + matrix.transpose()))
        other = "the diagonal must be 0" if i == j else f"entry ({j}, {i}) is {brief(matrix[j - 1, i - 1])}"
        raise InputError(f"{name} is not antisymmetric: entry ({i}, {j}) is {brief(matrix[i - 1, j - 1])}, but {other}")
    return matrix
