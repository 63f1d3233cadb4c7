"""Reading a qudit code from files of its checks, and saying how they were read."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from lca_exact.codes.code import Code, with_notes
from lca_exact.constructions.qudit_codes import Dimensions, agreed_dimension, listed_dimensions, qudit_code
from lca_exact.errors import InputError
from lca_exact.exact.inputs import MatrixLike
from lca_exact.reading.check_text import pauli_dialect, pauli_strings
from lca_exact.reading.code_files import Reading
from lca_exact.reading.documents import Document, Fields, simplified
from lca_exact.reading.matrix_files import document_at, naming, only_value, pauli_list


class _Choice(NamedTuple):
    value: str
    meaning: str


_OTHER = {"order": _Choice("qpqp", "X and Z alternate"), "layout": _Choice("columns", "each is a column")}


def _document(source: str, dimension: Dimensions | None, variable: str | None, key: str | None = None) -> Document:
    """A file of checks, or the Pauli strings that stand in place of its name."""
    if source != "-" and not os.path.exists(source) and not re.search("[./a-hj-z]", source):
        strings = pauli_strings(source) or source.split(",")
        return Document(strings, pauli_dialect(source, strings) if pauli_list(strings) else "strings of digits")
    sizes = [2] if dimension is None else listed_dimensions(dimension)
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


class CheckOptions(NamedTuple):
    """How to read checks. None leaves it to the file, and then to the default."""

    dimension: Dimensions | None = None
    order: str | None = None
    layout: str | None = None
    variable: str | None = None


def _built(matrices: Fields, given: CheckOptions, open_choices: list[str]) -> Code:
    """The code, with a note on each open choice that could go the other way. An error says if that would help."""
    taken = {"order": given.order or "qqpp", "layout": given.layout or "rows"}
    rivals = {}
    for name in open_choices:
        if getattr(given, name) is None:
            with suppress(InputError):
                other = taken | {name: _OTHER[name].value}
                rivals[name] = qudit_code(**matrices, dimension=given.dimension, **other)
    try:
        code = qudit_code(**matrices, dimension=given.dimension, **taken)
    except InputError as error:
        if "layout" not in rivals:
            raise
        raise type(error)(f"{error}; they make a code with --layout columns") from None
    notes = [
        f"the checks also commute with --{name} {_OTHER[name].value}, where {_OTHER[name].meaning}, "
        "and that gives another code"
        for name, rival in rivals.items()
        if rival != code
    ]
    return with_notes(code, notes)


def _css_reading(hx: MatrixLike, hz: MatrixLike, given: CheckOptions, dialect: str, doubts: Sequence[str]) -> Reading:
    if pauli_list(hx) or pauli_list(hz):
        raise InputError("hx and hz must be matrices; give Pauli strings with --checks")
    code = with_notes(_built({"hx": hx, "hz": hz}, given, ["layout"]), doubts)
    return Reading(code, f"{dialect}, a check in each {'column' if given.layout == 'columns' else 'row'} of hx and hz")


def read_css_checks(hx: str, hz: str, given: CheckOptions) -> Reading:
    """The CSS code from two files. The variable names an array in both, or one in each with a comma between."""
    first, _, second = (given.variable or "").partition(",")
    x = _document(hx, given.dimension, first or None, "hx")
    z = x if hx == hz == "-" else _document(hz, given.dimension, second or first or None, "hz")
    dialect = " and ".join(dict.fromkeys([x.dialect, z.dialect]))
    if "X + iZ" in dialect:
        raise InputError("a complex matrix holds both X and Z, so give it with --checks")
    given = given._replace(dimension=agreed_dimension(given.dimension, x.modulus, z.modulus))
    return _css_reading(x.content, z.content, given, dialect, list(dict.fromkeys(x.doubts + z.doubts)))


def read_checks(source: str, given: CheckOptions) -> Reading:
    """The code from one file with a matrix, Pauli strings, or both hx and hz."""
    if simplified(given.variable or "") in ("hx", "hz"):
        raise InputError(f"{given.variable} is half of a CSS code; use --hx and --hz, with --variable HX,HZ")
    document = _document(source, given.dimension, given.variable)
    checks = document.content
    given = given._replace(dimension=agreed_dimension(given.dimension, document.modulus))
    if isinstance(checks, dict):
        return _css_reading(checks["hx"], checks["hz"], given, document.dialect, document.doubts)
    if document.is_split and (given.order == "qpqp" or given.layout == "columns"):
        raise InputError("the file itself tells X from Z, so --order qpqp and --layout columns do not apply")
    are_strings = bool(pauli_list(checks))
    open_choices = [] if are_strings or document.is_split else ["order", "layout"]
    code = with_notes(_built({"checks": checks}, given, open_choices), document.doubts)
    checks_count, qudits = len(code.table), len(code.qudits)
    count = f"{checks_count} check{'s' * (checks_count > 1)} on {qudits} qudit{'s' * (qudits > 1)}"
    if are_strings:
        return Reading(code, f"{document.dialect}, {count}")
    columns = "X and Z alternating" if given.order == "qpqp" else "(X | Z)"
    return Reading(code, f"{document.dialect}, {count}, as {given.layout or 'rows'} with {columns}")
