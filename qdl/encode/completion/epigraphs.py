"""A cost that rises evenly with the largest of some sums is one binary integer above them all.

That is "minimise the largest load", overtime beyond a limit, and either side of a deviation.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from qdl.arrays import NONE, Bools, Ints, marks
from qdl.encode.completion.binary import binary_weights, spell
from qdl.encode.completion.demands import HARD, Demands
from qdl.encode.completion.network import OneWayNetwork
from qdl.encode.completion.order_encoding import OrderEncoding
from qdl.model.integers import subset_sums
from qdl.model.literals import literal_of, negate, node_of
from qdl.model.sums import Sums

_FEWEST = 4
"""A shorter order gains nothing in binary."""
_VALUES_A_STEP = 64
_LARGEST = 2**53


@dataclass(frozen=True, eq=False)
class Epigraph:
    """The least integer `m >= 0` for which each of `rows` holds once `rises * m` is added to it.

    It is the price of its order encoding, in `unit`s. Where the price stops rising before the sums
    do, the first step fails and bears that whole price, and `m` is 0.
    """

    order: OrderEncoding
    unit: int
    costs: Ints
    """What the failure of each step costs, in units."""
    rows: Sums
    slopes: Ints
    """What each sum of the order encoding is multiplied by in its row."""
    rises: Ints
    capped: bool
    bits: Ints
    """The literals of the new nodes that spell `m`."""
    weights: Ints

    def spelt(self, values: Bools) -> Bools:
        """From the earlier nodes, of shape (reads, nodes), to the new ones."""
        matrix, constants = self.rows.linear(values.shape[1])
        lacking = self.rows.bounds - constants - (matrix @ values.T).T
        least = (-(-lacking // self.rises)).max(axis=1, initial=0, keepdims=True)
        return spell(least * (least <= self.weights.sum()), 0 * self.weights, self.weights)

    def demands(self, prices: Demands) -> Demands:
        """Its rows, and its costs in place of `prices`, those of the steps."""
        order, count = self.order, len(self.rows)
        rows = self.rows.beside(Sums.table(self.bits, np.outer(self.rises, self.weights)))
        literals, costs = self.bits, self.unit * self.weights
        if self.capped:
            rows = rows.extended(np.full(count, negate(order.steps[0])), rows.bounds)
            literals = np.append(literals, negate(order.steps[0]))
            costs = np.append(costs, prices.costs.sum())
        sources, levels = (np.full(len(costs), c[0]) for c in (prices.sources, prices.levels))
        rows = rows.tidy()
        return Demands.join(
            [
                Demands.hard(rows, np.full(count, order.source)).where(rows.bounds > 0),
                Demands.soft(Sums.clauses(negate(literals)), sources, costs, levels),
            ]
        )


def encode_orders(
    network: OneWayNetwork, demands: Demands, orders: Sequence[OrderEncoding], *, binary: bool
) -> tuple[OneWayNetwork, Demands, list[Epigraph]]:
    """With rows over the steps, or with `binary` over epigraphs, in place of the steps' gates."""
    if not orders:
        return network, demands, []
    rows, size = demands.rows, 2 * network.size
    gate_of, kept = network.gate_of.copy(), network.kept.copy()
    steps = np.concatenate([order.steps for order in orders])
    gate_of[steps], kept[node_of(steps)] = -1, True
    network = replace(network, gate_of=gate_of)

    # Only a step that nothing but its price mentions can do without a spin.
    summed = [order.sums.literals for order in orders]
    wanted = network.wanted(np.concatenate([rows.literals, *summed]))
    inputs = network.definitions(np.flatnonzero(wanted & network.gated)).literals
    uses = np.bincount(node_of(np.concatenate([rows.literals, inputs, *summed])), minlength=size)
    gate_of[negate(steps[~wanted[negate(steps)]])] = -1  # a step may be false for no reason
    prices = np.flatnonzero((demands.levels != HARD) & (rows.sizes == 1))
    price_of = np.full(size, -1)
    price_of[rows.literals[rows.starts[prices]]] = prices

    epigraphs, added, dropped, first = [], [], [NONE], network.size
    for order in orders:
        own, epigraph = price_of[order.steps], None
        private = (own >= 0).all() and (uses[node_of(order.steps)] == 1).all()
        if binary and private and len(own) >= _FEWEST and np.ptp(demands.levels[own]) == 0:
            epigraph = _epigraph(order, demands.costs[own], first)
        if epigraph is None:
            added.append(order.demands())
            continue
        epigraphs.append(epigraph)
        dropped.append(own)
        added.append(epigraph.demands(demands.take(own)))
        first += len(epigraph.weights)
    network, _ = replace(network, gate_of=gate_of, kept=kept).with_bits(first - network.size)
    remaining = demands.where(~marks(len(demands), np.concatenate(dropped)))
    return network, Demands.join([remaining, *added]), epigraphs


def _epigraph(order: OrderEncoding, costs: Ints, first: int) -> Epigraph | None:
    """The epigraph, if the price follows a line, rounded up, over the values of each sum."""
    unit, sums = int(np.gcd.reduce(costs)), order.sums
    prices = np.append(np.cumsum(costs[::-1])[::-1], 0) // unit  # by the number of steps that hold
    lines = []
    for index, heights in enumerate(order.heights.T):
        weights = sums.weights[sums.starts[index] : sums.starts[index + 1]]
        values = subset_sums(weights, _VALUES_A_STEP * (1 + len(costs)))
        if values is None:
            values = np.unique(np.concatenate([[0, weights.sum()], heights, heights - 1]).clip(0))
        line = _line(values, prices[np.searchsorted(heights, values, "right")], int(prices[0]))
        if line is None:
            return None
        lines.append(line)
    slopes, rises, bounds = np.array(lines).T
    capped = bool((bounds > rises * prices[0]).any())
    rows = Sums(sums.starts, sums.literals, sums.weights * slopes[sums.owners], bounds)
    _, weights = binary_weights(prices[int(capped)][np.newaxis])
    bits = literal_of(first + np.arange(len(weights)))
    return Epigraph(order, unit, costs // unit, rows, slopes, rises, capped, bits, weights)


def _line(values: Ints, prices: Ints, top: int) -> tuple[int, int, int] | None:
    """`a`, `q` and `b` such that `ceil((b - a v) / q)`, kept within 0 and `top`, is `v`'s price."""
    if int(values[-1]) * top >= _LARGEST:
        return None
    # The least value at each price lies on the line, as a rule; at either end it may not.
    corners = np.flatnonzero(np.diff(prices, prepend=top + 1))
    if len(corners) < 2:
        return None
    runs, falls = np.diff(values[corners]), -np.diff(prices[corners])
    middle = np.argsort(falls / runs, kind="stable")[len(runs) // 2]
    a, q = np.array([falls[middle], runs[middle]]) // np.gcd(falls[middle], runs[middle])
    b = (a * values + q * (prices - 1) + 1)[prices > 0].max()
    fits = (np.clip(-((a * values - b) // q), 0, top) == prices).all()
    return (int(a), int(q), int(b)) if fits else None
