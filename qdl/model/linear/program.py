"""Integer linear programs with exact coefficients."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array, vstack

from qdl.arrays import Bools, Ints

FREE = 2**63 - 1
"""The `high` of a row that has none; `-FREE` is the `low`."""


@dataclass(frozen=True, eq=False)
class Products:
    """At level `l`, `weights[l, k]` is paid when the bits `first[k]` and `second[k]` are both 1."""

    first: Ints
    second: Ints
    weights: Ints


@dataclass(frozen=True, eq=False)
class LinearProgram:
    """Minimise `costs @ x + constants`, level by level, where `low <= matrix @ x <= high`.

    Column `j` lies from 0 to `upper[j]`. The first are the bits of `nodes`, and of those the first
    are the constraint model's choices, in order.
    """

    nodes: Ints
    upper: Ints
    whole: Bools
    """Which columns must be integers. The others may be."""
    matrix: csr_array
    low: Ints
    high: Ints
    costs: Ints
    """Of shape (levels, columns)."""
    constants: Ints
    products: Products
    """Costs that are not linear yet."""

    @property
    def columns(self) -> int:
        return len(self.upper)

    def with_columns(self, upper: Ints, *, whole: bool = True) -> LinearProgram:
        """More columns, which cost nothing and are in no row."""
        old, shape = self.matrix, (len(self.low), self.columns + len(upper))
        return replace(
            self,
            upper=np.concatenate([self.upper, upper]),
            whole=np.concatenate([self.whole, np.full(len(upper), whole)]),
            matrix=csr_array((old.data, old.indices, old.indptr), shape),
            costs=np.pad(self.costs, ((0, 0), (0, len(upper)))),
        )

    def with_rows(
        self, matrix: csr_array, low: Ints | int = -FREE, high: Ints | int = FREE
    ) -> LinearProgram:
        count = matrix.shape[0]
        return replace(
            self,
            matrix=vstack([self.matrix, matrix], format="csr", dtype=np.int64),
            low=np.concatenate([self.low, np.broadcast_to(low, count)]),
            high=np.concatenate([self.high, np.broadcast_to(high, count)]),
        )

    def with_terms(
        self, *terms: tuple[Ints, Ints | int], low: Ints | int = -FREE, high: Ints | int = FREE
    ) -> LinearProgram:
        """More rows, all of one length. A term gives each row a column and a coefficient."""
        count = len(terms[0][0])
        columns = np.concatenate([column for column, _ in terms])
        values = np.concatenate([np.broadcast_to(value, count) for _, value in terms])
        places = np.tile(np.arange(count), len(terms)), columns
        matrix = csr_array((values, places), (count, self.columns))
        matrix.eliminate_zeros()
        return self.with_rows(matrix, low, high)

    def with_cost_at_most(self, level: int, cost: int) -> LinearProgram:
        row = csr_array(self.costs[level : level + 1])
        return self.with_rows(row, high=cost - int(self.constants[level]))

    def where(self, rows: Bools) -> LinearProgram:
        kept = np.flatnonzero(rows)
        return replace(self, matrix=self.matrix[kept], low=self.low[kept], high=self.high[kept])

    def one_sided(self) -> LinearProgram:
        """The same program with each row as an equation, or with one side only."""
        both = (self.low > -FREE) & (self.high < FREE) & (self.low != self.high)
        lower = replace(self, high=np.where(both, FREE, self.high))
        return lower.with_rows(self.where(both).matrix, high=self.high[both])

    def without_products(self) -> LinearProgram:
        """A column for each product: held up if it costs, and held down if it pays."""
        first, second, weights = self.products.first, self.products.second, self.products.weights
        both = self.columns + np.arange(len(first))
        costs, pays = (weights > 0).any(axis=0), (weights < 0).any(axis=0)
        program = self.with_columns(np.ones(len(first), np.int64))
        program = program.with_terms(
            (first[costs], 1), (second[costs], 1), (both[costs], -1), high=1
        )
        for factor in (first, second):
            program = program.with_terms((both[pays], 1), (factor[pays], -1), high=0)
        none = Products(first[:0], second[:0], weights[:, :0])
        return replace(program, costs=np.hstack([self.costs, weights]), products=none)
