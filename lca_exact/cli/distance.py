"""Prove a code's distances. If the time runs out or you press Ctrl-C, proven bounds are printed instead."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from typing import Any

from lca_exact.cli.code_input import add_code, snap_fields, the_reading
from lca_exact.cli.output import abridged, show
from lca_exact.distances.distance import (
    KINDS,
    Distance,
    cell_volume,
    distance_profile,
    length_of,
    prove_distances,
    sensing_range,
    shortest_representative,
)
from lca_exact.exact.coerce import to_surd
from lca_exact.exact.printing import brief
from lca_exact.proofs.fields import distance_fields, extent_fields
from lca_exact.running.progress import search_progress


def configure(parser: ArgumentParser) -> None:
    add_code(parser)
    parser.add_argument("--time-limit", metavar="S", help="seconds for the two distances, and as long for each extra")
    parser.add_argument("--profile", action="store_true", help="also d(w), for errors on at most w qudits")
    parser.add_argument(
        "--logical",
        metavar="PAULI",
        action="append",
        default=[],
        help='also the shortest form of "X", "Y", "X1 Z2", ...',
    )
    parser.add_argument(
        "--sensing-range", action="store_true", help="also the shortest pure stabilizer (default for a state)"
    )


def distance_line(name: str, value: Distance) -> str:
    title = name.replace("_", "-").capitalize() + " distance" if name in KINDS else name
    if not value.proven:
        bounds = f"at least {length_of(value.low):.10g} and at most {length_of(value.high):.10g}"
        return f"{title}: NOT FINAL, {bounds}; the search was stopped"
    if value.high is None:
        return f"{title}: infinite, as there is no such operator"
    witness = f"attained by {abridged(value.witness)}" if value.witness else "approached on a logical mode or rotor"
    return f"{title}: {value.length:.12g}, whose square is 2π·({brief(value.high)}); proven, {witness}"


def run(options: Namespace) -> int:
    reading = the_reading(options)
    code = reading.code
    is_finite = code.group.has_full_rank
    with search_progress() as watch:
        limits = {"time_limit": options.time_limit, "progress": watch}
        found = {name: proof.distance for name, proof in prove_distances(code, **limits).items()}
        if options.sensing_range or (is_finite and code.dimension == 1):
            found["sensing_range"] = sensing_range(code, **limits)
        profile = distance_profile(code, **limits) if options.profile else ()
        logicals = {
            pauli.strip(): {kind: shortest_representative(code, pauli, kind, **limits) for kind in KINDS}
            for pauli in options.logical
        }
    volume, pure = to_surd(cell_volume(code)) if is_finite else None, found["pure_displacement"]
    radius = extent_fields(pure.high and pure.high / 4) if pure.proven else None

    def fields() -> dict[str, Any]:
        result = {name: distance_fields(value) for name, value in found.items()} | snap_fields(reading)
        result |= {"profile": [distance_fields(value) for value in profile]} if profile else {}
        chosen = {
            pauli: {kind: distance_fields(v, keep_phase=True) for kind, v in both.items()}
            for pauli, both in logicals.items()
        }
        return result | {"cell_volume": volume, "correctable_radius": radius} | ({"logicals": chosen} if chosen else {})

    def lines() -> Iterator[str]:
        yield f"Code of {code.summary()}"
        yield from (distance_line(name if name in KINDS else "Sensing range", value) for name, value in found.items())
        yield from (distance_line(f"d({weight})", value) for weight, value in enumerate(profile))
        for pauli, both in logicals.items():
            yield from (
                distance_line(f"Logical {pauli}, {kind.replace('_', ' ')}", both[kind])
                for kind in both
                if code.qudits or KINDS[kind] == 0
            )
        if pure.proven and pure.high:
            yield f"Correctable radius: {length_of(pure.high) / 2:.12g}"
        if volume is not None:
            yield f"Cell volume: (2π)^{code.modes}·({brief(volume)})"

    show(options, fields, lines)
    every = [*found.values(), *profile, *(value for both in logicals.values() for value in both.values())]
    return 0 if all(value.proven for value in every) else 3
