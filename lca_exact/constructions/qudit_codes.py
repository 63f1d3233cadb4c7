"""Stabilizer codes on qudits alone, from their checks."""

from __future__ import annotations

from typing import Any

from lca_exact.codes.code import Code
from lca_exact.errors import InputError, InvalidCodeError
from lca_exact.exact.coerce import is_list, to_choice, to_integer, to_integers, to_list, to_rows
from lca_exact.exact.foreign import comes_from, modulus_of
from lca_exact.phase_space.pauli_strings import pauli_length, pauli_text, to_pauli
from lca_exact.phase_space.space import ORDERS, PhaseSpace, other_order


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


def _css_rows(hx: Any, hz: Any) -> list[list[Any]]:
    (x_rows, x_width), (z_rows, z_width) = to_rows(hx, "hx"), to_rows(hz, "hz")
    if x_rows and z_rows and x_width != z_width:
        raise InputError(f"hx has {x_width} columns and hz has {z_width}, but each needs one for each qudit")
    return [[*row, *[0] * x_width] for row in x_rows] + [[*[0] * z_width, *row] for row in z_rows]


def _check_qldpc(code: Any, order: str) -> None:
    if not hasattr(code, "is_subsystem_code"):
        raise InputError("this qLDPC code is classical; give it as hx or hz")
    if code.is_subsystem_code:
        raise InputError("this qLDPC code is a subsystem code, and only stabilizer codes are supported")
    if order != "qqpp":
        raise InputError("a qLDPC code has its own order, so give none")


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


def qudit_code(
    checks: Any = None, dimension: Any = None, *, order: str = "qqpp", hx: Any = None, hz: Any = None
) -> Code:
    """A stabilizer code on qudits alone, from Pauli strings or a check matrix whose rows are (X powers | Z powers).

    `checks` may also hold Stim Pauli strings, or be a sparse matrix, a galois array or a qLDPC code. In its place,
    `hx` and `hz` give a CSS code. With `order` "qpqp", the columns of `checks` are X₁, Z₁, X₂, ….
    `dimension` is one number or one for each qudit; by default it is the order of the checks' field, or else 2.
    A Pauli string carries its phase; a matrix gets consistent ones.

    >>> qudit_code(["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]).dimension
    2
    >>> qudit_code(hx=[[1, 1, 1]], hz=[[1, 1, 1]], dimension=3).dimension
    3
    """
    order, is_css = to_choice(order, "order", ORDERS), checks is None
    if (hx is None, hz is None) != (not is_css, not is_css):
        raise InputError("give either the checks, or both hx and hz")
    if is_css and order != "qqpp":
        raise InputError("hx and hz have a column for each qudit, so they have no order")
    if comes_from(checks, "qldpc"):
        _check_qldpc(checks, order)
    dimension = agreed_dimension(dimension, *map(modulus_of, (checks, hx, hz)))
    rows = _css_rows(hx, hz) if is_css else to_list(checks, "the checks")
    if not rows:
        raise InputError("there are no checks")
    texts = [text for row in rows if (text := pauli_text(row)) is not None]
    are_strings = len(texts) == len(rows)
    count = max(map(pauli_length, texts)) if are_strings else len(to_list(rows[0], "the first check")) // 2
    if not is_list(dimension):
        each = to_integer(2 if dimension is None else dimension, "the qudit dimension", 2)
        dimension = [each] * to_integer(count, "the length", 1, 2000)
    space = PhaseSpace(0, dimension)
    if are_strings:
        return Code.from_operators([to_pauli(row, space) for row in rows])
    return _from_matrix(rows, space, order, may_hint=not is_css)
