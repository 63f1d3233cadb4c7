"""Codes and gates for other tools: correctly rounded arrays, decimals to any length, and exact text."""

from __future__ import annotations

import io
import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

from flint import arb, ctx

from lca_exact.codes.code import Code
from lca_exact.codes.generators import LAYOUTS
from lca_exact.codes.morita import MoritaDuality
from lca_exact.errors import InputError, NotApplicableError, require
from lca_exact.exact.balls import to_ball, to_fraction
from lca_exact.exact.coerce import to_choice, to_integer
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.printing import LATEX, PYTHON, Syntax, decimal_text, number_text
from lca_exact.exact.surd import Surd
from lca_exact.files import path_text, write_file
from lca_exact.formats.matrix_files import root_of_hbar
from lca_exact.phase_space.gate import Gate
from lca_exact.phase_space.space import ORDERS, interleaved
from lca_exact.proofs import fields

PARTS = ("stabilizers", "logicals")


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
_QUOTED = _Dialect(PYTHON, "sqrt(2*pi)", "[\n  {}\n]", "[{}]", ",\n  ", "[{}]", "{} = {}")
_DIALECTS = {
    "toml": _QUOTED,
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
    "latex": _Dialect(
        LATEX,
        r"\sqrt{2\pi}",
        "\\begin{{pmatrix}}\n  {}\n\\end{{pmatrix}}",
        "{}",
        " \\\\\n  ",
        "",
        "\\[\n{} = {}\n\\]",
        " & ",
        r"\mathrm{{{}}}",
    ),
}
FORMATS = ("json", *_DIALECTS, "csv", "npy", "npz")
_SUFFIXES = {"m": "mathematica", "wl": "mathematica", "jl": "julia", "gp": "pari", "tex": "latex"}


@dataclass(frozen=True)
class Arrays:
    """For operators, `cv` and `dv` hold the vectors. For a gate they are V_cv and V_dv, and `shift` is set."""

    cv: Any
    dv: Any
    phases: Any
    qudits: tuple[int, ...]
    shift: Any = None


class _Piece(NamedTuple):
    """A named matrix or list. If `is_absolute`, each entry stands for itself times √(2π)."""

    name: str
    values: ExactMatrix
    is_list: bool = False
    is_absolute: bool = False
    is_whole: bool = False

    def entries(self, convert: Callable[[Surd], Any]) -> Any:
        convert = cache(convert) if self.values.shape[0] > 20 else convert
        rows = [[convert(entry) for entry in row] for row in self.values.surds()]
        return rows[0] if self.is_list else rows

    def rounded(self, convert: Callable[[Surd], Any]) -> Any:
        """Each entry through a rounding function. With √(2π), we refine a ball until both of its ends round alike."""

        def absolute(entry: Surd) -> Any:
            precision = 128
            while True:
                with ctx.workprec(precision):
                    ball = to_ball(entry) * (2 * arb.pi()).sqrt()
                    low, high = (convert(Surd.of(to_fraction(end))) for end in (ball.lower(), ball.upper()))
                if low == high:
                    return low
                precision *= 2

        return self.entries(absolute if self.is_absolute else convert)


def _pieces(subject: Any, part: str, layout: str, order: str, hbar: Any) -> tuple[list[_Piece], dict[str, str]]:
    """The matrices to write, and the words that say how."""
    words = {"layout": to_choice(layout, "layout", LAYOUTS), "order": to_choice(order, "order", ORDERS)}
    scale, absolute = Surd.of(1), hbar is not None
    if absolute:
        scale = root_of_hbar(hbar)
        words |= {"units": "absolute", "hbar": number_text(scale * scale)}

    def at(size: int) -> list[int]:
        return interleaved(size // 2) if words["order"] == "qpqp" else list(range(size))

    def row(name: str, values: Any, **flags: bool) -> _Piece:
        return _Piece(name, ExactMatrix.from_rows([values], len(values)), is_list=True, **flags)

    if isinstance(subject, Gate):
        if words.pop("layout") == "rows":
            raise InputError(
                "a gate's matrix acts on columns, so it has no layout by rows; transpose it if you need to"
            )
        v_cv, v_dv = (m.take(at(m.shape[0]), at(m.shape[1])) for m in (subject.v_cv, subject.v_dv))
        return [
            _Piece("v_cv", v_cv),
            row("shift", [subject.offset[i] * scale for i in at(len(subject.offset))], is_absolute=absolute),
            row("qudits", subject.source.qudits, is_whole=True),
            row("target_qudits", subject.target.qudits, is_whole=True),
            _Piece("v_dv", v_dv, is_whole=True),
            row("phases", [subject.images.phases[i] for i in at(v_dv.shape[1])]),
        ], words
    if not isinstance(subject, Code):
        raise InputError(f"a Code or a Gate can be exported, but not a {type(subject).__name__}")
    is_logical = to_choice(part, "the part", PARTS) == "logicals"
    table, letter = (subject.logical_table, "s") if is_logical else (subject.table, "t")
    cv, dv = (m.take(at(m.shape[0])) for m in (table.shifts * scale, ExactMatrix.of(table.powers)))
    cv, dv = (cv.T, dv.T) if words["layout"] == "rows" else (cv, dv)
    pieces = [_Piece(f"{letter}_cv", cv, is_absolute=absolute), row("qudits", subject.qudits, is_whole=True)]
    return [*pieces, _Piece(f"{letter}_dv", dv, is_whole=True), row("phases", table.phases)], words


def _array(piece: _Piece) -> Any:
    np = require("numpy", "numpy")
    shape = piece.values.shape[piece.is_list :]
    try:
        if piece.is_whole:
            return np.array(piece.entries(lambda entry: int(entry.floor())), dtype=np.int64).reshape(shape)
        if np.isfinite(array := np.array(piece.rounded(float), dtype=np.float64).reshape(shape)).all():
            return array
    except OverflowError:
        pass
    raise NotApplicableError(f"{piece.name} has an entry too large for 64 bits; export it as text instead")


def to_numpy(
    subject: Code | Gate, part: str = "stabilizers", *, layout: str = "columns", order: str = "qqpp", hbar: Any = None
) -> Arrays:
    """A code's "stabilizers" or "logicals" (X̄₁, …, Z̄₁, …), or a gate, with each float correctly rounded.

    Displacements are in units of √(2π), or absolute if `hbar` is given.
    """
    arrays = {
        piece.name.removeprefix("target_").split("_")[-1]: _array(piece)
        for piece in _pieces(subject, part, layout, order, hbar)[0]
    }
    return Arrays(arrays["cv"], arrays["dv"], arrays["phases"], tuple(arrays["qudits"].tolist()), arrays.get("shift"))


def _texts(piece: _Piece, dialect: _Dialect, digits: int | None) -> Any:
    if digits is not None and not piece.is_whole and piece.name != "phases":
        return piece.rounded(lambda entry: decimal_text(entry, digits))

    def exact(entry: Surd) -> str:
        text = number_text(entry, dialect.numbers)
        if not (piece.is_absolute and entry):
            return text
        return f"({text}){dialect.numbers.times}{dialect.root_two_pi}"

    return piece.entries(exact)


def _statement(name: str, value: Any, format: str) -> str:
    dialect = _DIALECTS[format]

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
        "mathematica": first + second.title(),
        "latex": rf"\mathrm{{{first}}}" + (rf"_{{\mathrm{{{second}}}}}" if second else ""),
    }
    return dialect.statement.format(names.get(format, name), text) + "\n"


def _construction(code: Code) -> dict[str, Any]:
    """The fields of a code file that keep how the code was made."""
    origin = code.origin
    if isinstance(origin, MoritaDuality):
        own = {"t_cv": origin.t_cv, "q": origin.q, "r": origin.r, "clifford": origin.clifford}
        return {"theta": origin.theta, "z": origin.z} | own
    return fields.simple_fields(origin) if origin else fields.generator_fields(code)


def export(
    subject: Code | Gate,
    format: str = "json",
    part: str = "stabilizers",
    *,
    layout: str = "columns",
    order: str = "qqpp",
    hbar: Any = None,
    digits: int | None = None,
) -> str | bytes:
    """A code or gate as json, toml, mathematica, julia, sage, pari, latex or csv text, or as npy or npz bytes.

    Text is exact unless `digits` asks for correctly rounded decimals. The other arguments are those of `to_numpy`.

    >>> from lca_exact import simple_code
    >>> print(export(simple_code(1, 2), "julia"))
    t_cv = [sqrt(2) 0;
      0 sqrt(2)]
    phases = [0, 0]
    layout = "columns"
    order = "qqpp"
    """
    format = to_choice(format, "the format", FORMATS)
    digits = None if digits is None else to_integer(digits, "digits", 1, 100_000)
    pieces, words = _pieces(subject, part, layout, order, hbar)
    pieces = [piece for piece in pieces if all(piece.values.shape)]
    if not pieces or (isinstance(subject, Code) and pieces[-1].name != "phases"):
        if format != "json" or part != PARTS[0]:
            raise NotApplicableError("there are no operators to export")
        pieces = []
    if format in ("csv", "npy"):
        if pieces[0].name[2:] != "cv" or any(piece.values for piece in pieces[1:]):
            raise NotApplicableError(
                f"{format} holds one bare matrix, and would lose the qudits, phases or shift; use json or npz"
            )
        if format == "csv":
            return "".join(",".join(row) + "\n" for row in _texts(pieces[0], _QUOTED, digits))
    if format in ("npy", "npz"):
        np, stream = require("numpy", "numpy"), io.BytesIO()
        if format == "npy":
            np.save(stream, _array(pieces[0]))
        else:  # phases go as text, because a rounded phase could not be read back
            arrays = {p.name: np.array(p.entries(number_text)) if p.name == "phases" else _array(p) for p in pieces}
            np.savez(stream, **arrays, **words)
        return stream.getvalue()
    content = {piece.name: _texts(piece, _DIALECTS.get(format, _QUOTED), digits) for piece in pieces} | words
    if format != "json":
        return "".join(_statement(name, value, format) for name, value in content.items())
    if isinstance(subject, Code) and part == PARTS[0] and digits is None:
        if words == {"layout": "columns", "order": "qqpp"} or not pieces:
            content = _construction(subject)
        if subject.chosen_logicals is not None:
            content["logicals"] = fields.logical_fields(subject)
    kind = "gate" if isinstance(subject, Gate) else "code" if part == PARTS[0] else "logicals"
    return fields.json_text(fields.plain({"format": f"lca-exact-{kind}", "version": 1} | content)) + "\n"


def format_of(path: Any) -> str:
    """The format that a file's name suggests, or else json."""
    suffix = path_text(path).rpartition(".")[2].lower()
    return suffix if suffix in FORMATS else _SUFFIXES.get(suffix, "json")


def save(subject: Code | Gate, path: Any, **options: Any) -> None:
    """Write a code or gate whole or not at all, in the format that the file's name suggests. Options are `export`'s."""
    options.setdefault("format", format_of(path))
    write_file(path, export(subject, **options))
