"""Reading files within the size limit, and writing them whole or not at all."""

from __future__ import annotations

import os
import sys
from contextlib import suppress
from typing import Any

from lca_exact import limits
from lca_exact.errors import InputError, LimitError, quoted


def path_text(path: Any) -> str:
    if not isinstance(path, str | os.PathLike) or "\0" in (text := os.fsdecode(path)):
        raise InputError(f"a path is needed, not {quoted(path)}")
    return text


def is_same_path(first: Any, second: Any) -> bool:
    """Whether both lead to one place, where nothing need exist yet."""
    return os.path.realpath(path_text(first)) == os.path.realpath(path_text(second))


def read_bytes(path: Any) -> bytes:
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


def check_writable(path: Any) -> None:
    """Fail before a long computation, not after it."""
    name = path_text(path)
    if not os.path.basename(name):
        raise InputError(f"cannot write {quoted(name, 200)}: it names no file")
    folder = os.path.dirname(os.path.realpath(name))
    if os.path.isdir(name) or not os.path.isdir(folder):
        cause = "it is a folder" if os.path.isdir(name) else "its folder does not exist"
        raise InputError(f"cannot write {quoted(name, 200)}: {cause}")


def write_file(path: Any, content: str | bytes) -> None:
    """Write beside the target and then rename, so that a failure leaves what was there."""
    check_writable(path)
    name = path_text(path)
    data = content.encode() if isinstance(content, str) else content
    target = os.path.realpath(name)
    scratch = os.path.join(os.path.dirname(target), f".lca-exact-{os.urandom(6).hex()}.tmp")
    try:
        if os.path.exists(name) and not os.path.isfile(name):  # a pipe or a device must not be replaced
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
