"""The theorem and proof that a valid certificate about one or two codes stands for.

Each symbol is introduced before it is used, and has one meaning. Those of a second code carry a prime.
"""

from __future__ import annotations

from lca_exact.files import JsonObject
from lca_exact.proofs.distance_prose import distance_proofs, distance_statements
from lca_exact.proofs.invariant_prose import INVARIANTS, obstruction_prose, recipe_prose
from lca_exact.proofs.typesetting import (
    Blocks,
    Display,
    displays,
    field,
    matrix,
    number,
    numbers,
    operator,
)

_CONVENTIONS: Blocks = [
    r"We follow the paper arXiv:2508.04819, with $\hbar = 1$. "
    r"There are $p$ modes, with positions $\hat x$ and momenta $\hat p$, "
    r"and $k$ qudits of dimensions $c_j$, with the Pauli operators $\hat X_j$ and $\hat Z_j$. A vector "
    r"$v = (m, s, \alpha, \beta)$ lists the shifts $m$ of position and $s$ of momentum, in units of $\sqrt{2\pi}$, and "
    r"then the powers $\alpha$ of $\hat X$ and $\beta$ of $\hat Z$. Its operator is",
    Display(
        r"W(v) = e^{i\sqrt{2\pi}\,(s \cdot \hat x - m \cdot \hat p)} \otimes \bigotimes_j "
        r"e^{-\pi i \alpha_j \beta_j / c_j} \hat Z_j^{\beta_j} \hat X_j^{\alpha_j}."
    ),
    r"The symplectic form $J = J_{\mathrm{cv}} \oplus J_{\mathrm{dv}}$ pairs each $m_j$ with $s_j$ to $1$, and each "
    r"$\alpha_j$ with $\beta_j$ to $1/c_j$. Two vectors $u$ and $v$ obey the product rule "
    r"$W(u)\,W(v) = e^{-\pi i\, u^{\mathsf T} J v}\, W(u + v)$. A code is given by a matrix $T_{\mathrm{cv}}$ of "
    r"shifts, a matrix $T_{\mathrm{dv}}$ of powers and a list $\varphi$ of phases. Its generators are "
    r"$e^{2\pi i \varphi_j} W(t_j)$, for the columns $t_j$ of $T_{\mathrm{cv}}$ above $T_{\mathrm{dv}}$. The $t_j$, "
    r"together with the $2k$ vectors that raise one $\hat X_j$ or $\hat Z_j$ to the power $c_j$, span its lattice "
    r"$\Lambda$. The dual $\Lambda^\perp$ holds the vectors that pair to an integer with all of $\Lambda$. Angle "
    "brackets name a field of the certificate that is too large to print.",
]
_PRIMES = r"Symbols with a prime belong to the second code, and $J$ is the form of whichever code it is used on."
_CV, _DV = r"_{\mathrm{cv}}", r"_{\mathrm{dv}}"


def _count(number: int, noun: str) -> str:
    return f"{number or 'no'} {noun}{'s' * (number != 1)}"


def _columns(number: int, of: str, singular: str, plural: str) -> str:
    return f"{number} columns of ${of}$ {plural}" if number > 1 else f"column of ${of}$ {singular}"


def _register(qudits: list[str], path: str) -> str:
    count = _count(len(qudits), "qudit")
    if len(set(qudits)) == 1:
        return f"{count} of dimension ${number(qudits[0], path)}$"
    return f"{count} of dimensions ${numbers(qudits, path)}$" if qudits else count


def _code(code: JsonObject, path: str, prime: str = "") -> Blocks:
    register = _register(code["qudits"], f"{path}.qudits")
    parts = [
        (f"T{prime}{sub}", matrix(code[key], f"{path}.{key}"))
        for sub, key in ((_CV, "t_cv"), (_DV, "t_dv"))
        if code[key]
    ]
    phases = "0" if set(code["phases"]) <= {"0"} else numbers(code["phases"], path + ".phases")
    intro = rf"Let $\mathcal C{prime}$ be the code on {_count(len(code['t_cv']) // 2, 'mode')} and {register} given by"
    return [intro, *displays(*parts, (rf"\varphi{prime}", phases), end=".")]


def _gate(gate: JsonObject, path: str, accent: str = "") -> list[tuple[str, str]]:
    matrices = [("V" + _CV, "v_cv"), ("V" + _DV, "v_dv")]
    lists = [(r"\tau", "phases"), ("w", "shift")]
    return [(accent + name, matrix(gate[key], f"{path}.{key}")) for name, key in matrices if gate[key]] + [
        (accent + name, "0" if set(gate[key]) == {"0"} else numbers(gate[key], f"{path}.{key}"))
        for name, key in lists
        if gate[key]
    ]


def _dimension_statement(claims: JsonObject) -> str:
    modes, rotors = claims["logical_modes"], claims["logical_rotors"]
    dimension = f"dimension $K = {number(claims['dimension'], 'claims.dimension')}$"
    start = "Its generators commute and have consistent phases, and it"
    if not modes and not rotors:
        return f"{start} has {dimension}."
    continuous = f"{_count(modes, 'logical mode')}, {_count(rotors, 'logical rotor')}"
    return f"{start} encodes {continuous} and a finite factor of {dimension}."


def _logical_statement(claims: JsonObject, qudits: list[str]) -> Blocks:
    factors = claims["logical_dimensions"]
    if not factors:
        return []
    sizes = f"dimensions $(K_j) = {numbers(factors, 'claims.logical_dimensions')}$"
    sizes = "dimension $K_1 = K$" if len(factors) == 1 else sizes
    text = (
        f"This is made up of {_count(len(factors), 'logical qudit')} of {sizes}, whose Pauli operators "
        r"$\bar X_j$ and $\bar Z_j$, with $\bar Z_j \bar X_j = e^{2\pi i/K_j} \bar X_j \bar Z_j$, are"
    )
    if len(factors) > 4:
        return [f"{text} ${field('claims.logicals')}$."]
    operators = [
        (rf"\bar {side.upper()}_{{{j + 1}}}", operator(pair[side], qudits, f"claims.logicals[{j}].{side}"))
        for j, pair in enumerate(claims["logicals"])
        for side in "xz"
    ]
    return [text, *displays(*operators, end=".")]


def _origin_statement(code: JsonObject) -> Blocks:
    blocks: Blocks = []
    if simple := code.get("simple"):
        is_product = len(simple["c"]) > 1
        c, d, theta = (
            numbers(simple[key], f"code.simple.{key}") if is_product else number(simple[key][0], f"code.simple.{key}")
            for key in ("c", "d", "theta")
        )
        blocks.append(
            f"In the terms of Section III of the paper, it is the {'product of ' * is_product}simple "
            rf"code{'s' * is_product} with the parameters $c = {c}$, $d = {d}$ and $\theta = {theta}$."
        )
    if tori := code.get("tori"):
        theta, z = matrix(tori["theta"], "code.tori.theta"), matrix(tori["z"], "code.tori.z")
        blocks += [
            "It is a code of Theorem 2 of the paper, for the stabilizer torus and the commutation matrix",
            *displays((r"\Theta", theta), ("Z", z), end=","),
            r"and the torus $\Theta^\perp$ of its logical operators is Morita equivalent to $\Theta$.",
        ]
    return blocks


def _snap_statement(claims: JsonObject) -> Blocks:
    if "snap" not in claims:
        return []
    mantissa, exponent = f"{claims['snap']['relative_uncertainty']:.1e}".split("e")
    return [
        "These generators were snapped from rounded ones. It is stated, and not proven here, that lengths have "
        rf"the relative uncertainty ${mantissa} \cdot 10^{{{int(exponent)}}}$."
    ]


def _parameter_theorem(code: JsonObject, claims: JsonObject) -> Blocks:
    return [
        *_code(code, "code"),
        _dimension_statement(claims),
        *_logical_statement(claims, code["qudits"]),
        *_origin_statement(code),
        *distance_statements(claims),
        *_snap_statement(claims),
    ]


def _group_proof(witness: JsonObject, path: str, heading: str = "The group.", prime: str = "") -> Blocks:
    gram, rotors = witness["gram"], len(witness["rotors"]["weights"]) if witness["rotors"] else 0
    relations = len(gram["basis"]) - 2 * len(gram["blocks"]) - rotors
    g, a, p, r, lattice = (letter + prime for letter in ("G", "A", "P", "R", r"\Lambda"))
    e, f, h = (f"{letter}{prime}_j" for letter in "efh")
    blocks: Blocks = [
        f"**{heading}** Reduce the generators' powers mod the qudit dimensions, adjusting their phases, and append the "
        rf"vectors that act as the identity. For the resulting matrix ${g}$, the Gram matrix "
        rf"${a} = {{{g}}}^{{\mathsf T}} J {g}$ is an integer matrix, so the generators commute. The integer matrices",
        *displays(
            (p, matrix(gram["basis"], f"{path}.gram.basis")), (r, matrix(gram["transform"], f"{path}.gram.transform"))
        ),
        rf"are inverse to each other, so the columns of ${g}{p}$ span ${lattice}$.",
    ]
    if gram["blocks"]:
        blocks.append(
            rf"The matrix ${{{p}}}^{{\mathsf T}} {a} {p}$ is in alternating Smith form, with the invariants "
            f"$({h}) = {numbers(gram['blocks'], f'{path}.gram.blocks')}$. So those columns begin with pairs ${e}$, "
            rf"${f}$ that have ${{{e}}}^{{\mathsf T}} J {f} = {h}$, pair with no other column, and are independent "
            "over the reals."
        )
    else:
        blocks.append(f"As ${a} = 0$, it has no Smith invariants ${h}$, and no two columns pair.")
    if rotors:
        blocks.append(
            f"The {'next' if gram['blocks'] else 'first'} {_columns(rotors, g + p, 'pairs', 'pair')} with nothing. "
            f"The Euclidean Gram matrix there is at least the positive definite form ${field(path + '.rotors')}$, "
            "so each such column is independent of the others, and gives a logical rotor."
        )
    if relations:
        blocks.append(
            f"The last {_columns(relations, g + p, 'vanishes', 'vanish')}, so the same part of ${p}$ generates all "
            "relations among the generators. Multiplying each out by the product rule gives the phase $1$."
        )
    blocks.append(
        f"Hence ${lattice}$ is discrete, and the group holds no scalar but "
        f"$1${'' if relations else ', as its generators have no relation'}."
    )
    if not gram["blocks"]:
        return [*blocks, rf"The finite part of ${{{lattice}}}^\perp/{lattice}$ is trivial."]
    return [
        *blocks,
        rf"The finite part of ${{{lattice}}}^\perp/{lattice}$ is $\bigoplus_j \mathbb Z_{{{h}}}^2$, on the vectors "
        rf"${e}/{h}$ and ${f}/{h}$, so its dimension is $\prod_j {h}$.",
    ]


def _logical_proof(witnesses: JsonObject) -> Blocks:
    return [
        r"**The logicals.** The $K_j$ are the invariants above $1$, in order. The vector of each $\bar X_j$ and "
        r"$\bar Z_j$ pairs to an integer with every column of $G$. "
        r"Mod $1$, that of $\bar X_j$ pairs to $1/K_j$ with that of $\bar Z_j$, and to $0$ with the others. The "
        r"$K_j$-th powers of $\bar X_1, \dots$ and then of $\bar Z_1, \dots$ are, phase included, the products of the "
        "columns of $G$ whose exponents are the rows of",
        *displays(("E", matrix(witnesses["logical_powers"], "witnesses.logical_powers")), end="."),
        "So they generate a subgroup of order $K^2$ in the finite logical group, which is all of it.",
    ]


def _duality_proof(duality: JsonObject) -> Blocks:
    path = "witnesses.group.duality"
    transforms = [
        (name, matrix(duality[key]["transform"], f"{path}.{key}.transform"))
        for name, key in (("Q", "mode_form"), ("R_Z", "qudit_form"))
    ]
    mode_blocks, qudit_blocks = (
        numbers(duality[key]["blocks"], f"{path}.{key}.blocks") for key in ("mode_form", "qudit_form")
    )
    qudit_parts = (
        f"The blocks of $Z$ are ${qudit_blocks}$. Their denominators above $1$ are the $c_j$, and their numerators "
        f"have the inverses ${numbers(duality['a'], path + '.a')}$ mod the denominators. They give $T{_DV}$ as in "
        "Theorem 2 of the paper."
    )
    return [
        rf"**The duality.** We have $T{_CV}^{{\mathsf T}} J{_CV} T{_CV} = \Theta - Z$. The unimodular matrices",
        *displays(*transforms),
        r"take alternating normal forms to $\Theta - Z$ and to $Z$, in that order. The blocks of $\Theta - Z$ are "
        f"${mode_blocks}$.",
        qudit_parts if duality["qudit_form"]["blocks"] else "As $Z = 0$, there are no qudits.",
        r"This confirms $K = |\mathrm{Pf}(\Theta - Z)| \prod_j c_j$, where $\mathrm{Pf}$ is the Pfaffian. The matrix "
        r"$S$ of logical operators that the paper's theorem builds from these data generates $\Lambda^\perp$, and has "
        r"$S^{\mathsf T} J S = -\Theta^\perp$. The logical torus and the theorem's Morita element are",
        *displays(
            (r"\Theta^\perp", matrix(duality["dual_torus"], path + ".dual_torus")),
            ("g", matrix(duality["g"], path + ".g")),
            end=".",
        ),
        r"Cut $g$ into four square blocks $g_{11}$, $g_{12}$, $g_{21}$, $g_{22}$. They satisfy the conditions of the "
        r"split orthogonal group $\mathrm O(2p, 2p \,|\, \mathbb Z)$, and "
        r"$g_{11}\Theta + g_{12} = \Theta^\perp (g_{21}\Theta + g_{22})$. Together these make $g_{21}\Theta + g_{22}$ "
        r"invertible, so $g$ is a product of block triangular elements, has determinant $1$, and takes $\Theta$ to "
        r"$\Theta^\perp$.",
    ]


def _map_statement(claims: JsonObject, qudits: list[str]) -> Blocks:
    gate = claims["gate"]
    on_modes = f"acts on the modes by the matrix $V{_CV}$ and then the shift $w$"
    on_qudits = (
        r"sends the $j$-th of $\hat X_1, \dots, \hat X_k, \hat Z_1, \dots, \hat Z_k$ to $e^{2\pi i \tau_j}$ times the "
        f"operator of column $j$ of $V{_DV}$"
    )
    actions = ", and ".join([on_modes] * bool(gate["v_cv"]) + [on_qudits] * bool(gate["v_dv"])) or "does nothing"
    displacement = operator(claims["displacement"], qudits, "claims.displacement")
    return [
        rf"Let $\hat U$ be the gate that {actions}, and let $\hat D$ be a displacement, with",
        *displays(*_gate(gate, "claims.gate"), (r"\hat D", displacement), end="."),
    ]


def _map_proof(gate: JsonObject, witness: JsonObject, path: str, target: str) -> Blocks:
    on_modes = f"the matrix $V{_CV}$ is symplectic"
    on_qudits = r"the images of the $\hat X_j$ and $\hat Z_j$ have the right orders and commutators"
    reasons = " and ".join([on_modes] * bool(gate["v_cv"]) + [on_qudits] * bool(gate["v_dv"])) or "it is trivial"
    return [
        rf"**The gate.** The unitary $\hat U$ exists, since {reasons}. Conjugation by $\hat D \hat U$ takes each "
        f"generator, phase included, to the product of the columns of ${target}$ with the exponents in a row of $F$. "
        "Conversely, the rows of $B$ combine these images into each generator that is to be reached. Here",
        *displays(
            ("F", matrix(witness["forward"], f"{path}.forward")),
            ("B", matrix(witness["backward"], f"{path}.backward")),
            end=".",
        ),
        "So the one stabilizer group is mapped onto the other.",
    ]


def _one_code(data: JsonObject) -> tuple[Blocks, Blocks]:
    code, claims, witnesses = data["code"], data["claims"], data["witnesses"]
    theorem, proof = _parameter_theorem(code, claims), _group_proof(witnesses["group"], "witnesses.group")
    proof += _logical_proof(witnesses) if claims["logicals"] else []
    proof += _duality_proof(witnesses["group"]["duality"]) if "tori" in code else []
    proof += distance_proofs(code, claims, witnesses)
    if data["kind"] == "no_gate":
        statement, argument = obstruction_prose(data)
        return theorem + statement, proof + argument
    if data["kind"] == "gate":
        verb = "is" if claims["passive"] else "is not"
        passive = f" It {verb} passive, that is, $V{_CV}$ {verb} orthogonal." if code["t_cv"] else ""
        theorem += _map_statement(claims, code["qudits"])
        theorem.append(r"Then $\hat D \hat U$ keeps the code space." + passive)
        proof += _map_proof(claims["gate"], witnesses["gate"], "witnesses.gate", "G")
        if claims["logical_gate"] and claims["logicals"]:
            theorem += [
                r"It sends the $j$-th of $\bar X_1, \dots, \bar Z_1, \dots$ to $e^{2\pi i \bar\tau_j}$ times the "
                rf"logical Pauli operator of column $j$ of $\bar V{_DV}$, with",
                *displays(*_gate(claims["logical_gate"], "claims.logical_gate", r"\bar "), end="."),
            ]
            proof += [
                "With the matrix",
                *displays(("N", matrix(witnesses["gate"]["corrections"], "witnesses.gate.corrections")), end=","),
                "each logical goes to the stated Pauli operator times the stabilizer whose exponents are a row of $N$.",
            ]
    return theorem, proof


def _two_codes(data: JsonObject) -> tuple[Blocks, Blocks]:
    claims, witnesses = data["claims"], data["witnesses"]
    theorem = _code(data["code"], "code") + _code(data["other_code"], "other_code", "'")
    proof = _group_proof(witnesses["group"], "witnesses.group", "The first code.")
    proof += _group_proof(witnesses["other_group"], "witnesses.other_group", "The second code.", "'")
    if claims["equivalent"]:
        theorem += [
            *_map_statement(claims, data["other_code"]["qudits"]),
            r"Then $\hat D \hat U$ takes $\mathcal C$ to $\mathcal C'$.",
        ]
        return theorem, proof + _map_proof(claims["gate"], witnesses, "witnesses", "G'")
    values = [numbers(part, f"claims.values[{j}]") for j, part in enumerate(claims["values"])]
    source = f", by the normal forms ${field('witnesses.forms')}$" * (witnesses["forms"][0] is not None)
    return [*theorem, r"No Gaussian-Clifford gate and displacement take $\mathcal C$ to $\mathcal C'$."], [
        *proof,
        f"**The invariant.** Such a gate acts on the modes and on the qudits apart, keeps $J{_CV}$, and keeps $J{_DV}$ "
        f"mod $1$. So it keeps {INVARIANTS[claims['invariant']]}. For the two codes we find ${values[0]}$ and "
        f"${values[1]}${source}.",
        *recipe_prose(data),
    ]


def code_prose(data: JsonObject) -> tuple[Blocks, Blocks, Blocks]:
    """The conventions, the theorem and the proof."""
    if data["kind"] == "equivalence":
        return [*_CONVENTIONS, _PRIMES], *_two_codes(data)
    return _CONVENTIONS, *_one_code(data)
