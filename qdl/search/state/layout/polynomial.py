"""The cost of one level, in terms of the state's nodes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from qdl.arrays import Ints, reduce_rows
from qdl.model.costs import Costs
from qdl.search.state.layout.tables import Tables, tabulate
from qdl.search.state.layout.variables import Variables


@dataclass(frozen=True, eq=False)
class Polynomial:
    constant: int
    prices: Ints
    """For each node."""
    pairs: csr_array
    """Symmetric: the terms on two nodes that are in no table."""
    tables: Tables

    def least(self, variables: Variables) -> int:
        """No state costs less."""
        first_gate, tables = len(variables.owners), self.tables
        cheapest = reduce_rows(np.minimum, self.prices[:first_gate], variables.starts).sum()
        gates = np.minimum(self.prices[first_gate:], 0).sum()
        pairs = np.minimum(self.pairs.data, 0).sum() // 2
        cells = reduce_rows(np.minimum, tables.cells, tables.starts).sum()
        return int(self.constant + cheapest + gates + pairs + cells)


def expand(costs: Costs, variables: Variables) -> Polynomial:
    (a, s, x), (b, t, y) = variables.affine(costs.first), variables.affine(costs.second)
    weights, count = costs.weights, variables.node_count
    prices = np.zeros(count, np.int64)
    np.add.at(prices, x, weights * s * (b + t * (x == y)))
    np.add.at(prices, y, weights * t * a)
    together = (x != y) & (
        (variables.of_node[x] != variables.of_node[y]) | (variables.of_node[x] < 0)
    )
    kept = together & (s * t != 0)
    places = np.minimum(x, y)[kept], np.maximum(x, y)[kept]
    upper = csr_array(((weights * s * t)[kept], places), shape=(count, count)).tocoo()
    x, y = upper.row.astype(np.int64), upper.col.astype(np.int64)
    tables, tabled = tabulate(variables, x, y, upper.data)
    pairs = csr_array((upper.data[~tabled], (x[~tabled], y[~tabled])), shape=(count, count))
    constant = int((weights * a * b).sum() + costs.constants.sum())
    return Polynomial(constant, prices, csr_array(pairs + pairs.T), tables)
