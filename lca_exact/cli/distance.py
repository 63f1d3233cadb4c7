"""Prove a code's distances. If the time runs out or you press Ctrl-C, proven bounds are printed instead."""

from __future__ import annotations

import io
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator
from contextlib import nullcontext, redirect_stdout
from dataclasses import dataclass, field

from lca_exact.cli.code_input import add_code, the_reading
from lca_exact.cli.output import show
from lca_exact.cli.searching import Bounds, add_search_options, distance_line, hard_deadline, searching, unfinished
from lca_exact.codes.snap import Snap
from lca_exact.distances.distance import KINDS
from lca_exact.distances.effort import deadline_after
from lca_exact.distances.lengths import cell_volume, shortest_in_class, shortest_stabilizer
from lca_exact.distances.prover import Prover
from lca_exact.distances.report import Name, count_searches, names_for, proofs_of
from lca_exact.distances.results import Distance, QuditDistance, length_of
from lca_exact.exact.coerce import to_surd
from lca_exact.exact.printing import brief
from lca_exact.exact.surd import ZERO, Surd
from lca_exact.files import JsonObject
from lca_exact.phase_space.pauli_strings import to_pauli
from lca_exact.proofs.fields import distance_fields, distances_fields, extent_fields
from lca_exact.running.watchdog import finish_by


def configure(parser: ArgumentParser) -> None:
    add_code(parser)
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
    add_search_options(parser, "seconds for the whole command")


@dataclass
class _Report:
    """All that is known so far. At the time limit, the last copy of this is printed."""

    found: dict[Name, Distance | QuditDistance] = field(default_factory=lambda: {n: unfinished(n) for n in KINDS})
    logicals: dict[str, dict[str, Distance]] = field(default_factory=dict)
    reading: str = ""
    heading: str = "The time ran out before the code was read"
    snap: Snap | None = None
    volume: Surd | None = None
    modes: int = 0
    has_qudits: bool = False

    @property
    def radius(self) -> tuple[bool, Surd | None]:
        """Whether the correctable radius is known, and its square."""
        pure = self.found["pure_displacement"]
        assert isinstance(pure, Distance)
        return pure.proven, pure.high and pure.high / 4

    def fields(self) -> JsonObject:
        result: JsonObject = distances_fields(self.found) | {"cell_volume": self.volume}
        result |= {"snap": vars(self.snap)} if self.snap else {}
        result["correctable_radius"] = extent_fields(self.radius[1]) if self.radius[0] else None
        for pauli, both in self.logicals.items():
            shown = {kind: distance_fields(value, keep_phase=True) for kind, value in both.items()}
            result.setdefault("logicals", {})[pauli] = shown
        return result

    def lines(self) -> Iterator[str]:
        yield self.reading + self.heading
        yield from (distance_line(name, value, self.snap) for name, value in self.found.items())
        for pauli, both in self.logicals.items():
            for kind in list(KINDS)[: 1 + self.has_qudits]:
                yield distance_line(f"Logical {pauli}, {kind.replace('_', ' ')}", both[kind], self.snap)
        if self.radius[0] and self.radius[1]:
            yield f"Correctable radius: {length_of(self.radius[1]):.12g}"
        if self.volume is not None:
            yield f"Cell volume: (2π)^{self.modes}·({brief(self.volume)})"


def _search(options: Namespace, deadline: float | None, publish: Callable[[_Report], None]) -> _Report:
    report, announced = _Report(), io.StringIO()
    with nullcontext() if deadline is None else redirect_stdout(announced):
        reading = the_reading(options)
    code, paulis = reading.code, [pauli.strip() for pauli in options.logical]
    is_finite = code.group.has_full_rank
    has_range = options.sensing_range or (is_finite and code.dimension == 1)
    size = code.modes, len(code.qudits), options.profile
    names = names_for(*size)
    for pauli in paulis:  # a slip here should not wait for the search
        to_pauli(pauli, code.logical_space)
    report.found = {name: unfinished(name) for name in names + ["sensing_range"] * has_range}
    report.logicals = {pauli: dict.fromkeys(KINDS, Distance(ZERO, None)) for pauli in paulis}
    report.reading, report.heading = announced.getvalue(), f"Code of {code.summary()}"
    report.snap = code.snap
    report.modes, report.has_qudits = code.modes, bool(code.qudits)
    publish(report)
    report.volume = to_surd(cell_volume(code)) if is_finite else None
    running: list[Name] = []

    def on_bounds(bounds: Bounds) -> None:
        report.found |= {name: unfinished(name, bounds) for name in running}
        publish(report)

    with searching(options, deadline, on_bounds) as effort:
        effort.searches = count_searches(*size) + has_range + 2 * len(paulis)
        proofs = proofs_of(Prover(code, effort), options.profile)
        for name in names:
            running[:] = [] if isinstance(name, int) else [name] if code.qudits else KINDS
            report.found[name] = next(proofs).distance
            publish(report)
        running.clear()
        if has_range:
            report.found["sensing_range"] = shortest_stabilizer(code, effort)
        for pauli in paulis:
            report.logicals[pauli] = {kind: shortest_in_class(code, pauli, w, effort) for kind, w in KINDS.items()}
    return report


def run(options: Namespace) -> int:
    deadline = deadline_after(options.time_limit)
    report = finish_by(hard_deadline(deadline), lambda publish: _search(options, deadline, publish), _Report())
    show(options, report.fields, report.lines)
    every = [*report.found.values(), *(value for both in report.logicals.values() for value in both.values())]
    return 0 if all(value.proven for value in every) else 3
