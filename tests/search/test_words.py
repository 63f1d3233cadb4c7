"""Clusters, covers and the trellis on random problems that come from no code, against trying every word."""

import itertools
from contextlib import closing

import pytest
from flint import fmpq
from hypothesis import given, settings
from support import randoms

from lca_exact.exact.surd import ZERO, Surd
from lca_exact.integer.residues import Residues
from lca_exact.running.budget import Budget, Workers
from lca_exact.running.checkpoints import Checkpoint
from lca_exact.search import clusters, covers
from lca_exact.search.site_trellis import search_trellis
from lca_exact.search.words import BestWord, Option, WordProblem

TOO_MUCH = Surd.of(40)


def random_problem(random, roots):
    """Each site's options are the multiples of a vector, so that words form a group."""
    modulus, checks, options = random.choice([2, 2, 3, 4, 6]), random.randint(1, 5), []
    costs = [ZERO, Surd.of(1), Surd.of(1), Surd.of(fmpq(3, 2)), Surd.of(3).sqrt() if roots else Surd.of(2)]
    costs = costs[1:2] if random.random() < 0.3 else costs
    for site in range(random.randint(2, {2: 9, 3: 6}.get(modulus, 4))):
        vector = [random.randrange(modulus) * (random.random() < 0.6) for _ in range(checks + 2)]
        for factor in range(1, modulus):
            if signature := {i: x * factor % modulus for i, x in enumerate(vector) if x * factor % modulus}:
                options.append(Option(site, random.choice(costs), random.randint(0, 1), signature))
    return WordProblem(options, checks, 2, modulus, random.randint(0, 4))


def is_solution(problem, word):
    options = [problem.options[n] for n in word]
    totals = [sum(o.signature.get(i, 0) for o in options) % problem.modulus for i in range(problem.checks + 2)]
    is_allowed = sum(o.weight for o in options) <= problem.most_weight and len({o.site for o in options}) == len(word)
    return is_allowed and not any(totals[:-2]) and any(totals[-2:])


def check_is_cheapest(problem, best):
    by_site = [
        [None, *group] for _, group in itertools.groupby(range(len(problem.options)), lambda n: problem.options[n].site)
    ]
    words = ([n for n in choice if n is not None] for choice in itertools.product(*by_site))
    assert best.cost == min((problem.cost_of(word) for word in words if is_solution(problem, word)), default=TOO_MUCH)
    assert best.word is None or (is_solution(problem, best.word) and problem.cost_of(best.word) == best.cost)


@pytest.mark.parametrize("way", ["plain", "compiled in parts"])
@settings(max_examples=150)
@given(random=randoms)
def test_clusters_find_the_cheapest_word(way, random):
    problem, best, budget = (
        random_problem(random, roots=random.random() < 0.5),
        BestWord(TOO_MUCH),
        Budget(workers=Workers(2)),
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(clusters, "GROW", clusters.Loop(clusters.grow) if way == "plain" else clusters.GROW)
        patch.setattr(clusters, "_PATIENCE", 10**9 if way == "plain" else 0)
        search, bounds = clusters.ClusterSearch(problem, best, budget), []
        while not search.is_done:
            search.deepen()
            bounds.append(budget.lower)
    check_is_cheapest(problem, best)
    assert bounds == sorted(bounds)
    assert bounds[-1] == best.cost


@settings(max_examples=100)
@given(randoms)
def test_covers_find_the_cheapest_word(random):
    modulus, checks, options = random.choice([2, 2, 3]), random.randint(2, 6), []
    costs = random.choice([[Surd.of(1)], [Surd.of(1), Surd.of(3).sqrt()]])
    sites = range(random.randint(3, {2: 10, 3: 6}[modulus]))
    for site in sites:
        vector = [random.randrange(modulus) for _ in range(checks + 1)] + [site == 0]
        for factor in range(1, modulus) if any(vector) else ():
            signature = {i: x * factor % modulus for i, x in enumerate(vector) if x}
            options.append(Option(site, random.choice(costs), random.randint(0, 1), signature))
    problem, best, budget = WordProblem(options, checks, 2, modulus, random.randint(2, 9)), BestWord(TOO_MUCH), Budget()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(covers, "_PART_WORDS", random.choice([3, 1000]))
        covers.CoverSearch(problem, [sites], best).prove(budget)
    check_is_cheapest(problem, best)
    assert budget.lower == best.cost


def test_a_checkpoint_tells_apart_components_that_differ_only_in_cost(tmp_path):
    """Two repetition codes, as the halves of a CSS code on rectangular qubits. Only the second beats the bound."""
    rows = [{0: 1}, {0: 1, 1: 1}, {1: 1}]
    options = [
        Option(3 * half + n, cost, 0, {2 * half + c: x for c, x in row.items()} | ({4 + half: 1} if n == 0 else {}))
        for half, cost in enumerate([Surd.of(fmpq(5, 4)), Surd.of(1)])
        for n, row in enumerate(rows)
    ]
    best = BestWord(Surd.of(fmpq(15, 4)))
    with closing(Checkpoint(tmp_path / "checkpoint")) as checkpoint:
        search = covers.CoverSearch(WordProblem(options, 4, 2, 2, 0), [[0, 1, 2], [3, 4, 5]], best)
        search.prove(Budget(workers=Workers(1, checkpoint=checkpoint)))
    assert best == BestWord(Surd.of(3), [3, 4, 5])


@settings(max_examples=150)
@given(randoms)
def test_the_trellis_finds_the_cheapest_word(random):
    problem, best = random_problem(random, roots=False), BestWord(TOO_MUCH)
    search_trellis(problem, random.sample(range(9), 9), best, Budget())
    check_is_cheapest(problem, best)


@settings(max_examples=100)
@given(randoms)
def test_echelon_forms_span_what_the_rows_do_from_each_place_on(random):
    modulus, length = random.choice([2, 3, 4, 6, 8, 12]), 3
    residues, order = Residues(modulus, length), random.sample(range(length), length)

    def span(rows):
        found = {(0,) * length}
        for row in rows:
            found = {
                tuple((x + n * row.get(i, 0)) % modulus for i, x in enumerate(v)) for v in found for n in range(modulus)
            }
        return found

    rows = [{i: random.randrange(modulus) for i in range(length)} for _ in range(random.randint(1, 3))]
    pivots = residues.echelon(map(residues.pack, rows), order)
    for n in range(length):
        later = [residues.unpack(row) for place, row in pivots.items() if place in order[n:]]
        assert span(later) == {vector for vector in span(rows) if not any(vector[i] for i in order[:n])}
    form = {}
    grew = [residues.inserted(form, residues.pack(row)) for row in rows]
    assert grew == [span(rows[: n + 1]) != span(rows[:n]) for n in range(len(rows))]


@given(randoms)
def test_the_spanning_checks_leave_the_same_words(random):
    problem = random_problem(random, roots=False)
    kept = problem.spanning_checks(range(problem.checks))
    for word in itertools.combinations_with_replacement(problem.options, 3):
        totals = [sum(o.signature.get(i, 0) for o in word) % problem.modulus for i in range(problem.checks)]
        assert any(totals) == any(totals[i] for i in kept)


def test_only_a_check_that_lighter_ones_give_is_left_out():
    """Mod 4, check 0 is the sum of checks 2 and 3. Check 1 is twice check 4, but not the other way round."""
    signatures = [{0: 1, 2: 1}, {0: 1, 3: 1}, {1: 2, 4: 1}]
    options = [Option(site, Surd.of(1), 0, signature) for site, signature in enumerate(signatures)]
    assert WordProblem(options, 5, 0, 4, 0).spanning_checks(range(5)) == [1, 2, 3, 4]
