"""A file as named values or as a bare matrix: which format it has, and which of its values is meant."""

from __future__ import annotations

import difflib
import json
import re
from collections.abc import Callable, Collection, Iterable
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

from flint import fmpz

from lca_exact.errors import InputError, LCAError, located, quoted
from lca_exact.exact.foreign import only_modulus
from lca_exact.exact.parse import parse_integer
from lca_exact.reading.array_files import array_file
from lca_exact.reading.check_text import digit_strings, pauli_dialect, pauli_strings
from lca_exact.reading.displays import check_heading, without_display
from lca_exact.reading.latex_input import ENVIRONMENT, without_decoration
from lca_exact.reading.matrix_table import MatrixText
from lca_exact.reading.matrix_text import parse_matrix, split_title, without_labels
from lca_exact.reading.sparse_text import sparse_text
from lca_exact.reading.text import check_nesting, check_row_lengths, decoded, without_comments

# Named values as a file or a user gives them, before any is checked.
Fields: TypeAlias = dict[str, Any]

_LISTS = ("qudits", "targetqudits", "phases", "shift", "c", "d")
# The names that make a file of arrays a code, a gate or a pair of check matrices; and those that can do so alone.
_SUFFICIENT = ("tcv", "commutation", "vcv", "hx", "hz")
_MATRICES = ("tdv", "vdv", "theta", "z", "q", "r", "clifford")
_SETTINGS = ("layout", "order", "units", "hbar", "relativeuncertainty")
_NAMES = (*_SUFFICIENT, *_LISTS, *_MATRICES, *_SETTINGS)
_REMARKS = ("format", "version", "name", "comment")
_NAME = re.compile(r"^[ \t&]*+((?:[^\W\d]|\\)[\w\\{}-]*+|\"[\w ]*+\")[ \t&]*+=", re.MULTILINE)


class Document(NamedTuple):
    """`content` is a dictionary, a list of rows, or a list of Pauli strings. `dialect` says how the file was read.

    The other fields are those of a `MatrixText`.
    """

    content: Any
    dialect: str
    modulus: int | None = None
    is_split: bool = False
    holds: str | None = None
    doubts: tuple[str, ...] = ()


@lru_cache(maxsize=256)
def simplified(key: str) -> str:
    """A name without its case, spacing and LaTeX."""
    return re.sub(r"\\(?:math[a-z]+|text|rm)|[\s_\\{}\"-]", "", key).lower().replace("θ", "theta")


def _unique(pairs: list[tuple[str, Any]]) -> Fields:
    seen: set[str] = set()
    for key, _ in pairs:
        if simplified(key) in seen:
            raise InputError(f"the key {quoted(key)} appears twice")
        seen.add(simplified(key))
    return dict(pairs)


def choose_among(names: Iterable[object]) -> str:
    listed = [quoted(name) for name in names]
    return f"choose with --variable among {', '.join(listed[:30])}{', ...' * (len(listed) > 30)}"


def known_keys(content: Fields, keys: Collection[str]) -> Fields:
    """The entries that are not null, under our spelling of their keys.

    An unknown key is an error, with a suggestion.
    """
    ours = {simplified(key): key for key in keys}
    for key in _unique([(str(key), value) for key, value in content.items()]):
        if simplified(key) not in ours:
            close = difflib.get_close_matches(simplified(key)[:40], ours, 1, 0.5)
            hint = f"did you mean {ours[close[0]]!r}?" if close else f"the keys are {', '.join(keys)}"
            tables = [name for name, value in content.items() if isinstance(value, list)]
            if len(tables) > 1 and not any(simplified(str(name)) in ours for name in tables):
                hint += f". To read one array alone, {choose_among(tables)}"
            raise InputError(f"unknown key {quoted(key)}; {hint}")
    return {ours[simplified(str(key))]: value for key, value in content.items() if value is not None}


def _json(text: str) -> Any:
    def whole(digits: str) -> int | fmpz:
        return int(digits) if len(digits) < 100 else parse_integer(digits)

    if '"' not in text:
        text = text.replace("'", '"')
    if re.search(r",\s*+[]}]", text):  # trailing commas go, but not from strings
        text = re.sub(r'("(?:[^"\\]|\\.)*+")|,(?=\s*+[]}])', lambda match: match[1] or " ", text)
    # Decimals stay text, so that no digit is lost and none is taken for exact.
    return json.loads(text, object_pairs_hook=_unique, parse_float=str, parse_constant=str, parse_int=whole)


def _as_field(name: str, value: Any) -> Any:
    """MATLAB has only matrices, so a list or a number comes as one with a single row or column."""
    if not isinstance(value, list) or not all(isinstance(row, list) for row in value):
        return value
    flat = [entry for row in value for entry in row]
    if simplified(name) in ("hbar", "version") and len(flat) == 1:
        return flat[0]
    is_one_line = not value or len(flat) in (len(value), len(value[0]))
    return flat if is_one_line and simplified(name) in (*_LISTS, "theta") else value


def _chosen(values: dict[str, Callable[[], Any]], variable: str | None) -> Any:
    """The value that is asked for, or the only one, or all of them if their names are ours."""

    def read(name: str) -> Any:
        try:
            return values[name]()
        except LCAError as error:
            raise (located(error, name) if name else error) from None

    if variable is not None and list(values) != [""]:
        if (name := variable.removeprefix("/")) not in values:
            raise InputError(f"there is no variable {quoted(variable)}; {choose_among(values)}")
        return read(name)
    if not values:
        raise InputError("the file holds no array")
    if len(values) == 1 and simplified(name := next(iter(values))) not in (*_SUFFICIENT, "tdv", "vdv"):
        return read(name)
    if all(simplified(name) in _NAMES + _REMARKS for name in values):
        return {name: _as_field(name, read(name)) for name in values}
    raise InputError(f"the file holds {len(values)} arrays; {choose_among(values)}")


def _assigned(name: str, text: str, moduli: set[int | None]) -> Any:
    """The value in the text after a name. The modulus of a matrix is added to `moduli`."""
    text = text.strip(" \t\n;,.").removesuffix("\\\\").strip(" \t\n;,.")
    if word := re.fullmatch(r"(?:\\[a-z]+\{|[\"'])([\w /*().+-]*)[}\"']", text):
        return word[1]
    try:
        has_rows = re.search(r"(?<!Sqrt)\[|\{\s*[^0-9]|\{[^}]*,|\A\{|\n|\A[-0-9.]+[ \t]+-?[0-9]", text)
        if not has_rows and not ENVIRONMENT.search(text):
            return text
        rows, _, modulus, *_ = parse_matrix(without_display(text))
        moduli.add(modulus)
    except LCAError as error:
        raise located(error, name) from None
    is_list = simplified(name) in _LISTS or (simplified(name) == "theta" and len(rows) == 1)
    return [cell for row in rows for cell in row] if is_list else rows


def _assignments(text: str) -> Document:
    import tomllib

    try:
        return Document(tomllib.loads(text, parse_float=lambda digits: digits.replace("_", "")), "TOML")
    except ValueError:
        pass
    text = without_comments(text)
    head, *parts = _NAME.split(without_decoration(text) if ENVIRONMENT.search(text) else text)
    if head.strip():
        raise InputError(
            f"{quoted(head.strip())} stands before the first name; it may be a table heading, and none is used"
        )
    moduli: set[int | None] = set()
    content = _unique([(name, _assigned(name, value, moduli)) for name, value in zip(parts[::2], parts[1::2])])
    return Document(content, "assignments", only_modulus(moduli))


def _plain_json(data: bytes) -> Any:
    """The object or rows in a file of strict JSON in ASCII, or None. Large files are, and need none of the tidying."""
    if not re.match(rb"\{|\[\s*\[", data) or not data.isascii() or len(data) < 50_000:
        return None
    try:
        return _json(data.decode())
    except (json.JSONDecodeError, RecursionError):
        return None


def _octave(text: str) -> str:
    """Octave saves text whose comments name the matrices, which become assignments."""
    for kind in re.findall(r"(?m)^# type: (.*)", text):
        if not re.fullmatch(r"(?:bool |u?int[0-9]+ )?(?:matrix|scalar)", kind) or "# ndims:" in text:
            raise InputError(f"this Octave text holds a {quoted(kind)}, whose lines are no rows; save it with -v7")
    return re.sub(r"(?m)^# name: (\w+)$", r"\1 =", text)


def _of_table(table: MatrixText, remark: str = "") -> Document:
    return Document(table.rows, table.dialect + remark, table.modulus, table.is_split, table.holds, table.doubts)


def _pauli_document(text: str, variable: str | None) -> Document | None:
    """The Pauli strings in the text, or only those that are assigned to the variable. None if there are none."""
    if ":" in text and "{" in text:  # JSON
        return None
    parts = _NAME.split(text)[1:] if variable is not None else []
    assigned = dict(zip(parts[::2], parts[1::2]))
    text = assigned.get(variable, text)
    if not (strings := pauli_strings(text)):
        return None
    if len(assigned) > 1 and variable not in assigned:
        raise InputError(f"there is no variable {quoted(variable)}; {choose_among(assigned)}")
    return Document(strings, pauli_dialect(text, strings))


def _text_document(raw: str, variable: str | None, base: int | None) -> Document:
    if table := sparse_text(raw):
        return _of_table(table)
    is_object = re.match(r"\s*\{\s*\"", raw)
    if not is_object:
        check_row_lengths(raw)
    text = without_comments(_octave(raw) if raw.startswith("# Created by Octave") else raw)
    check_nesting(re.sub(r'"(?:[^"\\\n]|\\.)*+"', "", text))
    if paulis := _pauli_document(text, variable):
        return paulis
    has_several = len(_NAME.findall(text)) > 1
    titles, text = split_title(text if has_several else without_display(text))
    skipped = "".join(f", after the heading {quoted(title, 40)}" for title in titles)
    if re.match(r"\s*\{\s*(?:[\"'}]|\w+\s*:)", text):
        try:
            return Document(_json(text), "JSON" + skipped)
        except json.JSONDecodeError as error:
            raise InputError(f"the JSON is broken at line {error.lineno}, column {error.colno}: {error.msg}") from None
    names = _NAME.findall(text)
    if len(names) > 1 or (names and not ENVIRONMENT.search(text) and simplified(names[0]) in (*_SUFFICIENT, "c", "d")):
        document = _assignments(text)
        return document._replace(dialect=document.dialect + skipped)
    table = digit_strings(text, base) or without_labels(parse_matrix(text), titles)
    check_heading(titles, table.rows)
    return _of_table(table, skipped)


def with_variable(document: Document, variable: str | None) -> Document:
    """Only the value of this name, if one is asked for and the document has names."""
    if variable is None or not isinstance(document.content, dict):
        return document
    if variable not in document.content:
        raise InputError(f"there is no variable {quoted(variable)}; {choose_among(document.content)}")
    return document._replace(content=document.content[variable])


def read_document(data: bytes, variable: str | None = None, base: int | None = None) -> Document:
    """The contents of a file, or its value named `variable`. Checks on qudits give their dimension as `base`."""
    if (content := _plain_json(data)) is not None:
        return with_variable(Document(content, "JSON"), variable)
    if binary := array_file(data):
        return Document(_chosen(binary.arrays, variable), binary.dialect)
    return with_variable(_text_document(decoded(data), variable, base), variable)
