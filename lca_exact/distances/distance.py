"""Distances, each with a witness and a proven lower bound. Lengths are Euclidean on the modes."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

from flint import fmpq

from lca_exact.codes.code import Code, check_code
from lca_exact.distances.slices import Slice, qudit_subsets
from lca_exact.errors import InputError, NotApplicableError
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.coerce import to_choice, to_rational
from lca_exact.exact.printing import Value, number_text, to_sympy, to_value
from lca_exact.exact.surd import ZERO, Surd, to_float
from lca_exact.frozen import Frozen
from lca_exact.integer.pfaffian import pfaffian
from lca_exact.phase_space.operator import Operator
from lca_exact.phase_space.pauli_strings import to_pauli
from lca_exact.phase_space.space import mode_pairing
from lca_exact.search.lattice import Best, Budget, Plan, Stopped, Summand

KINDS = {"pure_displacement": 0, "any_qudit_error": None}


def length_of(squared: Surd | None) -> float:
    """√(2π·squared), as a float."""
    if squared is None:
        return math.inf
    near = squared.approximation()
    half = (near.p.bit_length() - near.q.bit_length()) // 2
    try:
        return math.ldexp(math.sqrt(math.tau * to_float(near / fmpq(4) ** half)), half)
    except OverflowError:
        return math.inf


def _value(squared: Surd | None) -> Value:
    if squared is None:
        import sympy

        return sympy.oo
    return to_value(squared)


def squared_text(squared: Surd | None) -> str:
    return "oo" if squared is None else number_text(squared)


class Distance(Frozen):
    """A least length, or bounds on it if the search was stopped. Squares are exact, in units of 2π; oo means none.

    `witness` attains the upper bound. A distance of 0 that is due to a logical mode or rotor has no witness.
    """

    def __init__(self, low: Surd | None, high: Surd | None, witness: Operator | None = None) -> None:
        self.low, self.high, self.witness = low, high, witness

    @property
    def proven(self) -> bool:
        """Whether the bounds meet. If not, `squared` and `length` are None."""
        return self.low == self.high

    @property
    def squared(self) -> Value:
        return _value(self.high) if self.proven else None

    @property
    def length(self) -> float | None:
        """The distance itself for ħ = 1, as a float."""
        return length_of(self.high) if self.proven else None

    @property
    def exact_length(self) -> Value:
        """The same as a sympy expression."""
        import sympy

        if not self.proven:
            return None
        return sympy.oo if self.high is None else sympy.sqrt(2 * sympy.pi * to_sympy(self.high))

    @property
    def squared_lower_bound(self) -> Value:
        return _value(self.low)

    @property
    def squared_upper_bound(self) -> Value:
        return _value(self.high)

    @property
    def squared_correctable_radius(self) -> Value:
        """The square of half the proven lower bound: closest-point decoding corrects any shorter error of this kind."""
        return _value(None if self.low is None else self.low / 4)

    def _key(self) -> tuple[Any, ...]:
        return self.low, self.high, self.witness

    def __repr__(self) -> str:
        if self.proven:
            return f"<Distance: squared {squared_text(self.high)}, length {length_of(self.high):.10g}, proven>"
        return f"<Distance: not final, length between {length_of(self.low):.6g} and {length_of(self.high):.6g}>"


class Progress(NamedTuple):
    """What a `progress` callback receives. The bounds are lengths. It stops the search by returning True."""

    nodes: int
    lower: float
    upper: float


class DistanceProof(NamedTuple):
    """A distance, with the slice and the plans that a certificate needs to prove it again."""

    distance: Distance
    part: Slice | None = None
    plans: tuple[Plan | Summand, ...] = ()


Watcher = Callable[[Progress], object] | None


def _seconds(time_limit: Any) -> float | None:
    if time_limit is None:
        return None
    if (seconds := to_rational(time_limit, "the time limit", decimals=True)) < 0:
        raise InputError("the time limit cannot be negative")
    return min(to_float(seconds), 1e12)


def _budget(time_limit: Any, progress: Watcher, upper: Callable[[], Surd | None]) -> Budget:
    seconds = _seconds(time_limit)
    budget = Budget(None if seconds is None else time.monotonic() + seconds)
    if progress is not None:
        if not callable(progress):
            raise InputError(f"progress must be a function, not a {type(progress).__name__}")
        budget.watch = lambda state: progress(Progress(state.nodes, length_of(state.lower), length_of(upper())))
    return budget


def prove_distance(code: Code, weight: Any, time_limit: Any = None, progress: Watcher = None) -> DistanceProof:
    """The least length of a nontrivial logical on at most `weight` qudits, or on any if that is None."""
    best, witness = Best(), None
    budget = _budget(time_limit, progress, lambda: best.norm)
    subsets = qudit_subsets(check_code(code).space, weight)
    if not code.group.has_full_rank:  # then there are arbitrarily short logical displacements
        return DistanceProof(Distance(ZERO, ZERO))
    orders = code.group.invariants * 2
    rows = [i for i, order in enumerate(orders) if order > 1]
    moduli, classes = tuple(orders[i] for i in rows), fm.take(code.group.small_dual, rows)
    part, plans, low = None, [], ZERO
    free: tuple[int, ...] | None = next(subsets)
    while free is not None and rows:
        part, free = Slice(code.group, free, dual=True), next(subsets, None)
        for j, column in enumerate(fm.columns_of(classes * part.still)):
            if any(entry % modulus for entry, modulus in zip(column, moduli)):
                return DistanceProof(Distance(ZERO, ZERO, part.vector(fm.take(part.still, None, [j]))))
        best.coefficients, budget.lower = None, ZERO
        try:
            plans = part.lattice.shortest_outside(classes * part.moving, moduli, best, budget)
            if free is not None:
                budget.tick()
        except Stopped:
            low = budget.lower if free is None else ZERO
            break
        finally:
            if best.coefficients is not None:
                witness = part.vector(part.moving * best.coefficients)
    else:
        return DistanceProof(Distance(best.norm, best.norm, witness), part, tuple(plans))
    return DistanceProof(Distance(low, best.norm, witness))


def prove_distances(code: Code, time_limit: Any = None, progress: Watcher = None) -> dict[str, DistanceProof]:
    """Both named distances. The first may take half of the time, and the second what is left."""
    if not check_code(code).qudits:
        return dict.fromkeys(KINDS, prove_distance(code, 0, time_limit, progress))
    seconds, started = _seconds(time_limit), time.monotonic()
    pure = prove_distance(code, 0, seconds and seconds / 2, progress)
    left = seconds and max(seconds - (time.monotonic() - started), 0)
    return dict(zip(KINDS, (pure, prove_distance(code, None, left, progress))))


def distance(
    code: Code, kind: Any = "pure_displacement", *, time_limit: Any = None, progress: Watcher = None
) -> Distance:
    """The least length of a nontrivial logical: a "pure_displacement", with "any_qudit_error", or on at most w qudits.

    >>> from lca_exact import simple_code
    >>> distance(simple_code(3, 2)).squared, distance(simple_code(3, 2), "any_qudit_error").squared
    (Fraction(3, 2), Fraction(1, 6))
    """
    return prove_distance(code, weight_of(kind), time_limit, progress).distance


def weight_of(kind: Any) -> Any:
    """The most qudits that an operator of this kind may touch, or None for no limit."""
    return KINDS[to_choice(kind, "the kind of distance", KINDS)] if isinstance(kind, str) else kind


def distance_profile(code: Code, *, time_limit: Any = None, progress: Watcher = None) -> tuple[Distance, ...]:
    """d(0), …, d(k): the distance over logicals that act on at most w qudits. The time limit is for each."""
    count = len(check_code(code).qudits)
    last = distance(code, count, time_limit=time_limit, progress=progress)
    profile: list[Distance] = []
    for weight in range(count):
        settled = profile and profile[-1].proven and profile[-1].high == last.low  # it cannot fall any further
        profile.append(profile[-1] if settled else distance(code, weight, time_limit=time_limit, progress=progress))
    return (*profile, last)


def sensing_range(code: Code, *, time_limit: Any = None, progress: Watcher = None) -> Distance:
    """The least length of a stabilizer that is a pure displacement: for a state, the range it can sense."""
    best = Best()
    budget = _budget(time_limit, progress, lambda: best.norm)
    part = Slice(check_code(code).group, (), dual=False)
    rank, low = part.moving.ncols(), None
    try:
        # A shortest vector is primitive, so it is not twice another.
        part.lattice.shortest_outside(fm.identity(rank), (2,) * rank, best, budget)
        low = best.norm
    except Stopped:
        low = budget.lower
    if best.coefficients is None:
        return Distance(None, None)
    witness = code.group.table.products(part.moving * best.coefficients).operators()[0]
    return Distance(low, best.norm, witness)


def shortest_representative(
    code: Code, pauli: Any, kind: Any = "pure_displacement", *, time_limit: Any = None, progress: Watcher = None
) -> Distance:
    """The shortest operator that performs a logical Pauli, such as "X", "Y", "X1 Z2" or an operator on `logical_space`.

    >>> from lca_exact import simple_code
    >>> shortest_representative(simple_code(3, 2), "Y").squared
    3
    """
    logical = to_pauli(pauli, check_code(code).logical_space)
    start = code.representative(logical)
    found: list[Operator] = []
    budget = _budget(time_limit, progress, lambda: min((operator.norm for operator in found), default=None))
    finished = False
    with suppress(Stopped):
        for free in qudit_subsets(code.space, weight_of(kind)):
            budget.tick()
            Slice(code.group, free, dual=False).shortest_in_coset(start, [0] * len(start.powers), budget, found)
        finished = True
    if not found:
        return Distance(None if finished else ZERO, None)
    witness = min(found, key=lambda operator: operator.norm)
    witness = witness.times_phase(logical.turns - code.logical_action(witness).turns)
    return Distance(witness.norm if finished else ZERO, witness.norm, witness)


def cell_volume(code: Code) -> Value:
    """The volume, in units of (2π)ᵖ, of the cell of displacements that have distinct syndromes.

    >>> from lca_exact import simple_code
    >>> cell_volume(simple_code(3, 2))
    Fraction(3, 2)
    """
    if not check_code(code).group.has_full_rank:
        raise NotApplicableError("a code with logical modes or rotors has no unit cell of finite volume")
    basis = Slice(code.group, (), dual=True).lattice.basis
    return abs(pfaffian(mode_pairing(basis, basis)))
