"""Connected parts of a hypergraph, and an order of its vertices that few edges straddle."""

from __future__ import annotations

from collections.abc import Iterable, Sequence


def connected_parts(count: int, edges: Iterable[Iterable[int]]) -> list[list[int]]:
    """The vertices 0, …, count − 1 in sorted parts, where each edge joins all of its vertices."""
    parts = [[vertex] for vertex in range(count)]
    for edge in edges:
        largest: list[int] = []
        for vertex in edge:
            if (part := parts[vertex]) is not largest:
                part, largest = (largest, part) if len(largest) < len(part) else (part, largest)
                largest += part
                for other in part:
                    parts[other] = largest
        if len(largest) == count:
            break
    return sorted(sorted(part) for part in {id(part): part for part in parts}.values())


def cut_widths(order: Sequence[int], edges: Sequence[Sequence[int]]) -> list[int]:
    """For each vertex in this order, how many edges have a vertex up to it and one after it."""
    place = {vertex: n for n, vertex in enumerate(order)}
    widths = [0] * (len(order) + 1)
    for edge in edges:
        places = [place[vertex] for vertex in edge]
        widths[min(places)] += 1
        widths[max(places)] -= 1
    for n in range(len(order)):
        widths[n + 1] += widths[n]
    return widths[:-1]


def _greedy_order(start: int, edges: Sequence[Sequence[int]], edges_at: dict[int, list[int]]) -> list[int]:
    """Take next the vertex that opens the fewest edges less those that it closes; among those, the longest waiting."""
    left, order = [len(edge) for edge in edges], []
    waiting, unseen = {start: None}, dict.fromkeys(edges_at)
    del unseen[start]

    def growth(vertex: int) -> int:
        return sum((left[e] == len(edges[e])) - (left[e] == 1) for e in edges_at[vertex])

    while waiting or unseen:
        waiting = waiting or dict([unseen.popitem()])
        order.append(vertex := min(waiting, key=growth))
        del waiting[vertex]
        for e in edges_at[vertex]:
            left[e] -= 1
            waiting |= {other: unseen.pop(other) for other in edges[e] if other in unseen}
    return order


def narrow_order(vertices: Sequence[int], edges: Sequence[Sequence[int]], tries: int = 8) -> list[int]:
    """The narrowest of a few orders: the given one, and greedy ones that each start where an earlier one ended."""
    edges_at: dict[int, list[int]] = {vertex: [] for vertex in vertices}
    for e, edge in enumerate(edges):
        for vertex in edge:
            edges_at[vertex].append(e)
    orders = [list(vertices)]
    outer = sorted(vertices, key=lambda vertex: len(edges_at[vertex]))
    for n in range(min(tries, len(vertices))):
        orders.append(_greedy_order(orders[-1][-1] if n % 2 else outer[n // 2], edges, edges_at))
    return min(orders, key=lambda order: sum(1 << width for width in cut_widths(order, edges)))
