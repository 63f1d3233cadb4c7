"""The rational generators nearest to rounded ones that have exactly a given form, and the same relations.

Floats only guide this. The caller checks the result, and measures how far it moved, exactly.
"""

from __future__ import annotations

from contextlib import suppress

from flint import arb_mat, fmpq, fmpq_mat, fmpz

from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.balls import Ball, at_precision, to_fraction
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.integer.lattices import KernelSplit, reduced_columns, split_kernel, unimodular_inverse
from lca_exact.reading.digits import decimal_exponent
from lca_exact.search.reduction import nearby_coefficients

_CLEARANCE = 300  # how many times its error a rotor must be long
_LEAST_NOISE = fmpq(1, 10**6)  # a combination that cancels this well may be a relation, whatever the digits say


def sizes(matrix: fm.FlintMatrix) -> fmpq_mat:
    """The absolute value of each entry."""
    return fmpq_mat(matrix.nrows(), matrix.ncols(), [abs(entry) for entry in matrix.entries()])


def largest(matrix: fm.FlintMatrix) -> fmpq:
    """The largest absolute value of an entry."""
    return fmpq(max(map(abs, matrix.entries()), default=0))


def split_relations(near: fmpq_mat, form: fmpq_mat, errors: fmpq_mat) -> tuple[KernelSplit, fmpq]:
    """A basis of exponents that ends in the relations, and the errors over those that would just decide it.

    What pairs with nothing is a relation if its shift is only rounding error, and otherwise a rotor.
    """
    height, width, radical = near.nrows(), near.ncols(), split_kernel(form)
    if radical.rank in (height, width):  # the pairs leave no room for a rotor, or no generator to be one
        return radical, fmpq(0)
    slack = largest(errors) or fmpq(1, 10**30)
    found = reduced_columns(fm.above(fm.rounded(near * radical.kernel / slack), radical.kernel))
    relations: list[list[fmpz]] = []
    rotors, noise, excess = [], fmpq(0), fmpq(0)
    for j in range(found.ncols()):
        # The reduction has added large multiples of the relations to cancel rounding errors, so take those off again.
        known, vector = fm.from_columns(relations, width), fm.take(found, range(height, height + width), [j])
        vector -= known * nearby_coefficients(ExactMatrix.of(known), ExactMatrix.of(vector))
        shift, error = largest(near * vector), 2 * largest(errors * sizes(vector))
        if shift <= error:
            relations.append(vector.entries())
            excess = max(excess, 50 * error)  # or a rotor of ordinary length could hide in the error
        else:
            rotors.append(vector.entries())
            noise = max(noise, error)
            if error and shift < _LEAST_NOISE and sum(map(abs, vector.entries())) > 1:
                excess = max(excess, fmpq(1))
    shifts = near * fm.from_columns(rotors, width)
    gram = shifts.transpose() * shifts
    squared = largest(gram.inv()) * (_CLEARANCE * noise) ** 2 if gram.rank() == len(rotors) else fmpq(_CLEARANCE**2)
    change = fm.beside(radical.image, fm.from_columns(rotors + relations, width))
    return KernelSplit(width - len(relations), change), max(excess, squared)


def _is_below(matrix: Ball, bound: fmpq) -> bool:
    """The comparison is of balls: a step that went astray leaves numbers too long to write as fractions."""
    return all(abs(entry) < bound for entry in matrix.entries())


def _lyapunov(gram: Ball, right: Ball) -> Ball:
    """The Λ with GΛ + ΛG = right, for a positive definite G, by Newton's iteration for the matrix sign."""
    one = at_precision(gram.bits, arb_mat, fm.identity(gram.nrows()))
    for _ in range(gram.bits):
        if _is_below(gram - one, fmpq(1, 10**30)):
            break
        inverse = gram.solve(one, algorithm="approx")
        gram, right = ((gram + inverse) / 2).mid(), ((right + inverse * right * inverse) / 2).mid()
    return right / 2


def _refined(near: fmpq_mat, form: fmpq_mat, relations: fmpq_mat, bits: int) -> fmpq_mat:
    """Gauss–Newton steps towards TᵀJT = form. The least step is JᵀTΛ, with (TᵀT)Λ + Λ(TᵀT) the error of the form.

    Raises ZeroDivisionError where TᵀT is singular, or so nearly that a step leaves the input far behind.
    """
    onto_relations = relations * (relations.transpose() * relations).inv() * relations.transpose()
    working = 4 * bits + 4 * ExactMatrix.of(near).magnitude()
    exact = (fm.paired([1] * (near.nrows() // 2)), near - near * onto_relations, form, onto_relations)
    j_cv, shifts, wanted, projector = (at_precision(working, arb_mat, matrix).mid() for matrix in exact)
    for _ in range(12):
        error = (wanted - shifts.transpose() * j_cv * shifts).mid()
        if _is_below(error, fmpq(1, 4**bits)):
            break
        gram = (shifts.transpose() * shifts + projector).mid()
        step = (j_cv * shifts * _lyapunov(gram, error)).mid()
        if not _is_below(step, 1 + largest(near)):
            raise ZeroDivisionError
        shifts = (shifts - step).mid()
    return fmpq_mat(near.nrows(), near.ncols(), [to_fraction(entry) for entry in shifts.entries()])


def _made_exact(near: fmpq_mat, form: fmpq_mat, grid: fmpq) -> fmpq_mat:
    """Independent columns with exactly this form, by symplectic Gram–Schmidt from multiples of `grid`.

    The pivots and multipliers come from the exact form, so each pair of columns is nearly right before it is mended.
    """
    height, width = near.nrows(), near.ncols()
    j_cv, result, rest = fm.paired([1] * (height // 2)), fmpq_mat(height, width), near
    pairs: list[tuple[fmpq_mat, fmpq_mat, fmpq]] = []
    unpaired = set(range(width))

    def cleared(vectors: fmpq_mat) -> fmpq_mat:
        vectors = fm.rounded(vectors / grid) * grid
        for e, f, pairing in pairs:
            vectors -= (f * (e.transpose() * j_cv * vectors) - e * (f.transpose() * j_cv * vectors)) / pairing
        return vectors

    while form:
        entries = form.entries()
        i, j = divmod(entries.index(pairing := max(entries)), width)
        along_e, along_f = -fm.take(form, [j]) / pairing, fm.take(form, [i]) / pairing
        rough_e, rough_f = fm.take(rest, None, [i]), fm.take(rest, None, [j])
        e, f = cleared(rough_e), cleared(rough_f)
        # One entry of the first f mends its pairing, so the others stay short. Later ones must stay cleared.
        weights = [abs(weight) for weight in (e.transpose() * j_cv).entries()]
        step = f if pairs else fm.take(fm.identity(height, fmpq_mat), None, [weights.index(max(weights))])
        f += step * ((pairing - (e.transpose() * j_cv * f)[0, 0]) / (e.transpose() * j_cv * step)[0, 0])
        pairs.append((e, f, pairing))
        result += e * along_e + f * along_f
        rest -= rough_e * along_e + rough_f * along_f
        form -= (along_e.transpose() * along_f - along_f.transpose() * along_e) * pairing
        unpaired -= {i, j}
    # What is left are rotors R. Each drops its pairings with the earlier ones along their partners JR.
    rotors = fmpq_mat(height, 0)
    for k in sorted(unpaired):
        rotor, partners = cleared(fm.take(rest, None, [k])), cleared(j_cv * rotors)
        if rotors:
            rotor -= partners * (rotors.transpose() * j_cv * partners).solve(rotors.transpose() * j_cv * rotor)
        rotors = fm.beside(rotors, rotor)
        result += rotor * fm.take(fm.identity(width), [k])
    return result


def projected(near: fmpq_mat, form: fmpq_mat, split: KernelSplit, errors: fmpq_mat) -> ExactMatrix | None:
    """Rational shifts close to these, with this form and the relations in the split's kernel; or None.

    They have as few digits as they can without moving much further than the nearest such shifts would.
    """
    basis, back = split.image, fm.take(unimodular_inverse(split.change), range(split.rank))
    places = -decimal_exponent(largest(errors) or fmpq(1, 10**16))
    try:
        refined = _refined(near, form, fmpq_mat(split.kernel), 80 + 4 * max(places - 14, 0))
    except ZeroDivisionError:  # the input is far from any generators with this form
        return None
    least, result = largest(refined - near), None
    as_printed = [(near, 0), (near, 3)] if split.rank <= 4 else []  # more columns pile up too much error
    for start, extra in (*as_printed, (refined, 3), (refined, 8), (refined, 30)):
        with suppress(ZeroDivisionError):
            grid = fmpq(1, 10 ** max(places + extra, 0))
            result = _made_exact(start * basis, basis.transpose() * form * basis, grid) * back
            if largest(result - near) <= 3 * least:
                break
    return None if result is None else ExactMatrix.of(result)
