"""A bounded search for a map of finite codes, at a prime whose square divides a qudit dimension.

That a map g and its adjoint both keep the stabilizers is a linear condition on g. That g keeps the pairings is
quadratic, but for one vector e it is linear once g(e) is chosen. So choose the images of the unit vectors one by one,
each at random from those that the linear conditions still allow, and start again at a dead end. The seeds are fixed.
"""

from __future__ import annotations

import random
from itertools import product
from math import gcd
from typing import NamedTuple

import numpy as np
from flint import fmpz_mat

from lca_exact.gates.normal_form_arithmetic import Array, Echelon, check_prime
from lca_exact.gates.normal_form_primes import LocalCode, LocalMap, Unmatched

_MOST_UNKNOWNS = 1700  # the entries of the two matrices at one prime
_WORK = 10**9  # the starts, times the cube of the unknowns
_MOST_STARTS = 12
_TRIES = 24  # for each vector


class _Condition(NamedTuple):
    """The images of `sources` pair with `partners` to `values`."""

    sources: Array
    partners: Array
    values: Array


class _Maps(NamedTuple):
    """The linear maps to `target` that are `point` plus a combination of `steps`. Each row is a flattened matrix."""

    target: LocalCode
    point: Array
    steps: Array

    def pairings(self, maps: Array, condition: _Condition) -> Array:
        ring = self.target.ring
        partners = ring.times(self.target.whole.form, condition.partners.T)
        size = self.target.whole.size
        matrices = maps.reshape(len(maps), size, size)
        if len(condition.sources) <= len(condition.partners):
            values = ring.times(ring.times(condition.sources, matrices), partners)
        else:
            values = ring.times(condition.sources, ring.times(matrices, partners))
        return values.reshape(len(maps), condition.values.size)

    def meeting(self, *conditions: _Condition) -> _Maps | None:
        """Those of the maps that meet the conditions, if any do."""
        ring, maps = self.target.ring, self
        for condition in conditions:
            echelon = Echelon(ring, self.pairings(maps.steps, condition), maps.steps)
            step = echelon.solve(condition.values.reshape(1, -1) - self.pairings(maps.point, condition))
            if step is None:
                return None
            orders = np.tile(np.array(self.target.whole.orders, dtype=step.dtype), self.target.whole.size)
            steps = echelon.kernel % orders
            maps = _Maps(self.target, (maps.point + step) % orders, steps[(steps != 0).any(axis=1)])
        return maps

    def sample(self, source: Array, generator: random.Random) -> Array:
        """The image of a vector under one of the maps, at random."""
        ring = self.target.ring
        weights = ring.array([[generator.randrange(ring.modulus) for _ in self.steps]], len(self.steps))
        chosen = (self.point + weights @ self.steps) % ring.modulus
        return ring.times(source, chosen.reshape(source.size, source.size))


def _all_maps(first: LocalCode, second: LocalCode) -> _Maps:
    """Every homomorphism that keeps modes and qudits apart."""
    size, ring = first.whole.size, first.ring
    sides = range(first.modes.size), range(first.modes.size, size)
    cells = [(i, j) for side in sides for i in side for j in side]
    steps = ring.zeros(len(cells), size * size)
    for step, (i, j) in zip(steps, cells):
        step[i * size + j] = second.whole.orders[j] // gcd(first.whole.orders[i], second.whole.orders[j])
    return _Maps(second, ring.zeros(1, size * size), steps)


def _carrying(
    first: LocalCode, second: LocalCode, groups: tuple[Array, Array], vectors: tuple[Array, Array]
) -> list[_Condition]:
    """That g takes one group into the other, and the vectors to theirs modulo it; and that its adjoint undoes both."""
    ours, theirs = first.whole.commutant(groups[0]), second.whole.commutant(groups[1])
    zeros = first.ring.zeros
    return [
        _Condition(groups[0], theirs, zeros(len(groups[0]), len(theirs))),
        _Condition(ours, groups[1], zeros(len(ours), len(groups[1]))),
        _Condition(vectors[0], theirs, second.whole.pairing(vectors[1], theirs)),
        _Condition(ours, vectors[1], first.whole.pairing(ours, vectors[0])),
    ]


def _descend(first: LocalCode, maps: _Maps, generator: random.Random) -> Array | None:
    """One start of the search."""
    units, target = first.ring.identity(first.whole.size), maps.target.whole
    for i in sorted(range(len(units)), key=lambda i: (-first.whole.orders[i], generator.random())):
        source = units[[i]]
        for _ in range(_TRIES):
            image = maps.sample(source, generator)
            fixed = _Condition(source, units, target.pairing(image, units))
            kept = _Condition(units, image, first.whole.pairing(units, source))
            if narrowed := maps.meeting(fixed, kept):
                maps = narrowed
                break
        else:
            return None
    return maps.point.reshape(units.shape)


def _unknowns(code: LocalCode) -> int:
    return code.modes.size**2 + code.qudits.size**2


def refuting_tensor(code: LocalCode, generators: Array, images: Array) -> fmpz_mat | None:
    """A proof that no linear map takes generators of all the logicals to their images, up to stabilizers.

    It combines the conditions, one for each two generators, so that the map drops out and the values do not.
    """
    ring = code.ring
    if _unknowns(code) > _MOST_UNKNOWNS:
        return None
    chosen = Echelon(ring, code.whole.keys(generators)).sources
    vectors, parts = generators[chosen], []
    for module, side in ((code.modes, code.mode_parts(vectors)), (code.qudits, code.qudit_parts(vectors))):
        scales = ring.array([[ring.modulus // gcd(m, n) for m in module.orders for n in module.orders]], module.size**2)
        parts.append(np.kron(side, side) % ring.modulus * scales)
    vanishing = Echelon(ring, np.hstack(parts)).kernel
    values = ring.times(vanishing, code.whole.pairing(images[chosen], vectors).reshape(-1))
    if not values.any():
        return None
    tensor = fmpz_mat(len(generators), len(generators))
    for place, entry in zip(product(chosen, repeat=2), vanishing[np.flatnonzero(values)[0]].tolist()):
        tensor[place] = entry
    return tensor


def search_map(
    first: LocalCode, second: LocalCode, logicals: tuple[Array, Array] | None = None, seed: int = 0
) -> LocalMap:
    """A map of one code to another, which takes the first `logicals` to the second up to stabilizers."""
    ring, count = first.ring, first.modes.size
    check_prime(ring.base)  # the search is likelier to succeed one prime at a time
    if (unknowns := _unknowns(first)) > _MOST_UNKNOWNS:
        raise Unmatched(ring.base)
    nothing = ring.zeros(0, first.whole.size)
    conditions = _carrying(first, second, (first.stabilizers, second.stabilizers), logicals or (nothing, nothing))
    if len(first.rotors):
        checks = first.on_qudits(first.checks), second.on_qudits(second.checks)
        rotors = first.on_qudits(first.rotors), second.on_qudits(second.rotors)
        conditions += _carrying(first, second, checks, rotors)
    if (maps := _all_maps(first, second).meeting(*conditions)) is None:
        raise Unmatched(ring.base)
    starts = [maps] * min(_MOST_STARTS, 1 + _WORK // unknowns**3)
    if logicals and len(first.rotors) and not seed:  # begin with the maps that keep the rotors out of the images
        others = np.vstack([first.on_qudits(first.checks), first.moving])
        if apart := maps.meeting(*_carrying(first, second, (others, others), logicals)):
            starts = [apart] * len(starts) + starts
    generator = random.Random(seed)
    for start in starts:
        if (matrix := _descend(first, start, generator)) is not None:
            return LocalMap(matrix[:count, :count], matrix[count:, count:])
    raise Unmatched(ring.base)
