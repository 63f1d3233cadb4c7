"""Block Korkine–Zolotarev reduction (Schnorr and Euchner, 1994) in floats, with growing blocks.

Floats only choose a change of basis here, which the caller tests to be unimodular. So they cannot make a result wrong.
Row k of the matrix r holds vector k in the Gram–Schmidt frame, and row k of u holds it over the given basis.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from lca_exact.running.compiling import Loop
from lca_exact.search.enumeration import HITS, LEVEL, SPLIT, walk

Floats: TypeAlias = np.ndarray
Wholes: TypeAlias = np.ndarray  # of int64

_UNIT = 2.0**24  # of the integer form on which a block is enumerated
_LARGEST = 2**40  # for an entry of u; past it, the floats have lost their meaning


def _triangle(vectors: Floats, u: Wholes, r: Floats) -> None:
    """Fill r afresh, by the modified Gram–Schmidt process."""
    size, length = vectors.shape
    rest = np.zeros((size, length))
    for k in range(size):
        for j in range(size):
            for n in range(length):
                rest[k, n] += u[k, j] * vectors[j, n]
    for k in range(size):
        total = 0.0
        for n in range(length):
            total += rest[k, n] ** 2
        r[k, k] = max(math.sqrt(total), 1e-150)
        for j in range(k + 1, size):
            total = 0.0
            for n in range(length):
                total += rest[j, n] * rest[k, n]
            r[j, k], r[k, j] = total / r[k, k], 0.0
            for n in range(length):
                rest[j, n] -= r[j, k] / r[k, k] * rest[k, n]


def _subtract(r: Floats, u: Wholes, k: int, j: int, times: int) -> None:
    """Take a multiple of the earlier vector j off vector k."""
    for n in range(j + 1):
        r[k, n] -= times * r[j, n]
    for n in range(len(u)):
        u[k, n] -= times * u[j, n]


def _swap(r: Floats, u: Wholes, k: int) -> None:
    """Exchange the vectors k − 1 and k, and turn the frame so that r is triangular again."""
    for n in range(k + 1):
        r[k - 1, n], r[k, n] = r[k, n], r[k - 1, n]
    for n in range(len(u)):
        u[k - 1, n], u[k, n] = u[k, n], u[k - 1, n]
    length = math.sqrt(r[k - 1, k - 1] ** 2 + r[k - 1, k] ** 2)
    cosine, sine = r[k - 1, k - 1] / length, r[k - 1, k] / length
    for j in range(k - 1, len(r)):
        r[j, k - 1], r[j, k] = cosine * r[j, k - 1] + sine * r[j, k], sine * r[j, k - 1] - cosine * r[j, k]
    r[k - 1, k] = 0.0


def _lll(r: Floats, u: Wholes, start: int, end: int) -> None:
    """Reduce the vectors before `end`, of which those before `start` are reduced already."""
    k = max(start, 1)
    for _ in range(2000 * len(r) ** 2):  # ample, unless the floats have failed
        if k >= end:
            break
        for j in range(k - 1, -1, -1):
            if abs(r[k, j]) > 0.501 * r[j, j]:
                _subtract(r, u, k, j, math.floor(max(min(r[k, j] / r[j, j], 1e12), -1e12) + 0.5))
        if r[k, k] ** 2 + r[k, k - 1] ** 2 < 0.99 * r[k - 1, k - 1] ** 2:
            _swap(r, u, k)
            k = max(k - 1, 1)
        else:
            k += 1


def _shortest_in_block(r: Floats, start: int, size: int, best: Wholes) -> int:
    """Put in `best` a vector of the block that is shorter than its first, if a pruned walk finds one.

    Returns the nodes visited.
    """
    rows, scale = np.zeros(size * (size + 1), np.int64), _UNIT / r[start, start]
    for i in range(size):
        for j in range(i, size):  # a vector far longer than the first cannot be used anyway
            rows[i * (size + 1) + j] = int(max(min(r[start + j, start + i] * scale, 16 * _UNIT), -16 * _UNIT))
        rows[i * (size + 2)] = max(rows[i * (size + 2)], int(_UNIT / 64))
    ones, limits, stale = np.ones(size, np.int64), np.zeros(size, np.int64), np.zeros(size, np.int64)
    x, stride, above, found = limits.copy(), ones.copy(), limits.copy(), limits.copy()
    # A shortest vector is no multiple of 2, so its coefficients mod 2 serve as a label that is not zero.
    labels, control = np.zeros(size * size, np.int64), np.zeros(6, np.int64)
    for i in range(size):
        labels[i * (size + 1)], stale[i], best[i] = 1, i, 0
    control[LEVEL], control[SPLIT] = size - 1, -1
    tables, radius, nodes = (rows, ones, labels, ones + ones), 0.99 * _UNIT**2, 0
    state = (control, limits, x, stride, above, np.zeros(len(rows), np.int64), stale, found)
    while control[LEVEL] < size and nodes < 10**7:
        for i in range(size):
            limits[i] = int(radius * min(1.0, (size - i) / size + max(0.15, (30 - size) / 20)))
        nodes += walk(tables, state, 10**6, None)
        if control[HITS]:
            radius = 0.0
            for i in range(size):
                height = 0.0
                for j in range(i, size):
                    height += rows[i * (size + 1) + j] * found[j]
                best[i], radius = found[i], radius + 0.999 * height**2
    return nodes


def tour(vectors: Floats, u: Wholes, r: Floats, block: int) -> int:
    """LLL, and then one pass that makes each vector the shortest of its block. Returns a measure of the work."""
    size, work = len(u), 0
    _triangle(vectors, u, r)
    _lll(r, u, 0, size)
    x = np.zeros(size, np.int64)
    for start in range(size - 1 if block > 2 else 0):
        count = min(block, size - start)
        work += count * size + _shortest_in_block(r, start, count, x)
        for j in range(count - 1, 0, -1):  # Euclid's algorithm on the coefficients brings the vector to the front
            while x[j]:
                times = x[j - 1] // x[j]
                _subtract(r, u, start + j, start + j - 1, -times)
                x[j - 1], x[j] = x[j], x[j - 1] - times * x[j]
                _swap(r, u, start + j)
        _lll(r, u, start, min(start + count + 1, size))
    _lll(r, u, 0, size)
    return work


TOUR = Loop(tour, _triangle, _subtract, _swap, _lll, _shortest_in_block, walk)


def _expected_nodes(heights: Floats, radius: float) -> float:
    """The Gaussian heuristic for a search within this squared radius."""
    logs = np.cumsum(np.log(heights)[::-1])
    balls = [depth / 2 * math.log(math.pi * radius) - math.lgamma(depth / 2 + 1) for depth in range(1, len(logs) + 1)]
    return float(np.exp(np.minimum(balls - logs, 600)).sum())


def block_reduce(vectors: Floats, is_sought: Callable[[list[int]], bool], tick: Callable[[int], None]) -> Wholes | None:
    """An integer matrix whose rows combine these rows into a basis that is cheap to search, or None if floats fail.

    A row of such a matrix that `is_sought` bounds the search. Reduction goes on while it costs far
    less than the search that would follow, by counts and not by the clock, so the result is always the same.
    """
    size, run = len(vectors), TOUR.compiled()
    u, r = np.eye(size, dtype=np.int64), np.zeros((size, size))
    least_height = np.abs(np.diagonal(np.linalg.qr(vectors.T, "r"))).min()
    if np.abs(vectors).max() > 2**26 * least_height:  # too skewed for floats
        return None
    best, heights = None, np.full(size, 1e-9)  # the best u so far, and its Gram–Schmidt lengths
    radius, work, idle = math.inf, 0, 0  # `idle` counts the tours since the last gain
    for block in (2, *range(12, 2000, 2)):
        nodes = run(vectors, u, r, min(block, size, 60))
        work += nodes
        tick(nodes)
        if np.abs(u).max() > _LARGEST or not np.isfinite(r).all():
            break
        norms = (r * r).sum(axis=1)
        shorter = (k for k in np.argsort(norms) if norms[k] < 0.999 * radius and is_sought(u[k].tolist()))
        radius = min(radius, norms[next(shorter, norms.argmax())])
        before, after = _expected_nodes(heights, radius), _expected_nodes(np.diagonal(r), radius)
        idle = 0 if after < 0.98 * before else idle + 1
        if best is None or after < before:
            best, heights = u.copy(), np.diagonal(r).copy()
        if 5 * work > min(before, after) or idle > 12:
            break
    return best
