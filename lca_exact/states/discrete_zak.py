"""The discrete Zak basis of simple codes and their products: the Fourier transform of the displaced codewords.

For a cell of side w, |n₁, n₂⟩ ∝ ∬ exp(2πi(n₁ξ₂ − n₂ξ₁)/w)·|ξ₁, ξ₂⟩ dξ₁ dξ₂, as in arXiv:2508.04819 with its exponent
corrected. The integral over ξ₂ keeps the one tooth at −2πn₁/w, and that over ξ₁ smears it into a plane wave.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from lca_exact.codes.code import Code
from lca_exact.codes.labels import Label, to_labels
from lca_exact.codes.simple import simple_factors
from lca_exact.exact.coerce import is_list, to_integers, to_surds
from lca_exact.exact.printing import Value, to_sympy, to_value
from lca_exact.exact.surd import ZERO
from lca_exact.phase_space.operator import OneOrMany

if TYPE_CHECKING:
    import sympy


@dataclass(frozen=True)
class ZakWindow:
    """A normalised plane wave on a window of each mode, times `levels` of the qudits. Lengths are in units of √(2π).

    A window holds its `start` and not its end. The wave has the given `momentum`, and the phase 0 at the start.
    """

    start: tuple[Value, ...]
    width: tuple[Value, ...]
    momentum: tuple[Value, ...]
    levels: tuple[int, ...]

    def wavefunction(self, position: OneOrMany) -> sympy.Expr:
        """The exact amplitude on the state's own levels, at a position for each mode in units of √(2π).

        Its square is a density in those units.
        """
        import sympy

        given = position if is_list(position) else [position]
        positions = to_surds(given, "the position", len(self.start), decimals=True)
        starts, widths, momenta = (to_surds(values, "") for values in (self.start, self.width, self.momentum))
        offsets = [x - start for x, start in zip(positions, starts)]
        if not all(0 <= offset < width for offset, width in zip(offsets, widths)):
            return sympy.Integer(0)
        turns = sum((momentum * offset for momentum, offset in zip(momenta, offsets)), ZERO).mod_one()
        return sympy.exp(2 * sympy.pi * sympy.I * to_sympy(turns)) / sympy.sqrt(sympy.prod(map(to_sympy, widths)))


def discrete_zak_state(code: Code, n1: int | Sequence[int], n2: int | Sequence[int], label: Label = 0) -> ZakWindow:
    """X̄ to the power `label` on |n₁, n₂⟩, for integers `n1` and `n2`, or lists with an entry for each mode.

    Over all integers and labels these are an orthonormal basis of the modes and qudits together.

    >>> from lca_exact import simple_code
    >>> discrete_zak_state(simple_code(3, 1), 1, 2)
    ZakWindow(start=(-sqrt(3)/3,), width=(sqrt(3),), momentum=(-2*sqrt(3)/3,), levels=(1,))
    """
    factors = simple_factors(code)
    firsts, seconds = (
        to_integers(value if is_list(value) else [value], name, len(factors))
        for value, name in ((n1, "n1"), (n2, "n2"))
    )
    labels = to_labels(label, [factor.dimension for factor in factors])
    teeth = [mu - factor.dimension * n for factor, mu, n in zip(factors, labels, firsts)]
    return ZakWindow(
        start=tuple(to_value(factor.step * tooth) for factor, tooth in zip(factors, teeth)),
        width=tuple(to_value(factor.step * factor.c) for factor in factors),
        momentum=tuple(to_value(factor.step * (-factor.dimension * n)) for factor, n in zip(factors, seconds)),
        levels=tuple(-tooth % factor.c for factor, tooth in zip(factors, teeth) if factor.c > 1),
    )
