import itertools
import math

import numpy as np
import pytest
from flint import fmpz_mat
from hypothesis import assume, given
from support import floats, randoms, unstructured_code

from lca_exact import certify, distance, exact_matrix, verify
from lca_exact.running.budget import Budget, Workers
from lca_exact.search import enumeration, lattice, plans
from lca_exact.search.forms import LowerForm, Metric, rounded_form
from lca_exact.search.plans import Best


@pytest.mark.parametrize("parts", [1, 3])
@given(random=randoms)
def test_the_parts_of_a_walk_hold_each_labelled_vector_once(parts, random):
    """One part runs on Python's integers, and several are compiled."""
    size, radius, moduli = random.randint(2, 4), random.randint(0, 60), (2, 3)
    columns = [[random.randint(-3, 3) for _ in range(j)] + [random.randint(3, 5)] for j in range(size)]
    form = LowerForm(None, [random.randint(1, 2) for _ in range(size)], columns, False)
    labels = [(random.randrange(2), random.randrange(3)) for _ in range(size)]
    assume(any(map(any, labels)))
    box = np.array(list(itertools.product(range(-8, 9), repeat=size)))
    heights = box @ np.array([column + [0] * (size - len(column)) for column in columns])
    inside = box[(heights**2 @ form.weights <= radius) & (box @ np.array(labels) % moduli).any(axis=1)]
    tree = enumeration.Tree(form, labels, moduli)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(enumeration, "WALK", enumeration.WALK if parts > 1 else enumeration.Loop(enumeration.walk))
        walks = [enumeration.Walk(tree, radius, part, parts, split=size - 2) for part in range(parts)]
        found = [x for walk in walks for x in walk.points(lambda _: None, batch=2)]
    assert sorted(found + [[-entry for entry in x] for x in found]) == inside.tolist()


def test_a_walk_that_could_overflow_stays_on_pythons_integers():
    enumeration.WALK.compiled()
    for pivot, fits in ((2**29, True), (2**31, False), (2**70, False)):
        tree = enumeration.Tree(LowerForm(None, [1, 1], [[pivot], [1, pivot]], False), [(1,), (1,)], (2,))
        assert tree.fits_int64(pivot**2 + 1) == fits
        assert sorted(enumeration.Walk(tree, pivot**2 + 1).points(lambda _: None)) == [[0, 1], [1, 0]]


@given(randoms)
def test_a_rounded_form_is_just_below_the_true_one(random):
    """Long entries take the route that never forms the exact Gram matrix."""
    tail = random.choice(["", f" + 1/{7**300}"])
    basis = exact_matrix([[f"{random.randint(-9, 9)}*sqrt({i + 1}){tail}" for _ in range(7)] for i in range(7)])
    assume(abs(np.linalg.det(floats(basis))) > 1)
    metric = Metric(basis)
    form, x = rounded_form(metric), [random.randint(-5, 5) for _ in range(7)]
    lower = form.unit * sum(sum(c[i] * n for c, n in zip(form.columns[i:], x[i:])) ** 2 for i in range(7))
    assert metric.is_long == bool(tail)
    assert lower <= metric.norm(x)
    assert float(lower) >= 0.99 * float(metric.norm(x))


@pytest.mark.parametrize("seed", range(3))
def test_block_reduction_pruning_and_parts_agree_with_the_plain_search(seed, monkeypatch):
    code = unstructured_code(11, seed)
    plain = distance(code, threads=1)
    for module, name, value in (
        (lattice, "_BLOCKS_FROM", 0),
        (lattice, "_PRUNED_FROM", 10),
        (lattice, "_STAGED_FROM", 100),
        (plans, "_SHARED_FROM", 0),
    ):
        monkeypatch.setattr(module, name, value)
    certificates = {certify(code, distance=True, threads=threads) for threads in (1, 2, 5)}
    assert len(certificates) == 1
    assert distance(code).squared == plain.squared
    assert verify(certificates.pop())


def test_the_search_finds_what_reduction_leaves_hidden():
    """With no reduction at all, the enumeration has to do all the work."""
    basis = unstructured_code(3, 0, q=31).t_cv
    best, metric = Best(), Metric(basis)
    best.offer(metric.norm([0, 0, 0, 0, 0, 1]), None)
    plan = plans.Plan(fmpz_mat(np.eye(6, dtype=int).tolist()), metric, rounded_form(metric))
    plan.search(list(map(tuple, np.eye(6, dtype=int).tolist())), (2,) * 6, best, Budget(workers=Workers(2)))
    x = np.rint(floats(basis)[3:, :3] * math.sqrt(31 / 2))
    tops = np.array([top for top in itertools.product(range(-9, 10), repeat=3) if any(top)])
    assert float(best.norm) * 31 / 2 == pytest.approx(
        ((tops**2).sum(1) + (((tops @ x + 15) % 31 - 15) ** 2).sum(1)).min()
    )
