"""The file that a command's picture goes to."""

from __future__ import annotations

import io
from typing import TYPE_CHECKING

from lca_exact.exact.coerce import to_choice

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def picture_format(path: str, name: str = "the plot's ending") -> str:
    """The format that the path's ending asks for. An error calls that ending by this name."""
    return to_choice(path.rpartition(".")[2], name, ("png", "pdf", "svg"))


def picture_bytes(figure: Figure, kind: str) -> bytes:
    stream = io.BytesIO()
    figure.savefig(stream, format=kind)
    return stream.getvalue()
