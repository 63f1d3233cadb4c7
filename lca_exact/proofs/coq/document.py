"""The file for Coq: the specification, the code and its claims, a module with all the proofs, and the theorems."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterable, Mapping
from importlib.resources import files
from typing import Any, NamedTuple

from lca_exact.errors import NotApplicableError
from lca_exact.proofs.coq.theorems import Theorems

# The sources that follow the specification, each after those that it needs.
CHECKERS = (
    *("Tables", "Sums", "Numbers", "Roots", "Vectors", "Group"),
    *("Clusters", "Shortcuts", "Enumeration", "Detection", "Distances", "QuditDistance"),
)
_NOT_FORMALISED = (
    "the step from lattices to Hilbert space: that the operators W multiply as the specification says, and that a "
    "stabilizer group with this logical group fixes a space of this dimension",
    "that `the_code` is the code you mean: read it",
)
_HEADER = """\
(** Theorems about one LCA stabilizer code. Check them with: coqc THIS_FILE.v

    lca-exact wrote this from the certificate whose SHA-256 begins {digest}.
    Read the specification, the code and the claims, which come first, and the theorems, which come last.
    For each theorem coqc prints that it is closed under the global context: it rests on no axiom.

    Theorems: {names}.

    Not formalised:
{informal}

    In the certificate, but not carried over:
{omitted} *)

From Coq Require Import List Bool FinFun FMapPositive Morphisms Permutation Lia ZArith QArith.
From Coq Require Import ConstructiveCauchyReals ConstructiveCauchyRealsMult ConstructiveCauchyAbs ConstructiveRcomplete.
Import ListNotations."""
_SCOPES = "Open Scope Q_scope.\nOpen Scope Z_scope."
_MODULE = """\
(** * The checkers, the proofs that they are sound, and the witnesses

    You need not read this module. It is never imported, so it cannot change what the theorems after it say. *)

Module Proofs."""


class CoqFile(NamedTuple):
    """The text, and the names of the certificate's fields that no theorem in it covers."""

    text: str
    omitted: list[str]


def _source(name: str) -> str:
    """A part of the library, without the imports that the header makes for all."""
    text = (files(__package__) / f"{name}.v").read_text(encoding="utf-8")
    return re.sub(r"^(From .* Require Import .*|Import ListNotations\.)\n", "", text, flags=re.MULTILINE).strip()


def _bullets(items: Iterable[str]) -> str:
    return "\n".join(textwrap.fill(item, 116, initial_indent="    - ", subsequent_indent="      ") for item in items)


def coq_file(certificate: Mapping[str, Any], digest: str) -> CoqFile:
    """For a certificate that has been verified, and the start of its hash."""
    if certificate["kind"] not in ("parameters", "gate"):
        raise NotApplicableError(
            f"Coq's theorems are about the parameters of one code, and this certificate is of the kind "
            f'"{certificate["kind"]}"; write it as LaTeX or Markdown, or certify a code'
        )
    found = Theorems(certificate)
    header = _HEADER.format(
        digest=digest,
        names=", ".join(theorem.name for theorem in found.theorems),
        informal=_bullets(_NOT_FORMALISED),
        omitted=_bullets(f"`{name}`: {reason}" for name, reason in found.omitted.items()),
    )
    parts = [
        header,
        _source("Specification"),
        f"(** * The code and the claims *)\n\n{_SCOPES}",
        found.code_definition(),
        "\n".join(found.claimed),
        _MODULE,
        *(_source(name) for name in CHECKERS if name in found.checkers),
        f"(** * The witnesses *)\n\n{_SCOPES}",
        *found.witnesses,
        *(f"Lemma {name} : {statement}.\nProof. exact ({proof}). Qed." for name, statement, proof in found.theorems),
        "End Proofs.",
        "(** * The theorems *)",
        *(f"Theorem {name} : {statement}.\nProof. exact Proofs.{name}. Qed." for name, statement, _ in found.theorems),
        "\n".join(f"Print Assumptions {theorem.name}." for theorem in found.theorems),
    ]
    return CoqFile("\n\n".join(part for part in parts if part) + "\n", list(found.omitted))
