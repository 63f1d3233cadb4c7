"""Codes made from other codes: tensor products, subcodes, and the two hybrid concatenations."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from lca_exact.codes.code import Code, check_code
from lca_exact.codes.simple import product_of_simple, simple_code
from lca_exact.codes.snap import inherited
from lca_exact.errors import InputError, InvalidCodeError, quoted
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.coerce import to_integers, to_list
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.printing import brief
from lca_exact.phase_space.operator import Operator
from lca_exact.phase_space.pauli_strings import to_pauli
from lca_exact.phase_space.space import PhaseSpace, places
from lca_exact.phase_space.table import OperatorTable, product_phases


def _joined(tables: Sequence[OperatorTable]) -> OperatorTable:
    """Tables on separate systems, side by side on all of them."""
    space = PhaseSpace(sum(t.space.modes for t in tables), [c for table in tables for c in table.space.qudits])
    shifts, powers, modes, qudits, count = [], [], 0, 0, 0
    for table in tables:
        columns = range(count, count := count + len(table))
        own_modes = range(modes, modes := modes + table.space.modes)
        own_qudits = range(qudits, qudits := qudits + len(table.space.qudits))
        shifts.append((table.shifts, places(own_modes, space.modes), columns))
        powers.append((table.exact_powers, places(own_qudits, len(space.qudits)), columns))
    return OperatorTable(
        space,
        ExactMatrix.placed((2 * space.modes, count), shifts),
        ExactMatrix.placed((len(space.moduli), count), powers),
        [phase for table in tables for phase in table.phases],
    )


def _joined_logicals(codes: Sequence[Code]) -> tuple[OperatorTable, list[int], list[int]]:
    """The codes' logicals on the joint system, with the column of each X̄ and of each Z̄."""
    xs: list[int] = []
    zs: list[int] = []
    start = 0
    for count in (len(code.logical_dimensions) for code in codes):
        xs += range(start, start + count)
        zs += range(start + count, start := start + 2 * count)
    return _joined([code.logical_table for code in codes]), xs, zs


def tensor_product(*codes: Code) -> Code:
    """Several codes side by side, with their modes and their qudits each in the order given.

    The `codes` may be of any kinds.

    >>> tensor_product(simple_code(3, 2), simple_code(1, 5)).dimension
    10
    """
    if not codes:
        raise InputError("a tensor product needs at least one code")
    origins = [check_code(code, "a factor").origin for code in codes]
    if all(isinstance(code.origin, tuple) and code.chosen_logicals is None for code in codes):
        return product_of_simple([factor for origin in origins if isinstance(origin, tuple) for factor in origin])
    logicals, xs, zs = _joined_logicals(codes)
    chain = sorted(zip((k for code in codes for k in code.logical_dimensions), xs, zs))
    kept = logicals.take([pair[i] for i in (1, 2) for pair in chain])
    is_chain = all(later[0] % earlier[0] == 0 for earlier, later in pairwise(chain))
    snap = inherited(*(code.snap for code in codes))
    return Code.build(_joined([code.table for code in codes]), None, kept if is_chain else None, snap=snap)


def subcode(code: Code, logicals: Sequence[str | Operator]) -> Code:
    """The code with these commuting logicals as further stabilizers: Paulis such as "Z1", or physical operators.

    A Pauli among the `logicals` acts on the logical qudits of `code`.

    >>> subcode(simple_code(1, 6), ["Z^3"]).dimension
    3
    """
    check_code(code)

    def physical(item: object) -> Operator:
        if isinstance(item, Operator) and item.space == code.space != code.logical_space:
            return item
        return code.representative(to_pauli(item, code.logical_space))

    operators = [physical(item) for item in to_list(logicals, "the logicals")]
    if not operators:
        return code
    larger = Code.from_operators([*code.stabilizers, *operators])
    return Code.build(larger.table, snap=snap) if (snap := inherited(code.snap)) else larger


def concatenate(outer: Code, inner: Code | Sequence[Code | None]) -> Code:
    """Encode qudits of the outer code in inner codes that each hold one logical qudit of the right dimension.

    `inner` is one code for every qudit, or a list with a code or None for each. The modes of `outer` come first.

    >>> from lca_exact.constructions import qudit_code
    >>> concatenate(qudit_code(["XX", "ZZ"]), simple_code(3, 2))
    <Code: dimension 1 in 2 modes and qudits of dimensions 3, 3>
    """
    count = len(check_code(outer, "the outer code").qudits)
    given = [inner] * count if isinstance(inner, Code) else to_list(inner, "the inner codes", count)
    blocks = []
    for j, (block, c) in enumerate(zip(given, outer.qudits), 1):
        if block is None:
            bare = OperatorTable(PhaseSpace(0, [c]), ExactMatrix((0, 2)), fm.identity(2))
            block = Code.build(bare.take([]), None, bare)
        if check_code(block, "an inner code").logical_dimensions != (c,) or not block.group.has_full_rank:
            raise InvalidCodeError(f"qudit {j} has dimension {brief(c)}, but its inner code has {block.summary()}")
        blocks.append(block)
    logicals, xs, zs = _joined_logicals(blocks)
    paulis = logicals.take(xs + zs)
    # The inner logicals commute as the outer Paulis do, but their pairings may differ from those by whole numbers.
    excess = paulis.gram - outer.space.exact_qudit_form

    def encoded(table: OperatorTable) -> OperatorTable:
        phases = [a + b for a, b in zip(table.phases, product_phases(paulis.phases, excess, table.exact_powers))]
        return _beside_modes(table.shifts, paulis.combined(table.exact_powers, phases))

    stabilizers = _joined([block.table for block in blocks])
    stabilizers = _beside_modes(ExactMatrix((2 * outer.modes, len(stabilizers))), stabilizers)
    snap = inherited(outer.snap, *(block.snap for block in blocks))
    return Code.build(encoded(outer.table) + stabilizers, None, encoded(outer.logical_table), snap=snap)


def _beside_modes(shifts: ExactMatrix, table: OperatorTable) -> OperatorTable:
    """Each operator of the table, together with a displacement of further modes that come first."""
    first, count = shifts.shape[0] // 2, len(table)
    space = PhaseSpace(first + table.space.modes, table.space.qudits)
    parts = [(shifts, range(first)), (table.shifts, range(first, space.modes))]
    placed = [(part, places(modes, space.modes), range(count)) for part, modes in parts]
    return OperatorTable(space, ExactMatrix.placed((2 * space.modes, count), placed), table.exact_powers, table.phases)


def encode_in_gkp(outer: Code, qudits: Sequence[int] | None = None) -> Code:
    """Encode the qudits at these positions, counted from 0, in square GKP modes; by default all of them.

    `qudits` are the positions in the code `outer`.

    >>> from lca_exact.constructions import qudit_code
    >>> encode_in_gkp(qudit_code(["XXXX", "ZZZZ"]), [0, 1, 2])
    <Code: dimension 4 = 2 × 2 in 3 modes and a qudit of dimension 2>
    """
    count = len(check_code(outer).qudits)
    chosen = range(count) if qudits is None else to_integers(qudits, "the qudit positions", least=0)
    if any(j >= count for j in chosen):
        raise InputError(f"there is no qudit at position {quoted(max(chosen))}: the code has {count}, counted from 0")
    inner = {c: simple_code(1, c) for c in set(outer.qudits)}
    return concatenate(outer, [inner[c] if j in chosen else None for j, c in enumerate(outer.qudits)])
