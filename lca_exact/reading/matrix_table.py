"""What every reader of a bare matrix returns."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

CHECKS, GRAM = "checks", "a Gram matrix"


class MatrixText(NamedTuple):
    """Rows of entries that are not parsed yet, and how they were found.

    `modulus` is that of the entries, if the file names one. `is_split` says that the file marks rows as (X | Z).
    `holds` is CHECKS or GRAM if the format is made for those alone. `doubts` name other ways to read the text.
    """

    rows: Sequence[Sequence[str | int]]
    dialect: str
    modulus: int | None = None
    is_split: bool = False
    holds: str | None = None
    doubts: tuple[str, ...] = ()
