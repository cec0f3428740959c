"""One move of `native`. It opens with a change, and may go on to repair what that broke."""

from __future__ import annotations

import math

from qdl.search.moves.kinds import Kind
from qdl.search.moves.opening import open_move
from qdl.search.moves.repairs import improve_greedily, repair
from qdl.search.moves.subset_sum import fill
from qdl.search.moves.values import (
    BLIND,
    DEEP,
    SHALLOW,
)
from qdl.search.state.commit import begin, close, commit, revert
from qdl.search.state.flips import energy, violation
from qdl.search.state.gates import pending, settle
from qdl.search.state.jit import kernel
from qdl.search.state.randomness import below, heat
from qdl.search.state.records import State

_CASCADE = 64


@kernel
def _open(s: State, kind: int, rise: float) -> bool:
    now = s.now
    if Kind.REPAIR <= kind <= Kind.DEEP_REPAIR:
        s.broken[0] = s.violated[below(s, now.violated)]
        now.broken = 1
        return repair(s, s.broken[0], DEEP if kind == Kind.DEEP_REPAIR else SHALLOW)
    if kind == Kind.SUBSET_SUM:
        side = s.sides[below(s, now.sides)]
        return fill(s, side.counter, side.upper)
    return open_move(s, kind, rise)


@kernel
def _repairs(s: State, kind: int) -> int:
    if kind in (Kind.CASCADE, Kind.REROUTE):
        return _CASCADE
    if kind == Kind.EXCHANGE:
        return 1 + below(s, 4)
    if kind in (Kind.CHAIN, Kind.GREEDY, Kind.DEEP_CHAIN, Kind.SUBSET_SUM):
        return 2 + below(s, 4)
    return below(s, 3) if kind == Kind.DEEP_REPAIR else 0


@kernel
def _last_broken(s: State) -> int:
    now = s.now
    while now.broken and violation(s, s.broken[now.broken - 1]) == 0:
        now.broken -= 1
    return s.broken[now.broken - 1] if now.broken else -1


@kernel
def attempt(s: State, kind: int) -> None:
    """One move, kept from the first point at which Metropolis's rule accepts it."""
    now = s.now
    now.work += 8
    rise = heat(s)
    before = begin(s)
    if not _open(s, kind, rise):
        close(s, False)
        return
    lookahead = (
        BLIND
        if kind == Kind.EXCHANGE
        else DEEP
        if kind in (Kind.DEEP_CHAIN, Kind.DEEP_REPAIR)
        else SHALLOW
    )
    left, improved, kept = _repairs(s, kind), kind != Kind.GREEDY, False
    while now.penalty < math.inf:
        within = energy(s) <= before + rise
        broken = _last_broken(s) if left else -1
        if pending(s) and (within or broken < 0 or lookahead == DEEP):
            if now.cost > before + rise and not now.priced_gates and broken < 0 and improved:
                break
            settle(s, True)
        elif not (pending(s) or now.wrong) and (now.best_wrong or now.cost < now.best_cost):
            kept = True
            break
        elif broken >= 0 and not within:
            if repair(s, broken, lookahead):
                left -= 1
            else:
                now.broken -= 1
        elif not improved:
            improved, left = True, 0
            improve_greedily(s)
        else:
            kept = within
            break
    if kept:
        changed = now.cost != now.cost_before or now.wrong != now.wrong_before
        s.kinds[kind].gain += 1.0 if changed else 0.1
        commit(s)
    else:
        revert(s)
