"""Witnesses for `Distances.v` and `QuditDistance.v`: a plain enumeration where that is small, or else clusters."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, partial
from itertools import product
from math import log

from flint import fmpq, fmpq_mat, fmpz_mat

from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.surd import Surd
from lca_exact.proofs.coq.cells import Cell
from lca_exact.proofs.coq.lattice import Basis, Candidates
from lca_exact.proofs.coq.layout import concatenated_layout, qudit_checks
from lca_exact.proofs.coq.searches import MOST_STEPS, Detection, OutOfReach, Point, Site
from lca_exact.proofs.coq.syntax import Roots, lines, listed, record
from lca_exact.search.graphs import connected_parts
from lca_exact.search.lattice import Lattice
from lca_exact.search.reduction import reducing_change

_FEW_NODES = 10**4  # Coq takes about a second
_MOST_POINTS = 10**5  # at one site of a search by clusters
_MOST_LEVELS = 32


class _Frame:
    """Integer coordinates x for the candidates, whose own are y = `steps`·x, in orthogonal cells."""

    def __init__(self, candidates: Candidates, steps: fmpq_mat, distance: Surd) -> None:
        self.candidates, self.distance = candidates, distance
        self.vectors = candidates.vectors @ steps
        self.functions = ExactMatrix.of(steps.inv()) @ candidates.functions
        self.classes = candidates.classes * steps
        self._gram = self.vectors.T @ self.vectors
        parts = connected_parts(steps.ncols(), self._gram.cells())
        self.cells = [Cell(part, self._gram.take(part, part), distance) for part in parts]

    def log_nodes(self, skip_idle: bool) -> float:
        """An estimate for the largest cell. An enumeration can skip the short vectors that are stabilizers."""
        is_idle = [skip_idle and all(entry.q == 1 for entry in column) for column in fm.columns_of(self.classes)]
        return max(cell.log_nodes([*(is_idle[t] for t in cell.coordinates), False].index(False)) for cell in self.cells)

    def sites(self) -> list[Site]:
        @cache
        def points(part: tuple[int, ...]) -> list[Point]:
            gram = self._gram.take(part, part)
            if gram not in known:
                ball = Lattice(self.vectors.take(None, part)).within(self.distance)
                found = zip(fm.columns_of(ball.coefficients), ball.norms)
                known[gram] = [([int(x) for x in point], norm) for point, norm in found if norm != self.distance]
            return known[gram]

        known: dict[ExactMatrix, list[Point]] = {}
        return [Site(cell.coordinates, partial(points, tuple(cell.coordinates))) for cell in self.cells]

    def _root_bits(self) -> int:
        """How closely the roots must be known to compare lengths. Rational lengths need none."""
        if self._gram.rational() is not None:
            return 0
        size = self._gram.magnitude() + (1 / self.distance).floor().bit_length()
        return 2 * size + max(cell.precision for cell in self.cells)

    def witness(self, roots: Roots, checks: fmpq_mat, sites: Sequence[Site]) -> str:
        candidates = self.candidates
        detected = Detection(checks, self.classes, sites).witness(
            roots,
            self.distance,
            lambda rows: candidates.slack(ExactMatrix.of(rows) @ self.functions),
            lambda rows: candidates.class_slack(ExactMatrix.of(rows) @ self.functions),
        )
        frame = zip(roots.rows(self.functions), roots.rows(candidates.slack(self.functions)))
        return record(
            intervals=roots.intervals(self._root_bits()),
            frame_of=lines(f"Padded {terms} {slack}" for terms, slack in frame),
            shifts_by_frame=lines(roots.rows(self.vectors)),
            cells=lines(cell.witness() for cell in self.cells),
            detected=detected,
        )


def _by_clusters(roots: Roots, candidates: Candidates, distance: Surd) -> str:
    steps, checks = concatenated_layout(candidates)
    frame = _Frame(candidates, steps, distance)
    if frame.log_nodes(skip_idle=False) > log(_MOST_POINTS):
        raise OutOfReach("its sites are too large")
    return frame.witness(roots, checks, frame.sites())


def _lower_bound(roots: Roots, candidates: Candidates, distance: Surd) -> str:
    frame = _Frame(candidates, fmpq_mat(reducing_change(candidates.vectors)), distance)
    log_nodes = frame.log_nodes(skip_idle=True)
    if log_nodes > log(_FEW_NODES):
        try:
            return _by_clusters(roots, candidates, distance)
        except OutOfReach as reason:
            if log_nodes > log(MOST_STEPS):
                raise OutOfReach(f"an enumeration would take about 10^{log_nodes / log(10):.0f} steps, and {reason}") from None
    return frame.witness(roots, fmpq_mat(0, frame.classes.ncols()), [Site(c.coordinates, list) for c in frame.cells])


def distance_witness(roots: Roots, basis: Basis, pure: bool, distance: Surd | None, logical: Sequence[Surd]) -> str:
    """For a squared distance and a logical that has it, or for None if there is no logical."""
    if distance is None:
        nothing = ExactMatrix((basis.class_count, 2 * basis.code.modes))
        slacks = roots.rows(Candidates(basis, pure).class_slack(nothing))
        return "NoLogical " + lines(f"Padded [] {slack}" for slack in slacks)
    if not distance:
        return f"ZeroAt {roots.entries(logical)}"
    return f"LeastAt {roots.entries(logical)}\n  {_lower_bound(roots, Candidates(basis, pure), distance)}"


def weight_witness(roots: Roots, basis: Basis, logical: Sequence[Surd]) -> str:
    """For a code without modes, and a lightest logical with its powers reduced."""
    qudits, count = basis.code.qudits, len(basis.code.qudits)
    if max(qudits) > _MOST_LEVELS:
        raise OutOfReach(f"a qudit has more than {_MOST_LEVELS} levels, and so too many Paulis to try each")

    def paulis(levels: int) -> list[Point]:
        return [(powers, Surd.of(1)) for powers in product(range(levels), repeat=2)]

    def no_slack(rows: fmpq_mat) -> ExactMatrix:
        return ExactMatrix((rows.nrows(), 0))

    sites = [Site((j, count + j), partial(paulis, levels)) for j, levels in enumerate(qudits)]
    classes = fm.take(basis.inverse_orders * basis.readers.to_flint(), range(basis.class_count))
    support = [j for j in range(count) if logical[j] or logical[count + j]]
    detection = Detection(qudit_checks(basis.code), classes, sites)
    return record(
        lightest=roots.entries(logical),
        lightest_support=listed(map(str, support)),
        lighter_detected=detection.witness(roots, Surd.of(len(support)), no_slack, no_slack),
    )
