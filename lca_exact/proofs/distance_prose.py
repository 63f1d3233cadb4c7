"""What a valid certificate says about a code's distances, and why, in words."""

from __future__ import annotations

from typing import Any

from lca_exact.proofs.typesetting import (
    Blocks,
    displays,
    matrix,
    number,
    numbers,
    operator,
)

_DISTANCES = {
    "pure_displacement": "nontrivial logical operators with no qudit part",
    "any_qudit_error": "all nontrivial logical operators",
}
_MARKS = {"pure_displacement": r"\mathrm{pure}", "any_qudit_error": r"\mathrm{any}"}


def distance_statements(claims: dict[str, Any]) -> Blocks:
    blocks: Blocks = []
    for name in (name for name in _DISTANCES if name in claims):
        squared = claims[name]["squared"]
        value = (
            r"\infty"
            if squared == "oo"
            else "0"
            if squared == "0"
            else rf"2\pi \cdot \left({number(squared, f'claims.{name}.squared')}\right)"
        )
        blocks.append(f"The infimum of the squared length of the displacement over {_DISTANCES[name]} is ${value}$.")
    return blocks


def _distance_proof(name: str, code: dict[str, Any], claims: dict[str, Any], witness: Any) -> Blocks:
    claim, heading = claims[name], f"**The {name.replace('_', '-')} distance.** "
    if claims["logical_modes"] or claims["logical_rotors"]:
        return [heading + "A logical mode or rotor can be displaced by as little as one likes, with no qudit part."]
    if not claims["logical_dimensions"]:
        return [heading + "Since $K = 1$, there is no nontrivial logical operator."]
    if name != "pure_displacement" and not code["qudits"] and "pure_displacement" in claims:
        return [heading + "There are no qudits, so it equals the pure-displacement distance."]
    blocks: Blocks = []
    if claim["witness"]:
        blocks = [
            heading + "The operator",
            *displays((f"L_{{{_MARKS[name]}}}", operator(claim["witness"], code["qudits"], f"claims.{name}.witness"))),
        ]
        heading = r"commutes with the group but not with all of $\Lambda^\perp$, and has the stated length. "
    if witness is None:
        return [*blocks, heading]
    basis = (
        "have no qudit part, and so span all such vectors"
        if name == "pure_displacement"
        else "are all that matter, as the others have no displacement and are trivial as logicals"
    )
    blocks.append(
        heading
        + "For the lower bound, change the basis $e_j/h_j, f_j/h_j$ of $\\Lambda^\\perp$ by the unimodular matrix"
    )
    blocks += displays((f"U_{{{_MARKS[name]}}}", matrix(witness["change"], f"witnesses.{name}.change")), end=".")
    sizes = numbers([str(block["size"]) for block in witness["blocks"]], f"witnesses.{name}.blocks")
    if claim["squared"] == "oo":
        return [*blocks, f"The last $2p$ new vectors {basis}. All of them are trivial as logicals."]
    return [
        *blocks,
        f"The last $2p$ new vectors {basis}. Their displacements fall into orthogonal blocks of sizes ${sizes}$, so a "
        "shortest nontrivial logical lies in one block. For each block that holds a nontrivial logical, the "
        "certificate gives a triangular sum of squares whose difference from the true form is diagonally dominant, and "
        "hence positive semidefinite. That sum confines any shorter vector to a finite list, one coordinate at a time. "
        "The checker runs through the list in exact arithmetic, and finds no nontrivial logical that is shorter.",
    ]


def distance_proofs(code: dict[str, Any], claims: dict[str, Any], witnesses: dict[str, Any]) -> Blocks:
    names = [name for name in _DISTANCES if name in claims]
    return [block for name in names for block in _distance_proof(name, code, claims, witnesses[name])]
