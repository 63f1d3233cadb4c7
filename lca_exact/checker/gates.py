"""That a gate takes one code to another or to itself, or that an invariant tells two codes apart."""

from math import prod
from typing import Any

from .groups import Group, Operators, Space
from .matrices import Matrix, read_integers, read_rationals
from .reading import fields, items, need, same
from .witnesses import normal_form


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


def invariant(group: Group, name: Any, witness: Any) -> list[Any]:
    """A list that no Gaussian-Clifford gate or displacement can change."""
    space = group.space
    shifts, powers = group.generators.vectors.take(space.cv), group.generators.vectors.take(space.dv)
    size = powers.height + powers.width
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
    if name == "mode_form":  # of the stabilizers' displacements: Theta - Z
        return normal_form(shifts.T @ space.form.take(space.cv, space.cv) @ shifts, witness, "the mode form").blocks
    if name == "register":  # the group of the qudits' labels
        form = Matrix.paired(space.roots, space.qudits, len(space.dv))
    else:  # the group of all Paulis modulo the stabilizers' qudit parts
        same(name, "qudit_parts", "the invariant is not one that the checker knows")
        form = powers.padded(size, size, 0, powers.height) - powers.T.padded(size, size, powers.height)
    return [value for value in normal_form(form, witness, name).blocks if value != 1]


def check_inequivalent(groups: list[Group], claims: dict[str, Any], witnesses: Any) -> None:
    found = [
        invariant(group, claims["invariant"], part) for group, part in zip(groups, items(witnesses, "the forms", 2))
    ]
    stated = [
        read_rationals(groups[0].space.roots, part, "the values") for part in items(claims["values"], "the values", 2)
    ]
    need(stated == found, "the invariant does not have the claimed values")
    need(found[0] != found[1], "the invariant does not tell the codes apart")
