"""A code or gate as the named matrices that every export writes, in the layout, order and units asked for."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

from flint import arb

from lca_exact.codes.code import Code
from lca_exact.codes.generators import LAYOUTS
from lca_exact.errors import InputError
from lca_exact.exact.balls import at_precision, ball_of, to_fraction
from lca_exact.exact.coerce import to_choice
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.printing import number_text
from lca_exact.exact.surd import Surd
from lca_exact.phase_space.gate import Gate
from lca_exact.phase_space.space import ORDERS, interleaved
from lca_exact.phase_space.units import root_of_hbar

PARTS = ("stabilizers", "logicals")


class Piece(NamedTuple):
    """A named matrix or list. If `is_absolute`, each entry stands for itself times √(2π)."""

    name: str
    values: ExactMatrix
    is_list: bool = False
    is_absolute: bool = False
    is_whole: bool = False

    def entries(self, convert: Callable[[Surd], Any]) -> Any:
        convert = cache(convert) if self.values.shape[0] > 20 else convert
        rows = [[convert(entry) for entry in row] for row in self.values.surds()]
        return rows[0] if self.is_list else rows

    def rounded(self, convert: Callable[[Surd], Any]) -> Any:
        """Each entry through a rounding function. With √(2π), we refine a ball until both of its ends round alike."""

        def absolute(entry: Surd) -> Any:
            precision = 128
            while True:
                ball = ball_of(entry, precision) * (2 * at_precision(precision, arb.pi)).sqrt()
                low, high = (convert(Surd.of(to_fraction(end))) for end in (ball.lower(), ball.upper()))
                if low == high:
                    return low
                precision *= 2

        return self.entries(absolute if self.is_absolute else convert)


def pieces_of(subject: Any, part: str, layout: str, order: str, hbar: Any) -> tuple[list[Piece], dict[str, str]]:
    """The matrices to write, and the words that say how."""
    words = {"layout": to_choice(layout, "layout", LAYOUTS), "order": to_choice(order, "order", ORDERS)}
    scale, absolute = Surd.of(1), hbar is not None
    if absolute:
        scale = root_of_hbar(hbar)
        words |= {"units": "absolute", "hbar": number_text(scale * scale)}

    def at(size: int) -> list[int]:
        return interleaved(size // 2) if words["order"] == "qpqp" else list(range(size))

    def row(name: str, values: Any, **flags: bool) -> Piece:
        return Piece(name, ExactMatrix.from_rows([values], len(values)), is_list=True, **flags)

    if isinstance(subject, Gate):
        if words.pop("layout") == "rows":
            raise InputError(
                "a gate's matrix acts on columns, so it has no layout by rows; transpose it if you need to"
            )
        v_cv, v_dv = (m.take(at(m.shape[0]), at(m.shape[1])) for m in (subject.v_cv, subject.v_dv))
        return [
            Piece("v_cv", v_cv),
            row("shift", [subject.offset[i] * scale for i in at(len(subject.offset))], is_absolute=absolute),
            row("qudits", subject.source.qudits, is_whole=True),
            row("target_qudits", subject.target.qudits, is_whole=True),
            Piece("v_dv", v_dv, is_whole=True),
            row("phases", [subject.images.phases[i] for i in at(v_dv.shape[1])]),
        ], words
    if not isinstance(subject, Code):
        raise InputError(f"a Code or a Gate can be exported, but not a {type(subject).__name__}")
    is_logical = to_choice(part, "the part", PARTS) == "logicals"
    table, letter = (subject.logical_table, "s") if is_logical else (subject.table, "t")
    cv, dv = (m.take(at(m.shape[0])) for m in (table.shifts * scale, ExactMatrix.of(table.powers)))
    cv, dv = (cv.T, dv.T) if words["layout"] == "rows" else (cv, dv)
    pieces = [Piece(f"{letter}_cv", cv, is_absolute=absolute), row("qudits", subject.qudits, is_whole=True)]
    return [*pieces, Piece(f"{letter}_dv", dv, is_whole=True), row("phases", table.phases)], words
