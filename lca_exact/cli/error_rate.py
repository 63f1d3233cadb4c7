"""Sample logical error rates under Gaussian shifts and random qudit Paulis. Decoding is in floats."""

from __future__ import annotations

import io
import os
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import groupby

from flint import arb

from lca_exact.cli.code_input import CODE_HELP, add_reading_options, add_simple_options, commas, the_code
from lca_exact.cli.output import check_output, show
from lca_exact.cli.searching import add_search_options
from lca_exact.decoding.rate_files import load_error_rates, rates_document, save_error_rates
from lca_exact.decoding.rates import ErrorRate, Goal, Point, RateProgress, Watcher, goal_of, measure, points_of
from lca_exact.distances.effort import deadline_after
from lca_exact.errors import InputError, LCAError, located, require
from lca_exact.exact.balls import at_precision, bounds_text
from lca_exact.exact.coerce import to_choice
from lca_exact.files import is_same_path, write_file
from lca_exact.plots.error_rates import plot_error_rates
from lca_exact.running.progress import duration_text, first_interrupt, progress_bar


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("codes", metavar="CODE", nargs="*", help=f"{CODE_HELP}; give several to compare them")
    add_simple_options(parser)
    add_reading_options(parser)
    group = parser.add_argument_group("noise and decoder; lists with commas give a rate for each")
    group.add_argument("--sigma", metavar="S", help="the deviation of each quadrature's shift, with ħ = 1")
    group.add_argument("--db", metavar="D", help="or the squeezing, which is -10·log10(2·sigma²)")
    group.add_argument("--qudit-noise", metavar="P", default="0", help="each qudit's chance of a Pauli (default: 0)")
    group.add_argument("--decoder", default="closest-point", help="closest-point (the default) or maximum-likelihood")
    group = parser.add_argument_group("sampling")
    group.add_argument("--shots", metavar="N", help="for each rate (default: 1e5, or at most 1e9 with --precision)")
    group.add_argument("--precision", metavar="R", help="stop once the interval is within this share of the rate")
    group.add_argument("--confidence", metavar="C", default="0.95", help="of each interval (default: 0.95)")
    group.add_argument("--seed", metavar="N", default="0", help="the same seed gives the same numbers (default: 0)")
    group = parser.add_argument_group("results")
    group.add_argument("--bound", action="store_true", help="add a proven upper bound, as the command spectrum does")
    group.add_argument("--include", metavar="FILE", action="append", default=[], help="add the rates of a saved file")
    group.add_argument("-o", "--output", metavar="FILE", help="save the rates: CSV if it ends in .csv, or else JSON")
    group.add_argument("--plot", metavar="FILE", help="draw them in a .png, .pdf or .svg file")
    group.add_argument("--against", choices=("sigma", "db", "qudit-noise"), help="the plot's horizontal axis")
    add_search_options(parser, "stop after so many seconds, with the shots so far")


def _check_files(options: Namespace) -> None:
    written = [path for path in (options.output, options.plot, options.checkpoint) if path is not None]
    for n, path in enumerate(written):
        check_output(path, *options.codes, *options.include)
        if any(is_same_path(path, other) for other in written[:n]):
            raise InputError("the output, the plot and the checkpoint must be different files")
    if options.plot is not None:
        to_choice(options.plot.rpartition(".")[2], "the plot's ending", ("png", "pdf", "svg"))
        require("matplotlib", "plots")
    elif options.against:
        raise InputError("--against is for the plot, so it needs --plot")


def _points(options: Namespace) -> list[Point]:
    paths = options.codes or [None] * bool(options.c or options.d or options.theta or not options.include)
    if not paths and (options.sigma or options.db):
        raise InputError("give either a CODE file, or --c and --d")
    noise = commas(options.sigma), commas(options.db), commas(options.qudit_noise)
    stems = [path and os.path.splitext(os.path.basename(path))[0] for path in paths]
    points = []
    for path, stem in zip(paths, stems):
        try:
            code = the_code(Namespace(**vars(options), code=path), aside=True)
            name = code.summary() if path in (None, "-") else stem if stems.count(stem) == 1 else path
            for decoder in options.decoder.split(","):
                points += points_of(code, name, decoder, *noise, options.bound)
        except LCAError as error:
            raise (located(error, path) if len(paths) > 1 else error) from None
    return points


@contextmanager
def _progress() -> Iterator[Watcher]:
    """The first Ctrl-C stops the sampling with the shots so far."""
    with progress_bar("sampling") as update, first_interrupt() as stopped:
        starts: dict[int, tuple[float, int]] = {}

        def watch(state: RateProgress) -> bool:
            began, resumed = starts.setdefault(state.number, (time.monotonic(), state.shots))
            text = f"rate {state.number} of {state.rates}, {state.failures:,} failures in {state.shots:,} shots"
            if state.shots > resumed:
                left = (time.monotonic() - began) * (state.expected_shots - state.shots) / (state.shots - resumed)
                text += f", about {duration_text(left)} left for it"
            update(state.shots, state.expected_shots, text)
            return stopped.is_set()

        yield watch


def _rate_line(rate: ErrorRate) -> str:
    noise = [f"sigma {rate.sigma:.6g} ({rate.db:.4g} dB)"] if rate.db is not None else []
    noise += [f"qudit noise {rate.qudit_noise:g}"] * bool(rate.qudit_noise or not noise)
    parts = ["no shots"]
    if rate.failure is not None:
        interval = f"from {rate.low:.4g} to {rate.high:.4g}"
        parts = [f"{rate.failure:.4g}, {interval} ({rate.failures:,} of {rate.shots:,} shots)"]
    if rate.posterior is not None and rate.failures:
        parts.append(f"by posteriors {rate.posterior:.4g} ± {rate.posterior_error or 0:.1g}")
    if rate.bound is not None:
        parts.append(f"proven at most {bounds_text(at_precision(64, arb, rate.bound), 4)[1]}")
    return f"  {', '.join(noise)}: {'; '.join(parts + ['STOPPED EARLY'] * (not rate.complete))}"


def _lines(rates: Sequence[ErrorRate], goal: Goal, measured: Sequence[ErrorRate], options: Namespace) -> Iterator[str]:
    for (name, decoder, confidence), own in groupby(rates, lambda rate: (rate.code, rate.decoder, rate.confidence)):
        yield f"{name}, {decoder.replace('_', ' ')}: sampled failure rates, with {100 * confidence:.12g}% intervals"
        yield from map(_rate_line, own)
    if goal.failures and (short := sum(rate.complete and rate.failures < goal.failures for rate in measured)):
        yield f"The shots ran out for {short} of the rates, before the {goal.failures:,} failures for this precision"
    yield from (f"Wrote {path}" for path in (options.output, options.plot) if path is not None)


def run(options: Namespace) -> int:
    deadline = deadline_after(options.time_limit)
    _check_files(options)
    goal = goal_of(options.shots, options.precision, options.confidence, options.seed)
    earlier = [rate for path in options.include for rate in load_error_rates(path)]
    points = _points(options)
    with _progress() as watch:
        measured = measure(points, goal, deadline, watch, options.threads, options.checkpoint, options.scheduler)
    rates = [*earlier, *measured]
    try:
        if options.output is not None:
            save_error_rates(rates, options.output)
        if options.plot is not None:
            figure = plot_error_rates(rates, options.against or (options.db and "db"))
            figure.savefig(stream := io.BytesIO(), format=options.plot.rpartition(".")[2].lower())
            write_file(options.plot, stream.getvalue())
    except LCAError:  # the rates may have taken hours, so they are shown all the same
        options.plot = None
        show(options, lambda: rates_document(rates), lambda: map(_rate_line, rates))
        raise
    show(options, lambda: rates_document(rates), lambda: _lines(rates, goal, measured, options))
    return 0 if all(rate.complete for rate in measured) else 3
