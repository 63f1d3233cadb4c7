"""Names for the kinds of input that functions take. `coerce.py` turns each into our own types, or refuses it.

They are written as strings, so that naming one imports neither sympy nor NumPy.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, TypeAlias

if TYPE_CHECKING:
    from collections.abc import Sequence
    from fractions import Fraction

    import numpy
    import sympy
    from flint import fmpq, fmpq_mat, fmpz, fmpz_mat

    from lca_exact.exact.matrix import ExactMatrix
    from lca_exact.exact.surd import Surd

# 3, Fraction(2, 3), "sqrt(2)/2" or sympy.sqrt(3). A float is refused unless it is a whole number.
ExactNumber: TypeAlias = "int | Fraction | str | sympy.Expr | fmpz | fmpq | Surd"

# A setting such as Δ or a time limit. Here 0.3 and "0.3" both mean 3/10.
DecimalNumber: TypeAlias = "ExactNumber | float"

# A list of exact numbers, or a matrix with one column.
VectorLike: TypeAlias = "Sequence[ExactNumber] | ExactMatrix | numpy.ndarray | sympy.Matrix"

# A list of rows of exact numbers, or another library's matrix.
MatrixLike: TypeAlias = "Sequence[VectorLike] | ExactMatrix | numpy.ndarray | sympy.Matrix | fmpz_mat | fmpq_mat"
