"""Both bounds on a distance: a logical operator of that length, and an exhaustive search for a shorter one."""

import sys
from fractions import Fraction
from math import tau
from typing import Any

from .clusters import Question, check_clusters, check_trellis
from .covers import check_covers
from .groups import Group, Operators
from .lattices import check_slices
from .matrices import Matrix
from .reading import fields, items, need, same
from .sites import Words

ON_SITES = {"symmetries": check_clusters, "order": check_trellis, "covers": check_covers}


def check_length(length: Any, squared: Matrix) -> None:
    """The float is sqrt(2 pi squared) to 12 digits, or null if a float cannot hold that."""
    if squared.is_zero():
        return need(type(length) in (int, float) and length == 0, "the length is not 0")
    area = squared.positive_bounds("the distance")[0] * Fraction(tau)
    if length is None:
        return need(not Fraction(1, 10**600) < area < 10**600, "the length is missing")
    need(type(length) in (int, float) and 0 < length <= sys.float_info.max, "the length is not a positive number")
    return need(abs(Fraction(length) ** 2 / area - 1) < 1e-12, "the length does not match the squared distance")


class Distances:
    """Checks each claim's own logical at once, and collects the lower bounds, some of which imply others."""

    def __init__(self, group: Group, logicals: Operators) -> None:
        self.group, self.logicals, self.count = group, logicals, len(group.space.qudits)
        self.bounds: list[tuple[int, Matrix | None, Any]] = []  # the most qudits, the squared length, the witness

    def read_logical(self, operator: Any, most: int) -> tuple[Matrix, int]:
        """The displacement of a nontrivial logical on at most so many qudits, and on how many it acts."""
        space, logical = self.group.space, self.group.space.read([operator], "the shortest logical")
        is_logical = self.group.generators.pairing(logical).is_integer()
        need(is_logical, "the shortest logical does not commute with the stabilizers")
        commutators = self.logicals.pairing(logical)
        commutators.fractions("a commutator")
        need(not commutators.is_integer(), "the shortest logical is a stabilizer")
        weight = len({i % self.count for _, i, _, _ in logical.vectors.take(space.dv).cells()})
        need(weight <= most, "the shortest logical is no pure displacement, or acts on too many qudits")
        need(logical.phases.is_zero(), "the shortest logical is not written with phase 0")
        return logical.vectors.take(space.cv), weight

    def add_length(self, most: int, claim: Any, witness: Any) -> None:
        """A claim on the least length over logicals on at most so many qudits."""
        roots = self.group.space.roots
        text, length, proven, operator = fields(claim, "a distance", "squared length proven witness")
        same(proven, True, "a distance is not marked as proven")
        if self.group.logical_modes or self.group.rotors:  # these can be displaced by as little as one likes
            need(text == "0" and operator is None and witness is None, "with logical modes or rotors the distance is 0")
            check_length(length, Matrix(roots, 1, 1, []))
        elif text == "oo":
            need(length is None and operator is None, "an infinite distance has a length or a witness")
            self.bounds.append((most, None, witness))
        else:
            squared, (shift, _) = Matrix.read(roots, [[text]], "the distance", 1, 1), self.read_logical(operator, most)
            need((shift.T @ shift).equals(squared), "the shortest logical does not have the claimed length")
            check_length(length, squared)
            self.bounds.append((most, squared, witness))

    def add_weight(self, claim: Any, witness: Any) -> None:
        """A claim on the fewest qudits that a logical acts on: one that does, and that none on fewer has any length."""
        weight, proven, operator = fields(claim, "the qudit distance", "weight proven witness")
        same(proven, True, "a distance is not marked as proven")
        need(not self.group.space.modes, "a code with modes has a qudit distance")
        if not self.group.dimensions:
            need(weight is None and operator is None and witness is None, "a state has a qudit distance")
        else:
            same(weight, self.read_logical(operator, self.count)[1], "the lightest logical has another weight")
            self.bounds.append((weight - 1, None, witness))

    def check_lower_bounds(self, sites: Any) -> None:
        """A bound needs no search if it is 0, has nothing to bound, or is shown on as many qudits or more."""
        group, roots, words = self.group, self.group.space.roots, None
        shown: list[Matrix | None] = []
        for most, squared, witness in sorted(self.bounds, key=lambda bound: (-bound[0], bound[2] is None)):
            is_known = any(s is squared or (s is not None and squared is not None and s.equals(squared)) for s in shown)
            is_empty = not group.dimensions or not (group.space.modes or most)
            if witness is None:
                need(is_known or is_empty or (squared is not None and squared.is_zero()), "a distance has no search")
                continue
            need(isinstance(witness, dict) and (squared is None or not squared.is_zero()), "a search is out of place")
            if method := next((name for name in ON_SITES if name in witness), None):
                words = words or Words(group, self.logicals, sites)
                ON_SITES[method](Question(words, most, squared), *fields(witness, "the search", method))
            else:
                orders = Matrix.diagonal(roots, [Fraction(1, k) for k in group.invariants] * 2)
                check_slices(group, group.generators.vectors @ group.pairs @ orders, most, squared, witness)
            shown.append(squared)
        need(words or sites is None, "there are sites, but no search on them")


def check_distances(group: Group, logicals: Operators, claims: dict[str, Any], witnesses: dict[str, Any]) -> list[str]:
    """Check whichever distances are claimed, and say what they are."""
    distances, proven = Distances(group, logicals), []
    for name, most in (("pure_displacement", 0), ("any_qudit_error", distances.count)):
        if name in claims:
            distances.add_length(most, claims[name], witnesses[name])
            proven.append(
                f"the squared {name.replace('_', '-')} distance is {claims[name]['squared']}, in units of 2 pi"
            )
    if "qudit_distance" in claims:
        distances.add_weight(claims["qudit_distance"], witnesses["qudit_distance"])
        proven.append(f"the qudit distance is {claims['qudit_distance']['weight'] or 'infinite'}")
    if "profile" in claims:
        listed = [items(part["profile"], "the profile", distances.count + 1) for part in (claims, witnesses)]
        for most, (claim, witness) in enumerate(zip(*listed)):
            distances.add_length(most, claim, witness)
        squares = ", ".join(claim["squared"] for claim in listed[0])
        proven.append(f"on at most 0, 1, ... qudits, the squared distances are {squares}, in units of 2 pi")
    need(witnesses.get("sites", {}) is not None, "the sites are null")
    distances.check_lower_bounds(witnesses.get("sites"))
    return proven
