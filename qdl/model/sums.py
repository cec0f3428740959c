"""Rows of weighted literals that must reach a bound."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np
from scipy.sparse import csr_array

from qdl.arrays import NONE, Bools, Ints, Ragged, offsets, ones, ranges, reduce_rows, segment_sums
from qdl.model.literals import FALSE, identity, literal_of, mapped, negate, node_of


@dataclass(frozen=True, eq=False)
class Sums(Ragged):
    """Row `i` holds when the positive weights of its true literals sum to `bounds[i]` or more.

    A clause has unit weights and bound 1; a conjunction has its length as its bound.
    """

    starts: Ints
    literals: Ints
    weights: Ints
    bounds: Ints

    @classmethod
    def clauses(cls, *columns: Ints) -> Sums:
        """One clause for each row of these columns of literals."""
        literals = np.column_stack(columns).ravel()
        return cls.lists(np.arange(0, len(literals) + 1, len(columns)), literals)

    @classmethod
    def conjunctions(cls, *columns: Ints) -> Sums:
        return cls.clauses(*columns).conjoined()

    @classmethod
    def gather(cls, count: int, owners: Ints, literals: Ints) -> Sums:
        """`count` clauses, from their literals in any order."""
        order = np.argsort(owners, kind="stable")
        return cls.lists(offsets(np.bincount(owners, minlength=count)), literals[order])

    @classmethod
    def lists(cls, starts: Ints, literals: Ints) -> Sums:
        """The clause of each `literals[starts[i]:starts[i + 1]]`."""
        return cls(starts, literals, ones(len(literals)), ones(len(starts) - 1))

    @classmethod
    def of_lists(cls, clauses: Sequence[Sequence[int]]) -> Sums:
        starts = offsets(np.array([len(clause) for clause in clauses], np.int64))
        return cls.lists(starts, np.fromiter(chain.from_iterable(clauses), np.int64))

    @classmethod
    def table(cls, literals: Ints, weights: Ints) -> Sums:
        """A sum of these literals for each row of a table of weights. Each has the bound 0."""
        count, width = weights.shape
        starts, bounds = width * np.arange(count + 1), np.zeros(count, np.int64)
        return cls(starts, np.tile(literals, count), weights.ravel(), bounds).keeping(
            weights.ravel() > 0
        )

    @classmethod
    def signed(cls, starts: Ints, literals: Ints, coefficients: Ints, bounds: Ints) -> Sums:
        """The rows whose literals, times coefficients of either sign, reach these bounds."""
        lacking = segment_sums(np.minimum(coefficients, 0), starts)
        rows = cls(starts, negate(literals, coefficients < 0), abs(coefficients), bounds - lacking)
        return rows if coefficients.all() else rows.keeping(coefficients != 0)

    @classmethod
    def join(cls, parts: Sequence[Sums]) -> Sums:
        filled = [part for part in parts if len(part)]
        if len(filled) == 1:
            return filled[0]
        return cls(
            offsets(np.concatenate([NONE, *(part.sizes for part in filled)])),
            np.concatenate([NONE, *(part.literals for part in filled)]),
            np.concatenate([NONE, *(part.weights for part in filled)]),
            np.concatenate([NONE, *(part.bounds for part in filled)]),
        )

    @cached_property
    def unweighted(self) -> bool:
        return int(self.weights.max(initial=1)) == 1

    @cached_property
    def totals(self) -> Ints:
        return self.sizes if self.unweighted else segment_sums(self.weights, self.starts)

    @cached_property
    def counts(self) -> Bools:
        """Which rows have unit weights."""
        return np.asarray(self.totals == self.sizes)

    @cached_property
    def is_clause(self) -> Bools:
        return np.asarray((self.bounds == 1) & self.counts)

    @cached_property
    def is_conjunction(self) -> Bools:
        return np.asarray(self.bounds == self.totals)

    @cached_property
    def is_logical(self) -> Bools:
        """Which rows are clauses or conjunctions."""
        return self.is_clause | self.is_conjunction

    def count(self, marked: Bools) -> Ints:
        """How many of each row's entries are marked."""
        entries = np.flatnonzero(marked)
        return np.bincount(self.owners[entries] if len(entries) else NONE, minlength=len(self))

    def weigh(self, marked: Bools) -> Ints:
        """The weight of each row's marked entries."""
        return segment_sums(self.weights * marked, self.starts)

    def take(self, rows: Ints) -> Sums:
        sizes = self.sizes[rows]
        kept = ranges(self.starts[rows], sizes)
        weights = ones(len(kept)) if self.unweighted else self.weights[kept]
        return Sums(offsets(sizes), self.literals[kept], weights, self.bounds[rows])

    def where(self, kept: Bools) -> Sums:
        count = np.count_nonzero(kept)
        if count == len(self):
            return self
        if 2 * count < len(self):
            return self.take(np.flatnonzero(kept))
        literals = self.literals[entries := np.repeat(kept, self.sizes)]
        weights = ones(len(literals)) if self.unweighted else self.weights[entries]
        return Sums(offsets(self.sizes[kept]), literals, weights, self.bounds[kept])

    def conjoined(self) -> Sums:
        """The conjunctions of these rows' literals."""
        return Sums(self.starts, self.literals, self.weights, self.totals)

    def negated(self, rows: Bools | None = None) -> Sums:
        """These rows, with all or some turned into their negations."""
        opposite = self.totals - self.bounds + 1
        if rows is None:
            return Sums(self.starts, negate(self.literals), self.weights, opposite)
        literals = negate(self.literals, np.repeat(rows, self.sizes))
        return Sums(self.starts, literals, self.weights, np.where(rows, opposite, self.bounds))

    def extended(self, literals: Ints, weights: Ints | int = 1) -> Sums:
        """Each row with one more literal, and the same bound."""
        return Sums(
            self.starts + np.arange(len(self.starts)),
            np.insert(self.literals, self.starts[1:], literals),
            np.insert(self.weights, self.starts[1:], weights),
            self.bounds,
        )

    def given(self, conditions: Ints) -> Sums:
        """Each row, relaxed so that it also holds where its condition is false."""
        return self.extended(negate(conditions), np.maximum(self.bounds, 1))

    def at_most_one(self) -> Sums:
        """The rows that allow no more than one of each clause's literals."""
        return Sums(self.starts, negate(self.literals), self.weights, self.sizes - 1)

    def beside(self, others: Sums) -> Sums:
        """Each row with the entries of another row as well, and the same bound."""
        ends = np.repeat(self.starts[1:], others.sizes)
        return Sums(
            self.starts + others.starts,
            np.insert(self.literals, ends, others.literals),
            np.insert(self.weights, ends, others.weights),
            self.bounds,
        )

    def spliced(self, entries: Ints, parts: Sums) -> Sums:
        """Each of these entries, in order, replaced by the literals of one part, at its weight."""
        widths = ones(len(self.literals))
        widths[entries] = parts.sizes
        places, literals = offsets(widths), np.repeat(self.literals, widths)
        literals[ranges(places[entries], parts.sizes)] = parts.literals
        return Sums(places[self.starts], literals, np.repeat(self.weights, widths), self.bounds)

    def keeping(self, entries: Bools) -> Sums:
        """Only the marked entries, with the same bounds."""
        starts = offsets(entries.astype(np.int64))[self.starts]
        return Sums(starts, self.literals[entries], self.weights[entries], self.bounds)

    def pairs(self) -> tuple[Ints, Ints]:
        """Every two entries of one row, the earlier first."""
        entries = np.arange(len(self.literals))
        later = self.starts[1:][self.owners] - entries - 1
        return np.repeat(entries, later), ranges(entries + 1, later)

    def linear(self, nodes: int) -> tuple[csr_array, Ints]:
        """The sums as `matrix @ x + constant` over bits `x`, each node once in a row, in order."""
        negative = self.literals & 1
        withheld = negative if self.unweighted else self.weights * negative
        constants = segment_sums(withheld, self.starts)
        coefficients = self.weights - 2 * withheld
        fixed = np.flatnonzero(self.literals <= FALSE)
        if len(fixed):
            np.add.at(constants, self.owners[fixed], coefficients[fixed])
            coefficients[fixed] = 0
        entries = coefficients, node_of(self.literals), self.starts.copy()
        matrix = csr_array(entries, shape=(len(self), nodes))
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        return matrix, constants

    def tidy(self) -> Sums:
        """Equivalent rows without constants or repeated nodes, and with the smallest weights."""
        return self._merged()._reduced(np.ones(len(self), bool))

    def normal(self) -> Sums:
        """Like `tidy`, except that the rows over one weighted sum all keep it."""
        return self._merged()._reduced(self.is_clause | (self.is_conjunction & self.counts))

    def _merged(self) -> Sums:
        if not self._cluttered():
            return self
        matrix, constants = self.linear(int(self.literals.max()) // 2 + 1)
        starts, negative = matrix.indptr.astype(np.int64), matrix.data < 0
        weights = np.abs(matrix.data)
        bounds = self.bounds - constants + segment_sums(weights * negative, starts)
        return Sums(starts, literal_of(matrix.indices.astype(np.int64), negative), weights, bounds)

    def _cluttered(self) -> bool:
        nodes = node_of(self.literals)
        if len(nodes) == 0 or nodes.min() == 0:
            return len(nodes) > 0
        if (self.sizes == 2).all():
            return bool((nodes[::2] == nodes[1::2]).any())
        keys = np.sort(self.owners * (int(nodes.max()) + 1) + nodes)
        return bool((keys[1:] == keys[:-1]).any())

    def _reduced(self, logical: Bools) -> Sums:
        """Without common factors. The `logical` rows may also become clauses or conjunctions."""
        if self.unweighted:
            return self
        least = reduce_rows(np.minimum, self.weights, self.starts, 1)
        divisors = reduce_rows(np.gcd, self.weights, self.starts, 1)
        any_one = logical & (self.bounds > 0) & (self.bounds <= least)
        every_one = logical & (self.bounds <= self.totals) & (self.bounds > self.totals - least)
        plain = (any_one | every_one)[self.owners]
        weights = np.where(plain, 1, self.weights // divisors[self.owners])
        bounds = np.select([every_one, any_one], [self.sizes, 1], -(-self.bounds // divisors))
        return Sums(self.starts, self.literals, weights, bounds)

    def mapped(self, image: Ints) -> Sums:
        """The same rows, with each node `n` replaced by the literal `image[n]`."""
        return Sums(self.starts, mapped(image, self.literals), self.weights, self.bounds)

    def touched_by(self, image: Ints) -> tuple[Bools, Sums]:
        """The rows that mention a node which `image` replaces, and what they become."""
        touched = self.count((image != identity(len(image)))[node_of(self.literals)]) > 0
        return touched, self.where(touched).mapped(image)

    def hold(self, values: Bools) -> Bools:
        """From nodes, of shape (reads, nodes), to the truth of these rows: (reads, rows)."""
        matrix, constants = self.linear(values.shape[1])
        return np.asarray(self.bounds - constants <= (matrix @ values.T).T)
