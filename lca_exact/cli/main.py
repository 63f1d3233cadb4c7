"""The entry point. Only the module of the chosen command is imported, which keeps start-up short."""

from __future__ import annotations

import argparse
import importlib
import os
import re
import sys
import textwrap
from collections.abc import Sequence

from lca_exact import __version__
from lca_exact.cli.commands import COMMANDS, example_of, overview
from lca_exact.cli.memory import report_aborts
from lca_exact.errors import InvalidCertificateError, LCAError
from lca_exact.exact.spelling import SPELL_OUT

_ABOUT = "Exact algebra for hybrid oscillator-qudit stabilizer codes, GKP codes included."
_EXITS = "Exit status: 0 done or true, 1 a check came out false, 2 bad input,\n3 undecided within the limits."


def _parser(chosen: str | None) -> argparse.ArgumentParser:
    """With the options of the chosen command only."""
    parser = argparse.ArgumentParser(
        prog="lca-exact",
        usage="lca-exact [-h] [--version] COMMAND ...",
        description=f"{_ABOUT}\n\n{overview()}",
        epilog=f"lca-exact COMMAND --help has each command's options, and an example.\n\n{_EXITS}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"lca-exact {__version__}")
    commands = parser.add_subparsers(prog="lca-exact", metavar="COMMAND", required=True, help=argparse.SUPPRESS)
    for name in COMMANDS:
        command = commands.add_parser(name, formatter_class=argparse.RawDescriptionHelpFormatter, allow_abbrev=False)
        if name == chosen:
            module = importlib.import_module(f"lca_exact.cli.{name.replace('-', '_')}")
            command.description = "\n\n".join(map(_wrapped, (module.__doc__ or "").split("\n\n")))
            command.epilog = f"{example_of(name)}\n\n{_EXITS}"
            module.configure(command)
            command.add_argument("--json", action="store_true", help="print one JSON object")
            command.set_defaults(run=module.run)
    return parser


def _wrapped(paragraph: str) -> str:
    return textwrap.fill(paragraph, 78, break_on_hyphens=False)


def _run(arguments: list[str]) -> int:
    # argparse would take -1/2 or -sqrt(2) for an option. A leading space stops that, and our parsers ignore it.
    words = [" " + word if re.match(r"-(?:[0-9.(]|sqrt|[IXYZi])", word) else word for word in arguments]
    options = _parser(arguments[0] if arguments else None).parse_args(words)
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
