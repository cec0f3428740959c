"""Which nodes of different variables mean the same value: the same bin, colour or room."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from qdl.arrays import Bools, Ints, segment_sums
from qdl.search.state.layout.variables import Variables
from qdl.search.state.records import BLANK


def label_nodes(variables: Variables, forms: csr_array) -> Ints:
    """Nodes that sums tie together share a label, unless that puts two of a variable under one.

    Failing that, the label is the node's place in its variable. A lone choice has the label 0.
    """
    real = ~variables.blank[: len(variables.owners)]
    places = np.arange(len(real)) - variables.starts[variables.owners]
    places -= variables.blank[variables.starts[:-1]][variables.owners]
    labels = np.full(variables.node_count, BLANK)
    labels[: len(real)] = places
    grouped = real & (segment_sums(real, variables.starts) > 1)[variables.owners]
    nodes = np.flatnonzero(grouped)
    if len(nodes) == 0:
        return labels
    sums = csr_array(forms[:, nodes])
    owners, starts = variables.owners[nodes], np.asarray(sums.indptr, np.int64)
    repeats = np.append(False, np.diff(owners[sums.indices]) == 0)[: sums.nnz]
    repeats[starts[:-1][np.diff(starts) > 0]] = False
    across = segment_sums(repeats, starts) == 0
    for shortest in 2, 3:
        found = _classes(sums[np.flatnonzero(across & (np.diff(starts) >= shortest))], owners)
        if found is not None:
            # Classes are numbered by where their nodes stand, which is their natural order.
            place = np.bincount(found, places[nodes]) / np.bincount(found)
            labels[nodes] = np.argsort(np.argsort(place, kind="stable"))[found]
            break
    return labels


def _classes(sums: csr_array, owners: Ints) -> Ints | None:
    count = len(owners)
    leaders = np.repeat(sums.indices[sums.indptr[:-1]], np.diff(sums.indptr))
    graph = csr_array((np.ones(sums.nnz, bool), (leaders, sums.indices)), shape=(count, count))
    classes, found = connected_components(graph, directed=False)
    proper = len(np.unique(owners * classes + found)) == count
    lonely: Bools = np.bincount(found)[found] == 1
    return np.asarray(found, np.int64) if proper and lonely.mean() < 0.25 else None
