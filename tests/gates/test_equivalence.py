"""Equivalence beyond torus type: scrambled copies, and every tiny code against its orbit by brute force."""

import copy
import itertools
import pickle
from functools import cache
from random import Random

import pytest
from flint import fmpq, fmpz_mat
from glued_codes import glued_code, random_glued, scrambled
from hypothesis import given, settings
from support import five_qudit_code, randoms

from lca_exact import Code, NotApplicableError, certify, clifford_gate, equivalent, render, simple_code, verify
from lca_exact.constructions import encode_in_gkp, qudit_code, tensor_product
from lca_exact.exact import flint_matrices as fm
from lca_exact.gates import equivalence_search
from lca_exact.gates.equivalence import Equivalence
from lca_exact.gates.invariants import FAMILIES, FIRST_INVARIANTS, FURTHER_INVARIANTS, Recipe, invariant


def assert_joined(first, second):
    result = equivalent(first, second)
    assert result.equivalent is True
    assert first.transformed(result.full_gate) == second
    return result


@pytest.mark.parametrize("dimensions", [(2, 2, 3, 6, 10), (2, 4, 8, 9, 12)])
@settings(max_examples=8)
@given(randoms)
def test_scrambled_copies_are_matched(dimensions, random):
    code = random_glued(random, random.choices(dimensions, k=random.randint(1, 3)), random.randint(0, 3))
    assert verify(certify(assert_joined(code, scrambled(random, code))))


@pytest.mark.parametrize("dimension", [6, 4, (2**89 - 1) * (2**107 - 1)])
def test_a_partly_encoded_code_is_matched_without_a_search(dimension, monkeypatch):
    monkeypatch.setattr(equivalence_search, "_MOST_UNKNOWNS", 0)
    code = encode_in_gkp(five_qudit_code(dimension), [0])
    other = encode_in_gkp(five_qudit_code(dimension), [3])
    assert_joined(code, other.transformed(clifford_gate("sum 1 2; phase 3", other.qudits, 1)))


def test_a_dimension_that_nobody_can_factor_comes_apart_where_the_code_does():
    p, q = 2**521 - 1, 2**607 - 1
    assert_joined(qudit_code([[p, 0, 0, 0]], p * q), qudit_code([[0, p, p, 5 * p]], p * q))
    assert equivalent(qudit_code([[p, 0]], p * q), qudit_code([[q, 0]], p * q)).equivalent is False


def shift_moves(form):
    """Generators of the integer matrices that keep the form: transvections, and shears along the radical."""
    size = form.nrows()
    units = [fm.take(fm.identity(size), None, [i]) for i in range(size)]
    for vector in units + [a + b for a, b in itertools.combinations(units, 2)]:
        row, _ = (vector.transpose() * form).numer_denom()
        content = fmpq(0)
        for entry in row.entries():
            content = content.gcd(fmpq(entry))
        if content:
            yield fm.identity(size) + vector * fm.as_integers(row * (1 / content))
    for i, j in itertools.product(range(size), repeat=2):
        if not units[i].transpose() * form:
            yield fm.identity(size) + units[i] * units[j].transpose() * (-2 if i == j else 1)


def orbits(qudits, form):
    """All the codes whose shifts have this form, with at most two checks, sorted into orbits by walking them."""
    count, size, moduli = len(qudits), form.nrows(), qudits * 2
    paulis = list(itertools.product(*map(range, moduli)))
    number = {pauli: n for n, pauli in enumerate(paulis)}

    def named(vector):
        return number[tuple(int(x) % c for x, c in zip(vector, moduli))]

    def pairing(u, v):
        return sum(fmpq(u[j] * v[count + j] - u[count + j] * v[j], c) for j, c in enumerate(qudits))

    scale = max(qudits)
    pairings = [[int(pairing(u, v) * scale) % scale for v in paulis] for u in paulis]
    sums = [[named(map(sum, zip(u, v))) for v in paulis] for u in paulis]
    multiples = [[named(n * x for x in u) for n in range(scale)] for u in paulis]
    cyclic = {frozenset(row) for row in multiples}
    groups = {frozenset(sums[a][b] for a in one for b in two) for one in cyclic for two in cyclic}
    wanted = [[int(-entry * scale) % scale for entry in row] for row in form.tolist()]

    def state(checks, parts):
        return checks, tuple(min(sums[part][check] for check in checks) for part in parts)

    states = set()
    for checks in groups:
        allowed = [u for u in range(len(paulis)) if not any(pairings[u][check] for check in checks)]
        if checks <= set(allowed):
            for parts in itertools.product(set(state(checks, allowed)[1]), repeat=size):
                if all(pairings[parts[i]][parts[j]] == wanted[i][j] for i in range(size) for j in range(i)):
                    states.add((checks, parts))

    names = [f"{name} {j + 1}" for name in ("fourier", "phase") for j in range(count)]
    names += [f"sum {j} {j + 1}" for j in range(1, count)]
    matrices = [clifford_gate(name, qudits).images.powers for name in names]
    cliffords = [[named((m * fmpz_mat([u]).transpose()).entries()) for u in paulis] for m in matrices]
    moves = [[[int(x) % scale for x in column] for column in fm.columns_of(move)] for move in shift_moves(form)]

    def combination(parts, weights):
        total = 0
        for part, weight in zip(parts, weights):
            total = sums[total][multiples[part][weight]]
        return total

    def neighbours(checks, parts):
        for image in cliffords:
            yield state(frozenset(image[check] for check in checks), [image[part] for part in parts])
        for move in moves:
            yield state(checks, [combination(parts, column) for column in move])

    def code_of(checks, parts):
        return glued_code(qudits, form, [paulis[n] for n in parts], [paulis[n] for n in sorted(checks)], max(size, 1))

    for start in sorted(states, key=lambda state: (sorted(state[0]), state[1])):
        if start in states:
            states.remove(start)
            orbit = [start]
            for member in orbit:
                found = states.intersection(neighbours(*member))
                orbit += found
                states -= found
            yield code_of(*start), code_of(*orbit[-1])


TINY = {
    "a mode": ([2, 2], fm.paired([2])),
    "two modes": ([2, 2], fm.paired([1, 2])),
    "a mode of torus type": ([2, 2], fm.paired([fmpq(1, 2), 1])),
    "a mode and a rotor": ([3], fm.paired([3], 3)),
    "two rotors": ([2, 2], fm.paired([], 2)),
    "two primes": ([6], fm.paired([2])),
    "a square, on a mode": ([4], fm.paired([2])),
    "a square, on a rotor": ([2, 4], fm.paired([], 1)),
}


@pytest.mark.parametrize("name", TINY)
def test_the_answers_are_those_of_brute_force(name):
    classes = list(orbits(*TINY[name]))
    assert len(classes) > 1
    for first, last in classes:
        assert_joined(first, last)
    for (first, _), (_, other) in itertools.combinations(classes, 2):
        if first.logical_dimensions == other.logical_dimensions:  # or else nothing could be easier
            result = equivalent(first, other)
            assert result.equivalent is False
            assert verify(certify(result))


def piece(value, glued):
    """A mode whose two stabilizers pair to `value`, of which some carry the Z of a qubit each, with two qubits."""
    parts = [[0, 0, int(glued > 0), 0], [0, 0, 0, int(glued > 1)]]
    return glued_code([2, 2], fm.paired([value]), parts, [], 1)


APART = {
    "qudit_stabilizers": (Code([[1], [0]], [2], [[0], [1]]), Code([[1, 0], [0, 0]], [2], [[0, 0], [0, 1]])),
    "pure_logicals": (tensor_product(piece(1, 2), piece(2, 0)), tensor_product(piece(1, 1), piece(2, 1))),
    "tuple_pairing": (
        qudit_code([[1, 0, 4, 0, 0, 0], [0, 2, 6, 0, 2, 6]], [2, 4, 8]),
        qudit_code([[0, 3, 2, 0, 0, 0], [0, 0, 0, 0, 0, 4]], [2, 4, 8]),
    ),
}


@cache
def told_apart(name):
    return equivalent(*APART[name])


@pytest.mark.parametrize("name", APART)
def test_the_further_invariants_are_certified_and_rendered(name):
    result = told_apart(name)
    assert (result.equivalent, result.invariant) == (False, name)
    assert pickle.loads(pickle.dumps(result)) == result
    assert "No Gaussian-Clifford gate" in render(certify(result), "markdown")


@pytest.mark.parametrize("name", APART)
def test_a_copy_cannot_be_certified_as_different(name):
    data = certify(told_apart(name)).to_dict()
    data["other_code"], data["witnesses"]["other_group"] = data["code"], data["witnesses"]["group"]
    assert not verify(data)
    data["witnesses"]["forms"][1] = data["witnesses"]["forms"][0]
    data["claims"]["values"][1] = data["claims"]["values"][0]
    assert "does not tell" in verify(data).failed


@settings(max_examples=6)
@given(randoms)
def test_no_invariant_tells_a_code_from_its_scrambled_copy(random):
    code = random_glued(random, random.choices([2, 4, 6, 8], k=2), random.randint(1, 2))
    other = scrambled(random, code)
    modes, qudits = ([[random.randint(-3, 3) for _ in FAMILIES] for _ in FAMILIES] for _ in "md")
    recipe = Recipe(FAMILIES, FAMILIES, modes, qudits, 16)
    for name, which in (("qudit_stabilizers", None), ("pure_logicals", None), ("tuple_pairing", recipe)):
        forged = certify(Equivalence(code, other, False, invariant=name, recipe=which))
        assert "does not tell" in verify(forged).failed


def test_different_normal_forms_differ_in_a_named_invariant():
    """All the ways to put two pieces or rotors beside bare qubits and qubits in |0⟩, with four qubits in all."""
    on_modes = [simple_code(1, 2**n) for n in range(3)] + [simple_code(2, 1)]
    on_modes += [Code([[2**n, 0], [0, 1]], [2], [[0, 0], [1, 0]]) for n in range(2)] + [piece(1, 2)]
    on_modes += [Code([[1], [0]]), Code([[1], [0]], [2], [[0], [1]])]
    on_qubits = [Code(None, [2], [[0], [power]]) for power in (0, 1)]
    codes = [
        tensor_product(*pair, *rest)
        for pair in itertools.combinations_with_replacement(on_modes, 2)
        for rest in itertools.combinations_with_replacement(on_qubits, 4 - sum(len(part.qudits) for part in pair))
    ]
    names = [name for name in FIRST_INVARIANTS + FURTHER_INVARIANTS if isinstance(name, str)]
    assert len({tuple(invariant(code, name).values for name in names) for code in codes}) == len(codes) > 100


def test_a_recipe_must_be_an_invariant_and_the_same_for_both():
    data = certify(told_apart("tuple_pairing")).to_dict()
    for key, change, failure in [
        ("qudits", lambda rows: [["1/2"] * len(row) for row in rows], "not an integer matrix"),
        ("rows", lambda rows: ["anything"] * len(rows), "unknown group"),
        ("qudits", lambda rows: [[text if text[0] == "-" else "0" + text for text in row] for row in rows], "recipes"),
    ]:
        forged = copy.deepcopy(data)
        recipe = forged["witnesses"]["forms"][1]["recipe"]
        recipe[key] = change(recipe[key])
        assert failure in verify(forged).failed


def test_a_stabilizer_with_a_shift_cannot_pass_as_one_on_the_qudits():
    data = certify(told_apart("qudit_stabilizers")).to_dict()
    witness = data["witnesses"]["forms"][0]
    witness["change"], witness["inverse"] = [row[::-1] for row in witness["change"]], witness["inverse"][::-1]
    assert "has a shift" in verify(data).failed


def test_past_the_search_the_answer_is_undecided(monkeypatch):
    code = tensor_product(simple_code(1, 2), qudit_code(["X^2 I", "I Z"], 4))
    other = scrambled(Random(1), code, roots=False)
    assert_joined(code, other)
    monkeypatch.setattr(equivalence_search, "_MOST_UNKNOWNS", 0)
    result = equivalent(code, other)
    assert result.equivalent is None
    for question in (bool, certify):
        with pytest.raises(NotApplicableError, match="undecided"):
            question(result)
