"""Reading a qudit code from files of its checks, and saying how they were read."""

from __future__ import annotations

import os
import re
from contextlib import suppress
from typing import Any

from lca_exact.codes.code import Code
from lca_exact.constructions.qudit_codes import agreed_dimension, qudit_code
from lca_exact.errors import InputError, InvalidCodeError
from lca_exact.exact.coerce import is_list, to_integers
from lca_exact.phase_space.space import ORDERS
from lca_exact.reading.check_text import pauli_strings
from lca_exact.reading.code_files import Reading, with_notes
from lca_exact.reading.documents import Document, simplified
from lca_exact.reading.matrix_files import document_at, naming, only_value


def _document(source: str, dimension: Any, variable: str | None, key: str | None = None) -> Document:
    """A file of checks, or the Pauli strings that stand in place of its name."""
    if source != "-" and not os.path.exists(source) and not re.search("[./a-hj-z]", source):
        return Document(pauli_strings(source) or source.split(","), "Pauli strings")
    sizes = [2] if dimension is None else to_integers(dimension if is_list(dimension) else [dimension], "the dimension")
    with naming(source):
        document = document_at(source, variable, base=max([2, *sizes]))
        if not isinstance(document.content, dict):
            return document
        named = {simplified(name): value for name, value in document.content.items()}
        if named.keys() == {"hx", "hz"}:
            return document._replace(content=named[key] if key else named)
        if named.keys() in ({"hx"}, {"hz"}) and key not in named:
            raise InputError(f"the file holds only {next(iter(named))}; give it with the option of that name")
        return document._replace(content=only_value(document.content))


def _other_order_note(code: Code, rows: Any) -> list[str]:
    with suppress(InvalidCodeError):
        if Code(None, code.qudits, rows, layout="rows", order="qpqp") != code:
            return ["the checks also commute with --order qpqp, where X and Z alternate, and that gives another code"]
    return []


def _css_reading(hx: Any, hz: Any, dimension: Any, order: str | None, dialect: str) -> Reading:
    if any(isinstance(row, str) for rows in (hx, hz) if isinstance(rows, list) for row in rows):
        raise InputError("hx and hz must be matrices; give Pauli strings with --checks")
    code = qudit_code(None, dimension, order=order or ORDERS[0], hx=hx, hz=hz)
    return Reading(code, f"{dialect}, a check in each row of hx and hz")


def read_css_checks(hx: str, hz: str, dimension: Any, order: str | None, variable: str | None) -> Reading:
    """The CSS code from two files. `variable` names an array in both, or one in each with a comma between."""
    first, _, second = (variable or "").partition(",")
    x = _document(hx, dimension, first or None, "hx")
    z = x if hx == hz == "-" else _document(hz, dimension, second or first or None, "hz")
    dialect = " and ".join(dict.fromkeys([x.dialect, z.dialect]))
    if "X + iZ" in dialect:
        raise InputError("a complex matrix holds both X and Z, so give it with --checks")
    return _css_reading(x.content, z.content, agreed_dimension(dimension, x.modulus, z.modulus), order, dialect)


def read_checks(source: str, dimension: Any, order: str | None, variable: str | None) -> Reading:
    """The code from one file with a matrix, Pauli strings, or both hx and hz."""
    document = _document(source, dimension, variable)
    checks, dimension = document.content, agreed_dimension(dimension, document.modulus)
    if isinstance(checks, dict):
        return _css_reading(checks["hx"], checks["hz"], dimension, order, document.dialect)
    if document.is_split and order == "qpqp":
        raise InputError("the file itself tells X from Z, so --order qpqp does not apply")
    code = qudit_code(checks, dimension, order=order or ORDERS[0])
    count = f"{len(checks)} check{'s' * (len(checks) > 1)} on {len(code.qudits)} qudits"
    if isinstance(checks[0], str):
        return Reading(code, f"{document.dialect}, {count}")
    notes = [] if order or document.is_split else _other_order_note(code, checks)
    columns = "X and Z alternating" if order == "qpqp" else "(X | Z)"
    return Reading(with_notes(code, notes), f"{document.dialect}, {count}, as rows with {columns}")
