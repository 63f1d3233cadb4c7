"""The certificate object, and its verification by the checker. Nothing here needs the engine."""

from __future__ import annotations

import json
import os
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from lca_exact.checker.certificate import verdict
from lca_exact.checker.reading import Unreadable, load
from lca_exact.errors import InputError
from lca_exact.files import read_bytes, write_file
from lca_exact.frozen import Frozen


class Certificate(Frozen):
    """One JSON object with a code, claims and witnesses. `text` is what `save` writes."""

    def __init__(self, text: str) -> None:
        if not isinstance(text, str):
            raise InputError(f"a Certificate is made from JSON text, not from a {type(text).__name__}")
        self.text = text

    @cached_property
    def data(self) -> Any:
        try:
            return load(self.text.encode(errors="replace"))
        except Unreadable as error:
            raise InputError(str(error)) from None

    @property
    def kind(self) -> str:
        """One of "parameters", "gate", "equivalence" and "family"."""
        return self.to_dict()["kind"]

    @property
    def claims(self) -> dict[str, Any]:
        return self.to_dict()["claims"]

    def to_dict(self) -> dict[str, Any]:
        """A fresh copy of the JSON object."""
        return json.loads(self.text) if self.data else {}

    def save(self, path: str | os.PathLike[str]) -> None:
        write_file(path, self.text)

    def _key(self) -> tuple[Any, ...]:
        return (self.text,)

    def __repr__(self) -> str:
        return f"<Certificate of {len(self.text):,} characters>"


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


def to_certificate(source: Any) -> Certificate:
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


def verify(certificate: Any) -> Verdict:
    """Check a `Certificate`, its JSON object, or the file at a path, with the independent checker.

    >>> from lca_exact import certify, simple_code
    >>> verify(certify(simple_code(3, 2))).valid
    True
    """
    try:
        result = verdict(to_certificate(certificate).text.encode(errors="replace"))
    except Unreadable as error:
        raise InputError(str(error)) from None
    return Verdict(result["valid"], tuple(result.get("proven", ())), result.get("failed"))
