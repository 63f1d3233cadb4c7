"""Compute a code's parameters, stabilizers and logical operators, and write a certificate for them."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator

from lca_exact.cli.code_input import add_code, snap_fields, the_reading
from lca_exact.cli.distance import distance_line
from lca_exact.cli.output import abridged, check_output, listed, saved, show
from lca_exact.distances.distance import prove_distances
from lca_exact.errors import InputError
from lca_exact.proofs.code_certificates import parameter_certificate
from lca_exact.proofs.fields import distance_fields, parameter_fields
from lca_exact.running.progress import search_progress


def configure(parser: ArgumentParser) -> None:
    add_code(parser)
    parser.add_argument("-o", "--output", metavar="CERT", help="write the certificate here")
    parser.add_argument("--distance", action="store_true", help="also prove both distances")
    parser.add_argument("--time-limit", metavar="S", help="seconds for the distances; an unproven one is left out")


def run(options: Namespace) -> int:
    check_output(options.output, options.code)
    if options.time_limit is not None and not options.distance:
        raise InputError("--time-limit is for the search, so it needs --distance")
    reading, proofs = the_reading(options), {}
    code = reading.code
    if options.distance:
        with search_progress() as watch:
            proofs = prove_distances(code, options.time_limit, watch)
    written = saved(options, lambda: parameter_certificate(code, proofs))
    distances = {name: proof.distance for name, proof in proofs.items()}

    def lines() -> Iterator[str]:
        yield f"Code of {code.summary()}"
        yield "Stabilizers"
        yield from listed(code.stabilizers, lambda j, operator: f"S{j} = {abridged(operator)}")
        if code.logicals:
            yield "Logicals, with Z X = exp(2πi/K) X Z"
            yield from listed(code.logicals, lambda j, pair: f"X{j} = {abridged(pair.x)}\n  Z{j} = {abridged(pair.z)}")
        yield from (distance_line(name, value) for name, value in distances.items())
        yield from written

    show(
        options,
        lambda: parameter_fields(code) | {n: distance_fields(v) for n, v in distances.items()} | snap_fields(reading),
        lines,
    )
    return 0 if all(value.proven for value in distances.values()) else 3
