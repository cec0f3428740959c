"""A cheap state that keeps every row, by a local search whose work is counted.

Its result decides coefficients, so it must be the same on every machine and in every release: it
has its own random numbers, and it asks no solver. A change to it needs a new name for `without`.
"""

from __future__ import annotations

from functools import cache
from typing import Any

import numpy as np

from qdl.arrays import Bools, Floats
from qdl.encode.completion.demands import HARD
from qdl.encode.completion.intervals import Intervals

_WORK = 30_000_000
"""The most terms that a search visits."""
_INTERPRETED = 150_000
"""So little work takes less time than loading machine code."""
_CANDIDATES = 40
_CHAIN = 60


def find_answer(intervals: Intervals, weights: Floats) -> Bools | None:
    """The best bits that the search finds, where each soft row costs its weight."""
    forms, hard = intervals.forms, intervals.levels == HARD
    (rows, spins), work = forms.shape, min(_WORK, 4 * forms.nnz**2)
    if hard.all() or (intervals.sizes[hard] == 0).any() or forms.nnz * 30 > _WORK:
        return None
    columns = forms.T.tocsr()
    # A hard row's violation is measured in its mean term, and first priced as a typical cost.
    typical = float(np.sort(weights[~hard])[(~hard).sum() // 2])
    units = abs(forms).sum(axis=1) / np.maximum(intervals.sizes, 1)
    prices = np.where(hard, typical / np.maximum(units, 1), weights)
    integers = [forms.indptr, forms.indices, forms.data, columns.indptr, columns.indices]
    integers += [columns.data, intervals.low, intervals.high, hard]
    integers += [np.zeros(size) for size in (rows, rows, rows, rows, spins, spins, spins, spins)]
    arrays: list[Any] = [*(it.astype(np.int64) for it in integers), prices, np.zeros(rows)]
    if work <= _INTERPRETED:
        found, best = _search(*(it.tolist() for it in arrays), typical, work)  # type: ignore[call-arg]
    else:
        found, best = _compiled()(*arrays, typical, work)
    return np.array(best, bool) if found else None


@cache
def _compiled() -> Any:
    from qdl.jit import cached

    return cached(_search)


def _search(
    row_starts: Any, row_spins: Any, row_terms: Any,
    spin_starts: Any, spin_rows: Any, spin_terms: Any,
    low: Any, high: Any, hard: Any,
    values: Any, violated: Any, places: Any, raised_in: Any,
    bits: Any, best: Any, locked: Any, chain: Any,
    prices: Any, raised: Any,
    typical: float, budget: int,
) -> tuple[bool, Any]:  # fmt: skip
    """Weigh violated rows ever more until all hold. Then anneal over chains of flips.

    A chain starts with a random flip, and goes on with the best flip in some violated row. It is
    taken back if it grows long or ends too dear. `locked` has the step until which a spin rests.
    """
    wrong, cost = 0, 0.0
    for row in range(len(low)):
        if low[row] > 0 or high[row] < 0:
            if hard[row]:
                violated[wrong], places[row] = row, wrong
                wrong += 1
            else:
                cost += prices[row]
    found, undoing, kept, least, strictness = False, False, 0.0, 0.0, 4.0
    work, step, move, length, random = 0, 0, 1, 0, 1
    while work < budget:
        step, work, random = step + 1, work + 4, random * 48271 % 2147483647
        if undoing and length:
            length -= 1
            spin = chain[length]
        elif wrong == 0:
            heat = typical * (1 - work / budget) * (random % 1024 / 1024) * (random % 1021 / 1021)
            if found and length and cost > kept + heat:
                undoing = True
                continue
            if not found or cost < least:
                least, work = cost, work + len(bits) // 8
                best[:] = bits
            if cost == 0:
                return True, best
            found, undoing, kept, length, move = True, False, cost, 0, step + _CHAIN
            spin, strictness = random // 8 % len(bits), (1 << random % 8) / 2
        elif found and length >= _CHAIN:
            undoing = True
            continue
        else:
            row = violated[random % wrong]
            first, size = row_starts[row], row_starts[row + 1] - row_starts[row]
            spin, lowest, tried, short = -1, 0.0, 0, values[row] < low[row]
            for turn in range(size):
                at, work = first + (random // 64 + turn) % size, work + 1
                other = row_spins[at]
                resting = locked[other] == -move if found else locked[other] > step
                if resting or ((row_terms[at] > 0) != (bits[other] == 1)) != short:
                    continue
                change, sign = 0.0, 1 - 2 * bits[other]
                for use in range(spin_starts[other], spin_starts[other + 1]):
                    r = spin_rows[use]
                    old, new = values[r], values[r] + sign * spin_terms[use]
                    more = max(low[r] - new, new - high[r], 0) - max(low[r] - old, old - high[r], 0)
                    if more and hard[r]:
                        weight = strictness + raised[r] * (raised_in[r] == move)
                        change += more * prices[r] * weight
                    elif more:
                        change += more * prices[r]
                work += spin_starts[other + 1] - spin_starts[other]
                if spin < 0 or change < lowest:
                    spin, lowest = other, change
                tried += 1
                if tried == _CANDIDATES:
                    break
            if lowest >= 0:
                raised[row] = raised[row] * (raised_in[row] == move) + strictness
                raised_in[row] = move
            if spin < 0 or (lowest > 0 and not found and random % 100):
                undoing = found
                continue

        if found and not undoing:
            chain[length], locked[spin] = spin, -move
            length += 1
        elif not found:
            locked[spin] = step + 2 + random % 3
        sign = 1 - 2 * bits[spin]
        bits[spin] += sign
        work += spin_starts[spin + 1] - spin_starts[spin]
        for use in range(spin_starts[spin], spin_starts[spin + 1]):
            r = spin_rows[use]
            held = low[r] <= values[r] <= high[r]
            values[r] += sign * spin_terms[use]
            if held == (low[r] <= values[r] <= high[r]):
                continue
            if not hard[r]:
                cost += prices[r] if held else -prices[r]
            elif held:
                violated[wrong], places[r] = r, wrong
                wrong += 1
            else:
                wrong -= 1
                violated[places[r]], places[violated[wrong]] = violated[wrong], places[r]
    return found, best
