"""The record of how rounded generators were made exact."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Snap:
    """How floats were made exact. No entry of t_cv moved by more than `moved`, in units of √(2π).

    Any length L in the snapped code is within L·`relative_uncertainty` of that in the code that was rounded.
    """

    moved: float
    tolerance: float
    roots_recognized: bool
    relative_uncertainty: float = 0.0

    def __str__(self) -> str:
        if not self.moved:
            text = "snapping kept the decimals, which are valid as they stand"
        else:
            how = "recognised its roots" if self.roots_recognized else "made it rational"
            text = f"snapping {how}, and moved no entry by more than {self.moved * 1.05:.2g}"
            text += f" (tolerance {self.tolerance:.2g})"
        if not self.relative_uncertainty:
            return f"{text}, and took them as exact"
        return f"{text}; lengths have a relative uncertainty of {self.relative_uncertainty:.2g}"
