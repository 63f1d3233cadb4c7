"""All the searches of one command, in turn, under one time limit."""

from __future__ import annotations

from collections.abc import Iterator

from lca_exact.distances.distance import KINDS, prove_profile
from lca_exact.distances.prover import DistanceProof, Prover, QuditProof

QUDIT_DISTANCE = "qudit_distance"
_PROFILE_SEARCHES = 6  # d(w) mostly falls to d(k) within a few steps, and then needs no more
Name = str | int  # a distance's key in JSON, or the w of d(w)


def names_for(modes: int, qudits: int, profile: bool) -> list[Name]:
    """The distances of a code of this size, in the order in which `proofs_of` gives them."""
    names: list[Name] = list(KINDS)
    if not modes:
        names.append(QUDIT_DISTANCE)
    if profile:
        names += range(qudits + 1)
    return names


def count_searches(modes: int, qudits: int, profile: bool) -> int:
    """How many of those are likely to take time, and so get a share of it."""
    if not modes:
        return 1
    return min(qudits + 1, _PROFILE_SEARCHES if profile else 2)


def proofs_of(prover: Prover, profile: bool) -> Iterator[DistanceProof | QuditProof]:
    yield from map(prover.prove, KINDS.values())
    if not prover.code.modes:
        yield prover.qudit_proof
    if profile:
        yield from prove_profile(prover)
