"""Settling a state: letting each gate follow the flips of its inputs.

A loop keeps its least fixpoint: a gate that loses the support of older ones falls, and once nothing
more falls, each that still has enough true inputs rises again with a new rank.
"""

from __future__ import annotations

import math

from qdl.search.state.flips import energy, flip, switch, undo
from qdl.search.state.jit import kernel
from qdl.search.state.records import State


@kernel
def pending(s: State) -> bool:
    waiting: bool = s.now.head != s.now.tail
    return waiting


@kernel
def _dequeue(s: State) -> int:
    now = s.now
    counter: int = s.queue[now.head]
    now.head = now.head + 1 if now.head < now.counters else 0
    s.counters[counter].queued = False
    return counter


@kernel
def forget_pending(s: State) -> None:
    now = s.now
    while pending(s):
        _dequeue(s)
    for at in range(now.raised):
        s.counters[s.raised[at]].raised = False
    now.raised = 0


@kernel
def _supported(s: State, counter: int) -> bool:
    c = s.counters[counter]
    total = c.sum
    if total < c.bound:
        return False
    for at in range(c.terms, s.counters[counter + 1].terms):
        n = s.nodes[s.terms[at].to]
        if n.value and n.gate >= 0:
            other = s.counters[n.gate]
            if other.loop == c.loop and other.rank >= c.rank:
                total -= s.terms[at].weight
    s.now.work += s.counters[counter + 1].terms - c.terms
    enough: bool = total >= c.bound
    return enough


@kernel
def settle(s: State, undoable: bool) -> None:
    """Let every gate follow its inputs. If the trail cannot hold that, the energy is infinite."""
    now = s.now
    while pending(s) or now.raised:
        if now.trail > now.room:
            if undoable:
                forget_pending(s)
                now.penalty, now.wrong = math.inf, now.counters + 1
                return
            now.trail = 0
        now.work += 4
        if pending(s):
            counter = _dequeue(s)
            c = s.counters[counter]
            n = s.nodes[c.node]
            if n.value != (c.sum >= c.bound if c.loop < 0 else n.value and _supported(s, counter)):
                flip(s, c.node)
            if not n.value and c.sum >= c.bound and not c.raised:
                c.raised = True
                s.raised[now.raised] = counter
                now.raised += 1
        else:
            now.raised -= 1
            c = s.counters[s.raised[now.raised]]
            c.raised = False
            if c.sum >= c.bound and not s.nodes[c.node].value:
                flip(s, c.node)
                now.clock += 1
                c.rank = now.clock


@kernel
def trial(s: State, node: int) -> float:
    """What switching to a node would add to the energy of a settled state, gates included."""
    now = s.now
    trail, cost, penalty, wrong, broken = now.trail, now.cost, now.penalty, now.wrong, now.broken
    before = energy(s)
    switch(s, node)
    settle(s, True)
    change = energy(s) - before
    undo(s, trail, cost, penalty, wrong)
    now.broken = broken
    return change
