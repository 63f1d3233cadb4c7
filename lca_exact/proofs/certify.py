"""One entry point for every kind of certificate about codes."""

from __future__ import annotations

from typing import Any

from lca_exact.codes.code import Code
from lca_exact.distances.distance import Watcher, prove_distances
from lca_exact.errors import InputError
from lca_exact.gates.equivalence import Equivalence
from lca_exact.gates.logical_gates import GateAction
from lca_exact.proofs.certificate import Certificate
from lca_exact.proofs.code_certificates import parameter_certificate
from lca_exact.proofs.gate_certificates import equivalence_certificate, gate_certificate


def certify(
    subject: Code | GateAction | Equivalence,
    *,
    distance: bool = False,
    time_limit: Any = None,
    progress: Watcher = None,
) -> Certificate:
    """A certificate for a code's parameters, a logical gate, or an equivalence. Equal input gives equal bytes.

    With `distance`, a code's certificate also has each of the two distances that is proven within the time limit.

    >>> from lca_exact import simple_code
    >>> certify(simple_code(3, 2), distance=True).claims["pure_displacement"]["squared"]
    '3/2'
    """
    if isinstance(subject, Code):
        return parameter_certificate(subject, prove_distances(subject, time_limit, progress) if distance else {})
    if distance:
        raise InputError("distances go in the certificate of a code, not of a gate or an equivalence")
    if isinstance(subject, GateAction):
        return gate_certificate(subject)
    if isinstance(subject, Equivalence):
        return equivalence_certificate(subject)
    raise InputError(f"a Code, GateAction or Equivalence can be certified, but not a {type(subject).__name__}")
