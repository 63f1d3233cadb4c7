"""Reading gates from files."""

from __future__ import annotations

from typing import Any

from lca_exact.errors import InputError
from lca_exact.exact.coerce import exact_matrix, to_choice, to_surds
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.phase_space.gate import Gate
from lca_exact.phase_space.space import ORDERS, PhaseSpace
from lca_exact.phase_space.units import UNITS, root_of_hbar
from lca_exact.reading.documents import known_keys
from lca_exact.reading.matrix_files import check_format, document_at, naming

_ARGUMENTS = ("v_cv", "v_dv", "qudits", "target_qudits", "phases", "shift", "order")


def _blocks(matrix: ExactMatrix, space: PhaseSpace | None) -> dict[str, Any]:
    """A bare matrix is V_cv, or V_cv ⊕ V_dv, or on a space without modes V_dv."""
    if space is None or not space.qudits or matrix.shape != (2 * space.modes + len(space.moduli),) * 2:
        return {"v_cv": matrix}
    modes, qudits = range(2 * space.modes), range(2 * space.modes, matrix.shape[0])
    if matrix.take(modes, qudits) or matrix.take(qudits, modes):
        raise InputError("the matrix mixes modes with qudits, which no Gaussian-Clifford gate does")
    return {"v_cv": matrix.take(modes, modes), "v_dv": matrix.take(qudits, qudits)}


def load_gate(source: Any, space: PhaseSpace | None = None, *, order: str | None = None) -> Gate:
    """The gate in a gate file or a bare matrix file. `space` supplies the qudits and modes that the file leaves out."""
    with naming(source):
        content = document_at(source).content
        content = content if isinstance(content, dict) else _blocks(exact_matrix(content), space)
        content = known_keys(content, (*_ARGUMENTS, "units", "hbar", "format", "version", "name", "comment"))
        check_format(content, "lca-exact-gate")
        if not content.keys() & {"v_cv", "v_dv"}:
            raise InputError("a gate needs the key v_cv or v_dv")
        if order and to_choice(content.setdefault("order", order), "order", ORDERS) != order:
            raise InputError(f"the file says order {content['order']}, but the option says {order}")
        if to_choice(content.get("units", UNITS[0]), "units", UNITS) == "absolute" and "shift" in content:
            unit = root_of_hbar(content.get("hbar", 1))
            content["shift"] = [entry / unit for entry in to_surds(content["shift"], "shift", absolute=True)]
        defaults: dict[str, Any] = {"qudits": space.qudits, "modes": space.modes} if space else {}
        return Gate(**(defaults | {key: content[key] for key in _ARGUMENTS if key in content}))
