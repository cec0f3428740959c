"""Choosing a window: related moves, each a few flips that belong together.

A move is drawn at random from the structure and the held state. None is priced in order to be
chosen, and none is made here: each becomes one spin, and a read decides it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from qdl.arrays import Bools, Ints
from qdl.search.strategies.windows.bits import AT_MOST_ONE, DEFINITION, EXACTLY_ONE, RELEASE, Table
from qdl.search.strategies.windows.jit import compiled
from qdl.search.strategies.windows.prices import Prices

_LONGEST = 40
"""The most flips in a move."""


class Style(NamedTuple):
    """How a window grows."""

    size: int
    scatter: float
    """The chance that a move starts afresh, and does not answer an earlier one."""
    focus: float
    """From 1 up: how strongly the rows that came first are preferred."""
    follow: bool
    """Whether defined bits move with their inputs, or have spins of their own."""
    knock_on: float
    """The chance that a move also takes a flip for a row that it breaks."""


class Window(NamedTuple):
    """Move `k` flips `flips[starts[k]:starts[k + 1]]`, which shifts the sums of some rows."""

    starts: Ints
    flips: Ints
    shift_starts: Ints
    rows: Ints
    shifts: Ints


@compiled
def excess(total: int, low: int, high: int) -> int:
    """How far a sum lies above its bounds, or, as a negative number, below them."""
    return total - min(max(total, low), high)


@compiled
def _below(rng: np.random.Generator, count: int) -> int:
    return int(rng.random() * count)


@compiled
def choose(
    table: Table,
    prices: Prices,
    free: Ints,
    values: Bools,
    sums: Ints,
    broken: Ints,
    locked: Bools,
    style: Style,
    rng: np.random.Generator,
) -> Window:
    """Grow a window from the broken rows and the costs, by moves that undo each other's harm."""
    starts, flips, shift_starts, rows, shifts = [0], [0][:0], [0], [0][:0], [0][:0]
    # A need is twice a row, plus 1 if its sum should rise.
    urgent = [2 * row + (sums[row] < table.low[row]) for row in broken]
    eased = urgent[:0]
    known = {0}
    flipped, shift = locked.copy(), np.zeros(len(sums), np.int64)
    for _ in range(4 * style.size):
        draw = rng.random()
        needs = eased if len(eased) and (rng.random() < 0.3 or not len(urgent)) else urgent
        if draw < style.scatter or not len(needs):
            bit = _fresh_bit(prices, free, values, flips, rng)
        else:
            need = needs[int(len(needs) * rng.random() ** style.focus)]
            bit = _helper(table, values, flipped, need >> 1, 2 * (need & 1) - 1, rng)
        if not bit or locked[bit]:
            continue
        move, touched = _complete(table, values, sums, flipped, shift, bit, style, rng)
        key = 0
        for bit in move:
            flipped[bit] = False
            key ^= (bit * 0x2545F4914F6CDD1D >> 17) * (2 * bit + 1)
        new = key not in known
        for row in touched:
            change, shift[row] = shift[row], 0
            if new and change and table.kinds[row] != RELEASE:
                rows.append(row)
                shifts.append(change)
                low, high = table.low[row], table.high[row]
                if excess(sums[row] + change, low, high) * change > 0:
                    urgent.append(2 * row + (change < 0))
                elif excess(sums[row] - change, low, high):
                    eased.append(2 * row + (change < 0))
        if new:
            known.add(key)
            flips.extend(move)
            starts.append(len(flips))
            shift_starts.append(len(rows))
            if len(starts) > style.size:
                break
    return Window(
        np.array(starts), np.array(flips), np.array(shift_starts), np.array(rows), np.array(shifts)
    )


@compiled
def _fresh_bit(
    prices: Prices, free: Ints, values: Bools, flips: list[int], rng: np.random.Generator
) -> int:
    """A bit that shares a cost with the window, one that is being paid for, or any."""
    draw = rng.random()
    if draw < 0.3 and len(flips):
        bit = flips[_below(rng, len(flips))]
        count = prices.starts[bit + 1] - prices.starts[bit]
        if count:
            return int(prices.partners[prices.starts[bit] + _below(rng, count)])
    if draw < 0.7 and len(prices.priced):
        for _ in range(10):
            bit = prices.priced[_below(rng, len(prices.priced))]
            if values[bit] == (prices.linear[bit] >= 0):
                return int(bit)
    return int(free[_below(rng, len(free))])


@compiled
def _helper(
    table: Table, values: Bools, flipped: Bools, row: int, way: int, rng: np.random.Generator
) -> int:
    """Any bit not yet flipped that would move a row's sum this way, or 0."""
    start, count = table.starts[row], table.starts[row + 1] - table.starts[row]
    entry = 0
    for attempt in range(2 * count):
        entry = _below(rng, count) if attempt < count else (entry + 1) % count
        bit = table.bits[start + entry]
        if not flipped[bit] and (table.coefficients[start + entry] * way > 0) != values[bit]:
            return int(bit)
    return 0


@compiled
def _complete(
    table: Table,
    values: Bools,
    sums: Ints,
    flipped: Bools,
    shift: Ints,
    bit: int,
    style: Style,
    rng: np.random.Generator,
) -> tuple[list[int], list[int]]:
    """The flips that go with one, and the rows that they touch. Marks `flipped` and `shift`."""
    move, touched, waiting = [0][:0], [0][:0], [0][:0]
    while bit:
        move.append(bit)
        flipped[bit] = True
        for entry in range(table.bit_starts[bit], table.bit_starts[bit + 1]):
            row = table.bit_rows[entry]
            change = table.bit_coefficients[entry] * (1 - 2 * values[bit])
            touched.append(row)
            shift[row] += change
            if excess(sums[row] + shift[row], table.low[row], table.high[row]) * change > 0:
                kind = table.kinds[row]
                if kind == EXACTLY_ONE and change > 0:
                    waiting.append(row)
                elif kind in (RELEASE, EXACTLY_ONE) or (kind == DEFINITION and style.follow):
                    waiting.insert(0, row)
                elif rng.random() < style.knock_on / (1 if kind == AT_MOST_ONE else len(move)):
                    waiting.append(row)
        bit = 0
        while len(waiting) and not bit and len(move) < _LONGEST:
            row = waiting.pop()
            over = excess(sums[row] + shift[row], table.low[row], table.high[row])
            output = table.outputs[row]
            if over * shift[row] <= 0 or (table.kinds[row] == RELEASE and flipped[output]):
                continue
            if output and not flipped[output]:
                bit = output
            elif table.kinds[row] == EXACTLY_ONE and over < 0:
                bit = _successor(table, values, sums, flipped, shift, row, len(move), rng)
            else:
                bit = _helper(table, values, flipped, row, -1 if over > 0 else 1, rng)
    return move, touched


@compiled
def _successor(
    table: Table,
    values: Bools,
    sums: Ints,
    flipped: Bools,
    shift: Ints,
    group: int,
    length: int,
    rng: np.random.Generator,
) -> int:
    """A member for a group that has lost its own.

    Where groups overlap, one that suits the other groups closes the move, as in a swap.
    """
    start, count = table.starts[group], table.starts[group + 1] - table.starts[group]
    if length < 6 and rng.random() < 0.3:
        return _helper(table, values, flipped, group, 1, rng)
    best, least = 0, np.inf
    for member in range(start, start + count):
        bit = table.bits[member]
        if flipped[bit] or (table.coefficients[member] > 0) == values[bit]:
            continue
        clashes = rng.random()
        for entry in range(table.bit_starts[bit], table.bit_starts[bit + 1]):
            row = table.bit_rows[entry]
            if table.kinds[row] > AT_MOST_ONE:
                break  # groups come first
            total, low, high = sums[row] + shift[row], table.low[row], table.high[row]
            change = table.bit_coefficients[entry] * (1 - 2 * values[bit])
            clashes += abs(excess(total + change, low, high)) - abs(excess(total, low, high))
        if clashes < least:
            best, least = bit, clashes
    return best
