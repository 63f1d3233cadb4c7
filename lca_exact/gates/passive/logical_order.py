"""How many logical Cliffords a group of passive gates makes, on the logicals where no formula gives that number.

Those are the pure displacements, and the logicals at the primes of the listed part of the Pauli group. We write the
gates as integer matrices on the listed Paulis and on the lattice that holds every logical's displacement. Logical
classes are told apart by their commutators with the canonical logicals.
"""

from __future__ import annotations

from math import lcm, prod

import numpy as np
from flint import fmpq_mat, fmpz_mat

from lca_exact.codes.code import Code
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.gates.passive.backtracking import Subgroup
from lca_exact.gates.passive.gluing import Part
from lca_exact.gates.passive.image_order import Invertible, Reduction, image_order
from lca_exact.integer.coprime import coprime_part
from lca_exact.phase_space.table import OperatorTable

_SAFE_BITS = 16  # below this, products of a few matrices fit in a machine word


def _block_diagonal(first: fm.FlintMatrix, second: fm.FlintMatrix) -> fmpq_mat:
    upper = fm.beside(first, fmpz_mat(first.nrows(), second.ncols()))
    return fm.above(upper, fm.beside(fmpz_mat(second.nrows(), first.ncols()), second))


def _inverse(part: Part, clifford: fmpz_mat) -> fmpz_mat:
    """J⁻¹·Vᵀ·J, where J pairs each qudit's X and Z to weight/n."""
    inverse_form = fm.paired([-n * pow(weight, -1, n) for n, weight in zip(part.space.qudits, part.weights)])
    return fm.as_integers(inverse_form * clifford.transpose() * part.form)


def _visible_logicals(code: Code, listed: Part) -> tuple[fmpq_mat, fmpz_mat]:
    """Generators' displacements, and their listed Paulis. Short ones come first, as their orbits are short."""
    lattices = listed.lattices
    pure = lattices.basis @ lattices.dual
    norms = (pure.T @ pure).quadratic_values(fm.identity(lattices.size))
    shifts = fm.take(lattices.dual, None, sorted(range(lattices.size), key=norms.__getitem__))
    powers = fmpz_mat(listed.identity.nrows(), lattices.size)
    if not listed.space.qudits:
        return shifts, powers
    # This power of a logical acts on no other part of the Pauli group.
    power = coprime_part(lcm(*code.qudits), prod(listed.space.qudits))
    others = code.logical_table.combined(fm.identity(len(code.logical_table)) * power)
    shifts = fm.beside(shifts, (lattices.coordinates @ others.shifts).to_flint())
    return shifts, fm.beside(powers, listed.space.modulo(listed.projection * others.powers))


def visible_order(code: Code, listed: Part, group: Subgroup[tuple[fmpz_mat, fmpz_mat]]) -> int:
    """For a group whose generators are isometries, each with its Clifford matrix on the listed part."""
    if code.dimension == 1 or group.order == 1:
        return 1
    lattices, size = listed.lattices, listed.identity.nrows()
    ambient = lattices.reduced((lattices.pure.transpose() * lattices.form).inv())
    into_ambient = ambient.inv()
    shifts, powers = _visible_logicals(code, listed)
    vectors = fm.above(into_ambient * shifts, powers)
    units = OperatorTable(
        code.space,
        ExactMatrix.beside(lattices.basis @ ambient, ExactMatrix((lattices.size, size))),
        fm.beside(fmpz_mat(len(code.space.moduli), lattices.size), listed.embedding),
    )
    pairings, modulus = code.logical_table.pairing(units).to_flint().numer_denom()

    def written(isometry: fm.FlintMatrix, clifford: fmpz_mat) -> fmpq_mat:
        return _block_diagonal(into_ambient * isometry * ambient, listed.space.modulo(clifford))

    forward = [written(isometry, clifford) for isometry, clifford in group.generators]
    backward = [
        written(fmpq_mat(isometry).inv(), _inverse(listed, clifford)) for isometry, clifford in group.generators
    ]
    bits = max(modulus.bit_length(), *map(fm.height_bits, [vectors, pairings, *forward, *backward]))

    def array(matrix: fm.FlintMatrix) -> np.ndarray:
        rows = [[int(entry) for entry in row] for row in fm.as_integers(matrix).tolist()]
        return np.array(rows, np.int64 if bits < _SAFE_BITS else object)

    generators = [Invertible(array(a), array(b)) for a, b in zip(forward, backward)]
    classes = Reduction(array(pairings), int(modulus))
    return image_order(generators, group.order, listed.space.moduli, array(vectors), classes)
