"""Deciding whether two codes differ by a Gaussian-Clifford gate and a displacement. See docs/equivalence.md."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass

from flint import fmpq_mat

from lca_exact.codes.code import Code, check_code
from lca_exact.errors import NotApplicableError
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.printing import Value, to_value
from lca_exact.gates.invariants import FIRST_INVARIANTS, FURTHER_INVARIANTS, Recipe, invariant
from lca_exact.gates.logical_gates import phase_repair
from lca_exact.gates.torus_type import torus_of
from lca_exact.phase_space.gate import Gate
from lca_exact.phase_space.operator import Operator


@dataclass(frozen=True)
class Equivalence:
    """`equivalent` is True, False, or None for undecided.

    If True, `gate` and then `displacement` take the first code to the second. If False, `invariant` names what differs,
    and `values` holds it for each code. The invariant "tuple_pairing" is defined by `recipe`.
    """

    first: Code
    second: Code
    equivalent: bool | None
    gate: Gate | None = None
    displacement: Operator | None = None
    invariant: str | None = None
    values: tuple[tuple[Value, ...], ...] = ()
    recipe: Recipe | None = None

    @property
    def full_gate(self) -> Gate | None:
        """The gate followed by the displacement."""
        return Gate.from_operator(self.displacement) @ self.gate if self.gate and self.displacement else None

    def __bool__(self) -> bool:
        if self.equivalent is None:
            raise NotApplicableError("the equivalence is undecided, so it is neither true nor false")
        return self.equivalent


def _told_apart(first: Code, second: Code, candidates: Iterable[str | Recipe]) -> Equivalence | None:
    for which in candidates:
        values = tuple(tuple(map(to_value, invariant(code, which).values)) for code in (first, second))
        if values[0] != values[1]:
            name, recipe = ("tuple_pairing", which) if isinstance(which, Recipe) else (which, None)
            return Equivalence(first, second, False, invariant=name, values=values, recipe=recipe)
    return None


def _joined_by(gate: Gate, first: Code, second: Code) -> Equivalence:
    assert second.group.exponents(gate.conjugated(first.table)[0]) is not None, "the gate maps stabilizers to such"
    return Equivalence(first, second, True, gate, phase_repair(gate, first, second))


def _plain_gate(first: Code, second: Code) -> Gate | None:
    """The gate between codes with one lattice, or of torus type, whose first invariants agree."""
    pairs = (first, second), (second, first)
    if first.space == second.space and all(a.group.exponents(b.table) is not None for a, b in pairs):
        return Gate(qudits=first.qudits, modes=first.modes)
    try:
        ours, theirs = torus_of(first, partial=True), torus_of(second, partial=True)
    except NotApplicableError:
        return None
    # Match the normal bases. That is symplectic on the modes, and descends to the qudits as T_dv is onto.
    return ours.gate_to(theirs, theirs.normal.vectors * fm.as_integers(fmpq_mat(ours.normal.vectors).inv()))


def _by_primes(first: Code, second: Code) -> Equivalence:
    """The answer for any codes whose first invariants agree. The steps go from the cheapest to the dearest."""
    # These need NumPy, which is slow to import.
    from lca_exact.gates.equivalence_search import search_map
    from lca_exact.gates.invariant_search import telling_recipe
    from lca_exact.gates.normal_form import match_pieces
    from lca_exact.gates.normal_form_gluing import Gluing
    from lca_exact.gates.normal_form_primes import Unmatched, matched

    ours, theirs = Gluing(first), Gluing(second)
    with suppress(Unmatched):
        return _joined_by(ours.gate_to(theirs, matched(ours, theirs, match_pieces)), first, second)
    if (answer := _told_apart(first, second, FURTHER_INVARIANTS)) is not None:
        return answer
    try:
        match = matched(ours, theirs, lambda a, b: (match_pieces if a.is_square_free else search_map)(a, b))
    except Unmatched as failure:
        answer = _told_apart(first, second, filter(None, (telling_recipe(first, second, p) for p in failure.bases)))
        return Equivalence(first, second, None) if answer is None else answer
    return _joined_by(ours.gate_to(theirs, match), first, second)


def equivalent(first: Code, second: Code) -> Equivalence:
    """Decide whether a gate and a displacement take the code `first` to the code `second`.

    That always succeeds if the qudit dimensions are square-free, or if the codes are of torus type. For other codes a
    bounded search nearly always does.

    >>> from lca_exact import simple_code
    >>> equivalent(simple_code(1, [1, 10]), simple_code(1, [2, 5])).equivalent
    True
    """
    codes = check_code(first, "the first code"), check_code(second, "the second code")
    if (answer := _told_apart(*codes, FIRST_INVARIANTS)) is not None:
        return answer
    if (gate := _plain_gate(*codes)) is not None:
        return _joined_by(gate, *codes)
    return _by_primes(*codes)
