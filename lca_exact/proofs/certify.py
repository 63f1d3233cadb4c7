"""Writing certificates: the claims, and the witnesses that the checker needs for them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from flint import fmpz_mat

from lca_exact.codes.code import Code
from lca_exact.codes.distance import KINDS, DistanceProof, Watcher, prove_distances
from lca_exact.codes.equivalence import FORMS, Equivalence, invariant_values
from lca_exact.codes.logical_gates import GateAction
from lca_exact.codes.morita import MoritaDuality
from lca_exact.errors import InputError, NotApplicableError
from lca_exact.exact import flint_matrices as fm
from lca_exact.integer.enumeration import LowerForm, rounded_form
from lca_exact.integer.lattices import unimodular_inverse
from lca_exact.integer.search import Plan
from lca_exact.integer.smith import AlternatingSmithForm
from lca_exact.phase_space.gate import Gate
from lca_exact.phase_space.operator import Operator
from lca_exact.phase_space.table import OperatorTable
from lca_exact.proofs import fields
from lca_exact.proofs.certificate import Certificate
from lca_exact.proofs.fields import texts


def assembled(kind: str, **parts: Any) -> Certificate:
    document = {"format": "lca-exact-certificate", "version": 1, "kind": kind, **parts}
    return Certificate(fields.json_text(fields.plain(document)) + "\n")


def _code_fields(code: Code) -> dict[str, Any]:
    if isinstance(code.origin, MoritaDuality):
        return {"tori": {"theta": code.origin.theta, "z": code.origin.z}} | fields.generator_fields(code)
    return ({"simple": fields.simple_fields(code.origin)} if code.origin else {}) | fields.generator_fields(code)


def _normal_form(blocks: Any, basis: Any, transform: Any) -> dict[str, Any]:
    return {"blocks": texts(blocks), "basis": basis, "transform": transform}


def _lower_form(form: LowerForm) -> dict[str, Any]:
    return {"unit": form.unit, "weights": texts(form.weights), "columns": [texts(column) for column in form.columns]}


def _duality_witness(duality: MoritaDuality) -> dict[str, Any]:
    return {
        "mode_form": _normal_form(duality.mode_blocks, duality.q_inverse, duality.q),
        "qudit_form": _normal_form(duality.qudit_blocks, duality.r_inverse, duality.r),
        "clifford": duality.clifford,
        "a": texts(duality.a),
        "b": texts(duality.b),
        "dual_coefficients": duality.dual_coefficients,
        "dual_torus": duality.dual_torus,
        "g": duality.morita_element.matrix,
    }


def _group_witness(code: Code) -> dict[str, Any]:
    group = code.group
    rotors = group.table.shifts @ group.radical.rotors
    return {
        "gram": _normal_form(group.invariants, *group.exponent_basis()),
        "rotors": _lower_form(rounded_form(rotors.T @ rotors)) if group.rotors else None,
        "duality": _duality_witness(code.origin) if isinstance(code.origin, MoritaDuality) else None,
    }


def _exponents(code: Code, stabilizers: OperatorTable) -> fmpz_mat:
    """A row of exponents for each of some vectors in the code's lattice."""
    exponents = code.group.exponents(stabilizers)
    assert exponents is not None
    return exponents.transpose()


def _parameter_witnesses(code: Code) -> dict[str, Any]:
    powers = code.logical_table.reduced().combined(fm.diagonal(code.logical_space.moduli))
    return {"group": _group_witness(code), "logical_powers": _exponents(code, powers)}


def _search_witness(code: Code, proof: DistanceProof, pure: bool) -> dict[str, Any] | None:
    if proof.part is None:
        return None
    searched = [proof.part.moving * plan.change for plan in proof.plans]
    change = code.group.small_dual * fm.beside(proof.part.split.image if pure else proof.part.still, *searched)
    blocks = [
        {"size": plan.change.ncols(), "form": _lower_form(plan.form) if isinstance(plan, Plan) else None}
        for plan in proof.plans
    ]
    return {"change": change, "inverse": unimodular_inverse(change), "blocks": blocks}


def parameter_certificate(code: Code, distances: Mapping[str, DistanceProof]) -> Certificate:
    """With those of the distances that are proven."""
    claims, witnesses = fields.parameter_fields(code), _parameter_witnesses(code)
    for name, proof in distances.items():
        if proof.distance.proven:
            repeated = not code.qudits and any(other in claims for other in KINDS)
            claims[name] = fields.distance_fields(proof.distance)
            witnesses[name] = None if repeated else _search_witness(code, proof, KINDS[name] == 0)
    return assembled("parameters", code=_code_fields(code), claims=claims, witnesses=witnesses)


def _map_parts(first: Code, second: Code, gate: Gate, displacement: Operator) -> tuple[dict[str, Any], dict[str, Any]]:
    claims = {"gate": fields.gate_fields(gate), "displacement": fields.operator_fields(displacement, keep_phase=False)}
    forward = _exponents(second, gate.conjugated(first.table)[0])
    backward = _exponents(first, gate.inverse().conjugated(second.table)[0])
    return claims, {"forward": forward, "backward": fm.take(backward, None, range(len(first.table)))}


def _gate_certificate(action: GateAction) -> Certificate:
    code = action.code
    if action.displacement is None:
        raise NotApplicableError(f"only a logical gate has a certificate, and {action.reason}")
    claims, witness = _map_parts(code, code, action.gate, action.displacement)
    claims |= {"passive": action.is_passive, "logical_gate": action.logical and fields.gate_fields(action.logical)}
    witness["corrections"] = None
    if action.logical is not None:
        logicals = code.logical_table.reduced()
        images, claimed = action.gate.conjugated(logicals)[0], logicals.combined(action.logical.images.powers)
        witness["corrections"] = _exponents(
            code, OperatorTable(code.space, images.shifts - claimed.shifts, images.powers - claimed.powers)
        )
    witnesses = _parameter_witnesses(code) | {"gate": witness}
    return assembled(
        "gate", code=_code_fields(code), claims=fields.parameter_fields(code) | claims, witnesses=witnesses
    )


def _equivalence_certificate(result: Equivalence) -> Certificate:
    codes = first, second = result.first, result.second
    if result.gate and result.displacement:
        claims, witnesses = _map_parts(first, second, result.gate, result.displacement)
    elif (name := result.invariant) is not None:
        claims = {"invariant": name, "values": [texts(invariant_values(code, name)) for code in codes]}
        forms = [AlternatingSmithForm(FORMS[name][0](code)) if name in FORMS else None for code in codes]
        witnesses = {"forms": [form and _normal_form(form.values, form.inverse, form.transform) for form in forms]}
    else:
        raise NotApplicableError("the equivalence is undecided, so there is nothing to certify")
    return assembled(
        "equivalence",
        code=_code_fields(first),
        other_code=_code_fields(second),
        claims={"equivalent": result.equivalent} | claims,
        witnesses={"group": _group_witness(first), "other_group": _group_witness(second)} | witnesses,
    )


def certify(
    subject: Code | GateAction | Equivalence,
    *,
    distance: bool = False,
    time_limit: Any = None,
    progress: Watcher = None,
) -> Certificate:
    """A certificate for a code's parameters, a logical gate, or an equivalence. Equal input gives equal bytes.

    With `distance`, a code's certificate also has each of the two distances that is proven within the time limit.

    >>> from lca_exact import simple_code
    >>> certify(simple_code(3, 2), distance=True).claims["pure_displacement"]["squared"]
    '3/2'
    """
    if isinstance(subject, Code):
        return parameter_certificate(subject, prove_distances(subject, time_limit, progress) if distance else {})
    if distance:
        raise InputError("distances go in the certificate of a code, not of a gate or an equivalence")
    if isinstance(subject, GateAction):
        return _gate_certificate(subject)
    if isinstance(subject, Equivalence):
        return _equivalence_certificate(subject)
    raise InputError(f"a Code, GateAction or Equivalence can be certified, but not a {type(subject).__name__}")
