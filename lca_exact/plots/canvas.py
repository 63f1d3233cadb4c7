"""The blank figure that every picture starts from."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, TypeAlias

from lca_exact.errors import require

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Track: TypeAlias = Callable[[list[Any]], Iterable[Any]]  # yields a list's items in turn, as `tqdm` does


def blank_figure(width: float, height: float) -> Figure:
    """A figure of this size in inches, which touches no global state."""
    require("matplotlib.figure", "plots")
    from lca_exact.plots.figure import Picture

    return Picture(figsize=(width, height), layout="constrained", dpi=130)
