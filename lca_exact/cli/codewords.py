"""Codewords: with --delta their overlaps and energies, and without it the ideal combs."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import contextmanager

import mpmath

from lca_exact.cli.code_input import add_code, the_code
from lca_exact.cli.output import listed, show
from lca_exact.codes.code import Code
from lca_exact.errors import InputError
from lca_exact.exact.coerce import to_integer
from lca_exact.files import Json, JsonObject
from lca_exact.proofs.fields import gate_fields, texts
from lca_exact.reading.gate_files import load_gate
from lca_exact.running.progress import progress_bar
from lca_exact.states.codewords import EncodedState, codeword
from lca_exact.states.conventions import NORMALIZATIONS
from lca_exact.states.finite_energy import MOST_WORDS, FiniteEnergyCode
from lca_exact.states.intervals import Enclosure, Rounded, modulus
from lca_exact.states.lattice_sums import Report


def add_width(parser: ArgumentParser, required: bool, more: str = "") -> None:
    parser.add_argument("--delta", metavar="D", required=required, help=f"the width Δ of a tooth; 0.3 means 3/10{more}")
    parser.add_argument(
        "--normalization",
        choices=NORMALIZATIONS,
        help="comb: each comb alone (the default for products of simple codes); envelope: one envelope over all combs; "
        "number: exp(-Δ²n) (the default for other codes); encoded: a simple code's combs after an encoder",
    )
    parser.add_argument(
        "--encoder", metavar="GATE", help="for encoded: a file with the gate from a simple code to this"
    )


def convention_options(options: Namespace, code: Code) -> JsonObject:
    encoder = None if options.encoder is None else load_gate(options.encoder, code.space)
    return {"normalization": options.normalization, "encoder": encoder}


@contextmanager
def reporting(title: str) -> Iterator[Report]:
    with progress_bar(title) as update:
        yield lambda text: update(text=text)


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


def _decimal(value: Rounded, digits: int) -> Json:
    """Text for a number or nested tuples of them. A complex one reads "a+bj", with the digits of its larger part."""
    if value is None:
        return None
    if isinstance(value, tuple):
        return [_decimal(part, digits) for part in value]
    if not value.imag:
        return mpmath.nstr(value.real, digits, strip_zeros=False, min_fixed=-5, max_fixed=digits + 1)
    size = max(abs(value.real), abs(value.imag))

    def part_text(part: mpmath.mpf) -> str:
        left = digits - int(mpmath.ceil(mpmath.log10(size / abs(part)) - 0.5)) if part else 0
        return _decimal(part, left) if left > 0 else "0.0"

    return _joined(part_text(value.real), part_text(value.imag))


def _joined(real: str, imaginary: str) -> str:
    return f"{real}{'' if imaginary.startswith('-') else '+'}{imaginary}j"


def _bounds(enclosure: Enclosure, digits: int) -> list[str]:
    """The two ends, or for a complex value two opposite corners."""
    real, imaginary = enclosure.parts()
    if not any(imaginary):
        return list(real.texts(digits))
    return list(map(_joined, real.texts(digits), imaginary.texts(digits)))


def _cancelled_note(words: FiniteEnergyCode) -> list[str]:
    """A 0 that rests on cancellation is no proven one, so say what is proven."""
    pairs = (pair for rows in zip(words.overlaps(), words.overlaps(enclose=True)) for pair in zip(*rows))
    sizes = [modulus(bounds.upper, 5) for value, bounds in pairs if not value and bounds.upper]
    if not sizes:
        return []
    return [
        f"{len(sizes)} overlaps are given as 0 because their terms cancel exactly, as far as they were listed; "
        f"what is proven is a size below {mpmath.nstr(2 * max(sizes), 1, min_fixed=0)}"
    ]


def _fields(words: FiniteEnergyCode, options: Namespace) -> JsonObject:
    digits, small = words.digits, words.has_code_energy
    # First, as most conventions refuse it.
    intrinsic = words.intrinsic_error_probability() if options.intrinsic_error else None
    comparison = words.asymptotics()
    fields: JsonObject = {
        "normalization": words.normalization,
        "overlaps": _decimal(words.overlaps(), digits),
        "energies": _decimal(words.energies(), digits),
        "code_energy": _decimal(words.code_energy(), digits) if small else None,
        "effective_dimension": texts([words.effective_dimension()])[0] if small else None,
        "largest_overlap": _decimal(comparison.largest_overlap, digits),
        "asymptotic_overlap": _decimal(comparison.overlap_formula, digits),
        "asymptotic_energy": _decimal(comparison.energy_formula, digits),
        "warnings": [*comparison.warnings, *_cancelled_note(words)],
    }
    if options.intrinsic_error:
        fields["intrinsic_error_probability"] = _decimal(intrinsic, digits)
    if options.enclosure:
        fields["overlap_bounds"] = [[_bounds(bounds, digits) for bounds in row] for row in words.overlaps(enclose=True)]
        fields["energy_bounds"] = [_bounds(bounds, digits) for bounds in words.energies(enclose=True)]
    return fields


def run(options: Namespace) -> None:
    code = the_code(options)
    if options.delta is None:
        if options.encoder is not None:
            raise InputError("--encoder needs --delta")
        return _ideal(code, options)
    with reporting("summing") as report:
        convention = convention_options(options, code)
        words = FiniteEnergyCode(code, options.delta, digits=options.digits, progress=report, **convention)
        fields = _fields(words, options)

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
        yield from (f"Warning: {text}" for text in fields["warnings"])

    return show(options, lambda: fields, lines)
