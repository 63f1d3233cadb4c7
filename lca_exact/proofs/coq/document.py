"""The file for Coq: the specification, the code and its claims, the checkers, the witnesses, and the theorems."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterable, Mapping
from importlib.resources import files
from typing import Any, NamedTuple

from lca_exact.codes.code import Code
from lca_exact.errors import NotApplicableError
from lca_exact.exact.coerce import to_integer, to_surd, to_surds
from lca_exact.exact.printing import brief
from lca_exact.exact.surd import Surd
from lca_exact.proofs.coq.distances import distance_witness, weight_witness
from lca_exact.proofs.coq.lattice import Basis
from lca_exact.proofs.coq.searches import OutOfReach
from lca_exact.proofs.coq.syntax import Roots, fraction, integer, lines, listed, record

# The sources, each after those that it needs.
_GROUP_CHECKERS = ("Tables", "Sums", "Numbers", "Vectors", "Group")
_SEARCH_CHECKERS = ("Clusters", "Shortcuts", "Enumeration", "Detection")
CHECKERS = (*_GROUP_CHECKERS, *_SEARCH_CHECKERS, "Distances", "QuditDistance")

_KINDS = {"pure_displacement": "PureDisplacement", "any_qudit_error": "AnyQuditError"}
_FULL_RANK_CLAIMS = {"modes", "qudits", "dimension", "logical_dimensions", "logical_modes", "logical_rotors"}
_OMISSIONS = {
    "stabilizers": "the list `stabilizers`, which repeats the generators",
    "logicals": "that the listed `logicals` are canonical pairs, with their phases",
    "simple": "that the generators are those of the stated (c, d, theta)",
    "tori": "that the generators come from the stated (Theta, Z), and the Morita identities",
}
_NOT_FORMALISED = (
    "the step from lattices to Hilbert space: that the operators W multiply as the specification says, and that a "
    "stabilizer group with this logical group fixes a space of this dimension",
    "that `the_code` is the code you mean: read it",
)
_FROM_GROUP = "the_code root roots_hold claimed_logical_dimensions group_data group_passes"


class _Theorem(NamedTuple):
    name: str
    statement: str
    proof: str


def _source(name: str) -> str:
    return (files(__package__) / f"{name}.v").read_text(encoding="utf-8")


def _without_imports(name: str) -> str:
    return re.sub(r"^(From .* Require Import .*|Import ListNotations\.)\n", "", _source(name), flags=re.MULTILINE).strip()


def _bullets(items: Iterable[str]) -> str:
    return "\n".join(textwrap.fill(item, 116, initial_indent="    - ", subsequent_indent="      ") for item in items)


def _computed(name: str, check: str) -> str:
    """Coq keeps the value of a definition, so naming the check saves running it again at Qed.

    `Strategy` only tells Coq to unfold that name first when it compares terms.
    """
    return (
        f"Definition {name}_check := {check}.\nStrategy expand [{name}_check].\n"
        f"Lemma {name}_passes : {name}_check = true.\nProof. vm_compute. reflexivity. Qed."
    )


class _Document:
    """Collects the parts of the file for a valid certificate of one code."""

    def __init__(self, certificate: Mapping[str, Any]) -> None:
        given, self.claims = certificate["code"], certificate["claims"]
        self.code = Code(given["t_cv"] or None, given["qudits"], given["t_dv"] or None, given["phases"])
        distances = [self.claims[name] for name in _KINDS if name in self.claims]
        numbers = [to_surd(claim["squared"]) for claim in distances if claim["squared"] != "oo"]
        numbers += [entry for claim in distances for entry in _witness_vector(claim)]
        self.roots = Roots([*numbers, *(entry for row in self.code.table.shifts.surds() for entry in row)])
        self.checkers: set[str] = set(_GROUP_CHECKERS)
        self.claimed: list[str] = []
        self.witnesses: list[str] = []
        self.theorems: list[_Theorem] = []
        self.omitted = [_OMISSIONS[name] for name in ("simple", "tori") if name in given]
        self.carried: set[str] = set()
        if self.code.group.has_full_rank:
            self._add_full_rank()
        else:
            self._add_commutation()
        left = [name for name in self.claims if name not in self.carried]
        self.omitted += [_OMISSIONS.get(name, f"the claim `{name}`") for name in left]

    def _add_commutation(self) -> None:
        self.witnesses.append(_computed("commuting", "check_commuting the_code"))
        proof = "commuting_sound the_code root roots_hold commuting_passes"
        self.theorems.append(_Theorem("commutation", "generators_commute the_code root", proof))
        self.carried |= {"modes", "qudits"}
        self.omitted.append(
            "that the group is discrete and its phases are consistent: with logical modes or rotors, as here, Coq "
            "proves only that the generators commute"
        )

    def _add_full_rank(self) -> None:
        basis = Basis(self.code)
        factors = (integer(to_integer(factor, "a factor")) for factor in self.claims["logical_dimensions"])
        self.claimed += [
            f"Definition claimed_dimension := {integer(to_integer(self.claims['dimension'], 'the dimension'))}.",
            f"Definition claimed_logical_dimensions : list Z := {listed(factors)}.",
        ]
        self.witnesses += [
            f"Definition group_data := {basis.witness(self.roots)}.",
            "Definition the_basis := basis_of the_code (claimed_logical_dimensions ++ claimed_logical_dimensions) group_data.",
            "Strategy expand [the_basis].",
            _computed("group", "check_group the_code claimed_logical_dimensions group_data the_basis"),
        ]
        self.theorems += [
            _Theorem("commutation", "generators_commute the_code root", f"commute_sound {_FROM_GROUP}"),
            _Theorem("consistent_phases", "no_scalar_but_one the_code root", f"phases_sound {_FROM_GROUP}"),
            _Theorem(
                "dimension",
                "dimension_is the_code root claimed_dimension claimed_logical_dimensions",
                f"dimension_sound {_FROM_GROUP} claimed_dimension eq_refl",
            ),
        ]
        self.carried |= _FULL_RANK_CLAIMS
        for name in (name for name in (*_KINDS, "qudit_distance") if name in self.claims):
            self.carried.add(name)
            try:
                self._add_distance(basis, name) if name in _KINDS else self._add_qudit_distance(basis)
            except OutOfReach as reason:
                self.omitted.append(f"the claim `{name}`: {reason}")
        if self.carried & _KINDS.keys():
            self.omitted.append("each distance's float `length`, which is the root of 2 pi times the squared distance")

    def _squared_claim(self, name: str, squared: Surd | None) -> str:
        """Define the claim, and give the term that stands for it."""
        claim = f"claimed_{name}"
        if squared is None:
            self.claimed.append(f"Definition {claim} := Infinite.")
            return claim
        coefficient = squared.terms[0][1] if squared else squared.approximation()
        self.claimed.append(f"Definition {claim} := {fraction(coefficient)}.")
        if squared.rational() is not None:
            return f"(Finite (Rational {claim}))"
        root = squared * (1 / coefficient)
        self.claimed.append(f"Definition {claim}_root := {self.roots.number(root)}.")
        return f"(Finite (Times (Rational {claim}) {claim}_root))"

    def _add_distance(self, basis: Basis, name: str) -> None:
        claim, kind = self.claims[name], _KINDS[name]
        squared = None if claim["squared"] == "oo" else to_surd(claim["squared"])
        if not self.code.qudits and self.theorems[-1].name in _KINDS:  # without qudits, one search serves for both
            first = self.theorems[-1].name
            term = self._squared_claim(name, squared)
            proof = f"same_without_qudits the_code root {_KINDS[first]} {kind} {term} eq_refl ({first} root roots_hold)"
        else:
            witness = distance_witness(self.roots, basis, name == "pure_displacement", squared, _witness_vector(claim))
            term = self._squared_claim(name, squared)
            self.witnesses += [
                f"Definition {name}_data := {witness}.",
                _computed(name, f"check_distance the_code the_basis {kind} {term} {name}_data"),
            ]
            proof = f"distance_sound {_FROM_GROUP} {kind} {term} {name}_data {name}_passes"
        self.checkers |= {*_SEARCH_CHECKERS, "Distances"}
        self.theorems.append(_Theorem(name, f"squared_distance_is the_code root {kind} {term}", proof))

    def _add_qudit_distance(self, basis: Basis) -> None:
        claim = self.claims["qudit_distance"]
        if claim["witness"] is None:
            raise OutOfReach("there is no logical, as the dimension shows")
        witness = weight_witness(self.roots, basis, _witness_vector(claim))
        self.claimed.append(f"Definition claimed_qudit_distance := {integer(to_integer(claim['weight'], 'the weight'))}.")
        self.witnesses += [
            f"Definition qudit_distance_data := {witness}.",
            _computed("qudit_distance", "check_qudit_distance the_code the_basis claimed_qudit_distance qudit_distance_data"),
        ]
        self.checkers |= {*_SEARCH_CHECKERS, "QuditDistance"}
        proof = f"qudit_distance_sound {_FROM_GROUP} claimed_qudit_distance qudit_distance_data qudit_distance_passes"
        self.theorems.append(_Theorem("qudit_distance", "qudit_distance_is the_code root claimed_qudit_distance", proof))

    def _code_definition(self) -> str:
        table = self.code.table
        generators = (
            f"Generator ({fraction(phase)}) {entries}" for phase, entries in zip(table.phases, self.roots.rows(table.vectors.T))
        )
        fields = record(
            modes=str(self.code.modes),
            qudits=listed(map(integer, self.code.qudits)) + "%positive",
            roots=self.roots.definitions(),
            generators=lines(generators),
        )
        return f"Definition the_code := {fields}."

    def text(self, digest: str) -> str:
        theorems = [
            f"Theorem {name} : forall root, are_roots the_code root ->\n  {statement}.\n"
            f"Proof. intros root roots_hold. exact ({proof}). Qed."
            for name, statement, proof in self.theorems
        ]
        parts = [
            _HEADER.format(digest=digest, informal=_bullets(_NOT_FORMALISED), omitted=_bullets(self.omitted)),
            _without_imports("Specification"),
            "(** * The code and the claims *)\n\nOpen Scope Q_scope.\nOpen Scope Z_scope.",
            self._code_definition(),
            "\n".join(self.claimed),
            "(** * The checkers, and the proofs that they are sound. You need not read on until the theorems. *)",
            *(_without_imports(name) for name in CHECKERS if name in self.checkers),
            "(** * The witnesses *)\n\nOpen Scope Q_scope.\nOpen Scope Z_scope.",
            *self.witnesses,
            "(** * The theorems *)",
            *theorems,
            "\n".join(f"Print Assumptions {theorem.name}." for theorem in self.theorems),
        ]
        return "\n\n".join(part for part in parts if part) + "\n"


_HEADER = """\
(** Theorems about one LCA stabilizer code. Check them with: coqc THIS_FILE.v

    lca-exact wrote this from the certificate whose SHA-256 begins {digest}.
    Read the specification, the code and the claims, which come first, and the theorems, which come last.
    For each theorem coqc prints that it is closed under the global context: it rests on no axiom.

    Not formalised:
{informal}

    In the certificate, but not carried over:
{omitted} *)

From Coq Require Import List Bool FinFun FMapPositive Morphisms Permutation Lia ZArith QArith.
From Coq Require Import ConstructiveCauchyReals ConstructiveCauchyRealsMult.
Import ListNotations."""


def _witness_vector(claim: Mapping[str, Any]) -> list[Surd]:
    return to_surds(claim["witness"]["vector"], "the witness") if claim["witness"] else []


def coq_proof(certificate: Mapping[str, Any], digest: str) -> str:
    """The text of the file, for a certificate that has been verified and the start of its hash."""
    if certificate["kind"] not in ("parameters", "gate"):
        raise NotApplicableError(
            f"a proof for Coq is about one code's parameters, and this certificate is of the kind {certificate['kind']}"
        )
    return _Document(certificate).text(digest)
