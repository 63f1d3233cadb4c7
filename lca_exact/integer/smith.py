"""The alternating Smith form, by symplectic Gram–Schmidt over the integers.

Each step finds vectors e, f whose pairing h divides every remaining pairing, and makes the rest orthogonal to them.
Plain Euclid doubles the entries' length at each step. Here they stay near three times the Pfaffian's length, with no
lattice reduction, for this reason: a two-term gcd builds f and a by-product e′ with large, almost parallel
coefficients, so all that becomes large points along e′. Taking e′ as the next e divides that direction out.
The next pivot row is then a row of sub-Pfaffians, which Hadamard's inequality bounds.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import count
from typing import NamedTuple

from flint import fmpq, fmpq_mat, fmpz, fmpz_mat

from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.coerce import antisymmetric_matrix
from lca_exact.exact.inputs import MatrixLike
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.printing import Value, number_text, to_value
from lca_exact.exact.sparse import Integer, Vector, add_multiple, combined, negated
from lca_exact.exact.sparse_matrix import LARGE
from lca_exact.frozen import Frozen
from lca_exact.integer.bezout import cofactors

_ONE = fmpz(1)


class _Shear(NamedTuple):
    """u[j] += factors[j]·u[source], for each j."""

    source: int
    factors: Vector


class _Mix(NamedTuple):
    """(u[i], u[j]) ← (a·u[i] + b·u[j], c·u[i] + d·u[j]), with ad − bc = 1."""

    i: int
    j: int
    matrix: tuple[Integer, Integer, Integer, Integer]


def _content(values: Iterable[fmpz], floor: fmpz) -> fmpz:
    """The gcd of values that are known to be multiples of `floor`."""
    common = fmpz(0)
    for value in values:
        if (common := common.gcd(value)) == floor:
            break
    return common


class _Elimination:
    """The pairings among the vectors not yet split off, and a record of every change of basis."""

    def __init__(self, rows: list[Vector], sides: Sequence[int] | None) -> None:
        self.gram = dict(enumerate(rows))
        self.sides = sides or [0] * len(self.gram)
        self.steps: list[_Shear | _Mix] = []
        self.pairs: list[tuple[int, int, fmpz]] = []
        self.divisor = _ONE  # divides every remaining pairing
        successor: int | None = None
        while len(live := [i for i, row in self.gram.items() if row]) > 2:
            pivot = successor if successor is not None and successor in live else self.free_pivot(live)
            e = self.make_primitive(pivot)
            f, successor = self.partner(e)
            self.split_off(e, f)
        if live:  # the last pair has nothing left to divide
            self.split_off(*(live[::-1] if successor == live[1] else live))

    def free_pivot(self, live: list[int]) -> int:
        """The sparsest row that needs no gcd, which keeps sparse input sparse."""
        gram, divisor = self.gram, self.divisor
        live.sort(key=lambda i: len(gram[i]))
        for i in live:
            if divisor in gram[i].values() or -divisor in gram[i].values():
                return i
        return min(live, key=lambda i: min(map(abs, gram[i].values())))

    def set_row(self, i: int, row: Vector) -> None:
        row.pop(i, None)
        for j in self.gram[i].keys() - row.keys():
            del self.gram[j][i]
        for j, value in row.items():
            self.gram[j][i] = -value
        self.gram[i] = row

    def add(self, target: int, factor: Integer, source: int) -> None:
        self.set_row(target, combined(1, self.gram[target], factor, self.gram[source]))
        self.steps.append(_Shear(source, {target: factor}))

    def shorten_along(self, e: int) -> None:
        """Strip every vector of its large part along e. A changed pivot would not divide that part out."""
        row = self.gram[e]
        top = max(row, key=lambda j: abs(row[j]))
        quotients = {j: fmpq(value, row[top]).round() for j, value in self.gram[top].items() if j != e}
        for j, quotient in quotients.items():
            if quotient:
                self.add(j, quotient, e)

    def make_primitive(self, e: int) -> int:
        """Change the pivot until the gcd of its row divides every pairing. This is what makes the chain."""
        while (common := _content(self.gram[e].values(), self.divisor)) != self.divisor:
            spoilers = [k for k, other in self.gram.items() if any(value % common for value in other.values())]
            if not spoilers:
                self.divisor = common
                break
            self.shorten_along(e)
            k = min(spoilers, key=lambda k: (self.sides[k] != self.sides[e], len(self.gram[k])))
            row, other = self.gram[e], self.gram[k]
            some = next(iter(row))
            if not combined(row[some], other, -other.get(some, 0), row):  # parallel rows: a step of Euclid's
                e = k
                continue
            contents = ((c, _content(combined(1, row, c, other).values(), self.divisor)) for c in count(1))
            self.add(e, next(c for c, content in contents if content < common), k)
        return e

    def partner(self, e: int) -> tuple[int, int | None]:
        """A vector f that pairs with e to ± the divisor, and the next pivot if this step makes one direction large."""
        divisor, row = self.divisor, self.gram[e]
        i, *others = sorted(row, key=lambda j: (-abs(row[j]), j))
        if units := [j for j, value in row.items() if abs(value) == divisor]:
            sparsest = min(units, key=lambda j: (len(self.gram[j]), j))
            grows = abs(row[i]) > 2 * divisor
            return sparsest, (i if grows else None)
        j = next((j for j in others if row[i].gcd(row[j]) == divisor), others[0])
        while (common := row[i].gcd(row[j])) != divisor:
            k = next(k for k in others if row[k] % common)
            factor = next(c for c in count(1) if row[i].gcd(row[j] + c * row[k]) < common)
            self.add(j, factor, k)
        x, y = row[i] // divisor, row[j] // divisor
        a, b = cofactors(x, y)
        pairing = self.gram[i].get(j)
        new_i, new_j = combined(a, self.gram[i], b, self.gram[j]), combined(-y, self.gram[i], x, self.gram[j])
        new_i.pop(j, None)
        new_j.pop(i, None)
        self.set_row(i, new_i)
        self.set_row(j, new_j | ({i: -pairing} if pairing else {}))
        self.steps.append(_Mix(i, j, (a, b, -y, x)))
        return i, j

    def split_off(self, e: int, f: int) -> None:
        gram = self.gram
        row_e, row_f = gram.pop(e), gram.pop(f)
        pairing = row_e.pop(f)
        del row_f[e]
        self.pairs.append((e, f, pairing))
        if not row_e and not row_f:
            return
        along_f = {j: -value // pairing for j, value in row_e.items()}
        along_e = {j: value // pairing for j, value in row_f.items()}
        self.steps += [_Shear(f, along_f), _Shear(e, along_e)]
        if not row_e or not row_f:  # then no other pairing changes
            for j in row_e or row_f:
                del gram[j][e if row_e else f]
            return
        touched = [(j, gram[j], along_f.get(j, 0), row_f.get(j, 0)) for j in sorted(row_e.keys() | row_f.keys())]
        while touched:
            j, row, a, b = touched.pop()
            row.pop(e, None)
            row.pop(f, None)
            get = row.get
            for k, other, c, d in touched:
                if value := get(k, 0) + a * d - c * b:
                    row[k], other[j] = value, -value
                elif k in row:
                    del row[k], other[j]


class AlternatingSmithForm(Frozen):
    """A = Rᵀ·[[0, h, 0], [−h, 0, 0], [0, 0, 0]]·R, with R unimodular and h = diag(invariants).

    `sides` labels each coordinate 0 or 1. If only unlike ones pair, each new basis vector keeps to one side.
    """

    def __init__(self, matrix: fmpz_mat | fmpq_mat | ExactMatrix, sides: Sequence[int] | None = None) -> None:
        """An `ExactMatrix` must be integral."""
        if isinstance(matrix, ExactMatrix):
            rows, denominator = [{j: row[j].p for j in sorted(row)} for row in matrix.sparse_rows()], _ONE
        else:
            integers, denominator = fmpq_mat(matrix).numer_denom()
            rows = fm.sparse_rows(integers)
        elimination = _Elimination(rows, sides)
        pairs = elimination.pairs
        self._size = len(rows)
        self._steps = elimination.steps
        firsts = [(e, 1) for e, _, _ in pairs]
        seconds = [(f, 1 if h > 0 else -1) for _, f, h in pairs]
        radical = [(i, 1) for i in sorted(elimination.gram)]
        self._order = firsts + seconds + radical  # each vector of the normal basis, with its sign
        self._values = tuple([fmpq(abs(h), denominator) for _, _, h in pairs])

    @property
    def values(self) -> tuple[fmpq, ...]:
        """The invariants as FLINT numbers."""
        return self._values

    @property
    def invariants(self) -> tuple[Value, ...]:
        """The positive h₁ | h₂ | …, with no zeros. They are Fractions where the matrix is not integral."""
        return tuple(map(to_value, self._values))

    @property
    def rank(self) -> int:
        """The rank of A."""
        return 2 * len(self._values)

    @property
    def normal_form(self) -> ExactMatrix:
        """The matrix between Rᵀ and R."""
        return ExactMatrix.of(fm.paired(self._values, self._size))

    @cached_property
    def transform(self) -> ExactMatrix:
        """R."""
        rows = [{i: _ONE} for i in range(self._size)]
        for step in self._steps:
            if isinstance(step, _Shear):
                for j, factor in step.factors.items():
                    add_multiple(rows[step.source], -factor, rows[j])
            else:
                i, j, (a, b, c, d) = step
                rows[i], rows[j] = combined(d, rows[i], -c, rows[j]), combined(-b, rows[i], a, rows[j])
        return self._in_order(rows)

    @cached_property
    def inverse(self) -> ExactMatrix:
        """R⁻¹. Its columns are the normal basis: the e_j, the f_j, and then the radical."""
        vectors = [{i: _ONE} for i in range(self._size)]
        for step in self._steps:
            if isinstance(step, _Shear):
                for j, factor in step.factors.items():
                    add_multiple(vectors[j], factor, vectors[step.source])
            else:
                i, j, (a, b, c, d) = step
                u, v = vectors[i], vectors[j]
                vectors[i], vectors[j] = combined(a, u, b, v), combined(c, u, d, v)
        return self._in_order(vectors).T

    def _in_order(self, vectors: list[Vector]) -> ExactMatrix:
        rows = [vectors[i] if sign > 0 else negated(vectors[i]) for i, sign in self._order]
        if self._size**2 < LARGE:
            return ExactMatrix.of(fm.from_sparse_rows(rows, self._size))
        return ExactMatrix.from_sparse_columns(rows, self._size).T

    def _key(self) -> tuple[object, ...]:
        return self._values, self.transform

    def __repr__(self) -> str:
        return f"AlternatingSmithForm(invariants=[{', '.join(map(number_text, self._values))}], size={self._size})"


def alternating_smith(matrix: MatrixLike) -> AlternatingSmithForm:
    """The alternating Smith form of a rational antisymmetric `matrix`, which may be singular, odd or empty.

    >>> alternating_smith([[0, 2, 0, 0], [-2, 0, 0, 0], [0, 0, 0, 3], [0, 0, -3, 0]]).invariants
    (1, 6)
    """
    return AlternatingSmithForm(antisymmetric_matrix(matrix, "the matrix"))
