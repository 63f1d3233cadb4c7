"""Decode an error or a syndrome, list a single-mode decoder's regions, or bound its failure probability."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from lca_exact.cli.code_input import add_code, commas, the_code
from lca_exact.cli.output import listed, show
from lca_exact.codes.code import Code
from lca_exact.decoding.decoder import ClosestPointDecoder, Decoder
from lca_exact.decoding.region_decoder import KINDS, Region, RegionDecoder
from lca_exact.errors import InputError
from lca_exact.exact.balls import bounds_text
from lca_exact.exact.coerce import to_integer, to_surd
from lca_exact.exact.printing import brief
from lca_exact.files import JsonObject
from lca_exact.phase_space.operator import Operator
from lca_exact.phase_space.pauli_strings import to_pauli
from lca_exact.proofs.fields import operator_fields


def add_region_options(parser: ArgumentParser, *others: str) -> None:
    parser.add_argument(
        "--decoder", choices=[*(kind.replace("_", "-") for kind in KINDS), *others], help="which decoder"
    )
    parser.add_argument(
        "--widths", metavar="W", help="for balanced: the share of region 0, or of each region with commas"
    )
    parser.add_argument("--momentum-widths", metavar="W", help="the same for momentum, if it differs")


def region_decoder(code: Code, options: Namespace, default: str) -> RegionDecoder:
    kind = (options.decoder or ("balanced" if options.widths else default)).replace("-", "_")
    return RegionDecoder(code, kind, widths=commas(options.widths), momentum_widths=commas(options.momentum_widths))


def configure(parser: ArgumentParser) -> None:
    add_code(parser)
    add_region_options(parser, "closest-point")
    parser.add_argument(
        "--qudit-errors", metavar="E", help="for closest-point: none, any, a number of qudits, or Paulis with commas"
    )
    group = parser.add_argument_group("what to decode; shifts are in units of √(2π), and 0.1 means 1/10")
    group.add_argument("--position", metavar="M", help="the error's position shifts, with commas")
    group.add_argument("--momentum", metavar="S", help="its momentum shifts")
    group.add_argument("--pauli", metavar="P", help='its qudit part, such as "X" or "X1 Z2^2"')
    group.add_argument("--syndrome", metavar="S", help="or a syndrome: a number mod 1 for each generator, with commas")
    group = parser.add_argument_group("noise, for the failure probability of a single-mode decoder")
    group.add_argument("--sigma", help="the standard deviation of each shift, with ħ = 1")
    group.add_argument("--qudit-noise", metavar="P", default="0", help="the chance of a random Pauli (default: 0)")
    group.add_argument("--digits", default="15", help="digits of the bounds (default: 15)")


def _decoder(code: Code, options: Namespace) -> Decoder:
    allowed = options.qudit_errors
    is_single = code.modes == 1 and code.recognized_factors
    if options.decoder != "closest-point" and (options.decoder or options.widths or (is_single and allowed is None)):
        if allowed is not None:
            raise InputError("--qudit-errors belongs to the closest-point decoder")
        return region_decoder(code, options, KINDS[0])
    if options.widths or options.momentum_widths:
        raise InputError("--widths belongs to the balanced decoder")
    if allowed not in (None, "none", "any"):
        allowed = to_integer(allowed, "--qudit-errors") if allowed.strip(" -").isdigit() else allowed.split(",")
    return ClosestPointDecoder(code, "none" if allowed is None else allowed)


def _regions(decoder: RegionDecoder, fields: JsonObject, lines: list[str]) -> None:
    for name, regions in (("position", decoder.position_regions), ("momentum", decoder.momentum_regions)):
        rows = [{key: to_surd(getattr(region, key)) for key in ("start", "end", "low", "high")} for region in regions]
        fields[f"{name}_regions"] = [{"pauli": operator_fields(r.pauli)} | row for r, row in zip(regions, rows)]
        lines.append(f"{name.capitalize()} regions, in units of √(2π)")
        lines += listed(list(zip(regions, rows)), _region_line)


def _region_line(_: int, pair: tuple[Region, JsonObject]) -> str:
    start, end, low, high = map(brief, pair[1].values())
    return f"[{start}, {end}): blames {pair[0].pauli}, and corrects it with shifts in [{low}, {high})"


def _error(code: Code, decoder: Decoder, options: Namespace, fields: JsonObject, lines: list[str]) -> None:
    error = Operator.on(code.space, position=commas(options.position) or 0, momentum=commas(options.momentum) or 0)
    if options.pauli:
        error *= to_pauli(options.pauli, code.space)
    result, syndrome = decoder.decode(error), code.pairings(error)
    fields |= {"syndrome": syndrome, "success": result.success}
    for name, operator in (("error", error), ("correction", result.correction), ("logical", result.logical)):
        fields[name] = operator_fields(operator)
    lines += [f"Error: {error}", f"Syndrome: {', '.join(map(brief, syndrome))}", f"Correction: {result.correction}"]
    lines.append("Corrected" if result.success else f"Logical error: {result.logical}")


def _failure(decoder: RegionDecoder, options: Namespace, fields: JsonObject, lines: list[str]) -> None:
    digits = to_integer(options.digits, "--digits", 1, 10_000)
    probability = decoder.failure_probability(options.sigma, options.qudit_noise, digits=digits)
    lower, upper = bounds_text(probability, digits)
    fields["failure_probability"] = {"lower": lower, "upper": upper}
    lines.append(f"Failure probability: between {lower} and {upper}")


def run(options: Namespace) -> None:
    code = the_code(options)
    decoder = _decoder(code, options)
    has_error = options.position or options.momentum or options.pauli
    is_decoding = has_error or options.syndrome
    fields: JsonObject = {"decoder": getattr(decoder, "kind", "closest_point")}
    lines = [f"The {fields['decoder'].replace('_', '-')} decoder for the code of {code.summary()}"]
    if options.qudit_noise != "0" and not options.sigma:
        raise InputError("--qudit-noise is for the failure probability, so it needs --sigma")
    if has_error and options.syndrome:
        raise InputError("give an error or a syndrome, not both")
    if has_error:
        _error(code, decoder, options, fields, lines)
    elif options.syndrome:
        correction = decoder.correction(options.syndrome.split(","))
        fields["correction"] = operator_fields(correction)
        lines.append(f"Correction: {correction}")
    if not isinstance(decoder, RegionDecoder):
        if options.sigma or not is_decoding:
            raise InputError(
                "the closest-point decoder takes an error or a syndrome; regions and --sigma are for the others, "
                "and error-rate samples this one's failures"
            )
    elif options.sigma:
        _failure(decoder, options, fields, lines)
    elif not is_decoding:
        _regions(decoder, fields, lines)
    show(options, lambda: fields, lambda: lines)
