"""That no word of a code's sites is a nontrivial logical below a claimed cost: by clusters, or on a trellis."""

from fractions import Fraction
from functools import cache
from math import ceil, floor
from operator import add
from typing import Any, NamedTuple

from .lattices import SHORTER
from .matrices import Matrix
from .reading import items, need, numbers_below, within
from .sites import Cost, Words, joined
from .trees import visit_all


class Option(NamedTuple):
    """A class at a site, on so many qudits. `units` is its cost in whole units, rounded down."""

    site: int
    number: int
    weight: int
    cost: Cost
    units: int
    syndrome: int
    signature: int


class Question:
    """Is there a nontrivial logical word on at most `most` qudits that costs less than `squared`, or any if it is None?

    Such a word has at most `radius` units. With no modes, a word's units are its qudits.
    """

    def __init__(self, words: Words, most: int, squared: Matrix | None) -> None:
        self.words, self.most, self.squared, costs = words, most, squared, words.costs
        is_plain = squared is None or len({*costs.monomials, *squared.parts}) == 1
        high = 1 if squared is None or is_plain else squared.positive_bounds("the distance")[1]

        @cache
        def units(cost: Cost) -> int:
            if squared is None or cost == costs.zero:
                return 0
            return cost[0] if is_plain else floor(costs.number(cost).positive_bounds("a length")[0] * 2**40 / high)

        if squared is None:
            self.radius = most if not costs.monomials else 0
        elif is_plain:
            [(_, _, _, value)] = squared.cells()
            self.radius = ceil(Fraction(value * costs.denominator, squared.denominator)) - 1
        else:
            self.radius = 2**40
        self.options = [
            Option(
                n, j, weight, cost, units(cost) if costs.monomials else weight, site.syndromes[j], site.signatures[j]
            )
            for n, site in enumerate(words.sites)
            for j in range(1, len(site.prices))
            for weight, cost in sorted(site.prices[j].items())
            if weight <= most and self.is_needed(site.prices[j], weight)
        ]

    def is_needed(self, prices: dict[int, Cost], weight: int) -> bool:
        """Whether no other price of the class serves as well, in every word."""
        is_less = self.words.costs.is_less
        if self.most >= self.words.qudits and any(is_less(cost, prices[weight]) for cost in prices.values()):
            return False
        return all(is_less(prices[weight], cost) for lighter, cost in prices.items() if lighter < weight)

    def check_closed(self, word: list[Option]) -> None:
        """A word that passes the listed checks must be a stabilizer, or cost too much to matter."""
        if self.words.long.total([option.signature for option in word]):
            cost = self.words.costs.zero
            for option in word:
                cost = tuple(map(add, cost, option.cost))
            need(self.squared is not None and (self.words.costs.number(cost) - self.squared).is_dominant(), SHORTER)


def bits_of(mask: int) -> list[int]:
    places = []
    while mask:
        places.append(mask.bit_length() - 1)
        mask ^= 1 << places[-1]
    return places


def check_clusters(question: Question, symmetries: Any) -> None:
    """If there is such a word, take one on the fewest sites.

    No proper part of it is a stabilizer, or the rest would do. So each proper part fails a listed check, unless
    `check_closed` refuses it, and the word has a further option that touches that check. We try each as the first such,
    with the earlier ones barred. By symmetry, the word starts at the first option of the first orbit that it meets.
    """
    words, options, radius = question.words, question.options, question.radius
    support, plus = words.short.support, words.short.add
    place = {option[:3]: n for n, option in enumerate(options)}
    links = []
    for targets, images in map(words.read_symmetry, items(symmetries, "the symmetries")):
        links += [(n, place[targets[site], images[site][j], weight]) for (site, j, weight), n in place.items()]
    touching: dict[int, int] = {}
    at_site: dict[int, int] = {}
    for n, option in enumerate(options):
        at_site[option.site] = at_site.get(option.site, 0) | 1 << n
        for check in bits_of(support(option.syndrome)):
            touching[check] = touching.get(check, 0) | 1 << n
    # For each check: its bit, its options, their least units, and the least of those that act on no qudit.
    checks = {}
    for check, mask in touching.items():
        near = [options[n] for n in bits_of(mask)]
        weightless = min((option.units for option in near if not option.weight), default=radius + 1)
        checks[check + 1] = 1 << check, mask, min(option.units for option in near), weightless
    gap = max((weightless - cheapest for _, _, cheapest, weightless in checks.values()), default=0)
    least = min((option.units for option in options), default=0)
    degree = max((support(option.syndrome).bit_count() for option in options), default=0)
    is_odd = all(not plus(o.syndrome, o.syndrome) and support(o.syndrome).bit_count() % 2 for o in options)
    if is_odd and least and all(option.units == least for option in options):
        radius -= radius % (2 * least)  # each option flips an odd number of checks, so a logical has an even number
    steps = [(o.units, o.weight, o.syndrome, ~at_site[o.site], 1 << n, o) for n, o in enumerate(options)]

    def branches(choices: int, syndrome: int, free: int, left: int, spare: int, trail: Any) -> list[Any]:
        children = []
        while choices:
            units, weight, change, elsewhere, bit, option = steps[choices.bit_length() - 1]
            choices, free, rest = choices ^ bit, free ^ bit, left - units
            if rest >= 0 and weight <= spare:
                following = plus(syndrome, change)
                if not following:
                    word, earlier = [option], trail
                    while earlier:
                        word.append(earlier[0])
                        earlier = earlier[1]
                    question.check_closed(word)
                elif support(following).bit_count() * least <= degree * rest:  # an option mends at most `degree`
                    children.append((following, free & elsewhere, rest, spare - weight, (option, trail)))
        return children

    def expand(node: Any) -> list[Any]:
        syndrome, free, left, spare, _ = node
        # Failed checks with no free option in common each need their own. A qudit saves at most `gap` units.
        failed, taken, needed, needed_weightless = support(syndrome), 0, 0, -spare * gap
        fewest, narrowest = len(options) + 1, 0
        while failed:
            bit, choices, cheapest, weightless = checks[failed.bit_length()]
            failed, choices = failed ^ bit, choices & free
            if not choices & taken:
                taken, needed, needed_weightless = taken | choices, needed + cheapest, needed_weightless + weightless
                if not choices or needed > left or needed_weightless > left:
                    return []
            if (count := choices.bit_count()) < fewest:
                fewest, narrowest = count, choices
        return branches(narrowest, *node)

    roots, free = [], (1 << len(options)) - 1
    for orbit in sorted(joined(len(options), links), key=len, reverse=True):
        roots += branches(1 << orbit[0], 0, free, radius, question.most, None)
        free &= ~sum(1 << n for n in orbit)
    visit_all(expand, roots)


def check_trellis(question: Question, order: Any) -> None:
    """Take each component's sites in order, and keep the fewest units for each signature and weight so far.

    A logical passes a check once the check's last site is behind us. So every such word ends as a state.
    """
    words, is_limited = question.words, question.most < question.words.qudits and bool(question.words.costs.monomials)
    need(
        sorted(numbers_below(order, len(words.sites), "the order")) == list(range(len(words.sites))),
        "the order is no permutation",
    )
    at_site: dict[int, list[Option]] = {n: [] for n in order}
    for option in question.options:
        at_site[option.site].append(option)
    support, plus, long_plus, radius = words.short.support, words.short.add, words.long.add, question.radius
    for component in words.components:
        sites, later, closing = [n for n in order if n in component], 0, {}
        for n in reversed(sites):
            closing[n] = ~later
            for option in at_site[n]:
                later |= support(option.syndrome)
        # The listed checks are passed by all stabilizers, so equal signatures have equal syndromes.
        layers: dict[int, dict[int, tuple[int, int]]] = {0: {0: (0, 0)}}
        for n in sites:
            closed = closing[n]
            following = {w: {s: v for s, v in old.items() if not support(v[1]) & closed} for w, old in layers.items()}
            for option in at_site[n]:
                for weight, states in layers.items():
                    if weight + option.weight * is_limited <= question.most:
                        reached = following.setdefault(weight + option.weight * is_limited, {})
                        for signature, (units, syndrome) in states.items():
                            units, syndrome = units + option.units, plus(syndrome, option.syndrome)
                            if units <= radius and not support(syndrome) & closed:
                                signature = long_plus(signature, option.signature)
                                if signature not in reached or units < reached[signature][0]:
                                    reached[signature] = units, syndrome
            layers = following
            within(sum(map(len, layers.values())), 2**24, "the number of states in the trellis")
        need(not any(any(states) for states in layers.values()), SHORTER)
