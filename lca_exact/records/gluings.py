"""The ways to glue qudits to modes, and the exact code that a gluing makes of a lattice.

The pure-displacement logicals are a lattice L. In a normal basis (e_j, f_j) its symplectic form has the values
c_j/K_j, where mode j holds a logical qudit of dimension K_j and is glued to a qudit of dimension c_j. Every lattice
with these values is a code, whose stabilizers in L are the vectors that commute with all of L. So a gluing is a list
of values, and the rest of the search sees lattices alone.

Each prime-power factor of a qudit is glued to a mode, holds logical levels by itself, or idles in a fixed state. If it
has more levels than are left to hold, it can also be split: it holds those, and the rest is glued. Then some vectors
that commute with all of L are logicals too, since they equal a power of the qudit's Z.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice, product
from math import prod
from typing import NamedTuple

from flint import fmpq, fmpz

from lca_exact.codes.code import Code
from lca_exact.exact.matrix import ExactMatrix

_MOST_GLUINGS = 64


class Role(NamedTuple):
    """Of the factor `size` of a qudit, `held` levels are logical. The rest are glued to `mode`, or idle without one."""

    qudit: int
    size: int
    held: int
    mode: int | None = None


class Gluing(NamedTuple):
    """`values` are the c_j/K_j, each dividing the next."""

    values: tuple[fmpq, ...]
    qudits: tuple[int, ...]
    roles: tuple[Role, ...]

    @property
    def denominator(self) -> int:
        return int(self.values[0].q)

    @property
    def spacing(self) -> int:
        """A vector of L is surely a stabilizer if its pairings with all of L are multiples of this."""
        return prod(role.size for role in self.roles if role.held > 1 and role.mode is not None)

    @property
    def logical_factors(self) -> list[int]:
        """The prime powers whose cyclic groups make up the logical Z operators, in order."""
        in_qudits = [role.held for role in self.roles]
        return prime_powers([*in_qudits, *(int(value.q) for value in self.values)])

    @property
    def stacked_values(self) -> list[fmpq]:
        """The same form on another basis, in which the qudits share their modes with the logical levels if they can."""
        stacked = [fmpq(1, value.q) for value in self.values]
        for value in reversed(self.values):
            for prime, exponent in factors(value.p).items():
                mode = next(j for j, own in enumerate(stacked) if own.p * own.q % prime)
                stacked[mode] *= prime**exponent
        return stacked

    def powers(self) -> list[list[int]]:
        """T_dv: a column for each e_j, for each f_j, and for each stabilizer on the qudits alone."""
        modes, count = len(self.values), len(self.qudits)
        rows = [[0] * (2 * modes) for _ in range(2 * count)]
        for qudit, size, held, mode in self.roles:
            c = self.qudits[qudit]
            if mode is not None:  # X^(c/glued) and Z^(c/size) must cancel this prime's share of the pairing K_j/c_j
                value, glued = self.values[mode], size // held
                times = -int(value.q) * pow(int(value.p) // glued * (c // size), -1, glued)
                rows[qudit][mode] = (rows[qudit][mode] + times * (c // glued)) % c
                rows[count + qudit][modes + mode] = (rows[count + qudit][modes + mode] + c // size) % c
            elif held < size:
                for i, row in enumerate(rows):
                    row.append(c // size * held if i == count + qudit else 0)
        return rows


def glued_code(
    logicals: ExactMatrix, values: Sequence[fmpq], qudits: Sequence[int], powers: Sequence[Sequence[int]]
) -> Code:
    """The code whose pure-displacement logicals have this normal basis."""
    shifts = logicals @ ExactMatrix.diagonal([1 / value for value in values] * 2)
    if not qudits:
        return Code(shifts)
    on_qudits_alone = ExactMatrix((shifts.shape[0], len(powers[0]) - shifts.shape[1]))
    code = Code(ExactMatrix.beside(shifts, on_qudits_alone), qudits, powers)
    return Code.build(code.table)  # without the note on which signs were chosen


def factors(number: int | fmpz) -> dict[int, int]:
    return {int(prime): int(exponent) for prime, exponent in fmpz(number).factor()}


def valuation(number: int | fmpz, prime: int) -> int:
    """The exponent of the prime in a number that is not zero."""
    count = 0
    while number % prime ** (count + 1) == 0:
        count += 1
    return count


def prime_powers(numbers: Sequence[int]) -> list[int]:
    return sorted(prime**exponent for number in numbers for prime, exponent in factors(number).items())


def _partitions(total: int, most_parts: int, largest: int) -> Iterator[tuple[int, ...]]:
    """Those with the smallest parts come first."""
    if not total:
        yield ()
    elif most_parts:
        for first in range(1, min(total, largest) + 1):
            yield from ((first, *rest) for rest in _partitions(total - first, most_parts - 1, first))


_Local = tuple[tuple[int, ...], tuple[Role, ...]]  # one prime's exponent in each value, and its factors' roles


def _holdings(prime: int, logical: int, shares: list[tuple[int, int]], glue: bool) -> Iterator[list[Role]]:
    """The ways in which the qudits can hold some of the logical levels. Nothing is glued yet."""
    shares = sorted(shares, reverse=True)
    sizes = Counter(exponent for exponent, _ in shares)
    for counts in product(*(range(count * glue, -1, -1) for count in sizes.values())):
        for order in (shares, shares[::-1]):  # the order decides which factor has levels to spare
            wanted, left, roles = dict(zip(sizes, counts)), logical, []
            for exponent, qudit in order:
                taken = min(exponent, left) if wanted[exponent] > 0 else 0
                wanted[exponent] -= 1
                left -= taken
                roles.append(Role(qudit, prime**exponent, prime**taken))
            yield roles


def _at_prime(prime: int, logical: int, shares: list[tuple[int, int]], modes: int, glue: bool) -> list[_Local]:
    """`logical` is the prime's exponent in K, and `shares` lists (exponent, qudit) for the qudits that it divides."""

    def room(role: Role) -> int:
        return role.size // role.held

    found: dict[object, _Local] = {}
    for roles, may_split in product(_holdings(prime, logical, shares, glue), (False, True)):
        left = logical - sum(valuation(role.held, prime) for role in roles)
        free = [role for role in roles if role.held == 1 or (may_split and room(role) > 1)]
        free.sort(key=lambda role: (-room(role), role.held))
        for parts in _partitions(left, modes, left):
            # A further glued qudit only thins out the logicals, so as many are glued as there are modes left.
            glued = free[: (modes - len(parts)) * glue]
            exponents = [-part for part in parts] + [0] * (modes - len(parts) - len(glued))
            exponents += [valuation(room(role), prime) for role in reversed(glued)]
            placed = [role._replace(mode=modes - 1 - n) for n, role in enumerate(glued)]
            placed += [role for role in roles if role not in glued]
            is_split = any(role.held > 1 for role in glued)
            key = tuple(exponents), tuple(sorted(role.held for role in roles)), is_split
            found.setdefault(key, (tuple(exponents), tuple(placed)))
    return list(found.values())


def gluings_of(
    modes: int, qudits: Sequence[int], dimension: int, glue: bool = True, logical_factors: list[int] | None = None
) -> list[Gluing]:
    """The gluings that are worth a search. Those with most logical levels in the qudits come first.

    Without `glue` all qudits idle. With `logical_factors`, only gluings with that logical group are listed.
    """
    logical, physical = factors(dimension), [factors(c) for c in qudits]
    primes = sorted({*logical, *(prime for own in physical for prime in own)})
    choices = []
    for prime in primes:
        shares = [(own[prime], j) for j, own in enumerate(physical) if prime in own]
        choices.append(_at_prime(prime, logical.get(prime, 0), shares, modes, glue))

    def joined(parts: tuple[_Local, ...]) -> Gluing:
        values = [
            prod((fmpq(prime) ** exponents[j] for prime, (exponents, _) in zip(primes, parts)), start=fmpq(1))
            for j in range(modes)
        ]
        return Gluing(tuple(values), tuple(qudits), tuple(role for _, roles in parts for role in roles))

    every = map(joined, product(*choices))
    return list(islice((one for one in every if logical_factors in (None, one.logical_factors)), _MOST_GLUINGS))
