"""Draw a simple code's combs or cell, a codeword's Wigner functions, or fidelity or infidelity against energy."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from functools import partial
from pathlib import PurePath
from typing import TYPE_CHECKING, TypeVar

from lca_exact.cli.code_input import add_code, commas, reading_options, simple_options, the_code
from lca_exact.cli.codewords import add_width, convention_options
from lca_exact.cli.decode import add_region_options, region_decoder
from lca_exact.cli.output import check_output, deliver, note
from lca_exact.cli.pictures import picture_bytes, picture_format
from lca_exact.cli.working import reporting
from lca_exact.errors import InputError
from lca_exact.exact.coerce import to_integer
from lca_exact.plots.finite_energy import plot_infidelity, plot_wigner
from lca_exact.plots.simple_codes import plot_cell, plot_combs, plot_fidelity
from lca_exact.reading.code_files import read_code
from lca_exact.states.lattice_sums import Report

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Point = TypeVar("Point")

# The options that only some pictures take.
_TAKEN_BY = {
    "delta": ("fidelity", "infidelity", "wigner"),
    "normalization": ("fidelity", "infidelity", "wigner"),
    "encoder": ("wigner",),
    "label": ("wigner",),
    "mode": ("wigner",),
    "extent": ("wigner",),
}


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("picture", choices=tuple(_PICTURES))
    add_code(parser)
    parser.add_argument("others", metavar="CODE", nargs="*", help="for infidelity: more codes")
    add_region_options(parser)
    add_width(parser, required=False, more="; for the curves, several with commas")
    parser.add_argument("--dimensions", default="3,5,7,9", help="for fidelity: odd K, with commas (default: 3,5,7,9)")
    parser.add_argument("--loss", metavar="G", default="0.05", help="for fidelity and infidelity (default: 0.05)")
    parser.add_argument("--label", metavar="MU", help="for wigner: the codeword (default: 0)")
    parser.add_argument("--mode", metavar="J", help="for wigner: the mode, counted from 1 (default: 1)")
    parser.add_argument("--extent", metavar="X", help="for wigner: the largest |x| and |p|, with ħ = 1")
    parser.add_argument("-o", "--output", metavar="FILE", required=True, help="a .png, .pdf or .svg file")


def _regions(options: Namespace) -> Figure:
    code, plot = the_code(options), plot_combs if options.picture == "combs" else plot_cell
    return plot(code, region_decoder(code, options, "any_qudit_error"))


def _widths(options: Namespace) -> list[str] | None:
    return None if options.delta is None else options.delta.split(",")


def _counted(report: Report, points: list[Point]) -> Iterator[Point]:
    for number, point in enumerate(points, 1):
        report(f"point {number} of {len(points)}")
        yield point


def _fidelity(options: Namespace) -> Figure:
    if options.code or options.c:
        raise InputError("the fidelity picture takes --dimensions, not a code; for codes, plot infidelity")
    with reporting("computing fidelities") as report:
        return plot_fidelity(
            options.dimensions.split(","),
            options.loss,
            _widths(options),
            normalization=options.normalization or "comb",
            track=partial(_counted, report),
        )


def _infidelity(options: Namespace) -> Figure:
    paths = [] if options.code is None else [options.code, *options.others]
    stems, codes = [PurePath(path).stem for path in paths], {}
    for path, stem in zip(paths, stems):
        reading = read_code(path, **reading_options(options))
        note(f"Read {path} as {reading.description}.")
        for text in reading.code.notes:
            note(f"Note: {text}.")
        codes[stem if stems.count(stem) == 1 else path] = reading.code
    if simple := simple_options(options):
        codes[", ".join(f"{name} = {getattr(options, name).strip()}" for name in simple)] = read_code(simple).code
    with reporting("computing fidelities") as report:
        track = partial(_counted, report)
        return plot_infidelity(codes, options.loss, _widths(options), normalization=options.normalization, track=track)


def _wigner(options: Namespace) -> Figure:
    if options.delta is None:
        raise InputError("a Wigner function needs --delta")
    code = the_code(options)
    mode = 0 if options.mode is None else to_integer(options.mode, "the mode", 1, code.modes) - 1
    label, convention = commas(options.label or "0"), convention_options(options, code)
    with reporting("drawing") as report:
        return plot_wigner(code, options.delta, label, mode=mode, extent=options.extent, progress=report, **convention)


_PICTURES = {"combs": _regions, "cell": _regions, "fidelity": _fidelity, "infidelity": _infidelity, "wigner": _wigner}


def run(options: Namespace) -> None:
    check_output(options.output, options.code, options.encoder, *options.others)
    kind = picture_format(options.output, "the output's ending")
    if options.others and options.picture != "infidelity":
        raise InputError("only the infidelity picture takes several codes")
    for name, pictures in _TAKEN_BY.items():
        if getattr(options, name) is not None and options.picture not in pictures:
            raise InputError(f"the {options.picture} picture takes no --{name}")
    deliver(options, picture_bytes(_PICTURES[options.picture](options), kind))
