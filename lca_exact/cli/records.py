"""Print the table of the best known codes, whose distances are proven anew, or write entries with certificates."""

from __future__ import annotations

import os
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Sequence
from typing import Any

from lca_exact.cli.code_parameters import add_parameters, check_code_output, qudit_dimensions
from lca_exact.cli.output import check_distinct, check_output, show
from lca_exact.cli.pictures import picture_bytes, picture_format
from lca_exact.errors import InputError, quoted, require
from lca_exact.exact.coerce import to_surd
from lca_exact.exports.export import save
from lca_exact.files import write_file
from lca_exact.plots.records import plot_distances
from lca_exact.proofs.certificate import verify
from lca_exact.proofs.certify import certify
from lca_exact.proofs.fields import distance_fields
from lca_exact.records.listing import HEADINGS, cells_of
from lca_exact.records.table import Record, best_known
from lca_exact.running.progress import tracking


def configure(parser: ArgumentParser) -> None:
    add_parameters(parser, "which entries (default: all); modes and a logical dimension alone name the GKP code")
    parser.add_argument("-o", "--output", metavar="FILE", help="write one entry's code file")
    parser.add_argument("--certificate", metavar="CERT", help="write one entry's certificate")
    parser.add_argument(
        "--certify", metavar="FOLDER", help="write each entry's code and certificate here, and run the checker on it"
    )
    parser.add_argument("--plot", metavar="FILE", help="draw the distances in a .png, .pdf or .svg file")


def _chosen(options: Namespace) -> tuple[Record, ...]:
    qudits = qudit_dimensions(options)
    if qudits is None and None not in (options.modes, options.logical_dimension):
        qudits = []
    records = best_known(options.modes, qudits, options.logical_dimension)
    if len(records) > 1 and (options.output or options.certificate):
        raise InputError(f"a file holds one entry, and {len(records)} match; give --modes and --logical-dimension")
    return records


def _check_files(options: Namespace) -> None:
    check_code_output(options.output)
    check_output(options.certificate)
    check_output(options.plot)
    paths = options.output, options.certificate, options.plot, options.certify
    check_distinct("the code, the certificate, the plot and the folder need a name each", *paths)
    if options.plot is not None:
        picture_format(options.plot)
        require("matplotlib", "plots")
    if options.certify is not None:
        try:
            os.makedirs(options.certify, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot make the folder {quoted(options.certify, 200)}: {error.strerror}") from None


def _objection(record: Record, folder: str) -> str | None:
    """Write the code and its certificate. Returns any objection to that, or to the distance in the table."""
    qudits = "".join(f"_c{c}" for c in record.qudits)
    stem = os.path.join(folder, f"K{record.dimension}_p{record.modes}{qudits}")
    certificate = certify(record.code, distance=True)
    save(record.code, f"{stem}.json")
    certificate.save(f"{stem}.certificate.json")
    if not (verdict := verify(certificate)):
        return str(verdict.failed)
    is_same = to_surd(certificate.claims["pure_displacement"]["squared"]) == record.squared
    return None if is_same else "the certificate proves another distance"


def _write_files(options: Namespace, records: Sequence[Record]) -> list[str]:
    if options.output is not None:
        save(records[0].code, options.output)
    if options.certificate is not None:
        certify(records[0].code, distance=True).save(options.certificate)
    if options.plot is not None:
        figure = plot_distances({record.parameters: float(record.squared) for record in records})
        write_file(options.plot, picture_bytes(figure, picture_format(options.plot)))
    return [path for path in (options.output, options.certificate, options.plot) if path is not None]


def _fields(record: Record) -> dict[str, Any]:
    return {
        "modes": record.modes,
        "qudits": [str(c) for c in record.qudits],
        "dimension": str(record.dimension),
        "pure_displacement": distance_fields(record.distance),
        "form": record.form,
        "published": record.published and record.published._asdict(),
        "upper_bound": str(record.upper_bound),
        "optimal": record.is_optimal,
        "found_by": list(record.found_by),
    }


def _table_lines(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    yield "Best known squared pure-displacement distances, in units of 2π. Each is proven; decimals are rounded."
    widths = [max(map(len, column)) for column in zip(*rows)]
    yield from ("  ".join(cell.ljust(width) for cell, width in zip(row, widths)).rstrip() for row in rows)


def run(options: Namespace) -> int:
    records = _chosen(options)
    _check_files(options)
    rows = [HEADINGS]
    objections: dict[Record, str | None] = {}
    for record in tracking("proving")(list(records)):
        rows.append(cells_of(record))
        if options.certify is not None:
            objections[record] = _objection(record, options.certify)
    written = _write_files(options, records)
    failed = {record: objection for record, objection in objections.items() if objection}

    def fields() -> dict[str, Any]:
        checked = {record: {"valid": record not in failed} for record in objections}
        return {"records": [_fields(record) | checked.get(record, {}) for record in records]}

    def lines() -> Iterator[str]:
        yield from _table_lines(rows)
        if len(records) == 1:
            yield "Found by"
            yield from (f"  {command}" for command in records[0].found_by)
        yield from (f"Wrote {path}" for path in written)
        yield from (f"NOT VALID: {record.code.summary()}: {objection}" for record, objection in failed.items())
        if objections:
            yield f"Valid certificates in {options.certify}: {len(records) - len(failed)} of {len(records)}"

    show(options, fields, lines)
    return 1 if failed else 0
