"""Stabilizer codes on qudits alone, from their checks."""

from __future__ import annotations

import re
from contextlib import suppress
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from lca_exact import limits
from lca_exact.codes.code import Code, with_notes
from lca_exact.codes.generators import LAYOUTS
from lca_exact.errors import InputError, InvalidCodeError
from lca_exact.exact.coerce import is_list, to_choice, to_integer, to_integers, to_list, to_rows
from lca_exact.exact.foreign import comes_from, modulus_of, only_modulus
from lca_exact.exact.inputs import ExactNumber, MatrixLike
from lca_exact.phase_space.pauli_strings import digit_rows, pauli_text, qudit_count, to_pauli
from lca_exact.phase_space.space import ORDERS, PhaseSpace, other_order

if TYPE_CHECKING:
    from collections.abc import Sequence

    import stim

# Pauli strings, strings of digits or a matrix. Other libraries' check matrices and codes are taken too.
Checks: TypeAlias = "Sequence[str | stim.PauliString] | MatrixLike"
# One dimension for all the qudits, or one for each.
Dimensions: TypeAlias = "ExactNumber | Sequence[ExactNumber]"
_Given = TypeVar("_Given", bound="Dimensions")

_TAKEN_AS_QUBITS = "the checks have powers that qubits do not need, and were read mod 2 since no dimension was given"


def agreed_dimension(dimension: _Given | None, *moduli: int | None) -> _Given | int | None:
    """The dimension that was given, or else the modulus that the checks carry, or else None. All must agree."""
    modulus = only_modulus(moduli)
    if dimension is None or modulus is None:
        return modulus or dimension
    if set(listed_dimensions(dimension)) != {modulus}:
        raise InputError(f"the checks are over the integers mod {modulus}, so the qudits must have that dimension")
    return dimension


def listed_dimensions(dimension: Dimensions) -> list[int]:
    """The one dimension or the several, as a list."""
    return to_integers(dimension if is_list(dimension) else [dimension], "the qudit dimension")


def _table(value: object, name: str, layout: str) -> tuple[list[Any], int]:
    """A check in each row, and the length of one. A flat list is a single check."""
    is_flat = is_list(value) and len(getattr(value, "shape", ())) < 2
    if is_flat and (entries := digit_rows(to_list(value, name))):
        value = entries if is_list(entries[0]) else [entries]
    rows, width = to_rows(value, name)
    return (rows, width) if layout == "rows" else ([list(column) for column in zip(*rows)], len(rows))


def _css_rows(hx: object, hz: object, layout: str) -> list[list[Any]]:
    (x_rows, x_width), (z_rows, z_width) = _table(hx, "hx", layout), _table(hz, "hz", layout)
    if x_rows and z_rows and x_width != z_width:
        raise InputError(f"hx has {x_width} columns and hz has {z_width}, but each needs one for each qudit")
    return [[*row, *[0] * x_width] for row in x_rows] + [[*[0] * z_width, *row] for row in z_rows]


def _check_qldpc(code: object, order: str, layout: str) -> None:
    if not hasattr(code, "is_subsystem_code"):
        raise InputError("this qLDPC code is classical; give it as hx or hz")
    if code.is_subsystem_code:
        raise InputError("this qLDPC code is a subsystem code, and only stabilizer codes are supported")
    if (order, layout) != ("qqpp", "rows"):
        raise InputError("a qLDPC code has its own order and layout, so give neither")


def _from_matrix(rows: list[Any], space: PhaseSpace, order: str, may_hint: bool) -> Code:
    try:
        return Code(None, space.qudits, rows, layout="rows", order=order)
    except InvalidCodeError as error:
        if not may_hint:
            raise
        other = other_order(order)
        try:
            Code(None, space.qudits, rows, layout="rows", order=other)
        except InvalidCodeError:
            raise error from None
        raise InvalidCodeError(f"{error}; they commute in {other} order, so give order {other}") from None


def _has_higher_powers(rows: list[Any], texts: list[str]) -> bool:
    """Whether the checks are written as those of larger qudits are."""
    if texts:
        return any(re.search(r"[(^†]|\*\*", text) for text in texts)
    with suppress(InputError, TypeError):  # an entry that is no integer has its own error
        others = set().union(*rows) - {0, 1, "0", "1"}
        return any(to_integer(entry, "an entry") not in (0, 1) for entry in others)
    return False


def _matrix_rows(checks: object, listed: list[Any], layout: str) -> list[Any]:
    """The rows (X powers | Z powers). An array is read whole, since one with a single column lists as a vector."""
    is_array = len(getattr(checks, "shape", ())) == 2
    rows, _ = _table(checks if is_array else listed, "the checks", layout)
    if not rows or len(rows[0]) % 2:
        raise InputError("a check needs an X power and a Z power for each qudit, so an even number of entries")
    return rows


def _space(dimension: Dimensions | None, count: int) -> PhaseSpace:
    if is_list(dimension):
        return PhaseSpace(0, to_list(dimension, "the qudit dimension"))
    each = to_integer(2 if dimension is None else dimension, "the qudit dimension", 2)
    return PhaseSpace(0, [each] * to_integer(count, "the length", 1, limits.MATRIX_SIDE // 2))


def qudit_code(
    checks: Checks | None = None,
    dimension: Dimensions | None = None,
    *,
    order: str = "qqpp",
    layout: str = "rows",
    hx: MatrixLike | None = None,
    hz: MatrixLike | None = None,
) -> Code:
    """A stabilizer code on qudits alone, from Pauli strings or a check matrix whose rows are (X powers | Z powers).

    `checks` may also hold Stim Pauli strings, or be a sparse matrix, a galois array or a qLDPC code. In its place,
    `hx` and `hz` give a CSS code. With `order` "qpqp", the columns of `checks` are X₁, Z₁, X₂, ….
    With `layout` "columns", each matrix is transposed first. A row may be a string of digits, such as "1100|0011".
    `dimension` is one number or one for each qudit; by default it is the order of the checks' field, or else 2.
    A Pauli string carries its phase; a matrix gets consistent ones.

    >>> qudit_code(["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]).dimension
    2
    >>> qudit_code(hx=[[1, 1, 1]], hz=[[1, 1, 1]], dimension=3).dimension
    3
    """
    order, layout = to_choice(order, "order", ORDERS), to_choice(layout, "layout", LAYOUTS)
    is_css = checks is None
    if any((half is not None) != is_css for half in (hx, hz)):
        raise InputError("give either the checks, or both hx and hz")
    if is_css and order != "qqpp":
        raise InputError("hx and hz have a column for each qudit, so they have no order")
    if comes_from(checks, "qldpc"):
        _check_qldpc(checks, order, layout)
    dimension = agreed_dimension(dimension, *map(modulus_of, (checks, hx, hz)))
    rows: list[Any]
    if is_css:
        rows = _css_rows(hx, hz, layout)
    elif comes_from(checks, "stim") and pauli_text(checks):
        rows = [checks]
    else:
        rows = digit_rows(to_list(checks, "the checks"))
    if not rows:
        raise InputError("there are no checks")
    texts = [text for row in rows if (text := pauli_text(row)) is not None]
    are_strings = len(texts) == len(rows)
    if are_strings and layout != "rows":
        raise InputError("Pauli strings have no layout")
    if not are_strings and not is_css:
        rows = _matrix_rows(checks, rows, layout)
    space = _space(dimension, qudit_count(texts) if are_strings else len(rows[0]) // 2)
    notes = [_TAKEN_AS_QUBITS] if dimension is None and _has_higher_powers(rows, texts) else []
    try:
        if are_strings:
            return with_notes(Code.from_operators([to_pauli(row, space) for row in rows]), notes)
        return with_notes(_from_matrix(rows, space, order, may_hint=not is_css), notes)
    except InvalidCodeError as error:
        raise InvalidCodeError("; ".join([str(error), *notes])) from None
