"""Take the better finds of `record_search.py` into the table, and write docs/records.md and its plot from the table."""

import argparse
import tempfile
from pathlib import Path

from record_search import every_key, searched, smaller_rival

from lca_exact.files import write_file
from lca_exact.plots.records import plot_distances
from lca_exact.records.listing import HEADINGS, cells_of
from lca_exact.records.table import TABLE, Record, better_entry, read_entries, table_text

DOCS = Path(__file__).parent.parent / "docs"
PAGE = """<!-- Written by benchmarks/record_page.py from lca_exact/records/table.json. -->
# Best known codes

The largest pure-displacement distances that [`optimize`](optimize.md) has found, for {count} choices of modes, qudits
and logical dimension K. Each figure is a squared distance in units of 2π, proven from a code that ships with the
package. An entry is the best known to us, and is optimal only where its upper bound is attained.

```console
$ lca-exact records --modes 2 --logical-dimension 2 -o code.json --certificate certificate.json
Best known squared pure-displacement distances, in units of 2π. Each is proven; decimals are rounded.
K  modes  qudits  squared   exactly  upper bound  published
2  2      none    1.000000  1        1.33         1 (arXiv:2303.04702, concatenated)
Found by
  lca-exact optimize --modes 2 --logical-dimension 2 ...
Wrote code.json
Wrote certificate.json
```

`lca-exact records --certify FOLDER` writes every code with its certificate, and runs the checker on each.
[The options](optimize.md#the-command-records) and [the proofs of the bounds](optimize.md#upper-bounds) are on the
page of the search.

## What a qudit buys

![Best known squared distance against the number of modes, for each list of qudits](records.png)

Each row starts from the best GKP code, and gives the factor by which an addition raises its squared distance. A qudit
helps only while it is free of errors: against any qudit error, [no hybrid code beats the best GKP
code](optimize.md#the-any-qudit-error-distance) on as many modes.

{gains}

## The table

"Exactly" is empty where the code is a numerical optimum in short decimals; its squared distance is then a long
fraction, which `records --json` prints. Upper bounds are rounded up. The values of arXiv:2303.04702 are those of Lin,
Chamberland and Noh, from the paper and its data. "Published" is empty where we know of no value.

{tables}

## How each was found

The table rests on {hours:.1f} hours of CPU time, so a longer search may well beat its larger entries. A command
repeats its find with the same releases of NumPy and SciPy on the same kind of processor; elsewhere, rounding can lead
it up another hill. A second command starts from the code of the first.

{commands}
"""


def markdown(headings, rows):
    return "\n".join(f"| {' | '.join(cells)} |" for cells in [headings, ["---"] * len(headings), *rows])


def gains(squared, dimension):
    registers = list(dict.fromkeys(qudits for _, qudits, own in squared if qudits and own == dimension))
    rows = []
    for modes in sorted({modes for modes, qudits, _ in squared if qudits}):
        larger = [(modes + 1, (), dimension), *((modes, qudits, dimension) for qudits in registers)]
        rows.append([str(modes), *(f"{squared[key] / squared[modes, (), dimension]:.2f}" for key in larger)])
    names = [f"qudit{'s' * (len(qudits) > 1)} {', '.join(map(str, qudits))}" for qudits in registers]
    return markdown([f"modes, for K = {dimension}", "a further mode", *names], rows)


def tables(records, dimension):
    for title, is_hybrid in (("GKP codes", False), ("Hybrid codes", True)):
        rows = [list(cells_of(r)) for r in records if r.dimension == dimension and bool(r.qudits) == is_hybrid]
        for row in rows:
            row[4] = row[4] and f"`{row[4]}`"
        yield f"### {title}, K = {dimension}\n\n{markdown(HEADINGS, rows)}"


def page(entries, records, squared):
    dimensions = sorted({record.dimension for record in records})
    commands = [[*cells_of(r)[:3], ", then ".join(f"`{command}`" for command in r.found_by)] for r in records]
    return PAGE.format(
        count=len(records),
        gains="\n\n".join(gains(squared, dimension) for dimension in dimensions),
        tables="\n\n".join(table for dimension in dimensions for table in tables(records, dimension)),
        hours=sum(sum(entry["seconds"].values()) for entry in entries) / 3600,
        commands=markdown([*HEADINGS[:3], "command"], commands),
    )


def merge(folder):
    table = {Record(entry).parameters: entry for entry in read_entries()}
    for entry in read_entries(folder / TABLE.name):
        old = table.get(key := Record(entry).parameters)
        table[key] = better_entry(old, entry) if old else entry
        if old and table[key]["code"] != old["code"]:
            print(key, *(f"{float(Record(one).squared):.6f}" for one in (old, entry)))
    with tempfile.TemporaryDirectory() as scratch:
        no_steps = argparse.Namespace(seed=0, effort=0, folder=Path(scratch))
        for key in every_key():
            if key in table and (rival := smaller_rival(key, table)):
                table[key] = better_entry(table[key], searched(key, rival, no_steps))
    write_file(TABLE, table_text(table.values()))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path, help="of searches, which may still be running")
    for folder in parser.parse_args().folders:
        merge(folder)
    entries = read_entries()
    records = [Record(entry) for entry in entries]
    squared = {record.parameters: float(record.squared) for record in records}
    write_file(DOCS / "records.md", page(entries, records, squared))
    plot_distances(squared).savefig(DOCS / "records.png", dpi=110)


if __name__ == "__main__":
    main()
