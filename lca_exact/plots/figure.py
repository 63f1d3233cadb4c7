"""A Matplotlib figure that a notebook can show. Importing this file needs Matplotlib."""

from __future__ import annotations

import io

from matplotlib.figure import Figure


class Picture(Figure):  # type: ignore[misc]
    """A notebook learns to draw a plain figure only once pyplot has started, and we never start it."""

    def _repr_png_(self) -> bytes:
        stream = io.BytesIO()
        self.savefig(stream, format="png")
        return stream.getvalue()
