"""The single-mode statements of arXiv:2508.04819, in the language of `prove_family`."""

from __future__ import annotations

from typing import NamedTuple


class Theorem(NamedTuple):
    meaning: str
    statements: tuple[str, ...]


# These pick out a vector's shifts, and its qudit powers over c. Two vectors are one operator if both agree mod 1.
_SHIFTS, _POWERS = "[[1, 0, 0, 0], [0, 1, 0, 0]]", "[[0, 0, 1/c, 0], [0, 0, 0, 1/c]]"
_SWAP = "[[0, 0, 1, 0], [0, 0, 0, 1], [1, 0, 0, 0], [0, 1, 0, 0]]"
_DUAL = "[[0, -(a*theta + b)/K], [(a*theta + b)/K, 0], [1, 0], [0, 1]]"

THEOREMS = {
    "stabilizers": Theorem("The stabilizers commute.", ("transpose(T)*J*T = theta*Omega",)),
    "logicals": Theorem("The logicals commute with the stabilizers.", ("integer(transpose(T)*J*S)",)),
    "commutator": Theorem(
        r"The commutator of the logicals has the phase $(a\theta + b)/K$.",
        ("transpose(S)*J*S = -(a*theta + b)/K*Omega",),
    ),
    "primitive": Theorem(
        r"The phase $(a\theta + b)/K$ is primitive, and $K$ is coprime to $c$.", ("c*(a*theta + b) - a*K = 1",)
    ),
    "morita_element": Theorem(
        "The matrix $g$ keeps the form that swaps its two halves, and has determinant $1$.",
        (f"transpose(g)*{_SWAP}*g = {_SWAP}", "det(g) = 1"),
    ),
    "moebius": Theorem(
        r"The Morita element takes $\theta$ to $-(a\theta + b)/K$.",
        (f"g*[[0, theta], [-theta, 0], [1, 0], [0, 1]] = {_DUAL}*K*Omega",),
    ),
    "hadamard": Theorem("The gate $H$ is Gaussian-Clifford.", ("integer(transpose(H)*J*H - J)",)),
    "hadamard_stabilizers": Theorem(
        r"The gate $H$ takes $(\hat S_X, \hat S_Z)$ to $(\hat S_Z, \hat S_X^\dagger)$, on the mode and on the qudit.",
        (f"{_SHIFTS}*H*T = -{_SHIFTS}*T*Omega", f"integer({_POWERS}*(H*T + T*Omega))"),
    ),
    "hadamard_logicals": Theorem(
        r"The gate $H$ takes $(\bar X, \bar Z)$ to $(\bar Z^\dagger, \bar X)$, on the mode and on the qudit.",
        (f"{_SHIFTS}*H*S = {_SHIFTS}*S*Omega", f"integer({_POWERS}*(H*S - S*Omega))"),
    ),
}
