"""Keeping the bits of a loop from holding one another up, without the spins of an order.

A window holds one order of the loop, and locks the gates that run against it. An unfounded set that
forms all the same gets a cut: its loop formula, which every answer obeys.
"""

from __future__ import annotations

from heapq import heappop, heappush

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from qdl.arrays import Bools, Floats, Ints, offsets, segment_sums
from qdl.model.literals import TRUE
from qdl.model.sums import Sums
from qdl.search.strategies.windows.bits import Bits
from qdl.search.strategies.windows.definitions import derive
from qdl.search.strategies.windows.jit import compiled

_MOST_SETS = 16
_LATE = 3.0
"""How much later a true gate without support comes, which leaves it more ways to get some."""


class Loops:
    """The gates of loops whose truth is wanted, numbered from 0."""

    def __init__(self, bits: Bits) -> None:
        model, first = bits.model, 1 + bits.model.choices
        every = model.definitions.gates
        looping = (model.definitions.loops >= 0) & bits.wanted[2 * first :: 2]
        self.gates = gates = every.where(looping)
        self.nodes = first + np.flatnonzero(looping)
        self.image = bits.image
        place = np.full(2 * model.size, -1)
        place[2 * self.nodes] = np.arange(len(self.nodes))
        self.inputs: Ints = place[gates.literals]
        """For each entry, the gate that it reads, or -1 if it comes from outside."""
        self.inner: Bools = self.inputs >= 0
        lockable = (bits.image[::2] >> 1 == np.arange(model.size)) & ~bits.wanted[1::2]
        used = bits.wanted[2 * first :: 2] | bits.wanted[2 * first + 1 :: 2]
        outside = every.where(used & ~looping).literals, model.costs.first, model.costs.second
        lockable[np.r_[np.concatenate(outside) >> 1, model.rows.nodes]] = False
        self.lockable: Bools = lockable[self.nodes]
        """The gates that only a loop reads."""
        inner = np.flatnonzero(self.inner)
        readers = inner[np.argsort(self.inputs[inner], kind="stable")]
        starts = offsets(np.bincount(self.inputs[inner], minlength=len(gates)))
        self._readers = starts, gates.owners[readers], gates.weights[readers]

    def _truth(self, values: Bools, literals: Ints) -> Bools:
        literals = self.image[literals]
        return np.asarray(values[literals >> 1] ^ (literals & 1 == 1))

    def backward(self, values: Bools, rng: np.random.Generator) -> Ints:
        """The bits that come after all their readers, in a random order that suits the state."""
        if not self.lockable.any():
            return self.nodes[:0]
        gates, held = self.gates, self._truth(values, 2 * self.nodes)
        true = self._truth(values, gates.literals)
        supported = held & (segment_sums(gates.weights * true, gates.starts) >= gates.bounds)
        counted = ~self.inner & (true | ~supported[gates.owners])
        lacking = gates.bounds - segment_sums(gates.weights * counted, gates.starts)
        pace = np.where(supported, 10 ** rng.uniform(-1, 0.5), np.where(held, _LATE, 1))
        delays = rng.exponential(pace) * ~gates.is_conjunction + 1e-6
        times = _arrivals(*self._readers, lacking, held, supported, delays)
        last_read = np.full(len(gates), -np.inf)
        np.maximum.at(last_read, self.inputs[self.inner], times[gates.owners[self.inner]])
        return np.asarray(self.nodes[self.lockable & (times > last_read)])

    def cuts(self, values: Bools, rng: np.random.Generator) -> list[Ints]:
        """Clauses that the bits break: a true gate of an unfounded set needs a new input."""
        gates, size = self.gates, len(self.gates)
        held, true = self._truth(values, 2 * self.nodes), self._truth(values, gates.literals)
        founded = np.arange(1 + size) == 0
        literals = np.where(self.inner, 2 + 2 * self.inputs, ~true)
        one_loop = np.zeros(size, np.int64)
        derive(gates.starts, literals, gates.weights, gates.bounds, one_loop, founded, held)
        unfounded = held & ~founded[1:]
        leaning = self.inner & unfounded[self.inputs] & unfounded[gates.owners]
        if not leaning.any():
            return []
        readers, read = gates.owners[leaning], self.inputs[leaning]
        graph = csr_array((np.ones(len(read), bool), (readers, read)), (size, size))
        cycles = connected_components(graph, connection="strong")[1]
        within = cycles[readers] == cycles[read]
        lowest = np.setdiff1d(cycles[readers[within]], cycles[readers[~within]])
        return [
            self._loop_formula(cycles == cycle, true, rng)
            for cycle in rng.permutation(lowest)[:_MOST_SETS]
        ]

    def _loop_formula(self, members: Bools, true: Bools, rng: np.random.Generator) -> Ints:
        gates = self.gates
        from_outside = gates.weights * ~(self.inner & members[self.inputs])
        enterable = segment_sums(from_outside, gates.starts) >= gates.bounds
        # A gate that cannot be true without a member is no way in.
        dependent = self.inner & (members | ~enterable)[self.inputs]
        ways = gates.literals[(members & enterable)[gates.owners] & ~dependent & ~true]
        heads = 2 * self.nodes[members]
        required = heads[self.image[heads] == TRUE]
        head = required[0] if len(required) else rng.choice(heads)
        return np.unique(np.append(ways, head + 1))


def clauses(cuts: list[Ints]) -> Sums:
    owners = np.repeat(np.arange(len(cuts)), [len(cut) for cut in cuts])
    return Sums.gather(len(cuts), owners, np.concatenate(cuts))


@compiled
def _arrivals(
    starts: Ints,
    readers: Ints,
    weights: Ints,
    lacking: Ints,
    held: Bools,
    supported: Bools,
    delays: Floats,
) -> Floats:
    """When each gate could become true. One that is `supported` waits for its true inputs."""
    times = np.full(len(lacking), np.inf)
    due = [(delays[gate], gate) for gate in range(0)]
    for gate in range(len(lacking)):
        if lacking[gate] <= 0:
            heappush(due, (delays[gate], gate))
    while len(due):
        now, gate = heappop(due)
        times[gate] = now
        for entry in range(starts[gate], starts[gate + 1]):
            reader = readers[entry]
            if lacking[reader] > 0 and (held[gate] or not supported[reader]):
                lacking[reader] -= weights[entry]
                if lacking[reader] <= 0:
                    heappush(due, (now + delays[reader], reader))
    return times
