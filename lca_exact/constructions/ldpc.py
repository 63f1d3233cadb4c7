"""Quantum codes with sparse checks: bivariate bicycle codes and hypergraph products."""

from __future__ import annotations

import re
from collections import Counter

from lca_exact import limits
from lca_exact.codes.code import Code
from lca_exact.constructions.qudit_codes import agreed_dimension
from lca_exact.errors import InputError, quoted
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.coerce import integer_matrix, to_integer
from lca_exact.exact.foreign import modulus_of
from lca_exact.exact.inputs import MatrixLike
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.parse import parse_integer
from lca_exact.exact.sparse import Vector
from lca_exact.phase_space.space import PhaseSpace
from lca_exact.phase_space.table import OperatorTable

_FACTOR = r"([xy])(?:(?:\^|\*\*)(-?[0-9]+))?"
_TERM = re.compile(rf"([-+]?)([0-9]*)((?:\*?{_FACTOR})*)")
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")


def _css_code(x_checks: list[Vector], z_checks: list[Vector], length: int, dimension: int) -> Code:
    """The code of checks that commute by construction. Products of X alone, or of Z alone, have no phase to choose."""
    checks = x_checks + [{length + j: power for j, power in check.items()} for check in z_checks]
    to_integer(len(checks), "the number of checks", most=limits.MATRIX_SIDE)
    reduced = [{j: power % dimension for j, power in check.items()} for check in checks]
    powers = ExactMatrix.from_sparse_columns(reduced, 2 * length)
    return Code.build(OperatorTable(PhaseSpace(0, [dimension] * length), ExactMatrix((0, len(checks))), powers))


def _polynomial(text: object, name: str) -> list[tuple[int, int, int]]:
    """Each term's coefficient, and its powers of x and y."""
    if not isinstance(text, str):
        raise InputError(f'{name} must be a polynomial in x and y, such as "x^3 + y + y^2", not {quoted(text)}')
    plain = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+", lambda power: "^" + power[0].translate(_SUPERSCRIPTS), text.replace("−", "-"))
    if re.search(r"[0-9]\s+[0-9]", plain):
        raise InputError(f"{name} has two numbers with only a space between them: {quoted(text)}")
    plain = re.sub(r"(\^|\*\*)[{(](-?[0-9]+)[})]", r"^\2 ", plain)  # x^{3} and x**(3) become x^3
    plain, at = re.sub(r"\s", "", plain), 0
    terms: list[tuple[int, int, int]] = []
    while at < len(plain) or not terms:
        term = _TERM.match(plain, at)
        if not term or not (term[2] or term[3]) or (terms and not term[1]):
            raise InputError(f'{name} is no polynomial in x and y, like "x^3 + y + y^2": {quoted(text)}')
        powers: Counter[str] = Counter()
        for letter, power in re.findall(_FACTOR, term[3]):
            powers[letter] += int(parse_integer(power or "1"))
        terms.append((int(parse_integer(term[1] + (term[2] or "1"))), powers["x"], powers["y"]))
        at = term.end()
    return terms


def bivariate_bicycle_code(x_order: int, y_order: int, a: str, b: str, dimension: int = 2) -> Code:
    """The bivariate bicycle code of two polynomials `a` and `b` in x and y (arXiv:2308.07915).

    x and y are cyclic shifts of orders `x_order` and `y_order`, which that paper calls ℓ and m. On 2ℓm qudits of the
    given `dimension`, the X checks are the rows of [A | B] and the Z checks those of [Bᵀ | −Aᵀ].

    >>> bivariate_bicycle_code(6, 6, "x^3 + y + y^2", "y^3 + x + x^2").dimension == 2**12
    True
    """
    rows, columns = to_integer(x_order, "the order of x", 1), to_integer(y_order, "the order of y", 1)
    half = rows * columns
    to_integer(2 * half, "the number of qudits", most=limits.MATRIX_SIDE // 2)
    first, second = _polynomial(a, "a"), _polynomial(b, "b")

    def checks(left: list[tuple[int, int, int]], right: list[tuple[int, int, int]]) -> list[Vector]:
        found: list[Vector] = [{} for _ in range(half)]
        for place, check in enumerate(found):
            i, j = divmod(place, columns)
            for start, terms in ((0, left), (half, right)):
                for coefficient, x, y in terms:
                    qudit = start + (i + x) % rows * columns + (j + y) % columns
                    check[qudit] = check.get(qudit, 0) + coefficient
        return found

    z_checks = checks([(n, -x, -y) for n, x, y in second], [(-n, -x, -y) for n, x, y in first])
    return _css_code(checks(first, second), z_checks, 2 * half, to_integer(dimension, "the qudit dimension", 2))


def hypergraph_product_code(first: MatrixLike, second: MatrixLike | None = None, dimension: int | None = None) -> Code:
    """The hypergraph product of two classical check matrices, or of one with itself (arXiv:0903.0566).

    For `first` = H and `second` = G, the X checks are the rows of [H ⊗ 1 | 1 ⊗ Gᵀ] and the Z checks those of [1 ⊗ G |
    −Hᵀ ⊗ 1]. The qudits' `dimension` is that of the matrices' field if they name one, and otherwise 2.

    >>> len(hypergraph_product_code([[1, 1, 0], [0, 1, 1]]).qudits)
    13
    """
    given = agreed_dimension(dimension, modulus_of(first), modulus_of(second))
    dimension = 2 if given is None else given
    h = integer_matrix(first, "the first check matrix")
    g = h if second is None else integer_matrix(second, "the second check matrix")
    if not (h.nrows() and h.ncols() and g.nrows() and g.ncols()):
        raise InputError("a check matrix is empty")
    left = h.ncols() * g.ncols()
    length = to_integer(left + h.nrows() * g.nrows(), "the number of qudits", most=limits.MATRIX_SIDE // 2)

    def bits(i: int, j: int) -> int:
        return i * g.ncols() + j

    def checks(r: int, s: int) -> int:
        return left + r * g.nrows() + s

    x_checks = [
        {bits(i, j): x for i, x in row.items()} | {checks(r, s): x for s, x in column.items()}
        for r, row in enumerate(fm.sparse_rows(h))
        for j, column in enumerate(fm.sparse_columns(g))
    ]
    z_checks = [
        {bits(i, j): x for j, x in row.items()} | {checks(r, s): -x for r, x in column.items()}
        for i, column in enumerate(fm.sparse_columns(h))
        for s, row in enumerate(fm.sparse_rows(g))
    ]
    return _css_code(x_checks, z_checks, length, to_integer(dimension, "the qudit dimension", 2))
