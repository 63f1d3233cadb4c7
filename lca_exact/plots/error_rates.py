"""The picture of error rates against noise, for several codes and decoders."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

from lca_exact.decoding.rate_files import check_rates
from lca_exact.decoding.rates import ErrorRate
from lca_exact.errors import InputError
from lca_exact.exact.coerce import to_choice
from lca_exact.plots.canvas import blank_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.container import ErrorbarContainer
    from matplotlib.figure import Figure

AXES = {"sigma": "deviation σ of each shift (ħ = 1)", "db": "squeezing (dB)", "qudit_noise": "qudit noise"}
# The two decoders often agree, so the marks of one fit around those of the other.
_DOTS = {"marker": "o", "markersize": 3}
_SQUARES = {"marker": "s", "markersize": 6, "fillstyle": "none", "linestyle": ":"}
_DEPTH = 1e-15  # a proven bound may pull the axis down this far, and no further


class _Label(NamedTuple):
    """What the rates of one curve share. `noise` is the kind that is not on the axis."""

    code: str
    decoder: str
    noise: str


Curves = dict[_Label, list[ErrorRate]]


def _bounded(rates: list[ErrorRate]) -> list[ErrorRate]:
    """The rates with a proven bound that says something, and that a logarithmic axis can show."""
    return [rate for rate in rates if 0 < (rate.bound or 0) < 1]


def _axis(rates: list[ErrorRate], against: str | None) -> str:
    if against is None:
        is_by_qudits = len({rate.sigma for rate in rates}) == 1 and len({rate.qudit_noise for rate in rates}) > 1
        is_by_qudits |= not any(rate.sigma for rate in rates)
        return "qudit_noise" if is_by_qudits else "sigma"
    against = to_choice(against.replace("-", "_") if isinstance(against, str) else against, "the axis", AXES)
    if against == "db" and any(rate.db is None for rate in rates):
        raise InputError("a rate at sigma = 0 has no squeezing in dB")
    return against


def _curves(rates: list[ErrorRate], against: str) -> Curves:
    curves: Curves = {}
    for rate in rates:
        noise = f"σ = {rate.sigma:.6g}" if against == "qudit_noise" else f"qudit noise {rate.qudit_noise:g}"
        label = _Label(rate.code.replace("$", r"\$"), rate.decoder.replace("_", " "), noise)
        curves.setdefault(label, []).append(rate)
    return curves


def _draw(axes: Axes, rates: list[ErrorRate], against: str, color: str) -> ErrorbarContainer:
    """One curve. Returns what stands for it in the legend."""

    def places(some: list[ErrorRate]) -> list[float]:
        return [getattr(rate, against) for rate in some]

    rates = sorted(rates, key=lambda rate: getattr(rate, against))
    unseen = [rate for rate in rates if not rate.failure]
    axes.plot(places(unseen), [rate.high for rate in unseen], "v", color=color, fillstyle="none")
    bounded = _bounded(rates)
    axes.plot(places(bounded), [rate.bound for rate in bounded], "_--", color=color, linewidth=0.9)
    seen = [rate for rate in rates if rate.failure]
    heights = [rate.failure or 0 for rate in seen]
    below = [height - rate.low for height, rate in zip(heights, seen)]
    above = [rate.high - height for height, rate in zip(heights, seen)]
    marks = _SQUARES if rates[0].decoder == "maximum_likelihood" else _DOTS
    return axes.errorbar(places(seen), heights, [below, above], capsize=2.5, color=color, linewidth=1.1, **marks)


def _texts(labels: list[_Label], rates: list[ErrorRate]) -> tuple[str, list[str]]:
    """The title has what all curves share, and the legend has the rest."""
    shared = [part for part in ("decoder", "noise") if len({getattr(label, part) for label in labels}) == 1]
    legend = [", ".join(text for part, text in label._asdict().items() if part not in shared) for label in labels]
    title = [text for part in shared if (text := getattr(labels[0], part)) not in ("qudit noise 0", "σ = 0")]
    levels = " and ".join(f"{100 * level:.12g}%" for level in sorted({rate.confidence for rate in rates}))
    return ", ".join([*title, f"{levels} intervals"]), legend


def _limits(rates: list[ErrorRate]) -> tuple[float, float]:
    """Of the vertical axis."""
    bounds = [max(rate.bound or 0, _DEPTH) for rate in _bounded(rates)]
    lowest = min([rate.low or rate.high for rate in rates] + bounds)
    highest = max([rate.high for rate in rates] + bounds)
    margin = max(highest / lowest, 2) ** 0.05
    return lowest / margin, highest * margin


def plot_error_rates(rates: Iterable[ErrorRate], against: str | None = None) -> Figure:
    """A Matplotlib figure of `rates` with their intervals, with a curve for each code, decoder and other noise.

    `against` is "sigma", "db" or "qudit_noise". The default is σ, unless only the qudit noise varies.

    >>> from lca_exact import error_rates, simple_code
    >>> plot_error_rates(error_rates(simple_code(3, 2), [0.5, 0.6], shots=1000), "db").axes[0].get_xlabel()
    'squeezing (dB)'
    """
    found = [rate for rate in check_rates(rates) if rate.shots]
    if not found:
        raise InputError("there are no rates with any shots to plot")
    against = _axis(found, against)
    curves = _curves(found, against)
    title, legend = _texts(list(curves), found)

    figure = blank_figure(7, 4.8)
    axes = figure.subplots()
    axes.set(yscale="log", ylim=_limits(found), xlabel=AXES[against], ylabel="chance of a logical error")
    axes.set_title(title, fontsize=10)
    axes.grid(alpha=0.3)
    colors: dict[tuple[str, str], str] = {}  # the two decoders share one
    handles = []
    for label, curve in curves.items():
        color = colors.setdefault((label.code, label.noise), f"C{len(colors) % 10}")
        handles.append(_draw(axes, curve, against, color))
    if any(not rate.failure for rate in found):
        handles += axes.plot([], [], "v", color="0.3", fillstyle="none")
        legend.append("no failure seen: upper end")
    if _bounded(found):
        handles += axes.plot([], [], "--", color="0.3", linewidth=0.9)
        legend.append("proven upper bound")
    axes.legend(handles, legend, frameon=False, fontsize=8)
    return figure
