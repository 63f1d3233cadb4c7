"""The entry point. Only the module of the chosen command is imported, which keeps start-up short."""

from __future__ import annotations

import argparse
import importlib
import os
import re
import sys
from collections.abc import Sequence

from lca_exact import __version__
from lca_exact.cli.memory import report_aborts
from lca_exact.errors import InvalidCertificateError, LCAError
from lca_exact.exact.spelling import SPELL_OUT

COMMANDS = {
    "certify": "a code's parameters, stabilizers and logicals, with a certificate",
    "verify": "check a certificate",
    "checker": "write the checker as one file that needs only Python",
    "proof": "a certificate as a LaTeX or Markdown proof, or as a PARI/GP script",
    "distance": "proven distances",
    "decode": "syndromes, corrections, regions and failure probabilities",
    "error-rate": "sample logical error rates, by closest point or maximum likelihood",
    "spectrum": "count the short logicals, and prove a bound on the failure rate",
    "gates": "test a gate on a code, make one to order, or find all passive gates",
    "circuit": "an encoder, a syndrome circuit or a gate, as elementary gates",
    "equivalent": "decide whether two codes are equivalent",
    "standard-form": "a code as a product of simple codes, standard or balanced",
    "construct": "build a named code, or list the constructions",
    "codewords": "ideal or finite-energy codewords",
    "fidelity": "the fidelity of transpose recovery under loss",
    "plot": "draw combs, the cell, or fidelity against energy",
    "prove": "prove a statement about all simple codes",
    "claims": "audit arXiv:2508.04819",
    "export": "write a code or gate for another tool",
    "sweep": "certify many codes into a table",
    "smith": "the alternating Smith form of a matrix",
    "pfaffian": "the Pfaffian of a matrix",
}
_EXITS = "Exit status: 0 done or true, 1 a check came out false, 2 bad input, 3 undecided within the limits."


def _run(arguments: list[str]) -> int:
    description = "Exact algebra for hybrid oscillator-qudit stabilizer codes, GKP codes included."
    parser = argparse.ArgumentParser(prog="lca-exact", description=description, epilog=_EXITS, allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"lca-exact {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, epilog=_EXITS, allow_abbrev=False)
        if arguments[:1] == [name]:
            module = importlib.import_module(f"lca_exact.cli.{name.replace('-', '_')}")
            command.description = module.__doc__
            module.configure(command)
            command.add_argument("--json", action="store_true", help="print one JSON object")
            command.set_defaults(run=module.run)
    # argparse would take -1/2 or -sqrt(2) for an option. A leading space stops that, and our parsers ignore it.
    options = parser.parse_args(
        [" " + word if re.match(r"-(?:[0-9.(]|sqrt|[IXYZi])", word) else word for word in arguments]
    )
    status = options.run(options)
    sys.stdout.flush()
    return int(status or 0)


def main(arguments: Sequence[str] | None = None) -> int:
    if sys.stdout is None:
        print("lca-exact: error: standard output is closed", file=sys.stderr)
        return 2
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors=SPELL_OUT)
    report_aborts()
    try:
        return _run(list(sys.argv[1:] if arguments is None else arguments))
    except LCAError as error:
        message, status = f"error: {error}", 1 if isinstance(error, InvalidCertificateError) else 2
    except KeyboardInterrupt:
        message, status = "interrupted", 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or the flush at exit would complain
        return 141
    except MemoryError:
        message, status = "error: the input needs more memory than there is", 2
    except OSError as error:
        message, status = f"error: {error}", 2
    except Exception as error:  # Python's own status would be 1, which here means "false"
        if os.environ.get("LCA_EXACT_DEBUG"):
            raise
        message, status = f"internal error ({type(error).__name__}: {error}); set LCA_EXACT_DEBUG=1 to see where", 70
    print(f"lca-exact: {message}", file=sys.stderr)
    return status
