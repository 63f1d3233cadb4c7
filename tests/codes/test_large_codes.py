"""The sparse routes, which large codes take, against the dense ones on the same input."""

import numpy as np
import pytest
from hypothesis import given, settings
from support import random_qudit_code, randoms, rebased, shuffled

from lca_exact import Code, certify, exact_matrix, simple_code, verify
from lca_exact import constructions as made
from lca_exact.codes import exponent_basis
from lca_exact.errors import InvalidCodeError


def random_concatenation(random, most_qudits):
    qudits = [random.choice([2, 2, 3, 4, 6]) for _ in range(random.randint(2, most_qudits))]
    outer = random_qudit_code(random, qudits, random.randint(1, len(qudits)))
    inner = [random.choice([None, made.square_gkp(c), made.hexagonal_gkp(c), simple_code(5, c)]) for c in qudits]
    return made.concatenate(outer, inner)


@settings(max_examples=30)
@given(randoms)
def test_the_echelon_route_finds_the_same_group(random):
    plain = shuffled(random, random_concatenation(random, most_qudits=5))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(exponent_basis, "_MANY_GENERATORS", 0)
        code = Code(plain.t_cv, plain.qudits, plain.t_dv if plain.qudits else None, plain.phases)
    assert isinstance(code.group.normal, exponent_basis._EchelonBasis)
    assert code.logical_dimensions == plain.logical_dimensions
    assert code == plain
    assert verify(certify(code))


def test_a_large_code_has_short_witnesses_and_its_phases_are_checked():
    ring = np.eye(9, dtype=int) + np.roll(np.eye(9, dtype=int), 1, axis=1)
    code = made.hypergraph_product_code(ring)
    certificate = certify(code)
    assert verify(certificate)
    assert len(certificate.text) < 600_000
    assert certificate.claims["stabilizers"][0]["vector"] == list(map(str, code.stabilizers[0].vector))
    with pytest.raises(InvalidCodeError, match="inconsistent"):
        Code(None, code.qudits, code.t_dv, ["1/2"] + [0] * 161)


@settings(max_examples=5)
@given(randoms)
def test_sparse_matrices_do_what_numpy_does(random):
    a, b = (np.random.default_rng(random.randrange(99) + n).choice([0] * 60 + [1, -2], (110, 110)) for n in (0, 100))
    left, right, rows = exact_matrix(a).compacted(), exact_matrix(b).compacted(), random.choices(range(110), k=105)
    assert (left @ right.T - 3 * left).tolist() == (a @ b.T - 3 * a).tolist()
    assert (left.take(rows, rows[::-1]) @ exact_matrix(b[:105, :2])).tolist() == (
        a[rows][:, rows[::-1]] @ b[:105, :2]
    ).tolist()
    assert not left - exact_matrix(a)


@settings(max_examples=20)
@given(randoms)
def test_generators_with_nothing_local_about_them_give_the_same_group(random):
    plain = rebased(random, random_concatenation(random, most_qudits=4))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("lca_exact.codes.group.exponent_basis", lambda table, _: exponent_basis._by_unmixing(table))
        code = Code(plain.t_cv, plain.qudits, plain.t_dv if plain.qudits else None, plain.phases)
    assert code.logical_dimensions == plain.logical_dimensions
    assert code == plain
    assert verify(certify(code))
