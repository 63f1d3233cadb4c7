"""Any valid certificate as a theorem with a proof that a person can read, or that Coq can check."""

from __future__ import annotations

import hashlib
from typing import TYPE_CHECKING, Any

from lca_exact.errors import InvalidCertificateError
from lca_exact.exact.coerce import to_choice
from lca_exact.proofs.certificate import Certificate, to_certificate, verify
from lca_exact.proofs.code_prose import code_prose
from lca_exact.proofs.family_prose import family_prose
from lca_exact.proofs.typesetting import (
    Proof,
    as_latex,
    as_markdown,
    reference,
)

if TYPE_CHECKING:
    from lca_exact.proofs.coq.document import CoqFile

FORMATS = ("latex", "fragment", "markdown", "coq")


def _verified(certificate: Any) -> tuple[Certificate, str]:
    """The certificate, and the start of its hash."""
    source = to_certificate(certificate)
    if not (verdict := verify(source)):
        raise InvalidCertificateError(f"the certificate is not valid, so there is no proof to write: {verdict.failed}")
    return source, hashlib.sha256(source.text.encode()).hexdigest()[:32]


def for_coq(certificate: Any) -> CoqFile:
    """A certificate, once verified, as a file for Coq, with the names of the fields that the file leaves out."""
    from lca_exact.proofs.coq.document import coq_file  # only this format needs the engine

    source, digest = _verified(certificate)
    return coq_file(source.data, digest)


def render(certificate: Any, format: str = "latex") -> str:
    """A certificate, once verified, as a "latex" document, a LaTeX "fragment", "markdown", or a file for "coq".

    >>> from lca_exact import certify, simple_code
    >>> "Definition claimed_dimension := 2." in render(certify(simple_code(3, 2)), "coq")
    True
    """
    if (format := to_choice(format, "the format", FORMATS)) == "coq":
        return for_coq(certificate).text
    source, digest = _verified(certificate)
    prose = family_prose if source.data["kind"] == "family" else code_prose
    closing = (
        "The lca-exact checker has verified each step above on the certificate whose SHA-256 "
        f"begins ${reference(digest)}$."
    )
    document = Proof(*prose(source.data), closing)
    return as_markdown(document) if format == "markdown" else as_latex(document, format == "latex")
