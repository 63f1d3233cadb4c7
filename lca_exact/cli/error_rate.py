"""Sample logical error rates under Gaussian shifts and random qudit Paulis. Decoding is in floats."""

from __future__ import annotations

import os
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import groupby

from flint import arb

from lca_exact.cli.code_input import CODE_HELP, add_reading_options, add_simple_options, commas, the_code
from lca_exact.cli.output import check_distinct, check_output, show
from lca_exact.cli.pictures import picture_bytes, picture_format
from lca_exact.cli.searching import add_search_options
from lca_exact.codes.code import Code
from lca_exact.decoding.noise import noises_of
from lca_exact.decoding.planner import check_decodable
from lca_exact.decoding.rate_files import load_error_rates, rates_document, save_error_rates
from lca_exact.decoding.rates import (
    Bounding,
    ErrorRate,
    Goal,
    Point,
    RateProgress,
    Watcher,
    goal_of,
    measure,
    points_of,
)
from lca_exact.distances.effort import deadline_after, effort_of
from lca_exact.errors import InputError, LCAError, located, require
from lca_exact.exact.balls import at_precision, bounds_text
from lca_exact.files import write_file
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


def _plot_format(path: str) -> str:
    return picture_format(path.lower())


def _check_files(options: Namespace) -> None:
    written = options.output, options.plot, options.checkpoint
    for path in written:
        check_output(path, *options.codes, *options.include)
    check_distinct("the output, the plot and the checkpoint must be different files", *written)
    if options.plot is not None:
        _plot_format(options.plot)
        require("matplotlib", "plots")
    elif options.against:
        raise InputError("--against is for the plot, so it needs --plot")


def _paths(options: Namespace) -> list[str | None]:
    """None stands for the code of --c and --d. There is no code at all if saved rates are only shown again."""
    if options.codes:
        return options.codes
    is_measuring = any((options.c, options.d, options.theta, options.sigma, options.db))
    return [None] if is_measuring or not options.include else []


def _name(path: str | None, code: Code, paths: list[str]) -> str:
    """A file's stem, unless another file has it too."""
    if path is None or path == "-":
        return code.summary()
    stems = {other: os.path.splitext(os.path.basename(other))[0] for other in paths}
    return stems[path] if list(stems.values()).count(stems[path]) == 1 else path


def _prepared(options: Namespace, deadline: float | None) -> tuple[list[Code], list[Point]]:
    codes, points = [], []
    with progress_bar("searching") as update:
        bounding = Bounding(deadline, lambda nodes: update(text=f"{nodes:,} nodes")) if options.bound else None
        for path in _paths(options):
            try:
                code = check_decodable(the_code(Namespace(**vars(options), code=path), aside=True))
                noises = noises_of(code.space, commas(options.sigma), commas(options.db), commas(options.qudit_noise))
                points += points_of(
                    code, _name(path, code, options.codes), options.decoder.split(","), noises, bounding
                )
            except LCAError as error:
                raise (located(error, path) if path and len(options.codes) > 1 else error) from None
            codes.append(code)
    return codes, points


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


def _noise_text(rate: ErrorRate) -> str:
    on_qudits = f"qudit noise {rate.qudit_noise:g}"
    if rate.db is None:
        return on_qudits
    on_modes = f"sigma {rate.sigma:.6g} ({rate.db:.4g} dB)"
    return f"{on_modes}, {on_qudits}" if rate.qudit_noise else on_modes


def _rate_line(rate: ErrorRate) -> str:
    parts = ["no shots"]
    if rate.failure is not None:
        interval = f"from {rate.low:.4g} to {rate.high:.4g}"
        parts = [f"{rate.failure:.4g}, {interval} ({rate.failures:,} of {rate.shots:,} shots)"]
    if rate.posterior is not None and rate.failures:  # with no failure, the shots that matter were not met
        parts.append(f"by posteriors {rate.posterior:.4g} ± {rate.posterior_error or 0:.2g}")
    if rate.bound == 1:
        parts.append("no bound below 1")
    elif rate.bound is not None:
        _, upper = bounds_text(at_precision(64, arb, rate.bound), 4)
        parts.append(f"proven at most {upper}")
    if not rate.complete:
        parts.append("STOPPED EARLY")
    return f"  {_noise_text(rate)}: {'; '.join(parts)}"


def _lines(rates: Sequence[ErrorRate], goal: Goal, measured: Sequence[ErrorRate], written: list[str]) -> Iterator[str]:
    for (name, decoder, confidence), own in groupby(rates, lambda rate: (rate.code, rate.decoder, rate.confidence)):
        yield f"{name}, {decoder.replace('_', ' ')}: sampled failure rates, with {100 * confidence:.12g}% intervals"
        yield from map(_rate_line, own)
    if goal.failures and (short := sum(rate.complete and rate.failures < goal.failures for rate in measured)):
        yield f"The shots ran out for {short} of the rates, before the {goal.failures:,} failures for this precision"
    yield from (f"Wrote {path}" for path in written)


def _save_plot(rates: Sequence[ErrorRate], options: Namespace) -> None:
    figure = plot_error_rates(rates, options.against or ("db" if options.db else None))
    write_file(options.plot, picture_bytes(figure, _plot_format(options.plot)))


def run(options: Namespace) -> int:
    deadline = deadline_after(options.time_limit)
    _check_files(options)
    goal = goal_of(options.shots, options.precision, options.confidence, options.seed)
    earlier = [rate for path in options.include for rate in load_error_rates(path)]
    codes, points = _prepared(options, deadline)
    with effort_of(None, None, options.threads, options.checkpoint, options.scheduler) as effort, _progress() as watch:
        measured = measure(points, goal, effort.workers, deadline, watch)
    rates, written = [*earlier, *measured], []
    fields = rates_document(rates)
    if len(codes) == 1 and codes[0].snap:
        fields["snap"] = vars(codes[0].snap)
    try:
        if options.output is not None:
            save_error_rates(rates, options.output)
            written.append(options.output)
        if options.plot is not None:
            _save_plot(rates, options)
            written.append(options.plot)
    finally:  # the rates may have taken hours, so they are shown even if a file fails
        show(options, lambda: fields, lambda: _lines(rates, goal, measured, written))
    return 0 if all(rate.complete for rate in measured) else 3
