import pickle
from functools import cache
from itertools import count, product
from math import factorial
from random import Random

import numpy as np
import pytest
from circuit_support import multiplied, random_group
from support import case, five_qudit_code, floats, random_clifford, rebased

import lca_exact as lca
from lca_exact import Code, Gate, passive_gates
from lca_exact.constructions import (
    concatenate,
    e8_lattice_code,
    hexagonal_gkp,
    logical_mode_code,
    rectangular_gkp,
    square_gkp,
    surface_gkp,
    tensor_product,
)
from lca_exact.gates.passive.isometries import ModeLattices


def closure(generators, moduli=None):
    """Every product of these matrices, with rows reduced by the moduli."""

    def reduced(matrices):
        return matrices if moduli is None else matrices % np.array(moduli, int).reshape(-1, 1)

    def key(matrix):
        return np.rint(matrix * 1e6).astype(int).tobytes()

    frontier = [np.eye(len(generators[0]), dtype=generators[0].dtype)]
    found = {key(frontier[0]): frontier[0]}
    while frontier:
        images = {key(m): m for generator in generators for m in reduced(generator @ np.array(frontier))}
        frontier = [m for name, m in images.items() if name not in found]
        found |= images
    return np.array(list(found.values()))


@cache
def cliffords(qudits):
    names = [f"{name} {j + 1}" for j in range(len(qudits)) for name in ("fourier", "phase")]
    gates = [lca.clifford_gate(name, qudits) for name in ["", *names, *["sum 1 2"] * (len(qudits) - 1)]]
    return closure([floats(gate.v_dv).astype(int) for gate in gates], qudits * 2)


def brute_force(code):
    """Try every isometry of the displacements with every Clifford matrix, in floats."""
    size, form = 2 * code.modes, floats(code.space.form)
    basis = floats(ModeLattices(code).basis)
    points = [basis @ np.array(x, float) for x in product(range(-2, 3), repeat=size)]
    hermitian = np.eye(size) + 1j * form[:size, :size]
    frames = [[]]
    for n, vector in enumerate(basis.T):
        wanted = vector @ hermitian @ basis[:, : n + 1]
        alike = [v for v in points if abs(v @ v - vector @ vector) < 1e-9]
        frames = [[*f, v] for f in frames for v in alike if np.allclose(v @ hermitian @ np.array([*f, v]).T, wanted)]
    stabilizers, logicals = floats(code.table.vectors), floats(code.logical_table.vectors)
    both = np.hstack([stabilizers, logicals])
    on_qudits = both[size:].T @ form[size:, size:] @ cliffords(code.qudits) @ both[size:]
    order, actions = 0, set()
    for frame in frames:
        v_cv = np.array(frame).reshape(size, size).T @ np.linalg.inv(basis)
        pairings = on_qudits + both[:size].T @ form[:size, :size] @ v_cv @ both[:size]
        residues = np.rint(pairings * 720720).astype(int) % 720720
        kept = residues[~residues[:, :, : stabilizers.shape[1]].any(axis=(1, 2))]
        order += bool(len(kept))
        actions |= {residue.tobytes() for residue in kept}
    return order, len(actions)


def generated_orders(group):
    code = group.code
    on_modes = [np.eye(2 * code.modes)] + [floats(action.gate.v_cv) for action in group.generators]
    moduli = code.logical_space.moduli
    logical = [np.eye(len(moduli), dtype=int)] + [floats(a.logical.v_dv).astype(int) for a in group.generators]
    return len(closure(on_modes)), len(closure(logical, moduli))


def tiny_code(random):
    bare = random.choice([[], [2], [3], [4], [6], [8], [9], [2, 2], [2, 3], [4, 2]])
    hosted = [
        random.choice([c for n in bare or [6] for c in (2, 3, 4, 8) if n % c == 0]) for _ in range(random.randint(1, 2))
    ]
    outer = random_group(random, hosted + bare, random.randint(2, 25))
    inner = [random.choice([square_gkp, square_gkp, hexagonal_gkp])(c) for c in hosted]
    return concatenate(outer, inner + [None] * len(bare))


@pytest.mark.parametrize("seed", range(12))
def test_orders_agree_with_brute_force(seed):
    code = tiny_code(Random(seed))
    group = passive_gates(code)
    assert group.is_complete and (group.order, group.logical_order) == brute_force(code)
    if group.logical_order < 5000:
        assert generated_orders(group) == (group.order, group.logical_order)


@pytest.mark.parametrize(
    ("code", "order", "logical_order"),
    [
        (square_gkp(), 4, 2),
        (case("hexagonal_gkp"), 6, 3),
        (case("d4_gkp"), 96, 6),
        (Code([[1, 0], [0, 1]], [2], [[0, 0], [1, 0]]), 2, 2),
        (lca.simple_code(1, [2] * 4), 4**4 * factorial(4), 2**4 * factorial(4)),
        (lca.simple_code(10**30 + 1, 10**20), 4, 4),
        (tensor_product(rectangular_gkp(10**12), hexagonal_gkp(), square_gkp(10**6)), 2 * 6 * 4, 3 * 4),
        (tensor_product(lca.simple_code(2**64, 1), square_gkp()), 4 * 4, 2),  # all 0 mod the size of a word
        (e8_lattice_code(), 46080, 23040),  # the complex reflection group G₃₁
        (surface_gkp(3), 2**9 * 2**4 * 4, 2),  # parities, a swap on each boundary check, and the quarter turn
        (five_qudit_code(3), 1, 24),
    ],
    ids=lambda value: "code" if isinstance(value, Code) else None,
)
def test_known_groups(code, order, logical_order):
    group = passive_gates(code)
    assert (group.order, group.logical_order, group.is_complete) == (order, logical_order, True)


def test_square_factors_can_forbid_an_isometry_that_keeps_both_lattices():
    # Both shifts carry a Pauli of order 2, but only one of the two is a square, so no Clifford gate swaps them.
    code = Code([[1, 0], [0, 1]], [4, 2], [[2, 0], [0, 1], [0, 0], [0, 0]])
    assert passive_gates(code).order == brute_force(code)[0] == 2
    assert passive_gates(Code([[1, 0], [0, 1]], [2, 2], [[1, 0], [0, 1], [0, 0], [0, 0]])).order == 4


@pytest.mark.parametrize("name", ["hexagonal_lca", "five_qubit_2_encoded"])
def test_the_group_does_not_depend_on_how_the_code_is_written(name):
    code, random = case(name), Random(name)
    turn = np.eye(2 * code.modes, dtype=int).tolist()
    turn[0][0], turn[0][code.modes], turn[code.modes][0], turn[code.modes][code.modes] = "3/5", "-4/5", "4/5", "3/5"
    gate = Gate(turn, qudits=code.qudits) @ random_clifford(random, code.qudits, code.modes)
    first, second = passive_gates(code), passive_gates(rebased(random, code.transformed(gate)))
    assert (first.order, first.logical_order) == (second.order, second.logical_order)
    for circuit in second.circuits[:3]:
        assert second.code.transformed(multiplied(circuit)) == second.code
        assert "squeeze" not in circuit.optical().counts
    assert pickle.loads(pickle.dumps(first)) == first


def test_a_stopped_search_gives_a_subgroup_with_its_true_orders():
    code, orders = case("d4_gkp"), set()
    for allowed in range(0, 24, 3):
        calls = count()
        group = passive_gates(code, progress=lambda _, calls=calls, allowed=allowed: next(calls) >= allowed)
        assert generated_orders(group) == (group.order, group.logical_order)
        assert group.is_complete == ("SUBGROUP" not in repr(group)) and (group.order == 96 or not group.is_complete)
        orders.add(group.order)
    assert len(orders) > 2
    assert not passive_gates(code, time_limit=0).is_complete


def test_too_many_paulis_give_a_subgroup_and_the_cause():
    group = passive_gates(Code([[1, 0], [0, 1]], [4**8], [[2, 0], [0, 0]]))
    assert (group.order, group.is_complete) == (2, False) and "square factors" in group.stopped
    assert passive_gates(tensor_product(group.code, hexagonal_gkp())).order == 2 * 6


def test_a_code_that_snapping_could_only_round_gives_a_subgroup():
    exact, turn = floats(hexagonal_gkp().t_cv), np.array([[np.cos(1), -np.sin(1)], [np.sin(1), np.cos(1)]])
    recognized, rounded = (passive_gates(lca.load(t_cv.tolist(), snap=True)) for t_cv in (exact, turn @ exact))
    assert (recognized.order, recognized.is_complete) == (6, True)
    assert not rounded.is_complete and "snapping" in rounded.stopped


def test_bad_input_names_its_cause():
    with pytest.raises(lca.NotApplicableError, match="full rank"):
        passive_gates(logical_mode_code())
    with pytest.raises(lca.InputError, match="negative"):
        passive_gates(square_gkp(), time_limit=-1)
