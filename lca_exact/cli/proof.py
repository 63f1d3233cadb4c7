"""Write a certificate as a theorem and proof, after verifying it; or as a PARI/GP script that checks it again."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from lca_exact.cli.output import check_output, deliver
from lca_exact.proofs.gp_script import gp_script
from lca_exact.proofs.rendering import FORMATS, render


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("certificate", metavar="CERT", help="a certificate file, or - for standard input")
    parser.add_argument("--format", choices=(*FORMATS, "gp"), help="default: by the output's name, or else latex")
    parser.add_argument("-o", "--output", metavar="FILE", help="write it here instead of printing it")


def run(options: Namespace) -> None:
    check_output(options.output, options.certificate)
    chosen = options.format or {"md": "markdown", "gp": "gp"}.get((options.output or "").rpartition(".")[2], "latex")
    deliver(options, gp_script(options.certificate) if chosen == "gp" else render(options.certificate, chosen))
