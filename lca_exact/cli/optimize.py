"""Search for the code with the largest distance, and write it exactly, with its distance proven. Ctrl-C keeps it."""

from __future__ import annotations

import json
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import nullcontext, redirect_stdout
from typing import Any

from lca_exact.cli.code_input import CODE_HELP, add_reading_options, announced, reading_options
from lca_exact.cli.code_parameters import add_parameters, check_code_output, qudit_dimensions
from lca_exact.cli.output import check_distinct, check_output, show
from lca_exact.cli.searching import add_search_options, distance_line
from lca_exact.codes.code import Code
from lca_exact.distances.distance import KINDS
from lca_exact.errors import InputError
from lca_exact.exact.coerce import to_choice
from lca_exact.exports.export import export, save
from lca_exact.proofs.fields import count_fields, distance_fields
from lca_exact.reading.code_files import read_code
from lca_exact.records.optimizer import BestCode, SearchProgress, optimize
from lca_exact.running.progress import first_interrupt, progress_bar

_FORMS = {"closed": "in closed form", "rounded": "in short decimals", "given": "as it was given"}


def configure(parser: ArgumentParser) -> None:
    add_parameters(parser, "the code to search for; --start supplies what is left out")
    parser.add_argument(
        "--kind", default="pure-displacement", help="the distance: pure-displacement (the default) or any-qudit-error"
    )
    parser.add_argument("--start", metavar="CODE", help=f"a code to begin from: {CODE_HELP}")
    parser.add_argument("--seed", metavar="N", default="0", help="with --steps, it fixes the result (default: 0)")
    parser.add_argument("--steps", metavar="N", help="stop after so many steps")
    parser.add_argument("-o", "--output", metavar="FILE", help="write the code file here instead of printing it")
    add_search_options(parser, "seconds for the whole command (default: 60, unless --steps is given)")
    add_reading_options(parser)


def _steps_text(count: int) -> str:
    return "1 step" if count == 1 else f"{count:,} steps"


def _start(options: Namespace) -> Code | None:
    if options.start is not None:
        return announced(read_code(options.start, **reading_options(options)), options, aside=True).code
    if given := [name for name, value in reading_options(options).items() if value]:
        raise InputError(f"--{given[0]} is for reading a code, so it needs --start")
    return None


def _kind(text: str) -> str:
    """Its name in Python and in JSON. Either spelling is taken, and an error uses that of the command line."""
    if text in KINDS:
        return text
    choices = tuple(kind.replace("_", "-") for kind in KINDS)
    return to_choice(text, "the kind of distance", choices).replace("-", "_")


def _save_or_print(code: Code, path: str) -> None:
    """A full disk must not cost the result of a long search."""
    try:
        save(code, path)
    except InputError as error:
        print(export(code), end="")
        raise InputError(f"{error}; the code was printed instead") from None


def _search(options: Namespace, kind: str) -> BestCode:
    start = _start(options)
    with progress_bar("searching") as update, first_interrupt() as stopped:

        def watch(state: SearchProgress) -> bool:
            update(text=f"best squared distance about 2π·{state.squared:.7g} after {_steps_text(state.steps)}")
            return stopped.is_set()

        return optimize(
            options.modes,
            qudit_dimensions(options),
            options.logical_dimension,
            kind=kind,
            start=start,
            seed=options.seed,
            time_limit=options.time_limit,
            steps=options.steps,
            progress=watch,
            threads=options.threads,
            checkpoint=options.checkpoint,
            scheduler=options.scheduler,
        )


def run(options: Namespace) -> None:
    check_code_output(options.output, options.start)
    check_output(options.checkpoint, options.start)
    check_distinct("the code and the checkpoint need a file each", options.output, options.checkpoint)
    kind = _kind(options.kind)
    best = _search(options, kind)
    is_printed = options.output is None and not options.json
    if options.output is not None:
        _save_or_print(best.code, options.output)
    elif is_printed:
        print(export(best.code), end="")

    def fields() -> dict[str, Any]:
        place = {"output": options.output} if options.output else {"code": json.loads(export(best.code))}
        search = {"form": best.form, "steps": best.steps, "notes": list(best.notes)}
        return count_fields(best.code) | {kind: distance_fields(best.distance)} | search | place

    def lines() -> Iterator[str]:
        yield f"Best code of {best.code.summary()} after {_steps_text(best.steps)}, {_FORMS[best.form]}"
        yield distance_line(kind, best.distance, best.code.snap)
        yield from (f"Note: {text}." for text in best.notes)
        if options.output:
            yield f"Wrote {options.output}"

    with redirect_stdout(sys.stderr) if is_printed else nullcontext():
        show(options, fields, lines)
