"""Codewords: with --delta their overlaps and energies, and without it the ideal combs."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from typing import Any

import mpmath

from lca_exact.cli.code_input import add_code, the_code
from lca_exact.cli.output import listed, show
from lca_exact.codes.code import Code
from lca_exact.exact.coerce import to_integer
from lca_exact.proofs.fields import gate_fields, texts
from lca_exact.states.codewords import EncodedState, codeword
from lca_exact.states.finite_energy import MOST_WORDS, MOST_WORDS_FOR_CODE_ENERGY, NORMALIZATIONS, FiniteEnergyCode


def add_width(parser: ArgumentParser, required: bool) -> None:
    parser.add_argument("--delta", metavar="D", required=required, help="the width Δ of a tooth; 0.3 means 3/10")
    parser.add_argument(
        "--normalization", choices=NORMALIZATIONS, default="comb", help="each comb alone (default), or one envelope"
    )


def configure(parser: ArgumentParser) -> None:
    add_code(parser)
    add_width(parser, required=False)
    parser.add_argument("--digits", metavar="N", default="15", help="significant digits (default: 15)")
    parser.add_argument("--enclosure", action="store_true", help="also give proven bounds on each overlap and energy")
    parser.add_argument("--intrinsic-error", action="store_true", help="also the intrinsic error probability of word 0")


def _ideal(code: Code, options: Namespace) -> None:
    words = [codeword(code, mu) for mu in range(to_integer(code.dimension, "the dimension K to list", most=MOST_WORDS))]
    combs = [word.comb if isinstance(word, EncodedState) else word for word in words]
    gate = words[0].gate if isinstance(words[0], EncodedState) else None
    rows = [
        {
            "periods": texts(comb.spacings),
            "teeth": [{"position": texts(at), "levels": texts(levels)} for at, levels in comb.cells],
        }
        for comb in combs
    ]
    show(
        options,
        lambda: {"combs": rows, "gate": gate and gate_fields(gate)},
        lambda: [
            f"Code of {code.summary()}",
            *listed(combs, lambda j, comb: f"{j - 1}: {comb}"),
            *([f"each followed by: {gate}"] if gate else []),
        ],
    )


def run(options: Namespace) -> None:
    code = the_code(options)
    if options.delta is None:
        return _ideal(code, options)
    words = FiniteEnergyCode(code, options.delta, digits=options.digits, normalization=options.normalization)

    def decimal(value: Any) -> Any:
        if isinstance(value, tuple):
            return [decimal(part) for part in value]
        return (
            None
            if value is None
            else mpmath.nstr(value, words.digits, strip_zeros=False, min_fixed=-5, max_fixed=words.digits + 1)
        )

    small, comparison = max(words.dimensions) <= MOST_WORDS_FOR_CODE_ENERGY, words.asymptotics()
    fields: dict[str, Any] = {
        "overlaps": decimal(words.overlaps()),
        "energies": decimal(words.energies()),
        "code_energy": decimal(words.code_energy()) if small else None,
        "effective_dimension": texts([words.effective_dimension()])[0] if small else None,
        "largest_overlap": decimal(comparison.largest_overlap),
        "asymptotic_overlap": decimal(comparison.overlap_formula),
        "asymptotic_energy": decimal(comparison.energy_formula),
        "warnings": list(comparison.warnings),
    }
    if options.intrinsic_error:
        fields["intrinsic_error_probability"] = decimal(words.intrinsic_error_probability())
    if options.enclosure:
        fields["overlap_bounds"] = [
            [bounds.texts(words.digits) for bounds in row] for row in words.overlaps(enclose=True)
        ]
        fields["energy_bounds"] = [bounds.texts(words.digits) for bounds in words.energies(enclose=True)]

    def lines() -> Iterator[str]:
        def entry(key: str, bounds: str, *at: int) -> str:
            value = fields[bounds if options.enclosure else key]
            for index in at:
                value = value[index]
            return f"between {value[0]} and {value[1]}" if options.enclosure else value

        pairs = [(i, j) for j in range(code.dimension) for i in range(j)]
        yield f"Code of {code.summary()}, with Δ = {options.delta.strip()} and {words.normalization} normalization"
        yield from listed(
            sorted(pairs), lambda _, at: f"⟨{at[0]}|{at[1]}⟩ = {entry('overlaps', 'overlap_bounds', *at)}"
        )
        yield from listed(
            range(code.dimension), lambda _, mu: f"⟨{mu}|N|{mu}⟩ = {entry('energies', 'energy_bounds', mu)}"
        )
        names = (
            "code_energy",
            "effective_dimension",
            "asymptotic_energy",
            "largest_overlap",
            "asymptotic_overlap",
            "intrinsic_error_probability",
        )
        yield from (f"{name.replace('_', ' ').capitalize()}: {fields[name]}" for name in names if fields.get(name))
        yield from (f"Warning: {text}" for text in comparison.warnings)

    return show(options, lambda: fields, lines)
