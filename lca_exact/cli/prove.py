"""Decide a statement for all integers a, b, c, d, theta with b*c - a*d = 1. With none, prove the paper's."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from lca_exact.cli.output import check_output, saved, show
from lca_exact.proofs.families import prove_family


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "statements",
        metavar="STATEMENT",
        nargs="*",
        help='such as "c*(a*theta + b) = 1 + a*K" or "integer((1 + a*K)/c)"',
    )
    parser.add_argument("-o", "--output", metavar="CERT", help="write the certificate here")


def run(options: Namespace) -> int:
    check_output(options.output)
    result = prove_family(*options.statements)
    certificate = result.certificate
    proofs = certificate.data["witnesses"]["proofs"] if certificate else []
    point = {name: str(value) for name, value in (result.counterexample or {}).items()} or None
    if certificate:
        cofactors = (proof["cofactor"] for proof in proofs)
        lines = [f"Proven: {text}\n  with the cofactor {by}" for text, by in zip(result.statements, cofactors)]
        lines += saved(options, lambda: certificate)
    elif point:
        values = ", ".join(f"{name} = {value}" for name, value in point.items())
        lines = [f"False: {result.statements[0]}\n  at {values}"]
    else:
        lines = [f"Undecided: {result.statements[0]}"]
    fields = {"holds": result.holds, "statements": result.statements, "proofs": proofs, "counterexample": point}
    show(options, lambda: fields, lambda: lines)
    return {True: 0, False: 1, None: 3}[result.holds]
