"""Other sizes of a code: its shortest stabilizer, the shortest form of one logical, and the volume of its cell."""

from __future__ import annotations

from contextlib import suppress
from math import lcm, prod

from flint import fmpq

from lca_exact.codes.code import Code, check_code
from lca_exact.distances.distance import weight_of
from lca_exact.distances.effort import Effort, Watcher, deadline_after, effort_of
from lca_exact.distances.results import Distance
from lca_exact.distances.slices import Slice, qudit_subsets
from lca_exact.errors import NotApplicableError
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.inputs import DecimalNumber
from lca_exact.exact.printing import Value, to_value
from lca_exact.exact.surd import ZERO
from lca_exact.integer.hermite import modular_hermite_form
from lca_exact.integer.lattices import split_kernel
from lca_exact.phase_space.operator import Operator
from lca_exact.phase_space.pauli_strings import to_pauli
from lca_exact.running.budget import Stopped
from lca_exact.search.plans import Best


def shortest_stabilizer(code: Code, effort: Effort) -> Distance:
    """The work of `sensing_range`."""
    best = Best()
    budget = effort.budget(lambda: best.norm)
    part = Slice(check_code(code).group, (), dual=False)
    rank = part.moving.ncols()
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


def sensing_range(
    code: Code, *, time_limit: DecimalNumber | None = None, progress: Watcher = None, threads: int | None = None
) -> Distance:
    """The least length of a stabilizer of the `code` that is a pure displacement: for a state, the range it can sense.

    `time_limit`, `progress` and `threads` are as for `distance`.

    >>> from lca_exact import simple_code
    >>> sensing_range(simple_code(5, 1)).squared
    5
    """
    with effort_of(deadline_after(time_limit), progress, threads) as effort:
        return shortest_stabilizer(code, effort)


def shortest_in_class(code: Code, pauli: str | Operator, weight: int | None, effort: Effort) -> Distance:
    """The work of `shortest_representative`: a closest vector on each set of `weight` qudits."""
    logical = to_pauli(pauli, check_code(code).logical_space)
    start = code.representative(logical)
    found: list[Operator] = []
    budget = effort.budget(lambda: min((operator.norm for operator in found), default=None))
    finished = False
    with suppress(Stopped):
        for free in qudit_subsets(code.space, weight):
            budget.tick()
            Slice(code.group, free, dual=False).shortest_in_coset(start, [0] * len(start.powers), budget, found)
        finished = True
    if not found:
        return Distance(None if finished else ZERO, None)
    witness = min(found, key=lambda operator: operator.norm)
    witness = witness.times_phase(logical.turns - code.logical_action(witness).turns)
    return Distance(witness.norm if finished else ZERO, witness.norm, witness)


def shortest_representative(
    code: Code,
    pauli: str | Operator,
    kind: str | int | None = "pure_displacement",
    *,
    time_limit: DecimalNumber | None = None,
    progress: Watcher = None,
    threads: int | None = None,
) -> Distance:
    """The shortest operator that performs a logical Pauli on the `code`.

    `pauli` is a text such as "X", "Y" or "X1 Z2", or an operator on the code's `logical_space`. `kind`, `time_limit`,
    `progress` and `threads` are as for `distance`.

    >>> from lca_exact import simple_code
    >>> shortest_representative(simple_code(3, 2), "Y").squared
    3
    """
    with effort_of(deadline_after(time_limit), progress, threads) as effort:
        return shortest_in_class(code, pauli, weight_of(kind), effort)


def cell_volume(code: Code) -> Value:
    """The volume, in units of (2π)ᵖ, of the cell of displacements that the `code`'s syndromes tell apart.

    >>> from lca_exact import simple_code
    >>> cell_volume(simple_code(3, 2))
    Fraction(3, 2)
    """
    if not check_code(code).group.has_full_rank:
        raise NotApplicableError("a code with logical modes or rotors has no unit cell of finite volume")
    if not code.modes:
        return 1
    # The lattice of all logicals has the volume ∏c/K. That is ours times the volume of their qudit parts' lattice.
    volume, modulus = fmpq(prod(code.qudits), code.dimension), lcm(*code.qudits)
    if code.qudits and modulus < 2**32:
        powers = (code.group.table + code.logical_table).exact_powers.sparse_columns()
        whole = [{i: value.p for i, value in column.items()} for column in powers]
        volume /= prod(row[i] for i, row in enumerate(modular_hermite_form(whole, len(code.space.moduli), modulus)))
    elif code.qudits:
        volume /= abs((code.group.dual.powers * split_kernel(code.group.dual.powers).image).det())
    return to_value(volume)
