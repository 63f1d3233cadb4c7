"""Any valid certificate as a theorem with a proof that a person can read."""

from __future__ import annotations

import hashlib
from typing import Any

from lca_exact.errors import InvalidCertificateError
from lca_exact.exact.coerce import to_choice
from lca_exact.proofs.certificate import to_certificate, verify
from lca_exact.proofs.code_prose import code_prose
from lca_exact.proofs.family_prose import family_prose
from lca_exact.proofs.typesetting import (
    Proof,
    as_latex,
    as_markdown,
    reference,
)

FORMATS = ("latex", "fragment", "markdown", "coq")


def render(certificate: Any, format: str = "latex") -> str:
    """A certificate, once verified, as a "latex" document, a LaTeX "fragment", "markdown", or a file for "coq"."""
    format, source = to_choice(format, "the format", FORMATS), to_certificate(certificate)
    if not (verdict := verify(source)):
        raise InvalidCertificateError(f"the certificate is not valid, so there is no proof to write: {verdict.failed}")
    digest = hashlib.sha256(source.text.encode()).hexdigest()[:32]
    if format == "coq":
        from lca_exact.proofs.coq.document import coq_proof  # only this format needs the engine

        return coq_proof(source.data, digest)
    prose = family_prose if source.data["kind"] == "family" else code_prose
    closing = (
        "The lca-exact checker has verified each step above on the certificate whose SHA-256 "
        f"begins ${reference(digest)}$."
    )
    document = Proof(*prose(source.data), closing)
    return as_markdown(document) if format == "markdown" else as_latex(document, format == "latex")
