"""Compute a code's parameters, stabilizers and logical operators, and write a certificate for them."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator

from lca_exact.cli.code_input import add_code, the_reading
from lca_exact.cli.output import check_distinct, check_output, listed, saved, show
from lca_exact.cli.rounding import readable_operator
from lca_exact.cli.searching import Bounds, add_search_options, distance_line, hard_deadline, searching, unfinished
from lca_exact.codes.code import Code
from lca_exact.distances.distance import KINDS
from lca_exact.distances.effort import deadline_after
from lca_exact.distances.prover import Prover
from lca_exact.distances.report import Name, count_searches, names_for, proofs_of
from lca_exact.errors import InputError
from lca_exact.proofs.code_certificates import parameter_certificate
from lca_exact.proofs.fields import distances_fields, parameter_fields
from lca_exact.proofs.search_witnesses import Evidence, evidence_of
from lca_exact.running.watchdog import finish_by

Found = dict[Name, Evidence]


def configure(parser: ArgumentParser) -> None:
    add_code(parser)
    parser.add_argument("-o", "--output", metavar="CERT", help="write the certificate here")
    parser.add_argument("--distance", action="store_true", help="also prove the distances")
    parser.add_argument("--profile", action="store_true", help="with --distance, also d(w) for each number of qudits")
    add_search_options(parser, "seconds from the start; an unproven distance is left out, but the parameters never are")


def _search(
    options: Namespace, code: Code, deadline: float | None, found: Found, publish: Callable[[Found], None]
) -> Found:
    running: list[Name] = []

    def on_bounds(bounds: Bounds) -> None:
        found.update({name: Evidence(unfinished(name, bounds)) for name in running})
        publish(found)

    with searching(options, deadline, on_bounds) as effort:
        effort.searches = count_searches(code.modes, len(code.qudits), options.profile)
        proofs = proofs_of(Prover(code, effort), options.profile)
        for name in found:
            running[:] = [] if isinstance(name, int) else [name] if code.qudits else KINDS
            proof = next(proofs)
            found[name] = evidence_of(code, proof) if options.output else Evidence(proof.distance)
            publish(found)
    return found


def run(options: Namespace) -> int:
    deadline = deadline_after(options.time_limit)
    check_output(options.output, options.code)
    for option in ("time_limit", "threads", "checkpoint", "scheduler", "profile"):
        if getattr(options, option) not in (None, False) and not options.distance:
            raise InputError(f"--{option.replace('_', '-')} is for the search, so it needs --distance")
    check_distinct("the certificate and the checkpoint need a file each", options.output, options.checkpoint)
    reading = the_reading(options)
    code, logicals = reading.code, reading.code.logical_table
    found: Found = {}
    if options.distance:
        known = {name: Evidence(unfinished(name)) for name in names_for(code.modes, len(code.qudits), options.profile)}
        found = finish_by(hard_deadline(deadline), lambda tell: _search(options, code, deadline, known, tell), known)
    written = saved(options, lambda: parameter_certificate(code, found))
    distances = {name: evidence.distance for name, evidence in found.items()}

    def lines() -> Iterator[str]:
        yield f"Code of {code.summary()}"
        yield "Stabilizers"
        yield from listed(
            range(len(code.table)), lambda j, n: f"S{j} = {readable_operator(code.table.take([n]).operators()[0])}"
        )
        if pairs := len(logicals) // 2:
            yield "Logicals, with Z X = exp(2πi/K) X Z"

            def pair(j: int, n: int) -> str:
                x, z = logicals.take([n, pairs + n]).operators()
                return f"X{j} = {readable_operator(x)}\n  Z{j} = {readable_operator(z)}"

            yield from listed(range(pairs), pair)
        yield from (distance_line(name, value, code.snap) for name, value in distances.items())
        yield from written

    show(options, lambda: parameter_fields(code) | distances_fields(distances), lines)
    return 0 if all(value.proven for value in distances.values()) else 3
