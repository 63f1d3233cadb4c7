"""The picture of best known distances against the number of modes: what a qudit buys over a further mode."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import cycle
from typing import TYPE_CHECKING

from lca_exact.plots.canvas import blank_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Parameters = tuple[int, tuple[int, ...], int]  # the modes, the qudits and the logical dimension
_TICKS = (0.3, 0.5, 1, 2, 3, 5, 10, 20)


def _label(qudits: tuple[int, ...]) -> str:
    if not qudits:
        return "no qudit"
    return f"{'qudits' if len(qudits) > 1 else 'qudit'} of {' and '.join(map(str, qudits))} levels"


def plot_distances(squared: Mapping[Parameters, float]) -> Figure:
    """A panel for each logical dimension, with a curve of the `squared` distances for each list of qudits."""
    dimensions = sorted({dimension for _, _, dimension in squared})
    figure = blank_figure(4.6 * len(dimensions), 4)
    panels = figure.subplots(1, len(dimensions), sharey=True, squeeze=False)[0]
    for axes, dimension in zip(panels, dimensions):
        curves: dict[tuple[int, ...], dict[int, float]] = {}
        for modes, qudits, _ in sorted(key for key in squared if key[2] == dimension):
            curves.setdefault(qudits, {})[modes] = squared[modes, qudits, dimension]
        for qudits, marker in zip(sorted(curves, key=lambda qudits: (len(qudits), qudits)), cycle("os^Dv")):
            curve, color = curves[qudits], None if qudits else "black"
            axes.plot(list(curve), list(curve.values()), marker=marker, markersize=4, color=color, label=_label(qudits))
        axes.set(title=f"logical dimension {dimension}", xlabel="modes", yscale="log")
        axes.set_xticks(sorted({modes for curve in curves.values() for modes in curve}))
        axes.grid(alpha=0.3)
        axes.legend(loc="lower right", fontsize="small")
    low, high = min(squared.values()) / 1.7, max(squared.values()) * 1.3
    panels[0].set_yticks(_TICKS, [f"{tick:g}" for tick in _TICKS])
    panels[0].minorticks_off()
    panels[0].set(ylim=(low, high), ylabel="best known squared distance / 2π")
    return figure
