"""Codes and gates as correctly rounded NumPy arrays."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from lca_exact.codes.code import Code
from lca_exact.errors import NotApplicableError, require
from lca_exact.exact.inputs import DecimalNumber
from lca_exact.exports.pieces import Piece, pieces_of
from lca_exact.phase_space.gate import Gate

if TYPE_CHECKING:
    from numpy import ndarray


@dataclass(frozen=True, eq=False)
class Arrays:
    """What `to_numpy` gives. `qudits` are the dimensions, and `phases` are in turns.

    For operators, `cv` and `dv` hold the vectors. For a gate they are V_cv and V_dv, and `shift` is set.

    >>> from lca_exact import simple_code
    >>> to_numpy(simple_code(3, 2)).qudits
    (3,)
    """

    cv: ndarray
    dv: ndarray
    phases: ndarray
    qudits: tuple[int, ...]
    shift: ndarray | None = None

    def __eq__(self, other: object) -> bool:
        """By value. NumPy's own == gives an array, which is neither true nor false."""
        if not isinstance(other, Arrays):
            return NotImplemented
        return all(map(require("numpy", "numpy").array_equal, vars(self).values(), vars(other).values()))


def array_of(piece: Piece) -> ndarray:
    np = require("numpy", "numpy")
    shape = piece.values.shape[piece.is_list :]
    try:
        entries = piece.entries(lambda entry: int(entry.floor())) if piece.is_whole else piece.rounded(float)
        array: ndarray = np.array(entries, dtype=np.int64 if piece.is_whole else np.float64)
        if np.isfinite(array).all():
            return array.reshape(shape)
    except OverflowError:
        pass
    raise NotApplicableError(f"{piece.name} has an entry too large for 64 bits; export it as text instead")


def to_numpy(
    subject: Code | Gate,
    part: str = "stabilizers",
    *,
    layout: str = "columns",
    order: str = "qqpp",
    hbar: DecimalNumber | None = None,
) -> Arrays:
    """The `subject`, a code or a gate, as NumPy arrays with each float correctly rounded.

    A code's `part` is "stabilizers" or "logicals" (X̄₁, …, Z̄₁, …). `layout` puts them in "columns" or "rows", and
    `order` is "qqpp" or "qpqp". Displacements are in units of √(2π), or absolute if `hbar` is given.

    >>> from lca_exact import simple_code
    >>> to_numpy(simple_code(1, 4)).cv.tolist()
    [[2.0, 0.0], [0.0, 2.0]]
    """
    pieces, _ = pieces_of(subject, part, layout, order, hbar)
    # t_cv, s_cv and v_cv all become cv. A gate's target_qudits come after its qudits, and take their place.
    arrays = {piece.name.rpartition("_")[2]: array_of(piece) for piece in pieces}
    return Arrays(arrays["cv"], arrays["dv"], arrays["phases"], tuple(arrays["qudits"].tolist()), arrays.get("shift"))
