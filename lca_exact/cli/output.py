"""Printing for people or as JSON, and writing output files."""

from __future__ import annotations

import os
import sys
from argparse import Namespace
from collections.abc import Callable, Iterable, Sequence
from itertools import combinations
from typing import TYPE_CHECKING, TypeVar

from lca_exact.errors import InputError
from lca_exact.files import JsonObject, check_writable, descriptor_at, is_same_path, write_file

if TYPE_CHECKING:
    from lca_exact.proofs.certificate import Certificate

Item = TypeVar("Item")
_MOST_LINES, _MOST_CHARACTERS = 24, 400


def note(text: str) -> None:
    print(text, file=sys.stderr)


def _is_standard_output(path: str | None) -> bool:
    return path is not None and descriptor_at(path) == 1


def show(options: Namespace, fields: Callable[[], JsonObject], lines: Callable[[], Iterable[object]]) -> None:
    """Only the form that is asked for is computed. If -o has taken standard output, the report goes beside it."""
    stream = sys.stderr if _is_standard_output(getattr(options, "output", None)) else sys.stdout
    if options.json:
        from lca_exact.proofs.fields import json_text, plain

        print(json_text(plain(fields())), file=stream)
    else:
        print("\n".join(map(str, lines())), file=stream)


def abridged(value: object) -> str:
    text = str(value)
    return text if len(text) <= _MOST_CHARACTERS else f"{text[:200]}... (--json has it whole)"


def listed(items: Sequence[Item], line: Callable[[int, Item], str]) -> list[str]:
    """Indented lines for the first few items, which are counted from 1."""
    lines = [f"  {line(j, item)}" for j, item in enumerate(items[:_MOST_LINES], 1)]
    if len(items) > _MOST_LINES:
        lines.append(f"  and {len(items) - _MOST_LINES} more (--json has them all)")
    return lines


def indented(value: object) -> str:
    return "  " + str(value).replace("\n", "\n  ")


def _is_file_at(name: str, path: str) -> bool:
    try:
        return os.path.samestat(os.fstat(0) if name == "-" else os.stat(name), os.stat(path))
    except (OSError, ValueError):
        return False


def check_output(path: str | None, *inputs: str | None) -> None:
    """Before the work: the file can be written, and is none of the inputs."""
    if path is None:
        return
    if path == "-":
        raise InputError("-o needs the name of a file; for standard output, give /dev/stdout")
    check_writable(path)
    if os.path.isfile(path) and any(name and _is_file_at(name, path) for name in inputs):
        raise InputError("the output file is also an input, and would overwrite it")


def check_distinct(message: str, *paths: str | None) -> None:
    """Before the work: no two of the outputs that were asked for lead to one place."""
    given = [path for path in paths if path is not None]
    if any(is_same_path(*pair) for pair in combinations(given, 2)):
        raise InputError(message)


def deliver(options: Namespace, content: str | bytes) -> None:
    """A document goes to the output file if there is one, and otherwise to standard output."""
    if options.output is not None:
        write_file(options.output, content)
        if not _is_standard_output(options.output):
            show(options, lambda: {"output": options.output}, lambda: [f"Wrote {options.output}"])
    elif isinstance(content, bytes):
        raise InputError("this format is binary, so name a file with -o")
    elif options.json and not content.startswith("{\n"):
        show(options, lambda: {"text": content}, list)
    else:
        sys.stdout.write(content)


def saved(options: Namespace, make: Callable[[], Certificate]) -> list[str]:
    """Write the certificate if a file was named for it, and return the line that says so."""
    if not options.output:
        return []
    make().save(options.output)
    return [f"Certificate written to {options.output}"]
