"""Verify a certificate and write it as a proof, for people or for Coq; or as a PARI/GP script that checks it again."""

from __future__ import annotations

import os
import re
from argparse import ArgumentParser, Namespace

from lca_exact.cli.output import check_output, deliver, note
from lca_exact.files import descriptor_at
from lca_exact.proofs.gp_script import gp_script
from lca_exact.proofs.rendering import FORMATS, for_coq, render

_BY_SUFFIX = {"md": "markdown", "gp": "gp", "v": "coq"}
_COQ_NAME = re.compile(r"[^\W\d][\w']*\.v")


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("certificate", metavar="CERT", help="a certificate file, or - for standard input")
    parser.add_argument("--format", choices=(*FORMATS, "gp"), help="default: by the output's name, or else latex")
    parser.add_argument("-o", "--output", metavar="FILE", help="write it here instead of printing it")


def _write_for_coq(options: Namespace) -> None:
    text, omitted = for_coq(options.certificate)
    deliver(options, text)
    note(f"Not carried over to Coq, as the file's header explains: {', '.join(omitted)}")
    is_file = options.output is not None and descriptor_at(options.output) is None
    if is_file and not _COQ_NAME.fullmatch(os.path.basename(options.output)):
        note("Rename the file for coqc: it takes a letter, then letters, digits and underscores, and then .v")


def run(options: Namespace) -> None:
    check_output(options.output, options.certificate)
    chosen = options.format or _BY_SUFFIX.get((options.output or "").rpartition(".")[2], "latex")
    if chosen == "coq":
        _write_for_coq(options)
    else:
        deliver(options, gp_script(options.certificate) if chosen == "gp" else render(options.certificate, chosen))
