"""From rounded generators to an exactly valid code nearby."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

from flint import arb, fmpq, fmpq_mat

from lca_exact.errors import InvalidCodeError
from lca_exact.exact.balls import at_precision, to_fraction
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.surd import ZERO, Surd, to_float
from lca_exact.phase_space.space import mode_pairing
from lca_exact.reading.projection import GRID_BITS, projected, split_relations


@dataclass(frozen=True)
class Snap:
    """How floats were made exact. No entry of t_cv moved by more than `moved`, in units of √(2π)."""

    moved: float
    tolerance: float
    roots_recognized: bool


def over_root_two_pi(matrix: ExactMatrix) -> ExactMatrix:
    """Rounded absolute displacements in units of √(2π), to far more digits than a float has."""
    return matrix * to_fraction(1 / (2 * at_precision(2 * GRID_BITS, arb.pi)).sqrt())


def _simplest(low: fmpq, high: fmpq) -> fmpq:
    """The fraction of least denominator between two positive bounds."""
    whole = low.ceil()
    return fmpq(whole) if whole <= high else whole - 1 + 1 / _simplest(1 / (high - whole + 1), 1 / (low - whole + 1))


def _plain_root(value: fmpq, slack: fmpq, odds: fmpq) -> Surd | None:
    """The rational, square root or fourth root within the slack, if it is too simple to be there by chance."""
    if abs(value) <= slack:
        return ZERO
    options = []
    for degree in (1, 2, 4):
        low, high = (abs(value) - slack) ** degree, (abs(value) + slack) ** degree
        power = _simplest(low, high)
        options.append((power.q**2 * (high - low), degree, power))
    chance, degree, power = min(options)
    return Surd.of(power) ** fmpq(1, degree) * (1 if value > 0 else -1) if chance < odds else None


def _recognized(near: fmpq_mat, slack: fmpq, odds: fmpq) -> ExactMatrix | None:
    root, cells = cache(lambda value: _plain_root(value, slack, odds)), []
    for n, value in enumerate(near.entries()):
        if (entry := root(value)) is None:
            return None
        cells.append((n // near.ncols(), n % near.ncols(), entry))
    return ExactMatrix.from_entries((near.nrows(), near.ncols()), cells)


def _refusal(tolerance: fmpq, cause: str) -> InvalidCodeError:
    return InvalidCodeError(f"no valid code was found within {to_float(tolerance):.2g} of the input: {cause}")


def snapped(rounded: ExactMatrix, qudit_form: fmpq_mat, precision: fmpq, tolerance: fmpq) -> tuple[ExactMatrix, Snap]:
    """Exact shifts within the tolerance whose form, plus that of the qudit parts, is an integer matrix.

    `precision` is how far the rounding may have moved an entry, relative to 1 or to the largest entry.
    """
    near = rounded.scaled(GRID_BITS) * fmpq(1, 2**GRID_BITS)
    gram = mode_pairing(ExactMatrix.of(near), ExactMatrix.of(near)).to_flint() + qudit_form
    # Halves round to even, which keeps the matrix antisymmetric.
    form = fmpq_mat(gram.nrows(), gram.ncols(), [entry.round() for entry in gram.entries()]) - qudit_form
    size = max([fmpq(1), *map(abs, near.entries())])
    errors = [abs(entry) for entry in (gram - qudit_form - form).entries()]
    if (worst := max(errors, default=fmpq(0))) > 2 * near.nrows() * tolerance * (size + tolerance):
        i, j = divmod(errors.index(worst), near.ncols())
        cause = f"the pairing of generators {i + 1} and {j + 1} is {to_float(gram[i, j]):.12g}"
        raise _refusal(tolerance, f"{cause}, which is {to_float(worst):.2g} from an integer")
    slack = min(precision * size, tolerance)
    split, is_clear = split_relations(near, form, slack)
    cause = "some generators are nearly dependent, but by no plain relation, as in a dense group"
    for attempt in ((slack, fmpq(1, 2)), (tolerance, fmpq(1, 100)), None) if is_clear else [(slack, fmpq(1, 100))]:
        exact = _recognized(near, *attempt) if attempt else projected(near, form, split)
        if exact is None or mode_pairing(exact, exact) != form or (is_clear and exact @ split.kernel):
            continue
        moved = max((abs(entry).approximation() for row in (exact - rounded).surds() for entry in row), default=fmpq(0))
        if moved <= tolerance:
            return exact, Snap(to_float(moved * fmpq(2**40 + 1, 2**40)), to_float(tolerance), attempt is not None)
        cause = f"the nearest that we found is {to_float(moved):.2g} away, and --snap-tolerance can allow that"
    raise _refusal(tolerance, cause)
