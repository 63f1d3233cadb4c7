"""That a gate takes one code to another or to itself, or that no gate does."""

from fractions import Fraction
from math import gcd, prod
from typing import Any

from .groups import Group, Operators, Space
from .matrices import Matrix, read_integers, read_rationals
from .reading import fields, items, need, same, within
from .witnesses import normal_form, unimodular


class Gate:
    """A symplectic map of the modes followed by a shift, and a Clifford gate given by the images of each X and Z."""

    def __init__(self, source: Space, target: Space, value: Any) -> None:
        v_cv, v_dv, phases, shift = fields(value, "a gate", "v_cv v_dv phases shift")
        need(
            source.modes == target.modes and prod(source.qudits) == prod(target.qudits), "the two spaces differ in size"
        )
        roots, size, count = source.roots, len(source.cv), len(source.dv)
        self.source, self.target = source, target
        self.v_cv = Matrix.read(roots, v_cv, "v_cv", size, size)
        form = source.form.take(source.cv, source.cv)
        need((self.v_cv.T @ form @ self.v_cv).equals(form), "v_cv is not symplectic")
        powers = read_integers(roots, v_dv, "v_dv", len(target.dv), count).padded(target.size, count, size)
        self.images = Operators(target, powers, Matrix.read(roots, [phases], "the gate's phases", 1, count))
        self.excess = self.images.pairing(self.images) - source.qudit_form
        need(self.excess.is_integer(), "v_dv is not symplectic")
        cycles = self.images.products(Matrix.diagonal(roots, source.qudits * 2), self.excess)
        need(
            cycles.equals(Operators(target, powers * 0, cycles.phases * 0)),
            "the image of an X or Z has the wrong order",
        )
        self.shift = Matrix.read(roots, [shift], "the gate's shift", 1, size).T.padded(target.size, 1)

    def conjugate(self, operators: Operators, displacement: Operators) -> Operators:
        """The images under the gate and then the displacement."""
        qudits = self.images.products(operators.vectors.take(self.source.dv), self.excess)
        vectors = qudits.vectors + (self.v_cv @ operators.vectors.take(self.source.cv)).padded(
            self.target.size, qudits.vectors.width
        )
        kicks = (vectors.T @ self.target.form @ (self.shift + displacement.vectors)).T
        return Operators(self.target, vectors, operators.phases + qudits.phases + kicks)


def check_maps_onto(
    first: Group, second: Group, claims: dict[str, Any], forward: Any, backward: Any
) -> tuple[Gate, Operators]:
    """The image of each generator is in the second group, phase included, and the images generate its lattice."""
    gate = Gate(first.space, second.space, claims["gate"])
    displacement = second.space.read([claims["displacement"]], "the displacement")
    need(displacement.phases.is_zero(), "the displacement is not written with phase 0")
    images = gate.conjugate(first.given, displacement)
    count = images.vectors.width
    need(
        images.equals(second.products(forward, "the images' exponents", count)),
        "the image of a generator is not a stabilizer",
    )
    exponents = read_integers(
        first.space.roots, backward, "the preimages' exponents", second.given.vectors.width, count
    )
    need(second.space.is_trivial(images.vectors @ exponents.T - second.given.vectors), "the gate misses a stabilizer")
    return gate, displacement


def check_logical_gate(group: Group, logicals: Operators, claims: dict[str, Any], witness: Any) -> None:
    forward, backward, corrections = fields(witness, "the gate's witness", "forward backward corrections")
    gate, displacement = check_maps_onto(group, group, claims, forward, backward)
    roots = group.space.roots
    excess = gate.v_cv.T @ gate.v_cv - Matrix.diagonal(roots, [1] * gate.v_cv.height)
    squeezing = Matrix.rational(roots, 1, 1, [])
    for i in range(excess.height):
        squeezing += excess.take([i]) @ excess.take([i]).T
    if not squeezing.is_zero():
        squeezing.positive_bounds("the gate's squeezing")
    same(claims["passive"], squeezing.is_zero(), "the claim on whether the gate is passive is false")
    if claims["logical_gate"] is None:
        return same(corrections, None, "there is a witness for a logical action that is not claimed")
    space = Space(roots, 0, group.dimensions)
    action = Gate(space, space, claims["logical_gate"]).images
    # Each logical goes to the claimed Pauli, written with the logicals, times a stabilizer.
    both, size = logicals.beside(group.generators), space.size + group.gram.height
    exponents = action.vectors.above(
        read_integers(roots, corrections, "the corrections", space.size, group.gram.height).T
    )
    wanted = both.products(exponents, both.pairing(both) - space.form.padded(size, size))
    wanted = Operators(group.space, wanted.vectors, wanted.phases + action.phases)
    return need(
        gate.conjugate(logicals, displacement).equals(wanted), "the gate does not perform the claimed logical gate"
    )


def check_obstruction(group: Group, logicals: Operators, matrix: Any, witness: Any) -> None:
    """No gate acts on the logicals by the matrix, whatever it does to phases, logical modes and rotors.

    The witness T weighs pairs of the dual vectors d_i, which are the e_j/K_j and f_j/K_j. If sum T_ij d_i d_j
    vanishes on the modes (rotors aside) and on the qudits, then sum T_ij <U d_i, d_j> is whole for every gate U that
    keeps the code, since U acts on the two apart. With the matrix in the place of U, it is not.
    """
    space, roots, size = group.space, group.space.roots, logicals.vectors.width
    scales = Matrix.diagonal(roots, [Fraction(1, k) for k in group.invariants * 2])
    dual = group.generators.vectors @ group.pairs @ scales
    tensor = read_integers(roots, witness, "the obstruction", dual.width, dual.width)
    shifts, powers = dual.take(space.cv), dual.take(space.dv)
    mode_form = shifts.T @ space.form.take(space.cv, space.cv) @ shifts
    need((mode_form @ tensor @ mode_form).is_zero(), "the obstruction does not vanish on the modes")
    moduli, on_qudits = space.qudits * 2, (powers @ tensor @ powers.T).fractions("a power")
    need(
        all(entry % gcd(c, d) == 0 for c, row in zip(moduli, on_qudits) for d, entry in zip(moduli, row)),
        "the obstruction does not vanish on the qudits",
    )
    classes = Matrix.paired(roots, [-k for k in group.dimensions], size) @ logicals.vectors.T @ space.form @ dual
    images = logicals.vectors @ read_integers(roots, matrix, "the logical matrix", size, size) @ classes
    pairings = (images.T @ space.form @ dual @ tensor.T).fractions("a pairing")
    need(sum(row[i] for i, row in enumerate(pairings)) % 1, "the obstruction does not contradict the logical matrix")


def _doubled(matrix: Matrix) -> Matrix:
    """[[0, M], [-M^T, 0]], whose alternating invariants are the ordinary ones of M."""
    size = matrix.height + matrix.width
    return matrix.padded(size, size, 0, matrix.height) - matrix.T.padded(size, size, matrix.height)


def _qudit_stabilizers(group: Group, change: Any, inverse: Any) -> Matrix:
    """Generators of the stabilizers on the qudits alone.

    The lattice spans the 2k directions of the qudits, so the rank of its shifts is its own less 2k. If a unimodular
    change leaves only that many generators with a shift, these shifts are independent, and the others are what we seek.
    """
    space, count = group.space, group.gram.height
    basis, _ = unimodular(space.roots, change, inverse, "the change of generators", count)
    rank = 2 * len(group.invariants) + group.rotors - len(space.dv)
    vectors = group.generators.vectors @ basis.take(None, range(rank, count))
    need(vectors.take(space.cv).is_zero(), "a stabilizer that should act on the qudits alone has a shift")
    return vectors


def _tuple_pairing(group: Group, qudit_stabilizers: Matrix, recipe: Any) -> Matrix:
    """The matrix of a pairing between tuples of stabilizers, of stabilizers on the qudits alone, and of Paulis.

    A gate carries these groups along, keeps pairings on the modes, and keeps those on the qudits mod 1. The weights of
    the latter are whole, so it keeps the whole pairing mod 1, and with it the denominators of the Smith invariants.
    """
    space, roots = group.space, group.space.roots
    paulis = Matrix.diagonal(roots, [1] * len(space.dv)).padded(space.size, len(space.dv), len(space.cv))
    known = {"stabilizers": group.generators.vectors, "qudit_stabilizers": qudit_stabilizers, "paulis": paulis}
    *sides, mode_weights, qudit_weights = fields(recipe, "the recipe", "rows columns modes qudits")
    for side in sides:
        within(len(items(side, "a side of the recipe")), 16, "the length of a tuple")
        need(all(isinstance(name, str) and name in known for name in side), "the recipe names an unknown group")
    rows, columns = ([known[name] for name in side] for side in sides)
    on_modes = Matrix.read(roots, mode_weights, "the recipe's modes", len(rows), len(columns)).fractions("a weight")
    on_qudits = read_integers(roots, qudit_weights, "the recipe's qudits", len(rows), len(columns)).fractions(
        "a weight"
    )
    qudit_form = space.qudit_form.padded(space.size, space.size, len(space.cv), len(space.cv))
    matrix = Matrix(roots, 0, sum(right.width for right in columns), [])
    for i, left in enumerate(rows):
        band = Matrix(roots, left.width, 0, [])
        for j, right in enumerate(columns):
            form = (space.form - qudit_form) * on_modes[i][j] + qudit_form * on_qudits[i][j]
            band = band.beside(left.T @ form @ right)
        matrix = matrix.above(band)
    return matrix


def invariant(group: Group, name: Any, witness: Any) -> list[Any]:
    """A list that no Gaussian-Clifford gate or displacement can change."""
    space = group.space
    shifts, powers = group.generators.vectors.take(space.cv), group.generators.vectors.take(space.dv)
    known = {
        "modes": [space.modes],
        "logical_modes": [group.logical_modes],
        "logical_rotors": [group.rotors],
        "logical_dimensions": group.dimensions,
    }
    need(isinstance(name, str), "the invariant has no name")
    if name in known:
        same(witness, None, "this invariant needs no witness")
        return known[name]
    mode_form = shifts.T @ space.form.take(space.cv, space.cv) @ shifts
    if name == "mode_form":  # of the stabilizers' displacements: Theta - Z
        return normal_form(mode_form, witness, "the mode form").blocks
    if name == "register":  # the group of the qudits' labels
        values = normal_form(Matrix.paired(space.roots, space.qudits, len(space.dv)), witness, name).blocks
    elif name == "qudit_parts":  # the group of all Paulis modulo the stabilizers' qudit parts
        values = normal_form(_doubled(powers), witness, name).blocks
    elif name == "qudit_stabilizers":  # the group of all Paulis modulo the stabilizers on the qudits alone
        form, *change = fields(witness, "the invariant's witness", "form change inverse")
        values = normal_form(_doubled(_qudit_stabilizers(group, *change).take(space.dv)), form, name).blocks
    elif name == "pure_logicals":
        # The stabilizers on which this matrix is whole are the pure displacements. So the numerators are the torsion
        # of the integer-valued maps on the stabilizers' shifts, modulo the pairings with those displacements.
        blocks = normal_form(_doubled(mode_form.beside(powers.T @ space.qudit_form)), witness, name).blocks
        values = [block.numerator for block in blocks]
    else:
        same(name, "tuple_pairing", "the invariant is not one that the checker knows")
        form, recipe, *change = fields(witness, "the invariant's witness", "form recipe change inverse")
        pairing = _tuple_pairing(group, _qudit_stabilizers(group, *change), recipe)
        values = [block.denominator for block in normal_form(_doubled(pairing), form, name).blocks]
    return [value for value in values if value != 1]


def check_inequivalent(groups: list[Group], claims: dict[str, Any], witnesses: Any) -> None:
    found = [
        invariant(group, claims["invariant"], part) for group, part in zip(groups, items(witnesses, "the forms", 2))
    ]
    if claims["invariant"] == "tuple_pairing":
        need(witnesses[0]["recipe"] == witnesses[1]["recipe"], "the two codes are given different recipes")
    stated = [
        read_rationals(groups[0].space.roots, part, "the values") for part in items(claims["values"], "the values", 2)
    ]
    need(stated == found, "the invariant does not have the claimed values")
    need(found[0] != found[1], "the invariant does not tell the codes apart")
