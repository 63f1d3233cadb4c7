"""Check a certificate with the independent checker."""

from __future__ import annotations

import json
from argparse import ArgumentParser, Namespace

from lca_exact.proofs.certificate import verify


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("certificate", metavar="CERT", help="a certificate file, or - for standard input")


def run(options: Namespace) -> int:
    verdict = verify(options.certificate)
    fields = {"valid": True, "proven": verdict.proven} if verdict else {"valid": False, "failed": verdict.failed}
    lines = ["VALID. Proven:", *verdict.proven] if verdict else ["NOT VALID:", str(verdict.failed)]
    print(json.dumps(fields, indent=1) if options.json else "\n  ".join(lines))
    return 0 if verdict else 1
