"""The group of a code's passive logical gates, from its isometries on the modes and their gluing to the qudits."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from flint import fmpz_mat

from lca_exact.codes.code import Code, check_code
from lca_exact.errors import InputError, NotApplicableError
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.coerce import to_rational
from lca_exact.exact.printing import brief
from lca_exact.exact.surd import to_float
from lca_exact.gates.circuits.circuit import Circuit
from lca_exact.gates.circuits.decomposition import gate_circuit
from lca_exact.gates.logical_gates import GateAction, gate_action
from lca_exact.gates.passive.backtracking import Subgroup
from lca_exact.gates.passive.gluing import MOST_PAULIS, ListedPart, Part, PrimePart, parts_of
from lca_exact.gates.passive.isometries import ModeLattices
from lca_exact.gates.passive.logical_order import visible_order
from lca_exact.phase_space.gate import Gate
from lca_exact.running.budget import Budget, Stopped


@dataclass(frozen=True, repr=False)
class PassiveGates:
    """`generators` of the passive logical gates. Their matrices `v_cv` make a group of this `order`.

    `logical_order` counts the logical Cliffords, up to Paulis, that they make; gates on the qudits alone add to it.
    If `stopped` gives a cause, all this describes a subgroup, which may or may not be the whole group.
    """

    code: Code
    generators: tuple[GateAction, ...]
    order: int
    logical_order: int
    stopped: str | None = None

    @property
    def is_complete(self) -> bool:
        return self.stopped is None

    @property
    def circuits(self) -> tuple[Circuit, ...]:
        """An exact circuit for each generator, phase repair included. Its `optical()` form has no squeezer."""
        return tuple(gate_circuit(action.full_gate or action.gate) for action in self.generators)

    def __repr__(self) -> str:
        kind = "order" if self.is_complete else "a SUBGROUP of order"
        return f"<PassiveGates: {kind} {brief(self.order)}, logical order {brief(self.logical_order)}>"


class _Symmetry(NamedTuple):
    """An isometry in the coordinates of the mode lattice, and a matrix for each part of the Pauli group."""

    change: fmpz_mat
    cliffords: tuple[fmpz_mat, ...]


def _lifted(parts: Sequence[Part], change: fmpz_mat) -> _Symmetry | None:
    cliffords = []
    for part in parts:
        if (matrix := part.lifted(change)) is None:
            return None
        cliffords.append(matrix)
    return _Symmetry(change, tuple(cliffords))


def _idle(lattices: ModeLattices, parts: Sequence[Part], part: Part, matrix: fmpz_mat) -> _Symmetry:
    return _Symmetry(fm.identity(lattices.size), tuple(matrix if other is part else other.identity for other in parts))


def _action(code: Code, lattices: ModeLattices, parts: Sequence[Part], symmetry: _Symmetry) -> GateAction:
    size = len(code.space.moduli)
    v_dv = sum((part.widened(matrix) for part, matrix in zip(parts, symmetry.cliffords)), fmpz_mat(size, size))
    v_cv = lattices.basis @ symmetry.change @ lattices.coordinates
    action = gate_action(code, Gate(v_cv, code.space.modulo(v_dv), code.qudits))
    assert action.is_logical and action.is_passive
    return action


def _budget(time_limit: float | None, progress: Callable[[int], object] | None, found: Subgroup[_Symmetry]) -> Budget:
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function, not a {type(progress).__name__}")
    budget = Budget(watch=progress and (lambda _: progress(found.order)))
    if time_limit is not None:
        if (seconds := to_rational(time_limit, "the time limit", decimals=True)) < 0:
            raise InputError("the time limit cannot be negative")
        budget.deadline = time.monotonic() + to_float(seconds)
    return budget


def passive_gates(
    code: Code, *, time_limit: float | None = None, progress: Callable[[int], object] | None = None
) -> PassiveGates:
    """The logical gates of a `code` of full rank that need no squeezing.

    The search stops with a subgroup after `time_limit` seconds, or when `progress`, given the order so far, is true.

    >>> from lca_exact.constructions import d4_gkp
    >>> passive_gates(d4_gkp())
    <PassiveGates: order 96, logical order 6>
    """
    if not check_code(code).group.has_full_rank:
        raise NotApplicableError("passive gates are found for codes of full rank; this one has logical modes or rotors")
    found: Subgroup[_Symmetry] = Subgroup()
    listed_idle: Subgroup[fmpz_mat] = Subgroup()
    budget, stopped = _budget(time_limit, progress, found), None
    lattices = ModeLattices(code)
    parts = parts_of(code.space, lattices, budget)
    listed = next((part for part in parts if isinstance(part, ListedPart)), None)
    if code.snap and code.snap.relative_uncertainty and not code.snap.roots_recognized:
        stopped = "snapping found no exact form for the entries, and rounding them can hide symmetries"
    try:
        if listed and not listed.is_listable:
            stopped = f"the qudits' square factors need a search through more than {MOST_PAULIS:,} Paulis"
        elif listed and code.dimension > 1:  # first, as products of the other gates can be among these
            listed.find_idle_gates(listed_idle)
        if code.modes:
            lattices.search(found, lambda change: _lifted(parts, change), budget)
    except Stopped:
        stopped = "the search was stopped"
    if found.order == 1 and code.modes:  # every code has the parity gate
        parity = _Symmetry(-fm.identity(lattices.size), tuple(-part.identity for part in parts))
        found = Subgroup([parity], 2)
    idle = [_idle(lattices, parts, listed, matrix) for matrix in listed_idle.generators if listed]
    # Whatever acts trivially on the logicals that `visible_order` sees is a product of the other primes' idle gates.
    seen = [(s.change, s.cliffords[parts.index(listed)] if listed else fmpz_mat(0, 0)) for s in found.generators + idle]
    seen_part = listed or Part(code.space, lattices, [1] * len(code.qudits))
    logical_order = visible_order(code, seen_part, Subgroup(seen, found.order * listed_idle.order))
    for part in parts:
        if isinstance(part, PrimePart):
            group = part.idle_gates()
            idle += [_idle(lattices, parts, part, matrix) for matrix in group.generators]
            logical_order *= group.order
    moving, still = ([_action(code, lattices, parts, s) for s in some] for some in (found.generators, idle))
    unmoved = fm.identity(len(code.logical_space.moduli))
    useful = [action for action in still if action.logical and action.logical.v_dv != unmoved]
    return PassiveGates(code, (*moving, *useful), found.order, logical_order, stopped)
