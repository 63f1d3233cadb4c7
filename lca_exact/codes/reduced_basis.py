"""The same code on short generators, none of them redundant.

The stabilizer group is a lattice of shifts times a finite group that acts on the qudits alone. The first gets an
LLL-reduced basis, and from the second we drop generators while a relation has one of them to the power 1.
"""

from __future__ import annotations

from math import gcd

from lca_exact.codes.code import Code
from lca_exact.codes.group import StabilizerGroup
from lca_exact.exact import flint_matrices as fm
from lca_exact.integer.lattices import split_kernel
from lca_exact.phase_space.table import OperatorTable
from lca_exact.search.reduction import reducing_change


def _without_redundant(table: OperatorTable) -> OperatorTable:
    """Those of some commuting operators that the others do not generate. Earlier ones are preferred."""
    table = table.take([j for j, powers in enumerate(fm.columns_of(table.powers)) if any(powers)])
    if not len(table):
        return table
    relations, kept = StabilizerGroup(table).radical.relations, []
    for j in reversed(range(len(table))):
        powers = fm.take(relations, [j])
        if gcd(*map(int, powers.entries())) == 1:
            relations *= split_kernel(powers).kernel
        else:
            kept.append(j)
    return table.take(kept[::-1])


def on_reduced_basis(code: Code) -> Code:
    """An equal code, whose generators with shifts come first. At full rank, there are two of those for each mode."""
    table = code.table
    split = split_kernel(table.shifts.coordinates()[1])
    moving = table.products(split.image * reducing_change(table.shifts @ split.image)).reduced()
    still = _without_redundant(table.products(split.kernel).reduced())
    return Code.build(moving + still, None, code.chosen_logicals, code.notes, code.snap)
