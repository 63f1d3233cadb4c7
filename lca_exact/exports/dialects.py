"""Named matrices as assignments in the syntax of other tools, exact or to any number of digits."""

from __future__ import annotations

import json
from typing import Any, NamedTuple

from lca_exact.exact.printing import LATEX, PYTHON, Syntax, decimal_text, latex_matrix_text, number_text
from lca_exact.exact.surd import Surd
from lca_exact.exports.pieces import Piece


class _Dialect(NamedTuple):
    numbers: Syntax
    root_two_pi: str
    matrix: str
    row: str
    between_rows: str
    vector: str
    statement: str
    between_entries: str = ", "
    word: str = '"{}"'


_CARET = Syntax("sqrt({})", "{}^({}/{})", "*", "{}/{}")
QUOTED = _Dialect(PYTHON, "sqrt(2*pi)", "[\n  {}\n]", "[{}]", ",\n  ", "[{}]", "{} = {}")
DIALECTS = {
    "toml": QUOTED,
    "mathematica": _Dialect(
        _CARET._replace(sqrt="Sqrt[{}]"), "Sqrt[2*Pi]", "{{{}}}", "{{{}}}", ",\n  ", "{{{}}}", "{} = {};"
    ),
    "julia": _Dialect(
        Syntax("sqrt({})", "{}^({}//{})", "*", "{}/{}", "{}//{}"),
        "sqrt(2*pi)",
        "[{}]",
        "{}",
        ";\n  ",
        "[{}]",
        "{} = {}",
        " ",
    ),
    "sage": _Dialect(_CARET, "sqrt(2*pi)", "matrix([{}])", "[{}]", ",\n  ", "[{}]", "{} = {}"),
    "pari": _Dialect(_CARET, "sqrt(2*Pi)", "Mat([{}])", "{}", "; ", "[{}]", "{} = {};"),
    # `latex_matrix_text` writes its matrices and vectors.
    "latex": _Dialect(LATEX, r"\sqrt{2\pi}", "", "", "", "", "\\[\n{} = {}\n\\]", word=r"\mathrm{{{}}}"),
}


def entry_texts(piece: Piece, dialect: _Dialect, digits: int | None) -> Any:
    if digits is not None and not piece.is_whole and piece.name != "phases":
        return piece.rounded(lambda entry: decimal_text(entry, digits))

    def exact(entry: Surd) -> str:
        text = number_text(entry, dialect.numbers)
        if not (piece.is_absolute and entry):
            return text
        return f"({text}){dialect.numbers.times}{dialect.root_two_pi}"

    return piece.entries(exact)


def statement(name: str, value: Any, format: str) -> str:
    dialect = DIALECTS[format]

    def entry(text: str) -> str:
        if format == "toml":
            return json.dumps(text)
        if "e" in text and format in ("mathematica", "latex"):
            mantissa, _, exponent = text.partition("e")
            return (
                f"{mantissa}*^{int(exponent)}"
                if format == "mathematica"
                else rf"{mantissa} \cdot 10^{{{int(exponent)}}}"
            )
        return text.replace(" ", "") if format == "julia" else text

    def matrix(rows: list[list[str]]) -> str:
        if format == "latex":
            return latex_matrix_text([list(map(entry, row)) for row in rows], "\n", "  ")
        lines = (dialect.row.format(dialect.between_entries.join(map(entry, row))) for row in rows)
        return dialect.matrix.format(dialect.between_rows.join(lines))

    if isinstance(value, str):
        text = dialect.word.format(value)
    elif isinstance(value[0], list):
        text = matrix(value)
    else:
        text = dialect.vector.format(", ".join(map(entry, value))) or matrix([value])
    first, _, second = name.partition("_")
    names = {
        "pari": "shift_" if name == "shift" else name,  # gp has a function of that name; our reader ignores the _
        "mathematica": first + second.title(),
        "latex": rf"\mathrm{{{first}}}" + (rf"_{{\mathrm{{{second}}}}}" if second else ""),
    }
    return dialect.statement.format(names.get(format, name), text) + "\n"
