"""Other libraries' numbers and arrays, told by their shape, so that none of those libraries is imported."""

from __future__ import annotations

import numbers
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from flint import fmpq, fmpz

from lca_exact import limits
from lca_exact.errors import InexactError, InputError, LimitError
from lca_exact.exact.surd import to_float

DOUBLE_BITS = 53
_NARROW_BITS = {"float16": 11, "float32": 24}


def comes_from(value: object, package: str) -> bool:
    """Whether the value's class, or one that it derives from, belongs to this package."""
    return any(kind.__module__.partition(".")[0] == package for kind in type(value).__mro__)


def is_float(value: object) -> bool:
    """Whether it is a rounded real number of Python, NumPy, mpmath or sympy."""
    if isinstance(value, numbers.Rational):
        return False
    return isinstance(value, numbers.Real | Decimal) or type(value).__name__ == "Float"


def check_narrow_floats(value: Any) -> None:
    """NumPy's short floats round whole numbers long before doubles do, and look like doubles once they are listed."""
    bits = _NARROW_BITS.get(str(getattr(value, "dtype", "")))
    if bits and (abs(value) >= 2**bits).any():
        raise InexactError(f"a {value.dtype} entry of 2**{bits} or more may be rounded, so it is not taken as exact")


def float_text(value: Any) -> str:
    """Digits that tell a float from its neighbours. `str` does not: mpmath prints 3 + 2⁻⁵¹ as 3.0."""
    if isinstance(value, float):
        return float.__repr__(value)
    if not hasattr(value, "_mpf_"):
        check_narrow_floats(value)
        return str(value)
    is_negative, mantissa, exponent, bits = value._mpf_
    if not mantissa:  # zero, an infinity or NaN
        return repr(float(value))
    if abs(exponent) + bits > limits.BITS // 4:
        raise LimitError("a float is too long, too large or too small")
    size = fmpq(int(mantissa)) * fmpq(2) ** int(exponent)
    precision = getattr(value, "_prec", DOUBLE_BITS)
    if size >= 2**precision and precision < DOUBLE_BITS:
        raise InexactError(f"a float of {precision} bits has rounded this number, so it is not taken as exact")
    if bits <= DOUBLE_BITS and abs(exponent) < 900:
        return "-" * is_negative + repr(to_float(size))
    # One digit more than its bits hold, so a number that is not whole never prints as one that is.
    places = int(-exponent * 0.30103) + 2
    return f"{'-' * is_negative}{(size * fmpq(10) ** places).round()}e{-places}"


def prime_field(order: int) -> int:
    """The p of GF(p). A larger field is refused, since its elements are not the integers mod its order."""
    if order.bit_length() > 256 or not fmpz(order).is_probable_prime():
        raise InputError(
            f"the entries are in GF({fmpz(order)}), which is not a prime field, so they are no powers of X and Z; "
            "expand each Galois qudit over GF(p^m) to m qudits of dimension p"
        )
    return order


def only_modulus(moduli: Iterable[int | None]) -> int | None:
    """The modulus of those parts of an input that name one. They must agree."""
    known = sorted({modulus for modulus in moduli if modulus})
    if len(known) > 1:
        raise InputError(f"the entries are over different fields: some are mod {known[0]}, and others mod {known[1]}")
    return known[0] if known else None


def modulus_of(value: Any) -> int | None:
    """The modulus that a galois array, a qLDPC code or a FLINT matrix carries, or that the rows in a list do."""
    if isinstance(value, list | tuple):
        heads = (row[0] if isinstance(row, list | tuple) and row else row for row in value)
        return only_modulus(modulus_of(head) for head in heads if not isinstance(head, int | str | list | tuple))
    if comes_from(value, "qldpc") and hasattr(value, "matrix"):
        return modulus_of(value.matrix)
    if comes_from(value, "galois"):
        return prime_field(int(type(value).order))
    return int(value.modulus()) if type(value).__name__ in ("nmod_mat", "fmpz_mod_mat") else None


def check_sides(shape: tuple[int, ...]) -> None:
    """Refuse a matrix by its shape, before it is filled in."""
    if max(shape, default=0) > limits.MATRIX_SIDE:
        sides = " × ".join(f"{side:,}" for side in shape)
        raise LimitError(f"the matrix is {sides}, past the limit of {limits.MATRIX_SIDE:,} rows or columns")
    if len(shape) == 2:
        limits.check_memory(16 * shape[0] * shape[1])


def as_lists(value: Any) -> Any:
    """An array, a sparse matrix or a qLDPC code's check matrix as nested lists. Anything else is passed on."""
    if comes_from(value, "qldpc") and hasattr(value, "matrix"):
        value = value.matrix
    if hasattr(value, "toarray"):
        check_sides(value.shape)
        value = value.toarray()
    if not hasattr(value, "tolist"):
        return value
    shape: tuple[int, ...] = getattr(value, "shape", ())
    if len(shape) == 2 and shape[1] > 1:
        check_sides(shape)
    check_narrow_floats(value)
    if modulus_of(value) and comes_from(value, "flint"):
        return [[int(entry) for entry in row] for row in value.tolist()]
    return (value.astype(int) if str(getattr(value, "dtype", "")) == "bool" else value).tolist()
