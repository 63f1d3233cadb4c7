"""Certificates of logical gates, and of the equivalence or inequivalence of two codes."""

from __future__ import annotations

from flint import fmpq

from lca_exact.codes.code import Code
from lca_exact.errors import NotApplicableError
from lca_exact.exact import flint_matrices as fm
from lca_exact.files import JsonObject
from lca_exact.gates.equivalence import Equivalence
from lca_exact.gates.invariants import Invariant, Recipe, by_shift, invariant
from lca_exact.gates.logical_gates import GateAction
from lca_exact.gates.synthesis_obstructions import Obstruction
from lca_exact.integer.lattices import unimodular_inverse
from lca_exact.phase_space.gate import Gate
from lca_exact.phase_space.operator import Operator
from lca_exact.phase_space.table import OperatorTable
from lca_exact.proofs import fields
from lca_exact.proofs.certificate import Certificate
from lca_exact.proofs.code_certificates import (
    assembled,
    code_fields,
    exponent_rows,
    group_witness,
    normal_form_fields,
    parameter_witnesses,
)
from lca_exact.proofs.fields import texts


def _map_parts(first: Code, second: Code, gate: Gate, displacement: Operator) -> tuple[JsonObject, JsonObject]:
    claims = {"gate": fields.gate_fields(gate), "displacement": fields.operator_fields(displacement, keep_phase=False)}
    forward = exponent_rows(second, gate.conjugated(first.table)[0])
    backward = exponent_rows(first, gate.inverse().conjugated(second.table)[0])
    return claims, {"forward": forward, "backward": fm.take(backward, None, range(len(first.table)))}


def gate_certificate(action: GateAction) -> Certificate:
    code = action.code
    if action.displacement is None:
        raise NotApplicableError(f"only a logical gate has a certificate, and {action.reason}")
    claims, witness = _map_parts(code, code, action.gate, action.displacement)
    claims |= {"passive": action.is_passive, "logical_gate": action.logical and fields.gate_fields(action.logical)}
    witness["corrections"] = None
    if action.logical is not None:
        logicals = code.logical_table.reduced()
        images, claimed = action.gate.conjugated(logicals)[0], logicals.combined(action.logical.images.powers)
        differences = OperatorTable(code.space, images.shifts - claimed.shifts, images.powers - claimed.powers)
        witness["corrections"] = exponent_rows(code, differences)
    witnesses = parameter_witnesses(code) | {"gate": witness}
    return assembled("gate", code=code_fields(code), claims=fields.parameter_fields(code) | claims, witnesses=witnesses)


def obstruction_certificate(obstruction: Obstruction) -> Certificate:
    code = obstruction.code
    return assembled(
        "no_gate",
        code=code_fields(code),
        claims=fields.parameter_fields(code) | {"logical_matrix": obstruction.logical.v_dv},
        witnesses=parameter_witnesses(code) | {"obstruction": obstruction.tensor},
    )


def recipe_fields(recipe: Recipe) -> JsonObject:
    return {
        "rows": list(recipe.rows),
        "columns": list(recipe.columns),
        "modes": [texts(fmpq(weight, recipe.divisor) for weight in row) for row in recipe.modes],
        "qudits": [texts(row) for row in recipe.qudits],
    }


def _invariant_witness(code: Code, result: Equivalence, found: Invariant) -> JsonObject | None:
    if found.form is None:
        return None
    form = normal_form_fields(found.form.values, found.form.inverse, found.form.transform)
    if result.invariant not in ("qudit_stabilizers", "tuple_pairing"):
        return form
    change = by_shift(code).change
    witness = {"form": form, "change": change, "inverse": unimodular_inverse(change)}
    return witness | ({"recipe": recipe_fields(result.recipe)} if result.recipe else {})


def equivalence_certificate(result: Equivalence) -> Certificate:
    codes = first, second = result.first, result.second
    if result.gate and result.displacement:
        claims, witnesses = _map_parts(first, second, result.gate, result.displacement)
    elif (name := result.invariant) is not None:
        found = [invariant(code, result.recipe or name) for code in codes]
        claims = {"invariant": name, "values": [texts(part.values) for part in found]}
        witnesses = {"forms": [_invariant_witness(code, result, part) for code, part in zip(codes, found)]}
    else:
        raise NotApplicableError("the equivalence is undecided, so there is nothing to certify")
    return assembled(
        "equivalence",
        code=code_fields(first),
        other_code=code_fields(second),
        claims={"equivalent": result.equivalent} | claims,
        witnesses={"group": group_witness(first), "other_group": group_witness(second)} | witnesses,
    )
