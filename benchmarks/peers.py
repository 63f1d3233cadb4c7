"""The peers' side of the benchmarks. It runs in a venv of its own: one job as JSON in, one result as JSON out."""

import importlib.metadata
import json
import math
import sys
import time


def mean_best_time(work, inputs):
    """The mean of each input's best time, and the results. Passes alternate, so a busy spell hits all inputs alike."""
    best, results, start = [math.inf] * len(inputs), [None] * len(inputs), time.perf_counter()
    while time.perf_counter() - start < 3:
        for n, value in enumerate(inputs):
            began = time.perf_counter()
            results[n] = work(value)
            best[n] = min(best[n], time.perf_counter() - began)
    return sum(best) / len(best), results


def best_time(work):
    seconds, [result] = mean_best_time(lambda _: work(), [None])
    return seconds, result


def sage_matrix(rows):
    import sage.all__sagemath_modules  # noqa: F401
    from sage.matrix.constructor import matrix
    from sage.rings.integer_ring import ZZ

    return matrix(ZZ, rows)


def sage_form(samples):
    matrices = list(map(sage_matrix, samples))
    from sage.matrix.symplectic_basis import symplectic_basis_over_ZZ

    seconds, results = mean_best_time(symplectic_basis_over_ZZ, matrices)
    return {
        "seconds": seconds,
        "bits": max(int(entry).bit_length() for _, change in results for entry in change.list()),
    }


def sage_pfaffian(rows):
    matrix = sage_matrix(rows)
    seconds, value = best_time(lambda: matrix.__copy__().pfaffian(algorithm="bfl"))  # a copy has no cached value
    return {"seconds": seconds, "value": int(value)}


def pari_smith(rows):
    import cypari2

    pari = cypari2.Pari(size=10**9, sizemax=4 * 10**9)
    pari.default("threadsize", 10**9)
    matrix = pari.matrix(len(rows), len(rows), [entry for row in rows for entry in row])
    return {"seconds": best_time(lambda: matrix.matsnf(1))[0]}


def fpylll_shortest(rows):
    """The least squared length in a lattice, by LLL, BKZ-20 and unpruned floating-point enumeration."""
    from fpylll import BKZ, GSO, LLL, Enumeration, IntegerMatrix

    start = time.perf_counter()
    basis = BKZ.reduction(LLL.reduction(IntegerMatrix.from_matrix(rows)), BKZ.Param(block_size=20))
    gso = GSO.Mat(basis, update=True)
    value = Enumeration(gso).enumerate(0, gso.d, gso.get_r(0, 0) + 0.01, 0)[0][0]
    return {"seconds": time.perf_counter() - start, "value": round(value)}


def fpylll_decode(job):
    """The squared distances from many targets to one lattice. Only the searches are timed, by their CPU time."""
    from fpylll import GSO, LLL, Enumeration, IntegerMatrix

    gso = GSO.Mat(LLL.reduction(IntegerMatrix.from_matrix(job["basis"])), update=True)
    searches = [(1.001 * math.hypot(*target) ** 2, gso.from_canonical(target)) for target in job["targets"]]
    best = math.inf
    for _ in range(5):
        start = time.process_time()
        norms = [Enumeration(gso).enumerate(0, gso.d, radius, 0, target=target)[0][0] for radius, target in searches]
        best = min(best, time.process_time() - start)
    return {"seconds": best, "norms": norms}


def versions(_):
    installed = {package.name: package.version for package in importlib.metadata.distributions()}
    return {name: installed.get(name) for name in ("passagemath-modules", "passagemath-pari", "fpylll")}


if __name__ == "__main__":
    jobs = {
        job.__name__: job for job in (sage_form, sage_pfaffian, pari_smith, fpylll_shortest, fpylll_decode, versions)
    }
    print(json.dumps(jobs[sys.argv[1]](json.load(sys.stdin))))
