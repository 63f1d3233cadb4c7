"""A record as a row of text, for the terminal and for the docs."""

from __future__ import annotations

from lca_exact.exact.coerce import to_surd
from lca_exact.exact.printing import number_text
from lca_exact.exact.surd import Surd
from lca_exact.records.table import Record

HEADINGS: tuple[str, ...] = ("K", "modes", "qudits", "squared", "exactly", "upper bound", "published")
_LONGEST_FORM = 40


def cells_of(record: Record) -> tuple[str, ...]:
    """One for each heading. The exact value of a rounded code is a long fraction, and is left out."""
    exact, published = number_text(record.squared), record.published
    return (
        str(record.dimension),
        str(record.modes),
        ",".join(map(str, record.qudits)) or "none",
        f"{float(record.squared):.6f}",
        exact if record.form == "closed" and len(exact) <= _LONGEST_FORM else "",
        "attained" if record.is_optimal else _rounded_up(to_surd(record.upper_bound)),
        f"{published.squared} ({published.source})" if published else "",
    )


def _rounded_up(bound: Surd) -> str:
    hundredths = -int((bound * -100).floor())
    return f"{hundredths // 100}.{hundredths % 100:02}"
