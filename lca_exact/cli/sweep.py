"""Certify many codes into a table. A bad or slow code is one failed row, and running the command again resumes it."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence

from lca_exact.cli.code_input import add_reading_options, reading_options
from lca_exact.cli.output import show
from lca_exact.errors import InputError
from lca_exact.exact.coerce import to_integer
from lca_exact.running.progress import progress_bar
from lca_exact.sweeps.run import sweep


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "source", metavar="SOURCE", nargs="?", help="a folder of code files, or a JSON Lines file of codes"
    )
    group = parser.add_argument_group("ranges in place of a source: 2..10 includes both ends, and 2,3,5 is a list")
    for name in ("c", "d", "theta"):
        group.add_argument(f"--{name}", metavar="RANGE")
    group.add_argument("--coprime-only", action="store_true", help="leave out the pairs that are not coprime")
    parser.add_argument(
        "-o", "--output", metavar="TABLE", required=True, help="CSV if it ends in .csv, and otherwise JSON Lines"
    )
    parser.add_argument("--distance", action="store_true", help="also prove both distances")
    parser.add_argument("--certificates", metavar="FOLDER", help="also write each code's certificate here")
    parser.add_argument("--timeout", metavar="S", default="600", help="seconds for each code (default: 600)")
    parser.add_argument("--workers", metavar="N", help="local processes (default: one for each core)")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on the Dask cluster with this scheduler")
    add_reading_options(parser)


def _values(text: str, name: str) -> Sequence[int | str]:
    if ".." not in text:
        return text.split(",")
    first, last = (to_integer(end, f"--{name}") for end in text.split("..", 1))
    if last < first:
        raise InputError(f"the range of --{name} is empty")
    return range(first, last + 1)


def run(options: Namespace) -> None:
    ranges = {name: _values(text, name) for name in ("c", "d", "theta") if (text := getattr(options, name)) is not None}
    if bool(ranges) == (options.source is not None):
        raise InputError("give either a SOURCE, or ranges with --c and --d")
    names = ("distance", "certificates", "timeout", "workers", "scheduler", "coprime_only")
    with progress_bar("sweeping") as update:
        settings = {name: getattr(options, name) for name in names} | reading_options(options)
        summary = sweep(ranges or options.source, options.output, progress=update, **settings)
    line = (
        f"{options.output} has {summary.rows:,} rows, of which {summary.failed:,} failed and "
        f"{summary.resumed:,} were there already"
    )
    show(options, lambda: vars(summary), lambda: [line])
