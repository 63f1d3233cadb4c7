"""The record of how rounded generators were made exact."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction

from flint import fmpq

from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.surd import to_float


@dataclass(frozen=True)
class Snap:
    """How floats were made exact. No entry of t_cv moved by more than `moved`, in units of √(2π).

    Any length L in the snapped code is within L·`relative_uncertainty` of that in the code that was rounded.
    A code that was saved or built from a snapped one keeps that figure alone: its `moved` and `tolerance` are 0.
    """

    moved: float
    tolerance: float
    roots_recognized: bool
    relative_uncertainty: float = 0.0

    def __str__(self) -> str:
        if not self.tolerance:
            text = "it comes from a snapped code"
        elif not self.moved:
            text = "snapping kept the decimals, which are valid as they stand"
        else:
            how = "recognised its roots" if self.roots_recognized else "made it rational"
            text = f"snapping {how}, and moved no entry by more than {self.moved * 1.05:.2g}"
            text += f" (tolerance {self.tolerance:.2g})"
        if not self.relative_uncertainty:
            return f"{text}, and took them as exact"
        return f"{text}; lengths have a relative uncertainty of {self.relative_uncertainty:.2g}"


def rounded_up(value: fmpq) -> float:
    """A bound, to two digits."""
    if not value:
        return 0.0
    unit = fmpq(10) ** (len(str(value.p)) - len(str(value.q)) - 3)
    while value / unit > 100:
        unit *= 10
    return to_float((value / unit).ceil() * unit)


def _stated(snap: Snap) -> fmpq:
    """The uncertainty as the decimal that it prints as."""
    return fmpq(*Fraction(repr(snap.relative_uncertainty)).as_integer_ratio())


def inherited(*snaps: Snap | None) -> Snap | None:
    """For a code that is put together from codes on separate modes: the largest of their uncertainties."""
    most = max((snap.relative_uncertainty for snap in snaps if snap), default=0.0)
    return Snap(0.0, 0.0, False, most) if most else None


def after_gate(snap: Snap | None, v_cv: ExactMatrix) -> Snap | None:
    """The map 1 + E onto the true code becomes 1 + V·E·V⁻¹, and ‖V‖·‖V⁻¹‖ = ‖VᵀV‖ is at most its largest row sum."""
    if not snap or not snap.relative_uncertainty:
        return None
    growth = max(sum(abs(entry.approximation()) for entry in row) for row in (v_cv.T @ v_cv).surds())
    return Snap(0.0, 0.0, False, rounded_up(min(_stated(snap) * growth, fmpq(10**100))))


def compounded(earlier: Snap | None, later: Snap | None) -> Snap | None:
    """For a snapped code that was rounded and snapped again."""
    if not earlier or not later:
        return earlier or later
    return replace(later, relative_uncertainty=rounded_up((1 + _stated(earlier)) * (1 + _stated(later)) - 1))
