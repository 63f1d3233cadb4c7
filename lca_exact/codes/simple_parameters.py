"""The parameters (c, d, θ) of a simple code, and the generators and logicals that they stand for."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise
from math import prod

from flint import fmpq, fmpz_mat

from lca_exact.codes.group import StabilizerGroup
from lca_exact.errors import InvalidCodeError
from lca_exact.exact.coerce import to_integer
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.printing import brief
from lca_exact.exact.surd import ZERO, Surd
from lca_exact.integer.bezout import BezoutPair, bezout
from lca_exact.phase_space.operator import Operator
from lca_exact.phase_space.space import PhaseSpace
from lca_exact.phase_space.table import OperatorTable


@dataclass(frozen=True)
class SimpleParameters:
    """The parameters of one simple code, with the signs of d and θ chosen so that K = cθ + d is positive."""

    c: int
    d: int
    theta: int

    def __repr__(self) -> str:
        return f"SimpleParameters(c={brief(self.c)}, d={brief(self.d)}, theta={brief(self.theta)})"

    @staticmethod
    def checked(c: object, d: object, theta: object) -> SimpleParameters:
        c, d, theta = to_integer(c, "c", least=1), to_integer(d, "d"), to_integer(theta, "theta")
        bezout(c, d)  # refuses a common factor
        if c * theta + d == 0:
            raise InvalidCodeError("c·theta + d is 0, so Θ − Z is singular and there is no code")
        return SimpleParameters(c, d, theta) if c * theta + d > 0 else SimpleParameters(c, -d, -theta)

    @staticmethod
    def of_ratio(ratio: fmpq) -> SimpleParameters:
        """The code with K/c as given, split as K = cθ + d with 0 < d ≤ c."""
        theta, rest = divmod(int(ratio.p) - 1, int(ratio.q))
        return SimpleParameters(int(ratio.q), rest + 1, theta)

    @property
    def dimension(self) -> int:
        """K."""
        return self.c * self.theta + self.d

    @property
    def bezout(self) -> BezoutPair:
        """The pair with b·c − a·d = 1."""
        return bezout(self.c, self.d)

    @property
    def space(self) -> PhaseSpace:
        return PhaseSpace(1, [self.c] if self.c > 1 else [])

    @property
    def step(self) -> Surd:
        """1/√(Kc): the spacing of the codewords' teeth, in units of √(2π)."""
        return Surd.of(fmpq(1, self.dimension * self.c)).sqrt()

    def operator(self, position: int = 0, momentum: int = 0, x: int = 0, z: int = 0) -> Operator:
        """W of so many steps and of these qudit powers."""
        step = self.step
        return Operator.build(self.space, (step * position, step * momentum), (x, z) if self.c > 1 else ())

    def syndrome_steps(self, shifts: Sequence[Surd], powers: Sequence[int]) -> tuple[Surd, Surd]:
        """The pure displacement, in steps, that has the same syndrome. X counts one step, and Z counts −d."""
        x, z = powers or (0, 0)
        return shifts[0] / self.step + x, shifts[1] / self.step - self.d * z

    @property
    def generating_logicals(self) -> tuple[Operator, Operator]:
        """The X̄ and Z̄ of arXiv:2508.04819. Their commutator is exp(2πi(aθ + b)/K), so they need not be canonical."""
        return self.operator(position=1, x=-1), self.operator(momentum=-1, z=self.bezout.a)

    @property
    def canonical_logicals(self) -> tuple[Operator, Operator]:
        """The same X̄, which steps the codeword's label, and Z̄ to the power −c, which reads it."""
        return self.operator(position=1, x=-1), self.operator(momentum=self.c)


def product_generators(factors: Sequence[SimpleParameters]) -> OperatorTable:
    p = len(factors)
    hosts = [j for j, factor in enumerate(factors) if factor.c > 1]
    space, k = PhaseSpace(p, [factors[j].c for j in hosts]), len(hosts)
    shifts = ExactMatrix.diagonal([Surd.of(fmpq(factor.dimension, factor.c)).sqrt() for factor in factors] * 2)
    powers = fmpz_mat(2 * k, 2 * p)
    for i, j in enumerate(hosts):
        powers[i, j], powers[k + i, p + j] = -factors[j].d, 1
    return OperatorTable(space, shifts, powers)


def embedded_operator(factors: Sequence[SimpleParameters], j: int, operator: Operator) -> Operator:
    """An operator of factor j, on the whole product."""
    space = PhaseSpace(len(factors), [factor.c for factor in factors if factor.c > 1])
    shifts, powers = [ZERO] * (2 * space.modes), [0] * len(space.moduli)
    shifts[j :: space.modes] = operator.shifts
    if operator.powers:
        powers[sum(factor.c > 1 for factor in factors[:j]) :: len(space.qudits)] = operator.powers
    return Operator.build(space, shifts, powers, operator.turns)


def factor_logicals(factors: Sequence[SimpleParameters]) -> OperatorTable | None:
    """The factors' own canonical pairs, if their dimensions can be put in a divisibility chain."""
    chosen = sorted((factor.dimension, j) for j, factor in enumerate(factors) if factor.dimension > 1)
    if not chosen or any(later % earlier for (earlier, _), (later, _) in pairwise(chosen)):
        return None
    operators = [embedded_operator(factors, j, factors[j].canonical_logicals[i]) for i in (0, 1) for _, j in chosen]
    return OperatorTable.of(operators[0].space, operators)


def factors_of_group(group: StabilizerGroup) -> tuple[SimpleParameters, ...]:
    """The factors if this is the group of a product of simple codes, and otherwise none."""
    if not group.has_full_rank or len(group.space.qudits) > group.space.modes:
        return ()
    # In such a product, the least position shift of each mode is √(K/c).
    ratios = []
    for j in range(group.space.modes):
        if (row := group.table.shifts.take([j]).factored()) is None:
            return ()
        root, multiples = row
        least = root * reduce(fmpq.gcd, multiples.entries(), fmpq(0))
        if not (ratio := (least * least).rational()):
            return ()
        ratios.append(ratio)
    factors = tuple(SimpleParameters.of_ratio(ratio) for ratio in ratios)
    if (
        prod(factor.dimension for factor in factors) != prod(group.invariants)
        or tuple(factor.c for factor in factors if factor.c > 1) != group.space.qudits
    ):
        return ()
    product = product_generators(factors)
    return factors if StabilizerGroup(product).contains(group.table) and group.contains(product) else ()
