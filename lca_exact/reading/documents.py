"""A file as named values or as a bare matrix: JSON, TOML, NumPy's formats, or assignments in another tool's syntax."""

from __future__ import annotations

import difflib
import io
import json
import math
import re
from collections.abc import Collection
from functools import lru_cache
from typing import Any, NamedTuple

from lca_exact import limits
from lca_exact.errors import InputError, LCAError, LimitError, located, quoted, require
from lca_exact.exact.coerce import check_narrow_floats
from lca_exact.exact.parse import parse_integer
from lca_exact.reading.latex_input import ENVIRONMENT, without_decoration
from lca_exact.reading.matrix_text import parse_matrix, split_title, without_labels
from lca_exact.reading.text import check_nesting, decoded, without_comments

_LISTS = ("qudits", "targetqudits", "phases", "shift", "c", "d")
_NAME = re.compile(r"^[ \t&]*+((?:[^\W\d]|\\)[\w\\{}-]*+|\"[\w ]*+\")[ \t&]*+=", re.MULTILINE)


class Document(NamedTuple):
    """`content` is a dictionary, or a list of rows. `dialect` says how the file was read."""

    content: Any
    dialect: str


@lru_cache(maxsize=256)
def _simplified(key: str) -> str:
    return re.sub(r"\\(?:math[a-z]+|text|rm)|[\s_\\{}\"-]", "", key).lower().replace("θ", "theta")


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    seen: set[str] = set()
    for key, _ in pairs:
        if _simplified(key) in seen:
            raise InputError(f"the key {quoted(key)} appears twice")
        seen.add(_simplified(key))
    return dict(pairs)


def known_keys(content: dict[str, Any], keys: Collection[str]) -> dict[str, Any]:
    """The entries that are not null, under our spelling of their keys.

    An unknown key is an error, with a suggestion.
    """
    ours = {_simplified(key): key for key in keys}
    for key in _unique([(str(key), value) for key, value in content.items()]):
        if _simplified(key) not in ours:
            close = difflib.get_close_matches(_simplified(key)[:40], ours, 1, 0.5)
            hint = f"did you mean {ours[close[0]]!r}?" if close else f"the keys are {', '.join(keys)}"
            raise InputError(f"unknown key {quoted(key)}; {hint}")
    return {ours[_simplified(str(key))]: value for key, value in content.items() if value is not None}


def _json(text: str) -> Any:
    def whole(digits: str) -> Any:
        return int(digits) if len(digits) < 100 else parse_integer(digits)

    # Decimals stay text, so that no digit is lost and none is taken for exact.
    text = text if '"' in text else text.replace("'", '"')
    text = (
        re.sub(r'("(?:[^"\\]|\\.)*+")|,(?=\s*+[]}])', lambda match: match[1] or " ", text)
        if re.search(r",\s*+[]}]", text)
        else text
    )
    return json.loads(text, object_pairs_hook=_unique, parse_float=str, parse_constant=str, parse_int=whole)


def _array(data: bytes) -> Any:
    np = require("numpy", "numpy")
    stream = io.BytesIO(data)
    try:
        version = np.lib.format.read_magic(stream)
        header = np.lib.format.read_array_header_1_0 if version == (1, 0) else np.lib.format.read_array_header_2_0
        shape, _, kind = header(stream)
        if max(shape, default=0) > limits.MATRIX_SIDE or math.prod(shape) * kind.itemsize > len(data):
            raise ValueError("its header promises more than the file or the limits hold")
        if kind.kind not in "iufU":
            raise ValueError(f"its entries are of type {kind}, not real numbers")
        check_narrow_floats(array := np.load(io.BytesIO(data), allow_pickle=False))
        return (array.astype(str) if kind.kind == "f" else array).tolist()
    except Exception as error:  # NumPy's header parser raises many kinds
        raise InputError(f"the NumPy array cannot be read: {str(error)[:200]}") from None


def _archive(data: bytes) -> dict[str, Any]:
    import zipfile  # here and below, a late import keeps start-up short

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = archive.namelist()
            if not all(name.endswith(".npy") for name in names):
                raise InputError("this archive is no .npz file; if it is a spreadsheet, save it as CSV")
            if sum(member.file_size for member in archive.infolist()) > limits.FILE_BYTES:
                raise LimitError(f"the archive unpacks to more than {limits.FILE_BYTES >> 20} MiB")
            members = {name.removesuffix(".npy"): archive.read(name) for name in names}
    except LCAError:
        raise
    except Exception as error:  # so do zipfile and its decompressors
        raise InputError(f"the archive cannot be read: {str(error)[:200]}") from None
    return {name: _array(member) for name, member in members.items()}


def _assigned(name: str, text: str) -> Any:
    text = text.strip(" \t\n;,.").removesuffix("\\\\").strip(" \t\n;,.")
    if word := re.fullmatch(r"(?:\\[a-z]+\{|[\"'])([\w /*()+-]*)[}\"']", text):
        return word[1]
    try:
        if not ENVIRONMENT.search(text) and not re.search(r"(?<!Sqrt)\[|\{\s*[^0-9]|\{[^}]*,|\A\{", text):
            return text
        rows = parse_matrix(text).rows
    except LCAError as error:
        raise located(error, name) from None
    is_list = _simplified(name) in _LISTS or (_simplified(name) == "theta" and len(rows) == 1)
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
    return Document(
        _unique([(name, _assigned(name, value)) for name, value in zip(parts[::2], parts[1::2])]), "assignments"
    )


def _plain_json(data: bytes) -> Any:
    """The object in a file that is strict JSON in ASCII, or None. Large files are, and need none of the tidying."""
    if not data.startswith(b"{") or not data.isascii() or len(data) < 50_000:
        return None
    try:
        return _json(data.decode())
    except (json.JSONDecodeError, RecursionError):
        return None


def read_document(data: bytes) -> Document:
    if (content := _plain_json(data)) is not None:
        return Document(content, "JSON")
    if data.startswith(b"\x93NUMPY"):
        return Document(_array(data), "a NumPy array")
    if data.startswith(b"PK\x03\x04"):
        return Document(_archive(data), "a NumPy archive")
    raw = decoded(data)
    titles, text = split_title(without_comments(raw))
    skipped = "".join(f", after the heading {quoted(title, 40)}" for title in titles)
    check_nesting(re.sub(r'"(?:[^"\\\n]|\\.)*+"', "", text))
    if re.match(r"\s*\{\s*(?:[\"'}]|\w+\s*:)", text):
        try:
            return Document(_json(text), "JSON" + skipped)
        except json.JSONDecodeError as error:
            raise InputError(f"the JSON is broken at line {error.lineno}, column {error.colno}: {error.msg}") from None
    names = _NAME.findall(text)
    if len(names) > 1 or (
        names and not ENVIRONMENT.search(text) and _simplified(names[0]) in ("tcv", "commutation", "vcv", "c", "d")
    ):
        content, dialect = _assignments(text)
        return Document(content, dialect + skipped)
    rows, dialect = without_labels(parse_matrix(text), titles)
    return Document(rows, dialect + skipped)
