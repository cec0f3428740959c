"""A window as a quadratic model, with one bit for each move and no slack."""

from __future__ import annotations

import numpy as np

from qdl.arrays import Bools, Floats, Ints
from qdl.search.strategies.windows.bits import Table
from qdl.search.strategies.windows.jit import compiled
from qdl.search.strategies.windows.moves import Window, excess
from qdl.search.strategies.windows.prices import Prices


@compiled
def _chained(keys: Ints, starts: Ints, count: int) -> tuple[Ints, Ints, Ints]:
    """Entries with equal keys as linked lists: each key's last, the one before, their moves."""
    last, before, moves = np.full(count, -1), np.full(len(keys), -1), np.full(len(keys), -1)
    for move in range(len(starts) - 1):
        for entry in range(starts[move], starts[move + 1]):
            before[entry], last[keys[entry]], moves[entry] = last[keys[entry]], entry, move
    return last, before, moves


@compiled
def add_costs(
    prices: Prices, values: Bools, window: Window, single: Floats, pairs: Floats, clash: Bools
) -> None:
    """What each move and each pair of moves adds to the cost, and which pairs share a flip."""
    last, before, moves = _chained(window.flips, window.starts, len(values))
    for entry, bit in enumerate(window.flips):
        move, sign = moves[entry], 1 - 2 * values[bit]
        single[move] += sign * prices.linear[bit]
        for term in range(prices.starts[bit], prices.starts[bit + 1]):
            partner, price = prices.partners[term], sign * prices.quadratic[term]
            single[move] += price * values[partner]
            price *= 1 - 2 * values[partner]
            other = last[partner]
            while other >= 0:
                if moves[other] == move:
                    single[move] += price / 2
                elif moves[other] < move:
                    pairs[move, moves[other]] += price
                other = before[other]
        other = before[entry]
        while other >= 0:
            clash[move, moves[other]] = True
            other = before[other]


@compiled
def add_penalties(
    table: Table,
    sums: Ints,
    weights: Floats,
    window: Window,
    caution: Floats,
    single: Floats,
    pairs: Floats,
) -> None:
    """Each row's weighted violation, as a quadratic: exact for one move, never less for two.

    Two moves that push a sum the same way are coupled so that they cannot both claim the room that
    a third makes. With `caution` they also share out the room that the row has.
    """
    last, before, moves = _chained(window.rows, window.shift_starts, len(sums))
    size = len(single)
    members, shifts = np.zeros(size, np.int64), np.zeros(size, np.int64)
    alone, relief = np.zeros(size), np.zeros(size)
    for entry, row in enumerate(window.rows):
        if last[row] != entry:
            continue
        count = least = most = fall = rise = 0
        while entry >= 0:
            shift = window.shifts[entry]
            members[count], shifts[count] = moves[entry], shift
            least, most = min(least, shift), max(most, shift)
            fall, rise = fall + min(shift, 0), rise + max(shift, 0)
            count, entry = count + 1, before[entry]
        total, low, high = sums[row], table.low[row], table.high[row]
        if low <= total + fall and total + rise <= high:
            continue
        weight, now = weights[row] / table.steps[row], abs(excess(total, low, high))
        headroom = high - total if total < high < total + rise else 0
        footroom = total - low if total + fall < low < total else 0
        # A broken row pays for no more than mends it.
        need = -excess(total, low, high) if now < (-fall if total > high else rise) else 0
        for one in range(count):
            shift = shifts[one]
            after = abs(excess(total + shift, low, high))
            alone[one] = after - now
            single[members[one]] += weight * alone[one]
            opposite = least if shift > 0 else most
            relief[one] = after + abs(excess(total + opposite, low, high)) - now
            relief[one] -= abs(excess(total + shift + opposite, low, high))
            room = headroom if shift > 0 else footroom
            for other in range(one):
                both = shift + shifts[other]
                joint = abs(excess(total + both, low, high)) - now - alone[one] - alone[other]
                if (shift > 0) == (shifts[other] > 0):
                    joint = max(joint, min(relief[one], relief[other]))
                    if shift * need > 0:
                        joint = max(joint, min(shift * shifts[other] / now, now))
                    if abs(both) <= room:
                        joint = max(joint, caution[row] * shift * shifts[other] / (2 * room))
                pairs[members[other], members[one]] += weight * joint


@compiled
def flip(
    table: Table, prices: Prices, values: Bools, sums: Ints, weights: Floats, bits: Ints
) -> float:
    """Flip these bits, and return what that adds to the cost and the weighted violations."""
    change = 0.0
    for bit in bits:
        sign = 1 - 2 * values[bit]
        values[bit] = not values[bit]
        change += sign * prices.linear[bit]
        for term in range(prices.starts[bit], prices.starts[bit + 1]):
            change += sign * prices.quadratic[term] * values[prices.partners[term]]
        for entry in range(table.bit_starts[bit], table.bit_starts[bit + 1]):
            row = table.bit_rows[entry]
            was = abs(excess(sums[row], table.low[row], table.high[row]))
            sums[row] += sign * table.bit_coefficients[entry]
            now = abs(excess(sums[row], table.low[row], table.high[row]))
            change += weights[row] / table.steps[row] * (now - was)
    return change
