"""The peers' side of the benchmarks. It runs in a venv of its own: one job as JSON in, one result as JSON out."""

import importlib.metadata
import json
import sys
import time


def best_time(work, budget=1.0):
    """The least time of as many runs as fit in the budget, and at least one; and the last result."""
    times = []
    while sum(times) < budget and len(times) < 1000:
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def sage_matrix(rows):
    import sage.all__sagemath_modules  # noqa: F401
    from sage.matrix.constructor import matrix
    from sage.rings.integer_ring import ZZ

    return matrix(ZZ, rows)


def sage_form(rows):
    matrix = sage_matrix(rows)
    from sage.matrix.symplectic_basis import symplectic_basis_over_ZZ

    seconds, (_, change) = best_time(lambda: symplectic_basis_over_ZZ(matrix))
    return {"seconds": seconds, "bits": max(int(entry).bit_length() for entry in change.list())}


def sage_pfaffian(rows):
    matrix = sage_matrix(rows)
    seconds, value = best_time(lambda: matrix.__copy__().pfaffian(algorithm="bfl"))  # a copy has no cached value
    return {"seconds": seconds, "value": int(value)}


def pari_smith(rows):
    import cypari2

    pari = cypari2.Pari(sizemax=4 * 10**9)
    matrix = pari.matrix(len(rows), len(rows), [entry for row in rows for entry in row])
    return {"seconds": best_time(lambda: matrix.matsnf(1))[0]}


def fpylll_closest(job):
    """The least squared distance from a target to its lattice, by LLL and unpruned floating-point enumeration."""
    from fpylll import GSO, LLL, Enumeration, IntegerMatrix

    def work():
        found = []
        for basis, target in job:
            gso = GSO.Mat(LLL.reduction(IntegerMatrix.from_matrix(basis)), update=True)
            radius = sum(entry * entry for entry in target) + 0.01
            found.append(Enumeration(gso).enumerate(0, gso.d, radius, 0, target=gso.from_canonical(target))[0][0])
        return round(min(found))

    seconds, value = best_time(work)
    return {"seconds": seconds, "value": value}


def versions(_):
    return {name: importlib.metadata.version(name) for name in ("passagemath-modules", "passagemath-pari", "fpylll")}


if __name__ == "__main__":
    jobs = {job.__name__: job for job in (sage_form, sage_pfaffian, pari_smith, fpylll_closest, versions)}
    print(json.dumps(jobs[sys.argv[1]](json.load(sys.stdin))))
