"""Lattices to start from. Blind search is weak past four modes, so most of these have structure.

A source need not heed the gluing: it gives any lattice with a rational form, and a walk through its neighbours does
the rest.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import TypeAlias

import numpy as np
from flint import fmpq

from lca_exact.constructions.symplectic_lattices import e8_matrix, gram_root, leech_matrix
from lca_exact.records.climbing import Climber, directions_of, shaken
from lca_exact.records.gluings import factors
from lca_exact.records.neighbors import reglued
from lca_exact.records.shapes import Array, Lost, Shape, realified, side_by_side

Random: TypeAlias = np.random.Generator
Values = Sequence[fmpq]
Source = Callable[[Values, Random], Shape]

HEXAGONAL = np.array([[2, 1], [0, math.sqrt(3)]]) / 12**0.25  # with a cell of area 1


def _one_of(options: Sequence[int], random: Random, weights: Sequence[float] | None = None) -> int:
    return int(random.choice(options, p=None if weights is None else np.divide(weights, sum(weights))))


def _primes(values: Values) -> list[int]:
    return list(factors(values[0].q * values[-1].p))


def _scaled(shape: Shape, factor: fmpq) -> Shape:
    """With its form multiplied by the factor."""
    return Shape(shape.basis * math.sqrt(factor), shape.denominator * int(factor.q), shape.symmetries)


def product_lattice(values: Values) -> Shape:
    """A hexagonal code in each mode."""
    return Shape(side_by_side([HEXAGONAL * math.sqrt(value) for value in values]), int(values[0].q))


def evenly_spread(values: Values, random: Random) -> Shape:
    """A random sublattice of equal hexagonal codes, which is about as wide in every direction."""
    return reglued(product_lattice([fmpq(1, values[0].q)] * len(values)), values, random)


def with_spare_modes(shape: Shape, modes: int) -> Shape:
    """Further modes, each in a GKP state, change no distance."""
    return Shape(side_by_side([shape.basis] + [HEXAGONAL] * (modes - shape.modes)), shape.denominator)


def blind(values: Values, random: Random) -> Shape:
    shape = product_lattice(values)
    return shaken(shape, directions_of(shape), 1.5, random).settled()


@cache
def _units(order: int) -> Array:
    """One of each pair ±a of units mod the order. There is a mode for each."""
    return np.array([a for a in range(1, max(order // 2, 1) + 1) if math.gcd(a, order) == 1])


def _ideal_lattice(order: int, random: Random) -> tuple[Array, Array]:
    """Z[ζ] with the form Tr(ξ·x̄·y), and the angle by which ζ turns each mode (Bayer-Fluckiger, 2002).

    The form is unimodular if ξ generates the inverse different. Cyclotomic numbers then vary its signs.
    """
    if order <= 2:
        return HEXAGONAL, np.array([math.tau / order])
    angles = math.tau * _units(order) / order
    gaps = 2 * np.cos(angles)[:, None] - 2 * np.cos(angles) + np.eye(len(angles))
    xi = random.choice([-1, 1]) / (np.sin(angles) * gaps.prod(axis=1))
    for k in random.integers(1, (order + 1) // 2, size=random.integers(4)):
        xi *= np.sin(k * angles) / np.sin(angles)
    angles *= np.sign(xi)
    powers = np.sqrt(np.abs(xi))[:, None] * np.exp(1j * np.outer(angles, np.arange(2 * len(angles))))
    return Shape(np.vstack([powers.real, powers.imag]), 1).settled().basis, angles


def cyclotomic(values: Values, random: Random) -> Shape:
    """A lattice with a passive gate of finite order. A₂, D₄, E₆, E₈, K₁₂, BW₁₆ and the Leech lattice are such."""
    modes = len(values)
    orders = [order for order in range(3, 8 * modes) if len(_units(order)) <= modes]
    # Orders that fill the modes evenly do best. Twice an odd order adds little, as −1 is always a symmetry.
    odds = [1 / (len(_units(n)) * (1 + modes % len(_units(n))) * (8 if n % 4 == 2 else 1)) for n in orders]
    order = _one_of(orders, random, odds)
    divisors, blocks = [d for d in range(1, order + 1) if order % d == 0], list[int]()

    def add_block(options: list[int], preference: float) -> None:
        room = modes - sum(len(_units(d)) for d in blocks)
        if options := [d for d in options if len(_units(d)) <= room]:
            blocks.append(_one_of(options, random, [float(d) ** preference for d in options]))

    for prime in _primes(values):  # the gate acts on each logical or glued qudit, so some block must suit that
        rests = {d: d // math.gcd(d, prime**8) for d in divisors}
        suitable = [d for d, rest in rests.items() if (prime - 1) % rest == 0 or (prime + 1) % rest == 0]
        if not set(blocks) & set(suitable):
            add_block(suitable, 1.5)
    preference = _one_of([2, 8, 8], random)
    while sum(len(_units(d)) for d in blocks) < modes:
        add_block(divisors, preference)
    bases, angles = zip(*(_ideal_lattice(d, random) for d in blocks))
    turns = [np.concatenate([own * _one_of(_units(d), random) for d, own in zip(blocks, angles)])]
    if random.random() < 0.05:
        turns.append(np.concatenate([own * random.integers(d) for d, own in zip(blocks, angles)]))
    shape = Shape(side_by_side(list(bases)), 1, tuple(realified(np.diag(np.exp(1j * turn))) for turn in turns))
    # Blocks of different orders can be glued only at a prime of which the ratio of their orders is a power.
    ratios = {a // b for a in blocks for b in blocks if a % b == 0}
    primes = {prime for ratio in ratios if len(factors(ratio)) == 1 for prime in factors(ratio)}
    if random.random() < 0.4:
        primes.add(_one_of([2, 3, *_primes(values)], random))
    scale = math.prod(prime ** _one_of([1, 1, 2], random) for prime in sorted(primes))
    return reglued(_scaled(shape, fmpq(1, scale)), values, random)


def _site(modes: int, random: Random) -> tuple[Array, list[Array]]:
    """The Gaussian, Eisenstein or Hurwitz integers with a whole form, and some unitary matrices that keep them."""
    if modes == 1:
        order = _one_of([4, 6, 6], random)
        units = [np.array([[np.exp(1j * math.tau * k / order)]]) for k in range(order)]
        return np.eye(2) if order == 4 else HEXAGONAL, units

    def quaternion(a: float, b: float, c: float, d: float) -> Array:
        return np.array([[a + 1j * b, -c + 1j * d], [c + 1j * d, a - 1j * b]])

    spanning = [quaternion(*row) for row in ([1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0.5] * 4)]
    axis = np.array([(1, 0, 0), (1, 0, 0), (1, 1, 0), (1, 1, 1)][random.integers(4)])
    # Multiplying by the axis on the right is the complex structure, and commutes with the units on the left.
    eigenvector = np.linalg.eigh(1j * quaternion(0, *axis))[1][:, 0]
    points = np.array([q @ eigenvector for q in spanning]).T * math.sqrt(2 * np.linalg.norm(axis))
    return np.vstack([points.real, points.imag]), [a @ b for a in spanning for b in spanning]


def cyclic(values: Values, random: Random) -> Shape:
    """A cyclic or quasi-cyclic code on square, hexagonal or D₄ sites, perhaps with a multiplier as a symmetry too."""
    modes = len(values)
    width = 2 if modes > 1 and random.random() < 0.4 else 1
    (site, units), count = _site(width, random), modes // width
    lengths = range(1, count + 1)
    length = _one_of(lengths, random, [n / (1 + count % n) ** 2 for n in lengths])
    moving = count - count % length

    def gate(times: int, plus: int, twists: list[Array]) -> Array:
        """Site t of each cycle goes to times·t + plus."""
        matrix = np.eye(modes, dtype=complex)
        matrix[: count * width, : count * width] = 0
        for j, twist in enumerate(twists):
            i = j - j % length + (times * j + plus) % length if j < moving else j
            matrix[i * width : (i + 1) * width, j * width : (j + 1) * width] = twist
        return realified(matrix)

    def unit() -> Array:
        return units[random.integers(len(units))]

    symmetries = [gate(1, 1, [unit() if random.random() < 0.4 else units[0]] * count)]
    if random.random() < 0.5:
        symmetries.append(gate(1, 0, [unit()] * count))
    if random.random() < 0.4:
        symmetries.append(gate(_one_of(_units(length), random) * _one_of([1, -1], random), 0, [unit()] * count))
    symmetries = [symmetry for symmetry in symmetries if abs(symmetry.trace()) < 2 * modes - 1e-6]  # all but ±1
    shape = Shape(side_by_side([site] * count + [HEXAGONAL] * (modes % width)), 1, tuple(symmetries))
    prime = _one_of([2, 3, *_primes(values) * 2], random)
    return reglued(_scaled(shape, fmpq(1, prime ** _one_of([1, 1, 2], random))), values, random)


@cache
def _inner_code(modes: int, dimension: int) -> Array:
    """A normal basis of a good small GKP code, whose first pair is logical."""
    values, random = [fmpq(1, dimension)] + [fmpq(1)] * (modes - 1), np.random.default_rng(0)
    if modes == 1:
        return product_lattice(values).basis
    climbers = [Climber(blind(values, random), lambda: None) for _ in range(8)]
    for climber in climbers:
        climber.climb(4, 8)
        climber.climb(30, 4)
    best = max(climbers, key=lambda climber: climber.value)
    best.polish()
    best.equalize()
    return best.shape.basis @ np.array(best.shape.normal_change().vectors.tolist(), dtype=float)


def _outer_code(length: int, dimension: int, random: Random) -> Array:
    """Whole columns that span the logicals of one qudit in several: the best of a few cyclic or random codes."""
    shift = realified(np.roll(np.eye(length), 1, axis=0))
    sites = Shape(side_by_side([HEXAGONAL / math.sqrt(dimension)] * length), dimension)
    values, codes = [fmpq(1, dimension)] + [fmpq(1)] * (length - 1), []
    for symmetries in [(shift,)] * 4 + [()]:
        with suppress(Lost):
            code = reglued(replace(sites, symmetries=symmetries), values, random)
            steps = np.linalg.solve(sites.basis, code.basis)
            if np.allclose(steps, np.rint(steps), atol=1e-6):
                codes.append((round(code.squared_distance(), 9), np.rint(steps)))
    if not codes:
        raise Lost
    return max(codes, key=lambda code: code[0])[1]


def concatenated(values: Values, random: Random) -> Shape:
    """A qudit code whose qudits are GKP codes on one, two or three modes each."""
    modes, dimension = len(values), int(values[0].q)
    lengths = range(-(-modes // 3), modes + 1)
    length = _one_of(lengths, random, [4 if n == 5 else 1 for n in lengths])  # five is the shortest of distance 3
    widths = [modes // length + (j < modes % length) for j in range(length)]
    inner = side_by_side([_inner_code(width, dimension) for width in widths])
    firsts = np.cumsum([0, *widths[:-1]])
    logical = np.concatenate([firsts, modes + firsts])
    inner[:, logical] = inner[:, logical] @ _outer_code(length, dimension, random)
    return reglued(Shape(inner, dimension).settled(), values, random)


@cache
def _unimodular_lattice(modes: int) -> Array:
    return np.array(gram_root(leech_matrix() if modes == 12 else e8_matrix()), dtype=float)


def known(values: Values, random: Random) -> Shape:
    """A neighbour of a sum of Leech, E₈ and hexagonal lattices."""
    modes = len(values)
    blocks = [_unimodular_lattice(12) for _ in range(modes // 12)]
    blocks += [_unimodular_lattice(4) for _ in range(modes % 12 // 4)] + [HEXAGONAL] * (modes % 4)
    scale = fmpq(_one_of([1, int(values[-1].p)], random), _one_of([1, int(values[0].q)], random))
    return reglued(_scaled(Shape(side_by_side(blocks), 1).settled(), scale), values, random)


def from_fewer_modes(values: Values, random: Random) -> Shape:
    """The best of a few codes on one mode less, with a spare mode. Its stabilizers may be short: they do no harm."""
    fewer, climbers = [values[0], *values[2:]], []
    for source in (cyclotomic, cyclic, concatenated):
        with suppress(Lost):
            climbers.append(Climber(source(fewer, random), lambda: None))
            climbers[-1].climb(8, 3)
    if not climbers:
        raise Lost
    best = max(climbers, key=lambda climber: climber.promise)
    return reglued(with_spare_modes(best.shape, len(values)), values, random)


def random_seed(values: Values, random: Random) -> Shape:
    """From a source that is drawn at random. Those with symmetries serve best, and more so as the modes grow."""
    modes = len(values)
    shares: dict[Source, float] = {cyclotomic: 10, cyclic: 10, concatenated: 1, known: 1.5, blind: 40 / modes**2}
    shares[from_fewer_modes] = 0.3 * (modes > 2)
    return list(shares)[_one_of(range(len(shares)), random, list(shares.values()))](values, random)
