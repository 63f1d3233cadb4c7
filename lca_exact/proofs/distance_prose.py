"""What a valid certificate says about a code's distances, and why, in words."""

from __future__ import annotations

from lca_exact.files import Json, JsonObject
from lca_exact.proofs.typesetting import Blocks, displays, matrix, number, numbers, operator, reference

_DISTANCES = {
    "pure_displacement": "nontrivial logical operators with no qudit part",
    "any_qudit_error": "all nontrivial logical operators",
}
_MARKS = {"pure_displacement": r"\mathrm{pure}", "any_qudit_error": r"\mathrm{any}", "qudit_distance": r"\mathrm{wt}"}
_ENUMERATION = (
    "For each block that holds a nontrivial logical, the certificate gives a triangular sum of squares whose "
    "difference from the true form is diagonally dominant, and hence positive semidefinite. That sum confines any "
    "shorter vector to a finite list, one coordinate at a time. The checker runs through the list in exact "
    "arithmetic, and finds no nontrivial logical that is shorter."
)


def distance_statements(claims: JsonObject) -> Blocks:
    blocks: Blocks = []
    for name in (name for name in _DISTANCES if name in claims):
        squared = claims[name]["squared"]
        value = {"oo": r"\infty", "0": "0"}.get(squared)
        value = value or rf"2\pi \cdot \left({number(squared, f'claims.{name}.squared')}\right)"
        blocks.append(f"The infimum of the squared length of the displacement over {_DISTANCES[name]} is ${value}$.")
    if weight := claims.get("qudit_distance", {}).get("weight"):
        blocks.append(f"The least number of qudits on which a nontrivial logical operator acts is ${weight:d}$.")
    if "profile" in claims:
        squares = [claim["squared"] for claim in claims["profile"]]
        listed = (
            rf"\langle {reference('claims.profile')} \rangle" if "oo" in squares else numbers(squares, "claims.profile")
        )
        blocks.append(
            r"Over the nontrivial logical operators on at most $0, 1, \dots, k$ qudits, the infima of the squared "
            rf"length are $2\pi$ times ${listed}$."
        )
    return blocks


def _site_proof(sites: JsonObject) -> Blocks:
    count, parts = sum(map(len, sites["components"])), len(sites["components"])
    return [
        r"**The sites.** The generators and the logical pairs span $\Lambda^\perp$, and have integer coordinates over "
        f"the displacements ${reference('witnesses.sites.basis')}$ and the qudits' powers. A multiple of each "
        f"coordinate's step is a stabilizer. The coordinates fall into {count} sites, so a logical is a word with one "
        "of finitely many classes at each site. Each class has a cost: the least squared length that it can have, "
        f"which a finite search gives. The sites fall into {parts} component{'s' * (parts > 1)}, and each "
        "component's part of a logical is a logical. No two sites of one component overlap, so some part of a "
        "nontrivial logical is a nontrivial word whose costs add up to at most its squared length. Every logical "
        f"passes the {len(sites['checks'])} checks ${reference('witnesses.sites.checks')}$."
    ]


def _lower_bound(name: str, witness: Json, is_infinite: bool) -> Blocks:
    """Why no logical of this kind is below the claim."""
    if witness is None:
        return ["The lower bound is trivial, or follows from one that allows at least as many qudits."]
    if "order" in witness:
        return [
            "For the lower bound, take the sites in a row. Of the partial words with equal pairings only the cheapest "
            "matters, and a check must be passed once its last site is. The checker keeps these states through all "
            "sites, and no nontrivial word below the bound remains."
        ]
    if "covers" in witness:
        return [
            "For the lower bound, the certificate lists a few sets of sites, on each of which a logical determines the "
            "rest of itself. A word below the bound has few sites, and so very few in one of these sets. The checker "
            "completes every such part, and finds no nontrivial word below the bound."
        ]
    if "symmetries" in witness:
        count = len(witness["symmetries"])
        symmetric = f", starting from one class of each orbit of {count} verified symmetries" * (count > 0)
        return [
            "For the lower bound, suppose a nontrivial word below it, on as few sites as possible. Each proper part "
            "of it fails a check, which a further site of the word must touch. The checker grows all such clusters"
            f"{symmetric}, and finds none that is a nontrivial word below the bound."
        ]
    if "subsets" in witness:
        return ["For the lower bound, the checker finds all logicals on each set of fewer qudits to be trivial."]
    basis = {
        "pure_displacement": "have no qudit part, and so span all such vectors",
        "any_qudit_error": "are all that matter, as the others have no displacement and are trivial as logicals",
    }.get(name, "are all that matter")
    blocks: Blocks = [
        r"For the lower bound, change the basis $e_j/h_j, f_j/h_j$ of $\Lambda^\perp$ by the unimodular matrix",
        *displays((f"U_{{{_MARKS[name]}}}", matrix(witness["change"], f"witnesses.{name}.change")), end="."),
    ]
    if is_infinite:
        return [*blocks, f"The last $2p$ new vectors {basis}. All of them are trivial as logicals."]
    sizes = numbers([str(block["size"]) for block in witness["blocks"]], f"witnesses.{name}.blocks")
    return [
        *blocks,
        f"The last $2p$ new vectors {basis}. Their displacements fall into orthogonal blocks of sizes ${sizes}$, so a "
        f"shortest nontrivial logical lies in one block. {_ENUMERATION}",
    ]


def _distance_proof(name: str, code: JsonObject, claims: JsonObject, witness: Json) -> Blocks:
    title = "qudit" if name == "qudit_distance" else name.replace("_", "-")
    claim, heading = claims[name], f"**The {title} distance.** "
    if claims["logical_modes"] or claims["logical_rotors"]:
        return [heading + "A logical mode or rotor can be displaced by as little as one likes, with no qudit part."]
    if not claims["logical_dimensions"]:
        return [heading + "Since $K = 1$, there is no nontrivial logical operator."]
    if name == "any_qudit_error" and not code["qudits"] and "pure_displacement" in claims:
        return [heading + "There are no qudits, so it equals the pure-displacement distance."]
    if name == "pure_displacement" and not claims["modes"]:
        return [heading + "There are no modes, so only the identity has no qudit part."]
    if not claim["witness"]:
        first, *rest = _lower_bound(name, witness, True)
        return [f"{heading}{first}", *rest]
    return [
        heading + "The operator",
        *displays((f"L_{{{_MARKS[name]}}}", operator(claim["witness"], code["qudits"], f"claims.{name}.witness"))),
        r"commutes with the group but not with all of $\Lambda^\perp$, and has the stated "
        + ("weight." if name == "qudit_distance" else "length."),
        *(_lower_bound(name, witness, name == "qudit_distance") if claim.get("squared") != "0" else []),
    ]


def distance_proofs(code: JsonObject, claims: JsonObject, witnesses: JsonObject) -> Blocks:
    blocks = _site_proof(witnesses["sites"]) if "sites" in witnesses else []
    for name in (name for name in _MARKS if name in claims):
        blocks += _distance_proof(name, code, claims, witnesses[name])
    if "profile" in claims:
        blocks.append(
            f"**The profile.** Each finite entry of ${reference('claims.profile')}$ comes with a logical that attains "
            f"it. The lower bounds are searches of the same kinds, ${reference('witnesses.profile')}$, kept to "
            "logicals on so many qudits; an entry that equals a later one needs none."
        )
    return blocks
