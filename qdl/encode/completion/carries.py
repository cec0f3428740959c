"""Sums of large weights, added column by column, so that their squares stay small."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from qdl.arrays import Bools, reduce_rows, segment_sums
from qdl.encode.completion.binary import Digits, Split
from qdl.encode.completion.intervals import Intervals


def in_columns(intervals: Intervals, heavy: Bools, base: int) -> tuple[Intervals, list[Split]]:
    """The same constraints, with no weight of a `heavy` row far above `base`."""
    heavy = heavy & _large(intervals, base)
    done, rest, carries = [intervals.where(~heavy)], _upper_bounds(intervals.where(heavy)), []
    while len(rest):
        carries.append(split := _last_column(rest, base))
        large = _large(split.rests, base)
        done += [split.links, split.rests.where(~large)]
        rest = split.rests.where(large)
    return Intervals.join(done), carries


def _large(intervals: Intervals, base: int) -> Bools:
    """A carry's own bits stay below the length of its row, and are not worth a column."""
    largest = reduce_rows(np.maximum, np.abs(intervals.forms.data), intervals.starts)
    return np.asarray(largest > np.maximum(2 * base, intervals.sizes))


def _upper_bounds(rows: Intervals) -> Intervals:
    """The equations, and each binding side of the other rows as an upper bound."""
    equal = rows.low == rows.high
    upper = replace(rows, low=np.where(equal, rows.low, rows.least))
    lower = replace(rows, forms=-rows.forms, low=-rows.most, high=-rows.low)
    binding = equal | (rows.high < rows.most), ~equal & (rows.low > rows.least)
    return Intervals.join([upper.where(binding[0]), lower.where(binding[1])])


def _last_column(rows: Intervals, base: int) -> Split:
    """With weights `base * q + r` and the bound `base * h + k`: `q x + carry <= h`.

    The carry is `(r x - k) / base`, rounded up. In an equation, nothing is left to round.
    """
    forms, equal = rows.forms, rows.low == rows.high
    quotients, remainders = np.divmod(forms.data, base)
    high, last = np.divmod(rows.high, base)
    column = csr_array((remainders, forms.indices, rows.starts), forms.shape)
    most = -((last - segment_sums(remainders, rows.starts)) // base)
    unit = Digits.of(column, 0 * most, np.maximum(most, 0))
    carry = replace(unit, bases=last - base + 1, weights=base * unit.weights)

    shape = len(rows), unit.first + len(unit.weights)
    low_forms = csr_array((remainders, forms.indices, rows.starts), shape) - carry.sums()
    high_forms = csr_array((quotients, forms.indices, rows.starts), shape) + unit.sums()
    below = replace(rows, forms=low_forms, low=np.where(equal, last, last - base + 1), high=last)
    above = replace(rows, forms=high_forms, high=high)
    above = replace(above, low=np.where(equal, high, np.minimum(above.least, high)))
    return Split(rows, above, below, np.arange(len(rows)), carry, base)
