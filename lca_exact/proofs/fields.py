"""Codes, operators, gates and distances as JSON fields. Exact numbers become strings; counts stay numbers."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

from flint import fmpq, fmpz

from lca_exact.exact.matrix import MATRIX_TYPES, AnyMatrix, ExactMatrix, over_common_roots
from lca_exact.exact.printing import number_text
from lca_exact.exact.surd import Number, Surd
from lca_exact.files import Json, JsonObject

if TYPE_CHECKING:
    from lca_exact.codes.code import Code
    from lca_exact.codes.simple_parameters import SimpleParameters
    from lca_exact.distances.results import Distance, QuditDistance
    from lca_exact.phase_space.gate import Gate
    from lca_exact.phase_space.operator import Operator
    from lca_exact.phase_space.table import OperatorTable


_SPARSE_FROM = 64


class Shaped:
    """A matrix that will be spelt with the other numbers of its document, and then cut into fields."""

    def __init__(self, matrix: AnyMatrix, shape: Callable[[list[Json]], Json] = lambda rows: rows) -> None:
        self.matrix, self.shape = ExactMatrix.of(matrix), shape


def texts(numbers: Iterable[Number]) -> list[str]:
    return [number_text(number) for number in numbers]


def _vector(entries: Sequence[Number]) -> Shaped:
    return Shaped(ExactMatrix.from_rows([entries], len(entries)), lambda rows: rows[0])


def _rows(matrix: ExactMatrix, is_sparse: bool) -> list[Json]:
    width = matrix.shape[1]
    if not is_sparse or width < _SPARSE_FROM:
        return matrix.texts()
    return [
        {"length": width, "nonzero": row} if 4 * len(row) < width else [row.get(j, "0") for j in range(width)]
        for row in matrix.sparse_texts()
    ]


def plain(document: Json, *, is_sparse: bool = False) -> Json:
    """The document with every matrix and exact number as text, all over one independent set of roots.

    With `is_sparse`, a long row of mostly zeros becomes its length and its other entries.
    """
    leaves: list[Shaped] = []

    def walk(value: Json, leaf: Callable[[Shaped], Json]) -> Json:
        if isinstance(value, dict):
            return {key: walk(part, leaf) for key, part in value.items()}
        if isinstance(value, list | tuple):
            return [part if isinstance(part, str | int) else walk(part, leaf) for part in value]
        if isinstance(value, Surd | fmpz | fmpq):
            return leaf(Shaped(ExactMatrix.column([value]), lambda rows: rows[0][0]))
        if isinstance(value, MATRIX_TYPES):
            return leaf(Shaped(value))
        return leaf(value) if isinstance(value, Shaped) else value

    walk(document, leaves.append)
    spelt = iter(over_common_roots([leaf.matrix for leaf in leaves]))
    return walk(document, lambda leaf: leaf.shape(_rows(next(spelt), is_sparse)))


def json_text(value: Json, indent: str = "") -> str:
    """JSON with one row of a matrix on each line."""
    inner = indent + " "
    if isinstance(value, dict) and value and "nonzero" not in value:
        lines = (f"{inner}{json.dumps(key)}: {json_text(part, inner)}" for key, part in value.items())
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], list | dict):
        return "[\n" + ",\n".join(inner + json_text(part, inner) for part in value) + f"\n{indent}]"
    return json.dumps(value, allow_nan=False)


def operator_fields(operator: Operator, keep_phase: bool = True) -> JsonObject:
    return {"vector": _vector([*operator.shifts, *operator.powers]), "phase": operator.turns if keep_phase else "0"}


def table_fields(table: OperatorTable, shape: Callable[[list[JsonObject]], Json] = list) -> Shaped:
    table = table.reduced()
    phases = texts(table.phases)
    return Shaped(table.vectors.T, lambda rows: shape([{"vector": v, "phase": p} for v, p in zip(rows, phases)]))


def logical_fields(code: Code) -> Shaped:
    count = len(code.logical_dimensions)
    return table_fields(code.logical_table, lambda both: [{"x": x, "z": z} for x, z in zip(both, both[count:])])


def generator_fields(code: Code) -> JsonObject:
    return {"qudits": texts(code.qudits), "t_cv": code.t_cv, "t_dv": code.t_dv, "phases": texts(code.table.phases)}


def simple_fields(factors: Sequence[SimpleParameters]) -> JsonObject:
    return {name: texts(getattr(factor, name) for factor in factors) for name in ("c", "d", "theta")}


def count_fields(code: Code) -> JsonObject:
    return {
        "modes": code.modes,
        "qudits": texts(code.qudits),
        "dimension": number_text(code.dimension),
        "logical_dimensions": texts(code.logical_dimensions),
        "logical_modes": code.logical_modes,
        "logical_rotors": code.logical_rotors,
    }


def parameter_fields(code: Code) -> JsonObject:
    operators = {"stabilizers": table_fields(code.table), "logicals": logical_fields(code)}
    return count_fields(code) | operators | ({"snap": vars(code.snap)} if code.snap else {})


def gate_fields(gate: Gate) -> JsonObject:
    return {"v_cv": gate.v_cv, "v_dv": gate.v_dv, "phases": texts(gate.images.phases), "shift": _vector(gate.offset)}


def extent_fields(squared: Surd | None) -> JsonObject:
    from lca_exact.distances.results import length_of

    length = length_of(squared)
    fits = 1e-302 < length < 1e302 or squared == 0
    return {"squared": "oo" if squared is None else squared, "length": length if fits else None}


def distance_fields(distance: Distance, keep_phase: bool = False) -> JsonObject:
    """An unfinished search has null for the distance, and its bounds under names of their own."""
    witness = None if distance.witness is None else operator_fields(distance.witness, keep_phase)
    if distance.proven:
        return extent_fields(distance.high) | {"proven": True, "witness": witness}
    bounds = {"lower_bound": extent_fields(distance.low), "upper_bound": extent_fields(distance.high)}
    return {"squared": None, "length": None, "proven": False, "witness": witness} | bounds


def qudit_distance_fields(distance: QuditDistance) -> JsonObject:
    """The weight is null for a state, and for an unfinished search, which has bounds instead."""
    witness = distance.witness and operator_fields(distance.witness, keep_phase=False)
    upper = distance.witness and distance.witness.weight
    if distance.proven:
        return {"weight": upper, "proven": True, "witness": witness}
    bounds = {"lower_bound": distance.lower_bound, "upper_bound": upper}
    return {"weight": None, "proven": False, "witness": witness} | bounds


def distances_fields(found: Mapping[str | int, Distance | QuditDistance]) -> JsonObject:
    """Distances under their names. Those under the numbers 0, 1, … make the list `profile`."""
    from lca_exact.distances.results import QuditDistance

    result: JsonObject = {}
    for name, value in found.items():
        written = qudit_distance_fields(value) if isinstance(value, QuditDistance) else distance_fields(value)
        if isinstance(name, int):
            result.setdefault("profile", []).append(written)
        else:
            result[name] = written
    return result
