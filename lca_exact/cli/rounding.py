"""Decimals in a report, in place of exact values that are too long to read, as those of a snapped code are."""

from __future__ import annotations

import re

from lca_exact.cli.output import abridged
from lca_exact.exact.printing import brief, decimal_text, number_text
from lca_exact.exact.surd import Surd
from lca_exact.phase_space.notation import operator_text
from lca_exact.phase_space.operator import Operator

_LONG_INTEGER = re.compile(r"\d{20}")


def readable_operator(operator: Operator) -> str:
    text = str(operator)
    if not (any(operator.shifts) and _LONG_INTEGER.search(text)):
        return abridged(text)
    return "about " + abridged(operator_text(operator.space, operator.shifts, operator.powers, operator.turns, 6))


def readable_square(squared: Surd) -> str:
    """A squared length, with its unit. The two ends of a long fraction would look like one huge integer."""
    text = number_text(squared)
    return f"2π·({text})" if text == brief(squared) else f"about 2π·({decimal_text(squared, 12)})"
