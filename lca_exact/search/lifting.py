"""Short normal bases of an alternating form, and with them the lifting of symplectic maps from mod c to the integers.

L is Zⁿ with a rational form ω, and N ⊂ L holds the vectors whose pairings with L are all whole. Strong approximation
says that every automorphism of L/N that keeps ω mod 1 comes from one of L that keeps ω. We build it a pair at a time:
among the short vectors of the wanted classes, find two whose pairing generates all others, and pass to their
complement.
"""

from __future__ import annotations

import random
from collections.abc import Iterator
from itertools import count, islice
from typing import NamedTuple

from flint import fmpq, fmpq_mat, fmpz_mat

from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.surd import ZERO, Surd
from lca_exact.integer.bezout import centered
from lca_exact.integer.lattices import reduced_columns, solve_integer, split_kernel, unimodular_inverse
from lca_exact.search.forms import norm_of
from lca_exact.search.reduction import nearby_coefficients, reducing_change

_EFFORT = 32  # pairs compared at each step, times the dimension


class NormalBasis(NamedTuple):
    """Columns e₁, …, f₁, … with ω(e_j, f_j) = values[j], each value dividing the next."""

    values: list[fmpq]
    vectors: fmpz_mat


class _Search:
    """The part of L that is orthogonal to the pairs found so far, with lengths measured through an embedding."""

    def __init__(self, form: fmpq_mat, embedding: ExactMatrix | None) -> None:
        self.form = form
        self.embedding = ExactMatrix.of(fm.identity(form.nrows())) if embedding is None else embedding
        self.rest = self.reduced(fm.identity(form.nrows()))
        self.pairs: list[tuple[fmpz_mat, fmpz_mat, fmpq]] = []

    def reduced(self, basis: fmpz_mat) -> fmpz_mat:
        return basis * reducing_change(self.embedding @ basis)

    def nearest(self, vector: fmpz_mat, lattice: fmpz_mat, aim: fmpz_mat) -> fmpz_mat:
        """A point of vector + lattice near `aim`."""
        return vector - lattice * nearby_coefficients(self.embedding @ lattice, self.embedding @ (vector - aim))

    def candidates(self, start: fmpz_mat, lattice: fmpz_mat) -> Iterator[fmpz_mat]:
        """Points of start + lattice, moving slowly outward. A fixed share of all points will do, so this is short."""
        size = lattice.ncols()
        yield start
        for j in range(size):
            yield from (start + sign * fm.take(lattice, None, [j]) for sign in (1, -1))
        generator = random.Random(0)
        for attempt in count():
            reach, density = 1 + attempt // 16, (2 + attempt / 4) / size
            steps = [generator.randint(-reach, reach) * (generator.random() < density) for _ in range(size)]
            yield start + lattice * fmpz_mat(size, 1, steps)

    def add_pair(self, e_start: fmpz_mat, f_start: fmpz_mat, freedom: fmpz_mat, f_aim: fmpz_mat) -> None:
        """Find e and f, each equal to its start mod `freedom`, whose pairing generates all that remain."""
        numerators, denominator = (self.rest.transpose() * self.form * self.rest).numer_denom()
        value = fmpq(0)
        for entry in numerators.entries():
            value = value.gcd(fmpq(entry, denominator))

        def completed(e: fmpz_mat) -> tuple[fmpz_mat, fmpz_mat] | None:
            row = e.transpose() * self.form
            split = split_kernel(row * freedom)
            steps = solve_integer(row * freedom, fmpq_mat([[value]]) - row * f_start, split)
            if steps is None:
                return None
            return e, self.nearest(f_start + freedom * steps, self.reduced(freedom * split.kernel), f_aim)

        def size(pair: tuple[fmpz_mat, fmpz_mat]) -> Surd:
            return sum((norm_of(self.embedding @ vector) for vector in pair), ZERO)

        options = filter(None, map(completed, self.candidates(e_start, freedom)))
        e, f = min(islice(options, max(1, _EFFORT // self.form.nrows())), key=size)
        self.pairs.append((e, f, value))
        both = fm.beside(e, f).transpose() * self.form * self.rest
        self.rest = self.reduced(self.rest * split_kernel(both).kernel)

    def projected(self, vectors: fmpz_mat) -> fmpz_mat:
        """The vectors' components in the part that remains."""
        for e, f, value in self.pairs:
            along = f * (e.transpose() * self.form * vectors) - e * (f.transpose() * self.form * vectors)
            vectors = vectors - fm.as_integers(along / value)
        return vectors

    def basis(self) -> NormalBasis:
        columns = [pair[side].entries() for side in (0, 1) for pair in self.pairs]
        return NormalBasis([value for _, _, value in self.pairs], fm.from_columns(columns, self.form.nrows()))


def short_normal_basis(form: fmpq_mat, embedding: ExactMatrix | None = None) -> NormalBasis:
    """A normal basis of a nondegenerate form whose vectors are short when mapped by the embedding."""
    search = _Search(form, embedding)
    zero = fmpz_mat(form.nrows(), 1)
    while search.rest.ncols():
        search.add_pair(zero, zero, search.rest, zero)
    return search.basis()


def lift_automorphism(form: fmpq_mat, matrix: fmpz_mat, embedding: ExactMatrix | None = None) -> fmpz_mat:
    """A small integer W with Wᵀ·form·W = form that acts on L/N as the matrix does."""
    if embedding is None and matrix.transpose() * form * matrix == form:
        return matrix
    values, basis = short_normal_basis(form, embedding)
    pairs, inverse = len(values), unimodular_inverse(basis)
    orders = [value.q for value in values] * 2
    # In the normal basis N is the multiples of each vector's order. A vector of order 1 may go anywhere, best nowhere.
    rows = zip((inverse * matrix * basis).tolist(), orders)
    wanted = fm.from_rows([[centered(entry, order) for entry in row] for row, order in rows], 2 * pairs)
    wanted += fm.diagonal([int(order == 1) for order in orders])
    search = _Search(fm.paired(values), ExactMatrix.of(basis) if embedding is None else embedding @ basis)
    for j in range(pairs):
        e, f = (search.projected(fm.take(wanted, None, [i])) for i in (j, pairs + j))
        freedom = search.projected(fm.diagonal(orders))
        freedom = search.reduced(reduced_columns(freedom * split_kernel(freedom).image))
        e_aim, f_aim = (fm.take(wanted, None, [i]) for i in (j, pairs + j))
        search.add_pair(search.nearest(e, freedom, e_aim), f, freedom, f_aim)
    return basis * search.basis().vectors * inverse
