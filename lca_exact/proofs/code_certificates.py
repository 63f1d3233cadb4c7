"""The certificate of a code's parameters: its claims, and the witnesses that the checker needs for them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from flint import fmpz_mat

from lca_exact.codes.code import Code
from lca_exact.codes.morita import MoritaDuality
from lca_exact.distances.distance import KINDS
from lca_exact.distances.report import Name
from lca_exact.distances.results import QuditDistance
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.exact.surd import Number, Surd
from lca_exact.files import Json, JsonObject
from lca_exact.phase_space.table import OperatorTable
from lca_exact.proofs import fields
from lca_exact.proofs.certificate import Certificate
from lca_exact.proofs.fields import texts
from lca_exact.proofs.search_witnesses import Evidence, lower_form_fields
from lca_exact.search.forms import Metric, rounded_form


def assembled(kind: str, **parts: Json) -> Certificate:
    document = {"format": "lca-exact-certificate", "version": 2, "kind": kind, **parts}
    return Certificate(fields.json_text(fields.plain(document, is_sparse=True)) + "\n")


def code_fields(code: Code) -> JsonObject:
    if isinstance(code.origin, MoritaDuality):
        return {"tori": {"theta": code.origin.theta, "z": code.origin.z}} | fields.generator_fields(code)
    if isinstance(code.origin, tuple) and code.origin:
        return {"simple": fields.simple_fields(code.origin)} | fields.generator_fields(code)
    return fields.generator_fields(code)


def normal_form_fields(blocks: Iterable[Number], basis: ExactMatrix, transform: ExactMatrix) -> JsonObject:
    return {"blocks": texts(blocks), "basis": basis, "transform": transform}


def _duality_witness(duality: MoritaDuality) -> JsonObject:
    return {
        "mode_form": normal_form_fields(duality.mode_blocks, duality.q_inverse, duality.q),
        "qudit_form": normal_form_fields(duality.qudit_blocks, duality.r_inverse, duality.r),
        "clifford": duality.clifford,
        "a": texts(duality.a),
        "b": texts(duality.b),
        "dual_coefficients": duality.dual_coefficients,
        "dual_torus": duality.dual_torus,
        "g": duality.morita_element.matrix,
    }


def group_witness(code: Code) -> JsonObject:
    group = code.group
    rotors = group.table.shifts @ group.normal.rotors
    return {
        "gram": normal_form_fields(group.invariants, group.normal.matrix, group.normal.inverse),
        "rotors": lower_form_fields(rounded_form(Metric(rotors))) if group.rotors else None,
        "duality": _duality_witness(code.origin) if isinstance(code.origin, MoritaDuality) else None,
    }


def exponent_rows(code: Code, stabilizers: OperatorTable) -> fmpz_mat:
    """A row of exponents for each of some vectors in the code's lattice."""
    exponents = code.group.exponents(stabilizers)
    assert exponents is not None
    return exponents.transpose()


def parameter_witnesses(code: Code) -> JsonObject:
    powers = code.logical_table.reduced().combined(ExactMatrix.diagonal(code.logical_space.moduli))
    exponents = code.group.exact_exponents(powers)
    assert exponents is not None
    return {"group": group_witness(code), "logical_powers": exponents.T}


def _distance_witnesses(code: Code, proven: Mapping[Name, Evidence]) -> JsonObject:
    """A search that shows no shorter logical on w qudits also shows none on fewer, so no other is needed there."""
    witnesses: JsonObject = {}

    def reach(name: Name) -> tuple[int, Surd | None]:
        """The most qudits that the search covers, and the squared length below which it found nothing."""
        if isinstance(distance := proven[name].distance, QuditDistance):
            return min(int(distance.witness.weight - 1 if distance.witness else 0), len(code.qudits)), None
        weight = name if isinstance(name, int) else KINDS[name]
        return len(code.qudits) if weight is None else weight, distance.high

    searches, done = {}, []
    for name in sorted(proven, key=lambda name: -reach(name)[0]):
        is_needed = proven[name].search is not None and reach(name)[1] not in done
        searches[name] = proven[name].search if is_needed else None
        if is_needed:
            done.append(reach(name)[1])
            witnesses |= {"sites": proven[name].sites} if proven[name].sites else {}
    for name in proven:
        if isinstance(name, int):
            witnesses.setdefault("profile", []).append(searches[name])
        else:
            witnesses[name] = searches[name]
    return witnesses


def parameter_certificate(code: Code, distances: Mapping[Name, Evidence]) -> Certificate:
    """With those of the named distances that are proven, and the profile if all of it is."""
    has_profile = all(evidence.distance.proven for name, evidence in distances.items() if isinstance(name, int))
    proven = {
        name: evidence
        for name, evidence in distances.items()
        if evidence.distance.proven and (has_profile or not isinstance(name, int))
    }
    claims = fields.parameter_fields(code) | fields.distances_fields({n: e.distance for n, e in proven.items()})
    witnesses = parameter_witnesses(code) | _distance_witnesses(code, proven)
    return assembled("parameters", code=code_fields(code), claims=claims, witnesses=witnesses)
