"""Distances, each with a witness and a proven lower bound. Lengths are Euclidean on the modes."""

from __future__ import annotations

from lca_exact.codes.code import Code, check_code
from lca_exact.distances.effort import Watcher, deadline_after, effort_of
from lca_exact.distances.prover import DistanceProof, Prover
from lca_exact.distances.results import Distance, QuditDistance
from lca_exact.exact.coerce import to_choice, to_integer
from lca_exact.exact.inputs import DecimalNumber
from lca_exact.files import FilePath

KINDS = {"pure_displacement": 0, "any_qudit_error": None}


def weight_of(kind: str | int | None) -> int | None:
    """The most qudits that an operator of this kind may touch, or None for no limit."""
    if isinstance(kind, str):
        return KINDS[to_choice(kind, "the kind of distance", KINDS)]
    return None if kind is None else to_integer(kind, "the weight", least=0)


def prove_distances(code: Code) -> dict[str, DistanceProof]:
    """Both named distances, with no limit and on one thread."""
    with effort_of(None, threads=1) as effort:
        prover = Prover(code, effort)
        return {name: prover.prove(weight) for name, weight in KINDS.items()}


def prove_profile(prover: Prover) -> list[DistanceProof]:
    """d(0), …, d(k). Once it has fallen to d(k), no further search is needed."""
    count = len(prover.code.qudits)
    last = prover.prove(count)
    profile: list[DistanceProof] = []
    for weight in range(count):
        if profile and profile[-1].distance.proven and profile[-1].distance.high == last.distance.low:
            profile.append(DistanceProof(profile[-1].distance, weight))
        else:
            profile.append(prover.prove(weight))
    return [*profile, last]


def distance(
    code: Code,
    kind: str | int | None = "pure_displacement",
    *,
    time_limit: DecimalNumber | None = None,
    progress: Watcher = None,
    threads: int | None = None,
    checkpoint: FilePath | None = None,
    scheduler: str | None = None,
) -> Distance:
    """The least length of a nontrivial logical of the `code`.

    `kind` says which logicals count: a "pure_displacement", one with "any_qudit_error", or, for an integer w, one that
    acts on at most w qudits. After `time_limit` seconds you get proven bounds instead. The function `progress` is
    called often with the `nodes`, `lower`, `upper` and `seconds_left` so far, and stops the search by returning True.
    `threads` defaults to one for each core, and changes no result. `checkpoint` names a file that keeps finished
    work, from which a later call resumes. `scheduler` is the address of a Dask cluster to search on.

    >>> from lca_exact import simple_code
    >>> distance(simple_code(3, 2)).squared, distance(simple_code(3, 2), "any_qudit_error").squared
    (Fraction(3, 2), Fraction(1, 6))
    """
    check_code(code)
    with effort_of(deadline_after(time_limit), progress, threads, checkpoint, scheduler) as effort:
        return Prover(code, effort).prove(weight_of(kind)).distance


def distance_profile(
    code: Code,
    *,
    time_limit: DecimalNumber | None = None,
    progress: Watcher = None,
    threads: int | None = None,
    checkpoint: FilePath | None = None,
    scheduler: str | None = None,
) -> tuple[Distance, ...]:
    """d(0), …, d(k) of a `code` with k qudits, where d(w) is the distance over logicals on at most w of them.

    `time_limit` is in seconds for each search. `progress`, `threads`, `checkpoint` and `scheduler` are as for
    `distance`.

    >>> from lca_exact import simple_code
    >>> [str(d.squared) for d in distance_profile(simple_code(3, 2))]
    ['3/2', '1/6']
    """
    check_code(code)
    with effort_of(None, progress, threads, checkpoint, scheduler) as effort:
        effort.time_for_each = time_limit
        return tuple(proof.distance for proof in prove_profile(Prover(code, effort)))


def qudit_distance(
    code: Code,
    *,
    time_limit: DecimalNumber | None = None,
    progress: Watcher = None,
    threads: int | None = None,
    checkpoint: FilePath | None = None,
    scheduler: str | None = None,
) -> QuditDistance:
    """The ordinary distance of a `code` with no modes: the fewest qudits that a nontrivial logical acts on.

    `time_limit`, `progress`, `threads`, `checkpoint` and `scheduler` are as for `distance`.

    >>> from lca_exact.constructions import qudit_code
    >>> qudit_distance(qudit_code(["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"])).weight
    3
    """
    check_code(code)
    with effort_of(deadline_after(time_limit), progress, threads, checkpoint, scheduler) as effort:
        return Prover(code, effort).qudit_proof.distance
