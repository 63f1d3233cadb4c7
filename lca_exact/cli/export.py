"""Write a code's generators or logicals, or a gate, for another tool."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from lca_exact.cli.code_input import add_code, simple_options, the_code, the_gate, warn_of_lost_uncertainty
from lca_exact.cli.output import check_output, deliver
from lca_exact.codes.code import Code
from lca_exact.errors import InputError
from lca_exact.exports.export import BASES, FORMATS, export, format_of
from lca_exact.exports.pieces import PARTS
from lca_exact.phase_space.gate import Gate


def configure(parser: ArgumentParser) -> None:
    add_code(parser)
    parser.add_argument("--gate", metavar="GATE", help="export the gate in this file instead of a code")
    parser.add_argument("--gate-order", choices=("qqpp", "qpqp"), help="of coordinates in GATE (default: qqpp)")
    parser.add_argument("--format", choices=(*FORMATS, "stim"), help="default: by the output's name, or else json")
    parser.add_argument("--part", choices=PARTS, default=PARTS[0], help="default: stabilizers")
    parser.add_argument("--basis", choices=BASES, default=BASES[0], help="reduced: short generators, none redundant")
    parser.add_argument(
        "--to-layout", choices=("columns", "rows"), default="columns", help="of the output (default: columns)"
    )
    parser.add_argument("--to-order", choices=("qqpp", "qpqp"), default="qqpp", help="of the output (default: qqpp)")
    parser.add_argument("--hbar", metavar="H", help="write absolute displacements for this ħ, not units of √(2π)")
    parser.add_argument("--digits", metavar="N", help="write correctly rounded decimals, not exact text")
    parser.add_argument("-o", "--output", metavar="FILE", help="write it here instead of printing it")


def run(options: Namespace) -> None:
    check_output(options.output, options.code, options.gate)
    subject: Code | Gate
    if not options.gate:
        subject = the_code(options, aside=True)
    else:
        code = the_code(options, aside=True) if options.code or simple_options(options) else None
        subject = the_gate(options.gate, code, options)
    chosen = options.format or ("stim" if (options.output or "").endswith(".stim") else format_of(options.output or ""))
    if chosen == "stim":
        from lca_exact.exports.simulators import stim_circuit

        if not isinstance(subject, Gate):
            raise InputError("Stim circuits are written for gates, so give --gate")
        return deliver(options, f"{stim_circuit(subject)}\n")
    style = {"layout": options.to_layout, "order": options.to_order, "hbar": options.hbar, "digits": options.digits}
    if isinstance(subject, Code):
        warn_of_lost_uncertainty(subject, chosen)
    return deliver(options, export(subject, chosen, options.part, basis=options.basis, **style))
