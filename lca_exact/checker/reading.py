"""Strict reading of a certificate's JSON. Text is matched against patterns, and never evaluated."""

import json
import re
from typing import Any

MAX_BYTES = 256 * 2**20
MAX_DIGITS = 1_000_000
MAX_SIDE = 8000
PLACE = re.compile("0|[1-9][0-9]{0,5}")


class Refused(Exception):
    """A check came out false."""


class Unreadable(Exception):
    """The input is no certificate of a known version, or is past a limit."""


def need(condition: object, failure: str) -> None:
    if not condition:
        raise Refused(failure)


def within(size: int, limit: int, what: str) -> None:
    if size > limit:
        raise Unreadable(f"{what} is past the limit of {limit:,}")


def fields(value: Any, what: str, names: str, optional: str = "") -> list[Any]:
    """The named fields of an object. Any other field is refused, since it would be a claim that nothing checks."""
    need(isinstance(value, dict), f"{what} is not an object")
    for name in names.split():
        need(name in value, f"{what} has no field '{name}'")
    for name in value:
        need(name in f"{names} {optional}".split(), f"{what} has the unknown field {name[:40]!a}")
    return [value[name] for name in names.split()]


def items(value: Any, what: str, length: int | None = None) -> list[Any]:
    need(isinstance(value, list), f"{what} is not a list")
    need(length in (None, len(value)), f"{what} has {len(value)} entries, not {length}")
    within(len(value), MAX_SIDE, f"the length of {what}")
    return list(value)


def row_entries(value: Any, what: str) -> tuple[int, list[tuple[int, Any]]]:
    """A row's length, and its entries but for some zeros, by place. It is a list, or its length and those entries."""
    if not isinstance(value, dict):
        return len(items(value, what)), [(j, text) for j, text in enumerate(value) if text != "0"]
    length, entries = fields(value, what, "length nonzero")
    need(type(length) is int and length >= 0 and isinstance(entries, dict), f"{what} is not a sparse row")
    within(length, MAX_SIDE, f"the length of {what}")
    need(all(PLACE.fullmatch(key) and int(key) < length for key in entries), f"{what} has an entry at no place")
    return length, [(int(key), text) for key, text in entries.items()]


def numbers_below(value: Any, limit: int, what: str) -> list[int]:
    need(all(type(n) is int and 0 <= n < limit for n in items(value, what)), f"{what} holds a number out of range")
    return list(value)


def same(claimed: Any, found: Any, failure: str) -> None:
    """Equality that tells true from 1, and 1.0 from 1."""
    need(type(claimed) is type(found) and claimed == found, failure)


def digits_value(digits: str) -> int:
    within(len(digits), MAX_DIGITS, "the number of digits in a number")
    half = len(digits) // 2  # Python refuses long strings of digits in one piece
    return int(digits) if half < 300 else digits_value(digits[:-half]) * 10**half + digits_value(digits[-half:])


def integer(text: Any, what: str) -> int:
    need(isinstance(text, str) and re.fullmatch("-?[0-9]+", text), f"{what} holds something that is no integer string")
    return -digits_value(text[1:]) if text[0] == "-" else digits_value(text)


def integers(value: Any, what: str, length: int | None = None) -> list[int]:
    return [integer(text, what) for text in items(value, what, length)]


def load(data: bytes) -> Any:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(dict(pairs)) < len(pairs):
            raise Unreadable("an object has the same key twice, so a reader and the checker could see different claims")
        return dict(pairs)

    within(len(data), MAX_BYTES, "the size of the file")
    try:
        return json.loads(data, object_pairs_hook=unique)
    except RecursionError:
        raise Unreadable("the file is nested too deeply") from None
    except ValueError as error:
        raise Unreadable(f"the file is not JSON: {str(error)[:200]}") from None
