"""The first step of reading any file, and reading a bare matrix."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from lca_exact.errors import InputError, LCAError, located, quoted
from lca_exact.exact.coerce import exact_matrix, is_list
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.files import read_bytes
from lca_exact.reading.documents import Document, read_document


@contextmanager
def naming(source: Any) -> Iterator[None]:
    """Put the file's name in front of any error about its contents."""
    try:
        yield
    except LCAError as error:
        if not isinstance(source, str | os.PathLike) or (name := quoted(os.fspath(source), 200)) in str(error):
            raise
        raise located(error, "standard input" if source == "-" else name[1:-1]) from None


def document_at(source: Any) -> Document:
    """The contents of the file at a path, or the bytes, dictionary or matrix that was given in place of one."""
    if isinstance(source, dict):
        return Document(source, "a dictionary")
    if isinstance(source, bytes):
        return read_document(source)
    return Document(source, "a matrix") if is_list(source) else read_document(read_bytes(source))


def check_format(content: dict[str, Any], name: str) -> None:
    if content.get("format", name) != name:
        raise InputError(f"the format is {quoted(content['format'])}, where {name!r} is needed")
    if content.get("version", 1) not in (1, "1"):
        raise InputError(f"the format's version is {quoted(content['version'])}, and this release reads version 1")


def read_matrix(source: Any) -> tuple[ExactMatrix, str]:
    with naming(source):
        content, dialect = document_at(source)
        if isinstance(content, dict):
            if len(content) != 1:
                raise InputError(f"one bare matrix is needed, but the file has {len(content)} named values")
            [content] = content.values()
        return exact_matrix(content), dialect


def load_matrix(source: Any) -> ExactMatrix:
    """The exact matrix in a file of any supported syntax."""
    return read_matrix(source)[0]
