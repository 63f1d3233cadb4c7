"""The problem that a concatenated code reduces to: the cheapest word that passes every check and has a label.

A word takes at most one option at each site. Options add to the checks and to the label, mod one modulus. They have a
cost, and a weight, of which a word may have only so much.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

from flint import fmpq

from lca_exact.exact.sparse import transposed
from lca_exact.exact.surd import ZERO, Surd
from lca_exact.integer.residues import Residues
from lca_exact.running.checkpoints import digest

_FINENESS = 2**24  # steps in the greatest cost, where costs have no common measure


class Option(NamedTuple):
    """`signature` gives what the option adds to each check, and then to each entry of the label."""

    site: int
    cost: Surd
    weight: int
    signature: dict[int, int]


def _common_measure(costs: Collection[Surd]) -> Surd | None:
    """The largest number of which every cost is a whole multiple, unless there is none or it is tiny."""
    largest = max(costs, default=ZERO) or Surd.of(1)
    ratios = [(cost / largest).rational() for cost in costs]
    if None in ratios:
        return None
    step = reduce(fmpq.gcd, ratios, fmpq(1))
    return largest * step if step * _FINENESS >= 1 else None


class WordProblem:
    """Options come sorted by site. `costs` are theirs in whole units, rounded down unless `is_exact`."""

    def __init__(self, options: Sequence[Option], checks: int, labels: int, modulus: int, most_weight: int) -> None:
        self.options, self.checks, self.labels = options, checks, labels
        self.modulus, self.most_weight = modulus, most_weight
        distinct = {option.cost.terms: option.cost for option in options}
        measure = _common_measure(distinct.values())
        self.is_exact = measure is not None
        self.unit = measure or Surd.of(max(distinct.values()).approximation(8) / _FINENESS)
        whole = {terms: int((cost / self.unit).floor()) for terms, cost in distinct.items()}
        self.costs = [whole[option.cost.terms] for option in options]

    def key(self) -> str:
        """A digest of the whole problem, for checkpoints."""
        options = [(site, repr(cost), weight, sorted(adds.items())) for site, cost, weight, adds in self.options]
        return digest(options, self.checks, self.labels, self.modulus, self.most_weight)

    def cost_of(self, word: Sequence[int]) -> Surd:
        """The exact cost of a word, which is a list of options by number."""
        return Surd.sum_of(term for option in word for term in self.options[option].cost.terms)

    def spanning_checks(self, checks: Collection[int]) -> list[int]:
        """These checks in order, without those that are combinations of lighter ones."""
        # For each check, what each option adds to it.
        added = transposed((option.signature for option in self.options), self.checks + self.labels)
        residues = Residues(max(self.modulus, 2), len(self.options))
        echelon: dict[int, int] = {}
        lightest_first = sorted(checks, key=lambda check: len(added[check]))
        return sorted(check for check in lightest_first if residues.inserted(echelon, residues.pack(added[check])))

    def radius_below(self, cost: Surd) -> int:
        """The most units that a word can have if it is cheaper than this."""
        return -int((-cost / self.unit).floor()) - 1


@dataclass
class BestWord:
    """The least cost so far. `word` is None while that is still the bound that the search was given."""

    cost: Surd
    word: list[int] | None = None

    def offer(self, cost: Surd, word: list[int]) -> None:
        """Keep the word if it is cheaper. Of equally cheap ones the first stays, so every run has the same witness."""
        if cost < self.cost:
            self.cost, self.word = cost, word
