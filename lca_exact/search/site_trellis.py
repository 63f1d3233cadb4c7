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


def search_trellis(problem: WordProblem, order: Sequence[int], best: BestWord, budget: Budget) -> None:
    """Offer `best` the cheapest labelled word on these sites, which no check joins to others. Costs must be exact."""
    size = problem.checks + problem.labels
    residues, radius = Residues(problem.modulus, size), problem.radius_below(best.cost)
    at_site: dict[int, list[int]] = {site: [] for site in order}
    for n, option in enumerate(problem.options):
        at_site.get(option.site, []).append(n)
    last_site = {c: site for site in order for n in at_site[site] for c in problem.options[n].signature}
    closing: dict[int, list[int]] = {site: [] for site in order}
    for check, site in last_site.items():
        closing[site] += [check] * (check < problem.checks)
    # One table of states for each weight.
    layers: dict[int, dict[int, tuple[int, Trail]]] = {0: {0: (0, None)}}
    for site in order:
        closed, add = residues.mask(closing[site]), residues.add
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
    if ends := [end for states in layers.values() for state, end in states.items() if state]:
        trail, word = min(ends, key=lambda end: end[0])[1], []
        while trail:
            word.append(trail[0])
            trail = trail[1]
        best.cost, best.word = problem.cost_of(word), word
