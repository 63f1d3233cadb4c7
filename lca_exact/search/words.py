"""The problem that a concatenated code reduces to: the cheapest word that passes every check and has a label.

A word takes at most one option at each site. Options add to the checks and to the label, mod one modulus. They have a
cost, and a weight, of which a word may have only so much.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

from flint import fmpq

from lca_exact.exact.surd import ZERO, Surd

_FINENESS = 2**24  # steps in the greatest cost, where costs have no common measure


class Option(NamedTuple):
    """`signature` gives what the option adds to each check, and then to each entry of the label."""

    site: int
    cost: Surd
    weight: int
    signature: dict[int, int]


class WordProblem:
    """Options come sorted by site. `costs` are theirs in whole units, rounded down unless `is_exact`."""

    def __init__(self, options: Sequence[Option], checks: int, labels: int, modulus: int, most_weight: int) -> None:
        self.options, self.checks, self.labels = options, checks, labels
        self.modulus, self.most_weight = modulus, most_weight
        distinct = {option.cost.terms: option.cost for option in options}
        largest = max(distinct.values(), default=ZERO) or Surd.of(1)
        ratios = [(cost / largest).rational() for cost in distinct.values()]
        step = reduce(fmpq.gcd, ratios, fmpq(1)) if None not in ratios else fmpq(0)
        self.is_exact = step * _FINENESS >= 1
        self.unit = largest * step if self.is_exact else Surd.of(largest.approximation(8) / _FINENESS)
        whole = {terms: int((cost / self.unit).floor()) for terms, cost in distinct.items()}
        self.costs = [whole[option.cost.terms] for option in options]

    def cost_of(self, word: Sequence[int]) -> Surd:
        return Surd.sum_of(term for option in word for term in self.options[option].cost.terms)

    def radius_below(self, cost: Surd) -> int:
        """The most units that a word can have if it is cheaper than this."""
        return -int((-cost / self.unit).floor()) - 1


@dataclass
class BestWord:
    """The least cost so far. `word` is None while that is still the bound that the search was given."""

    cost: Surd
    word: list[int] | None = None
