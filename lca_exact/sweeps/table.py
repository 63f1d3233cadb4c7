"""A sweep's table, as JSON Lines or CSV. Rows are lines in input order, so a killed sweep leaves a prefix of it."""

from __future__ import annotations

import csv
import io
import json
import re
from collections.abc import Iterator
from typing import IO

from lca_exact.errors import InputError
from lca_exact.files import Json, JsonObject

_COUNTS = ("modes", "qudits", "dimension", "logical_dimensions", "logical_modes", "logical_rotors")


def _cell(value: Json) -> str:
    if value is None:
        return ""
    text = " ".join(value) if isinstance(value, list) else re.sub(r"[\0-\x1f]", " ", str(value))
    looks_like_formula = text.lstrip().startswith(("=", "+", "-", "@"))
    return "'" + text if looks_like_formula else text


class Table:
    """`checksum` ties a row to its input and to the options, so that a resumed sweep cannot mix two."""

    def __init__(self, file: IO[bytes], is_csv: bool, distance: bool, certificates: bool) -> None:
        self.file, self.is_csv = file, is_csv
        extra = ["pure_displacement", "any_qudit_error"] * distance + ["certificate"] * certificates
        self.columns = ["index", "checksum", "status", "input", "name", *_COUNTS, *extra, "notes", "error"]

    def _line(self, row: JsonObject) -> bytes:
        if not self.is_csv:
            return json.dumps({name: row.get(name) for name in self.columns}).encode() + b"\n"
        cells = [_cell(row.get(name)) for name in self.columns]
        stream = io.StringIO()
        csv.writer(stream, lineterminator="\n").writerow(cells)
        return stream.getvalue().encode(errors="replace")

    def resume(self, checksums: Iterator[str]) -> Iterator[bool]:
        """Whether each row already there is a success. Only a last line of ours that was cut off is removed."""
        self.file.seek(0)
        header = self._line(dict(zip(self.columns, self.columns))) if self.is_csv else b""
        start = "{},{}," if self.is_csv else '{{"index": {}, "checksum": "{}", "status": "'
        end = index = 0
        for number, line in enumerate(self.file, 1):
            is_header = self.is_csv and number == 1
            expected = header if is_header else start.format(index, next(checksums, "")).encode()
            if line[: len(expected)] != expected[: len(line)]:
                raise InputError(
                    f"the table already exists, and its line {number} is not from this sweep with these options; "
                    "it was left as it is, so name another or delete it"
                )
            if not line.endswith(b"\n"):
                break
            end += len(line)
            if not is_header:
                index += 1
                yield line[len(expected) :].startswith(b"ok")
        self.file.truncate(end)
        self.file.seek(end)
        self.file.write(b"" if end else header)

    def append(self, rows: list[JsonObject]) -> None:
        self.file.write(b"".join(map(self._line, rows)))
        self.file.flush()
