"""Write the certificate checker as one Python file that needs only the standard library."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from lca_exact.cli.output import deliver
from lca_exact.proofs.standalone import checker_source


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("-o", "--output", metavar="FILE", help="write it here instead of printing it")


def run(options: Namespace) -> None:
    deliver(options, checker_source())
