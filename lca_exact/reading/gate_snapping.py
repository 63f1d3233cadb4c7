"""From a rounded gate to an exactly symplectic one.

The nearest symplectic matrix would almost never keep a code's lattice, even if the gate that was rounded does. So
with a code, we first round W = B⁻¹·V·B to integers, for a basis B of its shifts, and try B·W·B⁻¹.
"""

from __future__ import annotations

from flint import fmpq, fmpq_mat

from lca_exact.codes.code import Code
from lca_exact.codes.snap import Snap
from lca_exact.errors import InexactError, InputError, InvalidCodeError
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.coerce import exact_matrix, to_choice, to_list, to_rational
from lca_exact.exact.inputs import MatrixLike, VectorLike
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.surd import Surd, to_float
from lca_exact.integer.lattices import split_kernel
from lca_exact.phase_space.space import ORDERS, blockwise, interleaved, mode_pairing, times_j
from lca_exact.reading.closed_forms import closed_form
from lca_exact.reading.digits import Rounding, rounding_of
from lca_exact.reading.projection import largest, sizes
from lca_exact.reading.snapping import SnapOption, approximate, inverse_root_two_pi, more_digits, snapped, tolerance_of
from lca_exact.search.reduction import reducing_change


def _blur(code: Code, left: fmpq_mat, gate: fmpq_mat, right: fmpq_mat) -> fmpq:
    """Roughly how far B⁻¹·V·B is from that of the true code, if the code's own digits were coarse."""
    uncertainty = to_rational(code.snap.relative_uncertainty if code.snap else 0, "the uncertainty", decimals=True)
    return 2 * uncertainty * largest(sizes(left) * sizes(gate) * sizes(right)) * gate.nrows()


def _keeping_lattice(rounded: ExactMatrix, rounding: Rounding, tolerance: fmpq, code: Code) -> ExactMatrix | None:
    """The matrix that keeps the lattice of a code of full rank, or None if the rounded one is far from doing so."""
    basis = code.t_cv @ split_kernel(code.t_cv.coordinates()[1]).image
    basis = basis @ reducing_change(basis)
    inverse = -ExactMatrix.of(mode_pairing(basis, basis).to_flint().inv()) @ times_j(basis).T
    left, right = approximate(inverse), approximate(basis)
    doubt = largest(sizes(left) * rounding.errors * sizes(right))
    if doubt >= fmpq(1, 4):
        raise InexactError(f"the digits do not decide the gate on this code; {more_digits(rounding, 4 * doubt)}")
    action = left * approximate(rounded) * right
    exact = basis @ fm.rounded(action) @ inverse
    if mode_pairing(exact, exact) != fm.paired([1] * code.modes):
        return None
    if (moved := largest(approximate(exact - rounded))) <= tolerance:
        return exact
    if largest(action - fm.rounded(action)) < fmpq(1, 100) + _blur(code, left, approximate(rounded), right):
        raise InexactError(
            f"the matrix is {to_float(moved):.2g} from one that keeps the code's lattice, "
            "and --snap-tolerance can allow that"
        )
    return None


def _symplectic(
    rounded: ExactMatrix, rounding: Rounding, tolerance: fmpq, code: Code | None
) -> tuple[ExactMatrix, Snap]:
    form = fm.paired([1] * (rounded.shape[0] // 2))
    near = ExactMatrix.of(approximate(rounded))
    if largest(mode_pairing(near, near).to_flint() - form) >= fmpq(1, 2):
        raise InputError("v_cv is far from symplectic; check its order, or give more digits")
    try:
        exact, report = snapped(rounded, fmpq_mat(*rounded.shape), rounding, tolerance)
    except InvalidCodeError as error:
        message = str(error).replace("valid code", "symplectic matrix").replace("the code", "the gate")
        raise InputError(message) from None
    if code is None or 2 * code.modes != rounded.shape[0] or not report.relative_uncertainty:
        return exact, report
    if not code.group.has_full_rank:
        if report.moved and not report.roots_recognized:
            raise InexactError("digits cannot decide how a gate acts on a code with logical modes or rotors")
        return exact, report
    kept = _keeping_lattice(rounded, rounding, tolerance, code)
    if kept is None or kept == exact:
        return exact, report
    moved = to_float(largest(approximate(kept - rounded)))
    return kept, Snap(moved, report.tolerance, kept.rational() is None, report.relative_uncertainty)


def snapped_gate(rows: MatrixLike, order: str, snap: SnapOption, code: Code | None) -> tuple[ExactMatrix, Snap | None]:
    """An exact V_cv, in the order in which it was given, and what snapping did if there were floats."""
    try:
        return exact_matrix(rows, "v_cv"), None
    except InexactError:
        given = exact_matrix(rows, "v_cv", decimals=True)
    size = given.shape[0]
    if given.shape[1] != size or size % 2:
        raise InputError(f"v_cv must be square of even size, not {size} × {given.shape[1]}")
    is_ours = to_choice(order, "order", ORDERS) == ORDERS[0]
    there, back = (range(size), range(size)) if is_ours else (blockwise(size // 2), interleaved(size // 2))
    errors, typed_errors, figures = rounding_of(rows, given.surds())
    rounding = Rounding(fm.take(errors, there, there), fm.take(typed_errors, there, there), figures)
    exact, report = _symplectic(given.take(there, there), rounding, tolerance_of(snap, rounding), code)
    return exact.take(back, back), report


def snapped_shift(value: VectorLike, unit: Surd | None) -> list[Surd]:
    """Any shift is valid, so a decimal stays as it is unless it has a closed form. `unit` is √ħ in absolute units."""
    rows = [to_list(value, "shift")]
    [entries] = exact_matrix(rows, "shift", decimals=True).surds()
    scale = fmpq(1) if unit is None else inverse_root_two_pi() / unit.approximation(400)
    shift = []
    for entry, error in zip(entries, rounding_of(rows, [entries]).errors.entries()):
        size = entry.approximation(400) * scale
        as_given = entry if unit is None else Surd.of(fmpq((size * 10**20).floor(), 10**20))
        shift.append(closed_form(size, error * scale, []) or as_given)
    return shift
