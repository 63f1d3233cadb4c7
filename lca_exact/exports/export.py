"""Writing a code or gate as a file, for us or for another tool."""

from __future__ import annotations

import io
from typing import Any

from lca_exact.codes.code import Code
from lca_exact.codes.morita import MoritaDuality
from lca_exact.codes.reduced_basis import on_reduced_basis
from lca_exact.errors import NotApplicableError, require
from lca_exact.exact.coerce import to_choice, to_integer
from lca_exact.exact.parse import parse_number
from lca_exact.exact.printing import decimal_text, number_text
from lca_exact.exports.arrays import array_of
from lca_exact.exports.dialects import DIALECTS, QUOTED, entry_texts, statement
from lca_exact.exports.pieces import PARTS, Piece, pieces_of
from lca_exact.files import path_text, write_file
from lca_exact.phase_space.gate import Gate
from lca_exact.proofs import fields

FORMATS = ("json", *DIALECTS, "csv", "npy", "npz")
BASES = ("given", "reduced")
_TYPED_DIGITS = 4  # a decimal that is no longer than this may be taken for one that someone typed
_SUFFIXES = {"m": "mathematica", "wl": "mathematica", "jl": "julia", "gp": "pari", "tex": "latex"}


def _construction(code: Code) -> dict[str, Any]:
    """The fields of a code file that keep how the code was made."""
    origin = code.origin
    if isinstance(origin, MoritaDuality):
        own = {"t_cv": origin.t_cv, "q": origin.q, "r": origin.r, "clifford": origin.clifford}
        return {"theta": origin.theta, "z": origin.z} | own
    return fields.simple_fields(origin) if origin else fields.generator_fields(code)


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


def export(
    subject: Code | Gate,
    format: str = "json",
    part: str = "stabilizers",
    *,
    layout: str = "columns",
    order: str = "qqpp",
    hbar: Any = None,
    digits: int | None = None,
    basis: str = "given",
) -> str | bytes:
    """A code or gate as json, toml, mathematica, julia, sage, pari, latex or csv text, or as npy or npz bytes.

    Text is exact unless `digits` asks for correctly rounded decimals. With `basis` "reduced", a code is written on
    short generators, none of them redundant, which rounding harms least. The other arguments are those of `to_numpy`.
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
        if pieces[0].name[2:] != "cv" or any(piece.values for piece in pieces[1:]):
            raise NotApplicableError(
                f"{format} holds one bare matrix, and would lose the qudits, phases or shift; use json or npz"
            )
        if format == "csv":
            return "".join(",".join(row) + "\n" for row in entry_texts(pieces[0], QUOTED, digits))
    if format in ("npy", "npz"):
        np, stream = require("numpy", "numpy"), io.BytesIO()
        if format == "npy":
            np.save(stream, array_of(pieces[0]))
        else:  # phases go as text, because a rounded phase could not be read back
            arrays = {p.name: np.array(p.entries(number_text)) if p.name == "phases" else array_of(p) for p in pieces}
            np.savez(stream, **arrays, **words, **provisos)
        return stream.getvalue()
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


def format_of(path: Any) -> str:
    """The format that a file's name suggests, or else json."""
    suffix = path_text(path).rpartition(".")[2].lower()
    return suffix if suffix in FORMATS else _SUFFIXES.get(suffix, "json")


def save(subject: Code | Gate, path: Any, **options: Any) -> None:
    """Write a code or gate whole or not at all, in the format that the file's name suggests. Options are `export`'s."""
    options.setdefault("format", format_of(path))
    write_file(path, export(subject, **options))
