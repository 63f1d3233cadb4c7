"""The theorem and proof that a valid family certificate stands for."""

from __future__ import annotations

from typing import Any

from lca_exact.checker.families import DEFINITIONS
from lca_exact.proofs.theorems import THEOREMS
from lca_exact.proofs.typesetting import (
    Blocks,
    Display,
    displays,
    formula,
    reference,
)


def _short(text: str, path: str) -> str:
    if not text.strip("[], 0"):
        return "0"
    return (
        formula(text)
        if len(text) <= 260 and (len(text) <= 90 or "[" in text)
        else rf"\langle {reference(path)} \rangle"
    )


def family_prose(data: dict[str, Any]) -> tuple[Blocks, Blocks, Blocks]:
    """The conventions, the theorem and the proof."""
    conventions: Blocks = [
        r"We follow arXiv:2508.04819. Shifts are counted in steps of $\sqrt{2\pi/Kc}$, so that the columns of $T$ are "
        r"the two stabilizers of the simple code, those of $S$ its logicals $\bar X$ and $\bar Z$, and $J$ is the "
        "symplectic form. The Morita element is $g$, and $H$ is the Hadamard gate:",
        *displays(
            *((formula(name), (formula(text), 28 if text.count("[") > 3 else 14)) for name, text in DEFINITIONS.items())
        ),
    ]
    statements = data["claims"]["statements"]
    meanings = {t.statements[0]: t.meaning for t in THEOREMS.values() if set(t.statements) <= set(statements)}
    theorem: Blocks = [
        r"The following hold for all integers $a, b, c, d, \theta$ with $bc - ad = 1$ at which no divisor is zero."
    ]
    proof: Blocks = [
        r"For an equation, the left side minus the right side is $(bc - ad - 1)\,u$ with the cofactor $u$ below, as "
        "expanding confirms. The first factor is irreducible and divides no denominator, so the difference vanishes on "
        "the family. For an integrality claim, the right side is $q/m$, where $q$ has integer coefficients and $m = 1$ "
        "unless it is shown. If it is, $q$ is a multiple of $m$ at each of the finitely many solutions of "
        "$bc - ad = 1$ mod $m$."
    ]
    for j, (statement, witness) in enumerate(zip(statements, data["witnesses"]["proofs"])):
        path, where, tag = f"witnesses.proofs[{j}]", f"claims.statements[{j}]", rf" \tag{{{j + 1}}}"
        parts = ["u = " + _short(witness["cofactor"], path + ".cofactor")]
        if "modulus" in witness:
            claim = rf"{_short(statement[7:], where)} \quad \text{{is integral}}"
            parts += ["q = " + _short(witness["numerator"], path + ".numerator")]
            parts += [f"m = {int(witness['modulus'])}"] * (int(witness["modulus"]) > 1)
        else:
            claim = " = ".join(_short(side, where) for side in statement.split("="))
        theorem += [meanings[statement]] if statement in meanings else []
        theorem.append(Display(claim + tag))
        proof.append(Display(r", \qquad ".join(parts) + tag))
    return conventions, theorem, proof
