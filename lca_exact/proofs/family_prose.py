"""The theorem and proof that a valid family certificate stands for."""

from __future__ import annotations

from lca_exact.checker.families import DEFINITIONS
from lca_exact.files import JsonObject
from lca_exact.proofs.line_fitting import LINE
from lca_exact.proofs.theorems import THEOREMS
from lca_exact.proofs.typesetting import Blocks, Display, displays, field, fitted, formula, punctuated

_BESIDE_A_TAG = LINE - 4
_MOST_CHARACTERS = 2000


def _shown(text: str, path: str, room: float) -> str:
    if not text.strip("[], 0"):
        return "0"
    return (fitted(formula(text), room) if len(text) <= _MOST_CHARACTERS else None) or field(path)


def _claim(statement: str, is_integrality: bool, path: str) -> str:
    if is_integrality:
        return punctuated(_shown(statement.removeprefix("integer"), path, _BESIDE_A_TAG - 7), r"\text{ is integral.}")
    return punctuated(fitted(" = ".join(map(formula, statement.split("="))), _BESIDE_A_TAG) or field(path), ".")


def _witnesses(witness: JsonObject, path: str, count: int) -> list[tuple[str, str]]:
    """Those of the statement with this number."""
    names = {"u": "cofactor", "q": "numerator", "m": "modulus"}
    return [
        (f"{letter}_{{{count}}}", _shown(str(witness[key]), f"{path}.{key}", LINE - 5))
        for letter, key in names.items()
        if key in witness
    ]


def family_prose(data: JsonObject) -> tuple[Blocks, Blocks, Blocks]:
    """The conventions, the theorem and the proof."""
    conventions: Blocks = [
        r"We follow arXiv:2508.04819. A simple code has integer parameters $c$, $d$ and $\theta$, Bezout coefficients "
        r"$a$ and $b$ with $bc - ad = 1$, and the dimension $K$. A vector lists a position shift and a momentum shift, "
        r"in steps of $\sqrt{2\pi/(Kc)}$, and then the powers of the qudit's two Pauli operators. The symplectic form "
        r"is $J$, and $\Omega$ is that of the plane. The columns of $T$ are the stabilizers $\hat S_X$ and $\hat S_Z$, "
        r"and those of $S$ are the logicals $\bar X$ and $\bar Z$. The Morita element is $g$, and $H$ is the Hadamard "
        "gate. Explicitly,",
        *displays(*((formula(name), formula(text)) for name, text in DEFINITIONS.items()), end="."),
        "Angle brackets name a field of the certificate that is too large to print.",
    ]
    statements = data["claims"]["statements"]
    meanings = {t.statements[0]: t.meaning for t in THEOREMS.values() if set(t.statements) <= set(statements)}
    theorem: Blocks = [
        r"The following hold for all integers $a, b, c, d, \theta$ with $bc - ad = 1$ at which no divisor is zero."
    ]
    proof: Blocks = [
        r"If statement $j$ is an equation, its left side minus its right side is $(bc - ad - 1)\,u_j$, as expanding "
        "confirms. The first factor is irreducible and divides no denominator, so the difference vanishes on the "
        "family. If it claims that an expression is integral, the same holds with $q_j/m_j$ as the right side. Here "
        "$q_j$ has integer coefficients, and is a multiple of the integer $m_j$ at each of the finitely many solutions "
        "of $bc - ad = 1$ mod $m_j$. The values are"
    ]
    values = []
    for j, (statement, witness) in enumerate(zip(statements, data["witnesses"]["proofs"])):
        theorem += [meanings[statement]] if statement in meanings else []
        theorem.append(
            Display(_claim(statement, "modulus" in witness, f"claims.statements[{j}]") + rf" \tag{{{j + 1}}}")
        )
        values += _witnesses(witness, f"witnesses.proofs[{j}]", j + 1)
    return conventions, theorem, [*proof, *displays(*values, end="."), "This proves every statement."]
