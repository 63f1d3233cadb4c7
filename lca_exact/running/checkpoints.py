"""A file of finished tasks, to which each is added as it ends. A later run looks its tasks up there first.

The first line names the format. Each other line is a checksum and then, in JSON, a task's key and its result. Keys are
digests of all that a task depends on, so one file can serve several jobs and never answers for the wrong one.
"""

from __future__ import annotations

import hashlib
import json
import os
import threading
from contextlib import suppress
from typing import IO

from lca_exact.errors import InputError, quoted
from lca_exact.files import FilePath, Json, check_writable, path_text

_HEADER = b'{"format": "lca-exact-checkpoint", "version": 1}\n'


def digest(*parts: object) -> str:
    """Of nested lists and tuples of integers and text."""

    def text(part: object) -> str:
        if isinstance(part, list | tuple):
            return f"[{','.join(map(text, part))}]"
        return hex(part) if isinstance(part, int) else repr(part)  # Python refuses long integers in decimal

    return hashlib.sha256(text(parts).encode()).hexdigest()[:32]


def lock_file(file: IO[bytes], message: str) -> None:
    """Keep other runs from writing to the file for as long as it is open."""
    with suppress(ImportError):  # there is no such lock on Windows
        import fcntl

        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(message) from None


class Checkpoint:
    """The file at `path`, which is made if there is none, and is locked until `close`."""

    def __init__(self, path: FilePath) -> None:
        check_writable(path)
        name = path_text(path)
        self._name, self._lock = quoted(name, 200), threading.Lock()
        self._results: dict[str, Json] = {}
        if os.path.exists(name) and not os.path.isfile(name):
            raise InputError(f"the checkpoint {self._name} is not a regular file")
        try:
            self._file = open(name, "a+b", buffering=0)  # noqa: SIM115 (it stays open until `close`)
        except OSError as error:
            raise InputError(f"cannot use the checkpoint {self._name}: {error.strerror}") from None
        try:
            lock_file(self._file, f"another run is using the checkpoint {self._name}")
            self._read()
        except BaseException:
            self._file.close()
            raise

    def _read(self) -> None:
        self._file.seek(0)
        start = self._file.read(len(_HEADER))
        if not _HEADER.startswith(start):
            raise InputError(f"{self._name} is no checkpoint of this release; it was left as it is, so name another")
        rest = self._file.read()
        for line in rest.decode(errors="replace").splitlines():
            checksum, _, record = line.partition(" ")
            if checksum == digest(record):  # the task of a damaged or cut line is simply run again
                key, result = json.loads(record)
                self._results[key] = result
        self._file.write(_HEADER[len(start) :])  # whatever a new file lacks of it
        if rest and not rest.endswith(b"\n"):
            self._file.write(b"\n")

    def get(self, key: str) -> Json:
        """The result of a finished task, or None."""
        return self._results.get(key)

    def add(self, key: str, result: Json) -> None:
        record = json.dumps([key, result], separators=(",", ":"))
        with self._lock:
            self._results[key] = result
            self._file.write(f"{digest(record)} {record}\n".encode())

    def close(self) -> None:
        self._file.close()
