"""Pictures of simple codes. Each function returns a Matplotlib figure, and touches no global state."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from lca_exact.codes.code import Code
from lca_exact.codes.simple import simple_code, single_factor
from lca_exact.decoding.region_decoder import Region, RegionDecoder
from lca_exact.errors import NotApplicableError, require
from lca_exact.exact.coerce import to_choice, to_integer, to_integers, to_list, to_probability
from lca_exact.exact.inputs import DecimalNumber
from lca_exact.plots.canvas import Track, blank_figure
from lca_exact.states.codewords import gkp_components
from lca_exact.states.conventions import NORMALIZATIONS
from lca_exact.states.recovery import recovery_fidelity

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_UNIT = math.sqrt(math.tau)


def _canvas(width: float, height: float) -> tuple[Figure, Axes]:
    figure = blank_figure(width, height)
    return figure, figure.subplots()


def _decoder_for(code: Code, decoder: RegionDecoder | None) -> RegionDecoder:
    factor = single_factor(code)
    to_integer(factor.c * factor.dimension, "K·c for a picture", most=400)
    if decoder is not None and (not isinstance(decoder, RegionDecoder) or decoder.code != code):
        raise NotApplicableError("the decoder must be a RegionDecoder of the same code")
    return decoder or RegionDecoder(code, "any_qudit_error")


def _title(decoder: RegionDecoder) -> str:
    factor = decoder.parameters
    name = decoder.kind.replace("_", "-")
    return (
        f"(c, d, θ) = ({factor.c}, {factor.d}, {factor.theta}), K = {factor.dimension}; regions of the {name} decoder"
    )


def _span(region: Region) -> tuple[float, float]:
    return float(region.start) * _UNIT, float(region.end) * _UNIT


def plot_combs(code: Code, decoder: RegionDecoder | None = None) -> Figure:
    """A simple code's words, as teeth on each qudit level.

    Bands around one tooth show which Pauli the `decoder` blames each shift on. The default is the any-qudit-error one.

    >>> plot_combs(simple_code(3, 2)).axes[0].get_ylabel()
    'qudit level'
    """
    decoder = _decoder_for(code, decoder)
    factor = decoder.parameters
    figure, axes = _canvas(8, 2.2 + 0.55 * min(factor.c, 10))
    step, count = float(factor.step) * _UNIT, factor.c * factor.dimension
    for mu in range(factor.dimension):
        teeth = [(word + count * lap, level) for word, level in gkp_components(code, mu) for lap in (-1, 0, 1)]
        xs, levels = [step * word for word, _ in teeth], [level for _, level in teeth]
        label = rf"$|\overline{{{mu}}}\rangle$" if mu < 10 else None
        axes.vlines(xs, levels, [level + 0.7 for level in levels], color=f"C{mu % 10}", linewidth=2.5, label=label)
    for n, region in enumerate(decoder.position_regions):
        axes.axvspan(*_span(region), color="0.5", alpha=0.25 - 0.15 * (n % 2), linewidth=0, zorder=0)
        axes.text(sum(_span(region)) / 2, factor.c - 0.1, f"${region.pauli.latex()}$", ha="center", va="bottom")
    axes.hlines(range(factor.c), -count * step, 2 * count * step, color="0.3", linewidth=0.7)
    axes.set(
        xlim=(-(count / 2 + 0.6) * step, (count + 0.6) * step), ylim=(-0.15, factor.c + 0.3), yticks=range(factor.c)
    )
    axes.set(xlabel="position x", ylabel="qudit level")
    axes.set_title(_title(decoder), fontsize=10)
    figure.legend(loc="outside right center", frameon=False, title="codeword")
    return figure


def plot_cell(code: Code, decoder: RegionDecoder | None = None) -> Figure:
    """A simple code's cell of syndromes, cut into the `decoder`'s regions, beside that of the GKP code of its size.

    >>> plot_cell(simple_code(3, 2)).axes[0].get_xlabel()
    'position syndrome ξ₁'
    """
    decoder = _decoder_for(code, decoder)
    factor, rectangle = decoder.parameters, require("matplotlib.patches", "plots").Rectangle
    figure, axes = _canvas(6, 6.2)
    for i, across in enumerate(decoder.position_regions):
        for j, up in enumerate(decoder.momentum_regions):
            (left, right), (bottom, top) = _span(across), _span(up)
            shade = "#cfe3f5" if i == j == 0 else ("0.97", "0.9")[(i + j) % 2]
            axes.add_patch(
                rectangle((left, bottom), right - left, top - bottom, facecolor=shade, edgecolor="0.5", linewidth=0.6)
            )
            if factor.c <= 8:
                text = f"${(across.pauli * up.pauli).without_phase().latex()}$"
                axes.text(0.7 * left + 0.3 * right, 0.3 * bottom + 0.7 * top, text, ha="center", va="center")
    side, gkp = (_UNIT * math.sqrt(c / factor.dimension) for c in (factor.c, 1))
    axes.add_patch(
        rectangle((-gkp / 2,) * 2, gkp, gkp, fill=False, edgecolor="C3", linestyle="--", label="GKP cell, same K")
    )
    axes.plot([0], [0], "o", color="C0", label="no error")
    axes.plot([side, 0, side], [0, side, side], "X", color="k", label="logical displacements")
    axes.set(xlabel="position syndrome ξ₁", ylabel="momentum syndrome ξ₂", aspect="equal")
    axes.set_title(_title(decoder), fontsize=10)
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    return figure


def plot_fidelity(
    dimensions: Sequence[int] = (3, 5, 7, 9),
    loss: DecimalNumber = "0.05",
    deltas: Sequence[DecimalNumber] | None = None,
    *,
    normalization: str = "comb",
    track: Track = iter,
) -> Figure:
    """Fidelity under `loss` against energy, for the qubit LCA code and the GKP code of each of the odd `dimensions`.

    There is a point for each of `deltas`, but for those whose codewords are nearly dependent. `normalization` is as for
    `FiniteEnergyCode`. `track` wraps the list of points, for a progress bar.

    >>> [line.get_label() for line in plot_fidelity([3], deltas=[0.4, 0.5]).axes[0].lines]
    ['LCA, K = 3', 'GKP, K = 3']
    """
    sizes, rate = to_integers(dimensions, "the dimensions", least=2), to_probability(loss, "the loss")
    widths = (
        [f"1/sqrt({n})" for n in (4, 5, 6, 7, 8, 10, 12, 14, 17, 20, 24, 28, 33, 40)]
        if deltas is None
        else to_list(deltas, "deltas")
    )
    curves: dict[tuple[int, int], list[tuple[float, float]]] = {(size, c): [] for size in sizes for c in (2, 1)}
    codes = {(size, c): simple_code(c, size) for size, c in curves}
    normalization = to_choice(normalization, "the normalization", NORMALIZATIONS)
    figure, axes = _canvas(7, 4.6)
    for key, delta in track([(key, delta) for key in curves for delta in widths]):
        try:
            result = recovery_fidelity(codes[key], delta, rate, normalization=normalization)
        except NotApplicableError:
            continue
        curves[key].append((result.energy, result.fidelity))
    for (size, c), points in curves.items():
        style = {"linestyle": "-" if c == 2 else ":", "color": f"C{sizes.index(size)}", "marker": "."}
        axes.plot(
            [e for e, _ in points], [f for _, f in points], label=f"{'LCA' if c == 2 else 'GKP'}, K = {size}", **style
        )
    axes.set(xlabel="energy n̄", ylabel="entanglement fidelity")
    title = f"Transpose recovery at loss γ = {float(rate):g}, {normalization} normalization: qubit LCA and GKP codes"
    axes.set_title(title, fontsize=10)
    axes.grid(alpha=0.3)
    axes.legend(ncols=2, frameon=False)
    return figure
