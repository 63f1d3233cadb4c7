"""The exact spectrum of a code's short logical displacements, and the union bound that it proves.

The closest point is wrong only if the shift is at least as near to some logical displacement v as to 0, and for one v
that has the chance Q(|v|/2σ). The sum over the listed v is exact. For the others, Q(x)·exp(x²/2) falls with x. So if R
is the list's squared radius and x its argument, each adds at most Q(x)·exp(b·(R − |v|²)), for any b up to x²/2R. Those
terms sum to a theta series less its listed part, and we take the best of a few b.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from itertools import product
from typing import Any, NamedTuple

from flint import arb, fmpq

from lca_exact.codes.code import Code
from lca_exact.decoding.by_enumeration import MOST_MODES
from lca_exact.decoding.by_trellis import TrellisLayout, trellis_layout
from lca_exact.decoding.counting import BITS, ProductSeries, TreeCount, TrellisCount, TrellisSeries, float_above
from lca_exact.decoding.planner import check_decodable
from lca_exact.distances.distance import distance
from lca_exact.distances.results import length_of
from lca_exact.errors import InputError, LimitError
from lca_exact.exact.balls import Ball, at_precision, ball_of, to_fraction
from lca_exact.exact.coerce import to_surd
from lca_exact.exact.printing import Value, brief, to_value
from lca_exact.exact.surd import ZERO, Surd
from lca_exact.frozen import Frozen
from lca_exact.running.budget import Budget

_FEW_MODES = 4  # up to which an enumeration is quick, and gives the closer bound
_RATES = 24


class Shell(NamedTuple):
    """`multiplicity` displacements have this `length` for ħ = 1, whose exact square is 2π times `squared`."""

    squared: Value
    length: float
    multiplicity: int


class Spectrum(Frozen):
    """`shells` has every nontrivial logical displacement whose squared length is at most `squared_radius`.

    A displacement and its inverse count as two. Squares are in units of 2π.
    """

    def __init__(self, radius: Surd, counts: dict[Surd, int], series: ProductSeries | TrellisSeries | None) -> None:
        self.counts, self.radius, self._series = tuple(sorted(counts.items())), radius, series

    @property
    def shells(self) -> tuple[Shell, ...]:
        return tuple(Shell(to_value(norm), length_of(norm), count) for norm, count in self.counts)

    @property
    def squared_radius(self) -> Value:
        return to_value(self.radius)

    def _bound(self, sigma: Any) -> Ball:
        if self._series is None:
            return ball_of(0, BITS)
        if (deviation := to_surd(sigma, "sigma", decimals=True)) <= 0:
            raise InputError(f"sigma must be positive, not {brief(deviation)}")
        exponent = at_precision(BITS, arb.pi) / ball_of(4 * deviation * deviation, BITS)  # x²/2 for each unit of |v|²
        radius, terms = ball_of(self.radius, BITS), [(ball_of(norm, BITS), count) for norm, count in self.counts]
        listed = sum(((exponent * norm).sqrt().erfc() * count / 2 for norm, count in terms), ball_of(0, BITS))
        # A greater b would only lose the series' remainder in the rounding of its listed part.
        most = to_fraction((exponent.min(60 / radius) if self.radius else exponent).lower())
        rates = [most * fmpq(5, 6) ** n for n in range(_RATES)]
        best = ball_of(1, BITS)
        for rate, whole in zip(rates, self._series.above(rates)):
            rest = whole - sum((-norm * rate).exp() * count for norm, count in terms)
            bound = listed + (exponent * radius).sqrt().erfc() / 2 * (radius * rate).exp() * rest
            if bound.is_finite() and bound.upper() < best:
                best = bound.upper()
        return best

    def failure_bound(self, sigma: float | str) -> arb:
        """A number that is proven to be at least the chance of a logical error, under shifts of this deviation (ħ = 1).

        It holds for the closest point and for maximum likelihood, with no qudit noise. Here 0.1 means 1/10.
        """
        return self._bound(sigma).value

    def float_bound(self, sigma: float | str) -> float:
        """The same, rounded up to a float."""
        return 0.0 if self._series is None else min(float_above(self._bound(sigma)), 1.0)

    def _key(self) -> tuple[Any, ...]:
        return self.counts, self.radius

    def __repr__(self) -> str:
        shells = [f"{count} of {brief(norm)}" for norm, count in self.counts[:8]] + ["..."] * (len(self.counts) > 8)
        return f"<Spectrum of squared lengths up to {brief(self.radius)}: {', '.join(shells) or 'none'}>"


def _counted(code: Code, layout: TrellisLayout | None, radii: list[Surd], budget: Budget) -> Spectrum:
    """Within the first of the radii that is cheap, or else the last. A trellis is tried before a tree."""
    counters: list[TrellisCount | TreeCount] = [TrellisCount(layout)] if layout else []
    if code.modes <= MOST_MODES and not (counters and counters[0].is_cheap(radii[0])):
        counters.append(TreeCount(code))
    for radius, counter in product(radii, counters):
        if counter.is_cheap(radius):
            return Spectrum(radius, *counter.count(radius, budget))
    for counter in counters[:-1]:
        with suppress(LimitError):
            return Spectrum(radii[-1], *counter.count(radii[-1], budget))
    return Spectrum(radii[-1], *counters[-1].count(radii[-1], budget))


def logical_spectrum(
    code: Code, squared_radius: Value | str | None = None, *, progress: Callable[[int], object] | None = None
) -> Spectrum:
    """Count the nontrivial logicals that are pure displacements, by exact length, and bound the failure rate from them.

    `squared_radius` is in units of 2π. The default is twice the squared distance, or less where that is costly.
    `progress` is called now and then with the nodes visited.

    >>> from lca_exact.constructions import d4_gkp
    >>> spectrum = logical_spectrum(d4_gkp())
    >>> [(shell.squared, shell.multiplicity) for shell in spectrum.shells]
    [(1, 24)]
    >>> spectrum.failure_bound("0.17").str(3, radius=False)
    '2.01e-12'
    """
    radius = None if squared_radius is None else to_surd(squared_radius, "the squared radius", decimals=True)
    if radius is not None and radius < 0:
        raise InputError(f"the squared radius cannot be negative, as {brief(radius)} is")
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function, not a {type(progress).__name__}")
    if check_decodable(code).dimension == 1 or not code.modes:
        return Spectrum(radius or ZERO, {}, None)

    def show(state: Any) -> None:
        if progress:
            progress(state.nodes)

    layout = trellis_layout(code, labelled=True, has_qudit_noise=False) if code.modes > _FEW_MODES else None
    if not layout and code.modes > MOST_MODES:
        raise LimitError(f"the spectrum is too costly: the code has more than {MOST_MODES} modes and no narrow trellis")
    if (least := distance(code, progress=show).high) is None:
        return Spectrum(radius or ZERO, {}, None)
    radii = [least * fmpq(eighths, 8) for eighths in (16, 14, 12, 11, 10, 9, 8)]
    return _counted(code, layout, radii if radius is None else [radius], Budget(watch=show))
