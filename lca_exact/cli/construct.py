"""Build a named code and print its code file. With no name, list the constructions."""

from __future__ import annotations

import inspect
import os
from argparse import SUPPRESS, ArgumentParser, Namespace
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from lca_exact import constructions as made
from lca_exact.cli.code_input import add_variable, announced, commas, warn_of_lost_uncertainty
from lca_exact.cli.output import check_output, deliver, note, show
from lca_exact.codes.code import Code
from lca_exact.codes.simple import commutation_code, simple_code
from lca_exact.constructions.qudit_codes import agreed_dimension
from lca_exact.errors import InputError
from lca_exact.exports.export import export, format_of
from lca_exact.reading.check_files import CheckOptions, read_checks, read_css_checks
from lca_exact.reading.code_files import load
from lca_exact.reading.documents import Document
from lca_exact.reading.matrix_files import matrix_document

CONSTRUCTIONS: dict[str, Callable[..., Code]] = {
    "simple": simple_code,
    "commutation": commutation_code,
    "square": made.square_gkp,
    "rectangular": made.rectangular_gkp,
    "hexagonal": made.hexagonal_gkp,
    "d4": made.d4_gkp,
    "tesseract": made.tesseract_gkp,
    "surface": made.surface_gkp,
    "symplectic-matrix": made.symplectic_matrix_code,
    "e8-matrix": made.e8_matrix_code,
    "lattice": made.lattice_code,
    "e8-lattice": made.e8_lattice_code,
    "leech-lattice": made.leech_lattice_code,
    "binary": made.binary_code,
    "qudit": made.qudit_code,
    "bicycle": made.bivariate_bicycle_code,
    "hypergraph-product": made.hypergraph_product_code,
    "encode-in-gkp": made.encode_in_gkp,
    "concatenate": made.concatenate,
    "logical-mode": made.logical_mode_code,
    "tensor": made.tensor_product,
    "subcode": made.subcode,
}


def _matrix(path: str, variable: str | None, base: int | None = None) -> Document:
    document = matrix_document(path, variable, base)
    note(f"Read {path} as {document.dialect}.")
    return document


def _over_their_fields(name: str, arguments: dict[str, Any]) -> dict[str, Any]:
    """The arguments with matrices in place of documents. A field that a file names is honoured, or refused."""
    for key, document in list(arguments.items()):
        if isinstance(document, Document):
            arguments[key] = document.content
            if name == "hypergraph-product":
                arguments["dimension"] = agreed_dimension(arguments.get("dimension"), document.modulus)
            elif document.modulus and (key, document.modulus) != ("generator", 2):
                raise InputError(f"the entries are integers mod {document.modulus}, which --{key} does not take")
    return arguments


def _code(path: str, variable: str | None) -> Code:
    """The code in a file. If another reading of it is valid too, that is said."""
    code = load(path, variable=variable)
    for text in (*code.notes, *([code.snap] if code.snap else [])):
        note(f"Note on {path}: {text}.")
    return code


def _qudit_code(options: Namespace) -> Code:
    given = CheckOptions(commas(options.dimension), options.order, options.layout, options.variable)
    if any((half is None) == (options.checks is None) for half in (options.hx, options.hz)):
        raise InputError("give either --checks, or both --hx and --hz")
    if options.checks is None:
        return announced(read_css_checks(options.hx, options.hz, given), options, aside=True).code
    reading = read_checks(options.checks, given)
    is_plain_list = "," in options.checks and not os.path.exists(options.checks) and not reading.code.notes
    return (reading if is_plain_list else announced(reading, options, aside=True)).code


def _list(text: str, _variable: str | None) -> list[str]:
    return text.split(",")


class _Reader(NamedTuple):
    """A parameter's placeholder in the help, and what makes its value from its text and --variable."""

    placeholder: str
    read: Callable[[Any, str | None], object]


_READERS = {
    **dict.fromkeys(("matrix", "gram", "v_cv"), _Reader("MATRIX", _matrix)),
    **dict.fromkeys(("generator", "first", "second", "hx", "hz"), _Reader("MATRIX", partial(_matrix, base=2))),
    **dict.fromkeys(("code", "outer", "inner"), _Reader("CODE", _code)),
    "codes": _Reader("CODE", lambda paths, variable: [_code(path, variable) for path in paths]),
    "checks": _Reader("PAULIS_OR_FILE", _list),
    "qudits": _Reader("POSITIONS_FROM_0", _list),
    "logicals": _Reader("PAULIS", _list),
}


def _reader(name: str, parameter: str) -> _Reader:
    if (name, parameter) == ("binary", "theta"):
        return _READERS["matrix"]
    return _READERS.get(parameter) or _Reader(parameter.upper(), lambda text, _variable: commas(text))


def _summary(name: str) -> str:
    return (CONSTRUCTIONS[name].__doc__ or "").splitlines()[0]


def configure(parser: ArgumentParser) -> None:
    names = parser.add_subparsers(dest="construction", metavar="NAME")
    for name, function in CONSTRUCTIONS.items():
        command = names.add_parser(name, help=_summary(name), description=_summary(name), allow_abbrev=False)
        for key, parameter in inspect.signature(function).parameters.items():
            if parameter.kind is parameter.VAR_POSITIONAL:
                command.add_argument(key, metavar="CODE", nargs="+")
            else:
                needed = parameter.default is parameter.empty
                default = None if needed or parameter.default is None else f"default: {parameter.default}"
                command.add_argument(
                    f"--{key.replace('_', '-')}", metavar=_reader(name, key).placeholder, required=needed, help=default
                )
        if any(_reader(name, key).placeholder in ("MATRIX", "CODE") for key in inspect.signature(function).parameters):
            add_variable(command)
        command.add_argument("-o", "--output", metavar="FILE", help="write the code file here instead of printing it")
        command.add_argument("--json", action="store_true", default=SUPPRESS, help="print one JSON object")


def _list_constructions(options: Namespace) -> None:
    rows = [{"name": name, "summary": _summary(name)} for name in CONSTRUCTIONS]
    lines = [f"{row['name']:18} {row['summary']}" for row in rows]
    show(options, lambda: {"constructions": rows}, lambda: [*lines, "", "See: lca-exact construct NAME --help"])


def _built(name: str, given: dict[str, Any], variable: str | None) -> Code:
    """The construction of this name, from the texts of its options."""
    values = {key: _reader(name, key).read(text, variable) for key, text in given.items()}
    arguments = _over_their_fields(name, values)
    return CONSTRUCTIONS[name](*arguments.pop("codes", ()), **arguments)


def run(options: Namespace) -> None:
    if (name := options.construction) is None:
        return _list_constructions(options)
    parameters = inspect.signature(CONSTRUCTIONS[name]).parameters
    given = {key: text for key in parameters if (text := getattr(options, key)) is not None}
    texts = [text for key, text in given.items() if key != "codes"]
    check_output(options.output, *texts, *given.get("codes", ()))
    code = _qudit_code(options) if name == "qudit" else _built(name, given, getattr(options, "variable", None))
    chosen = format_of(options.output or "")
    warn_of_lost_uncertainty(code, chosen)
    return deliver(options, export(code, chosen))
