"""A concatenated code as sites with a few classes each, and light checks on them.

No check joins two components, as the halves of a CSS code, so a shortest logical lies in one. A site is a cell's part
in one component, or a few of those that an inner code ties together. Its classes are the values that pass the checks
inside it, up to stabilizers.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from itertools import combinations, product
from math import prod
from typing import NamedTuple

from flint import fmpz_mat

from lca_exact.codes.code import Code
from lca_exact.distances.cells import Cell, Values, cells_of
from lca_exact.distances.frame import Frame, frame_of
from lca_exact.exact.sparse import Vector, combination, transposed
from lca_exact.exact.surd import ZERO, Surd
from lca_exact.integer.residues import Residues
from lca_exact.search.graphs import connected_parts
from lca_exact.search.information_sets import light_checks

_MOST_CELLS, _MOST_VALUES = 5, 5000  # in a site
_DIRECTIONS = ((1, 0), (0, 1), (1, -1), (1, 1))
_PLANE_BASES = [(u, v) for u, v in combinations(_DIRECTIONS, 2) if abs(u[0] * v[1] - u[1] * v[0]) == 1]


class Offer(NamedTuple):
    """The least cost of a class on so many qudits, and values of the site's parts that attain it."""

    cost: Surd
    parts: tuple[Values, ...]


class Site:
    """Class 0 is the trivial one. `signatures` are the classes' pairings with the checks and the logicals, packed."""

    def __init__(self, parts: list[Cell], columns: Sequence[int], inner: int, residues: Residues) -> None:
        self.parts, self.coordinates = parts, [i for part in parts for i in part.coordinates]
        self.class_of: dict[Values, int] = {}
        self.offers: list[dict[int, Offer]] = []
        numbers: dict[int, int] = {}

        def signatures(part: Cell) -> Iterator[tuple[Values, int]]:
            for values in part.prices:
                yield values, reduce(residues.add, map(residues.times, values, (columns[i] for i in part.coordinates)))

        for choice in product(*map(signatures, parts)):
            if not (signature := reduce(residues.add, (packed for _, packed in choice))) & inner:
                chosen = tuple(values for values, _ in choice)
                self.class_of[sum(chosen, ())] = number = numbers.setdefault(signature, len(numbers))
                self.offers += [{}] * (number == len(self.offers))
                cost = sum((part.prices[values].cost for part, values in zip(parts, chosen)), ZERO)
                weight = sum(part.is_qudit and any(values) for part, values in zip(parts, chosen))
                if weight not in self.offers[number] or cost < self.offers[number][weight].cost:
                    self.offers[number][weight] = Offer(cost, chosen)
        self.signatures = list(numbers)


def _aligned(frame: Frame, checks: list[Vector]) -> tuple[Frame, list[Vector]]:
    """Choose the basis of each mode so that few checks touch both of its vectors.

    A hexagonal qubit has three shortest directions, and only one pair of them shows that the outer code is CSS.
    """
    columns, changes = transposed(checks, frame.size), {}
    for n, span in enumerate(frame.spans):
        if len(span) == 2 and columns[span[0]].keys() & columns[span[1]].keys():
            both = [columns[i] for i in span]
            options = {d: combination(both, {i: x for i, x in enumerate(d) if x}) for d in _DIRECTIONS}
            options = {d: {c: x % frame.modulus for c, x in v.items() if x % frame.modulus} for d, v in options.items()}
            apart = [(u, v) for u, v in _PLANE_BASES if not options[u].keys() & options[v].keys()]
            block = frame.blocks[n][0]
            if apart and (block.T @ block).entry(0, 1):
                changes[n] = fmpz_mat(apart[0]).transpose()
                columns[span[0]], columns[span[1]] = (options[d] for d in apart[0])
    return (frame.rebased(changes), transposed(columns, len(checks))) if changes else (frame, checks)


def _separated(frame: Frame, checks: list[Vector]) -> list[Vector]:
    """Cut the checks along the direct summands of their span, which its reduced echelon form shows.

    Otherwise the Y checks of a code with equal X and Z checks would join its halves.
    """
    residues = Residues(max(frame.modulus, 2), frame.size)
    echelon = residues.echelon(map(residues.pack, checks), range(frame.size))
    parts = connected_parts(frame.size, (list(residues.unpack(row)) for row in echelon.values()))
    summand = {i: n for n, part in enumerate(parts) for i in part}
    pieces: dict[frozenset[tuple[int, int]], Vector] = {}
    for check in checks:
        for n in sorted({summand[i] for i in check}):
            piece = {i: value for i, value in check.items() if summand[i] == n}
            pieces.setdefault(frozenset(piece.items()), piece)
    return list(pieces.values())


def _components(size: int, checks: list[Vector], cells: list[Cell]) -> list[int]:
    """The component of each coordinate. A cell may lie in several only if that changes no cost that matters."""
    links: list[Sequence[int]] = [list(check) for check in checks]
    verdicts: dict[tuple[int, ...], bool] = {}
    while True:
        component = {i: n for n, part in enumerate(connected_parts(size, links)) for i in part}
        count = len(links)
        for cell in cells:
            for n in {component[i] for i in cell.coordinates}:
                kept = [i for i in cell.coordinates if component[i] == n]
                if (key := (id(cell.prices), *map(cell.coordinates.index, kept))) not in verdicts:
                    verdicts[key] = cell.can_split_off(kept)
                links += [cell.coordinates] * (not verdicts[key])
        if len(links) == count:
            return [component[i] for i in range(size)]


class Sites:
    """`components` lists the sites of each by number. A signature has an entry for each check, and then each label."""

    def __init__(self, frame: Frame, checks: list[Vector], cells: list[Cell]) -> None:
        self.frame, self.checks, self.cells = frame, checks, cells
        self.labels = frame.functionals[frame.generators :]
        self.residues = Residues(max(frame.modulus, 2), len(checks) + len(self.labels))
        self._touching = transposed(checks, frame.size)
        self._columns = list(map(self.residues.pack, transposed(checks + self.labels, frame.size)))
        component = _components(frame.size, checks, cells)
        sites = [
            self._site([cell.part([i for i in cell.coordinates if component[i] == n])])
            for cell in cells
            for n in sorted({component[i] for i in cell.coordinates})
        ]
        self.sites = sorted(self._merged(sites), key=lambda site: (component[site.coordinates[0]], site.coordinates))
        self.site_of = {i: n for n, site in enumerate(self.sites) for i in site.coordinates}
        self.components: list[list[int]] = [[] for _ in range(max(component) + 1)]
        for n, site in enumerate(self.sites):
            self.components[component[site.coordinates[0]]].append(n)

    def _site(self, parts: list[Cell]) -> Site:
        touches = Counter(check for part in parts for i in part.coordinates for check in self._touching[i])
        inner = self.residues.mask(check for check, count in touches.items() if count == len(self.checks[check]))
        return Site(parts, self._columns, inner, self.residues)

    def _merged(self, sites: list[Site]) -> list[Site]:
        """Join the two sites of a check where that leaves no more classes, as for a mode and its qudit."""
        site_of = {i: site for site in sites for i in site.coordinates}
        for check in sorted(self.checks, key=len):
            pair = list(dict.fromkeys(site_of[i] for i in check))
            parts, most = [part for site in pair for part in site.parts], max(len(site.offers) for site in pair)
            is_small = len(parts) <= _MOST_CELLS and prod(len(part.prices) for part in parts) <= _MOST_VALUES
            is_alike = most == 2 and len({part.is_qudit for part in parts}) == 1  # a plain check on two qubits
            if len(pair) == 2 and is_small and not is_alike and len((joined := self._site(parts)).offers) <= most:
                site_of |= dict.fromkeys(joined.coordinates, joined)
        return list(dict.fromkeys(site_of.values()))

    def classes_in(self, word: Vector) -> dict[int, int]:
        """The class at each site where it is not trivial, for the coordinates of a logical."""
        found = {}
        for n in sorted({self.site_of[i] for i in word}):
            site = self.sites[n]
            if number := site.class_of[tuple(word.get(i, 0) % self.frame.orders[i] for i in site.coordinates)]:
                found[n] = number
        return found

    def signature_of(self, classes: dict[int, int]) -> int:
        return reduce(self.residues.add, (self.sites[n].signatures[number] for n, number in classes.items()), 0)

    def coordinates_of(self, offers: dict[int, Offer]) -> Vector:
        """The shortest vector that has these offers at these sites."""
        cell_of = {i: cell for cell in self.cells for i in cell.coordinates}
        chosen = (pair for n, offer in offers.items() for pair in zip(self.sites[n].parts, offer.parts))
        return {
            i: step
            for part, values in chosen
            if any(values)
            for i, step in zip(cell_of[part.coordinates[0]].coordinates, part.prices[values].steps)
        }


def sites_of(code: Code, tick: Callable[[], None]) -> Sites | None:
    """For a code of full rank with logicals; None if it has no sites that are small enough."""
    if (frame := frame_of(code)) is None or frame.modulus.bit_length() > 30 or (cells := cells_of(frame)) is None:
        return None
    tick()
    checks = light_checks(frame.functionals[: frame.generators], frame.modulus, frame.runs, tick)
    aligned, checks = _aligned(frame, checks)
    cells = cells if aligned is frame else cells_of(aligned)
    return None if cells is None else Sites(aligned, _separated(aligned, checks), cells)
