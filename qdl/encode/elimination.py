"""Eliminating a graph's vertices by least degree, which makes it chordal."""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Iterator

from qdl.arrays import Ints


def eliminate(lower: Ints, upper: Ints) -> Iterator[tuple[int, set[int]]]:
    """Each vertex with the neighbours that it leaves as a clique. Stop early if those grow."""
    neighbours: dict[int, set[int]] = defaultdict(set)
    for one, other in zip(lower.tolist(), upper.tolist(), strict=True):
        neighbours[one].add(other)
        neighbours[other].add(one)
    queue = sorted((len(around), vertex) for vertex, around in neighbours.items())
    while queue:
        degree, vertex = heapq.heappop(queue)
        if vertex not in neighbours or degree != len(neighbours[vertex]):
            continue
        around = neighbours.pop(vertex)
        yield vertex, around
        for other in around:
            neighbours[other] |= around
            neighbours[other] -= {vertex, other}
            heapq.heappush(queue, (len(neighbours[other]), other))
