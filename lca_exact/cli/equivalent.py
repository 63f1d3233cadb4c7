"""Decide whether a Gaussian-Clifford gate and a displacement take one code to another."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from lca_exact.cli.code_input import (
    CODE_HELP,
    add_reading_options,
    add_simple_options,
    announced,
    reading_options,
    simple_options,
)
from lca_exact.cli.output import check_output, saved, show
from lca_exact.errors import InputError
from lca_exact.exact.coerce import to_surds
from lca_exact.exact.printing import brief
from lca_exact.files import JsonObject
from lca_exact.gates.equivalence import equivalent
from lca_exact.proofs.certify import certify
from lca_exact.proofs.fields import gate_fields, operator_fields
from lca_exact.proofs.gate_certificates import recipe_fields
from lca_exact.reading.code_files import load, read_code


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("code", metavar="CODE", help=CODE_HELP)
    parser.add_argument("other", metavar="CODE", nargs="?", help="the second code, unless --c and --d give it")
    add_simple_options(parser)
    add_reading_options(parser)
    parser.add_argument("-o", "--output", metavar="CERT", help="write a certificate of the answer here")


def run(options: Namespace) -> int:
    check_output(options.output, options.code, options.other)
    simple = simple_options(options)
    if bool(simple) == (options.other is not None) or options.code == options.other == "-":
        raise InputError("give two codes: two files, of which one may be -, or one file with --c and --d")
    paths = [path for path in (options.code, options.other) if path is not None]
    codes = [announced(read_code(path, **reading_options(options)), options).code for path in paths]
    result = equivalent(codes[0], load(simple) if simple else codes[1])
    fields: JsonObject = {"equivalent": result.equivalent}
    lines: list[object] = [
        "Undecided: a qudit dimension is not square-free, and a bounded search found neither a gate nor an invariant "
        "that differs"
    ]
    if result.gate and result.displacement:
        fields |= {"gate": gate_fields(result.gate), "displacement": operator_fields(result.displacement)}
        lines = [f"Equivalent, by this gate and then {result.displacement}", result.gate]
    elif result.invariant:
        values = [to_surds(part, "the values") for part in result.values]
        fields |= {"invariant": result.invariant, "values": values}
        fields |= {"recipe": recipe_fields(result.recipe)} if result.recipe else {}
        ours, theirs = (", ".join(map(brief, part)) for part in values)
        lines = [f"Not equivalent: {result.invariant} is [{ours}] against [{theirs}]"]
    written = [] if result.equivalent is None else saved(options, lambda: certify(result))
    show(options, lambda: fields, lambda: [*lines, *written])
    return {True: 0, False: 1, None: 3}[result.equivalent]
