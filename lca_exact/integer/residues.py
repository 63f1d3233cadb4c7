"""Vectors mod m packed into Python integers, so that adding two takes a few machine operations for each word."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from math import gcd
from operator import xor

from lca_exact.exact.sparse import Vector


class Residues:
    """The vectors of one length mod one modulus. Entry i takes `width` bits, from bit i·width."""

    def __init__(self, modulus: int, length: int) -> None:
        self.modulus = modulus
        self.width = 1 if modulus == 2 else modulus.bit_length() + 1  # with a top bit that only sums reach
        self._ones = ((1 << self.width * length) - 1) // ((1 << self.width) - 1)
        self._excess = self._ones * ((1 << self.width - 1) - modulus)
        self.add: Callable[[int, int], int] = xor if modulus == 2 else self._add

    def _add(self, first: int, second: int) -> int:
        total = first + second
        too_large = (total + self._excess) >> (self.width - 1) & self._ones
        return total - too_large * self.modulus

    def pack(self, vector: Vector) -> int:
        return sum(int(value % self.modulus) << i * self.width for i, value in vector.items())

    def unpack(self, packed: int) -> Vector:
        vector = {}
        while packed:
            i = (packed.bit_length() - 1) // self.width
            vector[i] = packed >> i * self.width
            packed ^= vector[i] << i * self.width
        return dict(reversed(vector.items()))

    def mask(self, places: Iterable[int]) -> int:
        """The bits of these entries."""
        return sum(((1 << self.width) - 1) << i * self.width for i in places)

    def times(self, factor: int, packed: int) -> int:
        factor, total = factor % self.modulus, 0
        while factor:
            total = self.add(total, packed) if factor & 1 else total
            factor >>= 1
            packed = self.add(packed, packed) if factor else 0
        return total

    def _merged(self, pivot: int, row: int, shift: int, field: int) -> tuple[int, int]:
        """Two rows with the same span, of which the second is zero in this entry. This is Euclid's algorithm."""
        while entry := (row & field) >> shift:
            pivot, row = row, self.add(pivot, self.times(-(((pivot & field) >> shift) // entry), row))
        return pivot, row

    def inserted(self, pivots: dict[int, int], row: int) -> bool:
        """Add a row to an echelon form, whose keys are the rows' last entries. Returns whether the span grew."""
        grew, pending = False, [row]
        while pending:
            if row := pending.pop():
                i = (row.bit_length() - 1) // self.width
                shift, old = i * self.width, pivots.get(i, 0)
                if old and (row >> shift) % (old >> shift) == 0:
                    pending.append(self.add(row, self.times(-((row >> shift) // (old >> shift)), old)))
                    continue
                field = self.mask([i])
                pivot, rest = self._merged(old, row, shift, field)
                pivots[i], *others = self._normalized(pivot, shift, field)
                grew, pending = True, [*pending, rest, *others]
        return grew

    def _normalized(self, pivot: int, shift: int, field: int) -> tuple[int, int]:
        """A unit multiple whose entry divides the modulus, and the least multiple in which that entry is zero."""
        entry = (pivot & field) >> shift
        order = self.modulus // gcd(entry, self.modulus)
        unit = pow(entry * order // self.modulus, -1, order)
        while gcd(unit, self.modulus) > 1:
            unit += order
        return self.times(unit, pivot), self.times(order, pivot)

    def monic(self, row: int) -> int:
        """The unit multiple of a row that is not zero whose last entry divides the modulus."""
        if self.modulus == 2:
            return row
        i = (row.bit_length() - 1) // self.width
        return self._normalized(row, i * self.width, self.mask([i]))[0]

    def echelon(self, rows: Iterable[int], order: Sequence[int]) -> dict[int, int]:
        """The reduced echelon form of Howell (1986), for the entries in this order: each pivot's place and row.

        A vector of the span that is zero before some place is a combination of the rows from that place on.
        """
        add, rest = self.add, [row for row in rows if row]
        pivots: dict[int, int] = {}
        for i in order:
            if not rest:
                break
            shift, field = i * self.width, self.mask([i])
            if not (hit := [row for row in rest if row & field]):
                continue
            rest = [row for row in rest if not row & field]
            pivot, multiple = self._normalized(hit[0], shift, field)
            rest.append(multiple)
            for row in hit[1:]:
                steps, remainder = divmod((row & field) >> shift, (pivot & field) >> shift)
                if remainder:
                    pivot, row = self._merged(pivot, row, shift, field)
                    pivot, multiple = self._normalized(pivot, shift, field)
                    rest += [row, multiple]
                else:
                    rest.append(row ^ pivot if self.modulus == 2 else add(row, self.times(-steps, pivot)))
            rest, divisor = [row for row in rest if row], (pivot & field) >> shift
            for j, row in pivots.items():
                if entry := row & field:
                    step = pivot if self.modulus == 2 else self.times(-((entry >> shift) // divisor), pivot)
                    pivots[j] = add(row, step)
            pivots[i] = pivot
        return pivots
