"""The dependency graph of a ground program, and its components."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from qdl.arrays import Ints

if TYPE_CHECKING:
    from scipy.sparse import csr_array


def dependency_graph(size: int, sources: Ints, targets: Ints) -> csr_array:
    """A Boolean adjacency matrix; edges may repeat."""
    from scipy.sparse import csr_array

    ends = (sources.astype(np.int32), targets.astype(np.int32))
    return csr_array((np.ones(len(sources), bool), ends), shape=(size, size))


def weak_components(graph: csr_array) -> Ints:
    """The component of each node, with directions ignored."""
    from scipy.sparse.csgraph import connected_components

    return np.asarray(connected_components(graph, connection="weak")[1], np.int64)


def strong_components(graph: csr_array) -> tuple[Ints, csr_array]:
    """The component of each node, and the graph of components, whose edges all lead upwards."""
    from scipy.sparse.csgraph import connected_components

    count, labels = connected_components(graph, connection="strong")
    # A depth-first search finishes a component after all that it feeds.
    component = (count - 1 - labels).astype(np.int64)
    edges = graph.tocoo()
    sources, targets = component[edges.row], component[edges.col]
    if (sources > targets).any():
        raise AssertionError("SciPy no longer numbers strong components in topological order")
    between = sources != targets
    return component, dependency_graph(count, sources[between], targets[between])
