"""A certificate's claims as Coq's definitions and theorems, with their witnesses, and a list of what is left out."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from flint import fmpq

from lca_exact.codes.code import Code
from lca_exact.exact.coerce import to_integer, to_surd, to_surds
from lca_exact.exact.surd import Surd
from lca_exact.proofs.coq.distances import distance_witness, weight_witness
from lca_exact.proofs.coq.lattice import Basis
from lca_exact.proofs.coq.searches import OutOfReach
from lca_exact.proofs.coq.syntax import Roots, fraction, integer, lines, listed, record

_KINDS = {"pure_displacement": "PureDisplacement", "any_qudit_error": "AnyQuditError"}
_COUNTS = ("dimension", "logical_dimensions", "logical_modes", "logical_rotors")
_SEARCH_CHECKERS = ("Clusters", "Shortcuts", "Enumeration", "Detection")
_FROM_GROUP = "the_code root roots_hold claimed_logical_dimensions group_data group_passes"
_NEVER_CARRIED = {
    "simple": "that the generators are those of the stated (c, d, theta)",
    "tori": "that the generators come from the stated (Theta, Z), and the Morita identities",
    "stabilizers": "that this list repeats the generators",
    "logicals": "that the listed operators are canonical pairs, with their phases",
    "profile": "the distances d(w) over errors on at most w qudits",
    "gate": "that it is a Gaussian-Clifford gate",
    "displacement": "that the gate with this displacement keeps the code space",
    "passive": "whether the gate is passive",
    "logical_gate": "what the gate does to the logicals",
}
_NOT_FULL_RANK = "the code has logical modes or rotors, so Coq proves only that its generators commute"


class Theorem(NamedTuple):
    name: str
    statement: str
    proof: str


def _computed(name: str, check: str) -> str:
    """Coq keeps the value of a definition, so naming the check saves running it again at Qed.

    `Strategy` only tells Coq to unfold that name first when it compares terms.
    """
    return (
        f"Definition {name}_check := {check}.\nStrategy expand [{name}_check].\n"
        f"Lemma {name}_passes : {name}_check = true.\nProof. vm_compute. reflexivity. Qed."
    )


def _witness_vector(claim: Mapping[str, Any]) -> list[Surd]:
    return to_surds(claim["witness"]["vector"], "the witness") if claim["witness"] else []


def _squared(claim: Mapping[str, Any]) -> Surd | None:
    return None if claim["squared"] == "oo" else to_surd(claim["squared"])


class Theorems:
    """For a valid certificate of one code. `omitted` has the reason for each field that no theorem covers."""

    def __init__(self, certificate: Mapping[str, Any]) -> None:
        given, self._claims = certificate["code"], certificate["claims"]
        self._code = Code(given["t_cv"] or None, given["qudits"], given["t_dv"] or None, given["phases"])
        distances = [self._claims[name] for name in _KINDS if name in self._claims]
        numbers = [number for claim in distances for number in [_squared(claim), *_witness_vector(claim)] if number]
        self._roots = Roots([*numbers, *self._code.table.shifts.cells().values()])
        self.checkers = {"Tables", "Sums", "Numbers", "Roots", "Vectors", "Group"}
        self.claimed: list[str] = []
        self.witnesses = [_computed("roots", f"check_roots the_code {self._roots.intervals()}")]
        self.theorems = [Theorem("roots_exist", "exists root, are_roots the_code root", "roots_sound _ _ roots_passes")]
        self.omitted: dict[str, str] = {}
        if self._code.group.has_full_rank:
            self._add_full_rank()
        else:
            self._add_commutation()
        covered = {"modes", "qudits", *_COUNTS, *_KINDS, "qudit_distance"}
        left = [name for name in given if name in _NEVER_CARRIED] + [n for n in self._claims if n not in covered]
        self.omitted |= {name: _NEVER_CARRIED.get(name, "no theorem states it") for name in left}

    def _add(self, name: str, statement: str, proof: str) -> None:
        statement = f"forall root, are_roots the_code root ->\n  {statement}"
        self.theorems.append(Theorem(name, statement, f"fun root roots_hold => {proof}"))

    def _add_commutation(self) -> None:
        self.witnesses.append(_computed("commuting", "check_commuting the_code"))
        proof = "commuting_sound the_code root roots_hold commuting_passes"
        self._add("commutation", "generators_commute the_code root", proof)
        self.omitted["group"] = f"that it is discrete, and has consistent phases: {_NOT_FULL_RANK}"
        self.omitted |= {name: "for the same reason" for name in (*_COUNTS, *_KINDS) if name in self._claims}

    def _add_full_rank(self) -> None:
        basis = Basis(self._code)
        factors = (integer(to_integer(factor, "a factor")) for factor in self._claims["logical_dimensions"])
        self.claimed += [
            f"Definition claimed_dimension := {integer(to_integer(self._claims['dimension'], 'the dimension'))}.",
            f"Definition claimed_logical_dimensions : list Z := {listed(factors)}.",
        ]
        orders = "claimed_logical_dimensions ++ claimed_logical_dimensions"
        self.witnesses += [
            f"Definition group_data := {basis.witness(self._roots)}.",
            f"Definition the_basis := basis_of the_code ({orders}) group_data.\nStrategy expand [the_basis].",
            _computed("group", "check_group the_code claimed_logical_dimensions group_data the_basis"),
        ]
        self._add("commutation", "generators_commute the_code root", f"commute_sound {_FROM_GROUP}")
        self._add("consistent_phases", "no_scalar_but_one the_code root", f"phases_sound {_FROM_GROUP}")
        self._add(
            "dimension",
            "dimension_is the_code root claimed_dimension claimed_logical_dimensions",
            f"dimension_sound {_FROM_GROUP} claimed_dimension eq_refl",
        )
        for name in (*_KINDS, "qudit_distance"):
            try:
                if name in self._claims and name in _KINDS:
                    self._add_distance(basis, name)
                elif name in self._claims:
                    self._add_qudit_distance(basis)
            except OutOfReach as reason:
                self.omitted[name] = str(reason)
        if any(theorem.name in _KINDS for theorem in self.theorems):
            self.omitted["length"] = "the float beside each distance, which is the root of 2 pi times its square"

    def _claim_term(self, name: str, squared: Surd | None) -> str:
        """Define a squared distance as a rational, times a root if it has one, and give the term for it."""
        claim = f"claimed_{name}"
        if squared is None:
            self.claimed.append(f"Definition {claim} := Infinite.")
            return claim
        coefficient = abs(squared.terms[0][1]) if squared else fmpq(0)
        self.claimed.append(f"Definition {claim} := {fraction(coefficient)}.")
        if squared.rational() is not None:
            return f"(Finite (Rational {claim}))"
        self.claimed.append(f"Definition {claim}_root := {self._roots.number(squared * (1 / coefficient))}.")
        return f"(Finite (Times (Rational {claim}) {claim}_root))"

    def _add_distance(self, basis: Basis, name: str) -> None:
        claim, kind, other = self._claims[name], _KINDS[name], "pure_displacement"
        if name != other and other in self._claims and not self._code.qudits:  # then the two are one question
            if other in self.omitted:
                raise OutOfReach(self.omitted[other])
            term = self._claim_term(name, _squared(claim))
            known = f"{other} root roots_hold"
            proof = f"same_without_qudits the_code root {_KINDS[other]} {kind} {term} eq_refl ({known})"
        else:
            witness = distance_witness(self._roots, basis, name == other, _squared(claim), _witness_vector(claim))
            term = self._claim_term(name, _squared(claim))
            self.witnesses += [
                f"Definition {name}_data := {witness}.",
                _computed(name, f"check_distance the_code the_basis {kind} {term} {name}_data"),
            ]
            proof = f"distance_sound {_FROM_GROUP} {kind} {term} {name}_data {name}_passes"
        self.checkers |= {*_SEARCH_CHECKERS, "Distances"}
        self._add(name, f"squared_distance_is the_code root {kind} {term}", proof)

    def _add_qudit_distance(self, basis: Basis) -> None:
        claim = self._claims["qudit_distance"]
        if claim["witness"] is None:
            raise OutOfReach("that there is no logical to weigh, which the dimension 1 shows")
        witness = weight_witness(self._roots, basis, _witness_vector(claim))
        self.claimed.append(f"Definition claimed_qudit_distance := {integer(claim['weight'])}.")
        data = "claimed_qudit_distance qudit_distance_data"
        self.witnesses += [
            f"Definition qudit_distance_data := {witness}.",
            _computed("qudit_distance", f"check_qudit_distance the_code the_basis {data}"),
        ]
        self.checkers |= {*_SEARCH_CHECKERS, "QuditDistance"}
        proof = f"qudit_distance_sound {_FROM_GROUP} {data} qudit_distance_passes"
        self._add("qudit_distance", "qudit_distance_is the_code root claimed_qudit_distance", proof)

    def code_definition(self) -> str:
        """The generators as they were given: in their order, with their phases, and with no power reduced."""
        table = self._code.table
        rows = zip(table.phases, self._roots.rows(table.vectors.T))
        fields = record(
            modes=str(self._code.modes),
            qudits=listed(map(integer, self._code.qudits)) + "%positive",
            roots=self._roots.definitions(),
            generators=lines(f"Generator ({fraction(phase)}) {entries}" for phase, entries in rows),
        )
        return f"Definition the_code := {fields}."
