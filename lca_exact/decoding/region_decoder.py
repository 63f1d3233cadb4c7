"""The single-mode decoders of arXiv:2508.04819, which cut each quadrature's syndrome circle into c regions.

Measure shifts in steps of √(2π/Kc), so that the circle is c steps round. X has the syndrome of one step in position,
and Z**a that of one step in momentum. Region j blames the j-th power of that Pauli, and a shift for the rest.
Regions include their lower end and exclude their upper end. Region 0 is centred on 0, and the others follow in order.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import accumulate
from typing import TypeAlias

from flint import arb, fmpq

from lca_exact.codes.code import Code
from lca_exact.codes.simple import single_factor
from lca_exact.decoding.decoder import Decoder
from lca_exact.errors import InputError, LimitError
from lca_exact.exact.balls import Ball, at_precision, ball_of
from lca_exact.exact.coerce import is_list, to_choice, to_integer, to_list, to_probability, to_rows, to_surd
from lca_exact.exact.inputs import DecimalNumber
from lca_exact.exact.printing import Value, brief, to_value
from lca_exact.exact.surd import Surd
from lca_exact.phase_space.operator import OneOrMany, Operator

QuditNoise: TypeAlias = "DecimalNumber | Sequence[Sequence[DecimalNumber]]"  # one chance, or one for each XᵐZˢ
KINDS = ("pure_displacement", "any_qudit_error", "balanced")
_MOST_REGIONS = 100_000
_MOST_TERMS = 50_000


@dataclass(frozen=True)
class Region:
    """Syndromes from `start` to `end` are blamed on `pauli`. With it, shifts from `low` to `high` are corrected.

    A syndrome is given as the pure shift that has it. All four are in units of √(2π), with the upper ends excluded.
    """

    pauli: Operator
    start: Value
    end: Value
    low: Value
    high: Value


@dataclass(frozen=True)
class _Circle:
    """The regions' edges, in steps: the first few listed, and the rest evenly spaced up to a full turn."""

    c: int
    listed: tuple[fmpq, ...]

    @staticmethod
    def of(c: int, widths: OneOrMany) -> _Circle:
        given = to_list(widths, "widths", c) if is_list(widths) else [widths]
        shares = [to_probability(width, "a region's width") for width in given]
        if len(shares) == c and sum(shares) != 1:
            raise InputError(f"the widths are shares of the whole, so they must add up to 1, not {brief(sum(shares))}")
        return _Circle(c, tuple(accumulate((c * share for share in shares), initial=-c * shares[0] / 2)))

    @property
    def _spacing(self) -> fmpq:
        return (self.listed[0] + self.c - self.listed[-1]) / (self.c + 1 - len(self.listed))

    @property
    def regions_in_use(self) -> int:
        """1 if region 0 is the whole circle, and otherwise c."""
        return 1 if self.edge(1) == self.edge(self.c) else self.c

    def edge(self, index: int) -> fmpq:
        """Where a region starts, counting on through later turns."""
        turns, j = divmod(index, self.c)
        last = len(self.listed) - 1
        return turns * self.c + (self.listed[j] if j <= last else self.listed[-1] + (j - last) * self._spacing)

    def locate(self, steps: Surd) -> tuple[int, Surd]:
        """The region of a syndrome, and the shift that it leaves to explain."""
        steps -= self.c * ((steps - self.listed[0]) / self.c).floor()
        j = bisect_right([Surd.of(edge) for edge in self.listed], steps) - 1
        if j == len(self.listed) - 1:
            j += int(((steps - self.listed[-1]) / self._spacing).floor())
        return j, steps - j

    def failure(self, dimension: int, power: int, spread: Ball) -> Ball:
        """The chance that a Gaussian shift, in steps, together with this power of the Pauli ends in a logical error.

        The correction is right in regions power + K·n. We add up the gaps between those, outward in each direction,
        until all that lies further out is negligible, and then allow for that.
        """

        zero, width = ball_of(0, spread.bits), spread * ball_of(2, spread.bits).sqrt()
        negligible = ball_of(2, spread.bits) ** -spread.bits

        def beyond(edge: fmpq) -> Ball:
            x = edge / width
            if x > 10**6:  # out here, arb's erfc gives only a bound, at any precision
                return (-x * x).exp() * (x * x).hypgeom_u(0.5, 0.5) / (2 * at_precision(x.bits, arb.pi).sqrt())
            return x.erfc() / 2

        def gap(sign: int, n: int) -> tuple[fmpq, fmpq]:
            near = power + sign * n * dimension + (sign > 0)
            return sign * (self.edge(near) - power), sign * (self.edge(near + sign * (dimension - 1)) - power)

        total = zero
        for sign in (1, -1):
            n = 0
            while True:
                start, end = gap(sign, n)
                rest = beyond(start)
                if rest.upper() < total.upper() * negligible:
                    total += rest.union(zero)
                    break
                total += rest - beyond(end) if start != end else 0
                skip = 1
                while gap(sign, n + 2 * skip)[1] == end:  # past empty regions, of which there can be very many
                    skip *= 2
                n += skip
        return total


class RegionDecoder(Decoder):
    """A decoder for a simple code, of the `kind` "pure_displacement", "any_qudit_error", or "balanced".

    For "balanced", `widths` is the share of the circle for each of the c regions, or one number: the share of region 0,
    with the rest split evenly. `momentum_widths` sets that quadrature apart.

    >>> from lca_exact import simple_code
    >>> decoder = RegionDecoder(simple_code(2, 1, 1), "balanced", widths="3/4")
    >>> [(region.pauli, region.high) for region in decoder.position_regions]
    [(I, sqrt(6)/8), (X, sqrt(6)/24)]
    """

    def __init__(
        self,
        code: Code,
        kind: str = "pure_displacement",
        *,
        widths: OneOrMany | None = None,
        momentum_widths: OneOrMany | None = None,
    ) -> None:
        super().__init__(code)
        self.parameters = single_factor(code)
        self.kind = to_choice(kind, "the kind of decoder", KINDS)
        c = self.parameters.c
        if self.kind == "balanced" and widths is None:
            raise InputError("the balanced decoder needs the widths of its regions")
        if self.kind != "balanced":
            if widths is not None or momentum_widths is not None:
                raise InputError("only the balanced decoder takes widths")
            widths = 1 if self.kind == "pure_displacement" else fmpq(1, c)
        self.circles = _Circle.of(c, widths), _Circle.of(c, widths if momentum_widths is None else momentum_widths)

    def _regions(self, side: int) -> tuple[Region, ...]:
        factor, circle = self.parameters, self.circles[side]
        regions = []
        for j in range(to_integer(circle.regions_in_use, "the number of regions to list", most=_MOST_REGIONS)):
            start, end = circle.edge(j), circle.edge(j + 1)
            pauli = factor.operator(z=factor.bezout.a * j) if side else factor.operator(x=j)
            if start < end:
                regions.append(Region(pauli, *(to_value(factor.step * at) for at in (start, end, start - j, end - j))))
        return tuple(regions)

    @property
    def position_regions(self) -> tuple[Region, ...]:
        """The regions that are not empty, for position shifts and powers of X."""
        return self._regions(0)

    @property
    def momentum_regions(self) -> tuple[Region, ...]:
        return self._regions(1)

    def _estimate(self, equivalent: Operator) -> Operator:
        factor = self.parameters
        steps = factor.syndrome_steps(equivalent.shifts, equivalent.powers)
        (j, position), (k, momentum) = map(_Circle.locate, self.circles, steps)
        powers = factor.operator(x=j, z=factor.bezout.a * k).powers
        return Operator.build(factor.space, (position * factor.step, momentum * factor.step), powers)

    def failure_probability(self, sigma: DecimalNumber, qudit_noise: QuditNoise = 0, *, digits: int = 15) -> arb:
        """A rigorous ball for the chance of a logical error, under Gaussian shifts of deviation `sigma` (ħ = 1).

        `qudit_noise` is the chance of a uniformly random Pauli other than I, or a c × c table of those of X**i·Z**j.

        >>> from lca_exact import simple_code
        >>> RegionDecoder(simple_code(3, 2)).failure_probability("0.4", "0.001").str(6, radius=False)
        '0.00119310'
        """
        c, d, dimension = self.parameters.c, self.parameters.d, self.parameters.dimension
        if (deviation := to_surd(sigma, "sigma", decimals=True)) <= 0:
            raise InputError(f"sigma must be positive, not {brief(deviation)}")
        if deviation * 10**100 < self.parameters.step * c:
            raise LimitError("sigma is more than 100 orders of magnitude below the distance")
        mixture = _pauli_mixture(qudit_noise, c)
        wanted = to_integer(digits, "digits", 1, 10_000) * 10 // 3 + 4
        x_powers, z_powers = {x for _, xs, _ in mixture for x in xs}, {z for _, _, zs in mixture for z in zs}
        pitch = max(dimension, c // max(circle.regions_in_use for circle in self.circles))  # steps for each term
        # A far tail is exp(−x²) for a large x, and the bits of x² must come first.
        precision = wanted + 32 + 2 * (self.parameters.step * (c * dimension) / deviation).floor().bit_length()
        while dimension > 1:
            spread = ball_of(deviation / self.parameters.step, precision) / (2 * at_precision(precision, arb.pi)).sqrt()
            if len(x_powers) * spread * ball_of(precision, precision).sqrt() > _MOST_TERMS * pitch:
                raise LimitError("the noise spans too many regions: the sum would take too long")
            by_position = cache(partial(self.circles[0].failure, dimension, spread=spread))
            by_momentum = cache(partial(self.circles[1].failure, dimension, spread=spread))
            if self.circles[0] == self.circles[1]:
                by_momentum = by_position
            flips, turns = {x: by_position(x) for x in x_powers}, {z: by_momentum(-d * z % c) for z in z_powers}
            total = ball_of(0, precision)
            for chance, xs, zs in mixture:
                flip, turn = sum(flips[x] for x in xs) / len(xs), sum(turns[z] for z in zs) / len(zs)
                total += ball_of(chance, precision) * (flip + turn - flip * turn)
            if total.rel_accuracy_bits() >= wanted:
                return total.value
            precision *= 2
        return arb(0)

    def _key(self) -> tuple[object, ...]:
        return self.code.table, self.circles

    def __repr__(self) -> str:
        return f"<RegionDecoder, {self.kind}, for {self.code.summary()}>"


def _pauli_mixture(noise: QuditNoise, c: int) -> list[tuple[fmpq, range, range]]:
    """The noise as a mixture of parts, each uniform over a range of X powers and a range of Z powers."""
    if is_list(noise):
        rows, width = to_rows(noise, "the noise table")
        if (len(rows), width) != (c, c):
            raise InputError(f"the noise table must be {brief(c)} × {brief(c)}, not {len(rows)} × {width}")
        cells = [(to_probability(p, "a Pauli's chance"), x, z) for x, row in enumerate(rows) for z, p in enumerate(row)]
        if (total := sum(chance for chance, _, _ in cells)) != 1:
            raise InputError(f"the chances in the noise table must add up to 1, not {brief(total)}")
        return [(chance, range(x, x + 1), range(z, z + 1)) for chance, x, z in cells if chance]
    if not (chance := to_probability(noise, "the qudit noise")):
        return [(fmpq(1), range(1), range(1))]
    if c == 1:
        raise InputError("the code has no qudit, so the qudit noise must be 0")
    to_integer(c, "the qudit dimension for noise on it", most=2000)
    each = chance / (c * c - 1)
    return [
        (1 - chance, range(1), range(1)),
        (each * (c - 1), range(1), range(1, c)),
        (each * c * (c - 1), range(1, c), range(c)),
    ]
