"""Build a named code and print its code file. With no name, list the constructions."""

from __future__ import annotations

import inspect
import os
from argparse import SUPPRESS, ArgumentParser, Namespace
from collections.abc import Callable
from typing import Any

from lca_exact import constructions as made
from lca_exact.cli.code_input import commas
from lca_exact.cli.output import check_output, deliver, show
from lca_exact.codes.code import Code
from lca_exact.codes.simple import commutation_code, simple_code
from lca_exact.exports.export import export, format_of
from lca_exact.files import read_bytes
from lca_exact.reading.code_files import load
from lca_exact.reading.matrix_files import load_matrix
from lca_exact.reading.text import decoded, without_comments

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


def _checks(text: str) -> Any:
    if not os.path.isfile(text) and text != "-":
        return text.split(",")
    data = read_bytes(text)
    lines = [line.strip() for line in without_comments(decoded(data)).replace(",", "\n").splitlines() if line.strip()]
    return lines if lines and set(lines[-1]) & set("XYZ") else load_matrix(data)


# For a parameter of this name: its placeholder in the help, and how its text is read.
_READERS: dict[str, tuple[str, Callable[[Any], Any]]] = {
    **dict.fromkeys(("matrix", "gram", "generator", "v_cv", "first", "second"), ("MATRIX", load_matrix)),
    **dict.fromkeys(("code", "outer", "inner"), ("CODE", load)),
    "codes": ("CODE", lambda paths: [load(path) for path in paths]),
    "checks": ("PAULIS_OR_FILE", _checks),
    "qudits": ("POSITIONS_FROM_0", lambda text: text.split(",")),
    "logicals": ("PAULIS", lambda text: text.split(",")),
}


def _reader(name: str, parameter: str) -> tuple[str, Callable[[Any], Any]]:
    return _READERS.get(
        "matrix" if (name, parameter) == ("binary", "theta") else parameter, (parameter.upper(), commas)
    )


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
                    f"--{key.replace('_', '-')}", metavar=_reader(name, key)[0], required=needed, help=default
                )
        command.add_argument("-o", "--output", metavar="FILE", help="write the code file here instead of printing it")
        command.add_argument("--json", action="store_true", default=SUPPRESS, help="print one JSON object")


def run(options: Namespace) -> None:
    if (name := options.construction) is None:
        rows = [{"name": name, "summary": _summary(name)} for name in CONSTRUCTIONS]
        lines = [f"{row['name']:18} {row['summary']}" for row in rows]
        return show(
            options, lambda: {"constructions": rows}, lambda: [*lines, "", "See: lca-exact construct NAME --help"]
        )
    given = {
        key: value
        for key in inspect.signature(CONSTRUCTIONS[name]).parameters
        if (value := getattr(options, key)) is not None
    }
    check_output(
        options.output, *(text for value in given.values() for text in (value if isinstance(value, list) else [value]))
    )
    arguments = {key: _reader(name, key)[1](value) for key, value in given.items()}
    code = CONSTRUCTIONS[name](*arguments.pop("codes", ()), **arguments)
    return deliver(options, export(code, format_of(options.output or "")))
