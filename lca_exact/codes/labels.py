"""The label of a codeword: a digit for each of some dimensions, or one index in which the last digit runs fastest."""

from __future__ import annotations

from collections.abc import Sequence
from math import prod
from typing import TypeAlias

from lca_exact.exact.coerce import is_list, to_integer, to_list

Label: TypeAlias = int | Sequence[int]


def to_labels(label: Label, dimensions: Sequence[int]) -> list[int]:
    """The digits, from either form."""
    if is_list(label):
        digits = to_list(label, "the label", len(dimensions))
        return [to_integer(digit, "a label", 0, size - 1) for digit, size in zip(digits, dimensions)]
    index = to_integer(label, "the label", 0, prod(dimensions) - 1)
    return [index // prod(dimensions[j + 1 :]) % size for j, size in enumerate(dimensions)]


def to_index(label: Label, dimensions: Sequence[int]) -> int:
    """The index, from either form."""
    return sum(digit * prod(dimensions[j + 1 :]) for j, digit in enumerate(to_labels(label, dimensions)))
