"""Each of these forgeries is consistent in itself, so only the check that it aims at can refuse it."""

from fractions import Fraction
from random import Random

import numpy as np
import pytest
from support import BICYCLES, five_qudit_code, on_sites, shuffled

import lca_exact as lca
from lca_exact import certify, simple_code, verify
from lca_exact import constructions as made
from lca_exact.checker import distances, trees

STEANE = made.qudit_code(["IIIXXXX", "IXXIIXX", "XIXIXIX", "IIIZZZZ", "IZZIIZZ", "ZIZIZIZ"])
MIXED = [made.square_gkp(), made.hexagonal_gkp()] * 2 + [made.square_gkp()]
CODES = {
    "square": lambda: made.encode_in_gkp(STEANE),
    "hexagonal": lambda: made.concatenate(STEANE, made.hexagonal_gkp()),
    "qutrits": lambda: made.encode_in_gkp(five_qudit_code(3)),
    "hybrid": lambda: made.concatenate(five_qudit_code(), simple_code(3, 2)),
    "partly encoded": lambda: made.encode_in_gkp(STEANE, range(5)),
    "two roots": lambda: made.concatenate(five_qudit_code(), MIXED),
}

DEEP_CODES = [
    lambda: STEANE,
    lambda: five_qudit_code(3),
    lambda: dense_code(2, 11, seed=0),
    lambda: dense_code(3, 7, seed=0),
]


def dense_code(prime, length, seed):
    """One logical qudit, behind random symplectic transvections."""
    random, checks = np.random.default_rng(seed), np.eye(2 * length, dtype=int)[: length - 1]
    for vector in random.integers(prime, size=(4 * length, 2 * length)):
        pairings = checks @ np.concatenate([vector[length:], -vector[:length]])
        checks = (checks + np.outer(pairings, vector)) % prime
    return lca.Code(None, [prime] * length, checks.T)


def certified(code, way, **options):
    with on_sites(way):
        data = certify(code, distance=True, **options).to_dict()
    assert verify(data)
    return data


def claim_for(operator):
    text = lca.exact_matrix([[operator.squared_length]]).texts()[0][0]
    witness = {"vector": lca.exact_matrix([operator.vector]).texts()[0], "phase": "0"}
    length = (6.283185307179586 * float(operator.squared_length)) ** 0.5
    return {"squared": text, "length": length, "proven": True, "witness": witness}


def next_longer(code, claim, most):
    """A logical on at most so many qudits that is only a little longer than the claim's."""
    start = lca.Operator(claim["witness"]["vector"], code.qudits)
    others = [start * s**n for s in code.stabilizers for n in (-3, -2, -1, 1, 2, 3)]
    return min((op for op in others if op.norm > start.norm and op.weight <= most), key=lambda op: op.norm)


def honest_search(searches, most):
    """The search for this weight, or else clusters, which suit any."""
    return searches[most] or {"symmetries": []}


@pytest.mark.parametrize("way", ["clusters", "symmetries", "trellis", "covers"])
@pytest.mark.parametrize("name", CODES)
def test_a_longer_logical_cannot_pass_for_any_weight(name, way):
    code = CODES[name]()
    data = certified(code, way, profile=True)
    for most, claim in enumerate(data["claims"]["profile"]):
        data["claims"]["profile"][most] = claim_for(next_longer(code, claim, most))
        searches = [data["witnesses"]["pure_displacement"], *data["witnesses"]["profile"][1:]]
        honest, data["witnesses"]["profile"][most] = data["witnesses"]["profile"][most], honest_search(searches, most)
        assert "shorter logical" in verify(data).failed
        data["claims"]["profile"][most], data["witnesses"]["profile"][most] = claim, honest


@pytest.mark.parametrize("way", ["clusters", "symmetries", "trellis", "covers"])
def test_a_heavier_logical_cannot_pass_as_the_qudit_distance(way):
    data = certified(STEANE, way)
    heavy = {"vector": ["1"] * 7 + ["0"] * 7, "phase": "0"}
    data["claims"]["qudit_distance"] |= {"weight": 7, "witness": heavy}
    assert "shorter logical" in verify(data).failed
    data["claims"]["qudit_distance"]["weight"] = 3
    assert "another weight" in verify(data).failed


@pytest.mark.parametrize("way", ["clusters", "symmetries", "trellis", "covers"])
@pytest.mark.parametrize("make", DEEP_CODES)
def test_each_search_of_the_checker_reaches_the_bound_itself(way, make):
    """Asked to rule out the true weight as well, it must come upon a logical."""
    data = certified(make(), way)
    question = distances.Question
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(distances, "Question", lambda words, most, squared: question(words, most + 1, squared))
        assert "shorter logical" in verify(data).failed


def test_a_forgery_is_found_in_another_process(monkeypatch):
    code = made.encode_in_gkp(made.bivariate_bicycle_code(*BICYCLES[90]))
    data = certify(code, distance=True).to_dict()
    monkeypatch.setattr(trees, "ALONE_UP_TO", 2)
    assert verify(data)
    longer = claim_for(next_longer(code, data["claims"]["pure_displacement"], 0))
    data["claims"] |= {"pure_displacement": longer, "any_qudit_error": longer}
    assert "shorter logical" in verify(data).failed


def test_a_missing_search_is_refused():
    data = certified(CODES["hybrid"](), "clusters", profile=True)
    data["witnesses"]["profile"][1] = None
    assert "no search" in verify(data).failed


def swap(values, i, j):
    values[i], values[j] = values[j], values[i]


def identity_symmetry(data, classes):
    count = sum(map(len, data["witnesses"]["sites"]["components"]))
    symmetry = {"sites": list(range(count)), "classes": [list(range(classes)) for _ in range(count)]}
    data["witnesses"]["pure_displacement"] = {"symmetries": [symmetry]}
    assert verify(data)
    return symmetry


def test_false_symmetries_are_refused():
    data = certified(CODES["square"](), "clusters")
    swap(identity_symmetry(data, 2)["sites"], 0, 1)
    assert "does not keep the code" in verify(data).failed
    identity_symmetry(data, 2)["sites"][0] = 1
    assert "no permutation" in verify(data).failed
    data = certified(made.concatenate(STEANE, made.rectangular_gkp(2)), "clusters")
    identity_symmetry(data, 2)["sites"] = [*range(7, 14), *range(7)]  # X and Z are alike but for their lengths
    assert "changes a length" in verify(data).failed
    data = certified(made.encode_in_gkp(made.qudit_code(["X X X X X", "Z Z Z Z Z"], 5)), "clusters")
    swap(identity_symmetry(data, 5)["classes"][0], 1, 4)
    assert "does not keep sums" in verify(data).failed


def test_false_sites_are_refused():
    def failure(code, damage):
        data = certified(code, "clusters")
        damage(data["witnesses"]["sites"])
        return verify(data).failed

    def split(sites):
        sites["components"] = [[site] for component in sites["components"] for site in component]

    def join(sites):  # then the two halves of a hexagonal qubit would cost twice what Y does
        sites["components"] = [[site for component in sites["components"] for site in component]]

    def coarsen(sites):
        for name, factor in (("basis", 2), ("local", Fraction(1, 2))):
            sites[name] = (lca.exact_matrix(sites[name]) * factor).texts()

    square = shuffled(Random(0), CODES["square"]())
    assert "do not split" in failure(square, split)
    assert "a cell meets two" in failure(CODES["hexagonal"](), join)
    assert "no whole coordinates" in failure(square, coarsen)
    assert "not dual" in failure(square, lambda sites: sites["local"].reverse())
    assert "fails a listed check" in failure(square, lambda sites: sites["checks"].append(["1/2"] + ["0"] * 13))
    assert "each coordinate once" in failure(square, lambda sites: sites["components"][0].pop())
    assert "shorter logical" in failure(square, lambda sites: sites["checks"].clear())


@pytest.mark.parametrize("row", [{"3": "1", "03": "1"}, {"-1": "1"}, {"200": "1"}, {"1": 1}, []])
def test_a_damaged_sparse_row_is_refused(row):
    data = certify(made.square_gkp()).to_dict()
    data["code"]["t_cv"][0] = {"length": 2, "nonzero": {"0": "sqrt(2)"}}
    assert verify(data)
    data["code"]["t_cv"][0]["nonzero"] = row
    assert not verify(data)


def test_false_covers_are_refused():
    data = certified(CODES["square"](), "covers")
    covers = data["witnesses"]["pure_displacement"]["covers"][0]
    covers[0].append(covers[0][0])
    assert "repeats a site" in verify(data).failed
    del covers[0][-2:]
    assert "does not determine" in verify(data).failed
    covers.clear()
    assert "has no cover" in verify(data).failed
    data = certified(made.encode_in_gkp(five_qudit_code(4)), "clusters")
    data["witnesses"]["pure_displacement"] = {"covers": [[]]}
    assert not verify(data)
