"""Compute every checkable claim of arXiv:2508.04819. The exit status is 1 only if one of our own checks fails."""

from __future__ import annotations

import textwrap
from argparse import ArgumentParser, Namespace
from collections import Counter
from collections.abc import Iterator

from lca_exact.audit.report import audit_paper
from lca_exact.cli.output import show
from lca_exact.running.progress import tracking

_HEADINGS = {
    "result": "Results that hold as printed",
    "strengthened": "Results that can be strengthened",
    "convention": "Conventions and fine print",
    "typo": "Typos: slips of the pen that change no result",
    "error": "Statements that need a correction",
}


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("names", metavar="NAME", nargs="*", help="only these claims")


def run(options: Namespace) -> int:
    findings = audit_paper(options.names, track=tracking("auditing"))
    counts = Counter(finding.status for finding in findings)

    def lines() -> Iterator[str]:
        for kind, heading in _HEADINGS.items():
            chosen = [finding for finding in findings if finding.kind == kind]
            yield from [heading, ""] * bool(chosen)
            for finding in chosen:
                yield f"  {finding.name} [{finding.status}] ({finding.place})"
                parts = {
                    "": finding.statement,
                    "On: ": finding.evidence,
                    "But: ": finding.counterexample,
                    "Corrected: ": finding.correction,
                }
                yield from (
                    textwrap.indent(textwrap.fill(label + text, 110), "    ") for label, text in parts.items() if text
                )
                yield ""
        yield ", ".join(f"{count} {status}" for status, count in counts.items())

    show(options, lambda: {"claims": [vars(finding) for finding in findings]}, lines)
    return 1 if counts["failed"] else 0
