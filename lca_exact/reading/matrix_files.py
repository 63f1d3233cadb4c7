"""The first step of reading any file, and reading a bare matrix."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TypeAlias

from lca_exact.errors import InputError, LCAError, located, quoted
from lca_exact.exact.coerce import exact_matrix, is_list
from lca_exact.exact.foreign import as_lists, modulus_of
from lca_exact.exact.inputs import MatrixLike
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.files import FilePath, path_text, read_bytes
from lca_exact.phase_space.pauli_strings import digit_rows, pauli_powers, pauli_text
from lca_exact.reading.documents import Document, Fields, choose_among, read_document, with_variable

# A file's path or its bytes, or the dictionary or matrix that it would hold.
Source: TypeAlias = "FilePath | bytes | Fields | MatrixLike"


@contextmanager
def naming(source: Source) -> Iterator[None]:
    """Put the file's name in front of any error about its contents."""
    try:
        yield
    except LCAError as error:
        if not isinstance(source, str | os.PathLike) or (name := quoted(os.fspath(source), 200)) in str(error):
            raise
        raise located(error, "standard input" if source == "-" else name[1:-1]) from None


def document_at(source: Source, variable: str | None = None, base: int | None = None) -> Document:
    """The contents of the file at a path, or the bytes, dictionary or matrix that was given in place of one."""
    if variable is not None and not isinstance(variable, str):
        raise InputError(f"the variable must be a name, not {quoted(variable)}")
    if isinstance(source, dict):
        return with_variable(Document(source, "a dictionary"), variable)
    if pauli_text(source) and not isinstance(source, str):
        return Document([source], "a Pauli string")
    if isinstance(source, bytes):
        return read_document(source, variable, base)
    if is_list(source):
        is_text = getattr(getattr(source, "dtype", None), "kind", "") == "U"
        return Document(as_lists(source) if is_text else source, "a matrix", modulus_of(source))
    return read_document(read_bytes(path_text(source)), variable, base)


def check_format(content: Fields, name: str, newest: int = 1) -> None:
    """Refuse a file that says it is of another format, or of a version after the newest."""
    if content.get("format", name) != name:
        raise InputError(f"the format is {quoted(content['format'])}, where {name!r} is needed")
    if content.get("version", 1) not in [form for n in range(1, newest + 1) for form in (n, f"{n}", f"{n}.0")]:
        known = "version 1" if newest == 1 else f"versions 1 to {newest}"
        raise InputError(f"the format's version is {quoted(content['version'])}, and this release reads {known}")


def only_value(content: Fields) -> object:
    if len(content) != 1:
        raise InputError(
            f"one bare matrix is needed, but the file has {len(content)} named values; {choose_among(content)}"
        )
    return next(iter(content.values()))


def pauli_list(content: object) -> list[str] | None:
    """The texts, if the content is a list of Pauli strings."""
    texts = [pauli_text(item) or "" for item in content] if isinstance(content, list | tuple) else []
    return texts if texts and all(set(text) & set("IXYZ_") for text in texts) else None


def matrix_document(source: Source, variable: str | None = None, base: int | None = None) -> Document:
    """The document of a bare matrix, whose content is an `ExactMatrix` and whose dialect names any doubt."""
    with naming(source):
        document = document_at(source, variable, base)
        content = only_value(document.content) if isinstance(document.content, dict) else document.content
        rows = pauli_powers(texts) if (texts := pauli_list(content)) else digit_rows(content)
        dialect = "; ".join([document.dialect, *document.doubts])
        return document._replace(content=exact_matrix(rows), dialect=dialect)


def read_matrix(source: Source, variable: str | None = None) -> tuple[ExactMatrix, str]:
    """`load_matrix`, with how the file was read."""
    document = matrix_document(source, variable)
    remark = f", with entries mod {document.modulus} as integers" if document.modulus else ""
    return document.content, document.dialect + remark


def load_matrix(source: Source, *, variable: str | None = None) -> ExactMatrix:
    """The exact matrix in `source`, a file of any supported format. `variable` names one array among several.

    Pauli strings and complex Matrix Market files give rows of (X powers | Z powers).

    >>> load_matrix(b"[4; 1;; 0; 1/2]").tolist()
    [[4, 0], [1, Fraction(1, 2)]]
    """
    return read_matrix(source, variable)[0]
