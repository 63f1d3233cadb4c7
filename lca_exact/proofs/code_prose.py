"""The theorem and proof that a valid certificate about one or two codes stands for."""

from __future__ import annotations

from typing import Any

from lca_exact.proofs.distance_prose import distance_proofs, distance_statements
from lca_exact.proofs.invariant_prose import INVARIANTS
from lca_exact.proofs.typesetting import (
    Blocks,
    Display,
    displays,
    matrix,
    number,
    numbers,
    operator,
    reference,
)

_CONVENTIONS: Blocks = [
    r"We follow arXiv:2508.04819, with $\hbar = 1$. For $p$ modes and qudits of dimensions $c_1, \dots, c_k$, a vector "
    r"$v$ lists $p$ position shifts $m$ and $p$ momentum shifts $s$ in units of $\sqrt{2\pi}$, then the powers $m'$ of "
    r"$\hat X$ and $s'$ of $\hat Z$. Put",
    Display(
        r"W(v) = e^{i\sqrt{2\pi}\,(s \cdot \hat x - m \cdot \hat p)} \otimes \bigotimes_j e^{-\pi i m'_j s'_j / c_j}"
        r"\hat Z^{s'_j} \hat X^{m'_j}, \qquad W(u)\,W(v) = e^{-\pi i\, u^{\mathsf T} J v}\, W(u + v),"
    ),
    r"where $J = J_{\mathrm{cv}} \oplus J_{\mathrm{dv}}$ pairs each position with its momentum to $1$, and $\hat X_j$ "
    r"with $\hat Z_j$ to $1/c_j$. A code has the generators $e^{2\pi i \varphi_j} W(t_j)$, for the columns $t_j$ of "
    r"$T_{\mathrm{cv}}$ above $T_{\mathrm{dv}}$. The generators, together with the $2k$ vectors that raise one "
    r"$\hat X_j$ or $\hat Z_j$ to the power $c_j$, span its lattice $\Lambda$. Angle brackets name a field of the "
    "certificate that is too large to print.",
]
_CV, _DV = r"_{\mathrm{cv}}", r"_{\mathrm{dv}}"


def _count(number: int, noun: str) -> str:
    return f"{number or 'no'} {noun}{'s' * (number != 1)}"


def _code(code: dict[str, Any], path: str, name: str = r"\mathcal C") -> Blocks:
    qudits = code["qudits"]
    register = f"qudits of dimensions ${numbers(qudits, path + '.qudits')}$" if qudits else "no qudits"
    register = f"a qudit of dimension ${number(qudits[0], path + '.qudits')}$" if len(qudits) == 1 else register
    parts = [
        (f"T{sub}", matrix(code[key], f"{path}.{key}")) for sub, key in ((_CV, "t_cv"), (_DV, "t_dv")) if code[key]
    ]
    phases = "0" if set(code["phases"]) <= {"0"} else numbers(code["phases"], path + ".phases")
    intro = f"Let ${name}$ be the code on {_count(len(code['t_cv']) // 2, 'mode')} and {register} with the generators"
    return [intro, *displays(*parts, (r"\varphi", (phases, len(phases))))]


def _gate(gate: dict[str, Any], path: str, letter: str = "V") -> list[tuple[str, tuple[str, int]]]:
    parts = [
        (letter + sub, matrix(gate[key], f"{path}.{key}")) for sub, key in ((_CV, "v_cv"), (_DV, "v_dv")) if gate[key]
    ]
    lists = ((r"\tau", "phases"), ("w", "shift"))
    return parts + [
        (name, (text := numbers(gate[key], f"{path}.{key}"), len(text)))
        for name, key in lists
        if set(gate[key]) - {"0"}
    ]


def _parameter_theorem(code: dict[str, Any], claims: dict[str, Any]) -> Blocks:
    blocks = _code(code, "code")
    factors, extra = claims["logical_dimensions"], claims["logical_modes"] + claims["logical_rotors"]
    text = f"The generators commute and have consistent phases, and the code has {'a finite factor of ' * bool(extra)}"
    text += f"dimension $K = {number(claims['dimension'], 'claims.dimension')}$"
    text += f", with the invariant factors ${numbers(factors, 'claims.logical_dimensions')}$" * (len(factors) > 1)
    text += (
        f", beside {_count(claims['logical_modes'], 'logical mode')} and "
        f"{_count(claims['logical_rotors'], 'logical rotor')}" * bool(extra)
    )
    blocks.append(text + ".")
    if len(factors) > 4:
        blocks.append(f"The operators ${reference('claims.logicals')}$ are a complete set of canonical logical pairs.")
    elif factors:
        blocks.append(
            r"A complete set of canonical logical pairs, with $\bar Z_j \bar X_j = e^{2\pi "
            r"i/K_j} \bar X_j \bar Z_j$, is"
        )
        pairs = enumerate(claims["logicals"])
        blocks += displays(
            *(
                (rf"\bar {s.upper()}_{{{j + 1}}}", operator(pair[s], code["qudits"], f"claims.logicals[{j}].{s}"))
                for j, pair in pairs
                for s in "xz"
            )
        )
    if simple := code.get("simple"):
        values = ", ".join(
            f"{name} = {numbers(simple[key], 'code.simple.' + key)}"
            for name, key in (("c", "c"), ("d", "d"), (r"\theta", "theta"))
        )
        blocks.append(
            f"It is the {'product of simple codes' if len(simple['c']) > 1 else 'simple code'} with ${values}$."
        )
    if tori := code.get("tori"):
        blocks.append("It is a code of the tori")
        blocks += displays(
            (r"\Theta", matrix(tori["theta"], "code.tori.theta")), ("Z", matrix(tori["z"], "code.tori.z"))
        )
        blocks.append(r"and its logical torus $\Theta^\perp$ is Morita equivalent to $\Theta$.")
    return blocks + distance_statements(claims)


def _group_proof(witness: dict[str, Any], path: str, heading: str = "The group.") -> Blocks:
    gram, rotors = witness["gram"], len(witness["rotors"]["weights"]) if witness["rotors"] else 0
    relations = len(gram["basis"]) - 2 * len(gram["blocks"]) - rotors
    blocks: Blocks = [
        f"**{heading}** Reduce the qudit powers of the generators mod $c$, adjusting their phases, and append the $2k$ "
        r"vectors that act as the identity. For the resulting matrix $G$, the Gram matrix $A = G^{\mathsf T} J G$ is "
        "an integer matrix, so the generators commute. The integer matrices",
        *displays(
            ("P", matrix(gram["basis"], f"{path}.gram.basis")),
            ("R", matrix(gram["transform"], f"{path}.gram.transform")),
        ),
        r"satisfy $RP = 1$, and $P^{\mathsf T} A P$ is zero but for the blocks $\pm K_j$ of an alternating Smith form, "
        rf"with $(K_j) = {numbers(gram['blocks'], f'{path}.gram.blocks')}$. So the columns of $GP$ span $\Lambda$, and "
        r"begin with pairs $e_j, f_j$ that have $e_j^{\mathsf T} J f_j = K_j$ and are independent over the reals.",
    ]
    if rotors:
        blocks.append(
            f"After them come {_count(rotors, 'vector')} that pair with nothing. Their Euclidean Gram matrix is at "
            f"least the positive definite form ${reference(path + '.rotors')}$, so they are independent too, and each "
            "gives a rotor."
        )
    if relations:
        blocks.append(
            f"The last {_count(relations, 'column')} of $GP$ vanish, so those of $P$ generate all relations among the "
            "generators. Multiplying each out by the product rule gives the phase $1$."
        )
    blocks.append(
        r"Hence $\Lambda$ is discrete, and the group holds no scalar but "
        f"$1${'' if relations else ', as its generators have no relation'}. The finite part of "
        r"$\Lambda^\perp/\Lambda$ is $\bigoplus_j \mathbb Z_{K_j}^2$, on the vectors $e_j/K_j$ and $f_j/K_j$, which "
        r"gives $K = \prod_j K_j$."
    )
    return blocks


def _logical_proof(witnesses: dict[str, Any]) -> Blocks:
    return [
        r"**The logicals.** The vector of each $\bar X_j$ and $\bar Z_j$ pairs to an integer with every column of $G$. "
        r"Mod $1$, that of $\bar X_j$ pairs to $1/K_j$ with that of $\bar Z_j$, and to $0$ with the others. Their "
        "$K_j$-th powers are, phase included, the products of the columns of $G$ whose exponents are the rows of",
        *displays(("E", matrix(witnesses["logical_powers"], "witnesses.logical_powers"))),
        "So they generate a subgroup of order $K^2$ in the finite logical group, which is all of it.",
    ]


def _duality_proof(duality: dict[str, Any]) -> Blocks:
    path = "witnesses.group.duality"
    forms = [
        (name, matrix(duality[key]["transform"], f"{path}.{key}.transform"))
        for name, key in (("Q", "mode_form"), ("R_Z", "qudit_form"))
    ]
    return [
        rf"**The duality.** We have $T{_CV}^{{\mathsf T}} J{_CV} T{_CV} = \Theta - Z$. The unimodular matrices",
        *displays(*forms),
        r"bring $\Theta - Z$ and $Z$ to the blocks "
        f"${numbers(duality['mode_form']['blocks'], path + '.mode_form.blocks')}$ and "
        f"$(d_j/c_j) = {numbers(duality['qudit_form']['blocks'], path + '.qudit_form.blocks')}$. These give $T{_DV}$ "
        r"as in the main theorem, and confirm $K = |\mathrm{Pf}(\Theta - Z)| \prod_j c_j$. With the Bezout "
        rf"coefficients $(a_j) = {numbers(duality['a'], path + '.a')}$, the theorem's $S$ generates $\Lambda^\perp$ "
        r"and has $S^{\mathsf T} J S = -\Theta^\perp$, for",
        *displays(
            (r"\Theta^\perp", matrix(duality["dual_torus"], path + ".dual_torus")),
            ("g", matrix(duality["g"], path + ".g")),
        ),
        r"The blocks of $g$ satisfy the conditions of $\mathrm O(2p, 2p \,|\, \mathbb Z)$, and "
        r"$A_g\Theta + B_g = \Theta^\perp (C_g\Theta + D_g)$. Together these make $C_g\Theta + D_g$ invertible, so $g$ "
        r"is a product of block triangular elements, has determinant $1$, and takes $\Theta$ to $\Theta^\perp$.",
    ]


def _map_statement(claims: dict[str, Any], qudits: list[str]) -> Blocks:
    return [
        f"Let $U$ act on the modes by $V{_CV}$ followed by the shift $w$, and send the $j$-th of "
        rf"$\hat X_1, \dots, \hat Z_k$ to $e^{{2\pi i \tau_j}} W(V{_DV} e_j)$, where $w$ and $\tau$ are zero if not "
        "shown, and let $D$ be a displacement:",
        *displays(
            *_gate(claims["gate"], "claims.gate"),
            ("D", operator(claims["displacement"], qudits, "claims.displacement")),
        ),
    ]


def _map_proof(witness: dict[str, Any], path: str, target: str) -> Blocks:
    return [
        rf"**The gate.** The matrix $V{_CV}$ is symplectic, and the images of the $\hat X_j$ and $\hat Z_j$ have the "
        "right orders and commutators, so $U$ exists. Conjugation by $DU$ takes each generator, phase included, to the "
        f"product of the columns of {target} with the exponents in a row of $F$. Conversely, the rows of $B$ combine "
        "these images into each generator that is to be reached:",
        *displays(
            ("F", matrix(witness["forward"], f"{path}.forward")), ("B", matrix(witness["backward"], f"{path}.backward"))
        ),
        "So the one stabilizer group is mapped onto the other.",
    ]


def _one_code(data: dict[str, Any]) -> tuple[Blocks, Blocks]:
    code, claims, witnesses = data["code"], data["claims"], data["witnesses"]
    theorem, proof = _parameter_theorem(code, claims), _group_proof(witnesses["group"], "witnesses.group")
    proof += _logical_proof(witnesses) if claims["logicals"] else []
    proof += _duality_proof(witnesses["group"]["duality"]) if "tori" in code else []
    proof += distance_proofs(code, claims, witnesses)
    if data["kind"] == "gate":
        theorem += [
            *_map_statement(claims, code["qudits"]),
            f"Then $DU$ keeps the code space, and $V{_CV}$ is {'' if claims['passive'] else 'not '}passive.",
        ]
        proof += _map_proof(witnesses["gate"], "witnesses.gate", "$G$")
        if claims["logical_gate"] and claims["logicals"]:
            theorem += ["On the logical qudits it performs, in the same notation, the Clifford gate"]
            theorem += displays(*_gate(claims["logical_gate"], "claims.logical_gate", r"\bar V"))
            proof += ["Each logical goes to the stated Pauli times the stabilizer whose exponents are a row of"]
            proof += displays(("N", matrix(witnesses["gate"]["corrections"], "witnesses.gate.corrections")))
    return theorem, proof


def _two_codes(data: dict[str, Any]) -> tuple[Blocks, Blocks]:
    claims, witnesses = data["claims"], data["witnesses"]
    theorem = _code(data["code"], "code") + _code(data["other_code"], "other_code", r"\mathcal C'")
    proof = _group_proof(witnesses["group"], "witnesses.group", "The first code.")
    proof += _group_proof(witnesses["other_group"], "witnesses.other_group", "The second code.")
    if claims["equivalent"]:
        theorem += [
            *_map_statement(claims, data["other_code"]["qudits"]),
            r"Then $DU$ takes $\mathcal C$ to $\mathcal C'$.",
        ]
        return theorem, proof + _map_proof(witnesses, "witnesses", "the second $G$")
    values = [numbers(part, f"claims.values[{j}]") for j, part in enumerate(claims["values"])]
    source = f", by the normal forms ${reference('witnesses.forms')}$" * (witnesses["forms"][0] is not None)
    return [*theorem, r"No Gaussian-Clifford gate and displacement take $\mathcal C$ to $\mathcal C'$."], [
        *proof,
        f"**The invariant.** Such a gate acts on the modes and on the qudits apart, keeps $J{_CV}$, and keeps $J{_DV}$ "
        f"mod $1$. So it keeps {INVARIANTS[claims['invariant']]}. For the two codes we find ${values[0]}$ and "
        f"${values[1]}${source}.",
    ]


def code_prose(data: dict[str, Any]) -> tuple[Blocks, Blocks, Blocks]:
    """The conventions, the theorem and the proof."""
    return _CONVENTIONS, *(_two_codes if data["kind"] == "equivalence" else _one_code)(data)
