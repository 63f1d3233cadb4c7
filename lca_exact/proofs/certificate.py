"""The certificate object, and its verification by the checker. Nothing here needs the engine."""

from __future__ import annotations

import json
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

from lca_exact.checker.reading import Refused, Unreadable, load, row_entries
from lca_exact.errors import InputError
from lca_exact.files import FilePath, Json, JsonObject, read_bytes, write_file
from lca_exact.frozen import Frozen


def written_out(value: Json) -> Json:
    """A copy of part of a certificate, in which each sparse row is a list again."""
    if isinstance(value, list):
        is_row = not value or isinstance(value[0], str)
        return list(value) if is_row else [written_out(part) for part in value]
    if not isinstance(value, dict):
        return value
    if "nonzero" not in value:
        return {key: written_out(part) for key, part in value.items()}
    try:
        length, entries = row_entries(value, "a row")
    except (Refused, Unreadable) as error:
        raise InputError(str(error)) from None
    row = ["0"] * length
    for j, text in entries:
        row[j] = text
    return row


class Certificate(Frozen):
    """One JSON object with a code, claims and witnesses. `text` is what `save` writes.

    >>> from lca_exact import certify, simple_code
    >>> certificate = Certificate(certify(simple_code(3, 2)).text)
    >>> certificate.kind, certificate.claims["dimension"]
    ('parameters', '2')
    """

    def __init__(self, text: str) -> None:
        if not isinstance(text, str):
            raise InputError(f"a Certificate is made from JSON text, not from a {type(text).__name__}")
        self.text = text

    @cached_property
    def data(self) -> Json:
        """The JSON object, with its rows written out."""
        return written_out(self._stored)

    @cached_property
    def _stored(self) -> Json:
        try:
            return load(self.text.encode(errors="replace"))
        except Unreadable as error:
            raise InputError(str(error)) from None

    @property
    def kind(self) -> str:
        """One of "parameters", "gate", "no_gate", "equivalence" and "family"."""
        return self._stored["kind"]

    @property
    def claims(self) -> JsonObject:
        """What it claims. For a code, these are the keys of `certify --json`."""
        return written_out(self._stored["claims"])

    def to_dict(self) -> JsonObject:
        """A fresh copy of the JSON object, with its rows written out."""
        return written_out(self._stored) or {}

    def save(self, path: FilePath) -> None:
        """Write it to a file, whole or not at all."""
        write_file(path, self.text)

    def _key(self) -> tuple[object, ...]:
        return (self.text,)

    def __repr__(self) -> str:
        return f"<Certificate of {len(self.text):,} characters>"


CertificateLike: TypeAlias = Certificate | JsonObject | FilePath


@dataclass(frozen=True)
class Verdict:
    """True if the certificate is valid.

    Then `proven` says what it proves; otherwise `failed` is the first false check.
    """

    valid: bool
    proven: tuple[str, ...] = ()
    failed: str | None = None

    def __bool__(self) -> bool:
        return self.valid


def to_certificate(source: CertificateLike) -> Certificate:
    """A certificate from itself, its JSON object, or the path of its file."""
    if isinstance(source, Certificate):
        return source
    try:
        if isinstance(source, dict):
            return Certificate(json.dumps(source))
        data = read_bytes(source)
        return Certificate(data.decode(json.detect_encoding(data)))
    except InputError:
        raise
    except (TypeError, ValueError, RecursionError) as error:
        raise InputError(f"the certificate is not JSON: {str(error)[:200]}") from None


def verify(certificate: CertificateLike) -> Verdict:
    """Check a `certificate` with the independent checker. Give the object, its JSON object, or the path of its file.

    >>> from lca_exact import certify, simple_code
    >>> verify(certify(simple_code(3, 2))).valid
    True
    """
    from lca_exact.checker.certificate import verdict  # only now, so that commands which check nothing start sooner

    try:
        result = verdict(to_certificate(certificate).text.encode(errors="replace"))
    except Unreadable as error:
        raise InputError(str(error)) from None
    return Verdict(result["valid"], tuple(result.get("proven", ())), result.get("failed"))
