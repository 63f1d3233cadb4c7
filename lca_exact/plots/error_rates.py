"""The picture of error rates against noise, for several codes and decoders."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from lca_exact.decoding.rate_files import check_rates
from lca_exact.decoding.rates import ErrorRate
from lca_exact.errors import InputError
from lca_exact.exact.coerce import to_choice
from lca_exact.plots.canvas import blank_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

AXES = {"sigma": "deviation σ of each shift (ħ = 1)", "db": "squeezing (dB)", "qudit_noise": "qudit noise"}
# The two decoders often agree, so the marks of one fit around those of the other.
_DOTS = {"marker": "o", "markersize": 3}
_SQUARES = {"marker": "s", "markersize": 6, "fillstyle": "none", "linestyle": ":"}
_DEPTH = 1e-15  # a proven bound may pull the axis down this far, and no further


def _label(rate: ErrorRate, against: str) -> tuple[str, str, str]:
    other = f"σ = {rate.sigma:.4g}" if against == "qudit_noise" else f"qudit noise {rate.qudit_noise:g}"
    return rate.code.replace("$", r"\$"), rate.decoder.replace("_", " "), other


def _draw(axes: Any, rates: list[ErrorRate], against: str, color: str) -> Any:
    """One curve. Returns what stands for it in the legend."""
    rates = sorted(rates, key=lambda rate: getattr(rate, against))
    seen = [(getattr(rate, against), rate.failure, rate.low, rate.high) for rate in rates if rate.failure]
    bars = [[y - low for _, y, low, _ in seen], [high - y for _, y, _, high in seen]]
    style = {"color": color, "linewidth": 1.1} | (_SQUARES if rates[0].decoder == "maximum_likelihood" else _DOTS)
    handle = axes.errorbar([point[0] for point in seen], [point[1] for point in seen], bars, capsize=2.5, **style)
    unseen = [rate for rate in rates if not rate.failure]
    axes.plot([getattr(r, against) for r in unseen], [r.high for r in unseen], "v", color=color, fillstyle="none")
    bounded = [rate for rate in rates if rate.bound]
    axes.plot([getattr(r, against) for r in bounded], [r.bound for r in bounded], "_--", color=color, linewidth=0.9)
    return handle


def plot_error_rates(rates: Iterable[ErrorRate], against: str | None = None) -> Figure:
    """A Matplotlib figure of `rates` with their intervals, with a curve for each code, decoder and other noise.

    `against` is "sigma", "db" or "qudit_noise". The default is σ, unless only the qudit noise varies.

    >>> from lca_exact import error_rates, simple_code
    >>> plot_error_rates(error_rates(simple_code(3, 2), [0.5, 0.6], shots=1000), "db").axes[0].get_xlabel()
    'squeezing (dB)'
    """
    if not (found := [rate for rate in check_rates(rates) if rate.shots]):
        raise InputError("there are no rates with any shots to plot")
    if against is None:
        is_by_qudits = len({rate.sigma for rate in found}) == 1 and len({rate.qudit_noise for rate in found}) > 1
        against = "qudit_noise" if is_by_qudits else "sigma"
    against = to_choice(against.replace("-", "_") if isinstance(against, str) else against, "the axis", AXES)
    if against == "db" and any(rate.db is None for rate in found):
        raise InputError("a rate at sigma = 0 has no squeezing in dB")
    curves: dict[tuple[str, str, str], list[ErrorRate]] = {}
    for rate in found:
        curves.setdefault(_label(rate, against), []).append(rate)

    figure = blank_figure(7, 4.8)
    axes = figure.subplots()
    axes.set(yscale="log", xlabel=AXES[against], ylabel="chance of a logical error")
    colors = {key: f"C{n % 10}" for n, key in enumerate(dict.fromkeys((code, other) for code, _, other in curves))}
    handles = [_draw(axes, curve, against, colors[code, other]) for (code, _, other), curve in curves.items()]
    # What all curves share goes in the title, and the rest in the legend.
    shared = [part for part in (1, 2) if len({label[part] for label in curves}) == 1]
    labels = [", ".join(text for part, text in enumerate(label) if part not in shared) for label in curves]
    title = [text for part in shared if (text := next(iter(curves))[part]) not in ("qudit noise 0", "σ = 0")]
    levels = " and ".join(f"{100 * level:.12g}%" for level in sorted({rate.confidence for rate in found}))
    axes.set_title(", ".join([*title, f"{levels} intervals"]), fontsize=10)
    if any(not rate.failure for rate in found):
        handles += axes.plot([], [], "v", color="0.3", fillstyle="none")
        labels.append("no failure seen: upper end")
    if any(rate.bound for rate in found):
        handles += axes.plot([], [], "--", color="0.3", linewidth=0.9)
        labels.append("proven upper bound")
    least = min(rate.low or rate.high for rate in found)
    lowest = min(least, max(min((rate.bound for rate in found if rate.bound), default=1), _DEPTH))
    highest = max(max(rate.high, rate.bound or 0) for rate in found)
    margin = max(highest / lowest, 2) ** 0.05
    axes.set_ylim(lowest / margin, highest * margin)
    axes.grid(alpha=0.3)
    axes.legend(handles, labels, frameon=False, fontsize=8)
    return figure
