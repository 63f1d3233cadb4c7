"""The lattices that a code has on its modes, and the integer matrices that keep them, their metric and their form."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterable
from functools import cached_property
from math import gcd, prod
from typing import TypeVar

import numpy as np
from flint import fmpq_mat, fmpz, fmpz_mat, nmod_mat

from lca_exact.codes.code import Code
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.gates.passive.backtracking import Backtracking, Points, Subgroup, scrambled
from lca_exact.gates.passive.short_vectors import short_vectors
from lca_exact.integer.lattices import split_kernel
from lca_exact.phase_space.space import mode_pairing
from lca_exact.running.budget import Budget
from lca_exact.search.reduction import reducing_change

Element = TypeVar("Element")
_PRIME_BELOW = 2**25  # so that a sum of thousands of products of residues fits in a machine word


def _residues(matrix: fmpz_mat, prime: int) -> np.ndarray:
    entries = map(int, nmod_mat(matrix, prime).entries())
    return np.fromiter(entries, np.int64).reshape(matrix.nrows(), matrix.ncols())


def _prime_for(matrices: Iterable[fmpz_mat]) -> int:
    """A large prime mod which these matrices stay invertible, so that different vectors stay different."""
    determinant = prod(matrix.det() for matrix in matrices)
    return next(n for n in range(_PRIME_BELOW, 1, -1) if fmpz(n).is_prime() and determinant % n)


class ModeLattices:
    """`basis` spans the stabilizers' displacements L, and everything else is in its coordinates.

    Column j of `paulis` is the qudit part of a stabilizer with the displacement of column j. It is unique up to the
    stabilizers with no displacement, which `still` generates. `pure` spans L₀, the stabilizers with no qudit part.
    """

    def __init__(self, code: Code) -> None:
        table, space = code.table, code.space
        split = split_kernel(table.shifts.coordinates()[1])
        image = split.image * reducing_change(table.shifts @ split.image)
        self.basis = table.shifts @ image
        self.paulis, self.still = space.modulo(table.powers * image), space.modulo(table.powers * split.kernel)
        self.size = image.ncols()
        self.form: fmpq_mat = mode_pairing(self.basis, self.basis).to_flint()
        self.metric = self.basis.T @ self.basis
        self.pure = fm.identity(self.size)
        if self.paulis:
            relations = split_kernel(fm.beside(self.paulis, self.still, fm.diagonal(space.moduli))).kernel
            spanning = fm.take(relations, range(self.size))
            self.pure = self.reduced(spanning * split_kernel(spanning).image)
        self.classes: fmpq_mat = fmpq_mat(self.pure).inv()  # mod 1, it sends a vector to its class in L/L₀

    def reduced(self, lattice: fm.FlintMatrix) -> fm.FlintMatrix:
        return lattice * reducing_change(self.basis @ lattice)

    @cached_property
    def dual(self) -> fmpq_mat:
        """The displacements that commute with every stabilizer."""
        return self.reduced(self.form.inv())

    @cached_property
    def coordinates(self) -> ExactMatrix:
        """The inverse of `basis`, found with no division by roots."""
        return ExactMatrix.of(self.form.inv()) @ mode_pairing(self.basis, ExactMatrix.of(fm.identity(self.size)))

    def is_isometry(self, change: fmpz_mat) -> bool:
        """Whether it is orthogonal and symplectic, and keeps L₀."""
        return (
            change.transpose() * self.form * change == self.form
            and fm.integral(self.classes * change * self.pure) is not None
            and ExactMatrix.of(change.transpose()) @ self.metric @ change == self.metric
        )

    def _hashed_form(self) -> fmpz_mat:
        """A combination of the form and of the metric's part at each root, all of which an isometry keeps."""
        generator, total = random.Random(0), fmpz_mat(self.size, self.size)
        parts: dict[object, fmpq_mat] = {None: self.form}
        for i, row in enumerate(self.metric.surds()):
            for j, entry in enumerate(row):
                for radical, value in entry.terms:
                    parts.setdefault(radical, fmpq_mat(self.size, self.size))[i, j] = value
        for part in parts.values():
            total += _primitive(part) * generator.randrange(1, _PRIME_BELOW)
        return total

    def search(self, found: Subgroup[Element], lifted: Callable[[fmpz_mat], Element | None], budget: Budget) -> None:
        """Grow `found` to the group of the isometries that `lifted` accepts."""
        own = short_vectors(self.basis, budget)
        layers = [(fm.identity(self.size), layer) for layer in own.layers]
        # Vectors of the other two lattices show the search what those of L alone would leave to the final test.
        for lattice in [self.pure] + [self.dual] * (not own.generate):
            if abs((integers := _primitive(lattice)).det()) != 1:
                layers += [(integers, layer) for layer in short_vectors(self.basis @ lattice, budget).layers]
        prime = _prime_for([_primitive(self.form), *(lattice for lattice, _ in layers)])
        blocks = [(_residues(lattice, prime) @ _residues(layer, prime) % prime).T for lattice, layer in layers]
        points = Points(np.ascontiguousarray(np.vstack(blocks)), _residues(self._hashed_form(), prime), prime)
        norms = ((points.vectors @ points.form % prime * points.vectors).sum(axis=1) % prime).astype(np.uint64)
        kinds = np.repeat(np.arange(len(blocks), dtype=np.uint64), [len(block) for block in blocks])
        vectors = own.layers[0] if len(own.layers) == 1 else fm.beside(*own.layers)
        frame = _independent_columns(vectors)
        from_frame = fmpq_mat(fm.take(vectors, None, frame)).inv()

        def accept(permutation: np.ndarray) -> Element | None:
            images = permutation[frame].tolist()
            change = fm.integral(fm.take(vectors, None, images) * from_frame) if max(images) < vectors.ncols() else None
            if change is None or not self.is_isometry(change):
                return None
            # The order rests on the permutation, so it must be this matrix's own.
            is_own = np.array_equal(points.vectors[permutation], points.vectors @ _residues(change, prime).T % prime)
            return lifted(change) if is_own else None

        Backtracking(points, scrambled(scrambled(norms) + kinds), budget).grow(found, accept)


def _primitive(matrix: fm.FlintMatrix) -> fmpz_mat:
    """The least integer multiple."""
    numerators = fmpq_mat(matrix).numer_denom()[0]
    return fm.as_integers(fmpq_mat(numerators) / gcd(*map(int, numerators.entries())))


def _independent_columns(vectors: fmpz_mat) -> list[int]:
    """The places of a basis among the columns. A random few mostly hold one."""
    generator, count = random.Random(0), 4 * vectors.nrows()
    while True:
        sample = sorted(generator.sample(range(vectors.ncols()), min(count, vectors.ncols())))
        if len(pivots := fm.pivot_columns(fm.take(vectors, None, sample))) == vectors.nrows():
            return [sample[n] for n in pivots]
        count *= 4
