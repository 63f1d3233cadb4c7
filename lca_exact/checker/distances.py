"""Both bounds on a distance: a logical operator of that length, and an exhaustive search for a shorter one."""

import sys
from fractions import Fraction
from math import gcd, isqrt, tau
from typing import Any

from .groups import Group, Operators
from .matrices import Matrix
from .reading import fields, items, need, same
from .witnesses import LowerForm, lower_form, unimodular

State = tuple[tuple[int, ...], tuple[int, ...], tuple[int, ...]]  # offset in the triangle, logical class, coefficients
SHORTER = "there is a shorter logical operator than the claimed distance"
TOO_WIDE = "the lower form is too weak to search with, or the claim is far too large"


def merged(state: State, form: LowerForm, classes: list[list[int]], moduli: list[int]) -> State:
    """The state modulo the basis vectors that are still to be chosen. Equal states have the same completions."""
    offset, label = list(state[0]), state[1]
    for j in reversed(range(len(offset))):
        if offset[j] and (steps := offset[j] // form.columns[j][j]):
            offset[: j + 1] = [a - steps * b for a, b in zip(offset, form.columns[j])]
            label = tuple((a - steps * b) % m for a, b, m in zip(label, classes[j], moduli))
    return tuple(offset), label, ()


def check_none_shorter(
    gram: Matrix, classes: list[list[int]], moduli: list[int], witness: Any, squared: Matrix
) -> None:
    """No x with sum x[j] classes[j] nonzero mod `moduli` has x^T gram x below `squared`."""
    form, size = lower_form(gram, witness), gram.height
    limit = squared
    if len(gram.parts) == 1 and gram.parts.keys() == squared.parts.keys():
        # All norms and the claim are multiples of one step, so a shorter vector is shorter by a whole step.
        [(monomial, _, _, value)] = squared.cells()
        step = gcd(value * gram.denominator, *((1 + (i != j)) * x * squared.denominator for _, i, j, x in gram.cells()))
        limit -= Matrix(gram.roots, 1, 1, [(monomial, 0, 0, step)], gram.denominator * squared.denominator)
    if limit.is_zero():
        return
    top, unit = limit.positive_bounds("the distance"), form.unit.positive_bounds("the unit")
    radius, short = top[1] // unit[0], top[0] // unit[1] - 1
    while form.exact and short < radius:  # bisect until exactly the shorter vectors are within the radius
        middle = (short + radius + 1) // 2
        short, radius = (short, middle - 1) if (form.unit * middle - squared).is_dominant() else (middle, radius)
    lowest = min(j for j in range(size) if any(classes[j]))
    start: State = ((0,) * size, (0,) * len(moduli), ())
    pending = [(size, [(start, 0)])]
    while pending:
        level, batch = pending.pop()
        if level == 0:
            for (_, _, x), _ in batch:
                need(not form.exact, SHORTER)
                vector = Matrix.rational(gram.roots, size, 1, ((j, 0, value) for j, value in enumerate(x)))
                length = vector.T @ gram @ vector
                need((length - squared).is_dominant(), SHORTER)
                need((squared * 2 - length).is_dominant(), TOO_WIDE)
            continue
        level -= 1
        *column, pivot = form.columns[level]
        following: dict[State, int] = {}
        for ((*offset, height), label, x), norm in batch:
            reach = isqrt((radius - norm) // form.weights[level])
            # With nothing chosen yet, x and -x are equally good.
            first, last = -((reach + height) // pivot) if norm else 0, (reach - height) // pivot
            need(len(following) + last - first < 10**6 + 20 * len(batch), TOO_WIDE)
            for steps in range(first, last + 1):
                moved = (
                    tuple([(a + steps * b) % m for a, b, m in zip(label, classes[level], moduli)]) if steps else label
                )
                if level > lowest or any(moved):
                    state = (
                        tuple([a + steps * b for a, b in zip(offset, column)] if steps else offset),
                        moved,
                        (steps, *x),
                    )
                    state = merged(state, form, classes, moduli) if form.exact else state
                    total = norm + form.weights[level] * (height + steps * pivot) ** 2
                    following[state] = min(total, following.get(state, total))
        found, most = list(following.items()), 100_000 if form.exact else 1000
        pending += [(level, found[at : at + most]) for at in range(0, len(found), most)]


def check_lower_bound(group: Group, dual: Matrix, pure: bool, squared: Matrix | None, witness: Any) -> None:
    """In a new basis of the dual lattice, the last 2p vectors hold all the candidates, in orthogonal blocks."""
    space, roots, moduli = group.space, group.space.roots, group.dimensions * 2
    change_text, inverse_text, blocks = fields(witness, "the search", "change inverse blocks")
    change, _ = unimodular(roots, change_text, inverse_text, "the search basis", space.size)
    orders = group.invariants * 2
    coordinates = change.take([i for i, order in enumerate(orders) if order > 1]).T.fractions("the search basis")
    classes = [[a % m for a, m in zip(column, moduli)] for column in coordinates]
    vectors, split = dual @ change, len(space.dv)
    searched = vectors.take(None, range(split, space.size))
    if pure:  # the qudit parts have rank 2k, so what has none is a combination of these 2p
        need(searched.take(space.dv).is_zero(), "the search basis has qudit parts")
    else:  # the first 2k change neither the length nor the logical class
        need(vectors.take(space.cv, range(split)).is_zero(), "the search basis leaves out some displacements")
        need(not any(map(any, classes[:split])), "a logical operator acts on the qudits alone")
    gram, start = searched.take(space.cv).T @ searched.take(space.cv), 0
    for size, form in (fields(block, "a block", "size form") for block in items(blocks, "the blocks")):
        need(type(size) is int and 0 < size <= gram.height - start, "a block's size is wrong")
        inside = range(start, start := start + size)
        need(gram.take(inside, range(start, gram.height)).is_zero(), "the blocks are not orthogonal")
        labels = [classes[split + j] for j in inside]
        if any(map(any, labels)):
            need(squared is not None, "the distance is not infinite")
            assert squared is not None
            check_none_shorter(gram.take(inside, inside), labels, moduli, form, squared)
        else:
            same(form, None, "a block without logicals has a lower form")
    need(start == gram.height, "the blocks do not cover the search basis")


def check_length(length: Any, squared: Matrix) -> None:
    """The float is sqrt(2 pi squared) to 12 digits, or null if a float cannot hold that."""
    if squared.is_zero():
        return need(type(length) in (int, float) and length == 0, "the length is not 0")
    area = squared.positive_bounds("the distance")[0] * Fraction(tau)
    if length is None:
        return need(not Fraction(1, 10**600) < area < 10**600, "the length is missing")
    need(type(length) in (int, float) and 0 < length <= sys.float_info.max, "the length is not a positive number")
    return need(abs(Fraction(length) ** 2 / area - 1) < 1e-12, "the length does not match the squared distance")


def check_distance(group: Group, pure: bool, claim: Any, witness: Any) -> None:
    space, roots = group.space, group.space.roots
    text, length, proven, operator = fields(claim, "a distance", "squared length proven witness")
    same(proven, True, "a distance is not marked as proven")
    if group.logical_modes or group.rotors:  # these can be displaced by as little as one likes
        need(text == "0" and operator is None and witness is None, "with logical modes or rotors the distance is 0")
        return check_length(length, Matrix(roots, 1, 1, []))
    dual = (
        group.generators.vectors @ group.pairs @ Matrix.diagonal(roots, [Fraction(1, k) for k in group.invariants] * 2)
    )
    if text == "oo":
        need(length is None and operator is None, "an infinite distance has a length or a witness")
        if not group.dimensions:
            return same(witness, None, "a state needs no search")
        return check_lower_bound(group, dual, pure, None, witness)
    squared, logical = (
        Matrix.read(roots, [[text]], "the distance", 1, 1),
        space.read([operator], "the shortest logical"),
    )
    need(group.generators.pairing(logical).is_integer(), "the shortest logical does not commute with the stabilizers")
    everything = Operators(space, dual, Matrix(roots, 1, dual.width, []))
    commutators = everything.pairing(logical)
    commutators.fractions("a commutator")
    need(not commutators.is_integer(), "the shortest logical is a stabilizer")
    need(not pure or logical.vectors.take(space.dv).is_zero(), "the shortest logical is no pure displacement")
    need(logical.phases.is_zero(), "the shortest logical is not written with phase 0")
    shift = logical.vectors.take(space.cv)
    need((shift.T @ shift).equals(squared), "the shortest logical does not have the claimed length")
    check_length(length, squared)
    if squared.is_zero():
        return same(witness, None, "a distance of 0 needs no search")
    return check_lower_bound(group, dual, pure, squared, witness)
