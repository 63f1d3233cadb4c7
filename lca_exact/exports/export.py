"""Writing a code or gate as a file, for us or for another tool."""

from __future__ import annotations

import io
from typing import Any, TypedDict, Unpack

from lca_exact.codes.code import Code
from lca_exact.codes.morita import MoritaDuality
from lca_exact.codes.reduced_basis import on_reduced_basis
from lca_exact.errors import NotApplicableError, require
from lca_exact.exact.coerce import to_choice, to_integer
from lca_exact.exact.inputs import DecimalNumber
from lca_exact.exact.parse import parse_number
from lca_exact.exact.printing import decimal_text, number_text
from lca_exact.exports.arrays import array_of
from lca_exact.exports.dialects import DIALECTS, QUOTED, entry_texts, statement
from lca_exact.exports.pieces import PARTS, Piece, pieces_of
from lca_exact.files import FilePath, path_text, write_file
from lca_exact.phase_space.gate import Gate
from lca_exact.proofs import fields

FORMATS = ("json", *DIALECTS, "csv", "npy", "npz")
BASES = ("given", "reduced")
_TYPED_DIGITS = 4  # a decimal that is no longer than this may be taken for one that someone typed
_SUFFIXES = {"m": "mathematica", "wl": "mathematica", "jl": "julia", "gp": "pari", "tex": "latex"}


class ExportOptions(TypedDict, total=False):
    """The arguments of `export` after its subject."""

    format: str
    part: str
    layout: str
    order: str
    hbar: DecimalNumber | None
    digits: int | None
    basis: str


def _construction(code: Code) -> dict[str, Any]:
    """The fields of a code file that keep how the code was made."""
    origin = code.origin
    if isinstance(origin, MoritaDuality):
        own = {"t_cv": origin.t_cv, "q": origin.q, "r": origin.r, "clifford": origin.clifford}
        return {"theta": origin.theta, "z": origin.z} | own
    return fields.simple_fields(origin) if origin and isinstance(origin, tuple) else fields.generator_fields(code)


def _provisos(code: Code, first: Piece, digits: int | None, format: str) -> dict[str, str]:
    """What a reader must know to trust the generators no more than they deserve."""
    provisos = {}
    if code.snap and code.snap.relative_uncertainty:
        provisos["relative_uncertainty"] = repr(code.snap.relative_uncertainty)
    if digits is None or first.name != "t_cv" or format in ("npy", "npz") or first.is_absolute:
        return provisos
    entries = {entry for row in first.values.surds() for entry in row}
    printed = {entry: parse_number(decimal_text(entry, min(digits, 20)), decimals=True) for entry in entries}
    is_whole = digits <= 20 and not any(value.mod_one() for value in printed.values())
    if (is_whole or digits <= _TYPED_DIGITS) and any(entry != value for entry, value in printed.items()):
        if is_whole and format == "csv":
            raise NotApplicableError(
                "every entry rounds to a whole number, so the csv would pass for another, exact code; give more digits"
            )
        provisos["rounded_digits"] = str(digits)
    return provisos


def _bare_matrix(pieces: list[Piece], format: str, digits: int | None) -> str | bytes:
    """The part on the modes as csv or npy, if there is no other."""
    first, *others = pieces
    if not first.name.endswith("_cv") or any(piece.values for piece in others):
        raise NotApplicableError(
            f"{format} holds one bare matrix, and would lose the qudits, phases or shift; use json or npz"
        )
    if format == "csv":
        return "".join(",".join(row) + "\n" for row in entry_texts(first, QUOTED, digits))
    stream = io.BytesIO()
    require("numpy", "numpy").save(stream, array_of(first))
    return stream.getvalue()


def _archive(pieces: list[Piece], words: dict[str, str]) -> bytes:
    """An npz file. Phases go as text, because a rounded phase could not be read back."""
    np, stream = require("numpy", "numpy"), io.BytesIO()
    arrays = {
        piece.name: np.array(piece.entries(number_text)) if piece.name == "phases" else array_of(piece)
        for piece in pieces
    }
    np.savez(stream, **arrays, **words)
    return stream.getvalue()


def export(
    subject: Code | Gate,
    format: str = "json",
    part: str = "stabilizers",
    *,
    layout: str = "columns",
    order: str = "qqpp",
    hbar: DecimalNumber | None = None,
    digits: int | None = None,
    basis: str = "given",
) -> str | bytes:
    """The `subject`, a code or a gate, as the text or the bytes of a file.

    `format` is json, toml, mathematica, julia, sage, pari, latex or csv for text, and npy or npz for bytes. Text is
    exact unless `digits` asks for correctly rounded decimals. With `basis` "reduced", a code is written on short
    generators, none redundant, which rounding harms least. `part`, `layout`, `order` and `hbar` are as for `to_numpy`.
    A snapped code keeps its `relative_uncertainty` in every format but csv and npy.

    >>> from lca_exact import simple_code
    >>> print(export(simple_code(1, 2), "julia"))
    t_cv = [sqrt(2) 0;
      0 sqrt(2)]
    phases = [0, 0]
    layout = "columns"
    order = "qqpp"
    """
    format = to_choice(format, "the format", FORMATS)
    part = to_choice(part, "the part", PARTS) if isinstance(subject, Code) else part
    digits = None if digits is None else to_integer(digits, "digits", 1, 100_000)
    if to_choice(basis, "the basis", BASES) == "reduced":
        if not isinstance(subject, Code):
            raise NotApplicableError("only a code has a basis to reduce")
        subject = on_reduced_basis(subject) if part == PARTS[0] else subject
    pieces, words = pieces_of(subject, part, layout, order, hbar)
    pieces = [piece for piece in pieces if all(piece.values.shape)]
    if not pieces or (isinstance(subject, Code) and pieces[-1].name != "phases"):
        if format != "json" or part != PARTS[0]:
            raise NotApplicableError("there are no operators to export")
        pieces = []
    provisos = {}
    if isinstance(subject, Code) and part == PARTS[0] and pieces:
        provisos = _provisos(subject, pieces[0], digits, format)
    if format in ("csv", "npy"):
        return _bare_matrix(pieces, format, digits)
    if format == "npz":
        return _archive(pieces, words | provisos)
    content = {piece.name: entry_texts(piece, DIALECTS.get(format, QUOTED), digits) for piece in pieces} | words
    if format != "json":
        return "".join(statement(name, value, format) for name, value in (content | provisos).items())
    if isinstance(subject, Code) and part == PARTS[0] and digits is None:
        if words == {"layout": "columns", "order": "qqpp"} or not pieces:
            content = _construction(subject)
        if subject.chosen_logicals is not None:
            content["logicals"] = fields.logical_fields(subject)
    kind = "gate" if isinstance(subject, Gate) else "code" if part == PARTS[0] else "logicals"
    heading = {"format": f"lca-exact-{kind}", "version": 2 if provisos else 1}
    return fields.json_text(fields.plain(heading | content | provisos)) + "\n"


def format_of(path: FilePath) -> str:
    """The format that a file's name suggests, or else json."""
    suffix = path_text(path).rpartition(".")[2].lower()
    return suffix if suffix in FORMATS else _SUFFIXES.get(suffix, "json")


def save(subject: Code | Gate, path: FilePath, **options: Unpack[ExportOptions]) -> None:
    """Write the `subject`, a code or a gate, to `path`, whole or not at all.

    The `options` are those of `export`. The format is by default the one that the file's name suggests.

    >>> import pathlib, tempfile
    >>> from lca_exact import load, simple_code
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save(simple_code(3, 2), path := pathlib.Path(folder, "code.toml"))
    ...     load(path) == simple_code(3, 2)
    True
    """
    options.setdefault("format", format_of(path))
    write_file(path, export(subject, **options))
