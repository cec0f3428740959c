"""Costs on the thresholds of a sum that add up to a multiple of it are costs on its literals.

Those that add up to a multiple of its square are costs on pairs of them.
"""

from __future__ import annotations

import numpy as np

from qdl.arrays import Ints, owners_of, pack, run_starts
from qdl.model.circuit import Circuit
from qdl.model.costs import Costs
from qdl.model.edits import move_costs
from qdl.model.literals import TRUE, negate
from qdl.model.proof.lemmas import order_literals, prove_order
from qdl.model.proof.log import Log
from qdl.model.sums import Sums

_LARGEST = 2**60


def totals(circuit: Circuit) -> Circuit | None:
    costs = circuit.costs
    if len(costs) == 0 or not (integers := circuit.integers):
        return None
    denied = integers.places[costs.first] < 0
    places = integers.places[negate(costs.first, denied)]
    charged = np.flatnonzero((places >= 0) & (costs.second == TRUE))
    keys = pack(integers.owners[places[charged]], costs.levels[charged])
    order = np.argsort(keys, kind="stable")
    starts = np.append(np.flatnonzero(run_starts(keys[order])), len(order))

    dropped, added, summed = [], [], []
    for run in np.flatnonzero(np.diff(starts) > 1).tolist():
        mine = charged[order[starts[run] : starts[run + 1]]]
        integer = int(integers.owners[places[mine[0]]])
        values = integers.values(integer)
        if values is None or not 1 < len(values) <= len(mine) + 2:
            continue
        # What each value costs: `x < k` is 1 less `x >= k`.
        steps, weights = np.zeros(len(values) + 1, np.int64), costs.weights[mine]
        reached = np.searchsorted(values, integers.thresholds[places[mine]])
        np.add.at(steps, reached, np.where(denied[mine], -weights, weights))
        prices = np.cumsum(steps[:-1]) + weights[denied[mine]].sum()
        sum_ = integers.sums.take(np.array([integer]))
        if (polynomial := _fit(values.tolist(), prices.tolist(), int(sum_.totals[0]))) is not None:
            dropped.append(mine)
            added.append(_expand(sum_, polynomial, costs, int(mine[0])))
            summed.append(integer)
    if not dropped:
        return None

    def justify(log: Log, rows: Sums) -> Ints:
        prove_order(log.closing, integers, np.array(summed))
        return log.claim(rows, cases=order_literals(integers, np.array(summed * 2)))

    sets, owners = owners_of(dropped), owners_of(added)
    return move_costs(circuit, np.concatenate(dropped), Costs.join(added), owners, sets, justify)


def _fit(values: list[int], prices: list[int], total: int) -> tuple[int, int, int] | None:
    """Integers `a`, `b` and `c` such that each value `v` has the price `a + b*v + c*v*v`."""
    (u, v), (p, q) = values[:2], prices[:2]
    slope, c = (q - p) // (v - u), 0
    if len(values) > 2:
        c = ((prices[2] - q) // (values[2] - v) - slope) // (values[2] - u)
    b = slope - c * (u + v)
    a = p - b * u - c * u * u
    if abs(a) + abs(b) * total + abs(c) * total**2 > _LARGEST:
        return None
    fits = all(a + (b + c * x) * x == price for x, price in zip(values, prices, strict=True))
    return (a, b, c) if fits else None


def _expand(sum_: Sums, polynomial: tuple[int, int, int], costs: Costs, like: int) -> Costs:
    """The polynomial of a sum, at the level and with the origin of the term `like`."""
    (a, b, c), literals, weights = polynomial, sum_.literals, sum_.weights
    one, other = sum_.pairs() if c else (literals[:0], literals[:0])
    first: Ints = np.concatenate([[TRUE], literals, literals[one]])
    return Costs(
        first=first,
        second=np.append(np.full(1 + len(literals), TRUE), literals[other]),
        weights=np.concatenate(
            [[a], (b + c * weights) * weights, 2 * c * weights[one] * weights[other]]
        ),
        levels=np.full(len(first), costs.levels[like]),
        origins=np.full(len(first), costs.origins[like]),
        constants=costs.constants,
    )
