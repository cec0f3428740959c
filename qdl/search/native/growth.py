"""Growing a start for a read: a population of partial states gains one variable at a time.

A change early in a plan spoils all that follows, so moves find long plans slowly. Here a partial
state dies once it cannot meet a row, those that leave the same sums open merge into the cheapest,
and a crowd is thinned out. The population spreads over situations, however they were reached.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qdl.arrays import Bools, Ints
from qdl.executors.clock import Clock
from qdl.search.native.kernel.records import Column
from qdl.search.native.layout.stages import Stage, Stages, Wave

_BATCH = 2_000_000
"""The most work between two looks at the clock."""
_ROOM = 50_000_000
"""The most bytes that the offspring of one stage take."""


@dataclass(frozen=True, eq=False)
class Grown:
    choices: Bools | None
    """A solution, unless the population died out."""
    thinned: bool
    """If not, a larger population would come to the same."""
    work: int


@dataclass(frozen=True, eq=False)
class _Population:
    """The last axis of each array runs over the members."""

    sums: Column
    costs: Ints
    births: Ints
    """The parent's place, times the size of the variable, plus the place of the node."""

    def __getitem__(self, members: Ints | slice) -> _Population:
        return _Population(self.sums[:, members], self.costs[:, members], self.births[members])


def grow(plan: Stages, work: int, random: np.random.Generator, clock: Clock) -> Grown:
    sizes = [int(plan.variables.sizes[stage.variable]) for stage in plan.stages]
    nothing = np.zeros((0, 1), plan.stages[0].low.dtype)
    members = _Population(nothing, np.zeros((plan.levels, 1), np.int64), np.zeros(1, np.int64))
    history, spent, thinned = [], 0, False
    for place, (stage, size) in enumerate(zip(plan.stages, sizes, strict=True)):
        each, weight = size * stage.work, size * (len(stage.kept) * stage.low.itemsize + 64)
        share = (work - spent) / min(len(sizes) - place, max(len(sizes) / 3, 1))
        room = int(max(min(share / each, _ROOM / weight), 1))
        if len(members.births) > room:
            members, thinned = members[_survivors(members.costs, room, random)], True
        history.append(members.births)
        count, batch, broods = len(members.births), max(_BATCH // each, 1), []
        for start in range(0, count, batch):
            if clock.stopped:
                return Grown(None, True, spent)
            broods.append(_offspring(members[start : start + batch], stage, size, start))
        spent += count * each + 8_000 * (2 + len(stage.waves))
        members = _merged(broods, random)
        if len(members.births) == 0:
            return Grown(None, thinned, spent)
    state, birth = plan.variables.starts[:-1].copy(), int(members.births[0])
    for stage, size, births in reversed(list(zip(plan.stages, sizes, history, strict=True))):
        state[stage.variable] += birth % size
        birth = int(births[birth // size])
    return Grown(plan.variables.choices(state, plan.choice_count), thinned, spent)


def _survivors(costs: Ints, room: int, random: np.random.Generator) -> Ints:
    """Some of the cheapest, and the others by lot: what is cheap so far may have done nothing."""
    order = np.lexsort((random.random(costs.shape[1]), *costs[::-1]))
    cheap = int(room * random.random() ** 2)
    return np.append(order[:cheap], random.permutation(order[cheap:])[: room - cheap])


def _offspring(parents: _Population, stage: Stage, size: int, start: int) -> _Population:
    count = len(parents.births) * size
    sums, costs = np.zeros((stage.width, count), stage.low.dtype), parents.costs.repeat(size, 1)
    sums[stage.inherited] = parents.sums.repeat(size, 1)
    values = np.tile(np.eye(size, dtype=bool), len(parents.births))
    _add(stage.waves[0], values, sums, costs)
    for wave in stage.waves[1:]:
        true = sums[wave.gates] >= wave.bounds
        _add(wave, true, sums, costs)
        while wave.looped and (values := (sums[wave.gates] >= wave.bounds) & ~true).any():
            _add(wave, values, sums, costs)
            true |= values
    rows = sums[stage.rows]
    alive = np.flatnonzero(((stage.low <= rows) & (rows <= stage.high)).all(axis=0))
    kept = np.minimum(np.maximum(sums[stage.kept].take(alive, 1), stage.floors), stage.ceilings)
    return _Population(kept, costs[:, alive], start * size + alive)


def _add(wave: Wave, true: Bools, sums: Column, costs: Ints) -> None:
    sums[wave.readers] += wave.terms @ true.view(np.int8)
    if wave.costs.nnz:
        priced = np.unique(wave.costs.indices)
        costs += wave.costs[:, priced] @ true[priced].astype(np.int64)


def _merged(broods: list[_Population], random: np.random.Generator) -> _Population:
    """The cheapest member for each hash of the open sums."""
    salt = random.integers(2**63, size=len(broods[0].sums))
    keys = np.concatenate([np.einsum("i,ij->j", salt, brood.sums) for brood in broods])
    joined = _Population(
        np.hstack([brood.sums for brood in broods]),
        np.hstack([brood.costs for brood in broods]),
        np.hstack([brood.births for brood in broods]),
    )
    order = np.lexsort((*joined.costs[::-1], keys))
    return joined[order[np.unique(keys[order], return_index=True)[1]]]
