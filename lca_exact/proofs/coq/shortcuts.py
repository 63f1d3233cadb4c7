"""Witnesses for `Shortcuts.v`: the symmetries of one search, and a grading of its costs by its checks."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import NamedTuple

from lca_exact.exact.sparse import Vector, transposed
from lca_exact.integer.residues import Residues
from lca_exact.proofs.coq.syntax import lines, listed, record, syndrome


class Move(NamedTuple):
    """`effect` is what it adds to each check, and then to each detector. The cost is in whole units."""

    site: int
    cost: int
    effect: Vector


class Symmetry(NamedTuple):
    """Where each move goes, and the matrices, by columns, that take effects there and back."""

    images: list[int]
    forward: list[Vector]
    backward: list[Vector]


def combinations(rows: Sequence[Vector], targets: Sequence[Vector], size: int, modulus: int) -> list[Vector] | None:
    """For each target, coefficients with which the rows add up to it mod the modulus. None if one has none."""
    residues = Residues(max(modulus, 2), size + len(rows))
    pivots = residues.echelon((residues.pack(row | {size + n: -1}) for n, row in enumerate(rows)), range(size))
    found = []
    for target in map(residues.pack, targets):
        for i, pivot in pivots.items():
            field = residues.mask([i])
            if target & field:
                target = residues.add(target, residues.times(-((target & field) // (pivot & field)), pivot))
        rest = residues.unpack(target)
        if any(i < size for i in rest):
            return None
        found.append({i - size: value for i, value in rest.items()})
    return found


class Shortcuts:
    """For the moves of one search, sorted by site. It has no symmetries until `find_symmetries` is called."""

    def __init__(self, moves: Sequence[Move], sites: int, checks: int, tests: int, modulus: int) -> None:
        self.moves, self.sites, self.checks, self.modulus = moves, sites, checks, modulus
        self._rows = transposed((move.effect for move in moves), tests)
        self.symmetries: list[Symmetry] = []

    def _linear_map(self, images: Sequence[int]) -> list[Vector] | None:
        """The matrix that takes each move's effect to that of its image, with checks made of checks alone."""
        sources = {image: n for n, image in enumerate(images)}
        wanted = [{sources[n]: value for n, value in row.items()} for row in self._rows]
        size, count = len(self.moves), self.checks
        checks = combinations(self._rows[:count], wanted[:count], size, self.modulus)
        detectors = combinations(self._rows, wanted[count:], size, self.modulus)
        return None if checks is None or detectors is None else transposed(checks + detectors, len(self._rows))

    def _automorphisms(self) -> list[list[int]]:
        """Generators of the permutations of the moves that keep costs, sites, and the values of the checks."""
        import igraph

        vertices: dict[tuple[Hashable, ...], int] = {("move", n): n for n in range(len(self.moves))}
        colours: list[Hashable] = [move.cost for move in self.moves]

        def vertex(*name: Hashable) -> int:
            if name not in vertices:
                vertices[name] = len(colours)
                colours.append(name[0])
            return vertices[name]

        edges = {(n, vertex("site", move.site)) for n, move in enumerate(self.moves)}
        for k, row in enumerate(self._rows[: self.checks]):
            for n, value in row.items():
                edges |= {(n, vertex("value", k, value)), (vertex("value", k, value), vertex("check", k))}
        numbers: dict[Hashable, int] = {}
        painted = [numbers.setdefault(colour, len(numbers)) for colour in colours]
        group = igraph.Graph(len(colours), sorted(edges)).automorphism_group(color=painted)
        return [images[: len(self.moves)] for images in group]

    def find_symmetries(self) -> None:
        """Keep the automorphisms that move a site, and take words that trip no detector to such words."""
        for images in self._automorphisms():
            if all(self.moves[image].site == move.site for move, image in zip(self.moves, images)):
                continue
            inverse = sorted(range(len(images)), key=images.__getitem__)
            forward, backward = self._linear_map(images), self._linear_map(inverse)
            if forward is not None and backward is not None:
                self.symmetries.append(Symmetry(images, forward, backward))

    def _targets(self, symmetry: Symmetry) -> list[int]:
        moved = {move.site: self.moves[image].site for move, image in zip(self.moves, symmetry.images)}
        return [moved.get(site, site) for site in range(self.sites)]

    def witness(self) -> str:
        targets = [self._targets(symmetry) for symmetry in self.symmetries]
        sources = [sorted(range(self.sites), key=permutation.__getitem__) for permutation in targets]
        symmetries = (
            record(
                targets=listed(map(str, there)),
                sources=listed(map(str, back)),
                forward=listed(map(syndrome, symmetry.forward)),
                backward=listed(map(syndrome, symmetry.backward)),
            )
            for symmetry, there, back in zip(self.symmetries, targets, sources)
        )
        costs = {n: move.cost for n, move in enumerate(self.moves)}
        graded = combinations(self._rows[: self.checks], [costs], len(self.moves), self.modulus)
        return record(
            symmetries=lines(symmetries),
            starts=listed(str(site) for orbit in _orbits(self.sites, sources) for site in orbit),
            grading=listed(str(graded[0].get(k, 0)) for k in range(self.checks)) if graded else "[]",
        )


def _orbits(count: int, permutations: Sequence[Sequence[int]]) -> list[list[int]]:
    """The largest come first. In each, every site but the first is the image of an earlier one."""
    orbits, seen = [], set()
    for first in range(count):
        if first not in seen:
            seen.add(first)
            orbit = [first]
            for site in orbit:
                images = sorted({permutation[site] for permutation in permutations} - seen)
                seen.update(images)
                orbit += images
            orbits.append(orbit)
    return sorted(orbits, key=len, reverse=True)
