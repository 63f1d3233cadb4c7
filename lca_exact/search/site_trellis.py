"""The cheapest word by dynamic programming over the sites in a row (Viterbi's algorithm).

Partial words with the same signature and weight have the same completions, so only the cheapest goes on. A check must
be passed once its last site is behind us. If few checks straddle any cut, as on a surface, few states are alive.
"""

from __future__ import annotations

from collections.abc import Sequence

from lca_exact.integer.residues import Residues
from lca_exact.running.budget import Budget
from lca_exact.search.words import BestWord, WordProblem

Trail = tuple[int, "Trail"] | None  # the options taken, last first
States = dict[int, tuple[int, Trail]]  # for each packed signature, the least cost and how it was reached


def _options_on(trail: Trail) -> list[int]:
    word = []
    while trail:
        option, trail = trail
        word.append(option)
    return word


def search_trellis(problem: WordProblem, order: Sequence[int], best: BestWord, budget: Budget) -> None:
    """Offer `best` the cheapest labelled word on these sites, which no check joins to others. Costs must be exact."""
    residues = Residues(problem.modulus, problem.checks + problem.labels)
    radius, add = problem.radius_below(best.cost), residues.add
    at_site: dict[int, list[int]] = {site: [] for site in order}
    for n, option in enumerate(problem.options):
        if option.site in at_site:
            at_site[option.site].append(n)
    last_site = {entry: site for site in order for n in at_site[site] for entry in problem.options[n].signature}
    closing: dict[int, list[int]] = {site: [] for site in order}  # the checks that end at each site
    for entry, site in last_site.items():
        if entry < problem.checks:
            closing[site].append(entry)

    layers: dict[int, States] = {0: {0: (0, None)}}  # one for each weight
    for site in order:
        closed = residues.mask(closing[site])
        # First the words that leave this site empty, and then those with each of its options.
        following = {w: {s: v for s, v in states.items() if not s & closed} for w, states in layers.items()}
        for n in at_site[site]:
            step, price = residues.pack(problem.options[n].signature), problem.costs[n]
            for weight, states in layers.items():
                if (heavier := weight + problem.options[n].weight) <= problem.most_weight:
                    reached = following.setdefault(heavier, {})
                    for state, (cost, trail) in states.items():
                        state, cost = add(state, step), cost + price
                        if not state & closed and cost <= radius and (state not in reached or cost < reached[state][0]):
                            reached[state] = cost, (n, trail)
        layers = following
        budget.tick(sum(map(len, layers.values())))
    # Every check is closed now, so what is left of a signature is its label.
    if ends := [end for states in layers.values() for label, end in states.items() if label]:
        _, trail = min(ends, key=lambda end: end[0])
        word = _options_on(trail)
        best.offer(problem.cost_of(word), word)
