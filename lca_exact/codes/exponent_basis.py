"""A basis of exponent vectors that splits a group's generators into pairs, rotors and relations.

Any group gets one from the alternating Smith form of its Gram matrix. On hundreds of sparse checks, that form's
entries grow to a thousand bits. But such a code has local generators that span everything, up to a small
denominator. So we first bring the others to an echelon form modulo those, on which the Smith form has little to do.
If the generators are mixed so that none is local, we first add the least multiple of each axis that the lattice holds.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property, reduce
from math import lcm

from flint import fmpq, fmpq_mat, fmpz, fmpz_mat

from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.sparse import Vector, add_multiple, combination, transposed
from lca_exact.integer.hermite import modular_hermite_form, triangular_coefficients
from lca_exact.integer.lattices import KernelSplit, split_kernel, unimodular_inverse
from lca_exact.integer.smith import AlternatingSmithForm
from lca_exact.phase_space.table import OperatorTable

_MANY_GENERATORS = 100
_MOST_MODULUS_BITS = 32
_LARGEST_BLOCK = 12  # modes and qudits


class ExponentBasis:
    """`pairs` are e₁, …, f₁, …, with pairings `invariants`. `sides` tells X from Z in a CSS code."""

    def __init__(self, table: OperatorTable, sides: Sequence[int] | None) -> None:
        self._smith = smith = AlternatingSmithForm(table.gram, sides)
        self.invariants = tuple(int(value) for value in smith.values)
        self.pairs = smith.inverse.take(None, range(smith.rank))
        radical = smith.inverse.take(None, range(smith.rank, len(table)))
        # What pairs to zero with each c·e has no qudit part, so the shifts tell rotors from relations.
        self._split = split_kernel((table.shifts @ radical).coordinates()[1])
        self.rotors, self.relations = radical @ self._split.image, radical @ self._split.kernel

    @property
    def matrix(self) -> ExactMatrix:
        """The unimodular matrix [e | f | rotors | relations]."""
        return ExactMatrix.beside(self.pairs, self.rotors, self.relations)

    @cached_property
    def inverse(self) -> ExactMatrix:
        transform, rank = self._smith.transform, self._smith.rank
        rest = ExactMatrix.of(unimodular_inverse(self._split.change)) @ transform.take(range(rank, transform.shape[0]))
        return ExactMatrix.above(transform.take(range(rank)), rest)


class _EchelonBasis(ExponentBasis):
    """The same, by way of the echelon form. Generator j is Σ coordinates[j][i]·(generator local[i])/modulus."""

    def __init__(
        self,
        table: OperatorTable,
        sides: Sequence[int] | None,
        local: list[int],
        coordinates: list[Vector],
        modulus: int,
    ) -> None:
        size, rank = len(table), len(local)
        others = sorted(set(range(size)) - set(local))
        # Each other generator carries a column of its own, so that the echelon form records how its rows were made.
        self._rows = list(coordinates)
        for n, j in enumerate(others):
            self._rows[j] = coordinates[j] | {rank + n: 1}
        self._echelon = modular_hermite_form([self._rows[j] for j in others], size, modulus)
        exponents = []
        for row in self._echelon:
            chosen = {others[i - rank]: value for i, value in row.items() if i >= rank}
            rest = dict(row)
            add_multiple(rest, -1, combination(self._rows, chosen))
            exponents.append(chosen | {local[i]: value // modulus for i, value in rest.items()})
        basis = ExactMatrix.from_sparse_columns(exponents[:rank], size)
        # A row's vector is its first part alone, over the local generators.
        short = [{local[i]: value for i, value in row.items() if i < rank} for row in self._echelon[:rank]]
        scaled = ExactMatrix.from_sparse_columns(short, size)
        gram = (scaled.T @ table.gram.take(None, local)) @ scaled.take(local) * (1 / fmpq(modulus) ** 2)
        smith = AlternatingSmithForm(gram, sides and [sides[j] for j in local])
        self.invariants = tuple(int(value) for value in smith.values)
        self.pairs, self._gram = basis @ smith.inverse, table.gram
        self.rotors, self.relations = ExactMatrix((size, 0)), ExactMatrix.from_sparse_columns(exponents[rank:], size)

    @cached_property
    def inverse(self) -> ExactMatrix:
        size, rank = self.pairs.shape
        columns = [triangular_coefficients(self._echelon, row) for row in self._rows]
        on_relations = ExactMatrix.from_sparse_columns(columns, size).take(range(rank, size))
        return ExactMatrix.above(_on_pairs(self, self._gram), on_relations)


class _UnmixedBasis(ExponentBasis):
    """The same, from the basis of other generators of the lattice. `exponents` gives each of those over ours."""

    def __init__(self, table: OperatorTable, split: KernelSplit, exponents: fmpz_mat, other: ExponentBasis) -> None:
        self.invariants, self.pairs = other.invariants, ExactMatrix.of(exponents) @ other.pairs
        self.rotors, self.relations = ExactMatrix((len(table), 0)), ExactMatrix.of(split.kernel)
        self._split, self._gram = split, table.gram

    @cached_property
    def inverse(self) -> ExactMatrix:
        size, rank = self.pairs.shape
        on_relations = fm.take(unimodular_inverse(self._split.change), range(rank, size))
        return ExactMatrix.above(_on_pairs(self, self._gram), on_relations)


def _on_pairs(basis: ExponentBasis, gram: ExactMatrix) -> ExactMatrix:
    """A generator's coefficient on each pair shows in its pairing with the pair's other half."""
    return ExactMatrix.paired([fmpq(-1, value) for value in basis.invariants]) @ (basis.pairs.T @ gram)


def css_sides(table: OperatorTable) -> list[int] | None:
    """For a CSS code, 0 for each generator made of position shifts and X, and 1 for each made of the others."""
    p, k = table.space.modes, len(table.space.qudits)
    rows, lines = table.vectors.sparse_coordinates()
    side_of_line = [int(p <= i < 2 * p or i >= 2 * p + k) for i in rows]
    touched = [{side_of_line[i] for i in column} for column in transposed(lines, len(table))]
    if any(len(sides) > 1 for sides in touched):
        return None
    return [max(sides, default=0) for sides in touched]


def _local_blocks(table: OperatorTable) -> list[list[int]] | None:
    """Small blocks of modes and qudits that cover the space, each as generators inside it that span it; or None."""
    rows, lines = table.vectors.sparse_coordinates()
    columns = transposed(lines, len(table))
    supports = [{table.space.system_of(rows[i]) for i in column} for column in columns]
    systems = table.space.modes + len(table.space.qudits)
    blocks: list[tuple[frozenset[int], tuple[int, ...]]] = [(frozenset([s]), ()) for s in range(systems)]
    for j in sorted(range(len(table)), key=lambda j: len(supports[j])):
        met = {blocks[s] for s in supports[j]}
        inside = frozenset(s for block, _ in met for s in block)
        chosen = (*sorted(i for _, generators in met for i in generators), j)
        if not met or len(chosen) > 2 * len(inside):
            continue
        if len(inside) > _LARGEST_BLOCK:
            return None
        used = sorted({i for n in chosen for i in columns[n]})
        if fmpq_mat([[columns[n].get(i, 0) for i in used] for n in chosen]).rank() == len(chosen):
            for s in inside:
                blocks[s] = (inside, chosen)
    if any(len(generators) < 2 * len(inside) for inside, generators in blocks):
        return None
    return [list(generators) for _, generators in dict.fromkeys(blocks)]


def _by_echelon(table: OperatorTable, sides: Sequence[int] | None) -> ExponentBasis | None:
    """The basis, if local generators span the space up to a small denominator."""
    if (blocks := _local_blocks(table)) is None:
        return None
    blocks = [sorted(block, key=lambda j: sides[j] if sides else 0) for block in blocks]
    # With X first to last and then Z last to first, the pivots of commuting checks never fall on both of one qudit.
    local = [j for block in blocks for j in block[: len(block) // 2]]
    local += [j for block in reversed(blocks) for j in block[len(block) // 2 :]]
    place, gram = {j: i for i, j in enumerate(local)}, table.gram.sparse_rows()
    over_local: list[Vector] = [{} for _ in local]
    for block in blocks:
        form = fmpq_mat([[gram[i].get(j, 0) for j in block] for i in block])
        if not form.det():
            return None
        for i, row in zip(block, fm.sparse_rows(form.inv())):
            over_local[place[i]] = combination(gram, {block[n]: value for n, value in row.items()})
    modulus = lcm(*{int(value.q) for row in over_local for value in row.values()})
    if modulus.bit_length() > _MOST_MODULUS_BITS:
        return None
    whole = [{j: int((value * modulus).p) for j, value in row.items()} for row in over_local]
    return _EchelonBasis(table, sides, local, transposed(whole, len(table)), modulus)


def _by_unmixing(table: OperatorTable) -> ExponentBasis | None:
    """The basis, if the lattice has full rank and holds a small multiple of each axis."""
    rows, coordinates = table.vectors.coordinates()
    size = table.vectors.shape[0]
    independent = fm.pivot_columns(coordinates)
    if rows != list(range(size)) or len(independent) < size:  # an axis has several roots, or is out of reach
        return None
    _, denominator = fmpq_mat(fm.take(coordinates, None, independent)).inv().numer_denom()
    if denominator.bit_length() > _MOST_MODULUS_BITS:  # the Hermite form would cost more than it saves
        return None
    split = split_kernel(coordinates)
    axes = []
    for column in fm.columns_of((coordinates * split.image).inv()):
        multiples, _ = fmpq_mat([column]).numer_denom()
        common = reduce(fmpz.gcd, multiples.entries())
        axes.append([entry // common for entry in multiples.entries()])
    exponents = split.image * fm.beside(fm.from_columns(axes, size), fm.identity(size))
    unmixed = table.combined(exponents)
    other = _by_echelon(unmixed, css_sides(unmixed))
    return other and _UnmixedBasis(table, split, exponents, other)


def exponent_basis(table: OperatorTable, sides: Sequence[int] | None) -> ExponentBasis:
    """For commuting generators, with the vectors c·e among them."""
    if len(table) < _MANY_GENERATORS:
        return ExponentBasis(table, sides)
    return _by_echelon(table, sides) or _by_unmixing(table) or ExponentBasis(table, sides)
