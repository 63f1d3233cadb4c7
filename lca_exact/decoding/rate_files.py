"""Error rates in files: JSON, or CSV with a row for each rate. Floats are written so that they read back the same."""

from __future__ import annotations

import csv
import io
import json
from collections.abc import Iterable
from dataclasses import fields
from os import PathLike

from lca_exact.decoding.rates import ErrorRate
from lca_exact.errors import InputError, located, quoted
from lca_exact.files import path_text, read_bytes, write_file

_FORMAT = {"format": "lca-exact-error-rates", "version": 1}
_TYPES = {field.name: str(field.type) for field in fields(ErrorRate)}
_KINDS = {"str": (str,), "int": (int,), "bool": (bool,), "float": (int, float)}
_FORMULA_STARTS = tuple("=+-@'")  # such text gets a quote in front, so that a spreadsheet takes it for text


def _checked(rate: object) -> ErrorRate:
    if not isinstance(rate, ErrorRate):
        raise InputError(f"the rates must be results of error_rates, in one list, not a {type(rate).__name__}")
    return rate


def check_rates(rates: object) -> list[ErrorRate]:
    return list(map(_checked, rates if isinstance(rates, Iterable) else [rates]))


def rates_document(rates: Iterable[ErrorRate]) -> dict[str, object]:
    return _FORMAT | {"rates": list(map(vars, rates))}


def _cell(value: object) -> str:
    if isinstance(value, str):
        return f"'{value}" if value.lstrip().startswith(_FORMULA_STARTS) else value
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
        writer = csv.writer(stream)
        writer.writerow(_TYPES)
        writer.writerows(map(_cell, vars(rate).values()) for rate in found)
    else:
        print(json.dumps(rates_document(found), indent=1), file=stream)
    write_file(path, stream.getvalue().encode(errors="replace"))


def _from_cell(name: str, text: str) -> object:
    if _TYPES[name] == "str":
        return text.removeprefix("'")
    try:
        return json.loads(text.lower()) if text else None
    except (ValueError, RecursionError):
        return text


def _json_rows(text: str) -> list[object] | None:
    document = json.loads(text)
    is_ours = _FORMAT.items() <= document.items() and isinstance(document.get("rates"), list)
    return document["rates"] if is_ours else None


def _csv_rows(text: str) -> list[object] | None:
    lines = list(csv.reader(io.StringIO(text, newline="")))
    if lines[:1] != [list(_TYPES)]:
        return None
    rows = [zip(_TYPES, line, strict=True) for line in lines[1:] if any(line)]
    return [{name: _from_cell(name, cell) for name, cell in row} for row in rows]


def _rows(data: bytes) -> list[object]:
    try:
        text = data.decode("utf-8-sig")
        rows = _json_rows(text) if text.lstrip().startswith("{") else _csv_rows(text)
    except (ValueError, RecursionError, csv.Error) as error:
        raise InputError(f"it is damaged, or no file of error rates ({str(error)[:100]})") from None
    if rows is None:
        raise InputError("it is no file of error rates that this release wrote")
    return rows


def _rate(number: int, row: object) -> ErrorRate:
    if not isinstance(row, dict) or row.keys() != _TYPES.keys():
        raise InputError(f"rate {number} must have the keys {', '.join(_TYPES)}")
    for name, value in row.items():
        kind, *optional = _TYPES[name].split(" | ")
        is_right = type(value) in _KINDS[kind] and (kind != "float" or abs(value) < 1e300)
        if not is_right and not (optional and value is None):
            raise InputError(f"rate {number} has {quoted(value)} for {name}, which must be of the type {kind}")
    rate = ErrorRate(**row)
    failure = rate.low if rate.failure is None else rate.failure
    if not 0 <= rate.low <= failure <= rate.high <= 1:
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
