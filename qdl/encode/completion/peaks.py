"""A staircase whose cost rises evenly with its sums is one integer in binary: the largest of them.

That is "minimise the largest load", overtime beyond a limit, and either side of a deviation.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from qdl.arrays import NONE, Bools, Ints, marks
from qdl.encode.completion.circuit import Circuit
from qdl.encode.completion.demands import HARD, Demands
from qdl.encode.completion.integers import binary_weights, spell
from qdl.encode.completion.staircases import Staircase
from qdl.model.integers import subset_sums
from qdl.model.sums import Sums

_FEWEST = 4
"""A shorter staircase gains nothing in binary."""
_VALUES_A_STEP = 64
_LARGEST = 2**53


@dataclass(frozen=True, eq=False)
class Peak:
    """The least integer `m >= 0` for which each of `rows` holds once `rises * m` is added to it.

    It is the price of its staircase, in `unit`s. Where the price stops rising before the sums do,
    the first step fails and bears that whole price, and `m` is 0.
    """

    staircase: Staircase
    unit: int
    rows: Sums
    rises: Ints
    capped: bool
    first: int
    """The node of the first bit."""
    weights: Ints

    def bits(self, values: Bools) -> Bools:
        """From the earlier nodes, of shape (reads, nodes), to the new ones."""
        matrix, constants = self.rows.linear(values.shape[1])
        lacking = self.rows.bounds - constants - (matrix @ values.T).T
        least = (-(-lacking // self.rises)).max(axis=1, initial=0, keepdims=True)
        return spell(least * (least <= self.weights.sum()), 0 * self.weights, self.weights)

    def demands(self, prices: Demands) -> Demands:
        """Its rows, and its costs in place of `prices`, those of the steps."""
        staircase, count = self.staircase, len(self.rows)
        literals = 2 * (self.first + np.arange(len(self.weights)))
        digits = Sums.clauses(*np.tile(literals, (count, 1)).T)
        rows = self.rows.beside(replace(digits, weights=np.outer(self.rises, self.weights).ravel()))
        costs = self.unit * self.weights
        if self.capped:
            rows = rows.extended(np.full(count, staircase.steps[0] ^ 1), rows.bounds)
            literals = np.append(literals, staircase.steps[0] ^ 1)
            costs = np.append(costs, prices.costs.sum())
        sources, levels = (np.full(len(costs), c[0]) for c in (prices.sources, prices.levels))
        rows = rows.tidy()
        return Demands.join(
            [
                Demands.hard(rows, np.full(count, staircase.source)).where(rows.bounds > 0),
                Demands.soft(Sums.clauses(literals ^ 1), sources, costs, levels),
            ]
        )


def climb(
    circuit: Circuit, demands: Demands, staircases: Sequence[Staircase], *, binary: bool
) -> tuple[Circuit, Demands, list[Peak]]:
    """With rows over the steps, or with `binary` over peaks, in place of the steps' gates."""
    if not staircases:
        return circuit, demands, []
    rows, size = demands.rows, 2 * circuit.size
    gate_of, kept = circuit.gate_of.copy(), circuit.kept.copy()
    steps = np.concatenate([staircase.steps for staircase in staircases])
    gate_of[steps], kept[steps >> 1] = -1, True
    circuit = replace(circuit, gate_of=gate_of)

    # Only a step that nothing but its price mentions can do without a spin.
    summed = [staircase.sums.literals for staircase in staircases]
    wanted = circuit.wanted(np.concatenate([rows.literals, *summed]))
    inputs = circuit.definitions(np.flatnonzero(wanted & circuit.gated)).literals
    uses = np.bincount(np.concatenate([rows.literals, inputs, *summed]) >> 1, minlength=size)
    gate_of[steps[~wanted[steps ^ 1]] ^ 1] = -1  # a step may be false for no reason
    prices = np.flatnonzero((demands.levels != HARD) & (rows.sizes == 1))
    price_of = np.full(size, -1)
    price_of[rows.literals[rows.starts[prices]]] = prices

    peaks, added, dropped, first = [], [], [NONE], circuit.size
    for staircase in staircases:
        own, peak = price_of[staircase.steps], None
        private = (own >= 0).all() and (uses[staircase.steps >> 1] == 1).all()
        if binary and private and len(own) >= _FEWEST and np.ptp(demands.levels[own]) == 0:
            peak = _peak(staircase, demands.costs[own], first)
        if peak is None:
            added.append(staircase.demands())
            continue
        peaks.append(peak)
        dropped.append(own)
        added.append(peak.demands(demands.take(own)))
        first += len(peak.weights)
    circuit, _ = replace(circuit, gate_of=gate_of, kept=kept).with_bits(first - circuit.size)
    remaining = demands.where(~marks(len(demands), np.concatenate(dropped)))
    return circuit, Demands.join([remaining, *added]), peaks


def _peak(staircase: Staircase, costs: Ints, first: int) -> Peak | None:
    """The peak, if the price follows a line, rounded up, over the values of each sum."""
    unit, sums = int(np.gcd.reduce(costs)), staircase.sums
    prices = np.append(np.cumsum(costs[::-1])[::-1], 0) // unit  # by the number of steps that hold
    lines = []
    for index, heights in enumerate(staircase.heights.T):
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
    return Peak(staircase, unit, rows, rises, capped, first, weights)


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
