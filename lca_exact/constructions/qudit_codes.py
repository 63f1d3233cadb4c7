"""Stabilizer codes on qudits alone, from their checks."""

from __future__ import annotations

import re
from contextlib import suppress
from typing import Any

from lca_exact.codes.code import Code, with_notes
from lca_exact.codes.generators import LAYOUTS
from lca_exact.errors import InputError, InvalidCodeError
from lca_exact.exact.coerce import is_list, to_choice, to_integer, to_integers, to_list, to_rows
from lca_exact.exact.foreign import comes_from, modulus_of
from lca_exact.phase_space.pauli_strings import digit_rows, pauli_length, pauli_text, to_pauli
from lca_exact.phase_space.space import ORDERS, PhaseSpace, other_order

_TAKEN_AS_QUBITS = "the checks have powers that qubits do not need, and were read mod 2 since no dimension was given"


def agreed_dimension(dimension: Any, *moduli: int | None) -> Any:
    """The dimension that was given, or else the modulus that the checks carry, or else None. All must agree."""
    known = sorted({modulus for modulus in moduli if modulus})
    if len(known) > 1:
        raise InputError(f"some checks are over the integers mod {known[0]}, and others mod {known[1]}")
    if dimension is None or not known:
        return known[0] if known else dimension
    if set(to_integers(dimension if is_list(dimension) else [dimension], "the qudit dimension")) != set(known):
        raise InputError(f"the checks are over the integers mod {known[0]}, so the qudits must have that dimension")
    return dimension


def _table(value: Any, name: str, layout: str) -> tuple[list[Any], int]:
    """A check in each row, and the length of one. A flat list is a single check."""
    is_flat = is_list(value) and len(getattr(value, "shape", ())) < 2
    if is_flat and (entries := digit_rows(to_list(value, name))):
        value = entries if is_list(entries[0]) else [entries]
    rows, width = to_rows(value, name)
    return (rows, width) if layout == "rows" else ([list(column) for column in zip(*rows)], len(rows))


def _css_rows(hx: Any, hz: Any, layout: str) -> list[list[Any]]:
    (x_rows, x_width), (z_rows, z_width) = _table(hx, "hx", layout), _table(hz, "hz", layout)
    if x_rows and z_rows and x_width != z_width:
        raise InputError(f"hx has {x_width} columns and hz has {z_width}, but each needs one for each qudit")
    return [[*row, *[0] * x_width] for row in x_rows] + [[*[0] * z_width, *row] for row in z_rows]


def _check_qldpc(code: Any, order: str, layout: str) -> None:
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


def qudit_code(
    checks: Any = None,
    dimension: Any = None,
    *,
    order: str = "qqpp",
    layout: str = "rows",
    hx: Any = None,
    hz: Any = None,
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
    order, is_css = to_choice(order, "order", ORDERS), checks is None
    layout = to_choice(layout, "layout", LAYOUTS)
    if (hx is None, hz is None) != (not is_css, not is_css):
        raise InputError("give either the checks, or both hx and hz")
    if is_css and order != "qqpp":
        raise InputError("hx and hz have a column for each qudit, so they have no order")
    if comes_from(checks, "qldpc"):
        _check_qldpc(checks, order, layout)
    dimension = agreed_dimension(dimension, *map(modulus_of, (checks, hx, hz)))
    if comes_from(checks, "stim") and pauli_text(checks):
        checks = [checks]
    rows = _css_rows(hx, hz, layout) if is_css else digit_rows(to_list(checks, "the checks"))
    if not rows:
        raise InputError("there are no checks")
    texts = [text for row in rows if (text := pauli_text(row)) is not None]
    are_strings = len(texts) == len(rows)
    if are_strings and layout != "rows":
        raise InputError("Pauli strings have no layout")
    if not are_strings and not is_css:
        rows = _table(checks if len(getattr(checks, "shape", ())) == 2 else rows, "the checks", layout)[0]
    if not are_strings and (not rows or len(rows[0]) % 2):
        raise InputError("a check needs an X power and a Z power for each qudit, so an even number of entries")
    count = max(map(pauli_length, texts)) if are_strings else len(rows[0]) // 2
    notes = [_TAKEN_AS_QUBITS] if dimension is None and _has_higher_powers(rows, texts) else []
    if not is_list(dimension):
        each = to_integer(2 if dimension is None else dimension, "the qudit dimension", 2)
        dimension = [each] * to_integer(count, "the length", 1, 2000)
    space = PhaseSpace(0, dimension)
    try:
        if are_strings:
            return with_notes(Code.from_operators([to_pauli(row, space) for row in rows]), notes)
        return with_notes(_from_matrix(rows, space, order, may_hint=not is_css), notes)
    except InvalidCodeError as error:
        raise InvalidCodeError("; ".join([str(error), *notes])) from None
