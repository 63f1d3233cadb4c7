"""The search for cheap words by growing clusters (Dumer, Kovalev and Pryadko, 2017).

Among the labelled words within the radius, take one on the fewest sites. No proper part of it passes every check, or
else that part or the rest would be such a word too. So from any one of its options it can be grown a failed check at
a time, as the word holds an option that touches that check. We branch on which is the first, and bar the earlier ones.

A branch ends early by this bound: failed checks that have no free option in common each need an option of their own.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, groupby
from math import log
from typing import NamedTuple

from lca_exact.running.budget import Budget
from lca_exact.running.checkpoints import digest
from lca_exact.running.compiling import INT64, Integers, Loop, Run, Tables
from lca_exact.running.tasks import Outcome, Pulse, run_parts
from lca_exact.search.words import BestWord, WordProblem

_PATIENCE = 100_000  # nodes, which Python visits in about the time that numba takes to load
_FAST_STEPS = 300_000
_PART_NODES, _MOST_PARTS = 1_000_000, 16_384
DEPTH, HIT, STAMP, SPLIT, PART, PARTS = range(6)  # the places in the loop's `control`


class _State(NamedTuple):
    """Where `grow` stands. Each depth has a stretch of `branches` and one of `failed`."""

    control: Integers
    syndrome: Integers  # the value of each check
    bars: Integers  # for each option, how many reasons bar it; it is free while there are none
    stamps: Integers  # an option has the current stamp if it can mend a check that the bound has counted
    branches: Integers  # the options to try
    failed: Integers  # the checks that fail before them
    branch_starts: Integers
    failed_starts: Integers
    # The rest have an entry for each depth.
    places: Integers  # of the next branch
    chosen: Integers  # the option taken, or −1
    spent: Integers  # the cost of the options above
    room: Integers  # the weight that they leave
    visits: Integers  # how many branches went deeper


def grow(tables: Sequence[Integers], state: Sequence[Integers], steps: int, radius: int) -> int:
    """Try at most so many options, and stop early at a labelled word or when the depth has fallen below 0.

    `tables` are those of a `_Layout`, and `state` is laid out as a `_State`. Returns the options tried.
    """
    sizes, costs, weights, first_rival, last_rival, orbits, labels = tables[:7]
    entry_starts, entry_checks, entry_values, member_starts, members, cheapest, cheapest_weightless = tables[7:]
    control, syndrome, bars, stamps, branches, failed, branch_starts, failed_starts = state[:8]
    places, chosen, spent, room, visits = state[8:]
    modulus, label_count, least, degree, gap = sizes[0], sizes[1], sizes[2], sizes[3], sizes[4]
    depth, nodes, control[HIT] = control[DEPTH], 0, 0
    while nodes < steps and depth >= 0:
        option = chosen[depth]
        if option >= 0:  # come back from below it
            for n in range(entry_starts[option], entry_starts[option + 1]):
                value = syndrome[entry_checks[n]] - entry_values[n]
                syndrome[entry_checks[n]] = value + modulus if value < 0 else value
            for rival in range(first_rival[option], last_rival[option]):
                bars[rival] -= 1
            chosen[depth] = -1
        place = places[depth]
        if place == branch_starts[depth + 1]:
            for n in range(branch_starts[depth], place):
                bars[branches[n]] -= 1
            depth -= 1
            continue
        option, places[depth] = branches[place], place + 1
        bars[option] += 1  # for its later siblings
        if depth == 0 and place:  # every word with an option of the last root's orbit has been seen, up to symmetry
            for n in range(orbits[place - 1], orbits[place]):
                bars[orbits[n]] += 1
        nodes += 1
        left, spare = radius - spent[depth] - costs[option], room[depth] - weights[option]
        if left < 0 or spare < 0:
            continue

        # Count the checks that would fail with this option. If there are none, the word is whole.
        count = failed_starts[depth + 1] - failed_starts[depth]
        for n in range(entry_starts[option], entry_starts[option + 1]):
            old = syndrome[entry_checks[n]]
            count += (old == 0) - (old + entry_values[n] == modulus)
        if count * least > degree * left:  # no option mends more than `degree` checks
            continue
        if count == 0:
            for n in range(label_count):
                total = labels[option * label_count + n]
                for earlier in range(depth):
                    total += labels[chosen[earlier] * label_count + n]
                if total % modulus:
                    control[HIT], steps = option + 1, 0
            continue
        if depth == control[SPLIT]:  # each branch at this depth belongs to one part
            mixed = option
            for earlier in range(depth):
                mixed = (mixed * 1000003 + chosen[earlier]) % 2147483647
            if mixed * 48271 % 2147483647 % control[PARTS] != control[PART]:
                continue

        # Take the option: bar the others at its site, and list the checks that fail now.
        chosen[depth], end = option, failed_starts[depth + 1]
        for rival in range(first_rival[option], last_rival[option]):
            bars[rival] += 1
        for n in range(entry_starts[option], entry_starts[option + 1]):
            check = entry_checks[n]
            value = syndrome[check] + entry_values[n]
            if syndrome[check] == 0:
                failed[end], end = check, end + 1
            syndrome[check] = value - modulus if value >= modulus else value
        for n in range(failed_starts[depth], failed_starts[depth + 1]):
            if syndrome[failed[n]]:
                failed[end], end = failed[n], end + 1

        # Bound the cost of mending them, and find the one that has the fewest free options.
        control[STAMP] += 1
        stamp, fewest, narrowest = control[STAMP], len(bars) + 1, 0
        needed, needed_weightless = 0, -spare * gap  # each unit of weight saves at most `gap`
        for n in range(end - 1, failed_starts[depth + 1] - 1, -1):
            check, free, shared = failed[n], 0, 0
            for m in range(member_starts[check], member_starts[check + 1]):
                free += bars[members[m]] == 0
                shared += stamps[members[m]] == stamp
            if not shared:
                needed, needed_weightless = needed + cheapest[check], needed_weightless + cheapest_weightless[check]
                if not free or needed > left or needed_weightless > left:
                    fewest = 0
                    break
                for m in range(member_starts[check], member_starts[check + 1]):
                    stamps[members[m]] = stamp if bars[members[m]] == 0 else 0
            if free < fewest:
                fewest, narrowest = free, check
        if fewest:  # go deeper, with those options as the branches
            visits[depth] += 1
            depth += 1
            spent[depth], room[depth], failed_starts[depth + 1] = radius - left, spare, end
            places[depth] = end = branch_starts[depth]
            for m in range(member_starts[narrowest], member_starts[narrowest + 1]):
                if bars[members[m]] == 0:
                    branches[end], end = members[m], end + 1
            branch_starts[depth + 1] = end
    control[DEPTH] = depth
    return nodes


GROW = Loop(grow)


def _flat(lists: Sequence[Sequence[int]], offset: int = 0) -> tuple[list[int], list[int]]:
    """Where each list starts, counting from `offset`, and all their entries in a row."""
    return list(accumulate(map(len, lists), initial=offset)), [entry for part in lists for entry in part]


def _grain(costs: Sequence[int], entries: Sequence[Sequence[tuple[int, int]]], modulus: int) -> int:
    """A number that divides the cost of every word that passes the checks.

    If each option flips an odd number of binary checks, such a word has an even number of options.
    """
    is_odd = all(len(touched) % 2 and all(2 * value == modulus for _, value in touched) for touched in entries)
    return 2 * costs[0] if is_odd and len(set(costs)) == 1 and costs[0] else 1


class _Layout:
    """A problem as the tables of `grow`, for radii up to `radius`. Each orbit of options gives one root.

    An option's *entries* are the checks that it touches, with what it adds to each. A check's *members* are the
    options that touch it. *Rivals* are the options of one site.
    """

    def __init__(self, problem: WordProblem, orbits: Sequence[Sequence[int]], radius: int) -> None:
        options, costs = problem.options, problem.costs
        self.problem, self.roots = problem, [orbit[0] for orbit in orbits]
        entries = [[(c, value) for c, value in option.signature.items() if c < problem.checks] for option in options]
        members: list[list[int]] = [[] for _ in range(problem.checks)]
        for n, touched in enumerate(entries):
            for check, _ in touched:
                members[check].append(n)
        rivals = [list(group) for _, group in groupby(range(len(options)), lambda n: options[n].site)]

        beyond = radius + 1  # serves as infinity
        cheapest = [min((costs[n] for n in part), default=beyond) for part in members]
        weightless = [min((costs[n] for n in part if not options[n].weight), default=beyond) for part in members]
        gap = max([0, *(without - with_weight for without, with_weight in zip(weightless, cheapest))])
        least = min(costs, default=0)
        self.degree, self.widest = max(map(len, entries), default=0), max(map(len, members), default=0)
        self.deepest = min(len(rivals), radius // least if least else len(rivals)) + 1
        self.grain = _grain(costs, entries, problem.modulus)
        largest = max([beyond, *costs]) * (problem.checks + problem.most_weight + len(options) + 2)
        self.fits_int64 = max(2 * largest, problem.modulus * (self.deepest + 2)) < INT64

        orbit_starts, orbit_options = _flat(orbits, len(orbits) + 1)  # these share one table
        self.tables = Tables(
            [problem.modulus, problem.labels, least, self.degree, gap],
            costs,
            [option.weight for option in options],
            [group[0] for group in rivals for _ in group],
            [group[-1] + 1 for group in rivals for _ in group],
            orbit_starts + orbit_options,
            [option.signature.get(problem.checks + n, 0) for option in options for n in range(problem.labels)],
            *_flat([[check for check, _ in touched] for touched in entries]),
            [value for touched in entries for _, value in touched],
            *_flat(members),
            cheapest,
            weightless,
        )

    def start(self, split: int, part: int, parts: int) -> _State:
        """The state of `grow` before its first step."""
        problem, depths, roots = self.problem, self.deepest + 2, self.roots
        return _State(
            control=[0, 0, 0, split, part, parts],
            syndrome=[0] * problem.checks,
            bars=[0] * len(problem.options),
            stamps=[0] * len(problem.options),
            branches=roots + [0] * (depths * self.widest),
            failed=[0] * sum(min(problem.checks, self.degree * depth) for depth in range(depths)),
            branch_starts=[0, len(roots)] + [0] * depths,
            failed_starts=[0] * (depths + 2),
            places=[0] * depths,
            chosen=[-1] * depths,
            spent=[0] * depths,
            room=[problem.most_weight] * depths,
            visits=[0] * depths,
        )


class _Level(NamedTuple):
    """One search within one radius. Its outcomes count the branches at each depth."""

    layout: _Layout
    parts: int
    split: int

    def key(self) -> str:
        problem = self.layout.problem
        exact_costs = [repr(option.cost) for option in problem.options]
        return digest("clusters", self.layout.tables.lists, exact_costs, problem.most_weight, self.split)

    def run(self, radius: int, part: int, pulse: Pulse) -> Outcome:
        layout, problem, hits, least = self.layout, self.layout.problem, [], None
        patience = _PATIENCE if self.parts == 1 else 0  # a job in parts is known to be long
        state = layout.start(self.split, part, self.parts)
        run = Run(GROW, layout.tables, state, patience if layout.fits_int64 else None)
        while state.control[DEPTH] >= 0 and radius >= 0:
            nodes = run.advance(_FAST_STEPS, radius - radius % layout.grain)
            state = _State(*run.state)
            if hit := int(state.control[HIT]):  # 1 more than the word's last option
                word = [*map(int, state.chosen[: state.control[DEPTH]]), hit - 1]
                cost = problem.cost_of(word)
                if least is None or cost < least:
                    hits.append(word)
                    least, radius = cost, min(radius, problem.radius_below(cost))
            pulse(nodes)
        return Outcome(hits, run.steps, list(map(int, state.visits)))


class ClusterSearch:
    """Searches within a growing radius, so that stopping early leaves a lower bound in `budget.lower`."""

    def __init__(self, problem: WordProblem, best: BestWord, budget: Budget) -> None:
        self.problem, self.best, self.budget = problem, best, budget
        self._layout = _Layout(problem, [[n] for n in range(len(problem.options))], problem.radius_below(best.cost))
        self._step = max(self._layout.grain, min(filter(None, problem.costs), default=1))
        self._cleared = -1  # there is no labelled word within this radius
        self._nodes, self._growth, self._visits = 1.0, 1.0, [0.0]  # of the last level; growth is for one step

    def use_orbits(self, orbits: Sequence[Sequence[int]]) -> None:
        """From now on start from one option of each orbit, under symmetries that keep all that matters."""
        share = len(orbits) / len(self._layout.roots)
        self._layout = _Layout(self.problem, orbits, self._last_radius)
        self._nodes, self._visits = self._nodes * share, [count * share for count in self._visits]

    @property
    def _last_radius(self) -> int:
        return self.problem.radius_below(self.best.cost) // self._layout.grain * self._layout.grain

    @property
    def is_done(self) -> bool:
        return self._cleared >= self._last_radius

    def _expected(self, radius: int) -> float:
        """The nodes within this radius, if they go on growing as they have."""
        doublings = log(self._growth, 2) * (radius - max(self._cleared, 0)) / self._step
        return self._nodes * 2.0 ** min(doublings, 500)

    @property
    def next_nodes(self) -> float:
        """A guess at the nodes of the next level."""
        return self._expected(min(self._cleared + self._step, self._last_radius))

    @property
    def last_nodes(self) -> float:
        """The same for the last level."""
        return self._expected(self._last_radius)

    def _job(self, expected: float) -> _Level:
        """The parts depend on the counts of earlier levels alone, and never on the number of threads."""
        parts = min(max(int(expected / _PART_NODES), 4), _MOST_PARTS)
        wide = [depth for depth, count in enumerate(self._visits) if count >= min(10 * parts, max(self._visits))]
        return _Level(self._layout, parts, wide[0]) if expected > _PATIENCE else _Level(self._layout, 1, -1)

    def deepen(self) -> None:
        """Search one more level."""
        radius = min(max(self._cleared, 0) + self._step, self._last_radius)
        job, outcomes = self._job(self._expected(radius)), []

        def use(outcome: Outcome) -> bool:
            outcomes.append(outcome)
            for word in outcome.hits[-1:]:
                self.best.offer(self.problem.cost_of(word), word)
            return self.is_done

        later = 0 if radius == self._last_radius else self.last_nodes / self._expected(radius)
        run_parts(job, lambda: min(radius, self._last_radius), self.budget, use, later)
        self._cleared = radius
        self.budget.lower = min(self.problem.unit * (radius + self._layout.grain), self.best.cost)
        self._learn(outcomes, job.split)

    def _learn(self, outcomes: list[Outcome], split: int) -> None:
        """Plan the next level from the counts of this one."""
        nodes = max(sum(outcome.nodes for outcome in outcomes), 1)
        self._nodes, self._growth = nodes, max(nodes / self._nodes, 1)
        # Each part walks the branches above the split again.
        by_depth = enumerate(zip(*(outcome.depths for outcome in outcomes)))
        self._visits = [counts[0] if depth < split else sum(counts) for depth, counts in by_depth]
        if self._growth < 1.1:  # the step is far below the distance
            self._step *= 2
