"""Pictures of any code at finite energy. Each function returns a Matplotlib figure, and touches no global state."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from lca_exact.codes.code import Code, check_code
from lca_exact.codes.labels import Label, to_index
from lca_exact.errors import InputError, LCAError, NotApplicableError, located
from lca_exact.exact.coerce import to_integer, to_list, to_probability, to_surd
from lca_exact.exact.inputs import DecimalNumber
from lca_exact.exact.printing import brief
from lca_exact.phase_space.gate import Gate
from lca_exact.plots.canvas import Track, blank_figure
from lca_exact.states.conventions import convention_for
from lca_exact.states.finite_energy import FiniteEnergyCode
from lca_exact.states.lattice_sums import Report
from lca_exact.states.recovery import Recovery, recovery_fidelity
from lca_exact.states.wigner import wigner_function

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PANELS = 24
_MARKERS = "osD^v"


def plot_wigner(
    code: Code,
    delta: DecimalNumber,
    label: Label = 0,
    *,
    mode: int = 0,
    extent: DecimalNumber | None = None,
    normalization: str | None = None,
    encoder: Gate | None = None,
    progress: Report | None = None,
) -> Figure:
    """The Wigner function of the codeword `label` on each level of the qudits, whose integral is that level's chance.

    It is that of one `mode`, counted from 0, with the others traced out, for |x| and |p| up to `extent` with ħ = 1.
    `delta`, `normalization`, `encoder` and `progress` are as for `FiniteEnergyCode`.

    >>> from lca_exact import simple_code
    >>> [axes.get_title() for axes in plot_wigner(simple_code(2, 1), "0.5").axes[:2]]
    ['level 0, chance 0.5', 'level 1, chance 0.5']
    """
    finite = FiniteEnergyCode(code, delta, normalization=normalization, encoder=encoder, progress=progress)
    if not code.modes:
        raise NotApplicableError("the code has no modes, so its words have no Wigner function to draw")
    index, mode = to_index(label, finite.dimensions), to_integer(mode, "the mode", 0, code.modes - 1)
    count = to_integer(math.prod(code.qudits), "the number of qudit levels for a picture", most=_MOST_PANELS)
    width = float(finite.width)
    reach = max(min(2.2 / width, 100 * width), 4.5)
    if extent is not None:
        if not 1 <= (given := to_surd(extent, "the extent", decimals=True)) * 100 <= 100_000:
            raise InputError(f"the extent must be between 0.01 and 1000, not {brief(given)}")
        reach = float(given)
    columns = math.ceil(count / math.ceil(count / 4))
    rows = math.ceil(count / columns)
    figure = blank_figure(max(3 * columns + 1.2, 5.4), (3 if count > 1 else 4) * rows + 0.5)
    finite.all_labels()  # refuses a code with too many words to expand
    word = finite.words.fock_vectors(finite.words.fock_cutoff(1e-7))[index]
    word = np.moveaxis(word, mode, 0).reshape(len(word), -1, count)
    panels = [wigner_function(word[:, :, level], reach) for level in range(count)]
    peak = max(abs(values).max() for _, values in panels)
    for level, (levels, (points, values)) in enumerate(zip(product(*map(range, code.qudits)), panels)):
        axes, edge = figure.add_subplot(rows, columns, level + 1), (3 * points[-1] - points[-2]) / 2
        image = axes.imshow(values, origin="lower", extent=(-edge, edge) * 2, cmap="RdBu_r", vmin=-peak, vmax=peak)
        axes.set(xlabel="position x", ylabel="momentum p" if level % columns == 0 else "")
        if levels:
            chance = (abs(word[:, :, level]) ** 2).sum()
            axes.set_title(f"level {', '.join(map(str, levels))}, chance {chance:.3g}", fontsize=10)
    figure.colorbar(image, ax=figure.axes, label="W(x, p)", shrink=0.8)
    where = f", mode {mode + 1}" if code.modes > 1 else ""
    figure.suptitle(f"Codeword {index}{where}, Δ = {width:g}, {finite.normalization} normalization", fontsize=10)
    return figure


def _named(codes: Mapping[str, Code] | Sequence[Code] | Code) -> list[tuple[str, Code]]:
    if isinstance(codes, Mapping):
        named = [(str(name), check_code(code)) for name, code in codes.items()]
    else:
        listed = [codes] if isinstance(codes, Code) else to_list(codes, "the codes")
        named = [(f"{j}: {check_code(code).summary()}", code) for j, code in enumerate(listed, 1)]
    if not named:
        raise InputError("there are no codes to compare")
    return named


def _usual_widths(code: Code) -> list[str]:
    """Fewer and wider for more modes, so that no point takes long."""
    inverse_squares = {1: (3, 4, 6, 8, 11, 15, 20, 26, 33), 2: (2, 3, 4, 6, 8)}
    return [f"1/sqrt({n})" for n in inverse_squares.get(1 if code.recognized_factors else code.modes, (1, "3/2", 2))]


def plot_infidelity(
    codes: Mapping[str, Code] | Sequence[Code] | Code,
    loss: DecimalNumber = "0.05",
    deltas: Sequence[DecimalNumber] | None = None,
    *,
    normalization: str | None = None,
    track: Track = iter,
) -> Figure:
    """The infidelity of transpose recovery from `loss` against energy, on a log scale, for several `codes`.

    Give a list, or a dict by name. There is a point for each of `deltas`. All the codes take one `normalization`: by
    default "comb" if they are all products of simple codes, and otherwise "number". `track` wraps the list of points,
    for a progress bar.
    A point whose codewords are nearly dependent is left out. One that is only an upper bound is a hollow triangle.

    >>> from lca_exact.constructions import hexagonal_gkp, square_gkp
    >>> figure = plot_infidelity({"square": square_gkp(), "hexagonal": hexagonal_gkp()}, "0.05", ["0.4", "0.3"])
    >>> [f"{line.get_ydata()[-1]:.1e}" for line in figure.axes[0].lines]
    ['7.4e-05', '2.6e-05']
    """
    named, rate = _named(codes), to_probability(loss, "the loss")
    if normalization is None:
        normalization = "comb" if all(code.recognized_factors for _, code in named) else "number"
    jobs = []
    for curve, (name, code) in enumerate(named):
        try:
            normalization = convention_for(code, normalization, None).name
        except LCAError as error:
            raise located(error, name) from None
        jobs += [(curve, delta) for delta in (_usual_widths(code) if deltas is None else to_list(deltas, "deltas"))]
    figure = blank_figure(7, 4.6)
    curves: list[list[Recovery]] = [[] for _ in named]
    for curve, delta in track(jobs):
        name, code = named[curve]
        try:
            curves[curve].append(recovery_fidelity(code, delta, rate, normalization=normalization))
        except NotApplicableError:
            continue
        except LCAError as error:
            raise located(error, f"{name}, at Δ = {delta}") from None
    if not any(curves):
        raise NotApplicableError("there is no Δ at which the codewords are independent enough; give smaller ones")

    axes, lines = figure.subplots(), []
    for curve, results in enumerate(curves):
        results.sort(key=lambda result: result.energy)
        found = [(result.energy, result.infidelity) for result in results if result.is_resolved]
        bounds = [
            (result.energy, result.infidelity + result.weight_lost) for result in results if not result.is_resolved
        ]
        color, marker = f"C{curve % 10}", _MARKERS[curve % len(_MARKERS)]
        lines += axes.plot(*np.reshape(found, (-1, 2)).T, color=color, marker=marker, markersize=4)
        if bounds:
            axes.scatter(*zip(*bounds), marker="v", facecolors="none", edgecolors=color)
    axes.set(xlabel="energy n̄", ylabel="entanglement infidelity", yscale="log")
    axes.set_title(f"Transpose recovery at loss γ = {float(rate):g}, {normalization} normalization", fontsize=10)
    axes.grid(alpha=0.3)
    legend = axes.legend(lines, [f" {name}" for name, _ in named], frameon=False)  # a leading _ would hide a name
    for text in legend.get_texts():
        text.set_parse_math(False)
    return figure
