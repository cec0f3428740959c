"""Acyclicity: where a closure only forbids cycles, an arc puts its tail before its head instead.

The closure then needs no spins, and decoding computes it.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from qdl.arrays import NONE, Bools, Ints
from qdl.encode.completion.demands import Demands
from qdl.encode.completion.network import OneWayNetwork
from qdl.encode.completion.ranks import Ranking, rank_pairs
from qdl.model.closures import Closure, find_closures
from qdl.model.constraints import ConstraintModel
from qdl.model.literals import is_negative, node_of
from qdl.model.sums import Sums


@dataclass(frozen=True, eq=False)
class VertexOrder:
    """An order on the vertices of a closure. Its ranking knows them by their diagonal nodes."""

    closure: Closure
    ranking: Ranking
    before: Ints
    """For each arc, the literal that puts its tail before its head."""

    @property
    def rows(self) -> Sums:
        """For each arc, the clause that it is absent or in order."""
        return self.closure.arcs.negated().extended(self.before)

    @property
    def bits(self) -> tuple[Ints, Ints, Ints]:
        """The nodes of the order, and the two vertices of each: the earlier if it is true first."""
        diagonal, (bits, *ends) = self.closure.pairs.diagonal(), self.ranking.order.T
        ascending = np.argsort(diagonal)
        lower, upper = ascending[np.searchsorted(diagonal, ends, sorter=ascending)]
        return bits, lower, upper

    def settle(self, values: Bools) -> None:
        """A vertex comes later the more vertices reach it, and first if its condition fails."""
        pairs = self.closure.pairs
        reaching = values[:, pairs] | np.eye(len(pairs), dtype=bool)
        places = reaching.sum(axis=1) * self.closure.vertices.hold(values)
        bits, lower, upper = self.bits
        values[:, bits] = places[:, lower] <= places[:, upper]


def order_vertices(
    model: ConstraintModel, network: OneWayNetwork, required: Demands
) -> tuple[OneWayNetwork, Demands, list[VertexOrder]]:
    """Replace the rows that forbid a closure's diagonal, wherever an order takes fewer spins."""
    rows, orders = required.rows, list[VertexOrder]()
    if model.definitions.loops.max(initial=-1) < 0:
        return network, required, orders
    nodes = node_of(rows.literals)
    denies = (
        rows.is_conjunction[rows.owners] & is_negative(rows.literals) & (model.loops[nodes] >= 0)
    )
    if len(forbidden := np.unique(nodes[denies])) < 2:
        return network, required, orders

    read = np.concatenate([nodes[~denies], node_of(model.costs.first), node_of(model.costs.second)])
    cut_nodes, sources = network.cut_nodes(model.loops >= 0), np.zeros(model.size, np.int64)
    cut_nodes[forbidden], sources[nodes[denies]] = False, required.sources[rows.owners[denies]]
    for closure in find_closures(model, forbidden, read):
        order = _ordered(closure, network, sources)
        slack = np.frexp(np.maximum(order.rows.sizes - 1, 1))[1] - 1
        spins = order.ranking.bits + slack.sum()
        if not order.ranking.comparators and spins < cut_nodes[closure.nodes].sum():
            network, _ = network.with_bits(order.ranking.bits)
            orders.append(order)

    diagonal = np.concatenate([NONE, *(it.closure.pairs.diagonal() for it in orders)])
    gone = np.isin(nodes, diagonal)
    left = replace(rows.keeping(~gone), bounds=rows.bounds - rows.weigh(gone))
    parts = [replace(required, rows=left).where((left.sizes > 0) | (rows.sizes == 0))]
    for order in orders:
        heads = order.closure.pairs.diagonal()[order.closure.heads]
        arcs = Demands.hard(order.rows.tidy(), sources[heads])
        parts.append(arcs.where(arcs.rows.bounds > 0))
    return network, Demands.join(parts), orders


def _ordered(closure: Closure, network: OneWayNetwork, sources: Ints) -> VertexOrder:
    """`sources` has that of the row which forbids each diagonal node."""
    diagonal, ranked = closure.pairs.diagonal(), np.full(network.size, -1)
    ranked[diagonal] = 0
    ends = diagonal[closure.tails], diagonal[closure.heads]
    ranking, before = rank_pairs(network, *ends, ranked, binary=True)
    ranking.demands = [
        replace(it, sources=np.full(len(it), sources[diagonal[0]])) for it in ranking.demands
    ]
    return VertexOrder(closure, ranking, before)
