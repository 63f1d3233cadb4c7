"""Search for better codes for the table of records, and keep those that win. Then write docs/records.md again.

Each entry gets a share of CPU time that grows with its modes. With the same seed and folder of checkpoints, a later run
goes on where the last one ended.
"""

import argparse
import time
from contextlib import closing, suppress
from pathlib import Path

from lca_exact.files import write_file
from lca_exact.records.optimizer import new_search
from lca_exact.records.problems import problem_of
from lca_exact.records.recipes import recipe_for
from lca_exact.records.table import TABLE, Record, read_entries, table_text
from lca_exact.running.budget import Budget, Stopped, Workers
from lca_exact.running.checkpoints import Checkpoint

FAMILIES = {2: [(), (3,), (5,), (3, 3), (3, 5)], 3: [(), (2,), (4,), (5,), (2, 2)]}
SECONDS = [0, 0, 2, 5, 10, 18, 28, 45, 70, 80, 90, 110, 130]  # by the number of modes


def every_key():
    for modes in range(1, 13):
        for dimension, registers in FAMILIES.items():
            yield from ((modes, qudits, dimension) for qudits in registers if modes <= 6 or not qudits)


def key_of(text):
    """From "7//2" or "4/3,5/2": modes, qudits and the logical dimension."""
    modes, qudits, dimension = text.split("/")
    return int(modes), tuple(int(c) for c in qudits.split(",") if c), int(dimension)


def searched(key, start, options):
    """An entry for the best code of one search, which `optimize` repeats when given as many steps."""
    (modes, qudits, dimension), began = key, time.process_time()
    problem = problem_of(*key, "pure_displacement", start and Record(start).code)
    search = new_search(problem, options.seed)
    name = "-".join(map(str, (modes, *qudits, dimension, options.seed)))
    with closing(Checkpoint(options.checkpoints / name)) as checkpoint, suppress(Stopped):
        end = began + options.effort * SECONDS[modes]
        search.run(Budget(watch=lambda _: time.process_time() >= end, workers=Workers(1, None, checkpoint)), None)
    search.finish(lambda: None)
    earlier = start["found_by"] if start else []
    words = [f"lca-exact optimize --modes {modes}"]
    words += [f"--qudit-dimensions {','.join(map(str, qudits)) or 'none'}"] * bool(qudits or start)
    words += [f"--logical-dimension {dimension} --seed {options.seed} --steps {search.steps}"]
    words += ["--start start.json"] * bool(start)
    return {
        "modes": modes,
        "qudits": list(qudits),
        "dimension": dimension,
        "seconds": round(time.process_time() - began),
        "found_by": [*earlier, " ".join(words)],
        "code": recipe_for(search.best.shape, problem.gluings[search.best.gluing]),
    }


def merit(entry):
    """A closed form is worth the little that rounding would lose."""
    record = Record(entry)
    return float(record.distance.high) * (1 + 1e-7 * (record.form == "closed"))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("entries", nargs="*", help='"7//2" or "4/3,5/2", and "8//2<7//2" to start from another entry')
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--effort", type=float, default=1, help="1 is about half an hour for the whole table")
    parser.add_argument("--checkpoints", type=Path, required=True, help="a folder")
    options = parser.parse_args()
    options.checkpoints.mkdir(exist_ok=True)
    table = {(e["modes"], tuple(e["qudits"]), e["dimension"]): e for e in read_entries()}
    jobs = [list(map(key_of, text.split("<"))) for text in options.entries] or [[key] for key in every_key()]
    for key, *start in jobs:
        new, old = searched(key, table[start[0]] if start else None, options), table.get(key)
        now, before = merit(new), merit(old) if old else 0
        winner = new if now > before * (1 + 5e-8) else old
        table[key] = winner | {"seconds": new["seconds"] + (old["seconds"] if old else 0)}
        write_file(TABLE, table_text(table.values()))
        print(key, f"{before:.6f} then {now:.6f}", Record(new).form, new["found_by"][-1].partition("--seed")[2], flush=True)


if __name__ == "__main__":
    main()
