"""Why no gate exists, in words: the invariants that tell two codes apart, and what obstructs a logical Clifford."""

from __future__ import annotations

from typing import Any

from lca_exact.proofs.typesetting import Blocks, displays, matrix, operator

INVARIANTS = {
    "modes": "the number of modes",
    "logical_modes": "the number of logical modes",
    "logical_rotors": "the number of logical rotors",
    "logical_dimensions": "the invariant factors of the logical group",
    "register": r"the invariant factors of $\bigoplus_j \mathbb Z_{c_j}$",
    "mode_form": r"the alternating Smith invariants of $T_{\mathrm{cv}}^{\mathsf T} J_{\mathrm{cv}} T_{\mathrm{cv}}$",
    "qudit_parts": "the invariant factors of the Paulis modulo the qudit parts of the stabilizers",
    "qudit_stabilizers": "the invariant factors of the Paulis modulo the stabilizers that act on the qudits alone",
    "pure_logicals": "the invariant factors of the finite logicals that a pure displacement performs",
    "tuple_pairing": "the denominators of the Smith invariants of any pairing mod $1$ between tuples of stabilizers "
    "and Paulis that is a fixed combination of their pairings on the modes and on the qudits",
}
_FAMILIES = {"stabilizers": "S", "qudit_stabilizers": "N", "paulis": "P"}


def recipe_prose(data: dict[str, Any]) -> Blocks:
    """The pairing that a certificate of inequivalence uses, if it uses one."""
    if data["claims"]["invariant"] != "tuple_pairing":
        return []
    recipe, path = data["witnesses"]["forms"][0]["recipe"], "witnesses.forms[0].recipe"
    rows, columns = (r" \times ".join(_FAMILIES[name] for name in recipe[side]) or "0" for side in ("rows", "columns"))
    return [
        "Write $S$ for the stabilizers, $N$ for those on the qudits alone, and $P$ for the Paulis. That pairing takes "
        rf"$x \in {rows}$ and $y \in {columns}$ to $\sum_{{ij}} x_i^{{\mathsf T}} (a_{{ij}} J_{{\mathrm{{cv}}}} \oplus "
        r"b_{ij} J_{\mathrm{dv}})\, y_j$, with",
        *displays(("a", matrix(recipe["modes"], path + ".modes")), ("b", matrix(recipe["qudits"], path + ".qudits"))),
    ]


def obstruction_prose(data: dict[str, Any]) -> tuple[Blocks, Blocks]:
    """The statement that no gate performs a logical Clifford, and its proof."""
    witness, qudits = data["witnesses"]["obstruction"], data["code"]["qudits"]
    statement = [
        r"No Gaussian-Clifford gate keeps the code and acts on the powers of $\bar X_1, \dots, \bar Z_1, \dots$ by",
        *displays((r"\bar V", matrix(data["claims"]["logical_matrix"], "claims.logical_matrix"))),
    ]
    operators = [
        (letter, operator(witness[key], qudits, f"witnesses.obstruction.{key}"))
        for letter, key in (("Q", "on_qudits"), ("D", "on_modes"))
    ]
    return statement, [
        "**The obstruction.** These two operators commute with the stabilizers:",
        *displays(*operators),
        "A gate takes $Q$ to an operator on the qudits alone, and that commutes with the displacement $D$. But the "
        r"image of $Q$ under $\bar V$ does not commute with $D$.",
    ]
