"""Stabilizer codes on qudits alone, from their checks."""

from __future__ import annotations

from typing import Any

from lca_exact.codes.code import Code
from lca_exact.errors import InputError, InvalidCodeError
from lca_exact.exact.coerce import is_list, to_integer, to_list
from lca_exact.phase_space.pauli_strings import pauli_length, to_pauli
from lca_exact.phase_space.space import PhaseSpace, other_order


def qudit_code(checks: Any, dimension: Any = 2, *, order: str = "qqpp") -> Code:
    """A stabilizer code on qudits alone, from Pauli strings or a check matrix whose rows are (X powers | Z powers).

    `dimension` is one number or one for each qudit. A Pauli string carries its phase; a matrix gets consistent ones.

    >>> qudit_code(["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]).dimension
    2
    """
    rows = to_list(checks, "the checks")
    if not rows:
        raise InputError("there are no checks")
    strings = all(isinstance(row, str) for row in rows)
    count = max(map(pauli_length, rows)) if strings else len(to_list(rows[0], "the first check")) // 2
    if not is_list(dimension):
        dimension = [to_integer(dimension, "the qudit dimension", 2)] * to_integer(count, "the length", 1, 2000)
    space = PhaseSpace(0, dimension)
    if strings:
        return Code.from_operators([to_pauli(row, space) for row in rows])
    try:
        return Code(None, space.qudits, rows, layout="rows", order=order)
    except InvalidCodeError as error:
        other = other_order(order)
        try:
            Code(None, space.qudits, rows, layout="rows", order=other)
        except InvalidCodeError:
            raise error from None
        raise InvalidCodeError(f"{error}; they commute in {other} order, so give order {other}") from None
