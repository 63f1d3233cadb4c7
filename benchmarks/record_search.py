"""Search for better codes for the table of records, pass after pass, until stopped.

The finds go to table.json in the folder, beside a checkpoint for each search, so a later run goes on where this one
ended. `record_page.py FOLDER` takes them into the package.
"""

import argparse
import itertools
import time
from contextlib import closing, suppress
from functools import partial
from pathlib import Path

from lca_exact.files import write_file
from lca_exact.records.optimizer import new_search
from lca_exact.records.problems import problem_of
from lca_exact.records.recipes import recipe_for
from lca_exact.records.table import TABLE, Record, better_entry, read_entries, table_text
from lca_exact.running.budget import Budget, Stopped, Workers
from lca_exact.running.checkpoints import Checkpoint

REGISTERS = {2: [(), (3,), (5,), (3, 3), (3, 5)], 3: [(), (2,), (4,), (5,), (2, 2)]}  # by the logical dimension
GKP_SECONDS = [0, 0, 0.5, 1, 2, 4, 8, 12, 18, 20, 24, 24, 30]  # of CPU time in one pass, by the number of modes
HYBRID_SECONDS = [0, 0, 0.5, 1, 2, 3, 5]


def every_key():
    for modes in range(1, len(GKP_SECONDS)):
        for dimension, registers in REGISTERS.items():
            yield from ((modes, qudits, dimension) for qudits in registers if modes < len(HYBRID_SECONDS) or not qudits)


def key_of(text):
    """From "7//2" or "4/3,5/2": modes, qudits and the logical dimension."""
    modes, qudits, dimension = text.split("/")
    return int(modes), tuple(int(c) for c in qudits.split(",") if c), int(dimension)


def command(key, seed, steps, earlier):
    """With so many `earlier` commands before it, of which the last wrote its start."""
    modes, qudits, dimension = key
    words = [f"lca-exact optimize --modes {modes}"]
    if qudits:
        words.append(f"--qudit-dimensions {','.join(map(str, qudits))}")
    words.append(f"--logical-dimension {dimension} --seed {seed} --steps {steps}")
    if earlier:
        words.append(f"--start code{earlier}.json")
    return " ".join([*words, f"-o code{earlier + 1}.json"])


def searched(key, start, options):
    """An entry for the best code of one search, which `optimize` repeats when given as many steps."""
    (modes, qudits, dimension), began = key, time.process_time()
    problem = problem_of(*key, "pure_displacement", start and Record(start).code)
    search = new_search(problem, options.seed)
    name = "-".join(map(str, (modes, *qudits, dimension, options.seed))) + ".checkpoint"
    seconds = options.effort * (HYBRID_SECONDS if qudits else GKP_SECONDS)[modes]
    with closing(Checkpoint(options.folder / name)) as checkpoint, suppress(Stopped):
        # Recalled steps take time too, so the clock starts with the first new one.
        size, end = (options.folder / name).stat().st_size, None

        def is_over(_):
            nonlocal end
            if end is None and (not seconds or (options.folder / name).stat().st_size > size):
                end = time.process_time() + seconds
            return end is not None and time.process_time() >= end

        search.run(Budget(watch=is_over, workers=Workers(1, None, checkpoint)), None)
    search.finish(lambda: None)
    earlier = start["found_by"] if start else []
    return {
        "modes": modes,
        "qudits": list(qudits),
        "dimension": dimension,
        "seconds": {str(options.seed): time.process_time() - began},
        "found_by": [*earlier, command(key, options.seed, search.steps, len(earlier))],
        "code": recipe_for(search.best.shape, problem.gluings[search.best.gluing]),
    }


def smaller_rival(key, table):
    """The best entry with a mode or a qudit less, if it does better. A spare mode or qudit would match it."""
    modes, qudits, dimension = key
    keys = [(modes - 1, qudits, dimension)]
    keys += [(modes, qudits[:j] + qudits[j + 1 :], dimension) for j in range(len(qudits))]
    squared = {one: float(Record(table[one]).squared) for one in [key, *keys] if one in table}
    best = max(squared, key=squared.get)
    margin = 1e-12 if Record(table[best]).form == "closed" else 1e-6  # rounding again may lose a little
    return table[best] if squared[best] > squared[key] + margin else None


def improve(table, options, key, start=None):
    new, old, seed = searched(key, start, options), table.get(key), str(options.seed)
    new["seconds"][seed] = round(new["seconds"][seed] + (old["seconds"].get(seed, 0) if old else 0), 1)
    table[key] = better_entry(old, new) if old else new
    write_file(options.folder / TABLE.name, table_text(table.values()))
    verdict = "a new record" if table[key]["code"] is new["code"] else ""
    print(key, f"{float(Record(new).squared):.6f}", Record(new).form, new["found_by"][-1], verdict, flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("entries", nargs="*", type=key_of, help='such as "7//2" or "4/3,5/2" (default: all)')
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--effort", type=float, default=1, help="at 1, a pass takes about seven minutes")
    parser.add_argument("--passes", type=int, help="default: no end")
    options = parser.parse_intermixed_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    own = options.folder / TABLE.name
    table = {Record(entry).parameters: entry for entry in read_entries(own if own.exists() else TABLE)}
    improved = partial(improve, table, options)
    for _ in itertools.islice(itertools.count(), options.passes):
        for key in options.entries or every_key():
            if key[0] > 1 or key not in table:  # on one mode, the first lattice is optimal
                improved(key)
                if rival := smaller_rival(key, table):
                    improved(key, rival)


if __name__ == "__main__":
    main()
