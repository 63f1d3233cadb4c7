"""A finite code one prime at a time. Its parts at different primes are independent, and remainders join their maps."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from math import lcm
from typing import NamedTuple

import numpy as np
from flint import fmpz_mat

from lca_exact.exact import flint_matrices as fm
from lca_exact.gates.normal_form_arithmetic import (
    Array,
    FactorFound,
    Module,
    Ring,
    check_prime,
    power_in,
    smaller_bases,
)
from lca_exact.gates.normal_form_gluing import FiniteMap, Gluing


def _places(dimensions: Sequence[int], base: int) -> list[int]:
    return [i for i, c in enumerate([*dimensions, *dimensions]) if c % base == 0]


def _module(ring: Ring, dimensions: Sequence[int]) -> Module:
    """The Paulis of qudits, with each power taken mod the base's share of its dimension."""
    shares = [(c, share) for c in dimensions if (share := power_in(c, ring.base)) > 1]
    count = len(shares)
    form = ring.zeros(2 * count, 2 * count)
    for i, (c, share) in enumerate(shares):
        # In the partial fractions of 1/c, this is the numerator over the modulus.
        form[i, count + i] = pow(c // share, -1, share) * (ring.modulus // share)
    return Module(ring, [share for _, share in shares] * 2, (form - form.T) % ring.modulus)


class LocalCode:
    """The part of a finite code at one base. Vectors are rows, with the coordinates of `modes` before `qudits`."""

    def __init__(self, gluing: Gluing, ring: Ring) -> None:
        self.ring, dimensions, qudits = ring, gluing.dimensions, gluing.space.qudits
        self.modes, self.qudits = _module(ring, dimensions), _module(ring, qudits)
        self.mode_places, self.qudit_places = _places(dimensions, ring.base), _places(qudits, ring.base)
        self._places = self.mode_places + [2 * len(dimensions) + i for i in self.qudit_places]
        self.checks = self._rows(gluing.qudit_checks, self.qudit_places, self.qudits)
        self.rotors = self._rows(gluing.rotors.powers, self.qudit_places, self.qudits)
        self.moving = self.vectors(fm.above(gluing.glue, gluing.moving.powers))

    def _rows(self, columns: fmpz_mat, places: list[int], module: Module) -> Array:
        rows = [[column[i] % order for i, order in zip(places, module.orders)] for column in fm.columns_of(columns)]
        return self.ring.array(rows, len(places))

    def vectors(self, columns: fmpz_mat) -> Array:
        """Our part of some vectors of B ⊕ A."""
        return self._rows(columns, self._places, self.whole)

    @cached_property
    def whole(self) -> Module:
        form = np.vstack([self.on_modes(self.modes.form), self.on_qudits(self.qudits.form)])
        return Module(self.ring, [*self.modes.orders, *self.qudits.orders], form)

    def on_modes(self, vectors: Array) -> Array:
        return np.hstack([vectors, self.ring.zeros(len(vectors), self.qudits.size)])

    def on_qudits(self, vectors: Array) -> Array:
        return np.hstack([self.ring.zeros(len(vectors), self.modes.size), vectors])

    def mode_parts(self, vectors: Array) -> Array:
        return vectors[:, : self.modes.size]

    def qudit_parts(self, vectors: Array) -> Array:
        return vectors[:, self.modes.size :]

    @cached_property
    def stabilizers(self) -> Array:
        return np.vstack([self.on_qudits(self.checks), self.on_qudits(self.rotors), self.moving])

    @property
    def is_square_free(self) -> bool:
        return all(order == self.ring.base for order in self.qudits.orders)


class LocalMap(NamedTuple):
    """Row i of each matrix is the image of unit vector i."""

    on_modes: Array
    on_qudits: Array


class Unmatched(Exception):
    """No map was found at these bases."""

    def __init__(self, *bases: int) -> None:
        self.bases = bases


def _add_share(
    total: fmpz_mat, images: Array, sources: list[int], targets: list[int], moduli: Sequence[int], base: int
) -> None:
    """Add a matrix that is the local one at this base, and zero at the others."""
    for column, i in enumerate(targets):
        share = power_in(moduli[i], base)
        rest = moduli[i] // share
        idempotent = rest * pow(rest, -1, share)
        for j, entry in zip(sources, images[:, column].tolist()):
            total[i, j] = (total[i, j] + entry * idempotent) % moduli[i]


def matched(first: Gluing, second: Gluing, match: Callable[[LocalCode, LocalCode], LocalMap]) -> FiniteMap:
    """Join the maps that `match` finds at each base, for two codes with the same register and mode form."""
    exponent = lcm(*first.dimensions, *second.dimensions, *first.space.qudits)
    size = 2 * len(first.dimensions)
    total = FiniteMap(fmpz_mat(size, size), fmpz_mat(len(second.space.moduli), len(first.space.moduli)))
    bases = [exponent] * (exponent > 1)
    failures: list[int] = []
    while bases:
        base = bases.pop()
        try:
            ring = Ring(base, power_in(exponent, base))
            ours, theirs = LocalCode(first, ring), LocalCode(second, ring)
            if ours.modes.orders != theirs.modes.orders:
                check_prime(base)
                raise Unmatched(base)
            local = match(ours, theirs)
        except Unmatched:
            failures.append(base)
            continue
        except FactorFound as found:
            bases += smaller_bases(base, found.factor)
            continue
        _add_share(total.on_modes, local.on_modes, ours.mode_places, theirs.mode_places, second.dimensions * 2, base)
        _add_share(total.on_qudits, local.on_qudits, ours.qudit_places, theirs.qudit_places, second.space.moduli, base)
    if failures:
        raise Unmatched(*failures)
    return total
