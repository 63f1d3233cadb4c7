"""Simple (c, d, θ) codes on one mode and one qudit, and their products."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise
from typing import Any

from flint import fmpq, fmpz_mat

from lca_exact import limits
from lca_exact.codes.code import Code, check_code
from lca_exact.errors import InputError, InvalidCodeError, LCAError, NotApplicableError, located
from lca_exact.exact.coerce import antisymmetric_matrix, is_list, to_integer, to_list
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.printing import brief
from lca_exact.exact.surd import ZERO, Surd
from lca_exact.integer.bezout import BezoutPair, bezout
from lca_exact.integer.smith import AlternatingSmithForm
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
    def checked(c: Any, d: Any, theta: Any) -> SimpleParameters:
        c, d, theta = to_integer(c, "c", least=1), to_integer(d, "d"), to_integer(theta, "theta")
        bezout(c, d)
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


def product_of_simple(factors: Sequence[SimpleParameters]) -> Code:
    p = len(factors)
    hosts = [j for j, factor in enumerate(factors) if factor.c > 1]
    space, k = PhaseSpace(p, [factors[j].c for j in hosts]), len(hosts)
    shifts = ExactMatrix.diagonal([Surd.of(fmpq(factor.dimension, factor.c)).sqrt() for factor in factors] * 2)
    powers = fmpz_mat(2 * k, 2 * p)
    for i, j in enumerate(hosts):
        powers[i, j], powers[k + i, p + j] = -factors[j].d, 1
    return Code.build(OperatorTable(space, shifts, powers), tuple(factors))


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


def simple_code(c: Any, d: Any, theta: Any = 0) -> Code:
    """The simple code of dimension |cθ + d| on a mode and a c-level qudit. Lists give a product, a mode for each entry.

    >>> simple_code(3, 2).stabilizers
    (exp(-i√(4π/3) p) X, exp(i√(4π/3) x) Z)
    """
    given = {"c": c, "d": d, "theta": theta}
    count = next((len(to_list(value, name)) for name, value in given.items() if is_list(value)), None)
    if count is None:
        return product_of_simple([SimpleParameters.checked(c, d, theta)])
    to_integer(count, "the number of factors", 1, limits.MATRIX_SIDE // 2)
    columns = [to_list(value, name, count) if is_list(value) else [value] * count for name, value in given.items()]
    factors = []
    for j, parameters in enumerate(zip(*columns), 1):
        try:
            factors.append(SimpleParameters.checked(*parameters))
        except LCAError as error:
            raise located(error, f"factor {j}") from None
    return product_of_simple(factors)


def commutation_code(matrix: Any) -> Code:
    """The product of simple codes for a commutation matrix, read as Θ − Z: each invariant K/c splits as θ + d/c.

    >>> simple_factors(commutation_code([[0, "5/3"], ["-5/3", 0]]))
    (SimpleParameters(c=3, d=2, theta=1),)
    """
    form = antisymmetric_matrix(matrix, "the commutation matrix")
    smith = AlternatingSmithForm(form)
    if smith.rank < form.nrows():
        raise InvalidCodeError(
            f"the commutation matrix Θ − Z is singular: its rank is {smith.rank}, not {form.nrows()}"
        )
    if not smith.rank:
        raise InputError("the commutation matrix is empty")
    return product_of_simple([SimpleParameters.of_ratio(value) for value in smith.values])


def recognized_factors(code: Code) -> tuple[SimpleParameters, ...]:
    """The factors of a product of simple codes, and none for any other code."""
    if isinstance(code.origin, tuple):
        return code.origin
    # In such a product, the least position shift of each mode is √(K/c).
    rows = [code.t_cv.take([j]).factored() for j in range(code.modes)]
    ratios = [row and (row[0] * row[0] * reduce(fmpq.gcd, row[1].entries(), fmpq(0)) ** 2).rational() for row in rows]
    factors = tuple(SimpleParameters.of_ratio(ratio) for ratio in ratios) if all(ratios) else ()
    has_our_qudits = tuple(factor.c for factor in factors if factor.c > 1) == code.qudits
    return factors if factors and has_our_qudits and product_of_simple(factors) == code else ()


def simple_factors(code: Code) -> tuple[SimpleParameters, ...]:
    """The parameters of each mode of a product of simple codes, however its generators were given."""
    if factors := recognized_factors(check_code(code)):
        return factors
    raise NotApplicableError(
        "this is defined for simple (c, d, θ) codes and their products, and the code is not one; "
        "for a torus-type code, the standard form gives an equivalent product and the gate between them"
    )


def single_factor(code: Code) -> SimpleParameters:
    factors = simple_factors(code)
    if len(factors) != 1:
        raise NotApplicableError(f"this is defined for a simple code on one mode, and the code has {len(factors)}")
    return factors[0]
