"""Displacements are in units of √(2π), or absolute for some ħ."""

from __future__ import annotations

from lca_exact.errors import InputError
from lca_exact.exact.coerce import to_surd
from lca_exact.exact.inputs import DecimalNumber
from lca_exact.exact.surd import Surd

UNITS = ("sqrt2pi", "absolute")


def root_of_hbar(hbar: DecimalNumber) -> Surd:
    if (value := to_surd(hbar, "hbar", decimals=True)) <= 0:
        raise InputError("hbar must be positive")
    return value.sqrt()
