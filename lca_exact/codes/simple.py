"""Simple (c, d, θ) codes on one mode and one qudit, and their products."""

from __future__ import annotations

from collections.abc import Sequence

from lca_exact import limits
from lca_exact.codes.code import Code, check_code
from lca_exact.codes.simple_parameters import SimpleParameters, product_generators
from lca_exact.errors import InputError, InvalidCodeError, LCAError, NotApplicableError, located
from lca_exact.exact.coerce import antisymmetric_matrix, is_list, to_integer, to_list
from lca_exact.exact.inputs import MatrixLike
from lca_exact.integer.smith import AlternatingSmithForm


def product_of_simple(factors: Sequence[SimpleParameters]) -> Code:
    return Code.build(product_generators(factors), tuple(factors))


def simple_code(c: int | Sequence[int], d: int | Sequence[int], theta: int | Sequence[int] = 0) -> Code:
    """The simple code of dimension |cθ + d| on a mode and a `c`-level qudit, for `d` coprime to c and any `theta`.

    Lists give a product, with a mode for each entry.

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


def commutation_code(matrix: MatrixLike) -> Code:
    """The product of simple codes for a commutation `matrix` Θ − Z. Each invariant K/c splits as θ + d/c.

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


def simple_factors(code: Code) -> tuple[SimpleParameters, ...]:
    """The parameters of each mode of a product of simple codes, however the `code` was written.

    >>> simple_factors(Code([["sqrt(2)", 0], [0, "sqrt(2)"]]))
    (SimpleParameters(c=1, d=1, theta=1),)
    """
    if factors := check_code(code).recognized_factors:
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
