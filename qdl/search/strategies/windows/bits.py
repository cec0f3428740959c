"""A constraint model as rows over bits alone: rows tie a defined bit to its inputs."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack

from qdl.arrays import Bools, Floats, Ints, ones, reduce_rows, segment_sums
from qdl.model import ConstraintModel
from qdl.model.literals import TRUE
from qdl.model.sums import Sums

EXACTLY_ONE, AT_MOST_ONE, ROW, DEFINITION, CUT, RELEASE = range(6)
"""The kinds of row. The last is the half of a definition that no answer needs: it has no weight,
and only says when a defined bit can take the value that does no harm."""

UNBOUNDED = 2**62


class Table(NamedTuple):
    """`low <= sum(coefficients * bits) <= high` for each row, and the same entries by bit."""

    starts: Ints
    bits: Ints
    coefficients: Ints
    low: Ints
    high: Ints
    kinds: Ints
    outputs: Ints
    """The bit that a row defines, or 0."""
    steps: Floats
    """The usual size of a row's coefficients: the unit of its violation."""
    bit_starts: Ints
    bit_rows: Ints
    bit_coefficients: Ints


class Block(NamedTuple):
    """Some rows, on their way into a table."""

    matrix: csr_array
    low: Ints
    high: Ints
    kinds: Ints
    outputs: Ints

    def take(self, rows: Ints) -> Block:
        return Block(*(column[rows] for column in self))


class Bits:
    """Which nodes are bits of a window, and the rows over them."""

    def __init__(self, model: ConstraintModel) -> None:
        self.model = model
        self.wanted = _wanted_literals(model)
        self.image = _image(model)
        """The literal that stands for each literal: itself, unless it is settled or an alias."""
        nodes = np.arange(model.size)
        matters = (nodes <= model.choices) | self.wanted.reshape(-1, 2).any(axis=1)
        self.free: Ints = np.flatnonzero(matters & (self.image[::2] == 2 * nodes))[1:]
        self.rows = join([self._groups(), self._rows(), *self._definitions()])

    def at_least(self, sums: Sums, kind: int, outputs: Ints | int = 0) -> Block:
        """The rows that say that these sums reach their bounds."""
        sums = Sums(sums.starts, self.image[sums.literals], sums.weights, sums.bounds)
        matrix, constants = sums.linear(self.model.size)
        each = ones(len(sums))
        return Block(matrix, sums.bounds - constants, UNBOUNDED * each, kind * each, outputs * each)

    def _groups(self) -> Block:
        groups = self.model.groups
        sums = Sums(groups.starts, groups.literals, ones(len(groups.literals)), ones(len(groups)))
        block = self.at_least(sums, EXACTLY_ONE)
        return block._replace(
            low=np.where(groups.exact, block.low, -UNBOUNDED),
            high=block.low,
            kinds=np.where(groups.exact, EXACTLY_ONE, AT_MOST_ONE),
        )

    def _rows(self) -> Block:
        rows = self.model.rows
        block = self.at_least(Sums(rows.starts, 2 * rows.nodes, rows.coefficients, rows.low), ROW)
        return block._replace(high=block.low + rows.high - rows.low)

    def _definitions(self) -> Iterator[Block]:
        """A gate implies its definition if it is wanted true, and conversely if wanted false."""
        definitions = self.model.definitions
        gates = definitions.gates
        literals = 2 * (1 + self.model.choices + np.arange(len(gates)))
        # In a loop, a release would switch on gates that only hold one another up.
        founded = (definitions.loops >= 0) & self.wanted[literals]
        for outputs, sums in (literals, gates), (literals + 1, gates.negated()):
            needed = self.wanted[outputs]
            spare = self.wanted[outputs ^ 1] & ~needed & ~founded
            for kind, chosen in (DEFINITION, needed), (RELEASE, spare):
                yield from self._implications(outputs[chosen], sums.where(chosen), kind)

    def _implications(self, outputs: Ints, sums: Sums, kind: int) -> Iterator[Block]:
        split = sums.is_conjunction
        whole, parts = sums.where(~split), sums.where(split)
        heads = outputs[~split]
        yield self.at_least(whole.extended(heads ^ 1, whole.bounds), kind, self.image[heads] >> 1)
        heads = outputs[split][parts.owners]
        yield self.at_least(Sums.clauses(parts.literals, heads ^ 1), kind, self.image[heads] >> 1)


def join(blocks: list[Block]) -> Block:
    """These rows end to end, less those that always hold."""
    matrix = csr_array(vstack([block.matrix for block in blocks], format="csr"))
    joined = Block(matrix, *map(np.concatenate, zip(*(block[1:] for block in blocks), strict=True)))
    starts = matrix.indptr.astype(np.int64)
    least = segment_sums(np.minimum(matrix.data, 0), starts)
    most = segment_sums(np.maximum(matrix.data, 0), starts)
    low = np.where(joined.low > least, joined.low, -UNBOUNDED)
    high = np.where(joined.high < most, joined.high, UNBOUNDED)
    binding = np.flatnonzero((low > least) | (high < most))
    return joined._replace(low=low, high=high).take(binding)


def table_of(rows: Block) -> Table:
    by_row, by_bit = (
        [part.astype(np.int64) for part in (matrix.indptr, matrix.indices, matrix.data)]
        for matrix in (rows.matrix, rows.matrix.tocsc())
    )
    starts, _, coefficients = by_row
    steps = segment_sums(np.abs(coefficients), starts) / np.maximum(np.diff(starts), 1)
    steps = np.where(rows.kinds == RELEASE, np.inf, np.maximum(steps, 1))
    return Table._make([*by_row, *rows[1:], steps, *by_bit])


def _wanted_literals(model: ConstraintModel) -> Bools:
    """The literals whose truth may help a row or a cost, directly or through gates."""
    rows, costs, gates = model.rows, model.costs, model.definitions.gates
    least = segment_sums(np.minimum(rows.coefficients, 0), rows.starts)
    most = segment_sums(np.maximum(rows.coefficients, 0), rows.starts)
    raising = 2 * rows.nodes + (rows.coefficients < 0)
    wanted = np.zeros(2 * model.size, bool)
    wanted[raising[(rows.low > least)[rows.owners]]] = True
    wanted[raising[(rows.high < most)[rows.owners]] ^ 1] = True
    wanted[np.r_[costs.first, costs.second] ^ np.tile(costs.weights > 0, 2)] = True
    first = 2 * (1 + model.choices)
    fresh = np.flatnonzero(wanted)
    while len(fresh := fresh[fresh >= first]):
        read = gates.take((fresh - first) >> 1)
        inputs = np.unique(read.literals ^ (fresh & 1)[read.owners])
        fresh = inputs[~wanted[inputs]]
        wanted[fresh] = True
    return wanted


def _image(model: ConstraintModel) -> Ints:
    """Gates that a row requires are true, and so a conjunction of those may be one choice.

    Presolve leaves both in a loop, where they still have to be founded. Cuts see to that here.
    Only a group's member stands in for such a gate: elsewhere an order of the loop does better.
    """
    rows, gates, first = model.rows, model.definitions.gates, 1 + model.choices
    image = np.arange(2 * model.size)
    units = np.flatnonzero(rows.sizes == 1)
    nodes = rows.nodes[rows.starts[units]]
    required = nodes[((rows.low[units] > 0) | (rows.high[units] < 0)) & (nodes >= first)]
    image[2 * required] = TRUE
    inputs = image[gates.literals]
    other = reduce_rows(np.maximum, inputs, gates.starts)
    aliases = gates.is_conjunction & (gates.count(inputs != TRUE) == 1) & (other < 2 * first)
    aliases &= (image[2 * first :: 2] != TRUE) & np.isin(other, model.groups.literals)
    image[2 * first :: 2][aliases] = other[aliases]
    image[1::2] = image[::2] ^ 1
    return image
