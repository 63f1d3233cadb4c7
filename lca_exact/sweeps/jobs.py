"""The codes of a sweep, one at a time, so that memory stays flat."""

from __future__ import annotations

import base64
import io
import json
import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from math import gcd
from typing import NamedTuple

from lca_exact import limits
from lca_exact.errors import InputError, LCAError, quoted
from lca_exact.exact.coerce import to_integer, to_integers
from lca_exact.exact.printing import number_text
from lca_exact.files import FilePath, is_same_path, path_text, read_bytes
from lca_exact.reading.documents import known_keys


class Job(NamedTuple):
    """`kind` is "simple" (c, d, θ), "file" (in base 64), "line" (of JSON), or "error" (why it is unread)."""

    name: str
    kind: str
    payload: str


Jobs = Callable[[], Iterator[Job]]
Values = int | Sequence[int | str]  # one value of a parameter, or a list or range of them
Source = Mapping[str, Values] | FilePath


def _values(value: Values, name: str) -> Sequence[int]:
    if isinstance(value, range):
        return value
    return to_integers(value, name) if isinstance(value, list | tuple) else [to_integer(value, name)]


def _ranges(source: Mapping[str, Values], coprime_only: bool) -> Jobs:
    given = {"theta": 0} | known_keys(dict(source), ("c", "d", "theta"))
    if len(given) < 3:
        raise InputError("a sweep over ranges needs both c and d")
    cs, ds, thetas = (_values(given[name], name) for name in ("c", "d", "theta"))
    try:
        to_integer(len(cs) * len(ds) * len(thetas), "the number of codes in a sweep", most=10**9)
    except OverflowError:
        raise InputError("a range is too long to sweep") from None

    def jobs() -> Iterator[Job]:
        for c, d in ((c, d) for c in cs for d in ds if not coprime_only or gcd(c, d) == 1):
            for theta in thetas:
                texts = [number_text(value) for value in (c, d, theta)]
                yield Job("c={} d={} theta={}".format(*texts), "simple", " ".join(texts))

    return jobs


def _folder(path: str, skip: str) -> Jobs:
    entries = (entry for entry in os.scandir(path) if entry.is_file() or not os.path.exists(entry))  # or a broken link
    names = sorted(entry.name for entry in entries if not entry.name.startswith("."))
    names = [name for name in names if os.path.realpath(os.path.join(path, name)) != skip]

    def jobs() -> Iterator[Job]:
        for name in names:
            try:
                yield Job(name, "file", base64.b64encode(read_bytes(os.path.join(path, name))).decode())
            except LCAError as error:
                yield Job(name, "error", str(error))

    return jobs


def _lines(path: str) -> Jobs:
    def jobs() -> Iterator[Job]:
        with open(path, "rb") as raw:
            encoding = json.detect_encoding(raw.peek(4)[:4])
            file, number = io.TextIOWrapper(raw, encoding, errors="replace"), 0
            while line := file.readline(limits.FILE_BYTES):
                number += 1
                if len(line) == limits.FILE_BYTES:
                    raise InputError(f"line {number} is longer than the limit of {limits.FILE_BYTES >> 20} MiB")
                if number == 1 and re.fullmatch(r"\s*\[\s*(?:\{\s*\".*)?", line, re.DOTALL):
                    raise InputError("the file is one JSON array, but a sweep needs JSON Lines: one code on each line")
                if line.strip(" \t\n\x1a\ufeff") and not line.lstrip().startswith(("#", "//", "```")):
                    yield Job(f"line {number}", "line", line.strip())

    return jobs


def jobs_of(source: Source, table: str, coprime_only: bool) -> Jobs:
    """A function that lists the jobs afresh: of ranges of c, d and theta, of a folder, or of a JSON Lines file."""
    if isinstance(source, Mapping):
        return _ranges(source, coprime_only)
    path = path_text(source)
    if is_same_path(path, table):
        raise InputError("the table cannot be the file that is swept")
    if not os.path.isdir(path) and not os.path.isfile(path):
        raise InputError(f"cannot sweep {quoted(path, 200)}: it is neither a folder nor a regular file")
    return _folder(path, os.path.realpath(table)) if os.path.isdir(path) else _lines(path)
