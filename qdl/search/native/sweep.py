"""Annealing a state for a slice of work at one temperature."""

from __future__ import annotations

from qdl.search.moves.kinds import Kind
from qdl.search.moves.opening import next_kind
from qdl.search.native.metropolis import attempt
from qdl.search.state.jit import entry
from qdl.search.state.records import State
from qdl.search.state.weights import adapt, tally

_BURST = 200
"""The work that one kind of move does in a turn."""


@entry
def sweep(s: State, work: int) -> None:
    """Give each kind of move its share of some work. Stop at a solution that nothing can beat."""
    now = s.now
    tally(s)
    end = now.work + work
    while now.work < end and not (now.best_wrong == 0 and now.best_cost <= now.floor):
        kind, start = next_kind(s), now.work
        while now.work < start + _BURST and (
            now.violated or not Kind.REPAIR <= kind <= Kind.DEEP_REPAIR
        ):
            attempt(s, kind)
        s.kinds[kind].work += now.work - start
        s.kinds[kind].due += max(now.work - start, _BURST) / s.kinds[kind].share
        now.work += 8
        if now.work >= now.next_period:
            adapt(s)
