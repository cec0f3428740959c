"""Cycles, order and depth in a graph of nodes."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from qdl.arrays import Bools, Ints, ranges
from qdl.ground.components import dependency_graph, strong_components


def components(size: int, sources: Ints, targets: Ints) -> tuple[Ints, Bools]:
    """Each node's strong component, numbered so that edges lead upwards, and if it is a cycle."""
    labels, _ = strong_components(dependency_graph(size, sources, targets))
    cyclic = np.bincount(labels)[labels] > 1
    cyclic[sources[sources == targets]] = True
    return labels, cyclic


def cycle_labels(size: int, sources: Ints, targets: Ints) -> Ints:
    """Each node's strong component, or -1 if it lies on no cycle."""
    labels, cyclic = components(size, sources, targets)
    return np.where(cyclic, labels, -1)


def reachable(starts: Ints, successors: Ints, roots: Ints) -> Bools:
    """What the roots lead to. Node `n` has the `successors[starts[n]:starts[n + 1]]`."""
    size = len(starts) - 1
    targets = np.concatenate([successors, roots], dtype=np.int32)
    pointers = np.append(starts, len(targets)).astype(np.int32)
    graph = csr_array((np.ones(len(targets)), targets, pointers), shape=(size + 1, size + 1))
    reached = np.zeros(size + 1, bool)
    reached[breadth_first_order(graph, size, return_predecessors=False)] = True
    return reached[:size]


def depths(size: int, sources: Ints, targets: Ints) -> Ints:
    """The length of the longest path into each node of an acyclic graph."""
    graph = dependency_graph(size, sources, targets)
    starts, successors = graph.indptr.astype(np.int64), graph.indices
    waiting = np.bincount(successors, minlength=size)
    depth, level = np.zeros(size, np.int64), 0
    frontier = np.flatnonzero(waiting == 0)
    while len(frontier):
        depth[frontier], level = level, level + 1
        reached = successors[ranges(starts[frontier], starts[frontier + 1] - starts[frontier])]
        np.subtract.at(waiting, reached, 1)
        frontier = np.unique(reached[waiting[reached] == 0])
    return depth
