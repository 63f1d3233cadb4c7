"""Draw a simple code's combs or its cell with a decoder's regions, or fidelity against energy for LCA and GKP codes."""

from __future__ import annotations

import io
from argparse import ArgumentParser, Namespace

from lca_exact.cli.code_input import add_code, the_code
from lca_exact.cli.decode import add_region_options, region_decoder
from lca_exact.cli.output import check_output, deliver
from lca_exact.errors import InputError
from lca_exact.exact.coerce import to_choice
from lca_exact.plots.simple_codes import plot_cell, plot_combs, plot_fidelity
from lca_exact.running.progress import tracking


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("picture", choices=("combs", "cell", "fidelity"))
    add_code(parser)
    add_region_options(parser)
    parser.add_argument("--dimensions", default="3,5,7,9", help="for fidelity: odd K, with commas (default: 3,5,7,9)")
    parser.add_argument("--loss", metavar="G", default="0.05", help="for fidelity (default: 0.05)")
    parser.add_argument("-o", "--output", metavar="FILE", required=True, help="a .png, .pdf or .svg file")


def run(options: Namespace) -> None:
    check_output(options.output, options.code)
    kind = to_choice(options.output.rpartition(".")[2], "the output's ending", ("png", "pdf", "svg"))
    if options.picture == "fidelity":
        if options.code or options.c:
            raise InputError("the fidelity picture takes --dimensions, not a code")
        figure = plot_fidelity(options.dimensions.split(","), options.loss, track=tracking("computing fidelities"))
    else:
        code = the_code(options)
        figure = (plot_combs if options.picture == "combs" else plot_cell)(
            code, region_decoder(code, options, "any_qudit_error")
        )
    figure.savefig(stream := io.BytesIO(), format=kind)
    deliver(options, stream.getvalue())
