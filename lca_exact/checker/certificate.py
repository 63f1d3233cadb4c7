"""The checks that each kind of certificate needs, and the command line of the stand-alone checker."""

import json
import sys
from typing import Any

from .distances import check_distances
from .families import check_family
from .gates import check_inequivalent, check_logical_gate, check_maps_onto, check_obstruction
from .groups import PARAMETER_CLAIMS, Group, check_parameters
from .origins import check_simple, check_tori
from .reading import MAX_BYTES, Refused, Unreadable, fields, load, need, same
from .roots import Roots

DISTANCES = ("pure_displacement", "any_qudit_error", "qudit_distance", "profile")


def checked_group(roots: Roots, code: Any, witness: Any) -> Group:
    gram, rotors, duality = fields(witness, "the group's witness", "gram rotors duality")
    group = Group(roots, code, gram, rotors)
    if "simple" in code:
        check_simple(group, code["simple"])
    if "tori" in code:
        check_tori(group, code["tori"], duality)
    else:
        same(duality, None, "there is a duality but no tori")
    return group


def stated_snap(snap: Any) -> str:
    """The rounded input is not in the certificate, so only the form of these figures can be checked."""
    *figures, has_roots = fields(snap, "the snap", "relative_uncertainty moved tolerance roots_recognized")
    are_sizes = all(type(figure) in (int, float) and 0 <= figure < 1e300 for figure in figures)
    need(are_sizes and isinstance(has_roots, bool), "the snap's figures are not sizes")
    return (
        "all this for a code that was snapped from rounded input; "
        f"that its lengths have the relative uncertainty {figures[0]:.2g} is stated, and NOT proven"
    )


def check_one_code(roots: Roots, kind: str, code: Any, claims: Any, witnesses: Any) -> list[str]:
    """A certificate of parameters, with distances or not, or of a logical gate or its absence."""
    is_gate, is_absent = kind == "gate", kind == "no_gate"
    fields(
        claims,
        "the claims",
        PARAMETER_CLAIMS + " gate displacement passive logical_gate" * is_gate + " logical_matrix" * is_absent,
        " ".join([*DISTANCES, "snap"]),
    )
    distances = [name for name in DISTANCES if name in claims]
    extra = ["gate"] * is_gate + ["obstruction"] * is_absent
    fields(witnesses, "the witnesses", " ".join(["group", "logical_powers", *distances, *extra]), "sites")
    group = checked_group(roots, code, witnesses["group"])
    logicals = check_parameters(group, claims, witnesses["logical_powers"])
    is_finite = not group.logical_modes and not group.rotors
    size = f"{claims['dimension']}, with factors [{', '.join(claims['logical_dimensions'])}]"
    proven = ["the generators commute, make a discrete group, and have consistent phases"]
    if is_finite:
        proven += [f"the logical dimension is {size}", "the logical pairs are canonical and complete"]
    else:
        proven += [
            f"the numbers of logical modes and rotors are {group.logical_modes} and {group.rotors}",
            f"the finite factor has the dimension {size}",
            "the logical pairs are canonical, and complete for the finite factor",
        ]
    proven += ["the generators are those of the stated (c, d, theta)"] * ("simple" in code)
    proven += ["the generators are one choice for the stated (Theta, Z); the Morita identities hold"] * ("tori" in code)
    proven += check_distances(group, logicals, claims, witnesses)
    if is_absent:
        check_obstruction(group, logicals, claims["logical_matrix"], witnesses["obstruction"])
        proven.append("no Gaussian-Clifford gate acts on these logicals by the stated matrix")
    if is_gate:
        check_logical_gate(group, logicals, claims, witnesses["gate"])
        proven.append(
            f"the gate, which is {'' if claims['passive'] else 'not '}passive, and the displacement keep the code space"
        )
        if claims["logical_gate"] is not None:
            proven.append("they perform the stated logical Clifford gate" + " on the finite factor" * (not is_finite))
    return proven + ([stated_snap(claims["snap"])] if "snap" in claims else [])


def check_two_codes(roots: Roots, codes: list[Any], claims: Any, witnesses: Any) -> list[str]:
    is_equivalent = fields(claims, "the claims", "equivalent", "gate displacement invariant values")[0] is True
    fields(claims, "the claims", "equivalent " + ("gate displacement" if is_equivalent else "invariant values"))
    parts = fields(
        witnesses, "the witnesses", "group other_group " + ("forward backward" if is_equivalent else "forms")
    )
    groups = [checked_group(roots, code, part) for code, part in zip(codes, parts)]
    if is_equivalent:
        check_maps_onto(groups[0], groups[1], claims, parts[2], parts[3])
        return ["both codes are valid", "the gate and the displacement take the first code to the second"]
    same(claims["equivalent"], False, "the claim on equivalence is neither true nor false")
    check_inequivalent(groups, claims, parts[2])
    return ["both codes are valid", f"they are not equivalent: they differ in {claims['invariant']}"]


def check(certificate: Any) -> list[str]:
    """What the certificate proves. Raises Refused if a check fails, and Unreadable if it is no certificate."""
    if not isinstance(certificate, dict) or certificate.get("format") != "lca-exact-certificate":
        raise Unreadable('this is no certificate: it lacks "format": "lca-exact-certificate"')
    if type(certificate.get("version")) is not int or certificate["version"] not in (1, 2):
        raise Unreadable("this checker reads certificates of versions 1 and 2 only")
    kind = certificate.get("kind", "")
    need(kind in ("parameters", "gate", "no_gate", "equivalence", "family"), "the kind of certificate is not known")
    codes = {"family": "", "equivalence": "code other_code"}.get(kind, "code")
    claims, witnesses, _, _, _, *given = fields(
        certificate, "the certificate", f"claims witnesses format version kind {codes}"
    )
    if kind == "family":
        return check_family(claims, witnesses)
    roots = Roots(json.dumps(certificate))
    if kind == "equivalence":
        return check_two_codes(roots, given, claims, witnesses)
    return check_one_code(roots, kind, given[0], claims, witnesses)


def verdict(data: bytes) -> dict[str, Any]:
    try:
        return {"valid": True, "proven": check(load(data))}
    except Refused as refusal:
        return {"valid": False, "failed": str(refusal)}
    except RecursionError:
        raise Unreadable("the certificate is nested too deeply") from None
    except MemoryError:
        raise Unreadable("the check needs more memory than there is") from None


def main(arguments: list[str]) -> int:
    """Exit with 0 if the certificate is valid, 1 if it is not, and 2 if it cannot be read."""
    paths = [argument for argument in arguments if argument != "--json"]
    try:
        if len(paths) != 1 or paths[0] in ("-h", "--help"):
            raise Unreadable("give the path of one certificate, or - for standard input, and optionally --json")
        with sys.stdin.buffer if paths[0] == "-" else open(paths[0], "rb") as file:
            result = verdict(file.read(MAX_BYTES + 1))
    except (OSError, Unreadable) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    lines = ["VALID. Proven:", *result["proven"]] if result["valid"] else ["NOT VALID:", result["failed"]]
    print(json.dumps(result) if "--json" in arguments else "\n  ".join(lines))
    return 0 if result["valid"] else 1
