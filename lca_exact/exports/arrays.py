"""Codes and gates as correctly rounded NumPy arrays."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from lca_exact.codes.code import Code
from lca_exact.errors import NotApplicableError, require
from lca_exact.exports.pieces import Piece, pieces_of
from lca_exact.phase_space.gate import Gate


@dataclass(frozen=True, eq=False)
class Arrays:
    """For operators, `cv` and `dv` hold the vectors. For a gate they are V_cv and V_dv, and `shift` is set."""

    cv: Any
    dv: Any
    phases: Any
    qudits: tuple[int, ...]
    shift: Any = None

    def __eq__(self, other: object) -> bool:
        """By value. NumPy's own == gives an array, which is neither true nor false."""
        if not isinstance(other, Arrays):
            return NotImplemented
        return all(map(require("numpy", "numpy").array_equal, vars(self).values(), vars(other).values()))


def array_of(piece: Piece) -> Any:
    np = require("numpy", "numpy")
    shape = piece.values.shape[piece.is_list :]
    try:
        if piece.is_whole:
            return np.array(piece.entries(lambda entry: int(entry.floor())), dtype=np.int64).reshape(shape)
        if np.isfinite(array := np.array(piece.rounded(float), dtype=np.float64).reshape(shape)).all():
            return array
    except OverflowError:
        pass
    raise NotApplicableError(f"{piece.name} has an entry too large for 64 bits; export it as text instead")


def to_numpy(
    subject: Code | Gate, part: str = "stabilizers", *, layout: str = "columns", order: str = "qqpp", hbar: Any = None
) -> Arrays:
    """A code's "stabilizers" or "logicals" (X̄₁, …, Z̄₁, …), or a gate, with each float correctly rounded.

    Displacements are in units of √(2π), or absolute if `hbar` is given.
    """
    arrays = {
        piece.name.removeprefix("target_").split("_")[-1]: array_of(piece)
        for piece in pieces_of(subject, part, layout, order, hbar)[0]
    }
    return Arrays(arrays["cv"], arrays["dv"], arrays["phases"], tuple(arrays["qudits"].tolist()), arrays.get("shift"))
