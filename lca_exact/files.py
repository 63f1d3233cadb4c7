"""Reading files within the size limit, and writing them whole or not at all."""

from __future__ import annotations

import os
import sys
from contextlib import suppress
from typing import Any, TypeAlias

from lca_exact import limits
from lca_exact.errors import InputError, LimitError, quoted

FilePath: TypeAlias = str | os.PathLike[str]
Json: TypeAlias = Any  # a part of a JSON document, in which exact numbers and matrices may still await their text
JsonObject: TypeAlias = dict[str, Json]
_MOST_LINKS = 40


def path_text(path: object) -> str:
    if not isinstance(path, str | os.PathLike) or "\0" in (text := os.fsdecode(path)):
        raise InputError(f"a path is needed, not {quoted(path)}")
    return text


def is_same_path(first: FilePath, second: FilePath) -> bool:
    """Whether both lead to one place, where nothing need exist yet."""
    return os.path.realpath(path_text(first)) == os.path.realpath(path_text(second))


def read_bytes(path: FilePath) -> bytes:
    """The contents of a file, or of standard input for "-"."""
    name = path_text(path)
    try:
        if name == "-":
            data = sys.stdin.buffer.read(limits.FILE_BYTES + 1) if sys.stdin else b""
        elif os.path.getsize(name) > limits.FILE_BYTES:
            data = None
        else:
            with open(name, "rb") as file:
                data = file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {quoted(name, 200)}: {error.strerror}") from None
    if data is None or len(data) > limits.FILE_BYTES:
        raise LimitError(f"{quoted(name, 200)} is larger than the limit of {limits.FILE_BYTES >> 20} MiB")
    return data


def check_writable(path: FilePath) -> None:
    """Fail before a long computation, not after it."""
    name = path_text(path)
    if not os.path.basename(name):
        raise InputError(f"cannot write {quoted(name, 200)}: it names no file")
    folder = os.path.dirname(os.path.realpath(name))
    if os.path.isdir(name) or not os.path.isdir(folder):
        cause = "it is a folder" if os.path.isdir(name) else "its folder does not exist"
        raise InputError(f"cannot write {quoted(name, 200)}: {cause}")


def descriptor_at(path: FilePath) -> int | None:
    """The open file of this process that a path such as /dev/stdout or /dev/fd/3 stands for, if any.

    A regular file that standard output or error is redirected to counts as that stream, by whatever name.
    """
    name, descriptors = path_text(path), os.path.realpath("/dev/fd")
    step = name
    with suppress(OSError):  # `readlink` ends the walk at the first step that is no link
        for _ in range(_MOST_LINKS):
            folder, last = os.path.split(step)
            if last.isdecimal() and len(last) < 10 and os.path.realpath(folder) == descriptors:
                return int(last)
            step = os.path.join(folder, os.readlink(step))
    for descriptor in (1, 2):
        with suppress(OSError):
            if os.path.isfile(name) and os.path.samestat(os.stat(name), os.fstat(descriptor)):
                return descriptor
    return None


def _write_to_descriptor(descriptor: int, data: bytes) -> None:
    """Go on from where the stream stands. Opening it again by name would erase a log that it appends to."""
    for stream in (sys.stdout, sys.stderr):
        if stream is not None and not stream.closed:
            stream.flush()
    with open(descriptor, "wb", closefd=False) as file:
        file.write(data)


def write_file(path: FilePath, content: str | bytes) -> None:
    """Write beside the target and then rename, so that a failure leaves what was there.

    An open stream, a pipe or a device is written to as it is.
    """
    check_writable(path)
    name = path_text(path)
    data = content.encode() if isinstance(content, str) else content
    target = os.path.realpath(name)
    scratch = os.path.join(os.path.dirname(target), f".lca-exact-{os.urandom(6).hex()}.tmp")
    try:
        if (descriptor := descriptor_at(name)) is not None:
            return _write_to_descriptor(descriptor, data)
        if os.path.exists(name) and not os.path.isfile(name):
            with open(name, "wb") as file:
                file.write(data)
            return
        with open(scratch, "xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with suppress(FileNotFoundError):
            os.chmod(scratch, os.stat(target).st_mode)
        os.replace(scratch, target)
    except OSError as error:
        raise InputError(f"cannot write {quoted(name, 200)}: {error.strerror}") from None
    finally:
        with suppress(OSError):
            os.unlink(scratch)
