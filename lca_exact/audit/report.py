"""Running the audit."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from lca_exact.audit import examples, finite_energy, gates, simple_codes, special_cases, states, tori
from lca_exact.audit.claim import FALSE, Claim, Mismatch, Refutation
from lca_exact.errors import InputError, MissingExtraError, quoted

_PARTS = (states, simple_codes, finite_energy, tori, special_cases, gates, examples)
CLAIMS = [claim for part in _PARTS for claim in part.section]


@dataclass(frozen=True)
class Finding:
    """One claim of the paper, and what came of it.

    `place` has the section and equation numbers of the typeset paper.
    `status` is "proven" (for all parameters), "checked" (exactly, on the range in `evidence`), "numerical", or "false
    as printed". It is "not run" if an extra is missing, and "failed" if our own computation did not come out as
    expected. `kind` is "result", "error", "typo", "convention" or "strengthened".
    """

    name: str
    place: str
    statement: str
    status: str
    kind: str
    evidence: str | None = None
    counterexample: str | None = None
    correction: str | None = None


def _examined(claim: Claim) -> Finding:
    start = claim.name, claim.place, claim.statement
    try:
        outcome = claim.check()
        if isinstance(outcome, Refutation) != (claim.status == FALSE):
            raise Mismatch("the check's outcome does not fit the claim's status")
    except MissingExtraError as error:
        return Finding(*start, "not run", claim.kind, str(error))
    except Exception as error:  # a broken engine can fail in any way, and the other claims should still run
        return Finding(*start, "failed", claim.kind, f"{type(error).__name__}: {error}")
    details = (None, *outcome) if isinstance(outcome, Refutation) else (outcome,)
    return Finding(*start, claim.status, claim.kind, *details)


def audit_paper(
    names: Sequence[str] = (), *, track: Callable[[list[Claim]], Iterable[Claim]] = iter
) -> tuple[Finding, ...]:
    """Compute the checkable claims of arXiv:2508.04819: all, or those with these `names`.

    `track` wraps the list of claims, for a progress bar. Each finding has the keys of `claims --json`.

    >>> audit_paper(["bezout-table"])[0].status
    'checked'
    """
    if unknown := [name for name in names if name not in [claim.name for claim in CLAIMS]]:
        raise InputError(f"there is no claim named {quoted(unknown[0])}")
    return tuple(map(_examined, track([claim for claim in CLAIMS if not names or claim.name in names])))
