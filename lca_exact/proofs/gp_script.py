"""A parameter certificate as a PARI/GP script that checks it again, with PARI's own Smith form and kernels."""

from __future__ import annotations

from importlib.resources import files
from math import lcm

from lca_exact.errors import InputError, NotApplicableError
from lca_exact.exact.coerce import exact_matrix, to_integer, to_list
from lca_exact.exact.matrix import ExactMatrix, over_common_roots
from lca_exact.exact.printing import number_text
from lca_exact.exact.radicals import Terms, coprime_bases, from_powers
from lca_exact.files import JsonObject
from lca_exact.proofs.certificate import CertificateLike, to_certificate

_HEADER = """\\\\ A second opinion on an lca-exact certificate. Run: gp -q THIS_FILE
\\\\ It prints VALID and exits with 0, or prints the check that failed and exits with 1.
\\\\ It covers the group, the dimensions and the logicals, and for (Theta, Z) the form and the Pfaffian.
\\\\ It does not cover distances, gates, or the other Morita identities.
default(debugmem, 0);
default(parisizemax, 4*10^9);
"""


def _data(certificate: JsonObject) -> tuple[dict[str, ExactMatrix], dict[str, ExactMatrix], dict[str, int]]:
    """Matrices, lists and counts. Each is parsed here, so that no text of the certificate reaches the script."""
    code, claims = certificate["code"], certificate["claims"]
    logicals = [pair[side] for side in "xz" for pair in claims["logicals"]]
    matrices = {
        "t_cv": code["t_cv"],
        "t_dv": code["t_dv"],
        "logical_powers": certificate["witnesses"]["logical_powers"],
    }
    matrices |= {"torus": code["tori"]["theta"], "commutation": code["tori"]["z"]} if "tori" in code else {}
    lists = {"qudits": code["qudits"], "phases": code["phases"], "claimed_qudits": claims["qudits"]}
    lists |= {"logical_dimensions": claims["logical_dimensions"], "logical_phases": [op["phase"] for op in logicals]}
    size = len(code["t_cv"]) + len(code["t_dv"])
    vectors = exact_matrix([op["vector"] for op in logicals], "the logicals").T if logicals else ExactMatrix((size, 0))
    return (
        {name: exact_matrix(value, name) for name, value in matrices.items()} | {"logicals": vectors},
        {name: exact_matrix([to_list(value, name)], name) for name, value in lists.items()},
        {name: to_integer(claims[name], name) for name in ("modes", "dimension", "logical_modes", "logical_rotors")}
        | {"mode_rows": len(code["t_cv"])},  # PARI forgets the height of a matrix with no columns
    )


def gp_script(certificate: CertificateLike) -> str:
    """The text of a self-contained PARI/GP script that checks a `certificate` of parameters again.

    The certificate is not verified first: that is the script's job.

    >>> from lca_exact import certify, simple_code
    >>> "dimension = 2;" in gp_script(certify(simple_code(3, 2)))
    True
    """
    data = to_certificate(certificate).data
    if not isinstance(data, dict) or data.get("format") != "lca-exact-certificate" or data.get("version") not in (1, 2):
        raise InputError("this is no certificate of version 1 or 2")
    if data.get("kind") != "parameters":
        raise NotApplicableError("a PARI/GP script is written for a certificate of parameters only")
    try:
        matrices, lists, counts = _data(data)
    except (KeyError, TypeError) as error:
        raise InputError(f"the certificate lacks a field or has one of the wrong type: {error}") from None
    given = matrices | lists
    tables = {name: matrix.surds() for name, matrix in zip(given, over_common_roots(list(given.values())))}
    radicals = {radical for table in tables.values() for row in table for entry in row for radical, _ in entry.terms}
    sums = sorted({radicand for radical in radicals for radicand in radical.nested})
    if sums and counts["logical_rotors"]:
        raise NotApplicableError("the script cannot show rotors independent where there are square roots of sums")
    radicals |= {radical for radicand in sums for radical, _ in radicand}
    bases = coprime_bases(base for radical in radicals for base, _ in radical.powers)
    index = lcm(2, *(radical.degree for radical in radicals))

    def text(terms: Terms) -> str:
        parts = []
        for radical, value in terms:
            factor, plain = from_powers(radical.exponents(), bases)
            factors = [f"r{bases.index(base) + 1}^{exponent * index}" for base, exponent in plain.exponents()]
            factors += [f"s{sums.index(radicand) + 1}" for radicand in radical.nested]
            parts.append("*".join([f"({value * factor})", *factors]))
        return " + ".join(parts) or "0"

    def variables(letter: str, count: int) -> str:
        return "[" + ", ".join(f"'{letter}{j + 1}" for j in range(count)) + "]"

    lines = [f"nested = {variables('s', len(sums))};", f"plain = {variables('r', len(bases))};", f"INDEX = {index};"]
    lines += [
        f"BASES = [{', '.join(map(number_text, bases))}];",
        f"SUMS = [{', '.join(map(text, sums))}];",
        "torus = 0;",
    ]
    lines += [f"{name} = {number_text(value)};" for name, value in counts.items()]
    for name, table in tables.items():
        rows = [", ".join(text(entry.terms) for entry in row) for row in table]
        height, width = given[name].shape
        if name in lists:
            body = f"[{rows[0]}]"
        elif height and width:
            body = "Mat([" + ";\n  ".join(rows) + "])"
        else:
            body = f"matrix({height}, {width})"
        lines.append(f"{{{name} = {body};}}")
    checks = (files("lca_exact.proofs") / "second_opinion.gp").read_text(encoding="utf-8")
    return _HEADER + "\n".join(lines) + "\n\n" + checks
