"""Symmetries of a code's sites. A graph's automorphisms suggest them, and each is then verified on the code itself."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from itertools import combinations_with_replacement
from math import gcd
from typing import NamedTuple

from lca_exact.distances.sites import Site, Sites
from lca_exact.exact.sparse import Vector, combination

_MOST_CLASSES, _MOST_MODULUS = 16, 64


class Symmetry(NamedTuple):
    """Class j of site n goes to class `classes[n][j]` of site `sites[n]`."""

    sites: list[int]
    classes: list[list[int]]


def _prices(site: Site, number: int) -> Hashable:
    return tuple(sorted((weight, offer.cost.terms) for weight, offer in site.offers[number].items()))


def _sums(sites: Sites, site: Site) -> Iterator[tuple[int, int, int]]:
    """The classes a ≤ b of a site, and a + b."""
    numbers = {signature: n for n, signature in enumerate(site.signatures)}
    for a, b in combinations_with_replacement(range(len(site.signatures)), 2):
        yield a, b, numbers[sites.residues.add(site.signatures[a], site.signatures[b])]


def _stabilizer_words(sites: Sites) -> Iterator[Vector]:
    """The coordinates of the stabilizer that each check stands for, and of its multiples."""
    frame = sites.frame
    for check in sites.checks:
        word = combination(frame.dual_words, check)
        for factor in range(1, frame.modulus // gcd(frame.modulus, *check.values())):
            yield {j: int((factor * step / frame.modulus).p) for j, step in word.items()}


def _graph(sites: Sites, nodes: dict[tuple[int, int], int]) -> tuple[list[tuple[int, int]], list[Hashable]]:
    """Edges, and a colour for each vertex. The first vertices are the `nodes`: a site and one of its classes."""
    colours: list[Hashable] = [_prices(sites.sites[n], number) if number else "site" for n, number in nodes]
    edges = [(nodes[n, 0], vertex) for (n, number), vertex in nodes.items() if number]

    def join(colour: str, neighbours: Iterable[int]) -> int:
        colours.append(colour)
        edges.extend((len(colours) - 1, vertex) for vertex in neighbours)
        return len(colours) - 1

    level_sets: dict[int, dict[int, list[int]]] = {}
    for (n, number), vertex in nodes.items():
        for check, value in sites.residues.unpack(sites.sites[n].signatures[number]).items():
            if check < len(sites.checks):
                level_sets.setdefault(check, {}).setdefault(value, []).append(vertex)
    for by_value in level_sets.values():
        join("check", [join("value", vertices) for vertices in by_value.values()])
    for word in dict.fromkeys(tuple(sites.classes_in(word).items()) for word in _stabilizer_words(sites)):
        join("stabilizer", (nodes[node] for node in word))
    for n, site in enumerate(sites.sites):
        for a, b, total in _sums(sites, site) if len(site.offers) > 3 else ():
            if a:
                join("sum", [nodes[n, total], join("terms", {nodes[n, a], nodes[n, b]})])
    return edges, colours


def _is_symmetry(sites: Sites, symmetry: Symmetry, words: list[dict[int, int]]) -> bool:
    """Whether it keeps sums at each site, takes stabilizers to stabilizers, and takes logicals to logicals."""
    for site, target, images in zip(sites.sites, *symmetry):
        moved = [sites.sites[target].signatures[number] for number in images]
        if any(sites.residues.add(moved[a], moved[b]) != moved[total] for a, b, total in _sums(sites, site)):
            return False
    checks = sites.residues.mask(range(len(sites.checks)))
    for j, word in enumerate(words):
        image = sites.signature_of({symmetry.sites[n]: symmetry.classes[n][number] for n, number in word.items()})
        is_stabilizer = j < sites.frame.generators
        if image & checks or (is_stabilizer and image):
            return False
    return True


def symmetries_of(sites: Sites) -> list[Symmetry]:
    """Generators of a group of symmetries, which need not be the whole group."""
    if max(len(site.offers) for site in sites.sites) > _MOST_CLASSES or sites.frame.modulus > _MOST_MODULUS:
        return []
    try:
        import igraph
    except ImportError:
        return []
    listed = [(n, number) for n, site in enumerate(sites.sites) for number in range(len(site.offers))]
    nodes = {node: vertex for vertex, node in enumerate(listed)}
    edges, colours = _graph(sites, nodes)
    for n, site in enumerate(sites.sites):  # moving a site that has no classes gains nothing
        colours[nodes[n, 0]] = "site" if len(site.offers) > 1 else n
    numbers: dict[Hashable, int] = {}
    graph = igraph.Graph(len(colours), edges)
    words, found = [sites.classes_in(word) for word in sites.frame.words], []
    for images in graph.automorphism_group(color=[numbers.setdefault(colour, len(numbers)) for colour in colours]):
        moved = [[listed[images[nodes[n, j]]] for j in range(len(site.offers))] for n, site in enumerate(sites.sites)]
        symmetry = Symmetry([row[0][0] for row in moved], [[number for _, number in row] for row in moved])
        if images[: len(listed)] != list(range(len(listed))) and _is_symmetry(sites, symmetry, words):
            found.append(symmetry)
    return found
