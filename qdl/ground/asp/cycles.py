"""The cycles of a program's positive dependency graph."""

from __future__ import annotations

import numpy as np

from qdl.arrays import Ints
from qdl.ground.asp.rules import Bodies
from qdl.ground.components import dependency_graph, strong_components


def positive_components(size: int, heads: Ints, head_bodies: Ints, bodies: Bodies) -> Ints:
    """Label the atoms by strongly connected component, with -1 for those on no cycle.

    `heads[i]` is an atom that the body `head_bodies[i]` supports.
    """
    supporting = np.zeros(len(bodies), bool)  # the bodies of constraints lie on no cycle
    supporting[head_bodies] = True
    positive = ~bodies.negated & np.repeat(supporting, bodies.sizes)
    atoms, owners = bodies.atoms[positive], bodies.owners[positive]
    # The grounder writes an acyclic program so that an atom's rules precede its uses.
    last_support = np.full(size, -1)
    np.maximum.at(last_support, heads, head_bodies)
    if (last_support[atoms] < owners).all():
        return np.full(size, -1)

    # Bodies are nodes too, so the graph is linear in the program and has no loop of one node.
    node_of, nodes = size - 1 + np.cumsum(supporting), size + int(supporting.sum())
    edges = np.append(atoms, node_of[head_bodies]), np.append(node_of[owners], heads)
    labels, _ = strong_components(dependency_graph(nodes, *edges))
    cyclic = np.bincount(labels)[labels[:size]] > 1
    components = np.full(size, -1)
    components[cyclic] = np.unique(labels[:size][cyclic], return_inverse=True)[1]
    return components
