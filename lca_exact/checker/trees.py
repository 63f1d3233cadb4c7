"""Visiting every node of a search tree, on several processes if it is large."""

import os
from collections import deque
from collections.abc import Callable
from typing import Any

Node = Any  # each search has nodes of its own, and this file never looks inside one
Expand = Callable[[Node], list[Node]]  # a node's children; it raises Refused at a node that refutes the claim
ALONE_UP_TO = 200_000
INHERITED: list[tuple[Expand, list[Node]]] = []  # forked processes find their work here, so nothing needs pickling


def visit(expand: Expand, stack: list[Node], most: int = -1) -> list[Node]:
    """Go depth first, through all nodes or at most so many. Returns the nodes that are still to be visited."""
    while stack and most:
        stack += expand(stack.pop())
        most -= 1
    return stack


def visit_inherited(place: tuple[int, int]) -> None:
    """In a forked process, visit one subtree of one search."""
    expand, nodes = INHERITED[place[0]]
    visit(expand, [nodes[place[1]]])


def visit_all(expand: Expand, roots: list[Node]) -> None:
    """Start alone, and if the tree proves large, deal out what is left of it to a process for each core."""
    pending = deque(visit(expand, roots, ALONE_UP_TO))
    if not pending:
        return
    import multiprocessing  # only now, as importing these takes longer than checking a small code
    from concurrent.futures import ProcessPoolExecutor

    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else 1
    if cores == 1 or multiprocessing.current_process().daemon:
        visit(expand, list(pending))
        return
    for _ in range(ALONE_UP_TO):  # breadth first, for many small subtrees
        if not 0 < len(pending) < 2000 * cores:
            break
        pending += expand(pending.popleft())
    INHERITED.append(work := (expand, list(pending)))
    number = next(n for n, entry in enumerate(INHERITED) if entry is work)
    pool = ProcessPoolExecutor(cores, multiprocessing.get_context("fork"))
    try:
        list(pool.map(visit_inherited, [(number, n) for n in range(len(pending))], chunksize=4))
    finally:
        pool.shutdown(cancel_futures=True)
        work[1].clear()
