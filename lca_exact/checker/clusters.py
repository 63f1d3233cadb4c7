"""That no word of a code's sites is a nontrivial logical below a claimed cost: by clusters, or on a trellis."""

from math import floor, gcd
from operator import add
from typing import NamedTuple

from .lattices import SHORTER, Trail, unrolled
from .matrices import Matrix
from .reading import items, need, numbers_below, within
from .sites import Cost, Costs, Words, joined
from .trees import visit_all
from .witnesses import Json

# A word's syndrome, its free options as bits, the units and the qudits that it may still take, and its options.
Cluster = tuple[int, int, int, int, Trail]
FINENESS = 2**40  # units in the claimed cost, where the costs have no common measure


class Option(NamedTuple):
    """A class at a site, on so many qudits. `units` is its cost in whole units, rounded down."""

    site: int
    number: int
    weight: int
    cost: Cost
    units: int
    syndrome: int
    signature: int


def common_measure(costs: list[Cost]) -> tuple[Cost, dict[Cost, int]] | None:
    """A cost of which all these are whole multiples, and which multiple each is. None if we see no such cost."""
    first = next((cost for cost in costs if any(cost)), None)
    if first is None:
        return None
    measure = tuple(x // gcd(*first) for x in first)
    multiples = {cost: gcd(*cost) for cost in costs}
    is_common = all(cost == tuple(n * x for x in measure) for cost, n in multiples.items())
    return (measure, multiples) if is_common else None


def in_units(costs: Costs, listed: list[Cost], squared: Matrix | None) -> tuple[dict[Cost, int], int]:
    """Whole units for each cost, and a radius, such that a sum of costs below `squared` has at most so many units.

    With a common measure the converse holds too, which a trellis needs, since it does not keep its words.
    """
    if squared is None:
        return dict.fromkeys(listed, 0), 0
    high = squared.positive_bounds("the distance")[1]
    if found := common_measure(listed):
        measure = costs.number(found[0])
        radius = floor(high / measure.positive_bounds("a length")[0])
        if (measure * radius - squared).is_dominant():  # a word of so many units would not be shorter
            radius -= 1
        return found[1], radius
    lows = {cost: costs.number(cost).positive_bounds("a length")[0] if any(cost) else 0 for cost in set(listed)}
    return {cost: floor(low * FINENESS / high) for cost, low in lows.items()}, FINENESS


class Question:
    """Is there a nontrivial logical word on at most `most` qudits that costs less than `squared`, or any if it is None?

    Such a word has at most `radius` units. With no modes, a word's units are its qudits.
    """

    def __init__(self, words: Words, most: int, squared: Matrix | None) -> None:
        self.words, self.most, self.squared = words, most, squared
        self.has_modes = bool(words.costs.monomials)
        needed = [
            (n, number, weight, cost)
            for n, site in enumerate(words.sites)
            for number in range(1, len(site.prices))
            for weight, cost in sorted(site.prices[number].items())
            if weight <= most and self.is_needed(site.prices[number], weight)
        ]
        units, radius = in_units(words.costs, [cost for *_, cost in needed], squared)
        self.radius = radius if self.has_modes else most
        self.options = []
        for n, number, weight, cost in needed:
            site, price = words.sites[n], units[cost] if self.has_modes else weight
            self.options.append(Option(n, number, weight, cost, price, site.syndromes[number], site.signatures[number]))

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
    """The places of the bits that are set."""
    places = []
    while mask:
        places.append(mask.bit_length() - 1)
        mask ^= 1 << places[-1]
    return places


def orbits_of(question: Question, symmetries: Json) -> list[list[int]]:
    """The options by number, in their orbits under the symmetries, which are checked here. The largest comes first."""
    place = {option[:3]: n for n, option in enumerate(question.options)}
    links = []
    for targets, images in map(question.words.read_symmetry, items(symmetries, "the symmetries")):
        links += [(n, place[targets[site], images[site][j], weight]) for (site, j, weight), n in place.items()]
    return sorted(joined(len(place), links), key=len, reverse=True)


def even_radius(question: Question) -> int:
    """If each option flips an odd number of checks, a logical has an even number of them. That can lower the radius."""
    short, options, radius = question.words.short, question.options, question.radius
    is_odd = all(not short.add(o.syndrome, o.syndrome) and short.support(o.syndrome).bit_count() % 2 for o in options)
    if is_odd and len({option.units for option in options}) == 1 and options[0].units:
        return radius - radius % (2 * options[0].units)
    return radius


def check_table(question: Question) -> dict[int, tuple[int, int, int, int]]:
    """For each check: its bit, its options as bits, their least units, and the least of those that act on no qudit.

    A check is found by the length of its bit.
    """
    touching: dict[int, list[int]] = {}
    for n, option in enumerate(question.options):
        for place in bits_of(question.words.short.support(option.syndrome)):
            touching.setdefault(place, []).append(n)
    table = {}
    for place, numbers in touching.items():
        near = [question.options[n] for n in numbers]
        weightless = min((option.units for option in near if not option.weight), default=question.radius + 1)
        table[place + 1] = 1 << place, sum(1 << n for n in numbers), min(option.units for option in near), weightless
    return table


def check_clusters(question: Question, symmetries: Json) -> None:
    """If there is such a word, take one on the fewest sites.

    No proper part of it is a stabilizer, or the rest would do. So each proper part fails a listed check, unless
    `check_closed` refuses it, and the word has a further option that touches that check. We try each as the first such,
    with the earlier ones barred. By symmetry, the word starts at the first option of the first orbit that it meets.
    """
    options, checks = question.options, check_table(question)
    support, plus = question.words.short.support, question.words.short.add
    gap = max((weightless - cheapest for _, _, cheapest, weightless in checks.values()), default=0)
    least = min((option.units for option in options), default=0)
    degree = max((support(option.syndrome).bit_count() for option in options), default=0)
    at_site: dict[int, int] = {}  # the options of each site, as bits
    for n, option in enumerate(options):
        at_site[option.site] = at_site.get(option.site, 0) | 1 << n
    steps = [(o.units, o.weight, o.syndrome, ~at_site[o.site], 1 << n, n) for n, o in enumerate(options)]

    def branches(choices: int, syndrome: int, free: int, left: int, spare: int, trail: Trail) -> list[Cluster]:
        """A cluster with each of the choices added. Those that have been tried are no longer free."""
        children: list[Cluster] = []
        while choices:
            units, weight, change, elsewhere, bit, option = steps[choices.bit_length() - 1]
            choices, free, rest = choices ^ bit, free ^ bit, left - units
            if rest >= 0 and weight <= spare:
                following = plus(syndrome, change)
                if not following:
                    question.check_closed([options[n] for n in unrolled((option, trail))])
                elif support(following).bit_count() * least <= degree * rest:  # an option mends at most `degree`
                    children.append((following, free & elsewhere, rest, spare - weight, (option, trail)))
        return children

    def expand(node: Cluster) -> list[Cluster]:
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

    roots, free, radius = [], (1 << len(options)) - 1, even_radius(question)
    for orbit in orbits_of(question, symmetries):
        roots += branches(1 << orbit[0], 0, free, radius, question.most, None)
        free &= ~sum(1 << n for n in orbit)
    visit_all(expand, roots)


def check_trellis(question: Question, order: Json) -> None:
    """Take each component's sites in order, and keep the fewest units for each signature and weight so far.

    A logical passes a check once the check's last site is behind us. So every such word ends as a state.
    """
    words = question.words
    is_limited = question.has_modes and question.most < words.qudits  # otherwise the weight needs no counting
    count = len(words.sites)
    need(sorted(numbers_below(order, count, "the order")) == list(range(count)), "the order is no permutation")
    at_site: dict[int, list[Option]] = {n: [] for n in order}
    for option in question.options:
        at_site[option.site].append(option)
    support, plus, long_plus, radius = words.short.support, words.short.add, words.long.add, question.radius
    for component in words.components:
        sites = [n for n in order if n in component]
        later, closing = 0, {}  # for each site, the checks that no later one touches
        for n in reversed(sites):
            closing[n] = ~later
            for option in at_site[n]:
                later |= support(option.syndrome)
        # The listed checks are passed by all stabilizers, so equal signatures have equal syndromes.
        layers: dict[int, dict[int, tuple[int, int]]] = {0: {0: (0, 0)}}  # weight, signature: units and syndrome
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
