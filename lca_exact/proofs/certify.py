"""One entry point for every kind of certificate about codes."""

from __future__ import annotations

from lca_exact.codes.code import Code
from lca_exact.distances.effort import Watcher, deadline_after, effort_of
from lca_exact.distances.prover import Prover
from lca_exact.distances.report import count_searches, names_for, proofs_of
from lca_exact.errors import InputError
from lca_exact.exact.inputs import DecimalNumber
from lca_exact.files import FilePath
from lca_exact.gates.equivalence import Equivalence
from lca_exact.gates.logical_gates import GateAction
from lca_exact.gates.synthesis_obstructions import Obstruction
from lca_exact.proofs.certificate import Certificate
from lca_exact.proofs.code_certificates import parameter_certificate
from lca_exact.proofs.gate_certificates import equivalence_certificate, gate_certificate, obstruction_certificate
from lca_exact.proofs.search_witnesses import evidence_of


def certify(
    subject: Code | GateAction | Equivalence | Obstruction,
    *,
    distance: bool = False,
    time_limit: DecimalNumber | None = None,
    progress: Watcher = None,
    profile: bool = False,
    threads: int | None = None,
    checkpoint: FilePath | None = None,
    scheduler: str | None = None,
) -> Certificate:
    """A certificate of the `subject`: a code's parameters, a logical gate, an obstruction to one, or an equivalence.

    Equal input gives equal bytes. With `distance`, a code's certificate also has each distance that is proven within
    `time_limit` seconds: the two lengths, `qudit_distance` if there are no modes, and with `profile` every d(w).
    `progress`, `threads`, `checkpoint` and `scheduler` are as for the function `distance`.

    >>> from lca_exact import simple_code
    >>> certify(simple_code(3, 2), distance=True).claims["pure_displacement"]["squared"]
    '3/2'
    """
    if isinstance(subject, Code) and not (distance or profile):
        return parameter_certificate(subject, {})
    if isinstance(subject, Code):
        size = subject.modes, len(subject.qudits), profile
        with effort_of(deadline_after(time_limit), progress, threads, checkpoint, scheduler) as effort:
            effort.searches = count_searches(*size)
            proofs = zip(names_for(*size), proofs_of(Prover(subject, effort), profile))
            return parameter_certificate(subject, {name: evidence_of(subject, proof) for name, proof in proofs})
    if distance or profile:
        raise InputError("distances go in the certificate of a code, not of a gate or an equivalence")
    if isinstance(subject, GateAction):
        return gate_certificate(subject)
    if isinstance(subject, Obstruction):
        return obstruction_certificate(subject)
    if isinstance(subject, Equivalence):
        return equivalence_certificate(subject)
    raise InputError(f"a Code, GateAction or Equivalence can be certified, but not a {type(subject).__name__}")
