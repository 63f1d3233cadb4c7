"""The rational generators nearest to rounded ones that have exactly a given form, and the same relations.

Floats only guide this. The caller checks the result, and measures how far it moved, exactly.
"""

from __future__ import annotations

from flint import arb_mat, fmpq, fmpq_mat, fmpz

from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.balls import Ball, at_precision, to_fraction
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.integer.lattices import KernelSplit, reduced_columns, split_kernel, unimodular_inverse
from lca_exact.search.reduction import nearby_coefficients

GRID_BITS = 80


def _on_grid(matrix: fmpq_mat) -> fmpq_mat:
    return fm.rounded(matrix * 2**GRID_BITS) * fmpq(1, 2**GRID_BITS)


def split_relations(near: fmpq_mat, form: fmpq_mat, slack: fmpq) -> tuple[KernelSplit, bool]:
    """A basis of exponents that ends in the relations, and whether the rest is clearly independent.

    What pairs with nothing is a relation if its shift is only rounding error, and otherwise a rotor.
    """
    height, width, radical = near.nrows(), near.ncols(), split_kernel(form)
    found = reduced_columns(fm.above(fm.rounded(near * radical.kernel / slack), radical.kernel))
    relations: list[list[fmpz]] = []
    rotors, noise = [], fmpq(0)
    for j in range(found.ncols()):
        # The reduction has added large multiples of the relations to cancel rounding errors, so take those off again.
        known, vector = fm.from_columns(relations, width), fm.take(found, range(height, height + width), [j])
        vector -= known * nearby_coefficients(ExactMatrix.of(known), ExactMatrix.of(vector))
        exponents = vector.entries()
        error = 2 * slack * sum(map(abs, exponents))
        if max(map(abs, (near * vector).entries()), default=0) <= error:
            relations.append(exponents)
        else:
            rotors.append(exponents)
            noise = max(noise, error)
    shifts = near * fm.from_columns(rotors, width)
    gram = shifts.transpose() * shifts
    is_clear = gram.rank() == len(rotors) and all(abs(entry) * (300 * noise) ** 2 < 1 for entry in gram.inv().entries())
    change = fm.beside(radical.image, fm.from_columns(rotors + relations, width))
    return KernelSplit(width - len(relations), change), is_clear


def _is_below(matrix: Ball, bound: fmpq) -> bool:
    return all(abs(to_fraction(entry)) < bound for entry in matrix.entries())


def _lyapunov(gram: Ball, right: Ball) -> Ball:
    """The Λ with GΛ + ΛG = right, for a positive definite G, by Newton's iteration for the matrix sign."""
    one = at_precision(gram.bits, arb_mat, fm.identity(gram.nrows()))
    for _ in range(gram.bits):
        if _is_below(gram - one, fmpq(1, 10**30)):
            break
        inverse = gram.solve(one, algorithm="approx")
        gram, right = ((gram + inverse) / 2).mid(), ((right + inverse * right * inverse) / 2).mid()
    return right / 2


def _refined(near: fmpq_mat, form: fmpq_mat, relations: fmpq_mat) -> fmpq_mat:
    """Gauss–Newton steps towards TᵀJT = form. The least step is JᵀTΛ, with (TᵀT)Λ + Λ(TᵀT) the error of the form."""
    onto_relations = relations * (relations.transpose() * relations).inv() * relations.transpose()
    bits = 4 * GRID_BITS + 4 * ExactMatrix.of(near).magnitude()
    exact = (fm.paired([1] * (near.nrows() // 2)), near - near * onto_relations, form, onto_relations)
    j_cv, shifts, wanted, projector = (at_precision(bits, arb_mat, matrix).mid() for matrix in exact)
    for _ in range(12):
        error = (wanted - shifts.transpose() * j_cv * shifts).mid()
        if _is_below(error, fmpq(1, 4**GRID_BITS)):
            break
        gram = (shifts.transpose() * shifts + projector).mid()
        shifts = (shifts - j_cv * shifts * _lyapunov(gram, error)).mid()
    return fmpq_mat(near.nrows(), near.ncols(), [to_fraction(entry) for entry in shifts.entries()])


def _made_exact(near: fmpq_mat, form: fmpq_mat) -> fmpq_mat:
    """Independent columns with exactly this form, by symplectic Gram–Schmidt with complete pivoting.

    The pivots and multipliers come from the exact form, so each pair of columns is nearly right before it is mended.
    """
    height, width = near.nrows(), near.ncols()
    j_cv, result, rest = fm.paired([1] * (height // 2)), fmpq_mat(height, width), near
    pairs: list[tuple[fmpq_mat, fmpq_mat, fmpq]] = []
    unpaired = set(range(width))

    def cleared(vectors: fmpq_mat) -> fmpq_mat:
        vectors = _on_grid(vectors)
        for e, f, pairing in pairs:
            vectors -= (f * (e.transpose() * j_cv * vectors) - e * (f.transpose() * j_cv * vectors)) / pairing
        return vectors

    while form:
        entries = form.entries()
        i, j = divmod(entries.index(pairing := max(entries)), width)
        along_e, along_f = -fm.take(form, [j]) / pairing, fm.take(form, [i]) / pairing
        rough_e, rough_f = fm.take(rest, None, [i]), fm.take(rest, None, [j])
        e, f = cleared(rough_e), cleared(rough_f)
        pairs.append((e, f := f * (pairing / (e.transpose() * j_cv * f)[0, 0]), pairing))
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


def projected(near: fmpq_mat, form: fmpq_mat, split: KernelSplit) -> ExactMatrix | None:
    """Rational shifts close to these, with this form and the relations in the split's kernel; or None."""
    basis, back = split.image, fm.take(unimodular_inverse(split.change), range(split.rank))
    try:
        refined = _refined(near, form, fmpq_mat(split.kernel))
        return ExactMatrix.of(_made_exact(refined * basis, basis.transpose() * form * basis) * back)
    except ZeroDivisionError:  # the input is far from any generators with this form
        return None
