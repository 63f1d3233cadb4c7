"""The signed Pfaffian of a rational antisymmetric matrix."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from lca_exact.cli.output import show
from lca_exact.cli.smith import add_matrix, the_matrix
from lca_exact.exact.printing import number_text
from lca_exact.integer.pfaffian import rational_pfaffian


def configure(parser: ArgumentParser) -> None:
    add_matrix(parser)


def run(options: Namespace) -> None:
    value = number_text(rational_pfaffian(the_matrix(options)))
    show(options, lambda: {"pfaffian": value}, lambda: [value])
