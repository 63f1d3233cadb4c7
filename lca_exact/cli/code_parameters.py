"""What `optimize` and `records` share: the options that name a code by its parameters, and the file that it goes to."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import Any

from lca_exact.cli.output import check_output
from lca_exact.errors import InputError
from lca_exact.exports.export import format_of


def add_parameters(parser: ArgumentParser, title: str) -> None:
    group = parser.add_argument_group(title)
    group.add_argument("--modes", metavar="P", help="the number of modes")
    group.add_argument("--qudit-dimensions", metavar="C,...", help="with commas, or none for a GKP code")
    group.add_argument("--logical-dimension", metavar="K", help="2 for a qubit")


def qudit_dimensions(options: Namespace) -> Any:
    """A list of texts, or None if the option was left out."""
    if options.qudit_dimensions is None:
        return None
    return [] if options.qudit_dimensions.strip() in ("", "none") else options.qudit_dimensions.split(",")


def check_code_output(path: str | None, *inputs: str | None) -> None:
    """Before the work: the file can be written, and its name asks for a format that holds any code exactly."""
    check_output(path, *inputs)
    if path is not None and format_of(path) not in ("json", "toml"):
        raise InputError(f"the code file is JSON or TOML; the command export can then make {format_of(path)} of it")
