"""Why no gate exists, in words: the invariants that tell two codes apart, and what obstructs a logical Clifford."""

from __future__ import annotations

from lca_exact.files import JsonObject
from lca_exact.proofs.typesetting import Blocks, displays, matrix

INVARIANTS = {
    "modes": "the number of modes",
    "logical_modes": "the number of logical modes",
    "logical_rotors": "the number of logical rotors",
    "logical_dimensions": "the invariant factors of the logical group",
    "register": r"the invariant factors of $\bigoplus_j \mathbb Z_{c_j}$",
    "mode_form": r"the alternating Smith invariants of $T_{\mathrm{cv}}^{\mathsf T} J_{\mathrm{cv}} T_{\mathrm{cv}}$",
    "qudit_parts": "the invariant factors of the Paulis modulo the qudit parts of the stabilizers",
    "qudit_stabilizers": "the invariant factors of the Paulis modulo the stabilizers that act on the qudits alone",
    "pure_logicals": "the invariant factors of the finite logicals that a pure displacement performs, which are "
    r"the numerators above $1$ of the Smith invariants of $(G_{\mathrm{cv}}^{\mathsf T} J_{\mathrm{cv}} "
    r"G_{\mathrm{cv}} \mid G_{\mathrm{dv}}^{\mathsf T} J_{\mathrm{dv}})$",
    "tuple_pairing": "the denominators of the Smith invariants of any pairing mod $1$ between tuples of stabilizers "
    "and Paulis that is a fixed combination of their pairings on the modes and on the qudits",
}
_FAMILIES = {"stabilizers": r"\mathcal S", "qudit_stabilizers": r"\mathcal N", "paulis": r"\mathcal P"}


def recipe_prose(data: JsonObject) -> Blocks:
    """The pairing that a certificate of inequivalence uses, if it uses one."""
    if data["claims"]["invariant"] != "tuple_pairing":
        return []
    recipe, path = data["witnesses"]["forms"][0]["recipe"], "witnesses.forms[0].recipe"
    rows, columns = (r" \times ".join(_FAMILIES[name] for name in recipe[side]) or "0" for side in ("rows", "columns"))
    return [
        r"Write $\mathcal S$ for the stabilizers, $\mathcal N$ for those on the qudits alone, and $\mathcal P$ for the "
        "Paulis. The pairing used here takes "
        rf"$x \in {rows}$ and $y \in {columns}$ to $\sum_{{ij}} x_i^{{\mathsf T}} (a_{{ij}} J_{{\mathrm{{cv}}}} \oplus "
        r"b_{ij} J_{\mathrm{dv}})\, y_j$, with",
        *displays(
            ("a", matrix(recipe["modes"], path + ".modes")), ("b", matrix(recipe["qudits"], path + ".qudits")), end="."
        ),
    ]


def obstruction_prose(data: JsonObject) -> tuple[Blocks, Blocks]:
    """The statement that no gate performs a logical Clifford, and its proof."""
    statement = [
        r"No Gaussian-Clifford gate keeps the code and sends the $j$-th of $\bar X_1, \dots, \bar Z_1, \dots$, with "
        "any phase, to the logical Pauli operator of column $j$ of",
        *displays((r"\bar V", matrix(data["claims"]["logical_matrix"], "claims.logical_matrix")), end="."),
    ]
    return statement, [
        r"**The obstruction.** Let $d_1, d_2, \dots$ be the vectors $e_j/h_j$ and then $f_j/h_j$, and put",
        *displays(("Y", matrix(data["witnesses"]["obstruction"], "witnesses.obstruction")), end="."),
        r"The tensor $\sum_{ij} Y_{ij}\, d_i \otimes d_j$ vanishes when both factors are restricted to the modes, "
        "leaving rotors aside, and also when both are restricted to the qudits. A gate $U$ acts on modes and qudits "
        r"apart, so $\sum_{ij} Y_{ij}\, (U d_i)^{\mathsf T} J d_j$ is an integer if $U$ keeps the code. That sum "
        r"depends, mod $1$, only on the logical action of $U$, and for $\bar V$ it is no integer.",
    ]
