"""Error rates in files: JSON, or CSV with a row for each rate. Floats are written so that they read back the same."""

from __future__ import annotations

import csv
import io
import json
import math
from collections.abc import Iterable
from dataclasses import fields
from os import PathLike
from typing import Any

from lca_exact.decoding.rates import ErrorRate
from lca_exact.errors import InputError, located, quoted
from lca_exact.files import path_text, read_bytes, write_file

_FORMAT = {"format": "lca-exact-error-rates", "version": 1}
_TYPES = {field.name: str(field.type) for field in fields(ErrorRate)}
_KINDS = {"str": (str,), "int": (int,), "bool": (bool,), "float": (int, float)}
_FORMULA_STARTS = tuple("=+-@'")  # such text gets a quote in front, so that a spreadsheet takes it for text


def check_rates(rates: Any) -> list[ErrorRate]:
    found = list(rates) if isinstance(rates, Iterable) else [rates]
    if strangers := [rate for rate in found if not isinstance(rate, ErrorRate)]:
        raise InputError(f"the rates must be results of error_rates, in one list, not a {type(strangers[0]).__name__}")
    return found


def rates_document(rates: Iterable[ErrorRate]) -> dict[str, Any]:
    return _FORMAT | {"rates": list(map(vars, rates))}


def _cell(value: object) -> str:
    if isinstance(value, str):
        return "'" * value.lstrip().startswith(_FORMULA_STARTS) + value
    return "" if value is None else json.dumps(value)


def save_error_rates(rates: Iterable[ErrorRate], path: str | PathLike[str]) -> None:
    """Write the `rates` to a file: CSV if its `path` ends in .csv, and otherwise JSON.

    >>> import tempfile
    >>> from lca_exact import error_rates, simple_code
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save_error_rates(error_rates(simple_code(3, 2), 0.5, shots=100), f"{folder}/rates.csv")
    ...     open(f"{folder}/rates.csv").read()[:46]
    'code,decoder,sigma,db,qudit_noise,failure,low,'
    """
    found, stream = check_rates(rates), io.StringIO()
    if path_text(path).lower().endswith(".csv"):
        csv.writer(stream).writerows([_TYPES, *(map(_cell, vars(rate).values()) for rate in found)])
    else:
        print(json.dumps(rates_document(found), indent=1), file=stream)
    write_file(path, stream.getvalue().encode(errors="replace"))


def _from_cell(name: str, text: str) -> Any:
    if _TYPES[name] == "str":
        return text.removeprefix("'")
    try:
        return json.loads(text.lower()) if text else None
    except (ValueError, RecursionError):
        return text


def _rows(data: bytes) -> list[Any]:
    try:
        text = data.decode("utf-8-sig")
        if text.lstrip().startswith("{"):
            document = json.loads(text)
            if _FORMAT.items() <= document.items() and isinstance(document.get("rates"), list):
                return document["rates"]
        elif (lines := list(csv.reader(io.StringIO(text, newline="")))) and lines[0] == list(_TYPES):
            rows = [dict(zip(_TYPES, line, strict=True)) for line in lines[1:] if line]
            return [{name: _from_cell(name, cell) for name, cell in row.items()} for row in rows]
    except (ValueError, RecursionError, csv.Error) as error:
        raise InputError(f"it is damaged, or no file of error rates ({str(error)[:100]})") from None
    raise InputError("it is no file of error rates that this release wrote")


def _rate(number: int, row: Any) -> ErrorRate:
    if not isinstance(row, dict) or row.keys() != _TYPES.keys():
        raise InputError(f"rate {number} must have the keys {', '.join(_TYPES)}")
    for name, value in row.items():
        kind, *optional = _TYPES[name].split(" | ")
        is_right = type(value) in _KINDS[kind] and (kind != "float" or -math.inf < value < 1e300)
        if not is_right and not (optional and value is None):
            raise InputError(f"rate {number} has {quoted(value)} for {name}, which must be of the type {kind}")
    rate = ErrorRate(**row)
    if not 0 <= rate.low <= (rate.low if rate.failure is None else rate.failure) <= rate.high <= 1:
        raise InputError(f"rate {number} must have 0 <= low <= failure <= high <= 1")
    return rate


def load_error_rates(path: str | PathLike[str]) -> tuple[ErrorRate, ...]:
    """The rates in the file at `path`, which `save_error_rates` or the command `error-rate` wrote.

    >>> import tempfile
    >>> from lca_exact import error_rates, simple_code
    >>> rates = error_rates(simple_code(3, 2), 0.5, shots=100)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save_error_rates(rates, f"{folder}/rates.json")
    ...     load_error_rates(f"{folder}/rates.json") == rates
    True
    """
    data = read_bytes(path)
    try:
        return tuple(_rate(number, row) for number, row in enumerate(_rows(data), 1))
    except InputError as error:
        raise located(error, quoted(path_text(path), 200)) from None
