"""How soon `optimize` reaches the best published values, over several seeds. It never reads the table of records."""

import argparse
import statistics
import time

from harness import row, seconds, table

from lca_exact import optimize

# The modes, the qudits, and the squared distance of a qubit. Those of GKP codes are from arXiv:2303.04702.
TARGETS = [(2, [], 1), (3, [], 1.139453), (4, [], 1.313705), (2, [5], 3.06)]
LIMIT = 60


def time_to_reach(modes, qudits, target, seed):
    """CPU seconds on one core, up to the exact code and its proof. None if the proven distance falls short."""

    def is_there(state):
        return state.squared > target - 1e-12

    began = time.process_time()
    best = optimize(modes, qudits, 2, seed=seed, time_limit=LIMIT, progress=is_there, threads=1)
    return time.process_time() - began if float(best.distance.low) >= target else None


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=20)
    seeds = range(parser.parse_args().seeds)
    optimize(2, [], 2, steps=2, threads=1)  # loads the compiled loops
    table("modes", "qudits", "target", "seeds that reach it", "median", "slowest")
    for modes, qudits, target in TARGETS:
        times = [took for seed in seeds if (took := time_to_reach(modes, qudits, target, seed)) is not None]
        spread = [seconds(statistics.median(times)), seconds(max(times))] if times else ["", ""]
        row(modes, ",".join(map(str, qudits)) or "none", str(target), f"{len(times)} of {len(seeds)}", *spread)


if __name__ == "__main__":
    main()
