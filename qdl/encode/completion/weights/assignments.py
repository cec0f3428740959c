"""Weights for groups and permutations, which a repair of several steps proves sufficient.

An assignment is a matrix of spins that no other constraint reads. Each row has exactly one true
spin, and each column, if there are any, has one at most. From any state, surplus spins can be
dropped at no loss. An empty row then meets an empty column, since there are too few other rows to
fill them all, and there it is filled. So a weight need only exceed what one spin can add to the
cost while each row and column has one true spin at most.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse import block_array, csr_array
from scipy.sparse.csgraph import connected_components

from qdl.arrays import Bools, Floats, Ints, number_rows, reduce_rows, run_starts
from qdl.encode.completion.intervals import Intervals
from qdl.model.costs import Costs
from qdl.model.literals import TRUE, is_negative, node_of
from qdl.model.proof.weights import NO_ASSIGNMENTS, Assignments


class Slopes:
    """What the truth of spin `k` adds to the cost: `linear[k] + pairs[k] @ bits`."""

    def __init__(self, charges: Costs, spins: int) -> None:
        # A literal is `negative + sign * bit`, and the constant true is the bit of node 0.
        ends = np.stack([charges.first, charges.second])
        nodes, negative = node_of(ends), is_negative(ends).astype(np.int64)
        signs, zeros = 1 - 2 * negative, np.full(len(charges), node_of(TRUE))
        factors = np.concatenate([signs[0] * signs[1], *(signs * negative[::-1])])
        places = np.concatenate([nodes[0], *nodes]), np.concatenate([nodes[1], zeros, zeros])
        products = csr_array((factors * np.tile(charges.weights, 3), places), (spins + 1,) * 2)
        products = (products + products.T).tocsr()
        self.linear: Ints = products[[0]].toarray()[0, 1:]
        self.pairs: csr_array = products[1:, 1:]

    @property
    def least(self) -> Ints:
        return np.asarray(self.linear + self.pairs.minimum(0).sum(axis=1))

    def most(self, lines: Ints, count: int) -> tuple[Ints, csr_array]:
        """The most that each spin adds where its own row and column are empty, and why.

        `lines` has the row and the column of each spin, or -1, of `count` in all. The matrix says
        what each of them can contribute, as it has one true spin at most.
        """
        pairs, size = self.pairs.tocoo(), len(self.linear)
        spin, other = (index.astype(np.int64) for index in pairs.coords)
        own = ((lines[:, spin] == lines[:, other]) & (lines[:, spin] >= 0)).any(axis=0)
        kept = (pairs.data > 0) & ~own & (lines[0, spin] >= 0)
        spin, other, amounts = spin[kept], other[kept], pairs.data[kept]
        totals, shares = np.zeros((2, size), np.int64), []
        by_column = np.where(lines[1] >= 0, lines[1], lines[0])
        for total, line in zip(totals, (lines[0], by_column), strict=True):
            # A spin outside the assignments counts as a line of its own.
            line = np.where(line >= 0, line, count + np.arange(size))
            keys, which = number_rows(np.column_stack([spin, line[other]]))
            dearest = np.zeros(len(keys), np.int64)
            np.maximum.at(dearest, which, amounts)
            np.add.at(total, keys[:, 0], dearest)
            shares.append(np.column_stack([keys, dearest])[keys[:, 1] < count])
        better = totals.argmin(axis=0)
        used = np.concatenate([it[better[it[:, 0]] == side] for side, it in enumerate(shares)])
        why = csr_array((used[:, 2], (used[:, 0], used[:, 1])), (size, count))
        return self.linear + totals.min(axis=0), why


def lines_of(intervals: Intervals, rows: Ints, columns: Ints) -> Ints:
    """The row and the column of each spin, or -1: an array of shape (2, spins)."""
    lines = np.full((2, intervals.forms.shape[1]), -1)
    for line, chosen in zip(lines, (rows, columns), strict=True):
        line[intervals.forms[chosen].indices] = np.repeat(chosen, intervals.sizes[chosen])
    return lines


def by_assignments(
    intervals: Intervals, charges: Costs, weights: Floats
) -> tuple[Floats, Assignments]:
    """Lower weights for those of these constraints that form assignments."""
    exact = intervals.low == intervals.high
    found, is_row, matrix = _matrices(intervals)
    if not found.any():
        return weights, NO_ASSIGNMENTS
    slopes = Slopes(charges, intervals.forms.shape[1])

    def largest(values: Ints | Bools, places: Ints) -> Ints:
        """For each constraint, the largest value at any place in its matrix, or 0."""
        most = np.zeros(len(intervals), np.int64)
        np.maximum.at(most, matrix[places], values)
        return most[matrix]

    spins, owners = intervals.forms.indices, np.repeat(np.arange(len(intervals)), intervals.sizes)
    loss = largest(-slopes.least[spins], owners)
    # A drop may empty an exact column, which only a row of the same weight makes up for.
    found &= (loss == 0) | (largest(exact & ~is_row, np.arange(len(intervals))) == 0)
    while found.any():
        rows, columns = np.flatnonzero(found & is_row), np.flatnonzero(found & ~is_row)
        lines = lines_of(intervals, rows, columns)
        most = slopes.most(lines, len(intervals))[0]
        fillers = _fillers(lines, most)
        row, column = lines[:, fillers]
        eased = 1 + (exact[column] & (column >= 0))
        base = np.maximum(largest(most[fillers] // eased + 1, row), loss) + loss * ~is_row
        gain = np.bincount(matrix, weights - (base + 1))[matrix]
        if (gain[found] > 0).all():
            proof = Assignments(rows, columns, base[np.append(rows, columns)], fillers)
            return np.where(found, base + 1, weights), proof
        found &= gain > 0
    return weights, NO_ASSIGNMENTS


def _fillers(lines: Ints, most: Ints) -> Ints:
    """The spins that may have to fill a row: its cheapest without a column, or else all."""
    row, column = lines
    free = np.flatnonzero((row >= 0) & (column < 0))
    free = free[np.lexsort((most[free], row[free]))]
    others = np.flatnonzero((row >= 0) & ~np.isin(row, row[free]))
    return np.append(free[run_starts(row[free])], others)


def _matrices(intervals: Intervals) -> tuple[Bools, Bools, Ints]:
    """Which constraints belong to an assignment, which are its rows, and a label for each one."""
    forms, count = intervals.forms, len(intervals)
    uses = np.bincount(forms.indices, minlength=forms.shape[1])
    odd = (forms.data != 1) | (uses[forms.indices] > 2)
    fit = (intervals.high == 1) & (intervals.sizes > 1)
    fit &= reduce_rows(np.maximum, odd.astype(np.int64), intervals.starts) == 0
    exact = intervals.low == 1
    if not (fit & exact).any():
        return fit & exact, exact, np.arange(count)

    # Each constraint has two copies, and crossing ones join opposite copies.
    plain = forms[np.flatnonzero(fit)].tocoo()
    members = csr_array((plain.data, (np.flatnonzero(fit)[plain.row], plain.col)), forms.shape)
    crossings = members @ members.T
    crossings.setdiag(0)
    crossings.eliminate_zeros()
    labels = connected_components(block_array([[None, crossings], [crossings, None]]))[1]
    side, opposite = labels.reshape(2, count).astype(np.int64)
    matrix = np.minimum(side, opposite)

    def total(values: Bools) -> Ints:
        return np.bincount(side[values], minlength=2 * count)

    inside = np.bincount(members.indices, minlength=len(uses))
    sound = fit & (members @ (inside < uses) == 0) & (side != opposite)
    size, exacts, free = total(np.ones(count, bool)), total(exact), members @ (uses == 1) > 0
    fillable = total(sound & exact & (free | (np.diff(crossings.indptr) >= size[side]))) == size
    # Exact columns are filled by counting, so the matrix must be square.
    square = (size[side] == size[opposite]) & (total(free)[side] == 0)
    good = np.zeros(2 * count, bool)
    columns_fit = (total(~sound)[opposite] == 0) & (square | (exacts[opposite] == 0))
    # A spin of no row could fill its column, and leave none for a row that has no spin of its own.
    columns_fit &= (total(free)[opposite] == 0) | (total(free)[side] == size[side])
    good[side] = fillable[side] & columns_fit
    is_row = good[side] & ((side < opposite) | ~good[opposite])
    return good[side] | good[opposite], is_row, number_rows(matrix[:, np.newaxis])[1]
