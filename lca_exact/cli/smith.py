"""The alternating Smith form A = Rᵀ·[[0, h, 0], [−h, 0, 0], [0, 0, 0]]·R of a rational antisymmetric matrix."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from lca_exact.cli.output import note, show
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.integer.smith import alternating_smith
from lca_exact.reading.matrix_files import read_matrix


def add_matrix(parser: ArgumentParser) -> None:
    parser.add_argument("matrix", metavar="MATRIX", help="a matrix file, or - for standard input")
    parser.add_argument("--variable", metavar="NAME", help="the array to read, in a file of several")


def configure(parser: ArgumentParser) -> None:
    add_matrix(parser)
    parser.add_argument("--inverse", action="store_true", help="also give the inverse of R")


def the_matrix(options: Namespace) -> ExactMatrix:
    matrix, dialect = read_matrix(options.matrix, options.variable)
    note(f"Read as {dialect}.")
    return matrix


def run(options: Namespace) -> None:
    form = alternating_smith(the_matrix(options))
    invariants = [str(value) for value in form.values]
    matrices = {"transform": form.transform} | ({"inverse": form.inverse} if options.inverse else {})
    show(
        options,
        lambda: {"invariants": invariants, "rank": form.rank} | matrices,
        lambda: [
            f"Invariants: {', '.join(invariants) or 'none'}",
            *(f"{k.capitalize()}:\n{v}" for k, v in matrices.items()),
        ],
    )
