"""A torus-type code as a product of simple codes: the standard product, and the one of best distance."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from math import prod

from flint import fmpq, fmpz

from lca_exact.codes.code import Code
from lca_exact.codes.simple import product_of_simple
from lca_exact.codes.simple_parameters import SimpleParameters
from lca_exact.errors import NotApplicableError
from lca_exact.exact.radicals import coprime_bases
from lca_exact.gates.equivalence import Equivalence, equivalent
from lca_exact.gates.torus_type import torus_of
from lca_exact.integer.smith import AlternatingSmithForm
from lca_exact.phase_space.gate import Gate

_MOST_STEPS = 200_000


@dataclass(frozen=True)
class ProductForm:
    """A product of simple codes, and the `encoder` that takes it to the code, displacement included.

    `optimal` is set by `balance`: False means that the effort ran out, so a better product may exist.
    """

    factors: tuple[SimpleParameters, ...]
    product: Code
    encoder: Gate
    equivalence: Equivalence
    optimal: bool | None = None


def _ratios(code: Code) -> tuple[fmpq, ...]:
    """The invariants K_j/c_j of Θ − Z."""
    if not (ratios := AlternatingSmithForm(torus_of(code).form).values):
        raise NotApplicableError("a code with no modes is no product of simple codes")
    return ratios


def _product_form(code: Code, ratios: list[fmpq] | tuple[fmpq, ...], optimal: bool | None = None) -> ProductForm:
    factors = tuple(map(SimpleParameters.of_ratio, ratios))
    equivalence = equivalent(product_of_simple(factors), code)
    encoder = equivalence.full_gate
    assert encoder is not None
    return ProductForm(factors, equivalence.first, encoder, equivalence, optimal)


def standard_form(code: Code) -> ProductForm:
    """The product of simple codes whose ratios K/c form a divisibility chain, with the encoding gate.

    >>> from lca_exact.constructions import d4_gkp
    >>> [factor.dimension for factor in standard_form(d4_gkp()).factors]
    [1, 2]
    """
    return _product_form(code, _ratios(code))


def _prime_powers(ratios: tuple[fmpq, ...]) -> tuple[list[list[fmpq]], bool]:
    """For each prime, its power in each block; and whether every base that we call a prime is one."""
    numbers = [int(part) for ratio in ratios for part in (ratio.p, ratio.q)]
    pieces = [int(base) for n in set(numbers) if n.bit_length() <= 2048 for base, _ in fmpz(n).factor_smooth(32)]
    bases = coprime_bases(numbers + pieces)

    def part(number: fmpz, base: int) -> fmpz:
        power = fmpz(1)
        while number % (power * base) == 0:
            power *= base
        return power

    powers = [[fmpq(part(ratio.p, base), part(ratio.q, base)) for ratio in ratios] for base in bases]
    return powers, all(base.bit_length() <= 256 and fmpz(base).is_prime() for base in bases)


def _dealt(blocks: list[fmpq], powers: list[fmpq]) -> Iterator[list[fmpq]]:
    """Every way to give one power to each of the sorted blocks, largest to smallest first. Equal blocks count once."""
    left = Counter(powers)
    chosen: list[fmpq] = []
    choices = [iter(sorted(left, reverse=True))]
    while choices:
        power = next(choices[-1], None)
        if power is None:
            choices.pop()
            left.update(chosen[-1:])
            del chosen[-1:]
        elif len(chosen) + 1 == len(blocks):
            yield sorted(block * factor for block, factor in zip(blocks, [*chosen, power]))
        else:
            left[power] -= 1
            chosen.append(power)
            tied = blocks[len(chosen)] == blocks[len(chosen) - 1]
            run = blocks[len(chosen) :].count(blocks[len(chosen)])
            usable = [x for x in sorted(+left, reverse=True) if not tied or x <= power]
            choices.append(iter([x for x in usable if sum(n for y, n in left.items() if y <= x) >= run]))


def _worst(blocks: list[fmpq]) -> fmpq:
    """1/distance²: the largest K/c among the blocks that encode something."""
    return max((block for block in blocks if block.p > 1), default=fmpq(0))


def balance(code: Code) -> ProductForm:
    """The equivalent product of simple codes with the best pure-displacement distance.

    >>> from lca_exact import simple_code
    >>> [factor.dimension for factor in balance(simple_code(1, [1, 10])).factors]
    [2, 5]
    """
    best = list(ratios := _ratios(code))
    primes, optimal = _prime_powers(ratios)
    primes.sort(key=lambda powers: min(powers) / max(powers))
    # Whatever the later primes do, they multiply a block by at least this.
    floors = [prod(map(min, primes[n + 1 :]), start=fmpq(1)) for n in range(len(primes))]
    stack = [_dealt([fmpq(1)] * len(ratios), powers) for powers in primes[:1]]
    for _ in range(max(_MOST_STEPS // len(ratios), 2 * len(primes))):
        if not stack:
            break
        if (blocks := next(stack[-1], None)) is None:
            stack.pop()
        elif _worst(blocks) * floors[len(stack) - 1] < _worst(best):
            if len(stack) == len(primes):
                best = blocks
            else:
                stack.append(_dealt(blocks, primes[len(stack)]))
    return _product_form(code, best, optimal and not stack)
