"""Count a code's short logical displacements exactly, and prove an upper bound on its failure rate under shifts."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from typing import NamedTuple

from lca_exact.cli.code_input import add_code, commas, the_code
from lca_exact.cli.output import listed, show
from lca_exact.cli.rounding import readable_square
from lca_exact.decoding.noise import decibels, noises_of
from lca_exact.decoding.spectrum import Spectrum, logical_spectrum
from lca_exact.distances.results import length_of
from lca_exact.exact.balls import bounds_text
from lca_exact.exact.surd import Surd
from lca_exact.running.progress import progress_bar


class _Bound(NamedTuple):
    sigma: float
    db: float | None
    upper: str


def configure(parser: ArgumentParser) -> None:
    add_code(parser)
    parser.add_argument(
        "--squared-radius", metavar="R", help="list up to here, in units of 2π (default: twice the squared distance)"
    )
    group = parser.add_argument_group("noise, for the bound; lists with commas give a bound for each")
    group.add_argument("--sigma", metavar="S", help="the deviation of each quadrature's shift, with ħ = 1")
    group.add_argument("--db", metavar="D", help="or the squeezing, which is -10·log10(2·sigma²)")


def _shell_line(_: int, shell: tuple[Surd, int]) -> str:
    norm, count = shell
    return f"{count:,} of length {length_of(norm):.10g}, whose square is {readable_square(norm)}"


def _lines(spectrum: Spectrum, bounds: list[_Bound]) -> Iterator[str]:
    yield f"Logical displacements with squared lengths up to {readable_square(spectrum.radius)}, counted exactly:"
    yield from listed(spectrum.counts, _shell_line) or ["  none"]
    for bound in bounds:
        yield f"At sigma {bound.sigma!r}, the failure rate is proven to be at most {bound.upper}"


def run(options: Namespace) -> None:
    code, sigmas = the_code(options), []
    if options.sigma is not None or options.db is not None:
        sigmas = [noise.sigma for noise in noises_of(code.space, commas(options.sigma), commas(options.db), 0)]
    with progress_bar("searching") as update:
        spectrum = logical_spectrum(
            code, options.squared_radius, progress=lambda nodes: update(text=f"{nodes:,} nodes")
        )
    bounds = []
    # A sigma that was typed is taken exactly, and one from dB as the float that is printed.
    for sigma, exact in zip(sigmas, options.sigma.split(",") if options.sigma else sigmas):
        _, upper = bounds_text(spectrum.failure_bound(exact), 6)
        bounds.append(_Bound(sigma, decibels(sigma), upper))
    shells = [{"squared": norm, "length": length_of(norm), "multiplicity": count} for norm, count in spectrum.counts]
    fields = {"squared_radius": spectrum.radius, "shells": shells, "bounds": [bound._asdict() for bound in bounds]}
    if code.snap:
        fields["snap"] = vars(code.snap)
    show(options, lambda: fields, lambda: _lines(spectrum, bounds))
