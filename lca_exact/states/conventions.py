"""Which convention gives a code its finite-energy words, and the words that each stands for."""

from __future__ import annotations

from typing import NamedTuple

from lca_exact.codes.code import Code
from lca_exact.codes.simple import product_of_simple
from lca_exact.codes.simple_parameters import SimpleParameters
from lca_exact.errors import InputError, NotApplicableError
from lca_exact.exact.coerce import to_choice
from lca_exact.exact.surd import Surd
from lca_exact.gates.torus_type import is_torus_type
from lca_exact.phase_space.gate import Gate, check_gate
from lca_exact.states.codewords import word_encoder
from lca_exact.states.comb_words import CombWords
from lca_exact.states.encoded_words import EncodedWords
from lca_exact.states.lattice_sums import Report
from lca_exact.states.number_words import NumberWords
from lca_exact.states.qudit_words import QuditWords
from lca_exact.states.words import ProductWords, Words

NORMALIZATIONS = ("comb", "envelope", "number", "encoded")


class Convention(NamedTuple):
    """A normalization, with the simple codes that the words are made of, if any, and the gate that follows, if any."""

    name: str
    factors: tuple[SimpleParameters, ...]
    encoder: Gate | None = None


def _check_finite(code: Code) -> None:
    if not code.group.has_full_rank:
        kind = "mode" if code.logical_modes else "rotor"
        raise NotApplicableError(
            f"the code has a logical {kind}, so it has infinitely many codewords; "
            "finite energy needs a code of full rank"
        )


def _has_labels_of_factors(code: Code) -> bool:
    """Whether the code is a product of simple codes, for which the user has chosen no other logicals."""
    if not code.recognized_factors or code.chosen_logicals is None:
        return bool(code.recognized_factors)
    return code.logicals == product_of_simple(code.recognized_factors).logicals


def _encoded(code: Code, encoder: Gate | None) -> Convention:
    if encoder is not None:
        check_gate(encoder, "the encoder").target.check_same(code.space, "the code")
        if not (factors := code.transformed(encoder.inverse()).recognized_factors):
            raise NotApplicableError("the encoder takes no product of simple codes to this code, phases included")
        return Convention("encoded", factors, encoder)
    if code.recognized_factors:
        return Convention("encoded", code.recognized_factors)
    if not code.modes or not is_torus_type(code):
        raise NotApplicableError(
            "no gate takes a product of simple codes to this code, which is not of torus type; "
            "use the normalization number"
        )
    return Convention("encoded", *word_encoder(code))


def convention_for(code: Code, normalization: str | None, encoder: Gate | None) -> Convention:
    """The convention that is named, if the code has it, or else the default."""
    _check_finite(code)
    if normalization is None:
        normalization = "encoded" if encoder is not None else "comb" if code.recognized_factors else "number"
    name = to_choice(normalization, "the normalization", NORMALIZATIONS)
    if name == "encoded":
        return _encoded(code, encoder)
    if encoder is not None:
        raise InputError(f"an encoder goes with the normalization encoded, not {name}")
    if name != "number" and not code.recognized_factors:
        raise NotApplicableError(
            f"the normalization {name} is defined for simple (c, d, θ) codes and their products, and the code is not "
            "one; use number, or encoded"
        )
    if name == "number" and not _has_labels_of_factors(code):
        return Convention(name, ())
    return Convention(name, code.recognized_factors)


def words_of(code: Code, convention: Convention, delta: Surd, report: Report) -> Words:
    """A product's words are taken one mode at a time, so it may have any number of modes."""
    if convention.encoder is not None:
        return EncodedWords(convention.factors, convention.encoder, delta, report)
    if not convention.factors:
        return NumberWords(code, delta, report) if code.modes else QuditWords(code)

    def one_mode(factor: SimpleParameters) -> Words:
        if convention.name == "number":
            return NumberWords(product_of_simple([factor]), delta, report, factor)
        return CombWords(factor, delta, per_comb=convention.name != "envelope")

    made = {factor: one_mode(factor) for factor in set(convention.factors)}
    return ProductWords([made[factor] for factor in convention.factors])
