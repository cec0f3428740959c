"""What Python calls: set the state, and anneal it for a slice of work at one temperature."""

from __future__ import annotations

from qdl.search.native.kernel.flips import enqueue, flip, reweigh, settle, violation
from qdl.search.native.kernel.jit import entry, kernel
from qdl.search.native.kernel.ledger import close, relist, remember
from qdl.search.native.kernel.moves import DEEP_MEND, KINDS, MEND, attempt
from qdl.search.native.kernel.records import State

_BURST = 200
"""The work that one kind of move does in a turn."""


@kernel
def _tally(s: State) -> None:
    """Sum the penalty afresh, since weights have changed and rounding errors add up."""
    now = s.now
    now.penalty, now.wrong = now.lure, now.violated
    for at in range(now.violated):
        now.penalty += s.counters[s.violated[at]].weight * violation(s, s.violated[at])
    now.work += 2 * now.violated


@kernel
def _adapt(s: State) -> None:
    """Raise the weights of violated rows, and let all weights decay.

    Strictness scales them all. It rises after a period in which too many rows stayed violated.
    """
    now = s.now
    if now.met > now.tolerated:
        now.strictness = min(now.strictness * now.rise, now.most_strict)
    else:
        now.strictness = max(now.strictness * now.fall, now.least_strict)
    for at in range(now.violated):
        reweigh(s, s.violated[at], now.bump * s.counters[s.violated[at]].base)
    now.next_decay -= 1
    if now.next_decay <= 0:
        periods = 1 + 8 * now.counters // now.period
        kept = now.decay**periods
        for counter in range(now.counters):
            c = s.counters[counter]
            if c.weight > c.base:
                reweigh(s, counter, (c.weight - c.base) * (kept - 1))
        now.next_decay = periods
        now.work += now.counters
    _tally(s)
    now.met, now.next_period = now.wrong, now.work + now.period


@kernel
def _load(s: State) -> None:
    """From a state with every node false, to the one that each variable's `best` names."""
    now = s.now
    for counter in range(now.counters):
        reweigh(s, counter, s.counters[counter].base)
    for variable in range(now.variables):
        s.variables[variable].current = s.variables[variable].best
    for variable in range(now.variables):
        node = s.variables[variable].current
        # A table's entry is met from both of its variables, and counts once.
        for at in range(s.nodes[node].tables, s.nodes[node + 1].tables):
            table = s.tables[at]
            cell = s.cells[table.start + s.variables[table.variable].current]
            if table.variable < variable and table.counter < 0:
                now.cost -= cell
            elif table.variable < variable:
                s.counters[table.counter].sum -= cell
        flip(s, node)
        close(s, False)
    for counter in range(now.counters):
        if s.counters[counter].node >= 0:
            enqueue(s, counter)
    settle(s, False)
    close(s, False)
    for counter in range(now.counters):
        relist(s, counter)
    now.lure = 0.0
    _tally(s)


@entry
def sweep(s: State, work: int) -> None:
    """Give each kind of move its share of some work. Stop at a solution that nothing can beat."""
    now = s.now
    if now.move == 0:
        _load(s)
        now.key = 0
        for node in range(now.nodes):
            if s.nodes[node].value:
                now.key ^= s.keys[node]
        remember(s)
    _tally(s)
    end = now.work + work
    while now.work < end and not (now.best_wrong == 0 and now.best_cost <= now.floor):
        kind = 0
        for other in range(1, KINDS):
            kind = other if s.kinds[other].due < s.kinds[kind].due else kind
        start = now.work
        while now.work < start + _BURST and (now.violated or not MEND <= kind <= DEEP_MEND):
            attempt(s, kind)
        s.kinds[kind].work += now.work - start
        s.kinds[kind].due += max(now.work - start, _BURST) / s.kinds[kind].share
        now.work += 8
        if now.work >= now.next_period:
            _adapt(s)
