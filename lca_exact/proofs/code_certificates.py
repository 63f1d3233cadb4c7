"""The certificate of a code's parameters: its claims, and the witnesses that the checker needs for them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from flint import fmpz_mat

from lca_exact.codes.code import Code
from lca_exact.codes.morita import MoritaDuality
from lca_exact.distances.distance import KINDS, DistanceProof
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.integer.lattices import unimodular_inverse
from lca_exact.phase_space.table import OperatorTable
from lca_exact.proofs import fields
from lca_exact.proofs.certificate import Certificate
from lca_exact.proofs.fields import texts
from lca_exact.search.enumeration import LowerForm, rounded_form
from lca_exact.search.lattice import Plan


def assembled(kind: str, **parts: Any) -> Certificate:
    document = {"format": "lca-exact-certificate", "version": 1, "kind": kind, **parts}
    return Certificate(fields.json_text(fields.plain(document)) + "\n")


def code_fields(code: Code) -> dict[str, Any]:
    if isinstance(code.origin, MoritaDuality):
        return {"tori": {"theta": code.origin.theta, "z": code.origin.z}} | fields.generator_fields(code)
    return ({"simple": fields.simple_fields(code.origin)} if code.origin else {}) | fields.generator_fields(code)


def normal_form_fields(blocks: Any, basis: Any, transform: Any) -> dict[str, Any]:
    return {"blocks": texts(blocks), "basis": basis, "transform": transform}


def lower_form_fields(form: LowerForm) -> dict[str, Any]:
    return {"unit": form.unit, "weights": texts(form.weights), "columns": [texts(column) for column in form.columns]}


def _duality_witness(duality: MoritaDuality) -> dict[str, Any]:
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


def group_witness(code: Code) -> dict[str, Any]:
    group = code.group
    rotors = group.table.shifts @ group.normal.rotors
    return {
        "gram": normal_form_fields(group.invariants, group.normal.matrix, group.normal.inverse),
        "rotors": lower_form_fields(rounded_form(rotors.T @ rotors)) if group.rotors else None,
        "duality": _duality_witness(code.origin) if isinstance(code.origin, MoritaDuality) else None,
    }


def exponent_rows(code: Code, stabilizers: OperatorTable) -> fmpz_mat:
    """A row of exponents for each of some vectors in the code's lattice."""
    exponents = code.group.exact_exponents(stabilizers)
    assert exponents is not None
    return exponents.as_integers().transpose()


def parameter_witnesses(code: Code) -> dict[str, Any]:
    powers = code.logical_table.reduced().combined(ExactMatrix.diagonal(code.logical_space.moduli))
    return {"group": group_witness(code), "logical_powers": exponent_rows(code, powers)}


def _search_witness(code: Code, proof: DistanceProof, pure: bool) -> dict[str, Any] | None:
    if proof.part is None:
        return None
    searched = [proof.part.moving * plan.change for plan in proof.plans]
    change = code.group.small_dual * fm.beside(proof.part.split.image if pure else proof.part.still, *searched)
    blocks = [
        {"size": plan.change.ncols(), "form": lower_form_fields(plan.form) if isinstance(plan, Plan) else None}
        for plan in proof.plans
    ]
    return {"change": change, "inverse": unimodular_inverse(change), "blocks": blocks}


def parameter_certificate(code: Code, distances: Mapping[str, DistanceProof]) -> Certificate:
    """With those of the distances that are proven."""
    claims, witnesses = fields.parameter_fields(code), parameter_witnesses(code)
    for name, proof in distances.items():
        if proof.distance.proven:
            repeated = not code.qudits and any(other in claims for other in KINDS)
            claims[name] = fields.distance_fields(proof.distance)
            witnesses[name] = None if repeated else _search_witness(code, proof, KINDS[name] == 0)
    return assembled("parameters", code=code_fields(code), claims=claims, witnesses=witnesses)
