"""Reading gates from files."""

from __future__ import annotations

from lca_exact.codes.code import Code
from lca_exact.codes.snap import Snap
from lca_exact.errors import InexactError, InputError
from lca_exact.exact.coerce import exact_matrix, to_choice, to_rows, to_surds
from lca_exact.exact.foreign import modulus_of
from lca_exact.exact.inputs import MatrixLike
from lca_exact.exact.surd import Surd
from lca_exact.phase_space.gate import Gate
from lca_exact.phase_space.space import ORDERS, PhaseSpace
from lca_exact.phase_space.units import UNITS, root_of_hbar
from lca_exact.reading.documents import Fields, known_keys
from lca_exact.reading.gate_snapping import snapped_gate, snapped_shift
from lca_exact.reading.matrix_files import Source, check_format, document_at, naming
from lca_exact.reading.snapping import SnapOption

_ARGUMENTS = ("v_cv", "v_dv", "qudits", "target_qudits", "phases", "shift", "order")


def _blocks(value: MatrixLike, space: PhaseSpace | None, decimals: bool) -> Fields:
    """A bare matrix is V_cv, or V_cv ⊕ V_dv, or on a space without modes V_dv."""
    matrix = exact_matrix(value, decimals=decimals)
    if space is None or not space.qudits or matrix.shape != (2 * space.modes + len(space.moduli),) * 2:
        return {"v_cv": value if decimals else matrix}
    modes, qudits = range(2 * space.modes), range(2 * space.modes, matrix.shape[0])
    if matrix.take(modes, qudits) or matrix.take(qudits, modes):
        raise InputError("the matrix mixes modes with qudits, which no Gaussian-Clifford gate does")
    v_cv = [list(row)[: len(modes)] for row in to_rows(value, "the matrix")[0][: len(modes)]]
    return {"v_cv": v_cv, "v_dv": matrix.take(qudits, qudits)}


def _shift(content: Fields, snap: SnapOption) -> list[Surd]:
    """The shift in our units."""
    absolute = to_choice(content.get("units", UNITS[0]), "units", UNITS) == "absolute"
    unit = root_of_hbar(content.get("hbar", 1)) if absolute else Surd.of(1)
    try:
        return [entry / unit for entry in to_surds(content["shift"], "shift", absolute=absolute)]
    except InputError:
        if not snap:
            raise
    return snapped_shift(content["shift"], unit if absolute else None)


def _check_field(gate: Gate, modulus: int | None) -> None:
    if modulus and set(gate.source.qudits) != {modulus}:
        raise InputError(f"the entries are integers mod {modulus}, so the qudits must have that dimension")


def _gate(
    given: Fields | MatrixLike, space: PhaseSpace | None, order: str | None, snap: SnapOption, code: Code | None
) -> tuple[Gate, Snap | None]:
    named = given if isinstance(given, dict) else _blocks(given, space, bool(snap))
    content = known_keys(named, (*_ARGUMENTS, "units", "hbar", "format", "version", "name", "comment"))
    check_format(content, "lca-exact-gate")
    if not content.keys() & {"v_cv", "v_dv"}:
        raise InputError("a gate needs the key v_cv or v_dv")
    if order and to_choice(content.setdefault("order", order), "order", ORDERS) != order:
        raise InputError(f"the file says order {content['order']}, but the option says {order}")
    to_choice(content.get("units", UNITS[0]), "units", UNITS)
    if "shift" in content:
        content["shift"] = _shift(content, snap)
    report = None
    if snap and "v_cv" in content:
        content["v_cv"], report = snapped_gate(content["v_cv"], content.get("order", ORDERS[0]), snap, code)
    defaults: Fields = {"qudits": space.qudits, "modes": space.modes} if space else {}
    arguments = defaults | {key: content[key] for key in _ARGUMENTS if key in content}
    gate = Gate(**arguments)
    _check_field(gate, modulus_of(content.get("v_dv")))
    return gate, report


def read_gate(
    source: Source, space: PhaseSpace | Code | None, order: str | None, snap: SnapOption, variable: str | None = None
) -> tuple[Gate, Snap | None]:
    """`load_gate`, with what snapping did."""
    code = space if isinstance(space, Code) else None
    known_space = space.space if isinstance(space, Code) else space
    with naming(source):
        try:
            document = document_at(source, variable)
            gate, report = _gate(document.content, known_space, order, snap, code)
        except InexactError as error:
            raise InexactError(f"{error}{', or use --snap' * (not snap)}") from None
        _check_field(gate, document.modulus)
        return gate, report


def load_gate(
    source: Source,
    space: PhaseSpace | Code | None = None,
    *,
    order: str | None = None,
    snap: SnapOption = False,
    variable: str | None = None,
) -> Gate:
    """The gate in `source`, a gate file or a bare matrix. `space` supplies the qudits and modes that it leaves out.

    `order`, `snap` and `variable` are as for `load`. Give a code as `space` if a rounded gate is to act on it: a
    matrix that keeps the code's lattice, as far as its digits tell, then becomes one that keeps it exactly.

    >>> load_gate([[0.7071068, -0.7071068], [0.7071068, 0.7071068]], snap=True).v_cv[0, 0]
    sqrt(2)/2
    """
    return read_gate(source, space, order, snap, variable)[0]
