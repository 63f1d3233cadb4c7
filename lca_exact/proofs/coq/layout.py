"""Coordinates in which a concatenated code's cells are small and its checks are light."""

from __future__ import annotations

from flint import fmpq, fmpq_mat

from lca_exact.codes.code import Code
from lca_exact.distances.frame import Frame, frame_of
from lca_exact.distances.sites import sites_of
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.sparse import Vector
from lca_exact.phase_space.space import mode_pairing
from lca_exact.proofs.coq.lattice import Candidates
from lca_exact.proofs.coq.searches import OutOfReach
from lca_exact.search.information_sets import light_checks
from lca_exact.search.reduction import reducing_change


def _no_limit() -> None:
    """Writing a proof has no time limit."""


def _as_fractions(checks: list[Vector], size: int, modulus: int) -> fmpq_mat:
    return fm.from_sparse_rows(checks, size, fmpq_mat) * fmpq(1, modulus)


def _coarser_steps(frame: Frame, vectors: ExactMatrix) -> ExactMatrix:
    """For each set of modes, the steps over the frame's basis that the projections of these vectors span."""
    size = 2 * frame.space.modes
    coordinates = mode_pairing(frame.local, vectors).as_integers()
    blocks = []
    for span in frame.spans:
        steps = fm.take(fm.take(coordinates, span).transpose().hnf(), range(len(span))).transpose()
        if not steps.is_diagonal():
            steps *= reducing_change(frame.basis.take(None, span) @ steps)
        blocks.append((steps, span, span))
    return ExactMatrix.placed((size, size), blocks)


def concatenated_layout(candidates: Candidates) -> tuple[fmpq_mat, fmpq_mat]:
    """The steps of each coordinate over the candidates' own, and rows that are whole just on the candidates."""
    code = candidates.basis.code
    if (sites := sites_of(code, _no_limit)) is None:
        raise OutOfReach("the code has no small sites")
    frame, size = sites.frame, 2 * code.modes
    if candidates.pure or not code.qudits:
        coarser = _coarser_steps(frame, candidates.vectors)
        checks = fm.take(_as_fractions(sites.checks, frame.size, frame.modulus), None, range(size))
        return (candidates.functions @ (frame.basis @ coarser)).to_flint(), checks * coarser.to_flint()
    steps = (candidates.functions @ frame.basis).to_flint()  # with the qudits free, only checks without them remain
    integers, modulus = steps.numer_denom()
    rows = [{t: int(value) for t, value in row.items()} for row in fm.sparse_rows(integers)]
    return steps, _as_fractions(light_checks(rows, int(modulus), frame.spans, _no_limit), size, int(modulus))


def qudit_checks(code: Code) -> fmpq_mat:
    """For a code without modes, light checks on the powers of X and then of Z."""
    frame = frame_of(code)
    assert frame is not None
    checks = light_checks(frame.functionals[: frame.generators], frame.modulus, frame.runs, _no_limit)
    moved = [{frame.qudit_rows[t]: value for t, value in check.items()} for check in checks]
    return _as_fractions(moved, frame.size, frame.modulus)
