"""The normal form of a finite code at a prime whose square divides no qudit dimension. See docs/equivalence.md.

The stabilizers' shifts are then a subgroup G of B that the prime kills. B splits into orthogonal pairs (e, f), of which
none, one or both have a multiple in G, and these multiples generate G. So two codes with the same pairs are matched on
the modes by matching the pairs, and Witt's theorem supplies the gate on the qudits.
"""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from lca_exact.gates.normal_form_arithmetic import Array, Echelon, Module, Ring
from lca_exact.gates.normal_form_primes import LocalCode, LocalMap, Unmatched


class Piece(NamedTuple):
    """Two vectors of this order that pair to 1/order. The first `glued` of them have a multiple in G."""

    order: int
    glued: int


class Pieces(NamedTuple):
    """Rows 2j and 2j + 1 of `basis` are the vectors of piece j."""

    kinds: list[Piece]
    basis: Array


def _split(module: Module, basis: Array, orders: list[int], marked: Collection[int] = ()) -> Pieces:
    """Symplectic Gram–Schmidt on independent vectors: lower orders first, and within an order the marked ones first.

    In that sequence, no step changes the subgroup that the marked vectors' multiples of prime order generate.
    """
    ring, basis = module.ring, basis.copy()
    waiting, kinds, places = list(range(len(basis))), [], []
    for order in sorted(set(orders)):
        unit = ring.modulus // order
        for glued in (2, 1, 0):
            for i in [i for i in waiting if orders[i] == order and (i in marked) == (glued > 0)]:
                if i not in waiting:
                    continue
                partners = [j for j in waiting if orders[j] == order and (j in marked) == (glued > 1)]
                pairings = module.pairing(basis[[i]], basis[partners])[0] // unit
                if (place := ring.unit_place(pairings)) is None:
                    continue
                j = partners[place]
                basis[j] = basis[j] * ring.inverse(pairings[place]) % ring.modulus
                waiting = [k for k in waiting if k not in (i, j)]
                with_e, with_f = module.pairing(basis[[i, j]], basis[waiting]) // unit
                basis[waiting] += np.outer(with_f, basis[i]) - np.outer(with_e, basis[j])
                basis %= ring.modulus
                kinds.append(Piece(order, glued))
                places += [i, j]
    assert not waiting, "a nondegenerate form pairs off every vector"
    return Pieces(kinds, basis[places])


def pieces(code: LocalCode) -> Pieces:
    """The normal form of G in B."""
    base, orders = code.ring.base, list(code.modes.orders)
    field = Ring(base, base)
    # An element of order p has, in a coordinate mod p**n, a multiple of p**(n − 1).
    digits = field.array(([x * base // n for x, n in zip(row, orders)] for row in code.moving.tolist()), len(orders))
    basis, marked = code.ring.identity(len(orders)), set()
    for order in sorted(set(orders)):
        level = [i for i, n in enumerate(orders) if n == order]
        echelon = Echelon(field, digits[:, level], digits)
        for pivot in echelon.pivots:
            marked.add(place := level[pivot.column])
            basis[place] = [x * (n // order) for x, n in zip(pivot.row[len(level) :].tolist(), orders)]
        digits = echelon.kernel
    return _split(code.modes, basis, orders, marked)


def _completed(module: Module, given: Array) -> Array:
    """A basis of a symplectic space that spans independent vectors first, in a way that only their pairings decide."""
    field = module.ring
    by_form = Echelon(field, module.pairing(given, given), given)
    regular, radical = given[by_form.sources], by_form.kernel
    span = np.vstack([regular, radical])
    wanted = field.identity(len(span))[len(regular) :]
    partners = Echelon(field, field.times(module.form, span.T)).solved(wanted)
    partners = (partners + np.triu(module.pairing(partners, partners)) @ radical) % field.modulus
    rest = module.commutant(np.vstack([span, partners]))
    return np.vstack([span, partners, _split(module, rest, [field.base] * len(rest)).basis])


def _basis_map(module: Module, basis: Array, images: Array) -> Array:
    """The matrix that takes a basis to these images."""
    return Echelon(module.ring, module.keys(basis), images).solved(module.form)


def _over_field(code: LocalCode) -> Module:
    field, size = Ring(code.ring.base, code.ring.base), code.qudits.size
    return Module(field, code.qudits.orders, field.array(code.qudits.form // (code.ring.modulus // field.base), size))


def _qudit_stabilizers(code: LocalCode) -> tuple[Array, Array]:
    """A basis of the checks, and the qudit parts of rotors that extend it."""
    field, size = Ring(code.ring.base, code.ring.base), code.qudits.size
    checks = field.array(code.checks, size)
    checks = checks[Echelon(field, checks).sources]
    both = np.vstack([checks, field.array(code.rotors, size)])
    return checks, both[Echelon(field, both).sources][len(checks) :]


def qudit_map(first: LocalCode, second: LocalCode, on_modes: Array, sources: Array, targets: Array) -> Array:
    """The map of the qudits with which `on_modes` takes each source to its target, up to a stabilizer.

    It also takes the checks to the checks, and rotor to rotor. This is Witt's extension theorem.
    """
    ring, ours, theirs = first.ring, _over_field(first), _over_field(second)
    field, size = ours.ring, ours.size
    old, new = _qudit_stabilizers(first), _qudit_stabilizers(second)
    if [len(part) for part in old] != [len(part) for part in new]:
        raise Unmatched(ring.base)
    shortfall = ring.times(first.mode_parts(sources), on_modes) - second.mode_parts(targets)
    by_shift = Echelon(ring, second.modes.keys(second.mode_parts(second.moving)), second.qudit_parts(second.moving))
    images = second.qudit_parts(targets) + by_shift.solved(second.modes.keys(shortfall))
    given = np.vstack([*old, field.array(first.qudit_parts(sources), size)])
    wanted = np.vstack([*new, field.array(images, size)])
    independent = Echelon(field, given).sources
    given, wanted = given[independent], wanted[independent]
    if first is second:  # leave checks and rotors out of the other images, so that the gate does not involve them
        count = sum(map(len, old))
        wanted[count:] = field.times(Echelon(field, given).solved(wanted[count:])[:, count:], given[count:])
    return ring.array(_basis_map(ours, _completed(ours, given), _completed(theirs, wanted)), size)


def match_pieces(first: LocalCode, second: LocalCode) -> LocalMap:
    """The map of one code to another with the same normal form."""
    if not first.is_square_free:
        raise Unmatched(first.ring.base)
    ours, theirs = pieces(first), pieces(second)
    if ours.kinds != theirs.kinds:
        raise Unmatched(first.ring.base)
    on_modes = _basis_map(first.modes, ours.basis, theirs.basis)
    nothing = first.ring.zeros(len(first.moving), second.whole.size)
    return LocalMap(on_modes, qudit_map(first, second, on_modes, first.moving, nothing))


def perform_on_pieces(code: LocalCode, logicals: Array, images: Array) -> LocalMap:
    """The map of a code to itself that takes the logicals to their images. Pure displacements must stay such."""
    ring, modes = code.ring, code.modes
    kinds, basis = pieces(code)
    glue = code.mode_parts(code.moving)
    # Where both vectors of a pair lie in G, the piece encodes nothing, and it stays as it is.
    is_idle = np.array([kind == Piece(ring.base, 2) for kind in kinds for _ in "ef"], dtype=bool)
    is_pure = ~(modes.pairing(basis, glue) != 0).any(axis=1)
    is_mixed = ~is_idle & ~is_pure
    sources = np.vstack([logicals, code.stabilizers])
    targets = np.vstack([images, ring.zeros(len(code.stabilizers), code.whole.size)])

    # A pure displacement goes to the one pure displacement in its image's class.
    by_operator = Echelon(ring, code.whole.keys(sources), targets)
    classes = by_operator.solved(code.whole.keys(code.on_modes(basis[is_pure])))
    by_powers = Echelon(ring, code.qudits.keys(code.qudit_parts(code.stabilizers)), code.stabilizers)
    moved = basis.copy()
    moved[is_pure] = code.mode_parts(classes - by_powers.solved(code.qudits.keys(code.qudit_parts(classes))))

    # The others' images are fixed up to G. That freedom clears their pairings with the idle pieces, and then mends
    # their pairings with each other.
    by_shift = Echelon(ring, modes.keys(code.mode_parts(sources)), code.mode_parts(targets))
    idle, mixed = basis[is_idle], by_shift.solved(modes.keys(basis[is_mixed]))
    mixed -= Echelon(ring, modes.pairing(glue, idle), glue).solved(modes.pairing(mixed, idle))
    defect = modes.pairing(mixed, mixed) - modes.pairing(basis[is_mixed], basis[is_mixed])
    mending = Echelon(ring, modes.pairing(glue, np.vstack([idle, mixed])), glue)
    moved[is_mixed] = mixed - mending.solved(np.hstack([ring.zeros(len(mixed), len(idle)), np.tril(defect)]))

    on_modes = _basis_map(modes, basis, moved % ring.modulus)
    return LocalMap(on_modes, qudit_map(code, code, on_modes, sources, targets))
