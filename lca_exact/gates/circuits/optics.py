"""Gaussian gates as phase shifters, beam splitters and squeezers, in floating point.

Any symplectic matrix is O·D·O′ with O and O′ passive and D diagonal (Bloch–Messiah). A passive matrix is a unitary on
the amplitudes m + is, which Givens rotations take apart.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence

import numpy as np
from flint import fmpz_mat

from lca_exact.errors import LimitError
from lca_exact.exact import flint_matrices as fm
from lca_exact.exact.matrix import ExactMatrix
from lca_exact.gates.circuits.parts import CONDITIONAL, Step
from lca_exact.gates.circuits.tableau import Tableau, confirm
from lca_exact.phase_space.space import PhaseSpace, places
from lca_exact.phase_space.table import OperatorTable

_NEGLIGIBLE = 1e-13
_LARGEST_ENTRY = 1e7  # past it, doubles cannot tell the unsqueezed directions from rounding errors


def _rotation(mode: int, angle: float) -> list[Step]:
    angle = math.remainder(angle, math.tau)
    return [Step("rotate", (mode,), (), (angle,))] if abs(angle) > _NEGLIGIBLE else []


def _interferometer(unitary: np.ndarray, modes: Sequence[int]) -> list[Step]:
    """At most n(n − 1)/2 beam splitters, and none for an entry that is 0 already."""
    rest, undone = unitary.copy(), []
    for i in range(len(modes)):
        for j in range(i + 1, len(modes)):
            ours, theirs = rest[i, i], rest[j, i]
            if abs(theirs) > _NEGLIGIBLE:
                turn = math.remainder(cmath.phase(theirs / ours), math.pi) if abs(ours) > _NEGLIGIBLE else 0.0
                rest[j] *= cmath.exp(-1j * turn)
                angle = math.atan((rest[j, i] / ours).real) if abs(ours) > _NEGLIGIBLE else math.pi / 2
                cos, sin = math.cos(angle), math.sin(angle)
                rest[[i, j]] = np.array([[cos, sin], [-sin, cos]]) @ rest[[i, j]]
                undone += [*_rotation(modes[j], turn), Step("beam_splitter", (modes[i], modes[j]), (), (angle,))]
    return [step for i, mode in enumerate(modes) for step in _rotation(mode, cmath.phase(rest[i, i]))] + undone[::-1]


def _bloch_messiah(matrix: np.ndarray, modes: Sequence[int]) -> list[Step]:
    count = len(modes)
    directions, factors, _ = np.linalg.svd(matrix)
    if factors[0] < 1 + _NEGLIGIBLE:
        return _interferometer(matrix[:count, :count] + 1j * matrix[count:, :count], modes)
    # Stretched directions are orthogonal as complex vectors too. Of the unstretched ones, half are i times the others.
    outer = np.zeros((count, 0), complex)
    for direction in (directions[:count] + 1j * directions[count:]).T:
        for _ in range(2):
            direction = direction - outer @ (outer.conj().T @ direction)
        if (length := np.linalg.norm(direction)) ** 2 > 0.5 / count:
            outer = np.column_stack([outer, direction / length])
    outer = outer[:, np.argsort(np.abs(outer).argmax(axis=0), kind="stable")]  # each stays near its own mode
    outer = outer * np.where(outer.diagonal().real < 0, -1, 1)
    rows = np.vstack([outer.real, outer.imag]).T @ matrix
    stretches = np.linalg.norm(rows, axis=1)
    inner = (rows[:, :count] - 1j * rows[:, count:]) / stretches[:, None]
    squeezers = [Step("squeeze", (mode,), (), (float(t),)) for mode, t in zip(modes, stretches) if abs(t - 1) > 1e-12]
    return [*_interferometer(inner, modes), *squeezers, *_interferometer(outer, modes)]


def _matrix_of(steps: Sequence[Step], count: int) -> np.ndarray:
    amplitudes = np.hstack([np.eye(count), 1j * np.eye(count)])
    for step in steps:
        at, [amount] = list(step.modes), step.amounts
        if step.name == "rotate":
            amplitudes[at] *= cmath.exp(1j * amount)
        elif step.name == "squeeze":
            amplitudes[at] = amplitudes[at].real * amount + 1j * amplitudes[at].imag / amount
        else:
            cos, sin = math.cos(amount), math.sin(amount)
            amplitudes[at] = np.array([[cos, -sin], [sin, cos]]) @ amplitudes[at]
    return np.vstack([amplitudes.real, amplitudes.imag])


def _coupled_modes(steps: Sequence[Step]) -> list[list[int]]:
    groups: list[set[int]] = []
    for step in steps:
        joined = set(step.modes).union(*(group for group in groups if group & set(step.modes)))
        groups = [*(group for group in groups if not group & joined), joined]
    return sorted(map(sorted, groups))


def _merged(steps: Sequence[Step], count: int) -> tuple[list[Step], float]:
    """One decomposition for each set of modes that these exact gates couple, and its error."""
    if not steps:
        return [], 0.0
    tableau = Tableau(OperatorTable(PhaseSpace(count), ExactMatrix.of(fm.identity(2 * count)), fmpz_mat(0, 2 * count)))
    tableau.run(steps)
    matrix = np.array(tableau.vectors(range(2 * count)).shifts, dtype=float)
    if (largest := np.abs(matrix).max()) > _LARGEST_ENTRY:
        raise LimitError("the gate squeezes by more than 140 dB, which floats cannot resolve; use the exact circuit")
    made = []
    for modes in _coupled_modes(steps):
        made += _bloch_messiah(matrix[np.ix_(places(modes, count), places(modes, count))], modes)
    error = float(np.abs(_matrix_of(made, count) - matrix).max() / largest)
    confirm(error < 1e-7, "its beam splitters and squeezers multiply to the gate")
    return made, error


def optical_steps(steps: Sequence[Step], count: int) -> tuple[list[Step], float]:
    """The gates with every run of Gaussian ones between displacements decomposed, and the largest error."""
    result: list[Step] = []
    run: list[Step] = []
    worst = 0.0
    for step in (*steps, None):
        if step is None or step.name in ("displace", CONDITIONAL):
            made, error = _merged(run, count)
            result, run, worst = result + made, [], max(worst, error)
        if step is not None:
            (run if step.modes and step.name not in ("displace", CONDITIONAL) else result).append(step)
    return result, worst
