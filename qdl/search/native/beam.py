"""A start for a read, by randomised beam search: partial states gain one variable at a time.

A change early in a plan spoils all that follows, so moves find long plans slowly. Here a partial
state dies once it cannot meet a row, those that leave the same sums open merge into the cheapest,
and a beam that is too wide is thinned. It spreads over situations, however they were reached.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qdl.arrays import Bools, Ints
from qdl.executors.clock import Clock
from qdl.search.native.stages import Layer, Stage, Stages
from qdl.search.state.records import Column

_BATCH = 2_000_000
"""The most work between two looks at the clock."""
_ROOM = 50_000_000
"""The most bytes that the successors of one stage take."""


@dataclass(frozen=True, eq=False)
class BeamResult:
    choices: Bools | None
    """A solution, unless the beam died out."""
    thinned: bool
    """If not, a wider beam would come to the same."""
    work: int


@dataclass(frozen=True, eq=False)
class _Beam:
    """The last axis of each array runs over the members."""

    sums: Column
    costs: Ints
    origins: Ints
    """The parent's place, times the size of the variable, plus the place of the node."""

    def __getitem__(self, members: Ints | slice) -> _Beam:
        return _Beam(self.sums[:, members], self.costs[:, members], self.origins[members])


def beam_search(plan: Stages, work: int, random: np.random.Generator, clock: Clock) -> BeamResult:
    sizes = [int(plan.variables.sizes[stage.variable]) for stage in plan.stages]
    nothing = np.zeros((0, 1), plan.stages[0].low.dtype)
    members = _Beam(nothing, np.zeros((plan.levels, 1), np.int64), np.zeros(1, np.int64))
    history, spent, thinned = [], 0, False
    for place, (stage, size) in enumerate(zip(plan.stages, sizes, strict=True)):
        each, weight = size * stage.work, size * (len(stage.kept) * stage.low.itemsize + 64)
        share = (work - spent) / min(len(sizes) - place, max(len(sizes) / 3, 1))
        room = int(max(min(share / each, _ROOM / weight), 1))
        if len(members.origins) > room:
            members, thinned = members[_survivors(members.costs, room, random)], True
        history.append(members.origins)
        count, batch, batches = len(members.origins), max(_BATCH // each, 1), []
        for start in range(0, count, batch):
            if clock.stopped:
                return BeamResult(None, True, spent)
            batches.append(_expanded(members[start : start + batch], stage, size, start))
        spent += count * each + 8_000 * (2 + len(stage.layers))
        members = _merged(batches, random)
        if len(members.origins) == 0:
            return BeamResult(None, thinned, spent)
    state, origin = plan.variables.starts[:-1].copy(), int(members.origins[0])
    for stage, size, origins in reversed(list(zip(plan.stages, sizes, history, strict=True))):
        state[stage.variable] += origin % size
        origin = int(origins[origin // size])
    return BeamResult(plan.variables.choices(state, plan.choice_count), thinned, spent)


def _survivors(costs: Ints, room: int, random: np.random.Generator) -> Ints:
    """Some of the cheapest, and the others by lot: what is cheap so far may have done nothing."""
    order = np.lexsort((random.random(costs.shape[1]), *costs[::-1]))
    cheap = int(room * random.random() ** 2)
    return np.append(order[:cheap], random.permutation(order[cheap:])[: room - cheap])


def _expanded(parents: _Beam, stage: Stage, size: int, start: int) -> _Beam:
    count = len(parents.origins) * size
    sums, costs = np.zeros((stage.width, count), stage.low.dtype), parents.costs.repeat(size, 1)
    sums[stage.inherited] = parents.sums.repeat(size, 1)
    values = np.tile(np.eye(size, dtype=bool), len(parents.origins))
    _add(stage.layers[0], values, sums, costs)
    for layer in stage.layers[1:]:
        true = sums[layer.gates] >= layer.bounds
        _add(layer, true, sums, costs)
        while layer.looped and (values := (sums[layer.gates] >= layer.bounds) & ~true).any():
            _add(layer, values, sums, costs)
            true |= values
    rows = sums[stage.rows]
    alive = np.flatnonzero(((stage.low <= rows) & (rows <= stage.high)).all(axis=0))
    kept = np.minimum(np.maximum(sums[stage.kept].take(alive, 1), stage.floors), stage.ceilings)
    return _Beam(kept, costs[:, alive], start * size + alive)


def _add(layer: Layer, true: Bools, sums: Column, costs: Ints) -> None:
    sums[layer.readers] += layer.terms @ true.view(np.int8)
    if layer.costs.nnz:
        priced = np.unique(layer.costs.indices)
        costs += layer.costs[:, priced] @ true[priced].astype(np.int64)


def _merged(batches: list[_Beam], random: np.random.Generator) -> _Beam:
    """The cheapest member for each hash of the open sums."""
    salt = random.integers(2**63, size=len(batches[0].sums))
    keys = np.concatenate([np.einsum("i,ij->j", salt, batch.sums) for batch in batches])
    joined = _Beam(
        np.hstack([batch.sums for batch in batches]),
        np.hstack([batch.costs for batch in batches]),
        np.hstack([batch.origins for batch in batches]),
    )
    order = np.lexsort((*joined.costs[::-1], keys))
    return joined[order[np.unique(keys[order], return_index=True)[1]]]
