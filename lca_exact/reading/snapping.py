"""From rounded generators to an exactly valid code nearby, as far as their digits decide one.

Each entry's error is carried into the commutation matrix and the relations, and both must come out beyond doubt. The
true generators T₀ and the snapped T then differ by a linear map, 1 + (T₀ − T)·T⁺, whose norm bounds the change of
any length.
"""

from __future__ import annotations

from typing import TypeAlias

from flint import arb, arb_mat, fmpq, fmpq_mat

from lca_exact.codes.snap import Snap, rounded_up
from lca_exact.errors import InputError, InvalidCodeError
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.balls import at_precision, to_fraction
from lca_exact.exact.coerce import to_rational
from lca_exact.exact.inputs import DecimalNumber
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.surd import to_float
from lca_exact.integer.lattices import KernelSplit
from lca_exact.phase_space.space import mode_pairing
from lca_exact.reading.closed_forms import recognized
from lca_exact.reading.digits import Rounding, decimal_exponent
from lca_exact.reading.projection import largest, projected, sizes, split_relations

# Whether to snap, or else the most that an entry may move.
SnapOption: TypeAlias = "bool | DecimalNumber"

_MOST_UNCERTAINTY = fmpq(1, 100)
_UNSEEN_NOISE = 30  # the constraints show only a part of any noise, so we allow for this many times what they show
_BITS = 320  # far more than any digits that we rely on


class _Doubt(Exception):
    """The errors are `excess` times too large to decide something."""

    def __init__(self, cause: str, excess: fmpq) -> None:
        self.cause, self.excess = cause, excess


def inverse_root_two_pi() -> fmpq:
    return to_fraction(1 / (2 * at_precision(_BITS, arb.pi)).sqrt())


def approximate(matrix: ExactMatrix) -> fmpq_mat:
    """The matrix itself if it is rational, and otherwise one that is far closer than any rounding."""
    rational = matrix.rational()
    return matrix.scaled(_BITS) * fmpq(1, 2**_BITS) if rational is None else rational


def tolerance_of(snap: SnapOption, rounding: Rounding) -> fmpq:
    """The most that an entry may move: as given, or else ten units in the last digit, from 1e-6 to 1e-3."""
    if snap is True:
        ten_units = fmpq(10) ** decimal_exponent(7 * largest(rounding.errors) or fmpq(1, 10**6))
        return min(max(ten_units, fmpq(1, 10**6)), fmpq(1, 1000))
    if (tolerance := to_rational(snap, "the snap tolerance", decimals=True)) <= 0:
        raise InputError("the snap tolerance must be positive")
    return tolerance


def more_digits(rounding: Rounding, excess: fmpq) -> str:
    """Advice on the digits that shrink the errors by this factor, with one to spare."""
    needed = rounding.figures + max(decimal_exponent(excess), 0) + 1
    if needed > 13:  # past what a computation in doubles leaves right
        return f"about {max(needed + 3, 20)} significant digits would do, which is more than a double holds"
    return f"about {needed} significant digits would do"


def _refusal(tolerance: fmpq, cause: str) -> InvalidCodeError:
    return InvalidCodeError(f"no valid code was found within {to_float(tolerance):.2g} of the input: {cause}")


def _pairing_errors(near: fmpq_mat, errors: fmpq_mat) -> fmpq_mat:
    """How far each entry of TᵀJT can move when those of T move by their errors."""
    swap = sizes(fm.paired([1] * (near.nrows() // 2)))
    one_sided = (sizes(near) + errors / 2).transpose() * swap * errors
    bounds = one_sided + one_sided.transpose()
    for j in range(bounds.nrows()):
        bounds[j, j] = 0
    return bounds


def _widened(errors: fmpq_mat, noise: fmpq, tolerance: fmpq) -> fmpq_mat:
    """The errors of input that has more noise than its digits show."""
    floor = min(_UNSEEN_NOISE * noise, tolerance)
    return fmpq_mat(errors.nrows(), errors.ncols(), [max(entry, floor) for entry in errors.entries()])


def _check_pairings(near: fmpq_mat, errors: fmpq_mat, tolerance: fmpq, most: fmpq) -> None:
    bounds = _pairing_errors(near, errors)
    if (worst := largest(bounds)) >= fmpq(1, 2):
        i, j = divmod(bounds.entries().index(worst), near.ncols())
        cause = f"the pairing of generators {i + 1} and {j + 1} is known only to ±{to_float(worst):.2g}"
        # A pairing's error is about the uncertainty of lengths, so the advice aims at that limit too.
        raise _Doubt(f"{cause}, which leaves an integer in doubt", max(worst / most, largest(errors) / tolerance))


def _pseudoinverse(exact: fmpq_mat, split: KernelSplit) -> fmpq_mat:
    """T⁺, to hundreds of bits."""
    has_relations = split.rank < exact.ncols()
    rows = split.kernel.transpose() if has_relations else fm.from_rows([], exact.ncols(), fmpq_mat)
    extent = ExactMatrix.of(exact).magnitude() + fm.height_bits(split.kernel)
    shifts, relations = (at_precision(2 * _BITS + 4 * extent, arb_mat, matrix).mid() for matrix in (exact, rows))
    # The relations span the kernel of T, so adding their Gram matrix makes TᵀT invertible and leaves T⁺ as it is.
    gram = (shifts.transpose() * shifts + relations.transpose() * relations).mid()
    solved = gram.solve(shifts.transpose(), algorithm="approx")
    return fmpq_mat(exact.ncols(), exact.nrows(), [to_fraction(entry) for entry in solved.entries()])


def _uncertainty(exact: fmpq_mat, near: fmpq_mat, errors: fmpq_mat, split: KernelSplit) -> fmpq:
    """A bound on the norm of (T₀ − T)·T⁺, for any T₀ within the errors that has the relations of T."""
    if not split.rank:
        return fmpq(0)
    entry_errors = at_precision(64, arb_mat, errors + sizes(exact - near))
    bounds = entry_errors * at_precision(64, arb_mat, sizes(_pseudoinverse(exact, split)))
    table = [[to_fraction(entry) for entry in row] for row in bounds.tolist()]
    # The squared spectral norm is at most the largest row sum times the largest column sum, and the sum of squares.
    by_sums = max(map(sum, table)) * max(map(sum, zip(*table)))
    by_squares = sum(entry * entry for row in table for entry in row)
    return to_fraction(at_precision(64, arb, min(by_sums, by_squares)).sqrt().upper())


def _made_valid(
    rounded: ExactMatrix, form: fmpq_mat, split: KernelSplit, errors: fmpq_mat
) -> tuple[ExactMatrix | None, bool]:
    """Shifts with exactly this form and these relations, if we find any, and whether they are closed forms."""

    def is_valid(shifts: ExactMatrix | None) -> bool:
        return shifts is not None and mode_pairing(shifts, shifts) == form and not shifts @ split.kernel

    if is_valid(rounded):
        return rounded, False
    near = approximate(rounded)
    if is_valid(with_roots := recognized(near, errors)):
        return with_roots, True
    rational = projected(near, form, split, errors)
    return rational if is_valid(rational) else None, False


def _decided(
    rounded: ExactMatrix, form: fmpq_mat, errors: fmpq_mat, tolerance: fmpq, may_widen: bool = True
) -> tuple[ExactMatrix, Snap]:
    """The exact shifts with this form, if the errors leave no doubt about it."""
    near, most = approximate(rounded), max(_MOST_UNCERTAINTY, tolerance)
    _check_pairings(near, errors, tolerance, most)
    if form.rank() > near.nrows():
        raise _refusal(tolerance, "the nearest integer pairings need more modes than there are")
    split, excess = split_relations(near, form, errors)
    if excess >= 1:
        raise _Doubt("some generators are nearly dependent, but by no plain relation, as in a dense group", excess)
    exact, has_roots = _made_valid(rounded, form, split, errors)
    if exact is None:
        raise _refusal(tolerance, "no generators nearby have the nearest integer pairings")
    moved = largest(approximate(exact) - near)
    if may_widen and moved > 4 * near.ncols() * largest(errors):
        return _decided(rounded, form, _widened(errors, moved, tolerance), tolerance, may_widen=False)
    if (uncertainty := _uncertainty(approximate(exact), near, errors, split)) > most:
        percent, limit = to_float(100 * uncertainty), to_float(100 * most)
        cause = f"lengths are uncertain by {percent:.2g}%, past the limit of {limit:g}%"
        raise _Doubt(cause, max(uncertainty / most, largest(errors) / tolerance))
    if moved > tolerance:
        cause = f"the nearest that we found is {to_float(moved):.2g} away, and --snap-tolerance can allow that"
        raise _refusal(tolerance, cause)
    at_most = to_float(moved * fmpq(2**40 + 1, 2**40))  # rounding to a float must not understate it
    return exact, Snap(at_most, to_float(tolerance), has_roots, rounded_up(uncertainty))


def snapped(
    rounded: ExactMatrix, qudit_form: fmpq_mat, rounding: Rounding, tolerance: fmpq
) -> tuple[ExactMatrix, Snap]:
    """Exact shifts within the tolerance whose form, plus that of the qudit parts, is an integer matrix."""
    near, errors = approximate(rounded), rounding.errors
    gram = mode_pairing(ExactMatrix.of(near), ExactMatrix.of(near)).to_flint() + qudit_form
    # Halves round to even, which keeps the matrix antisymmetric.
    whole = fmpq_mat(gram.nrows(), gram.ncols(), [entry.round() for entry in gram.entries()])
    form, misfits = whole - qudit_form, sizes(gram - whole)
    # Moving each entry by up to the tolerance moves a pairing by at most `reach` times that.
    reach = 2 * near.nrows() * (max(largest(near), fmpq(1)) + tolerance)
    is_explained = all(a <= b for a, b in zip(misfits.entries(), _pairing_errors(near, errors).entries()))
    if (worst := largest(misfits)) > reach * tolerance:
        i, j = divmod(misfits.entries().index(worst), near.ncols())
        cause = f"the pairing of generators {i + 1} and {j + 1} is {to_float(gram[i, j]):.12g}"
        cause += f", which is {to_float(worst):.2g} from an integer"
        advice = f"; {more_digits(rounding, largest(errors) / tolerance)}" if is_explained else ""
        raise _refusal(tolerance, cause + advice)
    if not is_explained:
        errors = _widened(errors, worst / reach, tolerance)
    try:
        return _decided(rounded, form, errors, tolerance)
    except _Doubt as error:
        doubt = error
    advice = f"{more_digits(rounding, doubt.excess)}, and a shorter basis (export --basis reduced) may need fewer"
    if mode_pairing(rounded, rounded) == form:
        try:
            return _decided(rounded, form, rounding.typed_errors, tolerance)
        except _Doubt:
            advice += "; if the entries are exact, write any decimals as fractions and leave out --snap"
    raise InvalidCodeError(f"the digits do not decide the code: {doubt.cause}. Give more digits: {advice}")
