"""The qudit Clifford gates that go with an isometry of the modes.

Let H be the qudit parts of the stabilizers, and H₀ the stabilizers on qudits alone. The code glues L/L₀ to H/H₀, so an
isometry dictates a map of H/H₀, which a Clifford gate must extend. The Pauli group splits by primes, into three kinds:

- where H is everything and H₀ is trivial, as in a code of torus type, the dictated map is the gate;
- where each qudit holds the prime at most once, an extension exists by Witt's theorem;
- elsewhere there may be none, and we search among the permutations of the Paulis.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from math import gcd, lcm, prod

import numpy as np
from flint import fmpq_mat, fmpz, fmpz_mat, nmod_mat

from lca_exact.exact import flint_matrices as fm
from lca_exact.gates.passive import witt
from lca_exact.gates.passive.backtracking import Backtracking, Points, Subgroup, scrambled
from lca_exact.gates.passive.isometries import ModeLattices
from lca_exact.integer.coprime import coprime_part
from lca_exact.integer.lattices import solve_integer, split_kernel
from lca_exact.phase_space.space import PhaseSpace, places
from lca_exact.running.budget import Budget

MOST_PAULIS = 2**20


class Part:
    """The factor Z_n of each qudit, for the n in `orders`. The Pauli X^(c/n) has the coordinate 1."""

    def __init__(self, space: PhaseSpace, lattices: ModeLattices, orders: Sequence[int]) -> None:
        hosts = [j for j, n in enumerate(orders) if n > 1]
        self.space, self.lattices = PhaseSpace(0, [orders[j] for j in hosts]), lattices
        self.weights = [space.qudits[j] // orders[j] for j in hosts]
        self.embedding = fmpz_mat(len(space.moduli), 2 * len(hosts))
        self.projection = fmpz_mat(2 * len(hosts), len(space.moduli))
        for n, (row, weight) in enumerate(zip(places(hosts, len(orders)), self.weights * 2)):
            self.embedding[row, n], self.projection[n, row] = weight, pow(weight, -1, self.space.moduli[n])
        self.form: fmpq_mat = self.embedding.transpose() * space.qudit_form * self.embedding
        self.paulis, self.still = (self.space.modulo(self.projection * m) for m in (lattices.paulis, lattices.still))
        self.identity = fm.identity(2 * len(hosts))

    def lifted(self, change: fmpz_mat) -> fmpz_mat | None:
        """A Clifford matrix on this part that follows the isometry, if there is one."""
        raise NotImplementedError

    def widened(self, matrix: fmpz_mat) -> fmpz_mat:
        """On the whole register, with 0 on the other parts."""
        return self.embedding * matrix * self.projection


class TorusPart(Part):
    @cached_property
    def _section(self) -> fmpz_mat:
        size = self.identity.nrows()
        solution = solve_integer(fm.beside(fm.diagonal(self.space.moduli), self.paulis), self.identity)
        assert solution is not None
        return fm.take(solution, range(size, solution.nrows()))

    def lifted(self, change: fmpz_mat) -> fmpz_mat:
        return self.paulis * change * self._section


class PrimePart(Part):
    def _in_field(self, matrix: fmpz_mat) -> nmod_mat:
        return nmod_mat(matrix.nrows(), matrix.ncols(), matrix.entries(), self.space.qudits[0])

    @staticmethod
    def _integers(matrix: nmod_mat) -> fmpz_mat:
        return fmpz_mat(matrix.nrows(), matrix.ncols(), list(map(int, matrix.entries())))

    @cached_property
    def _field_form(self) -> nmod_mat:
        return self._in_field(fm.paired(self.weights, kind=fmpz_mat))

    def lifted(self, change: fmpz_mat) -> fmpz_mat:
        # Relations among the columns hold only mod H₀, so with H₀ first, those that it leaves independent will do.
        source, target = (self._in_field(fm.beside(self.still, m)) for m in (self.paulis, self.paulis * change))
        return self.identity if source == target else self._integers(witt.extension(self._field_form, source, target))

    def idle_gates(self) -> Subgroup[fmpz_mat]:
        """Those that leave the modes alone: enough to generate their logical action, and the order of that action."""
        fixed = self._in_field(fm.beside(self.still, self.paulis))
        vectors, order = witt.pointwise_stabilizer(self._field_form, fixed, self._in_field(self.still))
        return Subgroup(
            [self.identity + self._integers(v * (v.transpose() * self._field_form)) for v in vectors], order
        )


class ListedPart(Part):
    """Every Pauli is a point. A permutation that keeps all commutators is a Clifford gate."""

    def __init__(self, space: PhaseSpace, lattices: ModeLattices, orders: Sequence[int], budget: Budget) -> None:
        super().__init__(space, lattices, orders)
        self.budget, self.exponent = budget, lcm(*self.space.qudits)
        self.is_listable = prod(self.space.moduli) <= MOST_PAULIS

    def _array(self, matrix: fmpz_mat) -> np.ndarray:
        entries = [int(entry % self.exponent) for entry in matrix.entries()]
        return np.array(entries, np.int64).reshape(matrix.nrows(), matrix.ncols())

    def _places(self, vectors: np.ndarray) -> np.ndarray:
        return np.ravel_multi_index(tuple(vectors.T), self.space.moduli, mode="wrap")

    @cached_property
    def _points(self) -> Points:
        vectors = np.indices(self.space.moduli).reshape(len(self.space.moduli), -1).T
        return Points(
            np.ascontiguousarray(vectors), self._array(fm.as_integers(self.form * self.exponent)), self.exponent
        )

    def _classes(self, change: fmpz_mat) -> np.ndarray:
        """For each Pauli, a number for the class in L/L₀ that the change sends to it, or 0 if it is outside H."""
        numerators, denominator = self.lattices.classes.numer_denom()
        modulus = gcd(int(denominator), self.exponent)
        paulis = self._array(fm.beside(self.still, self.paulis * change)).T
        tags = self._array(fm.beside(fmpz_mat(numerators.nrows(), self.still.ncols()), numerators)).T
        members, member_tags = np.zeros((1, paulis.shape[1]), np.int64), np.zeros((1, tags.shape[1]), np.int32)
        for pauli, tag in zip(paulis, tags):
            taken = self._places(members)
            steps = range(next(n for n in range(1, self.exponent + 1) if self._places(n * pauli) in taken))
            members = np.vstack([members + n * pauli for n in steps])
            member_tags = np.vstack([(member_tags + n * tag) % modulus for n in steps]).astype(np.int32)
        numbers = np.zeros(len(self._points.vectors), np.uint64)
        numbers[self._places(members)] = 1 + np.unique(member_tags, axis=0, return_inverse=True)[1].ravel()
        return numbers

    def _colours(self, classes: np.ndarray) -> np.ndarray:
        """Add what a linear map keeps as well: the colours of each point's multiples, and of its roots."""
        colours = scrambled(classes)
        for prime, power in fmpz(self.exponent).factor():
            multiples = self._places(self._points.vectors * int(prime))
            for _ in range(power):
                roots = np.zeros_like(colours)
                np.add.at(roots, multiples, colours)
                colours = scrambled(scrambled(scrambled(colours) + colours[multiples]) + roots)
        return colours

    @cached_property
    def _own_classes(self) -> np.ndarray:
        return self._classes(fm.identity(self.lattices.size))

    @cached_property
    def _search(self) -> Backtracking:
        return Backtracking(self._points, self._colours(self._own_classes), self.budget)

    def _matrix(self, permutation: np.ndarray, classes: np.ndarray) -> fmpz_mat | None:
        """The permutation as a Clifford matrix, if it is one and takes our classes to these."""
        vectors = self._points.vectors
        images = vectors[permutation[self._places(self._array(self.identity))]]
        matrix = fmpz_mat(images.T.tolist())
        holds = (
            fm.integral(matrix.transpose() * self.form * matrix - self.form) is not None
            and not self.space.modulo(matrix * fm.diagonal(self.space.moduli))
            and np.array_equal(self._places(vectors @ images), permutation)
            and np.array_equal(classes[permutation], self._own_classes)
        )
        return matrix if holds else None

    def lifted(self, change: fmpz_mat) -> fmpz_mat | None:
        for sign in (1, -1):
            if not self.space.modulo(self.paulis * change - self.paulis * sign):
                return self.identity * sign
        if not self.is_listable:  # the isometries that pass the test above still make a group
            return None
        classes = self._classes(change)
        matrices = (self._matrix(permutation, classes) for permutation in self._search.matches(self._colours(classes)))
        return next((matrix for matrix in matrices if matrix is not None), None)

    def find_idle_gates(self, found: Subgroup[fmpz_mat]) -> None:
        """Grow `found` to the gates on this part that go with no gate on the modes."""
        self._search.grow(found, lambda permutation: self._matrix(permutation, self._own_classes))


def _awkward_number(space: PhaseSpace, lattices: ModeLattices) -> int:
    """A number whose primes are those at which H₀ is not trivial or H is not everything."""
    moduli = fm.diagonal(space.moduli)
    spanning = fm.beside(moduli, lattices.still, lattices.paulis)
    index = int(abs((spanning * split_kernel(spanning).image).det()))
    orders = (c // gcd(c, *map(int, row)) for c, row in zip(space.moduli, lattices.still.tolist()))
    return gcd(lcm(index, *orders), lcm(*space.qudits))


def parts_of(space: PhaseSpace, lattices: ModeLattices, budget: Budget) -> list[Part]:
    """The Pauli group in parts of coprime orders. A factor too large to split or to hold in a word is listed."""
    awkward = _awkward_number(space, lattices)
    factors = [int(q) for q, _ in fmpz(awkward).factor_smooth(32)] if awkward.bit_length() <= 2048 else []
    primes = {q for q in factors if q < 2**63 and fmpz(q).is_prime() and all(c % q**2 for c in space.qudits)}
    torus = [coprime_part(c, awkward) for c in space.qudits]
    listed = [coprime_part(c // n, prod(primes)) for c, n in zip(space.qudits, torus)]
    parts: list[Part] = [TorusPart(space, lattices, torus), ListedPart(space, lattices, listed, budget)]
    parts += [PrimePart(space, lattices, [gcd(c, q) for c in space.qudits]) for q in sorted(primes)]
    return [part for part in parts if part.space.qudits]
