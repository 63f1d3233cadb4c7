"""A code's logicals as words: at each of some sites, one of finitely many classes, each with a least cost.

The witness gives a basis B of the displacements, and vectors C with C^T J B = 1. If the generators and the logical
pairs have whole coordinates over B and the qudits' powers, then so has every logical, since they span all. The order
of a coordinate is the least multiple of its step that pairs to an integer with all of those, and so is a stabilizer.
Only the coordinates modulo their orders matter, and these are the values of a word.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import cache, reduce
from itertools import product
from math import isqrt, lcm, prod
from operator import add, xor
from typing import Any

from .groups import Group, Operators
from .matrices import Matrix
from .reading import fields, items, need, numbers_below, within
from .roots import Roots

Cost = tuple[int, ...]  # the coefficient of each monomial of a `Costs`, over its denominator
Values = tuple[int, ...]
Prices = dict[int, Cost]  # for each number of qudits acted on, the least squared length
MAX_VALUES, MAX_CANDIDATES = 10_000, 1_000_000


class Costs:
    """Exact sums and comparisons of whole combinations of one matrix's entries."""

    def __init__(self, gram: Matrix) -> None:
        self.roots: Roots = gram.roots
        self.monomials, self.denominator = list(gram.parts), gram.denominator
        self.zero: Cost = (0,) * len(self.monomials)
        self.is_less = cache(self._is_less)

    def number(self, cost: Cost) -> Matrix:
        return Matrix(self.roots, 1, 1, [(m, 0, 0, x) for m, x in zip(self.monomials, cost)], self.denominator)

    def _is_less(self, first: Cost, second: Cost) -> bool:
        if len(self.monomials) == 1 or first == second:
            return first < second
        gap = self.number(first) - self.number(second)
        if gap.is_dominant():
            return False
        need((gap * -1).is_dominant(), "two lengths are too close to compare")
        return True

    def keep_least(self, table: dict[Any, Cost], key: Any, cost: Cost) -> None:
        if key not in table or self.is_less(cost, table[key]):
            table[key] = cost


class Packing:
    """Vectors mod m as integers, with a field of bits for each entry."""

    def __init__(self, modulus: int, length: int) -> None:
        self.modulus, self.width = modulus, 1 if modulus == 2 else modulus.bit_length() + 1
        ones, shift = sum(1 << i * self.width for i in range(length)), self.width - 1
        excess, almost = ones * ((1 << shift) - modulus), ones * ((1 << shift) - 1)

        def add_fields(first: int, second: int) -> int:
            total = first + second
            return total - ((total + excess) >> shift & ones) * modulus

        self.add: Callable[[int, int], int] = xor if modulus == 2 else add_fields
        # The lowest bit of each field that is not zero.
        self.support: Callable[[int], int] = int if modulus == 2 else lambda x: (x + almost) >> shift & ones

    def pack(self, entries: dict[int, int], factor: int = 1) -> int:
        return sum(value * factor % self.modulus << i * self.width for i, value in entries.items())

    def total(self, vectors: list[int]) -> int:
        return reduce(self.add, vectors, 0)


def joined(size: int, links: list[tuple[int, int]]) -> list[list[int]]:
    """The connected parts of a graph."""
    parts = [[i] for i in range(size)]
    for i, j in links:
        if parts[i] is not parts[j]:
            both = sorted(parts[i] + parts[j])
            for k in both:
                parts[k] = both
    return [part for i, part in enumerate(parts) if part[0] == i]


def cell_costs(costs: Costs, gram: Matrix, dual_gram: Matrix, orders: list[int]) -> dict[Values, Cost]:
    """The least squared length of each value of one orthogonal block of the basis, by trying all candidates.

    No value costs more than the most R that a vector of least coordinates does. A coordinate is a pairing with a column
    c of C, so by Cauchy and Schwarz its square is at most R |c|^2.
    """
    terms = [
        [(i, j, x * costs.denominator // gram.denominator) for n, i, j, x in gram.cells() if n == m]
        for m in costs.monomials
    ]

    def cost_of(steps: Values) -> Cost:
        return tuple(sum(x * steps[i] * steps[j] for i, j, x in part) for part in terms)

    within(prod(orders), MAX_VALUES, "the number of values of a cell")
    centred = {cost_of(steps) for steps in product(*(range(-((m - 1) // 2), m // 2 + 1) for m in orders))}
    radius = max((costs.number(cost).positive_bounds("a length")[1] for cost in centred - {costs.zero}), default=0)
    squares = (radius * dual_gram.take([i], [i]).positive_bounds("a length")[1] for i in range(len(orders)))
    reaches = [isqrt(int(square)) for square in squares]
    within(prod(2 * reach + 1 for reach in reaches), MAX_CANDIDATES, "the number of candidates in a cell")
    found: dict[Values, Cost] = {}
    for steps in product(*(range(-reach, reach + 1) for reach in reaches)):
        costs.keep_least(found, tuple(x % m for x, m in zip(steps, orders)), cost_of(steps))
    return found


class Site:
    """Classes are numbered as they first appear among the values, so class 0 is that of the stabilizers.

    A class's `syndrome` is what it adds to the listed checks. Its `signature` is its pairing with each generator and
    then each logical, so a word is a logical if the first part of that is zero, and a stabilizer if all is.
    """

    def __init__(self, coordinates: list[int]) -> None:
        self.coordinates = coordinates
        self.class_of: dict[Values, int] = {}
        self.numbers: dict[int, int] = {}
        self.syndromes: list[int] = []
        self.signatures: list[int] = []
        self.prices: list[Prices] = []


class Words:
    """For each logical that is no stabilizer, one of its parts in the components is a word that is such a logical too.

    That word's prices add up to at most the logical's squared length, on at most as many qudits. For each cell of the
    basis, and each qudit, meets at most one site of a component, where it is priced at the least that it could cost.
    """

    def __init__(self, group: Group, logicals: Operators, witness: Any) -> None:
        space, roots = group.space, group.space.roots
        basis_text, local_text, check_texts, components = fields(witness, "the sites", "basis local checks components")
        size, half = len(space.cv), len(space.qudits)
        self.qudits = half
        basis, local = (Matrix.read(roots, text, "the frame", size, size) for text in (basis_text, local_text))
        form = space.form.take(space.cv, space.cv)
        need(
            (local.T @ (form @ basis)).equals(Matrix.diagonal(roots, [1] * size)), "the frame's two bases are not dual"
        )
        spanning = group.generators.beside(logicals).vectors
        # Coordinates size + 2j and size + 2j + 1 are the powers of X and Z on qudit j.
        qudit_rows = [size + j + side * half for j in range(half) for side in (0, 1)]
        words = (local.T @ (form @ spanning.take(space.cv))).above(spanning.take(qudit_rows))
        need(words.is_integer(), "a stabilizer or logical has no whole coordinates in the frame")
        steps = basis.padded(space.size, size).beside(Matrix.diagonal(roots, [1] * space.size).take(None, qudit_rows))
        pairings = (steps.T @ (space.form @ spanning)).sparse_rows("a pairing")
        self.orders = [lcm(*(Fraction(x).denominator for x in row.values())) for row in pairings]
        self.modulus = modulus = max(lcm(*self.orders), 2)
        within(modulus, 2**32, "the order of a coordinate")
        checks = Matrix.read(roots, check_texts, "the checks", len(items(check_texts, "the checks")), space.size)
        need((checks @ words).is_integer() and (checks * modulus).is_integer(), "a logical fails a listed check")

        self.check_count = checks.height
        self.short, self.long = Packing(modulus, checks.height), Packing(modulus, spanning.width)
        self.generators = (1 << group.generators.vectors.width * self.long.width) - 1
        self.on_checks = [{c: int(x * modulus) for c, x in row.items()} for row in checks.T.sparse_rows("a check")]
        self.on_all = [{j: int(x * modulus) for j, x in row.items()} for row in pairings]
        self.supports = [set(row) for row in checks.sparse_rows("a check")]
        self.read_cells(basis.T @ basis, local.T @ local, half)
        self.sites: list[Site] = []
        self.components = [self.read_component(part) for part in items(components, "the components")]
        self.site_of = {i: n for n, site in enumerate(self.sites) for i in site.coordinates}
        listed = sorted(i for site in self.sites for i in site.coordinates)
        need(listed == list(range(space.size)), "the sites do not hold each coordinate once")
        self.spanning = [self.classes_in(word) for word in words.T.sparse_rows("a word")]
        self.stabilizers = group.generators.vectors.width
        self.check_split()

    def read_cells(self, gram: Matrix, dual_gram: Matrix, qudits: int) -> None:
        """Each cell is its coordinates, the cost of each of its values, and whether it is a qudit."""
        self.costs = Costs(gram)
        self.cell_of: dict[int, tuple[list[int], dict[Values, Cost], bool]] = {}
        known: dict[Any, dict[Values, Cost]] = {}
        for cell in joined(gram.height, [(i, j) for _, i, j, _ in gram.cells()]):
            block, orders = gram.take(cell, cell), [self.orders[i] for i in cell]
            if (key := (frozenset(block.cells()), *orders)) not in known:
                known[key] = cell_costs(self.costs, block, dual_gram.take(cell, cell), orders)
            self.cell_of |= dict.fromkeys(cell, (cell, known[key], False))
        for i in range(gram.height, gram.height + 2 * qudits, 2):
            within(self.orders[i] * self.orders[i + 1], MAX_VALUES, "the number of values of a qudit")
            free = dict.fromkeys(product(*map(range, self.orders[i : i + 2])), self.costs.zero)
            self.cell_of |= dict.fromkeys((i, i + 1), ([i, i + 1], free, True))

    def read_component(self, listed: Any) -> range:
        sites = [numbers_below(site, len(self.orders), "a site") for site in items(listed, "a component")]
        cells = [first for site in sites for first in {self.cell_of[i][0][0] for i in site}]
        need(all(sites) and len(cells) == len(set(cells)), "a site is empty, or a cell meets two of one component")
        self.sites += map(self.site_on, sites)
        return range(len(self.sites) - len(sites), len(self.sites))

    def site_on(self, coordinates: list[int]) -> Site:
        """Values that fail a check inside the site are in no logical, and get no class."""
        site, parts = Site(coordinates), []
        within(prod(self.orders[i] for i in coordinates), MAX_VALUES, "the number of values of a site")
        for cell, costs, is_qudit in {self.cell_of[i][0][0]: self.cell_of[i] for i in coordinates}.values():
            least: dict[Values, Cost] = {}
            for values, cost in costs.items():
                self.costs.keep_least(least, tuple(x for x, i in zip(values, cell) if i in coordinates), cost)
            parts.append(([coordinates.index(i) for i in cell if i in coordinates], least, is_qudit))
        touched = {c for i in coordinates for c in self.on_checks[i]}
        inner = self.short.pack({c: 1 for c in touched if self.supports[c] <= set(coordinates)})
        short = [[self.short.pack(self.on_checks[i], x) for x in range(self.orders[i])] for i in coordinates]
        long = [[self.long.pack(self.on_all[i], x) for x in range(self.orders[i])] for i in coordinates]
        for values in product(*(range(self.orders[i]) for i in coordinates)):
            syndrome = self.short.total([multiples[x] for multiples, x in zip(short, values)])
            if self.short.support(syndrome) & inner:
                continue
            signature = self.long.total([multiples[x] for multiples, x in zip(long, values)])
            site.class_of[values] = number = site.numbers.setdefault(signature, len(site.numbers))
            if number == len(site.prices):
                site.syndromes.append(syndrome)
                site.signatures.append(signature)
                site.prices.append({})
            cost, weight = self.costs.zero, 0
            for places, least, is_qudit in parts:
                own = tuple(values[n] for n in places)
                cost, weight = tuple(map(add, cost, least[own])), weight + (is_qudit and any(own))
            self.costs.keep_least(site.prices[number], weight, cost)
        return site

    def classes_in(self, word: dict[int, int]) -> dict[int, int]:
        """The class at each site, for the coordinates of a logical. It passes the checks, so it has one."""
        sites = ((n, self.sites[n]) for n in {self.site_of[i] for i in word})
        return {n: site.class_of[tuple(word.get(i, 0) % self.orders[i] for i in site.coordinates)] for n, site in sites}

    def signature_of(self, classes: dict[int, int]) -> int:
        return self.long.total([self.sites[n].signatures[number] for n, number in classes.items()])

    def check_split(self) -> None:
        """Each component's part of a logical is a logical."""
        component_of = {n: number for number, sites in enumerate(self.components) for n in sites}
        for classes in self.spanning:
            parts: dict[int, dict[int, int]] = {}
            for n, number in classes.items():
                parts.setdefault(component_of[n], {})[n] = number
            is_split = not any(self.signature_of(part) & self.generators for part in parts.values())
            need(is_split, "the logicals do not split along the components")

    def read_symmetry(self, witness: Any) -> tuple[list[int], list[list[int]]]:
        """A permutation of the sites and of their classes that keeps prices, sums, logicals and stabilizers.

        It is one to one on finite groups, so it also takes a logical that is no stabilizer to another such.
        """
        count = len(self.sites)
        targets, images = fields(witness, "a symmetry", "sites classes")
        need(sorted(numbers_below(targets, count, "a symmetry")) == list(range(count)), "a symmetry is no permutation")
        for site, target, classes in zip(self.sites, targets, items(images, "a symmetry's classes", count)):
            other, size = self.sites[target], len(site.prices)
            within(size, 256, "the number of classes that a symmetry moves")
            is_onto = sorted(numbers_below(classes, size, "a symmetry")) == list(range(len(other.prices)))
            need(is_onto and len(classes) == size, "a symmetry is no permutation")
            need([other.prices[number] for number in classes] == site.prices, "a symmetry changes a length or a weight")
            for (a, first), (b, second) in product(enumerate(site.signatures), repeat=2):
                total = self.long.add(other.signatures[classes[a]], other.signatures[classes[b]])
                is_kept = other.signatures[classes[site.numbers[self.long.add(first, second)]]] == total
                need(is_kept, "a symmetry does not keep sums")
        for j, word in enumerate(self.spanning):
            image = self.signature_of({targets[n]: images[n][number] for n, number in word.items()})
            need(not (image if j < self.stabilizers else image & self.generators), "a symmetry does not keep the code")
        return targets, images
