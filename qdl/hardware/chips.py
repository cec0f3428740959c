"""A chip: its working qubits, their couplers, and its ranges."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from qdl.arrays import Floats, Ints, distinct_rows
from qdl.errors import LimitError, QdlError
from qdl.hardware.lattices import MAX_QUBITS, SHIPPED, Lattice
from qdl.hardware.ranges import Ranges

if TYPE_CHECKING:
    import networkx as nx


@dataclass(frozen=True, eq=False, repr=False)
class Chip:
    """A working graph. Qubits keep the numbers that the device gives them."""

    name: str
    qubits: Ints
    """Sorted."""
    couplers: Ints
    """Sorted pairs of qubits, the lower first: (couplers, 2)."""
    lattice: Lattice | None
    """The flawless chip that this is a part of, if there is one."""
    ranges: Ranges

    @classmethod
    def of(cls, name: str, qubits: Ints, couplers: Ints, lattice: Lattice | None = None) -> Chip:
        """The chip with these couplers, their ends, and `qubits`. A lattice is recognised."""
        qubits = np.union1d(qubits, couplers)
        if not len(qubits):
            raise QdlError("the working graph has no qubit")
        if len(qubits) > MAX_QUBITS:
            raise LimitError(f"a chip has at most {MAX_QUBITS:,} qubits, not {len(qubits):,}")
        if len(loops := couplers[couplers[:, 0] == couplers[:, 1], 0]):
            raise QdlError(f"the working graph couples qubit {loops[0]} to itself")
        couplers = distinct_rows(np.sort(couplers, axis=1))
        if lattice is None:
            # A large part of a lattice is that lattice with flaws. A small part is chance.
            holders = filter(None, (Lattice.holding(kind, couplers, qubits) for kind in SHIPPED))
            lattice = next((it for it in holders if 2 * len(couplers) > it.graph.size()), None)
        elif stray := lattice.lacks(couplers, qubits):
            raise QdlError(f"the working graph has {stray}, which {lattice} lacks")
        return cls(name, qubits, couplers, lattice, lattice.ranges if lattice else Ranges())

    @property
    def flawless(self) -> bool:
        """Whether this is a whole lattice, which its name alone describes."""
        if self.lattice is None or self.ranges != self.lattice.ranges:
            return False
        whole = self.lattice.graph
        return (len(self.qubits), len(self.couplers)) == (len(whole), whole.size())

    @cached_property
    def graph(self) -> nx.Graph:
        return graph_of(self.qubits.tolist(), self.couplers.tolist())

    @cached_property
    def max_degree(self) -> int:
        return int(np.unique(self.couplers, return_counts=True)[1].max(initial=0))

    @cached_property
    def positions(self) -> Floats:
        """A place in the plane for each qubit, near those of its neighbours: (qubits, 2)."""
        if self.lattice:
            return self.lattice.positions(self.qubits)
        from scipy.sparse.csgraph import dijkstra

        from qdl.ground.components import dependency_graph

        # Distances to a few far-flung qubits, projected on their two main axes.
        size = len(self.qubits)
        links = dependency_graph(size, *np.searchsorted(self.qubits, self.couplers).T)
        distances = [np.full(size, np.inf)]
        for _ in range(12):
            farthest = int(np.min(distances, axis=0).argmax())
            distances.append(dijkstra(links, directed=False, indices=farthest, unweighted=True))
        table = np.array(distances[1:]).T
        table = np.minimum(table, table[np.isfinite(table)].max() + 1)
        table -= table.mean(axis=0)
        axes = np.linalg.eigh(table.T @ table)[1][:, :-3:-1]
        return np.asarray((table @ axes).round(6))

    def positions_of(self, qubits: Ints) -> Floats:
        return self.positions[np.searchsorted(self.qubits, qubits)]

    def couplers_among(self, qubits: Ints) -> Ints:
        return self.couplers[np.isin(self.couplers, qubits).all(axis=1)]

    def without(self, taken: Collection[int]) -> Ints:
        """The qubits that are left."""
        return np.setdiff1d(self.qubits, np.fromiter(taken, np.int64))

    def __getstate__(self) -> dict[str, Any]:
        """A worker gets the arrays, and builds the graph if it needs it."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def __repr__(self) -> str:
        return f"<chip {self.name}: {len(self.qubits)} qubits, {len(self.couplers)} couplers>"


def graph_of(nodes: Iterable[int], edges: Iterable[Iterable[int]]) -> nx.Graph:
    """A graph that keeps its lone nodes, and the order in which all were given."""
    import networkx as nx

    graph = nx.Graph()
    graph.add_nodes_from(nodes)
    graph.add_edges_from(edges)
    return graph
