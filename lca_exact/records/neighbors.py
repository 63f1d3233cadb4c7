"""Walks through sublattices and superlattices that keep a lattice's symmetries, to reach a wanted gluing.

At a prime ℓ the form's values have exponents v₁ ≤ … ≤ v_p. A sublattice of index ℓ raises one of them, and the same
step on the dual lattice lowers one. The symmetries survive if the functionals that cut out the sublattice are a
submodule mod ℓ, and a small one is found as in the MeatAxe (Parker, 1984). On a product of GKP qubits this walk picks
a random stabilizer code, and with a cyclic shift among the symmetries a random cyclic code.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import lcm
from typing import NamedTuple

import numpy as np
from flint import fmpq, fmpq_mat, fmpz_mat, nmod_mat

from lca_exact.exact import flint_matrices as fm
from lca_exact.integer.lattices import reduced_columns
from lca_exact.records.gluings import factors, valuation
from lca_exact.records.shapes import Lost, Shape

_PATIENCE = 6  # steps in a row that may fail


class _Lattice(NamedTuple):
    """A basis over the one that the walk began with, and on it the form and the symmetries."""

    basis: fmpq_mat
    form: fmpq_mat
    actions: list[fmpq_mat]

    def changed(self, change: fmpz_mat) -> _Lattice:
        inverse = change.inv() if self.actions else change
        actions = [inverse * action * change for action in self.actions]
        return _Lattice(self.basis * change, change.transpose() * self.form * change, actions)

    def dual(self) -> _Lattice:
        actions = [action.inv().transpose() for action in self.actions]
        return _Lattice(self.basis.inv().transpose(), self.form.inv(), actions)


def _kernel(functionals: nmod_mat) -> tuple[fmpz_mat, int]:
    """A basis of the integer vectors on which the rows vanish mod the prime, and the rank of the rows."""
    (echelon, rank), size = functionals.rref(), functionals.ncols()
    basis, pivot = fm.identity(size), 0
    for row in range(rank):
        while not echelon[row, pivot]:
            pivot += 1
        basis[pivot, pivot] = functionals.modulus()
        for j in range(pivot + 1, size):
            basis[pivot, j] = -int(echelon[row, j])
    return basis, rank


def _levels(form: fmpq_mat, prime: int) -> tuple[list[int], dict[int, nmod_mat]]:
    """The exponents in order, and for each one columns that span the functionals which raise it or a lower one."""
    matrix, denominator = form.numer_denom()
    level, exponents, spans = -valuation(denominator, prime), list[int](), {}
    while True:
        spans[level] = nmod_mat(matrix, prime)
        exponents += [level] * (spans[level].rank() // 2 - len(exponents))
        if 2 * len(exponents) == form.nrows():
            return exponents, spans
        matrix, level = matrix * _kernel(spans[level])[0] / prime, level + 1


def _small_submodule(span: nmod_mat, actions: list[fmpq_mat], random: np.random.Generator) -> nmod_mat:
    """Rows that span a random, and mostly minimal, invariant space of functionals within the span of these columns."""
    size, prime = span.nrows(), span.modulus()
    row = nmod_mat(1, size, random.integers(prime, size=size).tolist(), prime) * span.transpose()
    matrices = [nmod_mat(action.numer_denom()[0], prime) for action in actions]
    mixed = [matrices[0] * matrices[-1] + matrices[random.integers(len(matrices))]] if len(matrices) > 1 else []
    for element in matrices + mixed:
        divisors = [factor for factor, times in element.minpoly().factor()[1] for _ in range(times)]
        for n in random.permutation(len(divisors)):  # in the end one irreducible factor kills the row
            image = row * 0
            for coefficient in reversed(divisors[n].coeffs()):
                image = image * element + row * coefficient
            row = image if image.rank() else row
    rows, waiting = list[object](), [row]
    while waiting:
        row = waiting.pop()
        count = len(rows) // size + 1
        if nmod_mat(count, size, rows + row.entries(), prime).rank() == count:
            rows += row.entries()
            waiting += [row * matrix for matrix in matrices]
    return nmod_mat(len(rows) // size, size, rows, prime)


def _thinned(lattice: _Lattice, span: nmod_mat, random: np.random.Generator) -> _Lattice:
    return lattice.changed(_kernel(_small_submodule(span, lattice.actions, random))[0])


def _raised(lattice: _Lattice, prime: int, wanted: list[int], random: np.random.Generator) -> _Lattice:
    """A sublattice in which no exponent is below the wanted one. It overshoots only when it must."""
    (exponents, spans), failures = _levels(lattice.form, prime), 0
    while low := [have for have, want in zip(exponents, wanted) if have < want]:
        trial = _thinned(lattice, spans[low[0] if failures % 2 else low[-1]], random)
        after, new_spans = _levels(trial.form, prime)
        overshoots = any(new > max(have, want) for new, have, want in zip(after, exponents, wanted))
        if after != exponents and (not overshoots or (failures >= _PATIENCE and lattice.actions)):
            lattice, exponents, spans, failures = trial, after, new_spans, 0
        elif (failures := failures + 1) > 10 * _PATIENCE:
            raise Lost
    return lattice


def _walked(lattice: _Lattice, prime: int, wanted: list[int], random: np.random.Generator) -> _Lattice:
    for _ in range(2):
        lattice = _raised(lattice, prime, wanted, random)
        if _levels(lattice.form, prime)[0] != wanted:
            lattice = _raised(lattice.dual(), prime, [-want for want in reversed(wanted)], random).dual()
        if _levels(lattice.form, prime)[0] == wanted:
            return lattice
    raise Lost


def reglued(shape: Shape, values: Sequence[fmpq], random: np.random.Generator, detours: Sequence[int] = ()) -> Shape:
    """A nearby lattice whose form has these values. Raises `Lost` if the symmetries seem to allow none.

    The walk begins with a random step down at each prime in `detours`.
    """
    form = fmpq_mat(shape.pairings().tolist()) / shape.denominator
    actions = [fmpq_mat(action.tolist()) for action in shape.actions()]
    lattice = _Lattice(fm.identity(form.nrows(), fmpq_mat), form, actions)
    primes = {*detours, *factors(form.det().p * shape.denominator * values[0].q * values[-1].p)}
    for prime in detours:
        spans = _levels(lattice.form, prime)[1]
        lattice = _thinned(lattice, spans[min(spans)], random)
    for prime in sorted(primes, reverse=True):
        wanted = [valuation(value.p, prime) - valuation(value.q, prime) for value in values]
        lattice = _walked(lattice, prime, wanted, random)
    numerators, denominator = lattice.basis.numer_denom()
    change = np.array(reduced_columns(numerators).tolist(), dtype=float) / float(denominator)
    return Shape(shape.basis @ change, lcm(*(int(value.q) for value in values)), shape.symmetries).settled()
