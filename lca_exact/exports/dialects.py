"""Named matrices as assignments in the syntax of other tools, exact or to any number of digits."""

from __future__ import annotations

import json
from typing import Any, NamedTuple

from lca_exact.exact.printing import LATEX, PYTHON, Syntax, decimal_text, latex_matrix_text, number_text
from lca_exact.exact.surd import Surd
from lca_exact.exports.pieces import Piece


class _Dialect(NamedTuple):
    """How a language writes things. Each {} stands for the parts inside."""

    numbers: Syntax
    root_two_pi: str = "sqrt(2*pi)"
    matrix: str = "[{}]"
    row: str = "[{}]"
    between_rows: str = ",\n  "
    between_entries: str = ", "
    vector: str = "[{}]"
    word: str = '"{}"'
    statement: str = "{} = {}"


_CARET = Syntax("sqrt({})", "{}^({}/{})", "*", "{}/{}")
_JULIA = Syntax("sqrt({})", "{}^({}//{})", "*", "{}/{}", "{}//{}")
QUOTED = _Dialect(PYTHON, matrix="[\n  {}\n]")
DIALECTS = {
    "toml": QUOTED,
    "mathematica": _Dialect(
        _CARET._replace(sqrt="Sqrt[{}]"),
        root_two_pi="Sqrt[2*Pi]",
        matrix="{{{}}}",
        row="{{{}}}",
        vector="{{{}}}",
        statement="{} = {};",
    ),
    "julia": _Dialect(_JULIA, row="{}", between_rows=";\n  ", between_entries=" "),
    "sage": _Dialect(_CARET, matrix="matrix([{}])"),
    "pari": _Dialect(
        _CARET, root_two_pi="sqrt(2*Pi)", matrix="Mat([{}])", row="{}", between_rows="; ", statement="{} = {};"
    ),
    # `latex_matrix_text` writes its matrices and vectors.
    "latex": _Dialect(LATEX, root_two_pi=r"\sqrt{2\pi}", word=r"\mathrm{{{}}}", statement="\\[\n{} = {}\n\\]"),
}


def entry_texts(piece: Piece, dialect: _Dialect, digits: int | None) -> Any:
    """The entries as a list or as rows of texts: exact, or rounded if `digits` is given and rounding is safe."""
    if digits is not None and not piece.is_whole and piece.name != "phases":
        return piece.rounded(lambda entry: decimal_text(entry, digits))

    def exact(entry: Surd) -> str:
        text = number_text(entry, dialect.numbers)
        if not (piece.is_absolute and entry):
            return text
        return f"({text}){dialect.numbers.times}{dialect.root_two_pi}"

    return piece.entries(exact)


def _entry(text: str, format: str) -> str:
    mantissa, _, exponent = text.partition("e")
    if format == "toml":
        return json.dumps(text)
    if exponent and format == "mathematica":
        return f"{mantissa}*^{int(exponent)}"
    if exponent and format == "latex":
        return rf"{mantissa} \cdot 10^{{{int(exponent)}}}"
    return text.replace(" ", "") if format == "julia" else text


def _matrix(rows: list[list[str]], format: str) -> str:
    dialect = DIALECTS[format]
    entries = [[_entry(text, format) for text in row] for row in rows]
    if format == "latex":
        return latex_matrix_text(entries, "\n", "  ")
    lines = (dialect.row.format(dialect.between_entries.join(row)) for row in entries)
    return dialect.matrix.format(dialect.between_rows.join(lines))


def _name(name: str, format: str) -> str:
    first, _, second = name.partition("_")
    if format == "mathematica":
        return first + second.title()
    if format == "latex":
        return rf"\mathrm{{{first}}}" + (rf"_{{\mathrm{{{second}}}}}" if second else "")
    if (format, name) == ("pari", "shift"):  # gp has a function of that name; our reader ignores the _
        return "shift_"
    return name


def statement(name: str, value: Any, format: str) -> str:
    """The assignment of a word, a list of entries or a list of rows to a name."""
    dialect = DIALECTS[format]
    if isinstance(value, str):
        text = dialect.word.format(value)
    elif isinstance(value[0], list):
        text = _matrix(value, format)
    elif format == "latex":
        text = _matrix([value], format)
    else:
        text = dialect.vector.format(", ".join(_entry(entry, format) for entry in value))
    return dialect.statement.format(_name(name, format), text) + "\n"
