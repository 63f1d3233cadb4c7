"""That no logical is shorter than a claimed distance, by an exhaustive search of the lattice of logicals."""

from collections.abc import Callable
from itertools import combinations
from math import comb, gcd, isqrt

from .groups import Group
from .matrices import Matrix
from .reading import Refused, fields, items, need, same
from .trees import visit_all
from .witnesses import Json, LowerForm, lower_form, unimodular

State = tuple[tuple[int, ...], tuple[int, ...]]  # the offset in the triangle, and the logical class
Trail = tuple[int, "Trail"] | None  # the numbers chosen on the way to a node, the last one first
Partial = tuple[int, int, int, Trail]  # the next level, the packed offsets, what is left of the radius, and the trail
SHORTER = "there is a shorter logical operator than the claimed distance"
TOO_WIDE = "the lower form is too weak to search with, or the claim is far too large"


def unrolled(trail: Trail) -> list[int]:
    numbers = []
    while trail:
        number, trail = trail
        numbers.append(number)
    return numbers


def merged(state: State, form: LowerForm, classes: list[list[int]], moduli: list[int]) -> State:
    """The state modulo the basis vectors that are still to be chosen. Equal states have the same completions."""
    offset, label = list(state[0]), state[1]
    for j in reversed(range(len(offset))):
        if offset[j] and (steps := offset[j] // form.columns[j][j]):
            offset[: j + 1] = [a - steps * b for a, b in zip(offset, form.columns[j])]
            label = tuple((a - steps * b) % m for a, b, m in zip(label, classes[j], moduli))
    return tuple(offset), label


def search_merging(form: LowerForm, radius: int, classes: list[list[int]], moduli: list[int]) -> None:
    """On the true form, a level at a time. Json labelled vector within the radius refutes the claim."""
    size, lowest = len(classes), min(j for j, label in enumerate(classes) if any(label))
    start: State = ((0,) * size, (0,) * len(moduli))
    pending = [(size - 1, [(start, 0)])]
    while pending:
        level, batch = pending.pop()
        need(level >= 0, SHORTER)
        *column, pivot = form.columns[level]
        following: dict[State, int] = {}
        for ((*offset, height), label), norm in batch:
            reach = isqrt((radius - norm) // form.weights[level])
            # With nothing chosen yet, x and -x are equally good.
            first, last = -((reach + height) // pivot) if norm else 0, (reach - height) // pivot
            need(len(following) + last - first < 10**6 + 20 * len(batch), TOO_WIDE)
            for steps in range(first, last + 1):
                moved = tuple([(a + steps * b) % m for a, b, m in zip(label, classes[level], moduli)])
                if level > lowest or any(moved):
                    shifted = tuple([a + steps * b for a, b in zip(offset, column)])
                    state = merged((shifted, moved), form, classes, moduli)
                    total = norm + form.weights[level] * (height + steps * pivot) ** 2
                    following[state] = min(total, following.get(state, total))
        found = list(following.items())
        pending += [(level - 1, found[at : at + 100_000]) for at in range(0, len(found), 100_000)]


def search_plainly(
    form: LowerForm, radius: int, classes: list[list[int]], moduli: list[int], examine: Callable[[list[int]], None]
) -> None:
    """Call `examine` on each labelled vector within the radius, up to sign, choosing its last coefficient first.

    The offsets of all lower levels are digits of one integer, the next level's lowest. Digits have either sign, and are
    wide enough for any offset, by a bound on each coefficient that is found from the top level down.
    """
    size, lowest = len(classes), min(j for j, label in enumerate(classes) if any(label))
    most, largest = [0] * size, 1
    for i in reversed(range(size)):
        offset = sum(abs(form.columns[j][i]) * most[j] for j in range(i + 1, size))
        most[i], largest = (offset + isqrt(radius)) // form.columns[i][i] + 1, max(largest, offset)
    width = largest.bit_length() + 2
    half, mask = 1 << width - 1, (1 << width) - 1
    packed = [sum(x << width * n for n, x in enumerate(reversed(column[:-1]))) for column in form.columns]
    levels = [(column[-1], weight, step) for column, weight, step in zip(form.columns, form.weights, packed)]

    def is_labelled(x: list[int]) -> bool:
        return any(sum(x[j] * classes[j][n] for j in range(lowest, size)) % m for n, m in enumerate(moduli))

    def expand(node: Partial) -> list[Partial]:
        level, offsets, left, trail = node
        if level + 1 == lowest and not is_labelled([0] * lowest + unrolled(trail)):
            return []
        if level < 0:
            examine(unrolled(trail))
            return []
        pivot, weight, step = levels[level]
        offsets += half
        height, offsets, reach = (offsets & mask) - half, offsets >> width, isqrt(left // weight)
        first, last = -((reach + height) // pivot) if left < radius else 0, (reach - height) // pivot
        if last - first > 10**6:
            raise Refused(TOO_WIDE)
        children: list[Partial] = []
        while first <= last:
            rest = left - weight * (height + first * pivot) ** 2
            children.append((level - 1, offsets + first * step, rest, (first, trail)))
            first += 1
        return children

    visit_all(expand, [(size - 1, 0, radius, None)])


def check_none_shorter(
    gram: Matrix, classes: list[list[int]], moduli: list[int], witness: Json, squared: Matrix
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

    def examine(x: list[int]) -> None:
        vector = Matrix.rational(gram.roots, size, 1, ((j, 0, value) for j, value in enumerate(x)))
        length = vector.T @ gram @ vector
        need((length - squared).is_dominant(), SHORTER)
        need((squared * 2 - length).is_dominant(), TOO_WIDE)

    if form.exact:
        search_merging(form, radius, classes, moduli)
    else:
        search_plainly(form, radius, classes, moduli, examine)


def check_slice(group: Group, dual: Matrix, free: tuple[int, ...], squared: Matrix | None, witness: Json) -> None:
    """Of the logicals on the `free` qudits alone, the last 2p vectors of a new basis hold all the candidates.

    They lie in orthogonal blocks, so a shortest one lies in one block.
    """
    space, roots, moduli = group.space, group.space.roots, group.dimensions * 2
    change_text, inverse_text, blocks = fields(witness, "the search", "change inverse blocks")
    change, _ = unimodular(roots, change_text, inverse_text, "the search basis", space.size)
    orders = group.invariants * 2
    coordinates = change.take([i for i, order in enumerate(orders) if order > 1]).T.fractions("the search basis")
    classes = [[a % m for a, m in zip(column, moduli)] for column in coordinates]
    vectors, split = dual @ change, len(space.dv)
    searched = vectors.take(None, range(split, space.size))
    fixed = [i for i in space.dv if (i - len(space.cv)) % len(space.qudits) not in free]
    # The parts on the fixed qudits have full rank, so what has none is a combination of the vectors after as many.
    need(vectors.take(fixed, range(len(fixed), space.size)).is_zero(), "the search basis has qudit parts")
    # The next few change neither the length nor the logical class.
    need(vectors.take(space.cv, range(len(fixed), split)).is_zero(), "the search basis leaves out some displacements")
    need(not any(map(any, classes[len(fixed) : split])), "a logical operator acts on the qudits alone")
    gram, start = searched.take(space.cv).T @ searched.take(space.cv), 0
    for size, form in (fields(block, "a block", "size form") for block in items(blocks, "the blocks")):
        need(type(size) is int and 0 < size <= gram.height - start, "a block's size is wrong")
        inside = range(start, start + size)
        start = inside.stop
        need(gram.take(inside, range(start, gram.height)).is_zero(), "the blocks are not orthogonal")
        labels = [classes[split + j] for j in inside]
        if any(map(any, labels)):
            need(squared is not None, "the distance is not infinite")
            assert squared is not None
            check_none_shorter(gram.take(inside, inside), labels, moduli, form, squared)
        else:
            same(form, None, "a block without logicals has a lower form")
    need(start == gram.height, "the blocks do not cover the search basis")


def check_slices(group: Group, dual: Matrix, most: int, squared: Matrix | None, witness: Json) -> None:
    """One search for each set of `most` qudits, in lexicographic order."""
    count = len(group.space.qudits)
    parts = [witness] if most in (0, count) else items(fields(witness, "the search", "subsets")[0], "the searches")
    need(len(parts) == comb(count, most), "there is not one search for each set of qudits")
    for free, part in zip(combinations(range(count), most), parts):
        check_slice(group, dual, free, squared, part)
