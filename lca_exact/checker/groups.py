"""That the generators make a stabilizer group, and what it encodes."""

from fractions import Fraction
from math import prod

from .matrices import Matrix, read_integers, read_rationals
from .reading import fields, integer, integers, items, need, same
from .roots import ONE, Roots
from .witnesses import Json, lower_form, normal_form

PARAMETER_CLAIMS = "modes qudits dimension logical_dimensions logical_modes logical_rotors stabilizers logicals"


class Space:
    """Modes and qudits. `cv` and `dv` are their rows in a vector, `form` is J, and `identities` are the c e."""

    def __init__(self, roots: Roots, modes: int, qudits: list[int]) -> None:
        need(all(c >= 2 for c in qudits), "a qudit dimension is below 2")
        self.roots, self.modes, self.qudits, self.size = roots, modes, qudits, 2 * modes + 2 * len(qudits)
        self.cv, self.dv = range(2 * modes), range(2 * modes, self.size)
        self.qudit_form = Matrix.paired(roots, [Fraction(1, c) for c in qudits], len(self.dv))
        on_qudits = self.qudit_form.padded(self.size, self.size, 2 * modes, 2 * modes)
        self.form = Matrix.paired(roots, [1] * modes, self.size) + on_qudits
        self.identities = Matrix.diagonal(roots, qudits * 2).padded(self.size, len(self.dv), 2 * modes)

    def is_trivial(self, vectors: Matrix) -> bool:
        """Whether each vector acts as a multiple of the identity."""
        return vectors.take(self.cv).is_zero() and (self.qudit_form @ vectors.take(self.dv)).is_integer()

    def read(self, operators: list[Json], what: str) -> "Operators":
        parts = [fields(operator, what, "vector phase") for operator in operators]
        vectors = Matrix.read(self.roots, [vector for vector, _ in parts], what, len(parts), self.size).T
        return Operators(self, vectors, Matrix.read(self.roots, [[phase for _, phase in parts]], what, 1, len(parts)))


class Operators:
    """exp(2 pi i phases[j]) W(column j of vectors)."""

    def __init__(self, space: Space, vectors: Matrix, phases: Matrix) -> None:
        need(vectors.take(space.dv).is_integer(), "a power of X or Z is not an integer")
        self.space, self.vectors, self.phases = space, vectors, phases

    def beside(self, other: "Operators") -> "Operators":
        return Operators(self.space, self.vectors.beside(other.vectors), self.phases.beside(other.phases))

    def pairing(self, other: "Operators") -> Matrix:
        """A B = exp(-2 pi i pairing) B A."""
        return self.vectors.T @ (self.space.form @ other.vectors)

    def reduced(self) -> "Operators":
        """The same operators with qudit powers from 0 to c - 1, as W(m, s) = exp(-pi i m s / c) Z^s X^m is periodic."""
        space, count = self.space, len(self.space.qudits)
        powers = self.vectors.take(space.dv).sparse_rows("a power")
        steps, signs = [], []
        for i, c in enumerate(space.qudits):
            for j in powers[i].keys() | powers[count + i].keys():
                m, s = powers[i].get(j, 0), powers[count + i].get(j, 0)
                steps += [(i, j, m // c), (count + i, j, s // c)]
                signs.append((0, j, Fraction((m * s - (m % c) * (s % c)) // c % 2, 2)))
        vectors = self.vectors - space.identities @ Matrix.rational(space.roots, 2 * count, self.vectors.width, steps)
        return Operators(space, vectors, self.phases + Matrix.rational(space.roots, 1, self.vectors.width, signs))

    def equals(self, other: "Operators") -> bool:
        first, second = self.reduced(), other.reduced()
        return first.vectors.equals(second.vectors) and (first.phases - second.phases).is_integer()

    def products(self, exponents: Matrix, excess: Matrix) -> "Operators":
        """For commuting operators with Gram matrix `excess`, the product of the powers in each column of exponents.

        Each pair of factors adds the phase -x_i x_j excess_ij / 2. If the operators instead stand for qudit Paulis,
        and `excess` is their Gram matrix less those Paulis', the same formula gives the image of W(column).
        """
        need(excess.is_integer(), "the operators do not commute as they should")
        roots, size = self.space.roots, excess.height
        parities = ((i, j, x // exponents.denominator % 2) for _, i, j, x in exponents.cells())
        odd = Matrix.rational(roots, size, exponents.width, parities)
        above_diagonal = ((i, j, x // excess.denominator % 2) for _, i, j, x in excess.cells() if i < j)
        upper = Matrix.rational(roots, size, size, above_diagonal)
        chosen = odd.parts.get(ONE, {})
        signs = [(0, j, x) for _, i, j, x in (upper @ odd).cells() if j in chosen.get(i, ())]
        phases = self.phases @ exponents + Matrix.rational(roots, 1, exponents.width, signs) * Fraction(1, 2)
        return Operators(self.space, self.vectors @ exponents, phases)


class Group:
    """The generators, with the vectors c e that act as the identity, shown to make a discrete stabilizer group.

    A unimodular change of generators splits them into pairs (e_j, f_j) with pairing K_j, rotors, and relations. The
    pairs are independent over the reals because their form is nondegenerate, and the rotors because their Gram matrix
    is positive definite. So the relations are all there are, and it suffices that each multiplies to 1.
    """

    def __init__(self, roots: Roots, code: Json, gram_witness: Json, rotor_witness: Json) -> None:
        qudits, t_cv, t_dv, phases = fields(code, "the code", "qudits t_cv t_dv phases", "simple tori")
        need(len(items(t_cv, "t_cv")) % 2 == 0, "t_cv has an odd number of rows")
        self.space = space = Space(roots, len(t_cv) // 2, integers(qudits, "the qudits"))
        count = len(read_rationals(roots, phases, "the phases"))
        shifts = Matrix.read(roots, t_cv, "t_cv", len(space.cv), count)
        powers = Matrix.read(roots, t_dv, "t_dv", len(space.dv), count)
        self.given = Operators(space, shifts.above(powers), Matrix.read(roots, [phases], "the phases", 1, count))
        identities = Operators(space, space.identities, Matrix(roots, 1, len(space.dv), []))
        self.generators = self.given.reduced().beside(identities)
        self.gram = self.generators.pairing(self.generators)
        need(self.gram.is_integer(), "the generators do not commute")
        self.invariants, basis, _ = normal_form(self.gram, gram_witness, "the generators' Gram matrix")
        rank = 2 * len(self.invariants)
        self.rotors = 0
        if rotor_witness is not None:  # it has a weight for each rotor
            [weights] = fields(rotor_witness, "a lower form", "weights", "unit columns")
            self.rotors = len(items(weights, "the weights"))
        need(rank + self.rotors <= basis.width, "there are more rotors than generators")
        if rotor_witness is not None:
            rotors = self.generators.vectors @ basis.take(None, range(rank, rank + self.rotors))
            lower_form(rotors.T @ rotors, rotor_witness)
        relations = self.generators.products(basis.take(None, range(rank + self.rotors, basis.width)), self.gram)
        need(relations.vectors.is_zero(), "a relation among the generators does not add up to the zero vector")
        need(relations.phases.is_integer(), "the phases are inconsistent: a relation does not multiply to 1")
        self.pairs = basis.take(None, range(rank))
        self.logical_modes = space.size // 2 - len(self.invariants) - self.rotors
        self.dimensions = [value for value in self.invariants if value > 1]

    def products(self, exponents: Json, what: str, count: int) -> Operators:
        """The stabilizers that have the witnessed exponents, one list for each."""
        rows = read_integers(self.space.roots, exponents, what, count, self.gram.height)
        return self.generators.products(rows.T, self.gram)


def check_parameters(group: Group, claims: dict[str, Json], logical_powers: Json) -> Operators:
    """Check the claims of every certificate about one code, and return X_1, ..., Z_1, ....

    Canonical pairs of orders K_j generate a group of order prod K_j**2, which is that of the finite logical group,
    so they are complete.
    """
    space, dimensions = group.space, group.dimensions
    counts = {"modes": space.modes, "logical_modes": group.logical_modes, "logical_rotors": group.rotors}
    for name, count in counts.items():
        same(claims[name], count, f"the claim on {name} is false")
    same(integers(claims["qudits"], "the claimed qudits"), space.qudits, "the claim on qudits is false")
    factors = integers(claims["logical_dimensions"], "the logical dimensions")
    same(factors, dimensions, "the claim on logical_dimensions is false")
    same(integer(claims["dimension"], "the dimension"), prod(dimensions), "the claim on dimension is false")
    listed = space.read(items(claims["stabilizers"], "the stabilizers", group.given.vectors.width), "a stabilizer")
    need(listed.equals(group.given), "the listed stabilizers are not the code's generators")

    listed_pairs = items(claims["logicals"], "the logicals", len(dimensions))
    pairs = [fields(pair, "a logical pair", "x z") for pair in listed_pairs]
    logicals = space.read([pair[side] for side in (0, 1) for pair in pairs], "a logical")
    need(group.generators.pairing(logicals).is_integer(), "a logical does not commute with the stabilizers")
    canonical = Space(space.roots, 0, dimensions).form
    need((logicals.pairing(logicals) - canonical).is_integer(), "the logicals are not canonical pairs")
    orders = Matrix.diagonal(space.roots, dimensions * 2)
    powers = Operators(space, logicals.vectors @ orders, logicals.phases @ orders)
    stabilizers = group.products(logical_powers, "the logicals' powers", orders.height)
    need(powers.equals(stabilizers), "a logical's K-th power is not a stabilizer, phase included")
    return logicals
