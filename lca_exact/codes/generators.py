"""Generator matrices as users give them, in any layout and order, checked and brought to ours."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpz_mat

from lca_exact import limits
from lca_exact.errors import InputError
from lca_exact.exact.coerce import exact_matrix, integer_matrix, to_choice, to_integers, to_list, to_rational
from lca_exact.exact.foreign import modulus_of
from lca_exact.exact.inputs import MatrixLike, VectorLike
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.phase_space.space import ORDERS, blockwise
from lca_exact.phase_space.table import OperatorTable, without_trivial_qudits

LAYOUTS = ("columns", "rows")
_BYTES_PER_PAIRING = 64  # the commutation matrix is built from several rational ones


def check_over_reals(t_cv: object, modulus: int | None = None) -> None:
    """Shifts of modes are real, so a matrix over a finite field must not pass for them."""
    if modulus := modulus or modulus_of(t_cv):
        raise InputError(
            f"the entries are integers mod {modulus}, so they are no shifts of modes; "
            "for the checks of a qudit code, use construct qudit --checks, or qudit_code"
        )


def arranged(matrix: ExactMatrix, name: str, layout: str | None, order: str | None) -> ExactMatrix:
    """The matrix with generators as columns, in qqpp order."""
    layout = to_choice(layout, "layout", LAYOUTS)
    matrix = matrix.T if layout == "rows" else matrix
    if matrix.shape[0] % 2:
        across = "rows" if layout == "columns" else "columns"
        part = "mode" if name == "t_cv" else "qudit"
        raise InputError(f"{name} must have 2 {across} for each {part}, but has {matrix.shape[0]}")
    return matrix.take(blockwise(matrix.shape[0] // 2)) if to_choice(order, "order", ORDERS) == "qpqp" else matrix


def generator_table(
    t_cv: MatrixLike | None,
    qudits: Sequence[int],
    t_dv: MatrixLike | None,
    phases: VectorLike | None,
    layout: str = "columns",
    order: str = "qqpp",
) -> OperatorTable:
    dimensions = to_integers(qudits, "qudits", least=1)
    if t_dv is None and dimensions:
        raise InputError("qudits are listed, so t_dv must give the generators' powers of X and Z")
    check_over_reals(t_cv)
    if (modulus := modulus_of(t_dv)) and set(dimensions) != {modulus}:
        raise InputError(f"t_dv is over the integers mod {modulus}, so every qudit must have that dimension")
    shifts = arranged(exact_matrix([] if t_cv is None else t_cv, "t_cv"), "t_cv", layout, order)
    written = exact_matrix([] if t_dv is None else t_dv, "t_dv")
    powers = integer_matrix(arranged(written, "t_dv", layout, order), "t_dv")
    # An empty list cannot show how many generators there are.
    if shifts.shape == (0, 0):
        shifts = ExactMatrix((0, powers.ncols()))
    if not powers.nrows() and not powers.ncols():
        powers = fmpz_mat(0 if shifts.shape[1] else 2 * len(dimensions), shifts.shape[1])
    if powers.nrows() != 2 * len(dimensions):
        raise InputError(f"t_dv has powers for {powers.nrows() // 2} qudits, but qudits lists {len(dimensions)}")
    if powers.ncols() != shifts.shape[1]:
        raise InputError(f"t_cv has {shifts.shape[1]} generators, but t_dv has {powers.ncols()}")
    limits.check_memory(_BYTES_PER_PAIRING * (powers.ncols() + powers.nrows()) ** 2)
    given = [] if phases is None else to_list(phases, "phases", powers.ncols())
    exact = [to_rational(phase, f"phases, entry {j}") for j, phase in enumerate(given, 1)]
    return without_trivial_qudits(dimensions, shifts, powers, exact)
