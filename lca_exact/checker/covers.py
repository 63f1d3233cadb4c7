"""That no word of a code's sites is a nontrivial logical below a claimed cost, by information sets.

A *cover* is a set of a component's sites such that, on the others, only the empty word has the syndrome 0. So a logical
is determined by its part on a cover. Count each site once for every cover that holds it. A word on at most n sites
counts at most the n largest of those numbers, so in some cover it has no more sites than that cover's share of their
sum. We complete every such part.
"""

from collections import Counter
from itertools import product
from typing import Any

from .clusters import Option, Question
from .reading import items, need, numbers_below
from .sites import Packing
from .trees import visit_all


class Coordinates:
    """The classes of each site as a vector space mod a prime. A vector has a run for each site, then the syndrome."""

    def __init__(self, question: Question, sites: range) -> None:
        words = question.words
        self.prime = words.modulus
        self.runs: dict[int, int] = {}  # for each site, the bits of its run,
        self.vectors: dict[int, dict[int, int]] = {}  # the vector of each class that a word may have,
        self.bases: dict[int, list[int]] = {}  # and a basis of those
        is_prime = self.prime < 2**16 and all(self.prime % n for n in range(2, self.prime))
        need(is_prime, "covers need a small prime modulus")
        self.length = sum(len(words.sites[n].coordinates) for n in sites)
        self.packing = Packing(self.prime, self.length + words.check_count)
        width, place = self.packing.width, 0
        for n in sites:
            own, start = [option for option in question.options if option.site == n], place
            found, self.bases[n] = {0: 0}, []  # from a signature to its vector
            for *_, syndrome, signature in own:
                if signature not in found:
                    vector, place = 1 << place * width | syndrome << self.length * width, place + 1
                    self.bases[n].append(vector)
                    for _ in range(self.prime - 1):
                        found |= {words.long.add(s, signature): self.packing.add(v, vector) for s, v in found.items()}
            self.runs[n] = (1 << place * width) - (1 << start * width)
            self.vectors[n] = {option.number: found[option.signature] for option in own}

    def reduced(self, vector: int, rows: dict[int, int]) -> int:
        """With multiples of the rows added, until it is 0 at the last place of each."""
        width = self.packing.width
        for place in sorted(rows, reverse=True):
            while vector >> place * width & (1 << width) - 1:
                vector = self.packing.add(vector, rows[place])
        return vector

    def echelon(self, sites: list[int]) -> dict[int, int]:
        rows: dict[int, int] = {}
        for vector in (vector for n in sites for vector in self.bases[n]):
            vector = self.reduced(vector, rows)
            place = (vector.bit_length() - 1) // self.packing.width
            need(place >= self.length, "a cover does not determine the other sites")
            rows[place] = vector
        return rows


def check_cover(question: Question, space: Coordinates, cover: list[int], depth: int, most_sites: int) -> None:
    """Try each word that has at most `depth` sites in the cover, and at most `most_sites` in all."""
    rows, plus = space.echelon([n for n in space.runs if n not in cover]), space.packing.add
    options: dict[int, list[Option]] = {}
    for option in (option for option in question.options if option.site in space.runs):
        options.setdefault(space.vectors[option.site][option.number] & space.runs[option.site], []).append(option)
    completed = [[space.reduced(vector, rows) for vector in space.vectors[n].values()] for n in cover]
    tails = [[row for own in completed[first:] for row in own] for first in range(len(cover) + 1)]
    # Adding `low` carries into the top bit of each run that has a lower bit set, so `tops` counts the sites.
    tops = sum(1 << run.bit_length() - 1 for run in space.runs.values() if run)
    low = sum(space.runs.values()) - tops

    def check_words(vector: int) -> None:
        if not vector >> space.length * space.packing.width:
            for word in product(*(options.get(vector & run, []) for run in space.runs.values() if vector & run)):
                if sum(o.units for o in word) <= question.radius and sum(o.weight for o in word) <= question.most:
                    question.check_closed(list(word))

    def expand(node: tuple[int, int, int]) -> list[tuple[int, int, int]]:
        total, first, left = node
        for row in tails[first]:
            vector = plus(total, row)
            if ((((vector & low) + low) | vector) & tops).bit_count() <= most_sites:
                check_words(vector)
        later = range(first, len(cover)) if left > 1 else ()
        return [(plus(total, row), n + 1, left - 1) for n in later for row in completed[n]]

    visit_all(expand, [(0, 0, depth)] if depth > 0 else [])


def check_covers(question: Question, witness: Any) -> None:
    words, least = question.words, min((option.units for option in question.options), default=1)
    need(least > 0, "covers need every option to have a cost")
    most_sites = question.radius // least
    for sites, listed in zip(words.components, items(witness, "the covers", len(words.components))):
        covers = [numbers_below(cover, len(words.sites), "a cover") for cover in items(listed, "the covers")]
        is_proper = covers and all(len(set(cover) & set(sites)) == len(cover) for cover in covers)
        need(is_proper, "a component has no cover, or a cover repeats a site or leaves its component")
        times, space = Counter(n for cover in covers for n in cover), Coordinates(question, sites)
        total = sum(count for _, count in times.most_common(most_sites))
        for number, cover in enumerate(covers):  # the depths, each with one more, add up to more than the total
            check_cover(question, space, cover, (total + 1 + number) // len(covers) - 1, most_sites)
