"""The standard qudit Clifford gates, by name."""

from __future__ import annotations

import re
from collections.abc import Sequence
from math import gcd
from typing import TypeAlias

from lca_exact.errors import InputError, quoted
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.coerce import to_choice, to_integer
from lca_exact.exact.inputs import MatrixLike
from lca_exact.exact.printing import brief
from lca_exact.phase_space.gate import Gate
from lca_exact.phase_space.space import PhaseSpace

CliffordLike: TypeAlias = "Gate | str | MatrixLike"  # a gate, a circuit for `clifford_gate`, or a matrix
_ARGUMENTS = {
    "fourier": "QUDIT",
    "phase": "QUDIT",
    "multiply": "QUDIT FACTOR",
    "sum": "CONTROL TARGET",
    "cz": "QUDIT QUDIT",
}
_POWERED = ("phase", "sum", "cz")


def _named(words: list[str], space: PhaseSpace) -> Gate:
    name = to_choice(words[0], "a gate's name", _ARGUMENTS)
    roles, count = _ARGUMENTS[name].split(), len(space.qudits)
    given = ["1", *words[1:]] if count == 1 and len(words) == len(roles) else words[1:]
    power = to_integer(given.pop(), f"the power of {name}") if name in _POWERED and len(given) == len(roles) + 1 else 1
    if len(given) != len(roles):
        raise InputError(f"write the gate as '{name} {_ARGUMENTS[name]}', not {quoted(' '.join(words))}")
    numbers = [to_integer(word, f"{role} of {name}") for word, role in zip(given, roles)]
    at = [number - 1 for number, role in zip(numbers, roles) if role != "FACTOR"]
    if not all(0 <= j < count for j in at) or len(set(at)) < len(at):
        raise InputError(f"{quoted(' '.join(words))} must name distinct qudits from 1 to {count}")
    matrix, i, j = fm.identity(2 * count), at[0], at[-1]
    first, second = space.qudits[i], space.qudits[j]
    common = gcd(first, second)
    if name == "fourier":
        matrix[i, i], matrix[i, count + i], matrix[count + i, i], matrix[count + i, count + i] = 0, -1, 1, 0
    elif name == "phase":
        matrix[count + i, i] = power
    elif name == "multiply":
        if gcd(numbers[1], first) != 1:
            raise InputError(f"the factor {brief(numbers[1])} is not invertible mod {brief(first)}")
        matrix[i, i], matrix[count + i, count + i] = numbers[1], pow(numbers[1], -1, first)
    elif name == "sum":
        matrix[j, i], matrix[count + i, count + j] = power * second // common, -power * first // common
    else:
        matrix[count + j, i], matrix[count + i, j] = power * second // common, power * first // common
    return Gate(v_dv=matrix, qudits=space.qudits, modes=space.modes)


def clifford_gate(circuit: str, qudits: Sequence[int], modes: int = 0) -> Gate:
    """The gate of a `circuit` on `qudits` of these dimensions, beside so many idle `modes`.

    The circuit's gates are applied left to right, and separated by ';': fourier J, phase J, multiply J A, sum J K, cz J
    K. Qudits count from 1, and J may be left out if there is only one. Between unequal dimensions, sum and cz add the
    least multiple of the control that is well defined. One more number after phase J, sum J K or cz J K is a power.

    >>> clifford_gate("fourier; multiply 2", [5]).v_dv.tolist()
    [[0, 3], [3, 0]]
    """
    space = PhaseSpace(modes, qudits)
    if not isinstance(circuit, str):
        raise InputError(f"a circuit must be text, not {quoted(circuit)}")
    gate = Gate(qudits=space.qudits, modes=space.modes)
    for words in (re.findall(r"[^\s,:]+", step) for step in circuit.split(";")):
        gate = _named(words, space) @ gate if words else gate
    return gate


def to_clifford(value: CliffordLike, space: PhaseSpace) -> Gate:
    """A gate on a space without modes, from a gate, a circuit or a matrix."""
    if not isinstance(value, Gate):
        return clifford_gate(value, space.qudits) if isinstance(value, str) else Gate(v_dv=value, qudits=space.qudits)
    space.check_same(value.source, "the logical gate")
    space.check_same(value.target, "the logical gate")
    return value
