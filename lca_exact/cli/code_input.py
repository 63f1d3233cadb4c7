"""The CODE argument and its options, which most commands share."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace, _ActionsContainer
from typing import Any

from lca_exact.cli.output import note
from lca_exact.codes.code import Code
from lca_exact.errors import InputError
from lca_exact.phase_space.gate import Gate
from lca_exact.reading.code_files import Reading, read_code
from lca_exact.reading.gate_files import read_gate

CODE_HELP = "a code file, a bare generator matrix file, or - for standard input"


def add_variable(parser: _ActionsContainer) -> None:
    """To a parser, or to a group of its options."""
    parser.add_argument("--variable", metavar="NAME", help="the array to read, in a file of several")


def add_reading_options(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("how to read generator matrices")
    group.add_argument("--layout", choices=("columns", "rows"), help="where the generators lie (default: columns)")
    group.add_argument("--order", choices=("qqpp", "qpqp"), help="the order of coordinates (default: qqpp)")
    group.add_argument("--units", choices=("sqrt2pi", "absolute"), help="absolute is with ħ = 1 (default: sqrt2pi)")
    group.add_argument("--snap", action="store_true", help="move floats to exact values, if their digits decide them")
    group.add_argument(
        "--snap-tolerance", metavar="T", help="the most that an entry may move (default: from the digits)"
    )
    add_variable(group)


def add_simple_options(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("a simple code in place of a file; lists with commas give a product")
    group.add_argument("--c", help="the qudit dimension")
    group.add_argument("--d", help="an integer coprime to c")
    group.add_argument("--theta", help="an integer (default: 0); the dimension is |c·theta + d|")


def add_code(parser: ArgumentParser) -> None:
    parser.add_argument("code", metavar="CODE", nargs="?", help=CODE_HELP)
    add_simple_options(parser)
    add_reading_options(parser)


def reading_options(options: Namespace) -> dict[str, Any]:
    return {
        "layout": options.layout,
        "order": options.order,
        "units": options.units,
        "snap": options.snap_tolerance or options.snap,
        "variable": options.variable,
    }


def commas(text: str | None) -> Any:
    """A list if the text has commas in it."""
    return text.split(",") if text and "," in text else text


def simple_options(options: Namespace) -> dict[str, Any]:
    return {name: commas(value) for name in ("c", "d", "theta") if (value := getattr(options, name)) is not None}


def announced(reading: Reading, options: Namespace, *, aside: bool = False) -> Reading:
    """Say how the input was read: in the report, or on standard error if standard output is for a program."""
    for line in (f"Read as {reading.description}.", *(f"Note: {text}." for text in reading.code.notes)):
        (note if options.json or aside else print)(line)
    return reading


def the_reading(options: Namespace, *, aside: bool = False) -> Reading:
    simple = simple_options(options)
    if bool(simple) == (options.code is not None):
        raise InputError("give either a CODE file, or --c and --d")
    if simple:
        return Reading(read_code(simple).code, "")
    return announced(read_code(options.code, **reading_options(options)), options, aside=aside)


def the_code(options: Namespace, *, aside: bool = False) -> Code:
    return the_reading(options, aside=aside).code


def warn_of_lost_uncertainty(code: Code, format: str) -> None:
    """Say so if a snapped code is about to be written as a bare matrix."""
    if code.snap and code.snap.relative_uncertainty and format in ("csv", "npy"):
        note(f"Note: {format} cannot hold the uncertainty, so this file will pass for an exact code; json keeps it.")


def the_gate(path: str, code: Code | None, options: Namespace) -> Gate:
    """The gate in a file. A code supplies the qudits that the file leaves out, and takes --variable for itself."""
    reading = reading_options(options)
    gate, snap = read_gate(path, code, options.gate_order, reading["snap"], None if options.code else options.variable)
    if snap:
        note(f"The gate was rounded: {snap}.")
    return gate
