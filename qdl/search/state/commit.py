"""The life of a move: `begin`, some flips, and then `commit` or `revert`.

What outlasts it is the list of violated rows, the best state, and the different answers.
"""

from __future__ import annotations

from qdl.search.state.flips import assign, energy, undo, violation
from qdl.search.state.gates import forget_pending, settle
from qdl.search.state.jit import entry, kernel
from qdl.search.state.records import State


@kernel
def relist(s: State, counter: int) -> None:
    """Put a row on the list of violated ones, or take it off."""
    now, c = s.now, s.counters[counter]
    if violation(s, counter) > 0:
        if c.place < 0:
            c.place = now.violated
            s.violated[now.violated] = counter
            now.violated += 1
    elif c.place >= 0:
        now.violated -= 1
        last = s.violated[now.violated]
        s.violated[c.place] = last
        s.counters[last].place = c.place
        c.place = -1


@kernel
def close(s: State, kept: bool) -> None:
    """End a move, whose flips are either kept or already undone."""
    now = s.now
    for at in range(now.touched):
        s.counters[s.touched[at]].touched = False
        if kept:
            relist(s, s.touched[at])
    for at in range(now.trail):
        n = s.nodes[s.trail[at].node]
        now.bonus += n.bonus * s.trail[at].sign
        if now.wanted:
            now.key ^= s.keys[s.trail[at].node]
        if n.value and n.variable >= 0:
            if n.label >= 0:
                s.labels[n.label].holder = n.variable
            if not s.variables[n.variable].stale:
                s.variables[n.variable].stale = True
                s.stale[now.stale] = n.variable
                now.stale += 1
    now.trail = now.touched = now.broken = 0
    now.move += 1


@kernel
def _collect(s: State) -> None:
    """Keep this solution if it is among the cheapest, and no cheaper one shows the same."""
    now = s.now
    full = now.answers == now.wanted
    if full and now.cost >= s.answers[now.worst].cost:
        return
    now.work += now.answers
    place = 0
    while place < now.answers and s.answers[place].key != now.key:
        place += 1
    if place < now.answers:
        if s.answers[place].cost <= now.cost:
            return
    elif full:
        place = now.worst
    else:
        now.answers += 1
    s.answers[place].cost, s.answers[place].key = now.cost, now.key
    for variable in range(now.variables):
        s.kept[place * now.variables + variable] = s.variables[variable].current
    for other in range(now.answers):
        if s.answers[other].cost > s.answers[now.worst].cost:
            now.worst = other
    now.work += now.variables + now.answers


@kernel
def remember(s: State) -> None:
    """Take note of the state, if it is the best so far."""
    now = s.now
    now.met = min(now.met, now.wrong)
    if now.wanted and now.wrong == 0:
        _collect(s)
    if now.wrong < now.best_wrong or (now.wrong == now.best_wrong and now.cost < now.best_cost):
        now.best_wrong, now.best_cost = now.wrong, now.cost
        for at in range(now.stale):
            variable = s.variables[s.stale[at]]
            variable.best, variable.stale = variable.current, False
        now.stale = 0
        if now.cap >= 0 and now.wrong == 0:
            cap = s.counters[now.cap]
            cap.high = cap.sum - 1
            now.penalty, now.wrong = now.penalty + cap.weight, 1
            relist(s, now.cap)


@kernel
def begin(s: State) -> float:
    """Returns the energy."""
    now = s.now
    now.cost_before, now.penalty_before, now.wrong_before = now.cost, now.penalty, now.wrong
    return energy(s)


@entry
def propose(s: State, count: int) -> float:
    """Begin a move to the first nodes of `scratch`. Returns what it adds to the energy."""
    before = begin(s)
    for at in range(count):
        assign(s, s.scratch[at])
    settle(s, True)
    return energy(s) - before


@entry
def commit(s: State) -> None:
    """Keep a settled move."""
    close(s, True)
    remember(s)


@entry
def revert(s: State) -> None:
    """Take a move back, however far it has come."""
    undo(s, 0, s.now.cost_before, s.now.penalty_before, s.now.wrong_before)
    forget_pending(s)
    close(s, False)
